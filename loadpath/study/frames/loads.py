"""Reading a frame's loads, masses and combinations. Each becomes a step that adds it to the placed frame."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from loadpath.core.errors import InputError, at_key, key_context
from loadpath.core.units import GRAVITY, TONNE_PER_KG
from loadpath.core.vectors import Array, X, length
from loadpath.design.load_axes import local_bending_omission
from loadpath.design.plates import Plate
from loadpath.design.records import WEIGHT
from loadpath.study.data.load_tables import LoadTable, MassTable
from loadpath.study.frames.context import FrameContext, name_at
from loadpath.study.frames.layout import BuildStep, PlacedFrame
from loadpath.study.frames.member_places import PointOf, WorkOf, read_offset
from loadpath.study.names import folded, lookup, tidy_name

ZERO = (0.0, 0.0, 0.0)
WEIGHT_OF_A_KG = (0.0, 0.0, -GRAVITY * TONNE_PER_KG)
POINT_LOAD_KEYS = ("moment", "direction", "sway", "max_deflection", "reacts_on")


def case_of(table: LoadTable, cases: Collection[str]) -> str:
    """The load's case: one of the earlier `cases` if it differs only in letter case and spaces, or else a new one."""
    with key_context("case"):
        name = tidy_name(table.case)
    return next((case for case in cases if folded(case) == folded(name)), name)


def label_of(table: LoadTable, case: str) -> str:
    """What a pose and a check call the load."""
    return tidy_name(table.name) if isinstance(table.name, str) and table.name.strip() else case


def point_load(
    table: LoadTable, case: str, point_of: PointOf, context: FrameContext, reaction_of: WorkOf | None = None
) -> BuildStep:
    """A load at a point, with any limit on that point's deflection. `reaction_of` takes the opposite force."""
    force_of = _read_force(table, context)
    moment = context.expressions_at(table, "moment")
    sway = context.expression_at(table, "sway") if "sway" in table else None
    limit = context.expression_at(table, "max_deflection") if "max_deflection" in table else None
    if case == WEIGHT:
        table.refuse(("direction", "sway", "max_deflection"), f'needs a load case of its own, not "{WEIGHT}"')
    if reaction_of is not None:
        table.refuse(("sway",), "does not go with a load that reacts on the machine itself")

    def step(frame: PlacedFrame) -> None:
        design = frame.design
        earlier_loads = len(design.loads)
        point = point_of(frame)
        reaction = None if reaction_of is None else reaction_of(frame, point)
        force = force_of(frame)
        if table.direction is not None:
            is_level = table.direction == "level"
            design.load_any_direction(point, length(force), level=is_level, case=case, reacts_at=reaction)
        else:
            couple = np.array(frame.numbers(moment) or ZERO)
            share = 0.0 if sway is None else sway(frame.values)
            with at_key("sway" if share else "force"):
                design.load(point, force=force.tolist(), moment=couple.tolist(), sway=share, case=case)
            if reaction is not None:
                design.load(reaction, force=(-force).tolist(), moment=(-couple).tolist(), case=case)
        if table.face is not None:
            design.omissions.append(local_bending_omission(point.part.name))
        if limit is not None:
            mm = limit(frame.values)
            name = label_of(table, case)
            with key_context("max_deflection"):
                design.limit_deflection(point, mm=mm, relative_to=reaction, name=name, cases=case, without_weight=True)
            frame.limited_loads[len(design.deflection_limits) - 1] = design.loads[earlier_loads:]

    return step


def isolate_limited_loads(frame: PlacedFrame) -> None:
    """A step for after the loads. One with a `max_deflection` gets a case to itself on each of its sets of supports."""
    design = frame.design
    for index, loads in frame.limited_loads.items():
        case = loads[0].case
        with_it = [factors for name, factors in design.combinations.items() if factors.get(case) and name != case]
        supports = dict.fromkeys(map(design.supports_of, with_it or [{case: 1.0}]))
        is_alone = design.load_cases.count(case) == len(loads) + (case in design.own_supports)
        cases = []
        for own in supports:
            if is_alone and own == design.own_supports.get(case):
                cases.append(case)
                continue
            names = (f"{case}, load {number} alone" for number in itertools.count(1))
            alone = next(name for name in names if name not in (*design.load_cases, *design.combinations))
            design.loads += [replace(load, case=alone) for load in loads]
            design.measuring_cases[alone] = case
            if own is not None:
                design.case_supports(alone, own)
            cases.append(alone)
        design.deflection_limits[index] = replace(design.deflection_limits[index], cases=tuple(cases))


