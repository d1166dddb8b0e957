"""Members as they meet at a joint: their ends, and the faces that they present to each other."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from loadpath.core.outline import Outline, edges, rectangle
from loadpath.core.vectors import PARALLEL, Array
from loadpath.design.parts import LENGTH_TOLERANCE, Member
from loadpath.design.records import Weld

IN_LINE = math.cos(math.radians(10))  # a member within this angle of another's end is spliced to it
MIN_FLAT_SHARE = 0.35  # of a member's breadth must bear on flat metal for a saw cut to do
ON_AXIS = np.zeros(3)


@dataclass(eq=False)
class End:
    """A member at a joint, and the cuts that are decided for it there. Vectors are global.

    Attributes:
        member: The member.
        position: The joint's centre, which is on the chord's axis.
        inward: The unit vector from the joint into the member, or None if the member runs through.
        offset: From the joint's centre to the member's end, if that meets the chord off its axis.
        planes: Its saw cuts, each a point and a normal towards what is cut away. The last one holds.
        overrun: How far it is lengthened past the joint's centre, in mm.
        copes: The neighbours whose shapes are cut out of it.
    """

    member: Member
    position: Array
    inward: Array | None
    offset: Array = field(default_factory=lambda: ON_AXIS)
    planes: list[tuple[Array, Array]] = field(default_factory=list)
    overrun: float = 0.0
    copes: list[End] = field(default_factory=list)

    @property
    def outline(self) -> Outline:
        return envelope(self.member)

    def reach(self, towards: Array) -> float:
        """The greatest dot product of `towards` with a point of its section, measured from its axis."""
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
        """A sort key, whose least is the joint's chord: the member that runs through, or else by `precedence`."""
        direction = () if self.inward is None else self.inward.round(6).tolist()
        return self.is_eccentric, self.inward is not None, *precedence(self.member), *direction

    def face_towards(self, inward: Array, offset: Array = ON_AXIS) -> tuple[Array, Array]:
        """The normal of the side that a line from `offset` off the joint leaves by, and the direction across it."""
        axes = self.member.axes
        width = axes[:, 0]
        depth = axes[:, 1]
        faces = [(width, depth), (-width, depth), (depth, width), (-depth, width)]

        def distance_along_line(face: tuple[Array, Array]) -> float:
            normal, _ = face
            return float((self.reach(normal) - normal @ offset) / (normal @ inward))

        return min([(normal, across) for normal, across in faces if normal @ inward > 1e-9], key=distance_along_line)

    def footprint(self, normal: Array, height: float, towards: Array) -> float:
        """How far it reaches `towards` a direction, where it is cut at `height` along `normal` from the joint."""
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
            height = min((edge.start * outward).real, (edge.end * outward).real)
            if not edge.sweep and height > depth - LENGTH_TOLERANCE:
                first, last = sorted(((edge.start * sideways).real, (edge.end * sideways).real))
                flat += max(0.0, min(last, high) - max(first, low))
        return flat


def end_at(member: Member, position: Array) -> End:
    """A member at a position on its axis: its start, its end, or a place that it runs through."""
    distance = member.distance_to(position)
    if distance < LENGTH_TOLERANCE:
        return End(member, position, inward=member.along)
    if distance > member.length - LENGTH_TOLERANCE:
        return End(member, position, inward=-member.along)
    return End(member, position, inward=None)


def end_in(weld: Weld, member: Member) -> End:
    """A member in one of its welds, with its offset if it meets the chord off its axis."""
    place = weld.place_of(member)
    end = end_at(member, place)
    if place is weld.position:
        return end
    return End(member, weld.position, end.inward, offset=place - weld.position)


def precedence(member: Member) -> tuple[float, ...]:
    """Of two members, the one with the lesser stays whole: one that is `through`, or else by `size_precedence`."""
    return -float(member.through), *size_precedence(member)


def rank_alike(first: Member, second: Member) -> bool:
    """Whether neither has a claim to run through, so that they may be mitred."""
    if first.through != second.through:
        return False
    if first.kept_precedence is not None and second.kept_precedence is not None:
        return first.kept_precedence[:2] == second.kept_precedence[:2]
    return first.profile == second.profile


def size_precedence(member: Member) -> tuple[float, ...]:
    """The larger comes first, then the heavier, the upright, the nearer to X; or as in a construction that is kept.

    Nothing here changes with the order of the members, or in a mirror, so a symmetric frame gets symmetric cuts.
    Length comes last, because a joint that is cut out for verification has stubs of other lengths.
    """
    if member.kept_precedence is not None:
        return member.kept_precedence
    x, y, z = member.line[3:]
    metal = 0.0 if member.profile is None else member.profile.area
    is_upright = math.hypot(x, y) < PARALLEL
    sizes = envelope(member).area, metal, is_upright, abs(x), abs(z), member.length
    return tuple([-round(size, 4) for size in sizes])


def envelope(member: Member) -> Outline:
    """The member's section with its hollows filled; for a solid that is not stock, the box around it."""
    if member.profile is not None:
        return member.profile.filled
    (left, bottom, _), (right, top, _) = member.shape.measures.bounds.tolist()
    return Outline(rectangle(right - left, top - bottom)).moved((left + right) / 2, (bottom + top) / 2)
