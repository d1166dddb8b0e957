"""Finding what each drawn end bears on, and carrying it to a node there.

A drawn brace stops at its chord's face, and a chord runs on to cover its last brace. In a study both end where their
axes meet, and are cut to fit again for any sizes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from loadpath.core.vectors import Array, cross, length
from loadpath.design.contact import ROUNDING
from loadpath.design.trimming import MIN_ANGLE_COSINE
from loadpath.study.importing.drawn import WELD_GAP, DrawnMember, DrawnPlate

SAME_NODE = 0.01  # mm
MIN_BEARING_SHARE = 0.02  # of an end's area
MAX_OVERHANG = 0.15  # of its size: a chord that runs no further past its last brace ends at that joint
PROBES = (-1.0, 0.3, WELD_GAP + 0.01)  # mm beyond an end at which what it bears on is looked for

DrawnEnd = tuple[DrawnMember, int]  # 0 for the start, 1 for the end
Bearer = TypeVar("Bearer", DrawnMember, DrawnPlate)


class NodeList:
    """The positions of a study's nodes, by number."""

    def __init__(self) -> None:
        self.positions = np.empty((0, 3))

    def at(self, position: Array) -> int:
        """The node that is there, or else a new one."""
        distances = np.linalg.norm(self.positions - position, axis=1)
        if len(distances) and distances.min() < SAME_NODE:
            return int(distances.argmin())
        self.positions = np.vstack([self.positions, position])
        return len(self.positions) - 1


@dataclass(frozen=True)
class Wireframe:
    """The members of a frame between their nodes.

    Attributes:
        members: All of them.
        nodes: Those at their ends. Plates add their corners.
        node_of: Each end's node.
        chords: The member that each end bears on, if any.
        last_braces: For each end of a chord that only covers a joint, the brace's end there.
        seats: The plate that each end bears on, if any.
        neighbours: The members that are near enough to each to touch it.
    """

    members: Sequence[DrawnMember]
    nodes: NodeList
    node_of: dict[DrawnEnd, int]
    chords: dict[DrawnEnd, DrawnMember]
    last_braces: dict[DrawnEnd, DrawnEnd]
    seats: dict[DrawnEnd, DrawnPlate]
    neighbours: dict[DrawnMember, list[DrawnMember]]

    def position(self, end: DrawnEnd) -> Array:
        return self.nodes.positions[self.node_of[end]]

    @property
    def is_mitred(self) -> bool:
        """Whether mitres are at least as common as butt joints, at the corners between like members."""
        mitres = butts = 0
        for (member, side), chord in self.chords.items():
            at_node = [end for end in ((chord, 0), (chord, 1)) if self.node_of[end] == self.node_of[member, side]]
            if at_node and chord.profile == member.profile and not are_parallel(member, chord):
                mitres += at_node[0] in self.chords
                butts += 2 * (at_node[0] in self.last_braces)  # a mitre is met from both sides
        return mitres >= butts


class AxisMeeting(NamedTuple):
    """Where two axes that are not parallel are closest: the station on each, and the distance between them."""

    own: float
    other: float
    miss: float


def are_parallel(first: DrawnMember, second: DrawnMember) -> bool:
    return bool(abs(first.along @ second.along) > MIN_ANGLE_COSINE)


def meeting_of(member: DrawnMember, other: DrawnMember) -> AxisMeeting:
    normal = cross(member.along, other.along)
    arm = other.origin - member.origin
    own, others = (float(cross(arm, along) @ normal / (normal @ normal)) for along in (other.along, member.along))
    return AxisMeeting(own, others, abs(float(arm @ normal)) / length(normal))


def wireframe_of(members: Sequence[DrawnMember], plates: Sequence[DrawnPlate]) -> Wireframe:
    boxes = np.array([member.box for member in members]).reshape(-1, 2, 3)
    neighbours = {}
    for member in members:
        is_near = ((boxes[:, 0] < member.box[1]) & (boxes[:, 1] > member.box[0])).all(axis=1)
        neighbours[member] = [
            other for other, near in zip(members, is_near, strict=True) if near and other is not member
        ]

    ends = [(member, side) for member in members for side in (0, 1)]
    stations = {end: end[0].end_station(end[1]) for end in ends}
    seats: dict[DrawnEnd, DrawnPlate] = {}
    bearers: dict[DrawnEnd, list[DrawnMember]] = {}
    for end in ends:
        bearers[end] = [other for other in _borne_by(end, neighbours[end[0]]) if _can_carry(end, other)]
        # A thin plate may lie between the end and a member.
        for plate in _borne_by(end, plates, PROBES[:2] if bearers[end] else PROBES, least=0.3)[:1]:
            if abs(end[0].along @ plate.normal) > 0.2:
                seats[end] = plate
                bearers[end] = []
                stations[end] = _station_on_plate(end, plate)
    chords = {end: found[0] for end, found in bearers.items() if found}
    for end, chord in chords.items():
        stations[end] = _station_at(end, chord)
    last_braces = _last_braces(chords, stations)
    for (chord, side), (brace, _) in last_braces.items():
        stations[chord, side] = meeting_of(chord, brace).own
    for end in chords:
        _keep_on_chord(end, bearers[end], chords, stations)

    nodes = NodeList()
    node_of = {end: nodes.at(end[0].at(stations[end])) for end in ends}
    return Wireframe(members, nodes, node_of, chords, last_braces, seats, neighbours)


