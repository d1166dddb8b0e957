"""The load that passes through one section of a member, in the axes that the section is drawn in."""

from __future__ import annotations

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.core.errors import InputError
from loadpath.core.vectors import Array, cross
from loadpath.design.design import Design
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.sections.cross_section import Section

# The six components of a section's load, in order, with the unit and the meaning of each.
LOAD_SYMBOLS = {
    "Fx": ("N", "shear force along the section's width"),
    "Fy": ("N", "shear force along its depth"),
    "N": ("N", "axial force, positive in tension"),
    "Mx": ("N mm", "bending moment about its width"),
    "My": ("N mm", "bending moment about its depth"),
    "T": ("N mm", "torque"),
}
AXIAL_LOAD = 2  # where N is among them


def place_on_member(design: Design, point: Point) -> tuple[Member, float]:
    """The member that a point is on, and how far along it."""
    member = point.part if isinstance(point, Point) else None
    if not isinstance(member, Member) or design.parts.get(member.name) is not member:
        raise InputError("a point on a member of this design is wanted, such as post.start.")
    distance = member.distance_to(point.position)
    if not -LENGTH_TOLERANCE <= distance <= member.length + LENGTH_TOLERANCE:
        raise InputError(f'the point lies beyond the end of "{member.name}".')
    return member, min(max(distance, 0.0), member.length)


def is_end(member: Member, distance: float) -> bool:
    """Whether a distance is at an end of the member. Only there is a section's load that of a joint."""
    return min(distance, member.length - distance) <= LENGTH_TOLERANCE


def section_at(situation: Situation, member: Member, distance: float) -> Section:
    """The member's section at a distance along it."""
    stations = situation.stations(member)
    return next((station for station in stations if distance < station.end), stations[-1]).section


def section_load(situation: Situation, member: Member, distance: float) -> Array:
    """Fx, Fy, N, Mx, My, T about the member's axis, with x along the section's width and y along its depth."""
    section = section_at(situation, member, distance)
    axial, shear_y, shear_z, torque, moment_y, moment_z, _ = situation.forces(member, [distance])[0]
    shear = np.array([-shear_z, shear_y, 0.0])
    tension = np.array([0.0, 0.0, axial])
    # The solver puts the shear at the shear centre and the axial force at the centroid.
    moment = cross(np.append(section.shear_centre, 0.0), shear) + cross(np.append(section.centroid, 0.0), tension)
    return np.concatenate([shear + tension, moment + np.array([-moment_z, moment_y, torque])])
