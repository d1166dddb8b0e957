"""A sweep's results as a table. The rows wait on disk, since the columns are known only when the last is in."""

from __future__ import annotations

import csv
import json
import math
import os
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, Literal, NamedTuple

from loadpath.analysis.beams.rules import BUCKLED
from loadpath.core.check import CheckId, CheckKind, Figure
from loadpath.study.running import CheckResult, Record
from loadpath.study.sweeps.factors import is_number, unit_of
from loadpath.study.sweeps.unchecked import OmissionTally
from loadpath.study.variables import Variable

ResultRow = Mapping[str, Any]  # one row, by column key and without its empty cells
Role = Literal["result", "input", "check", "demand", "capacity", "figure"]  # "check" is a check's utilisation

MAX_FIGURES = 200
BUCKLES = "buckles"  # a row's status
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


class SweepColumn(NamedTuple):
    """One column of results.csv. A check's three columns are keyed by its `identity`, and the others by name."""

    heading: str
    role: Role
    name: str
    unit: str = ""
    is_text: bool = False
    identity: CheckId | None = None

    @property
    def key(self) -> str:
        return key_of(self.role, self.identity or self.name)


def key_of(role: Role, name: str | CheckId) -> str:
    return str(name) if role == "result" else f"{role}/{name}"


class _CheckLabel(NamedTuple):
    name: str
    unit: str


class SweepTable:
    """Takes the rows one by one, and holds none of them in memory.

    A row whose status is "ok" has cells for every check that applies to its design. In any other row, a check
    without cells is unknown.

    Attributes:
        count: The rows so far, of which some are `feasible`, `failed` (without results) or `reused`.
        statuses: How many rows have each status.
        shared_warnings: Those that every row with results has.
        omissions: What the rows did not check.
        has_all_figures: False once the figures have too many names for a column each.
    """

    def __init__(self, inputs: Sequence[Variable], spool: IO[str]) -> None:
        self._inputs = inputs
        self._spool = spool
        self._checks: dict[CheckId, _CheckLabel] = {}
        self._identities_by_name: dict[str, CheckId] = {}
        self._figure_units: dict[str, str] = {}
        self._figure_counts: Counter[str] = Counter()
        self._has_cost = False
        self.count = 0
        self.feasible = 0
        self.failed = 0
        self.reused = 0
        self.statuses: Counter[str] = Counter()
        self.shared_warnings: tuple[str, ...] = ()
        self.omissions = OmissionTally()
        self.has_all_figures = True

    def add(self, design: Mapping[str, float | str], record: Record) -> None:
        self.count += 1
        self.reused += record.reused
        cells: dict[str, Any] = {"row": self.count}
        cells |= {key_of("input", name): value for name, value in design.items()}
        if record.status == "ok":
            cells |= self._result_cells(record)
        else:
            self.failed += 1
            cells |= {"status": record.status, "reason": " ".join(record.reason.split())}
        self.statuses[cells["status"]] += 1
        self._spool.write(json.dumps(cells) + "\n")

    def rows(self) -> Iterator[ResultRow]:
        self._spool.seek(0)
        return map(json.loads, self._spool)

    def columns(self) -> list[SweepColumn]:
        """In an order that does not depend on which row came first."""
        columns = [_result_column("row")]
        for variable in self._inputs:
            is_text = not is_number(variable)
            columns.append(SweepColumn(variable.name, "input", variable.name, unit_of(variable), is_text))
        columns.append(_result_column("mass_kg", unit="kg"))
        if self._has_cost:
            columns.append(_result_column("cost"))
        columns += [
            _result_column("feasible"),
            _result_column("status", is_text=True),
            _result_column("reason", is_text=True),
            _result_column("utilisation"),
            _result_column("governing", is_text=True),
            *self._figure_columns(),
            *self._check_columns(),
        ]
        if self.omissions.summary():
            columns.append(_result_column("not_checked", is_text=True))
        columns.append(_result_column("warnings", is_text=True))
        return _with_distinct_headings(columns)

    def write(self, path: Path) -> None:
        columns = self.columns()
        keys = [column.key for column in columns]
        # The byte order mark tells a spreadsheet that this is UTF-8.
        with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(as_text(column.heading) for column in columns)
            writer.writerows([_formatted(row.get(key, "")) for key in keys] for row in self.rows())
            file.flush()
            os.fsync(file.fileno())

    def _figure_columns(self) -> Iterator[SweepColumn]:
        for name, unit in sorted(self._figure_units.items()):
            if self.has_all_figures or self._figure_counts[name] == self.statuses["ok"]:
                yield SweepColumn(_with_unit(name, unit), "figure", name, unit)

    def _check_columns(self) -> Iterator[SweepColumn]:
        """Every utilisation, and then every demand and capacity."""
        checks = sorted((label, identity) for identity, label in self._checks.items())
        for (name, _), identity in checks:
            yield SweepColumn(name, "check", name, identity=identity)
        for (name, unit), identity in checks:
            yield SweepColumn(_with_unit(f"{name}: demand", unit), "demand", name, unit, identity=identity)
            yield SweepColumn(_with_unit(f"{name}: capacity", unit), "capacity", name, unit, identity=identity)

    def _result_cells(self, record: Record) -> dict[str, Any]:
        is_first = self.count - self.failed == 1
        self.shared_warnings = tuple(text for text in record.warnings if is_first or text in self.shared_warnings)
        self.feasible += bool(record.feasible)
        self._has_cost |= record.cost is not None
        self.omissions.add(self.count, record.not_checked)
        cells: dict[str, Any] = {
            "mass_kg": record.mass_kg,
            "cost": record.cost,
            "feasible": record.feasible,
            "status": "ok",
            "warnings": " | ".join(record.warnings),
            "not_checked": " | ".join(dict.fromkeys(omission.kind for omission in record.not_checked)) or None,
        }
        if _buckles(record):
            # The other checks saw only the load cases that the frame stood, and would look harmless.
            reason = "the frame buckles under its load, so nothing else can be checked."
            cells |= {"status": BUCKLES, "reason": reason, "governing": "buckling"}
            cells |= self._check_cells([check for check in record.checks if check.kind == CheckKind.BUCKLING])
        else:
            if record.checks:
                governing = max(record.checks, key=_urgency)
                cells |= {"utilisation": governing.utilisation, "governing": governing.name}
            cells |= self._check_cells(record.checks)
            cells |= self._figure_cells(record.figures, is_first)
        return {key: value for key, value in cells.items() if value is not None}

    def _check_cells(self, checks: Sequence[CheckResult]) -> dict[str, float]:
        cells = {}
        for check in checks:
            identity = self._column_identity(check)
            name = check.name
            if identity in self._checks and self._checks[identity].name != name:
                name = _name_for_all_rows(identity)
            self._checks[identity] = _CheckLabel(name, check.unit)
            identity_text = str(identity)
            cells[key_of("check", identity_text)] = check.utilisation
            cells[key_of("demand", identity_text)] = check.demand
            cells[key_of("capacity", identity_text)] = check.capacity
        return cells

    def _column_identity(self, check: CheckResult) -> CheckId:
        """A check that states no identity is known by its name, even if a rule gives it another kind in this row."""
        if check.identity != CheckId.from_name(check.name, check.kind):
            return check.identity
        return self._identities_by_name.setdefault(check.name, check.identity)

    def _figure_cells(self, figures: Sequence[Figure], is_first_row: bool) -> dict[str, float]:
        cells = {}
        by_name = {figure.name: figure for figure in figures}
        for name, figure in by_name.items():
            # A script may put a size into a figure's name, which would give every row columns of its own.
            if name in self._figure_units or len(self._figure_units) < MAX_FIGURES or is_first_row:
                self._figure_units[name] = figure.unit
                self._figure_counts[name] += 1
                cells[key_of("figure", name)] = figure.value
            else:
                self.has_all_figures = False
        return cells


