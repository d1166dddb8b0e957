"""First-order statics of one frame again and again, with only its sections changing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from loadpath.core.errors import InputError, SolveError
from loadpath.core.matrices import pattern
from loadpath.core.vectors import Array, Indices
from loadpath.frame.arrays import FrameArrays
from loadpath.frame.loads import loading
from loadpath.frame.mechanisms import factorised_stiffness
from loadpath.frame.mesh import Mesh
from loadpath.frame.model import Frame, LoadCase
from loadpath.frame.statics import EQUILIBRIUM, StaticSolution

_PLAIN = [0, 1, 2, 3, 5, 6]  # the deformations of an element that does not warp


@dataclass(frozen=True)
class Reanalysed:
    """In the order of the load cases, and of the frame's nodes and beams."""

    displacements: Array  # (cases, nodes, 6), global
    forces: Array  # (cases, beams, 2, 6): N, Vy, Vz, T, My, Mz at the start and the end, as `Response.forces` has them


class Reanalysis:
    """All that depends on the geometry is worked out once, as sparse maps from the beams' rigidities.

    Sections must be doubly symmetric and not warp. For buckling, vibration or second order, use `analyse`.
    """

    def __init__(self, frame: Frame, cases: Sequence[LoadCase]) -> None:
        arrays = FrameArrays(frame)
        beams = arrays.beams
        count = len(frame.beams)
        if beams.angle.any() or beams.warping.any() or beams.centroid.any() or beams.shear_centre.any():
            raise InputError("re-analysis takes only doubly symmetric sections that do not warp. Use analyse().")
        if not cases or not count:
            raise InputError("re-analysis needs beams and a load case.")
        mesh = Mesh(arrays, np.ones(count, dtype=np.intp), cubic_twist=False)
        _, solve = factorised_stiffness(mesh)
        loadings = [StaticSolution(mesh, loading(arrays, case), solve).loading for case in cases]
        modulus, shear_modulus, density = np.array([(b.modulus, b.shear_modulus, b.density) for b in frame.beams]).T
        bends = ~beams.is_bar
        shears = np.isfinite(beams.shear[:, :1])
        self._pattern = pattern(mesh.size, mesh.groups)
        self._shears = shears if shears.any() else None
        # Without shear, each rigidity is in proportion to one of the section's constants.
        moduli = np.column_stack([modulus, shear_modulus * bends, *[modulus * bends] * 4])
        self._per_constant = moduli * [1, 1, 1, 1, 3, 3] / beams.length[:, None]
        self._per_shear_area = (shear_modulus * beams.length / 4)[:, None]
        self._unused = (self._per_constant == 0).astype(float)

        rows = mesh.element_rows[:, _PLAIN]
        columns = mesh.element_columns
        self._scatter = self._pattern.scatter(rows)
        self._springs = self._pattern.assemble(mesh.stiffness_blocks(0 * mesh.elements.rigidities, arrays.link_springs))
        deforming = _stacked(rows, columns, mesh.size)
        moving = _stacked(
            mesh.node_maps[1 : len(frame.nodes) + 1], mesh.node_columns[1 : len(frame.nodes) + 1], mesh.size
        )
        self._reading = sparse.vstack([deforming, moving], format="csr")
        # A bar passes on axial force alone.
        self._signs = np.repeat([-1.0, 1.0], 6) * (bends[:, None] | (np.arange(12) % 6 == 0))
        self._to_ends = mesh.elements.deformations[:, _PLAIN, :12] * self._signs[:, None]

        # Line loads are a fixed part and, under gravity, a part that grows with each beam's area.
        weights = np.zeros((len(cases), count, 6))
        weights[:, :, :3] = [density[:, None] * (beams.axes @ np.asarray(case.gravity, dtype=float)) for case in cases]
        area = np.array([beam.section.area for beam in frame.beams])[:, None]
        self._per_area = np.array([mesh.elements.equivalent_loads(weight) for weight in weights])
        self._fixed = np.array(
            [
                mesh.elements.equivalent_loads(each.line - area * weight)
                for each, weight in zip(loadings, weights, strict=True)
            ]
        )
        self._loads = np.column_stack(
            [mesh.load_vector(fixed, each.nodal) for fixed, each in zip(self._fixed, loadings, strict=True)]
        )
        self._fixed_ends = self._fixed[:, :, :12] * self._signs
        self._loading = _stacked(mesh.element_maps, columns, mesh.size).T.tocsr() if weights.any() else None
        self._as_force = 1 / np.where(
            abs(moving[np.arange(6 * len(frame.nodes)) % 6 < 3]).sum(axis=0) == 1, 1.0, arrays.size
        )

    def solve(self, area: Array, iy: Array, iz: Array, j: Array, shear_areas: Array | None = None) -> Reanalysed:
        """One value of each for every beam. Timoshenko beams also need `shear_areas` (beams, 2), along y and z."""
        rigidities = np.array([area, j, iz, iy, iz, iy]).T * self._per_constant
        if self._shears is not None:
            if shear_areas is None:
                raise InputError("this frame has Timoshenko beams, so it needs their shear areas.")
            in_shear = np.where(self._shears, self._per_shear_area * shear_areas, np.inf)
            rigidities[:, 4:] /= 1 + rigidities[:, 4:] / in_shear
        if not ((rigidities + self._unused).min() > 0 and rigidities.max() < np.inf):
            raise InputError("every area, and every beam's iy, iz, j and shear areas, must be finite and above zero.")

        stiffness = self._scatter @ rigidities.ravel() + self._springs
        solve = self._pattern.factorise(stiffness)
        if solve is None:
            raise SolveError("the stiffnesses in this frame differ too widely to solve.")
        loads = self._loads
        held = self._fixed_ends
        if self._loading is not None:
            weight = self._per_area * np.asarray(area)[:, None]
            loads = loads + self._loading @ weight.reshape(len(weight), -1).T
            held = held + weight[:, :, :12] * self._signs
        unknowns = solve(loads)
        times_stiffness = self._pattern.multiplier(stiffness)
        allowed = EQUILIBRIUM * (self._as_force @ np.abs(loads))
        read = []
        for i, movement in enumerate(unknowns.T):
            if not np.abs(times_stiffness(movement) - loads[:, i]) @ self._as_force <= allowed[i]:
                raise SolveError("the solution is out of equilibrium: the frame's stiffnesses differ too widely.")
            read.append(self._reading @ movement)

        found = np.array(read).reshape(len(read), -1, 6)
        resisting = rigidities * found[:, : len(rigidities)]
        forces = (resisting[:, :, None] @ self._to_ends)[:, :, 0] - held
        return Reanalysed(found[:, len(rigidities) :], forces.reshape(len(read), -1, 2, 6))


def _stacked(maps: Array, columns: Indices, size: int) -> sparse.csr_array:
    """The maps (items, rows, width), each on its own columns of the unknowns, as one matrix."""
    item, row, place = np.nonzero((maps != 0) & (columns >= 0)[:, None])
    entries = maps[item, row, place], (item * maps.shape[1] + row, columns[item, place])
    return sparse.csr_array(entries, (maps.shape[0] * maps.shape[1], size))
