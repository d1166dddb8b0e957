"""Members that are placed by what they sit on."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from loadpath.core.errors import BuildError, InputError, key_context
from loadpath.core.outline import Outline
from loadpath.core.vectors import Array, Z, length
from loadpath.design.ends import End
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part
from loadpath.design.plate_outlines import region
from loadpath.design.plates import Plate
from loadpath.study.data.placing_tables import as_list
from loadpath.study.expression_terms import ResolvedValues
from loadpath.study.frames.axis_entries import AxisEntry
from loadpath.study.frames.entries import END_KEYS, MemberEntry
from loadpath.study.frames.orientation import section_axes
from loadpath.study.frames.plate_entries import FlatPlateEntry
from loadpath.study.frames.points import FrameNames

LEVEL = 1e-9  # the sine of a slope that is none
MIN_BEARING = 1.0  # mm^2 in plan


class MemberSeat(NamedTuple):
    """The height of a part's top, or of the carriage that runs on it. `name` is its entry's."""

    name: str
    part: Part
    height: float


def with_seats(
    members: Mapping[str, MemberEntry], plates: Collection[str], axes: Collection[str], names: FrameNames
) -> dict[str, MemberEntry]:
    """The members, with what each sits on resolved."""
    seated = dict(members)
    for name, entry in members.items():
        table = entry.table
        if not table.sits_on:
            continue
        with entry.place.context():
            if not seated_sides(entry) and not all(isinstance(table[key], tuple) for key in END_KEYS):
                raise InputError(
                    "a named node has a height of its own. Give each end that sits on something as [x, y].",
                    key_path=("sits_on",),
                )
            if len(seated_sides(entry)) != 1 and {"top", "bottom"} & set(as_list(table.align)):
                raise InputError("sits_on gives its height, so align can name only a side.", key_path=("align",))
            with key_context("sits_on"):
                known = [*members, *plates, *axes]
                seats = [
                    seat
                    for word in as_list(table.sits_on)
                    for seat in names.parts_named(word, known, "member, plate or axis")
                ]
        seated[name] = replace(entry, seats=tuple(seats))
    return seated


def seated_sides(entry: MemberEntry) -> list[int]:
    """The ends that have no Z. With one it stands on its seat, and otherwise it lies there."""
    return [
        side for side, key in enumerate(END_KEYS) if isinstance(entry.table[key], tuple) and len(entry.table[key]) == 2
    ]


def tiers(
    members: Mapping[str, MemberEntry], plates: Mapping[str, FlatPlateEntry], axes: Mapping[str, AxisEntry]
) -> list[list[MemberEntry]]:
    """The members that sit on nothing, then those that sit on these, and so on."""

    def under(seat: str) -> Sequence[str]:
        return axes[seat].members if seat in axes else plates[seat].members if seat in plates else [seat]

    found: list[list[MemberEntry]] = []
    waiting = dict(members)
    while waiting:
        found.append(
            [
                entry
                for entry in waiting.values()
                if not any(name in waiting for seat in entry.seats for name in under(seat))
            ]
        )
        if not found[-1]:
            with next(iter(waiting.values())).place.context():
                raise InputError("it sits on itself, or on something that sits on it.", key_path=("sits_on",))
        for entry in found[-1]:
            del waiting[entry.name]
    return found


def top_of(part: Part) -> float:
    """Of a level member or plate."""
    if isinstance(part, Member):
        if abs(part.along[2]) > LEVEL:
            raise BuildError(f'"{part.name}" is not level. To sit on its end, give it a plate.')
        return float(part.origin[2]) + End(part, part.origin, None).reach(np.array(Z))
    assert isinstance(part, Plate)
    if abs(part.normal[2]) < 1 - LEVEL:
        raise BuildError(f'"{part.name}" is not level.')
    return float(part.middle.position[2]) + part.thickness / 2


def plan_of(part: Part) -> shapely.Geometry:
    """What it covers, seen from above."""
    if isinstance(part, Plate):
        return shapely.transform(
            region(Outline(part.outline.outer)), lambda xy: part.origin[:2] + xy @ part.axes[:2, :2].T
        )
    low, high = part.shape.measures.bounds.tolist()
    corners = np.array([(x, y, z) for x in (low[0], high[0]) for y in (low[1], high[1]) for z in (low[2], high[2])])
    return shapely.MultiPoint((part.origin + corners @ part.axes.T)[:, :2]).convex_hull


def seats_under(entry: MemberEntry, ends: Array, seats: Sequence[MemberSeat]) -> list[MemberSeat]:
    """Those that it bears on. `ends` (2, 3) need not have their heights yet."""
    sides = seated_sides(entry)
    line = shapely.Point(ends[sides[0], :2]) if len(sides) == 1 else shapely.LineString(ends[:, :2])
    under = [seat for seat in seats if plan_of(seat.part).distance(line) < LENGTH_TOLERANCE]
    if not under:
        nearest = min(seats, key=lambda seat: plan_of(seat.part).distance(line))
        gap = plan_of(nearest.part).distance(line)
        raise BuildError(
            f'seen from above, its axis passes {gap:.4g} mm from "{nearest.part.name}". Move it over that.'
        )
    low, high = (pick(under, key=lambda seat: seat.height) for pick in (min, max))
    if high.height - low.height > LENGTH_TOLERANCE:
        raise BuildError(
            f'the top of "{high.part.name}" is {high.height - low.height:.4g} mm above that of "{low.part.name}", so '
            'it cannot sit on both. Give them align = "top".'
        )
    return under


def seated_ends(entry: MemberEntry, ends: Array, values: ResolvedValues, height: float) -> Array:
    """Its ends (2, 3), once its underside or its foot is at a height."""
    seated = ends.copy()
    if len(sides := seated_sides(entry)) == 1:
        seated[sides[0], 2] = height
        if seated[1 - sides[0], 2] <= height:
            raise BuildError(f"its other end must be above what it stands on, which is {height:.5g} mm high.")
        return seated
    along = ends[1] - ends[0]
    if abs(along[2]) > LENGTH_TOLERANCE:
        raise BuildError("it must be level to lie on something. To stand it there, give its foot as [x, y].")
    if length(along) > LENGTH_TOLERANCE:
        x, y = -section_axes(entry, values, along / length(along))[:, 2]
        seated[:, 2] = height + entry.section(values).outline.reach(x, y)
    return seated


def parts_under(member: Member, entry: MemberEntry, parts: Sequence[Part]) -> Iterator[Part]:
    """Those of the parts that a placed piece of a seated member bears on."""
    sides = seated_sides(entry)
    covered = (
        shapely.Point((member.start, member.end)[sides[0]].position[:2]).buffer(1)
        if len(sides) == 1
        else plan_of(member)
    )
    return (part for part in parts if plan_of(part).intersection(covered).area > MIN_BEARING)
