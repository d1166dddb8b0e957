"""Reading a frame's loads, masses and combinations. Each becomes a step that adds it to the placed frame."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from loadpath.core.errors import InputError, at_key, key_context
from loadpath.design.plates import Plate
from loadpath.study.data.load_tables import LoadTable, MassTable
from loadpath.study.frames.context import FrameContext, name_at
from loadpath.study.frames.layout import BuildStep, PlacedFrame
from loadpath.study.names import folded, lookup, tidy_name

ZERO = (0.0, 0.0, 0.0)


def case_of(table: LoadTable, cases: Collection[str]) -> str:
    """The load's case: one of the earlier `cases` if it differs only in letter case and spaces, or else a new one."""
    with key_context("case"):
        name = tidy_name(table.case)
    return next((case for case in cases if folded(case) == folded(name)), name)


def point_load(table: LoadTable, case: str, nodes: Collection[str], context: FrameContext) -> BuildStep:
    node = name_at(table, "at", nodes, "node")
    force = context.expressions_at(table, "force")
    moment = context.expressions_at(table, "moment")

    def step(frame: PlacedFrame) -> None:
        point = frame.point(node, "at")
        frame.design.load(point, force=frame.numbers(force) or ZERO, moment=frame.numbers(moment) or ZERO, case=case)

    return step


def plate_under(table: LoadTable | MassTable, members: Collection[str], plates: Collection[str]) -> str | None:
    """The plate that `on` names, or None if it names a member."""
    if not plates:
        return None
    name = name_at(table, "on", [*members, *plates], "member or plate")
    return name if name in plates else None


def plate_load(table: LoadTable, case: str, name: str, context: FrameContext) -> BuildStep:
    table.refuse(("per_length", "between"), f'goes with a member, and "{name}" is a plate. Give pressure or force')
    pressure = context.expression_at(table, "pressure") if "pressure" in table else None
    force = context.expressions_at(table, "force")

    def step(frame: PlacedFrame) -> None:
        total = np.array(frame.numbers(force) or ZERO)
        stress = 0.0 if pressure is None else pressure(frame.values)
        for plate, share in _shares(frame.plates[name]):
            frame.design.area_load(plate, pressure=stress, force=(share * total).tolist(), case=case)

    return step


def plate_mass(table: MassTable, name: str, context: FrameContext) -> BuildStep:
    mass = context.expression_at(table, "mass")

    def step(frame: PlacedFrame) -> None:
        kg = mass(frame.values)
        with at_key("mass"):
            for plate, share in _shares(frame.plates[name]):
                frame.design.payload(name if table.name is None else table.name, kg=share * kg, at=plate)

    return step


def _shares(pieces: Sequence[Plate]) -> list[tuple[Plate, float]]:
    """Each piece of a sheet, with its share of the area."""
    area = sum(plate.mid_outline.area for plate in pieces)
    return [(plate, plate.mid_outline.area / area) for plate in pieces]


def line_load(table: LoadTable, case: str, members: Collection[str], context: FrameContext) -> BuildStep:
    member = name_at(table, "on", members, "member")
    table.refuse(("pressure",), f'goes with a plate, and "{member}" is a member. Give per_length or force')
    is_total = "force" in table
    key = "force" if is_total else "per_length"
    load = context.expressions_at(table, key)
    between = context.expressions_at(table, "between")

    def step(frame: PlacedFrame) -> None:
        distances = frame.numbers(between)
        with at_key("between"):
            low, high = frame.stretch(member, distances)
        per_mm = np.array(frame.numbers(load))
        if is_total:
            per_mm = per_mm / (high - low)
        for piece in frame.pieces[member]:
            start = max(low, 0.0)
            end = min(high, piece.length)
            if end > start:
                with at_key(key):
                    frame.design.line_load(piece, per_mm.tolist(), between=(start, end), case=case)
            # The next piece's distances are from its own start.
            low = low - piece.length
            high = high - piece.length

    return step


def point_mass(table: MassTable, nodes: Collection[str], context: FrameContext) -> BuildStep:
    node = name_at(table, "at", nodes, "node")
    name = node if table.name is None else table.name
    mass = context.expression_at(table, "mass")

    def step(frame: PlacedFrame) -> None:
        kg = mass(frame.values)
        point = frame.point(node, "at")
        with at_key("mass"):
            frame.design.payload(name, kg=kg, at=point)

    return step


def spread_mass(table: MassTable, members: Collection[str], context: FrameContext) -> BuildStep:
    member = name_at(table, "on", members, "member")
    name = member if table.name is None else table.name
    mass = context.expression_at(table, "mass")

    def step(frame: PlacedFrame) -> None:
        kg = mass(frame.values)
        span = frame.length_of(member)
        with at_key("mass"):
            for piece in frame.pieces[member]:
                frame.design.payload(name, kg=kg * piece.length / span, at=piece)

    return step


def combination(
    name: str, given: Mapping[str, float | str], cases: Collection[str], context: FrameContext
) -> BuildStep:
    factors = {}
    for key, factor in given.items():
        with at_key(key):
            case = lookup(key, cases, "load case")
            if case in factors:
                raise InputError("it names one load case twice. Give each case one factor.")
        factors[case] = context.expression(factor, "number", key)

    def step(frame: PlacedFrame) -> None:
        frame.design.combination(name, {case: factor(frame.values) for case, factor in factors.items()})

    return step


def require_distinct_cases(frame: PlacedFrame) -> None:
    """A step for after the combinations: none may have the name of a load case that it leaves out."""
    frame.design.checked_cases(None)
