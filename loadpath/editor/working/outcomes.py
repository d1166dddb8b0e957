"""What the page says of a run that has ended. `values` are those that the user may accept into the study."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.core.errors import LoadpathError
from loadpath.core.shown_units import showing
from loadpath.core.text import read_text
from loadpath.editor.working.shown import design_row, result_data
from loadpath.output.comparing import compare_records, record_of
from loadpath.output.report.numbers import amount, number, utilisation
from loadpath.output.report.verdict import governing_checks, ranked_checks, sentence
from loadpath.study.families.result import FamilyResult
from loadpath.study.files.editing import ValueChange, with_values
from loadpath.study.files.parsing import parse_toml
from loadpath.study.frames.braces import PROPOSED
from loadpath.study.frames.bracing import with_own_defaults
from loadpath.study.layouts.placed import placed_braces
from loadpath.study.layouts.plain_study import plain_study_text
from loadpath.study.optimisation.optimum import Optimisation
from loadpath.study.study import Study, Values
from loadpath.study.sweeps.result import Sweep

MAX_COMPARED_CHECKS = 4


def design_outcome(study: Study, evaluation: Evaluation, verification: Verification | None = None) -> dict[str, Any]:
    with study.running():
        result = result_data(evaluation, verification)
    return {"summary": f"It weighs {result['mass']}.", "result": result}


def search_outcome(study: Study, result: Optimisation) -> dict[str, Any]:
    best = result.best
    with study.running(), best.design.showing():
        notes = [sentence(f"a design passes if you {change.text}") for change in result.least_changes]
        notes += [
            f'"{name}" is at a bound ({end}). A wider range may do better.' for name, end in result.at_bounds.items()
        ]
        return {
            "summary": _summary(result),
            "result": result_data(best, result.verification),
            "values": {name: best.parameters[name] for name in study.data.variables},
            "braced_text": _with_braces(study, best.plain_parameters),
            "comparison": _comparison(study, result),
            "differences": _differences(result),
            "notes": notes,
        }


def sweep_outcome(study: Study, result: Sweep) -> dict[str, Any]:
    with showing(study.units):
        rows = []
        for pick in result.best:
            sizes = ", ".join(
                map(
                    " ".join,
                    size_rows(study, {name: study.variable(name).read(value) for name, value in pick.values.items()}),
                )
            )
            rows.append(
                {
                    "name": f"row {pick.row}",
                    "mass": amount(pick.mass_kg, "kg"),
                    "passes": pick.feasible,
                    "detail": f"{sizes}. Highest: {pick.governing}, {utilisation(pick.utilisation)}.",
                    "values": dict(pick.values),
                    "may_accept": True,
                }
            )
        failures = f" {result.failed} have no results." if result.failed else ""
        return {
            "summary": f"{result.passing} of {result.rows} designs pass, by the beam model.{failures}",
            "rows": rows,
            "notes": [*map(sentence, result.warnings), *(sentence(omission.text) for omission in result.not_checked)],
        }


def family_outcome(study: Study, result: FamilyResult[Any]) -> dict[str, Any]:
    """Only the shared variables can be accepted: the study has no place for each size's own."""
    summary = "Every size passes." if result.feasible else f"These sizes do not pass: {', '.join(result.failing)}."
    summary += " All are verified with solid elements." if result.verified else " The family is NOT VERIFIED."
    with showing(study.units):
        rows = [
            design_row(size, evaluation) | {"passes": size not in result.failing}
            for size, evaluation in result.evaluations_by_size.items()
        ]
        return {
            "summary": summary,
            "rows": rows,
            "values": dict(result.shared) or None,
            "notes": list(map(sentence, result.warnings)),
        }


def size_rows(study: Study, values: Values) -> list[tuple[str, str]]:
    """Each name, and its value with its unit. The values are in mm, N and kg."""
    rows = []
    for name, value in values.items():
        if isinstance(value, str):
            rows.append((name, str(study.written({name: value})[name])))
        else:
            unit = study.units.unit_of(study.variable(name).kind)
            rows.append((name, f"{number(value / unit.size, 6)} {unit.name}".strip()))
    return rows


def _summary(result: Optimisation) -> str:
    start = result.baseline
    mass = result.best.mass_kg
    if not result.feasible:
        return f"None of the {result.evaluations} designs passes, so no package was written. This is the nearest."
    text = f"The best of {result.evaluations} designs weighs {amount(mass, 'kg')}"
    if start is not None and not math.isclose(start.mass_kg, mass, rel_tol=5e-4):
        change = 100 * (mass / start.mass_kg - 1)
        text += f", {abs(change):.1f} % {'less' if change < 0 else 'more'} than the start"
        text += "" if start.feasible else ", which fails its checks"
    figure = result.objective_figure
    if figure is not None and figure.value is not None:
        text += f". The {figure.title} is {amount(figure.value, figure.unit)}"
    return f"{text}."


def _comparison(study: Study, result: Optimisation) -> list[list[str]]:
    """Rows of a name, the start's figure and the result's. Checks are by beams, as the start has no others."""

    def figures(evaluation: Evaluation | None) -> dict[str, str]:
        if evaluation is None:
            return {}
        rows = {"Mass": amount(evaluation.mass_kg, "kg")}
        if evaluation.cost is not None:
            rows["Cost"] = f"{evaluation.cost:.2f}"
        rows |= dict(size_rows(study, evaluation.plain_parameters))
        return rows | {check.name: utilisation(check.utilisation) for check in evaluation.checks}

    before = figures(result.baseline)
    after = figures(result.best)
    governing = governing_checks(ranked_checks(result.best, None), MAX_COMPARED_CHECKS, result)
    names = ["Mass", "Cost", *study.data.variables, *(ranked.check.name for ranked in governing)]
    return [[name, before.get(name, ""), after[name]] for name in names if name in after]


def _differences(result: Optimisation) -> list[str]:
    """How each part differs from the start's, as `loadpath compare` says it."""
    if result.baseline is not None:
        with suppress(LoadpathError):  # as when the start's parts overlap
            comparison = compare_records(record_of(result.baseline), record_of(result.best))
            return [f"{change.name}: {change.text}" for change in comparison.parts]
    return []


def _with_braces(study: Study, values: Values) -> str | None:
    """The study's text with the braces that the search proposed as members, in place of [bracing]; if it chose any."""
    if PROPOSED not in values or not (count := len(placed_braces(study, values))):
        return None
    plain = parse_toml(plain_study_text(study, values))
    members, defaults = with_own_defaults(study.data)
    changes: list[ValueChange] = [(("bracing",), None)]
    for key in set(study.data.defaults.given_keys()) - set(defaults.given_keys()):
        changes.append((("defaults", key), None))
        changes += [(("members", index, key), member.as_document().get(key)) for index, member in enumerate(members)]
    changes += [
        (("members", index), brace) for index, brace in enumerate(plain["members"][-count:], start=len(members))
    ]
    changes += [
        (("variables", name), table)
        for name, table in plain.get("variables", {}).items()
        if name not in study.data.variables
    ]
    with suppress(LoadpathError):
        return with_values(read_text(study.path), changes)
    return plain_study_text(study, values)
