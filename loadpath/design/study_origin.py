"""The study that a design came from, as far as a report needs it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from loadpath.core.unit_systems import UnitSystem

FUNCTION_MARK = "()"  # the study of a Python function has no file, and its path ends in that name and this


@dataclass(frozen=True)
class StudyOrigin:
    """A study's file, and the unit and start value of each of its parameters. A bare number or a name has no unit.

    `start` is as results write it. `values` are this design's, with numbers in their plain units. A number of unknown
    kind is in `bare_units`.
    """

    path: Path
    units: Mapping[str, str]
    start: Mapping[str, float | str]
    values: Mapping[str, float | str]
    bare_units: UnitSystem


def function_at(path: Path) -> str | None:
    """The name of the Python function that a study's path stands for, or None if it is a file's."""
    return path.name.removesuffix(FUNCTION_MARK) if path.name.endswith(FUNCTION_MARK) else None
