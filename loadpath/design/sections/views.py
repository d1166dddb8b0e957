"""Telling a drawing's section from its side views, its border and its marks."""

from __future__ import annotations

from collections.abc import Collection

import shapely

from loadpath.core.errors import InputError
from loadpath.core.outline import Edge, Outline
from loadpath.design.sections.cross_section import extents_of
from loadpath.design.sections.curves import polygon_of
from loadpath.design.sections.dimension_lines import without_dimensions
from loadpath.design.sections.drawing import Drawing
from loadpath.design.sections.loops import MAX_GAP, ClosedLoop, Sketch, sketch_of
from loadpath.design.sections.nesting import LoopNesting
from loadpath.design.sections.scale import PLAUSIBLE, ratio_name
from loadpath.design.sections.shading import shading_doubts, undrawn_borders, unseen_holes

MAX_LOOPS = 2000
MAX_LISTED = 8


def drawn_section(drawing: Drawing, choice: int | None) -> tuple[Outline, list[str]]:
    """The section's outline, and notes on how it was read. `choice` counts outlines from 1, largest first."""
    if choice is None:
        _refuse(drawing.doubts)
    cautions = sorted(drawing.cautions | drawing.doubts)
    passed_over = [f"{what} ({count})" for what, count in drawing.passed_over.items()]
    all_edges = drawing.edges or [edge for hatch in drawing.hatches for edge in hatch]
    if not all_edges:
        remark = f" Passed over: {', '.join(passed_over)}." if passed_over else ""
        raise InputError(" ".join([f"the drawing's model space holds no outline.{remark}", *cautions]))
    reach = max(abs(edge.end - all_edges[0].start) for edge in all_edges)
    # A whole sheet may be large. But one in metres or feet that is over 20 m across has probably the wrong unit.
    has_large_unit = (drawing.scale.stated or 1) >= 100
    drawing.scale.require_plausible(reach, most=20_000 if has_large_unit else float("inf"))
    edges, arrows = without_dimensions(drawing)
    if arrows:
        passed_over.append(f"arrowheads and the lines of their dimensions ({len(arrows)})")
    sketch = _sketch(edges)
    if undrawn := undrawn_borders(drawing, sketch.loops):
        sketch = _sketch(edges + undrawn)
        cautions.append("Borders of a hatch that have no lines of their own were read as outlines or holes.")
    try:
        outline, notes = _chosen(sketch, drawing, choice, all_edges[0].start)
    except InputError as error:
        raise InputError(" ".join([str(error), *cautions])) from None
    doubts = (
        shading_doubts(drawing, outline)
        + _heavy_line_doubts(drawing, outline)
        + _wide_polyline_doubts(drawing, outline)
    )
    if choice is None:
        _refuse(doubts)
    if sketch.loose_lines:
        passed_over.append(f"loose lines ({sketch.loose_lines})")
    if passed_over:
        notes.insert(0, f"Passed over: {', '.join(passed_over)}.")
    if sketch.widest_gap > 0.002:
        notes.append(f"Gaps of up to {sketch.widest_gap:.2g} mm between lines were closed.")
    return outline, [*_scale_warnings(drawing, outline), *notes, *cautions, *doubts, *unseen_holes(drawing, outline)]


def _sketch(edges: list[Edge]) -> Sketch:
    sketch = sketch_of(edges)
    if len(sketch.loops) > MAX_LOOPS:
        raise InputError(f"the drawing is over the limit of {MAX_LOOPS} closed loops. Export the profile alone.")
    return sketch


def _chosen(sketch: Sketch, drawing: Drawing, choice: int | None, anywhere: complex) -> tuple[Outline, list[str]]:
    """The outline that was asked for, or else the one likely outline. `anywhere` is a point for a refusal to name."""
    if not sketch.loops:
        raise _not_closed(drawing, sketch.unclosed[0][1] if sketch.unclosed else anywhere)
    nesting = LoopNesting(sketch.loops, drawing.writing)
    likely = nesting.likely()
    listed = enumerate(nesting.outlines[:MAX_LISTED], start=1)
    listing = "; ".join(f"{number}: {nesting.described(loop, drawing)}" for number, loop in listed)
    if choice is not None and not 1 <= choice <= len(nesting.outlines):
        raise InputError(f"there is no outline {choice}. The drawing has {len(nesting.outlines)}: {listing}.")
    closed_loop = nesting.outlines[choice - 1] if choice is not None else (likely or nesting.outlines)[0]
    _require_closed(sketch, closed_loop, drawing, anywhere=choice is None)
    if choice is None and len(likely) != 1:
        raise InputError(
            f"the drawing has {len(nesting.outlines)} outlines, and it is not plain which is the section. Separate "
            f"regions do not bend as one: choose by number with the option outline. {listing}."
        )
    notes = []
    if len(nesting.outlines) > 1:
        others = "" if choice is not None else "; the others look like side views, borders or marks"
        number = nesting.outlines.index(closed_loop) + 1
        notes.append(f"Outline {number} was taken{others}. The option outline chooses among them. {listing}.")
    return nesting.outline(closed_loop, drawing), notes


