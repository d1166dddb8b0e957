"""Where a machine's axes can go, and the poses that it is solved in."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Self

from loadpath.core.errors import BuildError, InputError
from loadpath.design.motion import Pose
from loadpath.design.structure import Structure


class TravelRange(Structure):
    """`added_poses` are those that a scan of the travel found to govern."""

    added_poses: tuple[Pose, ...] = ()
    floor: float | None = None
    restriction: Callable[[Pose], bool] | None = None

    def restrict_travel(self, can_reach: Callable[[Pose], bool]) -> None:
        """Say which combinations of the axes' readings an interlock allows. No other is checked.

        Example: `design.restrict_travel(lambda pose: pose["angle"] == 0 or pose["height"] >= 1200)`.
        """
        if not callable(can_reach):
            raise InputError("restrict_travel() takes a function of a pose, which says whether it can be reached.")
        self.restriction = can_reach

    def set_floor(self, z: float) -> None:
        """No part may travel below this height, in mm. By default the floor is what the machine stands on."""
        if isinstance(z, bool) or not isinstance(z, int | float) or math.isnan(z):
            raise InputError(f"the floor's height must be a number of mm, not {z!r}.")
        self.floor = float(z)

    def can_reach(self, pose: Pose) -> bool:
        return self.restriction is None or bool(self.restriction(pose))

    @property
    def lists_poses(self) -> bool:
        return bool(self._poses)

    @property
    def first_poses(self) -> list[Pose]:
        """Those that the script lists, or else every combination of the axes' stops that can be reached."""
        poses = super().poses
        if self._poses or self.restriction is None:
            return poses
        home = {name: axis.home for name, axis in self.axes.items()}
        reached = [pose for pose in (*poses, *[home] * (home not in poses)) if self.can_reach(pose)]
        if not reached:
            raise BuildError("restrict_travel() allows neither the home pose nor any of the axes' stops.")
        return reached

    @property
    def poses(self) -> list[Pose]:
        return [*self.first_poses, *self.added_poses]

    def shares_of(self, pose: Pose) -> dict[str, float]:
        """A pose as shares of each axis's travel, which mean the same in a design of other sizes."""
        travels = {name: axis.travel for name, axis in self.axes.items()}
        return {name: (pose[name] - low) / (high - low or 1.0) for name, (low, high) in travels.items()}

    def pose_at(self, shares: Mapping[str, float]) -> Pose:
        return {
            name: axis.travel[0] + shares[name] * (axis.travel[1] - axis.travel[0]) if name in shares else axis.home
            for name, axis in self.axes.items()
        }

    def with_poses(self, poses: Iterable[Pose]) -> Self:
        """A copy that is solved in these poses too."""
        design = copy.copy(self)
        design.added_poses = (*self.added_poses, *poses)
        return design
