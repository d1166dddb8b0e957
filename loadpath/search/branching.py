"""A mixed-integer linear program that picks one column from each group.

A small one is solved by branch and bound on a dense dual simplex tableau. HiGHS takes many times as long on those
(benchmarks/subproblems.py), mostly on heuristics and cuts. It gets the rest, and any that the tableau fails.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp

from loadpath.core.compiled import compiled, helper
from loadpath.core.quiet import silenced
from loadpath.core.vectors import Array, Indices
from loadpath.search.rounding import solve_by_rounding

MAX_ENTRIES = 100_000  # of the tableau
MAX_WORK = 2e9  # entries times pivots
MAX_EXACT_GROUPS = 40  # a program with more, that is too large for the tableau, is rounded
MAX_DEPTH = 64  # of the branching
OPTIMALITY_GAP = 1e-6  # of a typical cost
TINY = 1e-9
SOLVED, INFEASIBLE, GIVEN_UP = range(3)


class ChoiceProgram(NamedTuple):
    """Minimise `cost @ x` such that x >= 0 and `rows @ x <= upper_bounds`.

    Group i is the columns from `starts[i]` to `starts[i + 1]`. They add up to one, and only one of them is used if
    `is_discrete[i]`. Columns beyond the last group must cost zero or more. `typical_cost` scales the optimality gap.
    """

    cost: Array
    rows: Array
    upper_bounds: Array
    starts: Indices
    is_discrete: NDArray[np.bool_]
    typical_cost: float


def solve_program(program: ChoiceProgram) -> Array | None:
    """The best x, or a good one if there are very many groups. None if there is none."""
    x = solve_by_tableau(program)
    if x is None and len(program.is_discrete) > MAX_EXACT_GROUPS and program.is_discrete.all():
        x = solve_by_rounding(program.cost, program.rows, program.upper_bounds, program.starts)
    return solve_by_highs(program) if x is None else x


def solve_by_highs(program: ChoiceProgram) -> Array | None:
    # A last column, fixed at one, makes the solver's relative gap a share of the typical cost.
    cost = np.append(program.cost, program.typical_cost)
    rows = np.pad(program.rows, ((0, 0), (0, 1)))
    columns = np.arange(len(cost))
    is_last = columns == len(cost) - 1
    in_group = (program.starts[:-1, None] <= columns) & (columns < program.starts[1:, None])
    with silenced():
        solution = milp(
            cost,
            constraints=[
                LinearConstraint(rows, ub=program.upper_bounds),
                LinearConstraint(in_group.astype(float), 1, 1),
            ],
            integrality=program.is_discrete @ in_group,
            bounds=Bounds(is_last, np.where(is_last | in_group.any(axis=0), 1, np.inf)),
            # No time limit, so that a seed gives the same search on any machine.
            options={"mip_rel_gap": 2e-4, "node_limit": 3000},
        )
    return None if solution.x is None else solution.x[:-1]


def solve_by_tableau(program: ChoiceProgram) -> Array | None:
    """The best x by a dense tableau. None if there is none, the program is too large or round-off has corrupted it."""
    cost, rows, upper_bounds, starts, is_discrete, typical_cost = program
    height, width = rows.shape
    groups = len(is_discrete)
    if (height + groups) * (width + height) > MAX_ENTRIES:
        return None
    # Rows: the groups, the constraints, the reduced costs. Columns: x, the constraints' slacks, the basic values.
    tableau = np.zeros((groups + height + 1, width + height + 1))
    group_of_column = np.arange(groups).repeat(np.diff(starts))
    tableau[group_of_column, np.arange(len(group_of_column))] = 1.0
    tableau[:groups, -1] = 1.0
    tableau[groups:-1] = np.hstack([rows, np.eye(height), upper_bounds[:, None]])
    tableau[-1, :width] = cost
    # The cheapest column of each group, with the slacks, is a dual feasible basis.
    cheapest = [start + int(cost[start:end].argmin()) for start, end in pairwise(starts)]
    tableau[groups:] -= tableau[groups:, cheapest] @ tableau[:groups]
    basis = np.array([*cheapest, *range(width, width + height)])

    is_solved, x = _branch_and_bound(tableau, basis, cost, starts, is_discrete, OPTIMALITY_GAP * typical_cost)
    meets_constraints = (rows @ x - upper_bounds <= 1e-7 * (1 + np.abs(rows) @ np.abs(x))).all()
    group_sums = np.add.reduceat(x[: starts[-1]], starts[:-1])
    fills_groups = (np.abs(group_sums - 1) < 1e-7).all()
    return x if is_solved and meets_constraints and fills_groups else None


@compiled
def _branch_and_bound(
    root: Array, root_basis: Indices, cost: Array, starts: Indices, is_discrete: NDArray[np.bool_], gap: float
) -> tuple[bool, Array]:
    """Depth first. A branch bars some of a group's columns, and each waiting branch has a tableau of its own."""
    height, width = root.shape
    tableaux = np.empty((MAX_DEPTH, height, width))
    bases = np.empty((MAX_DEPTH, height - 1), np.intp)
    barred = np.zeros((MAX_DEPTH, width), np.bool_)
    x = np.zeros(width)
    best = np.zeros(len(cost))
    _copy(root.ravel(), tableaux[0].ravel())
    for i in range(height - 1):
        bases[0, i] = root_basis[i]
    depth = 0
    cutoff = np.inf
    pivots_left = int(MAX_WORK / root.size)
    while depth >= 0:
        tableau = tableaux[depth]
        basis = bases[depth]
        barred_here = barred[depth]
        status, pivots_left = _dual_simplex(tableau, basis, barred_here, cutoff, pivots_left)
        if status == GIVEN_UP or depth + 1 == MAX_DEPTH:
            return False, best
        if status == INFEASIBLE:
            depth -= 1
            continue
        for j in range(width):
            x[j] = 0.0
        for i in range(height - 1):
            x[basis[i]] = max(tableau[i, -1], 0.0)
        group, leading, mean = _branching_group(x, cost, starts, is_discrete)
        if group < 0:
            _copy(x, best)
            cutoff = -tableau[-1, -1] - gap
            depth = depth - 1
            continue
        # Reduced-cost fixing: a column that alone would take the cost past the cutoff is barred.
        for i in range(len(is_discrete)):
            for j in range(starts[i], starts[i + 1] if is_discrete[i] else 0):
                barred_here[j] |= tableau[-1, j] - tableau[-1, -1] >= cutoff
        _copy(tableau.ravel(), tableaux[depth + 1].ravel())
        for i in range(height - 1):
            bases[depth + 1, i] = basis[i]
        for j in range(width):
            barred[depth + 1, j] = barred_here[j]
        # The group is split at its mean cost. The side with the column of greatest value is searched first.
        for j in range(starts[group], starts[group + 1]):
            is_on_that_side = j == leading if np.isnan(mean) else (cost[j] < mean) == (cost[leading] < mean)
            barred[depth if is_on_that_side else depth + 1, j] = True
        depth += 1
    return cutoff < np.inf, best


