"""Joining a study's members wherever they meet or touch. Two that touch are joined, or else refused by name."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from loadpath.core.errors import BuildError
from loadpath.core.vectors import Array, cross, length
from loadpath.design import contact
from loadpath.design.contact import ROUNDING
from loadpath.design.cuts import SQUARE, Plane, Trim, trim_of
from loadpath.design.design import Design
from loadpath.design.ends import end_at, envelope, precedence
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.records import Seam, Weld
from loadpath.design.trimming import end_cuts
from loadpath.study.frames.intersections import Approach, Lines

NEAR = 10.0  # mm: members this close that do not touch are warned of
MAX_TIES = 25  # between two members that lie along each other
CROWDED = 2.0  # times the sum of their radii: within this of its end, a member is still in its joint

Kind = Literal["ends on", "is butted to", "lies against", "lies along", "is coped to", "nearly touches"]
MemberEnd = tuple[Member, int]  # 0 for the start, 1 for the end


class Contact(NamedTuple):
    """Two members that touch, or nearly, though their axes do not meet. They are `eccentricity` mm apart."""

    member: Member
    kind: Kind
    other: Member
    eccentricity: float


class Joints:
    """`closings` are the movements that would close the gaps, or the overlaps, that rounding leaves between sides.

    Unless it `may_move` members by them, such an overlap is refused.
    """

    def __init__(self, design: Design, mitre: bool, may_move: bool) -> None:
        self._design = design
        self._mitre = mitre
        self._may_move = may_move
        self.neighbours: defaultdict[Member, set[Member]] = defaultdict(set)
        self.contacts: list[Contact] = []
        self.closings: dict[Member, tuple[Array, Member]] = {}
        self._at_end: defaultdict[MemberEnd, set[Member]] = defaultdict(set)

    def make(self, lines: Lines, groups: Mapping[MemberEnd, tuple[Member, ...]]) -> None:
        """`groups` gives, for each end of each member, all the members whose axes pass through it."""
        members = self._design.members
        for end, group in groups.items():
            self._at_end[end].update(group)
            self.neighbours[end[0]].update(group)
            for other in group:
                self.neighbours[other].add(end[0])
        radii = {member: contact.radius_of(envelope(member)) for member in members}
        # A member may grow at either end, to cover those that land on it.
        growth = {
            member: max([radii[other] for side in (0, 1) for other in groups[member, side]]) for member in members
        }
        reach = np.array([math.hypot(radii[member], growth[member]) + NEAR / 2 for member in members])
        close = []
        for approach in lines.close_pairs(reach):
            first = members[approach.first]
            second = members[approach.second]
            if second not in self.neighbours[first]:
                grown = [_grown(member, growth[member]) for member in (first, second)]
                if not contact.are_apart(first, grown[0], second, grown[1], NEAR):
                    close.append((first, second, approach))
        landed = self._land([(first, second) for first, second, _ in close], groups)
        for group, (member, side) in {group: end for end, group in groups.items() if end not in landed}.items():
            if len(group) > 1:
                self._design.weld(group[0].point(_end(member, side).position), *group[1:], mitre=self._mitre)
        self._refuse_lost_seats()
        for first, second, approach in close:
            if second not in self.neighbours[first]:
                self._touch(first, second, approach)

    def _land(
        self, pairs: Iterable[tuple[Member, Member]], groups: Mapping[MemberEnd, tuple[Member, ...]]
    ) -> set[MemberEnd]:
        """Weld each end that is on or in another member, but off its axis. Gives those ends."""
        candidates = [
            (_end(member, side), side, host)
            for pair in pairs
            for member, host in (pair, pair[::-1])
            for side in (0, 1)
            if contact.lands_on(member, side, host)
        ]
        candidates.sort(key=lambda each: _rank(each[0], each[2]))
        landed: set[MemberEnd] = set()
        hosting: set[MemberEnd] = set()
        for end, side, host in candidates:
            assert isinstance(end.part, Member)
            position = _joint_on(host, end.position)
            ends = _ends_at(groups[end.part, side], end.position)
            host_ends = _ends_at([host], position)
            hosts = groups[host_ends[0]] if host_ends else (host,)
            host = min(hosts, key=lambda each: end_at(each, position).rank())
            host_ends = _ends_at(hosts, position)
            is_free = len(ends) == len(groups[end.part, side]) and (landed | hosting).isdisjoint(ends)
            if not is_free or not landed.isdisjoint(host_ends):
                continue
            if any(host in self.neighbours[member] or not contact.lands_on(member, at, host) for member, at in ends):
                continue
            landed.update(ends)
            hosting.update(host_ends)
            self._weld_off_axis(ends, host, position)
            for member, at in ends:
                self._at_end[member, at].update(hosts)
                for other in hosts:
                    self._link(member, other)
            for each in host_ends:
                self._at_end[each].update(member for member, _ in ends)
        return landed

    def _weld_off_axis(self, ends: Sequence[MemberEnd], host: Member, position: Array) -> None:
        points = tuple(_end(member, side) for member, side in ends)
        members = (host, *(member for member, _ in ends))
        _refuse_bars(members)
        self._design.welds.append(Weld(position, members, self._mitre, eccentric_ends=points))
        self._design.seams.append(Seam(members))
        for member, point in zip(members[1:], points, strict=True):
            self._design.attach(host.point(position), point)
            self.contacts.append(Contact(member, "ends on", host, length(point.position - position)))

    @cached_property
    def _trims(self) -> Mapping[Member, Trim]:
        """To be read only once all ends are welded."""
        return end_cuts(self._design.welds).trims

    def _refuse_lost_seats(self) -> None:
        for member, _, host, _ in self.contacts:
            if contact.are_apart(
                member, trim_of(member, self._trims), host, trim_of(host, self._trims), LENGTH_TOLERANCE
            ):
                raise BuildError(
                    f'member "{member.name}" ends on "{host.name}" where that is cut away for its own joint, so they '
                    "do not touch. End both at one node, or move the end further along."
                )

    def _touch(self, first: Member, second: Member, approach: Approach) -> None:
        """What is left are members that are not to be cut to each other."""
        cut = first, trim_of(first, self._trims), second, trim_of(second, self._trims)
        if contact.are_apart(*cut, ROUNDING):
            if not contact.are_apart(*cut, NEAR):
                self._miss(first, second)
            return
        if length(cross(first.along, second.along)) * min(first.length, second.length) < ROUNDING:
            self._touch_in_line(first, second)
            return
        stations = approach.along_first, approach.along_second
        margin = min(self._metal_beyond(first, stations[0]), self._metal_beyond(second, stations[1]))
        gap = contact.side_gap(first, second)
        if (
            margin > -LENGTH_TOLERANCE
            and abs(gap) <= ROUNDING
            and abs(approach.miss - _axes_apart(first, second)) < ROUNDING
        ):
            self._close(first, second, gap * contact.common_normal(first, second), gap)
            self._tie(first, "lies against", second, [first.at(stations[0]).position])
        elif margin > CROWDED * _radii(first, second):
            raise _overlap(first, second, f"by {-gap:.3g} mm")
        else:
            self._touch_near_an_end(first, second, contact.nearest(*cut))

    def _touch_in_line(self, first: Member, second: Member) -> None:
        spans = [self._span(first, first), self._span(second, first)]
        low = max(span[0] for span in spans)
        high = min(span[1] for span in spans)
        ours, theirs = contact.sections_in_line(first, second, filled=high - low > ROUNDING)
        gap, shift = contact.gap_between(ours, theirs)
        if gap > ROUNDING:
            self._miss(first, second)
        elif high - low <= ROUNDING:
            if high - low > LENGTH_TOLERANCE and gap < 0:
                raise _overlap(first, second, f"by {high - low:.3g} mm")
            self._tie(first, "is butted to", second, [first.origin + (low + high) / 2 * first.along])
        elif gap < -ROUNDING:
            _refuse_bars((first, second))
            raise BuildError(
                f'members "{first.name}" and "{second.name}" lie inside each other for {high - low:.4g} mm. '
                "End them at one node, or move them until only their sides touch."
            )
        else:
            self._close(first, second, first.axes[:, :2] @ shift, gap)
            count = min(math.ceil((high - low) / _radii(first, second)) + 1, MAX_TIES)
            stations = np.linspace(low, high, count) if high - low > _radii(first, second) else [(low + high) / 2]
            self._tie(first, "lies along", second, [first.origin + each * first.along for each in stations])

    def _touch_near_an_end(self, first: Member, second: Member, nearest: contact.Nearest) -> None:
        if nearest.gap > ROUNDING:
            self._miss(first, second)
            return
        for kept, coped in sorted(((first, second), (second, first)), key=lambda pair: _order(pair[0])):
            for side in (0, 1):
                is_close = length(_end(coped, side).position - nearest.position) <= CROWDED * _radii(first, second)
                if is_close and self._at_end[coped, side] & self.neighbours[kept] - {coped}:
                    # Both are welded to a third member right here, and so to each other.
                    if nearest.overlap:
                        self._design.welds.append(Weld(nearest.position, (kept, coped), False, is_overlap=True))
                        self._design.seams.append(Seam((kept, coped)))
                        self.contacts.append(Contact(coped, "is coped to", kept, 0.0))
                    return
        if nearest.overlap:
            raise _overlap(first, second, f"by {nearest.overlap:.3g} mm^3")
        self._tie(first, "lies against", second, [nearest.position])

    def _close(self, first: Member, second: Member, shift: Array, gap: float) -> None:
        """`shift` would bring the first to touch the second exactly. The upper one moves."""
        if abs(gap) <= LENGTH_TOLERANCE / 10:
            return
        if self._may_move:
            rise = shift[2] / gap
            if rise < -1e-6 or (rise <= 1e-6 and _order(first) > _order(second)):
                self.closings.setdefault(first, (shift, second))
            else:
                self.closings.setdefault(second, (-shift, first))
        elif gap < 0:
            raise _overlap(first, second, f"by {-gap:.3g} mm")

    def _tie(self, first: Member, kind: Kind, second: Member, positions: Sequence[Array]) -> None:
        """Rigid arms between the two axes, at the sections nearest to each position."""
        _refuse_bars((first, second))
        member, other = sorted((first, second), key=_order, reverse=True)
        for position in positions:
            ours, theirs = (each.at(each.nearest_to(position)) for each in (member, other))
            self._design.attach(theirs, ours)
        self._design.seams.append(Seam((other, member)))
        self._link(member, other)
        self.contacts.append(Contact(member, kind, other, length(ours.position - theirs.position)))

    def _miss(self, first: Member, second: Member) -> None:
        has_open_end = any(len(self._at_end[member, side]) == 1 for member in (first, second) for side in (0, 1))
        if has_open_end or self.neighbours[first].isdisjoint(self.neighbours[second]):
            self.contacts.append(Contact(first, "nearly touches", second, 0.0))

    def _link(self, first: Member, second: Member) -> None:
        self.neighbours[first].add(second)
        self.neighbours[second].add(first)

    def _metal_beyond(self, member: Member, station: float) -> float:
        """From a place on its axis to the nearer of its cut ends."""
        start, end, _ = trim_of(member, self._trims)
        return min(station - start.height, end.height - station)

    def _span(self, member: Member, along: Member) -> list[float]:
        """Where its cut ends are, as distances along a parallel member."""
        cuts = trim_of(member, self._trims)[:2]
        return sorted(along.distance_to(member.origin + cut.height * member.along) for cut in cuts)


def crossed_bars(names: Sequence[str]) -> BuildError:
    return BuildError(
        f'members "{names[0]}" and "{names[1]}" are bars that cross or touch, so they would be pinned to each other '
        "there, where nothing holds them sideways. Rods that go slack (tension_only) are not supported. For crossed "
        'bracing, keep only the rod that the load stretches; or leave out theory = "bar", to weld them where they '
        "cross. Bars that are meant to meet must end at one node."
    )


def _refuse_bars(members: Sequence[Member]) -> None:
    if all(member.theory == "bar" for member in members):
        raise crossed_bars([member.name for member in members])


def _overlap(first: Member, second: Member, amount: str) -> BuildError:
    return BuildError(
        f'members "{first.name}" and "{second.name}" cut into each other {amount}, and neither can be cut to end on '
        "the other. Move one until their sides only touch, or until it lies within the other's depth. A node can "
        'follow a section variable, as in "(rail.depth + cross.depth) / 2".'
    )


def _end(member: Member, side: int) -> Point:
    return member.end if side else member.start


def _ends_at(members: Iterable[Member], position: Array) -> list[MemberEnd]:
    every = itertools.product(members, (0, 1))
    return [end for end in every if length(_end(*end).position - position) <= LENGTH_TOLERANCE]


def _joint_on(host: Member, position: Array) -> Array:
    """The nearest point of its axis, or its end if that is as good as there."""
    station = host.nearest_to(position)
    return host.at(0.0 if station < ROUNDING else host.length if station > host.length - ROUNDING else station).position


def _rank(end: Point, host: Member) -> tuple[object, ...]:
    """Where an end could land on several members, or two on each other, the host is chosen as at any joint."""
    position = _joint_on(host, end.position)
    ends_there = end_at(host, position).inward is not None
    return ends_there, *precedence(host), round(length(position - end.position), 6), *_order(host)


def _order(member: Member) -> tuple[float, ...]:
    return *precedence(member), *member.middle.position.round(6).tolist()


def _grown(member: Member, growth: float) -> Trim:
    return Trim(Plane(-growth, SQUARE), Plane(member.length + growth, SQUARE))


def _radii(first: Member, second: Member) -> float:
    return contact.radius_of(envelope(first)) + contact.radius_of(envelope(second))


def _axes_apart(first: Member, second: Member) -> float:
    return float((second.origin - first.origin) @ contact.common_normal(first, second))
