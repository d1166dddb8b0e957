"""The drawing of one made part."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from loadpath.core.errors import ExportError
from loadpath.core.shown_units import shows_inches
from loadpath.output.shop.bom import blank
from loadpath.output.shop.drawing.annotation import AXIS_NAMES, VIEW_AXES, Annotation, X, Y, Z
from loadpath.output.shop.drawing.dimensions import Dimensions
from loadpath.output.shop.drawing.features import annotated
from loadpath.output.shop.drawing.flat_pattern import bend_table, flat_page, folding_note
from loadpath.output.shop.drawing.layout import arranged
from loadpath.output.shop.drawing.marks import Marks
from loadpath.output.shop.drawing.orientation import PartOrientation, orientation_of
from loadpath.output.shop.drawing.sheets import SheetTable, Title, framed
from loadpath.output.shop.drawing.views import FRONT, LEFT, TOP, View, breaks_of, view_of
from loadpath.output.shop.fits import FitKind
from loadpath.output.shop.made_parts import MadePart
from loadpath.output.shop.plates import CURVE_SAG
from loadpath.output.shop.verdict import Verdict
from loadpath.output.shop.wording import figure, mass

MAX_IN_A_ROW = 12  # figures, on a sheet that has no room for them all
MAX_NAMED_USES = 6
COMPLEX_SECTION = 30  # edges of a stock section whose hidden lines would only blacken the view


def part_sheets(made_part: MadePart, design: str, verdict: Verdict) -> list[Marks]:
    # A flat bar is drawn as the plate that it is, which may lie across the bar.
    if made_part.plate is not None:
        made_part = made_part._replace(cut=None)
    stock = blank(made_part.item, made_part.plate)
    flat = made_part.plate if made_part.plate is not None and made_part.plate.bends else None
    if flat is not None:
        made_part = made_part._replace(plate=None)
    item = made_part.item
    orientation = orientation_of(made_part)
    annotation = annotated(orientation, made_part.finishes, made_part.cut)
    views = _views(made_part, annotation)
    page = arranged([(view, annotation.views[axis]) for axis, view in views.items()])
    overflow: list[str] = []
    if page is None:
        page = arranged(
            [(view, _with_fewer_dimensions(annotation.views[axis], axis, overflow)) for axis, view in views.items()]
        )
    if page is None:
        raise ExportError(f'the drawing of "{item.name}" does not fit on a sheet.')
    notes = [*_notes(made_part, views, orientation), *annotation.notes, *overflow]
    tables = []
    if _needs_table(annotation.holes, bool(overflow)):
        tables.append(SheetTable(("Hole", *AXIS_NAMES), (3, 1, 1, 1), annotation.holes))
        notes.append("The holes are listed with their places, after this sheet.")
    pages = [page]
    if flat is not None:
        pages += filter(None, [flat_page(flat)])
        notes.insert(0, folding_note(made_part.files["dxf"]))
        tables.insert(0, bend_table(flat))
    title = Title(
        design=design,
        number=item.part_number,
        name=item.name,
        material=item.first.part.material.name,
        blank=stock or "solid",
        quantity=item.quantity,
        mass=mass(item.first.kg),
        verdict=verdict,
    )
    return framed(title, pages, notes, tables)


def _needs_table(holes: Sequence[tuple[str, ...]], overflow: bool) -> bool:
    """Whether the holes need a table: ordinates alone do not show which of many holes lies where."""
    if not holes:
        return False
    size_count, *coordinate_counts = (len(set(column)) for column in zip(*holes, strict=True))
    has_many_mixed = size_count > 1 and len(holes) > MAX_IN_A_ROW
    return overflow or has_many_mixed or max(coordinate_counts) > MAX_IN_A_ROW


def _views(made_part: MadePart, annotation: Annotation) -> dict[int, View]:
    orientation = annotation.orientation
    sizes = annotation.views
    breaks = breaks_of(orientation, [ordinate.point[X] for view in (Z, Y) for ordinate in sizes[view].below])
    is_hollow = orientation.is_turned_part and any(
        cylinder.hollow and cylinder.is_whole and abs(cylinder.axis[Z]) < 1e-9
        for cylinder in orientation.surfaces.cylinders
    )
    hidden = made_part.cut is None or len(made_part.cut.section.outer) < COMPLEX_SECTION
    views = {
        Z: view_of(orientation.mesh, FRONT, breaks, hidden=hidden, cut=0.0 if is_hollow else None),
        X: view_of(orientation.mesh, LEFT, breaks),
    }
    is_plain = orientation.is_turned_part or made_part.plate is not None or made_part.cut is not None
    is_coped = made_part.cut is not None and made_part.cut.is_coped
    top_view_has_sizes = bool(sizes[Y].callouts or sizes[Y].below or sizes[Y].left)
    if top_view_has_sizes or is_coped or not is_plain:
        views[Y] = view_of(orientation.mesh, TOP, breaks, hidden=hidden and not is_hollow)
    return views


def _with_fewer_dimensions(sizes: Dimensions, view: int, overflow: list[str]) -> Dimensions:
    """Move the longest rows into the notes."""
    kept = replace(sizes, callouts=sizes.callouts[: MAX_IN_A_ROW // 2], diameters=sizes.diameters[:MAX_IN_A_ROW])
    for axis, row in zip(VIEW_AXES[view], ("below", "left"), strict=True):
        ordinates = sorted(getattr(sizes, row), key=lambda ordinate: ordinate.point[axis])
        if len(ordinates) > MAX_IN_A_ROW:
            overflow.append(
                f"Faces and centres lie at {AXIS_NAMES[axis]} = {', '.join(ordinate.text for ordinate in ordinates)}."
            )
            setattr(kept, row, [ordinate for ordinate in ordinates if ordinate.text == "0"])
    for point, text, _ in sizes.callouts[len(kept.callouts) :]:
        overflow.append(
            f"{text}: at {', '.join(f'{AXIS_NAMES[axis]} {figure(point[axis])}' for axis in VIEW_AXES[view])}."
        )
    for start, end, _, text in sizes.diameters[len(kept.diameters) :]:
        overflow.append(f"{text}: from X {figure(start[X])} to {figure(end[X])}.")
    return kept


def _notes(made_part: MadePart, views: Mapping[int, View], orientation: PartOrientation) -> Iterator[str]:
    item = made_part.item
    finishes = sorted(set(made_part.finishes.values()))
    yield from (f"{text[:1].upper()}{text[1:].rstrip('.')}." for text in item.specifications)
    for name, point in made_part.unmodelled_threads:
        place = ", ".join(
            f"{axis} {figure(at)}" for axis, at in zip(AXIS_NAMES, orientation.transform @ (*point, 1.0), strict=True)
        )
        yield f"Thread {name} at {place}. The solid does not show it."
    if made_part.cut is not None and (remarks := made_part.cut.remarks(("left end", "right end"))):
        yield f"Saw to {figure(made_part.cut.length)} between the longest points: {'; '.join(remarks)}."
    if views[Z].cut is not None:
        yield "The main view is a section through the axis."
    if fits := [f"{finish.text} with item {finish.mate}" for finish in finishes if finish.kind != FitKind.THREAD]:
        finish_ra = "63 µin" if shows_inches() else "1.6"
        yield f"Fits to ISO 286, finished to Ra {finish_ra} or better: {', '.join(fits)}."
    if any(finish.kind == FitKind.LOCATING for finish in finishes):
        yield "H7 with h6 only locates. Where the joint must hold, clamp, bond or pin it."
    if made_part.plate is not None:
        yield f"Cut path: {made_part.files['dxf']}." + _cut_path_remarks(made_part)
    datum = "X from the left end, Y and Z from the axis" if orientation.is_turned_part else "from the edges marked 0"
    yield f"Ordinates are {datum}. In the main view X runs right, Y up and Z towards you."
    if item.quantity > 1:
        names = [placed.part.name for placed in item.instances]
        more = f" and {len(names) - MAX_NAMED_USES} more" if len(names) > MAX_NAMED_USES else ""
        yield f"Used as {', '.join(names[:MAX_NAMED_USES])}{more}."
    yield f"Break sharp edges. Solid model: {made_part.files['step']}."


def _cut_path_remarks(made_part: MadePart) -> str:
    kinds = {finish.kind for finish in made_part.finishes.values()}
    remarks = [
        (FitKind.THREAD in kinds, "It leaves out the tapped holes."),
        (bool(kinds - {FitKind.THREAD}), "It is at the finished size: leave metal where a fit is to be machined."),
        (
            made_part.plate is not None and not made_part.plate.is_exact,
            f"Its free curves are short lines, within {figure(CURVE_SAG, 3)}.",
        ),
    ]
    return "".join(f" {text}" for applies, text in remarks if applies)
