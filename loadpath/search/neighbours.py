"""Which values of a variable lie near a given one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from loadpath.core.vectors import Array
from loadpath.search.problem import LEADING, Dimension, Interval, Options, Value

MAX_SPANNING_SEARCH = 1000  # nearest options
DIFFERENCE = 1e-4  # relative step for the slope along a continuous variable


def moves(dimension: Dimension, centre: Value, values: Sequence[Value]) -> Array:
    """(values, k): the logarithm of each size over the centre's. Each name is a direction of its own."""
    if isinstance(dimension, Interval):
        return np.log((np.array(values, dtype=float) - dimension.origin) / (float(centre) - dimension.origin))[:, None]
    rows = [dimension.places[value] for value in values]
    here = dimension.places[centre]
    if dimension.logs is None:
        return np.eye(len(dimension.values))[rows] * (np.array(rows) != here)[:, None]
    return dimension.logs[rows] - dimension.logs[here]


@lru_cache(maxsize=1024)
def distances(dimension: Options, centre: Value) -> Array:
    return np.abs(_all_moves(dimension, centre)).max(axis=1)


def _all_moves(dimension: Options, centre: Value) -> Array:
    if dimension.logs is None:
        return moves(dimension, centre, dimension.values)
    return np.asarray(dimension.logs - dimension.logs[dimension.places[centre]])


@lru_cache(maxsize=1024)
def probe_values(dimension: Dimension, centre: Value, close: bool = False) -> tuple[int, Sequence[Value]]:
    """How many probes show the variable's effect, and values to try in turn. `close` adds its nearest sizes."""
    if close and dimension.count < math.inf:
        wanted, candidates = probe_values(dimension, centre)
        near = one_size_away(dimension, centre)
        values = dict.fromkeys([*candidates[:wanted], *(near if len(near) <= 2 else lighter(dimension, centre))])
        return len(values), list(values)
    if isinstance(dimension, Interval):
        here = float(centre)
        step = dimension.step or DIFFERENCE * (here - dimension.origin)
        nearby = (dimension.nearest(here + side * step) for side in (-1, 1))
        return 1, [value for value in nearby if value != here]
    order = np.argsort(distances(dimension, centre), kind="stable").tolist()
    order.remove(dimension.places[centre])
    if dimension.logs is None:
        return len(order), [dimension.values[i] for i in order]
    if dimension.logs.shape[1] == 1:
        return 1, [dimension.values[i] for i in order[:4]]
    shifts = _all_moves(dimension, centre)[:, :LEADING]
    spanning: list[int] = []
    # Sizes of one family may never span three directions, and a long list must not be walked for them.
    for i in order[:MAX_SPANNING_SEARCH]:
        if np.linalg.matrix_rank(shifts[[*spanning, i]], tol=0.03) > len(spanning):
            spanning.append(int(i))
        if len(spanning) == LEADING:
            break
    rest = [i for i in order[: 5 + LEADING] if i not in spanning][:5]
    return len(spanning) + 1, [dimension.values[i] for i in spanning + rest]


@lru_cache(maxsize=1024)
def one_size_away(dimension: Dimension, centre: Value) -> Sequence[Value]:
    """The next step either way; any other name; or the nearest option with less, and with more, of each size."""
    if isinstance(dimension, Interval):
        nearby = [dimension.nearest(float(centre) + side * (dimension.step or 0.0)) for side in (-1, 1)]
        return [value for value in nearby if value != centre]
    if dimension.logs is None:
        return [value for value in dimension.values if value != centre]
    shifts = _all_moves(dimension, centre)
    far = distances(dimension, centre)
    if dimension.proportions is not None:
        logs = np.log(dimension.proportions)
        shifts = np.hstack([shifts, logs - logs[dimension.places[centre]]])
    found = []
    for side in (-1, 1):
        for shift in (side * shifts).T:
            beyond = np.flatnonzero(shift > 1e-12)
            if len(beyond):
                found += [beyond[far[beyond].argmin()], beyond[np.lexsort((far[beyond], shift[beyond].round(9)))[0]]]
    return [dimension.values[i] for i in dict.fromkeys(found)]


def lighter(dimension: Dimension, centre: Value) -> Sequence[Value]:
    """Those one size away that are not known to be heavier."""
    values = one_size_away(dimension, centre)
    if isinstance(dimension, Interval) or (weights := dimension.relative_weights(centre)) is None:
        return values
    return [value for value in values if weights[dimension.places[value]] <= 1]
