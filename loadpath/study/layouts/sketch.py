"""A study as a sketch: one that is quick enough to try hundreds of layouts on, and only ranks them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import CheckKind
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.parts import Member
from loadpath.frame import Mode, analyse
from loadpath.study.data import StudyData
from loadpath.study.files.building import build_study
from loadpath.study.layouts.candidates import Movement
from loadpath.study.parameters import Parameters
from loadpath.study.study import Study

MAX_SITUATIONS = 3
VIBRATION_MODES = 2
RELEVANT = 0.5  # the share of the highest utilisation from which a check's deflected shape is looked at


def sketch_of(study: Study) -> Study:
    """With rigid joints, no copes and no solid elements."""

    def build(parameters: Parameters) -> Design:
        design: Design = study.build(parameters)
        design.is_sketch = True
        return design

    limits = {**study.limits, "rigid_joints": True}
    return replace(study, build=build, limits=limits, flexible_bodies=frozenset(), is_costed=study.objective == "cost")


def without_hinges(study: Study) -> Study:
    """A frame that is a mechanism until it is braced has no deflected shape. This one shows where it would sway."""
    document = study.data.as_document()
    for table in (document.get("defaults", {}), *document["members"]):
        table.pop("hinges", None)
        if table.get("theory") == "bar" and not table.get("tension_only"):
            del table["theory"]
    return replace(study, build=build_study(StudyData.read(document), study.path).build)


def governing_shapes(evaluation: Evaluation) -> Iterator[Movement]:
    """How the frame deflects, vibrates or buckles in the checks that are nearest to their limits."""
    if not evaluation.situations:
        return
    members = {member.name: member for member in evaluation.design.members}
    checks = [check for check in evaluation.checks if check.case or check.kind == CheckKind.FREQUENCY]
    governing = [check for check in checks if check.utilisation >= RELEVANT * checks[0].utilisation]
    situations: list[Situation] = []
    for check in governing:
        for situation in evaluation.situations:
            is_its = situation.case == check.case and situation.pose == check.pose
            if is_its and len(situations) < MAX_SITUATIONS and all(situation is not seen for seen in situations):
                situations.append(situation)
    situations = situations or [evaluation.situations[0]]
    for situation in situations:
        yield _movement(situation, members)
    kinds = {check.kind for check in governing}
    if kinds & {CheckKind.BUCKLING, CheckKind.COLUMN}:
        weakest = min(evaluation.situations, key=lambda situation: situation.buckling_factor)
        yield from (_movement(weakest, members, mode) for mode in weakest.response.buckling[:1])
    if kinds & {CheckKind.FREQUENCY, CheckKind.VIBRATION, CheckKind.CHATTER}:
        modes = analyse(situations[0].model.frame, vibration_modes=VIBRATION_MODES).modes
        yield from (_movement(situations[0], members, mode) for mode in modes)


def _movement(situation: Situation, members: dict[str, Member], mode: Mode | None = None) -> Movement:
    def movement(name: str, distances: Array) -> Array:
        if mode is None:
            return situation.displacements(members[name], distances)
        return mode.displacements_at(*situation.model.locate(members[name], distances))

    return movement
