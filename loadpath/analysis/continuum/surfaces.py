"""Surfaces as triangles (n, 3, 3): where two touch, and points to integrate over them."""

from __future__ import annotations

import functools
import math

import numpy as np
import shapely

from loadpath.core.vectors import Array, cross

TESSELLATION = 0.02  # mm: how far a triangle may be from the true surface
GAP = 0.08  # mm: tessellated faces this near each other touch
FACING_COSINE = -0.97  # and only if the cosine between their normals is under this
MANY_TRIANGLES = 150  # beyond this, a surface's quadrature points are merged
NO_TRIANGLES = np.zeros((0, 3, 3))


def areas_and_normals(triangles: Array) -> tuple[Array, Array]:
    """Each triangle's area and unit normal."""
    doubled = cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    sizes = np.linalg.norm(doubled, axis=1)
    return sizes / 2, doubled / np.maximum(sizes, 1e-300)[:, None]


def area_of(triangles: Array) -> float:
    """The total area."""
    return float(areas_and_normals(triangles)[0].sum())


def contact(ours: Array, theirs: Array) -> Array:
    """The part of our surface that lies against theirs."""
    ours = _within(ours, theirs)
    theirs = _within(theirs, ours)
    if not len(ours) or not len(theirs):
        return NO_TRIANGLES
    normals = areas_and_normals(ours)[1]
    their_normals = areas_and_normals(theirs)[1]
    low = theirs.min(axis=1) - GAP
    high = theirs.max(axis=1) + GAP
    our_low = ours.min(axis=1)
    our_high = ours.max(axis=1)
    # The boxes are indexed in the two directions in which they are shortest beside the whole surface.
    plane = np.argsort((high - low).mean(axis=0) / (high.max(axis=0) - low.min(axis=0)))[:2]
    tree = shapely.STRtree(shapely.box(*low[:, plane].T, *high[:, plane].T))
    overlaps = [NO_TRIANGLES]
    for rows in np.array_split(np.arange(len(ours)), 1 + len(ours) // 2000):
        i, k = tree.query(shapely.box(*our_low[rows][:, plane].T, *our_high[rows][:, plane].T))
        i = rows[i]
        is_near = ((low[k] <= our_high[i]) & (high[k] >= our_low[i])).all(axis=1)
        is_near &= (normals[i] * their_normals[k]).sum(axis=1) < FACING_COSINE
        i, k = np.unique([i[is_near], k[is_near]], axis=1)
        overlaps.append(_overlaps(ours[i], normals[i], theirs[k], their_normals[k]))
    return np.concatenate(overlaps)


def _within(triangles: Array, others: Array) -> Array:
    """The triangles that reach into the others' bounding box."""
    if not len(others):
        return NO_TRIANGLES
    low = others.min(axis=(0, 1)) - GAP
    high = others.max(axis=(0, 1)) + GAP
    return triangles[((triangles.max(axis=1) >= low) & (triangles.min(axis=1) <= high)).all(axis=1)]


def _overlaps(ours: Array, normals: Array, theirs: Array, their_normals: Array) -> Array:
    """The overlap of each pair of triangles, in the plane of ours, as triangles."""
    sides = ours[:, 1] - ours[:, 0]
    planes = np.stack([sides, cross(normals, sides)], axis=1) / np.linalg.norm(sides, axis=1)[:, None, None]
    flat = (shapely.polygons((triangles - ours[:, :1]) @ planes.swapaxes(1, 2)) for triangles in (ours, theirs))
    shared = shapely.intersection(*flat) if len(ours) else np.empty(0, dtype=object)
    is_polygon = shapely.get_type_id(shared) == shapely.GeometryType.POLYGON
    pairs = np.flatnonzero(is_polygon & (shapely.area(shared) > 1e-6))
    centroids = shapely.get_coordinates(shapely.centroid(shared[pairs]))
    middles = ours[pairs, 0] + np.einsum("nc,nck->nk", centroids, planes[pairs])
    pairs = pairs[np.abs(((middles - theirs[pairs, 0]) * their_normals[pairs]).sum(axis=1)) < GAP]
    corners, ring = shapely.get_coordinates(shared[pairs], return_index=True)
    corners = ours[pairs[ring], 0] + np.einsum("nc,nck->nk", corners, planes[pairs[ring]])
    # Each ring ends with its first corner again, and is cut into a fan from that corner.
    first = np.searchsorted(ring, ring)
    seconds = np.flatnonzero((np.arange(len(ring)) > first)[:-2] & (ring[2:] == ring[:-2]))
    fans = np.stack([corners[first[seconds]], corners[seconds], corners[seconds + 1]], axis=1)
    return fans[areas_and_normals(fans)[0] > 1e-9]


def quadrature(triangles: Array, spacing: float, min_count: int = 3) -> tuple[Array, Array]:
    """Points (n, 3) about `spacing` apart, and their areas. Slivers get many along them and few across."""
    points = []
    weights = []
    sides = np.linalg.norm(np.roll(triangles, 1, axis=1) - np.roll(triangles, -1, axis=1), axis=2)
    # Each triangle is integrated as a quadrilateral, collapsed at the corner that faces its shortest side.
    reordered = np.take_along_axis(triangles, ((sides.argmin(axis=1)[:, None] + np.arange(3)) % 3)[:, :, None], axis=1)
    counts = (
        np.ceil(np.column_stack([sides.max(axis=1), sides.min(axis=1)]) / spacing).clip(min_count, 2000).astype(int)
    )
    areas = areas_and_normals(triangles)[0]
    for rule in np.unique(counts, axis=0):
        out_count, across_count = rule.tolist()
        out, out_weights = _composite_gauss(out_count)
        across, across_weights = _composite_gauss(across_count)
        rows = (counts == rule).all(axis=1)
        barycentric = np.stack([np.outer(1 - out, across**0), np.outer(out, 1 - across), np.outer(out, across)], axis=2)
        points.append((barycentric.reshape(-1, 3) @ reordered[rows]).reshape(-1, 3))
        weights.append(np.outer(2 * areas[rows], np.outer(out * out_weights, across_weights)).ravel())
    if len(triangles) > MANY_TRIANGLES:
        return _merged(np.concatenate(points), np.concatenate(weights), spacing)
    return np.concatenate(points), np.concatenate(weights)


def _merged(points: Array, areas: Array, spacing: float) -> tuple[Array, Array]:
    """Merge the points in each cell of a grid. A curved face is so many slivers that its points crowd."""
    cells = np.floor((points - points.min(axis=0)) / spacing + 0.5).astype(np.int64)
    cell = np.unique(np.ravel_multi_index(tuple(cells.T), cells.max(axis=0) + 1), return_inverse=True)[1]
    totals = np.bincount(cell, areas).astype(float)
    return np.column_stack([np.bincount(cell, areas * coordinate) for coordinate in points.T]) / totals[:, None], totals


@functools.cache
def _composite_gauss(count: int) -> tuple[Array, Array]:
    """Points and weights on 0 to 1, in equal intervals of at most four Gauss points."""
    intervals = math.ceil(count / 4)
    nodes, weights = np.polynomial.legendre.leggauss(math.ceil(count / intervals))
    return ((np.arange(intervals)[:, None] + (nodes + 1) / 2) / intervals).ravel(), np.tile(
        weights / (2 * intervals), intervals
    )


def subdivided(triangles: Array, longest: float, around: Array, radius: float) -> Array:
    """The triangles within `radius` of a point, bisected until no side is longer than `longest`."""
    kept = [NO_TRIANGLES]
    while len(triangles):
        sides = np.linalg.norm(np.roll(triangles, 1, axis=1) - np.roll(triangles, -1, axis=1), axis=2)
        distances = np.linalg.norm(triangles.mean(axis=1) - around, axis=1)
        is_small = sides.max(axis=1) <= longest
        kept.append(triangles[is_small & (distances <= radius)])
        split = ~is_small & (distances <= radius + sides.max(axis=1))
        order = (sides[split].argmax(axis=1)[:, None] + np.arange(3)) % 3
        apex, left, right = np.take_along_axis(triangles[split], order[:, :, None], axis=1).swapaxes(0, 1)
        middle = (left + right) / 2
        triangles = np.concatenate([np.stack([apex, left, middle], axis=1), np.stack([apex, middle, right], axis=1)])
    return np.concatenate(kept)


def distances_to(triangles: Array, point: Array) -> Array:
    """The distance from a point to each triangle."""
    starts = triangles
    sides = np.roll(triangles, -1, axis=1) - triangles
    along = np.clip(((point - starts) * sides).sum(axis=2) / np.maximum((sides**2).sum(axis=2), 1e-300), 0, 1)
    to_sides = np.linalg.norm(starts + along[:, :, None] * sides - point, axis=2).min(axis=1)
    normals = areas_and_normals(triangles)[1]
    is_over = ((cross(sides, point - starts) * normals[:, None]).sum(axis=2) > 0).all(axis=1)
    return np.where(is_over, np.abs(((point - starts[:, 0]) * normals).sum(axis=1)), to_sides)


def nearest_points(triangles: Array, points: Array) -> Array:
    """The point of a surface that is nearest to each of the points (n, 3)."""
    nearest = points.copy()
    least = np.full(len(points), np.inf)
    for corners, normal in zip(triangles, areas_and_normals(triangles)[1], strict=True):
        # No point of a triangle is nearer than its bounding box.
        to_box = points - points.clip(corners.min(axis=0), corners.max(axis=0))
        rows = np.flatnonzero(np.linalg.norm(to_box, axis=1) < least)
        sides = np.roll(corners, -1, axis=0) - corners
        arms = points[rows, None] - corners
        on_sides = corners + ((arms * sides).sum(axis=2) / (sides**2).sum(axis=1)).clip(0, 1)[:, :, None] * sides
        side = np.linalg.norm(on_sides - points[rows, None], axis=2).argmin(axis=1)
        is_over = (np.cross(sides, arms) @ normal > 0).all(axis=1, keepdims=True)
        on_plane = points[rows] - np.outer(arms[:, 0] @ normal, normal)
        found = np.where(is_over, on_plane, on_sides[np.arange(len(rows)), side])
        distances = np.linalg.norm(found - points[rows], axis=1)
        is_nearer = distances < least[rows]
        nearest[rows[is_nearer]] = found[is_nearer]
        least[rows[is_nearer]] = distances[is_nearer]
    return nearest


def ray_depths(triangles: Array, starts: Array, directions: Array) -> tuple[Array, Array]:
    """How far each line goes inside a closed surface until it leaves: forwards, and backwards."""
    # A line passes through a triangle if it passes all three sides the same way round, by their Pluecker products.
    following = np.roll(triangles, -1, axis=1)
    sides = np.concatenate([cross(triangles, following), following - triangles], axis=2).reshape(-1, 6)
    lines = np.concatenate([directions, cross(starts, directions)], axis=1)
    normals = areas_and_normals(triangles)[1]
    depths = np.full((2, len(starts)), np.inf)
    for rows in np.array_split(np.arange(len(starts)), 1 + len(starts) * len(triangles) // 500_000):
        products = (lines[rows] @ sides.T).reshape(len(rows), len(triangles), 3)
        first = products[:, :, 0] >= 0
        second = products[:, :, 1] >= 0
        third = products[:, :, 2] >= 0
        line, hit = np.nonzero((first == second) & (second == third))
        facing = (directions[rows[line]] * normals[hit]).sum(axis=1)
        height = ((triangles[hit, 0] - starts[rows[line]]) * normals[hit]).sum(axis=1)
        leaves = (np.abs(facing) > 1e-6) & (height > GAP * np.abs(facing))
        is_backwards = (facing[leaves] < 0).astype(int)
        np.minimum.at(depths, (is_backwards, rows[line[leaves]]), height[leaves] / np.abs(facing[leaves]))
    forwards, backwards = depths
    return forwards, backwards
