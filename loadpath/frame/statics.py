"""The static solution of one load case, its equilibrium check, and the geometric stiffness of its stresses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled
from loadpath.core.errors import InputError, SolveError, suggestion
from loadpath.core.matrices import Operator
from loadpath.core.vectors import Array, Indices
from loadpath.frame.blocks import transposed_times
from loadpath.frame.groups import BalancedState, ElementGroup, GroupForces, sum_at_nodes
from loadpath.frame.loads import LoadArrays
from loadpath.frame.mechanisms import mechanism_error
from loadpath.frame.mesh import FrameMesh
from loadpath.frame.recovery import ElementSolution, add_line_load_deflection, displacement_polynomials

EQUILIBRIUM_TOLERANCE = 1e-6  # largest out-of-balance force or moment, as a fraction of the loads


@dataclass(frozen=True)
class GeometricStiffness:
    """The geometric stiffness Kg at `load_factor` times a case's loads, as the prestress of each element group."""

    mesh: FrameMesh
    prestresses: list[Array | None]
    load_factor: float = 1.0

    def times(self, factor: float) -> GeometricStiffness:
        """Kg at `factor` times the loads, from Kg at the loads themselves."""
        if factor == 1:
            return self
        return GeometricStiffness(self.mesh, [own if own is None else factor * own for own in self.prestresses], factor)

    @cached_property
    def matrix(self) -> Array:
        """The assembled global matrix."""
        pairs = zip(self.mesh.groups, self.prestresses, strict=True)
        return self.mesh.assemble([] if own is None else group.geometric_stiffness(own) for group, own in pairs)

    def release_matrix(self) -> None:
        """Free the assembled matrix, if it is a large one. It is assembled again if it is needed."""
        if self.mesh.shells:
            vars(self).pop("matrix", None)


class RigidBalance(NamedTuple):
    """`forces` (nodes, 6) are what each node takes from its rigid body. `ties` (n, 2) start with the frame's own."""

    node_numbers: Mapping[str, int]
    positions: Array
    ties: Indices
    bodies: Indices
    forces: Array


