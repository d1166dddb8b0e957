"""The half of a design that says what the machine is: parts, joints, supports and axes of travel."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.frame_terms import DOFS, RIGID, THEORIES, Theory, dof_vector
from loadpath.core.omissions import Omission
from loadpath.core.vectors import ORIGIN, Array, VectorLike, Y, Z, cross, direction, length, square_to, vector
from loadpath.design.motion import Axis, Pose
from loadpath.design.orientation import is_turned_by_lean, lean_warning
from loadpath.design.parts import LENGTH_TOLERANCE, Body, Member, Part, Point, part_of
from loadpath.design.records import Joint, Seam, Weld
from loadpath.design.shapes import Shape, as_shape, extrusion
from loadpath.stock import Profile, profile
from loadpath.stock.materials import Material
from loadpath.stock.materials import material as find_material

AnyPart = TypeVar("AnyPart", bound=Part)
Place = Point | VectorLike
_JOINERS = dict.fromkeys((0x200C, 0x200D))  # unseen, but part of Persian and Indic spelling


class Structure:
    def __init__(self, name: str) -> None:
        self.name = name
        self.parts: dict[str, Part] = {}
        self.joints: list[Joint] = []
        self.welds: list[Weld] = []
        self.mounted_bodies: dict[Body, Member] = {}
        self.releases: dict[tuple[Member, int], dict[str, float]] = {}
        self.point_names: dict[tuple[Member, float], str] = {}
        self.axes: dict[str, Axis] = {}
        self.seams: list[Seam] = []
        self.omissions: list[Omission] = []
        self.notes: list[str] = []
        self._poses: list[Pose] = []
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
    ) -> Member:
        """Add a beam, from `start` to `end`, or from `start` `along` a direction.

        `section` is a stock profile, or a solid that runs from z = 0 along its own Z and so has its own length.
        `up` is the direction of the section's depth. `core` carries the load in place of the solid's own
        sections, as the root of a thread does.
        """
        with error_context(f'member "{name}"'):
            origin = _position(start, "start")
            if theory not in THEORIES:
                raise InputError(f'unknown theory "{theory}". {suggestion(theory, THEORIES)}')
            axis, span = _run(origin, end, along, length)
            stock = profile(section) if isinstance(section, Profile | str) else None
            if stock is not None and span is None:
                raise InputError("a stock section needs an end, or a direction and a length.")
            shape = extrusion(stock, span) if stock is not None and span is not None else as_shape(section)
            span = span if stock is not None and span is not None else _own_length(shape, span)
            kept = None if core is None else profile(core)
            placed = (name, shape, find_material(material), origin, _axes(axis, up), colour, bought)
            member = self._added(Member(*placed, span, stock, kept, theory))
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
        """Add a rigid part, with its own Z `along` and its own Y `up`. With neither, it is only moved to `at`."""
        with error_context(f'body "{name}"'):
            axis = direction(along, "along")
            axes = _axes(axis, Y if up is None and math.hypot(axis[0], axis[1]) < 1e-6 else up)
            return self._added(
                Body(name, as_shape(solid), find_material(material), _position(at, "at"), axes, colour, bought)
            )

    def weld(self, point: Point, *others: Point | Part, mitre: bool = True) -> None:
        """Join rigidly, and trim the members whose axes meet at `point`. Two like ends are mitred."""
        self.require_parts(point, *others)
        parts = list(dict.fromkeys([point.part, *(part_of(other) for other in others)]))
        members = [part for part in parts if isinstance(part, Member)]
        if len(parts) < 2:
            raise InputError(f'a weld on "{point.part.name}" needs a second part.')
        for member in members if len(members) > 1 else ():
            nearest = member.at(member.nearest_to(point.position))
            miss = length(nearest.position - point.position)
            if miss > LENGTH_TOLERANCE:
                raise BuildError(
                    f'the axis of "{member.name}" passes {miss:.4g} mm from its weld with '
                    f'"{next(part.name for part in parts if part is not member)}". Make the axes meet, or use attach().'
                )
        for part in parts[1:]:
            self.attach(point, part.point(point.position))
        self.seams.append(Seam(tuple(parts)))
        if len(members) > 1:
            self.welds.append(Weld(point.position, tuple(members), mitre))

    def attach(self, point: Point | Body, other: Point | Part) -> None:
        """Join rigidly, as a bolted or welded face does, without trimming anything."""
        self._joint(None, point.at() if isinstance(point, Body) else point, other, (RIGID,) * 6, is_tie=True)

    def connect(
        self,
        point: Point,
        other: Point | Part,
        *,
        free: Iterable[str] = (),
        stiffness: Mapping[str, float] | None = None,
        along: VectorLike | None = None,
        name: str | None = None,
    ) -> Joint:
        """Join rigidly except in the `free` directions and those with a `stiffness` (N/mm, N mm/rad).

        Directions are global in the home pose and turn with `other`. With `along`, ux and rx are along that
        direction instead. If `other` is a member, `point` meets it wherever it is in each pose.
        """
        springs = dof_vector({**dict.fromkeys(_names(free), 0.0), **(stiffness or {})}, otherwise=RIGID)
        return self._joint(name, point, other, springs, along)

    def add_joint(self, joint: Joint) -> Joint:
        """For a machine element that works out its own springs and their axes."""
        self.require_parts(self._point(joint.point), *([] if joint.other is None else [joint.other]))
        if not all(value >= 0 for value in joint.stiffness):
            raise InputError(f'joint "{joint.name}" has a stiffness that is negative or not a number.')
        self.joints.append(joint)
        return joint

    def lay(self, body: Body, *, on: Member) -> None:
        """Fasten a long part, such as a rail, all along a member. It adds mass, but no stiffness."""
        self.require_parts(body, on)
        if not isinstance(body, Body) or not isinstance(on, Member):
            raise InputError("lay() takes a body, and the member that it lies on.")
        self.mounted_bodies[body] = on

    def hinge(
        self, end: Point, free: Iterable[str] = ("ry", "rz"), *, stiffness: Mapping[str, float] | None = None
    ) -> None:
        """Release a member's end, in its own axes: x along it and y up, so that rz is bending in its depth.

        A direction with a `stiffness` is a spring instead, as in a bolted joint.
        """
        self.require_parts(end)
        member = end.part
        distance = member.distance_to(end.position) if isinstance(member, Member) else math.nan
        if not isinstance(member, Member) or min(abs(distance), abs(distance - member.length)) > LENGTH_TOLERANCE:
            raise InputError(f'a hinge on "{member.name}" must be at the start or the end of a member.')
        springs = {**dict.fromkeys(_names(free), 0.0), **(stiffness or {})}
        if not all(value >= 0 for value in dof_vector(springs)):
            raise InputError(f'a hinge on "{member.name}" has a stiffness that is negative or not a number.')
        self.releases[member, int(distance > member.length / 2)] = springs

    def name_point(self, name: str, point: Point) -> None:
        """Give a place on a member the name that messages call it by."""
        if isinstance(point.part, Member):
            self.point_names[point.part, round(point.part.distance_to(point.position), 2)] = name

    def support(
        self,
        point: Point,
        held: Iterable[str] = (),
        *,
        stiffness: Mapping[str, float] | None = None,
        name: str | None = None,
    ) -> Joint:
        """Hold a point to the ground, rigidly in the `held` global directions and by springs in others."""
        return self._joint(name, point, None, dof_vector({**dict.fromkeys(_names(held), RIGID), **(stiffness or {})}))

    def fix(self, point: Point) -> Joint:
        return self.support(point, DOFS)

    def pin(self, point: Point) -> Joint:
        return self.support(point, DOFS[:3])

    def slide(
        self, name: str, moves: Iterable[Part | Axis], *, along: VectorLike, home: float, travel: Sequence[float]
    ) -> Axis:
        """Add an axis that moves parts, and other axes, in a line. `home` is its reading as the parts are placed."""
        return self._axis(name, moves, direction(along, "along"), None, home, travel)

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
        """Add an axis that turns parts, and other axes, by degrees."""
        return self._axis(name, moves, direction(about, "about"), _position(through, "through"), home, travel)

    def pose(self, **readings: float) -> None:
        """List a pose for a search to start from, in place of the axes' stops. The whole travel is still checked."""
        for name, value in readings.items():
            if name not in self.axes:
                raise InputError(f'unknown axis "{name}". {suggestion(name, self.axes)}')
            low, high = self.axes[name].travel
            if not low - LENGTH_TOLERANCE <= value <= high + LENGTH_TOLERANCE:
                raise BuildError(f'a pose has "{name}" at {value:g}, outside its travel of {low:g} to {high:g}.')
        pose = {name: float(readings.get(name, axis.home)) for name, axis in self.axes.items()}
        if pose not in self._poses:
            self._poses.append(pose)

    @property
    def poses(self) -> list[Pose]:
        stops = itertools.product(*(axis.stops() for axis in self.axes.values()))
        return self._poses or [dict(zip(self.axes, values, strict=True)) for values in stops]

    @property
    def members(self) -> list[Member]:
        return [part for part in self.parts.values() if isinstance(part, Member)]

    def _added(self, part: AnyPart) -> AnyPart:
        if not isinstance(part.name, str) or not part.name.strip() or not part.name.translate(_JOINERS).isprintable():
            raise InputError("a part needs a name of printable characters.")
        if part.name in self.parts:
            raise InputError("another part has this name.")
        self.parts[part.name] = part
        return part

    def _warn_of_lean(self, member: Member) -> None:
        """All such members share one warning."""
        if self._leaning and (earlier := lean_warning(self._leaning)) in self.notes:
            self.notes.remove(earlier)
        self._leaning.append(member)
        self.notes.append(lean_warning(self._leaning))

    def require_parts(self, *places: object) -> None:
        for place in places:
            if not isinstance(place, Point | Part):
                raise InputError(f"{place!r} is not a point on a part. Use part.at(...), part.start or part.end.")
            if self.parts.get(part_of(place).name) is not part_of(place):
                raise InputError(f'part "{part_of(place).name}" belongs to another design.')

    def _point(self, point: Point) -> Point:
        self.require_parts(point)
        if not isinstance(point, Point):
            raise InputError(f'say where on "{point.name}": use its .at(...), .start or .end.')
        return point

    def _joint(
        self,
        name: str | None,
        point: Point,
        other: Point | Part | None,
        springs: tuple[float, ...],
        along: VectorLike | None = None,
        is_tie: bool = False,
    ) -> Joint:
        self.require_parts(point, *([other] if other is not None or is_tie else []))
        name = name or f"{part_of(point).name} to {'the ground' if other is None else part_of(other).name}"
        axes = None
        if along is not None:
            x_axis = direction(along, "along")
            y_axis = square_to(x_axis, None)
            axes = np.array([x_axis, y_axis, cross(x_axis, y_axis)])
        return self.add_joint(Joint(name, point, other, springs, axes, is_tie))

    def _axis(
        self,
        name: str,
        moves: Iterable[Part | Axis],
        axis: Array,
        pivot: Array | None,
        home: float,
        travel: Sequence[float],
    ) -> Axis:
        parts = frozenset(part for item in moves for part in (item.parts if isinstance(item, Axis) else (item,)))
        with error_context(f'axis "{name}"'):
            self.require_parts(*parts)
            if name in self.axes:
                raise InputError("another axis has this name.")
            if len(travel) != 2 or not -math.inf < travel[0] <= travel[1] < math.inf:
                raise BuildError("its travel must be two numbers, the lower first.")
            for earlier in self.axes.values():
                if parts & earlier.parts and not (parts >= earlier.parts or parts <= earlier.parts):
                    raise InputError(f'it moves some parts of axis "{earlier.name}", but must move all or none.')
        self.axes[name] = Axis(name, parts, axis, pivot, float(home), (float(travel[0]), float(travel[1])))
        return self.axes[name]


