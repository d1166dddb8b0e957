"""Curves as lines and arcs, and outlines as polygons."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterable

import shapely

from loadpath.core.outline import Edge, Loop, Outline, edges

CURVE_TOLERANCE = 2e-5  # of a curve's length: how far the arcs that stand for it may stray


def fitted_arcs(at: Callable[[float], complex], first: float, last: float, length: float) -> list[Edge]:
    """The curve `at` between two parameters: lines and circles exactly, others as arcs that follow closely."""
    tolerance = CURVE_TOLERANCE * length

    def fitted(first: float, last: float, depth: int) -> list[Edge]:
        start = at(first)
        middle = at((first + last) / 2)
        end = at(last)
        if min(abs(end - start), abs(middle - start), abs(end - middle)) > tolerance / 4:
            sweep = 2 * cmath.phase((end - middle) / (middle - start))
            arc = Edge(start, end, sweep if abs(sweep) > 1e-6 else 0.0)
            deviations = (_distance(arc, at(first + (last - first) * share)) for share in (0.13, 0.3, 0.7, 0.87))
            if depth >= 10 or (abs(sweep) < math.pi + 1e-6 and max(deviations) < tolerance):
                return [arc]
        elif depth >= 10 or abs(middle - start) + abs(end - middle) <= tolerance:
            return [Edge(start, end, 0.0)] if end != start else []
        return fitted(first, (first + last) / 2, depth + 1) + fitted((first + last) / 2, last, depth + 1)

    return fitted(first, last, 0)


def reversed_edges(chain: list[Edge]) -> list[Edge]:
    """The same chain of edges, run the other way."""
    return [Edge(edge.end, edge.start, -edge.sweep) for edge in reversed(chain)]


def loop_of(chain: Iterable[Edge]) -> Loop:
    """A chain of edges as a loop, without vertices that only split a straight side, and from a fixed first vertex."""
    loop = tuple((round(edge.start.real, 9), round(edge.start.imag, 9), _rounded_sweep(edge.sweep)) for edge in chain)
    sides = [side for side in edges(loop) if abs(side.end - side.start) > 1e-7]
    kept = [
        (side.start.real, side.start.imag, side.sweep)
        for before, side in zip(sides[-1:] + sides[:-1], sides, strict=True)
        if side.sweep or before.sweep or abs(cmath.phase((side.end - side.start) / (before.end - before.start))) > 1e-7
    ]
    first = kept.index(max(kept)) if kept else 0
    return tuple(kept[first:] + kept[:first])


def _rounded_sweep(sweep: float) -> float:
    """A sweep without its round-off, so that equal slices are one outline."""
    return round(sweep / math.pi, 10) * math.pi


def points_along(edge: Edge) -> list[tuple[float, float]]:
    """Points from an edge's start to its end. An arc is followed in steps of at most five degrees."""
    count = max(1, math.ceil(abs(edge.sweep) / math.radians(5)))
    points = [edge.start, *(edge.point(i / count) for i in range(1, count)), edge.end]
    return [(point.real, point.imag) for point in points]


def ring_of(loop: Loop) -> list[tuple[float, float]]:
    """The corners of a polygon that follows a loop."""
    return [point for edge in edges(loop) for point in points_along(edge)[:-1]]


def polygon_of(outline: Outline) -> shapely.Geometry:
    """An outline as a Shapely polygon."""
    return shapely.make_valid(shapely.Polygon(ring_of(outline.outer), [ring_of(hole) for hole in outline.holes]))


def _distance(edge: Edge, point: complex) -> float:
    if edge.sweep:
        return abs(abs(point - edge.centre) - edge.radius)
    return abs(((point - edge.start) / (edge.end - edge.start)).imag) * edge.length
