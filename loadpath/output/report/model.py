"""The report's 3D view, with the list of what governs beside it."""

from __future__ import annotations

from markupsafe import Markup

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.output.report.page import render
from loadpath.output.report.picture import picture
from loadpath.output.report.scene import scene_of
from loadpath.output.report.search_record import Search
from loadpath.output.report.verdict import RankedCheck, colouring_checks, governing_checks, saving_texts
from loadpath.output.report.viewer import viewer_block
from loadpath.output.shop.solids import placed_solids

LISTED = 10  # checks beside the view
_STILL_KEY = "Parts by utilisation: blue is low, amber is 1, red fails and grey has no check."


def still_view(evaluation: Evaluation, checks: list[RankedCheck]) -> Markup:
    """For wherever the 3D view cannot run."""
    return picture(placed_solids(evaluation), colouring_checks(checks)) + Markup("<p>{}</p>").format(_STILL_KEY)


def model_view(
    evaluation: Evaluation,
    checks: list[RankedCheck],
    verification: Verification | None,
    search: Search | None,
    still: Markup,
) -> Markup:
    scene = scene_of(evaluation, modes=True, exact=True, verification=verification, search=search)
    listed = governing_checks(checks, LISTED, search)
    ranking = render("ranking.html", checks=listed, savings=saving_texts(checks, search), notes=scene["notes"])
    return viewer_block(scene, still=still, aside=ranking)
