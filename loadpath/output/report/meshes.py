"""Triangles to look at. No figure in a report is taken from them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from loadpath.core.outline import Loop, Outline, as_circle, edges
from loadpath.core.vectors import Array, Indices, Vector
from loadpath.design.cuts import Plane
from loadpath.design.shapes import Shape
from loadpath.design.tessellation import tessellated

CREASE_ANGLE = 0.6  # radians between two triangles, above the step that curved faces are cut in
ARC_STEP = math.pi / 12  # radians, at most, for each side that stands for an arc
FILLET_STEP = math.pi / 6  # the same, for an arc that is small beside its section


@dataclass(frozen=True, eq=False)
class DisplayMesh:
    """`points` (n, 3) in mm; `triangles` (m, 3); `creases` (k, 2) are the sharp edges."""

    points: Array
    triangles: Indices
    creases: Indices


@lru_cache(maxsize=256)
def mesh_of(shape: Shape, along: Vector = (0.0, 0.0, 1.0), slices: int = 1) -> DisplayMesh:
    """In the shape's own axes, cut into `slices` along a direction so that it can be drawn bent."""
    import trimesh

    vertices, triangles, _ = tessellated(shape.solid(), 0.2, 0.5, is_relative=True)
    merged = trimesh.Trimesh(vertices, triangles)
    creases = np.array(merged.face_adjacency_edges[merged.face_adjacency_angles > CREASE_ANGLE])
    return _sliced(
        DisplayMesh(np.array(merged.vertices), np.array(merged.faces, dtype=np.intp), creases), along, slices
    )


@lru_cache(maxsize=64)
def gridded(mesh: DisplayMesh, along_x: int, along_y: int) -> DisplayMesh:
    """A plate's, cut into slices both ways."""
    return _sliced(_sliced(mesh, (1.0, 0.0, 0.0), along_x), (0.0, 1.0, 0.0), along_y)


@lru_cache(maxsize=1024)
def prism_mesh(outline: Outline, start: Plane, end: Plane, slices: int = 1) -> DisplayMesh:
    """An outline between two saw cuts, in `slices` along Z. It needs no CAD kernel."""
    corners, following, lined, cap = _section(outline)
    count = len(corners)
    low, high = (plane.height + corners @ plane.slopes for plane in (start, end))
    heights = np.linspace(low, high, slices + 1)
    points = np.column_stack([np.tile(corners, (slices + 1, 1)), heights.ravel()])
    sides = np.column_stack([np.arange(count), following])
    first, second = (sides + count * np.arange(slices)[:, None, None]).reshape(-1, 2).T
    walls = [np.column_stack([first, second, second + count]), np.column_stack([first, second + count, first + count])]
    far = count * slices
    creases = np.vstack([sides, sides + far, np.column_stack([lined, lined + far])])
    return DisplayMesh(points, np.vstack([cap[:, ::-1], *walls, cap + far]), creases)


@lru_cache(maxsize=256)
def _section(outline: Outline) -> tuple[Array, Indices, Indices, Indices]:
    """Its corners (n, 2), the one that follows each, those that start a line along the prism, and its triangles."""
    import shapely

    loops = [_loop_corners(loop, outline.size) for loop in outline.loops]
    corners = [corner for loop in loops for corner, _ in loop]
    firsts = np.cumsum([0, *map(len, loops)])
    following = np.concatenate(
        [first + np.roll(np.arange(len(loop)), -1) for first, loop in zip(firsts, loops, strict=False)]
    )
    lined = np.flatnonzero([is_lined for loop in loops for _, is_lined in loop])
    outer, *holes = ([corner for corner, _ in loop] for loop in loops)
    region = shapely.Polygon(outer, holes)
    # The sides that stand for two arcs may cross where a wall is very thin. Such an end is left open.
    pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(region)) if region.is_valid else []
    index = {corner: number for number, corner in enumerate(corners)}
    cap = [[index[corner] for corner in shapely.orient_polygons(piece).exterior.coords[:3]] for piece in pieces]
    return np.array(corners), following, lined, np.array(cap, dtype=np.intp).reshape(-1, 3)


def _loop_corners(loop: Loop, size: float) -> list[tuple[tuple[float, float], bool]]:
    """Each corner, and whether an edge of the solid starts there."""
    is_round = as_circle(loop) is not None
    corners = []
    for edge in edges(loop):
        step = FILLET_STEP if edge.sweep and edge.radius < size / 6 else ARC_STEP
        count = max(1, math.ceil(abs(edge.sweep) / step - 1e-9))
        for side in range(count):
            point = edge.point(side / count)
            corners.append(((point.real, point.imag), side == 0 and not is_round))
    return corners


def _sliced(mesh: DisplayMesh, along: Vector, slices: int) -> DisplayMesh:
    points = mesh.points
    triangles = mesh.triangles
    heights = points @ along
    levels = np.linspace(heights.min(), heights.max(), slices + 1)
    # Halves first, then quarters: that makes a third as many triangles as working from one end.
    for cut in sorted(range(1, slices), key=_power_of_two_in, reverse=True):
        points, triangles = _split(points, triangles, points @ along - levels[cut])
    return DisplayMesh(points, triangles, mesh.creases)


def _power_of_two_in(count: int) -> int:
    """The greatest power of two that divides it."""
    return count & -count


def coarsened(points: Array, triangles: Indices, peaks: Array, limit: int) -> tuple[Indices, Indices]:
    """Vertex clustering: the points to keep, and at most `limit` triangles among them.

    Points in one cell of a grid merge into the one that is highest in `peaks`. The cells grow until that will do.
    """
    kept = np.arange(len(points))
    joined = triangles
    order = np.argsort(-peaks, kind="stable")
    cell = float(np.ptp(points, axis=0).max()) / 2000
    while len(joined) > limit:
        grid_indices = ((points[order] - points.min(axis=0)) // cell).astype(np.int64)
        cells = grid_indices @ [1, 4096, 4096**2]  # one number for each cell
        _, first, group = np.unique(cells, return_index=True, return_inverse=True)
        kept = order[first]
        joined = group[np.argsort(order)][triangles]
        has_three_corners = (joined != np.roll(joined, 1, axis=1)).all(axis=1)
        joined = joined[has_three_corners]
        cell *= 1.3
    return kept, joined


def _split(points: Array, triangles: Indices, heights: Array) -> tuple[Array, Indices]:
    """Each triangle that crosses zero height becomes three that do not."""
    above = heights[triangles] > 0
    count = above.sum(axis=1)
    crosses = (count == 1) | (count == 2)
    # The tip is the corner that is alone on its side.
    alone = (above[crosses] == (count[crosses] == 1)[:, None]).argmax(axis=1)
    tip, left, right = np.take_along_axis(triangles[crosses], (alone[:, None] + np.arange(3)) % 3, axis=1).T
    sides = np.sort(np.column_stack([np.tile(tip, 2), np.concatenate([left, right])]), axis=1)
    ends, side = np.unique(sides, axis=0, return_inverse=True)
    first, second = ends.T
    fraction = (heights[first] / (heights[first] - heights[second]))[:, None]
    on_left, on_right = len(points) + side.reshape(2, -1)
    split_triangles = [(tip, on_left, on_right), (on_left, left, right), (on_left, right, on_right)]
    return (
        np.vstack([points, points[first] + fraction * (points[second] - points[first])]),
        np.vstack([triangles[~crosses], *map(np.column_stack, split_triangles)]),
    )
