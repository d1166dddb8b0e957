"""Options that are bought in whole lots, such as bars. The objective is then a staircase, and rewards sharing.

No slope leads down a staircase. But once it is settled which variables share an option, the number of lots hardly
changes, and the objective follows the options' prices again. So each *grouping* is searched as a smooth problem of
its own, with one variable for each group.
"""

from __future__ import annotations

import math
import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from loadpath.search.problem import ActiveSet, Change, Dimension, Options, Outcome, Piece, Problem, Trial, Value
from loadpath.search.relations import relations_in_groups
from loadpath.search.trial_cache import TrialCache

MAX_PRICED_OPTIONS = 500  # of a group: a longer list keeps the prices that it has

Owners = Mapping[str, int]  # by a piece's name, the index of the variable that chooses its option
# For each variable, the index of the first that shares its option; or the option, if a fixed piece has it too.
Grouping = tuple[int | tuple[Value], ...]


def fixed_pieces(outcome: Outcome, owners: Owners) -> dict[Value, list[Piece]]:
    """The pieces whose option no variable chooses, by their option."""
    fixed = defaultdict(list)
    for name, piece in outcome.pieces.items():
        if name not in owners:
            fixed[piece.option].append(piece)
    return dict(fixed)


def grouping_of(trial: Trial, owners: Owners, fixed: Mapping[Value, object]) -> Grouping:
    sharing = set(owners.values())
    first: dict[Value, int] = {}
    grouping: list[int | tuple[Value]] = []
    for i, value in enumerate(trial):
        if i not in sharing:
            grouping.append(i)
        else:
            grouping.append((value,) if value in fixed else first.setdefault(value, i))
    return tuple(grouping)


class GroupedCache(TrialCache):
    """The problem of the `original` cache with the grouping of `start`, which must be a design that can be built.

    Each piece's price is marked up by its group's offcuts, as they would be with the lengths that the pieces have at
    the start. Every design is measured by the original cache, and so may become its best.

    Attributes:
        start: The start in this problem's own variables.
    """

    def __init__(
        self, original: TrialCache, start: Trial, at_start: Outcome, owners: Owners, is_smooth: bool = True
    ) -> None:
        self._original = original
        self._full_start = start
        self._is_smooth = is_smooth
        self._grouping = grouping_of(start, owners, fixed_pieces(at_start, owners))
        self._leaders = [i for i, leader in enumerate(self._grouping) if leader == i]
        self._group_of = {
            name: start[owners[name]] if name in owners else piece.option for name, piece in at_start.pieces.items()
        }
        self._pieces: dict[Value, list[Piece]] = defaultdict(list)
        for name, group in self._group_of.items():
            self._pieces[group].append(at_start.pieces[name])
        self._markups: dict[tuple[Value, Value], float] = {}
        self._lots_price = at_start.lots_price
        sharing = set(owners.values())
        dimensions = [self._shared(i) if i in sharing else original.problem.dimensions[i] for i in self._leaders]
        groups = {
            dimension.name: [i for i, its_leader in enumerate(self._grouping) if its_leader == leader]
            for dimension, leader in zip(dimensions, self._leaders, strict=True)
        }
        problem = Problem(
            dimensions,
            self._measure,
            prepare=self._prepare,
            estimate=original.problem.estimate and self._estimate,
            relations=relations_in_groups(original.problem, groups, self._in_full),
            goal=original.problem.goal,
        )
        super().__init__(problem, sys.maxsize)
        self.signed = original.signed
        self.start = tuple(start[i] for i in self._leaders)

    @property
    def best_objective(self) -> float:
        """That of any grouping, so that no trials are spent on polishing one that cannot win."""
        return min(super().best_objective, self._original.best_objective)

    def _shared(self, leader: int) -> Dimension:
        """The options that all of a group's variables have, each with the price of the group's lots."""
        dimensions = self._original.problem.dimensions
        first, *others = (dimensions[i] for i, its_leader in enumerate(self._grouping) if its_leader == leader)
        assert isinstance(first, Options)
        lists = [other.places for other in others if isinstance(other, Options)]
        values = [value for value in first.values if all(value in places for places in lists)]
        prices = None if first.prices is None else first.prices[[first.places[value] for value in values]]
        lots = self._original.problem.lots
        pieces = self._pieces.get(self._full_start[leader])
        if lots is not None and pieces and self._lots_price and len(values) <= MAX_PRICED_OPTIONS:
            paid = {value: lots(value, pieces).paid for value in values}
            values = [value for value in values if paid[value] < math.inf]
            prices = np.array([paid[value] for value in values])
        rows = [first.places[value] for value in values]
        sizes, proportions = (None if table is None else table[rows] for table in (first.sizes, first.proportions))
        return Options(first.name, tuple(values), sizes, proportions, prices)

    def _in_full(self, values: Mapping[str, Value]) -> Trial:
        chosen = dict(zip(self._leaders, values.values(), strict=True))
        return tuple(chosen[leader] if isinstance(leader, int) else leader[0] for leader in self._grouping)

    def _measure(self, values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
        return self._smoothed(self._original.measure(self._in_full(values), active_set))

    def _estimate(
        self, values: dict[str, Value], changes: Sequence[Change], active_set: ActiveSet | None
    ) -> list[Outcome | None]:
        """Only of a variable that is alone in its group: the effects of members that meet do not add up."""
        leaders = dict(zip(values, self._leaders, strict=True))
        alone = [(name, value) for name, value in changes if self._grouping.count(leaders[name]) == 1]
        moves = [(leaders[name], value) for name, value in alone]
        estimates = dict(zip(alone, self._original.estimates(self._in_full(values), moves, active_set), strict=True))
        return [(estimate := estimates.get(change)) and self._smoothed(estimate) for change in changes]

    def _smoothed(self, outcome: Outcome) -> Outcome:
        if not outcome.lots_price or not self._is_smooth:
            return outcome
        marked_up = sum(piece.price * self._markup(name, piece) for name, piece in outcome.pieces.items())
        return replace(outcome, objective=outcome.objective - outcome.lots_price + marked_up)

    def _markup(self, name: str, piece: Piece) -> float:
        lots = self._original.problem.lots
        if lots is None or name not in self._group_of:
            return 1.0
        group = self._group_of[name]
        if (group, piece.option) not in self._markups:
            used, paid = lots(piece.option, self._pieces[group])
            self._markups[group, piece.option] = paid / used if 0 < used < math.inf else 1.0
        return self._markups[group, piece.option]

    def _prepare(self, designs: Sequence[Mapping[str, Value]], active_set: ActiveSet | None) -> None:
        self._original.prepare(map(self._in_full, designs), active_set)
