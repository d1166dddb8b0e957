"""The substructures of a solid model: a group of bonded parts as one free elastic body, or one rigid part."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from loadpath.analysis.continuum.model import Bond, Groove, Patch, SolidPart, rigid_arm, rigid_modes
from loadpath.analysis.continuum.multifrontal import MultifrontalFactor
from loadpath.analysis.continuum.part_mesh import ElementPoints, PartMesh
from loadpath.analysis.continuum.surfaces import area_of, nearest_points, quadrature
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array, Indices

BOND_PENALTY = 50.0  # a bond's stiffness per area is this many times E / wall
GAP_PENALTY = 2.0  # the same, for weld metal that fills a gap of half a wall
POINTS_PER_ELEMENT = 8  # along its side
MAX_BOND_POINTS = 2500
MAX_OUTSIDE = 0.12  # in element coordinates: a point that is further outside the mesh is left out
MIN_COVERED = 0.6  # of a joint's area must be on the mesh


class PatchFit(NamedTuple):
    """`rows` (6, unknowns) give a patch's best-fit rigid-body displacement, about its `centre`.

    `spread` (3, 3) is the mean of r r^T over the patch, with r from that centre. It is zero on a rigid part.
    """

    rows: sparse.csr_array
    centre: Array
    spread: Array


class _Penalty(NamedTuple):
    """Springs between points. `coupled` has a row for each point, with an entry for each node that moves it."""

    stiffness: sparse.csr_array
    coupled: sparse.csr_array


class RigidPart:
    """A part with no mesh. Its unknowns are its six displacements at `centre`. See `Weldment` for the methods."""

    size = 6

    def __init__(self, part: SolidPart) -> None:
        self.centre = part.centre
        self._mass = part.mass
        self.rigid_body_modes = np.eye(6)

    def mean_displacement(self, patch: Patch) -> PatchFit:
        return PatchFit(sparse.csr_array(np.eye(6)), self.centre, np.zeros((3, 3)))

    def mass_times(self, displacement: Array, spread_masses: Mapping[int, float]) -> Array:
        return self._mass @ displacement

    def weight(self, gravity: Array) -> Array:
        return self._mass[:, :3] @ gravity


class Weldment:
    """Bonded parts, as one elastic body with no supports.

    The meshes need not match: a bond is a penalty constraint, a very stiff continuous spring between the faces.
    The unknowns are those of each mesh, and then six for each stiffened patch. `rigid_body_modes` (unknowns, 6) are
    about `centre`. `factor` solves for the deformation under forces that are in equilibrium, plus an arbitrary
    rigid-body displacement.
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
        self._mean_displacements: dict[object, PatchFit] = {}
        self._first_elements = np.cumsum([0, *(len(mesh.nodes) for mesh in meshes.values())])
        positions = [mesh.positions for mesh in meshes.values()]
        modes = [rigid_modes(np.concatenate(positions) - self.centre).reshape(-1, 6)]
        penalties = [*map(self._bond, bonds), *map(self._weld_metal, grooves)]
        for i, patch in enumerate(stiffened):
            penalties.append(self._stiffener(patch, starts[-1] + 6 * i))
            dofs = self._stiffener_dofs(patch)
            patch_centre = self.mean_displacement(patch).centre
            modes.append(dofs.T @ dofs @ rigid_arm(patch_centre - self.centre))
            positions.append(np.tile(patch_centre, (2, 1)))
        self.rigid_body_modes = np.concatenate(modes)
        for penalty in penalties:
            self._check_rigid_body_modes(penalty.stiffness)
        self.factor = self._factorised([*penalties, self._regularising_springs()], np.concatenate(positions))

    def _factorised(self, penalties: Sequence[_Penalty], positions: Array) -> MultifrontalFactor:
        rows = []
        for number, mesh in self.meshes.items():
            starts = np.arange(len(mesh.nodes) + 1) * mesh.nodes.shape[1]
            rows.append(self._widened(number, sparse.csr_array((np.ones(starts[-1]), mesh.nodes.ravel(), starts))))
        rows += [_distinct_rows(penalty.coupled) for penalty in penalties]
        entries = [penalty.stiffness.tocoo() for penalty in penalties]
        places = np.concatenate([matrix.row for matrix in entries]), np.concatenate([matrix.col for matrix in entries])
        values = np.concatenate([matrix.data for matrix in entries])
        springs = sparse.csr_array((values, places), shape=(self.size, self.size))
        try:
            return MultifrontalFactor(sparse.vstack(rows, format="csr"), positions, self._element_matrices, springs)
        except np.linalg.LinAlgError:
            raise self._unsound() from None

    def _element_matrices(self, elements: Indices) -> Iterator[tuple[Indices, Array]]:
        """The nodes and the stiffness of some elements, which are numbered through all the meshes in turn."""
        owners = np.searchsorted(self._first_elements, elements, side="right") - 1
        numbers = list(self.meshes)
        for owner in np.unique(owners[owners < len(numbers)]):
            mesh = self.meshes[numbers[owner]]
            own = elements[owners == owner] - self._first_elements[owner]
            yield mesh.nodes[own] + self.spans[numbers[owner]].start // 3, mesh.stiffness(own)

    def points_of(self, patch: Patch) -> tuple[Array, Array]:
        """Quadrature points on a patch, and their areas."""
        if patch.triangles is None:
            return self.meshes[patch.part].section(patch.station or 0.0)
        # A patch that is smaller than an element needs few points.
        element = self.meshes[patch.part].part.largest_element or 0.0
        spacing = max(math.sqrt(area_of(patch.triangles) / 200), element / POINTS_PER_ELEMENT)
        points, areas = quadrature(patch.triangles, spacing, 3 if element else 2)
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

    def mean_displacement(self, patch: Patch) -> PatchFit:
        key = patch.region
        if key not in self._mean_displacements:
            points, areas = self.points_of(patch)
            fit, centre = rigid_fit(points, areas)
            spread = (points - centre).T * areas @ (points - centre) / areas.sum()
            rows = sparse.csr_array(fit) @ self._interpolation(patch.part, points)
            self._mean_displacements[key] = PatchFit(rows, centre, spread)
        return self._mean_displacements[key]

    def mass_times(self, displacement: Array, spread_masses: Mapping[int, float]) -> Array:
        """The mass matrix times a vector. `spread_masses` add tonnes to some parts' own."""
        forces = np.zeros(self.size)
        for number, mesh in self.meshes.items():
            tonnes = mesh.part.mass[0, 0] + spread_masses.get(number, 0.0)
            forces[self.spans[number]] = mesh.mass_times(displacement[self.spans[number]], tonnes)
        return forces

    def weight(self, gravity: Array) -> Array:
        """The forces of the parts' own weight."""
        return np.outer(self._nodal_masses, gravity).ravel()

    @cached_property
    def _nodal_masses(self) -> Array:
        return self.mass_times(np.ones(self.size), {})[::3].copy()

    def _widened(self, number: int, rows: sparse.csr_array) -> sparse.csr_array:
        """Rows over one part's nodes, as rows over all the nodes."""
        entries = rows.data, rows.indices + self.spans[number].start // 3, rows.indptr
        return sparse.csr_array(entries, shape=(rows.shape[0], self.size // 3))

    def _shapes(self, number: int, places: ElementPoints) -> sparse.csr_array:
        """(points, all nodes): a part's shape functions."""
        return self._widened(number, self.meshes[number].shapes(places))

    def _interpolation(self, number: int, points: Array) -> sparse.csr_array:
        """(3 points, unknowns): a part's displacements at the points, all along X, then Y, then Z."""
        return _along_each_axis(self._shapes(number, self.meshes[number].locate(points)))

    def _bond(self, bond: Bond) -> _Penalty:
        """The stiffness matrix of a bond."""
        numbers = bond.parts
        parts = [self.meshes[number].part for number in numbers]
        wall = min(part.wall for part in parts)
        area = area_of(bond.triangles)
        spacing = max(min(wall / 2, math.sqrt(area) / 16), math.sqrt(area / MAX_BOND_POINTS))
        points, areas = quadrature(bond.triangles, spacing, 4)
        modulus = min(part.modulus for part in parts)
        if bond.fills_gap:
            (first, of_first), (second, of_second) = (self._carried(number, points) for number in numbers)
            gaps = first - second
            springs = sparse.diags_array(np.tile(GAP_PENALTY * modulus / wall * areas, 3))
            return _Penalty(sparse.csr_array(gaps.T @ springs @ gaps), of_first + of_second)
        is_covered, places = self._located(numbers, points, areas)
        first, second = map(self._shapes, numbers, places)
        return _springs(first - second, BOND_PENALTY * modulus / wall * areas[is_covered])

    def _carried(self, number: int, points: Array) -> tuple[sparse.csr_array, sparse.csr_array]:
        """As `_interpolation`, for points on rigid arms from the part's nearest. Also the nodes that move each."""
        mesh = self.meshes[number]
        nearest = nearest_points(mesh.part.skin, points)
        places = mesh.locate(nearest)
        gradients = self._widened(number, mesh.gradients(places))
        # Row i of slopes[j] is du_i/dx_j, and the arm swings by the skew part of that.
        count = len(points)
        slopes = [_along_each_axis(gradients[axis::3]) for axis in range(3)]
        rows = []
        for i in range(3):
            swings = [slopes[j][i * count : (i + 1) * count] - slopes[i][j * count : (j + 1) * count] for j in range(3)]
            rows.append(sum(sparse.diags_array((points - nearest)[:, j] / 2) @ swings[j] for j in range(3)))
        moved = _along_each_axis(self._shapes(number, places)) + sparse.vstack(rows, format="csr")
        pattern = gradients[::3]
        pattern.data[:] = 1.0
        return moved, pattern

    def _weld_metal(self, groove: Groove) -> _Penalty:
        """The stiffness of a filled groove. The member's field is extrapolated across it, so rigid motion is free."""
        member = self.meshes[groove.member]
        chord = self.meshes[groove.chord]
        behind = groove.points - member.part.wall * groove.direction
        places = [member.locate(groove.points), member.locate(behind), chord.locate(groove.on_chord)]
        is_covered = np.all([in_mesh.outside < MAX_OUTSIDE for in_mesh in places], axis=0)
        at_end, inside = (self._shapes(groove.member, in_mesh.take(is_covered)) for in_mesh in places[:2])
        extrapolated = at_end + sparse.diags_array(groove.gaps[is_covered] / member.part.wall) @ (at_end - inside)
        on_chord = self._shapes(groove.chord, places[2].take(is_covered))
        return _springs(extrapolated - on_chord, groove.springs(member.part)[is_covered])

    def _is_square(self, patch: Patch) -> bool:
        """Whether the section is square to its member. A mitred or coped end has no one plane to keep its shape in."""
        return bool(np.ptp(self.meshes[patch.part].part.to_local(self.points_of(patch)[0])[:, 2]) < 1e-6)

    def _stiffener_dofs(self, patch: Patch) -> Array:
        """Rows: the rigid-body displacements that a stiffener has. One on a section leaves it free to warp."""
        if patch.triangles is not None:
            return np.eye(6)
        x, y, z = self.meshes[patch.part].part.axes.T
        return np.array([[*x, 0, 0, 0], [*y, 0, 0, 0], [0, 0, 0, *z]])

    def _stiffener(self, patch: Patch, first: int) -> _Penalty:
        """The penalty stiffness that ties a patch to a rigid stiffener, whose six unknowns start at `first`."""
        part = self.meshes[patch.part].part
        dofs = self._stiffener_dofs(patch)
        points, areas = self.points_of(patch)
        arms = points - self.mean_displacement(patch).centre
        modes = rigid_modes(arms).swapaxes(0, 1).reshape(-1, 6) @ dofs.T @ dofs
        selection = sparse.eye_array(6, self.size, k=first)
        shapes = self._shapes(patch.part, self.meshes[patch.part].locate(points))
        gap = _along_each_axis(shapes) - sparse.csr_array(modes) @ selection
        held = dofs[:, :3].T @ dofs[:, :3]
        weights = sparse.kron(held, sparse.diags_array(BOND_PENALTY * part.modulus / part.wall * areas))
        unused = selection.T @ sparse.csr_array(part.modulus * (np.eye(6) - dofs.T @ dofs)) @ selection
        own_nodes = sparse.csr_array(np.ones((len(points), 2))) @ sparse.eye_array(2, self.size // 3, k=first // 3)
        return _Penalty(sparse.csr_array(gap.T @ weights @ gap + unused), shapes + own_nodes)

    def _check_rigid_body_modes(self, stiffness: sparse.csr_array) -> None:
        """Check that a rigid-body displacement stretches no spring. If it did, every answer would be wrong."""
        size = max(float(np.ptp(mesh.part.box, axis=0).max()) for mesh in self.meshes.values())
        displacement = self.rigid_body_modes @ np.array([0.3, 0.5, 0.7, 0.6 / size, 0.4 / size, 0.8 / size])
        if not np.abs(stiffness @ displacement).max() <= 1e-6 * stiffness.diagonal().max():
            raise self._unsound()

    def _unsound(self) -> SolveError:
        return SolveError(f'the mesh around "{next(iter(self.meshes.values())).part.name}" is not sound.')

    def _regularising_springs(self) -> _Penalty:
        """Springs on a few nodes' mean displacement, to make the matrix regular. Balanced loads leave them slack."""
        number, mesh = max(self.meshes.items(), key=lambda item: item[1].volume)
        diagonals = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])
        nodes = (mesh.part.to_local(mesh.positions) / np.ptp(mesh.part.box, axis=0) @ diagonals.T).argmax(axis=0)
        points = mesh.positions[nodes]
        modes = rigid_modes(points - points.mean(axis=0)).swapaxes(0, 1).reshape(-1, 6)
        shapes = self._widened(number, sparse.csr_array((np.ones(8), nodes, np.arange(9))))
        rows = sparse.csr_array(np.linalg.qr(modes)[0].T) @ _along_each_axis(shapes)
        stiffness = sparse.csr_array(mesh.part.modulus * mesh.part.wall * (rows.T @ rows))
        return _Penalty(stiffness, sparse.csr_array(np.ones((1, 8))) @ shapes)


def rigid_fit(points: Array, areas: Array) -> tuple[Array, Array]:
    """The least-squares fit (6, 3 points) of a rigid-body displacement to the points', and their centre."""
    centre = areas @ points / areas.sum()
    modes = rigid_modes(points - centre).swapaxes(0, 1).reshape(-1, 6)
    weighted = modes.T * np.tile(areas, 3)
    return np.linalg.solve(weighted @ modes, weighted).astype(float), centre


def _springs(gaps: sparse.csr_array, springs: Array) -> _Penalty:
    """Springs across gaps (points, nodes), alike in all three directions."""
    one_direction = gaps.T @ (sparse.diags_array(springs) @ gaps)
    return _Penalty(sparse.csr_array(sparse.kron(one_direction, sparse.eye_array(3), format="csr")), gaps)


def _along_each_axis(shapes: sparse.csr_array) -> sparse.csr_array:
    """Rows over the nodes, as rows over the unknowns: all of them along X, then Y, then Z."""
    shape = shapes.shape[0], 3 * shapes.shape[1]
    rows = [sparse.csr_array((shapes.data, 3 * shapes.indices + axis, shapes.indptr), shape=shape) for axis in range(3)]
    return sparse.vstack(rows, format="csr")


def _distinct_rows(rows: sparse.csr_array) -> sparse.csr_array:
    """One row of each pattern. The many points in one pair of elements couple the same nodes."""
    labels = np.random.default_rng(0).integers(2**62, size=rows.shape[1])
    pattern = sparse.csr_array((np.ones(rows.nnz, dtype=labels.dtype), rows.indices, rows.indptr), shape=rows.shape)
    return rows[np.unique(pattern @ labels, return_index=True)[1]]