def _position(place: Place, what: str) -> Array:
    return place.position if isinstance(place, Point) else vector(place, what)


def _names(directions: Iterable[str]) -> tuple[str, ...]:
    return (directions,) if isinstance(directions, str) else tuple(directions)


def _axes(along: Array, up: VectorLike | None) -> Array:
    depth = square_to(along, up)
    return np.array([cross(depth, along), depth, along]).T


def _run(origin: Array, end: Place | None, along: VectorLike | None, span: float | None) -> tuple[Array, float | None]:
    if end is not None and along is None and span is None:
        chord = _position(end, "end") - origin
        span = length(chord)
        along = chord
    elif end is not None or along is None:
        raise InputError("give either an end, or a direction (along) and a length.")
    if span is not None and not LENGTH_TOLERANCE < span < math.inf:
        raise BuildError(f"its length is {span:g} mm: its start and its end must be apart.")
    return direction(along, "along"), None if span is None else round(float(span), 9)


def _own_length(shape: Shape, wanted: float | None) -> float:
    low, high = shape.measures.bounds[:, 2].tolist()
    if abs(low) > LENGTH_TOLERANCE:
        raise InputError(f"its solid must run along Z from z = 0, but it starts at z = {low:g}. Move or turn it.")
    if wanted is not None and abs(high - wanted) > 10 * LENGTH_TOLERANCE:
        raise BuildError(f"its solid is {high:g} mm long along its own Z, but it is placed over {wanted:g} mm.")
    return wanted or round(high, 6)
