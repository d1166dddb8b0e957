"""The page of a family: its sizes side by side, what sharing cost, and the list to order from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from markupsafe import Markup

from loadpath.core.shown_units import shown_text
from loadpath.output.report import page
from loadpath.output.report.numbers import amount
from loadpath.output.report.page import Block, Chapter, Tile, Tone
from loadpath.output.report.picture import picture
from loadpath.output.report.verdict import colouring_checks, omissions_of, ranked_checks, sentence, verdict
from loadpath.output.shop.solids import placed_solids
from loadpath.study.families import summary
from loadpath.study.families.result import FamilyResult


def family_html(result: FamilyResult[Any], reports: Mapping[str, str]) -> str:
    """`reports` gives the path of each size's own report, from this page."""
    tone: Tone = "fail" if result.failing else "pass" if result.verified else "warn"
    top: list[Block] = [
        page.banner(sentence(summary.headline(result)), "", tone),
        page.tiles(_tiles(result)),
        *(page.paragraph(sentence(warning), "warn") for warning in result.warnings),
        page.table(*summary.sizes_table(result)),
    ]
    sharing: list[Block] = []
    if (alone := summary.alone_table(result)) is not None:
        sharing = [page.paragraph(summary.sharing_text(result)), page.table(*alone)]
    order: list[Block] = []
    if result.order:
        advice = (
            "Order from this list, which is order.csv, and saw by the bars.csv beside it. The bars.csv in a size's "
            "own folder is for building that size alone."
        )
        order = [page.paragraph(advice), page.table(*summary.order_table(result))]
    sizes = page.columns(*(_size_block(result, size, report) for size, report in reports.items()))
    chapters = [Chapter("What sharing cost", sharing), Chapter("To order", order), Chapter("The sizes", [sizes])]
    return page.page(f"{result.name}: the family", top, chapters)


def _tiles(result: FamilyResult[Any]) -> list[Tile]:
    tiles = [Tile("Mass in all", amount(result.batch_kg or 0.0, "kg"), summary.total_text(result))]
    tiles += [Tile(f"Shared: {name}", shown_text(str(value))) for name, value in result.shared.items()]
    if result.sharing_cost is not None:
        extra = amount(result.sharing_cost.batch_extra_kg, "kg", 3)
        tiles.append(Tile("Sharing adds", extra, "Against each size optimised by itself."))
    return tiles


def _size_block(result: FamilyResult[Any], size: str, report: str) -> Markup:
    evaluation = result.evaluations_by_size[size]
    verification = result.verifications[size]
    checks = ranked_checks(evaluation, verification)
    headline, detail, tone = verdict(checks, verification)
    omissions = [shown_text(omission.text) for omission in page.blocking_first(omissions_of(evaluation, verification))]
    blocks = [
        page.heading(size),
        page.paragraph(f"{headline}. {detail}", tone),
        Markup('<p><a href="./{}">Its calculation report</a></p>').format(quote(report)),
        picture(placed_solids(evaluation), colouring_checks(checks)),
    ]
    if evaluation.warnings:
        blocks.append(page.folded("Warnings", page.bullets(map(sentence, evaluation.warnings)), shown=True))
    if omissions:
        blocks.append(page.folded("Not checked", page.bullets(omissions), shown=True))
    return page.joined(blocks)
