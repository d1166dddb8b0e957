"""A section's properties from a stock name, a CAD file or a solid."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from loadpath.core.argument_types import checked_types
from loadpath.core.errors import InputError
from loadpath.design.sections.properties import section_of
from loadpath.design.sections.result import SectionResult, sliced_result
from loadpath.design.sections.slicing import SliceableSolid
from loadpath.design.shapes import as_shape
from loadpath.stock import Profile, profile

__all__ = ["SectionResult", "section"]

_FILE_SUFFIX = re.compile(r"\.[A-Za-z]\w*$")  # not the decimals of a stock name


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
    """Find the properties of a cross-section.

    Area and centroid are exact. Torsion and shear are solved by finite elements, on a mesh that is refined until the
    upper and the lower bound on the torsion constant are within 0.2 %.

    Args:
        source: A stock name such as "RHS 80x40x3"; a `Profile`; the path of a STEP, DXF or STL file; or a `Shape` or
            CadQuery solid, which is sliced along its Z. The other arguments are for files alone.
        solid: Which solid of a STEP or STL file to take, from 1 for the largest.
        outline: Which outline of a DXF drawing to take, from 1 for the largest.
        unit: That of the file's numbers, whatever the file states: "mm", "cm", "m", "in" or "ft".
        scale: The scale that the file is drawn at, such as "2:1" for twice full size.
        axis: Which way a solid's length runs in the file: "x", "y", "z" or a direction.

    Returns:
        The properties in mm, with notes on whatever was assumed or passed over. For a solid they are those at
        mid-length, and its stations have the rest.

    Raises:
        InputError: If the name is unknown, an option does not apply, or the file is damaged, is no beam, or does not
            show plainly which section is meant.
        BuildError: If the section is too slender to mesh.

    Example:
        >>> import loadpath
        >>> bar = loadpath.section("ROUND 20").section
        >>> round(bar.area, 1), round(bar.i_major), round(bar.j, -2)
        (314.2, 7854, 15700.0)
    """
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _FILE_SUFFIX.search(source)):
        # The readers of CAD files are slow to import, and a worker that meets no file has no use for them.
        from loadpath.design.sections.files import file_section

        return file_section(Path(source), solid=solid, outline=outline, unit=unit, scale=scale, axis=axis)
    if any(option is not None for option in (solid, outline, unit, scale, axis)):
        raise InputError(
            'the options solid, outline, unit, scale and axis are for files. A name takes its own unit: "ROUND 1 in".'
        )
    if isinstance(source, str | Profile):
        stock = profile(source)
        return SectionResult(stock.name, section_of(stock.outline))
    return sliced_result("solid", SliceableSolid(as_shape(source).solid()))
