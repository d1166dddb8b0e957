"""A study as a problem for the search, measured by workers and journalled.

A seeded search asks for the same designs in the same order. Run again, it replays the journal and goes on from there.
"""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from loadpath.analysis.beams.robustness import RangeShares
from loadpath.search.problem import ActiveSet, Change, Outcome, Problem, Value
from loadpath.search.record import stored_trials
from loadpath.study.bar_prices import BarPrices
from loadpath.study.estimates import Estimated, StudyEstimates, has_estimates
from loadpath.study.further_poses import FurtherPose
from loadpath.study.problem import problem_of
from loadpath.study.robust.ranges import adverse_corner
from loadpath.study.running.dispatch import Answer, Dispatcher, dispatching
from loadpath.study.running.estimates import estimates_by_workers
from loadpath.study.running.job import Message
from loadpath.study.running.outcomes import outcome_from_message
from loadpath.study.running.settings import read_settings
from loadpath.study.running.tasks import CORNERS, RANGES, trial_request
from loadpath.study.study import Study, Values

if TYPE_CHECKING:
    import optuna

    from loadpath.study.running.mirror import Mirror
    from loadpath.study.running.trials import SearchTrials

Poses = Sequence[FurtherPose]
Names = Collection[str] | None  # None stands for all
Corners = Sequence[RangeShares] | None  # with None, each trial looks for the worst
WORKER_FAULTS = ("crashed", "timed out", "out of memory")


@contextmanager
def searching(
    study: Study,
    start: Values,
    pinned: Collection[str],
    folder: str | os.PathLike[str],
    jobs: int = 1,
    scheduler: str | None = None,
    storage: str | None = None,
    *,
    timeout: float | None = None,
    memory: float | None = None,
    with_costs: bool = False,
) -> Iterator[SearchRun]:
    """Holds the folder's lock, its journal and the workers.

    The trials of a search for the least mass are costed only `with_costs`, or under a cap on cost. The other arguments
    are those of `Runner`.
    """
    settings = read_settings(jobs, scheduler, timeout, memory)
    problem = problem_of(study, start, pinned)
    if with_costs and study.catalogue.has_prices:
        problem = replace(problem, lots=BarPrices(study))
    with ExitStack() as stack:
        mirror = None
        if storage is not None:
            from loadpath.study.running.mirror import Mirror

            mirror = stack.enter_context(closing(Mirror(storage)))
        dispatcher = stack.enter_context(dispatching(study, Path(folder), "search", settings))
        yield SearchRun(study, start, problem, dispatcher, mirror)