class StaticSolution:
    """The displacements and forces of a frame under one load case.

    To first order, `solve` applies the inverse of K. To second order it applies that of K + Kg, and `geometric` is Kg.

    Attributes:
        shape: The solution vector, and the nodes' displacements.
        loads: The load vector. It may be given, if it is known.
        forces: Each element group's, in its own terms.
        link_forces: (links, 6), in the links' axes.
        reactions: (frame nodes, 6), global.
    """

    def __init__(
        self,
        mesh: FrameMesh,
        loading: LoadArrays,
        solve: Operator,
        geometric: GeometricStiffness | None = None,
        loads: Array | None = None,
    ) -> None:
        self.mesh = mesh
        self.loading = loading
        self.second_order = geometric is not None
        self.load_factor = 0.0 if geometric is None else geometric.load_factor
        self.loads = mesh.load_vector(loading) if loads is None else loads
        self.shape = mesh.shape(solve(self.loads))
        # The residual is the force that each node needs from its rigid body or a rigid link, to be in equilibrium.
        self._residual = -loading.nodal
        self.forces: dict[ElementGroup, Array] = {}
        for number, group in enumerate(mesh.groups):
            prestress = None if geometric is None else geometric.prestresses[number]
            self.forces[group], on_nodes = self._recover(group, prestress)
            if on_nodes is not None:
                self._residual += on_nodes
        self._find_link_forces()
        self._check_equilibrium()

    def _recover(self, group: ElementGroup, prestress: Array | None) -> GroupForces:
        return group.recover(self.shape, self.loading, prestress)

    def _find_link_forces(self) -> None:
        """Add up what the links carry by their springs, their rigid directions and their couplings."""
        arrays = self.mesh.arrays
        count = len(arrays.positions)
        body_residual = sum_at_nodes(count, arrays.body, transposed_times(arrays.from_body, self._residual))
        constraint_forces = arrays.constraints.forces(body_residual)
        self._residual += sum_at_nodes(count, arrays.link_ends, transposed_times(arrays.link_rows, constraint_forces))
        self.link_forces = self.forces[self.mesh.links] + constraint_forces
        self.global_link_forces = (self.link_forces.reshape(-1, 2, 3) @ arrays.link_axes).reshape(-1, 6)
        for group in self.mesh.couplings:
            self.global_link_forces[group.links.ravel()] += self.forces[group].reshape(-1, 6)
        self.reactions = sum_at_nodes(count, arrays.supported, -self.global_link_forces)

    def _check_equilibrium(self) -> None:
        """Refuse a solution whose reactions do not balance its loads."""
        arrays = self.mesh.arrays
        # To second order, moments balance only on the deflected frame. A plane frame's restraints report no reactions.
        error, scale = _equilibrium_error(
            self.loading.resultants, self.reactions, arrays.positions, arrays.size, arrays.held, self.second_order
        )
        if self.loading.imposed is not None:
            scale += self.loading.imposed.force
        if not self.second_order and arrays.first_auxiliary_link < len(self.link_forces):
            # An auxiliary restraint that carries a moment is holding a mechanism.
            moments = np.abs(self.global_link_forces[arrays.first_auxiliary_link :]) / np.repeat([1.0, arrays.size], 3)
            if moments.max() > 1e-9 * scale:
                link, direction = np.unravel_index(moments.argmax(), moments.shape)
                node = arrays.link_ends[arrays.first_auxiliary_link + link, 1]
                raise mechanism_error(arrays.place_of(int(node)), int(direction))
        if not error <= EQUILIBRIUM_TOLERANCE * scale:
            raise SolveError(
                f'load case "{self.loading.name}": the reactions miss the loads by {error / (scale or 1):.1e} of their '
                "size, so the solution cannot be trusted. The frame is nearly a mechanism, or its stiffnesses differ "
                "too widely."
            )

    def expanded(self, displacements: Array, positions: Array) -> Array:
        """Displacements (..., 6) at these positions, with the case's free expansion put back."""
        imposed = self.loading.imposed
        total = np.array(displacements)
        if imposed is not None:
            total[..., :3] += imposed.expansion * (positions - self.mesh.arrays.positions[0])
        return total

    def node_displacements(self, nodes: int | slice) -> Array:
        return self.expanded(self.shape.nodes[nodes], self.mesh.arrays.positions[nodes])

    def coupling_forces(self) -> list[Array]:
        """For each coupling, the global forces that its cut beams put on their nodes."""
        by_number: dict[int, Array] = {}
        for group in self.mesh.couplings:
            by_number.update(zip(group.couplings, self.forces[group].copy(), strict=True))
        return [by_number[number] for number in range(len(by_number))]

    def rigid_balance(self) -> RigidBalance:
        arrays = self.mesh.arrays
        return RigidBalance(arrays.node_index, arrays.positions, arrays.ties, arrays.body, self._residual)

    def connection_forces(self, name: str) -> Array:
        """(k, 6): the global forces that a shell connection puts on its shell nodes."""
        mesh = self.mesh
        arrays = mesh.arrays
        shells = arrays.shells
        if name not in shells.connected_nodes:
            raise InputError(f'unknown shell connection "{name}". {suggestion(name, shells.connected_nodes)}')
        if name in arrays.support_links:
            return -self.global_link_forces[arrays.support_links[name]]
        if mesh.beam_seams is not None and name in shells.beam_seams:
            names = np.repeat(list(shells.beam_seams), [len(seam.nodes) for seam in shells.beam_seams.values()])
            return np.asarray(-self.forces[mesh.beam_seams][names == name])
        if arrays.followers is not None and mesh.followers is not None and name in arrays.followers.connections:
            return arrays.followers.forces_on_shell(name, self.forces[mesh.followers])
        return self._residual[shells.connected_nodes[name]]

    @cached_property
    def element_solution(self) -> ElementSolution:
        """What `recovery` needs to give forces and displacements between the nodes."""
        elements = self.mesh.elements
        table = elements.beams
        line = self.loading.line[self.mesh.beam_of_element]
        displacements = self.mesh.beams.displacements(self.shape.unknowns)
        polynomials = displacement_polynomials(elements.shapes, displacements)
        stiffnesses = table.axial, table.shear, table.bending, table.torsion
        add_line_load_deflection(polynomials, line, elements.length, *stiffnesses, table.is_bar, elements.cubic_twist)
        return ElementSolution(
            end_forces=self.forces[self.mesh.beams],
            line=line,
            displacements=displacements,
            polynomials=polynomials,
            length=elements.length,
            is_bar=table.is_bar,
            warping=table.warping,
            angle=table.angle,
            eccentricity=table.shear_centre - table.centroid,
            load_factor=self.load_factor,
        )

    @property
    def gauss_forces(self) -> Array:
        """(elements, 4, 7): the internal forces at the Gauss points."""
        return self.mesh.beams.gauss_forces(self.forces[self.mesh.beams], self.loading)

    @cached_property
    def geometric(self) -> GeometricStiffness:
        """The geometric stiffness of this state of stress."""
        # These arms run from a body's master node to its other nodes.
        arm_products = self._residual[:, :3, None] * self.mesh.arrays.arms[:, None, :]
        for group, forces in self.forces.items():
            group.add_arm_products(forces, arm_products)
        state = BalancedState(self.shape, self.loading, self.global_link_forces, arm_products)
        return GeometricStiffness(self.mesh, [group.prestress(forces, state) for group, forces in self.forces.items()])


@compiled
def _equilibrium_error(
    loads: Array, reactions: Array, positions: Array, size: float, held: NDArray[np.bool_], forces_only: bool
) -> tuple[float, float]:
    """The largest component of loads plus reactions, and the loads' magnitude. Moments are divided by `size`."""
    error = scale = 0.0
    for k in range(6):
        total = 0.0
        as_force = 1.0 if k < 3 else 1 / size
        b = (k + 1) % 3
        c = (k + 2) % 3
        for i in range(len(loads)):
            total = total + loads[i, k]
            scale = scale + abs(loads[i, k]) * as_force
        for i in range(len(reactions)):
            total += reactions[i, k]
            if k >= 3:
                total += (positions[i, b] - positions[0, b]) * reactions[i, c]
                total -= (positions[i, c] - positions[0, c]) * reactions[i, b]
        if total != total:  # not a number
            return total, scale
        if not held[k] and (k < 3 or not forces_only):
            error = max(error, abs(total) * as_force)
    return error, scale
