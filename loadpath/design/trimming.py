"""Cutting the ends of welded members so that they touch and do not overlap."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from loadpath.core.errors import BuildError
from loadpath.core.outline import polygon
from loadpath.core.vectors import Array, cross, length
from loadpath.design.clearance import refuse_clashes
from loadpath.design.contact import ROUNDING, side_gap
from loadpath.design.cuts import SQUARE, Cope, Plane, Trim, trim_of, trimmed_shape
from loadpath.design.ends import IN_LINE, MIN_FLAT_SHARE, End, end_at, end_in, envelope, rank_alike
from loadpath.design.parts import LENGTH_TOLERANCE, Member, part_of
from loadpath.design.plates import EndWeld
from loadpath.design.records import Joint, JointPlate, SawCut, Weld
from loadpath.design.shapes import Shape

MIN_ANGLE = 3  # degrees between two members of a joint
MIN_ANGLE_COSINE = math.cos(math.radians(MIN_ANGLE))


class BraceConnection(NamedTuple):
    """A brace that is sawn to stand on a flat face of a chord. Sizes are in mm.

    Attributes:
        member: The brace.
        chord: The member that it ends on.
        breadth: The brace's breadth, measured across the chord.
        face_breadth: The breadth of the chord's face.
        end: 0 for the brace's start, and 1 for its end.
        face_plate: The thickness of the plate between them, or 0.
    """

    member: Member
    chord: Member
    breadth: float
    face_breadth: float
    end: int
    face_plate: float = 0.0


class Meeting(NamedTuple):
    """The members that meet at one place on a chord's axis, with their cuts, and the plates between them.

    Those that are `continuing` are spliced or mitred to the chord, and the `braces` are cut to its sides.
    """

    chord: End
    continuing: tuple[End, ...]
    braces: tuple[End, ...]
    plates: tuple[JointPlate, ...] = ()

    @property
    def others(self) -> tuple[End, ...]:
        """All but the chord."""
        return self.continuing + self.braces


@dataclass(frozen=True)
class EndCuts:
    """The trim of each member that is cut, each brace that stands on a flat face, and each weld's members as cut."""

    trims: dict[Member, Trim]
    connections: tuple[BraceConnection, ...]
    meetings: tuple[Meeting, ...] = ()

    def shape(self, member: Member) -> Shape:
        """The member's shape as it is cut."""
        return trimmed_shape(member, self.trims[member]) if member in self.trims else member.shape


def end_cuts(welds: Iterable[Weld], end_welds: Sequence[EndWeld] = (), saw_cuts: Sequence[SawCut] = ()) -> EndCuts:
    """Decide every cut. At each joint the chord is the member that runs through, or else the largest.

    Raises:
        BuildError: If the members of a joint cannot be cut to each other, or a plate runs into another part.
    """
    return _end_cuts(tuple(welds), tuple(end_welds), tuple(saw_cuts))


@lru_cache(maxsize=1)
def _end_cuts(welds: tuple[Weld, ...], end_welds: tuple[EndWeld, ...], saw_cuts: tuple[SawCut, ...]) -> EndCuts:
    """Kept, since a design whose tubes have just been capped is cut again to be evaluated."""
    joints = list(merged(welds))
    cut_ends: dict[Member, list[End]] = {}
    connections: list[BraceConnection] = []
    meetings = []
    for weld in joints:
        ends = chord_first(weld)
        meeting, sawn_braces = _cut_joint(weld, ends)
        meetings.append(meeting)
        connections += sawn_braces
        for end in ends:
            if end.inward is not None and (end.planes or end.overrun or end.copes):
                cut_ends.setdefault(end.member, []).append(end)
    trims = {member: _trim(member, ends) for member, ends in cut_ends.items()}
    _saw_to_plates(end_welds, joints, trims)
    for cut in saw_cuts:
        end = end_at(cut.member, (cut.member.end if cut.side else cut.member.start).position)
        is_in_joint = any(other.side == cut.side for other in cut_ends.get(cut.member, ()))
        if is_in_joint or any((weld.member, weld.side) == (cut.member, cut.side) for weld in end_welds):
            raise BuildError(f'that end of "{cut.member.name}" is cut to fit its joint, and cannot be sawn too.')
        _saw(end, end.position, cut.normal, trims)
    for weld in welds:
        if weld.is_overlap:
            overlapped, overlapping = weld.members
            start, stop, _ = trim_of(overlapped, trims)
            trim = trim_of(overlapping, trims)
            cope = _cope(overlapping, overlapped, start, stop)
            trims[overlapping] = trim._replace(copes=(*trim.copes, cope))
    refuse_clashes(joints, trims)
    return EndCuts(trims, tuple(connections), tuple(meetings))


