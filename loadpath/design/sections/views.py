"""Telling a drawing's section from its side views, its border and its marks."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import shapely

from loadpath.core.errors import InputError
from loadpath.core.outline import Edge, Outline
from loadpath.design.sections.curves import polygon_of
from loadpath.design.sections.dimension_lines import without_dimensions
from loadpath.design.sections.drawing import Drawing
from loadpath.design.sections.loops import WIDEST_GAP, ClosedLoop, Sketch, sketch_of
from loadpath.design.sections.scale import PLAUSIBLE, ratio_name
from loadpath.design.sections.section import extents_of
from loadpath.design.sections.shading import shading_doubts, undrawn_borders, unseen_holes

MAX_FIGURES = 2000
MARK = 0.01  # of the largest figure's area: a smaller one beside it is an arrowhead, a letter or a symbol
CROWDED = 0.5  # a border's contents cover less of it than this
LISTED = 8


def drawn_section(drawing: Drawing, choice: int | None) -> tuple[Outline, list[str]]:
    """`choice` counts the drawing's outlines from 1, largest first."""
    if choice is None:
        _refuse(drawing.doubts)
    cautions = sorted(drawing.cautions | drawing.doubts)
    passed = [f"{what} ({count})" for what, count in drawing.passed_over.items()]
    everything = drawing.edges or [edge for hatch in drawing.hatches for edge in hatch]
    if not everything:
        found = f" Passed over: {', '.join(passed)}." if passed else ""
        raise InputError(" ".join([f"the drawing's model space holds no outline.{found}", *cautions]))
    reach = max(abs(edge.end - everything[0].start) for edge in everything)
    drawing.scale.require_plausible(reach, most=float("inf") if (drawing.scale.stated or 1) < 100 else 20_000)
    edges, arrows = without_dimensions(drawing)
    passed += [f"arrowheads and the lines of their dimensions ({len(arrows)})"] if arrows else []
    sketch = _sketch(edges)
    if undrawn := undrawn_borders(drawing, sketch.figures):
        sketch = _sketch(edges + undrawn)
        cautions.append("Borders of a hatch that have no lines of their own were read as outlines or holes.")
    try:
        outline, notes = _chosen(sketch, drawing, choice, everything[0].start)
    except InputError as error:
        raise InputError(" ".join([str(error), *cautions])) from None
    doubts = shading_doubts(drawing, outline) + _thin_wall(drawing, outline) + _hollow_wall(drawing, outline)
    if choice is None:
        _refuse(doubts)
    passed += [f"loose lines ({sketch.loose_lines})"] if sketch.loose_lines else []
    notes = [f"Passed over: {', '.join(passed)}.", *notes] if passed else notes
    if sketch.widest_gap > 0.002:
        notes.append(f"Gaps of up to {sketch.widest_gap:.2g} mm between lines were closed.")
    return outline, [*_scale_warnings(drawing, outline), *notes, *cautions, *doubts, *unseen_holes(drawing, outline)]


def _sketch(edges: list[Edge]) -> Sketch:
    sketch = sketch_of(edges)
    if len(sketch.figures) > MAX_FIGURES:
        raise InputError(f"the drawing is over the limit of {MAX_FIGURES} closed loops. Export the profile alone.")
    return sketch


def _chosen(sketch: Sketch, drawing: Drawing, choice: int | None, anywhere: complex) -> tuple[Outline, list[str]]:
    if not sketch.figures:
        raise _open(drawing, sketch.unclosed[0][1] if sketch.unclosed else anywhere)
    layout = _Layout(sketch.figures, drawing.writing)
    likely = layout.likely()
    listing = "; ".join(f"{i}: {layout.described(each, drawing)}" for i, each in enumerate(layout.outlines[:LISTED], 1))
    if choice is not None and not 1 <= choice <= len(layout.outlines):
        raise InputError(f"there is no outline {choice}. The drawing has {len(layout.outlines)}: {listing}.")
    figure = layout.outlines[choice - 1] if choice is not None else (likely or layout.outlines)[0]
    _require_closed(sketch, figure, drawing, anywhere=choice is None)
    if choice is None and len(likely) != 1:
        raise InputError(
            f"the drawing has {len(layout.outlines)} outlines, and it is not plain which is the section. Separate "
            f"regions do not bend as one: choose by number with the option outline. {listing}."
        )
    notes = []
    if len(layout.outlines) > 1:
        others = "" if choice is not None else "; the others look like side views, borders or marks"
        number = layout.outlines.index(figure) + 1
        notes.append(f"Outline {number} was taken{others}. The option outline chooses among them. {listing}.")
    return layout.outline(figure, drawing), notes


