"""Optimising a family: one journal and one set of workers for all its sizes, and then a package for each."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.folder_swap import RESULT, result_in
from loadpath.core.omissions import listed
from loadpath.search.joint_problem import Designs
from loadpath.search.run import require_options
from loadpath.study.families.bars import batch_cost
from loadpath.study.families.folder import check_folders, gathered, with_files
from loadpath.study.families.result import FamilyResult, SharingCost, batch_kg
from loadpath.study.families.rounds import FamilyRounds
from loadpath.study.families.size_search import SizeSearch
from loadpath.study.families.sizes import FamilySize, FamilyStudy
from loadpath.study.objective import Objective
from loadpath.study.optimisation import insight
from loadpath.study.optimisation.layouts import refuse_layouts
from loadpath.study.optimisation.optimum import Optimisation, rejected_parameters, with_notes
from loadpath.study.optimisation.request import OptimisationRequest
from loadpath.study.optimisation.searching import SearchRun, searching
from loadpath.study.optimisation.sizing import packaged, starts_from_sweep
from loadpath.study.options import SearchOptions


def optimised_family(
    family: FamilyStudy,
    request_for: Callable[..., OptimisationRequest],
    out: str | os.PathLike[str] | None,
    shop: Mapping[str, object],
    search: SearchOptions,
) -> FamilyResult[Optimisation]:
    """`request_for` reads a study, its values, its folder and the options. Unless all sizes pass, none is packaged."""
    folder = family.folder(out)
    check_folders(family, folder)

    def request_of(size: FamilySize) -> OptimisationRequest:
        options = replace(search, starts_from=size.own_start(search.starts_from))
        own_shop = {**shop, "size": size.name}
        return request_for(size.source, size.parameters, folder / size.folder_name, own_shop, options, family.shared)

    requests = {size.name: request_of(size) for size in family.sizes}
    first = next(iter(requests.values()))
    for request in requests.values():
        refuse_layouts(request, "does not go with a family, whose sizes all have the same members")
    require_options(first.trials, first.seed, first.search.sampler)
    if first.search.front is not None:
        insight.require_front(first.search.front, None, Objective.parse(first.study.objective))
    requests = _with_common_starts(requests, family.shared)
    starts = _starts(requests)
    with ExitStack() as stack:
        runs = _opened_runs(requests, folder, stack)

        def report_progress(done: int, total: int, best: float | None) -> None:
            if first.progress is not None:
                tried = sum(run.tried for run in runs.values())
                first.progress(tried, max(len(runs) * first.trials, tried), None)

        sizes = [
            SizeSearch(name, replace(request, progress=report_progress), runs[name], family.shared)
            for name, request in requests.items()
        ]
        shared = [dimension.name for dimension in sizes[0].run.problem.dimensions if dimension.name in family.shared]
        rounds = FamilyRounds(sizes, shared, starts)
        # The matrices are small, and threads only slow them.
        with threadpool_limits(1):
            results = rounds.winner()
            passes = all(result.feasible for result in results.values())
            alone = rounds.alone(results) if passes and shared else None
        results = {size.name: _as_reported(size, results[size.name], shared) for size in sizes}
        if passes:
            for size in sizes:
                held = replace(size.request, pinned=size.request.pinned | set(shared))
                results[size.name] = packaged(results[size.name], held)
        whole = gathered(family, results, first.study)
        whole = replace(whole, warnings=(*whole.warnings, *rounds.notes))
        if alone is not None:
            whole = replace(whole, sharing_cost=_sharing_cost(whole, alone, first))
        if passes:
            whole = with_files(whole, family, folder, first.study)
        elif result_in(folder):
            note = f"{folder} still holds the files of an EARLIER run. To see how they fare, check {folder / RESULT}."
            whole = replace(whole, warnings=(*whole.warnings, note))
        for size in sizes:
            size.run.store(results[size.name].study, rejected_parameters(results[size.name]))
    notes = dict.fromkeys(note for run in runs.values() for note in run.notes)
    return replace(whole, warnings=(*whole.warnings, *notes))


def _opened_runs(requests: Mapping[str, OptimisationRequest], folder: Path, stack: ExitStack) -> dict[str, SearchRun]:
    """Sizes that come from packages each have their own copy of the study, or their own construction."""
    runs: dict[str, SearchRun] = {}
    for name, request in requests.items():
        study = request.study
        alike = [
            other
            for other in runs
            if (requests[other].study.path, requests[other].study.construction) == (study.path, study.construction)
        ]
        if alike:
            runs[name] = runs[alike[0]].of_size(study, request.start, request.pinned)
            continue
        workers = request.workers
        opened = searching(
            study,
            request.start,
            request.pinned,
            request.folder if runs else folder,
            workers.jobs,
            workers.scheduler,
            workers.storage,
            timeout=workers.timeout,
            memory=workers.memory,
            with_costs=request.search.front == "cost",
        )
        runs[name] = stack.enter_context(opened)
    return runs


def _with_common_starts(
    requests: Mapping[str, OptimisationRequest], shared: Sequence[str]
) -> dict[str, OptimisationRequest]:
    """Sizes that start from packages of their own may differ in a shared value. The last size's holds."""
    *_, last = requests.values()
    common = {name: last.start[name] for name in shared}
    return {name: replace(request, start={**request.start, **common}) for name, request in requests.items()}


def _starts(requests: Mapping[str, OptimisationRequest]) -> list[Designs]:
    """The best rows of each size's sweep."""
    rows = [starts_from_sweep(request) for request in requests.values()]
    return [dict(zip(requests, of_each, strict=True)) for of_each in zip(*rows, strict=False)]


def _as_reported(size: SizeSearch, result: Optimisation, shared: Sequence[str]) -> Optimisation:
    """With the size's own baseline, and the trials and the rejected designs of all its rounds."""
    evaluations = size.run.tried
    values = result.best.plain_parameters
    dimensions = size.run.problem.dimensions
    names = [dimension.name for dimension in dimensions]
    result = replace(
        size.with_least_changes(result),
        baseline=size.baseline,
        evaluations=evaluations,
        reused=size.run.reused,
        rejected=tuple(verification for earlier in size.results for verification in earlier.rejected),
        at_bounds=insight.with_relations(insight.at_bounds(dimensions, values), size.request.study, names, values),
    )
    notes = list(size.notes)
    if shared:
        notes.append(
            f"{listed(shared)} {'is' if len(shared) == 1 else 'are'} shared with the other sizes of the family, so "
            "this size by itself might do with less. What other limits would give is with the shared values held."
        )
    return with_notes(result, notes)


def _sharing_cost(
    whole: FamilyResult[Optimisation], alone: Mapping[str, Evaluation], request: OptimisationRequest
) -> SharingCost:
    designs = whole.evaluations_by_size
    cost_alone = batch_cost(request.study, alone)
    return SharingCost(
        alone=alone,
        extra_kg=math.fsum(designs[size].mass_kg - alone[size].mass_kg for size in alone),
        batch_extra_kg=batch_kg(designs) - batch_kg(alone),
        batch_extra_cost=None
        if cost_alone is None or whole.batch_cost is None
        else round(whole.batch_cost - cost_alone, 9) + 0.0,
    )
