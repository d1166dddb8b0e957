"""The deflected shapes and the modes that the 3D view offers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.held_frames import held_frames
from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.posed import PosedFrame
from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array, cross
from loadpath.design.motion import Pose
from loadpath.design.parts import Member, Part
from loadpath.design.records import WEIGHT
from loadpath.frame import Mode, Response, analyse
from loadpath.output.report.governing import governing_situations
from loadpath.output.report.numbers import number
from loadpath.output.report.plates import PlateGrid

STATIONS = 33  # along each member
MODES = 3
MAX_MODES = 12  # of vibration, where a check has used more than the lowest few
MAX_DEFLECTED = 24
BUCKLING_TITLE = "Buckling mode"
VIBRATION = "Vibration mode"


class Movement(NamedTuple):
    """`displacements` is (rows, 6), global.

    For each of `carriers` in turn, the rows are a member's stations, a plate's grid or a body's origin.
    """

    group: str
    title: str
    case: str
    pose: Pose
    displacements: Array
    is_mode: bool


class MovementSampler:
    """Solves a design again for its modes, and reads any of its shapes at the places that the view needs."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation = evaluation
        solved = evaluation.situations
        if solved:
            self.layout = solved[0].model.layout
        else:
            self.layout = FrameLayout(evaluation.design, evaluation.part_properties, condensed=evaluation.condensed)
        shells = self.layout.shells
        self.grids = {} if shells is None else {plate: PlateGrid(shells, plate) for plate in shells.plates}

    def row_count(self, part: Part) -> int:
        if part in self.grids:
            return len(self.grids[part].places)
        return STATIONS if isinstance(part, Member) else 1

    def sampled(self, model: PosedFrame, shape: Response | Mode) -> Array:
        """The rows of `Movement.displacements`."""
        rows = []
        for part in carriers(self.evaluation):
            placement = model.nodes.placed[part]
            if part in self.grids:
                at_nodes = shape.shell_displacements(model.nodes.plates[part].name)
                rows.append(np.array([place.movement(at_nodes, placement) for place in self.grids[part].places]))
            elif isinstance(part, Member):
                beams, fractions = model.locate(part, np.linspace(0, part.length, STATIONS))
                rows.append(shape.displacements_at(beams, fractions))
            else:
                node = model.nodes.name(part)
                displacement = shape.displacement(node)
                displacement[:3] += cross(displacement[3:], placement(part.origin) - model.nodes.positions[node])
                rows.append(displacement[None])
        return np.vstack(rows)


def carriers(evaluation: Evaluation) -> list[Part]:
    """The parts that move by themselves. One that is laid on a member bends with it."""
    return [part for part in evaluation.design.parts.values() if part not in evaluation.design.mounted_bodies]


def deflected_shapes(sampler: MovementSampler) -> Iterator[Movement]:
    """Where each deflection limit is at its worst, and each other load case in the pose that moves most."""
    evaluation = sampler.evaluation
    limits = [check for check in evaluation.checks if check.kind == CheckKind.DEFLECTION]
    chosen = [situation for situation, _ in governing_situations(evaluation, limits)][:MAX_DEFLECTED]
    # If there is not room for every case, those that govern a check come first.
    governing_cases = [check.case for check in evaluation.checks]
    for case in dict.fromkeys([*governing_cases, *evaluation.design.combinations]):
        if len(chosen) >= MAX_DEFLECTED or any(situation.case == case for situation in chosen):
            continue
        in_case = [situation for situation in evaluation.situations if situation.case == case]
        if in_case:
            chosen.append(max(in_case, key=lambda situation: situation.greatest_displacement))
    for situation in chosen:
        displacements = sampler.sampled(situation.model, situation.response)
        yield Movement("Deflected shape", situation.case, situation.case, situation.pose, displacements, is_mode=False)


def modes(sampler: MovementSampler) -> tuple[list[Movement], list[str]]:
    """The lowest few of each kind, and a line about any that could not be found."""
    shapes = []
    notes = []
    for kind, solve in (("buckling", _buckling_modes), ("vibration", _vibration_modes)):
        try:
            shapes += list(solve(sampler))
        except SolveError as error:
            notes.append(f"No {kind} modes are drawn: {error}")
    return shapes, notes


def _buckling_modes(sampler: MovementSampler) -> Iterator[Movement]:
    """In the situation of the frame's buckling check."""
    check = _frame_check(sampler.evaluation, CheckKind.BUCKLING)
    if check is None:
        return
    [model] = held_frames(PosedFrame(sampler.layout, check.pose, [check.case]))
    solution = analyse(model.frame, model.cases, buckling_modes=MODES)
    for rank, mode in enumerate(solution[check.case].buckling, start=1):
        title = f"{rank}, load factor {number(mode.value, 3)}"
        yield Movement(BUCKLING_TITLE, title, check.case, check.pose, sampler.sampled(model, mode), is_mode=True)


def _vibration_modes(sampler: MovementSampler) -> Iterator[Movement]:
    evaluation = sampler.evaluation
    pose = _vibration_pose(evaluation)
    preload = WEIGHT if WEIGHT in evaluation.design.combinations else None
    # With no weight, the modes are those of the first case's frame.
    first_case = next(iter(sampler.layout.combinations))
    [model] = held_frames(PosedFrame(sampler.layout, pose, [first_case]))
    used = [int(check.inputs.get("modes", 0)) for check in evaluation.checks]
    count = min(max(MODES, *used), MAX_MODES)
    solution = analyse(model.frame, model.cases, vibration_modes=count, preload=preload)
    for rank, mode in enumerate(solution.modes, start=1):
        title = f"{rank}, {number(mode.value, 3)} Hz"
        yield Movement(VIBRATION, title, preload or "", pose, sampler.sampled(model, mode), is_mode=True)


def _vibration_pose(evaluation: Evaluation) -> Pose:
    """That of a check of vibration or frequency, or else that of the worst check in a pose that was solved."""
    of_vibration = next((check for check in evaluation.checks if check.kind == CheckKind.VIBRATION), None)
    frequency_check = of_vibration or _frame_check(evaluation, CheckKind.FREQUENCY)
    if frequency_check is not None:
        return frequency_check.pose
    poses = evaluation.design.poses
    return next((check.pose for check in evaluation.checks if check.pose in poses), {})


def _frame_check(evaluation: Evaluation, kind: CheckKind) -> Check | None:
    """The check of that kind on the frame as a whole."""
    return next((check for check in evaluation.checks if check.identity == CheckId(kind)), None)
