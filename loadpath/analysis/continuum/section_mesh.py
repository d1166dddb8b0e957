"""The triangular mesh of a cross-section, and the graded spacing of cuts towards a joint."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from loadpath.core.outline import Loop, Outline, as_circle, edges
from loadpath.core.vectors import Array, Indices

# A place that wants a cut, and the size of the elements beside it.
Mark = tuple[float, float]
MAX_SHARP_CORNERS = 12  # corners: a section with no more has no fillets


def graded(low: float, high: float, marks: Iterable[Mark], largest: float, growth: float) -> Array:
    """Cuts from `low` to `high`, at the marks and ever further apart away from them."""
    finest_first = sorted(marks, key=lambda mark: mark[1])
    fixed = [low, high]
    for place, size in finest_first:
        if low < place < high and min(abs(place - other) for other in fixed) > size / 3:
            fixed.append(place)
    places, sizes = np.array([*finest_first, (low, largest)]).T
    cuts = [low]
    for start, end in itertools.pairwise(sorted(fixed)):
        fine = start + (end - start) * (1 - np.cos(np.linspace(0, math.pi, 201))) / 2
        middles = (fine[1:] + fine[:-1]) / 2
        size = np.minimum((sizes / 2 + growth * np.abs(middles[:, None] - places)).min(axis=1), largest)
        element_count = np.concatenate([[0.0], np.cumsum(np.diff(fine) / size)])
        cuts += np.interp(
            np.linspace(0, element_count[-1], max(1, round(element_count[-1])) + 1)[1:], element_count, fine
        ).tolist()
    return np.array(cuts)


def section_mesh(
    outline: Outline,
    wall: float,
    marks: Sequence[Sequence[Mark]],
    largest: float,
    growth: float,
    is_plate: bool = False,
) -> tuple[Array, Indices]:
    """Corners (n, 2) and anticlockwise triangles (m, 3). `marks` are those along x, and those along y."""
    rings = [_corners(loop, outline.size, 24 if outline.holes or is_plate else 16) for loop in outline.loops]
    region = shapely.Polygon(rings[0], rings[1:])
    is_round_section = as_circle(outline.outer) is not None and not is_plate
    lines = _spokes(rings[0]) if is_round_section and not outline.holes else []
    corners = np.concatenate(rings)
    bounds = np.reshape(region.bounds, (2, 2))
    cut_axes = () if is_round_section else (0, 1)
    for axis in cut_axes:
        cuts = graded(bounds[0, axis], bounds[1, axis], marks[axis], largest, growth)[1:-1]
        # A cut that grazes a corner would leave a sliver.
        cuts = cuts[np.abs(corners[:, axis] - cuts[:, None]).min(axis=1) > min(wall / 5, largest / 20)]
        # Shear turns a sharp corner within one wall, so that gets elements of its own, as a rounded one has.
        if len(corners) <= MAX_SHARP_CORNERS:
            cuts = np.concatenate([cuts, np.unique(corners[:, axis])[1:-1]])
        for place in cuts:
            ends = bounds + np.array([[-1.0], [1.0]])
            ends[:, axis] = place
            lines.append(shapely.LineString(ends))
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all([region.boundary, *lines], grid_size=1e-7)]))
    cells = cells[shapely.contains(region, shapely.point_on_surface(cells))]
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(cells))
    points = shapely.get_coordinates(shapely.orient_polygons(triangles)).reshape(-1, 4, 2)[:, :3]
    unique, numbers = np.unique(points.reshape(-1, 2), axis=0, return_inverse=True)
    return unique, numbers.reshape(-1, 3)


def _corners(loop: Loop, size: float, sides: int) -> Array:
    """Arcs become flats with the same area under them. A large circle gets `sides`."""
    circle = as_circle(loop)
    if circle is not None:
        centre, radius = circle
        count = sides if radius > size / 4 else 8
        step = math.tau / count
        points = centre + radius * math.sqrt(step / math.sin(step)) * np.exp(1j * step * np.arange(count))
        return np.column_stack([points.real, points.imag])
    corners = []
    for edge in edges(loop):
        if not edge.sweep:
            corners.append(np.array([edge.start]))
            continue
        count = max(2, math.ceil(abs(edge.sweep) / math.radians(15 if edge.radius > size / 4 else 45) - 1e-6))
        step = edge.sweep / count
        area_ratio = edge.sweep / math.sin(step)
        scale = np.array([1.0] + [area_ratio / (1 + math.sqrt(1 + (count - 2) * area_ratio))] * (count - 1))
        corners.append(edge.centre + (edge.start - edge.centre) * scale * np.exp(1j * step * np.arange(count)))
    points = np.concatenate(corners)
    return np.column_stack([points.real, points.imag])


def _spokes(ring: Array) -> list[shapely.LineString]:
    """Radial cuts and an inner ring, for a solid round bar."""
    centre = ring.mean(axis=0)
    inner = centre + 0.6 * (ring[::4] - centre)
    spokes = [shapely.LineString([centre, near, far]) for near, far in zip(inner, ring[::4], strict=True)]
    return [*spokes, shapely.LineString([*inner, inner[0]])]
