"""The public way to a section's properties."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from loadpath.core.argument_types import checked_types
from loadpath.core.errors import InputError
from loadpath.design.sections.files import file_section
from loadpath.design.sections.properties import section_of
from loadpath.design.sections.result import SectionResult, surveyed
from loadpath.design.sections.slicing import SliceableSolid
from loadpath.design.shapes import as_shape
from loadpath.stock import Profile, profile

__all__ = ["SectionResult", "section"]


@checked_types
def section(
    source: str | Path | Profile | object,
    *,
    solid: int | None = None,
    outline: int | None = None,
    unit: str | None = None,
    scale: str | None = None,
    axis: str | Sequence[float] | None = None,
) -> SectionResult:
    """Properties of a stock name, a profile, a STEP, DXF or STL file, or a CadQuery solid sliced along its Z.

    For a file, `solid` and `outline` choose among several, from 1 for the largest, and `unit` is that of its numbers.
    `scale` is what it is drawn at, such as "2:1" for twice full size. `axis` is the way that a solid's length runs in
    the file: "x", "y", "z" or a direction.
    """
    if isinstance(source, os.PathLike) or (isinstance(source, str) and re.search(r"\.[A-Za-z]\w*$", source)):
        return file_section(Path(source), solid=solid, outline=outline, unit=unit, scale=scale, axis=axis)
    if any(option is not None for option in (solid, outline, unit, scale, axis)):
        raise InputError(
            'the options solid, outline, unit, scale and axis are for files. A name takes its own unit: "ROUND 1 in".'
        )
    if isinstance(source, str | Profile):
        stock = profile(source)
        return SectionResult(stock.name, section_of(stock.outline))
    return surveyed("solid", SliceableSolid(as_shape(source).solid()))
