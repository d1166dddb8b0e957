"""A user's own designs, from a CSV file, a workbook or a data frame with a column for each thing that varies."""

from __future__ import annotations

import itertools
import re
import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from loadpath.core.errors import InputError, error_context, suggestion
from loadpath.core.text import UNREADABLE
from loadpath.stock import sheets
from loadpath.stock.sheets import InvalidCell, NumberCell, Row, Sheet, hidden_rows_note, sheets_of
from loadpath.study.overrides import OVERRIDES, override_named
from loadpath.study.study import Study
from loadpath.study.sweeps.factors import Factor, in_order, is_number
from loadpath.study.sweeps.methods import Experiment
from loadpath.study.table_cells import (
    decimal_sign,
    folded_heading,
    has_no_unit,
    is_unit,
    names_and_units,
    without_grouping,
)
from loadpath.study.variables import Choice, Value, Variable

if TYPE_CHECKING:
    import pandas as pd

DATA_FRAME = "the data frame"
MAX_TITLE_ROWS = 20
REMARK_HEADINGS = {
    "row",
    "run",
    "id",
    "no",
    "nr",
    "name",
    "label",
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
}


class FactorColumn(NamedTuple):
    position: int
    variable: Variable
    unit: str


def read_rows(study: Study, path: Path) -> tuple[list[Factor], Experiment]:
    """A factor for each column of the file, and its rows. Anything that could be misread is refused."""
    with error_context(path.name):
        sheet, header_index = _find_table(study, path)
        return _read_table(study, sheet, header_index, path.name)


def is_data_frame(rows: object) -> bool:
    pandas = sys.modules.get("pandas")  # nobody has a data frame without it, and it is slow to load
    return pandas is not None and isinstance(rows, pandas.DataFrame)


def rows_of_frame(study: Study, frame: pd.DataFrame) -> tuple[list[Factor], Experiment]:
    """As `read_rows`. An index counts as a column if it has a variable's name, and rows are counted from 1."""
    with error_context(DATA_FRAME):
        if levels := [name for name in frame.index.names if isinstance(name, str) and _read_heading(study, name)]:
            frame = frame.reset_index(levels, allow_duplicates=True)
        headings = tuple(str(name).strip() for name in frame.columns)
        if not any(_read_heading(study, heading) for heading in headings):
            raise InputError(f"no column names a variable of {study.path.name}, such as: {_examples(study)}.")
        values = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
        rows = [Row(number, tuple(map(_as_cell, row))) for number, row in enumerate(values, start=1)]
        return _read_table(study, Sheet((Row(0, headings), *rows)), 0, DATA_FRAME)


def first_values(vary: object, rows: Any) -> dict[str, object]:
    """A value for each name that a sweep gives the values of, so that a function need not declare it."""
    if is_data_frame(rows):
        frame = rows.reset_index([name for name in rows.index.names if name is not None], allow_duplicates=True)
        names = itertools.takewhile(lambda name: name != "mass_kg", map(str, frame.columns))
        is_input = {name: name.isidentifier() and name.lower() not in REMARK_HEADINGS for name in names}
        vary = {name: column.dropna().tolist() for name, column in frame.items() if is_input.get(name)}
    first: dict[str, object] = {}
    for name, values in vary.items() if isinstance(vary, Mapping) else ():
        if isinstance(values, Mapping):
            values = values.get("choices", [values["min"]] if "min" in values else [])
        if isinstance(values, Collection) and not isinstance(values, str):
            first.update((name, value) for value in itertools.islice(values, 1))
    return first


def _as_cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return NumberCell(value) if isinstance(value, Real) else str(getattr(value, "name", value)).strip()


def _examples(study: Study) -> str:
    return ", ".join([*study.variables, "scale.load"][:12])


def _read_table(study: Study, sheet: Sheet, header_index: int, source: str) -> tuple[list[Factor], Experiment]:
    header, *body = sheet.rows[header_index:]
    with error_context(f"row {header.number}" if header.number else ""):
        columns = _columns(study, header.cells)
    body = [row for row in body if row.cells != header.cells and not _is_comment(row.cells, columns)]
    if body and (with_units := _with_unit_row(columns, body[0].cells)):
        columns = with_units
        body = body[1:]
    notes = hidden_rows_note(body)
    for column in columns:
        if column.position in sheet.hidden_columns:
            notes.append(f'the hidden column "{column.variable.name}" is read.')
    body = [row for row in body if not row.is_hidden]
    if len(body) > sheets.MAX_ROWS:
        raise _too_long()
    if not body:
        raise InputError("there are no rows under the headings.")
    numeric = [column.position for column in columns if is_number(column.variable)]
    decimal = decimal_sign(sheet, (_cell(row.cells, position) for row in body for position in numeric))
    rows = []
    for row in body:
        with error_context(f"row {row.number}"):
            _refuse_cells_without_heading(header.cells, row.cells)
            rows.append(tuple(_value(study, column, row.cells, decimal) for column in columns))
    factors = []
    for i, column in enumerate(columns):
        values = tuple(dict.fromkeys(row[i] for row in rows))
        factors.append(in_order(Choice(column.variable.name, column.variable.kind, values[0], values)))
    return factors, Experiment(len(rows), lambda: rows, tuple(f"{source}: {note}" for note in notes))


def _too_long() -> InputError:
    return InputError(f"the table is over the limit of {sheets.MAX_ROWS} rows. Split it.")


