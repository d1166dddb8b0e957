"""Triangles to look at. No figure in a report is taken from them."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import trimesh

from loadpath.core.vectors import Array, Indices, Vector
from loadpath.design.shapes import Shape
from loadpath.design.tessellation import tessellated

CREASE_ANGLE = 0.6  # radians between two triangles, above the step that curved faces are cut in


class DisplayMesh(NamedTuple):
    """`points` (n, 3) in mm; `triangles` (m, 3); `creases` (k, 2) are the sharp edges."""

    points: Array
    triangles: Indices
    creases: Indices


@lru_cache(maxsize=256)
def mesh_of(shape: Shape, along: Vector = (0.0, 0.0, 1.0), slices: int = 1) -> DisplayMesh:
    """In the shape's own axes, cut into `slices` along a direction so that it can be drawn bent."""
    vertices, triangles, _ = tessellated(shape.solid(), 0.2, 0.5, is_relative=True)
    merged = trimesh.Trimesh(vertices, triangles)
    creases = np.array(merged.face_adjacency_edges[merged.face_adjacency_angles > CREASE_ANGLE])
    return _sliced(
        DisplayMesh(np.array(merged.vertices), np.array(merged.faces, dtype=np.intp), creases), along, slices
    )


@lru_cache(maxsize=64)
def gridded_mesh_of(shape: Shape, along_x: int, along_y: int) -> DisplayMesh:
    """A plate's, cut into slices both ways."""
    return _sliced(mesh_of(shape, (1.0, 0.0, 0.0), along_x), (0.0, 1.0, 0.0), along_y)


def _sliced(mesh: DisplayMesh, along: Vector, slices: int) -> DisplayMesh:
    points, triangles, creases = mesh
    heights = points @ along
    levels = np.linspace(heights.min(), heights.max(), slices + 1)
    # Halves first, then quarters: that makes a third as many triangles as working from one end.
    for cut in sorted(range(1, slices), key=_power_of_two_in, reverse=True):
        points, triangles = _split(points, triangles, points @ along - levels[cut])
    return DisplayMesh(points, triangles, creases)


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
