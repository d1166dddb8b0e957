"""Finding the poses that load a body differently from the rest."""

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

SIMILAR_LOAD = 0.4  # of a body's greatest load: loads that differ by less represent each other
SMALL_LOAD = 0.6  # of the same: a smaller load is taken not to govern


class BodyLoads:
    """The forces on each made body, as one vector for each situation."""

    def __init__(self, evaluation: Evaluation, cases: Sequence[str]) -> None:
        self._situations = [situation for situation in evaluation.situations if situation.case in cases]
        self._loads: dict[Body, Array] = {}
        if not evaluation.design.pose_axes:
            return
        for body in loaded_bodies(evaluation.design):
            # One that the beams have a stress for has had its worst pose found with the rest.
            if not body.bought and body not in evaluation.condensed.parts:
                loads = np.array(
                    [np.concatenate([[0.0], *_actions(body, situation)]) for situation in self._situations]
                )
                self._loads[body] = loads / (np.linalg.norm(loads, axis=1).max() or 1.0)

    def least_represented(self, poses: Sequence[Pose]) -> Pose | None:
        """The pose whose loads differ most from those of `poses`, or None if all are similar."""
        difference = np.max([np.zeros(len(self._situations)), *self._differences(poses).values()], axis=0)
        return self._situations[int(difference.argmax())].pose if difference.max() > SIMILAR_LOAD else None

    def unrepresented(self, poses: Sequence[Pose]) -> list[Body]:
        """The bodies that some other pose loads heavily, and differently."""
        return [body for body, difference in self._differences(poses).items() if difference.max() > SIMILAR_LOAD]

    def _differences(self, poses: Sequence[Pose]) -> dict[Body, Array]:
        """For each body and situation, the distance of its load from the nearest in `poses`. Zero for a small load."""
        is_solved = [situation.pose in poses for situation in self._situations]
        differences = {}
        for body, loads in self._loads.items():
            to_nearest = np.linalg.norm(loads[:, None] - loads[is_solved], axis=2).min(axis=1, initial=2.0)
            differences[body] = to_nearest * (np.linalg.norm(loads, axis=1) > SMALL_LOAD)
        return differences


def _actions(body: Body, situation: Situation) -> Iterator[Array]:
    """Each force and moment on the body, in axes that turn with it. Moments are divided by half its size."""
    design = situation.design
    as_forces = np.repeat([1.0, 2 / np.ptp(body.shape.measures.bounds, axis=0).max()], 3)
    for joint in design.joints:
        parts = [joint.point.part] if joint.other is None else [joint.point.part, part_of(joint.other)]
        if body not in parts:
            continue
        if not joint.is_tie:
            yield situation.joint_force(joint) * as_forces
        else:
            # A rigid tie gives no force, so that of the member beside it stands in.
            for member in (part for part in parts if isinstance(part, Member)):
                yield situation.forces(member, [member.nearest_to(joint.point.position)])[0, :6] * as_forces
    factors = design.combinations[situation.case]
    axes = situation.turned(body, body.axes)
    for load in design.loads:
        if isinstance(load, PointLoad) and load.at.part is body:
            force = load.force_in(situation.pose)
            yield factors.get(load.case, 0.0) * np.concatenate([force @ axes, load.moment @ axes]) * as_forces
