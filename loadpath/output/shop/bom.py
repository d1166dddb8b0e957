"""The bill of materials."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from loadpath.core.errors import ExportError
from loadpath.design.shapes import solid_measures
from loadpath.output.shop.items import Item
from loadpath.output.shop.plates import Plate
from loadpath.output.shop.spreadsheet import Cell, write_table
from loadpath.output.shop.step_reading import VOLUME_TOLERANCE
from loadpath.output.shop.wording import figure

FILES = ("step", "drawing", "dxf")
HEADING = (
    "item",
    "name",
    "quantity",
    "supply",
    "material",
    "description",
    "size_mm",
    "kg_each",
    "kg_total",
    *FILES,
    "used_as",
)


def write_bom(
    path: Path,
    items: Sequence[Item],
    plates: Mapping[Item, Plate],
    files: Mapping[Item, Mapping[str, str]],
    cad_kg: float,
) -> None:
    """`cad_kg` is the mass of the assembly as it was read back from its STEP file."""
    rows: list[list[Cell]] = []
    for item in items:
        size = " x ".join(map(figure, _sizes(item, plates.get(item))))
        what: list[Cell] = [item.supply, item.first.part.material.name, description(item, plates.get(item)), size]
        masses = [round(item.first.kg * count, 6) for count in (1, item.quantity)]
        paths = [files.get(item, {}).get(kind, "") for kind in FILES]
        names = ", ".join(placed.part.name for placed in item.instances)
        rows.append([item.number, item.name, item.quantity, *what, *masses, *paths, names])
    listed = math.fsum(float(row["kg_total"]) for row in write_table(path, HEADING, rows))
    if abs(listed - cad_kg) > VOLUME_TOLERANCE * cad_kg + 1e-6 * len(items):
        raise ExportError(f"{path.name} adds up to {listed:.6g} kg, but the assembly weighs {cad_kg:.6g} kg.")


def _sizes(item: Item, plate: Plate | None) -> list[float]:
    if plate is not None:
        return [*plate.outline.bounds[2:], plate.thickness]
    return sorted(np.ptp(solid_measures(item.shape).bounds, axis=0).tolist(), reverse=True)


def description(item: Item, plate: Plate | None) -> str:
    return "; ".join(filter(None, (blank(item, plate), *item.specifications)))


def blank(item: Item, plate: Plate | None) -> str:
    """What it is made from, or what to ask a supplier for."""
    if item.supply == "weld":
        return "fillet weld"
    if item.stock is not None:
        return f"{item.stock.name}, {figure(np.ptp(solid_measures(item.shape).bounds[:, 2]))} long"
    if item.supply == "buy":
        sizes = [size.name for size in item.shape.args if isinstance(getattr(size, "name", None), str)]  # type: ignore[attr-defined]
        return "" if item.specifications else ", ".join(sizes)
    return "" if plate is None else f"plate, {figure(plate.thickness)} thick"