def _borne_by(
    end: DrawnEnd, parts: Sequence[Bearer], probes: Sequence[float] = PROBES, least: float = MIN_BEARING_SHARE
) -> list[Bearer]:
    """The parts that an end is on or in, that with the greatest share of it first."""
    member, side = end
    tips = member.placed(member.tips[side])
    points = np.concatenate([tips + distance * member.outward(side) for distance in probes])
    shares = {part: float(part.holds(points).reshape(len(probes), -1).any(axis=0) @ member.shares) for part in parts}
    return sorted(
        (part for part in parts if shares[part] >= least), key=lambda part: (-round(shares[part], 1), -part.volume)
    )


def _can_carry(end: DrawnEnd, other: DrawnMember) -> bool:
    """Whether the end can be carried to the other's axis, or spliced to its end."""
    member, side = end
    if are_parallel(member, other):
        return abs(_facing_station(end, other) - member.end_station(side)) < 2 * WELD_GAP
    station = meeting_of(member, other).own
    is_this_end = abs(station - member.end_station(side)) < abs(station - member.end_station(1 - side))
    sine = length(cross(member.along, other.along))
    return is_this_end and abs(station - member.end_station(side)) < (member.size + other.size) / sine


def _facing_station(end: DrawnEnd, other: DrawnMember) -> float:
    """Where the end of a member in line is, that faces this end."""
    member, side = end
    facing = int(other.along @ member.outward(side) < 0)
    return member.station_of(other.at(other.end_station(facing)))


def _station_at(end: DrawnEnd, chord: DrawnMember) -> float:
    member, side = end
    if are_parallel(member, chord):
        return (member.end_station(side) + _facing_station(end, chord)) / 2
    return meeting_of(member, chord).own


def _station_on_plate(end: DrawnEnd, plate: DrawnPlate) -> float:
    """Where the member's axis meets the face of the plate."""
    member, side = end
    rise = float(member.along @ plate.normal)
    face = -np.sign(member.outward(side) @ plate.normal) * plate.thickness / 2
    return float((face - plate.local(member.origin)[2]) / rise)


def _last_braces(chords: dict[DrawnEnd, DrawnMember], stations: dict[DrawnEnd, float]) -> dict[DrawnEnd, DrawnEnd]:
    """For each end that bears on no member and reaches no further than the braces on it: the outermost of those."""
    braces_on = defaultdict(list)
    for end, chord in chords.items():
        if not are_parallel(end[0], chord):
            braces_on[chord].append(end)
    last_braces = {}
    for chord, braces in braces_on.items():
        for side, sense in ((0, -1), (1, 1)):
            if (chord, side) in chords:
                continue
            joints = {end: sense * meeting_of(chord, end[0]).own for end in braces}
            last = max(braces, key=joints.__getitem__)
            covered = max(_footprint_reach(end, chord, sense) for end in braces)
            overhang = sense * stations[chord, side] - covered
            # A short piece with one joint in its middle keeps its own ends.
            is_outer = joints[last] > sense * (chord.end_station(0) + chord.end_station(1)) / 2 + ROUNDING
            if is_outer and overhang < max(WELD_GAP, MAX_OVERHANG * chord.size):
                last_braces[chord, side] = last
    return last_braces


def _footprint_reach(end: DrawnEnd, chord: DrawnMember, sense: int) -> float:
    """How far along the chord the brace's cut end reaches."""
    brace, side = end
    height, *slopes = brace.cuts[side]
    x, y, z = sense * chord.along @ brace.axes
    centre = sense * chord.station_of(brace.at(height))
    return float(centre + brace.profile.outline.reach(x + z * slopes[0], y + z * slopes[1]))


def _keep_on_chord(
    end: DrawnEnd, bearers: Sequence[DrawnMember], chords: dict[DrawnEnd, DrawnMember], stations: dict[DrawnEnd, float]
) -> None:
    """A slanting brace in a corner may meet its chord's axis beyond that one's node. It then ends on the other."""
    member, side = end
    chord = chords[end]

    def is_within(other: DrawnMember) -> bool:
        if are_parallel(member, other):
            return False
        return stations[other, 0] - ROUNDING < meeting_of(member, other).other < stations[other, 1] + ROUNDING

    if are_parallel(member, chord) or abs(member.along @ chord.along) < 1e-3 or is_within(chord):
        return
    chord_side = int(meeting_of(member, chord).other > stations[chord, 1])
    others = [*bearers, chords.get((chord, chord_side), chord)]
    for other in others:
        if other is not member and is_within(other) and _can_carry(end, other):
            chords[end] = other
            stations[end] = meeting_of(member, other).own
            return
    stations[end] = member.end_station(side)
