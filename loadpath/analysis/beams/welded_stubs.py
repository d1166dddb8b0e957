"""The shape of one welded joint, from its members as they are cut: its stubs, their ports, and its sheets."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.nodes import extent_along
from loadpath.analysis.beams.welded_caps import cap_sheet, encloses, plate_sheet
from loadpath.analysis.beams.welded_lengths import StockLength
from loadpath.analysis.beams.welded_meetings import (
    CloseMeetings,
    buried_length,
    contact_length,
    loads_among,
    supports_among,
)
from loadpath.analysis.shells.joint_model import stub_reach
from loadpath.analysis.shells.joint_shapes import (
    JointShape,
    JointSheet,
    Stub,
    StubEnd,
)
from loadpath.analysis.shells.midlines import midline_of
from loadpath.analysis.shells.symmetry import canonical, rounded_axes, rounded_end, rounded_point
from loadpath.core.vectors import Array
from loadpath.design.cuts import Trim
from loadpath.design.ends import End
from loadpath.design.parts import LENGTH_TOLERANCE, Body, Member, Part
from loadpath.design.trimming import Meeting
from loadpath.stock.profiles import Profile

LENGTH_STEP = 1.15  # between the lengths that a stub may have, so that moving a node seldom makes a new shape
MAX_PORT_SHARE = 0.45  # of the way to the next joint, a support or the member's end
MAX_IDLE_SHARE = 0.9  # of the way along a brace to the first place where it is loaded, held or measured
# These are shares of the size of a stub's section.
MIN_PANEL = 0.25  # from the joint's centre to a port, on a chord or on what continues it
MIN_BRACE_PANEL = 0.1  # a brace that is clear of the chord within less than this is cut at its very end
MIN_STUB = 0.25  # from the last weld to a stub's rigid end
OPEN_OVERHANG = 1.0  # a shorter overhang stays open even if it is loaded: the chord at the joint takes that load


class Port(NamedTuple):
    """Where a member is cut for a joint's springs. The rest of the frame lies along it (1) or against it (-1).

    A brace has a `root`: the distance from which its own stress is checked. Nearer to the chord's axis it has no
    metal, or only walls that the shell model checks.
    """

    member: Member
    distance: float
    sense: int
    root: float | None = None


class JointPanel(NamedTuple):
    """A member between two distances, within a joint's ports."""

    member: Member
    low: float
    high: float
    stiffening: float


class PlacedShape(NamedTuple):
    """A joint's canonical shape, and its place in the design.

    Attributes:
        shape: What the shell model solves.
        axes: (3, 3): the shape's x, y and z as rows, global in the home pose. They may be left-handed.
        ports: In the order of the shape's.
        panels: The lengths of members between the ports.
        parts: For each of the shape's stubs and then its sheets, the parts that it stands for.
    """

    shape: JointShape
    axes: Array
    ports: tuple[Port, ...]
    panels: tuple[JointPanel, ...]
    parts: tuple[tuple[Part, ...], ...]


class Surroundings(NamedTuple):
    """What the joints of one design share.

    Attributes:
        lengths: The stock length of each member.
        trims: The cuts of each member that has any.
        overlaps: For each member, those that it is coped to away from its own weld.
        is_loaded: Whether a body passes on any load but its own weight.
        profiles: Sections to model in the place of some members' own.
        moduli: The same for their moduli.
    """

    lengths: Mapping[Member, StockLength]
    trims: Mapping[Member, Trim]
    overlaps: Mapping[Member, Sequence[Member]]
    is_loaded: Callable[[Body], bool]
    profiles: Mapping[Member, Profile] = MappingProxyType({})
    moduli: Mapping[Member, float] = MappingProxyType({})

    def profile_of(self, member: Member) -> Profile:
        assert member.profile is not None
        return self.profiles.get(member, member.profile)


def placed_shape(close: CloseMeetings, surroundings: Surroundings) -> PlacedShape:
    """The shape of a joint whose members are all stock."""
    builder = _ShapeBuilder(close, surroundings)
    found = canonical(JointShape(tuple(builder.stubs), tuple(builder.sheets)))
    parts = [*builder.stub_parts, *builder.sheet_parts]
    return PlacedShape(
        shape=found.shape,
        axes=found.axes @ builder.axes.T,
        ports=tuple(builder.ports[key] for key in found.ports),
        panels=tuple(builder.panels),
        parts=tuple(parts[index] for index in found.parts),
    )


