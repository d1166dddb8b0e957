"""The long runs. Each is one call of a public function on the saved study, and `report` takes its progress."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from loadpath.core.errors import InputError, file_context
from loadpath.editor.boundary import inside, named_files, workspace_of
from loadpath.editor.study_file import write_whole
from loadpath.editor.working.outcomes import design_outcome, family_outcome, search_outcome, size_rows, sweep_outcome
from loadpath.output.report.numbers import number
from loadpath.output.report.verdict import sentence
from loadpath.output.shop.folder import file_stem
from loadpath.study import SearchOptions, export, import_step, optimize, sweep, verify
from loadpath.study.families.result import FamilyResult
from loadpath.study.files import load_study, read_data
from loadpath.study.study import Study

if TYPE_CHECKING:
    import optuna

Report = Callable[..., None]


def optimised(path: str, report: Report, trials: int | None = None, verifies: bool = True) -> dict[str, Any]:
    study, folder = _opened(path)
    best: dict[str, float] = {}  # by search: one follows each failed verification

    def on_trial(search: optuna.Study, trial: optuna.trial.FrozenTrial) -> None:
        passes = trial.state.name == "COMPLETE" and all(excess <= 0 for excess in trial.constraints.values())
        if passes and trial.value is not None and trial.value < best.get(search.study_name, math.inf):
            best[search.study_name] = trial.value
            values = {name: value for name, value in trial.params.items() if name in study.variables}
            # A trial of a layout or of a family's size does not say which it is, so it cannot be drawn.
            is_whole = study.data.bracing is None and study.data.family is None
            report(sizes=size_rows(study, values), values=study.written(values) if is_whole else None)

    def on_progress(done: int, total: int, objective: float | None) -> None:
        unit = study.units.unit_of("mass").name if study.objective == "mass" else ""
        so_far = "none passes yet" if objective is None else f"best {number(objective)} {unit}"
        report(done=done, total=total, status=f"Designs tried: {done}; {so_far}".strip())

    options = SearchOptions(trials=trials, verify=verifies, callbacks=[on_trial])
    result = optimize(path, out=folder, search=options, progress=on_progress, status=_status_to(report))
    if isinstance(result, FamilyResult):
        return _of_family(study, result, folder)
    return search_outcome(study, result) | _files(folder, result.files)


def verified(path: str, report: Report) -> dict[str, Any]:
    study, folder = _opened(path)
    result = verify(path, out=folder, status=_status_to(report))
    if isinstance(result, FamilyResult):
        return _of_family(study, result, folder)
    return design_outcome(study, result.evaluation, result) | _files(folder, result.files)


def exported(path: str, report: Report) -> dict[str, Any]:
    study, folder = _opened(path)
    report(status="Writing the package")
    result = export(path, out=folder)
    if isinstance(result, FamilyResult):
        return _of_family(study, result, folder)
    return design_outcome(study, result.evaluation) | _files(folder, result.files)


def swept(
    path: str, report: Report, vary: list[str] | None = None, method: str | None = None, samples: int | None = None
) -> dict[str, Any]:
    study, folder = _opened(path)

    def on_progress(done: int, rows: int, failed: int) -> None:
        failures = f", {failed} without results" if failed else ""
        report(done=done, total=rows, status=f"Sweeping: {done} of {rows} rows{failures}")

    result = sweep(path, vary=vary, method=method, samples=samples, out=folder, progress=on_progress)
    if isinstance(result, FamilyResult):
        return _of_family(study, result, folder)
    return sweep_outcome(study, result) | _files(folder, result.files)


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
        "summary": f"Members: {len(result.members)}. Plates: {len(result.plates)}. Now add the supports and the loads.",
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


def _of_family(study: Study, result: FamilyResult[Any], folder: Path) -> dict[str, Any]:
    files = [*result.files, *(file for size in result.family.values() for file in size.files)]
    return family_outcome(study, result) | _files(folder, files)


def _files(folder: Path, files: Iterable[Path]) -> dict[str, Any]:
    names = dict.fromkeys(file.resolve().relative_to(folder).as_posix() for file in files)
    return {"folder": str(folder), "files": list(names)}
