"""Reading a sweep's results.csv again: one row to export, the best as starts for a search, or all as a data frame."""

from __future__ import annotations

import csv
import math
import os
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from loadpath.core.errors import InputError
from loadpath.study.sweeps.folder import DESCRIPTION, RESULTS, checksum, read_description
from loadpath.study.sweeps.table import SweepColumn, from_text, key_of
from loadpath.study.variables import Value

if TYPE_CHECKING:
    import pandas as pd

ResultsPath = str | os.PathLike[str]  # a results.csv, or its folder


def row_parameters(results: ResultsPath, number: int) -> dict[str, Value]:
    """Every input of the row of that number, counted from 1, as `--set` takes them."""
    path, description, columns = _open_sweep(results)
    if isinstance(number, bool) or not isinstance(number, int) or not 1 <= number <= description["rows"]:
        raise InputError(f"{path} has rows 1 to {description['rows']}, and no row {number}.")
    row = next(row for row in _rows(path, columns) if row["row"] == str(number))
    return _inputs(row, [column for column in columns if column.role == "input"])


def best_rows(results: ResultsPath, names: Collection[str], count: int = 4) -> list[dict[str, Value]]:
    """The values of `names` in the best rows that pass, and after those in the rows that come nearest."""
    path, description, columns = _open_sweep(results)
    if not set(names) & set(description["varied"]):
        raise InputError(
            f"{path} varies only {', '.join(description['varied'])}, and the search changes none of those. "
            "Sweep its variables, as with --vary all."
        )
    wanted = [column for column in columns if column.role == "input" and column.name in names]
    ranks: dict[tuple[Value, ...], tuple[int, float, float]] = {}
    for row in _rows(path, columns):
        if row["status"] != "ok":
            continue
        values = tuple(_inputs(row, wanted).values())
        rank = _rank_of(row, description["objective"], description.get("maximize", False))
        ranks[values] = min(ranks.get(values, rank), rank)
        if len(ranks) > count:
            worst = max(reversed(ranks), key=ranks.__getitem__)
            del ranks[worst]
    if not ranks:
        raise InputError(f"no design in {path} could be solved, so there is none to start from.")
    wanted_names = [column.name for column in wanted]
    return [dict(zip(wanted_names, values, strict=True)) for values in sorted(ranks, key=ranks.__getitem__)]


def _rank_of(row: dict[str, str], objective: str, maximize: bool) -> tuple[int, float, float]:
    """Rows that pass come first, by their objective and then by mass. The others follow by utilisation."""
    if row["feasible"] == "true":
        score = (-1 if maximize else 1) * float(row[objective]) if row.get(objective) else math.inf
        return 0, score, float(row["mass_kg"])
    return 1, float(row["utilisation"]), 0.0


def read_frame(results: ResultsPath, expected: str | None = None) -> pd.DataFrame:
    """Indexed by row number. An empty cell is missing, never zero. `expected` is the checksum that it must have."""
    import pandas as pd

    path, description, columns = _open_sweep(results)
    if expected not in (None, description["checksum"]):
        raise InputError(f"{path} now holds a later sweep. This one's table is in earlier-sweeps/{expected[:12]}.")
    types: dict[Any, Any] = {column.heading: "string" if column.is_text else "float64" for column in columns}
    frame = pd.read_csv(
        path,
        header=0,
        names=list(types),
        dtype=types | {"row": "int64", "feasible": "boolean"},
        keep_default_na=False,
        na_values=[""],
        encoding="utf-8-sig",
    )
    for column in columns:
        if column.is_text:
            frame[column.heading] = frame[column.heading].str.removeprefix("'")
    return frame.set_index("row")


def _open_sweep(results: ResultsPath) -> tuple[Path, dict[str, Any], list[SweepColumn]]:
    """The table's path, its description and its columns, once it is known to be as the sweep wrote it."""
    path = Path(results) / RESULTS if os.path.isdir(results) else Path(results)
    if not os.path.isfile(path):
        raise InputError(f"there is no sweep at {results}. Run `loadpath sweep` first, or name its folder.")
    description = read_description(path.parent)
    if description is None:
        raise InputError(f"{path} has no {DESCRIPTION} beside it, which says what its columns are.")
    try:
        # A spreadsheet that saves the table rounds its numbers, and they would then give another design.
        if checksum(path) != description["checksum"]:
            raise InputError(f"{path} has changed since the sweep wrote it. Run the sweep again: its work is reused.")
        missing = {"rows", "varied", "objective"} - description.keys()
        if missing:
            raise KeyError(missing)
        return path, description, [SweepColumn(**column) for column in description["columns"]]
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (KeyError, TypeError):
        raise InputError(f"{path.with_name(DESCRIPTION)} is damaged. Run the sweep again.") from None


def _rows(path: Path, columns: list[SweepColumn]) -> Iterator[dict[str, str]]:
    csv.field_size_limit(max(csv.field_size_limit(), 2**27))  # a large frame's warnings are long
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file, [column.key for column in columns])
        next(rows)
        yield from rows


def _inputs(row: dict[str, str], columns: list[SweepColumn]) -> dict[str, Value]:
    cells = {column: row[key_of("input", column.name)] for column in columns}
    return {column.name: from_text(cell) if column.is_text else float(cell) for column, cell in cells.items()}
