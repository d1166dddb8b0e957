"""What a sweep gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from loadpath.core.objective_figure import ObjectiveFigure
from loadpath.core.omissions import Omission
from loadpath.output.report.numbers import number
from loadpath.study.sweeps.picking import read_frame
from loadpath.study.variables import Value

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Pick:
    """One of a sweep's best rows.

    Attributes:
        row: Its number in results.csv, counted from 1.
        values: The values of what was varied.
        mass_kg: The design's mass.
        feasible: Whether it meets every limit.
        utilisation: The highest of its checks.
        governing: The name of that check.
        cost: That of one machine, if the study's objective is cost. The rows are then ranked by it.
        objective: Its value in its metric unit, if the study's objective is neither mass nor cost.
    """

    row: int
    values: Mapping[str, Value]
    mass_kg: float
    feasible: bool
    utilisation: float
    governing: str
    cost: float | None = None
    objective: float | None = None


@dataclass(frozen=True)
class Chance:
    """The chance that one limit is exceeded, from the samples of a tolerance study.

    A limit includes its safety factor, so this is not the chance of breaking.

    Attributes:
        check: The check's name, or "any limit".
        exceeded: The rows that exceed it.
        unknown: The rows that cannot tell, because they could not be built or solved, or their frame buckled.
        rows: All the rows.
        chance: `exceeded` over `rows`, or None if any row is unknown.
        low: The lower end of the exact 95 % interval (Clopper and Pearson), if no unknown row exceeds the limit.
        high: Its upper end, if every unknown row does.
        worst: The highest utilisation in any row.
        not_applicable: The rows that were solved and have no such check. They count as not exceeding it.

    Example:
        >>> from loadpath.study.sweeps import Chance
        >>> chance = Chance("sag", exceeded=5, unknown=0, rows=100, chance=0.05, low=0.0164, high=0.113, worst=1.2)
        >>> chance.chance_text, chance.interval_text
        ('5 %', '1.64 % to 11.3 %')
    """

    check: str
    exceeded: int
    unknown: int
    rows: int
    chance: float | None
    low: float
    high: float
    worst: float | None
    not_applicable: int = 0

    @property
    def chance_text(self) -> str:
        """The chance as a percentage, "none seen" or "unknown"."""
        if self.chance is None:
            return "unknown"
        return _percent(self.chance) if self.chance else "none seen"

    @property
    def interval_text(self) -> str:
        """The 95 % interval, in percentages."""
        return f"{_percent(self.low)} to {_percent(self.high)}"


@dataclass(frozen=True)
class Sweep:
    """The result of `loadpath.sweep`, which has an example. Its designs are not checked with solid elements.

    Attributes:
        name: The study's name.
        method: The design of experiments, such as "factorial".
        seed: The seed of its random rows.
        varied: The unit of each factor, by its name.
        rows: How many designs there are.
        passing: How many of them meet every limit.
        failed: How many have no results, because they could not be built or solved.
        reused: How many were read from the journal of an earlier run.
        best: The best rows that pass, and then the nearest: five at most. A tolerance study has none.
        chances: For a tolerance study, the chance of exceeding any limit, and then that of each.
        statistics: For each response, its main effects, interactions, Sobol indices and response surface.
        reasons: How many rows have no results for each reason.
        warnings: What the user should know of the sweep, and the warnings that every row shares.
        folder: Where the files are.
        files: results.csv, sweep.json and sweep.html.
        not_checked: What the rows' checks leave out. Where only some rows do, its text says how many.
        not_applicable: For each check that only some designs have, how many solved rows it does not apply to.
        units: The study's units, "mm" or "in". The values of its factors are in those, as `varied` says.
        objective_figure: The study's objective, if that is neither mass nor cost, with the best row's value.
    """

    name: str
    method: str
    seed: int
    varied: Mapping[str, str]
    rows: int
    passing: int
    failed: int
    reused: int
    best: tuple[Pick, ...] = field(repr=False)
    chances: tuple[Chance, ...] = field(repr=False)
    statistics: Mapping[str, Mapping[str, Any]] = field(repr=False)
    reasons: Mapping[str, int] = field(repr=False)
    warnings: tuple[str, ...]
    folder: Path
    files: tuple[Path, ...] = field(default=(), repr=False)
    _checksum: str | None = field(default=None, repr=False)
    not_checked: tuple[Omission, ...] = field(default=(), repr=False)
    not_applicable: Mapping[str, int] = field(default_factory=dict, repr=False)
    units: str = field(default="mm", repr=False)
    objective_figure: ObjectiveFigure | None = field(default=None, repr=False)

    @property
    def superlative(self) -> str:
        """What the best rows are: "lightest", "cheapest", or "best" by an objective of the study's own."""
        if self.objective_figure is not None:
            return "best"
        return "cheapest" if any(pick.cost is not None for pick in self.best) else "lightest"

    @property
    def passes(self) -> bool:
        """Whether some design meets every limit; in a tolerance study, whether every sample does."""
        return self.passing == self.rows if self.chances else self.passing > 0

    def to_frame(self) -> pd.DataFrame:
        """Read results.csv as a pandas data frame.

        Returns:
            The table, indexed by row number. An empty cell is missing, never zero. If a check's cell is missing in a
            row whose status is "ok", the check does not apply to that design. In any other row it is unknown.

        Raises:
            InputError: If the file has been edited, or a later sweep has replaced it.
        """
        return read_frame(self.folder, self._checksum)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, as `loadpath sweep --json` prints it."""
        return {
            "name": self.name,
            "method": self.method,
            "seed": self.seed,
            "rows": self.rows,
            "passing": self.passing,
            "failed": self.failed,
            "reused": self.reused,
            "varied": dict(self.varied),
            "best": [vars(pick) for pick in self.best],
            "objective_figure": None if self.objective_figure is None else vars(self.objective_figure),
            "chances": [vars(chance) for chance in self.chances],
            "statistics": dict(self.statistics),
            "reasons": dict(self.reasons),
            "warnings": list(self.warnings),
            "not_checked": [omission.to_dict() for omission in self.not_checked],
            "not_applicable": dict(self.not_applicable),
            "folder": str(self.folder),
            "files": [str(file) for file in self.files],
        }


def _percent(share: float) -> str:
    return f"{number(100 * share, 3)} %"