class _ShapeBuilder:
    """A joint's stubs and sheets in its chord's axes, about its support, its load or the middle of its meetings."""

    def __init__(self, close: CloseMeetings, surroundings: Surroundings) -> None:
        self._surroundings = surroundings
        self.stubs: list[Stub] = []
        self.sheets: list[JointSheet] = []
        self.stub_parts: list[tuple[Part, ...]] = []
        self.sheet_parts: list[tuple[Part, ...]] = []
        self.ports: dict[tuple[int, int], Port] = {}
        self.panels: list[JointPanel] = []
        chord = close.chord
        first, last = close.footprints[0].distance, close.footprints[-1].distance
        # The chord's section at the origin takes what the ports do not balance, as a support or a load does.
        actions = [*supports_among(chord, close.footprints)] or loads_among(chord, close.footprints) or [first, last]
        middle = (min(actions) + max(actions)) / 2
        self.origin = chord.base.origin + middle * chord.base.along
        self.axes = chord.base.axes

        meetings = [footprint.meeting for footprint in close.footprints]
        others = [(end, meeting) for meeting in meetings for end in meeting.others if end.member not in chord.members]
        self._ends = [end for end, _ in others]
        self._members = {*chord.members, *(end.member for end in self._ends)}
        self._add_chord(close, middle)
        for end, meeting in others:
            self._add_brace(end, meeting, chord)
        for meeting in meetings:
            for plate in meeting.plates:
                self.sheets.append(plate_sheet(plate, self.origin, self.axes))
                self.sheet_parts.append((plate.body,))

    def _add_chord(self, close: CloseMeetings, middle: float) -> None:
        stock = close.chord
        low = min(footprint.low for footprint in close.footprints)
        high = max(footprint.high for footprint in close.footprints)
        centres = close.footprints[0].distance, close.footprints[-1].distance
        ends = [
            self._open_end(stock, middle, centre, edge, sense) or self._ported_end(stock, middle, centre, edge, sense)
            for centre, edge, sense in zip(centres, (low, high), (-1, 1), strict=True)
        ]
        welded = [end.member for each in close.footprints for end in (each.meeting.chord, *each.meeting.continuing)]
        self._add_stub(stock, middle, centres, ends, (), [member for member in stock.members if member in welded])

    def _add_brace(self, end: End, meeting: Meeting, chord: StockLength) -> None:
        assert end.inward is not None
        stock = self._surroundings.lengths[end.member]
        coped_to = self._coped_to(end)
        touching = [*end.copes, *(other for other in self._ends if other.member in coped_to)]
        touching += [other for other in self._ends if end.member in self._coped_to(other)]
        sense = 1 if end.inward @ stock.base.along > 0 else -1
        centre = stock.axis_end(-sense)
        contact = contact_length(end, meeting, touching)
        is_brace = end in meeting.braces
        cut, slopes = stock.saw_cut(-sense, self._surroundings.trims)
        if end.planes and end.member not in self._surroundings.trims:
            # It stands on the chord as it is, to within rounding.
            point, _ = end.planes[-1]
            cut = stock.distance_to(point)
        longest = self._longest_panel(stock, end, meeting, centre, sense, contact)
        far_end = self._ported_end(stock, centre, centre, centre + sense * contact, sense, is_brace, longest)
        ends = [rounded_end(cut - centre, slopes), far_end]
        numbers = {0 for member in coped_to if member in chord.members}
        numbers |= {number for number, other in enumerate(self._ends, start=1) if other.member in coped_to}
        self._add_stub(stock, centre, (centre, centre), ends[::sense], tuple(sorted(numbers)), [end.member])
        if is_brace:
            key = len(self.stubs) - 1, int(sense > 0)
            self.ports[key] = _with_root(self.ports[key], end, meeting.chord)

    def _longest_panel(
        self, stock: StockLength, end: End, meeting: Meeting, centre: float, sense: int, contact: float
    ) -> float:
        """What acts on a brace within its panel misses the joint's springs and its checks, so the port comes first."""
        own = {plate.body for plate in meeting.plates}
        ties = [place for body, place in stock.bodies if body not in own and self._surroundings.is_loaded(body)]
        # A load within the chord's outline is the chord's, but one that reaches its face is the brace's.
        buried = buried_length(end, meeting.chord) if end in meeting.braces else meeting.chord.outline.size / 2
        face = MAX_IDLE_SHARE * buried
        idle = stock.idle_length(centre + sense * face, sense, contact - buried, ties)
        return face + MAX_IDLE_SHARE * idle

    def _coped_to(self, end: End) -> list[Member]:
        return [*(other.member for other in end.copes), *self._surroundings.overlaps.get(end.member, ())]

    def _add_stub(
        self,
        stock: StockLength,
        origin: float,
        centres: tuple[float, float],
        ends: Sequence[StubEnd],
        coped_to: tuple[int, ...],
        members: Sequence[Member],
    ) -> None:
        base = stock.base
        panel = list(centres)
        for side, end in enumerate(ends):
            if end.port is not None:
                sense = 2 * side - 1
                panel[side] = origin + end.port
                member = stock.member_at(panel[side] + sense * LENGTH_TOLERANCE)
                port = Port(member, stock.along_member(member, panel[side]), sense * stock.sense_of(member))
                self.ports[len(self.stubs), side] = port
        stub = Stub(
            profile=self._surroundings.profile_of(base),
            modulus=self._surroundings.moduli.get(base, base.material.modulus),
            poisson=base.material.poisson,
            origin=rounded_point((base.origin + origin * base.along - self.origin) @ self.axes),
            axes=rounded_axes(base.axes.T @ self.axes),
            ends=(ends[0], ends[1]),
            coped_to=coped_to,
        )
        for member in stock.members:
            low, high = sorted(stock.along_member(member, distance) for distance in panel)
            if high - low > LENGTH_TOLERANCE:
                self.panels.append(JointPanel(member, low, high, stub.stiffening))
        self.stubs.append(stub)
        self.stub_parts.append(tuple(members))

    def _open_end(self, stock: StockLength, origin: float, centre: float, edge: float, sense: int) -> StubEnd | None:
        """The chord's real end, with any cap, if nothing there holds it or passes a load on. Otherwise None.

        `centre` is that of the joint's last meeting in this `sense`, and `edge` that of its last footprint.
        """
        profile = self._surroundings.profile_of(stock.base)
        size = profile.outline.size
        cut, slopes = stock.saw_cut(sense, self._surroundings.trims)
        overhang = sense * (cut - edge)
        if overhang >= stub_reach(profile) or stock.next_joint(centre, sense, self._members) is not None:
            return None

        def is_beyond(distance: float) -> bool:
            return sense * (distance - edge) > MIN_STUB * size

        bodies = [
            (body, distance) for body, distance in stock.bodies if sense * (distance - centre) > -LENGTH_TOLERANCE
        ]
        loaded_bodies = [distance for body, distance in bodies if self._surroundings.is_loaded(body)]
        if any(map(is_beyond, (*stock.supports, *stock.holds, *loaded_bodies))):
            return None
        if overhang > OPEN_OVERHANG * size and any(map(is_beyond, stock.loads)):
            return None

        end = edge + sense * _stepped(overhang) if overhang > MIN_STUB * size else cut
        for body, _ in () if slopes.any() else bodies:
            shifted = self.origin + (cut - end) * stock.base.along
            if sheet := cap_sheet(body, stock.base, cut, sense, shifted, self.axes):
                self.sheets.append(sheet)
                self.sheet_parts.append((body,))
                break
        return rounded_end(end - origin, slopes)

    def _ported_end(
        self,
        stock: StockLength,
        origin: float,
        centre: float,
        edge: float,
        sense: int,
        is_brace: bool = False,
        longest: float = math.inf,
    ) -> StubEnd:
        """An end that goes on to the rest of the frame. It is rigid, so it lies where something holds the section."""
        base = stock.base
        assert base.profile is not None
        size = base.profile.outline.size
        reach = stub_reach(self._surroundings.profile_of(base))
        cut, _ = stock.saw_cut(sense, self._surroundings.trims)
        supports = [distance for distance in stock.supports if sense * (distance - centre) > LENGTH_TOLERANCE]
        stops = [cut, *(distance for distance in supports if sense * (distance - edge) > 0)]
        for body, distance in stock.bodies:
            if 0 < sense * (distance - edge) < reach and encloses(body, base):
                stops.append(extent_along(body, base)[sense < 0])
        free = min(sense * (stop - edge) for stop in stops)
        end = edge + sense * (reach if free >= reach else _stepped(max(free, MIN_STUB * size)))

        next_joint = stock.next_joint(centre, sense, self._members)
        limits = [stock.axis_end(sense) if next_joint is None else next_joint, *supports]
        room = min(MAX_PORT_SHARE * min(sense * (limit - centre) for limit in limits), longest)
        panel = sense * (edge - centre)
        if not is_brace:
            panel = max(panel, MIN_PANEL * size)
        elif panel < MIN_BRACE_PANEL * size:
            panel = 0.0
        if panel > room:
            panel = _stepped(room, math.floor) if longest > MIN_BRACE_PANEL * size else 0.0
        if stock.member_at(centre + sense * LENGTH_TOLERANCE).theory == "bar":
            panel = 0.0  # Nothing would hold a node in the middle of a bar sideways.
        return rounded_end(end - origin, port=centre + sense * panel - origin)


def _with_root(port: Port, end: End, chord: End) -> Port:
    """A solid bar has no stress in the shell model, so its own check runs on to the chord's face."""
    if port.member is not end.member:
        return port
    if has_walls(end.member):
        return port._replace(root=port.distance)
    tip = end.side * end.member.length
    return port._replace(root=tip + port.sense * min(buried_length(end, chord), abs(port.distance - tip)))


def has_walls(member: Member) -> bool:
    """Whether the shell model has the member's own walls, and not a tube that stands for a solid bar."""
    return member.profile is not None and midline_of(member.profile) is not None


def _stepped(length: float, rounding: Callable[[float], int] = round) -> float:
    """The nearest length of a geometric series."""
    return float(np.round(LENGTH_STEP ** rounding(math.log(length, LENGTH_STEP)), 3))
