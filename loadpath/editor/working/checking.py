"""Checking the text that is being edited: first a quick estimate, and then as `loadpath check` does."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.core.errors import LoadpathError, error_context
from loadpath.core.shown_units import showing
from loadpath.editor.boundary import named_files
from loadpath.editor.drawing import FrameSketch
from loadpath.editor.working.shown import design_row, error_data, estimate_data, result_data
from loadpath.output.report.scene import scene_of
from loadpath.study.data import StudyData
from loadpath.study.families.definition import definition_of
from loadpath.study.files import build_study
from loadpath.study.files.parsing import parse_toml
from loadpath.study.study import Study, Values

# A new size means new shell models of its joints, and new solid models of bodies, which take most of a check's time.
ESTIMATE = replace(TRIAL, flexible_bodies=frozenset(), checked_fastenings=frozenset(), checks_fatigue=False)


def checked(text: str, path: str, values: dict[str, Any] | None, is_exact: bool) -> dict[str, Any]:
    """The design at the start values, or with these in their place.

    A reply that has an `error` also has a `scene`, if there is anything to draw. An estimate that cannot be solved has
    the scene alone: the short cuts may be to blame, so the error is left to the exact check.
    """
    try:
        document = parse_toml(text)
    except LoadpathError as error:
        return {"error": error_data(error)}
    try:
        named_files(document, Path(path))
        study = build_study(StudyData.read(document), Path(path))
        given = study.values(values)
    except LoadpathError as error:
        return {"error": error_data(error), "scene": _sketch_scene(document, Path(path))}
    try:
        if is_exact:
            evaluation = study.evaluate(given)
        else:
            evaluation = replace(study, limits={**study.limits, "rigid_joints": True}, is_costed=False).evaluate(
                given, ESTIMATE
            )
        with study.running():
            data = result_data(evaluation) if is_exact else estimate_data(evaluation)
        return data | _family_data(study) if is_exact and values is None else data
    except LoadpathError as error:
        scene = _design_scene(study, given) or _sketch_scene(document, Path(path))
        return {"error": error_data(error), "scene": scene} if is_exact else {"scene": scene}


def _family_data(study: Study) -> dict[str, Any]:
    """A family's verdict is that of its sizes. The picture and the checks stay those of the file's own values."""
    family = definition_of(study)
    if family is None:
        return {}
    rows = []
    for size, values in family.sizes.items():
        with error_context(f'size "{size}"'), showing(study.units):
            rows.append(design_row(size, study.evaluate({**study.values(), **values})))
    failing = [row["name"] for row in rows if not row["passes"]]
    own = "The picture and the checks are of the file's own values, which are not a size's."
    verdict = {"headline": "NOT VERIFIED", "detail": f"Every size passes in the beam model. {own}", "tone": "warn"}
    if failing:
        verdict = {"headline": f"FAILS {len(failing)} of {len(rows)} sizes", "detail": own, "tone": "fail"}
    return {"verdict": verdict, "rows": rows}


def _design_scene(study: Study, values: Values) -> dict[str, Any] | None:
    with suppress(LoadpathError), study.running():
        return scene_of(study.design(values))
    return None


def _sketch_scene(document: dict[str, Any], path: Path) -> dict[str, Any] | None:
    with suppress(LoadpathError):
        if "assembly" not in document:
            return scene_of(FrameSketch(document, path).design())
    return None
