"""The spans and overhangs of a member, between the places where it is held."""

from __future__ import annotations

import itertools
from typing import Literal, NamedTuple

import numpy as np

from loadpath.design.design import Design
from loadpath.design.load_paths import Neighbours, supported_without
from loadpath.design.parts import Member, Part, Point, part_of
from loadpath.design.records import BendingLimit, Joint
from loadpath.evaluation.nodes import Nodes

SAME_PLACE = 1.0  # mm
MIN_COSINE = 0.2  # between a held direction and one across the member, for the hold to count
STUB = 0.15  # of the span behind it: an overhang this short only follows that span's slope, unless it is loaded

Kind = Literal["span", "cantilever", "overhang", "stub", "tied end"]


class Hold(NamedTuple):
    """`across` says whether the member is held along its own x, and along its own y."""

    distance: float
    across: tuple[bool, bool]
    is_support: bool


class Span(NamedTuple):
    """A length that is measured from `root` to `tip`, both distances along the member.

    `back` is the far end of the span behind an overhang. `axis` is the member's own 0 (x) or 1 (y), or None for both.
    """

    kind: Kind
    root: float
    tip: float
    back: float | None = None
    axis: int | None = None


class Holders:
    """The joints through which a member is held: to the ground, or to parts that reach the ground without it."""

    def __init__(self, design: Design, neighbours: Neighbours, member: Member) -> None:
        self._member = member
        self._own: set[Part] = {member, *(body for body, host in design.riders.items() if host is member)}
        supported = supported_without(design, neighbours, self._own)
        self.fixed: list[Hold] = []
        self._sliding: list[Joint] = []
        for joint in design.joints:
            other = None if joint.other is None else part_of(joint.other)
            if joint.point.part in self._own and (other is None or other in supported):
                self.fixed.append(self._hold(joint, member.nearest_to(joint.point.position)))
            elif other in self._own and joint.point.part in supported:
                if isinstance(joint.other, Point):
                    self.fixed.append(self._hold(joint, member.nearest_to(joint.other.position)))
                else:
                    self._sliding.append(joint)

    def holds(self, nodes: Nodes) -> tuple[Hold, ...]:
        """As they are in the pose of `nodes`."""
        member = self._member
        slid = [self._hold(joint, member.nearest_to(nodes.seen_from(member, joint.point))) for joint in self._sliding]
        return (*self.fixed, *slid)

    def _hold(self, joint: Joint, distance: float) -> Hold:
        if all(joint.stiffness[:3]):
            return Hold(distance, (True, True), joint.other is None)
        held = (np.eye(3) if joint.axes is None else joint.axes)[np.array(joint.stiffness[:3]) > 0]
        along_x, along_y = (np.linalg.norm(held @ self._member.axes[:, :2], axis=0) > MIN_COSINE).tolist()
        return Hold(distance, (along_x, along_y), joint.other is None)


def spans_of(limit: BendingLimit, holds: tuple[Hold, ...]) -> tuple[Span, ...]:
    """Every span and overhang within the limit's length, and that length itself where they do not cover it."""
    start = limit.member.distance_to(limit.start.position)
    end = limit.member.distance_to(limit.end.position)
    low, high = sorted((start, end))
    by_axis = [_places([hold for hold in holds if hold.across[axis]], low, high) for axis in (0, 1)]
    spans: list[Span] = []
    is_covered = not limit.cantilever
    for axis, places in [(None, by_axis[0])] if by_axis[0] == by_axis[1] else enumerate(by_axis):
        if not limit.cantilever or any(low < place < high for place in places):
            own = [span._replace(axis=axis) for span in _between(places, low, high)]
            is_covered &= {low, high} <= {place for span in own for place in (span.root, span.tip)}
            spans += own
    whole = [] if is_covered else [Span("cantilever" if limit.cantilever else "span", start, end)]
    return tuple(dict.fromkeys([*whole, *spans]))


def _places(holds: list[Hold], low: float, high: float) -> dict[float, bool]:
    """In order, each with whether a support holds it. Holds that are close together, or to an end, are one."""
    places: dict[float, bool] = {}
    for hold in sorted(holds):
        known = (low, high, *list(places)[-1:])
        place = next((each for each in known if abs(each - hold.distance) <= SAME_PLACE), hold.distance)
        places[place] = places.get(place, False) or hold.is_support
    return places


def _between(places: dict[float, bool], low: float, high: float) -> list[Span]:
    """A cross member may be carried by this one and not carry it, so any two holds may be the ends of a span."""
    inside = [place for place in places if low <= place <= high]
    spans = [Span("span", first, second) for first, second in itertools.combinations(inside, 2)]
    for end, (last, *behind) in ((low, inside), (high, inside[::-1])) if inside else ():
        if last != (min(places) if end == low else max(places)):
            continue
        if last != end:
            is_stub = behind and abs(end - last) <= STUB * abs(last - behind[0])
            kind: Kind = "stub" if is_stub else "overhang" if behind else "cantilever"
            spans.append(Span(kind, last, end, behind[0] if behind else None))
        if not places[last]:
            backs = [*behind[1:], None]
            spans += [Span("tied end", root, last, back) for root, back in zip(behind, backs, strict=False)]
    return spans
