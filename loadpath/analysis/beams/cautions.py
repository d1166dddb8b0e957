"""Warnings about what beam theory misjudges."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from loadpath.analysis.beams.member_checks import MemberForces, allowable_stress
from loadpath.core.check import Check
from loadpath.design.design import Design
from loadpath.design.ends import IN_LINE
from loadpath.design.parts import LENGTH_TOLERANCE, Member, part_of
from loadpath.design.trimming import BraceConnection
from loadpath.frame.beams import WARPING_REACH
from loadpath.stock.names import unit_doubts

FLUSH = 0.85  # of the face's breadth: a member this broad loads the side walls
THIN_FACE = 10.0  # breadth over wall
LARGE_ROTATION = 0.1  # radians


def flush_checks(design: Design, landings: Sequence[BraceConnection]) -> Iterator[Check]:
    """The same test as the warning, for a design that asks for it as a limit."""
    for landing in _on_thin_faces(design, landings) if design.limits.flush_joints else ():
        breadths = {"member": landing.breadth, "face": landing.face_breadth}
        name = landing.member.name
        # Two checks with a sign, and not one of the difference's size, show a search that both may grow together.
        ways = [("narrower", "face", "member"), *([("wider", "member", "face")] if _wall(landing.member) else [])]
        for way, wide, narrow in ways:
            formula = f"{wide} - {narrow} <= {1 - FLUSH:.2f} {wide}, each by its breadth"
            yield Check(
                f"flush joint: {name} {way} than {landing.chord.name}",
                "joint",
                name,
                breadths[wide] - breadths[narrow],
                (1 - FLUSH) * breadths[wide],
                "mm",
                formula,
                inputs=breadths,
            )


def joint_cautions(design: Design, landings: Sequence[BraceConnection]) -> Iterator[str]:
    """Joints of the same sizes share one warning."""
    alike: defaultdict[str, list[str]] = defaultdict(list)
    for landing in _on_thin_faces(design, landings):
        breadth = landing.breadth
        face = landing.face_breadth
        if breadth < FLUSH * face - LENGTH_TOLERANCE:
            trouble = (
                f"a narrow member ({breadth:.4g} mm) lands on a thin, unstiffened face ({face:.4g} mm wide, "
                f"{_wall(landing.chord):g} mm thick). The face bends, and the joint may move several times as far as"
            )
        elif FLUSH * breadth > face + LENGTH_TOLERANCE and _wall(landing.member):
            trouble = (
                f"a member ({breadth:.4g} mm) overhangs the face that it lands on ({face:.4g} mm). Its side walls "
                "bear on nothing, and the joint is softer than"
            )
        else:
            continue
        alike[trouble].append(f'"{landing.member.name}" on "{landing.chord.name}"')
    for trouble, joints in alike.items():
        others = f" and {len(joints) - 1} like it" if len(joints) > 1 else ""
        yield f"joint of {joints[0]}{others}: {trouble} beams predict. Make the widths flush, or add a face plate."


def ram_cautions(design: Design) -> Iterator[str]:
    """A joint at a member's own point goes where the member goes, which a bushing that it slides through does not."""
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


def _on_thin_faces(design: Design, landings: Sequence[BraceConnection]) -> Iterator[BraceConnection]:
    for landing in landings:
        wall = _wall(landing.chord)
        is_thin = wall and landing.face_breadth > THIN_FACE * wall and not landing.face_plate
        if is_thin and (landing.member, landing.end) not in design.releases:
            yield landing


def _wall(member: Member) -> float:
    return (member.profile.wall or 0.0) if member.profile else 0.0


def member_cautions(design: Design, samples: Sequence[MemberForces]) -> Iterator[str]:
    yield from unit_doubts(member.profile for member in design.members if member.profile)
    for each in samples:
        member = each.member
        section = each.section
        if section.regions > 1:
            yield (
                f'"{member.name}" has holes that part its section. They are checked on the net section, with no '
                "allowance for the stress that gathers at their edges."
            )
        polar = (section.ixx + section.iyy) / section.area
        warps = (
            member.material.modulus * section.iw > WARPING_REACH**2 * polar * member.material.shear_modulus * section.j
        )
        twisting = np.abs(each.forces[:, 3]).max() * np.hypot(*section.stress.shear[:, 3]).max()
        if warps and twisting > 0.1 * allowable_stress(member, design.limits)[0]:
            yield (
                f'"{member.name}" is an open section that carries torsion. Its ends are taken as free to warp: welded '
                "ends twist less, but gain stress at the flange tips, which is not checked. A tube suits torsion "
                "better."
            )
    situations = samples[0].situations if samples else ()
    if any(situation.greatest_rotation > LARGE_ROTATION for situation in situations):
        yield f"parts turn by more than {LARGE_ROTATION} radians under load, where linear theory loses accuracy."
