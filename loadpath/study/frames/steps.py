"""What is added to a frame once its parts are in place."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from loadpath.core.errors import error_context
from loadpath.design.records import WEIGHT
from loadpath.study.data import StudyData
from loadpath.study.data.places import StudyPlace, entries
from loadpath.study.frames import limits, loads
from loadpath.study.frames.context import FrameContext
from loadpath.study.frames.layout import BuildStep
from loadpath.study.frames.member_places import is_on_a_point, read_point
from loadpath.study.names import tidy_name


def read_steps(
    data: StudyData, members: Collection[str], plates: Collection[str], context: FrameContext
) -> Iterator[tuple[StudyPlace, BuildStep]]:
    """The loads, masses, combinations and limits, in the order in which they are added to a design."""
    nodes = data.nodes
    load_cases = [WEIGHT]
    for place, load in entries(data.loads, "loads"):
        with place.context():
            case = loads.case_of(load, load_cases)
            if "on" in load and (plate := loads.plate_under(load, members, plates)):
                step = loads.plate_load(load, case, plate, context)
            elif is_on_a_point(load):
                point_of = read_point(load, nodes, members, context, loads.label_of(load, case))
                step = loads.point_load(load, case, point_of, context)
            else:
                step = loads.line_load(load, case, members, context)
        if case not in load_cases:
            load_cases.append(case)
        yield place, step

    for place, mass in entries(data.masses, "masses"):
        with place.context():
            if "on" in mass and (plate := loads.plate_under(mass, members, plates)):
                step = loads.plate_mass(mass, plate, context)
            elif is_on_a_point(mass):
                name = loads.mass_name(mass, nodes, members)
                point_of = read_point(mass, nodes, members, context, mass.name or "mass")
                step = loads.point_mass(mass, name, point_of, context)
            else:
                step = loads.spread_mass(mass, members, context)
        yield place, step

    all_cases = dict.fromkeys(load_cases)
    for key, factors in data.combinations.items():
        with error_context("combinations", ("combinations", key)):
            name = tidy_name(key)
        place = StudyPlace(f'combinations "{name}"', ("combinations", key))
        with place.context():
            step = loads.combination(name, factors, load_cases, context)
        all_cases[name] = None
        yield place, step
    if data.combinations:
        yield StudyPlace("", ("combinations",)), loads.require_distinct_cases
    yield StudyPlace("", ("loads",)), loads.isolate_limited_loads

    for place, limit in entries(data.limits.deflection, "limits", "deflection"):
        with place.context():
            cases = limits.named_cases(limit, all_cases)
            if is_on_a_point(limit):
                step = limits.point_deflection(limit, cases, nodes, members, context)
            elif "plate" in limit:
                step = limits.plate_deflection(limit, cases, plates, context)
            else:
                step = limits.member_bending(limit, cases, members, context)
        yield place, step

    if (tipping := data.limits.tipping) is not None:
        place = StudyPlace("limits.tipping", ("limits", "tipping"))
        with place.context():
            step = limits.tipping(tipping, limits.named_cases(tipping, all_cases), nodes, context)
        yield place, step
