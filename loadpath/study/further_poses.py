"""The poses that a search learns to check, from the scans of the designs that it picks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from loadpath.analysis.beams import clearance
from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.joints import OffRailError
from loadpath.design.design import Design
from loadpath.design.motion import Pose

# "shares" of each axis's travel, and whether to look there for "collisions" too. It is plain data, for the workers.
FurtherPose = Mapping[str, Any]

NEAR_LIMIT = 0.9
SLIGHT_GAIN = 1.002
# a check that is far from its limit now may not be so in a lighter design
MATTERS = 0.2
LARGE_GAIN = 1.1


def poses_taught_by(evaluation: Evaluation) -> Iterator[FurtherPose]:
    """Where the scan found a check that matters to be worse than in the design's own poses."""
    design = evaluation.design
    for gain in evaluation.travel_scan.gains.values():
        is_near = gain.utilisation > NEAR_LIMIT and (gain.utilisation > min(SLIGHT_GAIN * gain.before, 1.0))
        if is_near or gain.utilisation > max(MATTERS, LARGE_GAIN * gain.before):
            yield {"shares": design.shares_of(gain.pose), "collisions": False}
    for check in evaluation.failures:
        if check.kind == clearance.KIND:
            yield {"shares": design.shares_of(check.pose), "collisions": True}


def poses_taught_by_error(error: BaseException | None) -> Iterator[FurtherPose]:
    while error is not None:
        if isinstance(error, OffRailError) and error.shares is not None:
            yield {"shares": error.shares, "collisions": False}
        error = error.__cause__


def with_further_poses(design: Design, poses: Sequence[FurtherPose]) -> tuple[Design, list[Pose]]:
    """The design with them among its poses, and those in which to look for collisions."""
    loaded = [design.pose_at(each["shares"]) for each in poses if not each["collisions"]]
    cleared = [design.pose_at(each["shares"]) for each in poses if each["collisions"]]
    return design.with_poses(loaded) if loaded else design, list(filter(design.can_reach, cleared))
