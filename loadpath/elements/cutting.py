"""A cut as loads between the tool and the work, and the heaviest cut that a machine holds within a tolerance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.checks.cutting import force_within
from loadpath.core.check import Check
from loadpath.core.errors import InputError
from loadpath.core.vectors import ORIGIN, Array, VectorLike, length, vector
from loadpath.design.design import Design, case_name
from loadpath.design.parts import Point
from loadpath.design.records import WEIGHT

__all__ = ["Cut", "add_cut", "heaviest_force", "limit_any_direction"]


@dataclass(frozen=True, eq=False)
class Cut:
    """`cases` have the cut with the machine's weight. `alone` is the case without it, if the cut has a tolerance."""

    design: Design
    tool: Point
    work: Point
    force: Array
    cases: tuple[str, ...]
    alone: str | None


def add_cut(
    design: Design,
    name: str,
    *,
    tool: Point,
    work: Point,
    force: VectorLike,
    moment: VectorLike = ORIGIN,
    reversible: bool = True,
    tolerance: float | None = None,
) -> Cut:
    """Put `force` (N) and `moment` (N mm) on the tool, and their opposites on the work.

    Strength is checked with the machine's weight, both ways if the cut is `reversible`. `tolerance` (mm) limits how far
    the cut alone moves the tool from the work: the sag under weight is already there when the tool is set.
    """
    name = case_name(name)
    push = vector(force, "a cut's force")
    twist = vector(moment, "a cut's moment")
    load = f"force of {name}"
    if not push.any():
        raise InputError(f'cut "{name}" has no force.')
    design.load(tool, force=push.tolist(), moment=twist.tolist(), case=load)
    design.load(work, force=(-push).tolist(), moment=(-twist).tolist(), case=load)
    senses = {name: 1.0, f"{name}, reversed": -1.0} if reversible else {name: 1.0}
    for case, sense in senses.items():
        design.combination(case, {load: sense})
    alone = None
    if tolerance is not None:
        alone = f"{name}, without weight"
        design.combination(alone, {load: 1.0, WEIGHT: 0.0})
        design.limit_deflection(tool, relative_to=work, mm=tolerance, name=f"tool to work, {name}", cases=alone)
    return Cut(design, tool, work, push, tuple(senses), alone)


def limit_any_direction(cuts: Sequence[Cut], *, tolerance: float, name: str = "tool to work, any direction") -> None:
    """Hold the tool within `tolerance` (mm) under the largest of the cuts' forces, in any direction that they span.

    A machine is seldom softest right along an axis. The cuts' forces must be square to each other.
    """
    _require_square(cuts)
    force = max(length(cut.force) for cut in cuts)
    part = cuts[0].tool.part.name
    formula = "F c <= limit, c the largest singular value of the compliance between tool and work, in mm/N"

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        # A search may leave out a direction; what is found without it can only be less.
        for pose in _by_pose(cuts, situations):
            nearest = max(pose, key=lambda each: length(each[1]))[0]
            inputs = {"F": force, "c": _softest(pose)}
            sides = (force * inputs["c"], tolerance)
            where = (nearest.case, nearest.pose)
            yield Check(f"deflection: {name}", "deflection", part, *sides, "mm", formula, *where, inputs)

    cuts[0].design.add_rule(rule)


def heaviest_force(cuts: Sequence[Cut], situations: Sequence[Situation], tolerance: float) -> float | None:
    """The greatest force (N) that keeps the tool within `tolerance` (mm) of the work in every pose.

    It may point in any direction that the cuts' forces span, and those must be square to each other. The answer is
    None if a situation is missing, as it is where the frame buckles.
    """
    _require_square(cuts)
    poses = _by_pose(cuts, situations)
    if sum(map(len, poses)) < len(cuts) * len(cuts[0].design.poses):
        return None
    return force_within(tolerance, 1.0, max(map(_softest, poses)))


def _require_square(cuts: Sequence[Cut]) -> None:
    if not cuts or any(cut.alone is None for cut in cuts):
        raise InputError("give one cut or more, each made with a tolerance.")
    directions = np.array([cut.force / length(cut.force) for cut in cuts])
    if not np.allclose(directions @ directions.T, np.eye(len(cuts)), atol=1e-9):
        raise InputError("the cuts' forces must be square to each other.")


def _by_pose(cuts: Sequence[Cut], situations: Sequence[Situation]) -> list[list[tuple[Situation, Array]]]:
    """For each pose, how far each cut alone moves the tool from the work, per newton."""
    poses: dict[tuple[float, ...], list[tuple[Situation, Array]]] = {}
    for cut in cuts:
        for situation in (each for each in situations if each.case == cut.alone):
            moved = (situation.displacement(cut.tool) - situation.displacement(cut.work))[:3]
            poses.setdefault(tuple(situation.pose.values()), []).append((situation, moved / length(cut.force)))
    return list(poses.values())


def _softest(pose: Sequence[tuple[Situation, Array]]) -> float:
    """The largest singular value is the movement per newton in the softest direction."""
    return float(np.linalg.norm([moved for _, moved in pose], ord=2))
