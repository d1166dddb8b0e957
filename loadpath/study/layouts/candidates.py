"""The braces that could be added to a frame, in groups of mirror images, and how much each would be stretched."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.spatial import KDTree

from loadpath.core.vectors import Array, Indices, cross, length
from loadpath.design.ends import envelope
from loadpath.design.parts import Member
from loadpath.study.frames.brace_room import ON_AXIS, SQUARE, BraceLine
from loadpath.study.frames.braces import SEPARATORS, Brace, BraceEnd
from loadpath.study.frames.bracing import BracingRules
from loadpath.study.frames.layout import PlacedFrame

BraceGroup: TypeAlias = tuple[Brace, ...]  # a brace and its mirror images, which come and go together
Movement: TypeAlias = Callable[
    [str, Array], Array
]  # of a member's axis, by its name, at distances: (points, 3 or more)

SETBACK = Fraction(1, 10)  # of its span: a brace stops short of a free end, such as a foot
JOINT_ROOM = 1.5  # times a member's size: the least distance from a joint to another brace's end
MAX_POINTS = 1200  # a larger frame has its spans divided into fewer parts
ALIKE = 0.35  # of its length: a brace whose ends are this near to another's adds nothing to a shortlist
MAX_LOOKED_AT = 1500  # candidates, for one shortlist


class BracePoint(NamedTuple):
    """A place where a brace may end, on the axis of `member` and of any others that meet there."""

    end: BraceEnd
    position: Array
    member: Member


def mirror_axes(frame: PlacedFrame) -> dict[int, float]:
    """The planes in which the members' axes and the supports are their own mirror image: by axis, the coordinate."""
    moving = {part for axis in frame.design.axes.values() for part in axis.parts}
    members = [member for member in frame.design.members if member not in moving]
    ends = np.array([(member.start.position, member.end.position) for member in members])
    supports = np.array([(joint.point.position,) * 2 for joint in frame.ordinary_supports]).reshape(-1, 2, 3)
    lines = np.concatenate([ends, supports])
    either_way = KDTree(np.concatenate([lines, lines[:, ::-1]]).reshape(-1, 6))
    planes = {}
    for axis in range(3):
        middle = float(ends[..., axis].min() + ends[..., axis].max()) / 2
        if either_way.query(_mirrored(lines, axis, middle).reshape(-1, 6))[0].max() < ON_AXIS:
            planes[axis] = middle
    return planes


def _mirrored(points: Array, axis: int, middle: float) -> Array:
    image = points.copy()
    image[..., axis] = 2 * middle - image[..., axis]
    return image


