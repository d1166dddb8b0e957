"""The sheet itself: border, title block, verdict, notes and tables, which run on to further sheets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from loadpath.core.shown_units import shown_text, shows_inches
from loadpath.output.shop.drawing.lettering import shortened, width_of, wrapped
from loadpath.output.shop.drawing.marks import Label, Marks, Rectangle
from loadpath.output.shop.verdict import FAILS, Verdict

BORDER = Rectangle(10, 10, 410, 287)
TITLE = Rectangle(240, 10, 410, 58)
NOTES = Rectangle(13, 11, 237, 57)
VIEWS = Rectangle(14, 61, 406, 277)
FULL_PAGE = Rectangle(13, 61, 407, 277)
# mm: the font of notes and tables, and their line spacing
SMALL = 2.7
LEADING = 3.8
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


class Page(NamedTuple):
    marks: Marks
    scale: float | None = None


class SheetTable(NamedTuple):
    """The columns' widths are in proportion to `column_weights`."""

    heading: Sequence[str]
    column_weights: Sequence[float]
    rows: Sequence[Sequence[str]]


def framed(title: Title, pages: Sequence[Page], notes: Sequence[str], tables: Sequence[SheetTable] = ()) -> list[Marks]:
    """The notes begin on the first page. What is left of them, and the `tables`, get pages of their own."""
    lines = []
    for number, note in enumerate(notes, start=1):
        for i, line in enumerate(wrapped(note, NOTES.width - 7, SMALL)):
            lines.append((f"{number}." if i == 0 else "", line))
    pages = list(pages)
    first_page_lines = int(NOTES.height / LEADING)
    if len(lines) > first_page_lines:
        lines.insert(first_page_lines - 1, ("", f"The notes go on, on sheet {len(pages) + 1}."))
    _notes(pages[0].marks, lines[:first_page_lines], NOTES)
    for start in range(first_page_lines, len(lines), rows_in(FULL_PAGE)):
        pages.append(Page(Marks()))
        _notes(pages[-1].marks, lines[start : start + rows_in(FULL_PAGE)], FULL_PAGE)
    halves = [FULL_PAGE._replace(right=FULL_PAGE.centre.real - 3), FULL_PAGE._replace(left=FULL_PAGE.centre.real + 3)]
    chunks = [
        table._replace(rows=table.rows[start : start + rows_in(FULL_PAGE)])
        for table in tables
        for start in range(0, len(table.rows), rows_in(FULL_PAGE))
    ]
    for i, chunk in enumerate(chunks):
        if i % 2 == 0:
            pages.append(Page(Marks()))
        draw_table(pages[-1].marks, chunk, halves[i % 2])
    for number, page in enumerate(pages, start=1):
        _title_block(page.marks, title, page.scale, f"{number} of {len(pages)}")
        if title.verdict.failures:
            page.marks.rectangle("alarm", Rectangle(BORDER.left + 1, VIEWS.top + 1.5, BORDER.right - 1, BORDER.top - 1))
            at = complex(BORDER.centre.real, VIEWS.top + 5.2)
            page.marks.labels.append(Label(f"{FAILS}: DO NOT BUILD", at, 0.5, size=6, bold=True, alarm=True))
    return [page.marks for page in pages]


def rows_in(box: Rectangle) -> int:
    """How many rows of a table fit, under its heading."""
    return int(box.height / LEADING) - 1


def draw_table(marks: Marks, table: SheetTable, box: Rectangle) -> None:
    widths = [box.width * weight / sum(table.column_weights) for weight in table.column_weights]
    for i, row in enumerate([table.heading, *table.rows]):
        left = box.left
        bottom = box.top - (i + 1) * LEADING
        marks.line("thin", [complex(box.left, bottom), complex(box.right, bottom)])
        for cell, width in zip(row, widths, strict=True):
            _fitted(marks, cell, complex(left + 1, bottom + LEADING / 2), width - 2, SMALL, bold=i == 0)
            left += width


def _notes(marks: Marks, lines: Sequence[tuple[str, str]], box: Rectangle) -> None:
    for i, line in enumerate(lines):
        for text, indent in zip(line, (0, 7), strict=True):
            _fitted(marks, text, complex(box.left + indent, box.top - (i + 0.5) * LEADING), box.width, SMALL)


def _title_block(marks: Marks, title: Title, scale: float | None, sheet: str) -> None:
    # Each cell is a heading, its text and its width in mm.
    rows = [
        [("Part", title.name, 130), ("Part number", title.number, 40)],
        [("Design", title.design, 65), ("Material", title.material, 45), ("Made from", title.blank, 60)],
        [
            ("Quantity", str(title.quantity), 25),
            ("Mass, each", title.mass, 40),
            ("Scale, on A3", _scale_text(scale), 25),
            ("General tolerance", GENERAL_TOLERANCE, 40),
            ("Sheet", sheet, 40),
        ],
        [
            ("Check", shown_text(title.verdict.solids), 130),
            (f"Sizes in {'inches' if shows_inches() else 'mm'}. First angle", "", 40),
        ],
    ]
    height = TITLE.height / len(rows)
    for i, row in enumerate(rows):
        left = TITLE.left
        top = TITLE.top - i * height
        for heading, text, width in row:
            marks.rectangle("thin", Rectangle(left, top - height, left + width, top))
            marks.labels.append(Label(heading, complex(left + 1.5, top - 2.2), size=2.2))
            _fitted(marks, text, complex(left + 1.5, top - 7.6), width - 3, 3.6 if i else 5, bold=i == 0)
            left += width
    _first_angle(marks, complex(TITLE.right - 20, TITLE.bottom + 4.3))
    marks.rectangle("visible", TITLE)
    marks.rectangle("visible", BORDER)


def _scale_text(scale: float | None) -> str:
    if scale is None:
        return "none"
    return f"{scale:g}:1" if scale >= 1 else f"1:{1 / scale:g}"


def _first_angle(marks: Marks, at: complex) -> None:
    """The symbol for first-angle projection."""
    marks.line("visible", [at + corner for corner in (-8 - 1.5j, -2 - 3j, -2 + 3j, -8 + 1.5j, -8 - 1.5j)])
    marks.line("centre", [at - 10, at + 10])
    for radius in (1.5, 3):
        marks.circle("visible", at + 5, radius)


def _fitted(marks: Marks, text: str, at: complex, max_width: float, size: float, bold: bool = False) -> None:
    """Write text within a width: in a smaller font if need be, and only then cut short."""
    if text.strip():
        size = max(min(size, 0.999 * size * max_width / width_of(text, size, bold)), 2.0)
        marks.labels.append(Label(shortened(text, max_width, size, bold), at, size=size, bold=bold))
