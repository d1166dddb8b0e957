"""Joining a study's members wherever they meet or touch. Two that touch are joined, or else refused by name."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from loadpath.core.errors import BuildError, at_key
from loadpath.core.vectors import Array, cross, length
from loadpath.design import contact
from loadpath.design.contact import ROUNDING
from loadpath.design.cuts import SQUARE, Plane, Trim, trim_of
from loadpath.design.design import Design
from loadpath.design.ends import end_at, envelope, precedence
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.records import Seam, Weld
from loadpath.design.trimming import end_cuts
from loadpath.study.frames.entries import MemberEntry
from loadpath.study.frames.intersections import Approach, Lines

NEAR_MISS_GAP = 10.0  # mm: members this close that do not touch are warned of
MAX_TIES = 25  # between two members that lie along each other
JOINT_ZONE = 2.0  # times the sum of their radii: within this of its end, a member is still in its joint

ContactKind = Literal["ends on", "is butted to", "lies against", "lies along", "is coped to", "nearly touches"]
MemberEnd = tuple[Member, int]  # 0 for the start, 1 for the end
Groups = Mapping[MemberEnd, tuple[Member, ...]]  # for each end of each member, all whose axes pass through it


class Contact(NamedTuple):
    """Two members that touch, or nearly, though their axes do not meet. They are `eccentricity` mm apart."""

    member: Member
    kind: ContactKind
    other: Member
    eccentricity: float


class _EccentricEnd(NamedTuple):
    """One end of a brace that is on or in a chord, off its axis."""

    brace: Member
    side: int
    chord: Member


class Joints:
    """The joints of one placed frame.

    Attributes:
        neighbours: The members that each one is joined to.
        contacts: The pairs that touch, or nearly, off their axes.
        gap_closures: For each member whose side misses another's, or cuts into it, only by rounding: the shift that
            would make them touch, and that other member. Unless it `may_move` members, such an overlap is refused.
    """

    def __init__(self, design: Design, entry_of: Mapping[Member, MemberEntry], *, mitre: bool, may_move: bool) -> None:
        self._design = design
        self._entry_of = entry_of
        self._mitre = mitre
        self._may_move = may_move
        self.neighbours: defaultdict[Member, set[Member]] = defaultdict(set)
        self.contacts: list[Contact] = []
        self.gap_closures: dict[Member, tuple[Array, Member]] = {}
        self._at_end: defaultdict[MemberEnd, set[Member]] = defaultdict(set)

    def make(self, lines: Lines, groups: Groups) -> None:
        """Weld the members whose axes meet, and then join or refuse those that touch in any other way."""
        for (member, side), group in groups.items():
            self._at_end[member, side].update(group)
            for other in group:
                self._link(member, other)
        close_pairs = self._close_pairs(lines, groups)
        eccentric_ends = self._weld_eccentric_ends([(first, second) for first, second, _ in close_pairs], groups)

        one_end_of = {group: end for end, group in groups.items() if end not in eccentric_ends}
        for group, (member, side) in one_end_of.items():
            if len(group) > 1:
                with self._at_entry(member):
                    self._design.weld(group[0].point(_end(member, side).position), *group[1:], mitre=self._mitre)
        self._refuse_lost_seats()
        for first, second, approach in close_pairs:
            if second not in self.neighbours[first]:
                cuts = trim_of(first, self._trims), trim_of(second, self._trims)
                with self._at_entry(second):
                    self._touch(first, second, cuts, approach)

    def _at_entry(self, member: Member) -> AbstractContextManager[None]:
        """Give any error raised inside the key path of the member's entry in the study."""
        return at_key(*self._entry_of[member].place.key_path)

    def _close_pairs(self, lines: Lines, groups: Groups) -> list[tuple[Member, Member, Approach]]:
        """The members whose axes do not meet, but whose sides may come within NEAR_MISS_GAP of each other."""
        members = self._design.members
        radii = {member: contact.radius_of(envelope(member)) for member in members}
        # A chord may grow at either end, to cover the members that are welded to it.
        growth = {}
        for member in members:
            growth[member] = max([radii[other] for other in (*groups[member, 0], *groups[member, 1])])
        reach = np.array([math.hypot(radii[member], growth[member]) + NEAR_MISS_GAP / 2 for member in members])
        pairs = []
        for approach in lines.close_pairs(reach):
            first = members[approach.first]
            second = members[approach.second]
            if second in self.neighbours[first] or (first.tension_only and second.tension_only):
                continue
            if not contact.are_apart(
                first, _grown(first, growth[first]), second, _grown(second, growth[second]), NEAR_MISS_GAP
            ):
                pairs.append((first, second, approach))
        return pairs

    def _weld_eccentric_ends(self, pairs: Iterable[tuple[Member, Member]], groups: Groups) -> set[MemberEnd]:
        """Weld each end that is on or in another member, its chord, but off that member's axis. Gives those ends."""
        candidates = []
        for first, second in pairs:
            for brace, chord in ((first, second), (second, first)):
                candidates += [
                    _EccentricEnd(brace, side, chord) for side in (0, 1) if contact.lands_on(brace, side, chord)
                ]

        brace_ends: set[MemberEnd] = set()
        chord_ends: set[MemberEnd] = set()
        for brace, side, touched in sorted(candidates, key=_rank):
            end = _end(brace, side)
            position = _joint_on(touched, end.position)
            # Where the touched member ends at that place, any that meets it there may be the chord.
            touched_ends = _ends_at([touched], position)
            at_joint = groups[touched_ends[0]] if touched_ends else (touched,)
            chord = min(at_joint, key=lambda member: end_at(member, position).rank())
            ends_at_joint = _ends_at(at_joint, position)

            # All that meet at the brace's end go with it, so all must end there, and none may be welded yet.
            ends = _ends_at(groups[brace, side], end.position)
            if len(ends) != len(groups[brace, side]) or not (brace_ends | chord_ends).isdisjoint(ends):
                continue
            if not brace_ends.isdisjoint(ends_at_joint):
                continue
            if any(chord in self.neighbours[member] or not contact.lands_on(member, at, chord) for member, at in ends):
                continue

            brace_ends.update(ends)
            chord_ends.update(ends_at_joint)
            with self._at_entry(brace):
                self._weld_off_axis(ends, chord, position)
            for member, member_side in ends:
                self._at_end[member, member_side].update(at_joint)
                for other in at_joint:
                    self._link(member, other)
            for chord_end in ends_at_joint:
                self._at_end[chord_end].update(member for member, _ in ends)
        return brace_ends

    def _weld_off_axis(self, ends: Sequence[MemberEnd], chord: Member, position: Array) -> None:
        braces = [member for member, _ in ends]
        points = tuple(_end(member, side) for member, side in ends)
        members = (chord, *braces)
        _refuse_bars(members)
        self._design.welds.append(Weld(position, members, self._mitre, eccentric_ends=points))
        self._design.seams.append(Seam(members))
        for brace, point in zip(braces, points, strict=True):
            self._design.attach(chord.point(position), point)
            self.contacts.append(Contact(brace, "ends on", chord, length(point.position - position)))

    @cached_property
    def _trims(self) -> Mapping[Member, Trim]:
        """The members' end cuts. Read them only once all ends are welded."""
        return end_cuts(self._design.welds).trims

    def _refuse_lost_seats(self) -> None:
        for brace, _, chord, _ in self.contacts:
            brace_cuts = trim_of(brace, self._trims)
            chord_cuts = trim_of(chord, self._trims)
            if contact.are_apart(brace, brace_cuts, chord, chord_cuts, LENGTH_TOLERANCE):
                raise BuildError(
                    f'member "{brace.name}" ends on "{chord.name}" where that is cut away for its own joint, so they '
                    "do not touch. End both at one node, or move the end further along.",
                    key_path=self._entry_of[brace].place.key_path,
                )

    def _touch(self, first: Member, second: Member, cuts: tuple[Trim, Trim], approach: Approach) -> None:
        """Join, warn of or refuse two close members, neither of which ends on the other."""
        trimmed = first, cuts[0], second, cuts[1]
        if contact.are_apart(*trimmed, ROUNDING):
            if not contact.are_apart(*trimmed, NEAR_MISS_GAP):
                self._miss(first, second)
            return
        if length(cross(first.along, second.along)) * min(first.length, second.length) < ROUNDING:
            self._touch_in_line(first, second)
            return
        margin = min(self._metal_beyond(first, approach.along_first), self._metal_beyond(second, approach.along_second))
        gap = contact.side_gap(first, second)
        is_across = margin > -LENGTH_TOLERANCE and abs(approach.miss - _axes_apart(first, second)) < ROUNDING
        if is_across and abs(gap) <= ROUNDING:
            self._close(first, second, gap * contact.common_normal(first, second), gap)
            self._tie(first, "lies against", second, [first.at(approach.along_first).position])
        elif margin > JOINT_ZONE * _radii(first, second):
            raise _overlap(first, second, f"by {-gap:.3g} mm")
        else:
            self._touch_near_an_end(first, second, contact.nearest(*trimmed))

    def _touch_in_line(self, first: Member, second: Member) -> None:
        """For parallel members, which run side by side from `low` to `high` along the first."""
        first_start, first_end = self._span(first, first)
        second_start, second_end = self._span(second, first)
        low = max(first_start, second_start)
        high = min(first_end, second_end)
        first_outline, second_outline = contact.sections_in_line(first, second, filled=high - low > ROUNDING)
        gap, shift = contact.gap_between(first_outline, second_outline)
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
            self._tie(first, "lies along", second, [first.origin + station * first.along for station in stations])

    def _touch_near_an_end(self, first: Member, second: Member, nearest: contact.ClosestApproach) -> None:
        if nearest.gap > ROUNDING:
            self._miss(first, second)
            return
        for kept, coped in sorted(((first, second), (second, first)), key=lambda pair: _order(pair[0])):
            for side in (0, 1):
                is_close = length(_end(coped, side).position - nearest.position) <= JOINT_ZONE * _radii(first, second)
                shared_neighbours = (self._at_end[coped, side] & self.neighbours[kept]) - {coped}
                if is_close and shared_neighbours:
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
                self.gap_closures.setdefault(first, (shift, second))
            else:
                self.gap_closures.setdefault(second, (-shift, first))
        elif gap < 0:
            raise _overlap(first, second, f"by {-gap:.3g} mm")

    def _tie(self, first: Member, kind: ContactKind, second: Member, positions: Sequence[Array]) -> None:
        """Rigid arms between the two axes, at the sections nearest to each position."""
        _refuse_bars((first, second))
        member, other = sorted((first, second), key=_order, reverse=True)
        is_welded = not self._is_fastened_on(member, other) and not self._is_fastened_on(other, member)
        for position in positions:
            on_member = member.at(member.nearest_to(position))
            on_other = other.at(other.nearest_to(position))
            if is_welded:
                self._design.attach(on_other, on_member)
        if is_welded:
            self._design.seams.append(Seam((other, member)))
        self._link(member, other)
        self.contacts.append(Contact(member, kind, other, length(on_member.position - on_other.position)))

    def _is_fastened_on(self, member: Member, seat: Member) -> bool:
        """Whether bolts or a connector hold it there. They are added later."""
        entry = self._entry_of[member]
        return self._entry_of[seat].name in entry.seats and bool(entry.table.bolts or entry.table.connector)

    def _miss(self, first: Member, second: Member) -> None:
        """Record a near miss, unless both members are joined at both ends and to a common neighbour."""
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
        start, end, _ = trim_of(member, self._trims)
        return sorted(along.distance_to(member.origin + cut.height * member.along) for cut in (start, end))


