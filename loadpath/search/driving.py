"""An Optuna study drives every trial of a `Problem`: its sampler is asked, and its callbacks are told."""

from __future__ import annotations

import heapq
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

import optuna
from optuna.trial import FrozenTrial

from loadpath.core.check import PASSES
from loadpath.search.course import Channel, Course, Proposal
from loadpath.search.problem import ActiveSet, Change, Dimension, Interval, Outcome, Problem, Trial, Value
from loadpath.search.sampler import Sampler
from loadpath.search.trial_cache import BudgetSpent, SearchProgress, TrialCache

Callback = Callable[[optuna.Study, FrozenTrial], None]
Result = TypeVar("Result")

BUILD_CONSTRAINT = "can be built"
UNMEASURED = "unmeasured"  # the attribute of a trial that was begun when no trials were left
MAX_RECORDED_CONSTRAINTS = 200  # the tightest: Optuna takes a time for them that grows with the square of their number


class StudyDriver(TrialCache):
    """A cache whose every measurement is a trial of an Optuna study. Measure only inside `run`.

    A design that is measured only in an active set is a pruned trial: it may guide the search, but cannot win.
    """

    def __init__(
        self,
        problem: Problem,
        budget: int,
        sampler: optuna.samplers.BaseSampler,
        progress: SearchProgress | None = None,
        callbacks: Sequence[Callback] = (),
    ) -> None:
        super().__init__(self._forwarding(problem), budget, progress)
        with quiet_optuna():
            maximizes = problem.goal is not None and problem.goal.maximize
            self.study = optuna.create_study(sampler=sampler, direction="maximize" if maximizes else "minimize")
        self._callbacks = tuple(callbacks)
        self._is_stopped = False
        self._channel: Channel
        self._course: Course
        self._answer: Trial | BudgetSpent

    @property
    def is_stopped(self) -> bool:
        """Whether a callback has stopped the study."""
        return self._is_stopped

    def run(self, method: Callable[[], Result]) -> Result:
        """Let the study measure the designs that the method asks this cache for, until the method ends."""

        def in_course(channel: Channel) -> Result:
            self._channel = channel
            return method()

        with quiet_optuna():
            self._course = Course(in_course)
            try:
                if self._course.proposal is not None:
                    self._announce(self._course.proposal)
                    self.study.optimize(self._objective, callbacks=[*self._callbacks, self._go_on])
                while self._course.proposal is not None:
                    # A callback has stopped the study, which to the method is the end of its trials.
                    self._is_stopped = True
                    self._course.answer(error=BudgetSpent())
            finally:
                self._course.close()
        return self._course.result

    def measure(self, trial: Trial, active_set: ActiveSet | None = None) -> Outcome:
        # A trial that a callback has enqueued comes first, and is another design.
        while (outcome := self.cached(trial, active_set)) is None:
            self._require_budget(trial)
            self._channel.propose(Proposal(trial, active_set))
        return outcome

    def sample(self) -> Trial:
        """Measure the design that the study's own sampler chooses."""
        self._require_budget(None)
        return self._channel.propose(Proposal(None))

    def _require_budget(self, trial: Trial | None) -> None:
        if self._is_stopped or not self.can_afford(trial):
            raise BudgetSpent

    def _forwarding(self, problem: Problem) -> Problem:
        prepare = problem.prepare
        estimate = problem.estimate

        def prepared(designs: list[dict[str, Value]], active_set: ActiveSet | None) -> None:
            if prepare is not None and not self._is_stopped:
                self._channel.in_caller(lambda: prepare(designs, active_set))

        def estimated(
            values: dict[str, Value], changes: Sequence[Change], active_set: ActiveSet | None
        ) -> Sequence[Outcome | None]:
            if estimate is None or self._is_stopped:
                return [None] * len(changes)
            return self._channel.in_caller(lambda: estimate(values, changes, active_set))

        return replace(problem, prepare=prepare and prepared, estimate=estimate and estimated)

    def _announce(self, proposal: Proposal) -> None:
        if proposal.design is None:
            return
        if isinstance(self.study.sampler, Sampler):
            self.study.sampler.propose(self.values_of(proposal.design))
        else:
            self.study.enqueue_trial(self.values_of(proposal.design))

    def _objective(self, trial: optuna.Trial) -> float:
        proposal = self._course.proposal
        assert proposal is not None
        design = tuple(_suggested(trial, dimension) for dimension in self.problem.dimensions)
        active_set = None
        if proposal.design is not None and design == tuple(map(_allowed, self.problem.dimensions, proposal.design)):
            design = proposal.design
            active_set = proposal.active_set
        try:
            outcome = super().measure(design, active_set)
        except BudgetSpent as spent:  # a budget that several searches share
            self._answer = spent
            trial.set_user_attr(UNMEASURED, True)
            raise optuna.TrialPruned from None
        self._answer = design
        utilisations = outcome.utilisations_by_name
        if isinstance(self.study.sampler, Sampler) and len(utilisations) > MAX_RECORDED_CONSTRAINTS:
            utilisations = dict(
                heapq.nlargest(MAX_RECORDED_CONSTRAINTS, utilisations.items(), key=lambda item: item[1])
            )
        for name, excess in optuna_constraints(utilisations, can_be_built=outcome.error is None).items():
            trial.set_constraint(name, excess)
        if outcome.error is not None:
            trial.set_user_attr("error", outcome.error)
        elif active_set is not None:
            trial.report(self.problem.stated(outcome), 0)
            raise optuna.TrialPruned
        return self.problem.stated(outcome)

    def _go_on(self, study: optuna.Study, _: FrozenTrial) -> None:
        if isinstance(self._answer, BudgetSpent):
            self._course.answer(error=self._answer)
        else:
            self._course.answer(self._answer)
        if self._course.proposal is None:
            study.stop()
        else:
            self._announce(self._course.proposal)


def _allowed(dimension: Dimension, value: Value) -> Value:
    if isinstance(dimension, Interval):
        return dimension.nearest(float(value))
    return dimension.values[dimension.places[value]]


def _suggested(trial: optuna.Trial, dimension: Dimension) -> Value:
    if not isinstance(dimension, Interval):
        chosen = trial.suggest_categorical(dimension.name, dimension.values)
        assert chosen is not None
        return chosen
    # Optuna rounds the end down to a step in decimals, which could lose the last.
    high = dimension.nearest(dimension.high) + dimension.step / 2 if dimension.step else dimension.high
    value = trial.suggest_float(dimension.name, dimension.low, high, step=dimension.step)
    return dimension.nearest(value)


def optuna_constraints(utilisations: Mapping[str, float], can_be_built: bool = True) -> dict[str, float]:
    """Each is met at zero or below. Optuna takes a trial with none as feasible, so every trial has at least one."""
    excesses = {name: utilisation - PASSES for name, utilisation in utilisations.items()}
    return {BUILD_CONSTRAINT: 0.0 if can_be_built else 1e6} | excesses


@contextmanager
def quiet_optuna() -> Iterator[None]:
    """Without Optuna's line for each trial, and its warnings of experimental features."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            warnings.filterwarnings("ignore", ".*not divisible by `step`")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
