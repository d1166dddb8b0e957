"""A study's frame for one set of values: its members placed, and its joints found."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from loadpath.core.errors import BuildError, InputError, error_context
from loadpath.core.vectors import Array, X, default_up, length
from loadpath.design.contact import ROUNDING, lands_on, passes_within, radius_of
from loadpath.design.design import Design
from loadpath.design.ends import envelope, precedence
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.stock import Profile
from loadpath.study.expressions import Expression, Values
from loadpath.study.frames.entries import MemberEntry, Springs, Triple
from loadpath.study.frames.intersections import MEETS, Lines
from loadpath.study.frames.joints import Joints, crossed_bars
from loadpath.study.frames.rounding import rounding_note, snap_nodes


class PlacedFrame:
    """`pieces` are the parts that each member became: one, unless a larger member crosses it.

    `moved` says what each node that is not where it was typed was moved onto.
    """

    def __init__(self, design: Design, values: Values, nodes: Mapping[str, Triple], joints: Joints) -> None:
        self.design = design
        self.values = values
        self.joints = joints
        self.entry_of: dict[Member, str] = {}
        self.moved: dict[str, str] = {}
        self.pieces: dict[str, list[Member]] = {}
        self.supported: list[str] = []
        self._positions: dict[str, Array] = {}
        self._on_node: defaultdict[str, list[Member]] = defaultdict(list)
        self._crossed_bars: list[tuple[Point, Member]] = []
        for name, coordinates in nodes.items():
            with error_context(f'nodes "{name}"'):
                self._positions[name] = np.array(self.numbers(coordinates))
        self._typed = dict(self._positions)

    def numbers(self, expressions: Sequence[Expression]) -> list[float]:
        return [each(self.values) for each in expressions]

    def position(self, node: str) -> Array:
        return self._positions[node]

    def members_at(self, node: str) -> list[Member]:
        """Those on the node, and those that they land on there."""
        here = [
            weld.position
            for weld in self.design.welds
            if any(length(end.position - self._positions[node]) <= LENGTH_TOLERANCE for end in weld.eccentric_ends)
        ]
        welds = [
            weld for weld in self.design.welds if any(length(weld.position - at) <= LENGTH_TOLERANCE for at in here)
        ]
        return list(dict.fromkeys([*self._on_node[node], *(member for weld in welds for member in weld.members)]))

    def stretch(self, member: str, between: Sequence[float]) -> tuple[float, float]:
        """Two distances along a member, or else its whole length. One just past an end is taken for that end."""
        span = sum(piece.length for piece in self.pieces[member])
        low, high = between or (0.0, span)
        excess = max(-low, high - span)
        if excess > ROUNDING or max(low, 0.0) >= min(high, span):
            raise BuildError(f'{low:g} to {high:g} mm is not a stretch of "{member}", which is {span:.10g} mm long.')
        if excess > 1e-6:
            self.design.note(
                f'a load runs {excess:.2g} mm past an end of "{member}", which is {span:.10g} mm long. That is taken '
                "for rounding, and the load stops at the end."
            )
        return max(low, 0.0), min(high, span)

    def close_gaps(self, earlier: PlacedFrame) -> None:
        """Start from an earlier layout's nodes, moved so that members that all but touched there do touch."""
        self._positions = dict(earlier._positions)
        self.moved = dict(earlier.moved)
        closings = {earlier.entry_of[member]: closing for member, closing in earlier.joints.closings.items()}
        for node, members in earlier._on_node.items():
            for name in sorted(closings.keys() & {earlier.entry_of[member] for member in members})[:1]:
                shift, other = closings[name]
                self._positions[node] = self._positions[node] + shift
                self.moved[node] = f'where "{name}" touches "{other.name}"'

    def point(self, node: str) -> Point:
        if not self._on_node[node]:
            raise BuildError(f'node "{node}" is on no member.{self._nearest(self._positions[node])}')
        return self._on_node[node][0].point(self._positions[node])

    def place(self, entries: Sequence[MemberEntry]) -> None:
        sections = []
        for entry in entries:
            with error_context(f'members "{entry.name}"'):
                sections.append(entry.section(self.values))
                if length(np.subtract(*(self._positions[node] for node in entry.ends))) <= LENGTH_TOLERANCE:
                    raise BuildError(
                        f'it has zero length: "{entry.ends[0]}" and "{entry.ends[1]}" are in one place. Move one.'
                    )
        self.moved |= snap_nodes(self._positions, entries, sections)
        if self.moved:
            self.design.note(rounding_note(self.moved, self._typed, self._positions))
        cuts = self._cuts(entries, sections)
        spans = []
        for i, entry in enumerate(entries):
            start, end = (self._positions[node] for node in entry.ends)
            spans.append(length(end - start))
            with error_context(f'members "{entry.name}"'):
                self._add(entry, [start, *(start + at / spans[i] * (end - start) for at in sorted(cuts[i])), end])
        stubs = [
            (entry.name, span, section.filled.size)
            for entry, span, section in zip(entries, spans, sections, strict=True)
            if span < section.filled.size
        ]
        doubts = [_stub_warning(*stubs[0], others=len(stubs) - 1)] if stubs else []
        self.design.notes += doubts
        try:
            self._join()
        except BuildError as error:
            raise BuildError(" Also, ".join([str(error), *doubts])) from None

    def support(self, supports: Mapping[str, Springs]) -> None:
        for node, springs in supports.items():
            with error_context(f'supports "{node}"'):
                stiffness = {direction: value(self.values) for direction, value in springs.items()}
                self.design.support(self.point(node), stiffness=stiffness, name=f"support at {node}")
        self.supported = list(supports)
        self._refuse_crossed_bars()
        members = self.design.members
        number = {member: i for i, member in enumerate(members)}
        pairs = np.array([(number[a], number[b]) for a in members for b in self.joints.neighbours[a]], dtype=np.intp)
        _, group = connected_components(
            sparse.coo_array((np.ones(len(pairs)), pairs.T), (len(members),) * 2), directed=False
        )
        loose = np.flatnonzero(~np.isin(group, [group[number[self._on_node[node][0]]] for node in supports]))
        if len(loose):
            member = members[loose[0]]
            count = int((group == group[loose[0]]).sum())
            what = "it is joined to nothing" if count == 1 else f"it and the {count - 1} joined to it reach no support"
            hint = self._nearest(member.start.position, member.end.position, apart_from=member) if count == 1 else ""
            raise BuildError(f'members "{member.name}": {what}. End it on a supported member, or support it.{hint}')

    def _add(self, entry: MemberEntry, stops: list[Array]) -> None:
        pieces = self.pieces[entry.name] = []
        for number, (start, end) in enumerate(itertools.pairwise(stops), start=1):
            name = entry.name if len(stops) == 2 else f"{entry.name} (piece {number})"
            pieces.append(self._member(self.design, entry, name, start, end))
            self.entry_of[pieces[-1]] = entry.name
            if entry.length_factor is not None:
                self.design.limit_column(
                    pieces[-1],
                    length_factor=entry.length_factor * np.linalg.norm(stops[-1] - stops[0]) / pieces[-1].length,
                )
        for side, springs in entry.hinges.items():
            stiffness = {direction: value(self.values) for direction, value in springs.items()}
            self.design.hinge(pieces[-1].end if side else pieces[0].start, free=(), stiffness=stiffness)

    def _member(self, design: Design, entry: MemberEntry, name: str, start: Array, end: Array) -> Member:
        section = entry.section(self.values)
        material = entry.material(self.values)
        up: Sequence[float] | None = None if entry.up is None else self.numbers(entry.up)
        if up is None and self.moved:
            # A member that was typed plumb keeps its section's direction, though a moved node tilts it.
            typed = self._typed[entry.ends[1]] - self._typed[entry.ends[0]]
            up = X if default_up(typed / length(typed))[0] else None
        try:
            return design.member(
                name, section, material, start=start, end=end, up=up, theory=entry.theory, colour=entry.colour
            )
        except InputError as error:
            raise type(error)(str(error).removeprefix(f'member "{name}": ')) from None

    def _cuts(self, entries: Sequence[MemberEntry], sections: Sequence[Profile]) -> defaultdict[int, list[float]]:
        """Where one member passes through another, the lesser is cut in two: by its number, how far along it."""
        lines = Lines(*(np.array([self._positions[entry.ends[end]] for entry in entries]) for end in (0, 1)))
        uncut = Design("uncut")
        whole: dict[int, Member] = {}
        cuts: defaultdict[int, list[float]] = defaultdict(list)
        for approach in lines.close_pairs(np.array([radius_of(section.filled) for section in sections])):
            if not approach.is_crossing:
                continue
            stations = {approach.first: approach.along_first, approach.second: approach.along_second}
            for i in stations.keys() - whole.keys():
                with error_context(f'members "{entries[i].name}"'):
                    whole[i] = self._member(uncut, entries[i], entries[i].name, lines.starts[i], lines.ends[i])
            pair = sorted(
                stations, key=lambda i: (precedence(whole[i]), sorted([[*lines.starts[i]], [*lines.ends[i]]]))
            )
            for kept, cut in (pair, pair[::-1]):
                if approach.miss <= ROUNDING or passes_within(whole[cut], whole[kept]):
                    is_new = all(abs(station - stations[cut]) > LENGTH_TOLERANCE for station in cuts[cut])
                    if is_new and not _ends_there(whole[cut], stations[cut], whole[kept], lines):
                        cuts[cut].append(stations[cut])
                        if approach.miss < MEETS and entries[cut].theory == entries[kept].theory == "bar":
                            self._crossed_bars.append((whole[cut].at(stations[cut]), whole[kept]))
                    break
        return cuts

    def _join(self) -> None:
        members = self.design.members
        names = list(self._positions)
        lines = Lines(*(np.array([getattr(member, end).position for member in members]) for end in ("start", "end")))
        points = np.concatenate([list(self._positions.values()), lines.starts, lines.ends])
        meeting: defaultdict[int, list[Member]] = defaultdict(list)
        on_line, on_point, _ = lines.near(points, np.full(len(members), MEETS))
        for line, point in zip(on_line.tolist(), on_point.tolist(), strict=True):
            meeting[point].append(members[line])
        for point, name in enumerate(names):
            self._on_node[name] = meeting[point]
            for member in meeting[point]:
                self.design.name_point(name, member.point(points[point]))
        ends = [(member, side) for side in (0, 1) for member in members]
        self.joints.make(lines, {end: tuple(meeting[point]) for point, end in enumerate(ends, start=len(names))})

    def _refuse_crossed_bars(self) -> None:
        """Their pin is free to move out of their plane, unless a support or a third member holds it."""
        for point, other in self._crossed_bars:
            is_supported = any(
                length(self._positions[node] - point.position) <= LENGTH_TOLERANCE for node in self.supported
            )
            welds = [weld for weld in self.design.welds if length(weld.position - point.position) <= LENGTH_TOLERANCE]
            members = [member for weld in welds for member in weld.members]
            is_flat = np.linalg.matrix_rank([other.along, *(member.along for member in members)], tol=1e-6) < 3
            if not is_supported and is_flat and all(member.theory == "bar" for member in members):
                raise crossed_bars(sorted([point.part.name, other.name]))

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


def _ends_there(member: Member, station: float, other: Member, lines: Lines) -> bool:
    """Whether it crosses the other's axis only to end inside it, or on a third member right beside it."""
    side = int(station > member.length / 2)
    if lands_on(member, side, other):
        return True
    end = member.end if side else member.start
    is_close = abs(station - side * member.length) < radius_of(envelope(member)) + radius_of(envelope(other))
    return is_close and len(lines.near(end.position[None], np.full(len(lines.lengths), MEETS))[0]) > 1


def _stub_warning(name: str, span: float, size: float, others: int) -> str:
    alike = f", and {others} more are as short" if others else ""
    return (
        f'member "{name}" is {span:.4g} mm long, less than its section is across ({size:.4g} mm){alike}. Beam theory '
        f'does not hold for it. Bare numbers are mm: if you meant metres, write "{span:.4g} m".'
    )
