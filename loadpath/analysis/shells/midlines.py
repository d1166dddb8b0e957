"""A thin-walled section as the centre lines of its walls. Points of a section are complex numbers x + iy, in mm."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from loadpath.core.outline import Edge, Outline, as_circle, edges, polygon, rectangle
from loadpath.core.vectors import Array, Indices
from loadpath.stock.families import I_SECTIONS, Family
from loadpath.stock.profiles import Profile

Points = NDArray[np.complex128]

MIN_SLENDERNESS = 3.0  # a wall's breadth over its thickness, below which it is a block and no shell
MAX_AREA_ERROR = 0.2  # by which the walls may miss the section's area, if they are to stand for it
_CHANNELS = (Family.U, Family.UPE, Family.UPN)


class WallLine(NamedTuple):
    """A straight or curved wall of one thickness. Walls join only at their ends."""

    edge: Edge
    thickness: float


class Ring(NamedTuple):
    """Walls that are divided into straight strips.

    Attributes:
        points: (m,): the strips' ends.
        strips: (n, 2): each strip's two points.
        thickness: (n,): of each strip.
        wall: (n,): the wall that each strip is of.
        fractions: (n, 2): how far along that wall the strip starts and ends.
    """

    points: Points
    strips: Indices
    thickness: Array
    wall: Indices
    fractions: Array

    @property
    def lengths(self) -> Array:
        return np.abs(self.points[self.strips[:, 1]] - self.points[self.strips[:, 0]])

    @property
    def tangents(self) -> Points:
        return np.asarray((self.points[self.strips[:, 1]] - self.points[self.strips[:, 0]]) / self.lengths)


@lru_cache(maxsize=1024)
def midline_of(profile: Profile) -> tuple[WallLine, ...] | None:
    """The walls of a tube, an I, a channel, an angle or a thin flat. None for any other section.

    A tube's walls run anticlockwise, each from the end of the last.
    """
    outline = profile.outline
    if outline.holes:
        walls = _tube(outline)
    elif profile.family in (*I_SECTIONS, *_CHANNELS):
        walls = _flanged(outline, is_channel=profile.family in _CHANNELS)
    elif profile.family is Family.L:
        walls = _angle(outline)
    else:
        walls = _flat(outline)
    if not walls or outline.size < MIN_SLENDERNESS * min(wall.thickness for wall in walls):
        return None
    area = sum(wall.edge.length * wall.thickness for wall in walls)
    return tuple(walls) if abs(area / outline.area - 1) < MAX_AREA_ERROR else None


def divided(walls: Sequence[WallLine], fractions: Sequence[Sequence[float] | Array]) -> Ring:
    """Divide each wall at its own fractions, which run from 0 to 1."""
    numbers: dict[tuple[float, float], int] = {}
    points: list[complex] = []
    strips = []
    for index, (wall, cuts) in enumerate(zip(walls, fractions, strict=True)):
        on_wall = []
        for fraction in cuts:
            point = wall.edge.point(float(fraction))
            # The odd shift keeps round coordinates away from the boundary between two keys.
            key = round(point.real + 1.23e-5, 4), round(point.imag + 1.23e-5, 4)
            if key not in numbers:
                numbers[key] = len(points)
                points.append(point)
            on_wall.append(numbers[key])
        for (first, second), (low, high) in zip(itertools.pairwise(on_wall), itertools.pairwise(cuts), strict=True):
            strips.append((first, second, index, wall.thickness, low, high))
    table = np.array(strips)
    return Ring(np.array(points), table[:, :2].astype(np.intp), table[:, 3], table[:, 2].astype(np.intp), table[:, 4:])


def _tube(outline: Outline) -> list[WallLine]:
    if len(outline.holes) > 1:
        return []
    outer = as_circle(outline.outer)
    bore = as_circle(outline.holes[0])
    if outer and bore:
        if abs(outer[0] - bore[0]) > 1e-6 * outline.size:
            return []
        radius = (outer[1] + bore[1]) / 2
        quarters = [outer[0] + radius * 1j**turn for turn in range(5)]
        return [WallLine(Edge(*ends, math.pi / 2), outer[1] - bore[1]) for ends in itertools.pairwise(quarters)]

    left, bottom, right, top = outline.bounds
    radius = max((edge.radius for edge in edges(outline.outer) if edge.sweep), default=0.0)
    box_area = (right - left) * (top - bottom) - (4 - math.pi) * radius**2
    side = _metal_along(outline, complex(left, 0), complex(right, 0)) / 2
    flange = _metal_along(outline, complex(0, bottom), complex(0, top)) / 2
    if abs(Outline(outline.outer).area / box_area - 1) > 1e-3 or not math.isclose(side, flange, rel_tol=0.02):
        return []
    # A corner that is hardly rounded would only give slivers.
    mean_radius = radius - side / 2 if radius > 0.75 * side else 0.0
    loop = rectangle(right - left - side, top - bottom - side, mean_radius)
    return [WallLine(edge, side) for edge in edges(loop) if edge.length > 1e-6]


def _flanged(outline: Outline, is_channel: bool) -> list[WallLine]:
    left, bottom, right, top = outline.bounds
    web = _metal_along(outline, complex(left, 0), complex(right, 0))
    web_x = left + web / 2 if is_channel else 0.0
    outstand_x = web_x + web / 2 + 0.6 * (right - web_x - web / 2)
    flange = _metal_along(outline, complex(outstand_x, bottom), complex(outstand_x, top)) / 2
    fillet = _root_radius(outline)
    level = top - flange / 2
    # The web is held by the flange's own thickness, and by the root fillets.
    root = min(flange / 2 + fillet / 2, level / 2)
    root_thickness = web + fillet / (4 if is_channel else 2)
    walls = [_straight(complex(web_x, root - level), complex(web_x, level - root), web)]
    for side in (-1, 1):
        junction = complex(web_x, side * level)
        walls.append(_straight(complex(web_x, side * (level - root)), junction, root_thickness))
        tips = (right,) if is_channel else (left, right)
        walls += [_straight(junction, complex(tip, side * level), flange) for tip in tips]
    return walls


def _angle(outline: Outline) -> list[WallLine]:
    left, bottom, right, top = outline.bounds
    middle = left + 0.6 * (right - left)
    thickness = _metal_along(outline, complex(middle, bottom), complex(middle, top))
    heel = complex(left + thickness / 2, bottom + thickness / 2)
    return [_straight(complex(heel.real, top), heel, thickness), _straight(heel, complex(right, heel.imag), thickness)]


def _flat(outline: Outline) -> list[WallLine]:
    left, bottom, right, top = outline.bounds
    width = right - left
    depth = top - bottom
    if abs(outline.area / (width * depth) - 1) > 0.02:
        return []
    if width >= depth:
        return [_straight(complex(left, 0), complex(right, 0), depth)]
    return [_straight(complex(0, bottom), complex(0, top), width)]


def _straight(start: complex, end: complex, thickness: float) -> WallLine:
    return WallLine(Edge(start, end, 0.0), thickness)


def _root_radius(outline: Outline) -> float:
    return max((edge.radius for edge in edges(outline.outer) if edge.sweep < 0), default=0.0)


def _metal_along(outline: Outline, start: complex, end: complex) -> float:
    """The length of a line that lies in the section's metal."""
    outer, *holes = (polygon(loop, outline.size)[0] for loop in outline.loops)
    line = shapely.LineString([(start.real, start.imag), (end.real, end.imag)])
    return float(shapely.Polygon(outer, holes).intersection(line).length)
