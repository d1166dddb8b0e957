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
    """One line or arc of a loop. Points in the plane are complex numbers x + iy, in mm.

    Attributes:
        start: Where it starts.
        end: Where it ends.
        sweep: The angle of the arc in radians, anticlockwise if positive. Zero for a line.

    Example:
        >>> from loadpath.outline import Edge
        >>> import math
        >>> arc = Edge(10 + 0j, 10j, math.pi / 2)
        >>> round(arc.radius, 6), round(arc.length, 2)
        (10.0, 15.71)
        >>> round(arc.point(0.5).real, 2)
        7.07
    """

    start: complex
    end: complex
    sweep: float

    @property
    def centre(self) -> complex:
        """The centre of an arc. A line has none."""
        return (self.start + self.end) / 2 + 1j * (self.end - self.start) / (2 * math.tan(self.sweep / 2))

    @property
    def radius(self) -> float:
        """The radius of an arc, in mm. A line has none."""
        return abs(self.end - self.start) / (2 * math.sin(abs(self.sweep) / 2))

    @property
    def length(self) -> float:
        """The length along the line or arc, in mm."""
        return self.radius * abs(self.sweep) if self.sweep else abs(self.end - self.start)

    def point(self, fraction: float) -> complex:
        """A point on the edge.

        Args:
            fraction: How far along it, from 0 at its start to 1 at its end.

        Returns:
            The point, as x + iy.
        """
        if not self.sweep:
            return self.start + fraction * (self.end - self.start)
        angle = fraction * self.sweep
        return self.centre + (self.start - self.centre) * complex(math.cos(angle), math.sin(angle))


@dataclass(frozen=True)
class Outline:
    """One connected plane region, such as a cross-section or a plate. Lengths are in mm.

    A loop is a tuple of vertices (x, y, sweep). The edge to the next vertex is an arc of `sweep` radians,
    anticlockwise if positive, or a line if zero. Loops may be given in either direction, and are stored with the
    material on their left.

    Attributes:
        outer: The loop that bounds the region.
        holes: The loops of its holes.

    Example:
        >>> from loadpath.outline import Outline, circle, rectangle
        >>> plate = Outline(rectangle(100, 60), holes=(circle(20),))
        >>> round(plate.area, 1)
        5685.8
        >>> plate.bounds
        (-50.0, -30.0, 50.0, 30.0)
        >>> round(Outline(rectangle(100, 60)).second_moments[0])  # b d^3 / 12
        1800000
    """

    outer: Loop
    holes: tuple[Loop, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "outer", _oriented(self.outer, +1))
        object.__setattr__(self, "holes", tuple(_oriented(hole, -1) for hole in self.holes))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(self.loops)

    @property
    def loops(self) -> tuple[Loop, ...]:
        """The outer loop, then the holes."""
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
        """The exact area, in mm^2."""
        return sum(area for area, _ in self._areas_and_moments)

    @cached_property
    def centroid(self) -> tuple[float, float]:
        """The exact centroid (x, y), in mm."""
        centre = sum(moment for _, moment in self._areas_and_moments) / self.area
        return centre.real, centre.imag

    @cached_property
    def second_moments(self) -> tuple[float, float, float]:
        """Ixx, Iyy and Ixy about the centroid, in mm^4. Arcs are taken as `polygon` gives them."""
        sums = np.zeros(3)
        for points, _ in self.polygons:
            corners = points - self.centroid
            x, y = corners.T
            u, v = np.concatenate([corners[1:], corners[:1]]).T  # the next corner
            terms = np.array([y * y + y * v + v * v, x * x + x * u + u * u, x * y + (x * v + u * y) / 2 + u * v])
            sums += terms @ (x * v - u * y) / 12
        ixx, iyy, ixy = sums.tolist()
        return ixx, iyy, ixy

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """The bounding box in mm: least x, least y, greatest x, greatest y."""
        return -self.reach(-1, 0), -self.reach(0, -1), self.reach(1, 0), self.reach(0, 1)

    @cached_property
    def size(self) -> float:
        """The longer side of the bounding box, in mm."""
        left, bottom, right, top = self.bounds
        return max(right - left, top - bottom)

    def reach(self, x: float, y: float) -> float:
        """How far the region extends in a direction.

        Args:
            x: The direction's x component.
            y: Its y component.

        Returns:
            The greatest dot product of (x, y) with a point of the region: a distance in mm for a unit vector.

        Example:
            >>> from loadpath.outline import Outline, rectangle
            >>> Outline(rectangle(100, 60)).reach(0, 1)
            30.0
        """
        towards = complex(x, y)
        reach = max([px * x + py * y for px, py, _ in self.outer])
        if not towards:
            return reach
        for centre, start_radius, sweep in self._convex_arcs:
            # An arc reaches past its ends only if its outward normal passes through the direction.
            if cmath.phase(towards / start_radius) % math.tau < sweep:
                reach = max(reach, (centre * towards.conjugate()).real + abs(start_radius * towards))
        return reach

    @cached_property
    def _convex_arcs(self) -> list[tuple[complex, complex, float]]:
        """Each convex arc's centre, radius vector to its start, and sweep."""
        return [(edge.centre, edge.start - edge.centre, edge.sweep) for edge in edges(self.outer) if edge.sweep > 0]

    def moved(self, dx: float, dy: float) -> Outline:
        """Translate the region.

        Args:
            dx: The shift along x, in mm.
            dy: The shift along y, in mm.

        Returns:
            A new outline.

        Example:
            >>> from loadpath.outline import Outline, rectangle
            >>> Outline(rectangle(100, 60)).moved(60, 40).bounds
            (10.0, 10.0, 110.0, 70.0)
        """
        outer, *holes = (tuple((x + dx, y + dy, sweep) for x, y, sweep in loop) for loop in self.loops)
        return Outline(outer, tuple(holes))

    def centred(self) -> Outline:
        """Translate the region so that its centroid is at the origin.

        Returns:
            A new outline, or this one if it is centred already.

        Example:
            >>> from loadpath.outline import Outline, rectangle
            >>> round(Outline(rectangle(100, 60)).moved(50, 30).centred().reach(1, 0), 6)
            50.0
        """
        x, y = self.centroid
        return self if math.hypot(x, y) < 1e-12 * self.size else self.moved(-x, -y)


