"""Each made part, with all that is known about making it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.vectors import Array
from loadpath.design.folds import FoldedBlank
from loadpath.design.parts import Part
from loadpath.output.shop.fits import Finishes, FitKind, finishes_of
from loadpath.output.shop.folded import flat_pattern
from loadpath.output.shop.items import Item
from loadpath.output.shop.options import ShopOptions
from loadpath.output.shop.plates import CutProfile, plate_of
from loadpath.output.shop.saw_cuts import SawnLength, sawn
from loadpath.output.shop.surfaces import Surfaces, surfaces_of
from loadpath.output.shop.wording import figure, length_unit


class MadePart(NamedTuple):
    """`cut` is set if it is sawn from stock. `files` are its paths in the package, by kind."""

    item: Item
    surfaces: Surfaces
    finishes: Finishes
    plate: CutProfile | None
    cut: SawnLength | None
    files: Mapping[str, str]
    unmodelled_threads: Sequence[tuple[str, Array]]  # each with its place in the shape's axes

    @property
    def tapped(self) -> list[tuple[complex, float]]:
        """The centre and the radius of each tapped hole, in its plate's outline."""
        threaded = {number for number, finish in self.finishes.items() if finish.kind == FitKind.THREAD}
        holes = [cylinder for cylinder in self.surfaces.cylinders if cylinder.faces[0].number in threaded]
        return [] if self.plate is None else [(self.plate.place(hole.centre), hole.radius) for hole in holes]


def made_parts_of(evaluation: Evaluation, items: Sequence[Item], options: ShopOptions) -> list[MadePart]:
    surfaces = {item: surfaces_of(item.shape.solid()) for item in items if item.supply != "weld"}
    finishes, unmodelled_threads = finishes_of(evaluation, surfaces)
    blanks: dict[Part, FoldedBlank] = {blank.plates[0]: blank for blank in evaluation.design.folded_blanks}
    made_parts = []
    for item in items:
        if item.supply != "make":
            continue
        plate = flat_pattern(blanks[item.first.part]) if item.first.part in blanks else plate_of(item)
        cut = sawn(evaluation.part_properties[item.first.part]) if item.stock else None
        files = {"step": f"parts/{item.stem}-{options.step_unit}.step", "drawing": f"drawings/{item.stem}.pdf"}
        if plate is not None:
            files["dxf"] = f"plates/{item.stem}-t{figure(plate.thickness)}-{length_unit()}.dxf"
        # Threads that its solid has no face for get a note on the drawing.
        threads = [
            (thread.name, np.linalg.solve(item.first.matrix, (*thread.at.position, 1.0))[:3])
            for thread in unmodelled_threads
            if thread.at.part is item.first.part
        ]
        made_parts.append(MadePart(item, surfaces[item], finishes[item], plate, cut, files, threads))
    return made_parts
