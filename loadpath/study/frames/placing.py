"""Where a frame's nodes are for one set of values, once its members are aligned and seated."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.core.errors import BuildError, key_context
from loadpath.core.vectors import Array, length
from loadpath.design.design import Design
from loadpath.design.parts import LENGTH_TOLERANCE, Member
from loadpath.design.plate_outlines import Hole
from loadpath.design.plates import Plate, in_plate_axes
from loadpath.elements.bolted_seats import seat_bolts
from loadpath.study.data.placing_tables import as_list
from loadpath.study.expression_terms import ResolvedValues
from loadpath.study.frames.axis_entries import AxisEntry
from loadpath.study.frames.entries import MemberEntry
from loadpath.study.frames.fastenings import FasteningEntry
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.frames.orientation import shift_to_align, up_of
from loadpath.study.frames.plate_entries import FlatPlateEntry
from loadpath.study.frames.plates import add_plates
from loadpath.study.frames.points import FrameNames
from loadpath.study.frames.seats import MemberSeat, seated_ends, seats_under, tiers, top_of

# Gives the frame of some members alone.
PartialFrame = Callable[[ResolvedValues, Mapping[str, Array], Sequence[MemberEntry]], PlacedFrame]


class NodePositions(NamedTuple):
    """With the holes that each plate needs for the bolts of what sits on it."""

    positions: dict[str, Array]
    bolt_holes: dict[str, list[Hole]]


class Placing:
    """Members are seated tier by tier, each on the parts of the tiers below."""

    def __init__(
        self,
        names: FrameNames,
        members: Mapping[str, MemberEntry],
        plates: Mapping[str, FlatPlateEntry],
        axes: Mapping[str, AxisEntry],
        fastenings: Mapping[str, FasteningEntry],
    ) -> None:
        self._names = names
        self._members = members
        self._plates = plates
        self._axes = axes
        self._fastenings = fastenings
        self._tiers = tiers(members, plates, axes)
        self.from_lowest = [entry.name for tier in self._tiers for entry in tier]

    def nodes(self, values: ResolvedValues, partial_frame: PartialFrame) -> NodePositions:
        # The named nodes come last, so that a joint has such a name if there is one.
        order = sorted(self._names, key=lambda name: name in self._names.typed)
        placed = NodePositions({name: self._names[name].position(values) for name in order}, defaultdict(list))
        below: list[MemberEntry] = []
        for tier in self._tiers:
            plates = {seat: self._plates[seat] for entry in tier for seat in entry.seats if seat in self._plates}
            frame = None
            if plates:
                # Only making a plate tells where its top is.
                needed = {node for entry in below for node in entry.ends}
                needed |= {node for plate in plates.values() for node in (*plate.nodes, *plate.corners)}
                kept = {
                    name: at for name, at in placed.positions.items() if name in needed or name in self._names.typed
                }
                frame = partial_frame(values, kept, below)
                add_plates(frame, self._with_folds(plates))
            for entry in tier:
                if entry.seats or entry.table.align:
                    with entry.place.context():
                        self._place(entry, values, placed, frame)
            below += tier
        return placed

    def _with_folds(self, plates: Mapping[str, FlatPlateEntry]) -> Mapping[str, FlatPlateEntry]:
        """Sheets are fitted to each other, so one needs all."""
        if all(plate.nodes for plate in plates.values()):
            return plates
        return {name: plate for name, plate in self._plates.items() if name in plates or not plate.nodes}

    def _place(
        self, entry: MemberEntry, values: ResolvedValues, placed: NodePositions, frame: PlacedFrame | None
    ) -> None:
        ends = np.array([placed.positions[node] for node in entry.ends])
        if entry.seats:
            with key_context("sits_on"):
                seats = list(self._seats(entry, values, placed.positions, frame))
                shifted = self._aligned(entry, values, ends) if ends[0, 2] == ends[1, 2] else ends
                under = seats_under(entry, shifted, seats)
                ends = seated_ends(entry, ends, values, under[0].height)
        placed.positions.update(zip(entry.ends, self._aligned(entry, values, ends), strict=True))
        fastening = self._fastenings.get(entry.name)
        if frame is None or fastening is None or fastening.bolts is None:
            return
        member = self._alone(entry, values, placed.positions)
        for name, plate, _ in under:
            if isinstance(plate, Plate):
                with key_context("bolts"):
                    bolts = seat_bolts(frame.design, member, plate, *fastening.bolts)
                hole = fastening.bolts.bolt.size.clearance_hole
                holes = [(x, y, hole) for x, y, _ in in_plate_axes(plate, bolts.positions).round(6).tolist()]
                placed.bolt_holes[plate.name if self._plates[name].nodes else name] += holes

    @staticmethod
    def _aligned(entry: MemberEntry, values: ResolvedValues, ends: Array) -> Array:
        span = length(ends[1] - ends[0])
        if not entry.table.align or span <= LENGTH_TOLERANCE:
            return ends
        return np.asarray(ends + shift_to_align(entry, values, (ends[1] - ends[0]) / span))

    def _seats(
        self, entry: MemberEntry, values: ResolvedValues, positions: Mapping[str, Array], frame: PlacedFrame | None
    ) -> Iterator[MemberSeat]:
        for name in entry.seats:
            if name in self._plates:
                assert frame is not None
                yield from (MemberSeat(name, plate, top_of(plate)) for plate in frame.plates[name])
                continue
            axis = self._axes.get(name)
            if axis is not None and as_list(axis.table.faces)[0] != "top":
                raise BuildError(f'axis "{name}" has no carriage on top. Give it faces = "top".')
            for lower in [name] if axis is None else axis.members:
                member = self._alone(self._members[lower], values, positions)
                yield MemberSeat(name, member, top_of(member) + (0.0 if axis is None else axis.height(values)))

    @staticmethod
    def _alone(entry: MemberEntry, values: ResolvedValues, positions: Mapping[str, Array]) -> Member:
        """The member in a design of its own."""
        start, end = (positions[node] for node in entry.ends)
        up = up_of(entry, values, (end - start) / max(length(end - start), LENGTH_TOLERANCE))
        section, material = entry.section(values), entry.material(values)
        return Design("seat").member(entry.name, section, material, start=start, end=end, up=up)
