"""The beams' figures beside the solids'."""

from __future__ import annotations

from collections.abc import Iterator

from loadpath.analysis.solids.result import CAPACITY_KINDS, SolidCheck, Verification
from loadpath.core.shown_units import shown_unit
from loadpath.output.report.numbers import number, utilisation
from loadpath.output.report.page import Block, HtmlCell, Tone, bullets, link, paragraph, table, toned
from loadpath.output.report.verdict import RankedCheck, sentence

_EFFORT = ("meshes", "order", "unknowns", "poses")


def solid_blocks(verification: Verification, checks: list[RankedCheck]) -> Iterator[Block]:
    if verification.reason is not None:
        yield paragraph(f"Not verified. {sentence(verification.reason)}", "fail" if verification.failures else "warn")
    if verification.checks:
        yield _comparison(verification, checks)
    methods = dict.fromkeys(f"{solid.check.kind}: {solid.method}" for solid in verification.checks)
    effort = ", ".join(f"{name} {number(verification.effort[name])}" for name in _EFFORT if name in verification.effort)
    lines = [*methods, *verification.notes]
    if effort:
        lines.append(f"Effort: {effort}")
    if lines:
        yield bullets(map(sentence, lines))


def _comparison(verification: Verification, checks: list[RankedCheck]) -> Block:
    rows = [_row(ranked, ranked.solid) for ranked in checks if ranked.solid is not None]
    caption = "The solids' utilisation is made worse by their estimated error. The worse of the two is the one ranked."
    if any(solid.calibrated is not None for solid in verification.checks):
        caption += " Corrected is the beam result times the calibration factors, from the solids of other designs."
    else:
        for row in rows:
            del row["Corrected"]
    if any(solid.counterpart is not None for solid in verification.checks):
        caption += " Where a joint or a plate governs a part, the beams' figure is that of its shell model."
    if len(checks) > len(rows):
        caption += f" The other {len(checks) - len(rows)} checks rest on the beam model."
    return table(list(rows[0]), [list(row.values()) for row in rows], caption)


def _row(ranked: RankedCheck, solid: SolidCheck) -> dict[str, HtmlCell]:
    check = solid.check
    unit = shown_unit(check.unit)
    has_beams = ranked.has_beam_figure or solid.counterpart is not None
    return {
        "Check": link(check.name, f"check-{ranked.rank}"),
        "Unit": unit.name,
        "Beams": solid.beam / unit.size if has_beams else None,
        "Corrected": solid.corrected / unit.size if has_beams else None,
        "Solids": solid.solid / unit.size,
        "Solids / beams": None if solid.ratio is None else number(solid.ratio, 3),
        "Error, %": number(100 * solid.error, 2),
        "Limit": (check.demand if check.kind in CAPACITY_KINDS else check.capacity) / unit.size,
        "Utilisation by beams": utilisation((solid.counterpart or ranked.check).utilisation) if has_beams else None,
        "Utilisation by solids": utilisation(solid.utilisation),
        "Verdict": _verdict(ranked, solid),
    }


def _verdict(ranked: RankedCheck, solid: SolidCheck) -> HtmlCell:
    tone: Tone
    if ranked.passed:
        outcome = "passes"
        tone = "pass" if solid.converged else "warn"
    else:
        outcome = "FAILS by beams" if solid.passed else "FAILS"
        tone = "fail"
    if not solid.converged:
        outcome += ", not converged"
    return toned(outcome, tone)
