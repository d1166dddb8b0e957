"""A whole design: its structure, the loads on it and the limits that it must keep."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from loadpath.core.check import Check, Figure
from loadpath.core.display import Displayed, renderer
from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.units import quantity
from loadpath.core.vectors import ORIGIN, Array, VectorLike, X, Y, Z, direction, length, positive, vector
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.plating import Plating
from loadpath.design.records import (
    FRICTION,
    WEIGHT,
    BendingLimit,
    Combinations,
    DeflectionLimit,
    Limits,
    Payload,
    PointLoad,
    SpreadLoad,
    TippingLimit,
)
from loadpath.design.rules import AnySituation, FigureRule, FileRule, Rule
from loadpath.design.shop_notes import ShopNotes
from loadpath.design.travel_range import TravelRange

if TYPE_CHECKING:
    import cadquery as cq

Quantity = float | str
Cases = Iterable[str] | str | None

SERVICE = "service"


class Design(Plating, ShopNotes, TravelRange, Displayed):
    """One machine. Numbers are mm, N, MPa, kg and degrees; loads and limits also take text such as "40 kgf"."""

    def __init__(self, name: str, *, self_weight: bool = True) -> None:
        super().__init__(name)
        self.self_weight = self_weight
        self.limits = Limits()
        self.loads: list[PointLoad | SpreadLoad] = []
        self.payloads: list[Payload] = []
        self.deflection_limits: list[DeflectionLimit | BendingLimit] = []
        self.tipping_limit: TippingLimit | None = None
        self.length_factors: dict[Member, float] = {}
        self.rules: list[Rule] = []
        self.figure_rules: list[FigureRule] = []
        self.files: dict[str, FileRule] = {}
        self.notes: list[str] = []
        self._combinations: dict[str, dict[str, float]] = {}

    def load(
        self, at: Point, *, force: Sequence[Quantity] = ORIGIN, moment: Sequence[Quantity] = ORIGIN, case: str = SERVICE
    ) -> None:
        """A force and a moment in global directions, at a point that moves with its part."""
        self.loads.append(PointLoad(case_name(case), self._point(at), _three(force, "force"), _three(moment, "moment")))

    def line_load(
        self,
        member: Member,
        force_per_mm: Sequence[Quantity],
        *,
        between: tuple[float, float] | None = None,
        offset: VectorLike = ORIGIN,
        case: str = SERVICE,
    ) -> None:
        """A uniform load in global directions, `between` two distances along the member, `offset` from its axis."""
        span = self._member(member).length
        low, high = between or (0.0, span)
        if not -LENGTH_TOLERANCE <= low < high <= span + LENGTH_TOLERANCE:
            raise BuildError(
                f'a line load from {low:g} to {high:g} mm does not fit on "{member.name}", {span:g} mm long.'
            )
        force = _three(force_per_mm, "force per length")
        self.loads.append(SpreadLoad(case_name(case), member, force, (low, high), vector(offset, "offset")))

    def payload(self, name: str, *, kg: Quantity, at: Point | Member, size: VectorLike = ORIGIN) -> None:
        """A carried mass, at a point or spread along a member. It weighs and vibrates, but is not in `mass_kg`."""
        with error_context(f'payload "{name}"'):
            mass = quantity(kg, "mass")
            if mass < 0:
                raise InputError("its mass is negative.")
            place = self._member(at) if isinstance(at, Member) else self._point(at)
            self.payloads.append(Payload(name, mass, place, vector(size, "size")))

    def combination(self, name: str, factors: Mapping[str, float]) -> None:
        """Load cases that act together, each with its factor. The case "weight" is in at 1 unless it is named."""
        name = case_name(name)
        if name in self._combinations or name == WEIGHT:
            raise InputError(f'there is already a combination named "{name}".')
        given = {case_name(case): quantity(factor, "number") for case, factor in factors.items()}
        if len(given) < len(factors):
            raise InputError(f'combination "{name}" names one load case twice. Give each case one factor.')
        self._combinations[name] = {WEIGHT: 1.0} | given

    @property
    def combinations(self) -> Combinations:
        """All that is checked: the weight alone, the combinations, and each case that is in none, with the weight."""
        cases = list(dict.fromkeys([WEIGHT, *(load.case for load in self.loads)]))
        used = {case for factors in self._combinations.values() for case in factors}
        for case in used.difference(cases):
            raise InputError(f'a combination names the unknown load case "{case}". {suggestion(case, cases)}')
        alone = {case: {WEIGHT: 1.0, case: 1.0} for case in cases[1:] if case not in used}
        for name in alone.keys() & self._combinations.keys():
            raise InputError(f'"{name}" names both a load case and a combination that leaves it out.')
        weighs = self.self_weight or self.payloads or any(load.case == WEIGHT for load in self.loads)
        weight = {WEIGHT: {WEIGHT: 1.0}} if weighs or len(cases) == 1 else {}
        return weight | alone | self._combinations

    def checked_cases(self, names: Iterable[str] | None) -> list[str]:
        """The combinations that a limit names, or all of them."""
        known = self.combinations
        cases = list(known if names is None else map(case_name, names))
        for case in cases:
            if case not in known:
                raise InputError(
                    f'a limit names "{case}", which is not a load case that is checked. {suggestion(case, known)}'
                )
        if not cases:
            raise InputError("a limit has an empty list of load cases, so it would never be checked.")
        return cases

    def set_limits(self, **limits: Any) -> None:
        """Change the limits on the whole machine. `Limits` lists them."""
        for name in limits:
            if name not in vars(self.limits):
                raise InputError(f'unknown limit "{name}". {suggestion(name, vars(self.limits))}')
        self.limits = replace(self.limits, **limits)

    def limit_deflection(
        self,
        at: Point,
        *,
        mm: Quantity,
        along: VectorLike | str | None = None,
        relative_to: Point | None = None,
        name: str | None = None,
        cases: Cases = None,
    ) -> None:
        """Limit a point's movement, or its movement less another's; `along` a global direction, or in all."""
        way = None if along is None else _direction(along)
        other = None if relative_to is None else self._point(relative_to)
        limit = positive(quantity(mm, "length"), "a deflection limit")
        name = name or self._point(at).part.name
        self.deflection_limits.append(DeflectionLimit(name, self._point(at), limit, way, other, False, _cases(cases)))

    def limit_misalignment(
        self, at: Point, *, sighted_from: Point, mm: Quantity, name: str | None = None, cases: Cases = None
    ) -> None:
        """Limit how far a point moves off a line of sight that is fixed in another part, and turns with it."""
        limit = positive(quantity(mm, "length"), "a misalignment limit")
        points = self._point(at), self._point(sighted_from)
        name = name or f"{at.part.name} from {sighted_from.part.name}"
        self.deflection_limits.append(DeflectionLimit(name, points[0], limit, None, points[1], True, _cases(cases)))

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
        """Hold a member's own bending between two of its points to their distance / `ratio`, or to `mm`.

        It is measured from the line between them, or for a cantilever from the tangent at `start`. Each span and each
        overhang between them is held to the same, by its own length.
        """
        if (ratio is None) == (mm is None):
            raise InputError("limit_bending() takes either a ratio or mm.")
        member = self._point(start).part
        if not isinstance(member, Member) or self._point(end).part is not member:
            raise InputError("limit_bending() takes two points on one member.")
        if length(end.position - start.position) < LENGTH_TOLERANCE:
            raise BuildError(f'a bending limit on "{member.name}" has both its points in one place.')
        most = None if mm is None else positive(quantity(mm, "length"), "a deflection limit")
        ratio = length(end.position - start.position) / most if most else positive(ratio or 0.0, "ratio")
        limit = BendingLimit(name or member.name, member, start, end, ratio, cantilever, _cases(cases), most)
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
        """The machine, standing loose on `feet` on a floor that slopes by `tilt` in any direction, must not tip.

        `factor` multiplies all that tips it: the slope, and every load but the weight. A support at one of the `feet`
        cannot pull, and grips by `friction` at most.
        """
        degrees = quantity(tilt, "angle")
        if not 0 <= degrees < 90:
            raise InputError(f"a tilt of {degrees:g} degrees is not from 0 to under 90.")
        self.tipping_limit = TippingLimit(
            tuple(map(self._point, feet)),
            degrees,
            positive(factor, "factor"),
            _cases(cases),
            positive(friction, "friction"),
        )

    def limit_column(self, member: Member, *, length_factor: float) -> None:
        """Check a column with this effective length factor, and not with the one found from the frame's buckling."""
        self.length_factors[self._member(member)] = positive(length_factor, "length_factor")

    def add_rule(self, rule: Callable[[Sequence[AnySituation]], Iterable[Check]]) -> None:
        """Add your own checks: `rule` gets every solved pose and load case, and yields a `Check` for each it likes."""
        self.rules.append(cast(Rule, rule))

    def add_figures(self, figures: Callable[[Sequence[AnySituation]], Iterable[Figure]]) -> None:
        """Add results that are not limits, such as a throughput: `figures` is as a rule, and yields each `Figure`."""
        self.figure_rules.append(cast(FigureRule, figures))

    def add_file(self, name: str, text: Callable[[Sequence[AnySituation]], str]) -> None:
        """Add a text file to the package, such as a controller's settings."""
        if not re.fullmatch(r"\w[\w-]*\.(txt|nc|ini|cfg)", name) or name in self.files:
            raise InputError(f'"{name}" must be a new, plain file name that ends in .txt, .nc, .ini or .cfg.')
        self.files[name] = cast(FileRule, text)

    def note(self, text: str) -> None:
        """A warning that goes out with every result of this design."""
        self.notes.append(text)

    def to_assembly(self, pose: Mapping[str, float] | None = None) -> cq.Assembly:
        """The trimmed, coloured parts, for CadQuery's viewers."""
        return renderer().assembly_of(self, pose)

    def _member(self, member: Member) -> Member:
        self.require_parts(member)
        if not isinstance(member, Member):
            raise InputError("a member is wanted here, not a point or a rigid body.")
        return member


def case_name(name: str) -> str:
    """As a study file reads it: without stray spaces, and with one way of encoding an accent."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'a load case or combination needs a name, such as "{SERVICE}", not {name!r}.')
    return " ".join(unicodedata.normalize("NFC", name).split())


def _three(values: Sequence[Quantity], kind: str) -> Array:
    if isinstance(values, str) or not hasattr(values, "__len__") or len(values) != 3:
        raise InputError(f"a {kind} needs three components, along X, Y and Z, not {values!r}.")
    return np.array([quantity(value, kind) for value in values])


def _direction(along: VectorLike | str) -> Array:
    named = {"x": X, "y": Y, "z": Z}
    if isinstance(along, str) and along.lower() not in named:
        raise InputError(f'along must be "x", "y", "z" or a direction, not "{along}".')
    return direction(named[along.lower()] if isinstance(along, str) else along, "along")


def _cases(cases: Cases) -> tuple[str, ...] | None:
    return None if cases is None else tuple(map(case_name, [cases] if isinstance(cases, str) else cases))
