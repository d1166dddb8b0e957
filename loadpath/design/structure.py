"""The part of a design that holds it together: joints, hinges and supports."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from loadpath.core.errors import BuildError, InputError
from loadpath.core.frame_terms import DOFS, RIGID, dof_vector
from loadpath.core.omissions import Omission
from loadpath.core.vectors import Array, VectorLike, Z, cross, direction, length, positive, square_to
from loadpath.design.fastenings import Fastening, MadeFastenings
from loadpath.design.part_list import PartList
from loadpath.design.parts import LENGTH_TOLERANCE, Body, Member, Part, Point, part_of
from loadpath.design.records import HolePattern, Joint, SawCut, Seam, Weld

MIN_SAWN_SLOPE = math.sin(math.radians(15))


class Structure(PartList):
    """The base of `Design` that joins its parts to each other and to the ground."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.joints: list[Joint] = []
        self.fastenings: list[Fastening] = []
        self.made_fastenings: MadeFastenings | None = None  # if their sizes are settled already
        self.added_parts: dict[Part, Fastening] = {}  # in a design as it is built: its hardware and weld metal
        self.hole_patterns: dict[Part, HolePattern] = {}
        self.welds: list[Weld] = []
        self.seams: list[Seam] = []
        self.mounted_bodies: dict[Body, Member] = {}  # the member that each is laid on
        self.stiffening_bodies: set[Body] = set()  # those of them that bend as one with it
        self.caps: dict[Part, tuple[Member, int]] = {}  # the tube that each closes, at its start (0) or end (1)
        self.saw_cuts: list[SawCut] = []
        self.releases: dict[tuple[Member, int], dict[str, float]] = {}  # at a member's start (0) or end (1)
        self.point_names: dict[tuple[Member, float], str] = {}  # by distance along the member
        self.omissions: list[Omission] = []
        self.gears: set[Part] = set()  # rigid, since their own formulas check their teeth

    def weld(self, point: Point, *others: Point | Part, mitre: bool = True, leg: float | None = None) -> None:
        """Weld parts together, and trim the members whose axes meet at `point`.

        The member that runs through the joint, or else the largest, is the chord, and the others are cut to it.
        A plate is welded wherever it touches the others, as by `weld_plate`.

        Args:
            point: The joint's centre, on the first part. If two or more of the parts are members, it must lie on the
                axis of each.
            *others: The other parts, or any points on them.
            mitre: Whether two ends of the same profile that form a corner are mitred. If not, one butts on the other.
            leg: That of the fillets between the first part and each other, in mm. By default it is chosen.

        Raises:
            InputError: If there is no second part, or the leg is not above zero.
            BuildError: If the axis of a member misses the point.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("tee")
            >>> post = design.member("post", "SHS 100x100x4", "S235", start=(0, 0, 0), end=(0, 0, 1000))
            >>> arm = design.member("arm", "SHS 50x50x3", "S235", start=post.at(600), end=(500, 0, 600))
            >>> design.weld(arm.start, post)
            >>> [member.name for member in design.welds[0].members]
            ['arm', 'post']
        """
        self.require_parts(point, *others)
        parts = list(dict.fromkeys([point.part, *(part_of(other) for other in others)]))
        members = [part for part in parts if isinstance(part, Member)]
        if len(parts) < 2:
            raise InputError(f'a weld on "{point.part.name}" needs a second part.')
        if leg is not None:
            self.seams += [Seam((parts[0], other), positive(leg, "a weld's leg")) for other in parts[1:]]
        if self._weld_with_plates(point, parts, mitre):
            return
        if len(members) > 1:
            for member in members:
                _require_on_axis(member, point.position, parts)
        for part in parts[1:]:
            self.attach(point, part.point(point.position))
        self.seams.append(Seam(tuple(parts)))
        if len(members) > 1:
            self.welds.append(Weld(point.position, tuple(members), mitre))

    def _weld_with_plates(self, point: Point, parts: Sequence[Part], mitre: bool) -> bool:
        """Whether the parts have been welded along their plates. A structure with no plates has nothing to do."""
        return False

    def attach(self, point: Point | Body, other: Point | Part) -> Joint:
        """Join two parts rigidly, without saying what holds them. Nothing is trimmed, so place them so that they touch.

        A package is not ready to build while such a joint carries load. `bolt_together` and its like also fasten it.

        Args:
            point: A point on one part, or a body, which stands for its own origin.
            other: A point on the other part, or that part, which is then met where `point` is.

        Returns:
            The joint, whose force a rule can read with `Situation.joint_force`.

        Raises:
            InputError: If either is not of this design.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> block = design.body("block", loadpath.extrusion("FLAT 40x40", 20), "S235", at=beam.at(500, y=40))
            >>> tie = design.attach(block, beam)
        """
        if isinstance(point, Body):
            point = point.at()
        return self._joint(None, point, other, (RIGID,) * len(DOFS), is_tie=True)

    def connect(
        self,
        point: Point,
        other: Point | Part,
        *,
        free: Iterable[str] = (),
        stiffness: Mapping[str, float] | None = None,
        along: VectorLike | None = None,
        name: str | None = None,
    ) -> Joint:
        """Join two parts rigidly, except in the directions that are free or have a stiffness.

        The directions are "ux", "uy", "uz", "rx", "ry" and "rz". They are global in the home pose, and rotate with
        `other`.

        Args:
            point: A point on one part.
            other: A point on the other part, or that part. A member is met wherever `point` is in each pose, as a
                rail is by its carriage.
            free: The directions in which the joint carries nothing.
            stiffness: Springs by direction, in N/mm and N mm/rad.
            along: A global direction for ux and rx to lie along, in place of X. Then uy is the direction square to
                it that is nearest to Z, or to X if `along` is vertical.
            name: What messages call the joint. By default, the names of its parts.

        Returns:
            The joint, whose force a rule can read with `Situation.joint_force`.

        Raises:
            InputError: If a direction is unknown, or a stiffness is negative.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> block = design.body("block", loadpath.extrusion("FLAT 40x40", 20), "S235", at=beam.at(500, y=40))
            >>> guide = design.connect(block.at(), beam, free=["ux"], stiffness={"uz": 2e4})
            >>> guide.name, guide.stiffness
            ('block to beam', (0.0, inf, 20000.0, inf, inf, inf))
        """
        springs = dof_vector(_springs(free, 0.0, stiffness), otherwise=RIGID)
        return self._joint(name, point, other, springs, along)

    def add_joint(self, joint: Joint) -> Joint:
        """Add a ready-made joint. This is for a machine element that works out its own springs and their axes.

        Args:
            joint: A joint between this design's parts, or from one of them to the ground.

        Returns:
            The same joint.

        Raises:
            InputError: If its parts are not this design's, or a stiffness is negative or not a number.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> pad = design.add_joint(loadpath.Joint("pad", beam.end, None, (0, 0, 500, 0, 0, 0)))
        """
        self._require_point(joint.point)
        if joint.other is not None:
            self.require_parts(joint.other)
        if not all(value >= 0 for value in joint.stiffness):
            raise InputError(f'joint "{joint.name}" has a stiffness that is negative or not a number.')
        self.joints.append(joint)
        return joint

    def add_fastening(self, kind: str, joint: Joint, text: str) -> Fastening:
        """Say what holds a joint that needs no holes and no hardware from loadpath. Nothing is checked.

        Args:
            kind: A plain word, such as "adhesive" or "collet".
            joint: As `attach` or `connect` returned it.
            text: What the shop is to do, or what the bought part provides.

        Returns:
            The fastening.

        Raises:
            InputError: If the joint is not of this design, or there is no text.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("tee")
            >>> post = design.member("post", "SHS 60x60x4", "S235", start=(0, 0, 0), end=(0, 0, 500))
            >>> lid = design.body("lid", loadpath.extrusion("FLAT 60x60", 3), "S235", at=post.end)
            >>> design.add_fastening("adhesive", design.attach(lid, post), "two-part epoxy").kind
            'adhesive'
        """
        if not any(joint is own for own in reversed(self.joints)):
            raise InputError("add_fastening() takes a joint of this design, as attach() or connect() returns it.")
        if not str(kind).strip() or not str(text).strip():
            raise InputError(f'say what holds the joint "{joint.name}".')
        parts = (joint.point.part,) if joint.other is None else (joint.point.part, part_of(joint.other))
        self.fastenings.append(
            Fastening(
                name=joint.name, kind=kind, parts=parts, position=joint.point.position, joints=(joint,), text=text
            )
        )
        return self.fastenings[-1]

    def lay(self, body: Body, *, on: Member, stiffens: bool = False) -> None:
        """Fasten a long body, such as a rail, all along a member.

        It adds mass and passes its loads to the member where they act.

        Args:
            body: The body, already placed on the member.
            on: The member that carries it.
            stiffens: Whether it is bolted so closely that the two bend as one. It must then be of one section, with
                its own Z along the member. The member's stress gets no credit for it.

        Raises:
            InputError: If they are not a body and a member of this design.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> strip = loadpath.extrusion("FLAT 20x10", 800)
            >>> rail = design.body("rail", strip, "S235", at=beam.at(100, y=50), along=loadpath.X)
            >>> design.lay(rail, on=beam)
        """
        self.require_parts(body, on)
        if not isinstance(body, Body) or not isinstance(on, Member):
            raise InputError("lay() takes a body, and the member that it lies on.")
        if stiffens:
            if abs(body.axes[:, 2] @ on.along) < 1 - 1e-9:
                raise InputError(f'"{body.name}" cannot stiffen "{on.name}", since its own Z does not run along it.')
            self.stiffening_bodies.add(body)
        self.mounted_bodies[body] = on

    def saw(self, end: Point, normal: VectorLike = Z) -> None:
        """Saw a member's free end at an angle, as a leaning leg is sawn to stand on the floor.

        Args:
            end: The member's `start` or `end`. The cut passes through it.
            normal: The global direction that the cut is square to. By default it is level.

        Raises:
            InputError: If the point is not at a member's end.
            BuildError: If the cut is within 15 degrees of the member's axis.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("trestle")
            >>> leg = design.member("leg", "SHS 40x40x3", "S235", start=(0, 200, 0), end=(0, 0, 800))
            >>> design.saw(leg.start)
        """
        member, side = self._member_end(end, "a saw cut")
        square = direction(normal, "normal")
        if abs(square @ member.along) < MIN_SAWN_SLOPE:
            raise BuildError(f'a saw cut would run almost along "{member.name}". Give it a plate to stand on.')
        self.saw_cuts.append(SawCut(member, side, square))

    def _member_end(self, end: Point, what: str) -> tuple[Member, int]:
        self.require_parts(end)
        member = end.part
        distance = member.distance_to(end.position) if isinstance(member, Member) else math.nan
        if not isinstance(member, Member) or min(abs(distance), abs(distance - member.length)) > LENGTH_TOLERANCE:
            raise InputError(f'{what} on "{member.name}" must be at the start or the end of a member.')
        return member, int(distance > member.length / 2)

    def hinge(
        self, end: Point, free: Iterable[str] = ("ry", "rz"), *, stiffness: Mapping[str, float] | None = None
    ) -> None:
        """Release a member's end from whatever it is joined to.

        Directions are in the member's own axes, with x along it and y up. So "rz" is bending in its depth, "ry" is
        bending in its width, and "rx" is twist. A second call for the same end replaces the first.

        Args:
            end: The member's `start` or `end`.
            free: The directions in which the end carries nothing.
            stiffness: Springs by direction, in N/mm and N mm/rad, as in a bolted joint. They overrule `free`.

        Raises:
            InputError: If the point is not at a member's end, a direction is unknown, or a stiffness is negative.

        Example:
            A joint that is pinned in the arm's depth, and rigid in every other direction:

            >>> import loadpath
            >>> design = loadpath.Design("tee")
            >>> post = design.member("post", "SHS 100x100x4", "S235", start=(0, 0, 0), end=(0, 0, 1000))
            >>> arm = design.member("arm", "SHS 50x50x3", "S235", start=post.at(600), end=(500, 0, 600))
            >>> design.weld(arm.start, post)
            >>> design.hinge(arm.start, free=["rz"])
        """
        member, side = self._member_end(end, "a hinge")
        springs = _springs(free, 0.0, stiffness)
        if not all(value >= 0 for value in dof_vector(springs)):
            raise InputError(f'a hinge on "{member.name}" has a stiffness that is negative or not a number.')
        self.releases[member, side] = springs

    def name_point(self, name: str, point: Point) -> None:
        """Give a place on a member the name that messages call it by.

        Args:
            name: The name.
            point: The place. A point on a body is ignored.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> design.name_point("tip", beam.end)
        """
        if isinstance(point.part, Member):
            self.point_names[point.part, round(point.part.distance_to(point.position), 2)] = name

    def support(
        self,
        point: Point,
        held: Iterable[str] = (),
        *,
        stiffness: Mapping[str, float] | None = None,
        name: str | None = None,
    ) -> Joint:
        """Hold a point to the ground, rigidly in some global directions and by springs in others.

        Args:
            point: The point that is held.
            held: The rigid directions, of "ux", "uy", "uz", "rx", "ry" and "rz".
            stiffness: Springs by direction, in N/mm and N mm/rad. They overrule `held`. Any other direction is free.
            name: What messages call the support.

        Returns:
            The support. `Situation.joint_force` gives what the structure puts on it, which is minus the reaction.

        Raises:
            InputError: If a direction is unknown, or a stiffness is negative.

        Example:
            A simply supported beam, whose roller takes half of a load at mid-span:

            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> pivot = design.support(beam.start, ["ux", "uy", "uz", "rx"])
            >>> roller = design.support(beam.end, ["uy", "uz"])
            >>> design.load(beam.middle, force=(0, 0, -1000))
            >>> [situation] = loadpath.check(design).situations
            >>> round(situation.joint_force(roller)[2])
            -500
        """
        return self._joint(name, point, None, dof_vector(_springs(held, RIGID, stiffness)))

    def fix(self, point: Point) -> Joint:
        """Hold a point to the ground in all six directions.

        Args:
            point: The point that is held.

        Returns:
            The support, as from `support`.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> design.fix(beam.start).stiffness
            (inf, inf, inf, inf, inf, inf)
        """
        return self.support(point, DOFS)

    def pin(self, point: Point) -> Joint:
        """Hold a point to the ground along X, Y and Z, and leave it free to rotate, as a ball joint does.

        Args:
            point: The point that is held.

        Returns:
            The support, as from `support`.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> design.pin(beam.start).stiffness
            (inf, inf, inf, 0.0, 0.0, 0.0)
        """
        return self.support(point, DOFS[:3])

    def _joint(
        self,
        name: str | None,
        point: Point,
        other: Point | Part | None,
        springs: tuple[float, ...],
        along: VectorLike | None = None,
        is_tie: bool = False,
    ) -> Joint:
        self.require_parts(point)
        if other is not None or is_tie:
            self.require_parts(other)
        other_name = "the ground" if other is None else part_of(other).name
        name = name or f"{part_of(point).name} to {other_name}"
        axes = None
        if along is not None:
            x_axis = direction(along, "along")
            y_axis = square_to(x_axis, None)
            axes = np.array([x_axis, y_axis, cross(x_axis, y_axis)])
        return self.add_joint(Joint(name, point, other, springs, axes, is_tie))


def _require_on_axis(member: Member, position: Array, welded_parts: Sequence[Part]) -> None:
    nearest = member.at(member.nearest_to(position))
    distance = length(nearest.position - position)
    if distance > LENGTH_TOLERANCE:
        other = next(part for part in welded_parts if part is not member)
        raise BuildError(
            f'the axis of "{member.name}" passes {distance:.4g} mm from its weld with "{other.name}". '
            "Make the axes meet, or use attach()."
        )


def _springs(directions: Iterable[str], value: float, stiffness: Mapping[str, float] | None) -> dict[str, float]:
    """The named directions at one value, overruled by those that are given a stiffness."""
    names = (directions,) if isinstance(directions, str) else tuple(directions)
    return {**dict.fromkeys(names, value), **(stiffness or {})}
