"""A good answer to a program of choices that is too large to solve: its linear relaxation, rounded and then improved.

With a hundred stock variables, branch and bound takes far longer than the analyses that it is to save.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from loadpath.core.quiet import silenced
from loadpath.core.vectors import Array, Indices

NEGLIGIBLE = 1e-3  # of a row's greatest entry: the relaxation leaves out smaller ones, which makes it sparse
HARD_ROW_PENALTY = 1e9  # on the excess over a row that allows none
MAX_SWEEPS = 50
TINY = 1e-9


def solve_by_rounding(cost: Array, rows: Array, upper_bounds: Array, starts: Indices) -> Array | None:
    """An x for a `ChoiceProgram` whose groups are all discrete, and whose further columns each relieve one row.

    None if it finds none that meets every row.
    """
    chosen = slice(starts[-1])
    relief = np.minimum(rows[:, starts[-1] :], 0.0)
    relieved, columns = relief.nonzero()
    penalties = np.full(len(rows), HARD_ROW_PENALTY)
    penalties[relieved] = cost[starts[-1] + columns] / -relief[relieved, columns]
    weights = _relaxed(cost, rows, upper_bounds, starts)
    if weights is None:
        return None

    # Each group in turn takes its best column, with the others as they stand. So the first sweep rounds.
    groups = [slice(*ends) for ends in pairwise(starts)]
    effects = np.ascontiguousarray(rows[:, chosen].T)
    excess = weights[chosen] @ effects - upper_bounds
    for _ in range(MAX_SWEEPS):
        before = weights.copy()
        for group in groups:
            excesses = excess - weights[group] @ effects[group] + effects[group]
            best = int((cost[group] + np.maximum(excesses, 0.0) @ penalties).argmin())
            weights[group] = np.arange(len(excesses)) == best
            excess = excesses[best]
        if (weights == before).all():
            break
    weights[starts[-1] + columns] = np.maximum(excess[relieved], 0.0) / -relief[relieved, columns]
    return weights if (rows @ weights <= upper_bounds + TINY).all() else None


def _relaxed(cost: Array, rows: Array, upper_bounds: Array, starts: Indices) -> Array | None:
    sizes = np.abs(rows)
    is_kept = sizes >= NEGLIGIBLE * np.minimum(sizes[:, : starts[-1]].max(axis=1, keepdims=True), 1.0)
    in_groups = sparse.csr_array((np.ones(starts[-1]), np.arange(starts[-1]), starts), (len(starts) - 1, len(cost)))
    with silenced():
        solution = linprog(cost, sparse.csr_array(rows * is_kept), upper_bounds, in_groups, np.ones(len(starts) - 1))
    return None if solution.x is None else np.asarray(solution.x)
