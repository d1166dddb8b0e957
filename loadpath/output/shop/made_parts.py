"""Each made part, with all that is known about making it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.vectors import Array
from loadpath.output.shop.fits import THREAD, Finishes, finishes_of
from loadpath.output.shop.items import Item
from loadpath.output.shop.options import ShopOptions
from loadpath.output.shop.plates import Plate, plate_of
from loadpath.output.shop.saw_cuts import Sawn, sawn
from loadpath.output.shop.surfaces import Surfaces, surfaces_of
from loadpath.output.shop.wording import figure


class MadePart(NamedTuple):
    """`cut` is set if it is sawn from stock. `files` are its own in the package, by kind."""

    item: Item
    surfaces: Surfaces
    finishes: Finishes
    plate: Plate | None
    cut: Sawn | None
    files: Mapping[str, str]
    undrawn: Sequence[tuple[str, Array]]  # threads that its solid has no face for, and where in its own axes

    @property
    def tapped(self) -> list[tuple[complex, float]]:
        """The centre and the radius of each tapped hole, in its plate's outline."""
        threaded = {number for number, finish in self.finishes.items() if finish.rank == THREAD}
        holes = [each for each in self.surfaces.rounds if each.faces[0].number in threaded]
        return [] if self.plate is None else [(self.plate.place(hole.centre), hole.radius) for hole in holes]


def subjects_of(evaluation: Evaluation, items: Sequence[Item], options: ShopOptions) -> list[MadePart]:
    surfaces = {item: surfaces_of(item.shape.solid()) for item in items if item.supply != "weld"}
    (finishes, undrawn) = finishes_of(evaluation, surfaces)
    subjects = []
    for item in (item for item in items if item.supply == "make"):
        plate = plate_of(item)
        cut = sawn(evaluation.part_properties[item.first.part]) if item.stock else None
        files = {"step": f"parts/{item.stem}-{options.step_unit}.step", "drawing": f"drawings/{item.stem}.pdf"}
        if plate is not None:
            files["dxf"] = f"plates/{item.stem}-t{figure(plate.thickness)}-mm.dxf"
        threads = [
            (thread.name, np.linalg.solve(item.first.matrix, (*thread.at.position, 1.0))[:3])
            for thread in undrawn
            if thread.at.part is item.first.part
        ]
        subjects.append(MadePart(item, surfaces[item], finishes[item], plate, cut, files, threads))
    return subjects
