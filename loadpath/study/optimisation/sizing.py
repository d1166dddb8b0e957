"""Optimising one machine: search, verify the winner, explain it and write its package."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.errors import BuildError, InputError, MechanismError, SolveError, file_context
from loadpath.output.shop.drawing_index import DrawingIndex
from loadpath.output.shop.folder import earlier_package
from loadpath.output.shop.options import options_for
from loadpath.search.record import write_record
from loadpath.search.run import require_options
from loadpath.study.api import write_findings
from loadpath.study.frames.variants import FrameVariants
from loadpath.study.layouts import PLAIN_STUDY, write_plain_study
from loadpath.study.objective import OBJECTIVE_KEY, Objective
from loadpath.study.optimisation import insight
from loadpath.study.optimisation.changes import least_changes
from loadpath.study.optimisation.layouts import LayoutChoice, free_optional, proposes_braces
from loadpath.study.optimisation.optimum import Optimisation, rejected_parameters, search_summary, with_notes
from loadpath.study.optimisation.request import OptimisationRequest
from loadpath.study.optimisation.robust_price import priced
from loadpath.study.optimisation.searching import SearchRun, searching
from loadpath.study.optimisation.verified_search import VerifiedSearch
from loadpath.study.problem import problem_of
from loadpath.study.results.opening import is_package
from loadpath.study.results.packaging import write_study_package
from loadpath.study.study import Study, Values
from loadpath.study.sweeps.picking import best_rows
from loadpath.study.variables import NONE, Value, is_fixed

RECORD = "search.log"
SWEEP_STARTS = 4  # the most rows of a sweep that a search starts from


def optimised(request: OptimisationRequest) -> Optimisation:
    """The best design, with its package if it passes."""
    require_options(request.trials, request.seed, request.search.sampler)
    if request.search.front is not None:
        insight.require_front(request.search.front, None, Objective.parse(request.study.objective))
    starts = starts_from_sweep(request)
    workers = request.workers
    with searching(
        request.study,
        request.start,
        request.pinned,
        request.folder,
        workers.jobs,
        workers.scheduler,
        workers.storage,
        timeout=workers.timeout,
        memory=workers.memory,
        with_costs=request.search.front == "cost",
    ) as run:
        result = with_least_changes(priced(_searched_with_layouts, request, run, starts), request, run)
        result = packaged(result, request) if result.feasible else with_notes(result, earlier_package(request.folder))
        # The package comes first, so that a slow database cannot hold it up.
        if workers.storage is not None:
            request.say("copying the search into the storage")
        notes_in_result = len(run.notes)
        run.store(result.study, rejected_parameters(result))
    return with_notes(result, run.notes[notes_in_result:])


def _searched_with_layouts(request: OptimisationRequest, run: SearchRun, starts: Sequence[Values]) -> Optimisation:
    if not free_optional(request) and not proposes_braces(request):
        return searched(request, run, starts)
    try:
        baseline, notes = baseline_of(request.study, request.start, run)
    except MechanismError as error:  # which members that are yet to be chosen may cure
        baseline, notes = None, [f"the start values give no design to compare with. {error}"]
    objective = Objective.parse(request.study.objective)
    _require_objective(objective, request, baseline)
    if request.search.front is not None:
        insight.require_front(request.search.front, baseline, objective)
    result = LayoutChoice(request, run).searched(searched, starts)
    return with_notes(replace(result, baseline=baseline), notes)


def searched(request: OptimisationRequest, run: SearchRun, starts: Sequence[Values] = ()) -> Optimisation:
    """The best design, verified and explained, but with no package."""
    study = request.study
    options = request.search
    baseline, notes = baseline_of(study, request.start, run)
    objective = Objective.parse(study.objective)
    _require_objective(objective, request, baseline)
    if options.front is not None:
        insight.require_front(options.front, baseline, objective)
    if starts and options.starts_from is not None and not study.ranges:
        request.say(f"also starting from the best {len(starts)} of the sweep's rows")
    search = VerifiedSearch(
        study,
        request.start,
        run,
        seed=request.seed,
        sampler=options.sampler,
        progress=request.progress,
        status=request.status,
        callbacks=options.callbacks,
    )
    # The matrices are small, and threads only slow them.
    with threadpool_limits(1):
        search.search(request.trials, starts, baseline=baseline, verify=options.verify)
        if options.verify:
            search.verify()
        limits, points = search.explain(options.front)
    values = search.best.plain_parameters
    dimensions = run.problem.dimensions
    bounds = insight.at_bounds(dimensions, values)
    result = Optimisation(
        best=search.best,
        baseline=baseline,
        objective=study.objective,
        evaluations=search.evaluations,
        seed=request.seed,
        active_limits=limits,
        continuous=search.continuous,
        at_bounds=insight.with_relations(bounds, study, [dimension.name for dimension in dimensions], values),
        front=points,
        study=search.search_result.study,
        front_against=options.front,
        verification=search.verification,
        rejected=tuple(search.rejected),
        reused=run.reused,
        counts=study.counts,
    )
    return with_notes(result, [*notes, *run.notes])


def with_least_changes(result: Optimisation, request: OptimisationRequest, run: SearchRun) -> Optimisation:
    """If no design passes in the beam model, with the changes that would give one."""
    if result.best.feasible:
        return result
    request.say("no design passes: looking for the least change that would give one")
    nearest = result.best.plain_parameters
    left_out = [name for name, value in nearest.items() if value == NONE]
    own_run = run.holding(nearest, [*request.pinned, *left_out])
    search = VerifiedSearch(
        request.study, nearest, own_run, seed=request.seed, sampler=None, progress=None, status=None
    )
    with threadpool_limits(1):
        changes = least_changes(result, request, search.trial_model(result.baseline), search.buildable)
    return replace(result, least_changes=changes)


def _require_objective(objective: Objective, request: OptimisationRequest, baseline: Evaluation | None) -> None:
    fault = None if baseline is None else objective.fault_in(baseline)
    if objective.is_own and objective.name in request.pinned:
        fault = f'"{objective.name}" is held at the value that was given for it, so no search can change it.'
    if fault is not None:
        with file_context(request.study.path):
            raise InputError(f"search: objective: {fault}", key_path=OBJECTIVE_KEY)


def packaged(result: Optimisation, request: OptimisationRequest) -> Optimisation:
    """Write the package of a result that passes."""
    study = request.study
    if isinstance(study.build, FrameVariants):
        result = replace(result, plain_study=request.folder / PLAIN_STUDY)

    def write_more(new: Path, drawings: DrawingIndex) -> None:
        if result.plain_study is not None:
            write_plain_study(study, result.best.plain_parameters, new, request.folder)
        write_record(result.study, study.name, new / RECORD, rejected_parameters(result))
        write_findings(new, drawings, result.best, result.verification, result)

    held = [name for name, variable in study.variables.items() if name in request.pinned and not is_fixed(variable)]
    request.say("writing the package")
    with study.running():
        package = write_study_package(
            result.best,
            request.folder,
            search_summary(result) | {"held": held},
            write_more,
            verification=result.verification,
            study=study,
            options=options_for(result.best.design.units, study.units, request.shop),
        )
    return replace(result, best=package.evaluation, files=package.files)


def starts_from_sweep(request: OptimisationRequest) -> list[dict[str, Value]]:
    if request.search.starts_from is None:
        return []
    if not Path(request.search.starts_from).exists():
        raise InputError(f"there is no package or sweep at {request.search.starts_from} to start from.")
    dimensions = problem_of(request.study, request.start, request.pinned).dimensions
    try:
        rows = best_rows(request.search.starts_from, [dimension.name for dimension in dimensions], SWEEP_STARTS)
    except InputError:
        # A package has given the start values. Its folder need not hold a sweep of the variables too.
        if is_package(request.search.starts_from):
            return []
        raise
    return [_as_values(row, request.study) for row in rows]


def _as_values(row: Mapping[str, Value], study: Study) -> dict[str, Value]:
    """A sweep's row has its numbers in the study's own units."""
    return {name: value if isinstance(value, str) else study.variable(name).read(value) for name, value in row.items()}


def baseline_of(study: Study, start: Values, run: SearchRun) -> tuple[Evaluation | None, list[str]]:
    """The design at the start values, or else a warning that says why there is none."""
    reason = run.fault(start)
    if reason is None:
        try:
            return study.evaluate(start), []
        except (BuildError, SolveError) as error:
            reason = str(error)
    return None, [f"the start values give no design to compare with. {reason}"]
