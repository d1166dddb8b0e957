"""The part of a design that holds the limits that it must keep."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

from loadpath.core.errors import BuildError, InputError, suggestion
from loadpath.core.units import quantity
from loadpath.core.vectors import Array, VectorLike, X, Y, Z, direction, length, positive
from loadpath.design.loading import Quantity, case_name
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.plates import Plate, PlateLimit
from loadpath.design.records import (
    FRICTION,
    WEIGHT,
    BendingLimit,
    DeflectionLimit,
    Limits,
    TippingLimit,
)
from loadpath.design.supporting import Supporting
from loadpath.stock import Profile

Cases = Iterable[str] | str | None


class Limiting(Supporting):
    """The base of `Design` that adds limits. Stress, buckling and thin walls are checked without being asked for."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.limits = Limits()
        self.deflection_limits: list[DeflectionLimit | BendingLimit] = []
        self.plate_limits: list[PlateLimit] = []
        self.tipping_limit: TippingLimit | None = None
        self.length_factors: dict[Member, float] = {}
        self.ordered_profiles: dict[Member, Profile] = {}  # of the members whose walls are taken as delivered
        self.ordered_moduli: dict[Member, float] = {}  # and of those whose moduli are

    def set_limits(self, **limits: Any) -> None:
        """Change limits on the whole machine. Those that are not named stay as they are.

        Args:
            **limits: Any of `safety_factor` (on yield strength; 1.5), `ultimate_factor` (on ultimate strength; none),
                `buckling_factor` (3), `min_frequency` (Hz; none), `frequency_gap` (none),
                `max_mass` (kg; none), `max_cost` (none),
                `max_wall_ratio` (none), `max_sizes` (of stock; none), `column_method` ("johnson",
                or "tetmajer"), `flush_joints` (False) and `rigid_joints` (False). For a design code: `code`,
                `strength_cases`, `gamma_m0`, `gamma_m1`, `gamma_m2`, `hot_finished` and `wheel_spacing`. See `Limits`.

        Raises:
            InputError: If a name is unknown, a number is not above zero, or a factor is under 1.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("press")
            >>> design.set_limits(safety_factor=2, min_frequency=25)
            >>> design.limits.safety_factor, design.limits.buckling_factor
            (2, 3.0)
        """
        for name in limits:
            if name not in vars(self.limits):
                raise InputError(f'unknown limit "{name}". {suggestion(name, vars(self.limits))}')
        self.limits = replace(self.limits, **limits)

    def limit_deflection(
        self,
        at: Point | Plate | Sequence[Plate],
        *,
        mm: Quantity,
        along: VectorLike | str | None = None,
        relative_to: Point | None = None,
        name: str | None = None,
        cases: Cases = None,
        without_weight: bool = False,
    ) -> None:
        """Limit how far a point moves, or any point of a plate.

        Args:
            at: The point, which may be a `moving_point`. Or plates, of which the point that moves most is checked.
            mm: The most that it may move, in mm, or as text such as "0.01 in".
            along: "x", "y", "z" or a global direction, to limit that component alone. By default, the resultant.
            relative_to: Another point, whose movement is subtracted. Not for a whole plate.
            name: What the check is named after. By default, the point's part.
            cases: The load cases or combinations that it applies to. By default, all.
            without_weight: Whether to count only what the loads add to the sag under the weight, as for a tool that is
                set on the sagged machine. `cases` may then name a load case that is in a combination. Not for a plate.

        Raises:
            InputError: If the limit is not a length above zero, or `along` is no direction.

        Example:
            A cantilever's tip moves by F L^3 / (3 E I), and a little more for shear:

            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> design.load(beam.end, force=(0, 0, -1000))
            >>> design.limit_deflection(beam.end, mm=4, along="z")
            >>> [check] = [check for check in loadpath.check(design).checks if check.kind == "deflection"]
            >>> round(check.demand, 1), check.passed
            (3.1, True)
        """
        unit_direction = None if along is None else named_direction(along, "along")
        if relative_to is not None:
            self._require_point(relative_to, may_move=True)
        allowed = positive(quantity(mm, "length"), "a deflection limit")
        plates = tuple(at) if isinstance(at, list | tuple) else (at,)
        if plates and all(isinstance(plate, Plate) for plate in plates):
            self.require_parts(*plates)
            if relative_to is not None or without_weight:
                key = "without_weight" if without_weight else "relative_to"
                raise InputError(f"{key} goes with a point, and not with a whole plate.")
            name = name or plates[0].name
            self.plate_limits.append(PlateLimit(name, plates, allowed, unit_direction, _case_names(cases)))
            return
        at = self._require_point(cast(Point, at), may_move=True)
        limit = DeflectionLimit(
            name=name or at.part.name,
            at=at,
            mm=allowed,
            along=unit_direction,
            relative_to=relative_to,
            sighted=False,
            cases=_case_names(cases),
            without_weight=without_weight,
        )
        if without_weight:
            self._measures_from_weight = True
            if limit.cases == (WEIGHT,):
                raise InputError(f'without the weight, the case "{WEIGHT}" moves nothing. Name another load case.')
            self._also_alone.update(limit.cases or ())
        self.deflection_limits.append(limit)

    def limit_misalignment(
        self, at: Point, *, sighted_from: Point, mm: Quantity, name: str | None = None, cases: Cases = None
    ) -> None:
        """Limit how far a point moves off a line of sight that is fixed in another part, and rotates with it.

        The line runs from `sighted_from` to where `at` is before the machine deflects, as a beam of X-rays runs from
        its tube to its detector. Movement along the line does not count.

        Args:
            at: The point that is aimed at.
            sighted_from: The point that the line of sight starts from.
            mm: The most that `at` may stray from the line, in mm, or as text with a unit.
            name: What the check is named after. By default, the two parts.
            cases: The load cases or combinations that it applies to. By default, all.

        Raises:
            InputError: If the limit is not a length above zero.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("tee")
            >>> post = design.member("post", "SHS 100x100x4", "S235", start=(0, 0, 0), end=(0, 0, 1000))
            >>> arm = design.member("arm", "SHS 50x50x3", "S235", start=post.at(600), end=(500, 0, 600))
            >>> design.limit_misalignment(post.start, sighted_from=arm.end, mm=0.5)
        """
        allowed = positive(quantity(mm, "length"), "a misalignment limit")
        self._require_point(at)
        self._require_point(sighted_from)
        limit = DeflectionLimit(
            name=name or f"{at.part.name} from {sighted_from.part.name}",
            at=at,
            mm=allowed,
            along=None,
            relative_to=sighted_from,
            sighted=True,
            cases=_case_names(cases),
        )
        self.deflection_limits.append(limit)

    def limit_bending(
        self,
        start: Point,
        end: Point,
        *,
        ratio: float | None = None,
        mm: Quantity | None = None,
        cantilever: bool = False,
        name: str | None = None,
        cases: Cases = None,
    ) -> None:
        """Limit a member's own bending between two of its points. Its movement as a rigid body does not count.

        Bending is measured from the line between the points, or for a cantilever from the tangent at `start`. Where
        the member is held between them, each span and each overhang is checked by itself.

        Args:
            start: A point on the member. For a cantilever, its root.
            end: Another point on the same member.
            ratio: The limit is each span's length over this: 200 for L/200. Give this or `mm`.
            mm: The limit for every span, in mm, or as text with a unit.
            cantilever: Whether to measure from the tangent at `start`.
            name: What the check is named after. By default, the member.
            cases: The load cases or combinations that it applies to. By default, all.

        Raises:
            InputError: If both or neither of `ratio` and `mm` are given, or the points are not on one member.
            BuildError: If the points are in one place.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> design.load(beam.end, force=(0, 0, -1000))
            >>> design.limit_bending(beam.start, beam.end, ratio=200, cantilever=True)
            >>> [check.capacity for check in loadpath.check(design).checks if check.kind == "deflection"]
            [5.0]
        """
        if (ratio is None) == (mm is None):
            raise InputError("limit_bending() takes either a ratio or mm.")
        member = self._require_point(start).part
        if not isinstance(member, Member) or self._require_point(end).part is not member:
            raise InputError("limit_bending() takes two points on one member.")
        span = length(end.position - start.position)
        if span < LENGTH_TOLERANCE:
            raise BuildError(f'a bending limit on "{member.name}" has both its points in one place.')
        if mm is None:
            allowed = None
            ratio = positive(ratio or 0.0, "ratio")
        else:
            allowed = positive(quantity(mm, "length"), "a deflection limit")
            ratio = span / allowed
        limit = BendingLimit(
            name=name or member.name,
            member=member,
            start=start,
            end=end,
            ratio=ratio,
            cantilever=cantilever,
            cases=_case_names(cases),
            mm=allowed,
        )
        self.deflection_limits.append(limit)

    def limit_tipping(
        self,
        feet: Sequence[Point],
        *,
        tilt: Quantity = 0.0,
        factor: float = 1.0,
        cases: Cases = None,
        friction: float = FRICTION,
    ) -> None:
        """Require that the machine, standing loose on its feet, does not tip. A second call replaces the first.

        A support at one of the feet cannot pull, and grips by friction alone.

        Args:
            feet: The points that it stands on.
            tilt: The slope of the floor, in its worst direction, in degrees or as text with a unit.
            factor: Multiplies all that tips the machine: the slope, and every load but the weight.
            cases: The load cases or combinations that it applies to. By default, all.
            friction: The coefficient of friction between a foot and the floor.

        Raises:
            InputError: If the tilt is not from 0 to under 90 degrees, or `factor` or `friction` is not above zero.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("tee")
            >>> post = design.member("post", "SHS 100x100x4", "S235", start=(0, 0, 0), end=(0, 0, 1000))
            >>> arm = design.member("arm", "SHS 50x50x3", "S235", start=post.at(600), end=(500, 0, 600))
            >>> feet = [post.start.moved(x, y) for x in (-300, 300) for y in (-300, 300)]
            >>> design.limit_tipping(feet, tilt=5, factor=1.5)
        """
        degrees = quantity(tilt, "angle")
        if not 0 <= degrees < 90:
            raise InputError(f"a tilt of {degrees:g} degrees is not from 0 to under 90.")
        self.tipping_limit = TippingLimit(
            feet=tuple(map(self._require_point, feet)),
            tilt=degrees,
            factor=positive(factor, "factor"),
            cases=_case_names(cases),
            friction=positive(friction, "friction"),
        )

    def limit_column(self, member: Member, *, length_factor: float) -> None:
        """Check a column with your own effective length factor, in place of the one from the frame's buckling mode.

        Args:
            member: The column.
            length_factor: K, the effective length over the length: 1 between pins, and 2 for a flagpole.

        Raises:
            InputError: If `member` is not a member, or the factor is not above zero.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("tee")
            >>> post = design.member("post", "SHS 100x100x4", "S235", start=(0, 0, 0), end=(0, 0, 1000))
            >>> arm = design.member("arm", "SHS 50x50x3", "S235", start=post.at(600), end=(500, 0, 600))
            >>> design.limit_column(post, length_factor=2.1)
        """
        self.length_factors[self._require_member(member)] = positive(length_factor, "length_factor")


def named_direction(along: VectorLike | str, what: str) -> Array:
    """The unit vector of "x", "y", "z" or a direction."""
    if not isinstance(along, str):
        return direction(along, what)
    named = {"x": X, "y": Y, "z": Z}
    if along.lower() not in named:
        raise InputError(f'{what} must be "x", "y", "z" or a direction, not "{along}".')
    return direction(named[along.lower()], what)


def _case_names(cases: Cases) -> tuple[str, ...] | None:
    if cases is None:
        return None
    if isinstance(cases, str):
        cases = [cases]
    return tuple(map(case_name, cases))
