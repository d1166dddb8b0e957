"""A whole search: descents from several starts, or full enumeration, or an Optuna sampler by itself."""

from __future__ import annotations

import itertools
import math
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from numbers import Integral, Real

import numpy as np
import optuna

from loadpath.core.errors import InputError, suggestion
from loadpath.search.descent import descend, merit, search_neighbourhood
from loadpath.search.option_limits import OptionLimitSearch, grouped_as
from loadpath.search.problem import ActiveSet, Dimension, Interval, Outcome, Problem, Trial, Value
from loadpath.search.regrouping import GroupingSearch
from loadpath.search.starts import further_starts
from loadpath.search.trial_cache import BudgetSpent, SearchProgress, TrialCache

MAX_ENUMERATED = 150  # a space with no more designs than this is tried in full
MAX_STARTS_WITHOUT_GAIN = 20  # in a row, after which the search ends early
MAX_GROUPINGS_WITHOUT_GAIN = 8
MAX_CENTRES_WITHOUT_GAIN = 5
MIN_START_GAIN = 2e-4  # the share of the objective that counts as a gain
SAMPLERS = {"tpe": "TPESampler", "random": "RandomSampler", "qmc": "QMCSampler", "nsgaii": "NSGAIISampler"}


class SearchResult:
    """A finished search, as `minimise` returns it.

    Args:
        cache: The search's trials. `minimise` supplies it.

    Example:
        >>> from dataclasses import replace
        >>> from loadpath.search import Options, Outcome, Problem, minimise
        >>> def measure(values, active_set):
        ...     return Outcome(values["area"], {"stress": 50 / values["area"]})
        >>> result = minimise(Problem([Options("area", (20, 40, 60, 80))], measure), trials=10)
        >>> [values["area"] for values, outcome in result.ranked], result.evaluations
        ([60, 80, 40, 20], 4)
        >>> result.study.best_params
        {'area': 60}
        >>> def with_half_the_load(outcome):
        ...     return replace(outcome, utilisations={"stress": outcome.utilisations["stress"] / 2})
        >>> values, outcome = result.redone(with_half_the_load, trials=10)
        >>> values
        {'area': 40}
    """

    def __init__(self, cache: TrialCache) -> None:
        self._cache = cache

    @property
    def ranked(self) -> list[tuple[dict[str, Value], Outcome]]:
        """The values and the outcome of every design that was measured in full.

        The feasible ones come first, by rising objective, and then the others, nearest to feasible first.
        """
        return [(self._cache.values_of(trial), outcome) for trial, outcome in self._cache.ranked()]

    @property
    def evaluations(self) -> int:
        """How many different designs were measured, in full or in an active set."""
        return self._cache.spent

    @property
    def study(self) -> optuna.Study:
        """The trials as an Optuna study in memory. Those measured only in an active set are pruned."""
        with quiet_optuna():
            self._cache.update_study()
        return self._cache.study

    def redone(
        self, change: Callable[[Outcome], Outcome], trials: int, steps: int | None = None
    ) -> tuple[dict[str, Value], Outcome] | None:
        """Solve a variant of the problem, such as one with a looser limit, by one descent from the best known design.

        What has been measured is used again. New designs join this result with their unchanged outcomes, so
        `ranked` may gain a better one.

        Args:
            change: Turns an outcome of the problem into that of the variant.
            trials: The new cap on all designs, those measured so far included.
            steps: The most steps that the descent may take. By default it runs until it converges.

        Returns:
            The variant's best values and their changed outcome. None if nothing is feasible, or if the trials ran
            out while the best design was still that of the problem itself.
        """
        original = self._cache
        original.budget = trials

        def measure(values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
            outcome = original.measure(tuple(values.values()), active_set)
            return outcome if outcome.error is not None else change(outcome)

        def prepare(designs: list[dict[str, Value]], active_set: ActiveSet | None) -> None:
            original.prepare((tuple(values.values()) for values in designs), active_set)

        problem = Problem(original.problem.dimensions, measure, prepare=prepare, lots=original.problem.lots)
        variant = TrialCache(problem, budget=sys.maxsize, study=original.study, progress=None)
        variant.signed = original.signed
        for trial in list(original.complete):
            variant.measure(trial)
        start = variant.best
        if start is None:
            start = min(variant.complete, key=lambda trial: merit(variant.complete[trial]))
        try:
            with quiet_optuna():
                _redo(variant, start, steps)
        except BudgetSpent:
            if variant.best == original.best:
                return None
        return None if variant.best is None else SearchResult(variant).ranked[0]


def minimise(
    problem: Problem,
    *,
    trials: int,
    seed: int = 0,
    sampler: optuna.samplers.BaseSampler | str | None = None,
    progress: SearchProgress | None = None,
    starts: Iterable[Mapping[str, Value]] = (),
) -> SearchResult:
    """Find the feasible design with the least objective.

    A space of up to 150 designs is tried in full, if `trials` allows. A larger one is searched by trust-region
    descents from several starts, until the trials run out or twenty starts in a row gain nothing. The result is then
    the best design that was measured, and is not proved to be the global optimum.

    Args:
        problem: The variables, and the function that measures a design.
        trials: The most different designs to measure.
        seed: The same seed gives the same search.
        sampler: An Optuna sampler, or one of "tpe", "random", "qmc" and "nsgaii", to do the whole search instead.
        progress: Called after each measurement with the number of designs so far, and the best feasible objective
            or None.
        starts: Further designs to begin from, such as the best of a sweep. Each is moved to the nearest that the
            problem allows, and takes the problem's own start for a value that it lacks or that is not on a list.

    Returns:
        The designs that were measured, best first.

    Raises:
        InputError: If `trials`, `seed`, `sampler` or a start is not valid.

    Example:
        The least area for two bars in series, whose stretch is limited:

        >>> from loadpath.search import Interval, Outcome, Problem, minimise
        >>> def measure(values, active_set):
        ...     stretch = 1 / values["a"] + 4 / values["b"]
        ...     return Outcome(values["a"] + values["b"], {"stretch": stretch})
        >>> problem = Problem([Interval("a", 1, 20), Interval("b", 1, 20)], measure)
        >>> values, outcome = minimise(problem, trials=40).ranked[0]
        >>> round(values["a"]), round(values["b"]), round(outcome.objective, 1), outcome.feasible
        (3, 6, 9.0, True)
    """
    require_options(trials, seed, sampler)
    with quiet_optuna():
        study = optuna.create_study(sampler=_sampler(sampler or "random", seed))
        cache = TrialCache(problem, trials, study, progress)
        first_starts = _first_starts(problem, starts)
        design_count = math.prod(dimension.count for dimension in problem.dimensions)
        with suppress(BudgetSpent):
            _measure_all(cache, first_starts)
            if sampler is not None:
                for _ in range(trials - 1):
                    cache.sample()
            elif design_count <= min(trials, MAX_ENUMERATED):
                _measure_all(cache, list(itertools.product(*map(_every_value, problem.dimensions))))
            else:
                first_starts.sort(key=lambda trial: merit(cache.complete[trial]))
                _search(cache, first_starts, np.random.default_rng(seed))
    return SearchResult(cache)


def require_options(trials: object, seed: object, sampler: object) -> None:
    """Refuse what `minimise` would, before any work is spent on its problem."""
    is_count = isinstance(trials, Real) and float(trials) >= 1 and float(trials).is_integer()
    if isinstance(trials, bool) or not is_count:
        raise InputError(f"trials must be at least 1, and a whole number, not {trials!r}.")
    if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= int(seed) < 2**32:
        raise InputError(f"the seed must be a whole number from 0 to 4294967295, not {seed!r}.")
    if isinstance(sampler, str):
        if sampler.lower() not in SAMPLERS:
            raise InputError(f'unknown sampler "{sampler}". {suggestion(sampler, SAMPLERS)}')
    elif sampler is not None and not isinstance(sampler, optuna.samplers.BaseSampler):
        raise InputError(f"the sampler must be an Optuna sampler or one of {', '.join(SAMPLERS)}, not {sampler!r}.")


def _measure_all(cache: TrialCache, trials: list[Trial]) -> None:
    cache.prepare(trials)
    for trial in trials:
        cache.measure(trial)


def _sampler(given: optuna.samplers.BaseSampler | str, seed: int) -> optuna.samplers.BaseSampler:
    if not isinstance(given, str):
        return given
    sampler: optuna.samplers.BaseSampler = getattr(optuna.samplers, SAMPLERS[given.lower()])(seed=seed)
    return sampler


def _search(cache: TrialCache, first_starts: list[Trial], random: np.random.Generator) -> None:
    # Only a design that can be built shows whether the objective pays for lots, and whether options are counted.
    for _ in range(cache.budget):
        if cache.ranked()[0][1].error is None:
            break
        first_starts = [cache.sample()]
    if cache.ranked()[0][1].option_limits:
        OptionLimitSearch(cache, random, _search).run(first_starts)
    elif cache.problem.lots is not None and cache.ranked()[0][1].lots_price:
        _search_with_lots(cache, random)
    else:
        _multistart(cache, first_starts, random)


def _search_with_lots(cache: TrialCache, random: np.random.Generator) -> None:
    """Search the groupings, and then the best of them from further starts, while that gains. Then take exact steps."""
    budget = cache.budget
    cache.budget -= min(budget // 8, 4 * len(cache.problem.dimensions))
    search = GroupingSearch(cache, random)
    with suppress(BudgetSpent):
        search.share_all()
        while True:
            search.run(MAX_GROUPINGS_WITHOUT_GAIN, MAX_CENTRES_WITHOUT_GAIN)
            incumbent = cache.best_objective
            grouped = search.grouped(cache.ranked()[0][0])
            if grouped.start:
                grouped.budget = max((cache.budget - cache.spent) // 2, 1)
                with suppress(BudgetSpent):
                    _multistart(grouped, [grouped.start], random)
            if not cache.best_objective < incumbent * (1 - MIN_START_GAIN):
                break
    cache.budget = budget
    # The smooth objective knows nothing of a length that saves a lot, or of a few mm that cost one.
    exact = search.grouped(cache.ranked()[0][0], is_smooth=False)
    if exact.start:
        descend(exact, exact.start, visited=set())
        search_neighbourhood(exact)
    search_neighbourhood(cache)


def _redo(variant: TrialCache, start: Trial, steps: int | None) -> None:
    if variant.complete[start].option_limits:
        grouped = grouped_as(variant, start)
        if grouped.problem.dimensions:
            grouped.measure(grouped.in_groups(start))
            _redo(grouped, grouped.in_groups(start), steps)
        return
    if variant.problem.lots is not None:
        _redo_with_lots(variant, start, steps)
    if not variant.complete[start].lots_price:
        descend(variant, start if variant.best is None else variant.best, visited=set(), max_steps=steps)


def _redo_with_lots(variant: TrialCache, start: Trial, steps: int | None) -> None:
    """Splitting a group costs a further lot, which would hide every gain. So the variables move in their groups."""
    search = GroupingSearch(variant, np.random.default_rng(0))
    if variant.complete[start].lots_price:
        search.run(MAX_GROUPINGS_WITHOUT_GAIN // 4 if steps is None else 1, max_steps=steps)
    elif variant.complete[start].pieces and steps is None:
        search.approximation_at(start)
        grouped = search.grouped(start)
        if 0 < len(grouped.start) < len(start):
            descend(grouped, grouped.start, visited=set())


def _multistart(cache: TrialCache, first_starts: list[Trial], random: np.random.Generator) -> None:
    """Descend from one start after another, and then search the neighbourhood of the best design."""
    budget = cache.budget
    discrete_variables = sum(dimension.count < math.inf for dimension in cache.problem.dimensions)
    kept_for_neighbourhood = min(budget // 8, 4 * discrete_variables)
    cache.budget -= kept_for_neighbourhood
    starts = itertools.chain(first_starts, further_starts(cache, random))
    visited: set[Trial] = set()
    starts_without_gain = 0
    with suppress(BudgetSpent):
        for start in itertools.islice(starts, budget):
            incumbent = cache.best_objective
            if cache.measure(start).error is not None:
                continue
            descend(cache, start, visited, incumbent=incumbent)
            has_gained = cache.best_objective < incumbent * (1 - MIN_START_GAIN)
            starts_without_gain = 0 if has_gained else starts_without_gain + 1
            if starts_without_gain >= MAX_STARTS_WITHOUT_GAIN:
                break
    cache.budget = budget
    search_neighbourhood(cache)


def _first_starts(problem: Problem, starts: Iterable[Mapping[str, Value]]) -> list[Trial]:
    """The problem's start and then the caller's, without repeats."""
    given = problem.start or {}
    default = tuple(_start_value(dimension, given.get(dimension.name)) for dimension in problem.dimensions)
    others = [_nearest_allowed(problem, values, default) for values in starts]
    return list(dict.fromkeys([default, *others]))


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


def _every_value(dimension: Dimension) -> tuple[Value, ...]:
    if isinstance(dimension, Interval):
        step = dimension.step or 0
        return tuple(dimension.nearest(dimension.low + i * step) for i in range(int(dimension.count)))
    return dimension.values


@contextmanager
def quiet_optuna() -> Iterator[None]:
    """Without Optuna's line for each trial, and its warnings of experimental features."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
