"""The content of a result.json."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from loadpath.core.check import PASSES

RESULT_FORMAT = 1
SIZE_TOLERANCE = 1e-6  # relative: two masses or sizes that are closer than this are the same

Value = float | str  # of a parameter


class StoredCheck(NamedTuple):
    name: str
    kind: str
    part: str
    demand: float
    capacity: float
    unit: str
    utilisation: float

    @property
    def passed(self) -> bool:
        return self.utilisation <= PASSES


class StoredPart(NamedTuple):
    """As `origin.part_records` has it. Release 0.1.0 stored no `gyration`."""

    material: str
    measures: tuple[float, ...]
    gyration: tuple[float, ...]


@dataclass(frozen=True)
class StoredResult:
    """A result as it was written. `content` is the whole file, and the rest is what has been read out of it.

    `solid_checks` has the solids' utilisations, and is None if solids were not asked for.
    `study_values` are the study's own parameters and start values at the time. Release 0.1.0 stored none.
    """

    path: Path
    name: str
    version: str | None
    mass_kg: float
    cost: float | None
    feasible: bool
    verified: bool
    parameters: Mapping[str, Value]
    checks: tuple[StoredCheck, ...] = field(repr=False)
    solid_checks: Mapping[str, float] | None = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    options: Mapping[str, object] = field(repr=False)
    study_file: str | None = field(repr=False)
    bundled: bool = field(repr=False)
    sources: Mapping[str, str] = field(repr=False)
    parts: Mapping[str, StoredPart] = field(repr=False)
    content: Mapping[str, Any] = field(repr=False)
    study_values: Mapping[str, Value] | None = field(default=None, repr=False)
