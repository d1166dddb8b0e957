"""Whether two members touch, and how."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from loadpath.core.outline import Loop, Outline, edges
from loadpath.core.vectors import Array, cross, length
from loadpath.design.cuts import Trim, trim_of, trimmed_shape
from loadpath.design.ends import IN_LINE, End, envelope
from loadpath.design.kernel import cadquery
from loadpath.design.parts import Member
from loadpath.design.shapes import Shape

ROUNDING = math.sqrt(3) / 2  # mm: the most that a point moves when its coordinates are rounded to whole mm
MIN_BEARING = 0.5  # of the narrower one's breadth must face the other, for an end to bear on it
ARC_SIDES = 90
MIN_OVERLAP = 0.05  # mm^3: less shared volume is the kernel's round-off


class ClosestApproach(NamedTuple):
    """How far apart two solids are, about where, and the volume that they share."""

    gap: float
    position: Array
    overlap: float


@lru_cache(maxsize=1024)
def radius_of(outline: Outline) -> float:
    """The radius of a circle about the axis that holds the whole section."""
    left, bottom, right, top = outline.bounds
    return math.hypot(max(-left, right), max(-bottom, top))


def common_normal(first: Member, second: Member) -> Array:
    """The unit vector square to two axes that are not parallel, pointing from the first to the second."""
    normal = cross(first.along, second.along)
    return normal / math.copysign(length(normal), normal @ (second.origin - first.origin))


def side_gap(first: Member, second: Member) -> float:
    """The gap between the sides of two members that cross. It is negative where they cut into each other."""
    (_, top), (bottom, _) = extents_across(first, second)
    return bottom - top


def extents_across(first: Member, second: Member) -> list[tuple[float, float]]:
    """The least and the greatest height of each along their common normal."""
    normal = common_normal(first, second)
    extents = []
    for member in (first, second):
        x, y, _ = (normal @ member.axes).tolist()
        height = float(member.origin @ normal)
        outline = envelope(member)
        extents.append((height - outline.reach(-x, -y), height + outline.reach(x, y)))
    return extents


def passes_within(member: Member, chord: Member) -> bool:
    """Whether a member that crosses the chord meets the chord's side with its whole breadth."""
    (brace_low, brace_high), (low, high) = extents_across(member, chord)
    return low - ROUNDING <= brace_low and brace_high <= high + ROUNDING


def lands_on(member: Member, side: int, chord: Member) -> bool:
    """Whether the member's start (0) or end (1) is on the chord's side or inside it, so that it can be cut to it."""
    if abs(member.along @ chord.along) >= IN_LINE:
        return False
    (brace_low, brace_high), (low, high) = extents_across(member, chord)
    if min(brace_high, high) - max(brace_low, low) < MIN_BEARING * min(brace_high - brace_low, high - low) - 1e-6:
        return False
    position = (member.end if side else member.start).position
    inward = -member.along if side else member.along
    station = chord.distance_to(position)
    brace_end = End(member, position, inward)
    chord_end = End(chord, position, None)
    if not ROUNDING - brace_end.reach(chord.along) < station < chord.length + brace_end.reach(-chord.along) - ROUNDING:
        return False
    offset = position - chord.origin - station * chord.along
    normal, across = chord_end.face_towards(inward, offset)
    if offset @ normal < -chord_end.reach(-normal) - ROUNDING:
        return False
    if any(
        offset @ sideways > chord_end.reach(sideways) + brace_end.reach(-sideways) for sideways in (across, -across)
    ):
        return False
    return not are_apart(member, trim_of(member, {}), chord, trim_of(chord, {}), ROUNDING)


def are_apart(first: Member, first_trim: Trim, second: Member, second_trim: Trim, gap: float) -> bool:
    """Whether a separating axis shows them to be more than `gap` apart. Hollows and copes count as metal."""
    for direction in _separating_directions(first, first_trim, second, second_trim):
        if (size := length(direction)) > 1e-9:
            for normal in (direction / size, -direction / size):
                if -_reach(second, second_trim, -normal) - _reach(first, first_trim, normal) > gap:
                    return True
    return False


