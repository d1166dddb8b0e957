"""A resizing of a design as a change of its frames, which keep their nodes."""

from __future__ import annotations

from dataclasses import replace

from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.part_properties import beam_section
from loadpath.analysis.beams.posed import PosedFrame
from loadpath.analysis.beams.welded_joints import MemberJoint
from loadpath.analysis.beams.welded_models import JointModel, port_rotation
from loadpath.analysis.resizing.differences import CutDesign, Resizing
from loadpath.analysis.resizing.resized_joints import ResizedJoint, have_like_ports
from loadpath.core.units import TONNE_PER_KG
from loadpath.design.motion import AT_HOME
from loadpath.design.parts import Member
from loadpath.frame import Beam, FrameChange
from loadpath.frame.changes import has_same_axes


class FrameResizer:
    """Turns resizings of the `built` design into changes of the frames that have this layout."""

    def __init__(self, layout: FrameLayout, built: CutDesign) -> None:
        self._layout = layout
        self._built = built
        self._members = {member.name: member for member in layout.design.members}
        self._joints: dict[str, list[MemberJoint]] = {name: [] for name in self._members}
        for joint in layout.welded.joints.joints:
            for member in joint.members:
                self._joints[member.name].append(joint)

    def resized_joints(self, resizing: Resizing) -> dict[JointModel, ResizedJoint] | None:
        """By its old model, each flexible joint that it changes. None if the frame would need other nodes or cuts."""
        if not all(self._keeps_its_beams(self._members[name], resizing) for name in resizing.members):
            return None
        resized: dict[JointModel, ResizedJoint] = {}
        if self._layout.design.limits.rigid_joints:
            return resized
        for old in (joint for name in resizing.members for joint in self._joints[name]):
            new = resizing.built.joints_by_name.get(old.name)
            if new is None or not have_like_ports(old.model, new.model):
                return None
            if old.model.ports and old.model not in resized:
                joints = resizing.built.joints.flexible[new.model]
                if {each.name for each in joints} != {each.name for each in self._flexible[old.model]}:
                    return None
                resized[old.model] = ResizedJoint(old.model, new.model, joints)
        return resized

    @property
    def _flexible(self) -> dict[JointModel, list[MemberJoint]]:
        return self._layout.welded.joints.flexible

    def change_of(self, model: PosedFrame, resizing: Resizing, joints: dict[JointModel, ResizedJoint]) -> FrameChange:
        beams = [beam for name in resizing.more_kg | resizing.members for beam in self._beams(model, name, resizing)]
        flexibilities = {}
        for joint, resized in joints.items():
            flexibility = resized.flexibility
            rotation = model.nodes.placed[joint.ports[0].member].rotation
            if rotation is not AT_HOME.rotation:
                turn = port_rotation(rotation, len(joint.ports))
                flexibility = turn @ flexibility @ turn.T
            flexibilities[self._layout.welded.name_of(joint)] = flexibility
        masses: dict[str, float] = {}
        for (name, side), more_kg in resizing.more_cap_kg.items():
            member = self._members[name]
            node = model.nodes.name(member, side * member.length)
            masses[node] = masses.get(node, 0.0) + more_kg * TONNE_PER_KG
        return FrameChange(beams, flexibilities, masses)

    def _beams(self, model: PosedFrame, name: str, resizing: Resizing) -> list[Beam]:
        """They weigh what the member does as it is cut."""
        member = self._members[name]
        first = model.first_beam[member]
        beams = model.beams[first : first + len(model.nodes.distances[member]) - 1]
        heavier = 1 + resizing.more_kg.get(name, 0.0) / self._built.kg_of(name)
        if name not in resizing.members:
            return [replace(beam, density=heavier * beam.density) for beam in beams]
        section = beam_section(resizing.built.parts[resizing.members[name]].stations[0].section)
        denser = heavier * beams[0].section.area / section.area
        return [replace(beam, section=section, density=denser * beam.density) for beam in beams]

    def _keeps_its_beams(self, old: Member, resizing: Resizing) -> bool:
        """Whether it is plain stock before and after, which bends about the same axes."""
        layout = self._layout
        new = resizing.members[old.name]
        is_stock = all(each.profile is not None and each.core is None for each in (old, new))
        if not is_stock or old in layout.stiffeners or old in layout.springs.condensed.members:
            return False
        before = layout.part_properties[old].stations[0].section
        return has_same_axes(beam_section(before), beam_section(resizing.built.parts[new].stations[0].section))
