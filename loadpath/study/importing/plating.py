"""Drawn plates as the entries of a study: on a member's end where they can be, and otherwise by their corners."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from loadpath.core.outline import Loop, Outline, as_circle, edges
from loadpath.core.vectors import Array, cross, length
from loadpath.design.plate_outlines import FLATNESS, region
from loadpath.design.silhouettes import ALIGNED
from loadpath.study.importing.drawn import WELD_GAP, DrawnMember, DrawnPlate
from loadpath.study.importing.wireframe import DrawnEnd, Wireframe

MAX_SAG = 0.5  # mm between an arc and the straight sides that stand for it
MIN_RECTANGLE_FILL = 0.98  # a plate with small corner radii is taken for a rectangle


@dataclass(frozen=True)
class PlacedPlate:
    """A plate as the study has it: at an `end`, or on its `corners`.

    Attributes:
        plate: As it was drawn.
        axes: The axes that the study gives it, as columns.
        holes: The x, y and diameter of each round hole, in those axes.
        windows: The corners of each other opening.
        end: The member's end that it is centred on.
        corners: The numbers of its nodes.
        on_top: Whether those are on the axes of the members that it lies on.
        laps: The members that its faces lie on.
    """

    plate: DrawnPlate
    axes: Array
    holes: list[tuple[float, float, float]]
    windows: list[Array]
    laps: list[DrawnMember]
    end: DrawnEnd | None = None
    corners: list[int] = field(default_factory=list)
    on_top: bool = False


def plate_entry(plate: DrawnPlate, frame: Wireframe, *, as_sheet: bool) -> PlacedPlate:
    """A sheet's corners are added to the frame's nodes."""
    standing = [end for end, seat in frame.seats.items() if seat is plate]
    laps = [member for member in frame.members if _lies_on(plate, member)]
    width, depth = plate.size
    if not as_sheet and plate.blank.area > MIN_RECTANGLE_FILL * width * depth:
        for end in standing:
            if length(plate.local(frame.position(end))[:2]) < FLATNESS:
                axes = _end_plate_axes(plate, end)
                return PlacedPlate(plate, axes, *_openings(plate, plate.origin, axes, frame), laps, end=end)

    heights = np.array([plate.local(member.origin)[2] for member in laps])
    is_held_up = all(end in frame.last_braces for end in standing)
    on_top = bool(laps) and is_held_up and np.ptp(heights) < FLATNESS / 5 and _is_all_over(plate, laps)
    plan = polygon_of(plate.outline.outer)
    # The normal of a deck points away from its members, and that of any other sheet upwards.
    if (heights[0] > 0) if on_top else (plate.normal @ (0.01, 0.1, 1) < 0):
        plan = plan[::-1]
    plan = np.roll(plan, -int(np.linalg.norm(np.roll(plan, -1, axis=0) - plan, axis=1).round(3).argmax()), axis=0)
    corners = plate.placed(np.column_stack([plan, np.full(len(plan), heights[0] if on_top else 0.0)]))
    x_axis = (corners[1] - corners[0]) / length(corners[1] - corners[0])
    normal = plate.normal if shapely.LinearRing(plan).is_ccw else -plate.normal
    axes = np.array([x_axis, cross(normal, x_axis), normal]).T
    nodes = [frame.nodes.at(corner) for corner in corners]
    return PlacedPlate(plate, axes, *_openings(plate, corners[0], axes, frame), laps, corners=nodes, on_top=on_top)


def polygon_of(loop: Loop) -> Array:
    """(n, 2): the corners of straight sides that follow a loop."""
    points = []
    for edge in edges(loop):
        count = 1
        if edge.sweep:
            step = 2 * math.acos(max(1 - MAX_SAG / edge.radius, 0.0))
            count = math.ceil(abs(edge.sweep) / min(step, math.pi / 2) - 1e-6)
        points += [edge.point(index / count) for index in range(count)]
    ring = shapely.Polygon([(point.real, point.imag) for point in points]).simplify(1e-4).exterior
    return shapely.get_coordinates(ring)[:-1]


def lap_gap(plate: DrawnPlate, member: DrawnMember) -> float:
    """Between the plate's face and the side of a member that runs along it."""
    height = float(plate.local(member.origin)[2])
    return abs(height) - plate.thickness / 2 - member.reach(-math.copysign(1, height) * plate.normal)


def _plan_of(plate: DrawnPlate, member: DrawnMember) -> shapely.LineString:
    ends = np.array([member.at(member.end_station(side)) for side in (0, 1)])
    return shapely.LineString(plate.local(ends)[:, :2])


def _lies_on(plate: DrawnPlate, member: DrawnMember) -> bool:
    if abs(member.along @ plate.normal) > ALIGNED or not -FLATNESS < lap_gap(plate, member) < WELD_GAP:
        return False
    across = cross(plate.normal, member.along)
    strip = _plan_of(plate, member).buffer(min(member.reach(across), member.reach(-across)), cap_style="flat")
    return bool(strip.intersection(plate.blank).area > 1.0)


def _is_all_over(plate: DrawnPlate, members: Sequence[DrawnMember]) -> bool:
    """Whether it covers the axes of several members, as a deck does."""
    plan = plate.blank.buffer(FLATNESS / 2)
    return len(members) > 1 and all(_plan_of(plate, member).intersection(plan).length > 5.0 for member in members)


def _end_plate_axes(plate: DrawnPlate, end: DrawnEnd) -> Array:
    """As `end_plate_axes` will have them: a level plate faces up, and any other away from its member."""
    member, side = end
    normal = plate.normal * np.sign(plate.normal @ member.outward(side))
    towards = member.axes[:, 1]
    if math.hypot(*normal[:2]) < ALIGNED:
        normal = normal * np.sign(normal[2])
        towards = np.array([0.01, 1.0, 0.0])
    up = max((sign * axis for axis in plate.axes.T[:2] for sign in (1, -1)), key=lambda axis: float(axis @ towards))
    return np.array([cross(up, normal), up, normal]).T


def _openings(
    plate: DrawnPlate, origin: Array, axes: Array, frame: Wireframe
) -> tuple[list[tuple[float, float, float]], list[Array]]:
    """Its holes and windows in these axes, but for those that members pass through: the study cuts those itself."""

    def in_axes(points: Array) -> Array:
        return ((plate.placed(np.column_stack([points, np.zeros(len(points))])) - origin) @ axes)[:, :2]

    passing = shapely.multipoints(np.array(list(_piercings(plate, frame.members))).reshape(-1, 2))
    holes = []
    windows = []
    for loop in plate.outline.holes:
        if region(Outline(loop)).convex_hull.intersects(passing):
            continue
        if circle := as_circle(loop):
            centre, radius = circle
            x, y = in_axes(np.array([(centre.real, centre.imag)]))[0].tolist()
            holes.append((x, y, 2 * radius))
        else:
            windows.append(in_axes(polygon_of(loop)))
    return holes, windows


def _piercings(plate: DrawnPlate, members: Sequence[DrawnMember]) -> Iterator[Array]:
    """Where members' axes pass through the plate's mid-surface."""
    for member in members:
        start, end = plate.local(np.array([member.at(member.end_station(side)) for side in (0, 1)]))
        if start[2] * end[2] < 0:
            yield (start + (end - start) * start[2] / (start[2] - end[2]))[:2]
