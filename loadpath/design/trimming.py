"""Cutting the ends of welded members so that they touch and do not overlap."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from loadpath.core.errors import BuildError
from loadpath.core.outline import polygon
from loadpath.core.vectors import Array, cross, length
from loadpath.design.clearance import refuse_clashes
from loadpath.design.contact import ROUNDING, side_gap
from loadpath.design.cuts import SQUARE, Cope, Plane, Trim, trim_of, trimmed_shape
from loadpath.design.ends import FLAT_ENOUGH, IN_LINE, End, end_at, end_in, envelope
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.records import Joint, Weld
from loadpath.design.shapes import Shape

MIN_ANGLE = 3  # degrees between two members of a joint
SHALLOWEST = math.cos(math.radians(MIN_ANGLE))


class BraceConnection(NamedTuple):
    """`member` ends on a flat face of `host`. Breadths are measured across the host."""

    member: Member
    chord: Member
    breadth: float
    face_breadth: float
    end: int  # 0 for the member's start, 1 for its end
    face_plate: float = 0.0  # the thickness of the plate between them, if there is one


@dataclass(frozen=True)
class EndCuts:
    trims: dict[Member, Trim]
    connections: tuple[BraceConnection, ...]

    def shape(self, member: Member) -> Shape:
        return trimmed_shape(member, self.trims[member]) if member in self.trims else member.shape


def end_cuts(welds: Iterable[Weld]) -> EndCuts:
    """At each joint the member that runs through, or else the largest, is the host, and the others are cut to it."""
    cut: dict[Member, list[End]] = {}
    landings: list[BraceConnection] = []
    welds = list(welds)
    joints = list(merged(welds))
    for weld in joints:
        ends = chord_first(weld)
        packing = {part: plate.packing for plate in weld.plates for part in plate.others if plate.packing}
        host, *others = ends
        if others[0].inward is None:
            names = f'"{host.member.name}" and "{others[0].member.name}"'
            raise BuildError(f"members {names} pass through each other. End one of them at the other, in two pieces.")
        if weld.mitre and not packing and _is_corner(ends) and _mitre(host, others[0]):
            continuing = others[:1]
        else:
            continuing = [end for end in others if _in_line(end, host)]
        branches = [end for end in others if end not in continuing]
        for end in branches:
            landings += _butt(end, host, extend=not continuing, packing=packing.get(end.member, 0.0))
        for earlier, later in itertools.combinations(continuing + branches, 2):
            if not later.is_eccentric or not _apart(earlier, later):
                _refuse_shallow(later, earlier)
            if not _apart(earlier, later):
                later.copes.append(earlier)
        for end in ends:
            if end.inward is not None and (end.planes or end.overrun or end.copes):
                cut.setdefault(end.member, []).append(end)
    trims = {member: _trim(member, ends) for member, ends in cut.items()}
    for kept, coped in (weld.members for weld in welds if weld.is_overlap):
        start, stop, _ = trim_of(kept, trims)
        trim = trim_of(coped, trims)
        trims[coped] = trim._replace(copes=(*trim.copes, _cope(coped, kept, start, stop)))
    refuse_clashes(joints, trims)
    return EndCuts(trims, tuple(landings))


def face_connections(joints: Iterable[Joint], welds: Iterable[Weld]) -> Iterator[BraceConnection]:
    """Where the script itself has put a member's end on another's side, and attached it there."""
    welded = {pair for weld in welds for pair in itertools.permutations(weld.members, 2)}
    for joint in joints:
        pair = (joint.point.part, joint.other.part if isinstance(joint.other, Point) else joint.other)
        for member, host in (pair, pair[::-1]) if joint.is_tie and pair not in welded else ():
            if isinstance(member, Member) and isinstance(host, Member) and abs(member.along @ host.along) < IN_LINE:
                end = end_at(member, joint.point.position)
                if end.inward is not None and side_gap(member, host) < -ROUNDING:
                    yield from _butt(end, End(host, joint.point.position, None), extend=False)


def merged(welds: Iterable[Weld]) -> Iterator[Weld]:
    """Welds at one place are one joint, so that members on both sides of a host know of each other."""
    joints: dict[tuple[float, ...], Weld] = {}
    for weld in welds:
        if weld.is_overlap:
            continue
        place = tuple((np.round(weld.position / LENGTH_TOLERANCE + 0.123) * LENGTH_TOLERANCE).tolist())
        earlier = joints.get(place)
        if earlier is not None:
            members = tuple(dict.fromkeys(earlier.members + weld.members))
            mitre = earlier.mitre and weld.mitre
            weld = Weld(
                earlier.position,
                members,
                mitre,
                earlier.plates + weld.plates,
                earlier.eccentric_ends + weld.eccentric_ends,
            )
        joints[place] = weld
    yield from joints.values()


def chord_first(weld: Weld) -> list[End]:
    """A member that carries a face plate is the host, whatever its size."""
    plated = [plate for plate in weld.plates if plate.packing]
    ends = sorted((end_in(weld, member) for member in weld.members), key=End.rank)
    if plated:
        ends.sort(key=lambda end: (end.inward is not None, all(plate.chord is not end.member for plate in plated)))
    for plate in plated:
        if plate.chord is not ends[0].member:
            raise BuildError(
                f'"{plate.body.name}" lies on "{plate.chord.name}", but the members of that joint land on '
                f'"{ends[0].member.name}". Put it on that one.'
            )
    return ends


def _in_line(end: End, host: End) -> bool:
    """Whether `end` carries straight on from the end of the host."""
    assert end.inward is not None
    if host.inward is None or end.inward @ host.inward > -IN_LINE:
        _refuse_shallow(end, host)
        return False
    _refuse_nested(end.member, host.member)
    if end.inward @ host.inward > -1 + 1e-12:
        normal = (host.inward - end.inward) / length(host.inward - end.inward)
        end.planes.append((end.position, normal))
        host.planes.append((end.position, -normal))
    return True


def _refuse_nested(member: Member, host: Member) -> None:
    """A small tube that carries on from a large one may face only its bore."""
    if member.profile is None or host.profile is None or member.profile == host.profile:
        return
    regions = []
    for each, outline in ((member, member.profile.outline), (host, host.profile.outline)):
        outer, *holes = (
            polygon(loop, outline.size)[0] @ each.axes[:, :2].T @ host.axes[:, :2] for loop in outline.loops
        )
        regions.append(shapely.Polygon(outer, holes))
    if regions[0].intersection(regions[1]).area < LENGTH_TOLERANCE * min(region.area for region in regions):
        raise BuildError(
            f'members "{member.name}" and "{host.name}" meet end to end, but their walls do not touch. '
            "Choose sizes whose walls overlap, or put a short piece of solid bar between them."
        )


def _refuse_shallow(end: End, other: End) -> None:
    assert end.inward is not None
    cosine = abs(end.inward @ other.member.along) if other.inward is None else end.inward @ other.inward
    if cosine > SHALLOWEST:
        names = f'"{end.member.name}" and "{other.member.name}"'
        raise BuildError(
            f"members {names} meet at under {MIN_ANGLE} degrees, so they lie inside each other. Open the angle."
        )


def _is_corner(ends: list[End]) -> bool:
    """Whether the first two may be mitred: any others are lesser, and are sawn to stand under or inside the corner."""
    first, second, *others = ends
    if first.inward is None or second.inward is None or second.is_eccentric:
        return False
    cosine = first.inward @ second.inward
    for end in others:
        assert end.inward is not None
        is_alike = end.member.profile == first.member.profile and not end.is_eccentric
        if is_alike or abs(end.inward @ first.member.along) > IN_LINE:
            return False
        seat = _seat(end, first)
        is_under = abs(seat.normal @ second.inward) < 1e-6
        along_first = end.inward @ first.inward
        along_second = end.inward @ second.inward
        is_inside = min(along_first - cosine * along_second, along_second - cosine * along_first) > -1e-6
        if not seat.is_flat or not (is_under or is_inside):
            return False
    return True


def _mitre(first: End, second: End) -> bool:
    """Cut both on the plane that halves the corner, if their cut faces then match."""
    if first.inward is None or second.inward is None or first.member.profile is None:
        return False
    if first.member.profile != second.member.profile or not -IN_LINE <= first.inward @ second.inward <= SHALLOWEST:
        return False
    normal = (second.inward - first.inward) / length(second.inward - first.inward)
    for turn in np.arange(12) * math.tau / 12:
        towards = first.member.axes @ (math.cos(turn), math.sin(turn), 0.0)
        if abs(first.reach(towards) - second.reach(towards - 2 * (towards @ normal) * normal)) > LENGTH_TOLERANCE:
            return False
    first.planes.append((first.position, normal))
    second.planes.append((first.position, -normal))
    return True


class _Seat(NamedTuple):
    """The side of the host that a member lands on, `depth` from its axis. Breadths are measured across the host."""

    normal: Array
    depth: float
    breadth: float
    face_breadth: float
    is_flat: bool


def _seat(end: End, host: End, packing: float = 0.0) -> _Seat:
    assert end.inward is not None
    normal, across = host.face_towards(end.inward, end.offset)
    depth = host.reach(normal) + packing
    low = -end.footprint(normal, depth, -across)
    high = end.footprint(normal, depth, across)
    face_low = -host.reach(-across)
    face_high = host.reach(across)
    on_face = abs(across @ end.inward) < 1e-6 or (
        low >= face_low - LENGTH_TOLERANCE and high <= face_high + LENGTH_TOLERANCE
    )
    flat = host.flat_within(normal, across, low, high)
    is_flat = packing > 0 or (on_face and flat >= FLAT_ENOUGH * min(high - low, face_high - face_low))
    return _Seat(normal, depth, high - low, face_high - face_low, is_flat)


def _butt(end: End, host: End, extend: bool, packing: float = 0.0) -> list[BraceConnection]:
    """A saw cut if the member lands on a flat face or on a plate; otherwise it is coped to the host's shape."""
    assert end.inward is not None
    normal, depth, breadth, face_breadth, sawn = _seat(end, host, packing)
    if sawn:
        end.planes.append((end.position + depth * normal, -normal))
    else:
        end.copes.append(host)
        end.overrun = _overrun(end, host)
    if host.inward is not None and extend:
        cover = max(end.footprint(normal, height, -host.inward) for height in ((depth,) if sawn else (0.0, depth)))
        if not sawn and end.inward @ host.inward > 0:
            # At a shallow angle the footprint runs far behind the joint, where a coped member has no metal.
            cover = min(cover, end.outline.size + end.overrun)
        host.overrun = max(host.overrun, cover)
    side = int(end.inward @ end.member.along < 0)
    return [BraceConnection(end.member, host.member, breadth, face_breadth, side, packing)] if sawn else []


