"""Every joint between a design's members, each with the model that suits it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from loadpath.analysis.beams.welded_lengths import continues_unchanged, stock_lengths
from loadpath.analysis.beams.welded_meetings import CloseMeetings, attachments_of, close_meetings, member_ends
from loadpath.analysis.beams.welded_models import (
    ConnectorJoint,
    JointModel,
    PlainSplice,
    RigidJoint,
    ShellJoint,
    UnsolvedJoint,
)
from loadpath.analysis.beams.welded_stubs import PlacedShape, Surroundings, placed_shape
from loadpath.analysis.shells.joint_blends import Delivered, blended_response
from loadpath.analysis.shells.joint_model import why_not_modelled
from loadpath.analysis.shells.joint_stubs import JointModelError
from loadpath.analysis.shells.response_cache import response_of
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.ends import end_at
from loadpath.design.load_paths import loaded_bodies
from loadpath.design.parts import Body, Member, Part, is_slotted
from loadpath.design.trimming import EndCuts, Meeting, end_cuts

# Factors on the flexibility of joints. Each joint is known by any two or more of the members that meet there.
Softening = Mapping[frozenset[Member], float]

ASKED_FOR = RigidJoint("rigid_joints is set")
NOT_STOCK = RigidJoint("a member there is not cut from stock")
NOT_SEATED = RigidJoint("neither member ends on a face of the other")


@dataclass(frozen=True, eq=False)
class MemberJoint:
    """A place where members are joined rigidly in the design.

    Attributes:
        name: That of its node, or else of its members. It does not change with their sizes.
        position: Global, in the home pose.
        members: The chord first.
        ends: The members that end there, each with 0 for its start or 1 for its end.
        fastening: "weld", "connector", or None if the design does not say what holds it.
        model: How it is modelled. Joints that lie close together on one chord share one.
        plates: Its face plates and gussets.
    """

    name: str
    position: Array
    members: tuple[Member, ...]
    ends: tuple[tuple[Member, int], ...]
    fastening: str | None
    model: JointModel
    plates: tuple[Body, ...] = ()

    @property
    def parts(self) -> tuple[Part, ...]:
        return self.members + self.plates


@dataclass(frozen=True, eq=False)
class MemberJoints:
    """All the joints between the members of one design, and the `meetings` of those whose members end on a chord."""

    joints: tuple[MemberJoint, ...] = ()
    meetings: tuple[Meeting, ...] = ()

    @cached_property
    def flexible(self) -> dict[JointModel, list[MemberJoint]]:
        """Each model that has springs, with the joints that it covers."""
        covered: dict[JointModel, list[MemberJoint]] = {}
        for joint in self.joints:
            if joint.model.ports:
                covered.setdefault(joint.model, []).append(joint)
        return covered

    @cached_property
    def shell_ends(self) -> frozenset[tuple[Member, int]]:
        """The members' ends whose joints are modelled by shells, each with 0 for a start or 1 for an end."""
        return frozenset(end for joint in self.joints if isinstance(joint.model, ShellJoint) for end in joint.ends)


def member_joints(
    design: Design, cuts: EndCuts | None = None, softening: Softening | None = None, interpolates: bool = False
) -> MemberJoints:
    """Find and model the joints. A shape that has not been met before is solved now, unless it `interpolates`."""
    cuts = cuts or end_cuts(design.welds, design.end_welds)
    seated, loose = attachments_of(design, cuts)
    meetings = [*cuts.meetings, *seated]
    models = {meeting: _model_without_shells(design, meeting) for meeting in meetings}
    walled = [meeting for meeting, model in models.items() if model is None]
    if walled:
        surroundings = _surroundings(design, cuts)
        for close in close_meetings(walled, surroundings.lengths):
            if interpolates and not softening and (blended := _interpolated(design, close, surroundings)):
                models.update((footprint.meeting, blended) for footprint in close.footprints)
            else:
                models.update(_shell_models(close, surroundings, softening or {}, bool(design.fatigue_limits)))

    joints = []
    for number, meeting in enumerate(meetings):
        model = models[meeting]
        assert model is not None
        members = tuple(end.member for end in (meeting.chord, *meeting.others))
        ends = tuple(member_ends(meeting))
        fastening = "weld" if number < len(cuts.meetings) else None
        joint = MemberJoint(
            name=_name(design, members, ends),
            position=meeting.chord.position,
            members=members,
            ends=ends,
            fastening="connector" if isinstance(model, ConnectorJoint) else fastening,
            model=model,
            plates=tuple(plate.body for plate in meeting.plates),
        )
        joints.append(joint)
    seamed = {frozenset(seam.parts) for seam in design.seams} if loose else set()
    joints += [_loose_joint(design, pair, position, frozenset(pair) in seamed) for pair, position in loose.items()]
    return MemberJoints(_named_apart(joints), tuple(meetings))


def joint_shapes(design: Design) -> list[PlacedShape]:
    """The shapes that the shell model would be given for a design, without solving them."""
    cuts = end_cuts(design.welds, design.end_welds)
    meetings = [*cuts.meetings, *attachments_of(design, cuts).seated]
    walled = [meeting for meeting in meetings if _model_without_shells(design, meeting) is None]
    surroundings = _surroundings(design, cuts)
    return [placed_shape(close, surroundings) for close in close_meetings(walled, surroundings.lengths)]


