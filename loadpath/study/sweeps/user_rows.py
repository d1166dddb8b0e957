"""A user's own designs, from a CSV file or a workbook with a column for each thing that varies."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from loadpath.core.errors import InputError, error_context, suggestion
from loadpath.core.text import UNREADABLE
from loadpath.core.units import is_quantity, kind_of
from loadpath.stock import sheets
from loadpath.stock.sheets import InvalidCell, NumberCell, Sheet, hidden_rows_note, sheets_of
from loadpath.study.overrides import OVERRIDES, override_named
from loadpath.study.study import Study
from loadpath.study.sweeps.factors import Factor, in_order, is_number
from loadpath.study.sweeps.methods import Experiment
from loadpath.study.variables import Choice, Value, Variable

TITLE_ROWS = 20
REMARKS = {"row", "run", "id", "no", "nr", "name", "label", "note", "notes", "comment", "comments", "remark", "remarks"}
_WITH_UNIT = (r"(.+?) ?[(\[](?:in )?(.+)[)\]]", r"(.+?) ?[,/] ?(.+)", r"(.+) in (.+)", r"(.+)[ _](.+)")
_GROUPED = re.compile(r"^[+-]?[1-9]\d{0,2}(?:[ '’]\d{3})+(?![\d/])")
_EITHER = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")


class FactorColumn(NamedTuple):
    place: int
    variable: Variable
    unit: str


def read_rows(study: Study, path: Path) -> tuple[list[Factor], Experiment]:
    with error_context(path.name):
        sheet, top = _table(study, path)
        header, *body = sheet.rows[top:]
        with error_context(f"row {header.number}"):
            columns = _columns(study, header.cells)
        body = [row for row in body if row.cells != header.cells and not _is_comment(row.cells, columns)]
        if body and (with_units := _with_unit_row(columns, body[0].cells)):
            columns = with_units
            body = body[1:]
        notes = hidden_rows_note(body)
        notes += [
            f'the hidden column "{each.variable.name}" is read.'
            for each in columns
            if each.place in sheet.hidden_columns
        ]
        body = [row for row in body if not row.is_hidden]
        if len(body) > sheets.MAX_ROWS:
            raise _too_long()
        if not body:
            raise InputError("there are no rows under the headings.")
        decimal = _decimal_sign(sheet, columns, body)
        rows = []
        for row in body:
            with error_context(f"row {row.number}"):
                _refuse_strays(header.cells, row.cells)
                rows.append(tuple(_value(study, column, row.cells, decimal) for column in columns))
    factors = [
        in_order(Choice(column.variable.name, column.variable.kind, values[0], tuple(dict.fromkeys(values))))
        for column, values in zip(columns, zip(*rows, strict=True), strict=True)
    ]
    return factors, Experiment(len(rows), lambda: rows, tuple(f"{path.name}: {note}" for note in notes))


def _too_long() -> InputError:
    return InputError(f"the table is over the limit of {sheets.MAX_ROWS} rows. Split it.")


def _table(study: Study, path: Path) -> tuple[Sheet, int]:
    """The way of reading the file, and the row of it, that have the most known headings."""
    try:
        every = sheets_of(path)
    except InputError as error:
        if f"{sheets.MAX_ROWS} rows" not in str(error):
            raise
        raise _too_long() from None
    found = []
    for readings in every:
        scored = [
            (sum(_heading(study, cell) is not None for cell in row.cells), sheet, top)
            for sheet in readings
            for top, row in enumerate(sheet.rows[:TITLE_ROWS])
        ]
        found += [best[1:] for best in [max(scored, key=lambda each: each[0], default=None)] if best and best[0]]
    if len(found) > 1:
        raise InputError(f'the sheets "{found[0][0].title}" and "{found[1][0].title}" both hold designs. Keep one.')
    if not found:
        known = ", ".join([*study.variables, "scale.load"][:12])
        raise InputError(f"no row of headings names a variable of {study.path.name}, such as: {known}.")
    return found[0]


def _columns(study: Study, headings: Sequence[str]) -> list[FactorColumn]:
    # A results.csv can be given back, whole or in part: its results begin at mass_kg.
    is_results = {"mass_kg", "feasible", "status"} <= set(headings) and "mass_kg" not in study.variables
    columns: dict[str, FactorColumn] = {}
    for place, text in enumerate(headings[: headings.index("mass_kg")] if is_results else headings):
        meant = _heading(study, text)
        if meant is not None:
            if columns.setdefault(meant[0].name, FactorColumn(place, *meant)).place != place:
                raise InputError(f'two columns give "{meant[0].name}". Keep one.')
        elif text and not text.startswith("#") and _folded(text).rstrip(".") not in REMARKS:
            if UNREADABLE in text:
                raise InputError(f'the heading "{text}" is in an unknown code page. Save the file as CSV UTF-8.')
            raise InputError(
                f'the heading "{text}" is no variable, with or without a unit. '
                f"{suggestion(text, [*study.variables, *OVERRIDES])} A column of remarks may start with #."
            )
    return list(columns.values())


def _heading(study: Study, text: str) -> tuple[Variable, str] | None:
    """The variable that a heading names, and the unit that it gives, if any."""
    if len(text) > 200:
        return None
    if whole := _named(study, text):
        return whole, ""
    for parts in filter(None, (re.fullmatch(form, unicodedata.normalize("NFKC", text)) for form in _WITH_UNIT)):
        variable = _named(study, parts[1])
        if variable and is_number(variable) and _is_unit(parts[2]):
            return variable, parts[2]
    return None


def _named(study: Study, text: str) -> Variable | None:
    alike = [each for name, each in study.variables.items() if _folded(name) == _folded(text)]
    # A name of a load case or a member may end in anything, but a unit in brackets is not part of it.
    override = None if re.search(r"[(\[][^\d].*[)\]]$", text) else override_named(text)
    return study.variables.get(text) or (alike[0] if len(alike) == 1 else override)


def _folded(text: str) -> str:
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFC", text)).casefold()


def _is_unit(text: str) -> bool:
    return bool(text) and not text[0].isdigit() and is_quantity(f"1 {text}") and kind_of(f"1 {text}") is not None


def _cell(cells: Sequence[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def _is_comment(cells: Sequence[str], columns: Sequence[FactorColumn]) -> bool:
    """A spreadsheet's #REF! is no comment, and nor is a full row that starts with a name or a label such as #3."""
    if cells[0].startswith("```"):
        return True
    starts_with_text = columns[0].place > 0 or columns[0].variable.kind == "name"
    is_label = starts_with_text and all(_cell(cells, column.place) for column in columns)
    return cells[0].startswith("#") and not re.fullmatch(r"#+|#[A-Z][A-Z/0]+[!?]?", cells[0]) and not is_label


