"""The part of a design that says where its axes can go, and which poses it is solved in."""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Self

import numpy as np

from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.vectors import ORIGIN, Array, VectorLike, Y, Z, direction, length, vector
from loadpath.design.load_axes import Aim, MovingPoint, point_along
from loadpath.design.motion import Axis, Pose
from loadpath.design.part_list import PartList, Place, position_of
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part, Point
from loadpath.design.work_points import WorkPoint, work_point


class TravelRange(PartList):
    """The base of `Design` that adds axes of travel. A pose gives the reading of each axis, by name.

    `added_poses` are those that a scan of the travel found to govern. `floor` and `restriction` are what `set_floor`
    and `restrict_travel` were given. A pose also reads the place of each of `moving_points`, and each of `aims`.
    """

    added_poses: tuple[Pose, ...] = ()
    floor: float | None = None
    restriction: Callable[[Pose], bool] | None = None

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.axes: dict[str, Axis] = {}
        self.moving_points: list[MovingPoint] = []
        self.work_points: list[WorkPoint] = []
        self.aims: list[Aim] = []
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

    def moving_point(
        self,
        name: str,
        on: Member | Sequence[Member],
        *,
        between: tuple[float, float] | None = None,
        offset: VectorLike = ORIGIN,
    ) -> Point:
        """A point that may be anywhere along a member, for loads, payloads and `limit_deflection`. It adds no part.

        Each check is then given at its worst place, which its `pose` has under this name, as a distance in mm.

        Args:
            name: A name that no axis has.
            on: The member, or several that lie end to end in one line.
            between: The least and the greatest distance from the start, in mm. By default, the whole length.
            offset: From the member's axis to the point, in mm, global in the home pose. See `Member.to_face`.

        Returns:
            The point. All that is put on it, or on a point that is `moved` from it, moves together.

        Raises:
            InputError: If the name is taken, or `on` is not members that lie end to end.
            BuildError: If `between` does not lie on the member, the lower distance first.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> hoist = design.moving_point("hoist", beam, between=(200, 900), offset=beam.to_face("bottom"))
            >>> design.load(hoist, force=(0, 0, -1000))
            >>> worst = loadpath.check(design).checks[0]
            >>> worst.name, worst.pose
            ('stress: beam', {'hoist': 900.0})
        """
        with error_context(f'moving point "{name}"'):
            members = tuple(map(self._require_member, on if isinstance(on, Sequence) else [on]))
            if name in self.pose_axes:
                raise InputError("an axis or another moving point has this name.")
            if not members or not all(map(_continues, members, members[1:])):
                raise InputError("it needs a member, or several that lie end to end in one line.")
            span = sum(member.length for member in members)
            distances = (0.0, span) if between is None else tuple(between)
            if len(distances) != 2 or not max(distances[0], 0.0) < min(distances[1], span):
                raise BuildError("between must be two distances along the member, the lower first.")
            if distances[0] < -LENGTH_TOLERANCE or distances[1] > span + LENGTH_TOLERANCE:
                raise BuildError(f'it runs off "{members[0].name}", which is {span:g} mm long.')
            arm = vector(offset, "offset")
        low = max(float(distances[0]), 0.0)
        axis = Axis(name, frozenset(), members[0].along, None, low, (low, min(float(distances[1]), span)))
        first = point_along(members, low)
        self.moving_points.append(MovingPoint(first.part, first.position + arm, axis, members, arm))
        return self.moving_points[-1]

    def work_point(self, tool: Point, on: Sequence[Member]) -> Point:
        """The point of the work that a tool is at, wherever the axes take it. Use it as `reacts_at` or `relative_to`.

        The work lies on a stiff bed, which shares a load between the two nearest members by the lever rule.

        Args:
            tool: A point on a part that the axes move.
            on: The parallel members that carry the bed.

        Returns:
            The point.

        Raises:
            BuildError: If the members are not parallel and side by side, or an axis moves only some of them.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bed")
            >>> bed = design.member("bed", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> ram = design.member("ram", "RHS 80x40x3", "S235", start=(500, 0, 400), end=(500, 0, 100))
            >>> design.work_point(ram.end, [bed]).position.tolist()
            [500.0, 0.0, 100.0]
        """
        point = work_point(self._require_point(tool), list(map(self._require_member, on)), self.axes)
        self.work_points.append(point)
        return point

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
        if self.restriction is None:
            return True
        if len(pose) > len(self.axes):
            pose = {name: pose[name] for name in self.axes}
        return bool(self.restriction(pose))

    @property
    def travel_axes(self) -> dict[str, Axis]:
        """The axes that move parts, and then those of the moving points."""
        return self.axes | {point.axis.name: point.axis for point in self.moving_points}

    @property
    def pose_axes(self) -> dict[str, Axis]:
        """All that a pose reads: `travel_axes`, and then the heading and the elevation of each force that turns."""
        return self.travel_axes | {axis.name: axis for aim in self.aims for axis in aim.axes}

    def unused_axis_name(self, wanted: str) -> str:
        """That name or, if it is taken, the same with a number."""
        names = (f"{wanted} {number}" if number > 1 else wanted for number in itertools.count(1))
        return next(name for name in names if name not in self.pose_axes)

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
        """The poses that the design is solved in: those that it starts with, and then any that a scan has added.

        It starts with each moving point at both ends and the middle, and each force that turns along each global axis.
        """
        poses = self.first_poses
        if self.moving_points:
            axes = [point.axis for point in self.moving_points]
            poses = _with_each(poses, [[{axis.name: stop} for stop in axis.stops()] for axis in axes])
        if self.aims:
            poses = _with_each(poses, [aim.stops() for aim in self.aims])
        return [*poses, *self.added_poses]

    def shares_of(self, pose: Pose) -> dict[str, float]:
        """A pose as fractions of each axis's travel, which mean the same in a design of other sizes."""
        travels = {name: axis.travel for name, axis in self.pose_axes.items() if name in pose}
        return {name: (pose[name] - low) / (high - low or 1.0) for name, (low, high) in travels.items()}

    def pose_at(self, shares: Mapping[str, float]) -> Pose:
        """The pose at these fractions of each axis's travel. An axis that is left out is at home."""
        pose = {}
        for name, axis in self.pose_axes.items():
            low, high = axis.travel
            pose[name] = low + shares[name] * (high - low) if name in shares else axis.home
        return pose

    def with_poses(self, poses: Iterable[Pose]) -> Self:
        """A shallow copy of the design that is solved in these poses too."""
        design = copy.copy(self)
        design.added_poses = (*self.added_poses, *poses)
        return design

    def _add_aim(self, name: str, is_level: bool) -> Aim:
        """Add the axes that give the direction of a force."""

        def angle(word: str, about: VectorLike, travel: tuple[float, float]) -> Axis:
            return Axis(self.unused_axis_name(f"{name} {word}"), frozenset(), np.array(about), np.zeros(3), 0.0, travel)

        elevation = None if is_level else angle("elevation", Y, (-90.0, 90.0))
        self.aims.append(Aim(angle("heading", Z, (0.0, 360.0)), elevation))
        return self.aims[-1]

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
            if name in self.pose_axes:
                raise InputError("another axis has this name.")
            if len(travel) != 2 or not -math.inf < travel[0] <= travel[1] < math.inf:
                raise BuildError("its travel must be two numbers, the lower first.")
            for earlier in self.axes.values():
                if parts & earlier.parts and not (parts >= earlier.parts or parts <= earlier.parts):
                    raise InputError(f'it moves some parts of axis "{earlier.name}", but must move all or none.')
        self.axes[name] = Axis(name, parts, axis, pivot, float(home), (float(travel[0]), float(travel[1])))
        return self.axes[name]


def _continues(first: Member, second: Member) -> bool:
    """Whether the second starts where the first ends, and runs the same way."""
    return max(length(second.origin - first.end.position), length(second.along - first.along)) < LENGTH_TOLERANCE


def _with_each(poses: Sequence[Pose], stops: Sequence[Sequence[Pose]]) -> list[Pose]:
    """Each pose with the first of every list of stops, then with the second, and so on. A short list starts again."""
    together = [
        {name: reading for own in stops for name, reading in own[number % len(own)].items()}
        for number in range(max(map(len, stops)))
    ]
    return [{**pose, **readings} for pose in poses for readings in together]
