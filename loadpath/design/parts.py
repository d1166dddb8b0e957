"""The parts of a machine, and named points on them. Positions are global, in the home pose."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from loadpath.core.errors import BuildError, InputError, suggestion
from loadpath.core.frame_terms import Theory
from loadpath.core.vectors import Array, VectorLike, vector
from loadpath.design.shapes import Shape
from loadpath.design.thickness import StockSize, section_size, solid_size
from loadpath.stock import Family, Profile
from loadpath.stock.designations import designation_in
from loadpath.stock.materials import Material

LENGTH_TOLERANCE = 1e-3  # mm
# The faces of a member, by the global direction in which each looks.
FACES = {
    "top": (0.0, 0.0, 1.0),
    "bottom": (0.0, 0.0, -1.0),
    "+x": (1.0, 0.0, 0.0),
    "-x": (-1.0, 0.0, 0.0),
    "+y": (0.0, 1.0, 0.0),
    "-y": (0.0, -1.0, 0.0),
}
MIN_FACE_LEAD = 0.1  # by which a face's cosine to its direction must pass that of the next face


@dataclass(frozen=True, eq=False)
class Part:
    """What members and bodies share. Make one with `Design.member` or `Design.body`.

    Attributes:
        name: Its name in the design.
        shape: Its solid, in its own axes and before any trimming.
        material: Its material, with the strengths that hold for the part's own thickness or diameter.
        origin: The global position of the shape's origin, in mm.
        axes: (3, 3): the global directions of the shape's own X, Y and Z, as columns.
        colour: Its colour in the CAD assembly, if one was chosen.
        bought: Whether it is bought ready-made, and not made by the shop.
    """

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
        """The point at a global position that moves with this part.

        Args:
            position: Global coordinates in the home pose, in mm. They need not lie within the solid.

        Returns:
            The point.

        Raises:
            InputError: If the position is not three finite numbers.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> hook = beam.point((900, 0, -150))
            >>> hook.part.name
            'beam'
        """
        return Point(self, vector(position, f'a point on "{self.name}"'))

    def _local(self, x: float, y: float, z: float) -> Point:
        return Point(self, self.origin + self.axes @ vector((x, y, z), f'a point on "{self.name}"'))


@dataclass(frozen=True, eq=False)
class Body(Part):
    """A part of any shape: a block, a bracket, a housing. A made one bends under its loads, and a bought one is rigid.

    Make one with `Design.body`. It has the attributes of a `Part`: `name`, `shape`, `material`, `origin`, `axes`,
    `colour` and `bought`.

    Example:
        >>> import loadpath
        >>> block = loadpath.Design("jig").body("block", loadpath.extrusion("FLAT 40x40", 20), "S235", at=(100, 0, 0))
        >>> block.origin.tolist()
        [100.0, 0.0, 0.0]
    """

    def at(self, x: float = 0.0, y: float = 0.0, z: float = 0.0) -> Point:
        """A point in the shape's own axes. With no arguments, its origin.

        Args:
            x: Along the shape's own X, in mm.
            y: Along its own Y, in mm.
            z: Along its own Z, in mm.

        Returns:
            The point.

        Example:
            >>> import loadpath
            >>> pin = loadpath.Design("jig").body("pin", loadpath.extrusion("ROUND 10", 30), "S235", along=loadpath.X)
            >>> pin.at(z=30).position.tolist()
            [30.0, 0.0, 0.0]
        """
        return self._local(x, y, z)


@dataclass(frozen=True, eq=False)
class Member(Part):
    """A part that bends as a beam. It runs along its shape's Z, with its depth along Y.

    Make one with `Design.member`. It also has the attributes of a `Part`: `name`, `shape`, `material`, `origin`,
    `axes`, `colour` and `bought`.

    Attributes:
        length: Of its axis, in mm. Trimming at its joints may leave the metal shorter or longer.
        profile: The stock that it is cut from, or None if it was given as a solid.
        core: The section that carries the load, if that is less than the solid.
        theory: "timoshenko", "euler-bernoulli" or "bar".
        tension_only: Whether it is a bar that goes slack.
        through: Whether it runs through its joints whatever the sizes, the others being cut to it.
        kept_precedence: In a search from a package, what decided its joints there. Otherwise None.

    Example:
        >>> import loadpath
        >>> design = loadpath.Design("bracket", self_weight=False)
        >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
        >>> beam.length, beam.along.tolist(), beam.up.tolist()
        (1000.0, [1.0, 0.0, 0.0], [0.0, 0.0, 1.0])
        >>> beam.middle.position.tolist()
        [500.0, 0.0, 0.0]
    """

    length: float = field(repr=False)
    profile: Profile | None = field(repr=False)
    core: Profile | None = field(repr=False)
    theory: Theory = field(repr=False)
    tension_only: bool = field(default=False, repr=False)
    through: bool = field(default=False, repr=False)
    kept_precedence: tuple[float, ...] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.material.rectangular_yield is not None and self.profile is not None:
            shape = designation_in(self.profile.name)
            if shape is not None and shape.series == "HSS" and len(shape.sizes) == 3:
                shaped = replace(self.material, yield_strength=self.material.rectangular_yield, rectangular_yield=None)
                object.__setattr__(self, "material", shaped)
        super().__post_init__()

    @property
    def stock_size(self) -> StockSize:
        """The thickness or the diameter that governs its strength."""
        return solid_size(self.shape) if self.profile is None else section_size(self.profile.outline)

    @cached_property
    def along(self) -> Array:
        """The global unit vector from its start to its end."""
        return np.ascontiguousarray(self.axes[:, 2])

    @cached_property
    def line(self) -> tuple[float, ...]:
        """Its origin and then its direction, as plain numbers, which are quicker one at a time than arrays."""
        return (*self.origin.tolist(), *self.along.tolist())

    @property
    def up(self) -> Array:
        """The global unit vector along its section's depth."""
        return self.axes[:, 1]

    @property
    def start(self) -> Point:
        """The point at the start of its axis."""
        return Point(self, self.origin)

    @property
    def end(self) -> Point:
        """The point at the end of its axis."""
        return Point(self, self.origin + self.length * self.along)

    @property
    def middle(self) -> Point:
        """The point halfway along its axis."""
        return self.at(self.length / 2)

    def at(self, distance: float, x: float = 0.0, y: float = 0.0) -> Point:
        """A point at a distance along the member, on its axis or off it.

        Args:
            distance: From its start, in mm.
            x: From the axis across the section's width, in mm, to the right as the section is drawn.
            y: From the axis along `up`, in mm.

        Returns:
            The point.

        Raises:
            BuildError: If the distance is not on the member.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> beam.at(250, y=40).position.tolist()  # on its top face
            [250.0, 0.0, 40.0]
        """
        point = self._local(x, y, distance)
        if not -LENGTH_TOLERANCE <= distance <= self.length + LENGTH_TOLERANCE:
            raise BuildError(f'member "{self.name}" is {self.length:g} mm long, so it has no point at {distance:g} mm.')
        return point

    def to_face(self, face: str) -> Array:
        """The offset from the member's axis to one of its faces, for a load that acts at that height.

        Args:
            face: "top", "bottom", "+x", "-x", "+y" or "-y": the face that looks most nearly in that global direction.

        Returns:
            A global vector in mm, along the section's depth or its width, to the section's farthest edge.

        Raises:
            InputError: If the name is unknown, or the member was given as a solid.
            BuildError: If no one face looks that way, as no face of an upright member looks up.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> beam.at(250).moved(*beam.to_face("bottom")).position.round(6).tolist()
            [250.0, 0.0, -40.0]
        """
        if face not in FACES:
            raise InputError(f'unknown face "{face}". {suggestion(str(face), FACES)}')
        if self.profile is None:
            raise InputError(f'"{self.name}" is a solid, whose faces need not be straight. Give an offset instead.')
        cosines = np.array(FACES[face]) @ self.axes[:, :2]
        if abs(abs(cosines[0]) - abs(cosines[1])) < MIN_FACE_LEAD:
            raise BuildError(f'no one side of "{self.name}" is its "{face}" face. Name another, or give an offset.')
        axis = int(np.abs(cosines).argmax())
        return np.asarray(self.shape.measures.bounds[int(cosines[axis] > 0), axis] * self.axes[:, axis])

    def distance_to(self, position: Array) -> float:
        """How far along the member's axis a position lies. This is not its distance from the axis.

        Args:
            position: Global coordinates in the home pose, in mm.

        Returns:
            The distance from the start, in mm. It is negative before the start, and over `length` past the end.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> beam.distance_to((1200, 50, 0))
            1200.0
        """
        x, y, z = np.asarray(position).tolist()
        from_x, from_y, from_z, dx, dy, dz = self.line
        return (x - from_x) * dx + (y - from_y) * dy + (z - from_z) * dz

    def nearest_to(self, position: Array) -> float:
        """Where the member's nearest section to a position is.

        Args:
            position: Global coordinates in the home pose, in mm.

        Returns:
            The distance from the start, in mm, from 0 to `length`.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> beam.nearest_to((1200, 50, 0))
            1000.0
        """
        return min(max(self.distance_to(position), 0.0), self.length)


@dataclass(frozen=True, eq=False)
class Point:
    """A place on a part, which takes joints, loads and limits, and travels with the part.

    Get one from the part: `start`, `middle`, `end`, `at` or `point`. A point off a member's axis is reached by a rigid
    arm from the nearest section.

    Attributes:
        part: The part that it is on.
        position: Its global coordinates in the home pose, in mm.
    """

    part: Part
    position: Array

    def moved(self, x: float = 0.0, y: float = 0.0, z: float = 0.0) -> Point:
        """Another point on the same part, offset from this one in global directions.

        Args:
            x: Along X, in mm.
            y: Along Y, in mm.
            z: Along Z, in mm.

        Returns:
            The new point.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> beam.end.moved(z=-150).position.tolist()
            [1000.0, 0.0, -150.0]
        """
        return self.part.point(self.position + np.array((x, y, z)))


def part_of(place: Point | Part) -> Part:
    """The part itself, or the part that a point is on."""
    return place.part if isinstance(place, Point) else place


def is_slotted(part: Part) -> bool:
    """Whether the part is cut from a T-slot profile."""
    return isinstance(part, Member) and part.profile is not None and part.profile.family is Family.TSLOT
