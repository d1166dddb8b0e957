"""Warnings about what beam theory misjudges."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from loadpath.analysis.beams.member_checks import allowable_stress
from loadpath.analysis.beams.member_forces import MemberForces
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.beams.welded_joints import ASKED_FOR, MemberJoints
from loadpath.analysis.beams.welded_models import UnsolvedJoint
from loadpath.core.check import Check, CheckKind, CheckOutcome, NotApplicable
from loadpath.core.omissions import listed
from loadpath.design.design import Design
from loadpath.design.ends import IN_LINE
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part, part_of
from loadpath.design.trimming import BraceConnection, end_cuts
from loadpath.frame.beams import WARPING_REACH
from loadpath.stock.names import unit_doubts

FLUSH = 0.85  # of the face's breadth: a member this broad loads the side walls
THIN_FACE = 10.0  # breadth over wall
LARGE_ROTATION = 0.1  # radians
NOTABLE_TORSION = 0.1  # of the allowable stress
OFF_AXIS = 0.05  # of a section's size
TORQUE = 3  # its index among a section's forces
_FLUSH_SYMBOLS = {"member": ("mm", "breadth of the member"), "face": ("mm", "breadth of the face that it is welded to")}


def flush_checks(design: Design, connections: Sequence[BraceConnection]) -> Iterator[CheckOutcome]:
    """The same test as the warning about a rigid joint, for a design that asks for it as a limit."""
    if not design.limits.flush_joints:
        return
    for connection in connections:
        brace = connection.member
        breadths = {"member": connection.breadth, "face": connection.face_breadth}
        is_on_thin_face = _is_on_thin_face(design, connection)
        # Two checks with a sign, and not one of the difference's size, show a search that both may grow together.
        for sense, wide, narrow in (("narrower", "face", "member"), ("wider", "member", "face")):
            name = f"flush joint: {brace.name} {sense} than {connection.chord.name}"
            if not is_on_thin_face:
                reason = "the joint puts no moment on a thin, unstiffened face"
                yield NotApplicable(name, CheckKind.JOINT, brace.name, reason)
            elif sense == "wider" and not _wall(brace):
                yield NotApplicable(name, CheckKind.JOINT, brace.name, "the member has no thin walls to overhang")
            else:
                yield Check(
                    name=name,
                    kind=CheckKind.JOINT,
                    part=brace.name,
                    demand=breadths[wide] - breadths[narrow],
                    capacity=(1 - FLUSH) * breadths[wide],
                    unit="mm",
                    formula=f"{wide} - {narrow} <= {1 - FLUSH:.2f} {wide}, each by its breadth",
                    inputs=breadths,
                    reference="The design's flush_joints: a member nearly as broad as a face loads the side walls",
                    symbols=_FLUSH_SYMBOLS,
                )


def joint_cautions(design: Design, joints: MemberJoints, connections: Sequence[BraceConnection]) -> Iterator[str]:
    """Warnings about the joints that are taken as rigid."""
    if any(joint.model is ASKED_FOR for joint in joints.joints):
        yield "rigid_joints is set, so these are textbook beams: real joints are softer, and may be weaker."
    for joint in joints.joints:
        if isinstance(joint.model, UnsolvedJoint):
            yield f'the joint at "{joint.name}" is taken as {joint.model.description}.'
    rigid = [connection for connection in connections if (connection.member, connection.end) not in joints.shell_ends]
    yield from _thin_face_cautions(design, rigid)


def _thin_face_cautions(design: Design, connections: Sequence[BraceConnection]) -> Iterator[str]:
    """Joints of the same sizes share one warning."""
    alike: defaultdict[str, list[str]] = defaultdict(list)
    for connection in connections:
        if not _is_on_thin_face(design, connection):
            continue
        breadth = connection.breadth
        face = connection.face_breadth
        if breadth < FLUSH * face - LENGTH_TOLERANCE:
            weakness = (
                f"a narrow member ({breadth:.4g} mm) lands on a thin, unstiffened face ({face:.4g} mm wide, "
                f"{_wall(connection.chord):g} mm thick). The face bends, and the joint may move several times as far as"
            )
        elif FLUSH * breadth > face + LENGTH_TOLERANCE and _wall(connection.member):
            weakness = (
                f"a member ({breadth:.4g} mm) overhangs the face that it lands on ({face:.4g} mm). Its side walls "
                "bear on nothing, and the joint is softer than"
            )
        else:
            continue
        alike[weakness].append(f'"{connection.member.name}" on "{connection.chord.name}"')
    for weakness, joints in alike.items():
        others = f" and {len(joints) - 1} like it" if len(joints) > 1 else ""
        yield f"joint of {joints[0]}{others}: {weakness} beams predict. Make the widths flush, or add a face plate."


def ram_cautions(design: Design) -> Iterator[str]:
    """A joint at a point of a sliding ram travels with the ram. A fixed bushing would not, so it may be a slip."""
    for joint, axis in itertools.product(design.joints, design.axes.values()):
        ram = joint.point.part
        if not isinstance(ram, Member) or ram not in axis.parts or axis.pivot is not None:
            continue
        holder = None if joint.other is None else part_of(joint.other)
        is_on_a_rail = isinstance(holder, Member) or holder in design.mounted_bodies
        if holder not in axis.parts and not is_on_a_rail and abs(axis.direction @ ram.along) > IN_LINE:
            yield (
                f'"{ram.name}" slides along itself, and "{joint.name}" travels with it, so its overhang never grows. '
                "If it slides through a fixed bushing, write connect(bushing.at(), member) in that order."
            )


def axis_cautions(design: Design, properties: Mapping[Part, PartProperties]) -> Iterator[str]:
    """A solid that is drawn from its corner has its axis there, and with it the points that loads and joints act at."""
    for member in design.members:
        stations = properties[member].stations
        if member.profile is not None or member.core is not None:
            continue
        offsets = []
        for section in (stations[0].section, stations[-1].section):
            left, bottom, right, top = zip(*(outline.bounds for outline in section.outlines), strict=True)
            middle = (min(left) + max(right)) / 2, (min(bottom) + max(top)) / 2
            if min(math.hypot(*middle), math.hypot(*section.centroid)) > OFF_AXIS * section.size:
                offsets.append(section.centroid)
        if offsets:
            x, y = offsets[0]
            yield (
                f'the axis of "{member.name}" is the Z axis of its solid, {math.hypot(x, y):.3g} mm from its centroid. '
                "Loads and joints at its start, end or middle act there, off centre, and so bend or twist it. Draw "
                f"it centred on Z, or use at(distance, x={x:.4g}, y={y:.4g})."
            )


def _is_on_thin_face(design: Design, connection: BraceConnection) -> bool:
    wall = _wall(connection.chord)
    is_thin = wall > 0 and connection.face_breadth > THIN_FACE * wall and not connection.face_plate
    return is_thin and (connection.member, connection.end) not in design.releases


def _wall(member: Member) -> float:
    return (member.profile.wall or 0.0) if member.profile else 0.0


def member_cautions(design: Design, member_forces: Sequence[MemberForces]) -> Iterator[str]:
    yield from unit_doubts((member.profile for member in design.members if member.profile), design.units == "in")
    for station in member_forces:
        name = station.member.name
        if station.is_condensed:
            continue
        if station.section.regions > 1:
            yield (
                f'"{name}" has holes that part its section. They are checked on the net section, with no '
                "allowance for the stress that gathers at their edges."
            )
        if (
            _warps(station)
            and _torsional_stress(station) > NOTABLE_TORSION * allowable_stress(station.member, design.limits)[0]
        ):
            yield (
                f'"{name}" is an open section that carries torsion. Its ends are taken as free to warp: welded '
                "ends twist less, but gain stress at the flange tips, which is not checked. A tube suits torsion "
                "better."
            )
    situations = member_forces[0].situations if member_forces else ()
    if any(situation.greatest_rotation > LARGE_ROTATION for situation in situations):
        yield f"parts turn by more than {LARGE_ROTATION} radians under load, where linear theory loses accuracy."


def _warps(station: MemberForces) -> bool:
    """Whether restraining the section's warping would matter, as it does in an open section."""
    section = station.section
    material = station.member.material
    polar_radius_squared = (section.ixx + section.iyy) / section.area
    return material.modulus * section.iw > WARPING_REACH**2 * polar_radius_squared * material.shear_modulus * section.j


def _torsional_stress(station: MemberForces) -> float:
    torque = np.abs(station.forces[:, TORQUE]).max()
    stress_per_torque = np.hypot(*station.section.stress.shear[:, TORQUE]).max()
    return float(torque * stress_per_torque)


def through_cautions(design: Design) -> Iterator[str]:
    """For each member that was asked to run through its joints, and is cut at one."""
    if not any(member.through for member in design.members):
        return
    cut_to: defaultdict[str, list[str]] = defaultdict(list)
    for meeting in end_cuts(design.welds, design.end_welds, design.saw_cuts).meetings:
        mitred = [end for end in meeting.continuing if abs(end.member.along @ meeting.chord.member.along) < IN_LINE]
        for end in (*mitred, *meeting.braces):
            if end.member.through:
                cut_to[end.member.name].append(meeting.chord.member.name)
    for name, chords in cut_to.items():
        yield (
            f'"{name}" has through = true, but is cut to {listed(chords)}. It cannot run through a member that goes '
            "on past its end, has through = true as well, or carries a face plate there."
        )
