"""Sweeping a study: plan the rows, have them analysed, and write the table and its report."""

from __future__ import annotations

import os
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from loadpath.core.argument_types import checked_types
from loadpath.core.shown_units import showing, shows_inches
from loadpath.output.shop.folder import file_stem
from loadpath.study.api import Folder, Given, StudyName
from loadpath.study.families import FamilyResult
from loadpath.study.families.sizes import FamilyStudy, family_or_one
from loadpath.study.files.of_functions import DesignFunction, Variables, with_function_read
from loadpath.study.objective import BUILT_IN
from loadpath.study.options import WorkerOptions, merged
from loadpath.study.results.opening import open_study
from loadpath.study.running import Record, Runner
from loadpath.study.study import Study
from loadpath.study.sweeps import folder as files
from loadpath.study.sweeps.factors import unit_of
from loadpath.study.sweeps.plan import TOLERANCE_METHOD, Plan, plan_of
from loadpath.study.sweeps.ranges import asked_of_rows, range_notes
from loadpath.study.sweeps.ranking import best_picks, objective_column
from loadpath.study.sweeps.result import Sweep
from loadpath.study.sweeps.table import BUCKLES, MAX_FIGURES, SweepTable
from loadpath.study.sweeps.user_rows import first_values

if TYPE_CHECKING:
    import pandas as pd

SweepProgress = Callable[[int, int, int], None]

MAX_REASONS = 10


@checked_types
def sweep(
    study: StudyName | DesignFunction,
    parameters: Given = None,
    *,
    variables: Variables = None,
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    vary: Mapping[str, Any] | Sequence[str] | None = None,
    rows: str | os.PathLike[str] | pd.DataFrame | None = None,
    scatter: Mapping[str, Any] | None = None,
    responses: Sequence[str] | None = None,
    out: Folder = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    storage: str | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    progress: SweepProgress | None = None,
    workers: WorkerOptions | None = None,
) -> Sweep | FamilyResult[Sweep]:
    """Analyse every row of a design of experiments, and write results.csv and its report, sweep.html.

    The keywords from `method` to `responses` replace those of the study's [sweep] table. A design that cannot be
    built or solved gives a row with its reason, and the sweep goes on. Every design is journalled in `out`, and the
    same call resumes a sweep that was stopped.

    Args:
        study: The path of a study file, or the name of a study in the workspace or bundled with loadpath. Or a
            package, whose values are then the start values. Or a function from parameters to a `Design`.
        parameters: Values to hold, by name, in the study's units or as text with a unit.
        variables: A function's variables, as for `optimize`. They may be left out if `vary` or a data frame gives
            the values.
        method: "factorial", "fractional", "lhs" (Latin hypercube), "sobol", "ccd" (central composite),
            "box-behnken", "oat" (one at a time), "rows" or "tolerance". By default up to 1,000 combinations are run
            in full, and more are sampled by "lhs".
        samples: The levels of each range for "factorial" and "oat", the base samples for "sobol", and the rows for
            "fractional", "lhs" and "tolerance".
        seed: The seed of random rows. By default it is the study's.
        vary: The names to vary over their own ranges. Or, by name, a list of values, a dict with "min", "max" and
            perhaps "step", or True for its own range. By default every variable is varied.
        rows: A CSV file, a workbook or a pandas data frame of designs, with a column for each name that varies.
        scatter: For a tolerance study, by name: {"sd": "5 %"} for a normal scatter, or {"within": "10 %"} for a
            uniform one.
        responses: Headings of results.csv for the report to analyse, beside the mass and the highest utilisation.
        out: The folder for the files and the journal. By default it is exports/NAME.
        jobs: The number of worker processes. The default is 1, and the results are the same with any number.
        scheduler: The address of a Dask scheduler, to analyse the designs on its cluster.
        storage: The URL of a database, to keep a copy of the rows there as an Optuna study.
        timeout: The seconds that one design may take. The default is 300.
        memory: The GB that one worker may take. The default is 4.
        progress: Called after each row with the rows that are done, the rows in all, and those that have failed.
        workers: The keywords from `jobs` to `memory` as one object.

    Returns:
        The counts, the best rows, the statistics and the files. `to_frame()` gives the whole table.
        For a study that has a `family`, a `FamilyResult` with one for each size.

    Raises:
        InputError: If the study, a value or an option is wrong.
        ExportError: If the folder cannot be written, is in use, or holds a results.csv that is not from a sweep.

    Example:
        >>> import loadpath
        >>> pressures = {"pressure": ["100 bar", "150 bar", "200 bar"]}
        >>> result = loadpath.sweep("hydraulic-cylinder", vary=pressures)  # doctest: +SKIP
        >>> result.rows, result.passing  # doctest: +SKIP
        (3, 1)
        >>> result.to_frame()["feasible"].tolist()  # doctest: +SKIP
        [True, False, False]
    """
    jobs = 1 if jobs is None else jobs
    workers = merged(
        WorkerOptions,
        "workers",
        workers,
        jobs=jobs,
        scheduler=scheduler,
        storage=storage,
        timeout=timeout,
        memory=memory,
    )
    settings: dict[str, Any] = {
        "method": method,
        "samples": samples,
        "seed": seed,
        "vary": vary,
        "rows": rows,
        "scatter": scatter,
        "responses": responses,
    }
    implied = first_values(vary, rows) if callable(study) and variables is None else {}
    study, parameters = with_function_read(study, parameters, variables, implied)
    chosen, parameters = family_or_one(study, parameters)
    if isinstance(chosen, FamilyStudy):
        from loadpath.study.families.each_size import in_own_folders

        return in_own_folders(chosen, sweep, out, **settings, progress=progress, workers=workers)
    opened = open_study(chosen, parameters)
    loaded = opened.study
    plan = plan_of(loaded, opened.parameters, **settings)
    folder = Path("exports", file_stem(opened.name)) if out is None else Path(out)
    files.require_ours(folder)
    with Runner(
        loaded, folder, workers.jobs, workers.scheduler, workers.storage, timeout=workers.timeout, memory=workers.memory
    ) as runner:
        result = tabulated(
            loaded, plan, runner.results(plan.designs(), asked_of_rows(loaded, plan)), folder, progress=progress
        )
    # The last note comes as the storage is closed, which the table has not waited for.
    return replace(result, warnings=(*opened.notes, *result.warnings, *runner.notes))


