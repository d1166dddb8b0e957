"""What resizing some members does to a design as it is cut: to its sections, its masses and its joints.

Members that share no joint can be resized in one build of the design, and their effects told apart. So the number of
builds does not grow with the size of the frame.
"""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from loadpath.analysis.beams.inertia_loads import with_inertia_loads
from loadpath.analysis.beams.joint_resistance_modes import FormulaJoint, formula_joints
from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.part_properties import part_properties_of
from loadpath.analysis.beams.weld_fastenings import WeldFastening
from loadpath.analysis.beams.weld_finding import welds_of
from loadpath.analysis.beams.weld_sites import EndSite
from loadpath.analysis.beams.welded_joints import MemberJoint, MemberJoints, member_joints
from loadpath.analysis.beams.welded_meetings import attachments_of, member_ends
from loadpath.analysis.resizing.likeness import differ_only_in_stock
from loadpath.core.check import CheckId
from loadpath.design.connectors import with_connectors
from loadpath.design.cuts import trim_of
from loadpath.design.design import Design
from loadpath.design.parts import Member, part_of
from loadpath.design.trimming import BraceConnection, Meeting, end_cuts, face_connections

NEGLIGIBLE_KG = 1e-9
MemberEnd = tuple[str, int]  # a member's name, with 0 for its start or 1 for its end


def is_round_an_end(weld: WeldFastening) -> bool:
    """Whether all that it carries is the force in the end of one member."""
    return isinstance(weld.site, EndSite) and not weld.site.ties


class CutDesign:
    """A design with its members cut and weighed, but whose frame is not solved.

    They are weighed as sawn. The CAD kernel would take longer over their copes than all the rest of a trial does.
    """

    def __init__(self, design: Design) -> None:
        self._cuts = end_cuts(design.welds, design.end_welds, design.saw_cuts)
        sawn = copy.copy(design)
        sawn.is_sketch = True
        self.parts = part_properties_of(sawn, self._cuts, from_solids=False)
        self.design = with_inertia_loads(with_connectors(design), self.parts)
        self.members = {member.name: member for member in design.members}

    @cached_property
    def meetings(self) -> list[Meeting]:
        return [*self._cuts.meetings, *attachments_of(self.design, self._cuts).seated]

    @cached_property
    def connections(self) -> list[BraceConnection]:
        design = self.design
        return [*self._cuts.connections, *face_connections(design.joints, design.welds, design.end_welds)]

    @cached_property
    def joints(self) -> MemberJoints:
        """A shape of joint that has not been met before is solved now."""
        return member_joints(self.design, self._cuts)

    @cached_property
    def joints_by_name(self) -> dict[str, MemberJoint]:
        return {joint.name: joint for joint in self.joints.joints}

    @cached_property
    def formula_joints(self) -> dict[MemberEnd, FormulaJoint]:
        return {(joint.seat.brace.name, joint.seat.end.side): joint for joint in formula_joints(self.meetings)}

    @cached_property
    def end_welds(self) -> dict[CheckId, WeldFastening]:
        """The welds round the members' ends, by the identities of their checks."""
        layout = FrameLayout(self.design, self.parts, (), self.joints)
        # A trial leaves out a weld that its member's check covers, which would hide what a change does to it.
        welds = welds_of(layout, "each")
        return {weld.identity: weld for weld in welds if weld.identity is not None and is_round_an_end(weld)}

    @cached_property
    def neighbours(self) -> dict[str, set[str]]:
        """For each member, those that it shares a joint with, and itself."""
        design = self.design
        groups = [[end.member for end in (meeting.chord, *meeting.others)] for meeting in self.meetings]
        pairs = [(joint.point.part, part_of(joint.other)) for joint in design.joints if joint.other is not None]
        neighbours = {name: {name} for name in self.members}
        for group in (*groups, *pairs, *(weld.members for weld in design.welds)):
            names = [part.name for part in group if isinstance(part, Member)]
            for name in names:
                neighbours[name].update(names)
        return neighbours

    @cached_property
    def at_ends(self) -> dict[MemberEnd, set[str]]:
        """The members that meet at each end that is in a joint."""
        at_ends: dict[MemberEnd, set[str]] = {}
        for meeting in self.meetings:
            names = {end.member.name for end in (meeting.chord, *meeting.others)}
            at_ends |= {(member.name, side): names for member, side in member_ends(meeting)}
        return at_ends

    @cached_property
    def cap_kg(self) -> dict[MemberEnd, float]:
        return {(tube.name, side): self.parts[cap].kg for cap, (tube, side) in self.design.caps.items()}

    def kg_of(self, name: str) -> float:
        return self.parts[self.members[name]].kg

    def start_of(self, name: str) -> float:
        """The distance along a member at which its start is cut."""
        return trim_of(self.members[name], self._cuts.trims).start.height


@dataclass(frozen=True)
class Resizing:
    """One change of a design's stock.

    Attributes:
        built: A design that has this change, and perhaps others that are far from it.
        members: By name, those of its members that the change resizes.
        more_kg: What it adds to each member, for their neighbours are cut to fit them.
        more_cap_kg: What it adds to the cap at each end.
    """

    built: CutDesign
    members: dict[str, Member]
    more_kg: dict[str, float] = field(default_factory=dict)
    more_cap_kg: dict[MemberEnd, float] = field(default_factory=dict)


def resizings_between(old: CutDesign, new: CutDesign, groups: Sequence[Collection[str]]) -> list[Resizing] | None:
    """The change of each group of members, of which no two may share a joint. A lone group need not name its members.

    None if the designs differ in anything else, or if the groups' effects cannot be told apart.
    """
    if not differ_only_in_stock(old.design, new.design):
        return None
    resized = {name: member for name, member in new.members.items() if member.profile != old.members[name].profile}
    groups = groups if len(groups) > 1 else [resized]
    resizings = [Resizing(new, {name: resized[name] for name in group if name in resized}) for group in groups]
    owners = {name: number for number, resizing in enumerate(resizings) for name in resizing.members}
    if len(owners) < len(resized):
        return None
    for (name, side), more_kg, is_cap in _changes_of_mass(old, new):
        causes = {owners[other] for other in old.neighbours[name] if other in owners}
        if name in owners or len(groups) == 1:
            causes = {owners.get(name, 0)}
        elif len(causes) > 1:
            causes = {owners[other] for other in old.at_ends.get((name, side), ()) if other in owners}
        if len(causes) != 1:
            return None
        resizing = resizings[causes.pop()]
        if is_cap:
            resizing.more_cap_kg[name, side] = more_kg
        else:
            resizing.more_kg[name] = resizing.more_kg.get(name, 0.0) + more_kg
    return resizings


def _changes_of_mass(old: CutDesign, new: CutDesign) -> Iterator[tuple[MemberEnd, float, bool]]:
    """The kg that each end of a member gains, and whether that is in its cap."""
    for name, member in old.members.items():
        more_kg = new.kg_of(name) - old.kg_of(name)
        area = 0.0 if member.profile is None else member.profile.area
        at_start = member.material.kg(area * (old.start_of(name) - new.start_of(name)))
        for side, gain in enumerate((at_start, more_kg - at_start)):
            if abs(gain) > NEGLIGIBLE_KG:
                yield (name, side), gain, False
    for end in old.cap_kg | new.cap_kg:
        gain = new.cap_kg.get(end, 0.0) - old.cap_kg.get(end, 0.0)
        if abs(gain) > NEGLIGIBLE_KG:
            yield end, gain, True
