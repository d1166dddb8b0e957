"""A swept mesh: a part of constant section as layers of prisms, short at its joints and long between them.

A thin wall needs many times fewer of these than of tetrahedra, and they do not lock.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from loadpath.analysis.continuum.model import MeshLevel, SolidPart
from loadpath.analysis.continuum.part_mesh import ElementPoints, PartMesh, StressLines
from loadpath.analysis.continuum.reference_elements import ReferenceElement, prism
from loadpath.analysis.continuum.section_mesh import Mark, graded, section_mesh
from loadpath.analysis.continuum.surfaces import areas_and_normals, ray_depths
from loadpath.core.vectors import Array, Indices

# Radon's seven points, exact to the fifth degree. With fewer, a high-order section would dent between them.
_RADON_OFFSETS = (6 + np.array([-1, 1]) * 15**0.5) / 21
_RADON_POINTS = np.concatenate(
    [np.full((1, 3), 1 / 3), *(near + (1 - 3 * near) * np.eye(3) for near in _RADON_OFFSETS)]
)
_RADON_WEIGHTS = np.array([9 / 40, *np.repeat((155 + np.array([-1, 1]) * 15**0.5) / 1200, 3)])
_GAUSS = np.array([0.2113, 0.7887])  # two points on 0 to 1
GROWTH = 1.4  # an element is larger than those at a joint by this many times its distance from it


class Zone(NamedTuple):
    """A box (2, 3) in the part's own axes where something acts on it, and the element sizes at its edges."""

    box: Array
    across: float | None
    along: float


class Prisms(PartMesh):
    """A mesh of six-cornered prisms.

    `corners` (n, 2) and `triangles` (m, 3) are the section's mesh. `heights` (cuts, corners) are the distances along
    the part of each corner, at each cut between two layers.
    """

    def __init__(
        self, part: SolidPart, element: ReferenceElement, corners: Array, triangles: Indices, heights: Array
    ) -> None:
        self.corners = corners
        self.triangles = triangles
        self.heights = heights
        self._to_barycentric = np.linalg.inv(np.insert(corners[triangles], 2, 1.0, axis=2)).astype(float)
        below = (len(corners) * np.arange(len(heights) - 1))[:, None, None] + triangles
        prisms = np.concatenate([below, below + len(corners)], axis=2).reshape(-1, 6)
        shares = element.corner_weights / element.corner_weights.sum(axis=1, keepdims=True)
        super().__init__(part, element, prisms, shares @ self._points(part).reshape(-1, 3)[prisms])

    def _points(self, part: SolidPart) -> Array:
        """(cuts, corners, 3): the global positions of the mesh's vertices."""
        flat = np.broadcast_to(self.corners, (*self.heights.shape, 2))
        return part.to_global(np.concatenate([flat, self.heights[:, :, None]], axis=2))

    def locate(self, points: Array) -> ElementPoints:
        local = self.part.to_local(points)
        # Many points share their place in the section.
        flat, which = np.unique((local[:, :2] @ [1, 1j]).round(11), return_inverse=True)
        triangle, weights = _containing_triangles(self._to_barycentric, np.column_stack([flat.real, flat.imag]))
        triangle = triangle[which]
        weights = weights[which]
        cuts = np.einsum("knc,nc->nk", self.heights[:, self.triangles[triangle]], weights)
        layer = (cuts[:, 1:-1] < local[:, 2:]).sum(axis=1)
        low, high = np.take_along_axis(cuts, layer[:, None] + [0, 1], axis=1).T
        coordinates = np.column_stack([weights[:, :2], (local[:, 2] - low) / (high - low)])
        # The flats that stand for an arc leave points a little outside, where a prism's field carries on smoothly.
        outside = np.maximum(-weights.min(axis=1), np.abs(coordinates[:, 2] - 0.5) - 0.5) / 4
        return ElementPoints(layer * len(self.triangles) + triangle, coordinates, outside)

    def section(self, station: float) -> tuple[Array, Array]:
        """Points of the section at a station, and their areas. At or beyond a cut end, it is that end."""
        flat = (_RADON_POINTS @ self.corners[self.triangles]).reshape(-1, 2)
        low, high = ((self.heights[end, self.triangles] @ _RADON_POINTS.T).ravel() for end in (0, -1))
        # Within a mitre it is the whole mitre, which both members of the corner then share alike.
        if station >= high.min():
            station = np.inf
        elif station <= low.max():
            station = -np.inf
        areas = np.outer(0.5 / np.abs(np.linalg.det(self._to_barycentric)), _RADON_WEIGHTS).ravel()
        return self.part.to_global(np.column_stack([flat, np.clip(station, low, high)])), areas

    def boundary_edges(self) -> Indices:
        """(n, 2): the section's edges, with the metal on their left."""
        sides = self.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
        _, where, counts = np.unique(np.sort(sides), axis=0, return_index=True, return_counts=True)
        return sides[where[counts == 1]]

    def stress_lines(self) -> StressLines:
        edges = self.boundary_edges()
        first, second = np.insert(self.corners[edges], 2, 0.0, axis=2).swapaxes(0, 1)
        up = np.array([0.0, 0.0, 1.0])
        # A unit length of the section's sides, through which rays are cast to find the wall's thickness.
        side_walls = np.concatenate(
            [np.stack([first, second, second + up], axis=1), np.stack([first, second + up, first + up], axis=1)]
        )
        inward = np.tile(-areas_and_normals(side_walls[: len(edges)])[1], (2, 1))
        shares = np.repeat(_GAUSS, len(edges))[:, None]
        starts = np.tile(first, (2, 1)) * (1 - shares) + np.tile(second, (2, 1)) * shares
        thickness = ray_depths(side_walls, starts + 0.37 * up, inward)[0]
        ends = starts + np.where(np.isfinite(thickness), thickness, 0.0)[:, None] * inward
        cuts = (
            np.tile(self.heights[:, edges[:, 0]], 2) * (1 - shares.T)
            + np.tile(self.heights[:, edges[:, 1]], 2) * shares.T
        )
        fractions = np.array([0.05, 0.5, 0.95])[:, None, None]
        heights = (cuts[:-1] * (1 - fractions) + cuts[1:] * fractions).reshape(-1, len(starts), 1) * up
        keep = np.isfinite(thickness)
        return StressLines(
            starts=self.part.to_global((starts + heights)[:, keep].reshape(-1, 3)),
            ends=self.part.to_global((ends + heights)[:, keep].reshape(-1, 3)),
        )

    def boundary(self) -> Array:
        points = self._points(self.part)
        edges = self.boundary_edges()
        a = points[:-1, edges[:, 0]]
        b = points[:-1, edges[:, 1]]
        c = points[1:, edges[:, 1]]
        d = points[1:, edges[:, 0]]
        sides = [np.stack(corners, axis=2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))]
        return np.concatenate([*sides, points[0, self.triangles[:, ::-1]], points[-1, self.triangles]])


