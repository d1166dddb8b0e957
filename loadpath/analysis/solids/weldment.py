"""The substructures of a solid model: a group of bonded parts as one free elastic body, or one rigid part."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import ngsolve
import numpy as np
import pyngcore
from scipy import sparse

from loadpath.analysis.solids.model import Bond, Groove, Patch, SolidPart, rigid_arm, rigid_modes
from loadpath.analysis.solids.part_mesh import ElementPoints, PartMesh
from loadpath.analysis.solids.surfaces import area_of, quadrature
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array

BOND_PENALTY = 50.0  # a bond's stiffness per area is this many times E / wall
MAX_BOND_POINTS = 2500
MAX_OUTSIDE = 0.12  # in element coordinates: a point that is further outside the mesh is left out
MIN_COVERED = 0.6  # of a joint's area must be on the mesh


class RigidPart:
    """A part with no mesh. Its unknowns are its six displacements at `centre`. See `Weldment` for the methods."""

    size = 6

    def __init__(self, part: SolidPart) -> None:
        self.centre = part.centre
        self._mass = part.mass
        self.rigid_body_modes = np.eye(6)

    def mean_displacement(self, patch: Patch) -> tuple[sparse.csr_array, Array]:
        return sparse.csr_array(np.eye(6)), self.centre

    def solve(self, forces: Array) -> Array:
        return np.zeros(6)

    def mass_times(self, displacement: Array) -> Array:
        return self._mass @ displacement


class Weldment:
    """Bonded parts, as one elastic body with no supports.

    The meshes need not match: a bond is a penalty constraint, a very stiff continuous spring between the faces.
    The unknowns are those of each mesh, and then six for each stiffened patch. `rigid_body_modes` (unknowns, 6) are
    about `centre`.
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
        self._mean_displacements: dict[object, tuple[sparse.csr_array, Array]] = {}
        modes = [mesh.rigid_body_modes(self.centre) for mesh in meshes.values()]
        blocks = [(mesh.stiffness(), self.spans[number].start) for number, mesh in meshes.items()]
        springs = [*map(self._bond, bonds), *map(self._weld_metal, grooves)]
        for i, patch in enumerate(stiffened):
            springs.append(self._stiffener(patch, starts[-1] + 6 * i))
            dofs = self._stiffener_dofs(patch)
            _, patch_centre = self.mean_displacement(patch)
            modes.append(dofs.T @ dofs @ rigid_arm(patch_centre - self.centre))
        self.rigid_body_modes = np.concatenate(modes)
        blocks += [(sparse.tril(spring, format="coo"), 0) for spring in springs]
        self._check_rigid_body_modes(blocks)
        blocks.append((sparse.tril(self._regularising_springs(), format="coo"), 0))
        self._inverse, self._loads, self._solution = _factorised(blocks, self.size)

    def points_of(self, patch: Patch) -> tuple[Array, Array]:
        """Quadrature points on a patch, and their areas."""
        if patch.triangles is None:
            return self.meshes[patch.part].section(patch.station or 0.0)
        points, areas = quadrature(patch.triangles, math.sqrt(area_of(patch.triangles) / 200), 2)
        is_covered = self._located([patch.part], points, areas)[0]
        return points[is_covered], areas[is_covered]

    def _located(self, numbers: Sequence[int], points: Array, areas: Array) -> tuple[Any, list[ElementPoints]]:
        """Which points of the exact surface all the meshes cover, and where those are in each."""
        places = [self.meshes[number].locate(points) for number in numbers]
        is_covered = np.all([in_mesh.outside < MAX_OUTSIDE for in_mesh in places], axis=0)
        if areas[is_covered].sum() < MIN_COVERED * areas.sum():
            names = " and ".join(f'"{self.meshes[number].part.name}"' for number in numbers)
            raise SolveError(f"the mesh misses much of a joint's face on {names}.")
        return is_covered, [in_mesh.take(is_covered) for in_mesh in places]

    def mean_displacement(self, patch: Patch) -> tuple[sparse.csr_array, Array]:
        """The rows (6, unknowns) that give the patch's best-fit rigid-body displacement, and the centre it is about."""
        key = patch.region
        if key not in self._mean_displacements:
            points, areas = self.points_of(patch)
            fit, centre = rigid_fit(points, areas)
            self._mean_displacements[key] = sparse.csr_array(fit) @ self._interpolation(patch.part, points), centre
        return self._mean_displacements[key]

    def solve(self, forces: Array) -> Array:
        """The deformation under forces that are in equilibrium, plus an arbitrary rigid-body displacement."""
        self._loads.FV().NumPy()[:] = forces
        self._solution.data = self._inverse * self._loads
        return np.array(self._solution.FV().NumPy())

    def mass_times(self, displacement: Array) -> Array:
        """The mass matrix times a vector."""
        forces = np.zeros(self.size)
        for number, mesh in self.meshes.items():
            forces[self.spans[number]] = mesh.mass_times(displacement[self.spans[number]])
        return forces

    def _interpolation(self, number: int, points: Array) -> sparse.csr_array:
        """(3 points, unknowns): a part's displacements at the points, all along X, then Y, then Z."""
        mesh = self.meshes[number]
        shapes = mesh.shapes(mesh.locate(points))
        starts = self.spans[number].start + shapes.shape[1] * np.arange(3)
        rows = np.arange(3 * len(points) + 1) * shapes.indptr[1]
        entries = np.tile(shapes.data, 3), (shapes.indices + starts[:, None]).ravel(), rows
        return sparse.csr_array(entries, shape=(3 * len(points), self.size))

    def _bond(self, bond: Bond) -> sparse.coo_array:
        """The stiffness matrix of a bond."""
        numbers = bond.parts
        parts = [self.meshes[number].part for number in numbers]
        wall = min(part.wall for part in parts)
        area = area_of(bond.triangles)
        spacing = max(min(wall / 2, math.sqrt(area) / 16), math.sqrt(area / MAX_BOND_POINTS))
        points, areas = quadrature(bond.triangles, spacing, 4)
        is_covered, places = self._located(numbers, points, areas)
        shapes = [self.meshes[number].shapes(in_mesh) for number, in_mesh in zip(numbers, places, strict=True)]
        return self._springs(
            numbers, shapes, BOND_PENALTY * min(part.modulus for part in parts) / wall * areas[is_covered]
        )

    def _weld_metal(self, groove: Groove) -> sparse.coo_array:
        """The stiffness of a filled groove. The member's field is extrapolated across it, so rigid motion is free."""
        member = self.meshes[groove.member]
        chord = self.meshes[groove.chord]
        behind = groove.points - member.part.wall * groove.direction
        places = [member.locate(groove.points), member.locate(behind), chord.locate(groove.on_chord)]
        is_covered = np.all([in_mesh.outside < MAX_OUTSIDE for in_mesh in places], axis=0)
        if not is_covered.any():
            return sparse.coo_array((self.size, self.size))
        at_end, inside = (member.shapes(in_mesh.take(is_covered)) for in_mesh in places[:2])
        extrapolated = at_end + sparse.diags_array(groove.gaps[is_covered] / member.part.wall) @ (at_end - inside)
        shapes = [extrapolated, chord.shapes(places[2].take(is_covered))]
        return self._springs((groove.member, groove.chord), shapes, groove.springs(member.part)[is_covered])

    def _springs(self, numbers: Sequence[int], shapes: Sequence[sparse.csr_array], springs: Array) -> sparse.coo_array:
        """The stiffness of springs between two meshes at the same points, alike in all three directions."""
        gap = sparse.hstack([shapes[0], -shapes[1]], format="csr")
        one_direction = (gap.T @ (sparse.diags_array(springs) @ gap)).tocoo()
        unknowns = np.hstack([np.arange(self.size)[self.spans[number]].reshape(3, -1) for number in numbers])
        places = unknowns[:, one_direction.row].ravel(), unknowns[:, one_direction.col].ravel()
        return sparse.coo_array((np.tile(one_direction.data, 3), places), shape=(self.size, self.size))

    def _is_square(self, patch: Patch) -> bool:
        """Whether the section is square to its member. A mitred or coped end has no one plane to keep its shape in."""
        return bool(np.ptp(self.meshes[patch.part].part.to_local(self.points_of(patch)[0])[:, 2]) < 1e-6)

    def _stiffener_dofs(self, patch: Patch) -> Array:
        """Rows: the rigid-body displacements that a stiffener has. One on a section leaves it free to warp."""
        if patch.triangles is not None:
            return np.eye(6)
        x, y, z = self.meshes[patch.part].part.axes.T
        return np.array([[*x, 0, 0, 0], [*y, 0, 0, 0], [0, 0, 0, *z]])

    def _stiffener(self, patch: Patch, first: int) -> sparse.csr_array:
        """The penalty stiffness that ties a patch to a rigid stiffener, whose six unknowns start at `first`."""
        part = self.meshes[patch.part].part
        dofs = self._stiffener_dofs(patch)
        points, areas = self.points_of(patch)
        modes = rigid_modes(points - self.mean_displacement(patch)[1]).swapaxes(0, 1).reshape(-1, 6) @ dofs.T @ dofs
        selection = sparse.eye_array(6, self.size, k=first)
        gap = self._interpolation(patch.part, points) - sparse.csr_array(modes) @ selection
        held = dofs[:, :3].T @ dofs[:, :3]
        weights = sparse.kron(held, sparse.diags_array(BOND_PENALTY * part.modulus / part.wall * areas))
        return (
            gap.T @ weights @ gap
            + selection.T @ sparse.csr_array(part.modulus * (np.eye(6) - dofs.T @ dofs)) @ selection
        )

    def _check_rigid_body_modes(self, blocks: Sequence[tuple[sparse.coo_array, int]]) -> None:
        """Check that a rigid-body displacement strains nothing. If it did, every answer would be wrong."""
        size = max(float(np.ptp(mesh.part.box, axis=0).max()) for mesh in self.meshes.values())
        displacement = self.rigid_body_modes @ np.array([0.3, 0.5, 0.7, 0.6 / size, 0.4 / size, 0.8 / size])
        for lower, start in blocks:
            of_block = displacement[start : start + lower.shape[0]]
            diagonal = lower.diagonal()
            if not np.abs(lower @ of_block + lower.T @ of_block - diagonal * of_block).max() <= 1e-6 * diagonal.max():
                raise SolveError(f'the mesh around "{next(iter(self.meshes.values())).part.name}" is not sound.')

    def _regularising_springs(self) -> sparse.csr_array:
        """Springs on a few points' mean displacement, to make the matrix regular. Balanced loads leave them slack."""
        number, mesh = max(self.meshes.items(), key=lambda item: item[1].volume)
        corners = np.unique(mesh.boundary().reshape(-1, 3), axis=0)
        corners = corners[mesh.locate(corners).outside < MAX_OUTSIDE]
        diagonals = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])
        points = corners[(mesh.part.to_local(corners) / np.ptp(mesh.part.box, axis=0) @ diagonals.T).argmax(axis=0)]
        modes = rigid_modes(points - points.mean(axis=0)).swapaxes(0, 1).reshape(-1, 6)
        rows = sparse.csr_array(np.linalg.qr(modes)[0].T) @ self._interpolation(number, points)
        rows.data[np.abs(rows.data) < 1e-13] = 0.0
        rows.eliminate_zeros()
        return mesh.part.modulus * mesh.part.wall * (rows.T @ rows)


