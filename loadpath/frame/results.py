"""The results of a frame analysis: the responses to its load cases."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from loadpath.core.errors import InputError, SolveError, suggestion
from loadpath.core.vectors import Array, Indices
from loadpath.frame import recovery
from loadpath.frame.beam_points import beam_displacements, locate, points_on
from loadpath.frame.eigen import largest_eigenpairs
from loadpath.frame.loads import load_arrays
from loadpath.frame.model import LoadCase
from loadpath.frame.modes import Mode
from loadpath.frame.solution_cache import StoredSolution, second_order_solution
from loadpath.frame.statics import RigidBalance, StaticSolution

_SOLUTIONS_PER_CASE = 3  # first order, second order and amplified


@dataclass(frozen=True)
class Response:
    """The displacements and forces of a frame under one load case.

    A beam's internal forces are N, Vy, Vz, T, My, Mz and the bimoment, in N, N mm and N mm^2. They are in its local
    axes, and act on a cut face that looks towards its end, so tension is positive. T is about the shear centre.

    Past its buckling load the frame has no second-order equilibrium. `stable` is then False, and asking for a
    displacement or a force raises SolveError.

    Attributes:
        case: The load case's name.
        buckling: Its buckling modes, lowest first.

    Example:
        >>> from loadpath.frame import Beam, BeamSection, Frame, LoadCase, NodalLoad, analyse, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3, density=7.85e-9)
        >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root")])
        >>> lift = LoadCase("lift", [NodalLoad("tip", force=(0, 0, -300))])
        >>> response = analyse(frame, [lift])["lift"]
        >>> response.displacement("tip")[2].round(6).item()  # F L^3 / (3 E I)
        -1.0
        >>> response.reaction("root")[2].round(6).item()
        300.0
        >>> response.forces("arm", [0, 0.5])[:, 5].round().tolist()  # Mz
        [-300000.0, -150000.0]
        >>> beams, fractions, forces = response.critical_forces()
        >>> fractions[abs(forces[:, 5]).argmax()].item()
        0.0
    """

    case: str
    buckling: tuple[Mode, ...]
    _stored: StoredSolution | None = field(repr=False)
    _highest_factor: float = field(repr=False)
    _stiffness: Array = field(repr=False)

    @property
    def buckling_factor(self) -> float:
        """The lowest buckling load factor or, if none was found, the highest that was looked for."""
        return self.buckling[0].value if self.buckling else self._highest_factor

    @property
    def stable(self) -> bool:
        """False if a second-order solution was asked for and the loads are past the buckling load."""
        return self._stored is not None

    @property
    def second_order(self) -> bool:
        """Whether second-order (P-delta) effects are included."""
        return self._static.second_order

    @property
    def load_factor(self) -> float:
        """The factor on the loads at which second-order effects were taken, or 0 to first order."""
        return self._static.load_factor

    @property
    def greatest_displacement(self) -> float:
        """The largest component of translation at any node, a shell's included, in mm."""
        return float(np.abs(self._node_displacements[:, :3]).max())

    @property
    def greatest_rotation(self) -> float:
        """The largest component of rotation at any node, in radians."""
        return float(np.abs(self._node_displacements[:, 3:]).max())

    @property
    def cases_in_memory(self) -> int:
        """How many of the solution's cases can be read in turn, amplified too, without recovering forces again."""
        if self._stored is None:
            return 1
        return max(1, self._stored.cache.capacity // _SOLUTIONS_PER_CASE)

    @property
    def _static(self) -> StaticSolution:
        if self._stored is None:
            raise SolveError(f'load case "{self.case}" is past the buckling load: the frame has no stable position.')
        return self._stored.solution

    @property
    def _node_displacements(self) -> Array:
        return self._static.node_displacements(slice(self._static.mesh.arrays.first_sum_node))

    def on_mesh(self) -> tuple[StoredSolution | None, Array]:
        """Its solution on the mesh, if it is stable, and that mesh's elastic stiffness matrix."""
        return self._stored, self._stiffness

    def amplified(self, load_factor: float) -> Response:
        """The response with the second-order effects of a multiple of the loads: (K + load_factor Kg) u = f.

        Args:
            load_factor: The multiple.

        Returns:
            The second-order response to the factored loads, divided by the factor. It may not be `stable`.
        """
        mesh = self._static.mesh
        assert self._stored is not None
        first_order = self._stored.first_order or self._stored
        geometric = first_order.solution.geometric
        solve = mesh.pattern.factorise(self._stiffness + load_factor * geometric.matrix)
        geometric.release_matrix()
        return replace(self, _stored=second_order_solution(first_order, solve, load_factor))

    @property
    def first_order(self) -> Response:
        """The response to the same loads without second-order effects."""
        return replace(self, _stored=self._stored and (self._stored.first_order or self._stored))

    @property
    def total_load(self) -> Array:
        """The sum of the case's forces, the weight included, in N and global axes."""
        return np.asarray(self._static.loading.resultants[:, :3].sum(axis=0))

    def increments(self, cases: Sequence[LoadCase]) -> list[Response]:
        """What small further loads add, on the frame as this case has softened it: (K + Kg) u = f.

        Args:
            cases: The further loads.

        Returns:
            The response to each, without this case's own.
        """
        assert self._stored is not None
        first_order = self._stored.first_order or self._stored
        mesh = first_order.cache.mesh
        geometric = first_order.solution.geometric
        solve = mesh.pattern.factorise(self._stiffness + geometric.matrix)
        geometric.release_matrix()
        responses = []
        for case in cases:
            stored = solve and StoredSolution(first_order.cache, load_arrays(mesh.arrays, case), solve, first_order)
            responses.append(replace(self, case=case.name, buckling=(), _stored=stored))
        return responses

    def buckling_modes(self, count: int, highest_factor: float) -> list[Mode]:
        """More buckling modes than the analysis was asked for. The mesh is not refined for them, so they err high.

        Args:
            count: How many to look for.
            highest_factor: None is looked for above this load factor.

        Returns:
            The modes, lowest first.
        """
        assert self._stored is not None
        static = (self._stored.first_order or self._stored).solution
        pattern = static.mesh.pattern
        solve = pattern.factorise(self._stiffness)
        assert solve is not None
        minus_kg = -static.geometric.matrix
        static.geometric.release_matrix()
        values, shapes = largest_eigenpairs(pattern, minus_kg, self._stiffness, solve, count, 1 / highest_factor)
        return [Mode(float(1 / value), static.mesh, shape) for value, shape in zip(values, shapes.T, strict=True)]

    def virtual_work(self, virtual: Response) -> tuple[Array, dict[str, float]]:
        """The internal virtual work of another case's forces on this one's strains.

        With a unit load as the other case, these are the parts' contributions to the deflection at that load.

        Args:
            virtual: The response to another case of the same analysis. That case must load the nodes alone, so that
                the deflection that line loads add between nodes does no work.

        Returns:
            The work in each beam, in the frame's order, and in each link that has springs, coupling and shell, by name.
            Both are in N mm. A shell's includes its seams.
        """
        return self._static.mesh.work(self._static.shape, virtual._static.shape)

    def displacement(self, node: str) -> Array:
        """The displacement of a node.

        Args:
            node: The node's name.

        Returns:
            ux, uy and uz in mm, and rx, ry and rz in radians, in global axes.

        Raises:
            InputError: If the node is unknown.
        """
        return self._static.node_displacements(self._static.mesh.arrays.node(node))

    def reaction(self, node: str) -> Array:
        """What a node's supports and springs put on the frame.

        Args:
            node: The node's name.

        Returns:
            The force in N and the moment in N mm, in global axes. Zero if the node has no support.

        Raises:
            InputError: If the node is unknown.
        """
        return np.array(self._static.reactions[self._static.mesh.arrays.node(node)])

    def link_force(self, link: str) -> Array:
        """What a link's node puts on the link.

        Args:
            link: The link's name.

        Returns:
            The force in N and the moment in N mm, in the link's axes.

        Raises:
            InputError: If the link is unknown.
        """
        names = self._static.mesh.arrays.link_names
        if link not in names:
            raise InputError(f'unknown link "{link}". {suggestion(link, names)}')
        return np.array(self._static.link_forces[names.index(link)])

    def coupling_forces(self) -> list[Array]:
        """What the cut beams put on their nodes through the couplings' springs.

        Returns:
            For each of the frame's couplings, (6 p,): a force in N and a moment in N mm for each cut, in global axes.
            Then for each superelement, the same for each port.
        """
        return self._static.coupling_forces()

    def rigid_balance(self) -> RigidBalance:
        """The ties, and the global force that each node takes from those that it is tied to."""
        return self._static.rigid_balance()

    def connection_forces(self, connection: str) -> Array:
        """What a shell connection puts on its shell. A support's forces are its reactions.

        Args:
            connection: The connection's name.

        Returns:
            (k, 6): the force in N and the moment in N mm on each of its `nodes`, in global axes. A node that is in
            several ties has the force of them all.

        Raises:
            InputError: If the connection is unknown.
        """
        return self._static.connection_forces(connection)

    def shell_displacements(self, shell: str) -> Array:
        """The displacements at the nodes of a shell.

        Args:
            shell: The shell's name.

        Returns:
            (nodes, 6): ux, uy, uz, rx, ry and rz, in global axes, in mm and radians.

        Raises:
            InputError: If the shell is unknown.
        """
        return self._static.node_displacements(self._static.mesh.arrays.shells.named(shell).nodes)

    def shell_resultants(self, shell: str) -> Array:
        """The forces and moments per unit width in the elements of a shell, in N/mm and N mm/mm.

        They are in each element's axes: x runs from the middle of its fourth side to that of its second, and z is its
        normal. The stress on the face that the normal points out of is N / t + 6 M / t^2.

        Args:
            shell: The shell's name.

        Returns:
            (elements, 5, 8): Nx, Ny, Nxy, Mx, My, Mxy, Qx and Qy, at the centre and then at the four corners.

        Raises:
            InputError: If the shell is unknown.
        """
        return self._static.mesh.shell(shell).resultants(self._static.shape)

    def forces(self, beam: str, fractions: Sequence[float] | Array) -> Array:
        """The internal forces along a beam.

        Args:
            beam: The beam's name.
            fractions: Places along it, from 0 at its start to 1 at its end.

        Returns:
            (points, 7): N, Vy, Vz, T, My, Mz and the bimoment.

        Raises:
            InputError: If the beam is unknown, or a fraction is outside 0 to 1.
        """
        return self.forces_at(*points_on(self._static.mesh, beam, fractions))

    def displacements(self, beam: str, fractions: Sequence[float] | Array) -> Array:
        """The displacements along a beam.

        Args:
            beam: The beam's name.
            fractions: Places along it, from 0 at its start to 1 at its end.

        Returns:
            (points, 6): in mm and radians, in global axes.

        Raises:
            InputError: If the beam is unknown, or a fraction is outside 0 to 1.
        """
        return self.displacements_at(*points_on(self._static.mesh, beam, fractions))

    def displacements_at(self, beams: Indices, fractions: Array) -> Array:
        """The displacements at points on many beams, in one call.

        Args:
            beams: For each point, the index of its beam in the frame's list.
            fractions: For each point, its place along that beam, from 0 to 1.

        Returns:
            (points, 6): in mm and radians, in global axes.

        Raises:
            ValueError: If a point is not on a beam.
        """
        static = self._static
        displacements = beam_displacements(static.mesh, static.element_solution.polynomials, beams, fractions)
        if static.loading.imposed is None:
            return displacements
        starts, ends = static.mesh.arrays.positions[static.mesh.arrays.ends[beams].T]
        return static.expanded(displacements, starts + np.reshape(fractions, (-1, 1)) * (ends - starts))

    def forces_at(self, beams: Indices, fractions: Array) -> Array:
        """The internal forces at points on many beams, in one call.

        Args:
            beams: For each point, the index of its beam in the frame's list.
            fractions: For each point, its place along that beam, from 0 to 1.

        Returns:
            (points, 7): N, Vy, Vz, T, My, Mz and the bimoment.

        Raises:
            ValueError: If a point is not on a beam.
        """
        return recovery.forces_at(self._static.element_solution, *locate(self._static.mesh, beams, fractions))

    def critical_forces(self) -> tuple[Indices, Array, Array]:
        """The internal forces wherever they may be greatest: at each element's ends and middle, and at moment peaks.

        Returns:
            Each point's beam and fraction, as `forces_at` takes them, and its forces (points, 7).
        """
        mesh = self._static.mesh
        solution = self._static.element_solution
        elements, halves = np.divmod(np.arange(3 * len(mesh.beam_of_element)), 3)
        forces = recovery.forces_at(solution, elements, halves / 2)
        peak_elements, peak_fractions = recovery.moment_peaks(forces)
        forces = np.concatenate([forces, recovery.forces_at(solution, peak_elements, peak_fractions)])
        elements = np.concatenate([elements, peak_elements])
        along_element = np.concatenate([halves / 2, peak_fractions])
        beams = mesh.beam_of_element[elements]
        return beams, (mesh.place_in_beam[elements] + along_element) / mesh.counts[beams], forces


@dataclass(frozen=True)
class Solution:
    """What `analyse` returns. `solution["lift"]` is the response to the load case of that name.

    Attributes:
        responses: The response to each load case, by name.
        modes: The vibration modes, lowest first.
        preload: The name of the case under whose stresses they vibrate, if any.

    Example:
        >>> from loadpath.frame import Beam, BeamSection, Frame, LoadCase, NodalLoad, analyse, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3, density=7.85e-9)
        >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root")])
        >>> lift = LoadCase("lift", [NodalLoad("tip", force=(0, 0, -300))])
        >>> solution = analyse(frame, [lift], vibration_modes=2)
        >>> solution["lift"].stable, [round(mode.value) for mode in solution.modes]
        (True, [52, 81])
    """

    responses: Mapping[str, Response]
    modes: tuple[Mode, ...]
    preload: str | None = None

    def __getitem__(self, case: str) -> Response:
        """The response to the named load case. Raises InputError if there is no such case."""
        if case not in self.responses:
            raise InputError(f'unknown load case "{case}". {suggestion(case, self.responses)}')
        return self.responses[case]
