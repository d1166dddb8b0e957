"""Making nodes follow the section variables, so that faces that were drawn flush or in contact stay so.

Each node may shift, and each contact is one linear equation between those shifts and the changes of the sections'
sizes. Members keep their directions. Where there is a choice, the lighter part moves.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from loadpath.core.vectors import Array, cross, length
from loadpath.design.contact import ROUNDING
from loadpath.design.plate_outlines import FLATNESS
from loadpath.design.silhouettes import ALIGNED
from loadpath.stock import Profile
from loadpath.study.importing.drawn import WELD_GAP, DrawnMember
from loadpath.study.importing.plating import PlacedPlate, lap_gap
from loadpath.study.importing.wireframe import Wireframe, are_parallel, meeting_of

NEGLIGIBLE = 1e-5
CONSTANT = ""
# Equations that cannot all hold are kept in this order.
AXES_MEET, FACES_TOUCH, FACES_FLUSH, OFFSET_STAYS = range(4)

# A change of length: by "variable.width" or "variable.depth", its factor on the change of that size; and a CONSTANT.
SizeTerms = dict[str, float]
_Row = dict[int | str, float]  # a sum that is zero. A number stands for one component of one node's shift


class _Equation(NamedTuple):
    """The shift of one node, less that of another, along a direction."""

    priority: int
    node: int
    relative_to: int
    direction: Array
    change: SizeTerms


def node_shifts(
    frame: Wireframe, plates: Sequence[PlacedPlate], variables: Mapping[Profile, str]
) -> dict[int, list[SizeTerms]]:
    """For each node that moves, its shifts along X, Y and Z."""
    contacts = _Contacts(frame, variables)
    equations = [*contacts.between_members(), *contacts.of_plates(plates)]
    if not frame.members or not any(equation.change for equation in equations):
        return {}
    weights: defaultdict[int, float] = defaultdict(float)
    for (member, _), node in frame.node_of.items():
        weights[node] = max(weights[node], round(member.volume))
    # In the frame's own axes, a node that is free to stay where it is along a member does so.
    axes = max(frame.members, key=lambda member: member.volume).axes
    axes = np.eye(3) if np.abs(axes).max(axis=0).min() > 1 - 1e-9 else axes

    solved: dict[int, _Row] = {}
    for equation in sorted(equations, key=lambda equation: equation.priority):
        row: _Row = {size: -factor for size, factor in equation.change.items()}
        for axis, component in enumerate((equation.direction @ axes).tolist()):
            for node, sign in ((equation.node, 1), (equation.relative_to, -1)):
                _add(row, solved.get(3 * node + axis, {3 * node + axis: 1.0}), sign * component)
        _eliminate(row, solved, weights)

    shifts: dict[int, list[SizeTerms]] = {}
    for unknown, row in solved.items():
        node, axis = divmod(unknown, 3)
        for size, factor in row.items():
            if isinstance(size, str):
                for terms, share in zip(shifts.setdefault(node, [{}, {}, {}]), axes[:, axis].tolist(), strict=True):
                    terms[size] = terms.get(size, 0.0) + share * factor
    return shifts


def _add(row: _Row, other: _Row, factor: float) -> None:
    if abs(factor) > 1e-12:
        for key, value in other.items():
            row[key] = row.get(key, 0.0) + factor * value


def _eliminate(row: _Row, solved: dict[int, _Row], weights: defaultdict[int, float]) -> None:
    """Solve the row for the shift of its lightest node. One with none left is known already, or cannot hold."""
    row = {key: value for key, value in row.items() if abs(value) > NEGLIGIBLE}
    unknowns = {key: abs(value) for key, value in row.items() if isinstance(key, int)}
    greatest = max(unknowns.values(), default=0.0)
    if greatest < 0.01:
        return
    pivot = min((key for key in unknowns if unknowns[key] > 0.3 * greatest), key=lambda key: (weights[key // 3], -key))
    scale = -row.pop(pivot)
    solution = {key: value / scale for key, value in row.items()}
    for earlier in solved.values():
        if pivot in earlier:
            _add(earlier, solution, earlier.pop(pivot))
    solved[pivot] = solution


def _summed(*parts: tuple[float, SizeTerms]) -> SizeTerms:
    total: defaultdict[str, float] = defaultdict(float)
    for factor, terms in parts:
        for size, value in terms.items():
            total[size] += factor * value
    return {size: value for size, value in total.items() if abs(value) > NEGLIGIBLE}


def _closing(gap: float) -> SizeTerms:
    """Parts that were drawn apart, to leave room for a weld, are moved together."""
    return {CONSTANT: -gap} if gap > 1e-3 else {}


class _Contacts:
    """The equations of one frame."""

    def __init__(self, frame: Wireframe, variables: Mapping[Profile, str]) -> None:
        self._frame = frame
        self._variables = variables

    def _node(self, member: DrawnMember) -> int:
        return self._frame.node_of[member, 0]

    def _growth(self, member: DrawnMember, towards: Array) -> SizeTerms:
        """The change of the member's reach from its axis. For an angle or a channel, that is only near."""
        variable = self._variables.get(member.profile)
        if variable is None:
            return {}
        x, y, _ = np.abs(towards @ member.axes)
        stock = member.profile
        if all(sweep for *_, sweep in stock.outline.outer):
            return {f"{variable}.depth": 0.5}
        share = member.reach(towards) / (x * stock.width + y * stock.depth)
        return _summed((share * x, {f"{variable}.width": 1.0}), (share * y, {f"{variable}.depth": 1.0}))

    def between_members(self) -> Iterator[_Equation]:
        frame = self._frame
        for member in frame.members:
            for direction in member.axes.T[:2]:
                yield _Equation(AXES_MEET, frame.node_of[member, 1], self._node(member), direction, {})
        joined = set()
        for (member, side), chord in frame.chords.items():
            joined.add(frozenset((member, chord)))
            node = frame.node_of[member, side]
            if are_parallel(member, chord):
                yield from (self._offset(chord, member, direction) for direction in chord.axes.T[:2])
            else:
                normal = cross(member.along, chord.along)
                normal /= length(normal)
                yield _Equation(AXES_MEET, node, self._node(chord), cross(normal, chord.along), {})
                yield self._offset(chord, member, normal)
        for end, brace_end in frame.last_braces.items():
            yield _Equation(AXES_MEET, frame.node_of[end], frame.node_of[brace_end], end[0].along, {})
        for member, neighbours in frame.neighbours.items():
            for other in neighbours:
                if frozenset((member, other)) not in joined:
                    joined.add(frozenset((member, other)))
                    yield from (self._offset(member, other, normal) for normal in _side_contact(member, other))

    def _offset(self, first: DrawnMember, second: DrawnMember, normal: Array) -> _Equation:
        """What holds the second member's axis where it is, off the first one's, in a direction across both."""
        offset = float((second.origin - first.origin) @ normal)
        normal = normal if offset > 0 else -normal
        offset = abs(offset)
        nodes = self._node(second), self._node(first)
        if offset < ROUNDING:
            return _Equation(AXES_MEET, *nodes, normal, {})
        gap = offset - first.reach(normal) - second.reach(-normal)
        if gap > -ROUNDING:
            change = _summed((1, self._growth(first, normal)), (1, self._growth(second, -normal)), (1, _closing(gap)))
            return _Equation(FACES_TOUCH, *nodes, normal, change)
        for sense in (1, -1):
            if abs(sense * offset + second.reach(sense * normal) - first.reach(sense * normal)) < FLATNESS:
                growths = self._growth(first, sense * normal), self._growth(second, sense * normal)
                return _Equation(FACES_FLUSH, *nodes, normal, _summed((sense, growths[0]), (-sense, growths[1])))
        return _Equation(OFFSET_STAYS, *nodes, normal, {})

    def of_plates(self, entries: Sequence[PlacedPlate]) -> Iterator[_Equation]:
        frame = self._frame
        anchors = {}
        for entry in entries:
            if entry.end is not None and entry.end not in frame.last_braces:
                anchors[entry.plate] = frame.node_of[entry.end]
            elif entry.corners:
                anchors[entry.plate] = entry.corners[0]
        for entry in entries:
            plate = entry.plate
            if plate not in anchors:
                continue
            for corner in entry.corners[1:]:
                yield _Equation(AXES_MEET, corner, anchors[plate], plate.normal, {})
            if entry.on_top:
                yield from (
                    _Equation(AXES_MEET, anchors[plate], self._node(lap), plate.normal, {}) for lap in entry.laps
                )
                continue
            for end, seat in frame.seats.items():
                if seat is plate and end not in frame.last_braces:
                    yield _Equation(AXES_MEET, frame.node_of[end], anchors[plate], plate.normal, {})
            for member in entry.laps:
                away = -np.sign(plate.local(member.origin)[2]) * plate.normal
                change = _summed((1, self._growth(member, away)), (1, _closing(lap_gap(plate, member))))
                yield _Equation(FACES_TOUCH, anchors[plate], self._node(member), away, change)
            for first, last in zip(entry.corners, entry.corners[1:] + entry.corners[:1], strict=True):
                yield from self._edge_on_members(entry, first, last)
                edge = frame.nodes.positions[[first, last]]
                for other, anchor in anchors.items():
                    local = other.local(edge)
                    is_on_face = np.abs(np.abs(local[:, 2]) - other.thickness / 2).max() < FLATNESS
                    if is_on_face and other.blank.intersects(shapely.LineString(local[:, :2])):
                        yield from (_Equation(FACES_TOUCH, node, anchor, other.normal, {}) for node in (first, last))

    def _edge_on_members(self, entry: PlacedPlate, first: int, last: int) -> Iterator[_Equation]:
        """A sheet's edge that butts against the side of a member stays there."""
        start, end = self._frame.nodes.positions[[first, last]]
        inward = cross(entry.axes[:, 2], end - start) / length(end - start)
        probes = start + np.linspace(0.1, 0.9, 9)[:, None] * (end - start) - WELD_GAP * inward
        for member in self._frame.members:
            if abs(member.along @ inward) < ALIGNED and member.holds(probes, FLATNESS).any():
                gap = float((start - member.origin) @ inward) - member.reach(inward)
                change = _summed((1, self._growth(member, inward)), (1, _closing(gap)))
                yield from (_Equation(FACES_TOUCH, node, self._node(member), inward, change) for node in (first, last))


def _side_contact(first: DrawnMember, second: DrawnMember) -> list[Array]:
    """The directions across two members that cross or lie along each other. There are none if they do not touch."""
    if are_parallel(first, second):
        low, high = sorted(first.station_of(second.at(second.end_station(side))) for side in (0, 1))
        is_beside = min(high, first.end_station(1)) - max(low, first.end_station(0)) > WELD_GAP
        normals = list(first.axes.T[:2]) if is_beside and length(cross(first.along, second.along)) < ALIGNED else []
    else:
        meeting = meeting_of(first, second)
        stations = ((first, meeting.own), (second, meeting.other))
        crosses = all(member.end_station(0) < station < member.end_station(1) for member, station in stations)
        normal = cross(first.along, second.along)
        normals = [normal / length(normal)] if crosses else []
    gaps = []
    for normal in normals:
        offset = float((second.origin - first.origin) @ normal)
        towards = normal if offset > 0 else -normal
        gaps.append(abs(offset) - first.reach(towards) - second.reach(-towards))
    # Members that lie along each other touch across one direction, and must overlap across the other.
    is_touching = bool(gaps) and max(gaps) <= ROUNDING and (len(gaps) == 1 or min(gaps) < -ROUNDING)
    return normals if is_touching else []
