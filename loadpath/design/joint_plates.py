"""The shapes of face plates and gussets, from the members that they lie between."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from loadpath.core.errors import BuildError, InputError
from loadpath.core.outline import Outline, as_circle
from loadpath.core.vectors import Array, cross, square_to
from loadpath.design.cuts import SQUARE, Cope, Plane, coped_prism
from loadpath.design.ends import IN_LINE, MIN_FLAT_SHARE, End
from loadpath.design.parts import LENGTH_TOLERANCE, Member
from loadpath.design.records import JointPlate
from loadpath.design.shapes import Shape, extrusion

DEFAULT_MARGIN = 0.25  # of the face's breadth


class Blank(NamedTuple):
    """A plate with these `points` in its own X and Y. `axes` has its own X, Y and Z as columns."""

    points: Sequence[tuple[float, float]]
    thickness: float
    origin: Array
    axes: Array
    copes: tuple[Cope, ...] = ()
    touches_chord: bool = True  # a small gusset stands wholly on a face plate

    @property
    def shape(self) -> Shape:
        # Rounded, so that equal plates at different joints are one shape.
        outline = Outline(tuple((round(x, 9) + 0.0, round(y, 9) + 0.0, 0.0) for x, y in self.points))
        if self.copes:
            return Shape(coped_prism, (outline, self.thickness, self.copes))
        return extrusion(outline, self.thickness)

    @property
    def corners(self) -> Array:
        local = np.array([(x, y, z) for z in (0.0, self.thickness) for x, y in self.points])
        return self.origin + local @ self.axes.T


def face_plate(
    end: End, chord: End, others: Sequence[End], thickness: float, margin: float | None
) -> tuple[Blank, tuple[Member, ...]]:
    """The plate, and the braces that stand on it: all those of the joint that come to the same face."""
    if not _is_brace(end, chord):
        raise BuildError(f'"{end.member.name}" is in line with "{chord.member.name}", so it lands on no face of it.')
    assert end.inward is not None
    normal, across = chord.face_towards(end.inward, end.offset)
    left = -chord.reach(-across)
    right = chord.reach(across)
    if chord.flat_within(normal, across, left, right) < MIN_FLAT_SHARE * (right - left):
        raise BuildError(f'"{chord.member.name}" has no flat face there for a plate to lie on. Try a gusset.')
    braces = [end]
    for other in others:
        if other.inward is None or not _is_brace(other, chord):
            continue
        if chord.face_towards(other.inward, other.offset)[0] @ normal > 0.5:
            braces.append(other)
    depth = chord.reach(normal)
    along = cross(normal, across)

    def covered(towards: Array) -> float:
        return max(brace.footprint(normal, depth + thickness, towards) for brace in braces)

    def with_margin(towards: Array) -> float:
        wanted = covered(towards) + (DEFAULT_MARGIN * (right - left) if margin is None else margin)
        return max(covered(towards), min(wanted, _room(chord, towards)))

    left = min(left, -covered(-across))
    right = max(right, covered(across))
    low = -with_margin(-along)
    high = with_margin(along)
    x = (right - left) / 2
    y = (high - low) / 2
    middle = end.position + depth * normal + (left + x) * across + (low + y) * along
    blank = Blank([(x, -y), (x, y), (-x, y), (-x, -y)], thickness, middle, np.array([across, along, normal]).T)
    return blank, tuple(brace.member for brace in braces)


def gusset(
    end: End, chord: End, towards: Array | None, thickness: float, legs: tuple[float, float], under: JointPlate | None
) -> Blank:
    """A triangle in the plane of the two axes. `legs` lie along the brace and the chord; `under` is a face plate."""
    if not _is_brace(end, chord):
        raise BuildError(f'"{end.member.name}" is in line with "{chord.member.name}", so they have no corner to fill.')
    assert end.inward is not None
    along = _side(chord, towards)
    outward = square_to(along, end.inward)
    cosine = float(end.inward @ along)
    sine = float(end.inward @ outward)
    normal = cross(along, outward)
    aside = float(end.offset @ normal)
    # Points are (along the chord, out from its axis), from the centre of the joint.
    face = _seat(chord, outward, normal, thickness, aside)
    top = face + (0.0 if under is None else under.packing)
    flank = sine * along - cosine * outward
    corner = (_seat(end, flank, normal, thickness) + float(end.offset @ flank) + top * cosine) / sine
    toe = corner + legs[1]
    tip = (corner + legs[0] * cosine, top + legs[0] * sine)
    for joint_end, along_it, needed in ((chord, along, toe), (end, end.inward, tip[0] * cosine + tip[1] * sine)):
        if needed > _room(joint_end, along_it) + LENGTH_TOLERANCE:
            raise BuildError(f'the gusset runs past the end of "{joint_end.member.name}". Make it smaller.')
    points = [(corner, top), (toe, top), tip]
    if under is not None:
        edge = float(((under.corners - end.position) @ along).max())
        if toe > edge + LENGTH_TOLERANCE:  # it steps down over the face plate's edge
            step = [(edge, face), (toe, face)]
            if edge > corner + LENGTH_TOLERANCE:
                step.insert(0, (edge, top))
            points[1:1] = step
    origin = end.position + corner * along + top * outward + (aside - thickness / 2) * normal
    axes = np.array([along, outward, normal]).T
    copes = tuple(_cope(joint_end, origin, axes) for joint_end in (chord, end) if as_circle(joint_end.outline.outer))
    local_points = [(x - corner, y - top) for x, y in points]
    return Blank(local_points, thickness, origin, axes, copes, touches_chord=any(y == face for _, y in points))


def _is_brace(end: End, chord: End) -> bool:
    """Whether the member meets the chord at an angle, and does not continue it."""
    assert end.inward is not None
    spliced = chord.inward is not None and end.inward @ chord.inward <= -IN_LINE
    return not spliced and bool(abs(end.inward @ chord.member.along) < 1 - 1e-9)


def _room(end: End, towards: Array) -> float:
    """From the joint to the end of the member's axis."""
    distance = end.member.distance_to(end.position)
    return end.member.length - distance if towards @ end.member.along > 0 else distance


