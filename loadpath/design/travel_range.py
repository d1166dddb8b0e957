"""The part of a design that says where its axes can go, and which poses it is solved in."""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Self

from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.vectors import Array, VectorLike, direction
from loadpath.design.motion import Axis, Pose
from loadpath.design.part_list import PartList, Place, position_of
from loadpath.design.parts import LENGTH_TOLERANCE, Part


class TravelRange(PartList):
    """The base of `Design` that adds axes of travel. A pose gives the reading of each axis, by name.

    `added_poses` are those that a scan of the travel found to govern. `floor` and `restriction` are what `set_floor`
    and `restrict_travel` were given.
    """

    added_poses: tuple[Pose, ...] = ()
    floor: float | None = None
    restriction: Callable[[Pose], bool] | None = None

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.axes: dict[str, Axis] = {}
        self._listed_poses: list[Pose] = []

    def slide(
        self, name: str, moves: Iterable[Part | Axis], *, along: VectorLike, home: float, travel: Sequence[float]
    ) -> Axis:
        """Add an axis that moves parts in a straight line. Each check is then given at its worst place of the travel.

        Args:
            name: A name that no other axis has.
            moves: The parts that it moves, and the axes that it carries.
            along: The global direction, in the home pose, in which a rising reading moves them.
            home: Its reading in the pose that the parts are placed in, in mm.
            travel: Its lowest and its highest reading, in mm. Equal readings lock it.

        Returns:
            The axis, to list among the `moves` of one that carries it.

        Raises:
            InputError: If the name is taken, or it shares parts with another axis and neither carries the other.
            BuildError: If the travel is not two finite numbers, the lower first.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> feed = design.slide("feed", [beam], along=loadpath.X, home=0, travel=(0, 400))
            >>> design.poses
            [{'feed': 0.0}, {'feed': 200.0}, {'feed': 400.0}]
        """
        return self._add_axis(name, moves, direction(along, "along"), None, home, travel)

    def swivel(
        self,
        name: str,
        moves: Iterable[Part | Axis],
        *,
        about: VectorLike,
        through: Place,
        travel: Sequence[float],
        home: float = 0.0,
    ) -> Axis:
        """Add an axis that rotates parts. Each check is then given at its worst place of the travel.

        Args:
            name: A name that no other axis has.
            moves: The parts that it rotates, and the axes that it carries.
            about: The global direction of the axis in the home pose. A rising reading rotates right-handedly about it.
            through: A `Point` on the axis, or its global coordinates in mm.
            travel: Its lowest and its highest reading, in degrees.
            home: Its reading in the pose that the parts are placed in, in degrees.

        Returns:
            The axis, to list among the `moves` of one that carries it.

        Raises:
            InputError: If the name is taken, or it shares parts with another axis and neither carries the other.
            BuildError: If the travel is not two finite numbers, the lower first.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> slew = design.swivel("slew", [beam], about=loadpath.Z, through=beam.start, travel=(0, 180))
            >>> [pose["slew"] for pose in design.poses]
            [0.0, 45.0, 90.0, 135.0, 180.0]
        """
        return self._add_axis(name, moves, direction(about, "about"), position_of(through, "through"), home, travel)

    def pose(self, **readings: float) -> None:
        """List a pose for a search to start from, in place of every combination of the axes' ends and middles.

        The whole travel is still checked. Add all the axes first.

        Args:
            **readings: By the name of each axis, in mm or degrees. An axis that is left out is at home.

        Raises:
            InputError: If an axis is unknown.
            BuildError: If a reading is outside its axis's travel.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> feed = design.slide("feed", [beam], along=loadpath.X, home=0, travel=(0, 400))
            >>> design.pose(feed=400)
            >>> design.poses
            [{'feed': 400.0}]
        """
        for name, value in readings.items():
            if name not in self.axes:
                raise InputError(f'unknown axis "{name}". {suggestion(name, self.axes)}')
            low, high = self.axes[name].travel
            if not low - LENGTH_TOLERANCE <= value <= high + LENGTH_TOLERANCE:
                raise BuildError(f'a pose has "{name}" at {value:g}, outside its travel of {low:g} to {high:g}.')
        pose = {name: float(readings.get(name, axis.home)) for name, axis in self.axes.items()}
        if pose not in self._listed_poses:
            self._listed_poses.append(pose)

    def restrict_travel(self, can_reach: Callable[[Pose], bool]) -> None:
        """Say which combinations of the axes' readings an interlock allows. No other is checked.

        Args:
            can_reach: A function that takes a pose, and returns whether the machine can reach it.

        Raises:
            InputError: If `can_reach` is not a function.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> feed = design.slide("feed", [beam], along=loadpath.X, home=0, travel=(0, 400))
            >>> design.restrict_travel(lambda pose: pose["feed"] <= 300)
            >>> design.can_reach({"feed": 400})
            False
        """
        if not callable(can_reach):
            raise InputError("restrict_travel() takes a function of a pose, which says whether it can be reached.")
        self.restriction = can_reach

    def set_floor(self, z: float) -> None:
        """Give the height of the floor, which no part may travel below.

        By default the floor is where the feet of a tipping limit stand, or else the machine's lowest point if a
        support is there.

        Args:
            z: The global height in mm. `-math.inf` says that there is no floor.

        Raises:
            InputError: If `z` is not a number.

        Example:
            >>> import loadpath
            >>> loadpath.Design("wall crane").set_floor(-2500)
        """
        if isinstance(z, bool) or not isinstance(z, int | float) or math.isnan(z):
            raise InputError(f"the floor's height must be a number of mm, not {z!r}.")
        self.floor = float(z)

    def can_reach(self, pose: Pose) -> bool:
        """Whether `restrict_travel` allows a pose. The ends of the axes' travels are not tested."""
        return self.restriction is None or bool(self.restriction(pose))

    @property
    def lists_poses(self) -> bool:
        """Whether the script has listed poses with `pose`."""
        return bool(self._listed_poses)

    @property
    def first_poses(self) -> list[Pose]:
        """The poses that the script lists, or else every reachable combination of the axes' stops."""
        if self._listed_poses:
            return self._listed_poses
        stops = itertools.product(*(axis.stops() for axis in self.axes.values()))
        poses: list[Pose] = [dict(zip(self.axes, readings, strict=True)) for readings in stops]
        if self.restriction is None:
            return poses
        home = {name: axis.home for name, axis in self.axes.items()}
        if home not in poses:
            poses.append(home)
        reachable = [pose for pose in poses if self.can_reach(pose)]
        if not reachable:
            raise BuildError("restrict_travel() allows neither the home pose nor any of the axes' stops.")
        return reachable

    @property
    def poses(self) -> list[Pose]:
        """The poses that the design is solved in: `first_poses`, and then `added_poses`."""
        return [*self.first_poses, *self.added_poses]

    def shares_of(self, pose: Pose) -> dict[str, float]:
        """A pose as fractions of each axis's travel, which mean the same in a design of other sizes."""
        travels = {name: axis.travel for name, axis in self.axes.items()}
        return {name: (pose[name] - low) / (high - low or 1.0) for name, (low, high) in travels.items()}

    def pose_at(self, shares: Mapping[str, float]) -> Pose:
        """The pose at these fractions of each axis's travel. An axis that is left out is at home."""
        pose = {}
        for name, axis in self.axes.items():
            low, high = axis.travel
            pose[name] = low + shares[name] * (high - low) if name in shares else axis.home
        return pose

    def with_poses(self, poses: Iterable[Pose]) -> Self:
        """A shallow copy of the design that is solved in these poses too."""
        design = copy.copy(self)
        design.added_poses = (*self.added_poses, *poses)
        return design

    def _add_axis(
        self,
        name: str,
        moves: Iterable[Part | Axis],
        axis: Array,
        pivot: Array | None,
        home: float,
        travel: Sequence[float],
    ) -> Axis:
        moved: list[Part] = []
        for item in moves:
            moved += item.parts if isinstance(item, Axis) else [item]
        parts = frozenset(moved)
        with error_context(f'axis "{name}"'):
            self.require_parts(*parts)
            if name in self.axes:
                raise InputError("another axis has this name.")
            if len(travel) != 2 or not -math.inf < travel[0] <= travel[1] < math.inf:
                raise BuildError("its travel must be two numbers, the lower first.")
            for earlier in self.axes.values():
                if parts & earlier.parts and not (parts >= earlier.parts or parts <= earlier.parts):
                    raise InputError(f'it moves some parts of axis "{earlier.name}", but must move all or none.')
        self.axes[name] = Axis(name, parts, axis, pivot, float(home), (float(travel[0]), float(travel[1])))
        return self.axes[name]