def as_text(text: str) -> str:
    """The text with the apostrophe that keeps a spreadsheet from taking it for a formula."""
    text = text.replace("\0", " ")
    plain = unicodedata.normalize("NFKC", text)
    is_like_a_formula = plain.startswith(_FORMULA_STARTS) or plain.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if is_like_a_formula else text


def from_text(cell: str) -> str:
    return cell.removeprefix("'")


def heading_of(variable: Variable) -> str:
    """A factor's name with its unit, for the report."""
    return _with_unit(variable.name, unit_of(variable))


def _with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def _name_for_all_rows(check: CheckId) -> str:
    """For a check whose name differs from row to row, so that no one row's name would be true of its column."""
    title = check.kind.replace("_", " ")
    subject = ", ".join(text for text in (check.part, check.place) if text)
    return f"{title}: {subject}" if subject else title


def _result_column(name: str, unit: str = "", is_text: bool = False) -> SweepColumn:
    return SweepColumn(name, "result", name, unit, is_text)


def _urgency(check: CheckResult) -> float:
    """A count of sizes that is just met would be 1 in every row, and hide what the loads do."""
    is_met_count = check.kind == CheckKind.STOCK_SIZES and check.demand <= check.capacity
    return -math.inf if is_met_count else check.utilisation


def _buckles(record: Record) -> bool:
    """Whether the frame buckles under its loads. A buckling check's capacity is the factor on them at which it does."""
    is_past_buckling = any(check.kind == CheckKind.BUCKLING and check.capacity <= 1 for check in record.checks)
    return is_past_buckling or any(warning.startswith(BUCKLED) for warning in record.warnings)


def _formatted(cell: object) -> str:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return as_text(cell) if isinstance(cell, str) else f"{cell:.12g}"


def _with_distinct_headings(columns: Sequence[SweepColumn]) -> list[SweepColumn]:
    """A variable may be called "status". The results keep their headings, and the others get their role added."""
    taken = {column.heading for column in columns if column.role == "result"}
    renamed = []
    for column in columns:
        heading = column.heading
        while column.role != "result" and heading in taken:
            heading += f" ({column.role})"
        taken.add(heading)
        renamed.append(column._replace(heading=heading))
    return renamed