def rigid_fit(points: Array, areas: Array) -> tuple[Array, Array]:
    """The least-squares fit (6, 3 points) of a rigid-body displacement to the points', and their centre."""
    centre = areas @ points / areas.sum()
    modes = rigid_modes(points - centre).swapaxes(0, 1).reshape(-1, 6)
    weighted = modes.T * np.tile(areas, 3)
    return np.linalg.solve(weighted @ modes, weighted).astype(float), centre


def _factorised(blocks: list[tuple[sparse.coo_array, int]], size: int) -> tuple[Any, Any, Any]:
    """NGSolve's sparse Cholesky factor of the summed blocks, and two work vectors. `blocks` is emptied."""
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
        _ngsolve_array(pyngcore.Array_I_S, lower.row),
        _ngsolve_array(pyngcore.Array_I_S, lower.col),
        _ngsolve_array(pyngcore.Array_D_S, lower.data),
        size,
        size,
    )
    del rows, columns, values, lower
    return matrix.Inverse(inverse="sparsecholesky"), matrix.CreateColVector(), matrix.CreateColVector()


def _ngsolve_array(kind: Any, values: Any) -> Any:
    """The values as NGSolve's own array. Left to itself, it would copy them one by one through Python."""
    array = kind(len(values))
    array.NumPy()[:] = values
    return array