class SearchRun:
    """An open journal and its workers.

    Attributes:
        problem: The study's own problem, whose designs the workers measure. In a robust study, at one corner.
        notes: What the user should be told of the journal, the cluster or the database.
    """

    def __init__(
        self,
        study: Study,
        start: Values,
        problem: Problem,
        dispatcher: Dispatcher,
        mirror: Mirror | None,
        was_reused: dict[tuple[Value, ...], bool] | None = None,
        trials: SearchTrials | None = None,
    ) -> None:
        self._study = study
        self._start = start
        self.costs_trials = problem.lots is not None
        self._dispatcher = dispatcher
        self._mirror = mirror
        if mirror is not None:
            from loadpath.study.running.trials import SearchTrials

            self._trials = trials or SearchTrials(dispatcher.journal, study)
        self._was_reused = {} if was_reused is None else was_reused
        self._costs: dict[float, float] = {}
        self._in_process = problem
        self.notes = dispatcher.notes
        self.problem = self.problem_with(corners=[adverse_corner(study.ranges)])

    @property
    def reused(self) -> int:
        """How many of the different designs that were asked for had been measured by an earlier run."""
        return sum(self._was_reused.values())

    @property
    def tried(self) -> int:
        """How many different designs have been asked for."""
        return len(self._was_reused)

    def has_tried(self, values: Values) -> bool:
        return tuple({**self._start, **values}.values()) in self._was_reused

    def holding(self, start: Values, pinned: Collection[str]) -> SearchRun:
        """The same run from another start, with other variables held. Its designs count as this one's."""
        return self._varied(self._study, start, pinned, self._was_reused)

    def of_size(self, study: Study, start: Values, pinned: Collection[str]) -> SearchRun:
        """A run for another size of the same study file, with the same journal and workers."""
        return self._varied(study, start, pinned, {})

    def _varied(
        self, study: Study, start: Values, pinned: Collection[str], was_reused: dict[tuple[Value, ...], bool]
    ) -> SearchRun:
        problem = replace(problem_of(study, start, pinned), lots=self._in_process.lots)
        trials = None if self._mirror is None else self._trials
        return SearchRun(study, start, problem, self._dispatcher, self._mirror, was_reused, trials)

    def aside(self, study: Study) -> SearchRun:
        """A run of the study without its ranges, whose designs are neither counted nor stored with this one's."""
        return SearchRun(study, self._start, self._in_process, self._dispatcher, None)

    def problem_with(
        self, poses: Poses = (), bodies: Names = None, fastenings: Names = None, corners: Corners = None
    ) -> Problem:
        """The problem in these further `poses` too, with only these `bodies` flexible and `fastenings` checked.

        A robust study's trials are judged at the `corners`.
        """

        def measure(values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
            design = {**self._start, **values}
            answer = self._submit(values, active_set, poses, bodies, fastenings, corners).result()
            self._was_reused.setdefault(tuple(design.values()), answer.reused)
            outcome = outcome_from_message(answer.result)
            if "cost" in outcome.measures:
                self._costs[outcome.objective] = outcome.measures["cost"]
            if self._mirror is not None and active_set is None:
                self._trials.add(design, outcome)
                self._mirror.request(self._trials.update)
            return outcome

        def prepare(designs: list[dict[str, Value]], active_set: ActiveSet | None) -> None:
            for values in designs:
                self._submit(values, active_set, poses, bodies, fastenings, corners)

        def estimates_of(values: Values, changes: Sequence[Change], active_set: ActiveSet | None) -> list[Estimated]:
            request = self._request(values, active_set, poses, bodies, fastenings, corners)
            return estimates_by_workers(self._results_of, request, changes)

        # An estimate has no cost.
        can_estimate = has_estimates(self._study) and not self.costs_trials
        estimate = StudyEstimates(self._study, self._start, estimates_of) if can_estimate else None
        return replace(self._in_process, measure=measure, prepare=prepare, estimate=estimate)

    def cost_at(self, objective: float) -> float:
        """The cost of the design that has this objective, which holds allowances too."""
        return self._costs.get(objective, objective)

    def fault(self, values: Values) -> str | None:
        """Why this design must not be built in the caller's own process: it breaks a relation, or a worker."""
        if broken := self._study.broken_relations({**self._start, **values}):
            return broken[0]
        result = self._submit(values, None, corners=()).result().result
        return result["reason"] if result["status"] in WORKER_FAULTS else None

    def release_workers(self) -> None:
        """Free the memory of this machine's idle workers. New ones are started when there are more designs."""
        self._dispatcher.release_workers()

    def store(self, trials: optuna.Study, rejected: Sequence[Mapping[str, Value]] = ()) -> str | None:
        """Copy a finished search into the storage, if there is one, and give its name there. A failure is a note."""
        if self._mirror is None:
            return None
        name = self._trials.conclude(stored_trials(trials, rejected))
        self.notes += self._mirror.finish(self._trials.final_update)
        return name

    def _submit(
        self,
        values: Values,
        active_set: ActiveSet | None,
        poses: Poses = (),
        bodies: Names = None,
        fastenings: Names = None,
        corners: Corners = None,
    ) -> Future[Answer]:
        return self._dispatcher.submit(self._request(values, active_set, poses, bodies, fastenings, corners))

    def _results_of(self, requests: list[Message]) -> list[Message]:
        answers = [self._dispatcher.submit(request) for request in requests]
        return [answer.result().result for answer in answers]

    def _request(
        self,
        values: Values,
        active_set: ActiveSet | None,
        poses: Poses,
        bodies: Names,
        fastenings: Names,
        corners: Corners,
    ) -> Message:
        design = {**self._start, **values}
        study = self._study
        bar_options = study.bar_options if self.costs_trials else None
        request = trial_request(
            design, study.limits, study.objective, active_set, poses, bodies, bar_options, fastenings
        )
        if study.data.robust and not study.ranges:
            request[RANGES] = []
        elif study.ranges and corners is not None:
            request[CORNERS] = list(map(list, corners))
        return request