def _saw(end: End, through: Array, normal: Array, trims: dict[Member, Trim]) -> None:
    end.planes.append((through, normal))
    trim = trim_of(end.member, trims)
    trims[end.member] = trim._replace(end=_end_plane(end)) if end.side else trim._replace(start=_end_plane(end))


def _saw_to_plates(end_welds: Sequence[EndWeld], joints: Sequence[Weld], trims: dict[Member, Trim]) -> None:
    """Saw each member to its plate's nearer face. Where two run into each other there, the lesser is coped."""
    on_face: dict[object, list[End]] = {}
    for weld in end_welds:
        end = end_at(weld.member, weld.end.position)
        assert end.inward is not None
        is_above = bool(end.inward @ weld.plate.normal > 0)
        _saw(end, weld.plate.at(z=is_above * weld.plate.thickness).position, weld.plate.normal, trims)
        on_face.setdefault((weld.plate, is_above), []).append(end)
    for ends in on_face.values():
        for greater, lesser in itertools.combinations(sorted(ends, key=End.rank), 2):
            pair = {greater.member, lesser.member}
            if not _are_apart(greater, lesser) and not any(pair.issubset(joint.members) for joint in joints):
                start, stop, _ = trims[greater.member]
                trim = trims[lesser.member]
                cope = _cope(lesser.member, greater.member, start, stop)
                trims[lesser.member] = trim._replace(copes=(*trim.copes, cope))


def _cut_joint(weld: Weld, ends: list[End]) -> tuple[Meeting, list[BraceConnection]]:
    """Record the cuts on the `ends` of one joint, of which the chord's is the first."""
    packing = {part: plate.packing for plate in weld.plates for part in plate.others if plate.packing}
    chord, *others = ends
    if others[0].inward is None:
        names = f'"{chord.member.name}" and "{others[0].member.name}"'
        raise BuildError(f"members {names} pass through each other. End one of them at the other, in two pieces.")
    if weld.mitre and not packing and _is_corner(ends) and _mitre(chord, others[0]):
        continuing = others[:1]
    else:
        continuing = [end for end in others if _splice(end, chord)]
    braces = [end for end in others if end not in continuing]
    connections = []
    for brace in braces:
        connections += _butt(brace, chord, extend=not continuing, packing=packing.get(brace.member, 0.0))
    # Where two of the others run into each other, the lesser is coped to the greater.
    for greater, lesser in itertools.combinations(continuing + braces, 2):
        if not lesser.is_eccentric:
            _refuse_shallow(lesser, greater)
        if not _are_apart(greater, lesser):
            _refuse_shallow(lesser, greater)
            lesser.copes.append(greater)
    return Meeting(chord, tuple(continuing), tuple(braces), weld.plates), connections


def face_connections(
    joints: Iterable[Joint], welds: Iterable[Weld], end_welds: Sequence[EndWeld] = ()
) -> Iterator[BraceConnection]:
    """The braces that a script has itself placed on a chord's side, and attached there without a weld."""
    welded = {pair for weld in welds for pair in itertools.permutations(weld.members, 2)}
    welded |= {(one.member, other.member) for one in end_welds for other in end_welds if one.plate is other.plate}
    for joint in joints:
        if not joint.is_tie or joint.other is None:
            continue
        first = joint.point.part
        second = part_of(joint.other)
        if not isinstance(first, Member) or not isinstance(second, Member):
            continue
        if (first, second) in welded or abs(first.along @ second.along) >= IN_LINE:
            continue
        for brace, chord in ((first, second), (second, first)):
            end = end_at(brace, joint.point.position)
            if end.inward is not None and side_gap(brace, chord) < -ROUNDING:
                yield from _butt(end, End(chord, joint.point.position, inward=None), extend=False)


def merged(welds: Iterable[Weld]) -> Iterator[Weld]:
    """One weld for each joint, made of all those at its place, so that all its members are cut to each other."""
    joints: dict[tuple[float, ...], Weld] = {}
    for weld in welds:
        if weld.is_overlap:
            continue
        # The odd shift keeps round coordinates away from the boundary between two cells.
        place = tuple((np.round(weld.position / LENGTH_TOLERANCE + 0.123) * LENGTH_TOLERANCE).tolist())
        earlier = joints.get(place)
        if earlier is not None:
            weld = Weld(
                position=earlier.position,
                members=tuple(dict.fromkeys(earlier.members + weld.members)),
                mitre=earlier.mitre and weld.mitre,
                plates=earlier.plates + weld.plates,
                eccentric_ends=earlier.eccentric_ends + weld.eccentric_ends,
            )
        joints[place] = weld
    yield from joints.values()


