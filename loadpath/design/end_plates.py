"""Where a plate on a member's end lies, and the ribs that stand on it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import shapely

from loadpath.core.errors import BuildError, InputError, at_key
from loadpath.core.outline import Outline
from loadpath.core.vectors import Array, VectorLike, cross, direction, length, square_to
from loadpath.design.cuts import Trim, trim_of
from loadpath.design.ends import MIN_FLAT_SHARE, End, end_at, end_in, envelope, size_precedence
from loadpath.design.part_list import body_axes
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.plate_contact import MIN_SLOPE, TOUCHING
from loadpath.design.plate_outlines import numbers, plate_size
from loadpath.design.records import Weld
from loadpath.design.silhouettes import ALIGNED, Slab, footprint, is_round, polygons_in, ring_of

MAX_RIBS = 100


@dataclass(frozen=True)
class Ribs:
    """Equal ribs that are welded to a plate. Each becomes a `Plate` of its own.

    Attributes:
        count: How many. Round a member that is not round: 2, on the faces at the ends of its depth; 4, on the middle
            of each face; or 8, in line with its sides. On a panel they are evenly spaced.
        thickness: In mm.
        size: On an end plate, each is a triangle: the length of both its legs, or of that along the member and then
            that along the plate. On a panel, each is a flat bar on edge, and this is its depth. In mm.
        along: On a panel, the global direction in which they run. By default, across its shorter span.

    Example:
        >>> import loadpath
        >>> ribs = loadpath.Ribs(count=4, thickness=8, size=(120, 80))
    """

    count: int
    thickness: float
    size: float | tuple[float, float]
    along: VectorLike | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.count, int) or isinstance(self.count, bool) or not 0 < self.count <= MAX_RIBS:
            raise InputError(f"the count of ribs must be a whole number from 1 to {MAX_RIBS}, not {self.count!r}.")
        plate_size(self.thickness, "ribs' thickness")
        for leg in self.legs:
            plate_size(leg, "ribs' size")

    @property
    def legs(self) -> tuple[float, ...]:
        """Its size as two lengths, in mm."""
        both = self.size if isinstance(self.size, Sequence) else (self.size, self.size)
        return numbers(both, 2, "the size of a rib must be one length or two")


def joint_at(welds: Sequence[Weld], member: Member, position: Array) -> list[Weld]:
    """The welds of the joint that the member takes part in at this place on its axis."""
    welds = [weld for weld in welds if not weld.is_overlap]
    for weld in welds:
        if member in weld.members and length(weld.place_of(member) - position) <= LENGTH_TOLERANCE:
            return [other for other in welds if length(other.position - weld.position) <= LENGTH_TOLERANCE]
    return []


def ends_at(welds: Sequence[Weld], member: Member, position: Array) -> list[End]:
    """The member at this place on its axis, and then those that are welded to it there."""
    ends = {member: end_at(member, position)}
    for weld in joint_at(welds, member, position):
        ends |= {other: end_in(weld, other) for other in weld.members}
    return list(ends.values())


def outward_normal(ends: Sequence[End], normal: VectorLike | None) -> Array:
    """The direction from a joint into its plate. A given normal is turned to point away from the members' ends."""
    if normal is None:
        return _default_normal(ends)
    with at_key("normal"):
        given = direction(normal, "normal")
    rises = [end.inward @ given for end in ends if end.inward is not None]
    leading = next((rise for rise in rises if abs(rise) >= MIN_SLOPE), 0.0)
    return -given if leading > 0 else given


def _default_normal(ends: Sequence[End]) -> Array:
    """Along an upright one, or else along the largest, or the mean of such."""
    inwards = {end.member: end.inward for end in ends if end.inward is not None}
    if not inwards:
        raise InputError("no member ends there. Put it at a member's end, or give its normal.")
    upright = [member for member, inward in inwards.items() if math.hypot(*inward[:2]) < ALIGNED]
    largest = min(size_precedence(member)[:2] for member in inwards)
    leading = upright or [member for member in inwards if size_precedence(member)[:2] == largest]
    mean = np.mean([inwards[member] for member in leading], axis=0)
    if length(mean) < MIN_SLOPE:
        # Two members in line have the plate between them.
        mean = inwards[leading[0]]
    return np.asarray(-mean / length(mean))