def _model_without_shells(design: Design, meeting: Meeting) -> JointModel | None:
    """None if it is for the shell model."""
    members = [end.member for end in (meeting.chord, *meeting.others)]
    if _has_connector(design, members, member_ends(meeting)):
        return ConnectorJoint()
    if not meeting.braces and all(continues_unchanged(end, meeting.chord) for end in meeting.continuing):
        return PlainSplice()
    if design.limits.rigid_joints:
        return ASKED_FOR
    for member in members:
        if member.profile is None or member.core is not None:
            return NOT_STOCK
        if reason := why_not_modelled(member.profile, as_chord=member is meeting.chord.member):
            return RigidJoint(reason.rstrip("."))
    return None


def _has_connector(design: Design, members: Sequence[Member], ends: Sequence[tuple[Member, int]]) -> bool:
    return any(map(is_slotted, members)) and any(end in design.releases for end in ends)


def _surroundings(design: Design, cuts: EndCuts) -> Surroundings:
    overlaps: defaultdict[Member, list[Member]] = defaultdict(list)
    for weld in design.welds:
        if weld.is_overlap:
            kept, coped = weld.members
            overlaps[coped].append(kept)

    @cache
    def loaded() -> set[Body]:
        return set(loaded_bodies(design))

    return Surroundings(stock_lengths(design, cuts.meetings), cuts.trims, overlaps, lambda body: body in loaded())


def _interpolated(design: Design, close: CloseMeetings, surroundings: Surroundings) -> ShellJoint | None:
    """None for a joint that is as it was ordered, or that must be solved as it is."""
    if design.fatigue_limits or not (design.ordered_profiles or design.ordered_moduli):
        return None  # Each mesh has hot spots of its own.

    def delivered(part: Part) -> Delivered:
        if not isinstance(part, Member) or part.profile is None:
            return Delivered()
        ordered = design.ordered_profiles.get(part, part.profile)
        wall = part.profile.wall / ordered.wall if part.profile.wall and ordered.wall else 1.0
        return Delivered(wall, part.material.modulus / design.ordered_moduli.get(part, part.material.modulus))

    placed = placed_shape(close, surroundings._replace(profiles=design.ordered_profiles, moduli=design.ordered_moduli))
    try:
        response = blended_response(placed.shape, [delivered(part) for part, *_ in placed.parts])
    except JointModelError:
        return None
    return ShellJoint(placed, response, close.is_split)


def _shell_models(
    close: CloseMeetings, surroundings: Surroundings, softening: Softening, with_hot_spots: bool
) -> Iterator[tuple[Meeting, JointModel]]:
    """One model for all the meetings or, if that cannot be solved, one for each."""
    meetings = [footprint.meeting for footprint in close.footprints]
    placed = placed_shape(close, surroundings)
    try:
        response = response_of(placed.shape, with_hot_spots)
    except JointModelError as error:
        if len(meetings) == 1:
            yield meetings[0], UnsolvedJoint(f"the shell model cannot take it: {str(error).rstrip('.')}")
            return
        for footprint in close.footprints:
            alone = CloseMeetings(close.chord, (footprint,), is_split=True)
            yield from _shell_models(alone, surroundings, softening, with_hot_spots)
        return
    met = [{end.member for end in (meeting.chord, *meeting.others)} for meeting in meetings] if softening else []
    factors = [factor for key, factor in softening.items() if any(key <= members for members in met)]
    model = ShellJoint(placed, response, close.is_split, max(factors, default=1.0))
    for meeting in meetings:
        yield meeting, model


def _loose_joint(design: Design, members: tuple[Member, Member], position: Array, is_welded: bool) -> MemberJoint:
    """Two members that lie across or along each other, or that a script has attached in some other way."""
    found = [end_at(member, position) for member in members]
    ends = tuple((end.member, end.side) for end in found if end.inward is not None)
    name = _name(design, members, ())
    if _has_connector(design, members, ends):
        return MemberJoint(name, position, members, ends, "connector", ConnectorJoint())
    model = ASKED_FOR if design.limits.rigid_joints else NOT_SEATED
    return MemberJoint(name, position, members, ends, "weld" if is_welded else None, model)


def _name(design: Design, members: Sequence[Member], ends: Sequence[tuple[Member, int]]) -> str:
    nodes = [design.point_names.get((member, round(side * member.length, 2))) for member, side in ends]
    return min(filter(None, nodes), default="") or " + ".join(sorted(member.name for member in members))


def _named_apart(joints: list[MemberJoint]) -> tuple[MemberJoint, ...]:
    """Joints that would share a node's name are told apart by their members."""
    counts = Counter(joint.name for joint in joints)
    named = []
    for joint in joints:
        if counts[joint.name] > 1:
            members = " + ".join(sorted(member.name for member in joint.members))
            named.append(replace(joint, name=f"{joint.name} ({members})"))
        else:
            named.append(joint)
    return tuple(named)