def _with_unit_row(columns: Sequence[FactorColumn], cells: Sequence[str]) -> list[FactorColumn] | None:
    units = [_cell(cells, column.place).strip("()[]-") for column in columns]
    fits = (
        not unit or (is_number(column.variable) and _is_unit(unit) and column.unit in ("", unit))
        for column, unit in zip(columns, units, strict=True)
    )
    if not any(units) or not all(fits):
        return None
    return [column._replace(unit=unit or column.unit) for column, unit in zip(columns, units, strict=True)]


def _decimal_sign(sheet: Sheet, columns: Sequence[FactorColumn], body: Sequence[sheets.Row]) -> str | None:
    """The one that the table's numbers show beyond doubt, or else the point that goes with commas between cells."""
    cells = (_cell(row.cells, column.place) for row in body for column in columns if is_number(column.variable))
    plain = (cell for cell in cells if not isinstance(cell, NumberCell) and not _EITHER.search(cell))
    signs = {marks[-1] for cell in plain if (marks := re.findall(r"[.,](?=\d)", cell))}
    if signs:
        return signs.pop() if len(signs) == 1 else None
    return "." if sheet.delimiter == "," else None


def _refuse_strays(headings: Sequence[str], cells: Sequence[str]) -> None:
    # The first column may be a data frame's index.
    for place, cell in enumerate(cells[1:], start=1):
        if cell and not _cell(headings, place):
            raise InputError(f'"{cell}" has no heading above it. Is a comma both the decimal sign and the separator?')


def _value(study: Study, column: FactorColumn, cells: Sequence[str], decimal: str | None) -> Value:
    name = column.variable.name
    text = _cell(cells, column.place)
    if isinstance(text, InvalidCell):
        raise InputError(f'the cell under "{name}" {text}.')
    if not text:
        raise InputError(f'the cell under "{name}" is empty. Give every design a value in every column.')
    if UNREADABLE in text:
        raise InputError(f'the cell under "{name}" is in an unknown code page. Save the file as CSV UTF-8.')
    if is_number(column.variable):
        either = None if isinstance(text, NumberCell) else _EITHER.search(text)
        text = _GROUPED.sub(lambda number: re.sub("[ '’]", "", number[0]), text)
        if either and either[1] != decimal:
            whole = re.sub("[.,]", "", either[0])
            small = either[0].replace(",", ".")
            small = f"{float(small):g}" if small.endswith("0") else f"{small}0"
            raise InputError(f'"{text}" under "{name}" is ambiguous: write {whole} or {small}, whichever you mean.')
        if either:
            text = text.replace(either[0], either[0].replace(",", "."))
        if column.unit and re.fullmatch(r"[^a-zA-Z%\"'°]*(?:[eE][+-]?\d+)?", text):
            text = f"{text} {column.unit}"
    return study.values({name: text})[name]
