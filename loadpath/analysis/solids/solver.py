"""The solid finite element solver, as the worker process offers it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from loadpath.analysis.continuum.meshing import mesh_of
from loadpath.analysis.continuum.model import MeshLevel, Patch, PosedModel, SolidBuckling, SolidModel
from loadpath.analysis.continuum.part_mesh import PartMesh
from loadpath.analysis.continuum.stresses import LinearisedStress, linearised_stress
from loadpath.analysis.continuum.surfaces import areas_and_normals
from loadpath.analysis.continuum.weldment import RigidPart, Weldment
from loadpath.analysis.solids.buckling import buckling_modes
from loadpath.analysis.solids.calculix import Deck
from loadpath.analysis.solids.substructures import LinkedSubstructures, Substructure
from loadpath.checks.stress_tensors import von_mises_of
from loadpath.core.vectors import Array, Indices

MIN_GROWTH = 1.2  # of a part's unknowns, from one level to the next
FINENESS_STEP = 1.6
MAX_FINENESS = 10.0  # times the level's
# A triangle's four quarters, by the barycentric coordinates of their corners.
_QUARTERS = (
    np.array(
        [
            [[2, 0, 0], [1, 1, 0], [1, 0, 1]],
            [[0, 2, 0], [0, 1, 1], [1, 1, 0]],
            [[0, 0, 2], [1, 0, 1], [0, 1, 1]],
            [[1, 1, 0], [0, 1, 1], [1, 0, 1]],
        ]
    )
    / 2
)


class SolidSolver:
    """Linear elastic analysis of one `SolidModel`.

    Call `mesh`, then `factorise`, then `solve` for each pose. The other methods read those solutions, and know a pose
    by its place in that order and a part by its index in the model. Some take a `growth`: the share by which the part
    of a solution that is in its buckling mode is increased, once `buckling` has found that.
    """

    def __init__(self, model: SolidModel) -> None:
        self._model = model
        self._levels: Sequence[MeshLevel | None] = [None] * len(model.parts)
        self._meshes: dict[int, PartMesh] = {}
        self._substructures: dict[int, Substructure] = {}
        self._linearisations: dict[int, LinearisedStress] = {}
        self._assemblies: list[LinkedSubstructures] = []
        self._solutions: list[dict[str, tuple[Array, Array]]] = []  # the displacements and the link forces
        self._in_mode: dict[tuple[int, str], Array] = {}  # the part of those displacements in the buckling mode

    def mesh(self, levels: Sequence[MeshLevel]) -> int:
        """Mesh each part at its level, and discard all solutions. Returns the number of unknowns.

        A part whose level is as before keeps its mesh, and a weldment of such parts keeps its factor.
        """
        self._assemblies.clear()
        self._solutions.clear()
        self._in_mode.clear()
        self._linearisations.clear()
        parts = self._model.parts
        changed = [i for i, part in enumerate(parts) if part.kind != "rigid" and levels[i] != self._levels[i]]
        weldment_numbers = self._weldment_numbers()
        for number in np.flatnonzero(np.isin(weldment_numbers, weldment_numbers[changed])).tolist():
            self._substructures.pop(number, None)
        for number in changed:
            self._meshes[number] = self._mesh_at(number, levels[number])
        self._levels = levels
        return sum(mesh.size for mesh in self._meshes.values())

    def _mesh_at(self, number: int, level: MeshLevel) -> PartMesh:
        """A finer level must give a finer mesh, or the change between the two would be taken for no error."""
        earlier = self._levels[number]
        least = MIN_GROWTH * self._meshes[number].size if earlier is not None and earlier < level else 0
        fineness = level.fineness
        while (mesh := mesh_of(self._model, number, MeshLevel(level.order, fineness))).size < least:
            fineness *= FINENESS_STEP
            if fineness > MAX_FINENESS * level.fineness:
                break
        return mesh

    def factorise(self) -> None:
        """Assemble and factorise the stiffness of each group of bonded parts."""
        weldment_numbers = self._weldment_numbers()
        for group in np.unique(weldment_numbers):
            numbers = np.flatnonzero(weldment_numbers == group).tolist()
            if numbers[0] not in self._substructures:
                self._substructures |= dict.fromkeys(numbers, self._substructure(numbers))
        self._substructures = dict(sorted(self._substructures.items()))

    def _substructure(self, numbers: Sequence[int]) -> Substructure:
        model = self._model
        if numbers[0] not in self._meshes:
            return RigidPart(model.parts[numbers[0]])
        return Weldment(
            {number: self._meshes[number] for number in numbers},
            [bond for bond in model.bonds if bond.first in numbers],
            [groove for groove in model.grooves if groove.member in numbers],
            [patch for patch in model.patches if patch.stiffened and patch.part in numbers],
        )

    def solve(self, posed: PosedModel) -> None:
        """Solve every load case of the next pose."""
        assembly = LinkedSubstructures(self._substructures, posed)
        forces = np.column_stack([assembly.forces(loading) for loading in posed.loadings.values()])
        displacements, link_forces = (np.ascontiguousarray(values.T) for values in assembly.solve_seated(forces))
        self._assemblies.append(assembly)
        self._solutions.append(dict(zip(posed.loadings, zip(displacements, link_forces, strict=True), strict=True)))

    def buckling(self, pose: int, cases: Sequence[str], far_above: float) -> list[SolidBuckling]:
        """The lowest buckling mode under each case. A factor over `far_above` is found only roughly."""
        solutions = {case: self._solutions[pose][case] for case in cases}
        modes = []
        for case, (mode, in_mode) in zip(
            cases, buckling_modes(self._assemblies[pose], solutions, far_above), strict=True
        ):
            self._in_mode[pose, case] = in_mode
            modes.append(mode)
        return modes

    def displacements(self, pose: int, case: str, places: Sequence[tuple[Patch, Array]], growth: float = 0.0) -> Array:
        """(places, 6): the displacement of each point, which moves with its patch as if on a rigid arm."""
        assembly = self._assemblies[pose]
        solution = self._solution(pose, case, growth)
        return np.array([assembly.displacement(patch, position, solution) for patch, position in places])

    def movements(self, pose: int, case: str, number: int, points: Array, growth: float = 0.0) -> Array:
        """(points, 3): the displacements, as posed, of points of a meshed part that are given in the home pose."""
        mesh = self._meshes[number]
        unknowns = self._solution(pose, case, growth)[self._span(pose, number)].reshape(-1, 3)
        rotation = self._assemblies[pose].posed.placements[number].rotation
        return np.asarray(mesh.shapes(mesh.locate(points)) @ unknowns @ rotation.T)

    def frequency(self, pose: int) -> float:
        """The lowest natural frequency, in Hz."""
        return self._assemblies[pose].lowest_frequency()

    def line_starts(self, parts: Sequence[int]) -> dict[int, Array]:
        """Where each part's lines through its wall start, in the home pose."""
        return {number: self._linearisation(number).starts for number in parts}

    def stresses(self, pose: int, case: str, parts: Sequence[int], growth: float = 0.0) -> dict[int, Array]:
        """The linearised stress on each line of each part, divided by its plastic reserve."""
        solution = self._solution(pose, case, growth)
        return {
            number: self._linearisation(number).reduced_stress(solution[self._span(pose, number)]) for number in parts
        }

    def linearised(self, pose: int, cases: Sequence[str], number: int) -> tuple[Array, Array, Array]:
        """Where a part's lines start, their reserves, and their stresses (2, lines, 6, cases)."""
        lines = self._linearisation(number)
        stresses = [lines.linearised(self._part_unknowns(pose, case, number)) for case in cases]
        return lines.starts, lines.reserves, np.stack(stresses, axis=3, dtype=np.float32)

    def energies(self, pose: int, case: str) -> Array:
        """The strain energy in each part."""
        energies = np.zeros(len(self._model.parts))
        for number, mesh in self._meshes.items():
            energies[number] = mesh.energy(self._part_unknowns(pose, case, number))
        return energies

    def surface(self, pose: int, case: str) -> tuple[Array, Array, Array]:
        """The corners (n, 3, 3) of triangles as posed, their displacements, and their von Mises stresses (n, 3)."""
        assembly = self._assemblies[pose]
        of_parts = []
        for number, part in enumerate(self._model.parts):
            placement = assembly.posed.placements[number]
            unknowns = self._part_unknowns(pose, case, number)
            if number in self._meshes:
                mesh = self._meshes[number]
                triangles = (_QUARTERS @ mesh.boundary()[:, None]).reshape(-1, 3, 3)
                # A little inside its own triangle, so that each corner is read in the right element.
                inward = 0.02 * (triangles.mean(axis=1, keepdims=True) - triangles)
                inward -= 0.01 * part.wall * areas_and_normals(triangles)[1][:, None]
                displacement, tensors = mesh.field_at(unknowns, (triangles + inward).reshape(-1, 3))
                stress = von_mises_of(tensors)
            else:
                triangles = part.skin
                displacement = unknowns[:3] + np.cross(unknowns[3:], triangles.reshape(-1, 3) - part.centre)
                stress = np.zeros(len(displacement))
            posed = triangles @ placement.rotation.T + placement.shift
            of_parts.append((posed, displacement.reshape(-1, 3, 3) @ placement.rotation.T, stress.reshape(-1, 3)))
        corners, displacements, stresses = (np.concatenate(column) for column in zip(*of_parts, strict=True))
        return corners, displacements, stresses

    def deck(self, posed: PosedModel, probes: Mapping[str, tuple[Patch, Array]], fineness: float) -> str:
        """The text of an input deck for CalculiX."""
        return Deck(self._model, self._weldment_numbers(), posed, fineness).text(probes)

    def _weldment_numbers(self) -> Indices:
        """For each part, the number of its group of bonded parts."""
        pairs = np.array([bond.parts for bond in self._model.bonds], dtype=np.intp).reshape(-1, 2)
        joined = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(self._model.parts),) * 2)
        return np.asarray(connected_components(joined)[1])

    def _solution(self, pose: int, case: str, growth: float = 0.0) -> Array:
        displacements, _ = self._solutions[pose][case]
        return displacements + growth * self._in_mode[pose, case] if growth else displacements

    def _span(self, pose: int, number: int) -> slice:
        """A part's place among the unknowns."""
        substructure = self._substructures[number]
        span = self._assemblies[pose].spans[substructure]
        if isinstance(substructure, RigidPart):
            return span
        own = substructure.spans[number]
        return slice(span.start + own.start, span.start + own.stop)

    def _part_unknowns(self, pose: int, case: str, number: int) -> Array:
        """One part's share of a solution."""
        return self._solution(pose, case)[self._span(pose, number)]

    def _linearisation(self, number: int) -> LinearisedStress:
        if number not in self._linearisations:
            self._linearisations[number] = linearised_stress(self._model, self._meshes, number)
        return self._linearisations[number]