def edges(loop: Loop) -> Iterator[Edge]:
    """The lines and arcs of a loop, in order.

    Args:
        loop: Vertices (x, y, sweep).

    Yields:
        The edge from each vertex to the next, the last one closing the loop.

    Example:
        >>> from loadpath.outline import edges, rectangle
        >>> [edge.length for edge in edges(rectangle(100, 60))]
        [60.0, 100.0, 60.0, 100.0]
    """
    for (x, y, sweep), (next_x, next_y, _) in zip(loop, loop[1:] + loop[:1], strict=True):
        yield Edge(complex(x, y), complex(next_x, next_y), sweep)


def circle(diameter: float, x: float = 0.0, y: float = 0.0) -> Loop:
    """A circular loop.

    Args:
        diameter: In mm.
        x: The centre's x, in mm.
        y: The centre's y, in mm.

    Returns:
        A loop of two half circles.

    Example:
        >>> from loadpath.outline import Outline, circle
        >>> tube = Outline(circle(40), holes=(circle(34),))
        >>> round(tube.area, 1)
        348.7
    """
    return ((x + diameter / 2, y, math.pi), (x - diameter / 2, y, math.pi))


def as_circle(loop: Loop) -> tuple[complex, float] | None:
    """Recognise a loop that is one whole circle.

    Args:
        loop: Vertices (x, y, sweep).

    Returns:
        Its centre, as x + iy, and its radius in mm. None for any other shape.

    Example:
        >>> from loadpath.outline import as_circle, circle
        >>> centre, radius = as_circle(circle(20, x=35))
        >>> round(centre.real, 6), round(radius, 6)
        (35.0, 10.0)
    """
    if not all(sweep for _, _, sweep in loop):
        return None
    arcs = list(edges(loop))
    if all(abs(arc.centre - arcs[0].centre) < 1e-6 * arc.radius for arc in arcs):
        return arcs[0].centre, arcs[0].radius
    return None


def rectangle(width: float, depth: float, radius: float = 0.0) -> Loop:
    """A rectangular loop, centred on the origin.

    Args:
        width: Along x, in mm.
        depth: Along y, in mm.
        radius: Of the corners, in mm.

    Returns:
        An anticlockwise loop.

    Raises:
        BuildError: If the radius is over half of a side.

    Example:
        >>> from loadpath.outline import Outline, rectangle
        >>> round(Outline(rectangle(80, 40, radius=6)).area, 1)
        3169.1
    """
    x = width / 2
    y = depth / 2
    return rounded([(x, -y, radius), (x, y, radius), (-x, y, radius), (-x, -y, radius)])


