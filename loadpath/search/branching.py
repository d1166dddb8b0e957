"""A program that picks one column from each group.

A small one is solved by branch and bound on a dense dual simplex table. HiGHS takes up to five hundred times as
long on those, mostly on heuristics and cuts before its first branch. It gets the rest, and any that the table fails.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp

from loadpath.core.compiled import compiled, helper
from loadpath.core.quiet import silenced
from loadpath.core.vectors import Array, Indices

MAX_ENTRIES = 100_000  # of the table
MAX_WORK = 2e9  # entries times pivots
DEEPEST = 64
GAP = 1e-6
TINY = 1e-9
SOLVED, INFEASIBLE, GIVEN_UP = range(3)


def cheapest(
    cost: Array, rows: Array, most: Array, starts: Indices, whole: NDArray[np.bool_], scale: float
) -> Array | None:
    """x >= 0 of least `cost` such that `rows @ x <= most`, or None if there is none. `scale` is a typical cost.

    Columns from `starts[i]` to `starts[i + 1]` add up to one, and only one is used if `whole[i]`.
    Those beyond the last group must cost zero or more.
    """
    found = by_table(cost, rows, most, starts, whole, scale)
    return by_highs(cost, rows, most, starts, whole, scale) if found is None else found


def by_highs(
    cost: Array, rows: Array, most: Array, starts: Indices, whole: NDArray[np.bool_], scale: float
) -> Array | None:
    # A last, constant column makes the solver's gap a share of the scale.
    columns = np.arange(len(cost) + 1)
    groups = (starts[:-1, None] <= columns) & (columns < starts[1:, None])
    limits = [LinearConstraint(np.pad(rows, ((0, 0), (0, 1))), ub=most), LinearConstraint(groups.astype(float), 1, 1)]
    is_last = columns == len(cost)
    bounds = Bounds(is_last, np.where(is_last | groups.any(axis=0), 1, np.inf))
    # No time limit, so that a seed gives the same search on any machine.
    options = {"mip_rel_gap": 2e-4, "node_limit": 3000}
    with silenced():
        found = milp(
            np.append(cost, scale), constraints=limits, integrality=whole @ groups, bounds=bounds, options=options
        )
    return None if found.x is None else found.x[:-1]


def by_table(
    cost: Array, rows: Array, most: Array, starts: Indices, whole: NDArray[np.bool_], scale: float
) -> Array | None:
    (height, width) = rows.shape
    groups = len(whole)
    if (height + groups) * (width + height) > MAX_ENTRIES:
        return None
    # Rows: the groups, the limits, the reduced costs. Columns: x, the limits' slacks, the basic values.
    table = np.zeros((groups + height + 1, width + height + 1))
    group_of = np.arange(groups).repeat(np.diff(starts))
    table[group_of, np.arange(len(group_of))] = table[:groups, -1] = 1.0
    table[groups:-1] = np.hstack([rows, np.eye(height), most[:, None]])
    table[-1, :width] = cost
    firsts = [start + int(cost[start:end].argmin()) for start, end in pairwise(starts)]
    table[groups:] -= table[groups:, firsts] @ table[:groups]
    basis = np.array([*firsts, *range(width, width + height)])
    is_found, x = _search(table, basis, cost, starts, whole, GAP * scale)
    sums = np.add.reduceat(x[: starts[-1]], starts[:-1])
    holds = (rows @ x - most <= 1e-7 * (1 + np.abs(rows) @ np.abs(x))).all() and (np.abs(sums - 1) < 1e-7).all()
    return x if is_found and holds else None


@compiled
def _search(
    first: Array, first_basis: Indices, cost: Array, starts: Indices, whole: NDArray[np.bool_], gap: float
) -> tuple[bool, Array]:
    """Depth first. A branch bars some of a group's columns, and each waiting branch has a table of its own."""
    height, width = first.shape
    tables = np.empty((DEEPEST, height, width))
    bases = np.empty((DEEPEST, height - 1), np.intp)
    barred = np.zeros((DEEPEST, width), np.bool_)
    x = np.zeros(width)
    best = np.zeros(len(cost))
    _copy(first.ravel(), tables[0].ravel())
    for i in range(height - 1):
        bases[0, i] = first_basis[i]
    depth = 0
    cutoff = np.inf
    pivots = int(MAX_WORK / first.size)
    while depth >= 0:
        table = tables[depth]
        basis = bases[depth]
        bars = barred[depth]
        status, pivots = _dual_simplex(table, basis, bars, cutoff, pivots)
        if status == GIVEN_UP or depth + 1 == DEEPEST:
            return False, best
        if status == INFEASIBLE:
            depth -= 1
            continue
        for j in range(width):
            x[j] = 0.0
        for i in range(height - 1):
            x[basis[i]] = max(table[i, -1], 0.0)
        group, most_used, mean = _most_divided(x, cost, starts, whole)
        if group < 0:
            _copy(x, best)
            cutoff = -table[-1, -1] - gap
            depth = depth - 1
            continue
        for i in range(len(whole)):
            for j in range(starts[i], starts[i + 1] if whole[i] else 0):
                bars[j] |= table[-1, j] - table[-1, -1] >= cutoff
        _copy(table.ravel(), tables[depth + 1].ravel())
        for i in range(height - 1):
            bases[depth + 1, i] = basis[i]
        for j in range(width):
            barred[depth + 1, j] = bars[j]
        # The group is parted at its mean cost. The side that is used most goes first.
        for j in range(starts[group], starts[group + 1]):
            is_alike = (cost[j] < mean) == (cost[most_used] < mean) if mean == mean else j == most_used
            barred[depth if is_alike else depth + 1, j] = True
        depth += 1
    return cutoff < np.inf, best


