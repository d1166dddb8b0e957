"""Parts that are bonded to each other, as one factorised solid that floats free."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import ngsolve
import numpy as np
import pyngcore
from scipy import sparse

from loadpath.analysis.solids.model import Bond, Groove, Patch, SolidPart, carried, rigid_modes
from loadpath.analysis.solids.part_mesh import PartMesh, Places
from loadpath.analysis.solids.surfaces import area_of, quadrature
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array

GLUE = 50.0  # a bond is as stiff as a layer of the metal that is a wall over this thick
MAX_BOND_POINTS = 2500
REACH = 0.12
MIN_REACHED = 0.6


class RigidPart:
    """Its unknowns are its movement about `centre`."""

    size = 6

    def __init__(self, part: SolidPart) -> None:
        self.centre = part.centre
        self._mass = part.mass
        self.rigid = np.eye(6)

    def movement(self, patch: Patch) -> tuple[sparse.csr_array, Array]:
        return sparse.csr_array(np.eye(6)), self.centre

    def solve(self, forces: Array) -> Array:
        return np.zeros(6)

    def inertia(self, movement: Array) -> Array:
        return self._mass @ movement


class Weldment:
    """Meshes need not match: a bond is a very stiff, continuous spring between the faces.

    The unknowns are those of each mesh, and then six for each stiffened patch. `rigid` (unknowns, 6) are its
    rigid movements about `centre`.
    """

    def __init__(
        self,
        meshes: Mapping[int, PartMesh],
        bonds: Sequence[Bond],
        grooves: Sequence[Groove],
        stiffened: Sequence[Patch],
    ) -> None:
        self.meshes = meshes
        stiffened = [patch for patch in stiffened if patch.triangles is not None or self._is_square(patch)]
        starts = np.cumsum([0, *(mesh.size for mesh in meshes.values())]).tolist()
        self.spans = {number: slice(*starts[i : i + 2]) for i, number in enumerate(meshes)}
        self.size: int = starts[-1] + 6 * len(stiffened)
        self.centre = np.mean([mesh.part.centre for mesh in meshes.values()], axis=0)
        self._movements: dict[object, tuple[sparse.csr_array, Array]] = {}
        modes = [mesh.rigid_movements(self.centre) for mesh in meshes.values()]
        blocks = [(mesh.stiffness(), self.spans[number].start) for number, mesh in meshes.items()]
        springs = [*map(self._bond, bonds), *map(self._weld_metal, grooves)]
        for i, patch in enumerate(stiffened):
            springs.append(self._stiffener(patch, starts[-1] + 6 * i))
            modes.append(self._used(patch).T @ self._used(patch) @ carried(self.movement(patch)[1] - self.centre))
        self.rigid = np.concatenate(modes)
        blocks += [(sparse.tril(each, format="coo"), 0) for each in springs]
        self._check_rigid(blocks)
        blocks.append((sparse.tril(self._holds(), format="coo"), 0))
        self._inverse, self._in, self._out = _factorised(blocks, self.size)

    def points_of(self, patch: Patch) -> tuple[Array, Array]:
        if patch.triangles is None:
            return self.meshes[patch.part].section(patch.station or 0.0)
        points, areas = quadrature(patch.triangles, math.sqrt(area_of(patch.triangles) / 200), 2)
        reached = self._located([patch.part], points, areas)[0]
        return points[reached], areas[reached]

    def _located(self, numbers: Sequence[int], points: Array, areas: Array) -> tuple[Any, list[Places]]:
        """Which points of the exact surface the meshes reach, and where those are in each."""
        places = [self.meshes[number].locate(points) for number in numbers]
        reached = np.all([each.outside < REACH for each in places], axis=0)
        if areas[reached].sum() < MIN_REACHED * areas.sum():
            names = " and ".join(f'"{self.meshes[number].part.name}"' for number in numbers)
            raise SolveError(f"the mesh misses much of a joint's face on {names}.")
        return reached, [each.taken(reached) for each in places]

    def movement(self, patch: Patch) -> tuple[sparse.csr_array, Array]:
        """(6, unknowns): the rigid movement that fits the patch best, about the centre that is also given."""
        key = patch.part, patch.station, None if patch.triangles is None else patch.triangles.tobytes()
        if key not in self._movements:
            points, areas = self.points_of(patch)
            fit, centre = rigid_fit(points, areas)
            self._movements[key] = sparse.csr_array(fit) @ self._field(patch.part, points), centre
        return self._movements[key]

    def solve(self, forces: Array) -> Array:
        """Forces that balance give its deformation, plus some rigid movement."""
        self._in.FV().NumPy()[:] = forces
        self._out.data = self._inverse * self._in
        return np.array(self._out.FV().NumPy())

    def inertia(self, movement: Array) -> Array:
        forces = np.zeros(self.size)
        for number, mesh in self.meshes.items():
            forces[self.spans[number]] = mesh.inertia(movement[self.spans[number]])
        return forces

    def _field(self, number: int, points: Array) -> sparse.csr_array:
        """(3 points, unknowns): all along X, then Y, then Z."""
        mesh = self.meshes[number]
        own = mesh.shapes(mesh.locate(points))
        starts = self.spans[number].start + own.shape[1] * np.arange(3)
        rows = np.arange(3 * len(points) + 1) * own.indptr[1]
        entries = np.tile(own.data, 3), (own.indices + starts[:, None]).ravel(), rows
        return sparse.csr_array(entries, shape=(3 * len(points), self.size))

    def _bond(self, bond: Bond) -> sparse.coo_array:
        numbers = bond.first, bond.second
        parts = [self.meshes[number].part for number in numbers]
        wall = min(part.wall for part in parts)
        area = area_of(bond.triangles)
        spacing = max(min(wall / 2, math.sqrt(area) / 16), math.sqrt(area / MAX_BOND_POINTS))
        points, areas = quadrature(bond.triangles, spacing, 4)
        reached, places = self._located(numbers, points, areas)
        shapes = [self.meshes[number].shapes(each) for number, each in zip(numbers, places, strict=True)]
        return self._springs(numbers, shapes, GLUE * min(part.modulus for part in parts) / wall * areas[reached])

    def _weld_metal(self, groove: Groove) -> sparse.coo_array:
        """The member's field is carried straight on across the gap, so that a rigid movement strains nothing."""
        member = self.meshes[groove.member]
        host = self.meshes[groove.host]
        behind = groove.points - member.part.wall * groove.direction
        places = [member.locate(groove.points), member.locate(behind), host.locate(groove.on_host)]
        reached = np.all([each.outside < REACH for each in places], axis=0)
        if not reached.any():
            return sparse.coo_array((self.size, self.size))
        at_end, inside = (member.shapes(each.taken(reached)) for each in places[:2])
        carried_on = at_end + sparse.diags_array(groove.gaps[reached] / member.part.wall) @ (at_end - inside)
        shapes = [carried_on, host.shapes(places[2].taken(reached))]
        return self._springs((groove.member, groove.host), shapes, groove.springs(member.part)[reached])

    def _springs(self, numbers: Sequence[int], shapes: Sequence[sparse.csr_array], springs: Array) -> sparse.coo_array:
        """Between two meshes' fields at the same points, alike in all three directions."""
        gap = sparse.hstack([shapes[0], -shapes[1]], format="csr")
        one = (gap.T @ (sparse.diags_array(springs) @ gap)).tocoo()
        unknowns = np.hstack([np.arange(self.size)[self.spans[number]].reshape(3, -1) for number in numbers])
        places = unknowns[:, one.row].ravel(), unknowns[:, one.col].ravel()
        return sparse.coo_array((np.tile(one.data, 3), places), shape=(self.size, self.size))

    def _is_square(self, patch: Patch) -> bool:
        """A mitred or coped end has no one plane to keep its shape in."""
        return bool(np.ptp(self.meshes[patch.part].part.local(self.points_of(patch)[0])[:, 2]) < 1e-6)

    def _used(self, patch: Patch) -> Array:
        """Rows: the rigid movements that a stiffener has. One on a section leaves it free to warp."""
        if patch.triangles is not None:
            return np.eye(6)
        x, y, z = self.meshes[patch.part].part.axes.T
        return np.array([[*x, 0, 0, 0], [*y, 0, 0, 0], [0, 0, 0, *z]])

    def _stiffener(self, patch: Patch, first: int) -> sparse.csr_array:
        part = self.meshes[patch.part].part
        used = self._used(patch)
        points, areas = self.points_of(patch)
        modes = rigid_modes(points - self.movement(patch)[1]).swapaxes(0, 1).reshape(-1, 6) @ used.T @ used
        own = sparse.eye_array(6, self.size, k=first)
        gap = self._field(patch.part, points) - sparse.csr_array(modes) @ own
        held = used[:, :3].T @ used[:, :3]
        weights = sparse.kron(held, sparse.diags_array(GLUE * part.modulus / part.wall * areas))
        return gap.T @ weights @ gap + own.T @ sparse.csr_array(part.modulus * (np.eye(6) - used.T @ used)) @ own

    def _check_rigid(self, blocks: Sequence[tuple[sparse.coo_array, int]]) -> None:
        """A rigid movement must strain nothing. If it did, every answer would be wrong."""
        size = max(float(np.ptp(mesh.part.box, axis=0).max()) for mesh in self.meshes.values())
        moved = self.rigid @ np.array([0.3, 0.5, 0.7, 0.6 / size, 0.4 / size, 0.8 / size])
        for lower, start in blocks:
            own = moved[start : start + lower.shape[0]]
            diagonal = lower.diagonal()
            if not np.abs(lower @ own + lower.T @ own - diagonal * own).max() <= 1e-6 * diagonal.max():
                raise SolveError(f'the mesh around "{next(iter(self.meshes.values())).part.name}" is not sound.')

    def _holds(self) -> sparse.csr_array:
        """Springs on a few points' mean movement make the matrix regular. Balanced loads leave them slack."""
        number, mesh = max(self.meshes.items(), key=lambda each: each[1].volume)
        corners = np.unique(mesh.boundary().reshape(-1, 3), axis=0)
        corners = corners[mesh.locate(corners).outside < REACH]
        ways = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])
        points = corners[(mesh.part.local(corners) / np.ptp(mesh.part.box, axis=0) @ ways.T).argmax(axis=0)]
        modes = rigid_modes(points - points.mean(axis=0)).swapaxes(0, 1).reshape(-1, 6)
        rows = sparse.csr_array(np.linalg.qr(modes)[0].T) @ self._field(number, points)
        rows.data[np.abs(rows.data) < 1e-13] = 0.0
        rows.eliminate_zeros()
        return mesh.part.modulus * mesh.part.wall * (rows.T @ rows)


