"""What a sweep gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from loadpath.core.omissions import Omission
from loadpath.study.sweeps.picking import read_frame
from loadpath.study.variables import Value

if TYPE_CHECKING:
    import pandas as pd

    from loadpath.study.sweeps.chances import Chance


@dataclass(frozen=True)
class Pick:
    """One row: the values of what was varied, and its `governing` check."""

    row: int
    values: Mapping[str, Value]
    mass_kg: float
    feasible: bool
    utilisation: float
    governing: str


@dataclass(frozen=True)
class Sweep:
    """Of its `rows`, `passing` meet every limit, `failed` have no results, and `reused` are from an earlier run.

    `best` has the lightest rows that pass, and then the nearest. `chances` are those of a tolerance study.
    `varied` gives each factor's unit, and `statistics` the report's figures for each response.
    `not_checked` is what the rows' checks leave out; where only some rows do, its text says how many.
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

    @property
    def passes(self) -> bool:
        """Some design meets every limit; in a tolerance study, every sample does."""
        return self.passing == self.rows if self.chances else self.passing > 0

    def to_frame(self) -> pd.DataFrame:
        """results.csv, indexed by row number."""
        return read_frame(self.folder, self._checksum)

    def to_dict(self) -> dict[str, Any]:
        return {
            **{key: getattr(self, key) for key in ("name", "method", "seed", "rows", "passing", "failed", "reused")},
            "varied": dict(self.varied),
            "best": [vars(pick) for pick in self.best],
            "chances": [vars(chance) for chance in self.chances],
            "statistics": dict(self.statistics),
            "reasons": dict(self.reasons),
            "warnings": list(self.warnings),
            "not_checked": [omission.to_dict() for omission in self.not_checked],
            "folder": str(self.folder),
            "files": [str(file) for file in self.files],
        }
