"""Checking that a STEP file holds what was analysed, by reading it back."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from loadpath.core.errors import ExportError
from loadpath.core.quiet import silenced
from loadpath.design.kernel import cadquery
from loadpath.design.shapes import measured, solid_measures
from loadpath.output.shop.options import ShopOptions
from loadpath.output.shop.solids import ColouredSolid
from loadpath.output.shop.step_document import SCHEMAS, settings

VOLUME_TOLERANCE = 1e-3
SIZE_TOLERANCE = 0.01  # mm


def verify(path: Path, expected: Sequence[ColouredSolid], options: ShopOptions) -> float:
    """Compare the file's schema and unit, and its solids' number, validity, mass, size and place. Returns their kg."""
    text = "".join(path.read_text(encoding="latin-1").split())
    in_inches = "CONVERSION_BASED_UNIT('INCH'" in text
    if in_inches != (options.step_unit == "in") or "SI_UNIT(.MILLI.,.METRE.)" not in text:
        raise ExportError(
            f"{path.name} does not state that it is in {'inches' if options.step_unit == 'in' else 'millimetres'}."
        )
    if f"FILE_SCHEMA(('{SCHEMAS[options.step_schema][1]}" not in text:
        raise ExportError(f"{path.name} does not state that it is {options.step_schema.upper()}.")
    try:
        with silenced(), settings({"xstep.cascade.unit": "MM"}):
            solids = cadquery().importers.importStep(str(path)).solids().vals()
    except ValueError:
        raise ExportError(f"{path.name} cannot be read back.") from None
    if len(solids) != len(expected):
        raise ExportError(f"{path.name} reads back as {len(solids)} solids, not {len(expected)}.")
    total_kg = 0.0
    valid: list[Any] = []  # instances share a solid, which is validated once
    for solid, placed in zip(solids, expected, strict=True):
        prefix = f'{path.name}: "{placed.part.name}" reads back'
        read = measured(solid)
        if not any(solid.wrapped.IsPartner(other) for other in valid):
            if not solid.isValid():
                raise ExportError(f"{prefix} as a solid that is not valid.")
            valid.append(solid.wrapped)
        kg = placed.part.material.kg(read.volume)
        if abs(kg / placed.kg - 1) > VOLUME_TOLERANCE:
            raise ExportError(f"{prefix} as {kg:.6g} kg, but {placed.kg:.6g} kg was analysed.")
        centre = placed.matrix[:3] @ (*solid_measures(placed.shape).centroid, 1.0)
        bounds_error = np.abs(read.bounds - placed.bounds).max()
        centroid_error = np.abs(read.centroid - centre).max()
        # A centroid shows a part that is reversed end for end. It is an integral, and no more exact than a volume.
        if bounds_error > SIZE_TOLERANCE or centroid_error > VOLUME_TOLERANCE * np.ptp(placed.bounds, axis=0).max():
            raise ExportError(f"{prefix} {max(bounds_error, centroid_error):.3g} mm off its size or its place.")
        total_kg += kg
    return total_kg
