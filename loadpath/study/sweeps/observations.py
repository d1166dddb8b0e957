"""The few columns of a sweep that its statistics need, as arrays."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from loadpath.core.shown_units import shown_unit
from loadpath.core.vectors import Array
from loadpath.study.sweeps.factors import Factor, count_of, is_number
from loadpath.study.sweeps.plan import TOLERANCE_METHOD, Plan
from loadpath.study.sweeps.table import ResultRow, SweepColumn, key_of
from loadpath.study.variables import Choice

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Unsupported:
    """Stands in place of a statistic that the rows cannot support, and says why."""

    why: str


@dataclass(frozen=True)
class Observations:
    """A sweep's rows as arrays.

    Attributes:
        method: The design of experiments.
        resolution: That of a two-level design: infinite if it is full, and 0 for any other method.
        factors: Those that take more than one value.
        inputs: (rows, factors): the codes of the values. A number is its own code, and a section or a name is coded
            as its index among the factor's options.
        feasible: 1 or 0 for each row, or NaN if it has no results.
        responses: By heading. They are NaN in a row that has no such result.
    """

    method: str
    resolution: float
    factors: Sequence[Factor]
    inputs: Array
    feasible: Array
    responses: Mapping[str, Array]

    @property
    def is_random(self) -> bool:
        return self.method in ("lhs", "sobol", TOLERANCE_METHOD)

    @property
    def is_fractional(self) -> bool:
        return 0 < self.resolution < math.inf

    @property
    def independent(self) -> Mask:
        """The rows that count as evidence. Saltelli's mixed rows are copies of their neighbours but for one factor."""
        if self.method != "sobol":
            return np.ones(len(self.inputs), dtype=bool)
        block = len(self.factors) + 2
        return np.isin(np.arange(len(self.inputs)) % block, (0, block - 1))


def observe(plan: Plan, rows: Iterable[ResultRow], responses: Sequence[SweepColumn]) -> Observations:
    factors = [factor for factor in plan.factors if count_of(factor) > 1]
    if plan.method == "oat":
        factors = [_with_start_listed(factor) for factor in factors]
    codes_by_key = {key_of("input", factor.name): _codes_of(factor) for factor in factors}
    result_keys = ["feasible", *(column.key for column in responses)]
    inputs = np.empty((plan.experiment.count, len(factors)))
    results = np.empty((plan.experiment.count, len(result_keys)))
    for row_inputs, row_results, row in zip(inputs, results, rows, strict=True):
        row_inputs[:] = [codes.get(row[key], row[key]) for key, codes in codes_by_key.items()]
        row_results[:] = [row.get(key, math.nan) for key in result_keys]
    # Options that no row took are dropped, so that no axis names them.
    for i, factor in enumerate(factors):
        if isinstance(factor, Choice) and not is_number(factor):
            taken, inputs[:, i] = np.unique(inputs[:, i], return_inverse=True)
            factors[i] = replace(factor, options=tuple(factor.options[int(code)] for code in taken))
    feasible, *response_values = results.T
    by_heading = {column.heading: values for column, values in zip(responses, response_values, strict=True)}
    return Observations(plan.method, plan.experiment.resolution, factors, inputs, feasible, by_heading)


def in_shown_units(observations: Observations, responses: Sequence[SweepColumn]) -> Observations:
    """With the responses, and their headings, in the units that a report shows."""
    converted = {}
    for column in responses:
        unit = shown_unit(column.unit)
        heading = re.sub(rf"(?<=[_\[]){re.escape(column.unit)}(?=]?$)", unit.name, column.heading)
        size = 1.0 if heading == column.heading else unit.size
        converted[heading] = observations.responses[column.heading] / size
    return replace(observations, responses=converted)


def options_of(factor: Factor) -> list[str]:
    return [str(option) for option in factor.options] if isinstance(factor, Choice) else []


def missing_from(values: Array) -> str:
    """The start of a sentence, or nothing if every row has a value."""
    count = int(np.isnan(values).sum())
    if not count:
        return ""
    return f"{count} of the {len(values)} rows {'has' if count == 1 else 'have'} no such result"


def is_constant(values: Array) -> bool:
    """Whether the values are equal but for round-off, in which a statistic would find patterns."""
    known = values[~np.isnan(values)]
    return len(known) == 0 or float(np.ptp(known)) <= 1e-9 * float(np.abs(known).max())


def subsample(count: int, most: int) -> NDArray[np.intp]:
    """At most `most` indices, the same each time. They are random, as a stride could fall in step with a grid."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def evenly_spaced(count: int, most: int) -> NDArray[np.intp]:
    """At most `most` indices, from the first to the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(np.intp))


def _codes_of(factor: Factor) -> dict[str, int]:
    return {} if is_number(factor) else {name: code for code, name in enumerate(options_of(factor))}


def _with_start_listed(factor: Factor) -> Factor:
    if isinstance(factor, Choice) and factor.start not in factor.options:
        return replace(factor, options=(*factor.options, factor.start))
    return factor