def _read_force(table: LoadTable, context: FrameContext) -> Callable[[PlacedFrame], Array]:
    """The global force: as it is given, or the weight of a mass. One that is given by its size alone is along X."""
    if "mass" not in table and "direction" not in table:
        components = context.expressions_at(table, "force")
        return lambda frame: np.array(frame.numbers(components) or ZERO)
    key = "mass" if "mass" in table else "force"
    size = context.expression_at(table, key)
    unit = np.array(WEIGHT_OF_A_KG if key == "mass" else X)

    def force_of(frame: PlacedFrame) -> Array:
        number = size(frame.values)
        if number < 0:
            raise InputError(f"{key} is a size, so it cannot be negative. Leave out the sign.", key_path=(key,))
        return number * unit

    return force_of


def plate_under(table: LoadTable | MassTable, members: Collection[str], plates: Collection[str]) -> str | None:
    """The plate that `on` names, or None if it names a member."""
    if not plates:
        return None
    name = name_at(table, "on", [*members, *plates], "member or plate")
    if name not in plates:
        return None
    table.refuse(("distance", "moves", "face"), f'goes with a member, and "{name}" is a plate. Use a node on it')
    return name


def plate_load(table: LoadTable, case: str, name: str, context: FrameContext) -> BuildStep:
    table.refuse(("per_length", "between"), f'goes with a member, and "{name}" is a plate. Give pressure or force')
    table.refuse(("offset", *POINT_LOAD_KEYS), f'acts at a point: add a node on "{name}", and write at = its name')
    pressure = context.expression_at(table, "pressure") if "pressure" in table else None
    total_of = _read_force(table, context)

    def step(frame: PlacedFrame) -> None:
        total = total_of(frame)
        stress = 0.0 if pressure is None else pressure(frame.values)
        for plate, share in _shares(frame.plates[name]):
            frame.design.area_load(plate, pressure=stress, force=(share * total).tolist(), case=case)

    return step


def plate_mass(table: MassTable, name: str, context: FrameContext) -> BuildStep:
    table.refuse(("offset", "size"), f'is for a mass at a point: add a node on "{name}", and write at = its name')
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
    table.refuse(POINT_LOAD_KEYS, f'acts at a point: give its distance along "{member}", or moves')
    is_total = "per_length" not in table
    key = next(key for key in ("per_length", "mass", "force") if key in table)
    total_of = _read_force(table, context)
    at_start = context.expressions_at(table, "per_length")
    at_end = context.expressions_at(table, "per_length_end")
    between = context.expressions_at(table, "between")
    offset_of = read_offset(table, member, context)

    def step(frame: PlacedFrame) -> None:
        distances = frame.numbers(between)
        with at_key("between"):
            low, high = frame.stretch(member, distances)
        first = total_of(frame) / (high - low) if is_total else np.array(frame.numbers(at_start))
        slope = (np.array(frame.numbers(at_end)) - first) / (high - low) if at_end else np.zeros(3)
        offset = offset_of(frame)
        for piece in frame.pieces[member]:
            start = max(low, 0.0)
            end = min(high, piece.length)
            if end > start:
                force = (first + (start - low) * slope).tolist()
                end_force = (first + (end - low) * slope).tolist() if slope.any() else None
                with at_key(key):
                    frame.design.line_load(
                        piece, force, between=(start, end), offset=offset, end_force_per_mm=end_force, case=case
                    )
            # The next piece's distances are from its own start.
            low = low - piece.length
            high = high - piece.length

    return step


def point_mass(table: MassTable, name: str, point_of: PointOf, context: FrameContext) -> BuildStep:
    mass = context.expression_at(table, "mass")
    size = context.expressions_at(table, "size")

    def step(frame: PlacedFrame) -> None:
        kg = mass(frame.values)
        extent = frame.numbers(size) or ZERO
        if min(extent) < 0:
            raise InputError("size is the mass's extent along X, Y and Z, and cannot be negative.", key_path=("size",))
        point = point_of(frame)
        with at_key("mass"):
            frame.design.payload(name, kg=kg, at=point, size=extent)

    return step


def mass_name(table: MassTable, nodes: Collection[str], members: Collection[str]) -> str:
    """Its own, or else that of its node or its member."""
    if table.name is not None:
        return table.name
    return name_at(table, "at", nodes, "node") if "at" in table else name_at(table, "on", members, "member")


def spread_mass(table: MassTable, members: Collection[str], context: FrameContext) -> BuildStep:
    member = name_at(table, "on", members, "member")
    table.refuse(("face", "offset", "size"), f'is for a mass at a point: give its distance along "{member}", or moves')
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
