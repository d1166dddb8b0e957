"""The number of designs that all the searches of one optimisation may try between them."""

from __future__ import annotations

from dataclasses import replace

from loadpath.search.problem import ActiveSet, Outcome, Problem, Trial, Value
from loadpath.search.trial_cache import BudgetSpent


class TrialBudget:
    """A design counts once, however many searches measure it. `cap` may be changed as the work goes on."""

    def __init__(self, cap: int) -> None:
        self.cap = cap
        self._tried: set[Trial] = set()

    @property
    def spent(self) -> int:
        return len(self._tried)

    def counted(self, problem: Problem) -> Problem:
        """The same problem, whose search ends when it asks for a design beyond the cap."""

        def measure(values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
            trial = tuple(values.values())
            if trial not in self._tried and self.spent >= self.cap:
                raise BudgetSpent
            self._tried.add(trial)
            return problem.measure(values, active_set)

        def prepare(designs: list[dict[str, Value]], active_set: ActiveSet | None) -> None:
            if problem.prepare is None:
                return
            untried = [values for values in designs if tuple(values.values()) not in self._tried]
            trials_left = max(self.cap - self.spent, 0)
            beyond_cap = untried[trials_left:]
            problem.prepare([values for values in designs if values not in beyond_cap], active_set)

        return replace(problem, measure=measure, prepare=prepare)