def tabulated(
    study: Study,
    plan: Plan,
    records: Iterable[Record],
    folder: Path,
    *,
    progress: SweepProgress | None = None,
) -> Sweep:
    """Write the `records` of the plan's designs, which come in its order, into `folder`."""
    varied = [factor.name for factor in plan.factors]
    inputs = [study.variable(name) for name in dict.fromkeys([*varied, *plan.held])]
    with _spool(folder) as spool:
        table = SweepTable(inputs, spool)
        for design, record in zip(plan.designs(), records, strict=True):
            with files.disk_errors(folder):
                table.add(design, record)
            if progress is not None:
                progress(table.count, plan.experiment.count, table.failed)
        with files.disk_errors(folder):
            result, report = _result_and_report(study, plan, table, folder)
        earlier_table = files.write_files(folder, table, _description(result, study, table), report)
    warnings = list(result.warnings)
    if earlier_table is not None:
        warnings.append(f"the table that was here is kept in {earlier_table}.")
    return replace(
        result,
        warnings=tuple(warnings),
        files=tuple(folder / name for name in (files.RESULTS, files.DESCRIPTION, files.REPORT)),
        _checksum=files.checksum(folder / files.RESULTS),
    )


def _result_and_report(study: Study, plan: Plan, table: SweepTable, folder: Path) -> tuple[Sweep, str]:
    # Loaded only here, so that a mistake in the study is answered at once.
    from threadpoolctl import threadpool_limits

    from loadpath.study.sweeps.chances import chances_of
    from loadpath.study.sweeps.observations import in_shown_units, observe
    from loadpath.study.sweeps.report import report_of
    from loadpath.study.sweeps.statistics import response_columns, statistics_of

    columns = table.columns()
    own = objective_column(study, columns)
    of_objective = [] if own is None or own.column.role == "input" else [own.column.heading]
    responses, warnings = response_columns(columns, [*plan.responses, *of_objective])
    if own is None and study.objective not in BUILT_IN:
        warnings.append("no row has the study's objective, so the best rows are the lightest.")
    if table.statuses[BUCKLES]:
        warnings.append(
            f"the frame buckles in {table.statuses[BUCKLES]} of the rows. Those have only a mass and a buckling check."
        )
    if not table.has_all_figures:
        warnings.append(f"the script's figures have over {MAX_FIGURES} names, so only those of every row are kept.")
    observations = observe(plan, table.rows(), responses)
    chances = chances_of(table.rows(), columns)
    with threadpool_limits(1):
        analyses = [statistics_of(observations, response) for response in observations.responses]
    is_tolerance = plan.method == TOLERANCE_METHOD
    best = () if is_tolerance else best_picks(plan, table, study.objective == "cost", own)
    reached = next((pick.objective for pick in best if pick.feasible), None)
    result = Sweep(
        name=study.name,
        method=plan.method,
        seed=plan.seed,
        varied={factor.name: unit_of(factor) for factor in plan.factors},
        rows=table.count,
        passing=table.feasible,
        failed=table.failed,
        reused=table.reused,
        best=best,
        objective_figure=None if own is None else replace(own.figure, value=reached),
        chances=chances if is_tolerance else (),
        statistics={analysis.response: analysis.to_dict(observations) for analysis in analyses},
        reasons=_reasons(table) if table.failed else {},
        warnings=(*plan.experiment.notes, *range_notes(study, plan), *warnings, *table.shared_warnings),
        folder=folder,
        not_checked=table.omissions.summary(),
        units=study.units,
        not_applicable={chance.check: chance.not_applicable for chance in chances if chance.not_applicable},
    )
    with showing(study.units):
        if shows_inches():
            observations = in_shown_units(observations, responses)
            with threadpool_limits(1):
                analyses = [statistics_of(observations, response) for response in observations.responses]
        return result, report_of(result, study, plan, observations, analyses, chances)


