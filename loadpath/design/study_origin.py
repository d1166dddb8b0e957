"""The study that a design came from, as far as a report needs it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class StudyOrigin:
    """A study's file, and the unit and start value of each of its parameters. A bare number or a name has no unit."""

    path: Path
    units: Mapping[str, str]
    start: Mapping[str, float | str]
