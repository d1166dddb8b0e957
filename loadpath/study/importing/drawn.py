"""Members and plates as a CAD file has them: where their metal is, before any joint is known."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from numpy.typing import NDArray

from loadpath.core.outline import Outline
from loadpath.core.vectors import Array, cross
from loadpath.design.plate_outlines import region
from loadpath.stock import Profile

WELD_GAP = 3.0  # mm: parts that are drawn this close, to leave room for a weld, are taken to touch


@dataclass(frozen=True, eq=False)
class DrawnPart:
    """`axes` are its own X, Y and Z as columns. `volume` is that of the solid, or its share of a fused one."""

    name: str
    origin: Array
    axes: Array
    volume: float

    def local(self, points: Array) -> Array:
        return (points - self.origin) @ self.axes

    def placed(self, points: Array) -> Array:
        return self.origin + points @ self.axes.T

    def rotated(self, rotation: Array) -> Self:
        return replace(self, origin=rotation @ self.origin, axes=rotation @ self.axes)


@dataclass(frozen=True, eq=False)
class DrawnMember(DrawnPart):
    """A straight piece of one profile, along its own Z through the centroid.

    Attributes:
        profile: Its section. One that has no family is no stock shape.
        tips: (2, n, 3) in its own axes: points all over its two cut ends.
        shares: (n): the share of the section's area that each stands for.
        length: Between its longest points.
        is_drilled: Whether it has holes or notches between its ends.
    """

    profile: Profile
    tips: Array
    shares: Array
    length: float
    is_drilled: bool = False

    @property
    def along(self) -> Array:
        return self.axes[:, 2]

    @property
    def size(self) -> float:
        return self.profile.outline.size

    def turned(self, turn: Array) -> DrawnMember:
        """With the columns of `turn` as its X and Y. A mirror image runs the other way."""
        width, depth = (self.axes[:, :2] @ turn).T
        axes = np.array([width, depth, cross(width, depth)]).T
        tips = self.tips @ self.axes.T @ axes
        return replace(self, axes=axes, tips=tips if axes[:, 2] @ self.along > 0 else tips[::-1])

    def outward(self, side: int) -> Array:
        return self.along if side else -self.along

    def at(self, station: float) -> Array:
        return self.origin + station * self.along

    def station_of(self, point: Array) -> float:
        return float((point - self.origin) @ self.along)

    @cached_property
    def cuts(self) -> Array:
        """(2, 3): the planes z = height + slopes . (x, y) that best fit its ends, each as height and slopes."""
        weights = np.sqrt(self.shares)[:, None]
        terms = np.column_stack([np.ones(len(self.shares)), self.tips[0, :, :2]])
        return np.linalg.lstsq(terms * weights, self.tips[:, :, 2].T * weights, rcond=None)[0].T

    def end_station(self, side: int) -> float:
        """Where its cut crosses its axis."""
        return float(self.cuts[side, 0])

    def reach(self, towards: Array) -> float:
        """How far its section extends from its axis in a global direction."""
        x, y, _ = (towards @ self.axes).tolist()
        return self.profile.outline.reach(x, y)

    @cached_property
    def _hull(self) -> shapely.Polygon:
        return region(self.profile.outline).convex_hull

    def holds(self, points: Array, margin: float = 0.0) -> NDArray[np.bool_]:
        """Which global points are within it. Its bore, and the room between its flanges, count as within."""
        local = self.local(points)
        start, end = self.cuts[:, :1] + self.cuts[:, 1:] @ local[:, :2].T
        is_between = (local[:, 2] >= start - margin) & (local[:, 2] <= end + margin)
        return is_between & shapely.dwithin(self._hull, shapely.points(local[:, :2]), margin)

    @cached_property
    def box(self) -> Array:
        """(2, 3): global bounds that surely hold it."""
        ends = np.array([self.at(self.tips[0, :, 2].min()), self.at(self.tips[1, :, 2].max())])
        return np.array([ends.min(axis=0) - self.size, ends.max(axis=0) + self.size])


@dataclass(frozen=True, eq=False)
class DrawnPlate(DrawnPart):
    """A flat part. Its outline lies in its own X and Y, and its origin is on its mid-surface."""

    outline: Outline
    thickness: float

    @property
    def normal(self) -> Array:
        return self.axes[:, 2]

    @cached_property
    def blank(self) -> shapely.Polygon:
        """Its plan, without its holes."""
        return region(Outline(self.outline.outer))

    @property
    def size(self) -> tuple[float, float]:
        left, bottom, right, top = self.outline.bounds
        return round(right - left, 3), round(top - bottom, 3)

    def holds(self, points: Array) -> NDArray[np.bool_]:
        """Which global points are in its metal."""
        x, y, z = self.local(points).T
        return (np.abs(z) <= self.thickness / 2) & shapely.contains_xy(region(self.outline), x, y)
