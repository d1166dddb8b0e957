"""Finding a winner: search with beams, scan its travel, verify it with solids, and search again with what they show."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import optuna

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.core.errors import BuildError, LoadpathError, error_context
from loadpath.core.shown_units import shown_text
from loadpath.design.sections.properties import section_of
from loadpath.design.sections.stations import stations_of
from loadpath.design.shapes import forget_solids
from loadpath.output.shop.package import checked_for_interference
from loadpath.search import SearchResult, minimise
from loadpath.search.budget import TrialBudget
from loadpath.search.driving import Callback
from loadpath.search.method import MAX_ENUMERATED
from loadpath.search.problem import Outcome, Problem, Value
from loadpath.study.estimating import objective_of
from loadpath.study.further_poses import FurtherPose, poses_from_error, poses_from_scan
from loadpath.study.objective import Objective
from loadpath.study.optimisation import continuous, insight
from loadpath.study.optimisation.calibration import Calibration, calibration_of, corrected, with_calibrated_figures
from loadpath.study.optimisation.minor_bodies import MinorBodies, minor_bodies_of
from loadpath.study.optimisation.minor_fastenings import major_fastenings, without_room
from loadpath.study.optimisation.reserve import needs_reserve, with_reserve, without_reserve
from loadpath.study.optimisation.result import ActiveLimit, ContinuousOptimum, FrontPoint
from loadpath.study.optimisation.robust_corners import TrialCorners, first_corners
from loadpath.study.optimisation.searching import SearchRun
from loadpath.study.own_objective import StatedValue
from loadpath.study.study import Study, Values

RUNNERS_UP = 8  # designs that are rebuilt in turn, if the lightest turns out not to go together
MAX_VERIFIED = 10  # designs
MAX_RESCANS = 8  # times that further poses, or bodies that turn out to matter, may restart the search
FURTHER_TRIALS = 150  # for each search after the first
MAX_SPARE_TRIALS = 120
NEAR_MISS = 0.15  # the sum of the logarithms of the utilisations that are over 1
MIN_SAVING_TO_VERIFY = 0.03  # of the objective, once a design has passed
SLIGHT_ERROR = 1.02  # a winner's objective over its trial's
MAX_SOLVED_DOFS = 1_000_000  # over all solid models, after which the first design that passes is kept


def spare_trials(budget: int) -> int:
    """The trials of a budget that are kept for asking what looser limits would save."""
    return max(0, min(budget // 4, budget - MAX_ENUMERATED, MAX_SPARE_TRIALS))


class VerifiedSearch:
    """Call `search`, then `verify` if solids are wanted, and then `explain`.

    Attributes:
        best: The winner so far, evaluated in full.
        search_result: The search that it came from.
        verification: Its check with solid elements.
        rejected: The checks of the designs that solid elements failed.
        continuous: The optimum with continuous sizes, once `explain` has found it.
    """

    best: Evaluation
    search_result: SearchResult

    def __init__(
        self,
        study: Study,
        start: Values,
        run: SearchRun,
        *,
        seed: int,
        sampler: optuna.samplers.BaseSampler | str | None,
        progress: Callable[[int, int, float | None], None] | None,
        status: Callable[[str], None] | None,
        callbacks: Sequence[Callback] = (),
    ) -> None:
        self._study = study
        self._goal = Objective.parse(study.objective)
        self._start = start
        self._run = run
        self._seed = seed
        self._sampler = sampler
        self._callbacks = callbacks
        self._progress = progress
        self._status = status or (lambda text: None)
        self._budget = TrialBudget(0)
        self._trials = 0  # for all searches
        self._trials_with_front = 0  # the total that progress is told
        self._spare_trials = 0
        self._rescans = 0
        self._keeps_reserve = False
        self._further_poses: list[FurtherPose] = []
        self._minor_bodies = MinorBodies()
        self._fastenings: frozenset[str] | None = None  # those that trials check, if not all
        self._corners = TrialCorners()
        self._has_lost_room = False
        self._baseline: Evaluation | None = None
        self.verification: Verification | None = None
        self.rejected: list[Verification] = []
        self.continuous: ContinuousOptimum | None = None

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
        self._trials = budget
        self._trials_with_front = budget
        self._budget.cap = budget
        self._begin_with(baseline)
        self._keeps_reserve = verify and baseline is not None and needs_reserve(baseline)
        first_budget = max(budget // 2, 1) if verify else budget
        self._spare_trials = spare_trials(first_budget)
        may_rescan = baseline is not None and bool(baseline.design.pose_axes or self._minor_bodies.flexible is not None)
        may_rescan |= self._fastenings is not None or bool(self._study.ranges)
        kept_for_rescans = first_budget // 5 if may_rescan and not verify else 0
        trials = self._enough_to_enumerate(first_budget - max(self._spare_trials, kept_for_rescans))
        self.search_result = self._minimise(self._first_problem(), trials, starts)
        # The winner is rebuilt from nothing, so that no cache can be behind its figures.
        forget_solids()
        stations_of.cache_clear()
        section_of.cache_clear()
        while (winner := self._winner(self.search_result)) is None:
            best_values, _ = self.search_result.ranked[0]
            problem = replace(self._first_problem(), start=best_values)
            self.search_result = self._search_again(problem, self.search_result, FURTHER_TRIALS // 3)
        self.best = winner

    def trial_model(self, baseline: Evaluation | None) -> Problem:
        """For a search of the caller's own, in the place of `search`: the problem with the short cuts of a trial."""
        self._budget.cap = sys.maxsize
        self._begin_with(baseline)
        return self._problem()

    def buildable(self, values: Values) -> Evaluation:
        """A design as a winner is judged. Raises if it cannot be built, or if it passes and its parts overlap."""
        evaluation = self._evaluate(values)
        return self._fitted(evaluation) if evaluation.feasible else evaluation

    def verify(self) -> None:
        """Check the winner with solids and, if it fails, search again with the beam model calibrated to them."""
        calibrations: list[Calibration] = []
        candidate = self.best
        search = self.search_result
        solved_dofs = 0.0
        while candidate.feasible:
            verification = self._verify(candidate)
            if calibrations:
                verification = with_calibrated_figures(verification, self._problem(), calibrations)
            solved_dofs += verification.effort.get("unknowns", 0)
            if verification.passed or not self._has_verified_design:
                self.best = candidate
                self.search_result = search
                self.verification = verification
            if verification.failures:
                self.rejected.append(verification)
                failing = ", ".join(failure.check.name for failure in verification.failures)
                self._status(
                    f"solid elements fail this design ({failing}): searching again, with the beams calibrated to them"
                )
            # A design from a calibrated search, or from one with a reserve, may have passed with room to spare.
            has_room = verification.passed and (calibrations or self._reserve_was_costly())
            may_improve = verification.failures or has_room
            is_too_costly = self._has_verified_design and solved_dofs > MAX_SOLVED_DOFS
            if not may_improve or is_too_costly or len(calibrations) + 1 == MAX_VERIFIED:
                break
            calibrations.append(calibration_of(verification, self._problem()))
            while True:
                rescans = self._rescans
                search = self._search_calibrated(self._problem(), search, calibrations)
                following = self._next_candidate(search, calibrations)
                if following is not None or self._rescans == rescans:
                    break
            if following is None:
                break
            candidate = following
        if self.verification is not None and self.verification.failures:
            self._fall_back_on_baseline()

    def explain(self, front_against: str | None) -> tuple[tuple[ActiveLimit, ...], tuple[FrontPoint, ...]]:
        """The active limits, and the trade-off front if one is asked for.

        A better design that turns up meanwhile replaces the winner, unless that has been checked with solids.
        """
        search = self.search_result
        best_values, outcome = search.ranked[0]
        if not outcome.feasible or not self.best.feasible or self._is_baseline(self.best):
            return (), ()
        self._trials_with_front = self._trials if front_against is None else 2 * self._trials
        self._budget.cap = self._trials_with_front
        trials_left = self._budget.cap - self._budget.spent
        if self.verification is not None and front_against is None:
            trials_left = min(trials_left, self._spare_trials)
        cap = search.evaluations + trials_left
        points = []
        if front_against is not None:
            points = insight.front(search, front_against, cap - self._spare_trials, self._evaluate, self._goal)
        kept = min(self._spare_trials // 3, continuous.TRIALS)
        limits = insight.active_limits(search, cap - kept, self._goal)
        if self.verification is None and search.ranked[0][0] != best_values:
            lighter = self._winner(search)
            if lighter is not None and lighter.feasible and self._objective(lighter) < self._objective(self.best):
                self.best = lighter
        self.continuous = self._continuous_optimum()
        return tuple(map(self._with_final_utilisation, limits)), tuple(points)

    def _continuous_optimum(self) -> ContinuousOptimum | None:
        parameters = self.best.plain_parameters
        for values, outcome in self.search_result.ranked:
            if outcome.error is None and values.items() <= parameters.items():
                return continuous.continuous_optimum(
                    self._study, self._problem(), values, outcome, self.best.mass_kg, continuous.TRIALS
                )
        return None

    @property
    def _has_verified_design(self) -> bool:
        return self.verification is not None and self.verification.passed

    def _begin_with(self, baseline: Evaluation | None) -> None:
        """The start design shows which poses, bodies and fastenings the trials need."""
        self._baseline = baseline
        self._corners = first_corners(self._study, baseline)
        if baseline is not None:
            self._add_poses([*poses_from_scan(baseline), *self._poses_of_objective(baseline)])
            self._minor_bodies = minor_bodies_of(baseline)
            self._fastenings = self._major_fastenings(baseline, self._run.problem.start or {})

    def _is_baseline(self, evaluation: Evaluation) -> bool:
        """True of the start design only where it stands in for a winner."""
        return self._baseline is not None and evaluation.design is self._baseline.design

    def _objective(self, evaluation: Evaluation) -> float:
        study = self._study
        if study.objective == "cost" and evaluation.costing is not None:
            return objective_of(evaluation.costing)
        mass = evaluation.counted_kg(study.counts)
        if not self._goal.is_own:
            return mass
        own = self._goal.in_evaluation(evaluation)
        return math.inf if own is None else self._goal.score(own.value, mass)

    def _is_worth_verifying(self, outcome: Outcome) -> bool:
        """Whether a design is enough better than the best; or as good by the study's own objective, and lighter."""
        ratio = outcome.objective / self._objective(self.best)
        if self._goal.is_own and ratio <= 1:
            ratio = min(ratio, outcome.measures["mass"] / self.best.counted_kg(self._study.counts))
        return ratio <= 1 - MIN_SAVING_TO_VERIFY

    def _poses_of_objective(self, evaluation: Evaluation) -> list[FurtherPose]:
        """Where the scan of the travel found the objective's check at its worst, however far that is from its limit."""
        own = self._goal.in_evaluation(evaluation)
        gain = None if own is None else evaluation.travel_scan.gains.get(own.name)
        return [] if gain is None else [FurtherPose(shares=evaluation.design.shares_of(gain.pose), collisions=False)]

    def _misjudged_objective(self, evaluation: Evaluation, values: Mapping[str, Value]) -> bool:
        """Whether the objective is notably worse in a pose that the trials lacked, and now have."""
        poses = self._poses_of_objective(evaluation)
        if (
            not poses
            or self._objective(evaluation) < SLIGHT_ERROR * self._problem().measure(dict(values), None).objective
        ):
            return False
        return self._must_search_again(poses, "is worse")

    def _evaluate(self, values: Mapping[str, Value]) -> Evaluation:
        return self._study.evaluate({**self._start, **values})

    def _with_final_utilisation(self, limit: ActiveLimit) -> ActiveLimit:
        """With the winner's own utilisation, and not that of the search's model."""
        utilisations = [check.utilisation for check in self.best.checks if limit.covers(check)]
        return replace(limit, utilisation=max(utilisations, default=limit.utilisation))

    def _report_progress(self, done: int, best: float | None) -> None:
        if self._progress is not None:
            if isinstance(best, StatedValue):
                best = best.shown_in(self._study.units)
            elif best is not None and self._study.objective == "mass":
                best /= self._study.units.unit_of("mass").size
            elif best is not None:
                best = self._run.cost_at(best)
            self._progress(self._budget.spent, self._trials_with_front, best)

    def _problem(self) -> Problem:
        problem = self._trial_problem(self._minor_bodies.flexible, self._fastenings)
        return self._minor_bodies.applied_to(self._budget.counted(problem))

    def _trial_problem(self, bodies: frozenset[str] | None, fastenings: frozenset[str] | None = None) -> Problem:
        return self._run.problem_with(tuple(self._further_poses), bodies, fastenings, self._corners.points)

    def _first_problem(self) -> Problem:
        """That of the searches before any solids are solved."""
        return with_reserve(self._problem()) if self._keeps_reserve else self._problem()

    def _meets_limits(self, outcome: Outcome) -> bool:
        """Whether an outcome of the first problem meets the study's own limits."""
        return (without_reserve(outcome) if self._keeps_reserve else outcome).feasible

    def _reserve_was_costly(self) -> bool:
        """Whether the reserve alone has ruled out a design that is good enough to be worth verifying."""
        return any(
            not outcome.feasible and self._meets_limits(outcome) and self._is_worth_verifying(outcome)
            for _, outcome in self.search_result.ranked
        )

    def _enough_to_enumerate(self, trials: int) -> int:
        """The trials, raised if need be so that a space that is small enough to try in full is tried in full."""
        design_count = math.prod(dimension.count for dimension in self._run.problem.dimensions)
        is_small = design_count <= min(self._trials, MAX_ENUMERATED)
        return max(trials, int(design_count) if is_small else 1)

    def _add_poses(self, poses: Iterable[FurtherPose]) -> bool:
        """Returns whether any is new to the search."""
        pose_count = len(self._further_poses)
        for pose in poses:
            if pose not in self._further_poses:
                self._further_poses.append(pose)
        return len(self._further_poses) > pose_count

    def _search_again(self, problem: Problem, earlier: SearchResult, trials: int) -> SearchResult:
        """With at most half the trials that are left. If those are few, it starts from designs that cost none."""
        half_of_the_rest = (self._trials - self._budget.spent + 1) // 2
        allowance = min(max(trials, self._trials // 8), half_of_the_rest)
        starts = []
        if allowance < trials // 3:
            starts = [values for values, outcome in earlier.ranked if outcome.error is None][:FURTHER_TRIALS]
        if self._has_lost_room:
            # The last winner cannot be built, and gives the search no slope to follow.
            starts.append(dict(self._run.problem.start or {}))
        trials = self._enough_to_enumerate(allowance + len(starts) + 1)
        self._budget.cap = self._budget.spent + allowance
        return self._minimise(problem, trials, starts)

    def _minimise(self, problem: Problem, trials: int, starts: Iterable[Mapping[str, Value]]) -> SearchResult:
        return minimise(
            problem,
            trials=trials,
            seed=self._seed,
            sampler=self._sampler,
            progress=self._report_progress,
            starts=starts,
            callbacks=self._callbacks,
        )

    def _search_calibrated(
        self, problem: Problem, earlier: SearchResult, calibrations: list[Calibration]
    ) -> SearchResult:
        """A very soft design's factors can seem to rule out every other design. Then they are applied in part."""
        exponents = (1.0,) if self._has_verified_design else (1.0, 0.5, 0.2)
        for exponent in exponents:
            calibrated = replace(corrected(problem, calibrations, exponent), start=calibrations[-1].values)
            search = self._search_again(calibrated, earlier, FURTHER_TRIALS)
            _, best = search.ranked[0]
            # A near miss is likelier to pass than a design that meets only a part of the factors.
            if best.violation < NEAR_MISS:
                break
        return search

    def _verify(self, candidate: Evaluation) -> Verification:
        from loadpath.analysis.solids.refinement import verification_of

        own = self._goal.in_evaluation(candidate)
        reached = "" if own is None else f" ({own.name}: {own.value:.4g} {own.unit}".rstrip() + ")"
        with candidate.design.showing():
            self._status(shown_text(f"verifying {candidate.mass_kg:.2f} kg{reached} with solid elements"))
        with self._study.running():
            return verification_of(candidate, self._status, may_give_up=True, make_room=self._run.release_workers)

    def _fall_back_on_baseline(self) -> None:
        """The solids have failed every winner, but the start design may hold."""
        baseline = self._baseline
        if baseline is None or not baseline.feasible:
            return
        if any(rejected.evaluation.parameters == baseline.parameters for rejected in self.rejected):
            return
        try:
            verification = self._verify(self._fitted(baseline))
        except BuildError:
            return
        if verification.failures:
            self.rejected.append(verification)
            return
        note = "solid elements failed every design that the search picked, so this is the start design, and no optimum."
        self.best = with_warnings(verification.evaluation, [note])
        self.verification = verification

    def _fitted(self, evaluation: Evaluation) -> Evaluation:
        with error_context(self._study.path.name), self._study.running():
            return checked_for_interference(evaluation)

    def _rebuild(self, values: Mapping[str, Value]) -> Evaluation | None:
        """The design from its solids, over its whole travel. None if it fails in a pose that the search must add."""
        try:
            evaluation = self._evaluate(values)
        except LoadpathError as error:
            if self._must_search_again(poses_from_error(error), "runs off a rail"):
                return None
            if self._fastenings is not None:
                self._fastenings = None
                self._status("the best so far cannot be built: searching again, with all its fastenings")
                return None
            raise
        if self._keeps_room(evaluation):
            return None
        if evaluation.feasible:
            return None if self._misjudged_objective(evaluation, values) else self._fitted(evaluation)
        if self._adds_corners(evaluation):
            return None
        by_poses = self._must_search_again(poses_from_scan(evaluation), "fails")
        by_fastenings = self._adds_fastenings(evaluation, values)
        return None if self._allows_for_bodies(evaluation, values) or by_poses or by_fastenings else evaluation

    def _adds_corners(self, failed: Evaluation) -> bool:
        """Whether it fails at a corner of its ranges that the trials left out, and are now judged at."""
        corners = self._corners.after_failure(failed)
        if corners is not None:
            self._corners = corners
            self._status("the best so far fails at another corner of its ranges: searching again, with that too")
        return corners is not None

    def _major_fastenings(self, evaluation: Evaluation, values: Mapping[str, Value]) -> frozenset[str] | None:
        if self._run.costs_trials:
            return None  # each has a price
        problem = self._trial_problem(self._minor_bodies.flexible)
        return major_fastenings(evaluation, lambda: problem.measure(dict(values), None))

    def _keeps_room(self, evaluation: Evaluation) -> bool:
        """Whether a fastening that the start has room for has none here, and trials must now find it some."""
        if self._baseline is None or self._rescans >= MAX_RESCANS or not evaluation.unfastened:
            return False
        lost = without_room(evaluation) - without_room(self._baseline)
        checked = self._fastenings or frozenset()
        if self._fastenings is None or lost <= checked:
            checked |= {fastening.name for fastening in evaluation.fastenings}
        if not lost or checked | lost == self._fastenings:
            return False
        self._fastenings = checked | lost
        self._has_lost_room = True
        self._rescans += 1
        self._status("the best so far has no room for some of its fastenings: searching again, for a design that has")
        return True

    def _adds_fastenings(self, failed: Evaluation, values: Mapping[str, Value]) -> bool:
        """Whether fastenings that the trials left out matter in this design, and are now checked."""
        checked = self._fastenings
        if checked is None:
            return False
        # A joint has less room once all the others are laid out, so one that was checked may fail too.
        is_misjudged = any(name in check.name for name in checked for check in failed.failures)
        major = self._major_fastenings(failed, values)
        if major is not None and major <= checked and not is_misjudged:
            return False
        self._fastenings = None if major is None or major <= checked else checked | major
        self._status("the best so far fails with all its fastenings: searching again, with more of them")
        return True

    def _allows_for_bodies(self, failed: Evaluation, values: Mapping[str, Value]) -> bool:
        """Whether the bodies that the trials took as rigid matter more in this design, and are now allowed for."""

        def as_trial(flexible: frozenset[str] | None) -> Outcome:
            return self._trial_problem(flexible).measure(dict(values), None)

        minor_bodies = self._minor_bodies.after_failure(failed, as_trial) if self._rescans < MAX_RESCANS else None
        if minor_bodies is not None:
            self._minor_bodies = minor_bodies
            self._rescans += 1
            self._status("the best so far fails once all its bodies bend: searching again, allowing for them")
        return minor_bodies is not None

    def _must_search_again(self, poses: Iterable[FurtherPose], fault: str) -> bool:
        """Adds the poses in which a winner was found to fail, and returns whether any was new."""
        if self._rescans >= MAX_RESCANS or not self._add_poses(poses):
            return False
        self._rescans += 1
        self._status(f"the best so far {fault} between the poses that were searched: searching again with those")
        return True

    def _next_candidate(self, search: SearchResult, calibrations: list[Calibration]) -> Evaluation | None:
        """The factors are rough far from where they were measured, so the nearest to feasible is tried too."""
        verified = [calibration.values for calibration in calibrations]
        for values, outcome in search.ranked[: RUNNERS_UP + len(calibrations)]:
            if self._has_verified_design and not (outcome.feasible and self._is_worth_verifying(outcome)):
                return None
            if outcome.error is not None or values in verified:
                continue
            try:
                evaluation = self._rebuild(values)
            except LoadpathError as error:
                self._status(f"a design is passed over. {error}")
                continue
            if evaluation is None or evaluation.feasible:
                return evaluation
        return None

    def _winner(self, search: SearchResult) -> Evaluation | None:
        """The search's own figures are never reported: its best designs are built anew, in turn, until one holds.

        None if the search must go on, in poses that have been added to it.
        """
        nearest = None
        build_errors = []
        for values, outcome in search.ranked[:RUNNERS_UP]:
            if outcome.error is not None:
                build_errors.append(outcome.error)
                break
            meets_limits = self._meets_limits(outcome)
            try:
                evaluation = self._rebuild(values) if meets_limits else self._evaluate(values)
            except LoadpathError as error:
                build_errors.append(str(error))
                continue
            if evaluation is None:
                return None
            if evaluation.feasible and meets_limits:
                better = "better" if self._goal.is_own else "lighter"
                notes = [f"a {better} design was passed over. {reason}" for reason in build_errors[:1]]
                return with_warnings(evaluation, notes)
            if not evaluation.feasible and nearest is None:
                nearest = evaluation
            if nearest is not None and not meets_limits:
                break
        if nearest is None:
            raise BuildError(f"none of the best designs can be built. {build_errors[0] if build_errors else ''}")
        notes = [f"a design that passed cannot be built. {reason}" for reason in build_errors[:1]]
        return with_warnings(nearest, notes)


def with_warnings(evaluation: Evaluation, warnings: Iterable[str]) -> Evaluation:
    return replace(evaluation, warnings=(*evaluation.warnings, *warnings))