def rounded(corners: Sequence[tuple[float, float, float]]) -> Loop:
    """A polygon with filleted corners.

    Args:
        corners: Each corner's x, y and fillet radius, in mm and in order. A radius of zero leaves it sharp.

    Returns:
        The loop.

    Raises:
        BuildError: If the fillets at the two ends of a side overlap.

    Example:
        >>> from loadpath.outline import Outline, rounded
        >>> gusset = rounded([(0, 0, 10), (100, 0, 0), (0, 100, 0)])
        >>> round(Outline(gusset).area, 1)
        4978.5
    """
    points = [complex(x, y) for x, y, _ in corners]
    sides = [next_point - point for point, next_point in zip(points, points[1:] + points[:1], strict=True)]
    sweeps = [cmath.phase(side / sides[i - 1]) for i, side in enumerate(sides)]
    # How far from its corner each fillet meets the sides.
    setbacks = [radius * math.tan(abs(angle) / 2) for (_, _, radius), angle in zip(corners, sweeps, strict=True)]
    vertices = []
    for i, (point, side, setback) in enumerate(zip(points, sides, setbacks, strict=True)):
        straight = abs(side) - setback - setbacks[(i + 1) % len(points)]
        if straight < -1e-9 * abs(side):
            raise BuildError("its corner radii do not fit on its sides.")
        if setback > 0:
            vertices.append((point - setback * sides[i - 1] / abs(sides[i - 1]), sweeps[i]))
        if straight > 1e-9 * abs(side):
            vertices.append((point + setback * side / abs(side), 0.0))
    return tuple((point.real, point.imag, sweep) for point, sweep in vertices)


def polygon(loop: Loop, size: float) -> tuple[Array, NDArray[np.bool_]]:
    """Approximate a loop by a polygon of exactly the same area.

    Args:
        loop: Vertices (x, y, sweep).
        size: The size of the whole section, in mm. Arcs that are small beside it get fewer sides.

    Returns:
        The corners (n, 2) in mm, and for each whether the side that starts there stands for an arc.

    Example:
        >>> from loadpath.outline import polygon, rectangle
        >>> corners, is_curved = polygon(rectangle(100, 60), size=100)
        >>> corners.shape, bool(is_curved.any())
        ((4, 2), False)
    """
    whole_circle = as_circle(loop)
    if whole_circle:
        centre, radius = whole_circle
        count = 4 * _side_count(math.pi / 2, radius, size)
        step = math.copysign(math.tau / count, loop[0][2])
        points = centre + radius * math.sqrt(step / math.sin(step)) * np.exp(1j * step * np.arange(count))
        return np.column_stack([points.real, points.imag]), np.ones(count, dtype=bool)
    corners: list[complex] = []
    is_curved: list[bool] = []
    for edge in edges(loop):
        edge_corners = _arc_corners(edge, size) if edge.sweep else [edge.start]
        corners += edge_corners
        is_curved += [edge.sweep != 0] * len(edge_corners)
    return np.array(corners).view(float).reshape(-1, 2), np.array(is_curved)


def _side_count(sweep: float, radius: float, size: float) -> int:
    """How many sides stand for an arc: each spans 6 to 15 degrees, the more the smaller its radius."""
    degrees = min(15.0, max(6.0, 6.0 * math.sqrt(size / (2 * radius))))
    return max(2, math.ceil(math.degrees(abs(sweep)) / degrees - 1e-6))


def _arc_corners(arc: Edge, size: float) -> list[complex]:
    """The corners that stand for an arc, from its start up to but without its end."""
    count = _side_count(arc.sweep, arc.radius, size)
    step = arc.sweep / count
    # The ends stay put; the corners between them move out until the sector's area is exact.
    area_ratio = arc.sweep / math.sin(step)
    centre = arc.centre
    scale = area_ratio / (1 + math.sqrt(1 + (count - 2) * area_ratio))
    start_radius = arc.start - centre
    return [arc.start, *[centre + start_radius * cmath.rect(scale, step * i) for i in range(1, count)]]


def _area_and_moment(loop: Loop) -> tuple[float, complex]:
    """The signed area, positive if anticlockwise, and its first moment about the origin as x + iy."""
    area = 0.0
    moment = 0j
    for (x, y, sweep), (next_x, next_y, _) in zip(loop, loop[1:] + loop[:1], strict=True):
        triangle = (x * next_y - y * next_x) / 2
        middle = complex(x + next_x, y + next_y) / 2
        area += triangle
        moment += triangle * middle * (2 / 3)
        if sweep:  # add the circular segment between the chord and the arc
            chord = complex(next_x - x, next_y - y)
            segment = (abs(chord) / (2 * math.sin(sweep / 2))) ** 2 * (sweep - math.sin(sweep)) / 2
            area += segment
            moment += segment * middle + 1j * chord * (segment / (2 * math.tan(sweep / 2)) - abs(chord) ** 2 / 12)
    return area, moment


def _oriented(loop: Loop, sense: int) -> Loop:
    """The loop running anticlockwise if `sense` is +1, and clockwise if it is -1."""
    if _area_and_moment(loop)[0] * sense > 0:
        return loop
    return tuple((x, y, -loop[i - 1][2]) for i, (x, y, _) in reversed(list(enumerate(loop))))