def _side(chord: End, towards: Array | None) -> Array:
    """The direction along the chord in which the gusset lies."""
    if towards is None:
        return -chord.member.along if chord.inward is None else chord.inward
    share = float(towards @ chord.member.along)
    if abs(share) < 1e-6:
        raise InputError(f'towards is square to "{chord.member.name}", so it picks neither side. Point along it.')
    along = math.copysign(1.0, share) * chord.member.along
    if chord.inward is not None and along @ chord.inward < 0:
        raise BuildError(f'"{chord.member.name}" ends at this joint, so it has no corner on that side.')
    return along


def _seat(end: End, outward: Array, across: Array, thickness: float, aside: float = 0.0) -> float:
    """How far from the member's axis the gusset's edge lies. It starts inside a round one, and is coped to it.

    The gusset's middle plane passes `aside` of the axis.
    """
    circle = as_circle(end.outline.outer)
    if circle is not None:
        _, radius = circle
        if thickness > radius:
            raise BuildError(f'a gusset on "{end.member.name}" may be at most {radius:g} mm thick.')
        if abs(aside) + 0.6 * thickness >= radius:
            raise BuildError(f'the gusset would miss "{end.member.name}". Move the member nearer to its axis.')
        return math.sqrt(radius**2 - (abs(aside) + 0.6 * thickness) ** 2)
    if end.flat_within(outward, across, aside - thickness / 2, aside + thickness / 2) < MIN_FLAT_SHARE * thickness:
        raise BuildError(
            f'"{end.member.name}" has no flat face under the gusset\'s edge. Turn it with up, or on a slotted '
            "profile make the gusset thick enough to bridge the slot."
        )
    return end.reach(outward)


def _cope(end: End, origin: Array, axes: Array) -> Cope:
    """A round member as a cope, in the axes of the gusset."""
    member = end.member
    spare = 2 * end.outline.size
    place, x_axis, z_axis = (
        tuple((np.round(vector @ axes, 10) + 0.0).tolist())
        for vector in (member.origin - origin, member.axes[:, 0], member.along)
    )
    return Cope(end.outline, Plane(-spare, SQUARE), Plane(member.length + spare, SQUARE), place, x_axis, z_axis)
