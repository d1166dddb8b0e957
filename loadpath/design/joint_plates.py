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
from loadpath.design.ends import FLAT_ENOUGH, IN_LINE, End
from loadpath.design.parts import LENGTH_TOLERANCE, Member
from loadpath.design.records import JointPlate
from loadpath.design.shapes import Shape, extrusion

MARGIN = 0.25  # of the face's breadth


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
        own = np.array([(x, y, z) for z in (0.0, self.thickness) for x, y in self.points])
        return self.origin + own @ self.axes.T


def face_plate(
    end: End, host: End, others: Sequence[End], thickness: float, margin: float | None
) -> tuple[Blank, tuple[Member, ...]]:
    """The plate, and the members that land on it: every one of the joint that comes to the same face."""
    if not _branches(end, host):
        raise BuildError(f'"{end.member.name}" is in line with "{host.member.name}", so it lands on no face of it.')
    assert end.inward is not None
    normal, across = host.face_towards(end.inward, end.offset)
    left = -host.reach(-across)
    right = host.reach(across)
    if host.flat_within(normal, across, left, right) < FLAT_ENOUGH * (right - left):
        raise BuildError(f'"{host.member.name}" has no flat face there for a plate to lie on. Try a gusset.')
    landed = [end]
    for other in others:
        if other.inward is None or not _branches(other, host):
            continue
        if host.face_towards(other.inward, other.offset)[0] @ normal > 0.5:
            landed.append(other)
    depth = host.reach(normal)
    along = cross(normal, across)

    def covered(towards: Array) -> float:
        return max(each.footprint(normal, depth + thickness, towards) for each in landed)

    def with_margin(towards: Array) -> float:
        wanted = covered(towards) + (MARGIN * (right - left) if margin is None else margin)
        return max(covered(towards), min(wanted, _room(host, towards)))

    left = min(left, -covered(-across))
    right = max(right, covered(across))
    low = -with_margin(-along)
    high = with_margin(along)
    x = (right - left) / 2
    y = (high - low) / 2
    middle = end.position + depth * normal + (left + x) * across + (low + y) * along
    blank = Blank([(x, -y), (x, y), (-x, y), (-x, -y)], thickness, middle, np.array([across, along, normal]).T)
    return blank, tuple(each.member for each in landed)


def gusset(
    end: End, host: End, towards: Array | None, thickness: float, legs: tuple[float, float], under: JointPlate | None
) -> Blank:
    """A triangle in the plane of the two axes. `legs` lie along the member and the host; `under` is a face plate."""
    if not _branches(end, host):
        raise BuildError(f'"{end.member.name}" is in line with "{host.member.name}", so they have no corner to fill.')
    assert end.inward is not None
    along = _side(host, towards)
    outward = square_to(along, end.inward)
    cosine = float(end.inward @ along)
    sine = float(end.inward @ outward)
    normal = cross(along, outward)
    aside = float(end.offset @ normal)
    face = _seat(host, outward, normal, thickness, aside)
    top = face + (0.0 if under is None else under.packing)
    flank = sine * along - cosine * outward
    corner = (_seat(end, flank, normal, thickness) + float(end.offset @ flank) + top * cosine) / sine
    toe = corner + legs[1]
    tip = (corner + legs[0] * cosine, top + legs[0] * sine)
    for each, way, needed in ((host, along, toe), (end, end.inward, tip[0] * cosine + tip[1] * sine)):
        if needed > _room(each, way) + LENGTH_TOLERANCE:
            raise BuildError(f'the gusset runs past the end of "{each.member.name}". Make it smaller.')
    points = [(corner, top), (toe, top), tip]
    if under is not None:
        edge = float(((under.corners - end.position) @ along).max())
        if toe > edge + LENGTH_TOLERANCE:  # it steps down over the face plate's edge
            points[1:1] = [(edge, top)] * (edge > corner + LENGTH_TOLERANCE) + [(edge, face), (toe, face)]
    origin = end.position + corner * along + top * outward + (aside - thickness / 2) * normal
    axes = np.array([along, outward, normal]).T
    copes = tuple(_cope(each, origin, axes) for each in (host, end) if as_circle(each.outline.outer))
    own = [(x - corner, y - top) for x, y in points]
    return Blank(own, thickness, origin, axes, copes, touches_chord=any(y == face for _, y in points))


def _branches(end: End, host: End) -> bool:
    assert end.inward is not None
    spliced = host.inward is not None and end.inward @ host.inward <= -IN_LINE
    return not spliced and bool(abs(end.inward @ host.member.along) < 1 - 1e-9)


def _room(end: End, towards: Array) -> float:
    """From the joint to the end of the member's axis."""
    distance = end.member.distance_to(end.position)
    return end.member.length - distance if towards @ end.member.along > 0 else distance


def _side(host: End, towards: Array | None) -> Array:
    if towards is None:
        return -host.member.along if host.inward is None else host.inward
    share = float(towards @ host.member.along)
    if abs(share) < 1e-6:
        raise InputError(f'towards is square to "{host.member.name}", so it picks neither side. Point along it.')
    along = math.copysign(1.0, share) * host.member.along
    if host.inward is not None and along @ host.inward < 0:
        raise BuildError(f'"{host.member.name}" ends at this joint, so it has no corner on that side.')
    return along


def _seat(end: End, outward: Array, across: Array, thickness: float, aside: float = 0.0) -> float:
    """How far from the member's axis the gusset's edge lies. It starts inside a round one, and is coped to it.

    The gusset's middle plane passes `aside` of the axis.
    """
    circle = as_circle(end.outline.outer)
    if circle is not None:
        if thickness > circle[1]:
            raise BuildError(f'a gusset on "{end.member.name}" may be at most {circle[1]:g} mm thick.')
        if abs(aside) + 0.6 * thickness >= circle[1]:
            raise BuildError(f'the gusset would miss "{end.member.name}". Move the member nearer to its axis.')
        return math.sqrt(circle[1] ** 2 - (abs(aside) + 0.6 * thickness) ** 2)
    if end.flat_within(outward, across, aside - thickness / 2, aside + thickness / 2) < FLAT_ENOUGH * thickness:
        raise BuildError(
            f'"{end.member.name}" has no flat face under the gusset\'s edge. Turn it with up, or on a slotted '
            "profile make the gusset thick enough to bridge the slot."
        )
    return end.reach(outward)


def _cope(end: End, origin: Array, axes: Array) -> Cope:
    member = end.member
    spare = 2 * end.outline.size
    place, x_axis, z_axis = (
        tuple((np.round(vector @ axes, 10) + 0.0).tolist())
        for vector in (member.origin - origin, member.axes[:, 0], member.along)
    )
    return Cope(end.outline, Plane(-spare, SQUARE), Plane(member.length + spare, SQUARE), place, x_axis, z_axis)