def _find_table(study: Study, path: Path) -> tuple[Sheet, int]:
    """The one sheet that holds designs, and the index of its row of headings."""
    try:
        readings_by_sheet = sheets_of(path)
    except InputError as error:
        if f"{sheets.MAX_ROWS} rows" not in str(error):
            raise
        raise _too_long() from None
    tables = [table for readings in readings_by_sheet if (table := _best_reading(study, readings))]
    if len(tables) > 1:
        (first, _), (second, _), *_ = tables
        raise InputError(f'the sheets "{first.title}" and "{second.title}" both hold designs. Keep one.')
    if not tables:
        raise InputError(f"no row of headings names a variable of {study.path.name}, such as: {_examples(study)}.")
    return tables[0]


def _best_reading(study: Study, readings: Iterable[Sheet]) -> tuple[Sheet, int] | None:
    """Of a file's readings with different delimiters, the one with the most known headings in a row, and that row."""
    best = None
    most_headings = 0
    for sheet in readings:
        for index, row in enumerate(sheet.rows[:MAX_TITLE_ROWS]):
            headings = sum(_read_heading(study, cell) is not None for cell in row.cells)
            if headings > most_headings:
                best = (sheet, index)
                most_headings = headings
    return best


def _columns(study: Study, headings: Sequence[str]) -> list[FactorColumn]:
    # A results.csv can be given back, whole or in part: its results begin at mass_kg.
    is_results = {"mass_kg", "feasible", "status"} <= set(headings) and "mass_kg" not in study.variables
    if is_results:
        headings = headings[: headings.index("mass_kg")]
    columns: dict[str, FactorColumn] = {}
    for position, text in enumerate(headings):
        heading = _read_heading(study, text)
        if heading is not None:
            variable, unit = heading
            if variable.name in columns:
                raise InputError(f'two columns give "{variable.name}". Keep one.')
            columns[variable.name] = FactorColumn(position, variable, unit)
        elif text and not text.startswith("#") and folded_heading(text).rstrip(".") not in REMARK_HEADINGS:
            if UNREADABLE in text:
                raise InputError(f'the heading "{text}" is in an unknown code page. Save the file as CSV UTF-8.')
            raise InputError(
                f'the heading "{text}" is no variable, with or without a unit. '
                f"{suggestion(text, [*study.variables, *OVERRIDES])} A column of remarks may start with #."
            )
    return list(columns.values())


def _read_heading(study: Study, text: str) -> tuple[Variable, str] | None:
    """The variable that a heading names, and the unit that it gives, if any."""
    if len(text) > 200:
        return None
    if variable := _variable_named(study, text):
        return variable, ""
    for name, unit in names_and_units(text):
        variable = _variable_named(study, name)
        if variable and is_number(variable) and is_unit(unit):
            return variable, unit
    return None


def _variable_named(study: Study, text: str) -> Variable | None:
    if text in study.variables:
        return study.variables[text]
    alike = [variable for name, variable in study.variables.items() if folded_heading(name) == folded_heading(text)]
    if len(alike) == 1:
        return alike[0]
    # A name of a load case or a member may end in anything, but a unit in brackets is not part of it.
    ends_in_a_unit = re.search(r"[(\[][^\d].*[)\]]$", text)
    return None if ends_in_a_unit else override_named(text)


def _cell(cells: Sequence[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def _is_comment(cells: Sequence[str], columns: Sequence[FactorColumn]) -> bool:
    """A spreadsheet's #REF! is no comment, and nor is a full row that starts with a name or a label such as #3."""
    if cells[0].startswith("```"):
        return True
    starts_with_text = columns[0].position > 0 or columns[0].variable.kind == "name"
    is_label = starts_with_text and all(_cell(cells, column.position) for column in columns)
    is_spreadsheet_error = re.fullmatch(r"#+|#[A-Z][A-Z/0]+[!?]?", cells[0])
    return cells[0].startswith("#") and not is_spreadsheet_error and not is_label


def _with_unit_row(columns: Sequence[FactorColumn], cells: Sequence[str]) -> list[FactorColumn] | None:
    """The columns with the units that this row gives, or None if it is no row of units."""
    units = [_cell(cells, column.position).strip("()[]-") for column in columns]
    if not any(units):
        return None
    with_units = []
    for column, unit in zip(columns, units, strict=True):
        if unit and not (is_number(column.variable) and is_unit(unit) and column.unit in ("", unit)):
            return None
        with_units.append(column._replace(unit=unit or column.unit))
    return with_units


def _refuse_cells_without_heading(headings: Sequence[str], cells: Sequence[str]) -> None:
    # The first column may be a data frame's index.
    for position, cell in enumerate(cells[1:], start=1):
        if cell and not _cell(headings, position):
            raise InputError(f'"{cell}" has no heading above it. Is a comma both the decimal sign and the separator?')


def _value(study: Study, column: FactorColumn, cells: Sequence[str], decimal: str | None) -> Value:
    name = column.variable.name
    text = _cell(cells, column.position)
    if isinstance(text, InvalidCell):
        raise InputError(f'the cell under "{name}" {text}.')
    if not text:
        raise InputError(f'the cell under "{name}" is empty. Give every design a value in every column.')
    if UNREADABLE in text:
        raise InputError(f'the cell under "{name}" is in an unknown code page. Save the file as CSV UTF-8.')
    if is_number(column.variable):
        text = _as_quantity(text, column, decimal)
    return study.values({name: text})[name]


def _as_quantity(text: str, column: FactorColumn, decimal: str | None) -> str:
    """A cell's number without its grouping of thousands, and with its column's unit if it has none of its own."""
    text = without_grouping(text, column.variable.name, decimal)
    return f"{text} {column.unit}" if column.unit and has_no_unit(text) else text
