"""Whether a brace can be built in a frame: its joints, and what it must keep clear of."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.core.vectors import Array, cross, default_up, length
from loadpath.design.design import Design
from loadpath.design.ends import envelope
from loadpath.design.load_axes import MovingPoint, PosedPoint, point_along
from loadpath.design.motion import Axis, Motion
from loadpath.design.parts import Member, Part, Point
from loadpath.design.records import PointLoad
from loadpath.stock import Profile
from loadpath.stock.families import ROUND_TUBES, Family
from loadpath.study.frames.intersections import Lines

ON_AXIS = 0.05  # mm
SQUARE = 1e-4  # the sine of an angle that is none
GAP = 2.0  # mm, to whatever a brace is not welded to
MIN_SLENDERNESS = 4.0  # its length over its size


class ClearBox(NamedTuple):
    """The least and the greatest corner of a space that no brace may enter. `name` completes "it enters ..."."""

    name: str
    low: Array
    high: Array
    is_beside_joints: bool = False  # a part that may lie on the very members that a brace ends on


class BraceLine(NamedTuple):
    name: str
    start: Array
    end: Array

    @property
    def along(self) -> Array:
        return (self.end - self.start) / length(self.end - self.start)


class BraceRoom:
    """The frame without its braces, and the boxes that its study keeps clear."""

    def __init__(self, design: Design, boxes: Sequence[ClearBox], min_angle: float) -> None:
        self._design = design
        self._boxes = list(boxes)
        self._min_angle = min_angle
        self._members = design.members
        self._lines = Lines.between([(member.start.position, member.end.position) for member in self._members])
        self._half_sizes = np.array([envelope(member).size / 2 for member in self._members])
        self._movers = Motion(design.parts.values(), design.axes.values()).movers
        self._obstacles: dict[tuple[Axis, ...], list[ClearBox]] = {}

    def members_at(self, position: Array) -> list[Member]:
        """Those whose axes pass through the position."""
        return [self._members[index] for index in np.flatnonzero(self._distances_to(position[None])[0] < ON_AXIS)]

    def up_of(self, brace: BraceLine, section: Profile) -> Array | None:
        """The direction of its depth that sets it square on the faces at its ends. None if the default does."""
        normal = self._plane_of(brace)
        if normal is None or _is_round(section):
            return None
        up = default_up(brace.along)
        tilt = abs(float(up @ normal)) / length(cross(up, brace.along))
        is_square_on = tilt < SQUARE or (tilt > 1 - SQUARE**2 and section.width == section.depth)
        return None if is_square_on else cross(normal, brace.along)

    def fault(self, brace: BraceLine, section: Profile, others: Sequence[BraceLine] = ()) -> str | None:
        """Why it cannot be built beside those other braces, as the rest of a sentence that starts with its name."""
        if length(brace.end - brace.start) < MIN_SLENDERNESS * section.filled.size:
            return "is too short for its section"
        at_start = self.members_at(brace.start)
        at_end = self.members_at(brace.end)
        if not at_start or not at_end:
            return "ends on no member"
        movers = {self._movers[member] for member in (*at_start, *at_end)}
        if len(movers) > 1:
            return "joins parts that travel past each other"
        faults = itertools.chain(
            self._joint_faults(brace, section, at_start, at_end),
            self._clashes(brace, section, {*at_start, *at_end}, movers.pop()),
            *(self._meeting_faults(brace, other, section) for other in others),
        )
        return next(faults, None)

    def _distances_to(self, points: Array) -> Array:
        """(points, members), to the members' axes."""
        offsets = points[:, None] - self._lines.starts
        along = np.clip((offsets * self._lines.along).sum(axis=2), 0, self._lines.lengths)
        return np.asarray(np.linalg.norm(offsets - along[..., None] * self._lines.along, axis=2))

    def _plane_of(self, brace: BraceLine) -> Array | None:
        """The normal of a plane in which it lands square on a face at both ends, so that plain saw cuts fit it."""
        at_end = self.members_at(brace.end)
        for member in self.members_at(brace.start):
            normal = cross(brace.along, member.along)
            if length(normal) > SQUARE:
                normal = normal / length(normal)
                if _lies_in(member, normal) and any(_lies_in(other, normal) for other in at_end):
                    return normal
        return None

    def _joint_faults(
        self, brace: BraceLine, section: Profile, at_start: Sequence[Member], at_end: Sequence[Member]
    ) -> Iterator[str]:
        ends = ((brace.start, brace.along, at_start), (brace.end, -brace.along, at_end))
        for position, leaving, members in ends:
            for member in members:
                distance = member.distance_to(position)
                ways = [1.0] * (distance < member.length - ON_AXIS) + [-1.0] * (distance > ON_AXIS)
                for way in ways:
                    yield from self._acute(leaving, way * member.along, member.name)
        normal = self._plane_of(brace)
        if normal is None:
            yield "does not land square on a face at both ends"
            return
        for _, _, members in ends:
            faces = {member.name: _breadth(member, normal) for member in members if _lies_in(member, normal)}
            widest = max(faces, key=faces.__getitem__)
            if section.width > faces[widest] + ON_AXIS:
                yield f'is wider than the face of "{widest}" that it is welded to'

    def _acute(self, first: Array, second: Array, name: str) -> Iterator[str]:
        angle = math.degrees(math.acos(min(max(float(first @ second), -1.0), 1.0)))
        if angle < self._min_angle - 1e-6:
            yield f'meets "{name}" at {angle:.1f} degrees, and min_angle is {self._min_angle:g}'

    def _clashes(
        self, brace: BraceLine, section: Profile, welded_to: set[Member], movers: tuple[Axis, ...]
    ) -> Iterator[str]:
        half_size = section.filled.size / 2
        span = length(brace.end - brace.start)
        # Points so close together that none of the gaps between them could hide a member.
        points = np.linspace(brace.start, brace.end, math.ceil(span / half_size) + 1)
        gaps = self._distances_to(points).min(axis=0) - self._half_sizes - half_size
        for index in np.flatnonzero(gaps < GAP):
            if self._members[index] not in welded_to:
                yield f'runs into "{self._members[index].name}"'
        if movers not in self._obstacles:
            kept_clear = [self._swept(box, None, movers) for box in self._boxes]
            self._obstacles[movers] = [*kept_clear, *self._spaces_taken(movers)]
        up = self.up_of(brace, section)
        reach = _reach_of(section, brace.along, default_up(brace.along) if up is None else up)
        joint_zone = min(2 * (half_size + max(envelope(member).size / 2 for member in welded_to)), span / 2)
        for box in self._obstacles[movers]:
            inset = brace.along * (joint_zone if box.is_beside_joints else 0.0)
            if _crosses(brace.start + inset, brace.end - inset, box.low - reach, box.high + reach):
                yield f"enters {box.name}"

    def _meeting_faults(self, brace: BraceLine, other: BraceLine, section: Profile) -> Iterator[str]:
        """Two braces may share an end, or cross and be welded. Otherwise they keep apart."""
        for mine, leaving in ((brace.start, brace.along), (brace.end, -brace.along)):
            for theirs, other_leaving in ((other.start, other.along), (other.end, -other.along)):
                if length(mine - theirs) < ON_AXIS:
                    yield from self._acute(leaving, other_leaving, other.name)
                    return
        size = section.filled.size
        lines = Lines.between([(brace.start, brace.end), (other.start, other.end)])
        for approach in lines.close_pairs(np.full(2, (size + GAP) / 2)):
            distances = np.array([approach.along_first, approach.along_second])
            to_ends = np.minimum(distances, lines.lengths - distances).min()
            if approach.miss > ON_AXIS or to_ends < MIN_SLENDERNESS * size:
                yield f'runs into "{other.name}"'
            yield from self._acute(brace.along, other.along, other.name)
            yield from self._acute(brace.along, -other.along, other.name)

    def _spaces_taken(self, movers: tuple[Axis, ...]) -> Iterator[ClearBox]:
        """By parts, masses and the points of travelling loads, as seen from the parts that those axes move."""
        design = self._design
        for part in design.parts.values():
            travels = self._movers[part] != movers
            if travels or not (isinstance(part, Member) or part in design.caps):
                name = f'the travel of "{part.name}"' if travels else f'"{part.name}"'
                yield self._swept(ClearBox(name, *_corners_of(part), not travels), part, movers)
        carried = [(f'"{payload.name}"', payload.at, payload.size) for payload in design.payloads]
        carried += [
            (f'the load "{load.case}"', load.at, np.zeros(3)) for load in design.loads if isinstance(load, PointLoad)
        ]
        for name, point, size in carried:
            if isinstance(point, MovingPoint):
                # A trolley passes round its member, and carries its load on an arm.
                girth = max(envelope(member).size for member in point.members) / 2
                on_axis = np.array([point_along(point.members, reading).position for reading in point.axis.travel])
                low = np.minimum(on_axis - girth, on_axis + point.offset - size / 2).min(axis=0)
                high = np.maximum(on_axis + girth, on_axis + point.offset + size / 2).max(axis=0)
                yield self._swept(ClearBox(f"the travel of {name}", low, high), point.part, movers)
            elif isinstance(point, Point) and not isinstance(point, PosedPoint):
                travels = self._movers[point.part] != movers
                if travels or size.any():
                    corners = point.position - size / 2, point.position + size / 2
                    box = ClearBox(f"the travel of {name}" if travels else name, *corners, not travels)
                    yield self._swept(box, point.part, movers)

    def _swept(self, box: ClearBox, part: Part | None, movers: tuple[Axis, ...]) -> ClearBox:
        """A study's axes are all slides, so the box only grows along each. With no `part` it stands on the ground."""
        low, high = box.low, box.high
        for axis in self._design.axes.values():
            sense = (part is not None and axis in self._movers[part]) - (axis in movers)
            shifts = sense * np.outer(np.subtract(axis.travel, axis.home), axis.direction)
            low = low + shifts.min(axis=0)
            high = high + shifts.max(axis=0)
        return box._replace(low=low, high=high)