def _overrun(end: End, host: End) -> float:
    """How far past the joint the member must run to meet metal, as it must in the mouth of a channel."""
    assert end.inward is not None
    inward = complex(*(end.inward @ host.member.axes)[:2])
    start = (end.offset @ host.member.axes)[:2]
    corners = (polygon(host.outline.outer, host.outline.size)[0] - start) @ [1, 1j] / inward
    following = np.roll(corners, -1)
    crosses = (corners.imag > 0) != (following.imag > 0)
    first = corners[crosses]
    last = following[crosses]
    meetings = first.real + (last - first).real * first.imag / (first - last).imag
    overrun = -float(np.sort(meetings)[-2:].mean() if len(meetings) else corners.real.mean())
    return overrun if end.is_eccentric else max(0.0, overrun)


def _apart(first: End, second: End) -> bool:
    """Whether some plane lies between the boxes around the two cut ends."""
    assert first.inward is not None and second.inward is not None
    corners = [_corners(first), _corners(second)]
    square = cross(first.inward, second.inward)
    candidates = [first.inward - second.inward, cross(square, first.inward), cross(square, second.inward)]
    candidates += [normal for end in (first, second) for _, normal in end.planes]
    candidates += [first.inward, second.inward]
    for normal in candidates:
        if length(normal) > 1e-9:
            ours, theirs = (points @ normal / length(normal) for points in corners)
            if ours.min() > theirs.max() - LENGTH_TOLERANCE or theirs.min() > ours.max() - LENGTH_TOLERANCE:
                return True
    return False


