"""The deflected shapes and the modes that the 3D view offers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.posed import PosedFrame
from loadpath.analysis.beams.situations import Situation
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array, cross
from loadpath.design.motion import Pose
from loadpath.design.parts import Member, Part
from loadpath.design.records import WEIGHT
from loadpath.frame import Response, analyse
from loadpath.frame.results import Mode
from loadpath.output.report.governing import governing_situations
from loadpath.output.report.numbers import number

STATIONS = 33  # along each member
MODES = 3
MAX_DEFLECTED = 24
BUCKLING = "Buckling mode"
VIBRATION = "Vibration mode"


class Movement(NamedTuple):
    """`moved` is (rows, 6), global: for each of `carriers` in turn, a member's stations or a body's origin."""

    group: str
    title: str
    case: str
    pose: Pose
    moved: Array
    is_mode: bool


def carriers(evaluation: Evaluation) -> list[Part]:
    """The parts that move by themselves. One that is laid on a member bends with it."""
    return [part for part in evaluation.design.parts.values() if part not in evaluation.design.mounted_bodies]


def deflected_shapes(evaluation: Evaluation) -> Iterator[Movement]:
    """Where each deflection limit is at its worst, and each other load case in the pose that moves most."""
    limits = [check for check in evaluation.checks if check.kind == "deflection"]
    chosen = [situation for situation, _ in governing_situations(evaluation, limits)][:MAX_DEFLECTED]
    # If there is not room for every case, those that govern a check come first.
    for case in dict.fromkeys([*(check.case for check in evaluation.checks), *evaluation.design.combinations]):
        if len(chosen) < MAX_DEFLECTED and all(each.case != case for each in chosen):
            solved = [each for each in evaluation.situations if each.case == case]
            chosen += [max(solved, key=_largest_movement)] if solved else []
    for each in chosen:
        moved = _sampled(evaluation, each.model, each.response)
        yield Movement("Deflected shape", each.case, each.case, each.pose, moved, False)


def modes(evaluation: Evaluation) -> tuple[list[Movement], list[str]]:
    """The lowest few of each kind, and a line about any that could not be found."""
    found = []
    notes = []
    for kind, solve in (("buckling", _buckling), ("vibration", _vibration)):
        try:
            found += list(solve(evaluation))
        except SolveError as error:
            notes.append(f"No {kind} modes are drawn: {error}")
    return found, notes


def _largest_movement(situation: Situation) -> float:
    return situation.greatest_displacement


def _buckling(evaluation: Evaluation) -> Iterator[Movement]:
    for check in evaluation.checks:
        if check.name == check.kind == "buckling":
            posed = PosedFrame(FrameLayout(evaluation.design, evaluation.part_properties), check.pose, [check.case])
            shapes = analyse(posed.frame, posed.cases, buckling_modes=MODES)[check.case].buckling
            for rank, mode in enumerate(shapes, start=1):
                title = f"{rank}, load factor {number(mode.value, 3)}"
                yield Movement(BUCKLING, title, check.case, check.pose, _sampled(evaluation, posed, mode), True)


def _vibration(evaluation: Evaluation) -> Iterator[Movement]:
    design = evaluation.design
    limited = [check.pose for check in evaluation.checks if check.name == check.kind == "frequency"]
    pose = next(iter([*limited, *(check.pose for check in evaluation.checks if check.pose in design.poses)]), {})
    preload = WEIGHT if WEIGHT in design.combinations else None
    posed = PosedFrame(FrameLayout(design, evaluation.part_properties), pose, [WEIGHT])
    shapes = analyse(posed.frame, posed.cases, vibration_modes=MODES, preload=preload).modes
    for rank, mode in enumerate(shapes, start=1):
        title = f"{rank}, {number(mode.value, 3)} Hz"
        yield Movement(VIBRATION, title, preload or "", pose, _sampled(evaluation, posed, mode), True)


def _sampled(evaluation: Evaluation, posed: PosedFrame, shape: Response | Mode) -> Array:
    rows = []
    for part in carriers(evaluation):
        if isinstance(part, Member):
            beams, fractions = posed.locate(part, np.linspace(0, part.length, STATIONS))
            rows += [shape.displacements(posed.beams[beam].name, fractions[beams == beam]) for beam in np.unique(beams)]
        else:
            node = posed.nodes.name(part)
            moved = shape.displacement(node)
            moved[:3] += cross(moved[3:], posed.nodes.placed[part](part.origin) - posed.nodes.positions[node])
            rows.append(moved[None])
    return np.vstack(rows)