@helper
def _branching_group(x: Array, cost: Array, starts: Indices, is_discrete: NDArray[np.bool_]) -> tuple[int, int, float]:
    """The discrete group whose fractional solution spans the widest costs, or -1 if there is none.

    With it come its column of greatest value and its mean cost, which is NaN if it would not split the columns in use.
    """
    choice = (-1, 0, 0.0)
    widest = -1.0
    for i in range(len(is_discrete)):
        leading = starts[i]
        mean = 0.0
        below = 0.0
        above = 0.0
        for j in range(starts[i], starts[i + 1]):
            leading = j if x[j] > x[leading] else leading
            mean = mean + x[j] * cost[j]
        if not is_discrete[i] or x[leading] > 1 - 1e-7:
            continue
        for j in range(starts[i], starts[i + 1]):
            below = below + x[j] * max(mean - cost[j], 0.0)
            above = above + x[j] * max(cost[j] - mean, 0.0)
        if below > widest:
            choice = (i, leading, mean if min(below, above) > TINY else np.nan)
            widest = below
    return choice


@helper
def _dual_simplex(
    tableau: Array, basis: Indices, barred: NDArray[np.bool_], cutoff: float, pivots_left: int
) -> tuple[int, int]:
    """Barred columns are held at zero. A tableau that cannot get below `cutoff` counts as infeasible."""
    height, width = tableau.shape
    while -tableau[-1, -1] < cutoff:
        row = -1
        worst = TINY
        for i in range(height - 1):
            excess = abs(tableau[i, -1]) if barred[basis[i]] else -tableau[i, -1]
            if excess > worst:
                row = i
                worst = excess
        if row < 0:
            return SOLVED, pivots_left
        # Harris's ratio test: of the columns that nearly tie, the greatest pivot is the safest.
        sign = 1.0 if tableau[row, -1] > 0 else -1.0
        max_ratio = np.inf
        column = -1
        greatest = 0.0
        for j in range(width - 1):
            if sign * tableau[row, j] > TINY and not barred[j]:
                max_ratio = min(max_ratio, (max(tableau[-1, j], 0.0) + TINY) / (sign * tableau[row, j]))
        for j in range(width - 1):
            entry = sign * tableau[row, j]
            if entry > max(greatest, TINY) and not barred[j] and tableau[-1, j] <= max_ratio * entry:
                column = j
                greatest = entry
        if column < 0:
            break
        if pivots_left == 0:
            return GIVEN_UP, 0
        basis[row] = column
        pivots_left = pivots_left - 1
        _pivot(tableau, row, column)
    return INFEASIBLE, pivots_left


@helper
def _pivot(tableau: Array, row: int, column: int) -> None:
    pivot_row = tableau[row]
    pivot = tableau[row, column]
    for j in range(len(pivot_row)):
        pivot_row[j] /= pivot
    for i in range(len(tableau)):
        other_row = tableau[i]
        factor = tableau[i, column]
        if i != row and factor != 0:
            for j in range(len(pivot_row)):
                other_row[j] -= factor * pivot_row[j]


@helper
def _copy(source: Array, target: Array) -> None:
    for i in range(len(target)):
        target[i] = source[i]
