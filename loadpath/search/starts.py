"""Where to begin each further descent."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from loadpath.search.neighbours import distances
from loadpath.search.problem import Interval, Trial
from loadpath.search.trial_cache import TrialCache

# standard deviations of the logarithm of a size
FAR = 0.5
NEAR = 0.05
REVIVED = 7.0  # times its size


def further_starts(ledger: TrialCache, random: np.random.Generator) -> Iterator[Trial]:
    """In turn: near the best so far, far from it, and anywhere. A revival follows each, while there are any."""
    revived: set[int] = set()
    while True:
        for spread in (NEAR, FAR, None):
            yield ledger.ask() if spread is None or ledger.best is None else _jump(ledger, spread, random)
            yield from _restart_from_lower_bound(ledger, revived)


def _jump(ledger: TrialCache, spread: float, random: np.random.Generator) -> Trial:
    assert ledger.best is not None
    values = list(ledger.best)
    for i, dimension in enumerate(ledger.problem.dimensions):
        if random.random() > max(0.4, 1 / len(values)):
            continue
        if isinstance(dimension, Interval):
            size = (float(values[i]) - dimension.origin) * math.exp(random.normal(0, spread))
            values[i] = dimension.nearest(dimension.origin + size)
        else:
            chances = np.exp(-distances(dimension, values[i]) / max(spread, FAR / 2))
            values[i] = dimension.values[random.choice(len(chances), p=chances / chances.sum())]
    return tuple(values)


def _restart_from_lower_bound(ledger: TrialCache, revived: set[int]) -> Iterator[Trial]:
    """A member that has dwindled attracts no load, and so no slope shows its use. Each is tried much larger, once."""
    best = ledger.best or ()
    for i, (dimension, value) in enumerate(zip(ledger.problem.dimensions, best, strict=False)):
        if i not in revived and isinstance(dimension, Interval) and 0 < float(value) < 1.01 * dimension.low:
            revived.add(i)
            if REVIVED * dimension.low < dimension.high:
                yield (*best[:i], dimension.nearest(REVIVED * dimension.low), *best[i + 1 :])
                return
