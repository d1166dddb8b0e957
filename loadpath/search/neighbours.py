"""Which values of a variable lie near a given one. Distance is the logarithm of the ratio of two sizes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from loadpath.core.vectors import Array
from loadpath.search.problem import LEADING_SIZES, Dimension, Interval, Options, Value

FINITE_DIFFERENCE = 1e-4  # the relative step for the slope along a continuous variable
MAX_SPANNING_SEARCH = 1000  # of the nearest options, in which to look for independent changes of size


class ProbePlan(NamedTuple):
    """`needed` probes show a variable's effect. The `candidates` are tried in turn until so many can be built."""

    needed: int
    candidates: Sequence[Value]

    @property
    def first_choices(self) -> Sequence[Value]:
        return self.candidates[: self.needed]


def log_ratios(dimension: Dimension, centre: Value, values: Sequence[Value]) -> Array:
    """(values, sizes): the logarithm of each size over the centre's. A name without sizes is a direction of its own."""
    if isinstance(dimension, Interval):
        sizes = np.array(values, dtype=float) - dimension.origin
        return np.log(sizes / (float(centre) - dimension.origin))[:, None]
    rows = [dimension.places[value] for value in values]
    centre_row = dimension.places[centre]
    if dimension.logs is None:
        is_other = np.array(rows) != centre_row
        return np.asarray(np.eye(len(dimension.values))[rows] * is_other[:, None])
    return dimension.logs[rows] - dimension.logs[centre_row]


@lru_cache(maxsize=1024)
def distances(dimension: Options, centre: Value) -> Array:
    """For each option, the greatest change of any of its sizes from the centre's."""
    return np.abs(_all_log_ratios(dimension, centre)).max(axis=1)


def _all_log_ratios(dimension: Options, centre: Value) -> Array:
    if dimension.logs is None:
        return log_ratios(dimension, centre, dimension.values)
    return np.asarray(dimension.logs - dimension.logs[dimension.places[centre]])


@lru_cache(maxsize=1024)
def probe_plan(
    dimension: Dimension, centre: Value, with_neighbours: bool = False, both_ways: bool = False
) -> ProbePlan:
    """The values at which to measure a variable's effect. `with_neighbours` adds a discrete one's nearest sizes.

    Of many, those are only the lighter, unless it is asked to look `both_ways`.
    """
    if with_neighbours and dimension.count < math.inf:
        neighbours = one_size_away(dimension, centre)
        if len(neighbours) > 2 and not both_ways:
            neighbours = lighter_neighbours(dimension, centre)
        values = list(dict.fromkeys([*probe_plan(dimension, centre).first_choices, *neighbours]))
        return ProbePlan(len(values), values)
    if isinstance(dimension, Interval):
        step = dimension.step or FINITE_DIFFERENCE * (float(centre) - dimension.origin)
        return ProbePlan(1, _either_side(dimension, centre, step))
    by_distance = np.argsort(distances(dimension, centre), kind="stable").tolist()
    by_distance.remove(dimension.places[centre])
    if dimension.logs is None:
        return ProbePlan(len(by_distance), [dimension.values[row] for row in by_distance])
    if dimension.logs.shape[1] == 1:
        return ProbePlan(1, [dimension.values[row] for row in by_distance[:4]])
    spanning = _spanning_options(_all_log_ratios(dimension, centre)[:, :LEADING_SIZES], by_distance)
    spares = [row for row in by_distance[: 5 + LEADING_SIZES] if row not in spanning][:5]
    return ProbePlan(len(spanning) + 1, [dimension.values[row] for row in spanning + spares])


def _spanning_options(shifts: Array, by_distance: list[int]) -> list[int]:
    """The nearest options whose changes of size are linearly independent."""
    spanning: list[int] = []
    # Sizes of one family may never span three directions, and a long list must not be walked for them.
    for row in by_distance[:MAX_SPANNING_SEARCH]:
        if np.linalg.matrix_rank(shifts[[*spanning, row]], tol=0.03) > len(spanning):
            spanning.append(row)
        if len(spanning) == LEADING_SIZES:
            break
    return spanning


def _either_side(dimension: Interval, centre: Value, step: float) -> list[Value]:
    nearby = [dimension.nearest(float(centre) + side * step) for side in (-1, 1)]
    return [value for value in nearby if value != centre]


@lru_cache(maxsize=1024)
def one_size_away(dimension: Dimension, centre: Value) -> Sequence[Value]:
    """The next step down and up; any other name; or the nearest options with less, and with more, of each size."""
    if isinstance(dimension, Interval):
        return _either_side(dimension, centre, dimension.step or 0.0)
    if dimension.logs is None:
        return [value for value in dimension.values if value != centre]
    shifts = _all_log_ratios(dimension, centre)
    distance = distances(dimension, centre)
    if dimension.proportions is not None:
        logs = np.log(dimension.proportions)
        shifts = np.hstack([shifts, logs - logs[dimension.places[centre]]])
    rows = []
    for side in (-1, 1):
        for shift in (side * shifts).T:
            beyond = np.flatnonzero(shift > 1e-12)
            if len(beyond):
                nearest_in_all_sizes = distance[beyond].argmin()
                nearest_in_this_size = np.lexsort((distance[beyond], shift[beyond].round(9)))[0]
                rows += [beyond[nearest_in_all_sizes], beyond[nearest_in_this_size]]
    return [dimension.values[row] for row in dict.fromkeys(rows)]


def lighter_neighbours(dimension: Dimension, centre: Value) -> Sequence[Value]:
    """The values one size away that are not known to be heavier."""
    values = one_size_away(dimension, centre)
    if isinstance(dimension, Interval):
        return values
    weights = dimension.relative_weights(centre)
    if weights is None:
        return values
    return [value for value in values if weights[dimension.places[value]] <= 1]
