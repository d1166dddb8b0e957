"""The part of a design that holds its members and its bodies."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import TypeGuard

import numpy as np

from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.frame_terms import THEORIES, Theory
from loadpath.core.vectors import ORIGIN, Array, VectorLike, Y, Z, cross, direction, length, square_to, vector
from loadpath.design.construction import kept_precedence
from loadpath.design.load_axes import PosedPoint
from loadpath.design.orientation import is_turned_by_lean, lean_warning
from loadpath.design.parts import LENGTH_TOLERANCE, Body, Member, Part, Point, part_of
from loadpath.design.shapes import Shape, as_shape, extrusion
from loadpath.stock import Profile, profile
from loadpath.stock.materials import Material
from loadpath.stock.materials import material as find_material

Place = Point | VectorLike
_STEP_SUFFIXES = (".step", ".stp", ".p21")
_ZERO_WIDTH_JOINERS = dict.fromkeys((0x200C, 0x200D))  # invisible, but part of Persian and Indic spelling


class PartList:
    """The base of `Design` that adds parts, and checks that a part or a point belongs to the design."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.parts: dict[str, Part] = {}
        self.stand_ins: set[Part] = set()
        self.notes: list[str] = []
        self.is_sketch = False  # one that only guides a search: its members are weighed as sawn, without their copes
        self._leaning: list[Member] = []

    def member(
        self,
        name: str,
        section: Profile | str | Shape | object,
        material: Material | str,
        *,
        start: Place,
        end: Place | None = None,
        along: VectorLike | None = None,
        length: float | None = None,
        up: VectorLike | None = None,
        core: Profile | str | None = None,
        theory: Theory = "timoshenko",
        colour: str | None = None,
        bought: bool = False,
        tension_only: bool = False,
        through: bool = False,
    ) -> Member:
        """Add a part that bends as a beam, from `start` to `end`, or from `start` `along` a direction.

        Args:
            name: A name that no other part has.
            section: A stock name such as "RHS 80x40x3", a `Profile`, or a solid: a `Shape`, a CadQuery solid, or
                the path of a STEP file. A solid runs from z = 0 along its own Z, with its depth along Y; a file's is
                turned to do so. It is sliced, so its steps and tapers count. If it has windows, pockets or ribs, it
                is modelled with solid elements.
            material: A material, or its name.
            start: Where its axis starts: a `Point`, or global coordinates in mm. Starting at a point on another part
                does not join the two.
            end: Where its axis ends. Give this or `along`.
            along: The global direction of its axis.
            length: In mm, with `along`. A solid has its own length, so it needs none.
            up: The global direction of the section's depth. By default Z, or X for a vertical member.
            core: The section that carries the load in place of the solid's own, as the root of a thread does.
            theory: "timoshenko", which counts shear deformation; "euler-bernoulli", which does not; or "bar", which
                carries axial force alone.
            colour: Its colour in the CAD assembly.
            bought: Whether it is bought ready-made, and not made by the shop.
            tension_only: Whether it is a rod or a cable that goes slack under compression. It is then a bar.
            through: Whether it runs through its welded joints whatever the sizes, the others being cut to it.

        Returns:
            The member, whose points take joints, loads and limits.

        Raises:
            InputError: If the name is taken, the section, material or theory is unknown, or the arguments do not
                place the member in exactly one way.
            BuildError: If it has no length, or its solid is not as long as the distance that it is placed over.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> hanger = design.member("hanger", "ROUND 12", "S235", start=beam.end, along=(0, 0, -1), length=300)
            >>> hanger.end.position.tolist()
            [1000.0, 0.0, -300.0]
        """
        with error_context(f'member "{name}"'):
            if section is None:
                raise InputError(
                    'its section is None, as an optional variable is when it is "none". Add such a member, and all '
                    "that acts on it, only under: if section is not None."
                )
            origin = position_of(start, "start")
            if theory not in THEORIES:
                raise InputError(f'unknown theory "{theory}". {suggestion(theory, THEORIES)}')
            axis, span = _axis_and_length(origin, end, along, length)
            if _is_file(section):
                section = _member_shape(Path(section))
            if isinstance(section, Profile | str):
                stock = profile(section)
                if span is None:
                    raise InputError("a stock section needs an end, or a direction and a length.")
                shape = extrusion(stock, span)
            else:
                stock = None
                shape = as_shape(section)
                span = _solid_length(shape, span)
            core_profile = None if core is None else profile(core)
            member = Member(
                name=name,
                shape=shape,
                material=find_material(material),
                origin=origin,
                axes=_part_axes(axis, up),
                colour=colour,
                bought=bought,
                length=span,
                profile=stock,
                core=core_profile,
                theory="bar" if tension_only else theory,
                tension_only=tension_only,
                through=bool(through),
                kept_precedence=kept_precedence(name),
            )
            self._add_part(member)
        if up is None and is_turned_by_lean(member):
            self._warn_of_lean(member)
        return member

    def body(
        self,
        name: str,
        solid: Shape | object,
        material: Material | str,
        *,
        at: Place = ORIGIN,
        along: VectorLike = Z,
        up: VectorLike | None = None,
        colour: str | None = None,
        bought: bool = False,
    ) -> Body:
        """Add a part of any shape, such as a bracket or a housing.

        If it carries load, solid elements model it between the faces that hold it and load it, and its stress is
        checked. A bought one is rigid. For a sheet, use `plate`.

        Args:
            name: A name that no other part has.
            solid: A `Shape`, a CadQuery solid or workplane, or the path of a STEP file that holds one solid.
            material: A material, or its name.
            at: Where the solid's own origin goes: a `Point`, or global coordinates in mm.
            along: The global direction of the solid's own Z.
            up: The global direction of the solid's own Y. By default Y if `along` is vertical, and otherwise Z. So
                with neither `along` nor `up`, the solid is only moved.
            colour: Its colour in the CAD assembly.
            bought: Whether it is bought ready-made, and not made by the shop.

        Returns:
            The body. It is not yet joined to anything.

        Raises:
            InputError: If the name is taken, the material is unknown, `solid` is no solid, or `up` is parallel to
                `along`.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> block = design.body("block", loadpath.extrusion("FLAT 40x40", 20), "S235", at=beam.at(500, y=40))
            >>> block.at(z=20).position.tolist()
            [500.0, 0.0, 60.0]
        """
        with error_context(f'body "{name}"'):
            axes = body_axes(along, up)
            body = Body(
                name=name,
                shape=_body_shape(Path(solid)) if _is_file(solid) else as_shape(solid),
                material=find_material(material),
                origin=position_of(at, "at"),
                axes=axes,
                colour=colour,
                bought=bought,
            )
            self._add_part(body)
        return body

    def stand_in(self, *parts: Part) -> None:
        """Mark parts that are not the machine's own, such as a workpiece, a vice or the bench under it.

        They are analysed, and have weight. They are left out of `mass_kg`, the cost and the shop's files, and their
        joints need no fastening.

        Args:
            *parts: Members, plates and bodies.

        Raises:
            InputError: If one is not a part of this design.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket")
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> work = design.body("work", loadpath.extrusion("FLAT 40x40", 200), "S235", at=beam.at(500, y=40))
            >>> tie = design.attach(work, beam)
            >>> design.stand_in(work)
            >>> round(loadpath.check(design).mass_kg, 1)
            5.2
        """
        if not all(isinstance(part, Part) for part in parts):
            raise InputError("stand_in() takes whole parts, as member(), plate() or body() returns them.")
        self.require_parts(*parts)
        self.stand_ins.update(parts)

    @property
    def members(self) -> list[Member]:
        """The parts that are members, in the order in which they were added."""
        return [part for part in self.parts.values() if isinstance(part, Member)]

    def require_parts(self, *places: object) -> None:
        """Refuse anything that is not one of this design's parts, or a point on one.

        A machine element calls this on the parts that it is given.

        Args:
            *places: Parts and points.

        Raises:
            InputError: If one is neither a part nor a point, or belongs to another design.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> loadpath.Design("another").require_parts(beam)
            Traceback (most recent call last):
            loadpath.core.errors.InputError: part "beam" belongs to another design.
        """
        for place in places:
            if not isinstance(place, Point | Part):
                raise InputError(f"{place!r} is not a point on a part. Use part.at(...), part.start or part.end.")
            if self.parts.get(part_of(place).name) is not part_of(place):
                raise InputError(f'part "{part_of(place).name}" belongs to another design.')

    def _require_point(self, point: Point, *, may_move: bool = False) -> Point:
        self.require_parts(point)
        if isinstance(point, PosedPoint) and not may_move:
            raise InputError(
                "a moving point takes only loads, payloads and limit_deflection(). For a joint that moves, put a part "
                "on a slide()."
            )
        if not isinstance(point, Point):
            raise InputError(f'say where on "{point.name}": use its .at(...), .start or .end.')
        return point

    def _add_part(self, part: Part) -> None:
        if (
            not isinstance(part.name, str)
            or not part.name.strip()
            or not part.name.translate(_ZERO_WIDTH_JOINERS).isprintable()
        ):
            raise InputError("a part needs a name of printable characters.")
        if part.name in self.parts:
            raise InputError("another part has this name.")
        self.parts[part.name] = part

    def _warn_of_lean(self, member: Member) -> None:
        """Add the member to the one warning that all leaning members with no `up` share."""
        if self._leaning and (earlier := lean_warning(self._leaning)) in self.notes:
            self.notes.remove(earlier)
        self._leaning.append(member)
        self.notes.append(lean_warning(self._leaning))

    def _require_member(self, member: Member) -> Member:
        self.require_parts(member)
        if not isinstance(member, Member):
            raise InputError("a member is wanted here, not a point or a rigid body.")
        return member