def _description(result: Sweep, study: Study, table: SweepTable) -> dict[str, Any]:
    """What sweep.json says of the sweep as a whole."""
    own = objective_column(study, table.columns())
    return {
        "name": result.name,
        "method": result.method,
        "seed": result.seed,
        "varied": result.varied,
        "rows": result.rows,
        "failed": result.failed,
        "objective": own.column.key if own else "cost" if study.objective == "cost" else "mass_kg",
        "maximize": own is not None and own.figure.maximize,
        "not_checked": [omission.to_dict() for omission in result.not_checked],
    }


def _reasons(table: SweepTable) -> dict[str, int]:
    """Rows are counted together if their reasons differ only in numbers. The first of them is quoted for all."""
    counts: Counter[str] = Counter()
    quotes: dict[str, str] = {}
    for row in table.rows():
        if "feasible" in row:
            continue
        wording = re.sub(r"[0-9.-]", "", row["reason"])
        quote = f"row {row['row']}: {row['reason']}"
        if wording not in quotes and len(quotes) >= MAX_REASONS:
            wording = "others"
            quote = "other reasons"
        quotes.setdefault(wording, quote)
        counts[wording] += 1
    return {quotes[wording]: count for wording, count in counts.most_common()}


@contextmanager
def _spool(folder: Path) -> Iterator[IO[str]]:
    """A temporary file beside the results, as the system's own temporary folder may be held in memory."""
    with files.disk_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        spool = tempfile.TemporaryFile("w+", encoding="utf-8", dir=folder)  # noqa: SIM115
    try:
        yield spool
    finally:
        with suppress(OSError):  # on a full disk, closing fails as the writing did
            spool.close()
