"""Writing all that a shop works from: solids, cut paths, drawings and lists."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.unit_systems import UnitSystem
from loadpath.output.shop.bom import write_bom
from loadpath.output.shop.build_record import part_record
from loadpath.output.shop.cut_list import ordered_once, write_cut_list
from loadpath.output.shop.drawing.assembly import assembly_sheets
from loadpath.output.shop.drawing.lettering import can_draw
from loadpath.output.shop.drawing.part import part_sheets
from loadpath.output.shop.drawing.pdf import write_pdf
from loadpath.output.shop.drawing.weldment import weldment_sheets
from loadpath.output.shop.drawing_index import ASSEMBLY_DRAWING, DrawingIndex, drawing_index
from loadpath.output.shop.dxf import write_plate
from loadpath.output.shop.folded import folded_together
from loadpath.output.shop.glb import write_glb
from loadpath.output.shop.items import items_of
from loadpath.output.shop.joint_list import JOINTS, write_joint_list
from loadpath.output.shop.made_parts import made_parts_of
from loadpath.output.shop.options import BarSupplier, ShopOptions
from loadpath.output.shop.part_revisions import with_revisions
from loadpath.output.shop.solids import placed_solids
from loadpath.output.shop.step import Instance, write_assembly, write_part
from loadpath.output.shop.stock_orders import Purchasing
from loadpath.output.shop.verdict import FAILS, UNFINISHED, Verdict
from loadpath.output.shop.weldments import weldments_of


def write_documents(
    folder: Path, evaluation: Evaluation, verdict: Verdict, options: ShopOptions, supplier: BarSupplier | None = None
) -> tuple[list[dict[str, Any]], list[str], DrawingIndex]:
    """Write the shop's documents. Returns a record of each part, warnings, and the index of the drawings."""
    design = evaluation.design
    solids = folded_together(design, placed_solids(evaluation))
    purchasing = Purchasing(design.quantity, options, supplier, UnitSystem(design.units))
    orders = purchasing.orders(evaluation)
    items = items_of(design, solids, {member for order in orders if order.is_plate for member in order.pieces})
    items = with_revisions(evaluation, items)
    made_parts = ordered_once(made_parts_of(evaluation, items, options))
    plates = {made_part.item: made_part.plate for made_part in made_parts if made_part.plate}
    cuts = {made_part.item: made_part.cut for made_part in made_parts if made_part.cut}
    files = {made_part.item: made_part.files for made_part in made_parts}
    (folder / "drawings").mkdir(exist_ok=True)
    for names in files.values():
        for name in names.values():
            (folder / name).parent.mkdir(exist_ok=True)

    title_suffix = f" ({FAILS})" if verdict.failures else f" ({UNFINISHED})" if verdict.unfastened else ""
    instance_of = {placed.part: (item, placed) for item in items for placed in item.instances}
    instances = [Instance(*instance_of[placed.part], placed) for placed in solids]
    cad_kg = write_assembly(
        folder / "assembly.step",
        design.name,
        instances,
        list(design.axes.values()),
        options,
        title_suffix,
        verdict.revision,
    )
    write_glb(folder / "assembly.glb", solids)
    for made_part in made_parts:
        item = made_part.item
        names = made_part.files
        write_part(folder / names["step"], item, options, title_suffix, verdict.revision)
        if made_part.cut_path is not None and "dxf" in names:
            profile, volume, _ = made_part.cut_path
            write_plate(folder / names["dxf"], profile, volume, None if profile.bends else item.shape)
        sheets = part_sheets(made_part, design.name, verdict)
        write_pdf(folder / names["drawing"], f"{item.part_number} {item.name}{title_suffix}", sheets)
    write_pdf(
        folder / ASSEMBLY_DRAWING,
        design.name + title_suffix,
        assembly_sheets(evaluation, items, plates, verdict),
    )
    made = {made_part.item: made_part for made_part in made_parts}
    weldments = weldments_of(evaluation, items)
    for weldment in weldments:
        sheets = weldment_sheets(weldment, made, design.name, verdict)
        write_pdf(folder / weldment.drawing, weldment.name + title_suffix, sheets)
    warnings = write_bom(folder / "bom.csv", items, plates, files, cad_kg, evaluation, verdict.revision)
    warnings += write_cut_list(folder / "cut_list.csv", cuts, orders, purchasing, verdict.revision)
    write_joint_list(folder / JOINTS, evaluation, items, verdict.revision)
    undrawable = [name for name in (design.name, *design.parts) if not can_draw(name)]
    if undrawable:
        warnings.append(f'the drawings have no font for some letters, as in "{undrawable[0]}", and show them as boxes.')
    index = drawing_index(evaluation, items, weldments, files, verdict.revision)
    return [part_record(item, solid, files.get(item, {})) for item, _, solid in instances], warnings, index
