"""The load that passes through one section of a member, in the axes that the section is drawn in."""

from __future__ import annotations

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.core.errors import InputError
from loadpath.core.vectors import Array, cross, positive
from loadpath.design.design import Design
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.sections.section import Section

LOAD_NAMES = ("Fx", "Fy", "N", "Mx", "My", "T")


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
    """Only there is the load in the section the same as the load in a joint."""
    return min(distance, member.length - distance) <= LENGTH_TOLERANCE


def section_at(situation: Situation, member: Member, distance: float) -> Section:
    stations = situation.stations(member)
    return next((station for station in stations if distance < station.end), stations[-1]).section


def section_load(situation: Situation, member: Member, distance: float) -> Array:
    """Fx, Fy, N, Mx, My, T about the member's axis, with x along the section's width and y along its depth."""
    section = section_at(situation, member, distance)
    axial, shear_y, shear_z, torque, moment_y, moment_z, _ = situation.forces(member, [distance])[0]
    shear = np.array([-shear_z, shear_y, 0.0])
    pull = np.array([0.0, 0.0, axial])
    # The solver puts the shear at the shear centre and the axial force at the centroid.
    moment = cross(np.append(section.shear_centre, 0.0), shear) + cross(np.append(section.centroid, 0.0), pull)
    return np.concatenate([shear + pull, moment + np.array([-moment_z, moment_y, torque])])


def own_factor(given: float | None) -> float | None:
    """A safety factor that overrides the design's, if one is given."""
    if given is not None and positive(given, "a safety factor") < 1:
        raise InputError(f"a safety factor of {given:g} would allow failure: it must be at least 1.")
    return given
