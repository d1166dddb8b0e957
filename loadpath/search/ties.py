"""Among the designs that tie on an objective that is no weight, finding the lightest.

The weight's share of such an objective is enough to rank two designs, but too slight to steer a descent. So the last
trials minimise the weight itself, with the objective held to the best that was found.
"""

from __future__ import annotations

import sys
from contextlib import suppress
from dataclasses import replace

import numpy as np

from loadpath.search.method import is_enumerated, search, search_again
from loadpath.search.problem import Outcome, Trial, with_outcomes
from loadpath.search.trial_cache import BudgetSpent, TrialCache, through

TIE = "ties with the best"
TIE_TOLERANCE = 1e-5  # of the objective: a descent keeps a little clear of a limit, and must have room for that
TIE_SHARE = 0.2  # of the trials
MIN_SAVING = 0.005  # of the weight, from one descent, that shows the ties to be worth a whole search


def search_with_ties(cache: TrialCache, first_starts: list[Trial], random: np.random.Generator) -> None:
    """The whole method, and then the search among ties if the problem's goal has a weight."""
    goal = cache.problem.goal
    if goal is None or goal.weight is None or is_enumerated(cache):
        search(cache, first_starts, random)
        return
    budget = cache.budget
    cache.budget -= int(TIE_SHARE * budget)
    search(cache, first_starts, random)
    cache.budget = budget
    best = cache.best
    if best is None:
        search(cache, [cache.ranked()[0][0]], random)
        return
    weight = goal.weight
    bound = (1 + TIE_TOLERANCE) * cache.best_objective

    def by_weight(outcome: Outcome) -> Outcome:
        utilisations = {**outcome.utilisations, TIE: outcome.objective / bound}
        return replace(outcome, objective=weight(outcome), utilisations=utilisations)

    ties = TrialCache(replace(with_outcomes(through(cache), by_weight), goal=None), sys.maxsize)
    ties.signed = cache.signed
    for trial in list(cache.complete):
        ties.measure(trial)
    with suppress(BudgetSpent):
        search_again(ties, ties.best or best, steps=None)
        is_on_a_plateau = goal.is_at_its_best(cache.complete[best])
        if is_on_a_plateau or ties.best_objective < (1 - MIN_SAVING) * weight(cache.complete[best]):
            ties.budget = ties.spent + cache.budget - cache.spent
            search(ties, [ties.best or best], random)
