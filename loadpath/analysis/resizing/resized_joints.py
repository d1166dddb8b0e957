"""The shell model of a resized joint, as the frame that was solved must take it: at the old joint's ports."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from loadpath.analysis.beams.part_properties import beam_section
from loadpath.analysis.beams.welded_joints import MemberJoint
from loadpath.analysis.beams.welded_models import JointModel
from loadpath.analysis.beams.welded_stubs import Port
from loadpath.core.vectors import Array, cross
from loadpath.design.parts import Member
from loadpath.design.sections.properties import section_of
from loadpath.frame.elements import rigid_arms


def have_like_ports(old: JointModel, new: JointModel) -> bool:
    """Whether they cut the same members, on the same sides of the joint."""
    sides = [_side_of(port) for port in old.ports]
    return len(set(sides)) == len(sides) and sorted(sides) == sorted(map(_side_of, new.ports))


class ResizedJoint:
    """The `new` model of some `joints`, which has ports like the `old` one's.

    A port lies at the side of its member's neighbour, so it moves along its member when that is resized.
    """

    def __init__(self, old: JointModel, new: JointModel, joints: Sequence[MemberJoint]) -> None:
        self.model = new
        self.joints = joints
        places = {_side_of(port): (_rows(number), port) for number, port in enumerate(old.ports)}
        # For each new port: the old one's rows, and how far along its member that lies from it.
        self._moves = [
            (rows, before.distance - port.distance) for port in new.ports for rows, before in [places[_side_of(port)]]
        ]

    @cached_property
    def to_new_ports(self) -> Array:
        """(6 p, 6 p): the forces at the new ports, from those at the old."""
        transfer = np.zeros(self.model.flexibility.shape)
        for number, (port, (rows, offset)) in enumerate(zip(self.model.ports, self._moves, strict=True)):
            transfer[_rows(number), rows] = _moved(port.member, offset)
        return transfer

    @cached_property
    def flexibility(self) -> Array:
        """As `JointModel.flexibility`, at the old ports. It makes up for the old lengths of the stiffened panels."""
        flexibility = self.to_new_ports.T @ self.model.flexibility @ self.to_new_ports
        for port, (rows, offset) in zip(self.model.ports, self._moves, strict=True):
            panels = [panel.stiffening for panel in self.model.panels if panel.member is port.member]
            if offset and panels:
                freed = port.sense * offset * (1 - 1 / min(panels))
                to_middle = _moved(port.member, offset / 2)
                flexibility[rows, rows] += freed * to_middle.T @ _per_length(port.member) @ to_middle
        return np.asarray(flexibility)


def _side_of(port: Port) -> tuple[str, int]:
    return port.member.name, port.sense


def _rows(port: int) -> slice:
    return slice(6 * port, 6 * port + 6)


def _moved(member: Member, offset: float) -> Array:
    """(6, 6): a force and a moment at a point of a member, from those that act `offset` further along it."""
    return np.asarray(rigid_arms(offset * member.along[None])[0].T)


def _per_length(member: Member) -> Array:
    """(6, 6), global: the flexibility of a mm of the member's stock."""
    assert member.profile is not None
    section = beam_section(section_of(member.profile.outline))
    modulus = member.material.modulus
    shear_modulus = member.material.shear_modulus
    of_forces = modulus * section.area, shear_modulus * section.shear_area_y, shear_modulus * section.shear_area_z
    of_moments = shear_modulus * section.j, modulus * section.iy, modulus * section.iz
    principal = np.cos(section.angle) * member.up + np.sin(section.angle) * cross(member.along, member.up)
    axes = np.array([member.along, principal, cross(member.along, principal)])
    flexibility = np.zeros((6, 6))
    flexibility[:3, :3] = axes.T / of_forces @ axes
    flexibility[3:, 3:] = axes.T / of_moments @ axes
    return flexibility
