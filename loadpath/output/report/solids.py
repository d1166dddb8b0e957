"""The beams' figures beside the solids'."""

from __future__ import annotations

from collections.abc import Iterator

from loadpath.analysis.solids.result import CAPACITY_KINDS, SolidCheck, Verification
from loadpath.output.report.numbers import number, utilisation
from loadpath.output.report.page import Block, Cell, Tone, bullets, link, paragraph, table, toned
from loadpath.output.report.verdict import Judged, sentence

_EFFORT = ("meshes", "order", "unknowns", "poses")


def solid_blocks(verification: Verification, checks: list[Judged]) -> Iterator[Block]:
    if verification.reason is not None:
        yield paragraph(f"Not verified. {sentence(verification.reason)}", "fail" if verification.failures else "warn")
    if verification.checks:
        yield _comparison(verification, checks)
    methods = dict.fromkeys(f"{each.check.kind}: {each.method}" for each in verification.checks)
    effort = ", ".join(f"{name} {number(verification.effort[name])}" for name in _EFFORT if name in verification.effort)
    lines = [*methods, *verification.notes, *([f"Effort: {effort}"] if effort else [])]
    if lines:
        yield bullets(map(sentence, lines))


def _comparison(verification: Verification, checks: list[Judged]) -> Block:
    rows = [_row(each, each.solid) for each in checks if each.solid is not None]
    caption = "The solids' utilisation is made worse by their estimated error. The worse of the two is the one ranked."
    if any(each.calibrated is not None for each in verification.checks):
        caption += " Corrected is the beams' figure times the search's factors, from the solids of other designs."
    else:
        for row in rows:
            del row["Corrected"]
    if len(checks) > len(rows):
        caption += f" The other {len(checks) - len(rows)} checks rest on the beam model."
    return table(list(rows[0]), [list(row.values()) for row in rows], caption)


def _row(judged: Judged, solid: SolidCheck) -> dict[str, Cell]:
    check = solid.check
    has_beams = judged.has_beam_figure
    tone: Tone = "fail" if not judged.passed else "pass" if solid.converged else "warn"
    outcome = "passes" if judged.passed else "FAILS by beams" if solid.passed else "FAILS"
    return {
        "Check": link(check.name, f"check-{judged.place}"),
        "Unit": check.unit,
        "Beams": solid.beam if has_beams else None,
        "Corrected": solid.corrected if has_beams else None,
        "Solids": solid.solid,
        "Solids / beams": number(solid.solid / solid.beam, 3) if solid.beam else None,
        "Error, %": number(100 * solid.error, 2),
        "Limit": check.demand if check.kind in CAPACITY_KINDS else check.capacity,
        "Utilisation by beams": utilisation(judged.check.utilisation) if has_beams else None,
        "Utilisation by solids": utilisation(solid.utilisation),
        "Verdict": toned(outcome + ("" if solid.converged else ", not settled"), tone),
    }
