"""Which parts of a design are modelled with solid elements, and what is said of those that could not be."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from loadpath.analysis.beams.condensed_bodies import CondensedBodies, bonded_groups, condensed_bodies, is_stand_in
from loadpath.analysis.beams.condensed_members import CondensedMember, condensed_member
from loadpath.analysis.beams.condensed_uses import PartUses
from loadpath.analysis.beams.nonstructural import nonstructural_bodies
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.beams.welded_joints import MemberJoints
from loadpath.analysis.continuum.solid_parts import MAX_FACES
from loadpath.analysis.continuum.worker import NoSolverError
from loadpath.analysis.shells.plate_selection import DesignUses, meshed_plates
from loadpath.core.errors import SolveError, error_context
from loadpath.core.omissions import Omission, listed
from loadpath.design.design import Design
from loadpath.design.parts import Body, Member, Part
from loadpath.design.sections.irregularity import needs_solid_model
from loadpath.design.shapes import Shape


@dataclass(frozen=True, eq=False)
class CondensedParts:
    """The parts that solid elements model. `unsolved` has those that should be too, each with the reason why not."""

    members: Mapping[Member, CondensedMember] = field(default_factory=dict)
    bodies: Sequence[CondensedBodies] = ()
    unsolved: Mapping[Part, str] = field(default_factory=dict)

    @property
    def solids(self) -> list[CondensedMember | CondensedBodies]:
        """In the order of their springs in the frame."""
        return [*self.members.values(), *self.bodies]

    @cached_property
    def parts(self) -> frozenset[Part]:
        return frozenset(part for solid in self.solids for part in solid.parts)


NONE_CONDENSED = CondensedParts()


def condensed_parts(
    design: Design, properties: Mapping[Part, PartProperties], joints: MemberJoints, only: Collection[str] | None
) -> CondensedParts:
    """Solve every member that slices cannot stand for, and every made body that carries load, or `only` those named.

    Raises:
        SolveError: If a member cannot be solved, unless that is for want of NGSolve.
    """
    irregular = [member for member in design.members if needs_solid_model(properties[member].stations)]
    bodies = _flexible_bodies(design, joints, only)
    if not irregular and not bodies:
        return NONE_CONDENSED
    uses = PartUses(design)
    members = {}
    unsolved: dict[Part, str] = {}
    for member in irregular:
        if member.theory == "bar":
            unsolved[member] = 'a bar has no solid model. Leave out its theory="bar", and hinge its ends.'
            continue
        try:
            with error_context(f'member "{member.name}"'):
                condensed = condensed_member(member, properties[member].stations, uses)
                condensed.model.solve()
            members[member] = condensed
        except NoSolverError as error:
            unsolved[member] = error.cure

    for body in bodies:
        if _face_count(body.shape) > MAX_FACES:
            unsolved[body] = f"a body of over {MAX_FACES} faces is not meshed. Leave out its small features."
        elif is_stand_in(body, uses):
            unsolved[body] = "a joint that lies far off a body has no face to act on. Draw the metal that reaches it."
    hangs = DesignUses(design).only_hangs
    hanging_kg = {part: measured.kg for part, measured in properties.items() if hangs(part) and part not in bodies}
    solved = []
    for group in bonded_groups([body for body in bodies if body not in unsolved], uses):
        try:
            if (solid := condensed_bodies(group, uses, hanging_kg)) is not None:
                solid.model.solve()
                solved.append(solid)
        except SolveError as error:
            unsolved |= dict.fromkeys(group, str(error))
    return CondensedParts(members, solved, unsolved)


def _flexible_bodies(design: Design, joints: MemberJoints, only: Collection[str] | None) -> list[Body]:
    """The made bodies that carry load, and that neither shells nor a machine element model."""
    bodies = [
        part
        for part in design.parts.values()
        if type(part) is Body and not (part.bought or part in design.mounted_bodies or part in design.gears)
    ]
    if only is not None:
        bodies = [body for body in bodies if body.name in only]
    if not bodies or design.limits.rigid_joints:
        return []
    in_shells = {*meshed_plates(design), *(plate.body for weld in design.welds for plate in weld.plates)}
    in_shells |= {plate for welded in joints.flexible.values() for joint in welded for plate in joint.plates}
    left_out = in_shells if only is not None else in_shells | nonstructural_bodies(design, in_shells)
    return [body for body in bodies if body not in left_out]


@lru_cache(maxsize=1024)
def _face_count(shape: Shape) -> int:
    return len(shape.solid().Faces())


def unsolved_omissions(condensed: CondensedParts) -> Iterator[Omission]:
    """A member that is left to its slices blocks: its figures may be far out, to either side."""
    by_reason = defaultdict(list)
    for part, reason in condensed.unsolved.items():
        by_reason[isinstance(part, Member), reason].append(part.name)
    for (is_member, reason), names in by_reason.items():
        if is_member:
            text = (
                f"The openings, pockets or ribs of {listed(names)} are not checked. Slices stand in, and their "
                f"stiffness and stress may be several times out: {reason}"
            )
            yield Omission("irregular_members", text, tuple(names), blocks=True)
        else:
            yield Omission(
                "rigid_parts",
                f"Taken as rigid, and not checked: {listed(names)}. {reason[0].upper()}{reason[1:]}",
                tuple(names),
            )
