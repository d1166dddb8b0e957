"""The bill of materials."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.errors import ExportError
from loadpath.core.shown_units import shown_unit
from loadpath.design.fastenings import Hardware, WeldRun
from loadpath.design.heat_zones import Fillet
from loadpath.design.plates import Plate
from loadpath.design.shapes import solid_measures
from loadpath.output.shop.bought import catalogue_names
from loadpath.output.shop.items import Item, weld_run_of
from loadpath.output.shop.joint_list import JOINTS
from loadpath.output.shop.plates import CutProfile
from loadpath.output.shop.raw_stock import machined_from
from loadpath.output.shop.spreadsheet import CsvCell, write_table
from loadpath.output.shop.step_reading import VOLUME_TOLERANCE
from loadpath.output.shop.tapping import as_turned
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
    "per_machine",
    "part_revision",
)
MAX_NAMED_JOINTS = 3


def write_bom(
    path: Path,
    items: Sequence[Item],
    plates: Mapping[Item, CutProfile],
    files: Mapping[Item, Mapping[str, str]],
    cad_kg: float,
    evaluation: Evaluation | None = None,
    revision: str = "",
) -> list[str]:
    """Write the bill of materials for the quantity that is built, and return warnings.

    `cad_kg` is the mass of the assembly as it was read back from its STEP file. The `evaluation` gives the quantity,
    the welds, and the hardware that is not drawn.
    """
    lines = []
    for _, alike in groupby(items, key=lambda item: item.number):
        same_number = list(alike)
        lines.append(_line_of(same_number, plates.get(same_number[0]), files.get(same_number[0], {})))
    machines = 1
    if evaluation is not None:
        machines = evaluation.design.quantity
        lines = _with_fastenings(lines, items, evaluation)

    mass = shown_unit("kg")
    heading = [title.format(length=length_unit(), mass=mass.name) for title in HEADING]
    rows = write_table(path, heading, [line.cells(machines, mass.size) for line in lines], revision)
    listed_kg = mass.size * math.fsum(float(row[f"{mass.name}_total"] or 0) for row in rows) / machines
    if abs(listed_kg - cad_kg) > VOLUME_TOLERANCE * cad_kg + 1e-6 * len(items):
        raise ExportError(f"{path.name} adds up to {listed_kg:.6g} kg, but the assembly weighs {cad_kg:.6g} kg.")
    nameless = ", ".join(f'"{line.name}"' for line in lines if line.supply == "buy" and not line.description)
    if not nameless:
        return []
    return [f"these bought parts have no designation to order them by: {nameless}. Give each one with specify()."]


@dataclass(frozen=True)
class _Line:
    """`count` and `kg` are for one machine. What is not drawn has no `number`, and adds no mass."""

    number: int | None
    name: str
    count: int
    supply: str
    material: str
    description: str
    used_as: str
    sizes: Sequence[float] = ()
    kg: float | None = None
    files: Mapping[str, str] = field(default_factory=dict)
    revision: str = ""

    def cells(self, machines: int, unit_kg: float) -> list[CsvCell]:
        masses: list[CsvCell] = ["", ""]
        if self.kg is not None:
            masses = [round(self.kg / self.count / unit_kg, 6), round(self.kg * machines / unit_kg, 6)]
        return [
            *(self.number or "", self.name, self.count * machines, self.supply, self.material, self.description),
            " x ".join(map(figure, self.sizes)),
            *masses,
            *(self.files.get(kind, "") for kind in FILES),
            *(self.used_as, self.count, self.revision),
        ]


def _line_of(items: Sequence[Item], plate: CutProfile | None, files: Mapping[str, str]) -> _Line:
    first = items[0]
    return _Line(
        number=first.number,
        name=first.name,
        count=sum(item.quantity for item in items),
        supply=first.supply,
        material=first.first.part.material.name,
        description=description(first, plate),
        used_as=", ".join(placed.part.name for item in items for placed in item.instances),
        sizes=_sizes(first, plate),
        kg=math.fsum(item.first.kg * item.quantity for item in items),
        files=files,
        revision=first.revision,
    )


def _with_fastenings(lines: Sequence[_Line], items: Sequence[Item], evaluation: Evaluation) -> list[_Line]:
    """The lines with one for each designation of hardware and each size of weld, whether or not it is drawn."""
    design = evaluation.design
    hardware: dict[str, list[tuple[Hardware, str]]] = defaultdict(list)
    welds: dict[tuple[str, float, str], list[tuple[WeldRun, str]]] = defaultdict(list)
    for fastening in evaluation.fastenings:
        for piece in fastening.details.hardware:
            hardware[piece.designation].append((piece, fastening.name))
        for run in fastening.details.welds:
            welds[run.form, round(run.size, 6), run.parts[0].material.name].append((run, fastening.name))

    by_number = {line.number: line for line in lines}
    drawn: dict[object, _Line] = {}
    for item in items:
        part = item.first.part
        if part in design.added_parts and item.number in by_number:
            bead = weld_run_of(design, part)
            key = (bead.form, round(bead.size, 6), part.material.name) if bead else "".join(item.specifications[:1])
            drawn[key] = by_number.pop(item.number)

    # A bead that the design draws itself is the same weld as its fastening's run, so the two share a line.
    fillets = {seam.bead: seam for seam in design.seams if isinstance(seam, Fillet)}
    for item in items:
        if (fillet := fillets.get(item.first.part)) and fillet.leg and item.number in by_number:
            key = ("fillet", round(fillet.leg, 6), fillet.parts[0].material.name)
            if key in welds and key not in drawn:
                drawn[key] = by_number.pop(item.number)

    listed = list(by_number.values())
    for designation, pieces in hardware.items():
        piece, _ = pieces[0]
        material = piece.material.name if piece.material else ""
        line = _Line(None, piece.name, len(pieces), "buy", material, designation, _joints(pieces))
        if solid := drawn.pop(designation, None):
            line = replace(line, number=solid.number, sizes=solid.sizes, kg=solid.kg, revision=solid.revision)
        listed.append(line)
    for (form, size, material), runs in welds.items():
        length = design.quantity * math.fsum(run.length for run, _ in runs)
        text = f"{form} weld, size {figure(size)}, {figure(length, 0)} long in all"
        line = _Line(None, "weld", len(runs), "weld", material, text, _joints(runs), kg=0.0)
        if solid := drawn.pop((form, size, material), None):
            line = replace(line, number=solid.number, kg=solid.kg)
        listed.append(line)
    return sorted(listed, key=lambda line: line.number or math.inf)


def _joints(uses: Sequence[tuple[object, str]]) -> str:
    """The joints that something is used in. joints.csv has them all."""
    names = list(dict.fromkeys(name for _, name in uses))
    more = f", and {len(names) - MAX_NAMED_JOINTS} more in {JOINTS}" if len(names) > MAX_NAMED_JOINTS else ""
    return "; ".join(names[:MAX_NAMED_JOINTS]) + more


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
        if item.is_from_plate:
            thickness, width = sorted((item.stock.width, item.stock.depth))
            return f"plate, {figure(thickness)} thick, {figure(length)} x {figure(width)}"
        return f"{order_name(item.stock.name)}, {figure(length)} long"
    if item.supply == "buy":
        return "" if item.specifications else catalogue_names(item.first.part)
    if plate is None:
        return machined_from(as_turned(item.shape))
    sold_as = trade_name(plate.thickness) if isinstance(item.first.part, Plate) else None
    stock = f"plate, {figure(plate.thickness)} thick" + (f" ({sold_as})" if sold_as else "")
    return f"{stock}, folded" if plate.bends else stock
