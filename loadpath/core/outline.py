"""Plane regions bounded by lines and arcs: the shape of a cross-section or of a plate."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from loadpath.core.errors import BuildError
from loadpath.core.vectors import Array

# Each vertex is (x, y, sweep): the edge to the next vertex is an arc of `sweep` radians,
# anticlockwise if positive, or a line if zero.
Loop: TypeAlias = tuple[tuple[float, float, float], ...]


class Edge(NamedTuple):
    """One line or arc. Points in the plane are complex numbers."""

    start: complex
    end: complex
    sweep: float

    @property
    def centre(self) -> complex:
        return (self.start + self.end) / 2 + 1j * (self.end - self.start) / (2 * math.tan(self.sweep / 2))

    @property
    def radius(self) -> float:
        return abs(self.end - self.start) / (2 * math.sin(abs(self.sweep) / 2))

    @property
    def length(self) -> float:
        return self.radius * abs(self.sweep) if self.sweep else abs(self.end - self.start)

    def point(self, fraction: float) -> complex:
        if not self.sweep:
            return self.start + fraction * (self.end - self.start)
        turn = fraction * self.sweep
        return self.centre + (self.start - self.centre) * complex(math.cos(turn), math.sin(turn))


@dataclass(frozen=True)
class Outline:
    """One connected region. Loops are stored with the material on their left."""

    outer: Loop
    holes: tuple[Loop, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "outer", _wound(self.outer, +1))
        object.__setattr__(self, "holes", tuple(_wound(hole, -1) for hole in self.holes))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(self.loops)

    @property
    def loops(self) -> tuple[Loop, ...]:
        return (self.outer, *self.holes)

    @cached_property
    def polygons(self) -> list[tuple[Array, NDArray[np.bool_]]]:
        """Each loop as `polygon` gives it."""
        return [polygon(loop, self.size) for loop in self.loops]

    @cached_property
    def _areas_and_moments(self) -> list[tuple[float, complex]]:
        return [_area_and_moment(loop) for loop in self.loops]

    @cached_property
    def area(self) -> float:
        return sum(area for area, _ in self._areas_and_moments)

    @cached_property
    def centroid(self) -> tuple[float, float]:
        centre = sum(moment for _, moment in self._areas_and_moments) / self.area
        return centre.real, centre.imag

    @cached_property
    def second_moments(self) -> tuple[float, float, float]:
        """Ixx, Iyy and Ixy about the centroid."""
        sums = np.zeros(3)
        for points, _ in self.polygons:
            corners = points - self.centroid
            (x, y) = corners.T
            (u, v) = np.concatenate([corners[1:], corners[:1]]).T
            terms = np.array([y * y + y * v + v * v, x * x + x * u + u * u, x * y + (x * v + u * y) / 2 + u * v])
            sums += terms @ (x * v - u * y) / 12
        ixx, iyy, ixy = sums.tolist()
        return ixx, iyy, ixy

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """Least x, least y, greatest x, greatest y."""
        return -self.reach(-1, 0), -self.reach(0, -1), self.reach(1, 0), self.reach(0, 1)

    @cached_property
    def size(self) -> float:
        left, bottom, right, top = self.bounds
        return max(right - left, top - bottom)

    def reach(self, x: float, y: float) -> float:
        """The greatest dot product of (x, y) with a point of the region."""
        towards = complex(x, y)
        reach = max([px * x + py * y for px, py, _ in self.outer])
        for centre, spoke, sweep in self._bulges if towards else ():
            if cmath.phase(towards / spoke) % math.tau < sweep:
                reach = max(reach, (centre * towards.conjugate()).real + abs(spoke * towards))
        return reach

    @cached_property
    def _bulges(self) -> list[tuple[complex, complex, float]]:
        """Centre, first spoke and sweep of each convex arc."""
        return [(edge.centre, edge.start - edge.centre, edge.sweep) for edge in edges(self.outer) if edge.sweep > 0]

    def moved(self, dx: float, dy: float) -> Outline:
        outer, *holes = (tuple((x + dx, y + dy, sweep) for x, y, sweep in loop) for loop in self.loops)
        return Outline(outer, tuple(holes))

    def centred(self) -> Outline:
        """The same region with its centroid at the origin."""
        x, y = self.centroid
        return self if math.hypot(x, y) < 1e-12 * self.size else self.moved(-x, -y)


def edges(loop: Loop) -> Iterator[Edge]:
    for (x, y, sweep), (next_x, next_y, _) in zip(loop, loop[1:] + loop[:1], strict=True):
        yield Edge(complex(x, y), complex(next_x, next_y), sweep)


def circle(diameter: float, x: float = 0.0, y: float = 0.0) -> Loop:
    return ((x + diameter / 2, y, math.pi), (x - diameter / 2, y, math.pi))


def as_circle(loop: Loop) -> tuple[complex, float] | None:
    """Centre and radius, if the loop is one whole circle."""
    if not all(sweep for _, _, sweep in loop):
        return None
    arcs = list(edges(loop))
    if all(abs(arc.centre - arcs[0].centre) < 1e-6 * arc.radius for arc in arcs):
        return arcs[0].centre, arcs[0].radius
    return None


def rectangle(width: float, depth: float, radius: float = 0.0) -> Loop:
    x = width / 2
    y = depth / 2
    return rounded([(x, -y, radius), (x, y, radius), (-x, y, radius), (-x, -y, radius)])


def rounded(corners: Sequence[tuple[float, float, float]]) -> Loop:
    """A polygon whose corners (x, y, radius) are filleted."""
    points = [complex(x, y) for x, y, _ in corners]
    sides = [after - point for point, after in zip(points, points[1:] + points[:1], strict=True)]
    turns = [cmath.phase(side / sides[i - 1]) for i, side in enumerate(sides)]
    setbacks = [radius * math.tan(abs(turn) / 2) for (_, _, radius), turn in zip(corners, turns, strict=True)]
    vertices = []
    for i, (point, side, setback) in enumerate(zip(points, sides, setbacks, strict=True)):
        straight = abs(side) - setback - setbacks[(i + 1) % len(points)]
        if straight < -1e-9 * abs(side):
            raise BuildError("its corner radii do not fit on its sides.")
        if setback > 0:
            vertices.append((point - setback * sides[i - 1] / abs(sides[i - 1]), turns[i]))
        if straight > 1e-9 * abs(side):
            vertices.append((point + setback * side / abs(side), 0.0))
    return tuple((point.real, point.imag, sweep) for point, sweep in vertices)


def polygon(loop: Loop, size: float) -> tuple[Array, NDArray[np.bool_]]:
    """Corners (n, 2) of a polygon with the loop's exact area, and which of its sides stand for arcs.

    `size` is the whole section's: arcs that are small beside it get fewer sides.
    """
    whole = as_circle(loop)
    if whole:
        centre, radius = whole
        count = 4 * _side_count(math.pi / 2, radius, size)
        step = math.copysign(math.tau / count, loop[0][2])
        points = centre + radius * math.sqrt(step / math.sin(step)) * np.exp(1j * step * np.arange(count))
        return np.column_stack([points.real, points.imag]), np.ones(count, dtype=bool)
    pieces = [_arc_corners(edge, size) if edge.sweep else [edge.start] for edge in edges(loop)]
    curved = [sweep != 0 for (_, _, sweep), piece in zip(loop, pieces, strict=True) for _ in piece]
    return np.array([point for piece in pieces for point in piece]).view(float).reshape(-1, 2), np.array(curved)


def _side_count(sweep: float, radius: float, size: float) -> int:
    degrees = min(15.0, max(6.0, 6.0 * math.sqrt(size / (2 * radius))))
    return max(2, math.ceil(math.degrees(abs(sweep)) / degrees - 1e-6))


def _arc_corners(arc: Edge, size: float) -> list[complex]:
    count = _side_count(arc.sweep, arc.radius, size)
    step = arc.sweep / count
    # The ends stay put; the corners between them move out until the sector's area is exact.
    wanted = arc.sweep / math.sin(step)
    centre = arc.centre
    scale = wanted / (1 + math.sqrt(1 + (count - 2) * wanted))
    spoke = arc.start - centre
    return [arc.start, *[centre + spoke * cmath.rect(scale, step * i) for i in range(1, count)]]


def _area_and_moment(loop: Loop) -> tuple[float, complex]:
    area = 0.0
    moment = 0j
    for (x, y, sweep), (next_x, next_y, _) in zip(loop, loop[1:] + loop[:1], strict=True):
        triangle = (x * next_y - y * next_x) / 2
        middle = complex(x + next_x, y + next_y) / 2
        area += triangle
        moment += triangle * middle * (2 / 3)
        if sweep:
            chord = complex(next_x - x, next_y - y)
            segment = (abs(chord) / (2 * math.sin(sweep / 2))) ** 2 * (sweep - math.sin(sweep)) / 2
            area += segment
            moment += segment * middle + 1j * chord * (segment / (2 * math.tan(sweep / 2)) - abs(chord) ** 2 / 12)
    return area, moment


def _wound(loop: Loop, sense: int) -> Loop:
    if _area_and_moment(loop)[0] * sense > 0:
        return loop
    return tuple((x, y, -loop[i - 1][2]) for i, (x, y, _) in reversed(list(enumerate(loop))))