def crossed_bars(names: Sequence[str]) -> BuildError:
    return BuildError(
        f'members "{names[0]}" and "{names[1]}" are bars that cross or touch, so they would be pinned to each other '
        "there, where nothing holds them sideways. For crossed bracing, give both tension_only = true; "
        'or leave out theory = "bar", to weld them where they cross. '
        "Bars that are meant to meet must end at one node."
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
    ends = itertools.product(members, (0, 1))
    return [end for end in ends if length(_end(*end).position - position) <= LENGTH_TOLERANCE]


def _joint_on(chord: Member, position: Array) -> Array:
    """The nearest point of the chord's axis, or its end if only rounding separates the two."""
    distance = chord.nearest_to(position)
    if distance < ROUNDING:
        distance = 0.0
    elif distance > chord.length - ROUNDING:
        distance = chord.length
    return chord.at(distance).position


def _rank(candidate: _EccentricEnd) -> tuple[object, ...]:
    """Where an end is on several members, or two are on each other, the chord is chosen as at any joint."""
    brace, side, chord = candidate
    end = _end(brace, side).position
    position = _joint_on(chord, end)
    chord_ends_there = end_at(chord, position).inward is not None
    eccentricity = round(length(position - end), 6)
    return chord_ends_there, *precedence(chord), eccentricity, *_order(chord)


def _order(member: Member) -> tuple[float, ...]:
    """Its precedence, with ties broken by its position, so that the order of the file plays no part."""
    return *precedence(member), *member.middle.position.round(6).tolist()


def _grown(member: Member, growth: float) -> Trim:
    return Trim(Plane(-growth, SQUARE), Plane(member.length + growth, SQUARE))


def _radii(first: Member, second: Member) -> float:
    return contact.radius_of(envelope(first)) + contact.radius_of(envelope(second))


def _axes_apart(first: Member, second: Member) -> float:
    return float((second.origin - first.origin) @ contact.common_normal(first, second))