def _is_file(given: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(given, os.PathLike) or (isinstance(given, str) and given.lower().endswith(_STEP_SUFFIXES))


def _body_shape(path: Path) -> Shape:
    # The readers of CAD files are slow to import.
    from loadpath.design.sections.files import step_shape

    return step_shape(path)


def _member_shape(path: Path) -> Shape:
    from loadpath.design.sections.files import file_section

    shape = file_section(path).shape
    if shape is None:
        raise InputError(f"{path.name} is no STEP file, and so has no solid. Export the part as STEP.")
    return shape


def position_of(place: Place, what: str) -> Array:
    """The global position of a point or of coordinates. `what` names it in a refusal."""
    return place.position if isinstance(place, Point) else vector(place, what)


def body_axes(along: VectorLike, up: VectorLike | None) -> Array:
    """(3, 3): a body's own X, Y and Z as columns. With no `up`, one that stands upright is not turned."""
    axis = direction(along, "along")
    is_vertical = math.hypot(axis[0], axis[1]) < 1e-6
    return _part_axes(axis, Y if up is None and is_vertical else up)


def _part_axes(along: Array, up: VectorLike | None) -> Array:
    """(3, 3): a part's own X, Y and Z as columns."""
    depth = square_to(along, up)
    return np.array([cross(depth, along), depth, along]).T


def _axis_and_length(
    origin: Array, end: Place | None, along: VectorLike | None, span: float | None
) -> tuple[Array, float | None]:
    """A member's unit direction and its length, which is None if its solid is to give it."""
    if end is not None and along is None and span is None:
        start_to_end = position_of(end, "end") - origin
        span = length(start_to_end)
        along = start_to_end
    elif end is not None or along is None:
        raise InputError("give either an end, or a direction (along) and a length.")
    if span is not None and not LENGTH_TOLERANCE < span < math.inf:
        raise BuildError(f"its length is {span:g} mm: its start and its end must be apart.")
    return direction(along, "along"), None if span is None else round(float(span), 9)


def _solid_length(shape: Shape, placed_length: float | None) -> float:
    """The length of a member's solid, which must agree with the length that it is placed over."""
    low, high = shape.measures.bounds[:, 2].tolist()
    if abs(low) > LENGTH_TOLERANCE:
        raise InputError(f"its solid must run along Z from z = 0, but it starts at z = {low:g}. Move or turn it.")
    if placed_length is not None and abs(high - placed_length) > 10 * LENGTH_TOLERANCE:
        raise BuildError(f"its solid is {high:g} mm long along its own Z, but it is placed over {placed_length:g} mm.")
    return placed_length or round(high, 6)
