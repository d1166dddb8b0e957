"""Finding a family's winner: search all sizes together, then settle and verify each, and search again if one fails."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.omissions import listed
from loadpath.search import SearchResult, minimise
from loadpath.search.families import FamilyOptimum, minimise_family
from loadpath.search.joint_problem import Designs, FamilyMember, JointProblem
from loadpath.search.problem import Problem, Value
from loadpath.study.families.bars import FamilyBarPrices
from loadpath.study.families.size_search import SizeSearch
from loadpath.study.optimisation.optimum import Optimisation
from loadpath.study.optimisation.verified_search import MIN_SAVING_TO_VERIFY

Results = dict[str, Optimisation]

MAX_ROUNDS = 8
MAX_PASSING_ROUNDS = 2
# Of the trials that a size has left.
FIRST_SHARE = 0.7
FIRST_SHARE_WITH_SOLIDS = 0.45
FURTHER_SHARE = 0.35


class FamilyRounds:
    """Call `winner`, and then `alone` for what the sharing has cost.

    Attributes:
        notes: What the user should be told of how the winner came about.
    """

    def __init__(self, sizes: Sequence[SizeSearch], shared: Collection[str], starts: Sequence[Designs]) -> None:
        self._sizes = {size.name: size for size in sizes}
        self._shared = shared
        self._starts = list(starts)
        self._request = sizes[0].request
        self._lots = FamilyBarPrices(self._request.study) if sizes[0].is_for_cost else None
        sets = math.gcd(*(size.quantity for size in sizes))
        self._counts = {size.name: size.quantity // sets for size in sizes}
        self.notes: list[str] = []

    def winner(self) -> Results:
        """Each size's result. If the family cannot be made to pass, they are those of the last designs tried."""
        verify = self._request.search.verify
        self._request.say(f"searching the {len(self._sizes)} sizes together")
        optimum = self._search(FIRST_SHARE_WITH_SOLIDS if verify else FIRST_SHARE)
        designs = optimum.designs
        passing: list[Results] = []
        for _ in range(MAX_ROUNDS):
            failing = self._first_to_fail(designs)
            if failing is None:
                passing.append(self._results(designs))
                self._starts.append(self._values_in(passing[-1]))
            if len(passing) == MAX_PASSING_ROUNDS or not self._may_learn_more(failing):
                break
            if failing is not None:
                self._request.say(f"{failing} fails with the shared values: searching the sizes together again")
            optimum = self._search(FURTHER_SHARE)
            if self._were_tried(optimum.designs) or not self._is_promising(optimum, passing):
                break
            designs = optimum.designs
        if passing:
            return min(passing, key=self._objective)
        return self._from_the_start() or self._results(designs)

    def alone(self, results: Results) -> dict[str, Evaluation]:
        """Each size's best design with nothing shared, by the same model as the family's own."""
        self._request.say("searching each size by itself, to see what sharing costs")
        alone = {}
        for name, size in self._sizes.items():
            best = results[name].best
            problem = replace(size.problem, start=size.values_in(best))
            starts = [designs[name] for designs in self._starts]
            # The starts have been tried before, and cost nothing.
            found = self._minimise(problem, trials=size.trials(1.0) + len(starts) + 1, starts=starts)
            alone[name] = size.better_of(best, found.ranked[0][0])
        return alone

    def _joint_problem(self) -> JointProblem:
        members = {name: FamilyMember(size.problem, self._counts[name]) for name, size in self._sizes.items()}
        return JointProblem(members, self._shared, self._lots)

    def _search(self, share: float) -> FamilyOptimum:
        trials = {name: size.trials(share) for name, size in self._sizes.items()}
        optimum = minimise_family(self._joint_problem(), trials, self._minimise, self._starts)
        self._starts += [optimum.designs, optimum.alone]
        return optimum

    def _minimise(self, problem: Problem, *, trials: int, starts: Iterable[Mapping[str, Value]]) -> SearchResult:
        options = self._request.search
        return minimise(
            problem,
            trials=trials,
            seed=self._request.seed,
            sampler=options.sampler,
            progress=self._report_progress,
            starts=starts,
            callbacks=options.callbacks,
        )

    def _report_progress(self, done: int, best: float | None) -> None:
        if self._request.progress is not None:
            self._request.progress(done, len(self._sizes) * self._request.trials, best)

    def _first_to_fail(self, designs: Designs) -> str | None:
        """The sizes that are nearest to their limits come first, so that no solids are spent on a lost round."""

        def utilisation(name: str) -> float:
            outcome = self._sizes[name].problem.measure(dict(designs[name]), None)
            return max(outcome.utilisations.values(), default=math.inf)

        for name in sorted(self._sizes, key=utilisation, reverse=True):
            if (
                not self._sizes[name]
                .search_from(designs[name], self._request.search.verify, list(designs.values()))
                .feasible
            ):
                return name
        return None

    def _results(self, designs: Designs) -> Results:
        """A size that was not reached, because another had failed, is settled without solids."""
        return {
            name: size.search_from(designs[name], False, list(designs.values())) for name, size in self._sizes.items()
        }

    def _values_in(self, results: Results) -> Designs:
        return {name: self._sizes[name].values_in(result.best) for name, result in results.items()}

    def _may_learn_more(self, failing: str | None) -> bool:
        """From a calibration, or from designs that a failing size has not yet tried."""
        sizes = self._sizes.values()
        has_untried = failing is not None and not self._sizes[failing].is_small
        return (has_untried or any(size.has_lessons for size in sizes)) and all(size.trials_left > 1 for size in sizes)

    def _were_tried(self, designs: Designs) -> bool:
        results = [size.result_with(designs[name]) for name, size in self._sizes.items()]
        return all(results) or any(result is not None and not result.feasible for result in results)

    def _is_promising(self, optimum: FamilyOptimum, passing: Sequence[Results]) -> bool:
        """Until a family has passed, the nearest is worth trying: the calibration is rough far from its designs."""
        if not passing:
            return optimum.outcome.error is None
        to_beat = (1 - MIN_SAVING_TO_VERIFY) * min(map(self._objective, passing))
        return optimum.outcome.feasible and optimum.outcome.objective <= to_beat

    def _objective(self, results: Results) -> float:
        outcomes = {name: self._sizes[name].outcome_of(result.best) for name, result in results.items()}
        return self._joint_problem().combined(outcomes).objective

    def _from_the_start(self) -> Results | None:
        """The solids have failed every winner, but the shared variables' start values may hold."""
        sizes = self._sizes.values()
        if not any(result.rejected for size in sizes for result in size.results):
            return None
        if not all(size.baseline is not None and size.baseline.feasible for size in sizes):
            return None
        designs = {size.name: dict(size.problem.start or {}) for size in sizes}
        if self._first_to_fail(designs) is not None:
            return None
        shared = listed(self._shared) or "the sections"
        self.notes.append(
            f"solid elements failed every choice that the search made, so {shared} kept the start values."
        )
        return self._results(designs)
