"""The part of a design that holds its loads, its payloads and their combinations."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.units import quantity
from loadpath.core.vectors import ORIGIN, Array, VectorLike, length, vector
from loadpath.design.load_axes import Aim
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.plates import AreaLoad, AreaMass, Plate
from loadpath.design.records import (
    WEIGHT,
    Combinations,
    Payload,
    PointLoad,
    SpreadLoad,
)
from loadpath.design.travel_range import TravelRange

Quantity = float | str  # a number in mm, N, MPa, kg or degrees, or text with a unit, such as "40 kgf"

SERVICE = "service"  # the load case of a load that names none


class Loading(TravelRange):
    """The base of `Design` that adds loads, and combines their load cases.

    `measuring_cases` exist only for a limit on what one load does alone. Each gives the case that its load is from.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.self_weight = True
        self.loads: list[PointLoad | SpreadLoad] = []
        self.payloads: list[Payload] = []
        self.area_loads: list[AreaLoad] = []
        self.area_masses: list[AreaMass] = []
        self.measuring_cases: dict[str, str] = {}
        self._combinations: dict[str, dict[str, float]] = {}
        self._also_alone: set[str] = set()  # load cases that are checked alone, even if they are in a combination

    def load(
        self,
        at: Point,
        *,
        force: Sequence[Quantity] = ORIGIN,
        moment: Sequence[Quantity] = ORIGIN,
        sway: float = 0.0,
        case: str = SERVICE,
    ) -> None:
        """Apply a force and a moment at a point. They travel with the point, but keep their global directions.

        Args:
            at: The point. It may be a `moving_point`.
            force: Along X, Y and Z, in N, or as text such as "-40 kgf".
            moment: About X, Y and Z, in N mm, or as text such as "12 N m".
            sway: This share of the force's size acts as well, in the worst level direction: 0.05 for 5 %.
            case: The load case. Loads of one case act together, and with the weight.

        Raises:
            InputError: If the force or the moment is not three components of the right kind, or `sway` is not from 0
                to 1.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> design.load(beam.end, force=(0, 0, "-1 kN"), case="lift")
            >>> [situation] = loadpath.check(design).situations
            >>> situation.case, round(situation.joint_force(wall)[2])
            ('lift', -1000)
        """
        load = PointLoad(
            case=case_name(case),
            at=self._require_point(at, may_move=True),
            force=_components(force, "force"),
            moment=_components(moment, "moment"),
        )
        share = quantity(sway, "number")
        if not 0 <= share <= 1:
            raise InputError(f"sway is a share of the force, from 0 to 1, not {share:g}. For 5 % write 0.05.")
        if share:
            self._add_aimed(f"{load.case} sway", load.case, True, {at: share * length(load.force)})
        self.loads.append(load)

    def load_any_direction(
        self, at: Point, newtons: Quantity, *, level: bool = False, case: str = SERVICE, reacts_at: Point | None = None
    ) -> None:
        """Apply a force that may point in any direction. Each check is then given in its own worst direction.

        A check's `pose` has that direction, in degrees: "CASE heading" is from +X towards +Y, and "CASE elevation" is
        above the level. To limit what the force does alone, call `limit_deflection(at, mm=..., relative_to=reacts_at,
        cases=case, without_weight=True)`. That needs no combination.

        Args:
            at: The point. It may be a `moving_point`.
            newtons: The size of the force, in N, or as text such as "20 kgf".
            level: Whether it stays level.
            case: The load case. Loads of one case act together, and with the weight.
            reacts_at: A point that takes the opposite force, as the work does that of a cutter.

        Raises:
            InputError: If the size is negative or is not a force, or the case is the weight.

        Example:
            The bracket is softest across its width:

            >>> import loadpath
            >>> design = loadpath.Design("bracket")
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> design.load_any_direction(beam.end, "100 N", case="push")
            >>> design.limit_deflection(beam.end, mm=1, cases="push", without_weight=True)
            >>> worst = loadpath.check(design).checks[0]
            >>> round(worst.demand, 1), round(worst.pose["push heading"]) % 180, round(worst.pose["push elevation"])
            (0.9, 90, 0)
        """
        size = quantity(newtons, "force")
        if size < 0:
            raise InputError(f"a force from any direction is given by its size, which cannot be {size:g} N.")
        forces = {self._require_point(at, may_move=True): size}
        if reacts_at is at:
            raise InputError("at and reacts_at are one point, so the two forces would cancel.")
        if reacts_at is not None:
            forces[self._require_point(reacts_at, may_move=True)] = -size
        self._add_aimed(case_name(case), case_name(case), level, forces)

    def _add_aimed(self, name: str, case: str, is_level: bool, forces: Mapping[Point, float]) -> None:
        """Add forces of these signed sizes, which all turn together."""
        if case == WEIGHT:
            raise InputError(f'a force that turns needs a load case of its own, not "{WEIGHT}".')
        aim = self._add_aim(name, is_level)
        self.loads += [PointLoad(case, at, np.array([size, 0.0, 0.0]), np.zeros(3), aim) for at, size in forces.items()]

    def line_load(
        self,
        member: Member,
        force_per_mm: Sequence[Quantity],
        *,
        between: tuple[float, float] | None = None,
        offset: VectorLike = ORIGIN,
        end_force_per_mm: Sequence[Quantity] | None = None,
        case: str = SERVICE,
    ) -> None:
        """Apply a load along a member: a uniform one, or one that varies linearly.

        Args:
            member: The member.
            force_per_mm: Along X, Y and Z, in N per mm of the member's length, or as text such as "-2 kN/m".
            between: Where the load starts and ends, in mm from the member's start. By default, its whole length.
            offset: From the member's axis to the load's line of action, in mm, global in the home pose.
            end_force_per_mm: The load where it ends, if that differs. `force_per_mm` is then the load where it starts.
            case: The load case.

        Raises:
            InputError: If `member` is not a member, or the load is not three components of the right kind.
            BuildError: If `between` does not lie on the member, the lower distance first.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> design.line_load(beam, (0, 0, -2), between=(600, 1000))
            >>> [situation] = loadpath.check(design).situations
            >>> round(situation.joint_force(wall)[2])
            -800
        """
        span = self._require_member(member).length
        low, high = between or (0.0, span)
        if not -LENGTH_TOLERANCE <= low < high <= span + LENGTH_TOLERANCE:
            raise BuildError(
                f'a line load from {low:g} to {high:g} mm does not fit on "{member.name}", {span:g} mm long.'
            )
        force = _components(force_per_mm, "force per length")
        end_force = None if end_force_per_mm is None else _components(end_force_per_mm, "force per length")
        self.loads.append(SpreadLoad(case_name(case), member, force, (low, high), vector(offset, "offset"), end_force))

    def area_load(
        self, plate: Plate, *, pressure: Quantity = 0.0, force: Sequence[Quantity] = ORIGIN, case: str = SERVICE
    ) -> None:
        """Apply a uniform load to a plate. Its holes and windows take none.

        A pressure on a panel acts on all that was drawn: where the panel is cut away for members, it acts on them.

        Args:
            plate: The plate.
            pressure: Against the plate's normal, in MPa, or as text such as "5 kPa".
            force: A total that is spread evenly: along X, Y and Z, in N, or as text such as "-40 kgf".
            case: The load case.

        Raises:
            InputError: If `plate` is not a plate, or a quantity is of the wrong kind.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("table")
            >>> deck = design.plate("deck", "S235", size=(600, 400), thickness=5)
            >>> design.area_load(deck, pressure="5 kPa")
        """
        self.require_parts(plate)
        if not isinstance(plate, Plate):
            raise InputError("area_load() takes a plate, not a point, a member or a rigid body.")
        traction = _components(force, "force") / plate.mid_outline.area
        load = AreaLoad(case_name(case), plate, quantity(pressure, "stress"), traction)
        self.area_loads.append(load)
        for member, area, centre, reach in plate.margins if load.pressure else ():
            total = -load.pressure * area * plate.normal
            middle = member.nearest_to(centre)
            if reach > LENGTH_TOLERANCE:
                between = (middle - reach, middle + reach)
                offset = centre - member.at(middle).position
                self.loads.append(SpreadLoad(load.case, member, total / (2 * reach), between, offset))
            else:
                self.loads.append(PointLoad(load.case, member.point(centre), total, np.zeros(3)))

    def payload(self, name: str, *, kg: Quantity, at: Point | Member | Plate, size: VectorLike = ORIGIN) -> None:
        """Add a mass that the machine carries. It has weight and inertia, but is not counted in `mass_kg`.

        Args:
            name: What results call it.
            kg: Its mass in kg, or as text such as "25 lb".
            at: Its centre of mass, which may be a `moving_point`; or a member or a plate that it is spread evenly on.
            size: At a point, its extent along X, Y and Z in the home pose, in mm, which gives it rotary inertia.

        Raises:
            InputError: If the mass is negative, or `at` is not a point, a member or a plate of this design.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> design.payload("motor", kg=10, at=beam.end)
            >>> [situation] = loadpath.check(design).situations
            >>> situation.case, round(situation.joint_force(wall)[2])
            ('weight', -98)
        """
        with error_context(f'payload "{name}"'):
            mass = quantity(kg, "mass")
            if mass < 0:
                raise InputError("its mass is negative.")
            if isinstance(at, Plate):
                self.require_parts(at)
                self.area_masses.append(AreaMass(name, mass, at))
                return
            place = self._require_member(at) if isinstance(at, Member) else self._require_point(at, may_move=True)
            self.payloads.append(Payload(name, mass, place, vector(size, "size")))

    def combination(self, name: str, factors: Mapping[str, float]) -> None:
        """Have load cases act together, each with its factor. A case that is in a combination is not checked alone.

        Args:
            name: The combination's name, which results and limits use as that of a load case.
            factors: By load case. The case "weight" is in at 1, unless it is given another factor here.

        Raises:
            InputError: If the name is taken, or a case is named twice.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> design.load(beam.end, force=(0, 0, -1000), case="lift")
            >>> design.combination("snatch", {"lift": 1.5})
            >>> design.combinations
            {'snatch': {'weight': 1.0, 'lift': 1.5}}
        """
        name = case_name(name)
        if name in self._combinations or name == WEIGHT:
            raise InputError(f'there is already a combination named "{name}".')
        given = {case_name(case): quantity(factor, "number") for case, factor in factors.items()}
        if len(given) < len(factors):
            raise InputError(f'combination "{name}" names one load case twice. Give each case one factor.')
        self._combinations[name] = {WEIGHT: 1.0} | given

    @property
    def load_cases(self) -> list[str]:
        """The load case of each load in turn."""
        return [load.case for load in self.loads] + [load.case for load in self.area_loads]

    @property
    def combinations(self) -> Combinations:
        """Everything that is checked, by name, as the factor on each load case.

        That is the weight alone, if there is any; each load case that is in no combination, with the weight; and the
        combinations.

        Raises:
            InputError: If a combination names an unknown load case, or has the name of one that it leaves out.
        """
        loaded = self.load_cases
        cases = list(dict.fromkeys([WEIGHT, *loaded]))
        combined = {case for factors in self._combinations.values() for case in factors}
        for case in combined.difference(cases):
            raise InputError(f'a combination names the unknown load case "{case}". {suggestion(case, cases)}')
        combined -= self._also_alone - self._combinations.keys()
        uncombined = {case: {WEIGHT: 1.0, case: 1.0} for case in cases[1:] if case not in combined}
        for name in uncombined.keys() & self._combinations.keys():
            raise InputError(f'"{name}" names both a load case and a combination that leaves it out.')
        has_weight = self.self_weight or self.payloads or self.area_masses or WEIGHT in loaded
        weight_alone = {WEIGHT: {WEIGHT: 1.0}} if has_weight or len(cases) == 1 else {}
        return weight_alone | uncombined | self._combinations

    def aims_in(self, factors: Mapping[str, float]) -> list[Aim]:
        """The directions of the forces that turn, in a combination with these factors."""
        aims = (load.aim for load in self.loads if isinstance(load, PointLoad) and factors.get(load.case))
        return [aim for aim in dict.fromkeys(aims) if aim is not None]

    def checked_cases(self, names: Iterable[str] | None) -> list[str]:
        """The names of the combinations that a limit applies to.

        Args:
            names: Those that the limit names, or None for all.

        Returns:
            Keys of `combinations`.

        Raises:
            InputError: If a name is not among `combinations`, or the list is empty.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("bracket", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> design.load(beam.end, force=(0, 0, -1000))
            >>> design.checked_cases(None)
            ['service']
        """
        known = self.combinations
        if names is None:
            return [case for case in known if case not in self.measuring_cases]
        cases = list(map(case_name, names))
        for case in cases:
            if case not in known:
                raise InputError(
                    f'a limit names "{case}", which is not a load case that is checked. {suggestion(case, known)}'
                )
        if not cases:
            raise InputError("a limit has an empty list of load cases, so it would never be checked.")
        return cases


def case_name(name: str) -> str:
    """A load case's name as a study file reads it: without stray spaces, and with accents in one encoding."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'a load case or combination needs a name, such as "{SERVICE}", not {name!r}.')
    return " ".join(unicodedata.normalize("NFC", name).split())


def _components(values: Sequence[Quantity], kind: str) -> Array:
    if isinstance(values, str) or not hasattr(values, "__len__") or len(values) != 3:
        raise InputError(f"a {kind} needs three components, along X, Y and Z, not {values!r}.")
    return np.array([quantity(value, kind) for value in values])
