"""Every design that a search has measured: its cache, its budget and its Optuna study."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping

import optuna
from optuna.distributions import BaseDistribution, FloatDistribution
from optuna.trial import TrialState

from loadpath.core.check import PASSES
from loadpath.search.long_lists import categorical
from loadpath.search.problem import ActiveSet, ConstraintKey, Dimension, Interval, Outcome, Problem, Trial, Value

SearchProgress = Callable[[int, float | None], None]

ACTIVE_UTILISATION = 0.75  # from which a constraint's situations join the active set
BUILD_CONSTRAINT = "can be built"


class BudgetSpent(Exception):  # noqa: N818
    """Ends a search that asks for more designs than it may."""


class TrialCache:
    """Measures each design once, and keeps the outcomes.

    A design that was measured only in an active set is a pruned trial: it may guide the search, but cannot win.

    Attributes:
        budget: The most designs that may be measured.
        complete: The designs that were measured in every situation, or that cannot be built.
        best: The feasible one of those with the least objective.
        signed: The constraints whose utilisation has been seen below zero.
    """

    def __init__(self, problem: Problem, budget: int, study: optuna.Study, progress: SearchProgress | None) -> None:
        self.problem = problem
        self.budget = budget
        self.study = study
        self.complete: dict[Trial, Outcome] = {}
        self.best: Trial | None = None
        self.signed: set[ConstraintKey] = set()
        self._progress = progress
        self._names = [dimension.name for dimension in problem.dimensions]
        self._distributions = {dimension.name: _distribution(dimension) for dimension in problem.dimensions}
        self._active: set[ConstraintKey] = set()  # at any step of this descent
        self._partial: dict[Trial, dict[ActiveSet, Outcome]] = {}
        # Every design that was measured, and its state in the study. None until it is there.
        self._states: dict[Trial, TrialState | None] = {}
        self._unrecorded: dict[Trial, None] = {}  # in order, those measured since the study was last updated

    @property
    def spent(self) -> int:
        return len(self._states)

    @property
    def best_objective(self) -> float:
        return math.inf if self.best is None else self.complete[self.best].objective

    def values_of(self, trial: Trial) -> dict[str, Value]:
        return dict(zip(self._names, trial, strict=True))

    def measure(self, trial: Trial, active_set: ActiveSet | None = None) -> Outcome:
        """From the cache if it is there. Raises BudgetSpent for a new design beyond the budget."""
        cached = self._cached(trial, active_set)
        if cached is not None:
            return cached
        if trial not in self._states and self.spent >= self.budget:
            raise BudgetSpent
        outcome = self.problem.measure(self.values_of(trial), active_set)
        self._states.setdefault(trial, None)
        self._unrecorded[trial] = None
        self.signed.update(key for key, utilisation in outcome.utilisations.items() if utilisation < 0)
        if active_set is not None:
            self._partial.setdefault(trial, {})[active_set] = outcome
        if active_set is None or outcome.error is not None:
            self.complete[trial] = outcome
            if outcome.feasible and outcome.objective < self.best_objective:
                self.best = trial
        if self._progress is not None:
            self._progress(self.spent, None if self.best is None else self.best_objective)
        return outcome

    def prepare(self, trials: Iterable[Trial], active_set: ActiveSet | None = None) -> None:
        """Tell the problem which designs will be measured next, as far as the budget allows."""
        if self.problem.prepare is None:
            return
        trials_left = self.budget - self.spent
        designs = []
        for trial in dict.fromkeys(trials):
            if self._cached(trial, active_set) is not None:
                continue
            if trial not in self._states:
                if trials_left <= 0:
                    break
                trials_left -= 1
            designs.append(self.values_of(trial))
        self.problem.prepare(designs, active_set)

    def active_set(self, trial: Trial) -> ActiveSet | None:
        """The few situations on which this design's tight constraints depend, or None if it names no situations.

        Probes solve only these, which is what makes them cheap. A constraint stays active for the rest of its
        descent. One with a sign can swing from slack to violated in a single step, so it is always active.
        """
        outcome = self.measure(trial)
        highest = max((outcome.utilisations[key] for key in outcome.governing), default=0.0)
        threshold = min(ACTIVE_UTILISATION, highest)
        self._active.update(key for key in outcome.governing if outcome.utilisations[key] >= threshold)
        situations: set[Hashable] = set()
        for key, situation in outcome.governing.items():
            if key in self._active or key in self.signed:
                situations.add(situation)
                situations.update(outcome.depends_on.get(key, ()))
        return frozenset(situations) or None

    def forget_active_constraints(self) -> None:
        self._active.clear()

    def ranked(self) -> list[tuple[Trial, Outcome]]:
        """The feasible designs, least objective first, and then the others, nearest to feasible first."""
        return sorted(self.complete.items(), key=lambda item: rank_of(item[1]))

    def sample(self) -> Trial:
        """Measure the design that the study's own sampler proposes."""
        self.update_study()
        if self.spent >= self.budget:
            raise BudgetSpent
        asked = self.study.ask(self._distributions)
        values = []
        for dimension in self.problem.dimensions:
            value = asked.params[dimension.name]
            values.append(dimension.nearest(value) if isinstance(dimension, Interval) else value)
        trial = tuple(values)
        outcome = self.measure(trial)
        for name, excess in _constraints_of(outcome).items():
            asked.set_constraint(name, excess)
        if outcome.error is not None:
            asked.set_user_attr("error", outcome.error)
        self.study.tell(asked, outcome.objective)
        self._states[trial] = TrialState.COMPLETE
        return trial

    def update_study(self) -> None:
        """Add to the study the designs that it lacks, or has only as pruned and that are complete by now."""
        unrecorded = self._unrecorded
        self._unrecorded = {}
        for trial in unrecorded:
            if trial in self.complete:
                state = TrialState.COMPLETE
                outcome = self.complete[trial]
            else:
                state = TrialState.PRUNED
                outcome = next(reversed(self._partial[trial].values()))
            if self._states[trial] == state:
                continue
            frozen = optuna.trial.create_trial(
                state=state,
                value=outcome.objective,
                params=self.values_of(trial),
                distributions=self._distributions,
                constraints=_constraints_of(outcome),
                user_attrs={} if outcome.error is None else {"error": outcome.error},
            )
            self.study.add_trial(frozen)
            self._states[trial] = state

    def _cached(self, trial: Trial, active_set: ActiveSet | None) -> Outcome | None:
        if active_set is None:
            return self.complete.get(trial)
        return self._partial.get(trial, {}).get(active_set)


def rank_of(outcome: Outcome) -> tuple[float, float]:
    """A key that sorts the better design first."""
    return outcome.violation, outcome.objective


def optuna_constraints(utilisations: Mapping[str, float], can_be_built: bool = True) -> dict[str, float]:
    """Each is met at zero or below. Optuna takes a trial with none as feasible, so every trial has at least one."""
    excesses = {name: utilisation - PASSES for name, utilisation in utilisations.items()}
    return {BUILD_CONSTRAINT: 0.0 if can_be_built else 1e6} | excesses


def _constraints_of(outcome: Outcome) -> dict[str, float]:
    return optuna_constraints(outcome.utilisations_by_name, can_be_built=outcome.error is None)


def _distribution(dimension: Dimension) -> BaseDistribution:
    if not isinstance(dimension, Interval):
        return categorical(dimension.values)
    if dimension.step is None:
        return FloatDistribution(dimension.low, dimension.high)
    return FloatDistribution(dimension.low, dimension.nearest(dimension.high), step=dimension.step)
