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

from loadpath.core.display import Displayed
from loadpath.core.outline import Outline
from loadpath.core.vectors import Array, VectorLike

# Where each of the seven forces on a section comes in an array.
AXIAL, SHEAR_Y, SHEAR_Z, TORQUE, MOMENT_Y, MOMENT_Z, BIMOMENT = range(7)
SHEARS = slice(SHEAR_Y, SHEAR_Z + 1)
MOMENTS = slice(MOMENT_Y, MOMENT_Z + 1)


@dataclass(frozen=True)
class Principal:
    """A section's constants as the frame solver takes them: in its (y, z), rotated onto the principal axes.

    Attributes:
        angle: From the solver's axes to the principal ones, in radians.
        iy: The second moment of area about the principal y, in mm^4.
        iz: That about the principal z.
        shear_areas: For shear along y and along z, in mm^2.
        centroid: From the member's axis, in mm.
        shear_centre: From the member's axis, in mm.
        wagner: The integrals of y (y^2 + z^2) over `iz` and of z (y^2 + z^2) over `iy`, about the centroid, in mm. They
            are zero for a doubly symmetric section, and enter its lateral-torsional buckling.
    """

    angle: float
    iy: float
    iz: float
    shear_areas: tuple[float, float]
    centroid: tuple[float, float]
    shear_centre: tuple[float, float]
    wagner: tuple[float, float]


@dataclass(frozen=True, eq=False)
class StressField:
    """The stresses in a section for one unit of each of the seven forces: N, Vy, Vz, T, My, Mz and the bimoment.

    Attributes:
        points: (n, 2): where they are sampled, in mm as the section is drawn.
        normal: (7, n): the stress along the member.
        shear: (2, 7, n): the shear stress, along the drawing's x and y.
    """

    points: Array
    normal: Array
    shear: Array

    def von_mises(self, forces: Array) -> Array:
        """(m, n): sqrt(sigma^2 + 3 tau^2) in MPa at each point, for m sets of forces (m, 7) in N and mm."""
        return np.sqrt((forces @ self.normal) ** 2 + 3 * ((forces @ self.shear) ** 2).sum(axis=0))

    @cached_property
    def peaks(self) -> Array:
        """(7, 2): the greatest normal and shear stress that each unit force gives anywhere."""
        return np.column_stack([np.abs(self.normal).max(axis=1), np.hypot(*self.shear).max(axis=1)])

    def nearest(self, point: VectorLike) -> int:
        """The index of the sampled point that is nearest to (x, y)."""
        return int(((self.points - np.asarray(point)) ** 2).sum(axis=1).argmin())


@dataclass(frozen=True, eq=False)
class Wall:
    """A flat wall that can buckle by itself.

    Attributes:
        width: Along its centre line, in mm.
        thickness: In mm.
        outstand: Whether it is held along one edge only, as a flange is.
        normal: (7, 2): the stress at its two edges, for one unit of each force.
        shear: (7,): the mean shear stress through its thickness at its middle, for one unit of each force.
    """

    width: float
    thickness: float
    outstand: bool
    normal: Array = field(repr=False)
    shear: Array = field(repr=False)


@dataclass(frozen=True, eq=False)
class Section(Displayed):
    """The properties of one cross-section, which is drawn with x to the right (width) and y up (depth).

    Attributes:
        area: In mm^2.
        centroid: (x, y), in mm.
        ixx: The second moment of area about the x axis through the centroid, in mm^4.
        iyy: That about the y axis.
        ixy: The product of inertia about those axes, in mm^4.
        j: Saint-Venant's torsion constant, in mm^4.
        iw: The warping constant about the shear centre, in mm^6.
        shear_centre: (x, y), in mm.
        principal: The same section on its principal axes, as the frame solver takes it.
        outline: Its shape. Where a cross hole parts the section, its largest region.
        others: Any other regions.

    Example:
        A rectangle has b d^3 / 12, and 5/6 of its area in shear:

        >>> import loadpath
        >>> bar = loadpath.section("FLAT 30x10").section
        >>> round(bar.i_major), round(bar.i_minor), round(bar.shear_areas[0])
        (22500, 2500, 250)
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
        """The stresses for one unit of each force."""
        return self._recovered[0]

    @property
    def walls(self) -> tuple[Wall, ...]:
        """The thin, flat walls that can buckle by themselves."""
        return self._recovered[1]

    @cached_property
    def _recovered(self) -> tuple[StressField, tuple[Wall, ...]]:
        """Many sections only ever give a stiffness, so stresses are worked out on demand. The mesh is then freed."""
        assert self._recover is not None
        recovered = self._recover()
        object.__setattr__(self, "_recover", None)
        return recovered

    @property
    def outlines(self) -> tuple[Outline, ...]:
        """All its regions, the largest first."""
        return (self.outline, *self.others)

    @property
    def regions(self) -> int:
        """The number of separate regions, which is over 1 where a cross hole parts the section."""
        return 1 + len(self.others)

    @property
    def size(self) -> float:
        """The greater of its width and its depth, in mm."""
        return size_of(self.outlines)

    @property
    def i_major(self) -> float:
        """The greater principal second moment of area, in mm^4."""
        return max(self.principal.iy, self.principal.iz)

    @property
    def i_minor(self) -> float:
        """The lesser principal second moment of area, in mm^4."""
        return min(self.principal.iy, self.principal.iz)

    @property
    def major_axis(self) -> float:
        """The direction of the major axis, in degrees anticlockwise from x: above -90, and up to 90."""
        degrees = math.degrees(self.principal.angle) + (0 if self._major_is_z else 90)
        return degrees - 180 if degrees > 90 else degrees

    @property
    def shear_areas(self) -> tuple[float, float]:
        """In mm^2, for bending about the major axis and about the minor one. Poisson's ratio is taken as 0."""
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
    """The greater of the width and the depth of the regions together."""
    return max(extents_of(outlines))
