"""Dimensions and leaders that were exploded into plain lines, known by their arrowheads."""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Sequence

import shapely

from loadpath.core.outline import Edge
from loadpath.design.sections.drawing import Arrow, Drawing
from loadpath.design.sections.loops import lines_of, meetings_of, snapped

HEAD_ANGLES = (math.radians(8), math.radians(32))
MAX_HEAD_LENGTH = 0.15  # of the drawing's size
ARROW_TOLERANCE = 0.05  # of an arrowhead's length
MAX_MEETING = 12  # lines at one point that are searched for an arrowhead


def without_dimensions(drawing: Drawing) -> tuple[list[Edge], list[Arrow]]:
    """The edges that are no arrowhead, dimension line, leader or extension line; and the arrowheads."""
    if not drawing.edges:
        return [], []
    edges = snapped(drawing.edges)
    index = _EdgeIndex(edges)
    arrows = []
    dropped: set[Edge] = set()
    for arrow in drawing.arrows:
        if arrow.length < index.longest:
            arrows.append(arrow)
            dropped.update(index.shafts(arrow))
    for arrow, sides in index.drawn_heads():
        shafts = [edge for edge in index.shafts(arrow) if _ends_near(edge, arrow, 1 + ARROW_TOLERANCE)]
        if shafts:
            arrows.append(arrow)
            dropped.update(sides, shafts)
    for arrow, tick in index.ticks():
        arrows.append(arrow)
        dropped.add(tick)
    remaining = [edge for edge in edges if edge not in dropped]
    meetings = meetings_of(remaining)
    for arrow in arrows:
        for edge in index.through(arrow.tip, ARROW_TOLERANCE * arrow.length):
            ends = (edge.start, edge.end)
            has_free_end = any(len(meetings.get(end, ())) == 1 and _is_near(end, arrow, 3) for end in ends)
            if has_free_end and not edge.sweep:
                dropped.add(edge)
    return [edge for edge in remaining if edge not in dropped], arrows


def arrow_of(corners: Sequence[complex]) -> Arrow | None:
    """The arrowhead, if the corners are those of a slender, symmetrical triangle."""
    if len(corners) != 3:
        return None
    for tip, first, second in itertools.permutations(corners):
        if arrow := _head(tip, first, second):
            return arrow
    return None


def _head(tip: complex, first: complex, second: complex) -> Arrow | None:
    ratio = (first - tip) / (second - tip)
    if abs(abs(ratio) - 1) < 0.02 and HEAD_ANGLES[0] < abs(cmath.phase(ratio)) < HEAD_ANGLES[1]:
        return Arrow(tip, (first + second) / 2)
    return None


def _is_near(point: complex, arrow: Arrow, lengths: float) -> bool:
    return abs(point - arrow.tip) < lengths * arrow.length


def _ends_near(edge: Edge, arrow: Arrow, lengths: float) -> bool:
    return _is_near(edge.start, arrow, lengths) or _is_near(edge.end, arrow, lengths)


def _sine(edge: Edge, direction: complex) -> float:
    return abs(math.sin(cmath.phase((edge.end - edge.start) / direction)))


class _EdgeIndex:
    """A drawing's edges, to be looked up by place. `longest` is the length that an arrowhead must be under."""

    def __init__(self, edges: list[Edge]) -> None:
        self.edges = edges
        self.meetings = meetings_of(edges)
        lines = lines_of(edges)
        self.tree = shapely.STRtree(lines)
        left, bottom, right, top = shapely.total_bounds(lines) if lines else (0, 0, 0, 0)
        self.longest = MAX_HEAD_LENGTH * max(right - left, top - bottom)

    def through(self, point: complex, reach: float) -> list[Edge]:
        """The edges that pass within `reach` of a point."""
        return [self.edges[i] for i in self.tree.query(shapely.Point(point.real, point.imag), "dwithin", reach)]

    def shafts(self, arrow: Arrow) -> list[Edge]:
        """The lines that run along an arrowhead's axis, or the arc of an angle's dimension."""
        near = self.through(arrow.tail, ARROW_TOLERANCE * arrow.length)
        straight = [edge for edge in near if not edge.sweep and _sine(edge, arrow.tip - arrow.tail) < 0.02]
        return straight + [edge for edge in near if edge.sweep and self._has_free_end(edge, arrow)]

    def drawn_heads(self) -> list[tuple[Arrow, list[Edge]]]:
        """Open or closed heads, each with its own lines."""
        heads = []
        for tip, meeting in self.meetings.items():
            short = [edge for edge in meeting[:MAX_MEETING] if not edge.sweep and edge.length < self.longest]
            for pair in itertools.combinations(short, 2):
                first, second = (edge.end if edge.start == tip else edge.start for edge in pair)
                if arrow := _head(tip, first, second):
                    base = [edge for edge in self.meetings[first] if second in (edge.start, edge.end)]
                    heads.append((arrow, [*pair, *base]))
        return heads

    def ticks(self) -> list[tuple[Arrow, Edge]]:
        """Short strokes at 45 degrees, centred where a dimension line meets its extension line."""
        ticks = []
        for edge in self.edges:
            is_joined = len(self.meetings[edge.start]) > 1 or len(self.meetings[edge.end]) > 1
            if edge.sweep or edge.length > self.longest or is_joined:
                continue
            middle = edge.point(0.5)
            others = [other for other in self.through(middle, ARROW_TOLERANCE * edge.length) if not other.sweep]
            if sum(abs(_sine(other, edge.end - edge.start) - math.sqrt(0.5)) < 0.02 for other in others) >= 2:
                ticks.append((Arrow(middle, edge.start), edge))
        return ticks

    def _has_free_end(self, edge: Edge, arrow: Arrow) -> bool:
        return any(
            len(self.meetings[end]) == 1 and _is_near(end, arrow, 1 + ARROW_TOLERANCE) for end in (edge.start, edge.end)
        )
