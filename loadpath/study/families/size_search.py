"""One size in a family's search: its model for the joint search, and its own search with the shared values held."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.errors import LoadpathError, error_context
from loadpath.search.method import MAX_ENUMERATED
from loadpath.search.problem import ActiveSet, Options, Outcome, Problem, Value, with_outcomes_by_design
from loadpath.search.trial_cache import BudgetSpent
from loadpath.study.optimisation.calibration import Calibration, calibration_of, corrected
from loadpath.study.optimisation.optimum import Optimisation
from loadpath.study.optimisation.request import OptimisationRequest
from loadpath.study.optimisation.reserve import needs_reserve, with_reserve
from loadpath.study.optimisation.robust_price import priced
from loadpath.study.optimisation.searching import SearchRun
from loadpath.study.optimisation.sizing import baseline_of, searched, with_least_changes
from loadpath.study.optimisation.verified_search import VerifiedSearch
from loadpath.study.problem import outcome_of

Values = Mapping[str, Value]

# Of the trials that are left, for a size's own search. With solids, some are kept for the rounds that may follow.
OWN_SHARE = 0.8
OWN_SHARE_WITH_SOLIDS = 0.5


class SizeSearch:
    """What the solids and the full checks have shown of this size corrects its `problem` from then on.

    Attributes:
        baseline: The design at the start values, if there is one.
        notes: Why there is none.
    """

    def __init__(self, name: str, request: OptimisationRequest, run: SearchRun, shared: Collection[str]) -> None:
        self.name = name
        self.request = request
        self.run = run
        with error_context(f'size "{name}"'):
            self.baseline, self.notes = baseline_of(request.study, request.start, run)
        search = VerifiedSearch(
            request.study, request.start, run, seed=request.seed, sampler=None, progress=None, status=None
        )
        self._model = search.trial_model(self.baseline)
        # The joint search alone knows what bars the other sizes leave, so its choice of sections for cost stands.
        self._held = [
            dimension.name
            for dimension in self._model.dimensions
            if dimension.name in shared or (self.is_for_cost and _is_section(dimension))
        ]
        self._calibrations: list[Calibration] = []
        self._results: dict[tuple[Value, ...], Optimisation] = {}

    @property
    def is_for_cost(self) -> bool:
        return self.request.study.objective == "cost"

    @property
    def quantity(self) -> int:
        if self.baseline is not None:
            return self.baseline.design.quantity
        return int(self.request.start.get("quantity") or self.request.study.data.quantity or 1)

    @property
    def results(self) -> list[Optimisation]:
        return list(self._results.values())

    @property
    def has_lessons(self) -> bool:
        return bool(self._calibrations)

    @property
    def is_small(self) -> bool:
        """Whether all its designs can be tried, so that no search can overspend."""
        count = math.prod(dimension.count for dimension in self._model.dimensions)
        return count <= min(self.request.trials, MAX_ENUMERATED)

    @property
    def trials_left(self) -> int:
        return self.request.trials if self.is_small else self.request.trials - self.run.tried

    def trials(self, share: float) -> int:
        return self.trials_left if self.is_small else max(math.floor(share * self.trials_left), 1)

    @property
    def problem(self) -> Problem:
        problem = self._model
        if self._calibrations:
            problem = corrected(problem, self._calibrations)
        elif self.request.search.verify and self.baseline is not None and needs_reserve(self.baseline):
            problem = with_reserve(problem)
        hopeless = {held for held, result in self._results.items() if not result.feasible}

        def measure(values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
            if self.trials_left <= 0 and not self.run.has_tried(values):
                raise BudgetSpent
            return problem.measure(values, active_set)

        def unless_hopeless(values: dict[str, Value], outcome: Outcome) -> Outcome:
            if outcome.feasible and self._held_in(values) in hopeless:
                return Outcome(error="no design with these shared values has passed")
            return outcome

        return with_outcomes_by_design(replace(problem, measure=measure), unless_hopeless)

    def result_with(self, values: Values) -> Optimisation | None:
        """That of an earlier search with the same values held."""
        return self._results.get(self._held_in(values))

    def search_from(self, values: Values, verify: bool, others: Sequence[Values] = ()) -> Optimisation:
        """The best design that has the shared `values`, checked in full and, if asked, with solids.

        If those values do not pass, the search also starts from the designs of the `others` of the family.
        """
        known = self.result_with(values)
        if known is not None:
            return known
        request = self.request
        options = replace(
            request.search, verify=verify, trials=self.trials(OWN_SHARE_WITH_SOLIDS if verify else OWN_SHARE)
        )
        start = {**request.start, **values}
        pinned = request.pinned | set(self._held)
        request = replace(request, start=start, pinned=pinned, search=options, status=self._say)
        starts = () if self._model.measure(dict(values), None).feasible else others
        with error_context(f'size "{self.name}"'):
            result = priced(searched, request, self.run.holding(start, pinned), starts)
        self._results[self._held_in(values)] = result
        self._learn_from(result)
        return result

    def with_least_changes(self, result: Optimisation) -> Optimisation:
        """For a result that fails: what would let this size pass, with the shared values that it has."""
        held = replace(self.request, pinned=self.request.pinned | set(self._held), status=self._say)
        return with_least_changes(result, held, self.run)

    def values_in(self, evaluation: Evaluation) -> dict[str, Value]:
        return {dimension.name: evaluation.plain_parameters[dimension.name] for dimension in self._model.dimensions}

    def outcome_of(self, evaluation: Evaluation) -> Outcome:
        study = self.request.study
        with study.running():
            return outcome_of(evaluation, study.objective, study.counts)

    def better_of(self, evaluation: Evaluation, values: Values) -> Evaluation:
        """The design with these values if that passes in full and is the better, and otherwise the `evaluation`."""
        if values == self.values_in(evaluation):
            return evaluation
        try:
            other = self.request.study.evaluate({**self.request.start, **values})
        except LoadpathError:
            return evaluation
        is_better = other.feasible and self.outcome_of(other).objective < self.outcome_of(evaluation).objective
        return other if is_better else evaluation

    def _held_in(self, values: Values) -> tuple[Value, ...]:
        return tuple(values[name] for name in self._held)

    def _say(self, text: str) -> None:
        self.request.say(f"{self.name}: {text}")

    def _learn_from(self, result: Optimisation) -> None:
        verifications = list(result.rejected)
        if result.verification is not None and not result.verification.failures:
            verifications.append(result.verification)
        self._calibrations += [calibration_of(verification, self._model) for verification in verifications]
        if result.best.feasible:
            return
        # A design may also fail in a pose, or by a body or a fastening, that the trials leave out.
        values = self.values_in(result.best)
        modelled = self._model.measure(values, None)
        if modelled.feasible:
            failures = {check.identity: check.utilisation for check in result.best.failures}
            factors = {
                check: utilisation / modelled.utilisations[check]
                for check, utilisation in failures.items()
                if modelled.utilisations.get(check, 0.0) > 0
            }
            self._calibrations.append(Calibration(values, factors, factors, failed=True))


def _is_section(dimension: object) -> bool:
    return isinstance(dimension, Options) and dimension.proportions is not None
