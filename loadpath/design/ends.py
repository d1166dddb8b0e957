"""Members as they meet at a joint: their ends, and the faces that they turn to each other."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from loadpath.core.outline import Outline, edges, rectangle
from loadpath.core.vectors import PARALLEL, Array
from loadpath.design.parts import LENGTH_TOLERANCE, Member
from loadpath.design.records import Weld

IN_LINE = math.cos(math.radians(10))  # a member that turns less than this from another's end is spliced to it
FLAT_ENOUGH = 0.35  # of a member's breadth must land on flat metal for a saw cut to do
ON_AXIS = np.zeros(3)


@dataclass(eq=False)
class End:
    """A member at a joint. `inward` points into it from the joint, and is None if it runs through.

    `offset` leads from the joint, which is on the host's axis, to the end of a member that lands off that axis.
    """

    member: Member
    position: Array
    inward: Array | None
    offset: Array = field(default_factory=lambda: ON_AXIS)
    planes: list[tuple[Array, Array]] = field(default_factory=list)  # a point, and a normal towards what is cut away
    overrun: float = 0.0
    copes: list[End] = field(default_factory=list)

    @property
    def outline(self) -> Outline:
        return envelope(self.member)

    def reach(self, towards: Array) -> float:
        x, y, _ = (towards @ self.member.axes).tolist()
        return self.outline.reach(x, y)

    @property
    def is_eccentric(self) -> bool:
        return self.offset is not ON_AXIS

    @property
    def side(self) -> int:
        """0 if this is the member's start, and 1 if it is its end. The member must not run through."""
        assert self.inward is not None
        return int(self.inward @ self.member.along < 0)

    def rank(self) -> tuple[object, ...]:
        """The least is the joint's host: the member that runs through, or else the one with precedence."""
        direction = () if self.inward is None else self.inward.round(6).tolist()
        return self.is_eccentric, self.inward is not None, *precedence(self.member), *direction

    def face_towards(self, inward: Array, offset: Array = ON_AXIS) -> tuple[Array, Array]:
        """The normal of the side that a line from `offset` off the joint leaves by, and the direction across it."""
        axes = self.member.axes
        faces = [
            (sign * axes[:, i], axes[:, 1 - i]) for i in (0, 1) for sign in (1, -1) if sign * axes[:, i] @ inward > 1e-9
        ]
        return min(faces, key=lambda face: (self.reach(face[0]) - face[0] @ offset) / (face[0] @ inward))

    def footprint(self, normal: Array, height: float, towards: Array) -> float:
        """How far that way it reaches, where it is cut by the plane at `height` along `normal` from the joint."""
        assert self.inward is not None
        slope = (towards @ self.inward) / (normal @ self.inward)
        slanted = towards - slope * normal
        return float(height * slope + self.offset @ slanted + self.reach(slanted))

    def flat_within(self, normal: Array, across: Array, low: float, high: float) -> float:
        """The breadth of flat metal on its outermost face towards `normal`, from `low` to `high` across it."""
        outward, sideways = (complex(*(vector @ self.member.axes)[:2]).conjugate() for vector in (normal, across))
        depth = self.reach(normal)
        flat = 0.0
        for edge in edges(self.outline.outer):
            if (
                not edge.sweep
                and min((edge.start * outward).real, (edge.end * outward).real) > depth - LENGTH_TOLERANCE
            ):
                first, last = sorted(((edge.start * sideways).real, (edge.end * sideways).real))
                flat += max(0.0, min(last, high) - max(first, low))
        return flat


def end_at(member: Member, position: Array) -> End:
    distance = member.distance_to(position)
    inward = (
        member.along
        if distance < LENGTH_TOLERANCE
        else -member.along
        if distance > member.length - LENGTH_TOLERANCE
        else None
    )
    return End(member, position, inward)


def end_in(weld: Weld, member: Member) -> End:
    place = weld.place_of(member)
    end = end_at(member, place)
    return end if place is weld.position else End(member, weld.position, end.inward, place - weld.position)


def precedence(member: Member) -> tuple[float, ...]:
    """Of two members, the one with the lesser stays whole: the larger, the heavier, the upright, the nearer to X.

    Nothing here changes with the order of the members, or in a mirror, so a symmetric frame gets symmetric cuts.
    Length comes last, because a joint that is cut out for verification has stubs of other lengths.
    """
    x, y, z = member.line[3:]
    metal = 0.0 if member.profile is None else member.profile.area
    sizes = envelope(member).area, metal, math.hypot(x, y) < PARALLEL, abs(x), abs(z), member.length
    return tuple([-round(size, 4) for size in sizes])


def envelope(member: Member) -> Outline:
    """The member's section with its hollows filled; for a solid that is not stock, the box around it."""
    if member.profile is not None:
        return member.profile.filled
    (left, bottom, _), (right, top, _) = member.shape.measures.bounds.tolist()
    return Outline(rectangle(right - left, top - bottom)).moved((left + right) / 2, (bottom + top) / 2)
