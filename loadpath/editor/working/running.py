"""The long runs. Each is one call of a public function on the saved study, and `report` takes its progress."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.errors import InputError, file_context
from loadpath.editor.boundary import inside, named_files, workspace_of
from loadpath.editor.study_file import write_whole
from loadpath.editor.working.shown import result_data
from loadpath.output.report.numbers import amount, number, utilisation
from loadpath.output.report.verdict import sentence
from loadpath.output.shop.folder import file_stem
from loadpath.study import SearchOptions, export, import_step, optimize, sweep, verify
from loadpath.study.files import load_study, read_data
from loadpath.study.study import Study, Values

if TYPE_CHECKING:
    import optuna

Report = Callable[..., None]
MAX_COMPARED_CHECKS = 6


def optimised(path: str, report: Report, trials: int | None = None, verifies: bool = True) -> dict[str, Any]:
    study, folder = _opened(path)
    best: dict[str, float] = {}  # by search: one follows each failed verification

    def on_trial(search: optuna.Study, trial: optuna.trial.FrozenTrial) -> None:
        passes = trial.state.name == "COMPLETE" and all(excess <= 0 for excess in trial.constraints.values())
        if passes and trial.value is not None and trial.value < best.get(search.study_name, math.inf):
            best[search.study_name] = trial.value
            values = {name: value for name, value in trial.params.items() if name in study.variables}
            report(values=study.written(values), sizes=_sizes(study, values))

    def on_progress(done: int, total: int, objective: float | None) -> None:
        unit = study.units.unit_of("mass").name if study.objective == "mass" else ""
        so_far = "none passes yet" if objective is None else f"best so far {number(objective)} {unit}"
        report(done=done, total=total, status=f"Searching: {done} designs tried, {so_far}".strip())

    result = optimize(
        path,
        out=folder,
        search=SearchOptions(trials=trials, verify=verifies, callbacks=[on_trial]),
        progress=on_progress,
        status=_status_to(report),
    )
    with study.running(), result.best.design.showing():
        return {
            "summary": _saving(result.baseline, result.best, result.feasible),
            "result": result_data(result.best, result.verification),
            "values": dict(result.best.parameters),
            "comparison": _comparison(study, result.baseline, result.best),
            "notes": [
                f'"{name}" is at its {end} bound. A wider range may give a better design.'
                for name, end in result.at_bounds.items()
            ],
            **_files(folder, result.files),
        }


def verified(path: str, report: Report) -> dict[str, Any]:
    study, folder = _opened(path)
    verification = verify(path, out=folder, status=_status_to(report))
    with study.running():
        result = result_data(verification.evaluation, verification)
    return {"summary": f"It weighs {result['mass']}.", "result": result, **_files(folder, verification.files)}


def exported(path: str, report: Report) -> dict[str, Any]:
    study, folder = _opened(path)
    report(status="Writing the package")
    package = export(path, out=folder)
    with study.running():
        result = result_data(package.evaluation)
    return {"summary": f"It weighs {result['mass']}.", "result": result, **_files(folder, package.files)}


def swept(
    path: str, report: Report, vary: list[str] | None = None, method: str | None = None, samples: int | None = None
) -> dict[str, Any]:
    study, folder = _opened(path)

    def on_progress(done: int, rows: int, failed: int) -> None:
        report(
            done=done,
            total=rows,
            status=f"Sweeping: {done} of {rows} rows" + (f", {failed} without results" if failed else ""),
        )

    result = sweep(path, vary=vary, method=method, samples=samples, out=folder, progress=on_progress)
    unit = study.units.unit_of("mass")
    rows = [
        {
            "row": pick.row,
            "values": dict(pick.values),
            "mass": f"{number(pick.mass_kg / unit.size)} {unit.name}",
            "governing": f"{pick.governing}, {utilisation(pick.utilisation)}",
            "passes": pick.feasible,
        }
        for pick in result.best
    ]
    return {
        "summary": f"{result.passing} of {result.rows} designs pass, as beams. {result.failed} have no results.",
        "rows": rows,
        "notes": [*map(sentence, result.warnings), *(sentence(omission.text) for omission in result.not_checked)],
        **_files(folder, result.files),
    }


def imported(path: str, report: Report, step: str, up: str | None = None) -> dict[str, Any]:
    """The text of a study of the STEP file, which lies in a folder of its own. Outlines go beside the study."""
    report(status="Reading the STEP file")
    result = import_step(step, Path(step).with_name(Path(path).with_suffix(".toml").name), up=up)
    outlines = {Path(path).with_name(file.name): file.read_bytes() for file in result.files if file != result.study}
    for target, content in outlines.items():
        if os.path.lexists(target) and (target.is_symlink() or target.read_bytes() != content):
            raise InputError(f"{target} is already there, and the import needs that name for a section. Move it away.")
    for target, content in outlines.items():
        with file_context(target):
            write_whole(target, content)
    skipped = [f'"{solid.name}" was left out: {solid.reason}' for solid in result.skipped]
    return {
        "summary": f"Imported {len(result.members)} members and {len(result.plates)} plates. Add supports and loads.",
        "text": result.study.read_text(encoding="utf-8"),
        "notes": [*map(sentence, skipped), *map(sentence, result.warnings)],
    }


def _opened(path: str) -> tuple[Study, Path]:
    """The study, and its folder in exports/."""
    workspace = workspace_of(Path(path))
    os.chdir(workspace)
    named_files(read_data(Path(path)).as_document(), Path(path))
    study = load_study(path)
    return study, inside(workspace, workspace / "exports" / file_stem(study.name))


def _status_to(report: Report) -> Callable[[str], None]:
    return lambda text: report(status=sentence(text).removesuffix("."), total=None)


def _files(folder: Path, files: Iterable[Path]) -> dict[str, Any]:
    return {"folder": str(folder), "files": [file.resolve().relative_to(folder).as_posix() for file in files]}


def _sizes(study: Study, values: Values) -> list[list[str]]:
    return [[name, _size_text(study, name, value)] for name, value in values.items()]


def _size_text(study: Study, name: str, value: float | str) -> str:
    if isinstance(value, str):
        return str(study.written({name: value})[name])
    unit = study.units.unit_of(study.variable(name).kind)
    return f"{number(value / unit.size, 6)} {unit.name}".strip()


def _saving(start: Evaluation | None, best: Evaluation, passes: bool) -> str:
    if not passes:
        return "No design passes, so no package was written. This is the nearest."
    text = f"The best design weighs {amount(best.mass_kg, 'kg')}"
    if start is None or math.isclose(start.mass_kg, best.mass_kg, rel_tol=5e-4):
        return f"{text}."
    change = 100 * (best.mass_kg / start.mass_kg - 1)
    fails = "" if start.feasible else ", which fails its checks"
    return f"{text}: {abs(change):.1f} % {'less' if change < 0 else 'more'} than the start{fails}."


def _comparison(study: Study, start: Evaluation | None, best: Evaluation) -> list[list[str]]:
    """Rows of a name, the start's figure and the result's. Checks are as beams, as the start has no others."""

    def figures(evaluation: Evaluation | None) -> Mapping[str, str]:
        if evaluation is None:
            return {}
        rows = {"Mass": amount(evaluation.mass_kg, "kg")}
        if evaluation.cost is not None:
            rows["Cost"] = f"{evaluation.cost:.2f}"
        rows |= {
            name: text for name, text in _sizes(study, evaluation.plain_parameters) if name in study.data.variables
        }
        return rows | {check.name: utilisation(check.utilisation) for check in evaluation.checks}

    before, after = figures(start), figures(best)
    worst_of_kind = {check.kind: check for check in reversed(best.checks)}
    governing = sorted(worst_of_kind.values(), key=lambda check: -check.utilisation)[:MAX_COMPARED_CHECKS]
    names = ["Mass", "Cost", *study.data.variables, *(check.name for check in governing)]
    return [[name, before.get(name, ""), after[name]] for name in names if name in after]