def chord_first(weld: Weld) -> list[End]:
    """A joint's ends, the chord's first. A member that carries a face plate is the chord, whatever its size."""
    face_plates = [plate for plate in weld.plates if plate.packing]
    ends = sorted((end_in(weld, member) for member in weld.members), key=End.rank)
    if face_plates:
        ends.sort(key=lambda end: (end.inward is not None, all(plate.chord is not end.member for plate in face_plates)))
    for plate in face_plates:
        if plate.chord is not ends[0].member:
            raise BuildError(
                f'"{plate.body.name}" lies on "{plate.chord.name}", but the members of that joint land on '
                f'"{ends[0].member.name}". Put it on that one.'
            )
    return ends


def _splice(end: End, chord: End) -> bool:
    """Whether `end` continues the chord in line. If it does so at a slight angle, both are mitred."""
    assert end.inward is not None
    if chord.inward is None or end.inward @ chord.inward > -IN_LINE:
        _refuse_shallow(end, chord)
        return False
    _refuse_nested(end.member, chord.member)
    if end.inward @ chord.inward > -1 + 1e-12:
        normal = (chord.inward - end.inward) / length(chord.inward - end.inward)
        end.planes.append((end.position, normal))
        chord.planes.append((end.position, -normal))
    return True


def _refuse_nested(member: Member, chord: Member) -> None:
    """Refuse a small tube that continues a large one, but faces only its bore."""
    if member.profile is None or chord.profile is None or member.profile == chord.profile:
        return
    regions = []
    for part, outline in ((member, member.profile.outline), (chord, chord.profile.outline)):
        rings = (polygon(loop, outline.size)[0] for loop in outline.loops)
        outer, *holes = (ring @ part.axes[:, :2].T @ chord.axes[:, :2] for ring in rings)
        regions.append(shapely.Polygon(outer, holes))
    if regions[0].intersection(regions[1]).area < LENGTH_TOLERANCE * min(region.area for region in regions):
        raise BuildError(
            f'members "{member.name}" and "{chord.name}" meet end to end, but their walls do not touch. '
            "Choose sizes whose walls overlap, or put a short piece of solid bar between them."
        )


def _refuse_shallow(end: End, other: End) -> None:
    assert end.inward is not None
    cosine = abs(end.inward @ other.member.along) if other.inward is None else end.inward @ other.inward
    if cosine > MIN_ANGLE_COSINE:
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
        is_alike = rank_alike(end.member, first.member) and not end.is_eccentric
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
    """Cut both on the plane that halves the corner, if their cut faces then match. Returns whether it did."""
    if first.inward is None or second.inward is None or first.member.profile is None:
        return False
    if (
        first.member.profile != second.member.profile
        or not rank_alike(first.member, second.member)
        or not -IN_LINE <= first.inward @ second.inward <= MIN_ANGLE_COSINE
    ):
        return False
    normal = (second.inward - first.inward) / length(second.inward - first.inward)
    # The cut faces match if each section is the mirror image of the other.
    for angle in np.arange(12) * math.tau / 12:
        towards = first.member.axes @ (math.cos(angle), math.sin(angle), 0.0)
        if abs(first.reach(towards) - second.reach(towards - 2 * (towards @ normal) * normal)) > LENGTH_TOLERANCE:
            return False
    first.planes.append((first.position, normal))
    second.planes.append((first.position, -normal))
    return True


class _ChordSide(NamedTuple):
    """The side of the chord that a brace stands on, `depth` from its axis. Breadths are measured across the chord."""

    normal: Array
    depth: float
    breadth: float
    face_breadth: float
    is_flat: bool


def _seat(end: End, chord: End, packing: float = 0.0) -> _ChordSide:
    assert end.inward is not None
    normal, across = chord.face_towards(end.inward, end.offset)
    depth = chord.reach(normal) + packing
    low = -end.footprint(normal, depth, -across)
    high = end.footprint(normal, depth, across)
    face_low = -chord.reach(-across)
    face_high = chord.reach(across)
    on_face = abs(across @ end.inward) < 1e-6 or (
        low >= face_low - LENGTH_TOLERANCE and high <= face_high + LENGTH_TOLERANCE
    )
    flat = chord.flat_within(normal, across, low, high)
    is_flat = packing > 0 or (on_face and flat >= MIN_FLAT_SHARE * min(high - low, face_high - face_low))
    return _ChordSide(normal, depth, high - low, face_high - face_low, is_flat)


def _butt(end: End, chord: End, extend: bool, packing: float = 0.0) -> list[BraceConnection]:
    """Saw a brace to a flat face or a plate, or else cope it to the chord's shape. Only a sawn one is returned.

    With `extend`, a chord that ends at the joint is lengthened to cover the brace.
    """
    assert end.inward is not None
    normal, depth, breadth, face_breadth, is_sawn = _seat(end, chord, packing)
    if is_sawn:
        end.planes.append((end.position + depth * normal, -normal))
    else:
        end.copes.append(chord)
        end.overrun = _overrun(end, chord)
    if chord.inward is not None and extend:
        heights = (depth,) if is_sawn else (0.0, depth)
        cover = max(end.footprint(normal, height, -chord.inward) for height in heights)
        if not is_sawn and end.inward @ chord.inward > 0:
            # At a shallow angle the footprint runs far behind the joint, where a coped member has no metal.
            cover = min(cover, end.outline.size + end.overrun)
        chord.overrun = max(chord.overrun, cover)
    if not is_sawn:
        return []
    return [BraceConnection(end.member, chord.member, breadth, face_breadth, end=end.side, face_plate=packing)]


