"""A study's frame for one set of values: its members placed, and its joints found."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from loadpath.design.design import Design
from loadpath.design.parts import TOUCHING, Member, Point
from loadpath.errors import BuildError, InputError, located
from loadpath.study.expressions import Expression, Values
from loadpath.study.frame_file import MemberEntry, Springs, Triple
from loadpath.study.meetings import MEETS, Lines
from loadpath.vectors import Array


class Layout:
    """`pieces` are the parts that each member became: one, unless a larger member crosses it."""

    def __init__(self, design: Design, values: Values, nodes: Mapping[str, Triple]) -> None:
        self.design, self.values = design, values
        self.pieces: dict[str, list[Member]] = {}
        self.supported: list[str] = []
        self._positions: dict[str, Array] = {}
        self._on_node: defaultdict[str, list[Member]] = defaultdict(list)
        self._joined: list[tuple[Member, Member]] = []
        for name, coordinates in nodes.items():
            with located(f'nodes "{name}"'):
                self._positions[name] = np.array(self.numbers(coordinates))

    def numbers(self, expressions: Sequence[Expression]) -> list[float]:
        return [each(self.values) for each in expressions]

    def position(self, node: str) -> Array:
        return self._positions[node]

    def members_at(self, node: str) -> list[Member]:
        return self._on_node[node]

    def point(self, node: str) -> Point:
        if not self._on_node[node]:
            raise BuildError(f'node "{node}" is on no member.{self._nearest(self._positions[node])}')
        return self._on_node[node][0].point(self._positions[node])

    def place(self, entries: Sequence[MemberEntry], mitre: bool) -> None:
        sections = []
        for entry in entries:
            with located(f'members "{entry.name}"'):
                sections.append(entry.section(self.values))
                if np.linalg.norm(np.subtract(*(self._positions[node] for node in entry.ends))) <= TOUCHING:
                    raise BuildError(
                        f'it has zero length: "{entry.ends[0]}" and "{entry.ends[1]}" are in one place. Move one.'
                    )
        lines = Lines(*(np.array([self._positions[entry.ends[end]] for entry in entries]) for end in (0, 1)))
        cuts: defaultdict[int, dict[float, Array]] = defaultdict(dict)
        for first, second, position in lines.crossings():
            lesser = first if sections[first].filled.area < sections[second].filled.area else second
            cuts[lesser][round(float((position - lines.starts[lesser]) @ lines.along[lesser]), 4)] = position
        for i, entry in enumerate(entries):
            with located(f'members "{entry.name}"'):
                self._add(entry, [lines.starts[i], *(cuts[i][place] for place in sorted(cuts[i])), lines.ends[i]])
        stubs = [
            (entry.name, span, section.filled.size)
            for entry, span, section in zip(entries, lines.lengths.tolist(), sections, strict=True)
            if span < section.filled.size
        ]
        doubts = [_stub_warning(*stubs[0], others=len(stubs) - 1)] if stubs else []
        self.design.notes += doubts
        try:
            self._join(mitre)
        except BuildError as error:
            raise BuildError(" Also, ".join([str(error), *doubts])) from None

    def support(self, supports: Mapping[str, Springs]) -> None:
        for node, springs in supports.items():
            with located(f'supports "{node}"'):
                stiffness = {direction: value(self.values) for direction, value in springs.items()}
                self.design.support(self.point(node), stiffness=stiffness, name=f"support at {node}")
        self.supported = list(supports)
        members = self.design.members
        number = {member: i for i, member in enumerate(members)}
        pairs = np.array([(number[a], number[b]) for a, b in self._joined], dtype=np.intp).reshape(-1, 2)
        _, group = connected_components(
            sparse.coo_array((np.ones(len(pairs)), pairs.T), (len(members),) * 2), directed=False
        )
        loose = np.flatnonzero(~np.isin(group, [group[number[self._on_node[node][0]]] for node in supports]))
        if len(loose):
            member, count = members[loose[0]], int((group == group[loose[0]]).sum())
            what = "it is joined to nothing" if count == 1 else f"it and the {count - 1} joined to it reach no support"
            hint = self._nearest(member.start.position, member.end.position, apart_from=member) if count == 1 else ""
            raise BuildError(
                f'members "{member.name}": {what}. End it on the axis of a supported member, or support it.{hint}'
            )

    def _add(self, entry: MemberEntry, stops: list[Array]) -> None:
        section, material = entry.section(self.values), entry.material(self.values)
        up = None if entry.up is None else self.numbers(entry.up)
        pieces = self.pieces[entry.name] = []
        for number, (start, end) in enumerate(itertools.pairwise(stops), start=1):
            name = entry.name if len(stops) == 2 else f"{entry.name} (piece {number})"
            try:
                pieces.append(
                    self.design.member(
                        name, section, material, start=start, end=end, up=up, theory=entry.theory, colour=entry.colour
                    )
                )
            except InputError as error:
                raise type(error)(str(error).removeprefix(f'member "{name}": ')) from None
            if entry.length_factor is not None:
                self.design.limit_column(
                    pieces[-1],
                    length_factor=entry.length_factor * np.linalg.norm(stops[-1] - stops[0]) / pieces[-1].length,
                )
        for side, springs in entry.hinges.items():
            stiffness = {direction: value(self.values) for direction, value in springs.items()}
            self.design.hinge(pieces[-1].end if side else pieces[0].start, free=(), stiffness=stiffness)

    def _join(self, mitre: bool) -> None:
        """Members are joined wherever one's end lies on another's axis."""
        members, names = self.design.members, list(self._positions)
        lines = Lines(*(np.array([getattr(member, end).position for member in members]) for end in ("start", "end")))
        named, points = len(names), np.concatenate([list(self._positions.values()), lines.starts, lines.ends])
        # An end that is inside another member, but off its axis, was surely meant to be on it.
        inside = np.array([min(member.profile.width, member.profile.depth) / 2 for member in members if member.profile])
        meeting: defaultdict[int, list[Member]] = defaultdict(list)
        near_misses = {}
        for line, point, distance in zip(
            *(each.tolist() for each in lines.near(points, inside - TOUCHING)), strict=True
        ):
            if distance < MEETS:
                meeting[point].append(members[line])
            elif point >= named:
                near_misses[point] = (members[line], distance)
        for point, name in enumerate(names):
            self._on_node[name] = meeting[point]
            for member in meeting[point]:
                self.design.name_point(name, member.point(points[point]))
        for point in range(named, len(points)):
            member = members[(point - named) % len(members)]
            if (
                len(meeting[point]) == 1
                and point in near_misses
                and not self._has_joint_with(member, near_misses[point][0], meeting)
            ):
                other, distance = near_misses[point]
                raise BuildError(
                    f'members "{member.name}": it ends inside "{other.name}", but {distance:.3g} mm off its axis, '
                    "so they are not joined. Move the node onto the axis."
                )
        for group, point in {tuple(meeting[point]): point for point in range(named, len(points))}.items():
            if len(group) > 1:
                self.design.weld(group[0].point(points[point]), *group[1:], mitre=mitre)
                self._joined += itertools.pairwise(group)

    @staticmethod
    def _has_joint_with(member: Member, other: Member, meeting: Mapping[int, list[Member]]) -> bool:
        return any(member in group and other in group for group in meeting.values())

    def _nearest(self, *positions: Array, apart_from: Member | None = None) -> str:
        gaps = [
            (
                float(np.linalg.norm(member.at(member.nearest_to(position)).position - position)),
                member.name,
            )
            for member in self.design.members
            for position in positions
            if member is not apart_from
        ]
        return f' The nearest is "{min(gaps)[1]}", whose axis is {min(gaps)[0]:.4g} mm away.' if gaps else ""


def _stub_warning(name: str, span: float, size: float, others: int) -> str:
    alike = f", and {others} more are as short" if others else ""
    return (
        f'member "{name}" is {span:.4g} mm long, less than its section is across ({size:.4g} mm){alike}. Beam theory '
        f'does not hold for it. Bare numbers are mm: if you meant metres, write "{span:.4g} m".'
    )