class BraceCandidates:
    """Those of a frame without its braces, at one set of values. `mirrors` are the axes whose symmetry they keep."""

    def __init__(self, frame: PlacedFrame, rules: BracingRules, mirrors: Sequence[int]) -> None:
        self._frame = frame
        self._rules = rules
        self._room = rules.room_in(frame)
        self._section = rules.section(frame.values)
        for divisions in range(rules.table.divisions, 0, -1):
            self._points = _points_of(frame, rules, divisions)
            if len(self._points) <= MAX_POINTS:
                break
        self._positions = np.array([point.position for point in self._points]).reshape(-1, 3)
        self._pairs = self._plausible_pairs()
        self._images = [self._images_in(axis, middle) for axis, middle in mirror_axes(frame).items() if axis in mirrors]
        self._groups: dict[tuple[int, int], BraceGroup | None] = {}

    def shortlist(self, movement: Movement, present: Sequence[BraceGroup], count: int) -> list[BraceGroup]:
        """The groups that this deflected shape would strain most, which fit beside those `present`. No two are alike.

        For its weight, a slender new bar stiffens a frame in proportion to the square of that strain.
        """
        moved = np.zeros_like(self._positions)
        for member in dict.fromkeys(point.member for point in self._points):
            on_it = [index for index, point in enumerate(self._points) if point.member is member]
            distances = np.array([member.nearest_to(self._positions[index]) for index in on_it])
            moved[on_it] = movement(member.name, distances)[:, :3]
        first, second = self._pairs.T
        spans = self._positions[second] - self._positions[first]
        strains = np.abs(((moved[second] - moved[first]) * spans).sum(axis=1)) / (spans**2).sum(axis=1)
        groups: list[BraceGroup] = []
        listed: list[BraceLine] = []
        for start, end in self._pairs[np.argsort(-strains.round(12), kind="stable")[:MAX_LOOKED_AT]].tolist():
            line = BraceLine("", self._positions[start], self._positions[end])
            if any(_are_alike(line, other) for other in listed):
                continue
            group = self._group(start, end)
            if group is not None and self.fits(group, present):
                groups.append(group)
                listed += map(self._line, group)
                if len(groups) == count:
                    break
        return groups

    def shifted(self, group: BraceGroup, others: Sequence[BraceGroup]) -> list[BraceGroup]:
        """The group with either end, or both, moved to the next point along a member."""
        line = self._line(group[0])
        starts, ends = (self._next_points(position) for position in (line.start, line.end))
        moved = dict.fromkeys(self._group(start, end) for start in starts for end in ends if start != end)
        return [other for other in moved if other is not None and other != group and self.fits(other, others)]

    def fits(self, group: BraceGroup, present: Sequence[BraceGroup]) -> bool:
        braces = [brace for other in present for brace in other]
        if len(braces) + len(group) > self._rules.table.max_braces:
            return False
        lines = [self._line(brace) for brace in braces]
        return all(self._room.fault(self._line(brace), self._section, lines) is None for brace in group)

    def _line(self, brace: Brace) -> BraceLine:
        return BraceLine("", brace.start.position(self._frame.position), brace.end.position(self._frame.position))

    def _next_points(self, position: Array) -> list[int]:
        """The point that is there, and the nearest each way along each of its members."""
        offsets = self._positions - position
        distances = np.linalg.norm(offsets, axis=1)
        points = np.flatnonzero(distances < ON_AXIS).tolist()
        for member, way in itertools.product(self._room.members_at(position), (1, -1)):
            ahead = np.flatnonzero((distances >= ON_AXIS) & (way * offsets @ member.along > distances - 1e-6))
            points += ahead[np.argsort(distances[ahead])[:1]].tolist()
        return points

    def _plausible_pairs(self) -> Indices:
        """(pairs, 2): a first sieve, of the points that lie in one plane with a member through each."""
        directions = [[member.along for member in self._room.members_at(point.position)] for point in self._points]
        point_of = np.array([index for index, at in enumerate(directions) for _ in at], dtype=np.intp)
        along = np.array([direction for at in directions for direction in at]).reshape(-1, 3)
        pairs = [np.zeros((0, 2), dtype=np.intp)]
        for point, direction in zip(point_of.tolist(), along, strict=True):
            later = point_of > point
            spans = self._positions[point_of[later]] - self._positions[point]
            normals = np.cross(spans / np.linalg.norm(spans, axis=1)[:, None], direction)
            is_plausible = np.abs((normals * along[later]).sum(axis=1)) < SQUARE
            is_plausible &= np.linalg.norm(normals, axis=1) > np.sin(np.radians(self._rules.min_angle)) - SQUARE
            others = point_of[later][is_plausible]
            pairs.append(np.column_stack([np.full(len(others), point), others]))
        return np.unique(np.concatenate(pairs), axis=0)

    def _images_in(self, axis: int, middle: float) -> dict[int, int]:
        """Each point's image, if it has one that follows the variables as it does itself."""
        if not self._points:
            return {}
        misses, nearest = KDTree(self._positions).query(_mirrored(self._positions, axis, middle))
        return {
            index: image
            for index, image in enumerate(nearest.tolist())
            if misses[index] < ON_AXIS and bool(self._points[index].end.share) == bool(self._points[image].end.share)
        }

    def _group(self, start: int, end: int) -> BraceGroup | None:
        """The brace between two points with all its images. None if any of them cannot be built."""
        if (start, end) not in self._groups:
            self._groups[start, end] = self._new_group(start, end)
        return self._groups[start, end]

    def _new_group(self, start: int, end: int) -> BraceGroup | None:
        pairs = {frozenset((start, end))}
        for images in self._images:
            if any(point not in images for pair in pairs for point in pair):
                return None
            pairs |= {frozenset(images[point] for point in pair) for pair in pairs}
        kind = self._kind(self._points[start], self._points[end])
        if kind not in self._rules.table.kinds:
            return None
        group = tuple(sorted(Brace(kind, *sorted(self._points[point].end for point in pair)) for pair in pairs))
        lines = [self._line(brace) for brace in group]
        faults = (self._room.fault(line, self._section, lines[:index]) for index, line in enumerate(lines))
        return None if any(faults) else group

    def _kind(self, start: BracePoint, end: BracePoint) -> str:
        """A tie is square to the members at both ends. A knee cuts off the corner of two that meet."""
        along = (end.position - start.position) / length(end.position - start.position)
        at_start, at_end = (self._room.members_at(point.position) for point in (start, end))
        in_plane = [
            (first, second)
            for first, second in itertools.product(at_start, at_end)
            if abs(cross(first.along, second.along) @ along) < SQUARE
        ]
        if in_plane and all(abs(member.along @ along) < SQUARE for pair in in_plane for member in pair):
            return "tie"
        is_in_a_corner = any(second in self._frame.joints.neighbours[first] for first, second in in_plane)
        return "knee" if is_in_a_corner and min(len(at_start), len(at_end)) == 1 else "diagonal"