def swept_mesh(part: SolidPart, zones: Sequence[Zone], level: MeshLevel) -> Prisms:
    """The mesh of a member or a rail."""
    assert part.outline is not None
    marks = marks_of(zones, level)
    size = part.outline.size
    growth = GROWTH / level.fineness**0.5
    widest = max(size / 2.5, 2 * part.wall)
    corners, triangles = section_mesh(part.outline, part.wall, marks, widest, growth)
    starts, ends = _end_heights(part, corners)
    first = float(np.median(starts))
    last = float(np.median(ends))
    for end, mean in ((starts, first), (ends, last)):
        near = [along for box, _, along in zones if box[0, 2] <= end.max() + 1 and box[1, 2] >= end.min() - 1]
        marks[2] += [(mean, along / level.fineness) for along in near]
    longest = min(max(3 * size, (last - first) / 12), (last - first) / 2) / level.fineness**0.5
    heights = _layers(graded(first, last, marks[2], longest, growth), starts, ends)
    return Prisms(part, prism(level.order, level.order), corners, triangles, heights)


def marks_of(zones: Sequence[Zone], level: MeshLevel) -> list[list[Mark]]:
    """The places along each of the part's axes that want a cut."""
    marks: list[list[Mark]] = [[], [], []]
    for box, across, along in zones:
        for axis, element_size in enumerate((across, across, along)):
            marks[axis] += [(place, element_size / level.fineness) for place in box[:, axis].tolist() if element_size]
    return marks


def _containing_triangles(to_barycentric: Array, points: Array) -> tuple[Indices, Array]:
    """The triangle that each point is deepest in, or least far outside, and its barycentric coordinates there."""
    points = np.insert(points, 2, 1.0, axis=1)
    by_corner = np.ascontiguousarray(to_barycentric.T)
    batches = np.array_split(points, 1 + len(points) * len(to_barycentric) // 50_000)
    best = np.concatenate([(batch @ by_corner).min(axis=0).argmax(axis=1) for batch in batches])
    return best, (points[:, None] @ to_barycentric[best])[:, 0]


def _end_heights(part: SolidPart, corners: Array) -> tuple[Array, Array]:
    """Where the solid starts and ends over each corner, be it sawn, mitred or coped."""
    skin = part.to_local(part.skin)
    areas, normals = areas_and_normals(skin)
    of_ends = []
    for sense in (-1, 1):
        is_on_end = (sense * normals[:, 2] > 0.02) & (areas > 1e-6)
        facets = skin[is_on_end]
        to_barycentric = np.linalg.inv(np.insert(facets[:, :, :2], 2, 1.0, axis=2))
        weights = np.einsum("nc,kcw->nkw", np.insert(corners, 2, 1.0, axis=1), to_barycentric)
        outside = (-weights / np.linalg.norm(to_barycentric[:, :2], axis=1)).max(axis=2).clip(0)
        kept = weights.clip(0) / weights.clip(0).sum(axis=2, keepdims=True)
        # A flat cut is extrapolated to a corner that stands proud of an arc. A steep one would run away.
        is_flat = (np.abs(normals[is_on_end, 2]) > 0.3)[:, None]
        heights = (np.where(is_flat, weights, kept) * facets[:, :, 2]).sum(axis=2)
        is_over = outside <= outside.min(axis=1, keepdims=True) + 1e-6
        of_ends.append(sense * np.where(is_over, sense * heights, -np.inf).max(axis=1))
    return of_ends[0], of_ends[1]


def _layers(cuts: Array, starts: Array, ends: Array) -> Array:
    """(cuts, corners): layers follow a shaped end, and become square a little way in."""
    length = cuts[-1] - cuts[0]
    for shortest in (0.0, length):
        heights = np.repeat(cuts[:, None], len(starts), axis=1)
        for end, cut in ((starts, cuts[0]), (ends, cuts[-1])):
            fade = min(length, max(2.5 * np.abs(end - cut).max(), shortest, 1e-6))
            heights += (1 - np.abs(cuts - cut) / fade).clip(0)[:, None] * (end - cut)
        if (np.diff(heights, axis=0) > 0.2 * np.diff(cuts)[:, None]).all():
            break
    return heights
