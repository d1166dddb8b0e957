"""A short code for the design as it is built, which ties its drawings, solids, lists and report together."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.fastenings import Details
from loadpath.design.parts import Member
from loadpath.design.shapes import Shape, solid_measures
from loadpath.output.shop.bought import catalogue_names

# With no vowels it spells no word, and no spreadsheet reads an exponent in it. Nor are there 0, 1, I and O to confuse.
ALPHABET = "23456789BCDFGHJKLMNPQRSTVWXZ"
LENGTH = 6
GRID = 1e-3  # mm: a smaller change is no change


def revision_of(evaluation: Evaluation) -> str:
    """It covers all that a shop is told to make and buy. Loads and limits count only through the sizes they set."""
    facts = [*_part_facts(evaluation), *_note_facts(evaluation.design)]
    for fastening in evaluation.fastenings:
        facts += _fastening_facts(fastening.details)
    # The items are numbered in the order of the parts, so another order must not keep the code.
    facts.append([part.name for part in evaluation.part_properties])
    return code_of(facts)


def code_of(facts: Iterable[object]) -> str:
    text = "\n".join(sorted(map(ascii, facts)))
    number = int.from_bytes(hashlib.sha256(text.encode()).digest(), "big")
    return "".join(ALPHABET[number // len(ALPHABET) ** place % len(ALPHABET)] for place in range(LENGTH))


def _part_facts(evaluation: Evaluation) -> Iterator[object]:
    for part, properties in evaluation.part_properties.items():
        if part in evaluation.design.stand_ins:
            continue
        stock = part.profile.name if isinstance(part, Member) and part.profile else None
        solid = _solid_fact(properties.shape, part.origin, part.axes)
        yield part.name, part.material.name, part.bought, stock, catalogue_names(part) if part.bought else "", solid


def _note_facts(design: Design) -> Iterator[object]:
    for part, texts in design.specifications.items():
        yield from ((part.name, text) for text in texts)
    for thread in design.threads:
        yield thread.at.part.name, thread.name, on_grid(thread.at.position)
    for finish in design.finishes:
        place = on_grid([*finish.at.position, finish.diameter or 0.0, finish.ra or 0.0])
        yield finish.at.part.name, place, finish.process, finish.tolerance
    for pair, classes in design.fits.items():
        yield sorted(part.name for part in pair), classes


def _fastening_facts(details: Details) -> Iterator[object]:
    for hole in details.holes:
        sizes = [hole.diameter, hole.depth, hole.thread_depth, *(hole.counterbore or ())]
        yield hole.part.name, hole.thread, hole.fit, on_grid([*hole.position, *hole.direction, *sizes])
    for recess in details.recesses:
        yield recess.part.name, recess.note, _solid_fact(recess.shape, recess.origin, recess.axes)
    for piece in details.hardware:
        yield piece.carrier.name, piece.designation, on_grid(details.torque or 0.0)
    for run in details.welds:
        sizes = [run.size, run.length, *run.path.min(axis=0), *run.path.max(axis=0)]
        yield [part.name for part in run.parts], run.form, run.is_all_round, run.is_double, on_grid(sizes)
    yield from details.instructions


def _solid_fact(shape: Shape, origin: Array, axes: Array) -> object:
    """Its corners in the machine, and its volume for whatever bulges between them."""
    corners = sorted(on_grid(corner) for corner in origin + _corners(shape) @ axes.T)
    return corners, f"{solid_measures(shape).volume * (1 + 1e-7 * np.pi):.6g}"


@lru_cache(maxsize=256)
def _corners(shape: Shape) -> Array:
    return np.array([vertex.toTuple() for vertex in shape.solid().Vertices()]).reshape(-1, 3)


def on_grid(values: ArrayLike) -> list[int]:
    # The odd fraction keeps round sizes away from where the last bit of a float would decide.
    return np.floor(np.ravel(values) / GRID + 0.4137).astype(np.int64).tolist()
