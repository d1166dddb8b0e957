"""report.html: one design, and why it is or is not safe."""

from __future__ import annotations

import math
import os

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.core.check import CheckId
from loadpath.core.errors import InputError, error_context
from loadpath.output.report.actions import action_blocks
from loadpath.output.report.basis import assumption_blocks, design_blocks
from loadpath.output.report.calculations import calculation_blocks
from loadpath.output.report.charts import chart_chapters
from loadpath.output.report.cost import cost_blocks
from loadpath.output.report.diagrams import diagram_blocks, share_blocks
from loadpath.output.report.drawings import revision_tile
from loadpath.output.report.history import search_blocks
from loadpath.output.report.joints import joint_blocks, not_ready_banners
from loadpath.output.report.layouts import layout_blocks
from loadpath.output.report.model import model_view, still_view
from loadpath.output.report.page import Chapter, Tile, banner, bullets, not_checked, page, render, tiles, write_page
from loadpath.output.report.ranges import range_blocks, range_tiles
from loadpath.output.report.search_record import Search
from loadpath.output.report.sections import section_blocks
from loadpath.output.report.solids import solid_blocks
from loadpath.output.report.stored import stored_banners, stored_chapter
from loadpath.output.report.unconfirmed import unconfirmed_blocks, unconfirmed_notice, unconfirmed_values
from loadpath.output.report.verdict import headlines, omissions_of, ranked_checks, sentence, verdict
from loadpath.output.shop.drawing_index import DrawingIndex
from loadpath.output.shop.revision import revision_of
from loadpath.output.shop.verdict import UNFINISHED

_STAMPS = {"fail": "FAILS ITS CHECKS", "warn": "NOT VERIFIED"}  # at the top of every printed page


def write_report(
    path: str | os.PathLike[str],
    evaluation: Evaluation,
    *,
    verification: Verification | None = None,
    search: Search | None = None,
    drawings: DrawingIndex | None = None,
) -> None:
    """Write a design's calculation report: one HTML file that needs no network. It appears whole or not at all.

    Args:
        path: The file to write. Its folder is made if need be.
        evaluation: The checked design.
        verification: The same design's check with solid elements, if it has had one.
        search: The search that found the design, if any.
        drawings: The index of a package that the report lies in, for its links. `write_package` gives one.

    Raises:
        InputError: The verification is of another design.
        ExportError: The file cannot be written.

    Example:
        >>> from pathlib import Path
        >>> from loadpath import Design, X, check
        >>> from loadpath.output.report import write_report
        >>> design = Design("arm")
        >>> arm = design.member("arm", "SHS 40x40x3", "S235", start=(0, 0, 0), along=X, length=500)
        >>> wall = design.fix(arm.start)
        >>> write_report("arm.html", check(design))
        >>> "stress: arm" in Path("arm.html").read_text(encoding="utf-8")
        True
    """
    with error_context(os.fspath(path)):
        if verification is not None and not _same_design(verification.evaluation, evaluation):
            raise InputError("the verification is of another design than the one to report. Verify this one.")
        text = report_html(evaluation, verification, search, drawings)
    write_page(path, text)


def report_html(
    evaluation: Evaluation,
    verification: Verification | None = None,
    search: Search | None = None,
    drawings: DrawingIndex | None = None,
) -> str:
    """The text of the file that `write_report` writes, from the same arguments."""
    with evaluation.design.showing():
        return _report_html(evaluation, verification, search, drawings)


def _report_html(
    evaluation: Evaluation, verification: Verification | None, search: Search | None, drawings: DrawingIndex | None
) -> str:
    checks = ranked_checks(evaluation, verification)
    warnings = evaluation.warnings
    headline, detail, tone = verdict(checks, verification)
    figures = headlines(evaluation, checks, verification, search)
    revision = revision_of(evaluation) if drawings is None else drawings.revision
    figures += range_tiles(evaluation)
    figures.append(revision_tile(revision, drawings))
    omissions = omissions_of(evaluation, verification)
    unconfirmed = unconfirmed_values(evaluation)
    if warnings:
        figures.append(Tile("Warnings", str(len(warnings)), "Read them below before you sign.", "warn"))
    not_ready = not_ready_banners(evaluation, drawings)
    tone = "warn" if not_ready and tone == "pass" else tone
    banners = [*stored_banners(evaluation), *not_ready, banner(headline, detail, tone)]
    stamp = UNFINISHED if not_ready and tone != "fail" else _STAMPS.get(tone)
    top = [
        render("design.html", stamp=stamp, revision=revision),
        *banners,
        not_checked(omissions),
        unconfirmed_notice(unconfirmed),
        tiles(figures),
        model_view(evaluation, checks, verification, search, still_view(evaluation, checks)),
    ]
    signatures = render(
        "signatures.html",
        name=evaluation.design.name,
        mass=evaluation.mass_kg,
        revision=revision,
        banners=banners,
        reason=verification and verification.reason and sentence(verification.reason),
        has_omissions=bool(omissions),
    )
    chapters = [
        Chapter("Warnings", [bullets(map(sentence, warnings))] if warnings else []),
        stored_chapter(evaluation),
        Chapter("Solid elements", list(solid_blocks(verification, checks)) if verification else []),
        Chapter("Layouts", list(layout_blocks(search, evaluation.origin)) if search else []),
        Chapter("Search", list(search_blocks(search, evaluation, checks)) if search else []),
        Chapter("Ranges", list(range_blocks(evaluation, checks))),
        Chapter("Design", list(design_blocks(evaluation, checks, search, drawings))),
        Chapter("Joints", list(joint_blocks(evaluation, drawings))),
        Chapter("Cost", list(cost_blocks(evaluation))),
        Chapter("Loads", list(action_blocks(evaluation))),
        *chart_chapters(evaluation.charts),
        Chapter("Deflection shares", list(share_blocks(evaluation))),
        Chapter("Diagrams", list(diagram_blocks(evaluation))),
        Chapter("Sections", list(section_blocks(evaluation))),
        Chapter("Calculations", list(calculation_blocks(evaluation, checks))),
        Chapter("Assumptions", [*assumption_blocks(evaluation), *unconfirmed_blocks(unconfirmed), signatures]),
    ]
    return page(evaluation.design.name, top, chapters)


def _same_design(first: Evaluation, second: Evaluation) -> bool:
    """Whether two evaluations are of one design. It may have been built twice, so the objects may differ."""
    return first.design is second.design or (
        first.design.name == second.design.name
        and dict(first.parameters) == dict(second.parameters)
        and math.isclose(first.mass_kg, second.mass_kg, rel_tol=1e-6)
        and _utilisations(first) == _utilisations(second)
    )


def _utilisations(evaluation: Evaluation) -> dict[CheckId, float]:
    return {check.identity: round(check.utilisation, 4) for check in evaluation.checks}
