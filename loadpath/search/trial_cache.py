"""Every design that a search has measured or estimated, and its budget."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace

from loadpath.core.check import PASSES
from loadpath.search.problem import ActiveSet, Change, ConstraintKey, Outcome, Problem, Trial, Value, with_value
from loadpath.search.relations import Relations

SearchProgress = Callable[[int, float | None], None]
Move = tuple[int, Value]  # a variable's index, and another value for it

ACTIVE_UTILISATION = 0.75  # from which a constraint's situations join the active set
UNKNOWN_UTILISATION = 0.5  # from which a constraint that has no exact slopes is worth a measured probe


class BudgetSpent(Exception):  # noqa: N818
    """Ends a search that asks for more designs than it may."""


class TrialCache:
    """Measures each design once, and keeps the outcomes.

    Attributes:
        budget: The most designs that may be measured.
        complete: The designs that were measured in every situation, or that cannot be built.
        best: The feasible one of those with the least objective.
        signed: The constraints whose utilisation has been seen below zero.
    """

    def __init__(self, problem: Problem, budget: int, progress: SearchProgress | None = None) -> None:
        self.problem = problem
        self.relations = Relations(problem)
        self.budget = budget
        self.complete: dict[Trial, Outcome] = {}
        self.best: Trial | None = None
        self.signed: set[ConstraintKey] = set()
        self._estimate_count = 0
        self._progress = progress
        self._names = [dimension.name for dimension in problem.dimensions]
        self._active: set[ConstraintKey] = set()  # at any step of this descent
        self._violated: set[ConstraintKey] = set()  # by any design
        self._partial: dict[Trial, dict[ActiveSet, Outcome]] = {}
        self._measured: set[Trial] = set()
        # Estimates are bulky and cheap, so only those around the latest centre are kept.
        self._estimated_around: tuple[Trial, ActiveSet | None] | None = None
        self._estimates: dict[Move, Outcome | None] = {}

    @property
    def spent(self) -> int:
        return len(self._measured)

    @property
    def effort(self) -> float:
        """The trials that would have taken as long as the search has, with its estimates."""
        return self.spent + self.problem.estimate_effort * self._estimate_count

    @property
    def best_objective(self) -> float:
        return math.inf if self.best is None else self.complete[self.best].objective

    def values_of(self, trial: Trial) -> dict[str, Value]:
        return dict(zip(self._names, trial, strict=True))

    def can_afford(self, trial: Trial | None) -> bool:
        return trial in self._measured or self.spent < self.budget

    def cached(self, trial: Trial, active_set: ActiveSet | None) -> Outcome | None:
        """What is known of a design without a trial. That it breaks a relation always is."""
        if (relation := self.relations.broken(trial)) is not None:
            return Outcome(error=f'it breaks the relation "{relation.name}".')
        if active_set is None:
            return self.complete.get(trial)
        return self._partial.get(trial, {}).get(active_set)

    def measure(self, trial: Trial, active_set: ActiveSet | None = None) -> Outcome:
        """From the cache if it is there. Raises BudgetSpent for a new design beyond the budget."""
        cached = self.cached(trial, active_set)
        if cached is not None:
            return cached
        if not self.can_afford(trial):
            raise BudgetSpent
        outcome = self.problem.measure(self.values_of(trial), active_set)
        if self.problem.goal is not None:
            outcome = replace(outcome, is_steep=True)
        self._measured.add(trial)
        self.signed.update(key for key, utilisation in outcome.utilisations.items() if utilisation < 0)
        self._violated.update(key for key, utilisation in outcome.utilisations.items() if utilisation > PASSES)
        if active_set is not None:
            self._partial.setdefault(trial, {})[active_set] = outcome
        if active_set is None or outcome.error is not None:
            self.complete[trial] = outcome
            if outcome.feasible and outcome.objective < self.best_objective:
                self.best = trial
        if self._progress is not None:
            self._progress(self.spent, None if self.best is None else self.problem.stated(self.complete[self.best]))
        return outcome

    def estimates(self, centre: Trial, moves: Sequence[Move], active_set: ActiveSet | None) -> list[Outcome | None]:
        """What the problem's exact slopes predict of each move from a measured design. None where they cannot say."""
        if self.problem.estimate is None:
            return [None] * len(moves)
        if self._estimated_around != (centre, active_set):
            self._estimated_around = (centre, active_set)
            self._estimates = {}
        self._estimates.update((move, None) for move in moves if not self.relations.is_free(centre, *move))
        new = [move for move in dict.fromkeys(moves) if move not in self._estimates]
        if new:
            self._estimates.update(zip(new, self.estimates_once(centre, new, active_set), strict=True))
        at_centre = self.measure(centre)
        estimates = [self._estimates[move] for move in moves]
        return [None if self._misses_much(estimate, at_centre) else estimate for estimate in estimates]

    def estimates_once(
        self, centre: Trial, moves: Sequence[Move], active_set: ActiveSet | None
    ) -> Sequence[Outcome | None]:
        """As the problem gives them. They are not kept."""
        assert self.problem.estimate is not None
        changes = [(self._names[i], value) for i, value in moves]
        outcomes = self.problem.estimate(self.values_of(centre), changes, active_set)
        self._estimate_count += sum(outcome is not None for outcome in outcomes)
        return outcomes

    def _misses_much(self, estimate: Outcome | None, at_centre: Outcome) -> bool:
        return estimate is None or any(
            key in self._violated or at_centre.utilisations.get(key, 0.0) >= UNKNOWN_UTILISATION
            for key in estimate.unknown
        )

    def prepare_probes(self, centre: Trial, moves: Sequence[Move], active_set: ActiveSet | None) -> None:
        """Estimate these moves together, and tell the problem of those that must be measured."""
        estimates = self.estimates(centre, moves, active_set)
        unestimated = [move for move, estimate in zip(moves, estimates, strict=True) if estimate is None]
        self.prepare([centre, *(with_value(centre, *move) for move in unestimated)], active_set)

    def probe(self, centre: Trial, move: Move, active_set: ActiveSet | None) -> Outcome:
        """The effect of one move: as measured if it has been, else as estimated if it can be, else by a new trial."""
        trial = with_value(centre, *move)
        known = self.cached(trial, active_set) or self.estimates(centre, [move], active_set)[0]
        return known or self.measure(trial, active_set)

    def prepare(self, trials: Iterable[Trial], active_set: ActiveSet | None = None) -> None:
        """Tell the problem which designs will be measured next, as far as the budget allows."""
        if self.problem.prepare is None:
            return
        trials_left = self.budget - self.spent
        designs = []
        for trial in dict.fromkeys(trials):
            if self.cached(trial, active_set) is not None:
                continue
            if trial not in self._measured:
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


def through(cache: TrialCache) -> Problem:
    """The cache's problem, with every design measured by way of the cache."""

    def measure(values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
        return cache.measure(tuple(values.values()), active_set)

    def prepare(designs: list[dict[str, Value]], active_set: ActiveSet | None) -> None:
        cache.prepare((tuple(values.values()) for values in designs), active_set)

    def estimate(
        values: dict[str, Value], changes: Sequence[Change], active_set: ActiveSet | None
    ) -> list[Outcome | None]:
        places = {name: place for place, name in enumerate(values)}
        return cache.estimates(tuple(values.values()), [(places[name], value) for name, value in changes], active_set)

    return replace(cache.problem, measure=measure, prepare=prepare, estimate=cache.problem.estimate and estimate)


def rank_of(outcome: Outcome) -> tuple[float, float]:
    """A key that sorts the better design first."""
    return outcome.violation, outcome.objective