@helper
def _most_divided(x: Array, cost: Array, starts: Indices, whole: NDArray[np.bool_]) -> tuple[int, int, float]:
    """The group whose blend has the widest costs, or -1; its most used column; and its mean cost, if that parts it."""
    found = (-1, 0, 0.0)
    widest = -1.0
    for i in range(len(whole)):
        most_used = starts[i]
        mean = 0.0
        below = 0.0
        above = 0.0
        for j in range(starts[i], starts[i + 1]):
            most_used = j if x[j] > x[most_used] else most_used
            mean = mean + x[j] * cost[j]
        if not whole[i] or x[most_used] > 1 - 1e-7:
            continue
        for j in range(starts[i], starts[i + 1]):
            below = below + x[j] * max(mean - cost[j], 0.0)
            above = above + x[j] * max(cost[j] - mean, 0.0)
        if below > widest:
            found = (i, most_used, mean if min(below, above) > TINY else np.nan)
            widest = below
    return found


@helper
def _dual_simplex(
    table: Array, basis: Indices, barred: NDArray[np.bool_], cutoff: float, pivots: int
) -> tuple[int, int]:
    """Barred columns are held at zero. A table that cannot get below `cutoff` counts as infeasible."""
    height, width = table.shape
    while -table[-1, -1] < cutoff:
        row = -1
        worst = TINY
        for i in range(height - 1):
            excess = abs(table[i, -1]) if barred[basis[i]] else -table[i, -1]
            if excess > worst:
                row = i
                worst = excess
        if row < 0:
            return SOLVED, pivots
        # Harris's test: of the columns that nearly tie, the greatest pivot is the safest.
        sign = 1.0 if table[row, -1] > 0 else -1.0
        reach = np.inf
        column = -1
        greatest = 0.0
        for j in range(width - 1):
            if sign * table[row, j] > TINY and not barred[j]:
                reach = min(reach, (max(table[-1, j], 0.0) + TINY) / (sign * table[row, j]))
        for j in range(width - 1):
            entry = sign * table[row, j]
            if entry > max(greatest, TINY) and not barred[j] and table[-1, j] <= reach * entry:
                column = j
                greatest = entry
        if column < 0:
            break
        if pivots == 0:
            return GIVEN_UP, 0
        basis[row] = column
        pivots = pivots - 1
        _pivot(table, row, column)
    return INFEASIBLE, pivots


@helper
def _pivot(table: Array, row: int, column: int) -> None:
    leading = table[row]
    pivot = table[row, column]
    for j in range(len(leading)):
        leading[j] /= pivot
    for i in range(len(table)):
        other = table[i]
        factor = table[i, column]
        if i != row and factor != 0:
            for j in range(len(leading)):
                other[j] -= factor * leading[j]


@helper
def _copy(source: Array, target: Array) -> None:
    for i in range(len(target)):
        target[i] = source[i]
