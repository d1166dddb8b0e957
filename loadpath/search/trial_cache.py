"""Every design that a search has measured: its cache, its budget and its Optuna study."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

import optuna
from optuna.distributions import BaseDistribution, FloatDistribution
from optuna.trial import TrialState

from loadpath.core.check import PASSES
from loadpath.search.long_lists import categorical
from loadpath.search.problem import ActiveSet, Dimension, Interval, Outcome, Problem, Trial

Progress = Callable[[int, float | None], None]
WATCHED = 0.75  # utilisation
BUILDS = "can be built"


class BudgetSpent(Exception):  # noqa: N818
    pass


class TrialCache:
    """A design that was measured only within a scope is a pruned trial: it may guide the search, but cannot win."""

    def __init__(self, problem: Problem, budget: int, study: optuna.Study, progress: Progress | None) -> None:
        self.problem = problem
        self.budget = budget
        self.study = study
        self._progress = progress
        self.names = [dimension.name for dimension in problem.dimensions]
        self.distributions = {dimension.name: _distribution(dimension) for dimension in problem.dimensions}
        self.complete: dict[Trial, Outcome] = {}
        self.best: Trial | None = None
        self.signed: set[str] = set()  # limits whose utilisation has been seen below zero
        self._watched: set[str] = set()
        self._partial: dict[Trial, dict[ActiveSet, Outcome]] = {}
        self._recorded: dict[Trial, bool | None] = {}
        self._news: dict[Trial, None] = {}  # measured since the study was last brought up to date

    @property
    def spent(self) -> int:
        return len(self._recorded)

    @property
    def best_objective(self) -> float:
        return math.inf if self.best is None else self.complete[self.best].objective

    def measure(self, trial: Trial, scope: ActiveSet | None = None) -> Outcome:
        known = self._known(trial, scope)
        if known is not None:
            return known
        if trial not in self._recorded and self.spent >= self.budget:
            raise BudgetSpent
        outcome = self.problem.measure(dict(zip(self.names, trial, strict=True)), scope)
        self._recorded.setdefault(trial, None)
        self._news[trial] = None
        self.signed.update(name for name, value in outcome.utilisations.items() if value < 0)
        if scope is not None:
            self._partial.setdefault(trial, {})[scope] = outcome
        if scope is None or outcome.error is not None:
            self.complete[trial] = outcome
            if outcome.feasible and outcome.objective < self.best_objective:
                self.best = trial
        if self._progress is not None:
            self._progress(self.spent, None if self.best is None else self.best_objective)
        return outcome

    def expect(self, trials: Iterable[Trial], scope: ActiveSet | None = None) -> None:
        """Announce the designs that will be measured next, as far as the budget reaches."""
        if self.problem.prepare is None:
            return
        room = self.budget - self.spent
        designs = []
        for trial in dict.fromkeys(trials):
            if self._known(trial, scope) is None:
                if trial not in self._recorded and (room := room - 1) < 0:
                    break
                designs.append(dict(zip(self.names, trial, strict=True)))
        self.problem.prepare(designs, scope)

    def _known(self, trial: Trial, scope: ActiveSet | None) -> Outcome | None:
        return self.complete.get(trial) if scope is None else self._partial.get(trial, {}).get(scope)

    def scope(self, trial: Trial) -> ActiveSet | None:
        """The few situations that govern this design. Probes look only at these, which is what makes them cheap.

        A limit with a sign can swing from slack to violated in one step, so it is always watched.
        """
        outcome = self.measure(trial)
        least = min(WATCHED, max((outcome.utilisations[name] for name in outcome.governing), default=0.0))
        self._watched.update(name for name in outcome.governing if outcome.utilisations[name] >= least)
        return (
            frozenset(each for name, each in outcome.governing.items() if name in self._watched | self.signed) or None
        )

    def new_descent(self) -> None:
        self._watched.clear()

    def ranked(self) -> list[tuple[Trial, Outcome]]:
        """Feasible designs, lightest first, and then the others, nearest to feasible first."""
        return sorted(self.complete.items(), key=lambda each: (each[1].violation, each[1].objective))

    def ask(self) -> Trial:
        """Measure the design that the study's own sampler proposes."""
        self.record()
        if self.spent >= self.budget:
            raise BudgetSpent
        asked = self.study.ask(self.distributions)
        trial = tuple(
            dimension.nearest(asked.params[dimension.name])
            if isinstance(dimension, Interval)
            else asked.params[dimension.name]
            for dimension in self.problem.dimensions
        )
        outcome = self.measure(trial)
        for name, value in _constraints(outcome).items():
            asked.set_constraint(name, value)
        if outcome.error is not None:
            asked.set_user_attr("error", outcome.error)
        self.study.tell(asked, outcome.objective)
        self._recorded[trial] = True
        return trial

    def record(self) -> None:
        """Bring the study up to date."""
        news = self._news
        self._news = {}
        for trial in news:
            complete = trial in self.complete
            if self._recorded[trial] is not complete:
                outcome = self.complete[trial] if complete else next(reversed(self._partial[trial].values()))
                frozen = optuna.trial.create_trial(
                    state=TrialState.COMPLETE if complete else TrialState.PRUNED,
                    value=outcome.objective,
                    params=dict(zip(self.names, trial, strict=True)),
                    distributions=self.distributions,
                    constraints=_constraints(outcome),
                    user_attrs={} if outcome.error is None else {"error": outcome.error},
                )
                self.study.add_trial(frozen)
                self._recorded[trial] = complete


def _constraints(outcome: Outcome) -> dict[str, float]:
    """Optuna takes a trial with no constraints as feasible, so every trial has at least one."""
    return {BUILDS: 0.0 if outcome.error is None else 1e6} | {
        name: value - PASSES for name, value in outcome.utilisations.items()
    }


def _distribution(dimension: Dimension) -> BaseDistribution:
    if not isinstance(dimension, Interval):
        return categorical(dimension.values)
    if dimension.step is None:
        return FloatDistribution(dimension.low, dimension.high)
    return FloatDistribution(dimension.low, dimension.nearest(dimension.high), step=dimension.step)
