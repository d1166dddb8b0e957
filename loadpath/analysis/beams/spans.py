"""The spans and overhangs of a member, between the places where it is held."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadpath.analysis.beams.nodes import Nodes
from loadpath.core.vectors import Array, length
from loadpath.design.design import Design
from loadpath.design.load_paths import Neighbours, supported_without
from loadpath.design.parts import Member, Part, Point, part_of
from loadpath.design.plates import LineWeld
from loadpath.design.records import BendingLimit, Joint

SAME_PLACE = 1.0  # mm
MIN_COSINE = 0.2  # between a held direction and one across the member, for the hold to count
STRAIGHT = math.cos(math.radians(1))
UPRIGHT_COSINE = math.cos(math.radians(25))

Kind = Literal["span", "cantilever", "overhang", "lift", "tied end", "sway"]


STUB = 0.05  # of the span behind it


class Hold(NamedTuple):
    """A place where a member is held sideways. `across` says whether along its section's x, and along its y."""

    distance: float
    across: tuple[bool, bool]
    is_support: bool
    support: Joint | None = None


class Span(NamedTuple):
    """A length that is measured from `root` to `tip`, both distances along the member.

    `back` is the far end of the span behind an overhang. `axis` is the member's own 0 (x) or 1 (y), or None for both.
    """

    kind: Kind
    root: float
    tip: float
    back: float | None = None
    axis: int | None = None

    @property
    def length(self) -> float:
        """An overhang that only follows the span behind it may move as far as that span may."""
        behind = abs(self.root - self.back) if self.kind == "lift" and self.back is not None else 0.0
        return max(abs(self.tip - self.root), behind)


class StraightRun:
    """A member, with any that are spliced to it in line. Distances are along that member, and so may be negative.

    It is held by its supports, and by its joints and welds to parts that reach the ground without it.
    """

    def __init__(self, design: Design, neighbours: Neighbours, member: Member) -> None:
        self.member = member
        self.members = [member]
        for spliced in self.members:  # The list grows as it is gone through.
            self.members += [other for other in spliced_to(spliced, neighbours) if other not in self.members]
        ends = [member.distance_to(end.position) for spliced in self.members for end in (spliced.start, spliced.end)]
        self.extent = min(ends), max(ends)
        self._parts: set[Part] = {
            *self.members,
            *(body for body, carrier in design.mounted_bodies.items() if carrier in self.members),
        }
        supported = supported_without(design, neighbours, self._parts)
        self.fixed: list[Hold] = []
        self._sliding: list[Joint] = []
        for joint in design.joints:
            other = None if joint.other is None else part_of(joint.other)
            if joint.point.part in self._parts and (other is None or other in supported):
                self.fixed.append(self._hold(joint, joint.point.position))
            elif other in self._parts and joint.point.part in supported:
                if isinstance(joint.other, Point):
                    self.fixed.append(self._hold(joint, joint.other.position))
                else:
                    self._sliding.append(joint)
        for end in design.end_welds:
            if end.member in self._parts and end.plate in supported:
                self.fixed.append(Hold(self._distance(end.end.position), (True, True), False))
        for line in design.line_welds:
            if line.other in self._parts and line.plate in supported:
                self.fixed += self._holds_of(line)

    def holds(self, nodes: Nodes) -> tuple[Hold, ...]:
        """Every hold, with the sliding ones where they are in the pose of `nodes`."""
        return (*self.fixed, *(self._hold(joint, nodes.seen_from(self.member, joint.point)) for joint in self._sliding))

    def pieces(self, distances: Array) -> Iterator[tuple[Member, NDArray[np.bool_], Array]]:
        """Each member, which of the distances fall on it, and where they are along it."""
        unplaced = np.ones(len(distances), dtype=bool)
        for member in self.members:
            sense = np.sign(member.along @ self.member.along)
            along = (distances - self.member.distance_to(member.origin)) * sense
            is_on = unplaced & (along > -SAME_PLACE) & (along < member.length + SAME_PLACE)
            unplaced &= ~is_on
            if is_on.any():
                yield member, is_on, along[is_on].clip(0.0, member.length)

    def _distance(self, position: Array) -> float:
        return min(max(self.member.distance_to(position), self.extent[0]), self.extent[1])

    def _holds_of(self, line: LineWeld) -> list[Hold]:
        """A plate holds a member in the plate's own plane. Square to that, it is the member that carries the plate."""
        along_x, along_y = (np.abs(line.plate.normal @ self.member.axes[:, :2]) < MIN_COSINE).tolist()
        return [Hold(self._distance(end), (along_x, along_y), False) for end in (line.start, line.end)]

    def _hold(self, joint: Joint, position: Array) -> Hold:
        distance = self._distance(position)
        support = joint if joint.other is None else None
        if all(joint.stiffness[:3]):
            return Hold(distance, (True, True), joint.other is None, support)
        held = (np.eye(3) if joint.axes is None else joint.axes)[np.array(joint.stiffness[:3]) > 0]
        along_x, along_y = (np.linalg.norm(held @ self.member.axes[:, :2], axis=0) > MIN_COSINE).tolist()
        return Hold(distance, (along_x, along_y), joint.other is None, support)


