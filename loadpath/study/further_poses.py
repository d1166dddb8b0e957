"""Poses to add to a search, because scanning the travel of one of its designs showed that they matter."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TypedDict

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.joints import OffRailError
from loadpath.core.check import CheckKind
from loadpath.design.design import Design
from loadpath.design.motion import Pose

# A check near its limit matters if the pose makes it even slightly worse.
MIN_ADDED_POSE_UTILISATION = 0.9
SLIGHT_RISE = 1.002
# One far from its limit may not be so in a lighter design, and matters if the pose makes it much worse.
MIN_UTILISATION = 0.2
LARGE_RISE = 1.1


class FurtherPose(TypedDict):
    """A pose that any design of a study can take. It is plain data, for the workers.

    Attributes:
        shares: The share of each axis's travel.
        collisions: Whether it is a pose in which to look for collisions, and not one in which to load the design.
    """

    shares: Mapping[str, float]
    collisions: bool


def poses_from_scan(evaluation: Evaluation) -> Iterator[FurtherPose]:
    """Where the scan found a collision, or found a check that matters to be worse than in the design's own poses."""
    design = evaluation.design
    for gain in evaluation.travel_scan.gains.values():
        is_near_limit = gain.utilisation > max(MIN_ADDED_POSE_UTILISATION, min(SLIGHT_RISE * gain.before, 1.0))
        is_much_worse = gain.utilisation > max(MIN_UTILISATION, LARGE_RISE * gain.before)
        if is_near_limit or is_much_worse:
            yield FurtherPose(shares=design.shares_of(gain.pose), collisions=False)
    for check in evaluation.failures:
        if check.kind == CheckKind.TRAVEL:
            yield FurtherPose(shares=design.shares_of(check.pose), collisions=True)


def poses_from_error(error: BaseException | None) -> Iterator[FurtherPose]:
    """Where a carriage ran off its rail, if that is what caused the error."""
    while error is not None:
        if isinstance(error, OffRailError) and error.shares is not None:
            yield FurtherPose(shares=error.shares, collisions=False)
        error = error.__cause__


def with_further_poses(design: Design, poses: Sequence[FurtherPose]) -> tuple[Design, list[Pose]]:
    """The design with the poses to load among its own, and the poses in which to look for collisions."""
    load_poses = [design.pose_at(pose["shares"]) for pose in poses if not pose["collisions"]]
    collision_poses = [design.pose_at(pose["shares"]) for pose in poses if pose["collisions"]]
    reachable = [pose for pose in collision_poses if design.can_reach(pose)]
    if load_poses:
        design = design.with_poses(load_poses)
    return design, reachable