def _corners(end: End) -> Array:
    assert end.inward is not None
    left, bottom, right, top = end.outline.bounds
    box = np.array([(x, y, 0.0) for x in (left, right) for y in (bottom, top)])
    ring = end.position + end.offset + box @ end.member.axes.T
    back = np.full(4, -end.overrun)
    for point, normal in end.planes:
        back = (point - ring) @ normal / (end.inward @ normal)
    return np.concatenate([ring + back[:, None] * end.inward, ring + end.member.length * end.inward])


def _trim(member: Member, ends: list[End]) -> Trim:
    planes = [Plane(0.0, SQUARE), Plane(member.length, SQUARE)]
    copes = []
    for end in ends:
        assert end.inward is not None
        planes[int(end.inward @ member.along < 0)] = _plane(end)
        for other in end.copes:
            sine = max(length(cross(member.along, other.member.along)), math.sin(math.radians(MIN_ANGLE)))
            size = max(10.0, round(2 / sine)) * (end.outline.size + other.outline.size)
            cuts = [Plane(other.member.distance_to(end.position) + side * size, SQUARE) for side in (-1, 1)]
            if other.inward is not None:
                side = int(other.inward @ other.member.along < 0)
                cuts[side] = _plane(other)
                cuts[1 - side] = Plane(other.member.length * (1 - side), SQUARE)
            copes.append(_cope(member, other.member, *cuts))
    return Trim(planes[0], planes[1], tuple(copes))


def _cope(member: Member, other: Member, start: Plane, end: Plane) -> Cope:
    origin = _tuple((other.origin - member.origin) @ member.axes)
    x_axis, _, z_axis = (_tuple(axis @ member.axes) for axis in other.axes.T)
    return Cope(envelope(other), start, end, origin, x_axis, z_axis)


def _plane(end: End) -> Plane:
    assert end.inward is not None
    member = end.member
    square = end.position + end.offset - end.overrun * end.inward, -end.inward
    point, normal = end.planes[-1] if end.planes else square
    x, y, z = normal @ member.axes
    height, slope_x, slope_y = _tuple(np.array([(point - member.origin) @ normal, -x, -y]) / z)
    return Plane(height, (slope_x, slope_y))


def _tuple(values: Array) -> tuple[float, ...]:
    """Rounded, so that equal cuts at different joints give one shape."""
    return tuple((np.round(values, 10) + 0.0).tolist())
