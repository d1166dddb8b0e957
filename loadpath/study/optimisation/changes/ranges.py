"""The least that one variable's range must be widened for some design to pass."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from loadpath.core.errors import LoadpathError
from loadpath.core.unit_systems import UnitSystem, rounded
from loadpath.search.problem import ActiveSet, Dimension, Goal, Interval, Options, Outcome, Value
from loadpath.study.data.bare_units import reading_in
from loadpath.study.data.study_tables import StockSizesTable
from loadpath.study.optimisation.changes.setting import NEEDED, FailedSearch, rounded_away
from loadpath.study.optimisation.result import LeastChange
from loadpath.study.own_objective import CAPS
from loadpath.study.problem import dimension_of
from loadpath.study.study import Study
from loadpath.study.variables import Choice, read_variable, stock_dimension

MAX_RANGES = 4
NEAREST = 5  # designs, any of which may show that an end of a range is in the way
REACH = 4.0  # the most by which an end is multiplied or divided
FIRST_STEP = 0.2  # beyond the end, as a share of it, where a continuous variable starts


class Widening(NamedTuple):
    """One `end` of a range, the values `beyond` it, and the `size_of` each: its width, say, or the number itself."""

    key: str
    end: float
    unit: str
    beyond: Dimension
    size_of: Callable[[Value], float]

    def needed_for(self, value: Value) -> float:
        return 1 + abs(self.size_of(value) - self.end) / (abs(self.end) or 1.0)


def ranges_in_the_way(failed: FailedSearch) -> list[Widening]:
    """The ends that the nearest designs are at. A list of choices has no range."""
    widenings: dict[tuple[str, float], Widening] = {}
    for design in failed.tried[:NEAREST]:
        for dimension in failed.problem.dimensions:
            value = design.values[dimension.name]
            for widening in _widenings_at(failed.study, dimension, value):
                widenings.setdefault((widening.key, widening.end), widening)
    return list(widenings.values())[:MAX_RANGES]


def least_widening(failed: FailedSearch, widening: Widening, trials: int) -> LeastChange | None:
    problem = failed.problem
    beyond = widening.beyond

    def measure(values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
        outcome = problem.measure(values, active_set)
        if outcome.error is not None:
            return outcome
        needed = widening.needed_for(values[beyond.name])
        return replace(outcome, objective=needed, lots_price=0.0, measures={**outcome.measures, NEEDED: needed})

    if isinstance(beyond, Options):
        first = min(beyond.values, key=widening.needed_for)
    else:
        stride = 0.0 if beyond.step else FIRST_STEP * abs(widening.end)
        first = beyond.nearest(widening.end + (stride if beyond.low >= widening.end else -stride))
    least = widening.needed_for(first) if beyond.count < math.inf else None
    variant = replace(
        problem,
        dimensions=[beyond if dimension.name == beyond.name else dimension for dimension in problem.dimensions],
        measure=measure,
        start={**failed.tried[0].values, beyond.name: first},
        estimate=None,
        goal=Goal(lambda outcome: outcome.objective, best_possible=least, caps=CAPS),
    )
    for values in failed.least_needy(variant, (), trials):
        new = widening.size_of(values[beyond.name])
        if beyond.count == math.inf:
            new = rounded_away(new, widening.end, widening.unit, failed.study.units)
        # The design at the rounded end is the one to quote, unless another limit lies in between.
        at_the_end = [] if beyond.count < math.inf else [{**values, beyond.name: new}]
        for design in (*at_the_end, values):
            with suppress(LoadpathError):
                evaluation = failed.evaluate(design)
                if evaluation.feasible and new != widening.end:
                    found = evaluation.parameters, evaluation.mass_kg
                    return LeastChange("range", widening.key, widening.end, new, widening.unit, *found)
    return None


def _widenings_at(study: Study, dimension: Dimension, value: Value) -> Iterator[Widening]:
    table = study.data.variables.get(dimension.name)
    if isinstance(dimension, Interval):
        unit = UnitSystem.MM.unit_of(study.variables[dimension.name].kind).name
        for end, last, side in (
            (dimension.low, dimension.low, -1),
            (dimension.high, dimension.nearest(dimension.high), 1),
        ):
            if math.isclose(float(value), last, rel_tol=1e-6) and (beyond := _beyond(dimension, last, side)):
                yield Widening(f"variables.{dimension.name}", end, unit, beyond, float)
    elif isinstance(table, StockSizesTable):
        for key in table.quantity_keys():
            yield from _stock_widenings(study, dimension, table, key, value)


def _beyond(dimension: Interval, last: float, side: int) -> Interval | None:
    """An end at zero stays, since a size or a load beyond it means something else."""
    reach = abs(last) * (REACH - 1 if side * last > 0 else 1 - 1 / REACH)
    step = dimension.step
    if step:
        reach = step * math.floor(reach / step + 1e-9)
    if not reach:
        return None
    low, high = sorted(rounded(last + side * distance) for distance in (step or 0.0, reach))
    return Interval(dimension.name, low, high, step)


def _stock_widenings(
    study: Study, dimension: Options, table: StockSizesTable, key: str, value: Value
) -> Iterator[Widening]:
    def size_of(option: Value) -> float:
        return stock_dimension(study.catalogue.profile(option), key) if isinstance(option, str) else option

    sizes = [size_of(option) for option in dimension.values]
    for index, (last, factor) in enumerate(((min(sizes), 1 / REACH), (max(sizes), REACH))):
        if size_of(value) != last:
            continue
        with reading_in(study.units):
            end = table.numbers_at(key)[index]
            wider = read_variable(dimension.name, table.changed((key, index), f"{factor * end} mm"), study.catalogue)
        assert isinstance(wider, Choice)
        options = tuple(option for option in wider.sizes if option not in dimension.places)
        if beyond := dimension_of(replace(wider, options=options), study):
            yield Widening(f"variables.{dimension.name}.{key}", end, "mm", beyond, size_of)
