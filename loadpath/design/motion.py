"""The machine's axes of travel, and where its parts are in each pose."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from loadpath.core.shown_units import shown_reading
from loadpath.core.vectors import Array, rotation
from loadpath.design.parts import Part

Pose = Mapping[str, float]  # the reading of each axis, by name
AxisLine = tuple[tuple[float, ...], tuple[float, ...] | None]


@dataclass(frozen=True, eq=False)
class Placement:
    """A rigid movement, which takes a position in the home pose to `rotation @ position + shift`."""

    rotation: Array
    shift: Array

    def __call__(self, position: Array) -> Array:
        return self.rotation @ position + self.shift

    def to_home(self, position: Array) -> Array:
        """The inverse: where a position in this pose lies in the home pose."""
        return (position - self.shift) @ self.rotation


AT_HOME = Placement(np.eye(3), np.zeros(3))


@dataclass(frozen=True, eq=False)
class Axis:
    """An axis of travel: a slide (mm) along `direction`, or a swivel (degrees) about it if it has a `pivot`.

    It moves its `parts`, and reads `home` in the pose that they are placed in. `travel` is its lowest and highest
    reading.
    """

    name: str
    parts: frozenset[Part]
    direction: Array
    pivot: Array | None
    home: float
    travel: tuple[float, float]

    @cached_property
    def line(self) -> AxisLine:
        """Its direction and its pivot as plain numbers, to key a cache with."""
        pivot = None if self.pivot is None else tuple(self.pivot.tolist())
        return tuple(self.direction.tolist()), pivot

    def stops(self) -> list[float]:
        """Where a search starts, unless poses are listed: both ends and the middle, and every 45 degrees at least."""
        low, high = self.travel
        count = 2 if self.pivot is None else max(2, math.ceil((high - low) / 45))
        return sorted({low + (high - low) * i / count for i in range(count + 1)})


class Motion:
    """Where a design's parts are in any pose.

    `movers` has the axes that move each part, in the order in which they act. An axis that is carried by another moves
    fewer parts, and acts first.
    """

    def __init__(self, parts: Iterable[Part], axes: Iterable[Axis]) -> None:
        in_order = sorted(axes, key=lambda axis: len(axis.parts))
        self.movers = {part: tuple([axis for axis in in_order if part in axis.parts]) for part in parts}
        self._groups = set(self.movers.values())

    def placements(self, pose: Pose) -> dict[Part, Placement]:
        """The placement of each part in a pose. Parts that the same axes move share one."""
        by_group = {movers: placement(movers, pose) for movers in self._groups}
        return {part: by_group[movers] for part, movers in self.movers.items()}


def placements(parts: Iterable[Part], axes: Iterable[Axis], pose: Pose) -> dict[Part, Placement]:
    """The placement of each part in one pose. For many poses, keep a `Motion`."""
    return Motion(parts, axes).placements(pose)


def placement(movers: Iterable[Axis], pose: Pose) -> Placement:
    """The placement of a part that these axes move, in this order."""
    moves = []
    for axis in movers:
        from_home = pose.get(axis.name, axis.home) - axis.home
        if from_home:
            moves.append((axis.line, from_home))
    return _placement_after(tuple(moves))


@lru_cache(maxsize=4096)
def _placement_after(moves: tuple[tuple[AxisLine, float], ...]) -> Placement:
    """The placement after each of these moves in order, by mm along a line or by degrees about it."""
    if not moves:
        return AT_HOME
    earlier = _placement_after(moves[:-1])
    (direction, pivot), amount = moves[-1]
    if pivot is None:
        return Placement(earlier.rotation, earlier.shift + amount * np.array(direction))
    matrix = rotation(np.array(direction), math.radians(amount))
    # So that a quarter turn leaves members exactly square.
    matrix[np.abs(matrix) < 1e-15] = 0.0
    return Placement(matrix @ earlier.rotation, matrix @ (earlier.shift - pivot) + pivot)


def describe(pose: Pose) -> str:
    """A pose as messages give it, such as "height 500, angle 90"."""
    return ", ".join(f"{name} {shown_reading(name, value)}" for name, value in pose.items())
