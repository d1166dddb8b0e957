"""A sweep's results as a table. The rows wait on disk, since the columns are known only when the last is in."""

from __future__ import annotations

import csv
import json
import os
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

from loadpath.study.running import Record
from loadpath.study.sweeps.factors import is_number, unit_of
from loadpath.study.sweeps.unchecked import OmissionTally
from loadpath.study.variables import Variable

MAX_FIGURES = 200
BUCKLES = "buckles"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
_RESULTS = ("mass_kg", "cost", "feasible", "status", "reason", "utilisation", "governing")
_TEXTS = ("status", "reason", "governing", "warnings")


class SweepColumn(NamedTuple):
    """`role` is result, input, check (its utilisation), demand, capacity or figure."""

    heading: str
    role: str
    name: str
    unit: str = ""
    is_text: bool = False

    @property
    def key(self) -> str:
        return key_of(self.role, self.name)


def key_of(role: str, name: str) -> str:
    return name if role == "result" else f"{role}/{name}"


class SweepTable:
    """Each row is a mapping from column keys to cells, without the empty ones."""

    def __init__(self, inputs: Sequence[Variable], spool: IO[str]) -> None:
        self._inputs = inputs
        self._spool = spool
        self._checks: dict[str, str] = {}
        self._figures: dict[str, str] = {}
        self._figure_counts: Counter[str] = Counter()
        self._has_cost = False
        self.has_all_figures = True
        self.statuses: Counter[str] = Counter()
        self.count = self.failed = self.reused = self.feasible = 0
        self.shared_warnings: tuple[str, ...] = ()
        self.omissions = OmissionTally()

    def add(self, design: Mapping[str, float | str], record: Record) -> None:
        self.count += 1
        self.reused += record.reused
        cells: dict[str, Any] = {"row": self.count, **{key_of("input", name): value for name, value in design.items()}}
        if record.status == "ok":
            cells |= self._results(record)
        else:
            self.failed += 1
            cells |= {"status": record.status, "reason": " ".join(record.reason.split())}
        self.statuses[cells["status"]] += 1
        self._spool.write(json.dumps(cells) + "\n")

    def rows(self) -> Iterator[dict[str, Any]]:
        self._spool.seek(0)
        return map(json.loads, self._spool)

    def columns(self) -> list[SweepColumn]:
        """In an order that does not depend on which row came first."""
        results = [name for name in _RESULTS if name != "cost" or self._has_cost]
        columns = [SweepColumn("row", "result", "row")]
        columns += [
            SweepColumn(each.name, "input", each.name, unit_of(each), not is_number(each)) for each in self._inputs
        ]
        columns += [SweepColumn(name, "result", name, "kg" * (name == "mass_kg"), name in _TEXTS) for name in results]
        columns += [
            SweepColumn(_with_unit(name, unit), "figure", name, unit)
            for name, unit in sorted(self._figures.items())
            if self.has_all_figures or self._figure_counts[name] == self.statuses["ok"]
        ]
        columns += [SweepColumn(name, "check", name) for name in sorted(self._checks)]
        columns += [
            SweepColumn(_with_unit(f"{name}: {side}", unit), side, name, unit)
            for name, unit in sorted(self._checks.items())
            for side in ("demand", "capacity")
        ]
        if self.omissions.summary():
            columns.append(SweepColumn("not_checked", "result", "not_checked", "", True))
        return _distinct([*columns, SweepColumn("warnings", "result", "warnings", "", True)])

    def write(self, path: Path) -> None:
        columns = self.columns()
        keys = [column.key for column in columns]
        # The mark at the start tells a spreadsheet that this is UTF-8.
        with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(as_text(column.heading) for column in columns)
            writer.writerows([_shown(row.get(key, "")) for key in keys] for row in self.rows())
            file.flush()
            os.fsync(file.fileno())

    def _results(self, record: Record) -> dict[str, Any]:
        is_first = self.count - self.failed == 1
        self.shared_warnings = tuple(each for each in record.warnings if is_first or each in self.shared_warnings)
        self.feasible += bool(record.feasible)
        self._has_cost |= record.cost is not None
        cells: dict[str, Any] = {"mass_kg": record.mass_kg, "cost": record.cost, "feasible": record.feasible}
        cells |= {"status": "ok", "warnings": " | ".join(record.warnings)}
        self.omissions.add(self.count, record.not_checked)
        cells["not_checked"] = " | ".join(dict.fromkeys(omission.kind for omission in record.not_checked)) or None
        checks = record.checks
        figures = record.figures
        if _buckles(record):
            # The other checks saw only the load cases that the frame stood, and would look harmless.
            checks = tuple(check for check in checks if check.kind == "buckling")
            figures = ()
            reason = "the frame buckles under its load, so nothing else can be checked."
            cells |= {"status": BUCKLES, "reason": reason, "governing": "buckling"}
        elif checks:
            worst = max(checks, key=lambda check: check.utilisation)
            cells |= {"utilisation": worst.utilisation, "governing": worst.name}
        for check in checks:
            self._checks[check.name] = check.unit
            sides = {"check": check.utilisation, "demand": check.demand, "capacity": check.capacity}
            cells |= {key_of(side, check.name): value for side, value in sides.items()}
        for figure in {figure.name: figure for figure in figures}.values():
            # A script may put a size into a figure's name, which would give every row columns of its own.
            if figure.name in self._figures or len(self._figures) < MAX_FIGURES or is_first:
                self._figures[figure.name] = figure.unit
                self._figure_counts[figure.name] += 1
                cells[key_of("figure", figure.name)] = figure.value
            else:
                self.has_all_figures = False
        return {key: value for key, value in cells.items() if value is not None}


def as_text(text: str) -> str:
    """With the apostrophe that keeps a spreadsheet from taking it for a formula."""
    text = text.replace("\0", " ")
    plain = unicodedata.normalize("NFKC", text)
    return f"'{text}" if plain.startswith(_FORMULA_STARTS) or plain.lstrip().startswith(_FORMULA_STARTS) else text


def from_text(cell: str) -> str:
    return cell.removeprefix("'")


def _buckles(record: Record) -> bool:
    is_past = any(check.kind == "buckling" and check.capacity <= 1 for check in record.checks)
    return is_past or any(warning.startswith("the frame buckles under") for warning in record.warnings)


def _shown(cell: object) -> str:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return as_text(cell) if isinstance(cell, str) else f"{cell:.12g}"


def _with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def _distinct(columns: Sequence[SweepColumn]) -> list[SweepColumn]:
    """A variable may be called "status". The results keep their headings, and the others give way."""
    taken = {column.heading for column in columns if column.role == "result"}
    renamed = []
    for column in columns:
        heading = column.heading
        while column.role != "result" and heading in taken:
            heading += f" ({column.role})"
        taken.add(heading)
        renamed.append(column._replace(heading=heading))
    return renamed
