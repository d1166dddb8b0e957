"""The cells of a CSV file or a workbook, before any of them has a meaning."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from loadpath.core.errors import InputError
from loadpath.core.text import decoded, read_bytes
from loadpath.stock.number_formats import affixes_of

MAX_ROWS = 20_000  # of sizes or designs: titles, headings and subheadings do not count
MAX_LINES = 2 * MAX_ROWS
MAX_COLUMNS = 200
MAX_UNPACKED = 50_000_000  # bytes
MAX_NAMED_HIDDEN = 20  # rows
DELIMITERS = ";\t|,"


class NumberCell(str):
    """A workbook's number, as text with the unit that its format shows. Its point is always a decimal point."""


class InvalidCell(str):
    """A workbook's cell that holds no usable value. The text says why."""


class Row(NamedTuple):
    number: int
    cells: tuple[str, ...]
    is_hidden: bool = False  # or struck through


@dataclass(frozen=True)
class Sheet:
    """Without its empty rows. A workbook's sheet has a `title`, and a CSV file a `delimiter`."""

    rows: tuple[Row, ...]
    title: str = ""
    delimiter: str = ""
    hidden_columns: frozenset[int] = frozenset()
    is_hidden: bool = False


def sheets_of(path: Path) -> list[list[Sheet]]:
    """For each sheet, its possible readings: a CSV file has one for each delimiter."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a password-protected workbook. Save it as .xlsx or as CSV.")
    if data.startswith(b"PK\x03\x04"):
        return [[sheet] for sheet in _workbook(data)]
    text = decoded(data)
    if text.count("\n") > 10 * MAX_ROWS:
        raise too_long()
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    # Semicolons are always tried, so that a list of names with decimal commas can stay whole.
    delimiters = declared[1] if declared else [sign for sign in DELIMITERS if sign in text or sign == DELIMITERS[0]]
    return [[_delimited(text, delimiter) for delimiter in delimiters]]


def hidden_rows_note(rows: Iterable[Row]) -> list[str]:
    numbers = [str(row.number) for row in rows if row.is_hidden]
    if not numbers:
        return []
    more = f" and {len(numbers) - MAX_NAMED_HIDDEN} more" if len(numbers) > MAX_NAMED_HIDDEN else ""
    return [f"rows that are hidden or struck through are not read: {', '.join(numbers[:MAX_NAMED_HIDDEN])}{more}."]


def _delimited(text: str, delimiter: str) -> Sheet:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    number = 1
    try:
        for cells in reader:
            rows.append(Row(number, tuple(map(_trimmed, cells))))
            if any("\n" in cell and cell.count(delimiter) > 1 and _has_sizes(cell) for cell in cells):
                rows[-1] = Row(number, (InvalidCell("opens a quote that swallows the next rows"),) * len(cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number} is not CSV ({error}). Look for a quote that is not closed.") from None
    return Sheet(_filled(rows), delimiter=delimiter)


def _has_sizes(text: str) -> bool:
    return re.search(r"\n.*\d ?[x×,;\t] ?\d", text, re.IGNORECASE) is not None


def _workbook(data: bytes) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > MAX_UNPACKED:
            raise InputError(f"the workbook unpacks to over the limit of {MAX_UNPACKED // 10**6} MB.")
        with warnings.catch_warnings(action="ignore"):
            values = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
            has_gaps = any(cell.value is None for sheet in values.worksheets for cell in _stored_cells(sheet).values())
            formulas = openpyxl.load_workbook(io.BytesIO(data)) if has_gaps else values
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError("this is not an .xlsx workbook, or it is cut short. Save it again as .xlsx or CSV.") from None
    sheets = []
    for sheet in values.worksheets:
        if sheet.sheet_state == "visible":
            sheets.append(_worksheet(sheet, formulas[sheet.title]))
        else:
            sheets.append(Sheet((), sheet.title, is_hidden=True))
    return sheets


def _stored_cells(sheet: Any) -> dict[tuple[int, int], Any]:
    """Only the cells that exist, by row and column: one formatted cell can stretch a sheet to a million rows."""
    # openpyxl has no public way to do this: its iterators create every cell in the sheet's range.
    return sheet._cells  # noqa: SLF001


def _worksheet(sheet: Any, formulas: Any) -> Sheet:
    stored = _stored_cells(sheet)
    cells = {place: _text(cell, formulas.cell(*place)) for place, cell in stored.items()}
    struck = {place for place, cell in stored.items() if cells[place] and cell.has_style and cell.font.strike}
    for merged in sheet.merged_cells.ranges:
        for row in range(merged.min_row, min(merged.max_row, merged.min_row + MAX_LINES) + 1):
            cells[row, merged.min_col] = cells.get((merged.min_row, merged.min_col), "")
    used = [place for place, text in cells.items() if text]
    columns = range(1, min(max((column for _, column in used), default=0), MAX_COLUMNS) + 1)
    numbers = sorted({row for row, _ in used})
    hidden = {row for row, size in sheet.row_dimensions.items() if size.hidden or size.height == 0}
    for row, column in struck:
        if any(cells.get((row, earlier)) for earlier in range(1, column)):
            cells[row, column] = InvalidCell("is struck through. Empty it, or remove the line")
        else:
            hidden.add(row)
    rows = [Row(row, tuple(cells.get((row, column), "") for column in columns), row in hidden) for row in numbers]
    return Sheet(_filled(rows), title=sheet.title, hidden_columns=_hidden_columns(sheet))


def _hidden_columns(sheet: Any) -> frozenset[int]:
    """One record may stand for a run of columns."""
    runs = (size for size in sheet.column_dimensions.values() if size.min and (size.hidden or size.width == 0))
    return frozenset(place for run in runs for place in range(run.min - 1, min(run.max or run.min, MAX_COLUMNS)))


def _text(cell: Any, formula: Any) -> str:
    if cell.value is None:
        if formula.data_type == "f" and cell.data_type != "str":
            return InvalidCell("is a formula without a saved result. Open the workbook and save it again")
        return ""
    if cell.is_date:
        return InvalidCell("was turned into a date by the spreadsheet. Format the column as text and type it again")
    if not isinstance(cell.value, int | float) or isinstance(cell.value, bool):
        affixes = affixes_of(cell.number_format) if "@" in cell.number_format.split(";")[0] else None
        return _trimmed(f"{affixes.before}{cell.value}{affixes.after}" if affixes else str(cell.value))
    affixes = affixes_of(cell.number_format)
    if affixes is None:
        return InvalidCell(
            f"has the number format {cell.number_format}, which leaves its unit unclear. Type it as text"
        )
    if abs(cell.value) > 1e300:
        return InvalidCell("is too large a number")
    digits = f"{cell.value / affixes.divisor:.10f}".rstrip("0").rstrip(".")
    return NumberCell(" ".join(f"{affixes.before}{digits}{affixes.after}".split()))


def _trimmed(text: str) -> str:
    """Without invisible marks, and without the ="..." or ' that keeps a spreadsheet from reading a cell."""
    visible = text if text.isascii() else "".join(sign for sign in text if unicodedata.category(sign) != "Cf")
    spaced = " ".join(visible.split())
    return re.sub(r"""^="(.*)"$|^'(.*?)'?$""", r"\1\2", spaced) if spaced.startswith(("=", "'")) else spaced


def _filled(rows: list[Row]) -> tuple[Row, ...]:
    filled = tuple(row for row in rows if any(row.cells))
    if len(filled) > MAX_LINES:
        raise too_long()
    return filled


def too_long() -> InputError:
    return InputError(f"the table is over the limit of {MAX_ROWS} rows. Keep the sizes that you would use.")
