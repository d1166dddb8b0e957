"""The designs that all the searches of one optimisation may try between them."""

from __future__ import annotations

from dataclasses import replace

from loadpath.search.problem import ActiveSet, Outcome, Problem, Value
from loadpath.search.trial_cache import BudgetSpent


class TrialBudget:
    """A design counts once, however many searches measure it. `cap` may be moved as the work goes on."""

    def __init__(self, cap: int) -> None:
        self.cap = cap
        self._tried: set[tuple[Value, ...]] = set()

    @property
    def spent(self) -> int:
        return len(self._tried)

    def counted(self, problem: Problem) -> Problem:
        """The same problem, whose search ends when it asks for a design too many."""

        def measure(values: dict[str, Value], scope: ActiveSet | None) -> Outcome:
            design = tuple(values.values())
            if design not in self._tried and self.spent >= self.cap:
                raise BudgetSpent
            self._tried.add(design)
            return problem.measure(values, scope)

        def prepare(designs: list[dict[str, Value]], scope: ActiveSet | None) -> None:
            new = [values for values in designs if tuple(values.values()) not in self._tried]
            beyond = new[max(self.cap - self.spent, 0) :]
            if problem.prepare is not None:
                problem.prepare([values for values in designs if values not in beyond], scope)

        return replace(problem, measure=measure, prepare=prepare)
