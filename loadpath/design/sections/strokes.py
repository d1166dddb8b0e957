"""The outline of a polyline that is drawn with a width, as a wall often is."""

from __future__ import annotations

import cmath
import itertools
from collections.abc import Sequence
from typing import NamedTuple

from loadpath.core.errors import InputError
from loadpath.core.outline import Edge

SAME_POINT = 2e-3  # mm


class Stroke(NamedTuple):
    """One segment's centre line, and its width at each end."""

    edge: Edge
    start_width: float
    end_width: float

    @property
    def width(self) -> float:
        return max(self.start_width, self.end_width)


def stroked(strokes: Sequence[Stroke]) -> list[Edge]:
    """The borders of what the strokes cover. Corners are mitred and ends square, as CAD programs draw them."""
    borders = []
    for is_wide, group in itertools.groupby(strokes, key=lambda stroke: stroke.width > 0):
        run = list(group)
        borders += _borders(run) if is_wide else [stroke.edge for stroke in run]
    return borders


def _borders(run: list[Stroke]) -> list[Edge]:
    is_closed = abs(run[0].edge.start - run[-1].edge.end) < SAME_POINT
    left, right = (_joined([_offset(stroke, side) for stroke in run], is_closed) for side in (1, -1))
    caps = [] if is_closed else [Edge(left[0].start, right[0].start, 0.0), Edge(left[-1].end, right[-1].end, 0.0)]
    return [edge for edge in left + right + caps if abs(edge.end - edge.start) > SAME_POINT]


def _offset(stroke: Stroke, side: int) -> Edge:
    """The edge of a stroke on its left (1) or its right (-1)."""
    edge = stroke.edge
    if edge.sweep and (abs(stroke.start_width - stroke.end_width) > SAME_POINT):
        raise InputError("a polyline's width tapers along an arc. Draw the faces of that wall as lines and arcs.")
    if edge.sweep and side * edge.sweep > 0 and stroke.width / 2 > edge.radius + SAME_POINT:
        raise InputError("a polyline is too wide for its own bend. Draw the faces of that wall as lines and arcs.")
    normal = side * 1j * (edge.end - edge.start) / abs(edge.end - edge.start)
    half_sweep = cmath.rect(1, edge.sweep / 2)
    start = edge.start + normal / half_sweep * stroke.start_width / 2
    return Edge(start, edge.end + normal * half_sweep * stroke.end_width / 2, edge.sweep)


def _joined(edges: list[Edge], is_closed: bool) -> list[Edge]:
    """Lines are carried on to where they meet. Anything else that does not meet is bridged."""
    edges = list(edges)
    bridges = {}
    for i in range(0 if is_closed else 1, len(edges)):
        before = edges[i - 1]
        after = edges[i]
        corner = before.end if abs(before.end - after.start) < SAME_POINT else _intersection(before, after)
        if corner is None:
            bridges[i] = [Edge(before.end, after.start, 0.0)]
        else:
            edges[i - 1] = before._replace(end=corner)
            edges[i] = edges[i]._replace(start=corner)
    joined = []
    for i, edge in enumerate(edges):
        joined += bridges.get(i, [])
        joined.append(edge)
    return joined


def _intersection(before: Edge, after: Edge) -> complex | None:
    """Where two lines would meet, or None for arcs and for lines that are parallel."""
    first = before.end - before.start
    second = after.end - after.start
    if before.sweep or after.sweep or abs((first.conjugate() * second).imag) <= 1e-3 * abs(first * second):
        return None
    return before.start + first * ((after.start - before.start) / second).imag / (first / second).imag
