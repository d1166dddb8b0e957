"""Each welded joint of a frame, cut out with a stub of every member."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.nonstructural import nonstructural_bodies
from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.solids.parts import beam_axes
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array, cross
from loadpath.design.design import Design
from loadpath.design.ends import End
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part, part_of
from loadpath.design.records import Weld
from loadpath.design.shapes import extrusion
from loadpath.design.trimming import chord_first, merged

STUB = 6.0  # sizes of its section: a tube's distortion dies away slowly
SECTION_OFFSET = 1e-3  # of a member's length: where its forces are read, beside the joint


class Arm(NamedTuple):
    """A member as it leaves the joint, towards its own end (`sense` 1) or its start (-1)."""

    member: Member
    sense: int
    length: float
    is_free: bool  # the member itself ends there, open


@dataclass(frozen=True, eq=False)
class JointCut:
    """Forces and displacements are about the weld's position, along the rows of `axes`, six for each arm in turn.

    Joints with one `key` are the same in those axes, with their `arms` and `parts` in the same order.
    """

    weld: Weld
    chord: Member
    axes: Array
    arms: tuple[Arm, ...]
    parts: tuple[Part, ...]
    key: str

    @property
    def name(self) -> str:
        return "the joint of " + " and ".join(f'"{member.name}"' for member in self.weld.members)

    def forces(self, situation: Situation) -> Array:
        """What each arm puts on the joint."""
        actions = []
        for member, sense, *_ in self.arms:
            step = sense * SECTION_OFFSET * member.length
            section_forces = sense * situation.forces(member, [member.distance_to(self.weld.position) + step])[0, :6]
            force, moment = section_forces.reshape(2, 3) @ beam_axes(member)
            shear_centre = member.axes[:, :2] @ situation.stations(member)[0].section.shear_centre
            torque = cross(shear_centre, force) @ member.along
            actions += [force, moment + torque * member.along + cross(step * member.along, force)]
        return np.asarray(np.array(actions) @ self.axes.T).ravel()

    @cached_property
    def stubs(self) -> tuple[Design, dict[Part, Part]]:
        """The joint as a design of its own, where it stands in the frame, and each part's copy in that."""
        design = Design("joint", self_weight=False)
        position = self.weld.position
        copies: dict[Part, Part] = {part: part for part in self.parts}
        stubs: dict[Member, Member] = {}
        for member in self.weld.members:
            assert member.profile is not None
            back, on = (sum(arm.length for arm in self.arms if arm[:2] == (member, sense)) for sense in (-1, 1))
            shape = extrusion(member.profile, back + on)
            origin = position - back * member.along
            copies[member] = stubs[member] = replace(member, shape=shape, origin=origin, length=back + on)
        design.parts = {part.name: part for part in copies.values()}
        plates = [
            replace(plate, chord=stubs[plate.chord], others=tuple(copies[part] for part in plate.others))
            for plate in self.weld.plates
        ]
        design.welds.append(replace(self.weld, members=tuple(stubs.values()), plates=tuple(plates)))
        for part in copies.values():
            if part is not stubs[self.chord]:
                design.attach(part.point(position), stubs[self.chord].point(position))
        for plate in plates:
            for part in plate.others:
                design.attach(plate.body.point(position), part.point(position))
        return design, copies


def joint_cuts(design: Design) -> list[JointCut]:
    """The joints of a frame. Raises unless it is of stock members that are welded together, with plates at most."""
    welds = list(merged(design.welds))
    _require_frame(design, welds)
    stations: defaultdict[Member, list[float]] = defaultdict(list)
    for weld in welds:
        for member in weld.members:
            stations[member].append(member.distance_to(weld.position))
    _require_apart(stations)
    for joint in design.joints:
        if joint.other is None and isinstance(joint.point.part, Member):
            stations[joint.point.part].append(joint.point.part.distance_to(joint.point.position))
    cuts = []
    for weld in welds:
        ends = [end for end in chord_first(weld) if not _is_hinged(design, end)]
        members = tuple(member for member in weld.members if any(end.member is member for end in ends))
        if weld.plates and len(members) < len(weld.members):
            raise SolveError(f'"{weld.plates[0].body.name}" is at a joint with a hinge.')
        if len(ends) > 1:
            arms = [arm for end in ends for arm in _arms(end, weld, stations[end.member])]
            cuts.append(_in_canonical_axes(replace(weld, members=members), ends[0].member, arms))
    return cuts


