"""The drawing of one made part."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from loadpath.core.errors import ExportError
from loadpath.output.shop.bom import blank
from loadpath.output.shop.drawing.annotation import ACROSS, NAMES, Annotation, X, Y, Z
from loadpath.output.shop.drawing.dimensions import Dimensions
from loadpath.output.shop.drawing.features import annotated
from loadpath.output.shop.drawing.layout import arranged
from loadpath.output.shop.drawing.marks import Marks
from loadpath.output.shop.drawing.orientation import PartOrientation, stance_of
from loadpath.output.shop.drawing.sheets import SheetTable, Title, framed
from loadpath.output.shop.drawing.views import FRONT, LEFT, TOP, View, breaks_of, view_of
from loadpath.output.shop.fits import LOCATING, THREAD
from loadpath.output.shop.made_parts import MadePart
from loadpath.output.shop.verdict import Verdict
from loadpath.output.shop.wording import figure, mass

MAX_IN_A_ROW = 12  # figures, on a sheet that has no room for them all
BUSY_SECTION = 30  # edges of a stock section whose hidden lines would only blacken the view


def part_sheets(subject: MadePart, design: str, verdict: Verdict) -> list[Marks]:
    # A flat bar is drawn as the plate that it is, which may lie across the bar.
    subject = subject if subject.plate is None else subject._replace(cut=None)
    item = subject.item
    stance = stance_of(subject)
    said = annotated(stance, subject.finishes, subject.cut)
    views = _views(subject, said)
    page = arranged([(view, said.views[axis]) for axis, view in views.items()])
    spilled = list[str]()
    if page is None:
        page = arranged([(view, _thinned(said.views[axis], axis, spilled)) for axis, view in views.items()])
    if page is None:
        raise ExportError(f'the drawing of "{item.name}" does not fit on a sheet.')
    notes = [*_notes(subject, views, stance), *said.notes, *spilled]
    tables = [SheetTable(("Hole", *NAMES), (3, 1, 1, 1), said.holes)] if _needs_table(said.holes, bool(spilled)) else []
    notes += ["The holes are listed with their places, after this sheet."] * len(tables)
    material = item.first.part.material.name
    made_from = blank(item, subject.plate) or "solid"
    title = Title(design, item.part_number, item.name, material, made_from, item.quantity, mass(item.first.kg), verdict)
    return framed(title, [page], notes, tables)


def _needs_table(holes: Sequence[tuple[str, ...]], spilled: bool) -> bool:
    """Ordinates alone do not say which of many holes lies where."""
    sizes, *places = (len(set(column)) for column in zip(*holes, strict=True)) if holes else (0, 0)
    return bool(holes) and (spilled or (sizes > 1 and len(holes) > MAX_IN_A_ROW) or max(places) > MAX_IN_A_ROW)


def _views(subject: MadePart, said: Annotation) -> dict[int, View]:
    stance = said.stance
    sizes = said.views
    breaks = breaks_of(stance, [tag.point[X] for view in (Z, Y) for tag in sizes[view].below])
    is_hollow = stance.is_turned and any(
        each.hollow and each.is_whole and abs(each.axis[Z]) < 1e-9 for each in stance.surfaces.rounds
    )
    hidden = subject.cut is None or len(subject.cut.section.outer) < BUSY_SECTION
    views = {
        Z: view_of(stance.mesh, FRONT, breaks, hidden=hidden, cut=0.0 if is_hollow else None),
        X: view_of(stance.mesh, LEFT, breaks),
    }
    is_plain = stance.is_turned or subject.plate is not None or subject.cut is not None
    if sizes[Y].callouts or sizes[Y].below or sizes[Y].left or not is_plain or (subject.cut and subject.cut.is_coped):
        views[Y] = view_of(stance.mesh, TOP, breaks, hidden=hidden and not is_hollow)
    return views


def _thinned(sizes: Dimensions, view: int, spilled: list[str]) -> Dimensions:
    """Move the longest rows into the notes."""
    kept = replace(sizes, callouts=sizes.callouts[: MAX_IN_A_ROW // 2], diameters=sizes.diameters[:MAX_IN_A_ROW])
    for axis, row in zip(ACROSS[view], ("below", "left"), strict=True):
        tags = sorted(getattr(sizes, row), key=lambda tag: tag.point[axis])
        if len(tags) > MAX_IN_A_ROW:
            spilled.append(f"Faces and centres lie at {NAMES[axis]} = {', '.join(tag.text for tag in tags)}.")
            setattr(kept, row, [tag for tag in tags if tag.text == "0"])
    for point, text, _ in sizes.callouts[len(kept.callouts) :]:
        spilled.append(f"{text}: at {', '.join(f'{NAMES[axis]} {figure(point[axis])}' for axis in ACROSS[view])}.")
    for start, end, _, text in sizes.diameters[len(kept.diameters) :]:
        spilled.append(f"{text}: from X {figure(start[X])} to {figure(end[X])}.")
    return kept


def _notes(subject: MadePart, views: Mapping[int, View], stance: PartOrientation) -> Iterator[str]:
    item = subject.item
    finishes = sorted(set(subject.finishes.values()))
    yield from (f"{text[:1].upper()}{text[1:].rstrip('.')}." for text in item.specifications)
    for name, point in subject.undrawn:
        place = ", ".join(f"{axis} {figure(at)}" for axis, at in zip(NAMES, stance.move @ (*point, 1.0), strict=True))
        yield f"Thread {name} at {place}. The solid does not show it."
    if subject.cut is not None and (remarks := subject.cut.remarks(("left end", "right end"))):
        yield f"Saw to {figure(subject.cut.length)} between the longest points: {'; '.join(remarks)}."
    if views[Z].cut is not None:
        yield "The main view is a section through the axis."
    if fits := [f"{finish.text} with item {finish.mate}" for finish in finishes if finish.rank != THREAD]:
        yield f"Fits to ISO 286, finished to Ra 1.6 or better: {', '.join(fits)}."
    if any(finish.rank == LOCATING for finish in finishes):
        yield "H7 with h6 only locates. Where the joint must hold, clamp, bond or pin it."
    if subject.plate is not None:
        yield f"Cut path: {subject.files['dxf']}." + _about_the_path(subject)
    datum = "X from the left end, Y and Z from the axis" if stance.is_turned else "from the edges marked 0"
    yield f"Ordinates are {datum}. In the main view X runs right, Y up and Z towards you."
    if item.quantity > 1:
        names = [placed.part.name for placed in item.instances]
        yield f"Used as {', '.join(names[:6])}{f' and {len(names) - 6} more' * (len(names) > 6)}."
    yield f"Break sharp edges. Solid model: {subject.files['step']}."


def _about_the_path(subject: MadePart) -> str:
    ranks = {finish.rank for finish in subject.finishes.values()}
    remarks = [
        (THREAD in ranks, "It leaves out the tapped holes."),
        (bool(ranks - {THREAD}), "It is at the finished size: leave metal where a fit is to be machined."),
        (subject.plate is not None and not subject.plate.is_exact, "Its free curves are short lines, within 0.005."),
    ]
    return "".join(f" {text}" for applies, text in remarks if applies)
