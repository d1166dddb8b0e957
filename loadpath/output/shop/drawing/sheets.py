"""The sheet itself: border, title block, verdict, notes and tables, which run on to further sheets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from loadpath.core.shown_units import shown_text, shows_inches
from loadpath.output.shop.drawing.lettering import shortened, width_of
from loadpath.output.shop.drawing.marks import Label, Marks, Rectangle
from loadpath.output.shop.drawing.paper import paper
from loadpath.output.shop.drawing.tables import LEADING, SMALL, draw_table, draw_tables
from loadpath.output.shop.drawing.tables import SheetTable as SheetTable
from loadpath.output.shop.verdict import FAILS, UNFINISHED, Verdict

GENERAL_TOLERANCE = "ISO 2768-mK"
SCALES = (10, 5, 2, 1, *(1 / (step * 10**power) for power in range(6) for step in (2, 2.5, 5, 10)))


class Title(NamedTuple):
    design: str
    number: str
    name: str
    material: str
    blank: str
    quantity: int
    mass: str
    verdict: Verdict
    tolerance: str = GENERAL_TOLERANCE
    part_revision: str = ""


class Page(NamedTuple):
    """Its own `notes` must fit beside the title block."""

    marks: Marks
    scale: float | None = None
    notes: Sequence[str] = ()


def framed(title: Title, pages: Sequence[Page], notes: Sequence[str], tables: Sequence[SheetTable] = ()) -> list[Marks]:
    """The notes begin on the first page. What is left of them, and the `tables`, get pages of their own."""
    sheet = paper()
    pages = list(pages)
    numbered = SheetTable((), (1, 30), [(f"{number}.", note) for number, note in enumerate(notes, start=1)])
    box = sheet.notes
    if draw_table(Marks(), numbered, box)[0].rows:
        pointer = f"The notes go on, on sheet {len(pages) + 1}."
        pages[0].marks.labels.append(Label(pointer, complex(box.left + 1, box.bottom + LEADING / 2), size=SMALL))
        box = box._replace(bottom=box.bottom + LEADING)
    more_notes, _ = draw_table(pages[0].marks, numbered, box)
    for page in pages[1:]:
        draw_table(page.marks, SheetTable((), (1,), [(note,) for note in page.notes]), sheet.notes)
    waiting = [table for table in (more_notes._replace(caption="Notes, continued"), *tables) if table.rows]
    while waiting:
        pages.append(Page(Marks()))
        for column in sheet.columns:
            waiting = draw_tables(pages[-1].marks, waiting, column)
    for number, page in enumerate(pages, start=1):
        _title_block(page.marks, title, page.scale, f"{number} of {len(pages)}")
        if title.verdict.failures:
            _warning(page.marks, f"{FAILS}: DO NOT BUILD")
        elif title.verdict.unfastened:
            _warning(page.marks, f"{UNFINISHED}: SEE THE ASSEMBLY DRAWING")
    return [page.marks for page in pages]


def _warning(marks: Marks, text: str) -> None:
    border = paper().border
    marks.rectangle("alarm", Rectangle(border.left + 1, border.top - 8.5, border.right - 1, border.top - 1))
    marks.labels.append(Label(text, complex(border.centre.real, border.top - 4.8), 0.5, size=6, bold=True, alarm=True))


def _title_block(marks: Marks, title: Title, scale: float | None, sheet_number: str) -> None:
    sheet = paper()
    block = sheet.title
    projection = "Third angle" if sheet.is_third_angle else "First angle"
    # Each cell is a heading, its text and its width in mm.
    own_revision = [("Part revision", title.part_revision, 32)] if title.part_revision else []
    rows = [
        [
            ("Part", title.name, 81 if own_revision else 113),
            ("Part number", title.number, 25),
            *own_revision,
            ("Revision of the design", title.verdict.revision, 32),
        ],
        [("Design", title.design, 65), ("Material", title.material, 45), ("Made from", title.blank, 60)],
        [
            ("Size of the machine", title.verdict.size, 50),
            ("Qty per machine", str(title.quantity), 21),
            ("Mass, each", title.mass, 22),
            (f"Scale, on {sheet.name}", scale_text(scale), 25),
            ("General tolerance", title.tolerance, 32),
            ("Sheet", sheet_number, 20),
        ],
        [
            ("Check", shown_text(title.verdict.solids), 130),
            (f"Sizes in {'inches' if shows_inches() else 'mm'}. {projection}", "", 40),
        ],
    ]
    height = block.height / len(rows)
    for i, row in enumerate(rows):
        left = block.left
        top = block.top - i * height
        for heading, text, width in row:
            marks.rectangle("thin", Rectangle(left, top - height, left + width, top))
            marks.labels.append(Label(heading, complex(left + 1.5, top - 2.2), size=2.2))
            _fitted(marks, text, complex(left + 1.5, top - 7.6), width - 3, 3.6 if i else 5, bold=i == 0)
            left += width
    if title.verdict.unfastened:
        at = complex(block.right - 41.5, block.bottom + height - 2.6)
        marks.labels.append(Label(UNFINISHED, at, align=1.0, bold=True, alarm=True))
    _projection_symbol(marks, complex(block.right - 20, block.bottom + 4.3), sheet.is_third_angle)
    marks.rectangle("visible", block)
    marks.rectangle("visible", sheet.border)


def scale_text(scale: float | None) -> str:
    if scale is None:
        return "none"
    return f"{scale:g}:1" if scale >= 1 else f"1:{1 / scale:g}"


def _projection_symbol(marks: Marks, at: complex, is_third_angle: bool) -> None:
    """A cone, and the view of its small end where that projection puts it."""
    cone, circles = (at + 5, at - 5) if is_third_angle else (at - 5, at + 5)
    marks.line("visible", [cone + corner for corner in (-3 - 1.5j, 3 - 3j, 3 + 3j, -3 + 1.5j, -3 - 1.5j)])
    marks.line("centre", [at - 10, at + 10])
    for radius in (1.5, 3):
        marks.circle("visible", circles, radius)


def _fitted(marks: Marks, text: str, at: complex, max_width: float, size: float, bold: bool = False) -> None:
    """Write text within a width: in a smaller font if need be, and only then cut short."""
    if text.strip():
        size = max(min(size, 0.999 * size * max_width / width_of(text, size, bold)), 2.0)
        marks.labels.append(Label(shortened(text, max_width, size, bold), at, size=size, bold=bold))
