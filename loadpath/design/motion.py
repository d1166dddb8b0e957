"""The machine's axes of travel, and where its parts are in each pose."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from loadpath.core.vectors import Array, rotation
from loadpath.design.parts import Part

Pose = Mapping[str, float]
Line = tuple[tuple[float, ...], tuple[float, ...] | None]


@dataclass(frozen=True, eq=False)
class Placement:
    """Takes a position in the home pose to `turn @ position + shift`."""

    rotation: Array
    shift: Array

    def __call__(self, position: Array) -> Array:
        return self.rotation @ position + self.shift

    def to_home(self, position: Array) -> Array:
        return (position - self.shift) @ self.rotation


AT_HOME = Placement(np.eye(3), np.zeros(3))


@dataclass(frozen=True, eq=False)
class Axis:
    """A slide (mm) along `direction`, or a swivel (degrees) about it if it has a `pivot`."""

    name: str
    parts: frozenset[Part]
    direction: Array
    pivot: Array | None
    home: float
    travel: tuple[float, float]

    @cached_property
    def line(self) -> Line:
        return tuple(self.direction.tolist()), None if self.pivot is None else tuple(self.pivot.tolist())

    def stops(self) -> list[float]:
        """Where a search starts, unless poses are listed: both ends and the middle, and every 45 degrees at least."""
        low, high = self.travel
        count = 2 if self.pivot is None else max(2, math.ceil((high - low) / 45))
        return sorted({low + (high - low) * i / count for i in range(count + 1)})


class Motion:
    """`movers` are the axes that move each part. One that is carried by another moves fewer parts, and acts first."""

    def __init__(self, parts: Iterable[Part], axes: Iterable[Axis]) -> None:
        in_order = sorted(axes, key=lambda axis: len(axis.parts))
        self.movers = {part: tuple([axis for axis in in_order if part in axis.parts]) for part in parts}
        self._groups = set(self.movers.values())

    def placements(self, pose: Pose) -> dict[Part, Placement]:
        """Parts that have moved alike share one placement."""
        by_group = {movers: placement(movers, pose) for movers in self._groups}
        return {part: by_group[movers] for part, movers in self.movers.items()}


def placements(parts: Iterable[Part], axes: Iterable[Axis], pose: Pose) -> dict[Part, Placement]:
    return Motion(parts, axes).placements(pose)


def placement(movers: Iterable[Axis], pose: Pose) -> Placement:
    return _after(tuple([(axis.line, by) for axis in movers if (by := pose.get(axis.name, axis.home) - axis.home)]))


@lru_cache(maxsize=4096)
def _after(moves: tuple[tuple[Line, float], ...]) -> Placement:
    if not moves:
        return AT_HOME
    earlier = _after(moves[:-1])
    ((direction, pivot), by) = moves[-1]
    if pivot is None:
        return Placement(earlier.rotation, earlier.shift + by * np.array(direction))
    turn = rotation(np.array(direction), math.radians(by))
    turn[np.abs(turn) < 1e-15] = 0.0
    return Placement(turn @ earlier.rotation, turn @ (earlier.shift - pivot) + pivot)


def describe(pose: Pose) -> str:
    return ", ".join(f"{name} {value:g}" for name, value in pose.items())
