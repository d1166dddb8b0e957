"""Axes that move no part: the place of a load along a member, and the direction of a force.

Their readings are part of a pose, so whatever finds or solves a pose needs to know no more of them.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from loadpath.core.omissions import Omission
from loadpath.core.vectors import Array, VectorLike
from loadpath.design.motion import Axis, Pose
from loadpath.design.parts import Member, Point

ANGLE_DECIMALS = 2  # An error of 0.005 degrees lowers a peak by less than 1e-8 of itself.
# +X, +Y, -X, -Y, and then up and down.
SQUARE_DIRECTIONS = ((1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1))


@dataclass(frozen=True, eq=False)
class PosedPoint(Point):
    """A point whose place on the members depends on the pose."""

    def stretches(self) -> Iterable[tuple[Member, float, float, float]]:
        """Each member that it runs on, the reading at that member's start, and the distances on it that it covers."""
        raise NotImplementedError

    def fixed_in(self, pose: Pose) -> Point:
        """The fixed point of a part at which it is."""
        raise NotImplementedError

    def shares_in(self, pose: Pose) -> list[tuple[float, Point]]:
        """The fixed points that carry it, each with its share."""
        return [(1.0, self.fixed_in(pose))]


@dataclass(frozen=True, eq=False)
class MovingPoint(PosedPoint):
    """A point `offset` from the axis of `members`, which lie end to end. `axis` reads its distance from their start.

    `part` and `position` are those at the lowest reading.
    """

    axis: Axis
    members: tuple[Member, ...]
    offset: Array

    def moved(self, x: float = 0.0, y: float = 0.0, z: float = 0.0) -> Point:
        """Another point that moves with this one, offset from it in global directions."""
        shift = np.array((x, y, z))
        return replace(self, position=self.position + shift, offset=self.offset + shift)

    def fixed_in(self, pose: Pose) -> Point:
        return point_along(self.members, pose.get(self.axis.name, self.axis.home)).moved(*self.offset)

    def stretches(self) -> Iterator[tuple[Member, float, float, float]]:
        low, high = self.axis.travel
        start = 0.0
        for member in self.members:
            if low < start + member.length and high > start:
                yield member, start, max(low - start, 0.0), min(high - start, member.length)
            start += member.length


@dataclass(frozen=True, eq=False)
class Aim:
    """The direction of a force, in degrees: its `heading` from +X towards +Y, and its `elevation` above the level.

    A force that is always level has no axis of elevation.
    """

    heading: Axis
    elevation: Axis | None

    @property
    def axes(self) -> tuple[Axis, ...]:
        return (self.heading,) if self.elevation is None else (self.heading, self.elevation)

    @property
    def is_level(self) -> bool:
        return self.elevation is None

    def stops(self) -> list[Pose]:
        """Where a search starts: both ways along each global axis."""
        return [self.readings(direction) for direction in SQUARE_DIRECTIONS[: 4 if self.is_level else 6]]

    def direction(self, pose: Pose) -> Array:
        """The global unit vector in a pose."""
        heading = math.radians(pose.get(self.heading.name, 0.0))
        elevation = 0.0 if self.elevation is None else math.radians(pose.get(self.elevation.name, 0.0))
        level = math.cos(elevation)
        unit = np.array([level * math.cos(heading), level * math.sin(heading), math.sin(elevation)])
        unit[np.abs(unit) < 1e-15] = 0.0
        return unit

    def readings(self, direction: VectorLike) -> dict[str, float]:
        """The inverse of `direction`. The vector may have any length."""
        x, y, z = (float(component) for component in direction)
        heading = round(math.degrees(math.atan2(y, x)), ANGLE_DECIMALS)
        readings = {self.heading.name: round(heading % 360, ANGLE_DECIMALS)}
        if self.elevation is not None:
            readings[self.elevation.name] = round(math.degrees(math.atan2(z, math.hypot(x, y))), ANGLE_DECIMALS) + 0.0
        return readings


def point_along(members: tuple[Member, ...] | list[Member], distance: float) -> Point:
    """The point at a distance from the start of members that lie end to end. It stops at their ends."""
    for member in members[:-1]:
        if distance <= member.length:
            return member.at(max(distance, 0.0))
        distance -= member.length
    return members[-1].at(min(max(distance, 0.0), members[-1].length))


def point_in(pose: Pose, point: Point) -> Point:
    """The fixed point of a part at which a moving point is in a pose. Any other point is returned as it is."""
    return point.fixed_in(pose) if isinstance(point, PosedPoint) else point


def shares_in(pose: Pose, point: Point) -> list[tuple[float, Point]]:
    """The fixed points that carry a point in a pose, each with its share. The point moves by their weighted mean."""
    return point.shares_in(pose) if isinstance(point, PosedPoint) else [(1.0, point)]


def local_bending_omission(member: str) -> Omission:
    """For a load that runs along a member, or that is said to act on one of its faces."""
    text = (
        f'A load on "{member}" is taken by the whole section. The local bending of a flange or a wall under a wheel, '
        "a clamp or a hook is not checked."
    )
    return Omission("local_loads", text, (member,))
