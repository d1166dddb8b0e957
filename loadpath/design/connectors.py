"""The flexibility of a T-slot joint whose stiffness the designer has not stated."""

from __future__ import annotations

import copy
from collections.abc import Iterator

from loadpath.core.omissions import Omission, listed
from loadpath.design.design import Design
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part, Point, is_slotted, part_of
from loadpath.design.trimming import chord_first, merged

OMISSION_KIND = "tslot_joints"
# An assumption for a bracket on a 40 x 40 profile: no maker's figure was found. A bolt's lever arm grows with the
# depth, and so the stiffness grows with its square.
STIFFNESS = 20e6  # N mm/rad
REFERENCE_DEPTH = 40.0  # mm


def with_connectors(design: Design) -> Design:
    """The design itself or, if it joins T-slot profiles rigidly, a copy with springs at those joints."""
    if not any(map(is_slotted, design.parts.values())):
        return design
    joined = list(dict.fromkeys(_joined_ends(design)))
    ends = [(member, end) for member, end in joined if end is not None and (member, end) not in design.releases]
    rigid = tuple(dict.fromkeys(member.name for member, end in joined if end is None))
    omissions = []
    if ends:
        names = tuple(dict.fromkeys(member.name for member, _ in ends))
        text = (
            f"The T-slot joints of {listed(names)} are far softer than solid metal, and their stiffness is only "
            f"assumed: {STIFFNESS / 1e6:g} kN m/rad at a depth of {REFERENCE_DEPTH:g} mm. "
            "Give the connectors' own as hinges."
        )
        omissions.append(Omission(OMISSION_KIND, text, names, blocks=True))
    if rigid:
        text = (
            f"The T-slot joints between the sides of {listed(rigid)} are taken as solid metal, but are bolted and may "
            "be several times softer. End a member at each joint, or in a script give connect() their stiffness."
        )
        omissions.append(Omission(OMISSION_KIND, text, rigid, blocks=True))
    if not omissions:
        return design
    flexible = copy.copy(design)
    flexible.releases = {**design.releases, **{(member, end): _springs(member) for member, end in ends}}
    flexible.omissions = [*design.omissions, *omissions]
    flexible.notes = [*design.notes, *(omission.text for omission in omissions)]
    return flexible


def _joined_ends(design: Design) -> Iterator[tuple[Member, int | None]]:
    """Each end, or None for a side, that is bolted to another member where either is a T-slot profile."""
    filleted = {part for seam in design.seams if seam.leg is not None for part in seam.parts}
    welded: set[frozenset[Part]] = set()
    for weld in merged(design.welds):
        welded.update(frozenset((first, second)) for first in weld.members for second in weld.members)
        chord, *others = chord_first(weld)
        # A joint of two has one connector, and a stiffness on either end stands for it.
        chord_side = _side_at(chord.member, chord.member.point(chord.position))
        if len(others) == 1 and (chord.member, chord_side) in design.releases:
            continue
        for other in others:
            end = _side_at(other.member, other.member.point(other.position))
            if end is not None and _is_bolted(other.member, chord.member) and other.member not in filleted:
                yield other.member, end
    for joint in design.joints:
        if joint.is_tie and joint.other is not None:
            first = joint.point.part
            second = part_of(joint.other)
            if frozenset((first, second)) in welded or not _is_bolted(first, second):
                continue
            assert isinstance(first, Member) and isinstance(second, Member)
            places = (first, joint.point), (second, joint.other if isinstance(joint.other, Point) else joint.point)
            ends = [(member, end) for member, point in places if (end := _side_at(member, point)) is not None]
            if not ends:
                yield first, None
                yield second, None
            elif not any(end in design.releases for end in ends):
                yield ends[0]


def _is_bolted(first: Part, second: Part) -> bool:
    are_beams = all(isinstance(part, Member) and part.theory != "bar" for part in (first, second))
    return are_beams and (is_slotted(first) or is_slotted(second))


def _side_at(member: Member, point: Point) -> int | None:
    """0 if the point is at the member's start, 1 if at its end, and None if between them."""
    distance = member.nearest_to(point.position)
    if distance <= LENGTH_TOLERANCE:
        return 0
    if distance >= member.length - LENGTH_TOLERANCE:
        return 1
    return None


def _springs(member: Member) -> dict[str, float]:
    """A connector's rotational stiffness about each of the member's section axes, in N mm/rad."""
    (left, bottom, _), (right, top, _) = member.shape.measures.bounds.tolist()
    return {
        name: STIFFNESS * (size / REFERENCE_DEPTH) ** 2 for name, size in (("ry", right - left), ("rz", top - bottom))
    }
