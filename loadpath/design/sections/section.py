"""The properties of one cross-section.

A section is drawn with x to the right (width) and y up (depth), seen from the member's end.
The frame solver's local y is the drawing's y, and its z is the drawing's -x.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from loadpath.core.outline import Outline
from loadpath.core.vectors import Array, VectorLike


@dataclass(frozen=True)
class Principal:
    """Constants in the solver's (y, z), turned by `angle` radians onto the principal axes."""

    angle: float
    iy: float
    iz: float
    shear_areas: tuple[float, float]
    centroid: tuple[float, float]
    shear_centre: tuple[float, float]
    wagner: tuple[float, float]


@dataclass(frozen=True, eq=False)
class StressField:
    """Stresses at `points` (n, 2; as drawn) for one unit of each of N, Vy, Vz, T, My, Mz and bimoment."""

    points: Array
    normal: Array  # (7, n)
    shear: Array  # (2, 7, n), along the drawing's x and y

    def von_mises(self, forces: Array) -> Array:
        """(m, n) from forces (m, 7)."""
        return np.sqrt((forces @ self.normal) ** 2 + 3 * ((forces @ self.shear) ** 2).sum(axis=0))

    @cached_property
    def peaks(self) -> Array:
        """(7, 2): the greatest normal and shear stress that each unit force gives anywhere."""
        return np.column_stack([np.abs(self.normal).max(axis=1), np.hypot(*self.shear).max(axis=1)])

    def nearest(self, point: VectorLike) -> int:
        return int(((self.points - np.asarray(point)) ** 2).sum(axis=1).argmin())


@dataclass(frozen=True, eq=False)
class Wall:
    """A flat wall that can buckle by itself. An outstand is held along one edge only."""

    width: float
    thickness: float
    outstand: bool
    normal: Array = field(repr=False)  # (7, 2): stress at its two edges for unit forces
    shear: Array = field(repr=False)  # (7,): mean shear through its thickness, at its middle


@dataclass(frozen=True, eq=False)
class Section:
    """All in mm. Second moments are about the centroid; `iw` is about the shear centre.

    Where a cross hole parts the section, `outline` is its largest region and `others` are the rest.
    """

    area: float
    centroid: tuple[float, float]
    ixx: float
    iyy: float
    ixy: float
    j: float
    iw: float
    shear_centre: tuple[float, float]
    principal: Principal = field(repr=False)
    _recover: Callable[[], tuple[StressField, tuple[Wall, ...]]] | None = field(repr=False)
    outline: Outline = field(repr=False)
    others: tuple[Outline, ...] = field(default=(), repr=False)

    @property
    def stress(self) -> StressField:
        return self._recovered[0]

    @property
    def walls(self) -> tuple[Wall, ...]:
        return self._recovered[1]

    @cached_property
    def _recovered(self) -> tuple[StressField, tuple[Wall, ...]]:
        """Many sections only ever give a stiffness, so stresses are worked out on demand. The mesh is then let go."""
        assert self._recover is not None
        found = self._recover()
        object.__setattr__(self, "_recover", None)
        return found

    @property
    def outlines(self) -> tuple[Outline, ...]:
        return (self.outline, *self.others)

    @property
    def regions(self) -> int:
        return 1 + len(self.others)

    @property
    def size(self) -> float:
        return size_of(self.outlines)

    @property
    def i_major(self) -> float:
        return max(self.principal.iy, self.principal.iz)

    @property
    def i_minor(self) -> float:
        return min(self.principal.iy, self.principal.iz)

    @property
    def major_axis(self) -> float:
        """Degrees anticlockwise from x, above -90 and up to 90."""
        degrees = math.degrees(self.principal.angle) + (0 if self._major_is_z else 90)
        return degrees - 180 if degrees > 90 else degrees

    @property
    def shear_areas(self) -> tuple[float, float]:
        """For bending about the major axis, and about the minor one."""
        along_y, along_z = self.principal.shear_areas
        return (along_y, along_z) if self._major_is_z else (along_z, along_y)

    @property
    def _major_is_z(self) -> bool:
        return self.principal.iz >= self.principal.iy * (1 - 1e-9)


def extents_of(outlines: Sequence[Outline]) -> tuple[float, float]:
    """Width and depth of the regions together."""
    left, bottom, right, top = zip(*(outline.bounds for outline in outlines), strict=True)
    return max(right) - min(left), max(top) - min(bottom)


def size_of(outlines: Sequence[Outline]) -> float:
    return max(extents_of(outlines))
