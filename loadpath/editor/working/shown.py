"""Results and errors as the page shows them. Their wording and their units are the report's."""

from __future__ import annotations

from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.core.costing import cost_phrase
from loadpath.core.errors import LoadpathError
from loadpath.core.text import capitalised
from loadpath.output.report.calculations import card_of
from loadpath.output.report.numbers import amount, utilisation
from loadpath.output.report.scene import scene_of
from loadpath.output.report.verdict import (
    RankedCheck,
    case_and_pose,
    governing_checks,
    omissions_of,
    ranked_checks,
    sentence,
    verdict,
)

MAX_WORKED = 300  # checks whose working is sent, besides those that govern
MAX_GOVERNING = 12


def error_data(error: LoadpathError) -> dict[str, Any]:
    message = str(error) if error.file is None else str(error).removeprefix(f"{error.file.name}: ")
    return {"message": capitalised(message), "path": list(error.key_path), "line": error.line}


def estimate_data(evaluation: Evaluation) -> dict[str, Any]:
    """A quick result has no verdict, since its joints are rigid and unchecked."""
    with evaluation.design.showing():
        return {**_listed(evaluation, ranked_checks(evaluation, None)), "scene": scene_of(evaluation)}


def result_data(evaluation: Evaluation, verification: Verification | None = None) -> dict[str, Any]:
    checks = ranked_checks(evaluation, verification)
    with evaluation.design.showing():
        data = _listed(evaluation, checks)
        for index in {*range(min(len(checks), MAX_WORKED)), *data["governing"]}:
            data["checks"][index]["working"] = _working(checks[index])
        headline, detail, tone = verdict(checks, verification)
        if verification is not None and verification.reason is not None:
            detail += f" {sentence(verification.reason)}"
        return data | {
            "verdict": {"headline": headline, "detail": detail, "tone": tone},
            "cost": None if evaluation.costing is None else cost_phrase(evaluation.costing),
            "figures": [[figure.name, amount(figure.value, figure.unit)] for figure in evaluation.figures],
            "warnings": [sentence(warning) for warning in evaluation.warnings],
            "not_checked": [sentence(omission.text) for omission in omissions_of(evaluation, verification)],
            "scene": scene_of(evaluation, modes=True, exact=True, verification=verification),
        }


def design_row(name: str, evaluation: Evaluation) -> dict[str, Any]:
    """One of several designs, which the page lists and can show."""
    worst = evaluation.checks[:1]
    return {
        "name": name,
        "mass": amount(evaluation.mass_kg, "kg"),
        "passes": evaluation.feasible,
        "detail": "".join(f"Highest: {check.name}, {utilisation(check.utilisation)}." for check in worst),
        "values": dict(evaluation.parameters),
    }


def _listed(evaluation: Evaluation, checks: list[RankedCheck]) -> dict[str, Any]:
    """The checks are in the order of the scene's."""
    return {
        "mass": amount(evaluation.mass_kg, "kg"),
        "checks": [
            {
                "name": ranked.check.name,
                "utilisation": ranked.utilisation,
                "text": utilisation(ranked.utilisation),
                "passed": ranked.passed,
            }
            for ranked in checks
        ],
        "governing": [ranked.rank - 1 for ranked in governing_checks(checks, MAX_GOVERNING)],
    }


def _working(ranked: RankedCheck) -> dict[str, Any]:
    card = card_of(ranked)
    solid = ranked.solid
    return {
        "situation": case_and_pose(ranked.worst),
        "formula": card.formula,
        "reference": ranked.check.reference,
        "inputs": card.inputs,
        "steps": card.steps,
        "result": card.result if ranked.has_beam_figure else "",
        "solids": ""
        if solid is None
        else f"{amount(solid.solid, solid.check.unit)}, utilisation {utilisation(solid.utilisation)}",
    }
