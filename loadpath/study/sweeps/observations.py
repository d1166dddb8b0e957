"""The few columns of a sweep that its statistics need, as arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loadpath.core.vectors import Array
from loadpath.study.sweeps.factors import Factor, count_of, is_number
from loadpath.study.sweeps.plan import TOLERANCE, Plan
from loadpath.study.sweeps.table import SweepColumn, key_of
from loadpath.study.variables import Choice

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Unsupported:
    """In place of a statistic that the rows cannot bear."""

    why: str


@dataclass(frozen=True)
class Observations:
    """`inputs` (rows, factors) holds numbers, and for a section or a name its place among the factor's options.

    `feasible` is 1 or 0. It and the `responses`, which are by heading, are NaN in a row that has no such result.
    """

    method: str
    resolution: float
    factors: Sequence[Factor]
    inputs: Array
    feasible: Array
    responses: Mapping[str, Array]

    @property
    def is_random(self) -> bool:
        return self.method in ("lhs", "sobol", TOLERANCE)

    @property
    def independent(self) -> Mask:
        """Saltelli's mixed rows are copies of their neighbours but for one factor, and would count as new evidence."""
        place = np.arange(len(self.inputs))
        block = len(self.factors) + 2
        return np.isin(place % block, (0, block - 1)) if self.method == "sobol" else place >= 0


def observe(plan: Plan, rows: Iterable[Mapping[str, Any]], responses: Sequence[SweepColumn]) -> Observations:
    factors = [_with_start(each) if plan.method == "oat" else each for each in plan.factors if count_of(each) > 1]
    places = [{} if is_number(each) else {name: i for i, name in enumerate(options_of(each))} for each in factors]
    inputs = [key_of("input", each.name) for each in factors]
    results = ["feasible", *(each.key for each in responses)]
    cells = np.empty((plan.experiment.count, len(inputs) + len(results)))
    for line, row in zip(cells, rows, strict=True):
        codes = [place.get(row[key], row[key]) for key, place in zip(inputs, places, strict=True)]
        line[:] = [*codes, *(row.get(key, math.nan) for key in results)]
    width = len(inputs)
    # Options that no row took are dropped, so that no axis names them.
    for place, factor in enumerate(factors):
        if isinstance(factor, Choice) and not is_number(factor):
            taken, cells[:, place] = np.unique(cells[:, place], return_inverse=True)
            factors[place] = replace(factor, options=tuple(factor.options[int(each)] for each in taken))
    by_heading = {column.heading: cells[:, width + 1 + place] for place, column in enumerate(responses)}
    return Observations(plan.method, plan.experiment.resolution, factors, cells[:, :width], cells[:, width], by_heading)


def options_of(factor: Factor) -> list[str]:
    return [str(option) for option in factor.options] if isinstance(factor, Choice) else []


def missing_from(values: Array) -> str:
    """The start of a sentence, or nothing if every row has a value."""
    count = int(np.isnan(values).sum())
    return f"{count} of the {len(values)} rows {'has' if count == 1 else 'have'} no such result" if count else ""


def is_constant(values: Array) -> bool:
    """But for round-off, in which a statistic would find patterns."""
    known = values[~np.isnan(values)]
    return len(known) == 0 or float(np.ptp(known)) <= 1e-9 * float(np.abs(known).max())


def some_of(count: int, most: int) -> NDArray[np.intp]:
    """At most `most` places, alike each time. They are random, as a stride could fall in step with a grid."""
    return np.arange(count) if count <= most else np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def _with_start(factor: Factor) -> Factor:
    if isinstance(factor, Choice) and factor.start not in factor.options:
        return Choice(factor.name, factor.kind, factor.start, (*factor.options, factor.start))
    return factor
