"""A whole search: descents from several starts, or enumeration, or an Optuna sampler by itself."""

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
from loadpath.search.descent import descend, merit, polish
from loadpath.search.problem import ActiveSet, Dimension, Interval, Outcome, Problem, Trial, Value
from loadpath.search.starts import further_starts
from loadpath.search.trial_cache import BudgetSpent, Progress, TrialCache

ENUMERATED = 150  # a space with no more designs than this is tried in full
FRUITLESS = 20  # starts in a row that gain nothing before the search ends early
GAIN = 2e-4
SAMPLERS = {"tpe": "TPESampler", "random": "RandomSampler", "qmc": "QMCSampler", "nsgaii": "NSGAIISampler"}


class SearchResult:
    """A finished search."""

    def __init__(self, ledger: TrialCache) -> None:
        self._ledger = ledger

    @property
    def ranked(self) -> list[tuple[dict[str, Value], Outcome]]:
        """Every fully measured design: the feasible ones lightest first, then the nearest to feasible."""
        return [
            (dict(zip(self._ledger.names, trial, strict=True)), outcome) for trial, outcome in self._ledger.ranked()
        ]

    @property
    def evaluations(self) -> int:
        return self._ledger.spent

    @property
    def study(self) -> optuna.Study:
        with quiet_optuna():
            self._ledger.record()
        return self._ledger.study

    def redone(
        self, change: Callable[[Outcome], Outcome], trials: int, steps: int | None = None
    ) -> tuple[dict[str, Value], Outcome] | None:
        """The best design, or None, if every outcome were changed so: one descent from the best that is known.

        What has been measured is used again, and `trials` is the new cap on all designs measured so far.
        """
        known = self._ledger
        known.budget = trials

        def measure(values: dict[str, Value], scope: ActiveSet | None) -> Outcome:
            outcome = known.measure(tuple(values.values()), scope)
            return outcome if outcome.error is not None else change(outcome)

        def prepare(designs: list[dict[str, Value]], scope: ActiveSet | None) -> None:
            known.expect((tuple(values.values()) for values in designs), scope)

        changed = TrialCache(
            Problem(known.problem.dimensions, measure, prepare=prepare), sys.maxsize, known.study, None
        )
        changed.signed = known.signed
        for trial in list(known.complete):
            changed.measure(trial)
        try:
            descend(
                changed,
                min(changed.complete, key=lambda trial: merit(changed.complete[trial]))
                if changed.best is None
                else changed.best,
                set(),
                steps,
            )
        except BudgetSpent:
            if changed.best == known.best:
                return None
        return None if changed.best is None else SearchResult(changed).ranked[0]


def minimise(
    problem: Problem,
    *,
    trials: int,
    seed: int = 0,
    sampler: optuna.samplers.BaseSampler | str | None = None,
    progress: Progress | None = None,
    starts: Iterable[Mapping[str, Value]] = (),
) -> SearchResult:
    """Measure at most `trials` different designs. `progress` gets their count and the best objective so far.

    `starts` are further designs to begin from, such as the best of a sweep. Each is moved to the nearest that the
    problem allows, and has the problem's own start for a value that it lacks or that is not on a list.
    """
    require_options(trials, seed, sampler)
    with quiet_optuna():
        study = optuna.create_study(sampler=_sampler(sampler or "random", seed))
        ledger = TrialCache(problem, trials, study, progress)
        start = tuple(_start(dimension, (problem.start or {}).get(dimension.name)) for dimension in problem.dimensions)
        given = list(dict.fromkeys([start, *(_allowed(problem, values, start) for values in starts)]))
        with suppress(BudgetSpent):
            _measure_all(ledger, given)
            count = math.prod(dimension.count for dimension in problem.dimensions)
            if sampler is not None:
                for _ in range(trials - 1):
                    ledger.ask()
            elif count <= min(trials, ENUMERATED):
                _measure_all(ledger, list(itertools.product(*map(_every_value, problem.dimensions))))
            else:
                given.sort(key=lambda trial: merit(ledger.complete[trial]))
                _descents(ledger, given, np.random.default_rng(seed))
    return SearchResult(ledger)


def require_options(trials: object, seed: object, sampler: object) -> None:
    """Refuse what `minimise` would, before any work is spent on its problem."""
    if (
        isinstance(trials, bool)
        or not isinstance(trials, Real)
        or not (float(trials) >= 1 and float(trials).is_integer())
    ):
        raise InputError(f"trials must be at least 1, and a whole number, not {trials!r}.")
    if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= int(seed) < 2**32:
        raise InputError(f"the seed must be a whole number from 0 to 4294967295, not {seed!r}.")
    if isinstance(sampler, str):
        if sampler.lower() not in SAMPLERS:
            raise InputError(f'unknown sampler "{sampler}". {suggestion(sampler, SAMPLERS)}')
    elif sampler is not None and not isinstance(sampler, optuna.samplers.BaseSampler):
        raise InputError(f"the sampler must be an Optuna sampler or one of {', '.join(SAMPLERS)}, not {sampler!r}.")


def _measure_all(ledger: TrialCache, trials: list[Trial]) -> None:
    ledger.expect(trials)
    for trial in trials:
        ledger.measure(trial)


def _sampler(given: optuna.samplers.BaseSampler | str, seed: int) -> optuna.samplers.BaseSampler:
    if not isinstance(given, str):
        return given
    made: optuna.samplers.BaseSampler = getattr(optuna.samplers, SAMPLERS[given.lower()])(seed=seed)
    return made


def _descents(ledger: TrialCache, given: list[Trial], random: np.random.Generator) -> None:
    budget = ledger.budget
    visited = set[Trial]()
    fruitless = 0
    # Some of the budget is kept back, so that the last word is always the look one size away.
    ledger.budget -= min(budget // 8, 4 * sum(dimension.count < math.inf for dimension in ledger.problem.dimensions))
    with suppress(BudgetSpent):
        for start in itertools.islice(itertools.chain(given, further_starts(ledger, random)), budget):
            before = ledger.best_objective
            if ledger.measure(start).error is None:
                descend(ledger, start, visited, rival=before)
                fruitless = 0 if ledger.best_objective < before * (1 - GAIN) else fruitless + 1
            if fruitless >= FRUITLESS:
                break
    ledger.budget = budget
    polish(ledger)


def _start(dimension: Dimension, given: Value | None) -> Value:
    if isinstance(dimension, Interval):
        return dimension.nearest((dimension.low + dimension.high) / 2 if given is None else float(given))
    return dimension.values[dimension.values.index(given) if given in dimension.values else len(dimension.values) // 2]


def _allowed(problem: Problem, values: Mapping[str, Value], otherwise: Trial) -> Trial:
    trial = []
    for dimension, default in zip(problem.dimensions, otherwise, strict=True):
        value = values.get(dimension.name, default)
        if isinstance(dimension, Interval) and (isinstance(value, str) or not math.isfinite(value)):
            raise InputError(f'a start gives "{dimension.name}" as {value!r}, but it must be a number.')
        trial.append(
            _start(dimension, value) if isinstance(dimension, Interval) or value in dimension.values else default
        )
    return tuple(trial)


def _every_value(dimension: Dimension) -> tuple[Value, ...]:
    if isinstance(dimension, Interval):
        return tuple(dimension.nearest(dimension.low + i * (dimension.step or 0)) for i in range(int(dimension.count)))
    return dimension.values


@contextmanager
def quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
