"""Optimising a study: search, verify the winner, explain it and write its package."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from threadpoolctl import threadpool_limits

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.analysis.solids.result import status as verdict_of
from loadpath.core.argument_types import checked_types
from loadpath.core.display import Displayed
from loadpath.core.errors import BuildError, SolveError
from loadpath.output.shop.folder import earlier_package
from loadpath.output.shop.options import ShopKeywords, ShopOptions, shop_options
from loadpath.study.api import Folder, Given, Status, StudyName, destination, write_findings
from loadpath.study.files.reading import load_study
from loadpath.study.results.packaging import write_study_package
from loadpath.study.study import Study, Values
from loadpath.study.variables import Value

if TYPE_CHECKING:
    import optuna

    from loadpath.study.optimisation.insight import ActiveLimit, FrontPoint
    from loadpath.study.optimisation.searching import SearchRun

TRIALS = 1000
RECORD = "search.log"
STARTS = 4  # rows of a sweep


@dataclass(frozen=True)
class Optimisation(Displayed):
    """`best` is the lightest design that passes or, if none does, the nearest; then no package was written.

    `baseline` is None if the start values cannot be built, and `best.warnings` then says why. `rejected` are
    the designs that beams passed and solids did not, in the order that they were tried.
    """

    best: Evaluation
    baseline: Evaluation | None
    objective: str
    evaluations: int
    seed: int
    active_limits: tuple[ActiveLimit, ...]
    at_bounds: Mapping[str, str]
    front: tuple[FrontPoint, ...]
    study: optuna.Study = field(repr=False)
    front_against: str | None = None
    verification: Verification | None = None
    rejected: tuple[Verification, ...] = field(default=(), repr=False)
    reused: int = 0
    files: tuple[Path, ...] = ()

    @property
    def feasible(self) -> bool:
        """No check fails, on beams or on solids."""
        return not self.blocking

    @property
    def blocking(self) -> list[str]:
        by_solids = [each.check for each in self.verification.failures] if self.verification else []
        return list(dict.fromkeys(check.name for check in (*self.best.failures, *by_solids)))

    @property
    def verified(self) -> bool:
        return self.verification is not None and self.verification.passed

    @property
    def mass_kg(self) -> float:
        return self.best.mass_kg

    def to_dict(self) -> dict[str, Any]:
        found = {**self.best.to_dict(), **self._of_the_search(), **verdict_of(self.verification)}
        return {**found, "feasible": self.feasible, "reused": self.reused, "files": [str(file) for file in self.files]}

    def _of_the_search(self) -> dict[str, Any]:
        return {
            "baseline": {"mass_kg": None, "feasible": False} if self.baseline is None else self.baseline.to_dict(),
            "objective": self.objective,
            "evaluations": self.evaluations,
            "seed": self.seed,
            "blocking": self.blocking,
            "active_limits": [vars(limit) for limit in self.active_limits],
            "at_bounds": dict(self.at_bounds),
            "front": [vars(point) for point in self.front],
            "rejected": [
                {
                    "parameters": dict(each.evaluation.parameters),
                    "mass_kg": each.evaluation.mass_kg,
                    "reason": each.reason,
                }
                for each in self.rejected
            ],
        }


@checked_types
def optimize(
    study: StudyName,
    parameters: Given = None,
    *,
    out: Folder = None,
    trials: int | None = None,
    seed: int | None = None,
    verify: bool = True,
    sampler: optuna.samplers.BaseSampler | str | None = None,
    front: str | None = None,
    starts_from: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    storage: str | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    progress: Callable[[int, int, float | None], None] | None = None,
    status: Status = None,
    **shop: Unpack[ShopKeywords],
) -> Optimisation:
    """Search for the lightest design that passes, rebuild it from scratch, `verify` it, and write its package.

    `trials` caps the designs tried in all. Left out, the search has the study's, and verification's further searches
    as many again. Variables named in `parameters` are held at those values. An Optuna `sampler`, or the name of one,
    replaces the default search. `front` also finds the trade-off of mass against "deflection", "frequency" or "cost",
    with as many trials again. `starts_from` names a sweep whose best rows the search also starts from.
    `progress` gets the designs tried, the most that will be, and the best so far; `status` a line at each other step.
    """
    loaded = load_study(study)
    options = shop_options(shop)
    start = loaded.values(parameters)
    folder = destination(out, loaded.name)
    per_search = TRIALS if loaded.trials is None else loaded.trials
    budget = per_search * (2 if verify else 1) if trials is None else trials
    seed = loaded.seed if seed is None else seed
    # Optuna is loaded only now, so that a mistake in the study is answered at once.
    from loadpath.search.run import require_options
    from loadpath.study.optimisation import insight
    from loadpath.study.optimisation.searching import searching
    from loadpath.study.optimisation.verified_search import VerifiedSearch
    from loadpath.study.problem import problem_of
    from loadpath.study.sweeps.picking import best_rows

    require_options(per_search if trials is None else trials, seed, sampler)
    if front is not None:
        insight.require_front(front, None)
    dimensions = problem_of(loaded, start, parameters or ()).dimensions
    starts = [] if starts_from is None else best_rows(starts_from, [each.name for each in dimensions], STARTS)
    where = {"timeout": timeout, "memory": memory}
    with searching(loaded, start, parameters or (), folder, jobs, scheduler, storage, **where) as run:
        baseline, notes = _baseline(loaded, start, run)
        if front is not None:
            insight.require_front(front, baseline)
        if starts and status is not None:
            status(f"also starting from the best {len(starts)} of the sweep's rows")
        contest = VerifiedSearch(loaded, start, run, seed, sampler, progress, status)
        # The matrices are small, and threads only slow them.
        with threadpool_limits(1):
            contest.search(budget, starts, baseline=baseline, verify=verify)
            if verify:
                contest.verify()
            limits, points = contest.explain(front)
        best = replace(contest.best, warnings=(*contest.best.warnings, *notes, *run.notes))
        result = Optimisation(
            best,
            baseline,
            loaded.objective,
            contest.evaluations,
            seed,
            limits,
            insight.at_bounds(dimensions, best.parameters),
            points,
            contest.found.study,
            front,
            contest.verification,
            tuple(contest.rejected),
            run.reused,
        )
        if result.feasible:
            result = _packaged(result, loaded, folder, options, status)
        else:
            result = _warned(result, earlier_package(folder))
        # The package comes first, so that a slow database cannot hold it up.
        if storage is not None and status is not None:
            status("copying the search into the storage")
        said = len(run.notes)
        run.store(result.study, _rejected_parameters(result))
    return _warned(result, run.notes[said:])


def _packaged(result: Optimisation, study: Study, folder: Path, options: ShopOptions, status: Status) -> Optimisation:
    from loadpath.search.record import write_record

    def write_more(new: Path) -> None:
        write_record(result.study, study.name, new / RECORD, _rejected_parameters(result))
        write_findings(new, result.best, result.verification, result)

    if status is not None:
        status("writing the package")
    with study.running():
        package = write_study_package(
            result.best,
            folder,
            result._of_the_search(),
            write_more,
            verification=result.verification,
            study=study,
            options=options,
        )
    return replace(result, best=package.evaluation, files=package.files)


def _rejected_parameters(result: Optimisation) -> list[Mapping[str, Value]]:
    return [verification.evaluation.parameters for verification in result.rejected]


def _warned(result: Optimisation, warnings: Sequence[str]) -> Optimisation:
    if not warnings:
        return result
    return replace(result, best=replace(result.best, warnings=(*result.best.warnings, *warnings)))


def _baseline(study: Study, start: Values, run: SearchRun) -> tuple[Evaluation | None, list[str]]:
    reason = run.fault(start)
    if reason is None:
        try:
            return study.evaluate(start), []
        except (BuildError, SolveError) as error:
            reason = str(error)
    return None, [f"the start values give no design to compare with. {reason}"]