def _is_round(section: Profile | None) -> bool:
    return section is not None and section.family in (*ROUND_TUBES, Family.ROUND)


def _lies_in(member: Member, normal: Array) -> bool:
    """Whether it lies in a plane with that normal, with a face square to the plane."""
    across_x, across_y, along = np.abs(normal @ member.axes)
    return bool(along < SQUARE and (_is_round(member.profile) or min(across_x, across_y) < SQUARE))


def _breadth(member: Member, normal: Array) -> float:
    x, y, _ = (normal @ member.axes).tolist()
    return envelope(member).reach(x, y) + envelope(member).reach(-x, -y)


def _reach_of(section: Profile, along: Array, up: Array) -> Array:
    """How far its section reaches from its axis along X, Y and Z."""
    across = cross(up, along)
    across = across / length(across)
    return np.asarray(np.abs(across) * section.width + np.abs(cross(along, across)) * section.depth) / 2 - ON_AXIS


def _corners_of(part: Part) -> tuple[Array, Array]:
    if isinstance(part, Member):
        left, bottom, right, top = envelope(part).bounds
        bounds = np.array([[left, bottom, 0.0], [right, top, part.length]])
    else:
        bounds = part.shape.measures.bounds
    corners = np.array(list(itertools.product(*bounds.T))) @ part.axes.T + part.origin
    return corners.min(axis=0), corners.max(axis=0)


def _crosses(start: Array, end: Array, low: Array, high: Array) -> bool:
    """Whether a line segment passes through a box, by the slab test."""
    step = np.where(np.abs(end - start) < 1e-9, 1e-9, end - start)
    entering, leaving = np.sort([(low - start) / step, (high - start) / step], axis=0)
    return bool((low < high).all() and max(entering.max(), 0.0) < min(leaving.min(), 1.0))
