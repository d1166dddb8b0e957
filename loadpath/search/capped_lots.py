"""Searching under a cap on the price of whole lots.

That price is a staircase: variables that share an option share its lots, so no slope leads to the designs that a tight
cap allows. The problem is first searched freely. Then one variable, or one group, after another is given the option of
another group, and the most promising of those groupings are searched as smooth problems.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterator
from contextlib import suppress

import numpy as np

from loadpath.search.descent import descend, merit, search_neighbourhood
from loadpath.search.lots import Grouping, fixed_pieces, grouping_of
from loadpath.search.option_limits import PlainSearch
from loadpath.search.problem import Options, Trial, Value
from loadpath.search.regrouping import GroupingSearch
from loadpath.search.trial_cache import BudgetSpent, TrialCache

FREE_SHARE = 0.3  # of the trials
DESCENTS = 3  # from the regroupings of one design
MAX_CENTRES_WITHOUT_GAIN = 5
GROUPED_SHARES = (0.4, 0.5, 1.0)  # of the trials that are left, for the best grouping, the second and the third


def search_under_cap(cache: TrialCache, starts: list[Trial], random: np.random.Generator, search: PlainSearch) -> None:
    budget = cache.budget
    cache.budget = cache.spent + math.ceil(FREE_SHARE * (budget - cache.spent))
    with suppress(BudgetSpent):
        search(cache, starts, random)
    cache.budget = budget
    groupings = GroupingSearch(cache, random)
    groupings.share_all()
    cache.budget = cache.spent + (budget - cache.spent) // 2
    with suppress(BudgetSpent):
        _try_regroupings(cache, groupings)
    cache.budget = budget
    for share, start in zip(GROUPED_SHARES, _leaders(cache, groupings).values(), strict=False):
        grouped = groupings.grouped(start)
        if grouped.start:
            grouped.budget = math.ceil(share * (budget - cache.spent)) + 1
            with suppress(BudgetSpent):
                grouped.measure(grouped.start)
                search(grouped, [grouped.start], random)
    search_neighbourhood(cache)


def _try_regroupings(cache: TrialCache, groupings: GroupingSearch) -> None:
    """From the best design of one grouping after another."""
    centres: set[Trial] = set()
    descended: set[Trial] = set()
    fruitless = 0
    while fruitless < MAX_CENTRES_WITHOUT_GAIN:
        centre = next((trial for trial in _leaders(cache, groupings).values() if trial not in centres), None)
        if centre is None:
            return
        centres.add(centre)
        incumbent = cache.best_objective
        fixed = fixed_pieces(cache.measure(centre), groupings.owners)
        regrouped = dict.fromkeys(_regrouped(cache, centre, set(groupings.owners.values()), fixed))
        candidates = [trial for trial in (centre, *regrouped) if trial not in descended]
        cache.prepare(candidates)
        for start in sorted(candidates, key=lambda trial: merit(cache.measure(trial)))[:DESCENTS]:
            descended.add(start)
            if cache.measure(start).error is None and (grouped := groupings.grouped(start)).start:
                descend(grouped, grouped.start, set(), incumbent=cache.best_objective)
        fruitless = 0 if cache.best_objective < incumbent else fruitless + 1


def _regrouped(cache: TrialCache, centre: Trial, owners: Collection[int], fixed: Collection[Value]) -> Iterator[Trial]:
    """The centre with one variable, or its whole group, in an option that another variable or a fixed piece has."""
    lists = {i: own for i, own in enumerate(cache.problem.dimensions) if i in owners and isinstance(own, Options)}
    for i, option in itertools.product(lists, dict.fromkeys([*(centre[i] for i in lists), *fixed])):
        for moved in ([i], [j for j in lists if centre[j] == centre[i]]):
            if all(option in lists[j].places for j in moved):
                yield tuple(option if j in moved else value for j, value in enumerate(centre))


def _leaders(cache: TrialCache, groupings: GroupingSearch) -> dict[Grouping, Trial]:
    """The best design of each grouping, the best first."""
    leaders: dict[Grouping, Trial] = {}
    for trial, outcome in cache.ranked():
        if outcome.error is None:
            leaders.setdefault(grouping_of(trial, groupings.owners, fixed_pieces(outcome, groupings.owners)), trial)
    return leaders
