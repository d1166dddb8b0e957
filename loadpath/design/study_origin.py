"""The study that a design came from, as far as a report needs it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class StudyOrigin:
    """`units` and `start` values are by parameter. A bare number or a name has the unit ""."""

    path: Path
    units: Mapping[str, str]
    start: Mapping[str, float | str]