def end_plate_axes(welds: Sequence[Weld], end: Point, normal: VectorLike | None, up: VectorLike | None) -> Array:
    """A level plate has the global axes. Any other faces outwards, with its Y along the member's depth."""
    member = cast(Member, end.part)
    outward = outward_normal(ends_at(welds, member, end.position), normal)
    is_square = abs(member.along @ outward) > 1 - ALIGNED**2
    with at_key("up"):
        if math.hypot(*outward[:2]) < ALIGNED:
            return body_axes((0, 0, 1), up)
        return body_axes(outward, member.up if up is None and is_square else up)


def are_sawn(ends: Sequence[End], normal: Array) -> bool:
    """Whether all the members at a joint end steeply enough on a plate to be sawn to it."""
    return all(end.inward is not None and abs(end.inward @ normal) >= MIN_SLOPE for end in ends)


def outermost(ends: Sequence[End], trims: Mapping[Member, Trim], outward: Array) -> float:
    """How far the metal of a welded joint reaches from its centre, in a direction."""
    reaches = []
    for end in ends:
        member = end.member
        x, y, z = (outward @ member.axes).tolist()
        if abs(z) < ALIGNED:
            reaches.append(float(end.offset @ outward) + end.reach(outward))
        elif end.inward is None or end.inward @ outward > 0:
            raise BuildError(f'"{member.name}" would pass through it. Give it another normal, or put it elsewhere.')
        else:
            trim = trim_of(member, trims)
            cut = trim.end if end.side else trim.start
            section = end.outline.reach(x + z * cut.slopes[0], y + z * cut.slopes[1])
            reaches.append(float((member.origin - end.position) @ outward) + cut.height * z + section)
    return max(reaches)


def require_bearing(slab: Slab, member: Member, height: float) -> None:
    """Refuse a plate that the member's walls do not wholly stand on."""
    filled = footprint(slab, member, height)
    if not shapely.Polygon(slab.metal.exterior).buffer(TOUCHING).contains(filled):
        left, bottom, right, top = filled.bounds
        raise BuildError(
            f'it does not cover the end of "{member.name}", which measures {right - left:.4g} by {top - bottom:.4g} '
            "mm on it. Make it larger.",
            key_path=("size",),
        )
    walls = filled
    for bore in member.profile.outline.holes if member.profile else ():
        walls = walls.difference(footprint(slab, member, height, ring_of(Outline(bore))))
    for ring in slab.metal.interiors:
        opening = shapely.Polygon(ring)
        if opening.intersection(walls).area > TOUCHING:
            x, y = (round(value, 3) + 0.0 for value in opening.centroid.coords[0])
            raise BuildError(
                f'the hole at ({x:g}, {y:g}) lies under the wall of "{member.name}". Move it clear.',
                key_path=("holes",),
            )


def rib_slabs(slab: Slab, end: End, trim: Trim, ribs: Ribs) -> Iterator[Slab]:
    """Triangles in the corner between a member and its plate. Each has its X along the plate, from that corner."""
    member = end.member
    assert end.inward is not None
    if ribs.along is not None:
        raise InputError("along is for the ribs of a panel. Those of an end plate stand round its member.")
    if not slab.is_square_to(member.along):
        raise BuildError(f'ribs need a member that is square to the plate, and "{member.name}" is not.')
    rise, run = ribs.legs
    if rise > trim.end.height - trim.start.height + LENGTH_TOLERANCE:
        raise BuildError(f'its ribs are {rise:g} mm high, and so run past the other end of "{member.name}".')
    face = math.copysign(slab.thickness / 2, end.inward @ slab.normal)
    centre = slab.placed(slab.local(end.position + end.offset)[:2]) + face * slab.normal
    triangle = shapely.Polygon([(0, 0), (run, 0), (0, rise)])
    feet: list[shapely.Polygon] = []
    for ray, start in _rib_roots(member, ribs):
        outwards = member.axes[:, :2] @ ray
        axes = np.array([outwards, end.inward, cross(outwards, end.inward)]).T
        rib = Slab(centre + member.axes[:, :2] @ start, axes, ribs.thickness, triangle)
        line = shapely.LineString(slab.local(rib.placed(np.array([(0, 0), (run, 0)])))[:, :2])
        foot = line.buffer(ribs.thickness / 2, cap_style="flat")
        if not shapely.Polygon(slab.metal.exterior).buffer(TOUCHING).contains(foot):
            room = line.intersection(shapely.Polygon(slab.metal.exterior)).length
            raise BuildError(
                f'its ribs run {run:g} mm out from "{member.name}", but the plate ends after {room:.4g} mm. '
                "Shorten them, or make it larger."
            )
        if not slab.metal.buffer(TOUCHING).contains(foot):
            raise BuildError("a rib stands on a hole. Move the holes, or change the count of ribs.")
        if any(foot.intersection(other).area > TOUCHING for other in feet):
            raise BuildError("its ribs run into each other. Use fewer, or thinner ones.")
        feet.append(foot)
        yield rib


