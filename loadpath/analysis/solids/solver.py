"""The solid finite element solver, as the worker process offers it."""

from __future__ import annotations

import functools
import gc
import os
from collections.abc import Callable, Mapping, Sequence
from typing import ParamSpec, TypeVar

import ngsolve
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from loadpath.analysis.solids.calculix import Deck
from loadpath.analysis.solids.meshing import mesh_of
from loadpath.analysis.solids.model import MeshLevel, Patch, PosedModel, SolidModel
from loadpath.analysis.solids.part_mesh import PartMesh
from loadpath.analysis.solids.stresses import LinearisedStress, von_mises
from loadpath.analysis.solids.substructures import LinkedSubstructures, Substructure, UnitLoadSolutions
from loadpath.analysis.solids.surfaces import area_of, areas_and_normals, quadrature
from loadpath.analysis.solids.weldment import RigidPart, Weldment
from loadpath.core.processes import cores
from loadpath.core.vectors import Array, Indices

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
THREADS = int(os.environ.get("NGS_NUM_THREADS") or min(cores(), 8))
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


def _threaded(method: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """NGSolve's threads spin while they wait, so they are kept only for the steps that use them."""

    @functools.wraps(method)
    def with_threads(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        ngsolve.SetNumThreads(THREADS)
        with ngsolve.TaskManager():
            return method(*arguments, **keywords)

    return with_threads


class SolidSolver:
    """Linear elastic analysis of one `SolidModel`.

    Call `mesh`, then `factorise`, then `solve` for each pose. The other methods read those solutions, and know a pose
    by its place in that order and a part by its index in the model.
    """

    def __init__(self, model: SolidModel) -> None:
        self._model = model
        self._reset()

    def _reset(self) -> None:
        self._meshes: dict[int, PartMesh] = {}
        self._substructures: dict[int, Substructure] = {}
        self._linearisations: dict[int, LinearisedStress] = {}
        self._unit_load_solutions: UnitLoadSolutions = {}
        self._assemblies: list[LinkedSubstructures] = []
        self._solutions: list[dict[str, Array]] = []

    def mesh(self, levels: Sequence[MeshLevel]) -> int:
        """Mesh each part at its level, and discard all solutions. Returns the number of unknowns."""
        self._reset()
        gc.collect()
        parts = self._model.parts
        self._meshes = {i: mesh_of(self._model, i, levels[i]) for i, part in enumerate(parts) if part.kind != "rigid"}
        return sum(mesh.size for mesh in self._meshes.values())

    @_threaded
    def factorise(self) -> None:
        """Assemble and factorise the stiffness of each group of bonded parts."""
        parts = self._model.parts
        bonds = self._model.bonds
        weldment_numbers = self._weldment_numbers()
        for group in np.unique(weldment_numbers):
            numbers = np.flatnonzero(weldment_numbers == group).tolist()
            substructure: Substructure = RigidPart(parts[numbers[0]])
            if numbers[0] in self._meshes:
                substructure = Weldment(
                    {number: self._meshes[number] for number in numbers},
                    [bond for bond in bonds if bond.first in numbers],
                    [groove for groove in self._model.grooves if groove.member in numbers],
                    [patch for patch in self._model.patches if patch.stiffened and patch.part in numbers],
                )
            self._substructures |= dict.fromkeys(numbers, substructure)

    @_threaded
    def solve(self, posed: PosedModel) -> dict[str, float]:
        """Solve every load case of the next pose. Returns the work of each: its forces times its displacements."""
        assembly = LinkedSubstructures(self._substructures, posed, self._unit_load_solutions)
        solutions = {}
        work = {}
        for name, loading in posed.loadings.items():
            forces = assembly.forces(loading)
            solutions[name] = assembly.solve(forces) if loading.may_reverse else assembly.solve_seated(forces)
            work[name] = float(forces @ solutions[name])
        self._assemblies.append(assembly)
        self._solutions.append(solutions)
        return work

    def displacements(self, pose: int, case: str, places: Sequence[tuple[Patch, Array]]) -> Array:
        """(places, 6): the displacement of each point, which moves with its patch as if on a rigid arm."""
        assembly = self._assemblies[pose]
        solution = self._solutions[pose][case]
        return np.array([assembly.displacement(patch, position, solution) for patch, position in places])

    @_threaded
    def frequency(self, pose: int) -> float:
        """The lowest natural frequency, in Hz."""
        return self._assemblies[pose].lowest_frequency()

    def line_starts(self, parts: Sequence[int]) -> dict[int, Array]:
        """Where each part's lines through its wall start, in the home pose."""
        return {number: self._linearisation(number).starts for number in parts}

    def stresses(self, pose: int, case: str, parts: Sequence[int]) -> dict[int, Array]:
        """The linearised stress on each line of each part, divided by its plastic reserve."""
        return {
            number: self._linearisation(number).reduced_stress(self._part_unknowns(pose, case, number))
            for number in parts
        }

    def linearised(self, pose: int, cases: Sequence[str], number: int) -> tuple[Array, Array, Array]:
        """Where a part's lines start, their reserves, and their stresses (2, lines, 6, cases)."""
        lines = self._linearisation(number)
        stresses = [lines.linearised(self._part_unknowns(pose, case, number)) for case in cases]
        return lines.starts, lines.reserves, np.stack(stresses, axis=3, dtype=np.float32)

    @_threaded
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
                places = mesh.locate((triangles + inward).reshape(-1, 3))
                displacement = mesh.displacements(unknowns, places)
                stress = von_mises(mesh.stresses(unknowns, places))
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

    def _part_unknowns(self, pose: int, case: str, number: int) -> Array:
        """One part's share of a solution."""
        substructure = self._substructures[number]
        unknowns = self._solutions[pose][case][self._assemblies[pose].spans[substructure]]
        return unknowns[substructure.spans[number]] if isinstance(substructure, Weldment) else unknowns

    def _linearisation(self, number: int) -> LinearisedStress:
        """A part's lines through its wall, which keep clear of its joints, bearings and point loads."""
        if number not in self._linearisations:
            mesh = self._meshes[number]
            joints, bearings = self._joint_and_bearing_points(number)
            load_points = self._load_points(number)
            lines = LinearisedStress(mesh, [*joints, *bearings], load_points)
            if bearings and not len(lines.starts):
                # What bears on all of a part must not leave it unchecked.
                lines = LinearisedStress(mesh, joints, load_points)
            self._linearisations[number] = lines
        return self._linearisations[number]

    def _joint_and_bearing_points(self, number: int) -> tuple[list[Array], list[Array]]:
        """Points on the faces where a part is bonded or clamped, and on those where a link bears on it."""
        model = self._model
        wall = model.parts[number].wall
        joints = [_sample_points(bond.triangles, wall) for bond in model.bonds if number in bond.parts]
        bearings = []
        for patch in model.patches:
            # A load that is spread over a face raises no peak, and so hides none of the stress under it.
            if patch.part != number or patch.triangles is None or patch in model.loaded:
                continue
            if patch.stiffened:
                joints.append(_sample_points(patch.triangles, wall))
            else:
                bearings.append(_sample_points(patch.triangles, wall))
        joints += [groove.points for groove in model.grooves if groove.member == number]
        joints += [groove.on_chord for groove in model.grooves if groove.chord == number]
        return joints, bearings

    def _load_points(self, number: int) -> list[Array]:
        """Points on the sections where a load or a link acts, in this part and in those that are bonded to it."""
        near = {number, *(bond.other(number) for bond in self._model.bonds if number in bond.parts)}
        return [
            self._meshes[patch.part].section(patch.station)[0]
            for patch in self._model.patches
            if patch.station is not None and patch.part in near
        ]


def _sample_points(triangles: Array, wall: float) -> Array:
    """Points over a surface, a third of a wall apart, or further on a large one."""
    spacing = max(wall / 3, (area_of(triangles) / 5000) ** 0.5)
    return quadrature(triangles, spacing, 2)[0]