def _require_frame(design: Design, welds: Sequence[Weld]) -> None:
    for weld in design.welds:
        if weld.eccentric_ends or weld.is_overlap:
            first, second = weld.members[:2]
            raise SolveError(f'the axes of "{first.name}" and "{second.name}" do not meet at their joint.')
    plates = {plate.body for weld in welds for plate in weld.plates}
    welded = {frozenset(pair) for weld in welds for pair in itertools.combinations(weld.members, 2)}
    spare = plates | nonstructural_bodies(design)
    for part in design.parts.values():
        if part not in spare and not (isinstance(part, Member) and part.profile is not None and part.core is None):
            raise SolveError(f'"{part.name}" is neither a length of stock nor a joint\'s plate.')
    for joint in design.joints:
        pair = {joint.point.part} if joint.other is None else {joint.point.part, part_of(joint.other)}
        if len(pair) > 1 and not pair & spare and frozenset(pair) not in welded:
            raise SolveError(f'"{joint.name}" is not a weld of members whose axes meet.')


def _require_apart(stations: dict[Member, list[float]]) -> None:
    for member, distances in stations.items():
        for first, second in itertools.pairwise(sorted(distances)):
            if second - first < 1.5 * _size(member):
                raise SolveError(f'two joints on "{member.name}" are only {second - first:.3g} mm apart.')


def _is_hinged(design: Design, end: End) -> bool:
    side = None if end.inward is None else int(end.inward @ end.member.along < 0)
    return end.member.theory == "bar" or (end.member, side) in design.releases


def _size(member: Member) -> float:
    assert member.profile is not None
    return member.profile.outline.size


def _arms(end: End, weld: Weld, taken: Sequence[float]) -> Iterator[Arm]:
    """A stub is as long as its kind always is, so that like joints are alike, unless its member ends freely."""
    member = end.member
    here = end.member.distance_to(end.position)
    corners = np.concatenate([weld.position[None], *(plate.corners for plate in weld.plates)])
    for sense, rest in ((-1, here), (1, member.length - here)):
        if rest > LENGTH_TOLERANCE:
            plated = float((sense * (corners - weld.position) @ member.along).max())
            stub_length = max(plated, *(_overlap(member, other) for other in weld.members)) + STUB * _size(member)
            is_free = rest <= stub_length and all(sense * (distance - here) < LENGTH_TOLERANCE for distance in taken)
            yield Arm(member, sense, round(rest if is_free else stub_length, 3), is_free)


def _overlap(member: Member, other: Member) -> float:
    """About how far along a member another one reaches."""
    sine = float(np.linalg.norm(cross(member.along, other.along)))
    return 0.0 if sine < 1e-3 else (_size(other) + _size(member) * abs(float(member.along @ other.along))) / (2 * sine)


def _in_canonical_axes(weld: Weld, chord: Member, arms: Sequence[Arm]) -> JointCut:
    """Of the ways to turn the chord onto itself, the one whose description sorts first."""
    candidates = []
    for along, up in itertools.product((chord.along, -chord.along), (*chord.axes.T[:2], *-chord.axes.T[:2])):
        axes = np.array([along, up, cross(along, up)])
        of_arms = {arm: repr((arm.member is chord, _described(arm, axes))) for arm in arms}
        of_plates: dict[Part, str] = {
            plate.body: repr((plate.body.material, plate.packing, _rounded_sorted(plate.corners - weld.position, axes)))
            for plate in weld.plates
        }
        ordered = sorted(arms, key=of_arms.__getitem__)
        parts = (*dict.fromkeys(arm.member for arm in ordered), *sorted(of_plates, key=of_plates.__getitem__))
        key = repr((weld.mitre, sorted(of_arms.values()), sorted(of_plates.values())))
        candidates.append(JointCut(weld, chord, axes, tuple(ordered), parts, key))
    return min(candidates, key=lambda candidate: candidate.key)


def _described(arm: Arm, axes: Array) -> object:
    """The section is given by its corners, so that a symmetric one is the same either way up."""
    member = arm.member
    assert member.profile is not None
    corners = np.concatenate([points for points, _ in member.profile.outline.polygons])
    shape = _rounded_sorted(arm.sense * member.along[None], axes), _rounded_sorted(corners @ member.axes[:, :2].T, axes)
    return shape, arm.length, arm.is_free, member.material, member.theory


def _rounded_sorted(points: Array, axes: Array) -> list[list[float]]:
    return sorted(((points @ axes.T).round(4) + 0.0).tolist())
