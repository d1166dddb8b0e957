"""Searching a small space that has optional items by ruling designs out.

A design that passes rules out all that are heavier. One that fails rules out all that are nowhere larger, since they
would fail too. That is not always so: a lighter member may raise a frequency, and a brace that is left out cannot
buckle. So a failure counts only by what it exceeds the relief that the smaller sizes have been seen to bring.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from loadpath.core.check import PASSES
from loadpath.core.vectors import Array
from loadpath.search.layouts import ItemSet, LayoutSearch
from loadpath.search.method import every_value, starts_of
from loadpath.search.problem import ConstraintKey, Dimension, Options, Outcome, Problem
from loadpath.search.trial_cache import BudgetSpent

MAX_DESIGNS = 3000
LEFT_OUT = -1  # in place of an option's index
ERRORS_TO_CLOSE = 2  # a layout that gives one error so often, and nothing else, is taken for a mechanism
MIN_MASS_DOUBT = 0.002  # the share by which a predicted objective may be wrong, at the least
DOUBTING_SHARE = 0.2  # of all the designs: once so many are measured, none that is taken to fail is tried
MIN_CHANCE = 0.1
MIN_SPREAD = 0.15  # of a predicted logarithm of the highest utilisation

Mask = NDArray[np.bool_]


def design_count(problem: Problem, optional: Sequence[str]) -> float:
    """With every layout. `problem` is that of the layout which has all the items."""
    return math.prod(dimension.count + (dimension.name in optional) for dimension in problem.dimensions)


def suits_elimination(problem: Problem, optional: Sequence[str]) -> bool:
    """Whether the space is small, and its objective a weight."""
    return problem.lots is None and problem.goal is None and design_count(problem, optional) <= MAX_DESIGNS


def _sizes_of(dimension: Dimension) -> Array:
    """For each value, and last for an item that is left out, whose index so is LEFT_OUT.

    Only sections are larger or smaller. Each value of any other variable has a column to itself.
    """
    sizes = dimension.sizes if isinstance(dimension, Options) else None
    sizes = np.eye(int(dimension.count)) if sizes is None else sizes
    return np.vstack([sizes, np.zeros_like(sizes[0])])


def _is_section(dimension: Dimension) -> bool:
    return isinstance(dimension, Options) and dimension.sizes is not None


class Elimination:
    """Each of the `optional` items is the name of a variable. Designs are rows of `_grid`, of indices of values."""

    def __init__(self, search: LayoutSearch, optional: Sequence[str]) -> None:
        self._search = search
        self._optional = optional
        problem = search.problem(frozenset(optional))
        self._dimensions = problem.dimensions
        self._values = [every_value(dimension) for dimension in self._dimensions]
        levels = [range(-(dimension.name in optional), int(dimension.count)) for dimension in self._dimensions]
        self._grid = np.array(list(itertools.product(*levels)))
        self._rows = {tuple(design): row for row, design in enumerate(self._grid.tolist())}
        self._start = [
            values.index(value) for values, value in zip(self._values, starts_of(problem, ())[0], strict=True)
        ]
        self._sizes = [_sizes_of(dimension) for dimension in self._dimensions]
        is_left_out = self._grid == LEFT_OUT
        mass_terms = [np.ones(len(self._grid))]
        strength_terms = [np.ones(len(self._grid)), is_left_out]
        for dimension, (sizes, column) in zip(self._dimensions, self._by_variable(), strict=True):
            areas = sizes[column, 0] / sizes[:, 0].max()
            mass_terms.append(areas if _is_section(dimension) else sizes[column])
            strength_terms.append(np.log(areas + (areas == 0)) if _is_section(dimension) else sizes[column])
        self._mass_terms = np.column_stack(mass_terms)
        self._strength_terms = np.column_stack(strength_terms)
        self._is_no_larger = np.ones((len(self._grid),) * 2, dtype=bool)  # [a, b]: b is nowhere larger than a
        for sizes, column in self._by_variable():
            by_value = np.asarray((sizes[None] <= sizes[:, None] * (1 + 1e-9)).all(axis=2))
            self._is_no_larger &= by_value[np.ix_(column, column)]
        self._layouts = np.unique(is_left_out, axis=0, return_inverse=True)[1].ravel()
        self._outcomes: dict[int, Outcome] = {}

    def run(self) -> bool:
        """Returns whether every design has been measured or ruled out."""
        with suppress(BudgetSpent):
            if self._measure(self._rows[tuple(self._start)]).error is not None:
                return False
            for row in self._probes():
                self._measure(row)
            while (following := self._next()) is not None:
                self._measure(following)
            return True
        return False

    def _by_variable(self) -> list[tuple[Array, NDArray[np.intp]]]:
        return list(zip(self._sizes, self._grid.T, strict=True))

    def _measure(self, row: int) -> Outcome:
        chosen = zip(self._dimensions, self._values, self._grid[row].tolist(), strict=True)
        values = {dimension.name: listed[index] for dimension, listed, index in chosen if index != LEFT_OUT}
        items: ItemSet = frozenset(name for name in self._optional if name in values)
        self._outcomes[row] = self._search.measure(items, values)
        return self._outcomes[row]

    def _probes(self) -> list[int]:
        """The start with one section at the far end of its sizes, or left out. That shows its weight and relief."""
        rows = []
        for place, dimension in enumerate(self._dimensions):
            if not _is_section(dimension):
                continue
            by_area = np.argsort(self._sizes[place][:-1, 0]).tolist()
            farthest = by_area[-1] if self._start[place] == by_area[0] else by_area[0]
            for index in [farthest, *[LEFT_OUT] * (dimension.name in self._optional)]:
                rows.append(self._rows[(*self._start[:place], index, *self._start[place + 1 :])])
        return rows

    def _next(self) -> int | None:
        """The design that is expected to rule out the most others."""
        solved = [row for row, outcome in self._outcomes.items() if outcome.error is None]
        feasible = [row for row in solved if self._outcomes[row].feasible]
        best = min(feasible, key=lambda row: self._outcomes[row].objective, default=None)
        least_mass = self._least_masses(solved)
        is_possible = least_mass < (math.inf if best is None else self._outcomes[best].objective)
        is_possible &= ~self._in_closed_layouts()
        is_possible[list(self._outcomes)] = False
        open_rows = np.flatnonzero(is_possible & ~self._would_fail(solved))
        if not len(open_rows):
            return self._doubted(is_possible, best, solved)
        masses = least_mass[open_rows]
        heavier = len(masses) - np.searchsorted(np.sort(masses), masses)
        smaller = self._is_no_larger[np.ix_(open_rows, open_rows)].sum(axis=1)
        chance = self._chances_to_pass(solved)[open_rows]
        return int(open_rows[np.argmax(chance * heavier + (1 - chance) * smaller)])

    def _doubted(self, is_possible: Mask, best: int | None, solved: list[int]) -> int | None:
        """Of the lighter designs that are only taken to fail: a neighbour of the best, or one that may well pass."""
        if best is not None:
            neighbours = np.flatnonzero(is_possible & ((self._grid != self._grid[best]).sum(axis=1) == 1))
            if len(neighbours):
                return int(neighbours[0])
        if not is_possible.any() or len(self._outcomes) >= DOUBTING_SHARE * len(self._grid):
            return None
        chances = np.where(is_possible, self._chances_to_pass(solved), -1.0)
        return int(chances.argmax()) if best is None or chances.max() > MIN_CHANCE else None

    def _least_masses(self, solved: list[int]) -> Array:
        """The least objective that each design may have. It is fitted as a sum of the sections' areas."""
        terms = self._mass_terms[solved]
        measured = np.array([self._outcomes[row].objective for row in solved])
        inverse = np.linalg.pinv(terms / measured[:, None], rcond=1e-9)
        predicted = self._mass_terms @ inverse.sum(axis=1)
        doubt = MIN_MASS_DOUBT + 2 * np.abs(predicted[solved] / measured - 1).max()
        unexplained = self._mass_terms - self._mass_terms @ inverse @ (terms / measured[:, None])
        return np.where(np.abs(unexplained).max(axis=1) < 1e-6, predicted * (1 - doubt), 0.0)

    def _chances_to_pass(self, solved: list[int]) -> Array:
        """From a power law for the highest utilisation. It only orders the trials, and rules nothing out."""
        terms = self._strength_terms[solved]
        highest = np.log([max(*self._outcomes[row].utilisations.values(), 0.01, 0.01) for row in solved])
        nearness = 1 / (1 + highest**2)
        weighted = terms.T * nearness
        slopes = np.linalg.solve(weighted @ terms + 1e-3 * np.eye(terms.shape[1]), weighted @ highest)
        spread = max(math.sqrt(np.average((terms @ slopes - highest) ** 2, weights=nearness)), MIN_SPREAD)
        return np.asarray(expit(-self._strength_terms @ slopes / spread))

    def _in_closed_layouts(self) -> Mask:
        errors = Counter((self._layouts[row], outcome.error) for row, outcome in self._outcomes.items())
        stable = {layout for layout, error in errors if error is None}
        closed = {layout for (layout, _), count in errors.items() if count >= ERRORS_TO_CLOSE} - stable
        return np.isin(self._layouts, list(closed))

    def _would_fail(self, solved: list[int]) -> Mask:
        pairs = self._pairs(solved)
        would_fail = np.zeros(len(self._grid), dtype=bool)
        reliefs: dict[ConstraintKey, Array] = {}
        for row in solved:
            outcome = self._outcomes[row]
            smaller = np.flatnonzero(self._is_no_larger[row])
            differs = self._grid[smaller] != self._grid[row]
            is_dropped = differs & (self._grid[smaller] == LEFT_OUT)
            for key, utilisation in outcome.utilisations.items():
                if utilisation > PASSES and key not in outcome.option_limits:
                    if key not in reliefs:
                        reliefs[key] = self._relief(key, solved, pairs)
                    by_size, by_dropping = reliefs[key]
                    relief = np.where(is_dropped, by_dropping, differs * by_size).sum(axis=1)
                    would_fail[smaller[math.log(utilisation) > relief]] = True
        return would_fail

    def _pairs(self, solved: list[int]) -> list[tuple[int, int, int]]:
        """Each design, a smaller one that differs from it in one variable alone, and that variable."""
        differs = self._grid[solved][:, None] != self._grid[solved]
        is_pair = (differs.sum(axis=2) == 1) & self._is_no_larger[np.ix_(solved, solved)]
        return [(solved[a], solved[b], int(differs[a, b].argmax())) for a, b in np.argwhere(is_pair).tolist()]

    def _relief(self, key: ConstraintKey, solved: list[int], pairs: list[tuple[int, int, int]]) -> Array:
        """(2, variables): the most that the log of a utilisation has fallen with a smaller size, and with none."""
        relief = np.zeros((2, len(self._dimensions)))
        for larger, smaller, place in pairs:
            before = self._outcomes[larger].utilisations.get(key, 0.0)
            after = self._outcomes[smaller].utilisations.get(key, 0.0)
            if before > 0 and after > 0:
                is_dropped = int(self._grid[smaller, place] == LEFT_OUT)
                relief[is_dropped, place] = max(relief[is_dropped, place], math.log(before / after))
        relief[1] = relief.max(axis=0)
        # A check that has never been seen without an item may be that item's own.
        having = [row for row in solved if key in self._outcomes[row].utilisations]
        relief[1, ~(self._grid[having] == LEFT_OUT).any(axis=0)] = math.inf
        return relief