def _are_alike(first: BraceLine, second: BraceLine) -> bool:
    straight = max(length(first.start - second.start), length(first.end - second.end))
    swapped = max(length(first.start - second.end), length(first.end - second.start))
    return min(straight, swapped) < ALIKE * length(second.end - second.start)


def _points_of(frame: PlacedFrame, rules: BracingRules, divisions: int) -> list[BracePoint]:
    """No two are in one place."""
    hosts = [name for name, pieces in frame.pieces.items() if name in rules.hosts and not pieces[0].tension_only]
    on_hosts = [point for name in hosts for point in _points_on(frame, frame.pieces[name], divisions)]
    points: dict[tuple[float, ...], BracePoint] = {}
    for point in sorted(on_hosts, key=lambda point: _precedence(frame, point)):
        points.setdefault(tuple(point.position.round(2).tolist()), point)
    return list(points.values())


def _points_on(frame: PlacedFrame, pieces: Sequence[Member], divisions: int) -> Iterator[BracePoint]:
    first = pieces[0]
    nodes: dict[float, str] = {}
    for node in frame.nodes:  # the named ones come last, and so are kept
        if any(piece in frame.members_on(node) for piece in pieces) and not any(mark in node for mark in SEPARATORS):
            nodes[round(float((frame.position(node) - first.origin) @ first.along), 2)] = node
    if len(nodes) < 2:
        return

    def point(end: BraceEnd) -> BracePoint:
        position = end.position(frame.position)
        piece = min(pieces, key=lambda piece: abs(piece.distance_to(position) - piece.nearest_to(position)))
        return BracePoint(end, position, piece)

    if first.theory == "bar":
        yield from (point(BraceEnd(nodes[distance], nodes[distance])) for distance in (min(nodes), max(nodes)))
        return
    room = JOINT_ROOM * envelope(first).size
    free_ends = {distance for distance in (min(nodes), max(nodes)) if len(frame.members_on(nodes[distance])) == 1}
    joints = sorted(free_ends | {distance for distance, node in nodes.items() if len(frame.members_on(node)) > 1})
    for distance, node in nodes.items():
        if distance not in free_ends and (distance in joints or min(abs(distance - joint) for joint in joints) >= room):
            yield point(BraceEnd(node, node))
    for low, high in itertools.pairwise(joints):
        shares = [Fraction(part, divisions) for part in range(1, divisions)]
        shares += [SETBACK] * (low in free_ends) + [1 - SETBACK] * (high in free_ends)
        for share in shares:
            if min(share, 1 - share) * (high - low) >= room:
                yield point(BraceEnd(nodes[low], nodes[high], share))


def _precedence(frame: PlacedFrame, point: BracePoint) -> int:
    """A joint, then a division of a span, which has a mirror image, and last a node that only a load needs."""
    if point.end.share:
        return 1
    return 0 if len(frame.members_on(point.end.first)) > 1 else 2
