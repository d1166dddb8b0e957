"""Finding a winner: search with beams, verify with solids, and search again with what those showed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import optuna

from loadpath.api import Status, built
from loadpath.correction import Lesson, corrected, lesson_of, with_forecasts
from loadpath.design.shapes import forget_solids
from loadpath.errors import BuildError, LoadpathError
from loadpath.evaluation.evaluate import Evaluation
from loadpath.running.searching import SearchRun
from loadpath.search import Found, minimise
from loadpath.search.problem import Problem, Value
from loadpath.search.run import ENUMERATED
from loadpath.sections.properties import section_of
from loadpath.sections.stations import stations_of
from loadpath.solid.result import Verification
from loadpath.study import insight
from loadpath.study.study import Study, Values

RUNNERS_UP = 8  # designs that are rebuilt in turn, if the lightest turns out not to go together
MOST_VERIFIED = 10
MOST_SPARE = 120  # trials
WORTH_VERIFYING = 0.03  # of the objective, once a design has passed
SPARE_EFFORT = 1_000_000  # unknowns solved in all, after which the first design that passes is kept


def spare_trials(budget: int) -> int:
    """Kept for asking what looser limits would save."""
    return max(0, min(budget // 4, budget - ENUMERATED, MOST_SPARE))


class Contest:
    """`best` is the winner so far, `found` the search that it came from, and `verification` its solids' verdict."""

    best: Evaluation
    found: Found

    def __init__(
        self,
        study: Study,
        start: Values,
        run: SearchRun,
        seed: int,
        sampler: optuna.samplers.BaseSampler | str | None,
        progress: Callable[[int, int, float | None], None] | None,
        status: Status,
    ) -> None:
        self._study, self._start, self._run, self._seed, self._sampler = study, start, run, seed, sampler
        self._progress, self._say = progress, status or (lambda text: None)
        self._searches: list[Found] = []
        self._allowed = self._budget = self._done_elsewhere = 0
        self.verification: Verification | None = None
        self.rejected: list[Verification] = []

    @property
    def evaluations(self) -> int:
        return sum(found.evaluations for found in self._searches)

    def search(
        self,
        budget: int,
        starts: Iterable[Mapping[str, Value]],
        baseline: Evaluation | None = None,
        verify: bool = False,
    ) -> None:
        self._budget = self._allowed = budget
        self.found = minimise(
            self._run.problem,
            trials=budget - self._spare,
            seed=self._seed,
            sampler=self._sampler,
            progress=self._report,
            starts=starts,
        )
        self._searches.append(self.found)
        self.best = self._winner(self.found)

    def verify(self) -> None:
        """Each search after the first gets a quarter of the budget, and lets thin faces give."""
        from loadpath.solid.refinement import verification_of

        model = self._run.problem_with({**self._study.limits, "flexible_faces": True})
        lessons: list[Lesson] = []
        candidate, found, effort = self.best, self.found, 0.0
        while candidate.feasible:
            self._say(f"verifying {candidate.mass_kg:.2f} kg with solid elements")
            with self._study.running():
                verification = verification_of(candidate, self._say, may_give_up=True)
            if lessons:
                verification = with_forecasts(verification, model, lessons)
            effort += verification.effort.get("unknowns", 0)
            if verification.passed or not self._is_settled:
                self.best, self.found, self.verification = candidate, found, verification
            if verification.failures:
                self.rejected.append(verification)
                failing = ", ".join(each.check.name for each in verification.failures)
                self._say(f"the solids fail {failing}: searching again with their figures")
            is_final = not verification.failures and not (lessons and verification.passed)
            if is_final or len(lessons) + 1 == MOST_VERIFIED or (self._is_settled and effort > SPARE_EFFORT):
                break
            lessons.append(lesson_of(verification, model))
            found = self._search_again(model, lessons)
            following = self._next(found, lessons)
            if following is None:
                break
            candidate = following

    def explain(self, against: str | None) -> tuple[tuple[insight.ActiveLimit, ...], tuple[insight.FrontPoint, ...]]:
        """A lighter design that turns up meanwhile replaces the winner, unless solids have vouched for that."""
        found, points = self.found, list[insight.FrontPoint]()
        first, outcome = found.ranked[0]
        if not outcome.feasible:
            return (), ()
        cap = self._budget if found is self._searches[0] else found.evaluations + self._spare
        self._done_elsewhere = self.evaluations - found.evaluations
        self._allowed = self._done_elsewhere + cap + self._budget * (against is not None)
        if against is not None:
            cap += self._budget
            points = insight.front(
                found, against, cap - self._spare, lambda values: self._study.evaluate({**self._start, **values})
            )
        limits = insight.active_limits(found, cap)
        if self.verification is None and found.ranked[0][0] != first:
            self.best = self._winner(found)
        return tuple(limits), tuple(points)

    @property
    def _spare(self) -> int:
        return spare_trials(self._budget)

    @property
    def _is_settled(self) -> bool:
        return self.verification is not None and self.verification.passed

    def _report(self, done: int, best: float | None) -> None:
        if self._progress is not None:
            self._progress(self._done_elsewhere + done, self._allowed, best)

    def _search_again(self, model: Problem, lessons: list[Lesson]) -> Found:
        """A very soft design's factors can seem to rule out every other. Then a part of them shows the way."""
        trials = max(self._budget // 4, min(self._budget, 150))
        for trust in (1.0,) if self._is_settled else (1.0, 0.5, 0.2):
            self._done_elsewhere, self._allowed = self.evaluations, self.evaluations + trials
            problem = replace(corrected(model, lessons, trust), start=lessons[-1].values)
            self._searches.append(minimise(problem, trials=trials, seed=self._seed, progress=self._report))
            if self._searches[-1].ranked[0][1].feasible:
                break
        return self._searches[-1]

    def _next(self, found: Found, lessons: list[Lesson]) -> Evaluation | None:
        """The corrections are rough far from where they were measured, so the nearest to feasible is tried too."""
        for values, outcome in found.ranked[: RUNNERS_UP + len(lessons)]:
            if self._is_settled:
                best = self.best.cost if self._study.objective == "cost" else self.best.mass_kg
                if not outcome.feasible or outcome.objective > (1 - WORTH_VERIFYING) * (best or 0.0):
                    return None
            if outcome.error is None and all(lesson.values != values for lesson in lessons):
                try:
                    evaluation = built(self._study, {**self._start, **values})
                except LoadpathError as error:
                    self._say(f"a design is passed over. {error}")
                    continue
                if evaluation.feasible:
                    return evaluation
        return None

    def _winner(self, found: Found) -> Evaluation:
        """The search's own figures are never reported: its best designs are built anew, in turn, until one holds."""
        forget_solids()
        stations_of.cache_clear()
        section_of.cache_clear()
        nearest, passed_over = None, []
        for values, outcome in found.ranked[:RUNNERS_UP]:
            if outcome.error is not None:
                passed_over.append(outcome.error)
                break
            try:
                evaluation = (built if outcome.feasible else Study.evaluate)(self._study, {**self._start, **values})
            except LoadpathError as error:
                passed_over.append(str(error))
                continue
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
