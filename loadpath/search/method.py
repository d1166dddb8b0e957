"""The whole method: full enumeration of a small space, or else descents from one start after another."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress

import numpy as np

from loadpath.core.errors import InputError
from loadpath.search.capped_lots import search_under_cap
from loadpath.search.descent import descend, merit, search_neighbourhood
from loadpath.search.option_limits import OptionLimitSearch, grouped_as
from loadpath.search.problem import Dimension, Interval, Problem, Trial, Value
from loadpath.search.quasi_newton import is_continuous, refined
from loadpath.search.regrouping import GroupingSearch
from loadpath.search.relations import Relations
from loadpath.search.starts import further_starts, random_design
from loadpath.search.trial_cache import BudgetSpent, TrialCache

MAX_ENUMERATED = 150  # a space with no more designs than this is tried in full
MAX_STARTS_WITHOUT_GAIN = 20  # in a row, after which the search ends early
MAX_GROUPINGS_WITHOUT_GAIN = 8
MAX_CENTRES_WITHOUT_GAIN = 5
MAX_REPAIRS = 100  # of random designs, in search of one that keeps the relations
MIN_START_GAIN = 2e-4  # the share of the objective that counts as a gain


def search(cache: TrialCache, first_starts: list[Trial], random: np.random.Generator) -> None:
    """Until nothing more is gained, or the budget is spent. What it finds is in the cache."""
    dimensions = cache.problem.dimensions
    with suppress(BudgetSpent):
        measure_all(cache, first_starts)
        if is_enumerated(cache):
            measure_all(cache, list(itertools.product(*map(every_value, dimensions))))
        else:
            _search(cache, sorted(first_starts, key=lambda trial: merit(cache.measure(trial))), random)


def is_enumerated(cache: TrialCache) -> bool:
    return math.prod(dimension.count for dimension in cache.problem.dimensions) <= min(cache.budget, MAX_ENUMERATED)


def measure_all(cache: TrialCache, trials: list[Trial]) -> None:
    cache.prepare(trials)
    for trial in trials:
        cache.measure(trial)


def _search(cache: TrialCache, first_starts: list[Trial], random: np.random.Generator) -> None:
    # Only a design that can be built shows whether the objective pays for lots, and whether options are counted.
    for _ in range(cache.budget):
        if cache.ranked()[0][1].error is None:
            break
        first_starts = [random_design(cache.problem.dimensions, random)]
        cache.measure(first_starts[0])
    if cache.ranked()[0][1].option_limits:
        OptionLimitSearch(cache, random, _search).run(first_starts)
    elif cache.problem.lots is not None and cache.ranked()[0][1].lots_price:
        _search_with_lots(cache, random)
    elif cache.problem.has_capped_lots and cache.ranked()[0][1].pieces:
        search_under_cap(cache, first_starts, random, _multistart)
    else:
        _multistart(cache, first_starts, random)


def _search_with_lots(cache: TrialCache, random: np.random.Generator) -> None:
    """Search the groupings, and then the best of them from further starts, while that gains. Then take exact steps."""
    budget = cache.budget
    cache.budget -= min(budget // 8, 4 * len(cache.problem.dimensions))
    groupings = GroupingSearch(cache, random)
    with suppress(BudgetSpent):
        groupings.share_all()
        while True:
            groupings.run(MAX_GROUPINGS_WITHOUT_GAIN, MAX_CENTRES_WITHOUT_GAIN)
            incumbent = cache.best_objective
            grouped = groupings.grouped(cache.ranked()[0][0])
            if grouped.start:
                grouped.budget = max((cache.budget - cache.spent) // 2, 1)
                with suppress(BudgetSpent):
                    _multistart(grouped, [grouped.start], random)
            if not cache.best_objective < incumbent * (1 - MIN_START_GAIN):
                break
    cache.budget = budget
    # The smooth objective knows nothing of a length that saves a lot, or of a few mm that cost one.
    exact = groupings.grouped(cache.ranked()[0][0], is_smooth=False)
    if exact.start:
        descend(exact, exact.start, visited=set())
        search_neighbourhood(exact)
    search_neighbourhood(cache)


def search_again(variant: TrialCache, start: Trial, steps: int | None) -> None:
    """One descent in a variant of a problem that has been searched, from a design that it has measured."""
    if not variant.problem.dimensions:
        return  # Every variable is held, so there is no other design.
    if variant.complete[start].option_limits:
        grouped = grouped_as(variant, start)
        if grouped.problem.dimensions:
            grouped.measure(grouped.in_groups(start))
            search_again(grouped, grouped.in_groups(start), steps)
        return
    if variant.problem.lots is not None:
        _redo_with_lots(variant, start, steps)
    if not variant.complete[start].lots_price:
        descend(variant, start if variant.best is None else variant.best, visited=set(), max_steps=steps)


def _redo_with_lots(variant: TrialCache, start: Trial, steps: int | None) -> None:
    """Splitting a group costs a further lot, which would hide every gain. So the variables move in their groups."""
    groupings = GroupingSearch(variant, np.random.default_rng(0))
    if variant.complete[start].lots_price:
        groupings.run(MAX_GROUPINGS_WITHOUT_GAIN // 4 if steps is None else 1, max_steps=steps)
    elif variant.complete[start].pieces and steps is None:
        groupings.approximation_at(start)
        grouped = groupings.grouped(start)
        if 0 < len(grouped.start) < len(start):
            descend(grouped, grouped.start, visited=set())


def _multistart(cache: TrialCache, first_starts: list[Trial], random: np.random.Generator) -> None:
    """Descend from one start after another, and then search the neighbourhood of the best design."""
    budget = cache.budget
    discrete_variables = sum(dimension.count < math.inf for dimension in cache.problem.dimensions)
    kept_for_neighbourhood = min(budget // 8, 4 * discrete_variables)
    cache.budget -= kept_for_neighbourhood
    starts = itertools.chain(first_starts, further_starts(cache, random))
    goal = cache.problem.goal
    visited: set[Trial] = set()
    starts_without_gain = 0
    with suppress(BudgetSpent):
        for start in map(cache.relations.repaired, itertools.islice(starts, budget)):
            incumbent = cache.best_objective
            if goal is not None and cache.best is not None and goal.is_at_its_best(cache.complete[cache.best]):
                break
            if start is None or cache.measure(start).error is not None:
                continue
            descend(cache, start, visited, incumbent=incumbent)
            if start == first_starts[0] and is_continuous(cache):
                # SLSQP takes another way from the same start, which may end in another optimum.
                refined(cache, start, merit, known_optimum=cache.best)
            has_gained = cache.best_objective < incumbent * (1 - MIN_START_GAIN)
            starts_without_gain = 0 if has_gained else starts_without_gain + 1
            if starts_without_gain >= MAX_STARTS_WITHOUT_GAIN or cache.effort > budget:
                break
    cache.budget = budget
    search_neighbourhood(cache)


def starts_of(problem: Problem, starts: Iterable[Mapping[str, Value]]) -> list[Trial]:
    """The problem's start and then the caller's, without repeats."""
    given = problem.start or {}
    default = tuple(_start_value(dimension, given.get(dimension.name)) for dimension in problem.dimensions)
    others = [_nearest_allowed(problem, values, default) for values in starts]
    return list(dict.fromkeys(_keeping_relations(problem, start) for start in [default, *others]))


def _keeping_relations(problem: Problem, start: Trial) -> Trial:
    """The start, repaired. Where no repair leads from it, one may from somewhere else."""
    relations = Relations(problem)
    random = np.random.default_rng(0)
    elsewhere = (random_design(problem.dimensions, random) for _ in range(MAX_REPAIRS))
    for trial in map(relations.repaired, itertools.chain([start], elsewhere)):
        if trial is not None:
            return trial
    names = ", ".join(dict.fromkeys(f'"{relation.name}"' for relation in problem.relations))
    raise InputError(f"no design was found that keeps {names}. Widen the variables' ranges, or relax a relation.")


def _start_value(dimension: Dimension, given: Value | None) -> Value:
    if isinstance(dimension, Interval):
        return dimension.nearest((dimension.low + dimension.high) / 2 if given is None else float(given))
    index = dimension.values.index(given) if given in dimension.values else len(dimension.values) // 2
    return dimension.values[index]


def _nearest_allowed(problem: Problem, values: Mapping[str, Value], defaults: Trial) -> Trial:
    trial = []
    for dimension, default in zip(problem.dimensions, defaults, strict=True):
        value = values.get(dimension.name, default)
        if isinstance(dimension, Interval):
            if isinstance(value, str) or not math.isfinite(value):
                raise InputError(f'a start gives "{dimension.name}" as {value!r}, but it must be a number.')
        elif value not in dimension.values:
            value = default
        trial.append(_start_value(dimension, value))
    return tuple(trial)


def every_value(dimension: Dimension) -> tuple[Value, ...]:
    if isinstance(dimension, Interval):
        step = dimension.step or 0
        return tuple(dimension.nearest(dimension.low + i * step) for i in range(int(dimension.count)))
    return dimension.values
