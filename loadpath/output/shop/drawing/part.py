"""The drawing of one made part."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from loadpath.core.errors import ExportError
from loadpath.output.shop.bom import blank
from loadpath.output.shop.drawing.annotation import AXIS_NAMES, VIEW_AXES, Annotation, X, Y, Z
from loadpath.output.shop.drawing.dimensions import Dimensions, Tag
from loadpath.output.shop.drawing.features import annotated
from loadpath.output.shop.drawing.flat_pattern import bend_table, flat_page, folding_note
from loadpath.output.shop.drawing.holes import hole_rows
from loadpath.output.shop.drawing.layout import arranged, with_blocks
from loadpath.output.shop.drawing.marks import Marks, Rectangle
from loadpath.output.shop.drawing.paper import paper
from loadpath.output.shop.drawing.part_notes import part_notes
from loadpath.output.shop.drawing.sections import drawn_locally, groove_details, hole_sections
from loadpath.output.shop.drawing.sheets import Page, SheetTable, Title, framed
from loadpath.output.shop.drawing.symbols import in_words
from loadpath.output.shop.drawing.tables import draw_table
from loadpath.output.shop.drawing.threads import thread_lines
from loadpath.output.shop.drawing.views import FRONT, LEFT, TOP, View, breaks_of, view_of
from loadpath.output.shop.made_parts import MadePart
from loadpath.output.shop.verdict import Verdict
from loadpath.output.shop.wording import figure, mass

MAX_IN_A_ROW = 12  # figures, on a sheet that has no room for them all
CALLOUT_LIMITS = (6, 4, 2, 0)  # for each view, tried in turn on such a sheet
TABLE_WIDTH = 150.0  # mm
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
    annotation = annotated(made_part)
    views = _views(made_part, annotation)
    is_sectioned = views[Z].cut is not None
    for axis, view in views.items():
        annotation.views[axis].lines += thread_lines(annotation, axis, None if view.cut is None else 0.0)
    local_views = hole_sections(annotation, is_sectioned)
    page, overflow = _main_page(item.name, views, annotation)
    if details := groove_details(annotation, page.scale or 1.0, len(local_views)):
        page, overflow = _main_page(item.name, views, annotation)
    blocks = [drawn_locally(annotation, local) for local in (*local_views, *details)]

    notes = [*part_notes(made_part, annotation, is_sectioned), *overflow]
    tables: list[SheetTable] = []
    if _needs_table(rows := hole_rows(annotation), bool(overflow)):
        table = SheetTable(
            ("Hole", *AXIS_NAMES, "Size"), (1, 1, 1, 1, 8), rows, "Holes, by the centres of their mouths"
        )
        blocks += _as_block(table, tables)
        notes.append("A table lists the holes with their places.")
    pages = with_blocks(page, blocks)
    if flat is not None:
        if blank_page := flat_page(flat):
            pages[1:1] = with_blocks(blank_page, _as_block(bend_table(flat), tables))
        else:
            tables.append(bend_table(flat))
        notes.insert(0, folding_note(made_part.files["dxf"]))
    title = Title(
        design=design,
        number=item.part_number,
        name=item.name,
        material=item.first.part.material.name,
        blank=stock,
        quantity=item.quantity,
        mass=mass(item.first.kg),
        verdict=verdict,
        part_revision=item.revision,
    )
    return framed(title, pages, notes, tables)


def _as_block(table: SheetTable, long_tables: list[SheetTable]) -> list[Marks]:
    """The table drawn, to stand beside the views. One that is too long for that joins the `long_tables`."""
    block = Marks()
    rest, _ = draw_table(block, table, Rectangle(0, 0, TABLE_WIDTH, paper().views.height - 2))
    if rest.rows:
        long_tables.append(table)
    return [] if rest.rows else [block]


def _main_page(name: str, views: Mapping[int, View], annotation: Annotation) -> tuple[Page, list[str]]:
    """With the notes that hold any dimensions that found no room."""
    if page := arranged([(view, annotation.views[axis]) for axis, view in views.items()]):
        return page, []
    for most in CALLOUT_LIMITS:
        overflow: list[str] = []
        sizes = {axis: _with_fewer_dimensions(annotation.views[axis], axis, most, overflow) for axis in views}
        if page := arranged([(view, sizes[axis]) for axis, view in views.items()]):
            return page, overflow
    raise ExportError(f'the drawing of "{name}" does not fit on a sheet.')


def _needs_table(holes: list[tuple[str, ...]], overflow: bool) -> bool:
    """Whether the holes need a table: ordinates alone do not show which of many holes lies where."""
    if not holes:
        return False
    _, *coordinate_counts, size_count = (len(set(column)) for column in zip(*holes, strict=True))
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


def _with_fewer_dimensions(sizes: Dimensions, view: int, most: int, overflow: list[str]) -> Dimensions:
    """Move the longest rows into the notes, and all but the `most` callouts. Those with symbols are kept longest."""
    callouts = sorted(sizes.callouts, key=lambda callout: not callout.symbols)
    kept = replace(sizes, callouts=callouts[:most], diameters=sizes.diameters[: 2 * most], tags=list(sizes.tags))
    for axis, row in zip(VIEW_AXES[view], ("below", "left"), strict=True):
        ordinates = sorted(getattr(sizes, row), key=lambda ordinate: ordinate.point[axis])
        if len(ordinates) > MAX_IN_A_ROW:
            overflow.append(
                f"Faces and centres lie at {AXIS_NAMES[axis]} = {', '.join(ordinate.text for ordinate in ordinates)}."
            )
            setattr(kept, row, [ordinate for ordinate in ordinates if ordinate.text == "0"])
    for callout in callouts[most:]:
        letter, is_lettered, _ = callout.text.partition(": ")
        if is_lettered:
            kept.tags.append(Tag(callout.point, letter, callout.radius))
        place = ", ".join(f"{AXIS_NAMES[axis]} {figure(callout.point[axis])}" for axis in VIEW_AXES[view])
        overflow.append(f"{in_words(callout.text, callout.symbols)}: at {place}.")
    for start, end, _, text, symbols in sizes.diameters[len(kept.diameters) :]:
        overflow.append(f"{in_words(text, symbols)}: from X {figure(start[X])} to {figure(end[X])}.")
    return kept