def gusset_slab(
    slab: Slab, end: End, trim: Trim, towards: Array | None, thickness: float, legs: tuple[float, float]
) -> Slab:
    """One triangle between a plate and a face of a member that stands on it, square or leaning."""
    member = end.member
    assert end.inward is not None
    normal = math.copysign(1.0, end.inward @ slab.normal) * slab.normal
    if towards is None:
        towards = member.up if slab.is_square_to(member.along) else end.inward
    level = towards - (towards @ normal) * normal
    if length(level) < ALIGNED:
        raise InputError("towards is square to the plate, so it picks no side. Point along the plate.")
    level = level / length(level)
    flanks = [sense * axis for axis in member.axes.T[:2] for sense in (1, -1)]
    flank = square_to(end.inward, level) if is_round(member) else max(flanks, key=lambda flank: flank @ level)
    across = cross(flank, end.inward)
    if abs(across @ normal) > ALIGNED:
        raise BuildError(f'it would not stand square on the plate. Put it in the plane that "{member.name}" leans in.')
    if (
        not is_round(member)
        and end.flat_within(flank, across, -thickness / 2, thickness / 2) < MIN_FLAT_SHARE * thickness
    ):
        raise BuildError(f'"{member.name}" has no flat face under its edge. Put it on another side.')
    on_face = end.position + end.reach(flank) * flank
    corner = on_face + (slab.thickness / 2 - (on_face - slab.origin) @ normal) / (end.inward @ normal) * end.inward
    rise, run = legs
    if not trim.start.height < member.distance_to(corner + rise * end.inward) < trim.end.height:
        raise BuildError(f'it runs past the other end of "{member.name}". Make it smaller.')
    outwards = cross(normal, across)
    foot = shapely.LineString(slab.local(np.array([corner, corner + run * outwards]))[:, :2])
    if not slab.metal.buffer(TOUCHING).contains(foot.buffer(thickness / 2, cap_style="flat")):
        raise BuildError("it runs off the plate, or over a hole. Make it smaller, or the plate larger.")
    triangle = shapely.Polygon([(0, 0), (run, 0), (rise * end.inward @ outwards, rise * end.inward @ normal)])
    return Slab(corner, np.array([outwards, normal, across]).T, thickness, triangle)


def _rib_roots(member: Member, ribs: Ribs) -> Iterator[tuple[Array, Array]]:
    """In the member's section: each rib's direction, and where its middle meets the member."""
    outline = envelope(member)
    if not is_round(member) and ribs.count not in (2, 4, 8):
        raise BuildError(f'"{member.name}" is not round, so it takes 2, 4 or 8 ribs, and not {ribs.count}.')
    is_paired = ribs.count == 8 and not is_round(member)
    directions = 4 if is_paired else ribs.count
    for number in range(directions):
        angle = math.tau * number / directions
        ray = np.round([math.sin(angle), math.cos(angle)], 12)
        if is_round(member):
            yield ray, outline.reach(*ray) * ray
            continue
        turn = np.array([ray, (-ray[1], ray[0])])
        corners = ring_of(outline) @ turn.T
        shifts = [0.0]
        if is_paired:
            flat = corners[corners[:, 0] > corners[:, 0].max() - LENGTH_TOLERANCE, 1]
            shifts = [flat.min() + ribs.thickness / 2, flat.max() - ribs.thickness / 2]
        for shift in shifts:
            band = shapely.box(-outline.size, shift - ribs.thickness / 2, outline.size, shift + ribs.thickness / 2)
            met = polygons_in(shapely.Polygon(corners).intersection(band))
            if not met:
                raise BuildError(f'"{member.name}" has no face for {ribs.count} ribs to stand against.')
            yield ray, np.array([max(piece.bounds[2] for piece in met), shift]) @ turn