def sections_in_line(first: Member, second: Member, filled: bool) -> list[shapely.Polygon]:
    """The sections of two parallel members, both in the first one's axes."""
    sections = []
    for member in (first, second):
        outline = envelope(member) if filled or member.profile is None else member.profile.outline
        shift = (member.at(member.nearest_to(first.middle.position)).position - first.origin) @ first.axes[:, :2]
        rotation = member.axes[:, :2].T @ first.axes[:, :2]
        outer, *holes = (_corners(loop) @ rotation + shift for loop in outline.loops)
        sections.append(shapely.Polygon(outer, holes))
    return sections


def gap_between(first: shapely.Polygon, second: shapely.Polygon) -> tuple[float, Array]:
    """The gap between two sections, negative if they overlap, and the least move of the first that closes it."""
    shared = first.intersection(second)
    if shared.area < 1e-9:
        start, end = shapely.get_coordinates(shapely.shortest_line(first, second))
        return length(end - start), end - start
    corners = shapely.get_coordinates(shapely.oriented_envelope(shared))
    depth = min(corners[1] - corners[0], corners[2] - corners[1], key=length)
    away = shapely.get_coordinates(first.centroid)[0] - shapely.get_coordinates(second.centroid)[0]
    return -length(depth), depth * math.copysign(1.0, depth @ away)


def nearest(first: Member, first_trim: Trim, second: Member, second_trim: Trim) -> ClosestApproach:
    """The closest approach of two members as they are cut. It needs the CAD kernel, so ask `are_apart` first."""
    placed = np.array([second.origin - first.origin, second.axes[:, 0], second.along]) @ first.axes
    origin, x_axis, z_axis = map(tuple, (placed.round(9) + 0.0).tolist())
    local = _nearest(trimmed_shape(first, first_trim), trimmed_shape(second, second_trim), origin, x_axis, z_axis)
    return local._replace(position=first.origin + first.axes @ local.position)


@lru_cache(maxsize=1024)
def _nearest(first: Shape, second: Shape, *placement: tuple[float, ...]) -> ClosestApproach:
    kernel = cadquery()
    from OCP.BRepExtrema import BRepExtrema_DistShapeShape

    first_solid = first.solid()
    second_solid = second.solid().moved(kernel.Location(kernel.Plane(*placement)))
    shared = first_solid.copy().intersect(second_solid.copy(), tol=1e-4)
    volume = sum(solid.Volume() for solid in shared.Solids())
    if volume > MIN_OVERLAP:
        return ClosestApproach(0.0, np.array(shared.Center().toTuple()), volume)
    distance = BRepExtrema_DistShapeShape(first_solid.wrapped, second_solid.wrapped)
    points = np.array([distance.PointOnShape1(i + 1).Coord() for i in range(distance.NbSolution())])
    return ClosestApproach(distance.Value(), (points.min(axis=0) + points.max(axis=0)) / 2, 0.0)


def _corners(loop: Loop) -> Array:
    """A polygon whose corners are on the loop, so that two round tubes that just touch do not seem to overlap."""
    points = [edge.point(i / ARC_SIDES) for edge in edges(loop) for i in range(ARC_SIDES if edge.sweep else 1)]
    return np.array([(point.real, point.imag) for point in points])


def _reach(member: Member, trim: Trim, direction: Array) -> float:
    """The greatest global coordinate of a sawn member along a direction."""
    x, y, z = (direction @ member.axes).tolist()
    outline = envelope(member)
    ends = (
        cut.height * z + outline.reach(x + z * cut.slopes[0], y + z * cut.slopes[1]) for cut in (trim.start, trim.end)
    )
    return float(member.origin @ direction) + max(ends)


def _separating_directions(first: Member, first_trim: Trim, second: Member, second_trim: Trim) -> Iterator[Array]:
    """Directions along which two members may be seen to be apart, the likeliest first."""
    yield cross(first.along, second.along)
    for member, trim, other in ((first, first_trim, second), (second, second_trim, first)):
        yield from member.axes.T
        for cut in (trim.start, trim.end):
            yield member.axes @ (-cut.slopes[0], -cut.slopes[1], 1.0)
        for end in (member.start, member.end):
            yield other.at(other.nearest_to(end.position)).position - end.position
    for first_axis in first.axes.T:
        for second_axis in second.axes.T:
            yield cross(first_axis, second_axis)
