"""The bill of materials."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from loadpath.core.errors import ExportError
from loadpath.core.shown_units import shown_unit
from loadpath.design.design import Design
from loadpath.design.plates import Plate
from loadpath.design.shapes import solid_measures
from loadpath.output.shop.items import Item
from loadpath.output.shop.plates import CutProfile
from loadpath.output.shop.spreadsheet import CsvCell, write_table
from loadpath.output.shop.step_reading import VOLUME_TOLERANCE
from loadpath.output.shop.wording import figure, length_unit
from loadpath.stock.names import order_name
from loadpath.stock.thicknesses import trade_name

FILES = ("step", "drawing", "dxf")
HEADING = (
    "item",
    "name",
    "quantity",
    "supply",
    "material",
    "description",
    "size_{length}",
    "{mass}_each",
    "{mass}_total",
    *FILES,
    "used_as",
)


class PlateAnchors(NamedTuple):
    """Bolts to the ground. They have no solids, since the floor decides their kind and their length."""

    plate: Plate
    quantity: int
    description: str


def anchors_of(design: Design) -> list[PlateAnchors]:
    anchors = []
    for joint in design.joints:
        plate = joint.point.part
        if joint.other is None and joint.anchors and joint.anchors.bolt and isinstance(plate, Plate):
            text = (
                f"{joint.anchors.bolt}, through {figure(plate.thickness)} of plate; kind and length to suit the floor"
            )
            anchors.append(PlateAnchors(plate, len(joint.anchors.positions), text))
    return anchors


def write_bom(
    path: Path,
    items: Sequence[Item],
    plates: Mapping[Item, CutProfile],
    files: Mapping[Item, Mapping[str, str]],
    cad_kg: float,
    anchors: Sequence[PlateAnchors] = (),
) -> None:
    """Write the bill of materials. `cad_kg` is the mass of the assembly as it was read back from its STEP file."""
    mass = shown_unit("kg")
    heading = [title.format(length=length_unit(), mass=mass.name) for title in HEADING]
    rows: list[list[CsvCell]] = []
    for item in items:
        plate = plates.get(item)
        paths = files.get(item, {})
        rows.append(
            [
                item.number,
                item.name,
                item.quantity,
                item.supply,
                item.first.part.material.name,
                description(item, plate),
                " x ".join(map(figure, _sizes(item, plate))),
                round(item.first.kg / mass.size, 6),
                round(item.first.kg * item.quantity / mass.size, 6),
                *(paths.get(kind, "") for kind in FILES),
                ", ".join(placed.part.name for placed in item.instances),
            ]
        )
    for plate_part, count, text in anchors:
        rows.append(["", "anchor", count, "buy", "", text, *[""] * (3 + len(FILES)), plate_part.name])
    listed_kg = mass.size * math.fsum(float(row[f"{mass.name}_total"] or 0) for row in write_table(path, heading, rows))
    if abs(listed_kg - cad_kg) > VOLUME_TOLERANCE * cad_kg + 1e-6 * len(items):
        raise ExportError(f"{path.name} adds up to {listed_kg:.6g} kg, but the assembly weighs {cad_kg:.6g} kg.")


def _sizes(item: Item, plate: CutProfile | None) -> list[float]:
    if plate is not None:
        _, _, length, width = plate.outline.bounds  # its lower left corner is at (0, 0)
        return [length, width, plate.thickness]
    return sorted(np.ptp(solid_measures(item.shape).bounds, axis=0).tolist(), reverse=True)


def description(item: Item, plate: CutProfile | None) -> str:
    return "; ".join(filter(None, (blank(item, plate), *item.specifications)))


def blank(item: Item, plate: CutProfile | None) -> str:
    """What it is made from, or what to ask a supplier for."""
    if item.supply == "weld":
        return "fillet weld"
    if item.stock is not None:
        length = np.ptp(solid_measures(item.shape).bounds[:, 2])
        return f"{order_name(item.stock.name)}, {figure(length)} long"
    if item.supply == "buy":
        # The catalogue entries that its generator was called with, such as a bearing's.
        sizes = [size.name for size in item.shape.args if isinstance(getattr(size, "name", None), str)]  # type: ignore[attr-defined]
        return "" if item.specifications else ", ".join(sizes)
    if plate is None:
        return ""
    sold_as = trade_name(plate.thickness) if isinstance(item.first.part, Plate) else None
    stock = f"plate, {figure(plate.thickness)} thick" + (f" ({sold_as})" if sold_as else "")
    return f"{stock}, folded" if plate.bends else stock
