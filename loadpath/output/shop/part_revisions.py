"""A short code for each part as it is made or bought, wherever it lies and whatever else in the machine changes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.shapes import solid_measures
from loadpath.output.shop.bought import catalogue_names
from loadpath.output.shop.congruence import CUBE_ROTATIONS, face_signatures
from loadpath.output.shop.fits import Fits, fits_of
from loadpath.output.shop.items import Item
from loadpath.output.shop.requirements import FaceRequirements, PartRequirements
from loadpath.output.shop.revision import code_of, on_grid
from loadpath.output.shop.surfaces import faces_of
from loadpath.output.shop.tapping import as_turned

Mark = tuple[str, Array]  # something that a drawing asks for, and where, in the shape's own axes
TurnedPart = tuple[list[list[int]], list[tuple[str, list[int]]]]  # its faces and its marks, on the grid


def with_revisions(evaluation: Evaluation, items: Sequence[Item]) -> list[Item]:
    """The items, each with its `revision`. Weld metal has none."""
    design = evaluation.design
    requirements = FaceRequirements(design)
    fits = fits_of(evaluation, items, requirements)
    return [
        item if item.supply == "weld" else replace(item, revision=_revision(design, item, requirements, fits[item]))
        for item in items
    ]


def _revision(design: Design, item: Item, requirements: FaceRequirements, fits: Fits) -> str:
    part = item.first.part
    facts: list[object] = [item.supply, part.material.name, item.stock and item.stock.name, sorted(item.specifications)]
    if part in design.added_parts and item.specifications:
        return code_of(facts)  # hardware is ordered by its designation
    marks: list[Mark] = []
    if item.supply == "buy":
        facts += [catalogue_names(part), sorted({thread.name for thread in design.threads if thread.at.part is part})]
    else:
        marks += _marks(item, requirements.of(part, item.shape, item.first.matrix), fits)
    for blank in design.folded_blanks:
        if blank.plates[0] is part:
            left, bottom, right, top = blank.outline.bounds
            facts.append(("blank", on_grid([right - left, top - bottom, blank.outline.area**0.5])))
    return code_of([*facts, min(_as_turned_by(rotation, item, marks) for rotation in CUBE_ROTATIONS)])


def _as_turned_by(rotation: Array, item: Item, marks: Sequence[Mark]) -> TurnedPart:
    """The least of these is the same however the part lies in its own axes. That of a mirror image is another."""
    centroid = solid_measures(item.shape).centroid
    faces = np.reshape(on_grid(signatures := face_signatures(item.shape, rotation)), signatures.shape).tolist()
    return sorted(faces), sorted((text, on_grid(rotation @ (point - centroid))) for text, point in marks)


def _marks(item: Item, required: PartRequirements, fits: Fits) -> Iterator[Mark]:
    yield from required.loose_threads
    if not required.faces and not fits:
        return
    surfaces = faces_of(as_turned(item.shape))
    centres = {face.number: np.array(face.face.Center().toTuple()) for face in (*surfaces.flats, *surfaces.others)}
    radii = {}
    for cylinder in surfaces.cylinders:
        centres[cylinder.number] = cylinder.ends.mean(axis=0)
        radii[cylinder.number] = on_grid(cylinder.radius)
    for number, fit in fits.items():
        yield f"fit {fit.tolerance} {radii.get(number)}", centres[number]
    for number, face in required.faces.items():
        if face.tolerance or face.ra or face.process or face.is_rail_seat:
            yield f"{face.tolerance} {face.ra} {face.process} {face.is_rail_seat} {radii.get(number)}", centres[number]
        for thread in face.threads:
            yield thread.name, thread.start
            yield thread.name, thread.end
