"""What Jupyter shows for a section, a design or a result, and a design for CadQuery's viewers."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.part_properties import part_properties_of, total_kg, without_stand_ins
from loadpath.analysis.solids.result import Verification
from loadpath.core.errors import InputError, suggestion
from loadpath.core.shown_units import shown_unit
from loadpath.design.design import Design
from loadpath.design.kernel import cadquery
from loadpath.design.motion import Pose
from loadpath.design.parts import LENGTH_TOLERANCE
from loadpath.design.sections.cross_section import Section
from loadpath.design.sections.properties import section_of
from loadpath.design.sections.result import SectionResult
from loadpath.design.trimming import end_cuts
from loadpath.output.report.model import model_view, still_view
from loadpath.output.report.numbers import amount, number_in
from loadpath.output.report.page import AMBER, GREEN, RED, Tile, blocking_first, render
from loadpath.output.report.picture import picture
from loadpath.output.report.scene import scene_of
from loadpath.output.report.sections import section_card
from loadpath.output.report.verdict import (
    governing_checks,
    headlines,
    omissions_of,
    ranked_checks,
    sentence,
    verdict,
)
from loadpath.output.report.viewer import viewer_block
from loadpath.output.shop.solids import placed_solids
from loadpath.stock import Profile

if TYPE_CHECKING:
    import cadquery as cq

    from loadpath.output.report.search_record import Search

MAX_CHECKS = 10


def html_of(shown: Any) -> str:
    """A section's drawing; or the 3D view and a summary of a Design, Evaluation, Verification or Optimisation.

    The view's scripts run in a frame of their own, which cannot reach the notebook.
    """
    if isinstance(shown, Profile | Section | SectionResult):
        return _section_html(shown)
    if isinstance(shown, Design):
        with shown.showing():
            return _design_html(shown)
    # An optimisation's class is built on this package and cannot be imported, so results are known by what they hold.
    evaluation = shown
    if hasattr(shown, "best"):
        evaluation = shown.best
    elif hasattr(shown, "evaluation"):
        evaluation = shown.evaluation
    if not isinstance(evaluation, Evaluation):
        raise InputError(f"a section, a design or one of loadpath's results is wanted, not {type(shown).__name__}.")
    verification = shown if isinstance(shown, Verification) else getattr(shown, "verification", None)
    search = shown if hasattr(shown, "active_limits") else None
    with evaluation.design.showing():
        return _result_html(evaluation, verification, search, getattr(shown, "files", ()))


def assembly_of(design: Design, pose: Pose | None = None) -> cq.Assembly:
    """The trimmed parts, named and coloured, with the axes at `pose` or else at home."""
    for name, value in (pose or {}).items():
        if name not in design.axes:
            raise InputError(f'unknown axis "{name}". {suggestion(name, design.axes)}')
        low, high = design.axes[name].travel
        if not (isinstance(value, int | float) and low - LENGTH_TOLERANCE <= value <= high + LENGTH_TOLERANCE):
            raise InputError(f'axis "{name}" takes a number from {low:g} to {high:g}, not {value!r}.')
    kernel = cadquery()
    root = design.name
    while root in design.parts:
        root += " assembly"
    assembly: cq.Assembly = kernel.Assembly(name=root)
    for placed in placed_solids(_weighed(design), pose):
        colour = kernel.Color(*placed.colour)
        assembly.add(placed.shape.solid(), name=placed.part.name, loc=placed.location, color=colour)
    return assembly


def _weighed(design: Design) -> Evaluation:
    """A design's masses without an analysis, so that it can be looked at before it has supports."""
    parts = part_properties_of(design, end_cuts(design.welds, design.end_welds, design.saw_cuts), from_solids=False)
    kg = total_kg(without_stand_ins(design, parts))
    return Evaluation(design, kg, checks=(), warnings=(), situations=(), part_properties=parts)


def _section_html(shown: Profile | Section | SectionResult) -> str:
    if isinstance(shown, Profile):
        shown = SectionResult(shown.name, section_of(shown.outline))
    elif isinstance(shown, Section):
        shown = SectionResult("Section", shown)
    remark = ""
    if shown.length is not None:
        remark = f"at the middle of its {amount(shown.length, 'mm')}."
        if len(shown.stations) > 1:
            remark += f" It changes along its length, and counts as {len(shown.stations)} sections."
    notes = [sentence(note) for note in shown.notes]
    return str(
        render("notebook_section.html", card=section_card(shown.name, shown.section), remark=remark, notes=notes)
    )


def _framed(block: Markup) -> str:
    """The page of the frame. It is no `Markup`, since it is to be escaped into an attribute."""
    return str(render("notebook_view.html", block=block))


def _design_html(design: Design) -> str:
    weighed = _weighed(design)
    facts = [
        Tile("Mass", amount(weighed.mass_kg, "kg"), "Without payloads."),
        Tile("Parts", str(len(design.parts)), f"Members among them: {len(design.members)}."),
    ]
    for axis in design.axes.values():
        unit = "mm" if axis.pivot is None else "degrees"
        facts.append(
            Tile(f"Axis {axis.name}", " to ".join(number_in(end, unit) for end in axis.travel), shown_unit(unit).name)
        )
    still = picture(placed_solids(weighed)) if design.parts else ""
    view = _framed(viewer_block(scene_of(design, exact=True), still=still)) if design.parts else ""
    summary = {"name": design.name, "headline": "not checked", "detail": "", "colour": "inherit", "facts": facts}
    unchecked = {"checks": [], "more": 0, "omissions": [], "warnings": []}
    return str(render("notebook.html", **summary, **unchecked, still=still, view=view, red=RED))


def _result_html(
    evaluation: Evaluation, verification: Verification | None, search: Search | None, files: Sequence[Path]
) -> str:
    checks = ranked_checks(evaluation, verification)
    headline, detail, tone = verdict(checks, verification)
    facts = headlines(evaluation, checks, verification, search)
    if files:
        folder = min((file.parent for file in files), key=lambda parent: len(parent.parts))
        facts.append(Tile("Written", str(folder), f"Files: {len(files)}."))
    shown = governing_checks(checks, MAX_CHECKS, search)
    still = still_view(evaluation, checks)
    return str(
        render(
            "notebook.html",
            name=evaluation.design.name,
            headline=headline,
            detail=detail,
            colour={"pass": GREEN, "warn": AMBER}.get(tone, RED),
            omissions=blocking_first(omissions_of(evaluation, verification)),
            facts=facts,
            still=still,
            view=_framed(model_view(evaluation, checks, verification, search, still)),
            checks=shown,
            more=len(checks) - len(shown),
            warnings=[sentence(warning) for warning in evaluation.warnings],
            red=RED,
        )
    )
