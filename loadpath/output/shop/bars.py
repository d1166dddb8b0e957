"""Sharing out pieces among the fewest bars of stock: the cutting-stock problem.

A pattern is how many pieces of each length one bar gives. Small jobs are solved as an integer programme over all
patterns. Larger ones are brought down to that size by column generation, whose linear programme also bounds the
number of bars from below. Effort is counted in steps, not in seconds, so a job always gives the same list.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from loadpath.core.quiet import silenced
from loadpath.core.vectors import Array, Indices

FIT = 1e-6  # mm by which pieces may overrun their bar, for rounding
MAX_PATTERNS = 1500  # of an integer programme
MAX_NODES = 300  # of its branch and bound
MAX_FILLS = 7000  # partial fills of one bar that the search for a pattern keeps
MAX_WORK = 60_000_000  # partial fills in all: a few seconds
PROGRAMME_WORK = 30  # what each entry of a linear programme's matrix counts for


class Packing(NamedTuple):
    """The pieces of each bar, by their places in the list of lengths. No packing needs fewer than `lower_bound`."""

    bars: list[list[int]]
    lower_bound: int


def packed(lengths: Sequence[float], bar: float, kerf: float) -> list[list[int]]:
    """The pieces of each bar, by their places in `lengths`. Each piece takes a kerf, unless it ends the bar."""
    return packing(lengths, bar, kerf).bars


def packing(lengths: Sequence[float], bar: float, kerf: float) -> Packing:
    """The fewest bars, or for a very large job the fewest that bounded effort finds."""
    if not len(lengths):
        return Packing([], 0)
    room = bar + kerf + FIT
    negated, kinds, demand = np.unique(-np.round(lengths, 9), return_inverse=True, return_counts=True)
    job = _Job(np.clip(kerf - negated, FIT, room), room)
    patterns, lower_bound = job.solved(demand)
    waiting = [np.flatnonzero(kinds == kind).tolist()[::-1] for kind in range(len(demand))]
    bars = []
    for pattern in sorted(patterns, key=lambda pattern: pattern.tolist(), reverse=True):
        # Patterns may cover more than is wanted.
        pieces = [waiting[kind].pop() for kind in np.repeat(np.arange(len(demand)), pattern) if waiting[kind]]
        bars += [pieces] if pieces else []
    return Packing(bars, min(lower_bound, len(bars)))


class _Job:
    """`sizes` include the kerf, longest first. `room` is a bar and the kerf that its last piece saves."""

    def __init__(self, sizes: Array, room: float) -> None:
        self.sizes = sizes
        self.room = room
        self.work = 0

    def solved(self, demand: Indices) -> tuple[list[Indices], int]:
        """A pattern for each bar, and a lower bound on their number."""
        best = self._first_fit(demand)
        bound = max(math.ceil(self.sizes @ demand / self.room - 1e-9), int(demand[self.sizes > self.room / 2].sum()))
        if len(best) > bound and (exact := self._exactly(demand)):
            best = min(best, exact[0], key=len)
            bound = max(bound, exact[1])
        if len(best) > bound:
            best = min(best, self._fullest_first(demand), key=len)
        known = list(best)
        # Each dive starts from another of the linear programme's patterns.
        for dive in range(len(demand)):
            if len(best) <= bound or self.work > MAX_WORK:
                break
            uses, relaxed_bound = self._relaxed(demand, known)
            bound = max(bound, relaxed_bound)
            if len(best) > bound:
                best = min(best, self._dived(demand, known, uses, dive), key=len)
        return best, bound

    def _first_fit(self, demand: Indices) -> list[Indices]:
        """Longest first, each into the first bar with room."""
        patterns = []
        left = demand.copy()
        while left.any():
            pattern = np.zeros_like(left)
            room = self.room
            for kind in np.flatnonzero(left).tolist():
                if self.sizes[kind] <= room:
                    pattern[kind] = min(left[kind], room // self.sizes[kind])
                    room -= pattern[kind] * self.sizes[kind]
            patterns.append(pattern)
            left -= pattern
        return patterns

    def _fullest_first(self, demand: Indices) -> list[Indices]:
        """Bar by bar, each as full as can be, with a slight liking for long pieces. It takes up to half the effort."""
        patterns = []
        left = demand.copy()
        while left.any() and self.work < MAX_WORK / 2:
            pattern = self._best_pattern(self.sizes**1.02, left)[0]
            repeats = int((left[pattern > 0] // pattern[pattern > 0]).min())
            patterns += [pattern] * repeats
            left -= repeats * pattern
        return patterns + self._first_fit(left)

    def _exactly(self, demand: Indices) -> tuple[list[Indices], int] | None:
        """As `solved`, if the patterns are few enough to list."""
        from scipy.optimize import LinearConstraint, milp

        patterns = self._full_patterns(demand)
        if patterns is None:
            return None
        ones = np.ones(len(patterns))
        covering = LinearConstraint(np.transpose(patterns), lb=demand)
        with silenced():
            result = milp(ones, constraints=covering, integrality=ones, options={"node_limit": MAX_NODES})
        self.work += 10 * PROGRAMME_WORK * len(patterns) * int(np.count_nonzero(demand))
        if result.x is None:
            return None
        chosen = [pattern for pattern, uses in zip(patterns, result.x, strict=True) for _ in range(round(uses))]
        return chosen, math.ceil(result.mip_dual_bound - 1e-6)

    def _full_patterns(self, demand: Indices) -> list[Indices] | None:
        """Every pattern that has no room for another wanted piece, or None if there are too many."""
        kinds = np.flatnonzero(demand)
        counts = np.zeros((1, 0), dtype=np.intp)
        rooms = np.array([self.room])
        for kind in kinds:
            options = np.minimum(rooms // self.sizes[kind], demand[kind]).astype(np.intp) + 1
            if options.sum() > 20 * MAX_PATTERNS:
                return None
            parents = np.repeat(np.arange(len(rooms)), options)
            taken = np.arange(len(parents)) - (np.cumsum(options) - options)[parents]
            counts = np.column_stack([counts[parents], taken])
            rooms = np.maximum(rooms[parents] - taken * self.sizes[kind], 0.0)
        is_full = ((counts == demand[kinds]) | (self.sizes[kinds] > rooms[:, None])).all(axis=1)
        if is_full.sum() > MAX_PATTERNS:
            return None
        patterns = np.zeros((is_full.sum(), len(demand)), dtype=np.intp)
        patterns[:, kinds] = counts[is_full]
        return list(patterns)

    def _relaxed(self, demand: Indices, known: list[Indices]) -> tuple[Array, int]:
        """How often each pattern is used if bars may be split, and the bound from that. Adds to `known`."""
        from scipy.optimize import linprog

        bound = 0
        while True:
            matrix = np.minimum(known, demand).T
            result = linprog(np.ones(len(known)), A_ub=-matrix, b_ub=-demand)
            self.work += PROGRAMME_WORK * (matrix.size // 10 + 1000)
            prices = -result.ineqlin.marginals
            pattern, is_best = self._best_pattern(prices, demand)
            worth = float(prices @ pattern)
            if is_best:
                # No bar is worth more than the best pattern, and together they hold all that is wanted.
                bound = max(bound, math.ceil(prices @ demand / max(worth, 1.0) - 1e-6))
            if worth < 1 + 1e-7 or bound >= result.fun - 1e-6 or self.work > MAX_WORK:
                return result.x, bound
            known.append(pattern)

    def _dived(self, demand: Indices, known: list[Indices], uses: Array, rank: int) -> list[Indices]:
        """Cuts the bars that the linear programme is surest of, and solves again for the rest."""
        patterns = []
        left = demand.copy()
        while True:
            order = np.argsort(-uses, kind="stable")[: np.count_nonzero(uses > 1e-6)]
            whole = np.repeat(np.arange(len(uses)), np.floor(uses + 1e-6).astype(np.intp))
            for i in whole if len(whole) and not rank else [order[rank % len(order)]]:
                patterns.append(np.minimum(known[i], left))
                left -= patterns[-1]
            rank = 0
            if not left.any() or self.work > MAX_WORK:
                return [pattern for pattern in patterns if pattern.any()] + self._first_fit(left)
            if exact := self._exactly(left):
                return [pattern for pattern in patterns if pattern.any()] + exact[0]
            uses = self._relaxed(left, known)[0]

    def _best_pattern(self, prices: Array, demand: Indices) -> tuple[Indices, bool]:
        """The pattern of greatest price, and whether it surely is: a knapsack, over the fills that no other beats."""
        used = np.zeros(1)
        worth = np.zeros(1)
        steps = []
        is_best = True
        for kind in np.flatnonzero((demand > 0) & (prices > 1e-9)).tolist():
            for count in _batches(int(min(demand[kind], self.room // self.sizes[kind]))):
                before = len(used)
                longer = used + count * self.sizes[kind]
                fitting = int(np.searchsorted(longer, self.room, side="right"))
                used = np.concatenate([used, longer[:fitting]])
                worth = np.concatenate([worth, worth[:fitting] + count * prices[kind]])
                order = np.argsort(used, kind="stable")
                kept = order[np.diff(np.maximum.accumulate(worth[order]), prepend=-1.0) > 1e-12]
                if len(kept) > MAX_FILLS:
                    kept = kept[np.linspace(0, len(kept) - 1, MAX_FILLS).astype(np.intp)]
                    is_best = False
                self.work += len(used) + 500
                used = used[kept]
                worth = worth[kept]
                steps.append((kind, count, before, kept))
        pattern = np.zeros_like(demand)
        fill = len(used) - 1
        for kind, count, before, kept in reversed(steps):
            fill = kept[fill]
            if fill >= before:
                pattern[kind] += count
                fill -= before
        return pattern, is_best


def _batches(count: int) -> list[int]:
    """1, 2, 4, ... and the rest, from which every number up to `count` can be summed."""
    batches: list[int] = []
    while count:
        batches.append(min(2 ** len(batches), count))
        count -= batches[-1]
    return batches
