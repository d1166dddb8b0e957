"""Sweeping a study: plan the rows, have them analysed, and write the table and its report."""

from __future__ import annotations

import itertools
import os
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from loadpath.core.argument_types import checked_types
from loadpath.output.shop.folder import file_stem
from loadpath.study.api import Folder, Given, StudyName
from loadpath.study.files.reading import load_study
from loadpath.study.running import Record, Runner
from loadpath.study.study import Study
from loadpath.study.sweeps import folder as files
from loadpath.study.sweeps.factors import tidy, unit_of
from loadpath.study.sweeps.plan import TOLERANCE, Plan, plan_of
from loadpath.study.sweeps.result import Pick, Sweep
from loadpath.study.sweeps.table import BUCKLES, MAX_FIGURES, SweepTable, key_of

Progress = Callable[[int, int, int], None]
BEST = 5
MAX_REASONS = 10


@checked_types
def sweep(
    study: StudyName,
    parameters: Given = None,
    *,
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    vary: Mapping[str, Any] | Sequence[str] | None = None,
    rows: str | os.PathLike[str] | None = None,
    scatter: Mapping[str, Any] | None = None,
    responses: Sequence[str] | None = None,
    out: Folder = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    storage: str | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Analyse every row of a design of experiments, and write results.csv and sweep.html into `out`.

    `parameters` are held at their values. The keywords from `method` to `responses` replace those of the study's
    [sweep] table. `timeout` is in seconds for a design, and `memory` in GB for a worker.
    `progress` gets the rows that are done, the rows in all, and those that have failed.
    """
    loaded = load_study(study)
    choices = {"vary": vary, "rows": rows, "scatter": scatter, "responses": responses}
    plan = plan_of(loaded, parameters, method=method, samples=samples, seed=seed, **choices)
    folder = Path("exports", file_stem(loaded.name)) if out is None else Path(out)
    files.require_ours(folder)
    with Runner(
        loaded, folder, 1 if jobs is None else jobs, scheduler, storage, timeout=timeout, memory=memory
    ) as runner:
        result = tabulated(loaded, plan, runner.results(plan.designs()), folder, progress=progress)
    # The last note comes as the storage is closed, which the table has not waited for.
    return replace(result, warnings=(*result.warnings, *runner.notes))


def tabulated(
    study: Study,
    plan: Plan,
    records: Iterable[Record],
    folder: Path,
    *,
    progress: Progress | None = None,
) -> Sweep:
    """Write the `records` of the plan's designs, which come in its order, into `folder`."""
    varied = {factor.name: factor for factor in plan.factors}
    inputs = [study.variable(name) for name in dict.fromkeys([*varied, *plan.held])]
    with _spool(folder) as spool:
        table = SweepTable(inputs, spool)
        for design, record in zip(plan.designs(), records, strict=True):
            with files.plainly(folder):
                table.add(design, record)
            if progress is not None:
                progress(table.count, plan.experiment.count, table.failed)
        with files.plainly(folder):
            result, report = _summed_up(study, plan, table, folder)
        description = {key: getattr(result, key) for key in ("name", "method", "seed", "varied", "rows", "failed")}
        description |= {"objective": "cost" if study.objective == "cost" else "mass_kg"}
        description |= {"not_checked": [omission.to_dict() for omission in result.not_checked]}
        kept = files.write_files(folder, table, description, report)
    return replace(
        result,
        warnings=(*result.warnings, *([f"the table that was here is kept in {kept}."] if kept else [])),
        files=tuple(folder / name for name in (files.RESULTS, files.DESCRIPTION, files.REPORT)),
        _checksum=files.checksum(folder / files.RESULTS),
    )


def _summed_up(study: Study, plan: Plan, table: SweepTable, folder: Path) -> tuple[Sweep, str]:
    # Loaded only now, so that a mistake in the study is answered at once.
    from threadpoolctl import threadpool_limits

    from loadpath.study.sweeps.chances import chances_of
    from loadpath.study.sweeps.observations import observe
    from loadpath.study.sweeps.report import report_of
    from loadpath.study.sweeps.statistics import response_columns, statistics_of

    responses, warnings = response_columns(table.columns(), plan.responses)
    if table.statuses[BUCKLES]:
        warnings.append(
            f"the frame buckles in {table.statuses[BUCKLES]} of the rows. Those have only a mass and a buckling check."
        )
    if not table.has_all_figures:
        warnings.append(f"the script's figures have over {MAX_FIGURES} names, so only those of every row are kept.")
    seen = observe(plan, table.rows(), responses)
    counted = chances_of(table.rows())
    with threadpool_limits(1):
        findings = [statistics_of(seen, response) for response in seen.responses]
    is_tolerance = plan.method == TOLERANCE
    result = Sweep(
        name=study.name,
        method=plan.method,
        seed=plan.seed,
        varied={factor.name: unit_of(factor) for factor in plan.factors},
        rows=table.count,
        passing=table.feasible,
        failed=table.failed,
        reused=table.reused,
        best=() if is_tolerance else _best(plan, table),
        chances=counted if is_tolerance else (),
        statistics={each.response: each.to_dict(seen) for each in findings},
        reasons=_reasons(table) if table.failed else {},
        warnings=(*plan.experiment.notes, *warnings, *table.shared_warnings),
        folder=folder,
        not_checked=table.omissions.summary(),
    )
    return result, report_of(result, study, plan, seen, findings, counted)


def _best(plan: Plan, table: SweepTable) -> tuple[Pick, ...]:
    best: list[Pick] = []
    for row in (row for row in table.rows() if "utilisation" in row):
        values = {factor.name: row[key_of("input", factor.name)] for factor in plan.factors}
        if all(values != pick.values for pick in best):
            best.append(Pick(row["row"], values, row["mass_kg"], row["feasible"], row["utilisation"], row["governing"]))
            best.sort(key=lambda pick: (not pick.feasible, tidy(pick.mass_kg) * pick.feasible, pick.utilisation))
            del best[BEST:]
    return tuple(best)


def _reasons(table: SweepTable) -> dict[str, int]:
    """Rows are counted together if their reasons differ only in numbers. The first of them speaks for all."""
    counts = Counter[str]()
    examples = dict[str, str]()
    for row in (row for row in table.rows() if "feasible" not in row):
        kind = "".join(itertools.filterfalse("0123456789.-".__contains__, row["reason"]))
        if kind not in examples and len(examples) >= MAX_REASONS:
            kind = "others"
        examples.setdefault(kind, "other reasons" if kind == "others" else f"row {row['row']}: {row['reason']}")
        counts[kind] += 1
    return {examples[kind]: count for kind, count in counts.most_common()}


@contextmanager
def _spool(folder: Path) -> Iterator[IO[str]]:
    """Beside the results, as the system's own temporary folder may be held in memory."""
    with files.plainly(folder):
        folder.mkdir(parents=True, exist_ok=True)
        spool = tempfile.TemporaryFile("w+", encoding="utf-8", dir=folder)  # noqa: SIM115
    try:
        yield spool
    finally:
        with suppress(OSError):  # on a full disk, closing fails as the writing did
            spool.close()