def _overrun(end: End, chord: End) -> float:
    """How far past the joint the member must run to meet metal, as it must in the mouth of a channel."""
    assert end.inward is not None
    # In the chord's section, as complex numbers, rotated so that the member's axis is the real one.
    inward = complex(*(end.inward @ chord.member.axes)[:2])
    start = (end.offset @ chord.member.axes)[:2]
    corners = (polygon(chord.outline.outer, chord.outline.size)[0] - start) @ [1, 1j] / inward
    following = np.roll(corners, -1)
    crosses = (corners.imag > 0) != (following.imag > 0)
    first = corners[crosses]
    last = following[crosses]
    crossings = first.real + (last - first).real * first.imag / (first - last).imag
    overrun = -float(np.sort(crossings)[-2:].mean() if len(crossings) else corners.real.mean())
    return overrun if end.is_eccentric else max(0.0, overrun)


def _are_apart(first: End, second: End) -> bool:
    """Whether some plane lies between the boxes around the two cut ends."""
    assert first.inward is not None and second.inward is not None
    corners = [_box_corners(first), _box_corners(second)]
    common_normal = cross(first.inward, second.inward)
    candidates = [first.inward - second.inward, cross(common_normal, first.inward), cross(common_normal, second.inward)]
    candidates += [normal for end in (first, second) for _, normal in end.planes]
    candidates += [first.inward, second.inward]
    for normal in candidates:
        if length(normal) > 1e-9:
            first_heights, second_heights = (points @ normal / length(normal) for points in corners)
            if (
                first_heights.min() > second_heights.max() - LENGTH_TOLERANCE
                or second_heights.min() > first_heights.max() - LENGTH_TOLERANCE
            ):
                return True
    return False


def _box_corners(end: End) -> Array:
    """(8, 3): the corners of the box around a member, from its cut at this joint."""
    assert end.inward is not None
    left, bottom, right, top = end.outline.bounds
    box = np.array([(x, y, 0.0) for x in (left, right) for y in (bottom, top)])
    ring = end.position + end.offset + box @ end.member.axes.T
    back = np.full(4, -end.overrun)
    for point, normal in end.planes:
        back = (point - ring) @ normal / (end.inward @ normal)
    return np.concatenate([ring + back[:, None] * end.inward, ring + end.member.length * end.inward])


def _trim(member: Member, ends: list[End]) -> Trim:
    """The cuts at a member's ends, in its own axes."""
    planes = [Plane(0.0, SQUARE), Plane(member.length, SQUARE)]
    copes = []
    for end in ends:
        planes[end.side] = _end_plane(end)
        for other in end.copes:
            # A neighbour that runs through is cut short, but well clear of the joint.
            sine = max(length(cross(member.along, other.member.along)), math.sin(math.radians(MIN_ANGLE)))
            size = max(10.0, round(2 / sine)) * (end.outline.size + other.outline.size)
            cuts = [Plane(other.member.distance_to(end.position) + side * size, SQUARE) for side in (-1, 1)]
            if other.inward is not None:
                side = other.side
                cuts[side] = _end_plane(other)
                cuts[1 - side] = Plane(other.member.length * (1 - side), SQUARE)
            copes.append(_cope(member, other.member, *cuts))
    return Trim(planes[0], planes[1], tuple(copes))


def _cope(member: Member, other: Member, start: Plane, end: Plane) -> Cope:
    origin = _rounded((other.origin - member.origin) @ member.axes)
    x_axis, _, z_axis = (_rounded(axis @ member.axes) for axis in other.axes.T)
    return Cope(envelope(other), start, end, origin, x_axis, z_axis)


def _end_plane(end: End) -> Plane:
    """An end's saw cut, or else the square cut at its overrun, in the member's own axes."""
    assert end.inward is not None
    member = end.member
    square = end.position + end.offset - end.overrun * end.inward, -end.inward
    point, normal = end.planes[-1] if end.planes else square
    x, y, z = normal @ member.axes
    height, slope_x, slope_y = _rounded(np.array([(point - member.origin) @ normal, -x, -y]) / z)
    return Plane(height, (slope_x, slope_y))


def _rounded(values: Array) -> tuple[float, ...]:
    """Rounded, so that equal cuts at different joints give one shape."""
    return tuple((np.round(values, 10) + 0.0).tolist())
