"""Repeated first-order analysis of one frame, with only its sections changing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy import sparse

from loadpath.core.errors import InputError, SolveError
from loadpath.core.matrices import Operator, pattern
from loadpath.core.vectors import Array
from loadpath.frame.arrays import FrameArrays
from loadpath.frame.groups import sparse_map
from loadpath.frame.loads import load_arrays
from loadpath.frame.mechanisms import factorised_stiffness
from loadpath.frame.mesh import FrameMesh
from loadpath.frame.model import Frame, LoadCase
from loadpath.frame.section_slopes import AREA, IY, IZ, SHEAR_AREAS, J, Slopes, section_changes
from loadpath.frame.statics import EQUILIBRIUM_TOLERANCE, StaticSolution

_WITHOUT_WARPING = [0, 1, 2, 3, 5, 6]  # the natural deformations of an element that does not warp


@dataclass(frozen=True)
class Reanalysed:
    """What `Reanalysis.solve` returns, in the order of the load cases and of the frame's nodes and beams.

    Attributes:
        displacements: (cases, nodes, 6), in global axes.
        forces: (cases, beams, 2, 6): N, Vy, Vz, T, My and Mz at each start and end, as `Response.forces` has them.
    """

    displacements: Array
    forces: Array
    _slopes: Callable[[Array], Slopes] = field(repr=False, compare=False)

    def slopes(self, changes: Array) -> Slopes:
        """The exact first-order effects of many changes of the sections, on this solution's own factorisation.

        Args:
            changes: (changes, beams, 6): what each adds to every beam's area, iy, iz, j and two shear areas.

        Returns:
            What each adds to the `displacements` (changes, cases, nodes, 6) and to the end `forces`
            (changes, cases, beams, 2, 6). Self-weight follows the areas.

        Raises:
            InputError: If the changes are not finite, or not of that shape.
        """
        return self._slopes(changes)


class Reanalysis:
    """First-order statics of one frame for many sets of sections, as in sizing.

    All that depends on the geometry is worked out once, as sparse linear maps from the beams' rigidities. Each `solve`
    is then one assembly and one factorisation. For buckling, vibration or second order, use `analyse`.

    Args:
        frame: The structure. Its sections must be doubly symmetric and must not warp, and it must have no shells.
            Its links and couplings stay as they are.
        cases: At least one load case. Self-weight follows the new areas.

    Raises:
        InputError: If there is no beam or no case, or a section is not of that kind, or as for `analyse`.
        MechanismError: If the frame can move without straining anything.

    Example:
        >>> from loadpath.frame import Beam, BeamSection, Frame, LoadCase, NodalLoad, Reanalysis, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3, density=7.85e-9)
        >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root")])
        >>> import numpy as np
        >>> lift = LoadCase("lift", [NodalLoad("tip", force=(0, 0, -300))])
        >>> area, iy, iz, j = np.array([[800], [3e5], [1e6], [6e5]])
        >>> result = Reanalysis(frame, [lift]).solve(area, iy, iz, j)
        >>> result.displacements[0, 1, 2].round(6).item()  # first case, second node, uz
        -0.5
    """

    def __init__(self, frame: Frame, cases: Sequence[LoadCase]) -> None:
        if frame.shells:
            raise InputError("re-analysis takes no shells. Use analyse().")
        arrays = FrameArrays(frame, cases)
        beams = arrays.beams
        count = len(frame.beams)
        if beams.angle.any() or beams.warping.any() or beams.centroid.any() or beams.shear_centre.any():
            raise InputError("re-analysis takes only doubly symmetric sections that do not warp. Use analyse().")
        if not cases or not count:
            raise InputError("re-analysis needs beams and a load case.")
        mesh = FrameMesh(arrays, np.ones(count, dtype=np.intp), cubic_twist=False)
        _, solve = factorised_stiffness(mesh)
        # Solving each case once refuses a mechanism or a bad load here, and not in the middle of a search.
        loadings = [StaticSolution(mesh, load_arrays(arrays, case), solve).loading for case in cases]
        modulus, shear_modulus, density = np.array([(b.modulus, b.shear_modulus, b.density) for b in frame.beams]).T
        if any(loading.imposed is not None for loading in loadings):
            raise InputError("re-analysis takes no settlement and no free strain. Use analyse().")
        bends = ~beams.is_bar
        has_shear = np.isfinite(beams.shear[:, :1])
        self._pattern = pattern(mesh.size, mesh.columns)
        self._has_shear = has_shear if has_shear.any() else None
        # Without shear, each rigidity is in proportion to one of the section's constants.
        # They are E A / L, G J / L, E I / L for the two single curvatures, and 3 E I / L for the two double ones.
        flexural = modulus * bends
        moduli = np.column_stack([modulus, shear_modulus * bends, flexural, flexural, flexural, flexural])
        self._per_constant = moduli * [1, 1, 1, 1, 3, 3] / beams.length[:, None]
        self._per_shear_area = (shear_modulus * beams.length / 4)[:, None]
        self._is_unused = (self._per_constant == 0).astype(float)

        rows = mesh.beams.rows[:, _WITHOUT_WARPING]
        columns = mesh.beams.columns[0]
        self._scatter = self._pattern.scatter(rows)
        springs = [np.zeros((*columns.shape, columns.shape[1]))]
        for group in mesh.groups[1:]:
            springs += group.stiffness() or [np.zeros((*batch.shape, batch.shape[1])) for batch in group.columns]
        self._spring_stiffness = self._pattern.assemble(springs)
        self._to_deformations = sparse_map(rows, columns, mesh.size)
        named_nodes = slice(1, len(frame.nodes) + 1)
        to_displacements = sparse_map(mesh.node_maps[named_nodes], mesh.node_columns[named_nodes], mesh.size)
        self._recovery = sparse.vstack([self._to_deformations, to_displacements], format="csr")
        # A bar passes on axial force alone.
        self._end_signs = np.repeat([-1.0, 1.0], 6) * (bends[:, None] | (np.arange(12) % 6 == 0))
        self._to_end_forces = mesh.elements.deformations[:, _WITHOUT_WARPING, :12] * self._end_signs[:, None]

        # Line loads are a fixed part and, under gravity, a part that grows with each beam's area.
        weights = np.zeros((len(cases), count, 6))
        weights[:, :, :3] = [density[:, None] * (beams.axes @ np.asarray(case.gravity, dtype=float)) for case in cases]
        area = np.array([beam.section.area for beam in frame.beams])[:, None]
        self._weight_per_area = np.array([mesh.elements.equivalent_loads(weight) for weight in weights])
        self._fixed_loads = np.array(
            [
                mesh.elements.equivalent_loads(loading.line - area * weight)
                for loading, weight in zip(loadings, weights, strict=True)
            ]
        )
        load_assembly = sparse_map(mesh.beams.maps, columns, mesh.size).T.tocsr()
        self._loads = np.column_stack([mesh.nodal_load_vector(loading.nodal) for loading in loadings])
        self._loads += load_assembly @ self._fixed_loads.reshape(len(cases), -1).T
        self._fixed_end_forces = self._fixed_loads[:, :, :12] * self._end_signs
        self._load_assembly = load_assembly if weights.any() else None
        # For the equilibrium check, moments are divided by the frame's size.
        translation_rows = to_displacements[np.arange(6 * len(frame.nodes)) % 6 < 3]
        is_translation = abs(translation_rows).sum(axis=0) == 1
        self._as_force = 1 / np.where(is_translation, 1.0, arrays.size)

    def solve(self, area: Array, iy: Array, iz: Array, j: Array, shear_areas: Array | None = None) -> Reanalysed:
        """Solve every load case with new sections. Each argument has one value for every beam, in the frame's order.

        Args:
            area: In mm^2.
            iy: The second moments of area about local y, in mm^4.
            iz: The second moments of area about local z, in mm^4.
            j: The torsion constants, in mm^4.
            shear_areas: (beams, 2), along y and z, in mm^2. Needed if any beam has shear deformation.

        Returns:
            The `displacements` (cases, nodes, 6) and the beams' end `forces` (cases, beams, 2, 6).

        Raises:
            InputError: If a value is missing, not finite or not above zero.
            SolveError: If the stiffnesses differ too widely for a solution in equilibrium.
        """
        rigidities = np.array([area, j, iz, iy, iz, iy]).T * self._per_constant
        shear_rigidities: Array | float = np.inf
        if self._has_shear is not None:
            if shear_areas is None:
                raise InputError("this frame has Timoshenko beams, so it needs their shear areas.")
            shear_rigidities = np.where(self._has_shear, self._per_shear_area * shear_areas, np.inf)
            # In double curvature, bending and shear act as springs in series.
            rigidities[:, 4:] /= 1 + rigidities[:, 4:] / shear_rigidities
        if not ((rigidities + self._is_unused).min() > 0 and rigidities.max() < np.inf):
            raise InputError("every area, and every beam's iy, iz, j and shear areas, must be finite and above zero.")

        stiffness = self._scatter @ rigidities.ravel() + self._spring_stiffness
        solve = self._pattern.factorise(stiffness)
        if solve is None:
            raise SolveError("the stiffnesses in this frame differ too widely to solve.")
        loads = self._loads
        fixed_end_forces = self._fixed_end_forces
        if self._load_assembly is not None:
            weight = self._weight_per_area * np.asarray(area)[:, None]
            loads = loads + self._load_assembly @ weight.reshape(len(weight), -1).T
            fixed_end_forces = fixed_end_forces + weight[:, :, :12] * self._end_signs
        unknowns = solve(loads)
        times_stiffness = self._pattern.multiplier(stiffness)
        tolerance = EQUILIBRIUM_TOLERANCE * (self._as_force @ np.abs(loads))
        recovered = []
        for i, solution in enumerate(unknowns.T):
            if not np.abs(times_stiffness(solution) - loads[:, i]) @ self._as_force <= tolerance[i]:
                raise SolveError("the solution is out of equilibrium: the frame's stiffnesses differ too widely.")
            recovered.append(self._recovery @ solution)

        # A row of six for each beam's deformations, and then for each node's displacements.
        results = np.array(recovered).reshape(len(recovered), -1, 6)
        natural_forces = rigidities * results[:, : len(rigidities)]
        forces = (natural_forces[:, :, None] @ self._to_end_forces)[:, :, 0] - fixed_end_forces
        slopes = partial(self._slopes, solve, rigidities, shear_rigidities, results[:, : len(rigidities)])
        return Reanalysed(results[:, len(rigidities) :], forces.reshape(len(recovered), -1, 2, 6), slopes)

    def _slopes(
        self, solve: Operator, rigidities: Array, shear_rigidities: Array | float, deformations: Array, changes: Array
    ) -> Slopes:
        """By direct differentiation: K du = df - dK u, with one back-substitution for each change and load case."""
        count = len(rigidities)
        changes = section_changes(changes, count)
        more_rigidity = changes[:, :, [AREA, J, IZ, IY, IZ, IY]] * self._per_constant
        if self._has_shear is not None:
            # Each of two springs in series counts by the square of its share of their flexibility.
            shear_share = rigidities[:, 4:] / shear_rigidities
            more_rigidity[:, :, 4:] *= (1 - shear_share) ** 2
            more_rigidity[:, :, 4:] += shear_share**2 * self._per_shear_area * changes[:, :, SHEAR_AREAS]
        shape = len(changes), len(deformations)
        columns = shape[0] * shape[1]
        held_forces = more_rigidity[:, None] * deformations  # what is added if no node moves
        loads = -(self._to_deformations.T @ held_forces.reshape(columns, 6 * count).T)
        fixed_end_forces: Array | float = 0.0
        if self._load_assembly is not None:
            weight = self._weight_per_area * changes[:, None, :, AREA, None]
            loads += self._load_assembly @ weight.reshape(columns, 14 * count).T
            fixed_end_forces = weight[..., :12] * self._end_signs
        results = (self._recovery @ solve(loads)).T.reshape(*shape, -1, 6)
        natural_forces = (held_forces + rigidities * results[:, :, :count]).reshape(columns, count, 6)
        forces = (natural_forces.swapaxes(0, 1) @ self._to_end_forces).swapaxes(0, 1).reshape(*shape, count, 12)
        return Slopes(results[:, :, count:], (forces - fixed_end_forces).reshape(*shape, count, 2, 6))
