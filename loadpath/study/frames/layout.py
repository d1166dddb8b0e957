"""A study's frame for one set of values: its members placed, and its joints found."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from loadpath.core.errors import BuildError, InputError, at_key, key_context
from loadpath.core.vectors import Array, VectorLike, X, default_up, length
from loadpath.design.construction import piece_name
from loadpath.design.contact import ROUNDING, lands_on, passes_within, radius_of
from loadpath.design.design import Design
from loadpath.design.ends import envelope, precedence
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.plate_outlines import Hole
from loadpath.design.plates import Plate
from loadpath.design.records import Joint, PointLoad, SpreadLoad
from loadpath.elements.linear_axes import LinearAxis
from loadpath.stock import Profile
from loadpath.study.expression_terms import Expression, ResolvedValues
from loadpath.study.frames.entries import MemberEntry
from loadpath.study.frames.intersections import MEETING_TOLERANCE, Lines
from loadpath.study.frames.joints import Joints, crossed_bars
from loadpath.study.frames.orientation import up_of
from loadpath.study.frames.rounding import rounding_note, snap_nodes

# Adds one load, mass, combination or limit to a frame whose members are in place.
BuildStep = Callable[["PlacedFrame"], None]


class PlacedFrame:
    """A `Design` that is being built from a study's entries.

    Attributes:
        pieces: By a member's name in the study, the parts that it became: one, unless a larger member crosses it.
        entry_of: The entry that each of those parts came from.
        moved: For each node that is not where it was typed, what it was moved onto.
        supports: By its key under [supports], the supports that each became.
        limited_loads: By the index of the limit that a `max_deflection` gave, the loads that it is for.
        plates: By a plate's name in the study, the parts that it became: one, unless members divide it.
        on_plates: The nodes at which things act on a plate, and not on a member.
        in_openings: The nodes that lie in a window, each with its plate's name.
        anchored: The nodes whose end plates have anchors, each with its plate's name.
        bolt_holes: By a plate's name, the holes for the bolts of what sits on it.
        axes: The study's [[axes]], by name.
    """

    def __init__(
        self, design: Design, values: ResolvedValues, nodes: Mapping[str, Array], *, mitre: bool, may_move: bool
    ) -> None:
        self.design = design
        self.values = values
        self.pieces: dict[str, list[Member]] = {}
        self.entry_of: dict[Member, MemberEntry] = {}
        self.moved: dict[str, str] = {}
        self.supports: dict[str, list[Joint]] = {}
        self.limited_loads: dict[int, list[PointLoad | SpreadLoad]] = {}
        self.plates: dict[str, list[Plate]] = {}
        self.on_plates: dict[str, Point] = {}
        self.in_openings: dict[str, str] = {}
        self.anchored: dict[str, str] = {}
        self.nodes = list(nodes)
        self.joints = Joints(design, self.entry_of, mitre=mitre, may_move=may_move)
        self.bolt_holes: Mapping[str, Sequence[Hole]] = {}
        self.axes: dict[str, LinearAxis] = {}
        self._positions = dict(nodes)
        self._on_faces: dict[str, Member] = {}
        self._on_node: defaultdict[str, list[Member]] = defaultdict(list)
        self._crossed_bars: list[tuple[Point, MemberEntry, Member]] = []
        self._typed_positions = dict(self._positions)

    def numbers(self, expressions: Sequence[Expression]) -> list[float]:
        return [expression(self.values) for expression in expressions]

    def position(self, node: str) -> Array:
        return self._positions[node]

    def point(self, node: str, *keys: str | int) -> Point:
        """A node as a point of a member or a plate. `keys` lead to where the study refers to it."""
        if node in self.on_plates:
            return self.on_plates[node]
        if node in self.in_openings:
            raise BuildError(f'node "{node}" is in a window of "{self.in_openings[node]}".', key_path=keys)
        if not self._on_node[node] and node in self._on_faces:
            return self._on_faces[node].point(self._positions[node])
        if not self._on_node[node]:
            hint = self.nearest_member_hint(self._positions[node])
            parts = "member or plate" if self.plates else "member"
            raise BuildError(f'node "{node}" is on no {parts}.{hint}', key_path=keys)
        return self._on_node[node][0].point(self._positions[node])

    @property
    def ordinary_supports(self) -> list[Joint]:
        """Those that belong to no load case."""
        own = [joint for supports in self.design.own_supports.values() for joint in supports]
        return [joint for joint in self.design.joints if joint.other is None and joint not in own]

    def length_of(self, member: str) -> float:
        return sum(piece.length for piece in self.pieces[member])

    def members_on(self, node: str) -> list[Member]:
        """Those whose axes pass through the node."""
        return self._on_node[node]

    def members_at(self, node: str) -> list[Member]:
        """Those on the node, and those that they are welded to there by an eccentric joint."""
        members = list(self._on_node[node])
        eccentric_joints = [
            weld.position
            for weld in self.design.welds
            if any(_coincide(end.position, self._positions[node]) for end in weld.eccentric_ends)
        ]
        for weld in self.design.welds:
            if any(_coincide(weld.position, position) for position in eccentric_joints):
                members += weld.members
        return list(dict.fromkeys(members))

    def stretch(self, member: str, between: Sequence[float]) -> tuple[float, float]:
        """Two distances along a member, or else its whole length. One just past an end is taken for that end."""
        span = self.length_of(member)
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
        self.moved = dict(earlier.moved)
        closures = {earlier.entry_of[member].name: closure for member, closure in earlier.joints.gap_closures.items()}
        for node in self._positions:
            self._positions[node] = earlier.position(node)
            to_move = closures.keys() & {earlier.entry_of[member].name for member in earlier.members_on(node)}
            if to_move:
                name = min(to_move)
                shift, other = closures[name]
                self._positions[node] = self._positions[node] + shift
                self.moved[node] = f'where "{name}" touches "{other.name}"'

    def place(self, entries: Sequence[MemberEntry]) -> None:
        """Add the members to the design, cut where they cross, and join them."""
        if not entries:
            return
        sections = []
        for entry in entries:
            with entry.place.context():
                sections.append(entry.section(self.values))
                if _coincide(*self._ends_of(entry)):
                    raise BuildError(
                        f'it has zero length: "{entry.ends[0]}" and "{entry.ends[1]}" are in one place. Move one.'
                    )
        self._refuse_copies_in_one_place(entries)
        self.moved |= snap_nodes(self._positions, entries, sections)
        if self.moved:
            self.design.note(rounding_note(self.moved, self._typed_positions, self._positions))

        crossings = self._crossings(entries, sections)
        stubs = []
        for index, entry in enumerate(entries):
            start, end = self._ends_of(entry)
            span = length(end - start)
            cuts = [start + distance / span * (end - start) for distance in sorted(crossings[index])]
            with entry.place.context():
                self._add(entry, [start, *cuts, end])
            if span < sections[index].filled.size:
                stubs.append((entry.name, span, sections[index].filled.size))
        warnings = [_stub_warning(*stubs[0], others=len(stubs) - 1)] if stubs else []
        self.design.notes += warnings
        try:
            self._join()
        except BuildError as error:
            raise BuildError(" Also, ".join([str(error), *warnings]), key_path=error.key_path or ("members",)) from None

    def _refuse_copies_in_one_place(self, entries: Sequence[MemberEntry]) -> None:
        seen: dict[object, MemberEntry] = {}
        for entry in entries:
            if entry.table.mirror is None and entry.table.repeat is None:
                continue
            ends = frozenset(tuple(end.round(2).tolist()) for end in self._ends_of(entry))
            if (first := seen.setdefault((entry.index, ends), entry)) is not entry:
                key = "mirror" if entry.copy.planes else "repeat"
                cure = (
                    "Leave out a plane that it lies in, or is cut in half by." if entry.copy.planes else "Give a step."
                )
                with entry.place.context(), key_context(key):
                    raise BuildError(f'it would lie just where "{first.name}" does. {cure}')

    def _ends_of(self, entry: MemberEntry) -> tuple[Array, Array]:
        return self._positions[entry.ends[0]], self._positions[entry.ends[1]]

    def _add(self, entry: MemberEntry, points: list[Array]) -> None:
        """Add a member, as one piece between each of the points and the next."""
        pieces = []
        for number, (start, end) in enumerate(itertools.pairwise(points), start=1):
            name = entry.name if len(points) == 2 else piece_name(entry.name, number)
            piece = self._member(self.design, entry, name, start, end)
            pieces.append(piece)
            self.entry_of[piece] = entry
            if entry.length_factor is not None:
                # Each piece has the whole member's effective length.
                effective_length = entry.length_factor * float(np.linalg.norm(points[-1] - points[0]))
                with at_key("length_factor"):
                    self.design.limit_column(piece, length_factor=effective_length / piece.length)
        self.pieces[entry.name] = pieces
        if entry.table.align and entry.copy.is_original:
            self._on_faces |= zip(entry.typed_ends, (pieces[0], pieces[-1]), strict=True)
        for side, springs in entry.hinges.items():
            hinged_end = pieces[-1].end if side else pieces[0].start
            with at_key(*springs.key_path):
                self.design.hinge(hinged_end, free=(), stiffness=springs.stiffness(self.values))

    def _member(self, design: Design, entry: MemberEntry, name: str, start: Array, end: Array) -> Member:
        section: object = entry.section(self.values)
        material = entry.material(self.values)
        up: VectorLike | None = up_of(entry, self.values, (end - start) / length(end - start))
        if up is None and self.moved:
            # A member that was typed plumb keeps its section's direction, though a moved node tilts it.
            typed_axis = self._typed_positions[entry.ends[1]] - self._typed_positions[entry.ends[0]]
            is_plumb = default_up(typed_axis / length(typed_axis))[0] != 0
            up = X if is_plumb else None
        table = entry.table
        if entry.file_part is not None and length(end - start) > LENGTH_TOLERANCE:
            with at_key("section"):
                section, note = entry.file_part.for_length(length(end - start))
            if entry.copy.changes_hand and not isinstance(section, Profile):
                raise BuildError("a solid from a file cannot be mirrored. Give the image a file.", key_path=("mirror",))
            if note and note not in design.notes:
                design.notes.append(note)
        try:
            return design.member(
                name,
                section,
                material,
                start=start,
                end=end,
                up=up,
                theory=table.theory,
                colour=table.colour,
                tension_only=table.tension_only,
                through=table.through,
            )
        except InputError as error:
            # The entry's place names the member already. All else has been checked but its direction and its name.
            message = str(error).removeprefix(f'member "{name}": ')
            is_good_name = name.strip() and name.isprintable() and name not in design.parts
            raise type(error)(message, key_path=("up",) if is_good_name else ("name",)) from None

    def _crossings(self, entries: Sequence[MemberEntry], sections: Sequence[Profile]) -> defaultdict[int, list[float]]:
        """Where one member passes through another, the lesser is cut in two: by its index, how far along it."""
        lines = Lines.between([self._ends_of(entry) for entry in entries])
        trial_design = Design("uncut")
        uncut: dict[int, Member] = {}
        cuts: defaultdict[int, list[float]] = defaultdict(list)

        def rank(index: int) -> tuple[object, ...]:
            return precedence(uncut[index]), sorted([[*lines.starts[index]], [*lines.ends[index]]])

        for approach in lines.close_pairs(np.array([radius_of(section.filled) for section in sections])):
            if not approach.is_crossing or any(
                entries[i].table.tension_only for i in (approach.first, approach.second)
            ):
                continue
            distances = {approach.first: approach.along_first, approach.second: approach.along_second}
            for index in distances.keys() - uncut.keys():
                entry = entries[index]
                with entry.place.context():
                    uncut[index] = self._member(trial_design, entry, entry.name, lines.starts[index], lines.ends[index])
            greater, lesser = sorted(distances, key=rank)
            for kept, cut in ((greater, lesser), (lesser, greater)):
                if approach.miss > ROUNDING and not passes_within(uncut[cut], uncut[kept]):
                    continue
                is_new = all(abs(distance - distances[cut]) > LENGTH_TOLERANCE for distance in cuts[cut])
                if is_new and not _ends_there(uncut[cut], distances[cut], uncut[kept], lines):
                    cuts[cut].append(distances[cut])
                    if approach.miss < MEETING_TOLERANCE and uncut[cut].theory == uncut[kept].theory == "bar":
                        self._crossed_bars.append((uncut[cut].at(distances[cut]), entries[cut], uncut[kept]))
                break
        return cuts

    def _join(self) -> None:
        members = self.design.members
        nodes = list(self._positions)
        lines = Lines.between([(member.start.position, member.end.position) for member in members])
        # The nodes, then every member's start, then every member's end.
        points = np.concatenate([list(self._positions.values()), lines.starts, lines.ends])
        through: defaultdict[int, list[Member]] = defaultdict(list)
        on_line, on_point, _ = lines.near(points, np.full(len(members), MEETING_TOLERANCE))
        for line, point in zip(on_line.tolist(), on_point.tolist(), strict=True):
            through[point].append(members[line])
        for point, node in enumerate(nodes):
            self._on_node[node] = through[point]
            for member in through[point]:
                self.design.name_point(node, member.point(points[point]))
        ends = [(member, side) for side in (0, 1) for member in members]
        self.joints.make(lines, {end: tuple(through[point]) for point, end in enumerate(ends, start=len(nodes))})

    def refuse_crossed_bars(self) -> None:
        """Their pin is free to move out of their plane, unless a support or a third member holds it."""
        for point, cut, kept in self._crossed_bars:
            supports = [joint.point for joint in self.design.joints if joint.other is None]
            is_supported = any(_coincide(support.position, point.position) for support in supports)
            welds = [weld for weld in self.design.welds if _coincide(weld.position, point.position)]
            members = [member for weld in welds for member in weld.members]
            is_planar = np.linalg.matrix_rank([kept.along, *(member.along for member in members)], tol=1e-6) < 3
            if not is_supported and is_planar and all(member.theory == "bar" for member in members):
                with at_key(*cut.place.key_path):
                    raise crossed_bars(sorted([cut.name, kept.name]))

    def nearest_member_hint(self, *positions: Array, apart_from: Member | None = None) -> str:
        gaps = []
        for member, position in itertools.product(self.design.members, positions):
            if member is not apart_from:
                nearest = member.at(member.nearest_to(position)).position
                gaps.append((float(np.linalg.norm(nearest - position)), member.name))
        if not gaps:
            return ""
        gap, name = min(gaps)
        return f' The nearest is "{name}", whose axis is {gap:.4g} mm away.'


def _coincide(first: Array, second: Array) -> bool:
    return length(first - second) <= LENGTH_TOLERANCE


def _ends_there(member: Member, distance: float, other: Member, lines: Lines) -> bool:
    """Whether it crosses the other's axis only to end inside it, or on a third member right beside it."""
    side = int(distance > member.length / 2)
    if lands_on(member, side, other):
        return True
    end = member.end if side else member.start
    if abs(distance - side * member.length) >= radius_of(envelope(member)) + radius_of(envelope(other)):
        return False
    lines_at_end, _, _ = lines.near(end.position[None], np.full(len(lines.lengths), MEETING_TOLERANCE))
    return len(lines_at_end) > 1


def _stub_warning(name: str, span: float, size: float, others: int) -> str:
    alike = f", and {others} more are as short" if others else ""
    return (
        f'member "{name}" is {span:.4g} mm long, less than its section is across ({size:.4g} mm){alike}. Beam theory '
        f'does not hold for it. Bare numbers are mm: if you meant metres, write "{span:.4g} m".'
    )
