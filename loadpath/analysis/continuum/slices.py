"""Sections of a surface of triangles, square to its Z."""

from __future__ import annotations

import numpy as np
import shapely

from loadpath.core.vectors import Array

GRID = 1e-6  # mm: ends of segments that are this near are one
SLIVER = 0.004  # of the section's area: a smaller piece of it is left out


def section_at(skin: Array, height: float) -> shapely.Geometry:
    """The region inside a closed surface (n, 3, 3), at a height."""
    is_above = skin[:, :, 2] > height
    following = np.roll(is_above, -1, axis=1)
    ends = []
    for rows, corners in (np.nonzero(~is_above & following), np.nonzero(is_above & ~following)):
        start = skin[rows, corners]
        side = skin[rows, (corners + 1) % 3] - start
        ends.append(start[:, :2] + side[:, :2] * ((height - start[:, 2]) / side[:, 2])[:, None])
    segments = np.stack(ends, axis=1)
    # Each end is shared with the next segment, but for round-off.
    if len(segments):
        gaps = np.linalg.norm(segments[:, None, 1] - segments[None, :, 0], axis=2)
        segments[:, 1] = segments[gaps.argmin(axis=1), 0]
    return shapely.build_area(shapely.union_all(shapely.linestrings(segments), grid_size=GRID))


def triangles_in(region: shapely.Geometry, height: float) -> Array:
    """(n, 3, 3): triangles that cover a region, at a height."""
    rings = shapely.get_coordinates(shapely.constrained_delaunay_triangles(region.simplify(10 * GRID)))
    return np.insert(rings.reshape(-1, 4, 2)[:, :3], 2, height, axis=2)


def cells_of(region: shapely.Geometry, size: float, max_count: int) -> list[shapely.Geometry]:
    """A region, cut into connected pieces by halving the longest until none is over `size`."""
    cells = list(shapely.get_parts(region))
    while len(cells) < max_count:
        extents = np.diff(shapely.bounds(cells).reshape(-1, 2, 2), axis=1)[:, 0].round(6)
        longest, axis = np.unravel_index(extents.argmax(), extents.shape)
        if extents.max() <= size:
            break
        cell = cells.pop(longest)
        for side in (0, 1):
            box = np.reshape(cell.bounds, (2, 2))
            box[side, axis] = box[:, axis].mean()
            half = cell.intersection(shapely.box(*box.ravel()))
            cells += [piece for piece in shapely.get_parts(half) if piece.area > SLIVER * region.area]
    return cells