def spliced_to(member: Member, neighbours: Neighbours) -> list[Member]:
    """The members that continue a member in line, and are joined to it or to a part that it is joined to."""
    near = neighbours[member].union(*(neighbours[part] for part in neighbours[member]))
    spliced = []
    for other in sorted(near, key=lambda part: part.name):
        if isinstance(other, Member) and other is not member and abs(other.along @ member.along) > STRAIGHT:
            ends = itertools.product((member.start, member.end), (other.start, other.end))
            is_beyond = not 0 <= member.distance_to(other.middle.position) <= member.length
            if is_beyond and any(length(ours.position - theirs.position) < SAME_PLACE for ours, theirs in ends):
                spliced.append(other)
    return spliced


def spans_of(limit: BendingLimit, run: StraightRun, holds: tuple[Hold, ...]) -> tuple[Span, ...]:
    """Every span and overhang within the limit's length, and that length itself where they do not cover it.

    A span that runs on through a splice is taken whole.
    """
    member = limit.member
    start = member.distance_to(limit.start.position)
    end = member.distance_to(limit.end.position)
    low, high = sorted((start, end))
    first = low
    last = high
    if not limit.cantilever and len(run.members) > 1:
        first = run.extent[0] if low < SAME_PLACE else low
        last = run.extent[1] if high > member.length - SAME_PLACE else high

    along_x, along_y = (_places([hold for hold in holds if hold.across[axis]], first, last) for axis in (0, 1))
    places_by_axis: dict[int | None, dict[float, bool]] = {0: along_x, 1: along_y}
    if along_x == along_y:
        places_by_axis = {None: along_x}
    is_upright = abs(member.along[2]) > UPRIGHT_COSINE
    spans: list[Span] = []
    is_covered = not limit.cantilever
    for axis, places in places_by_axis.items():
        if not limit.cantilever or any(low < place < high for place in places):
            on_axis = [span._replace(axis=axis) for span in _between(places, first, last, is_upright)]
            is_covered &= {first, last} <= {place for span in on_axis for place in (span.root, span.tip)}
            spans += on_axis

    within = [
        span
        for span in spans
        if max(span.root, span.tip) > low + SAME_PLACE / 2 and min(span.root, span.tip) < high - SAME_PLACE / 2
    ]
    if not (is_covered and within):
        within.insert(0, Span("cantilever" if limit.cantilever else "span", start, end))
    return tuple(dict.fromkeys(within))


def _places(holds: list[Hold], low: float, high: float) -> dict[float, bool]:
    """The held distances in order, each with whether a support holds it. Holds close together, or to an end, merge."""
    places: dict[float, bool] = {}
    for hold in sorted(holds, key=lambda hold: hold.distance):
        candidates = (low, high, *list(places)[-1:])
        place = next((place for place in candidates if abs(place - hold.distance) <= SAME_PLACE), hold.distance)
        places[place] = places.get(place, False) or hold.is_support
    return places


def _between(places: dict[float, bool], low: float, high: float, is_upright: bool) -> Iterator[Span]:
    """The spans between holds. A cross member may carry this one or be carried, so any two holds may end a span."""
    inside = [place for place in places if low <= place <= high]
    if not inside:
        return
    yield from (Span("span", first, second) for first, second in itertools.combinations(inside, 2))
    if is_upright and len(inside) > 1:
        yield Span("sway", inside[0], inside[-1])
    for end, (outermost, *behind) in ((low, inside), (high, inside[::-1])):
        is_held_beyond = outermost != (min(places) if end == low else max(places))
        if is_held_beyond:
            continue
        # A stub past a seat turns with the span, whose own limit covers that.
        if behind and abs(end - outermost) >= STUB * abs(outermost - behind[-1]):
            yield Span("overhang", outermost, end, behind[0])
            yield Span("lift", outermost, end, behind[0])
        elif outermost != end:
            yield Span("cantilever", outermost, end)
        if not places[outermost]:
            # What holds the end may only be hanging on it, so the end is an overhang from each hold behind.
            backs = [*behind[1:], None]
            yield from (Span("tied end", root, end, back) for root, back in zip(behind, backs, strict=False))
