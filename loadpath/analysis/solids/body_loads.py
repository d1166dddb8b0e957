"""Which poses load a body in a way of their own. Beams give a body no stress to rank poses by."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.situations import Situation
from loadpath.core.vectors import Array
from loadpath.design.load_paths import loaded_bodies
from loadpath.design.motion import Pose
from loadpath.design.parts import Body, Member, part_of
from loadpath.design.records import PointLoad

ALIKE = 0.4  # of a body's greatest load: loads that differ by less stand for each other
SLIGHT = 0.6  # of the same: a smaller load is taken not to govern


class BodyLoads:
    """The forces on each made body, as one vector for each situation."""

    def __init__(self, evaluation: Evaluation, cases: Sequence[str]) -> None:
        self._situations = [each for each in evaluation.situations if each.case in cases]
        self._loads: dict[Body, Array] = {}
        for body in loaded_bodies(evaluation.design) if evaluation.design.axes else ():
            if not body.bought:
                loads = np.array([np.concatenate([[0.0], *_actions(body, each)]) for each in self._situations])
                self._loads[body] = loads / (np.linalg.norm(loads, axis=1).max() or 1.0)

    def most_novel(self, poses: Sequence[Pose]) -> Pose | None:
        """The pose that those given stand for least, if there is one that they do not stand for."""
        novelty = np.max([np.zeros(len(self._situations)), *self._novelty(poses).values()], axis=0)
        return self._situations[int(novelty.argmax())].pose if novelty.max() > ALIKE else None

    def left_out(self, poses: Sequence[Pose]) -> list[Body]:
        """The bodies that some other pose loads heavily, and differently."""
        return [body for body, novelty in self._novelty(poses).items() if novelty.max() > ALIKE]

    def _novelty(self, poses: Sequence[Pose]) -> dict[Body, Array]:
        is_solved = [each.pose in poses for each in self._situations]
        novelties = {}
        for body, loads in self._loads.items():
            gaps = np.linalg.norm(loads[:, None] - loads[is_solved], axis=2).min(axis=1, initial=2.0)
            novelties[body] = gaps * (np.linalg.norm(loads, axis=1) > SLIGHT)
        return novelties


def _actions(body: Body, situation: Situation) -> Iterator[Array]:
    """Each force and moment on it, in axes that turn with it. Moments count over half its size."""
    design = situation.design
    per_arm = np.repeat([1.0, 2 / np.ptp(body.shape.measures.bounds, axis=0).max()], 3)
    for joint in design.joints:
        parts = [joint.point.part, *([] if joint.other is None else [part_of(joint.other)])]
        if body in parts and not joint.is_tie:
            yield situation.joint_force(joint) * per_arm
        elif body in parts:
            for member in (part for part in parts if isinstance(part, Member)):
                yield situation.forces(member, [member.nearest_to(joint.point.position)])[0, :6] * per_arm
    factors = design.combinations[situation.case]
    axes = situation.turned(body, body.axes)
    for load in design.loads:
        if isinstance(load, PointLoad) and load.at.part is body:
            yield factors.get(load.case, 0.0) * np.concatenate([load.force @ axes, load.moment @ axes]) * per_arm
