"""A design as the shop builds it: its holes cut, and its hardware and its weld metal added as parts."""

from __future__ import annotations

import copy
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.core.errors import error_context
from loadpath.core.vectors import Array
from loadpath.design.fastenings import DrilledHole, Fastening, Recess
from loadpath.design.kernel import cadquery
from loadpath.design.parts import Body, Part
from loadpath.design.records import Thread
from loadpath.design.shapes import Shape, solid_measures
from loadpath.output.shop.stand_ins import without_stand_in_parts
from loadpath.output.shop.tapping import at_tap_drills
from loadpath.output.shop.weld_beads import with_beads

if TYPE_CHECKING:
    import cadquery as cq

HARDWARE_COLOUR = "#2f3337"
WELD_COLOUR = "#8a8f94"
BREAK_THROUGH = 0.01  # mm past a face, so that no skin is left

Triple = tuple[float, ...]
Drill = tuple[Triple, Triple, float, float]  # a start, a direction, a diameter and a length, in the part's own axes
Cutter = tuple[Shape, Triple, Triple, Triple]  # a shape, and its origin, its X and its Z, in the part's own axes


def as_built(evaluation: Evaluation, has_beads: bool = True) -> Evaluation:
    """The same checks, with a design and solids that have all that its fastenings cut and add."""
    evaluation = without_stand_in_parts(evaluation)
    if has_beads:
        evaluation = with_beads(evaluation)
    design = copy.copy(evaluation.design)
    design.parts = dict(design.parts)
    design.threads = list(design.threads)
    design.specifications = {part: list(texts) for part, texts in design.specifications.items()}
    design.added_parts = {}
    parts = dict(evaluation.part_properties)

    cuts: dict[Part, list[DrilledHole | Recess]] = defaultdict(list)
    for fastening in evaluation.fastenings:
        details = fastening.details
        for hole in details.holes:
            cuts[hole.part].append(hole)
            if hole.thread:
                design.threads.append(Thread(hole.part.point(hole.position), hole.thread, hole.diameter))
        for recess in details.recesses:
            cuts[recess.part].append(recess)
            design.specify(recess.part, recess.note)
            design.threads += filter(None, [recess.thread])
    for part, its_cuts in cuts.items():
        if part in design.stand_ins:
            continue
        with error_context(f'the holes in "{part.name}"'):
            parts[part] = _weighed(replace(parts[part], shape=_cut_shape(part, parts[part].shape, its_cuts)))

    riders: dict[Part, list[Part]] = defaultdict(list)
    for fastening in evaluation.fastenings:
        for body, carrier, designation in _bodies(fastening):
            while body.name in design.parts:
                body = replace(body, name=f"{body.name}'")
            design.parts[body.name] = body
            design.added_parts[body] = fastening
            if designation:
                design.specify(body, designation)
            with error_context(f'"{body.name}"'):
                parts[body] = _weighed(PartProperties(body, body.shape, 0.0, body.origin, ()))
            riders[carrier].append(body)
    design.axes = {
        name: replace(axis, parts=axis.parts.union(*(riders[part] for part in axis.parts)))
        for name, axis in design.axes.items()
    }
    design.drilled_holes = [hole for fastening in evaluation.fastenings for hole in fastening.details.holes]
    for part, shape in at_tap_drills(design, {part: made.shape for part, made in parts.items()}).items():
        with error_context(f'the threads of "{part.name}"'):
            parts[part] = _weighed(replace(parts[part], shape=shape))
    return replace(evaluation, design=design, part_properties=parts)


def _bodies(fastening: Fastening) -> Iterator[tuple[Body, Part, str]]:
    """Each piece that is drawn, with the part that it travels with, and its designation if it is bought."""
    counts: Counter[str] = Counter()

    def name(noun: str) -> str:
        counts[noun] += 1
        return f"{noun} {counts[noun]} of {fastening.name}"

    for piece in fastening.details.hardware:
        if piece.shape is not None:
            assert piece.material is not None and piece.origin is not None and piece.axes is not None
            body = Body(name(piece.name), piece.shape, piece.material, piece.origin, piece.axes, HARDWARE_COLOUR, True)
            yield body, piece.carrier, piece.designation
    for run in fastening.details.welds:
        for bead in run.beads:
            carrier = run.parts[0]
            yield (
                Body(name("weld"), bead, carrier.material, np.zeros(3), np.eye(3), WELD_COLOUR, False),
                carrier,
                "",
            )


def _weighed(properties: PartProperties) -> PartProperties:
    part = properties.part
    measures = solid_measures(properties.shape)
    return replace(properties, kg=part.material.kg(measures.volume), centre=part.origin + part.axes @ measures.centroid)


def _cut_shape(part: Part, shape: Shape, cuts: list[DrilledHole | Recess]) -> Shape:
    def turned(direction: Array) -> Triple:
        return tuple(((direction @ part.axes).round(9) + 0.0).tolist())

    def placed(position: Array) -> Triple:
        return tuple((((position - part.origin) @ part.axes).round(6) + 0.0).tolist())

    drills: list[Drill] = []
    cutters: list[Cutter] = []
    for cut in cuts:
        if isinstance(cut, Recess):
            cutters.append((cut.shape, placed(cut.origin), turned(cut.axes[:, 0]), turned(cut.axes[:, 2])))
            continue
        start = placed(cut.position - BREAK_THROUGH * cut.direction)
        steps = [(cut.diameter, cut.depth + cut.is_through * BREAK_THROUGH), *filter(None, [cut.counterbore])]
        drills += [(start, turned(cut.direction), size, round(depth + BREAK_THROUGH, 6)) for size, depth in steps]
    return Shape(machined, (shape, tuple(sorted(drills)), tuple(cutters)))


def machined(shape: Shape, drills: tuple[Drill, ...], cutters: tuple[Cutter, ...]) -> cq.Shape:
    kernel = cadquery()
    tools: list[cq.Shape] = [
        kernel.Solid.makeCylinder(diameter / 2, length, kernel.Vector(*start), kernel.Vector(*direction))
        for start, direction, diameter, length in drills
    ]
    tools += [cutter.solid().moved(kernel.Location(kernel.Plane(*placement))) for cutter, *placement in cutters]
    return shape.solid().cut(*tools).clean()
