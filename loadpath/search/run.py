"""A whole search of a `Problem`, and its result."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from numbers import Real

import numpy as np
import optuna

from loadpath.core.errors import InputError, suggestion
from loadpath.search.descent import merit
from loadpath.search.driving import Callback, StudyDriver, quiet_optuna
from loadpath.search.method import measure_all, search_again, starts_of
from loadpath.search.problem import Outcome, Problem, Value, with_outcomes
from loadpath.search.sampler import Sampler, require_seed
from loadpath.search.ties import search_with_ties
from loadpath.search.trial_cache import BudgetSpent, SearchProgress, TrialCache, through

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

    def __init__(self, cache: StudyDriver) -> None:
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
        """The Optuna study that drove the search. Trials measured only in an active set are pruned."""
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
        variant = TrialCache(with_outcomes(through(original), change), budget=sys.maxsize)
        variant.signed = original.signed
        for trial in list(original.complete):
            variant.measure(trial)
        start = variant.best
        if start is None:
            start = min(variant.complete, key=lambda trial: merit(variant.complete[trial]))
        try:
            original.run(lambda: search_again(variant, start, steps))
        except BudgetSpent:
            if variant.best == original.best:
                return None
        return None if variant.best is None else (variant.values_of(variant.best), variant.complete[variant.best])


def minimise(
    problem: Problem,
    *,
    trials: int,
    seed: int = 0,
    sampler: optuna.samplers.BaseSampler | str | None = None,
    progress: SearchProgress | None = None,
    starts: Iterable[Mapping[str, Value]] = (),
    callbacks: Sequence[Callback] = (),
) -> SearchResult:
    """Find the feasible design with the least objective.

    A space of up to 150 designs is tried in full, if `trials` allows. A larger one is searched by trust-region
    descents from several starts, until the trials run out or twenty starts in a row gain nothing. The result is then
    the best design that was measured, and is not proved to be the global optimum.

    Args:
        problem: The variables, and the function that measures a design.
        trials: The most different designs to measure.
        seed: The same seed gives the same search.
        sampler: An Optuna sampler, or one of "tpe", "random", "qmc" and "nsgaii", to replace `loadpath.Sampler`.
        progress: Called after each measurement with the number of designs so far, and the best feasible objective
            or None.
        starts: Further designs to begin from, such as the best of a sweep. Each is moved to the nearest that the
            problem allows, and takes the problem's own start for a value that it lacks or that is not on a list.
        callbacks: Each is called with the Optuna study and the trial, as each trial ends. It may stop the study.

    Returns:
        The designs that were measured, best first.

    Raises:
        InputError: If `trials`, `seed`, `sampler` or a start is not valid, or no design keeps the relations.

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
    chosen = _sampler(sampler, seed)
    cache = StudyDriver(problem, trials, chosen, progress, callbacks)
    first_starts = starts_of(problem, starts)

    def by_another_sampler() -> None:
        with suppress(BudgetSpent):
            measure_all(cache, first_starts)
            for _ in range(int(trials) - 1):
                cache.sample()

    if isinstance(chosen, Sampler):
        cache.run(lambda: search_with_ties(cache, first_starts, np.random.default_rng(chosen.seed)))
    else:
        cache.run(by_another_sampler)
    return SearchResult(cache)


def require_options(trials: object, seed: object, sampler: object) -> None:
    """Refuse what `minimise` would, before any work is spent on its problem."""
    is_count = isinstance(trials, Real) and float(trials) >= 1 and float(trials).is_integer()
    if isinstance(trials, bool) or not is_count:
        raise InputError(f"trials must be at least 1, and a whole number, not {trials!r}.")
    require_seed(seed)
    if isinstance(sampler, str):
        if sampler.lower() not in SAMPLERS:
            raise InputError(f'unknown sampler "{sampler}". {suggestion(sampler, SAMPLERS)}')
    elif sampler is not None and not isinstance(sampler, optuna.samplers.BaseSampler):
        raise InputError(f"the sampler must be an Optuna sampler or one of {', '.join(SAMPLERS)}, not {sampler!r}.")


def _sampler(given: optuna.samplers.BaseSampler | str | None, seed: int) -> optuna.samplers.BaseSampler:
    if given is None:
        return Sampler(seed)
    if isinstance(given, Sampler):
        return Sampler(given.seed)  # one that several searches shared would mix their proposals
    if not isinstance(given, str):
        return given
    with quiet_optuna():
        sampler: optuna.samplers.BaseSampler = getattr(optuna.samplers, SAMPLERS[given.lower()])(seed=seed)
    return sampler