def _refuse(doubts: Collection[str]) -> None:
    if doubts:
        raise InputError(
            f"it is not plain where the material is. {' '.join(sorted(doubts))} "
            "To read the plain lines alone, give the option outline (1 is the largest)."
        )


def _heavy_line_doubts(drawing: Drawing, outline: Outline) -> list[str]:
    """One heavy line may be the edge of a bar or the wall of a tube. With a hole in it, it is an edge."""
    if outline.holes:
        return []
    boundary = polygon_of(outline).boundary
    for edge, width in drawing.heavy_lines.items():
        if boundary.distance(shapely.Point(edge.start.real, edge.start.imag)) < width:
            return [
                f"The outline is a polyline {width:.4g} mm wide, which may be a line weight or a thin wall. "
                "Set its width to 0, or draw both faces of the wall."
            ]
    return []


def _wide_polyline_doubts(drawing: Drawing, outline: Outline) -> list[str]:
    """A wide polyline that is drawn over other material leaves a closed border there, which is no hole."""
    holes = polygon_of(Outline(outline.outer)).difference(polygon_of(outline))
    for point in drawing.walls:
        if holes.contains(shapely.Point(point.real, point.imag)):
            return [f"A wide polyline lies within the section near {drawing.place(point)}. Draw its faces as lines."]
    return []


def _scale_warnings(drawing: Drawing, outline: Outline) -> list[str]:
    """Where the drawing says that it is not at the scale that it was read at."""
    scale = drawing.scale
    read_at = scale.enlargement or 1.0
    width, depth = extents_of([outline])
    warnings = []
    for enlargement, source in drawing.stated_scales.items():
        change = read_at / enlargement
        # Dimensions in mm on a drawing in inches, or the reverse, agree with it.
        in_unit = (scale.factor * read_at * enlargement / mm for mm in (1.0, 25.4))
        is_other_unit = scale.enlargement is None and (scale.stated or scale.given)
        agrees = abs(change - 1) < 1e-3 or (is_other_unit and any(abs(ratio - 1) < 1e-3 for ratio in in_unit))
        if not agrees and PLAUSIBLE[0] <= change * outline.size <= PLAUSIBLE[1]:
            warnings.append(
                f"The drawing may be at a scale of {ratio_name(enlargement)}: {source}. It was read as "
                f"{width:.4g} x {depth:.4g} mm. If it is {change * width:.4g} x {change * depth:.4g} mm, give the "
                f'option scale "{ratio_name(enlargement)}".'
            )
    return warnings[:3]


def _require_closed(sketch: Sketch, closed_loop: ClosedLoop, drawing: Drawing, anywhere: bool) -> None:
    """Refuse an open hole, which would be read as solid, or an open outline, whose hole would be chosen."""
    for area, loose_end in sketch.unclosed:
        inside = area.intersection(closed_loop.filled).area
        is_hole = inside > 0.9 * area.area and inside > 1e-4 * closed_loop.filled.area
        if is_hole or (anywhere and area.area > 0.05 * closed_loop.filled.area):
            advice = "" if is_hole else " If it is no part of the section, give the option outline."
            raise _not_closed(drawing, loose_end, advice)


def _not_closed(drawing: Drawing, loose_end: complex, advice: str = "") -> InputError:
    return InputError(
        f"an outline is not closed: a line ends loose at {drawing.place(loose_end)}. "
        f"Join or trim its lines so that their ends meet within {MAX_GAP:g} mm. If the line belongs to a "
        f"dimension or a leader, delete those, or move them to a layer named DIM.{advice}"
    )
