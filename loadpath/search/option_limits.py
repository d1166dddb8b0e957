"""Searching under a limit on how many different options a design may use, and choosing which variables share one.

The problem is first searched without the limit. An approximation at that optimum shows which sharings should cost
least. Each is searched briefly, and the approximation is made again at the best. The last trials go to the best few.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from loadpath.search.approximation import Approximation
from loadpath.search.descent import search_neighbourhood
from loadpath.search.option_annealing import OptionAnnealing
from loadpath.search.option_groups import OptionUsers, Sharing, SharingCache, meets_option_limits
from loadpath.search.problem import Trial
from loadpath.search.regrouping import DOUBT, repaired_objective
from loadpath.search.trial_cache import BudgetSpent, TrialCache

# Searches a problem that has no such limit from these starts, within its cache's budget.
PlainSearch = Callable[[TrialCache, list[Trial], np.random.Generator], None]

# Shares of the trials that are left. The search without the limit goes on only while its optimum keeps within it.
FREE_SHARES = (0.15, 0.4, 1.0)
SCREENING_SHARE = 0.75
FINAL_SHARES = (0.5, 0.5, 0.7)  # for the best sharing, the second and the third
SCREENED = 8  # designs that are measured from one approximation
SEARCHED = 3  # of those
BRIEF_TRIALS = 10  # for each variable of a sharing
MAX_CENTRES_WITHOUT_GAIN = 4


class OptionLimitSearch:
    """What it finds is in the cache."""

    def __init__(self, cache: TrialCache, random: np.random.Generator, search: PlainSearch) -> None:
        self._cache = cache
        self._random = random
        self._search = search
        self._searched: set[Trial] = set()  # the starts of the brief searches, and where they ended

    def run(self, starts: Sequence[Trial]) -> None:
        cache = self._cache
        free = SharingCache(cache)
        centre = cache.ranked()[0][0]
        for share in FREE_SHARES:
            self._search_in(free, [centre, *starts], share * self._trials_left)
            centre = free.ranked()[0][0]
            if not meets_option_limits(cache.measure(centre)):
                break
        else:
            return

        users = OptionUsers(cache, centre)
        budget = cache.budget
        cache.budget = cache.spent + math.ceil(SCREENING_SHARE * self._trials_left)
        try:
            with suppress(BudgetSpent):
                self._screen(users, centre)
        finally:
            cache.budget = budget
        for share, start in zip(FINAL_SHARES, self._leaders(users).values(), strict=False):
            self._search_in(SharingCache(cache, users.sharing_of(start)), [start], share * self._trials_left)
        search_neighbourhood(cache)

    @property
    def _trials_left(self) -> int:
        return self._cache.budget - self._cache.spent

    def _screen(self, users: OptionUsers, first_centre: Trial) -> None:
        """From the optimum without the limit, and then from the best design of one sharing after another."""
        cache = self._cache
        centres = set()
        centre: Trial | None = first_centre
        fruitless = 0
        while centre is not None and fruitless < MAX_CENTRES_WITHOUT_GAIN:
            incumbent = cache.best_objective
            centres.add(centre)
            self._try_sharings(users, centre)
            fruitless = 0 if cache.best_objective < incumbent else fruitless + 1
            centre = next((trial for trial in self._leaders(users).values() if trial not in centres), None)

    def _try_sharings(self, users: OptionUsers, centre: Trial) -> None:
        cache = self._cache
        smooth = SharingCache(cache, is_smooth=True)
        model = Approximation(smooth, centre, smooth.active_set(centre))
        candidates = OptionAnnealing(model, users).candidates(self._random)
        candidates = [trial for trial in candidates if trial not in self._searched][:SCREENED]
        cache.prepare(candidates)
        expected = {trial: repaired_objective(cache.measure(trial)) for trial in candidates}
        for start in sorted(expected, key=expected.__getitem__)[:SEARCHED]:
            if expected[start] >= (1 + DOUBT) * cache.best_objective:
                break
            sharing = users.sharing_of(start)
            self._searched.add(start)
            self._search_in(SharingCache(cache, sharing), [start], BRIEF_TRIALS * (len(sharing.groups) + 1))

    def _leaders(self, users: OptionUsers) -> dict[Sharing, Trial]:
        """The best design of each sharing that keeps within the limits, the best first."""
        leaders: dict[Sharing, Trial] = {}
        for trial, outcome in self._cache.ranked():
            if meets_option_limits(outcome):
                leaders.setdefault(users.sharing_of(trial), trial)
        return leaders

    def _search_in(self, grouped: SharingCache, starts: Sequence[Trial], trials: float) -> None:
        """The `starts` have been measured."""
        own_starts = list(dict.fromkeys(map(grouped.in_groups, starts)))
        grouped.budget = grouped.spent + len(own_starts) + math.ceil(trials)
        with suppress(BudgetSpent):
            for start in own_starts:
                grouped.measure(start)
            if grouped.problem.dimensions:
                self._search(grouped, own_starts, self._random)


def grouped_as(cache: TrialCache, trial: Trial) -> SharingCache:
    """The cache's problem, with the variables that share an option in this design kept together."""
    return SharingCache(cache, OptionUsers(cache, trial).sharing_of(trial))