def _refuse(doubts: Collection[str]) -> None:
    if doubts:
        raise InputError(
            f"it is not plain where the material is. {' '.join(sorted(doubts))} "
            "To read the plain lines alone, give the option outline (1 is the largest)."
        )


def _thin_wall(drawing: Drawing, outline: Outline) -> list[str]:
    """One heavy line may be the edge of a bar or the wall of a tube. With a hole in it, it is an edge."""
    rim = polygon_of(outline).boundary
    for edge, width in drawing.heavy_lines.items() if not outline.holes else ():
        if rim.distance(shapely.Point(edge.start.real, edge.start.imag)) < width:
            return [
                f"The outline is a polyline {width:.4g} mm wide, which may be a line weight or a thin wall. "
                "Set its width to 0, or draw both faces of the wall."
            ]
    return []


def _hollow_wall(drawing: Drawing, outline: Outline) -> list[str]:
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


class _Layout:
    """Which figure lies in which. `outlines` are those that may bound material, largest first."""

    def __init__(self, figures: Sequence[ClosedLoop], writing: Sequence[complex]) -> None:
        self.figures = sorted(figures, key=lambda figure: (-round(figure.filled.area, 3), figure.filled.bounds))
        self.writing = shapely.MultiPoint([(point.real, point.imag) for point in writing])
        self.tree = shapely.STRtree([figure.filled for figure in self.figures])
        self.children: dict[ClosedLoop, list[ClosedLoop]] = {figure: [] for figure in self.figures}
        self.outlines: list[ClosedLoop] = []
        self.borders: list[ClosedLoop] = []
        self.doubtful = False
        roots: list[ClosedLoop] = []
        for i, figure in enumerate(self.figures):
            around = [k for k in self.tree.query(figure.filled, "covered_by").tolist() if k < i]
            (self.children[self.figures[max(around)]] if around else roots).append(figure)
        while roots:
            figure = roots.pop()
            self.outlines.append(figure)
            inner = self.children[figure]
            if self._is_border(figure):
                self.borders.append(figure)
                roots += inner
            elif self._may_be_border(figure):
                self.doubtful = True
                roots += inner
            else:
                roots += [island for hole in inner for island in self.children[hole]]
        self.outlines.sort(key=self.figures.index)

    def likely(self) -> list[ClosedLoop]:
        """Those that are no border, title box, mark or side view."""
        if self.doubtful:
            return [figure for figure in self.outlines if figure not in self.borders]
        left = [each for each in self.outlines if each not in self.borders and not self._is_title_box(each)]
        shaped = [each for each in left if not _is_box(each) or self.children[each]]
        left = [each for each in left if not any(self._is_side_view(each, other) for other in shaped)]
        return [each for each in left if each.filled.area >= MARK * left[0].filled.area or self.children[each]]

    def outline(self, figure: ClosedLoop, drawing: Drawing) -> Outline:
        own = [figure, *self.children[figure]]
        loops = []
        for each in own:
            if each.loop is None:
                raise InputError(
                    f"lines branch or cross near {drawing.place(each.fault)}, so it is not plain where the material "
                    "is. Delete dimensions and other lines that are no part of the outline, or make them dashed."
                )
            for other in (self.figures[k] for k in self.tree.query(each.filled.boundary, "intersects").tolist()):
                met = each.filled.boundary.intersection(other.filled.boundary)
                if other is not each and not met.is_empty and (other in own or other.filled.overlaps(each.filled)):
                    place = drawing.place(complex(*shapely.get_coordinates(met)[0]))
                    raise InputError(
                        f"two outlines cross or touch near {place}. Trim them into one, or delete one if it is a mark."
                    )
            loops.append(each.loop)
        return Outline(loops[0], tuple(loops[1:]))

    def described(self, figure: ClosedLoop, drawing: Drawing) -> str:
        left, bottom, right, top = figure.filled.bounds
        count = len(self.children[figure])
        holes = f" with {count} hole{'s' * (count > 1)}" if count else ""
        centre = drawing.place(complex(left + right, bottom + top) / 2)
        return f"{right - left:.4g} x {top - bottom:.4g} mm{holes} at {centre}"

    def _is_border(self, figure: ClosedLoop) -> bool:
        """A box round a hollow figure, which cannot be a hole; or one with a title box, or a second border."""
        inner = self.children[figure]
        if not inner or not _is_box(figure):
            return False
        if not self._is_roomy(figure):
            return _is_box(inner[0]) and self._is_roomy(inner[0]) and self._is_border(inner[0])
        has_title = figure.loop is None or any(_is_box(each) and each.filled.intersects(self.writing) for each in inner)
        return any(self.children[each] for each in inner) or (has_title and figure.filled.intersects(self.writing))

    def _may_be_border(self, figure: ClosedLoop) -> bool:
        """A solid bar within a plain border looks like a block with a hole, but for the writing on it."""
        inner = self.children[figure]
        if not inner or not _is_box(figure) or not self._is_roomy(figure):
            return False
        left, bottom, right, top = figure.filled.bounds
        return bool(figure.filled.intersects(self.writing) or min(right - left, top - bottom) >= 140)

    def _is_roomy(self, figure: ClosedLoop) -> bool:
        return bool(sum(each.filled.area for each in self.children[figure]) < CROWDED * figure.filled.area)

    def _is_title_box(self, figure: ClosedLoop) -> bool:
        return bool(self.borders) and _is_box(figure) and bool(figure.filled.intersects(self.writing))

    def _is_side_view(self, figure: ClosedLoop, section: ClosedLoop) -> bool:
        """An empty box that is exactly as high or as wide as a shaped figure, and in line with it."""
        if (
            figure is section
            or not _is_box(figure)
            or self.children[figure]
            or figure.filled.intersects(section.filled)
        ):
            return False
        misses = [abs(a - b) for a, b in zip(figure.filled.bounds, section.filled.bounds, strict=True)]
        allowed = WIDEST_GAP + 1e-3 * section.filled.area**0.5
        return max(misses[0::2]) < allowed or max(misses[1::2]) < allowed


def _is_box(figure: ClosedLoop) -> bool:
    return bool(figure.filled.area > (1 - 1e-4) * figure.filled.envelope.area)


def _require_closed(sketch: Sketch, figure: ClosedLoop, drawing: Drawing, anywhere: bool) -> None:
    """An open hole would be read as solid, and an open outline would leave its hole to be taken for the section."""
    for area, loose_end in sketch.unclosed:
        inside = area.intersection(figure.filled).area
        is_hole = inside > 0.9 * area.area and inside > 1e-4 * figure.filled.area
        if is_hole or (anywhere and area.area > 0.05 * figure.filled.area):
            raise _open(
                drawing, loose_end, "" if is_hole else " If it is no part of the section, give the option outline."
            )


def _open(drawing: Drawing, loose_end: complex, more: str = "") -> InputError:
    return InputError(
        f"an outline is not closed: a line ends loose at {drawing.place(loose_end)}. "
        f"Join or trim its lines so that their ends meet within {WIDEST_GAP:g} mm. If the line belongs to a "
        f"dimension or a leader, delete those, or move them to a layer named DIM.{more}"
    )
