"""The solid solver as the worker process offers it: mesh at a level, take a pose, and answer questions."""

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
from loadpath.analysis.solids.machine import Component, Machine, Responses
from loadpath.analysis.solids.meshing import mesh_of
from loadpath.analysis.solids.model import Level, Model, Patch, PosedModel
from loadpath.analysis.solids.part_mesh import PartMesh
from loadpath.analysis.solids.stresses import LinearisedStress, von_mises
from loadpath.analysis.solids.surfaces import area_of, areas_and_normals, quadrature
from loadpath.analysis.solids.weldment import RigidPart, Weldment
from loadpath.core.processes import cores
from loadpath.core.vectors import Array, Indices

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
THREADS = int(os.environ.get("NGS_NUM_THREADS") or min(cores(), 8))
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


def _threaded(method: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """NGSolve's threads spin while they wait, so they are kept only for the steps that use them."""

    @functools.wraps(method)
    def with_threads(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        ngsolve.SetNumThreads(THREADS)
        with ngsolve.TaskManager():
            return method(*arguments, **keywords)

    return with_threads


class Solver:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._forget()

    def _forget(self) -> None:
        self._meshes: dict[int, PartMesh] = {}
        self._components: dict[int, Component] = {}
        self._walls: dict[int, LinearisedStress] = {}
        self._responses: Responses = {}
        self._machines: list[Machine] = []
        self._solved: list[dict[str, Array]] = []

    def mesh(self, levels: Sequence[Level]) -> int:
        """Each part at its own level. Returns the number of unknowns."""
        self._forget()
        gc.collect()
        parts = self._model.parts
        self._meshes = {i: mesh_of(self._model, i, levels[i]) for i, part in enumerate(parts) if part.kind != "rigid"}
        return sum(mesh.size for mesh in self._meshes.values())

    @_threaded
    def factorise(self) -> None:
        parts = self._model.parts
        bonds = self._model.bonds
        groups = self._groups()
        for group in np.unique(groups):
            numbers = np.flatnonzero(groups == group).tolist()
            component: Component = RigidPart(parts[numbers[0]])
            if numbers[0] in self._meshes:
                component = Weldment(
                    {number: self._meshes[number] for number in numbers},
                    [bond for bond in bonds if bond.first in numbers],
                    [groove for groove in self._model.grooves if groove.member in numbers],
                    [patch for patch in self._model.patches if patch.stiffened and patch.part in numbers],
                )
            self._components |= dict.fromkeys(numbers, component)

    @_threaded
    def solve(self, posed: PosedModel) -> dict[str, float]:
        """Adds the next pose. Returns the work that each loading does."""
        machine = Machine(self._components, posed, self._responses)
        solved = {}
        work = {}
        for name, loading in posed.loadings.items():
            forces = machine.forces(loading)
            solved[name] = machine.solve(forces) if loading.may_reverse else machine.solve_seated(forces)
            work[name] = float(forces @ solved[name])
        self._machines.append(machine)
        self._solved.append(solved)
        return work

    def movements(self, pose: int, case: str, places: Sequence[tuple[Patch, Array]]) -> Array:
        """(places, 6)."""
        machine = self._machines[pose]
        solved = self._solved[pose][case]
        return np.array([machine.moved(patch, position, solved) for patch, position in places])

    @_threaded
    def frequency(self, pose: int) -> float:
        return self._machines[pose].lowest_frequency()

    def line_starts(self, parts: Sequence[int]) -> dict[int, Array]:
        """Where each part's lines through its wall start, in the home pose."""
        return {number: self._wall(number).starts for number in parts}

    def stresses(self, pose: int, case: str, parts: Sequence[int]) -> dict[int, Array]:
        """Each part's judged stress on each of its lines."""
        return {number: self._wall(number).judged(self._own(pose, case, number)) for number in parts}

    def linearised(self, pose: int, cases: Sequence[str], number: int) -> tuple[Array, Array, Array]:
        """Where a part's lines start, their reserves, and their stresses (2, lines, 6, cases)."""
        wall = self._wall(number)
        stresses = [wall.linearised(self._own(pose, case, number)) for case in cases]
        return wall.starts, wall.reserves, np.stack(stresses, axis=3, dtype=np.float32)

    @_threaded
    def energies(self, pose: int, case: str) -> Array:
        """The strain energy in each part."""
        found = np.zeros(len(self._model.parts))
        for number, mesh in self._meshes.items():
            found[number] = mesh.energy(self._own(pose, case, number))
        return found

    def surface(self, pose: int, case: str) -> tuple[Array, Array, Array]:
        """The corners (n, 3, 3) of triangles as posed, their displacements, and their von Mises stresses (n, 3)."""
        machine = self._machines[pose]
        found = []
        for number, part in enumerate(self._model.parts):
            placement = machine.posed.placements[number]
            unknowns = self._own(pose, case, number)
            if number in self._meshes:
                mesh = self._meshes[number]
                triangles = (_QUARTERS @ mesh.boundary()[:, None]).reshape(-1, 3, 3)
                # A little inside its own triangle, so that each corner is read in the right element.
                inward = 0.02 * (triangles.mean(axis=1, keepdims=True) - triangles)
                inward -= 0.01 * part.wall * areas_and_normals(triangles)[1][:, None]
                places = mesh.locate((triangles + inward).reshape(-1, 3))
                moved = mesh.displacements(unknowns, places)
                stress = von_mises(mesh.stresses(unknowns, places))
            else:
                triangles = part.skin
                moved = unknowns[:3] + np.cross(unknowns[3:], triangles.reshape(-1, 3) - part.centre)
                stress = np.zeros(len(moved))
            posed = triangles @ placement.rotation.T + placement.shift
            found.append((posed, moved.reshape(-1, 3, 3) @ placement.rotation.T, stress.reshape(-1, 3)))
        corners, displacements, stresses = (np.concatenate(column) for column in zip(*found, strict=True))
        return corners, displacements, stresses

    def deck(self, posed: PosedModel, probes: Mapping[str, tuple[Patch, Array]], fineness: float) -> str:
        return Deck(self._model, self._groups(), posed, fineness).text(probes)

    def _groups(self) -> Indices:
        """Each part's weldment."""
        pairs = np.array([(bond.first, bond.second) for bond in self._model.bonds], dtype=np.intp).reshape(-1, 2)
        joined = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(self._model.parts),) * 2)
        return np.asarray(connected_components(joined)[1])

    def _own(self, pose: int, case: str, number: int) -> Array:
        component = self._components[number]
        unknowns = self._solved[pose][case][self._machines[pose].spans[component]]
        return unknowns[component.spans[number]] if isinstance(component, Weldment) else unknowns

    def _wall(self, number: int) -> LinearisedStress:
        if number not in self._walls:
            mesh = self._meshes[number]
            model = self._model
            bonded = [bond.triangles for bond in model.bonds if number in (bond.first, bond.second)]
            # A load that is spread over a face raises no peak, and so hides none of the stress under it.
            own = [patch for patch in model.patches if patch.part == number and patch not in model.loaded]
            bonded += [patch.triangles for patch in own if patch.triangles is not None and patch.stiffened]
            borne = [patch.triangles for patch in own if patch.triangles is not None and not patch.stiffened]
            joints, bearings = (
                [quadrature(each, max(mesh.part.wall / 3, (area_of(each) / 5000) ** 0.5), 2)[0] for each in surfaces]
                for surfaces in (bonded, borne)
            )
            joints += [groove.points for groove in model.grooves if groove.member == number]
            joints += [groove.on_host for groove in model.grooves if groove.host == number]
            loaded = [patch for patch in model.patches if patch.station is not None]
            near = {
                number,
                *(bond.first + bond.second - number for bond in model.bonds if number in (bond.first, bond.second)),
            }
            idealised = [
                self._meshes[each.part].section(each.station or 0.0)[0] for each in loaded if each.part in near
            ]
            wall = LinearisedStress(mesh, [*joints, *bearings], idealised)
            # What bears on all of a part must not leave it unchecked.
            self._walls[number] = (
                wall if len(wall.starts) or not bearings else LinearisedStress(mesh, joints, idealised)
            )
        return self._walls[number]
