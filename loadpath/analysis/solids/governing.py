"""The few poses and load cases that the solids are solved in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.deflection_checks import deflection_checks
from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.member_checks import member_checks
from loadpath.analysis.beams.member_forces import member_forces_of
from loadpath.analysis.solids.body_loads import BodyLoads
from loadpath.analysis.solids.result import CAPACITY_KINDS
from loadpath.core.check import Check, envelope
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.motion import Pose
from loadpath.design.parts import Body, Member, Part
from loadpath.design.records import PointLoad

KINDS = ("deflection", "stress", *CAPACITY_KINDS)
MAX_POSES = 4
MAX_CASES = 16
MAX_BODY_POSES = 8  # in all, where a few cases leave time for poses that load a body differently
REMOTE = 0.02  # a buckling check that is used less than this is left to the beams
NEAR_BUCKLING = 0.2  # one that is used more comes before any stress or deflection
STANDS_FOR = 0.95  # of a check's worst utilisation: a pose that gives this much needs no other


class Governing(NamedTuple):
    """Every one of the `cases` is solved in every one of the `poses`. Others load `other_bodies` differently."""

    poses: list[Pose]
    cases: list[str]
    other_bodies: list[Body]


def governing(evaluation: Evaluation) -> Governing:
    solved = {tuple(each.pose.items()) for each in evaluation.situations}
    checks = [check for check in evaluation.checks if check.kind in KINDS and tuple(check.pose.items()) in solved]
    checks = [check for check in checks if check.kind != "buckling" or check.utilisation > REMOTE]
    checks.sort(key=lambda check: (not _comes_first(check), -check.utilisation))
    cases = _cases(evaluation, checks)
    poses: list[Pose] = []
    reached: defaultdict[str, float] = defaultdict(float)
    for check in checks if len(solved) > 1 else ():
        if check.pose not in poses and reached[check.name] < STANDS_FOR * check.utilisation:
            poses.append(check.pose)
            if len(poses) == MAX_POSES:
                break
            for each in _checks_in(evaluation, check.pose, cases):
                reached[each.name] = max(reached[each.name], each.utilisation)
    bodies = BodyLoads(evaluation, cases)
    room = min(max(MAX_CASES // len(cases), MAX_POSES), MAX_BODY_POSES)
    while len(poses) < room and (novel := bodies.most_novel(poses)) is not None:
        poses.append(novel)
    # Poses that are to spare go to the checks that another pose only stands for.
    for pose in (*(check.pose for check in checks), evaluation.situations[0].pose)[: max(len(checks), 1)]:
        if pose not in poses and len(poses) < MAX_POSES:
            poses.append(pose)
    return Governing(poses, cases, bodies.left_out(poses))


def _comes_first(check: Check) -> bool:
    """No other pose says anything of these."""
    return check.kind == "frequency" or (check.kind == "buckling" and check.utilisation > NEAR_BUCKLING)


def _checks_in(evaluation: Evaluation, pose: Pose, cases: Sequence[str]) -> list[Check]:
    design = evaluation.design
    situations = [each for each in evaluation.situations if each.pose == pose and each.case in cases]
    samples = member_forces_of(evaluation.part_properties, situations)
    return envelope([*deflection_checks(design, situations), *member_checks(design, samples)])


def _cases(evaluation: Evaluation, checks: Sequence[Check]) -> list[str]:
    every = list(dict.fromkeys(each.case for each in evaluation.situations))
    if len(every) <= MAX_CASES:
        return every
    # A frequency belongs to the first case.
    wanted = [every[0], *(check.case for check in checks if check.kind != "stress")]
    wanted += [check.case for check in checks if check.kind == "stress"][: MAX_CASES // 2]
    wanted += [*_hardest_on_bodies(evaluation.design), *(check.case for check in checks)]
    chosen = [case for case in dict.fromkeys(wanted) if case in every][:MAX_CASES]
    return [case for case in every if case in chosen]


def _hardest_on_bodies(design: Design) -> Iterator[str]:
    """Beams give a body no stress to rank cases by. These put the most on one, along or about each of its axes."""
    loads: defaultdict[Part, defaultdict[str, Array]] = defaultdict(lambda: defaultdict(lambda: np.zeros(6)))
    held_at = {joint.point.part: joint.point.position for joint in design.joints}
    for load in design.loads:
        if isinstance(load, PointLoad) and not isinstance(load.at.part, Member):
            body = load.at.part
            moment = load.moment + np.cross(load.at.position - held_at.get(body, body.origin), load.force)
            loads[body][load.case] += np.concatenate([load.force @ body.axes, moment @ body.axes])
    combinations = design.combinations
    names = list(combinations)
    for by_case in loads.values():
        totals = np.abs(
            [
                sum((factor * by_case[case] for case, factor in factors.items()), np.zeros(6))
                for factors in combinations.values()
            ]
        )
        yield from (names[int(column.argmax())] for column in totals.T if column.any())