def rigid_fit(points: Array, areas: Array) -> tuple[Array, Array]:
    """(6, 3 points): the least-squares rigid movement about the points' centre, and that centre."""
    centre = areas @ points / areas.sum()
    modes = rigid_modes(points - centre).swapaxes(0, 1).reshape(-1, 6)
    weighted = modes.T * np.tile(areas, 3)
    return np.linalg.solve(weighted @ modes, weighted).astype(float), centre


def _factorised(blocks: list[tuple[sparse.coo_array, int]], size: int) -> tuple[Any, Any, Any]:
    rows = np.concatenate([(block.row + start).astype(np.int32) for block, start in blocks])
    columns = np.concatenate([(block.col + start).astype(np.int32) for block, start in blocks])
    values = np.concatenate([block.data for block, _ in blocks])
    blocks.clear()
    lower = sparse.coo_array((values, (rows, columns)), shape=(size, size)).tocsr().tocoo()
    if not np.isfinite(lower.data).all():
        raise SolveError("a mesh has an element with no volume.")
    # NGSolve names the class after the compiler's word for its numbers, which is another on Windows.
    matrix_class = getattr(ngsolve.la, "SparseMatrixd", None) or ngsolve.la.SparseMatrixdouble
    matrix = matrix_class.CreateFromCOO(
        _handed(pyngcore.Array_I_S, lower.row),
        _handed(pyngcore.Array_I_S, lower.col),
        _handed(pyngcore.Array_D_S, lower.data),
        size,
        size,
    )
    del rows, columns, values, lower
    return matrix.Inverse(inverse="sparsecholesky"), matrix.CreateColVector(), matrix.CreateColVector()


def _handed(kind: Any, values: Any) -> Any:
    """Left to itself, NGSolve would copy the numbers one by one through Python."""
    array = kind(len(values))
    array.NumPy()[:] = values
    return array
