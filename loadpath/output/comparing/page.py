"""A comparison as a web page, with both designs in one view."""

from __future__ import annotations

from markupsafe import Markup

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.shown_units import showing
from loadpath.design.design import Design
from loadpath.output.comparing.result import DesignComparison
from loadpath.output.comparing.tables import ChangeTable, change_tables, overview, parts_table
from loadpath.output.report.page import Block, Chapter, Tone, banner, bullets, page, table
from loadpath.output.report.scene import scene_of
from loadpath.output.report.verdict import sentence
from loadpath.output.report.viewer import viewer_block
from loadpath.output.stored.changes import Change

Drawable = Evaluation | Design | None


def comparison_html(comparison: DesignComparison, a: Drawable, b: Drawable) -> str:
    """Without both designs to draw, it has the tables alone."""
    with showing(comparison.b.units):
        tone: Tone = "fail" if not comparison.b.result.feasible else "pass" if comparison.same else "warn"
        headline = "The same design" if comparison.same else "The designs differ"
        top: list[Block] = [banner(headline, sentence(comparison.summary), tone), _table(overview(comparison))]
        if comparison.warnings:
            top.append(bullets(map(sentence, comparison.warnings)))
        links = {}
        if a is not None and b is not None:
            changed = [change.name for change in comparison.parts]
            top.append(viewer_block(scene_of(a, exact=True), overlay=scene_of(b, exact=True), changed=changed))
            drawn = b.parts if isinstance(b, Design) else b.design.parts
            links = {change.name: _link(change) for change in comparison.parts if change.name in drawn}
        parts = parts_table(comparison)
        chapters = [Chapter(it.title, [_table(it, links if it == parts else {})]) for it in change_tables(comparison)]
        names = dict.fromkeys([comparison.a.result.name, comparison.b.result.name])
        return page(f"{' and '.join(names)}: A and B compared", top, chapters)


def _link(change: Change) -> Markup:
    return Markup('<a href="#" data-part="{0}">{0}</a>').format(change.name)


def _table(content: ChangeTable, links: dict[str, Markup] | None = None) -> Markup:
    header = [title[:1].upper() + title[1:] for title in content.header]
    return table(header, [((links or {}).get(name, name), *cells) for name, *cells in content.rows])
