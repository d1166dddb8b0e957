"""The parts of a machine, and named points on them. Positions are global, in the home pose."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from loadpath.core.errors import BuildError
from loadpath.core.frame_terms import Theory
from loadpath.core.vectors import Array, VectorLike, vector
from loadpath.design.shapes import Shape
from loadpath.design.thickness import StockSize, section_size, solid_size
from loadpath.stock import Family, Profile
from loadpath.stock.materials import Material

LENGTH_TOLERANCE = 1e-3  # mm


@dataclass(frozen=True, eq=False)
class Part:
    """`axes` has the shape's own X, Y and Z as its columns. `material` has the strengths of the part's own size."""

    name: str
    shape: Shape = field(repr=False)
    material: Material = field(repr=False)
    origin: Array = field(repr=False)
    axes: Array = field(repr=False)
    colour: str | None = field(repr=False)
    bought: bool = field(repr=False)

    def __post_init__(self) -> None:
        if self.material.sizes:
            size, is_bar = self.stock_size
            object.__setattr__(self, "material", self.material.for_size(size, is_bar=is_bar))

    @property
    def stock_size(self) -> StockSize:
        """The thickness or the diameter that governs its strength."""
        return solid_size(self.shape)

    def point(self, position: VectorLike) -> Point:
        """The point at this global position that moves with the part."""
        return Point(self, vector(position, f'a point on "{self.name}"'))

    def _local(self, x: float, y: float, z: float) -> Point:
        return Point(self, self.origin + self.axes @ vector((x, y, z), f'a point on "{self.name}"'))


@dataclass(frozen=True, eq=False)
class Body(Part):
    """A part that is stiff enough to count as rigid: a block, a housing, a small thick plate."""

    def at(self, x: float = 0.0, y: float = 0.0, z: float = 0.0) -> Point:
        """A point in the shape's own axes."""
        return self._local(x, y, z)


@dataclass(frozen=True, eq=False)
class Member(Part):
    """A part that bends as a beam. It runs along its shape's Z, with its depth along Y.

    `profile` is set if it is cut from stock. `core` is the section that carries load, if that is less
    than the solid.
    """

    length: float = field(repr=False)
    profile: Profile | None = field(repr=False)
    core: Profile | None = field(repr=False)
    theory: Theory = field(repr=False)

    @property
    def stock_size(self) -> StockSize:
        return solid_size(self.shape) if self.profile is None else section_size(self.profile.outline)

    @cached_property
    def along(self) -> Array:
        return np.ascontiguousarray(self.axes[:, 2])

    @cached_property
    def line(self) -> tuple[float, ...]:
        """Its origin and then its direction, as plain numbers, which are quicker one at a time than arrays."""
        return (*self.origin.tolist(), *self.along.tolist())

    @property
    def up(self) -> Array:
        return self.axes[:, 1]

    @property
    def start(self) -> Point:
        return Point(self, self.origin)

    @property
    def end(self) -> Point:
        return Point(self, self.origin + self.length * self.along)

    @property
    def middle(self) -> Point:
        return self.at(self.length / 2)

    def at(self, distance: float, x: float = 0.0, y: float = 0.0) -> Point:
        """The point `distance` from the start, and (x, y) from the axis as the section is drawn."""
        point = self._local(x, y, distance)
        if not -LENGTH_TOLERANCE <= distance <= self.length + LENGTH_TOLERANCE:
            raise BuildError(f'member "{self.name}" is {self.length:g} mm long, so it has no point at {distance:g} mm.')
        return point

    def distance_to(self, position: Array) -> float:
        """How far along the axis a global position lies."""
        (x, y, z) = np.asarray(position).tolist()
        (from_x, from_y, from_z, dx, dy, dz) = self.line
        return (x - from_x) * dx + (y - from_y) * dy + (z - from_z) * dz

    def nearest_to(self, position: Array) -> float:
        """The distance along the member of the section that is nearest to a global position."""
        return min(max(self.distance_to(position), 0.0), self.length)


@dataclass(frozen=True, eq=False)
class Point:
    """A place on a part. Off a member's axis, it is reached by a rigid arm from the nearest section."""

    part: Part
    position: Array

    def moved(self, x: float = 0.0, y: float = 0.0, z: float = 0.0) -> Point:
        """The point that far away in global directions, on the same part."""
        return self.part.point(self.position + np.array((x, y, z)))


def part_of(place: Point | Part) -> Part:
    return place.part if isinstance(place, Point) else place


def is_slotted(part: Part) -> bool:
    return isinstance(part, Member) and part.profile is not None and part.profile.family is Family.TSLOT
