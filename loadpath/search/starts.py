"""Where to begin each further descent."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from loadpath.search.neighbours import distances
from loadpath.search.problem import LEADING_SIZES, Dimension, Interval, Options, Trial, with_value
from loadpath.search.quasi_newton import is_continuous
from loadpath.search.trial_cache import TrialCache

# Standard deviations of the logarithm of a size.
NEAR_SPREAD = 0.05
FAR_SPREAD = 0.5
PERTURBED_SHARE = 0.4  # of the variables, on average
RESTART_FACTORS = (7.0, 50.0)  # times its lower bound, for a size that has shrunk to that bound
RESTARTS_IN_A_ROW = 6
WIDENING = 1.2  # about one stock size


def further_starts(cache: TrialCache, random: np.random.Generator) -> Iterator[Trial]:
    """The best design with wider stock, while that gains. Then in turn: near the best, far from it, and anywhere.

    A restart from a lower bound follows each of those three, while there are any left.
    """
    if is_continuous(cache):
        yield from _continuous_starts(cache, random)
    widened_from = None
    while cache.best is not None and cache.best != widened_from:
        widened_from = cache.best
        if (wider := _with_wider_stock(cache, widened_from)) is not None:
            yield wider
    restarts = _restarts_from_lower_bounds(cache)
    while True:
        for spread in (NEAR_SPREAD, FAR_SPREAD, None):
            if spread is None or cache.best is None:
                yield random_design(cache.problem.dimensions, random)
            else:
                yield _perturbed(cache, cache.best, spread, random)
            yield from islice(restarts, 1)


def _continuous_starts(cache: TrialCache, random: np.random.Generator) -> Iterator[Trial]:
    """A start near the best would only lead back to it. Sizes that differ widely lead to other load paths."""
    restarts = _restarts_from_lower_bounds(cache)
    intervals = [dimension for dimension in cache.problem.dimensions if isinstance(dimension, Interval)]
    while len(intervals) == len(cache.problem.dimensions):
        yield from islice(restarts, RESTARTS_IN_A_ROW)
        yield tuple(_log_uniform(interval, random) for interval in intervals)


def _log_uniform(interval: Interval, random: np.random.Generator) -> float:
    ends = np.log(np.array([interval.low, interval.high]) - interval.origin)
    return interval.nearest(interval.origin + math.exp(random.uniform(*ends)))


def random_design(dimensions: Sequence[Dimension], random: np.random.Generator) -> Trial:
    return tuple(
        dimension.nearest(random.uniform(dimension.low, dimension.high))
        if isinstance(dimension, Interval)
        else dimension.values[random.integers(len(dimension.values))]
        for dimension in dimensions
    )


def _with_wider_stock(cache: TrialCache, trial: Trial) -> Trial | None:
    """The design with every section wider and thinner at once, or None if fewer than two can be.

    Members that meet must keep their widths alike, so no step of one variable leads there.
    """
    values = list(trial)
    for i, dimension in enumerate(cache.problem.dimensions):
        if isinstance(dimension, Options) and dimension.proportions is not None and dimension.logs is not None:
            sizes = dimension.logs[:, :LEADING_SIZES]
            shifts = sizes - sizes[dimension.places[trial[i]]]
            # The first size is the area, which is to stay, and the last is the width, which matters most.
            misses = np.abs(shifts - math.log(WIDENING))
            costs = np.abs(shifts[:, 0]) + misses[:, 1:].sum(axis=1) + 2 * misses[:, -1]
            values[i] = dimension.values[int(costs.argmin())]
    changed = sum(value != before for value, before in zip(values, trial, strict=True))
    return tuple(values) if changed > 1 else None


def _perturbed(cache: TrialCache, trial: Trial, spread: float, random: np.random.Generator) -> Trial:
    """The design with some of its variables changed at random."""
    values = list(trial)
    for i, dimension in enumerate(cache.problem.dimensions):
        if random.random() > max(PERTURBED_SHARE, 1 / len(values)):
            continue
        if isinstance(dimension, Interval):
            size = (float(values[i]) - dimension.origin) * math.exp(random.normal(0, spread))
            values[i] = dimension.nearest(dimension.origin + size)
        else:
            weights = np.exp(-distances(dimension, values[i]) / max(spread, FAR_SPREAD / 2))
            values[i] = dimension.values[random.choice(len(weights), p=weights / weights.sum())]
    return tuple(values)


def _restarts_from_lower_bounds(cache: TrialCache) -> Iterator[Trial]:
    """The best design with one size that is at its lower bound made much larger. Each gets each factor once.

    A member that has shrunk to almost nothing attracts no load, so no gradient shows what it could carry.
    """
    for factor in RESTART_FACTORS:
        for i, dimension in enumerate(cache.problem.dimensions):
            best = cache.best
            if best is None or not isinstance(dimension, Interval):
                continue
            if 0 < float(best[i]) < 1.01 * dimension.low and factor * dimension.low < dimension.high:
                yield with_value(best, i, dimension.nearest(factor * dimension.low))
