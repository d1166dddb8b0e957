"""Finding a winner: search with beams, scan its travel, verify it with solids, and search again with what they show."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import optuna

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.core.errors import BuildError, LoadpathError, error_context
from loadpath.design.sections.properties import section_of
from loadpath.design.sections.stations import stations_of
from loadpath.design.shapes import forget_solids
from loadpath.output.shop.package import checked_for_interference
from loadpath.search import SearchResult, minimise
from loadpath.search.budget import TrialBudget
from loadpath.search.problem import Problem, Value
from loadpath.search.run import MAX_ENUMERATED
from loadpath.study.further_poses import FurtherPose, poses_taught_by, poses_taught_by_error
from loadpath.study.optimisation import insight
from loadpath.study.optimisation.calibration import Calibration, corrected, lesson_of, with_forecasts
from loadpath.study.optimisation.searching import SearchRun
from loadpath.study.study import Study, Values

RUNNERS_UP = 8  # designs that are rebuilt in turn, if the lightest turns out not to go together
MAX_VERIFIED = 10
MAX_RESCANS = 8  # searches that a scan of the travel may send back, in all
FURTHER_TRIALS = 150  # for each search after the first
MAX_SPARE = 120  # trials
NEAR_MISS = 0.15  # the sum of the logarithms of the utilisations that are over 1
WORTH_VERIFYING = 0.03  # of the objective, once a design has passed
SPARE_EFFORT = 1_000_000  # unknowns solved in all, after which the first design that passes is kept


def spare_trials(budget: int) -> int:
    """Kept for asking what looser limits would save."""
    return max(0, min(budget // 4, budget - MAX_ENUMERATED, MAX_SPARE))


class VerifiedSearch:
    """`best` is the winner so far, `found` the search that it came from, and `verification` its solids' verdict."""

    best: Evaluation
    found: SearchResult

    def __init__(
        self,
        study: Study,
        start: Values,
        run: SearchRun,
        seed: int,
        sampler: optuna.samplers.BaseSampler | str | None,
        progress: Callable[[int, int, float | None], None] | None,
        status: Callable[[str], None] | None,
    ) -> None:
        self._study = study
        self._start = start
        self._run = run
        self._seed = seed
        self._sampler = sampler
        self._progress = progress
        self._say = status or (lambda text: None)
        self._budget = TrialBudget(0)
        self._trials = self._allowed = self._spare = self._rescans = 0
        self._poses: list[FurtherPose] = []
        self._baseline: Evaluation | None = None
        self.verification: Verification | None = None
        self.rejected: list[Verification] = []

    @property
    def evaluations(self) -> int:
        return self._budget.spent

    def search(
        self,
        budget: int,
        starts: Iterable[Mapping[str, Value]],
        baseline: Evaluation | None = None,
        verify: bool = False,
    ) -> None:
        """`budget` is for all searches. If solids are to `verify` the winner, half is kept for those that follow."""
        self._trials = self._allowed = self._budget.cap = budget
        self._baseline = baseline
        if baseline is not None:
            self._learn(poses_taught_by(baseline))
        own = max(budget // 2, 1) if verify else budget
        self._spare = spare_trials(own)
        travels = baseline is not None and bool(baseline.design.axes)
        trials = own - max(self._spare, own // 5 if travels and not verify else 0)
        self.found = minimise(
            self._problem(self._study.limits),
            trials=self._at_least_all(trials),
            seed=self._seed,
            sampler=self._sampler,
            progress=self._report,
            starts=starts,
        )
        forget_solids()
        stations_of.cache_clear()
        section_of.cache_clear()
        while (winner := self._winner(self.found)) is None:
            problem = replace(self._problem(self._study.limits), start=self.found.ranked[0][0])
            self.found = self._search_on(problem, self.found, FURTHER_TRIALS // 3)
        self.best = winner

    def verify(self) -> None:
        """The searches after the first let thin faces give."""
        limits = {**self._study.limits, "flexible_faces": True}
        lessons: list[Calibration] = []
        candidate = self.best
        found = self.found
        effort = 0.0
        while candidate.feasible:
            verification = self._verified(candidate)
            if lessons:
                verification = with_forecasts(verification, self._problem(limits), lessons)
            effort += verification.effort.get("unknowns", 0)
            if verification.passed or not self._is_settled:
                self.best = candidate
                self.found = found
                self.verification = verification
            if verification.failures:
                self.rejected.append(verification)
                failing = ", ".join(each.check.name for each in verification.failures)
                self._say(f"the solids fail {failing}: searching again with their figures")
            is_final = not verification.failures and not (lessons and verification.passed)
            if is_final or len(lessons) + 1 == MAX_VERIFIED or (self._is_settled and effort > SPARE_EFFORT):
                break
            lessons.append(lesson_of(verification, self._problem(limits)))
            while True:
                known = len(self._poses)
                found = self._search_corrected(self._problem(limits), found, lessons)
                following = self._next(found, lessons)
                if following is not None or len(self._poses) == known:
                    break
            if following is None:
                break
            candidate = following
        if self.verification is not None and self.verification.failures:
            self._fall_back()

    def explain(self, against: str | None) -> tuple[tuple[insight.ActiveLimit, ...], tuple[insight.FrontPoint, ...]]:
        """A lighter design that turns up meanwhile replaces the winner, unless solids have vouched for that."""
        found = self.found
        points = list[insight.FrontPoint]()
        first, outcome = found.ranked[0]
        if not outcome.feasible or not self.best.feasible or self._is_baseline(self.best):
            return (), ()
        self._allowed = self._budget.cap = self._trials * (1 + (against is not None))
        cap = found.evaluations + self._budget.cap - self._budget.spent
        if self.verification is not None and against is None:
            cap = min(cap, found.evaluations + self._spare)
        if against is not None:
            points = insight.front(
                found, against, cap - self._spare, lambda values: self._study.evaluate({**self._start, **values})
            )
        limits = insight.active_limits(found, cap)
        if self.verification is None and found.ranked[0][0] != first:
            lighter = self._winner(found)
            if lighter is not None and lighter.feasible and self._objective(lighter) < self._objective(self.best):
                self.best = lighter
        return tuple(map(self._as_checked, limits)), tuple(points)

    @property
    def _is_settled(self) -> bool:
        return self.verification is not None and self.verification.passed

    def _is_baseline(self, evaluation: Evaluation) -> bool:
        """True of the start design only where it stands in for a winner."""
        return self._baseline is not None and evaluation.design is self._baseline.design

    def _objective(self, evaluation: Evaluation) -> float:
        return (evaluation.cost if self._study.objective == "cost" else evaluation.mass_kg) or 0.0

    def _as_checked(self, limit: insight.ActiveLimit) -> insight.ActiveLimit:
        """With the winner's own utilisation, and not that of the search's model."""
        used = [check.utilisation for check in self.best.checks if insight.belongs_to(limit.name, check.name)]
        return replace(limit, utilisation=max(used, default=limit.utilisation))

    def _report(self, done: int, best: float | None) -> None:
        if self._progress is not None:
            self._progress(self._budget.spent, self._allowed, best)

    def _problem(self, limits: Mapping[str, Any]) -> Problem:
        return self._budget.counted(self._run.problem_with(limits, tuple(self._poses)))

    def _at_least_all(self, trials: int) -> int:
        """A space that is small enough to try in full is tried in full."""
        count = math.prod(dimension.count for dimension in self._run.problem.dimensions)
        return max(trials, int(count) if count <= min(self._trials, MAX_ENUMERATED) else 1)

    def _learn(self, poses: Iterable[FurtherPose]) -> bool:
        """Whether any is new to the search."""
        known = len(self._poses)
        for pose in poses:
            if pose not in self._poses:
                self._poses.append(pose)
        return len(self._poses) > known

    def _search_on(self, problem: Problem, earlier: SearchResult, trials: int) -> SearchResult:
        """With at most half the trials that are left. Designs already tried cost none."""
        allowance = min(max(trials, self._trials // 8), (self._trials - self._budget.spent + 1) // 2)
        known = [values for values, outcome in earlier.ranked if outcome.error is None]
        starts = known[:FURTHER_TRIALS] if allowance < trials // 3 else []
        trials = self._at_least_all(allowance + len(starts) + 1)
        self._budget.cap = self._budget.spent + allowance
        return minimise(problem, trials=trials, seed=self._seed, progress=self._report, starts=starts)

    def _search_corrected(self, model: Problem, earlier: SearchResult, lessons: list[Calibration]) -> SearchResult:
        """A very soft design's factors can seem to rule out every other. Then a part of them shows the way."""
        for trust in (1.0,) if self._is_settled else (1.0, 0.5, 0.2):
            problem = replace(corrected(model, lessons, trust), start=lessons[-1].values)
            found = self._search_on(problem, earlier, FURTHER_TRIALS)
            # A near miss is likelier to pass than a design that meets only a part of the corrections.
            if found.ranked[0][1].violation < NEAR_MISS:
                break
        return found

    def _verified(self, candidate: Evaluation) -> Verification:
        from loadpath.analysis.solids.refinement import verification_of

        self._say(f"verifying {candidate.mass_kg:.2f} kg with solid elements")
        with self._study.running():
            return verification_of(candidate, self._say, may_give_up=True)

    def _fall_back(self) -> None:
        """The solids have failed every winner, but the start design may hold."""
        baseline = self._baseline
        if baseline is None or not baseline.feasible:
            return
        if any(each.evaluation.parameters == baseline.parameters for each in self.rejected):
            return
        try:
            verification = self._verified(self._fitted(baseline))
        except BuildError:
            return
        if verification.failures:
            self.rejected.append(verification)
            return
        note = "solid elements failed every design that the search picked, so this is the start design, and no optimum."
        self.best = replace(verification.evaluation, warnings=(*verification.evaluation.warnings, note))
        self.verification = verification

    def _fitted(self, evaluation: Evaluation) -> Evaluation:
        with error_context(self._study.path.name), self._study.running():
            return checked_for_interference(evaluation)

    def _rebuilt(self, values: Mapping[str, Value]) -> Evaluation | None:
        """The design from its solids, over its whole travel. None if it fails in a pose that the search must learn."""
        try:
            evaluation = self._study.evaluate({**self._start, **values})
        except LoadpathError as error:
            if self._is_sent_back(poses_taught_by_error(error), "runs off a rail"):
                return None
            raise
        if evaluation.feasible:
            return self._fitted(evaluation)
        return None if self._is_sent_back(poses_taught_by(evaluation), "fails") else evaluation

    def _is_sent_back(self, poses: Iterable[FurtherPose], fault: str) -> bool:
        if self._rescans >= MAX_RESCANS or not self._learn(poses):
            return False
        self._rescans += 1
        self._say(f"the best so far {fault} between the poses that were searched: searching again with those")
        return True

    def _next(self, found: SearchResult, lessons: list[Calibration]) -> Evaluation | None:
        """The corrections are rough far from where they were measured, so the nearest to feasible is tried too."""
        for values, outcome in found.ranked[: RUNNERS_UP + len(lessons)]:
            is_lighter = outcome.feasible and outcome.objective <= (1 - WORTH_VERIFYING) * self._objective(self.best)
            if self._is_settled and not is_lighter:
                return None
            if outcome.error is None and all(lesson.values != values for lesson in lessons):
                try:
                    evaluation = self._rebuilt(values)
                except LoadpathError as error:
                    self._say(f"a design is passed over. {error}")
                    continue
                if evaluation is None or evaluation.feasible:
                    return evaluation
        return None

    def _winner(self, found: SearchResult) -> Evaluation | None:
        """The search's own figures are never reported: its best designs are built anew, in turn, until one holds.

        None if the search must go on, in poses that it has now learnt.
        """
        nearest = None
        passed_over = []
        for values, outcome in found.ranked[:RUNNERS_UP]:
            if outcome.error is not None:
                passed_over.append(outcome.error)
                break
            try:
                if outcome.feasible:
                    evaluation = self._rebuilt(values)
                else:
                    evaluation = self._study.evaluate({**self._start, **values})
            except LoadpathError as error:
                passed_over.append(str(error))
                continue
            if evaluation is None:
                return None
            if evaluation.feasible and outcome.feasible:
                notes = [f"a lighter design was passed over. {reason}" for reason in passed_over[:1]]
                return replace(evaluation, warnings=(*evaluation.warnings, *notes))
            if not evaluation.feasible:
                nearest = nearest or evaluation
            if nearest is not None and not outcome.feasible:
                break
        if nearest is None:
            raise BuildError(f"none of the best designs can be built. {passed_over[0] if passed_over else ''}")
        notes = [f"a design that passed cannot be built. {reason}" for reason in passed_over[:1]]
        return replace(nearest, warnings=(*nearest.warnings, *notes))
