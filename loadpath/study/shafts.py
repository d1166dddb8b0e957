"""The shafts that a study describes, as the function that an assembly script would otherwise be."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from loadpath.checks.drives import Drive
from loadpath.core.errors import BuildError, InputError, at_key, error_context, key_context
from loadpath.core.unit_systems import UnitSystem
from loadpath.core.units import UNITS, kind_of, quantity
from loadpath.core.vectors import ORIGIN, Vector, X, direction, positive
from loadpath.design.design import Design
from loadpath.elements.drive_shafts import add_drive_shaft
from loadpath.elements.rotating import Duty
from loadpath.elements.seated_parts import BearingSeat, HubSeat, SeatedPart, part_names, seat_context
from loadpath.elements.shaft_sizing import first_diameters
from loadpath.stock import profile
from loadpath.study.data import StudyData, Table
from loadpath.study.data.bare_units import bare_units
from loadpath.study.data.places import StudyPlace, entries, entry_words
from loadpath.study.data.shaft_tables import SeatTable, ShaftTable
from loadpath.study.expression_terms import ResolvedValues
from loadpath.study.frames.context import FrameContext
from loadpath.study.parameters import Parameters
from loadpath.study.variables import Choice, Variable

MAX_SEATS = 30
# A searched bore ranges from the first of these to the second, times its first estimate.
MIN_BORE = 0.4
MAX_BORE = 2.5
SECONDS_PER_HOUR = 3600.0
# Arithmetic knows no power and no speed of rotation, so each of those is one quantity or one variable.
_NO_ARITHMETIC = ("power", "rotational speed")
# A bare number would be in seconds or degrees, which nobody means here.
_NEED_UNITS = {"life": ("time", "20000 h"), "max_slope": ("angle", "0.001 rad")}
_DIRECTIONS = ("along", "turning", "mate")
_VECTORS = ("start", "pull")

Reader = Callable[[ResolvedValues], Any]


class ShaftStudy:
    """Called with the values of the study's variables, it gives their `Design`.

    Attributes:
        bores: A variable for each seat whose diameter the study leaves to the search.
    """

    def __init__(self, name: str, data: StudyData, context: FrameContext) -> None:
        self._name = name
        self._self_weight = data.self_weight
        self._notes = context.notes
        self._shafts: list[tuple[StudyPlace, _ShaftEntry]] = []
        self.bores: dict[str, Variable] = {}
        start = {
            key: profile(str(variable.start)) if variable.kind == "section" else variable.start
            for key, variable in context.variables.items()
        }
        taken: set[str] = set()
        for place, table in entries(data.shafts, "shafts"):
            with place.context():
                if self._shafts and "start" not in table:
                    raise InputError(
                        "it would lie on the first shaft. Say where it is, as in start = [0, 200, 0].",
                        key_path=("start",),
                    )
                shaft = _ShaftEntry(table, context)
                self.bores |= shaft.make_variables(start, context.variables, taken)
            self._shafts.append((place, shaft))

    def __call__(self, parameters: Parameters) -> Design:
        design = Design(self._name, self_weight=self._self_weight)
        for place, shaft in self._shafts:
            with place.context():
                shaft.add_to(design, vars(parameters))
        design.notes += self._notes
        return design


class _ShaftEntry:
    """One of [[shafts]], with its arithmetic parsed."""

    def __init__(self, table: ShaftTable, context: FrameContext) -> None:
        if len(table.seats) > MAX_SEATS:
            raise InputError(f"it has {len(table.seats)} seats, and the limit is {MAX_SEATS}.", key_path=("seats",))
        self._table = table
        self._material = context.material_of(table.material)
        self._readers = _readers(table, context)
        self._seats = []
        for index, seat in enumerate(table.seats):
            with error_context(entry_words("seats", index, seat.name), ("seats", index)):
                self._seats.append(_seat_reader(seat, context))
        self._bore_names: dict[int, str] = {}  # by the index of the seat
        self._own_bores: dict[int, Reader] = {}  # those that the study declares
        self._context = context

    def make_variables(
        self, start: ResolvedValues, own: Mapping[str, Variable], taken: set[str]
    ) -> dict[str, Variable]:
        """The variables of its bores, but for any that are among the study's `own`. Adds their names to `taken`."""
        given = _read(self._readers, start)
        seats = self._seats_at(start)
        names = part_names(self._table.name, seats)
        for index, (seat, name) in enumerate(zip(seats, names, strict=True)):
            variable = re.sub(r"\W+", "_", f"{name} bore")
            with seat_context(index, name):
                if variable in taken:
                    raise InputError("another seat has this name, or one too like it. Name each shaft or seat apart.")
                taken.add(variable)
                if seat.diameter is None and len(seat.bores) > 1:
                    self._bore_names[index] = variable
                if variable in own and (index not in self._bore_names or own[variable].kind not in (None, "length")):
                    raise InputError(f'"{variable}" must be a length, and its seat must have no diameter of its own.')
                if variable in own:
                    self._own_bores[index] = self._context.expression(variable, "length")
        seats = self._seats_at(start)
        axis = direction(given.get("along", X), "along")
        diameters = first_diameters(self._table.name, seats, self._material(start), _drive(given), axis)
        variables: dict[str, Variable] = {}
        for index, variable in self._bore_names.items():
            first = diameters[index]
            options = tuple(bore for bore in seats[index].bores if MIN_BORE * first <= bore <= MAX_BORE * first)
            if variable not in own:
                variables[variable] = Choice(variable, "length", first, options, bare_units())
        return variables

    def add_to(self, design: Design, values: ResolvedValues) -> None:
        given = _read(self._readers, values)
        for key in ("length", "life", "max_slope", "max_deflection", "max_twist"):
            if key in given:
                with at_key(key):
                    positive(given[key], key)
        # Rounding undoes the round-off of the trip through degrees.
        max_slope = round(math.radians(given["max_slope"]), 12) if "max_slope" in given else None
        add_drive_shaft(
            design,
            self._table.name,
            self._seats_at(values),
            self._material(values),
            drive=_drive(given),
            start=given.get("start", ORIGIN),
            along=given.get("along", X),
            length=given.get("length"),
            turning=given.get("turning"),
            duty=Duty(hours=given["life"] / SECONDS_PER_HOUR),
            fatigue_factor=given["fatigue_factor"],
            reliability=given["reliability"],
            surface=self._table.surface,
            max_slope=max_slope,
            max_deflection=given.get("max_deflection"),
            max_twist=given.get("max_twist"),
        )

    def _seats_at(self, values: ResolvedValues) -> list[SeatedPart]:
        seats = []
        for index, (table, read) in enumerate(zip(self._table.seats, self._seats, strict=True)):
            with error_context(entry_words("seats", index, table.name), ("seats", index)):
                seat = read(values)
                if index in self._own_bores:
                    seat = replace(seat, diameter=self._own_bores[index](values))
                elif (variable := self._bore_names.get(index)) in values:
                    seat = replace(seat, diameter=values[str(variable)])
            seats.append(seat)
        return seats


def _drive(given: Mapping[str, Any]) -> Drive:
    with at_key("speed"):
        rpm = positive(given["speed"], "speed")
    key = "power" if "power" in given else "torque"
    with at_key(key):
        value = positive(given[key], key)
    return Drive(value if key == "power" else value / 1000 * math.tau * rpm / 60, rpm)


def _seat_reader(table: SeatTable, context: FrameContext) -> Callable[[ResolvedValues], SeatedPart]:
    readers = _readers(table, context)
    with key_context("gear"):
        if table.gear is not None and bare_units() is UnitSystem.IN and not isinstance(table.gear.module, str):
            raise InputError('give its unit: "2 mm", or for a diametral pitch of 12, "1/12 in".', key_path=("module",))
        gear_readers = {} if table.gear is None else _readers(table.gear, context)
    family = context.variable_named(str(table.bearing)) if table.kind == "bearing" else None
    if family is not None:
        raise InputError(
            f'"{family}" is a variable, but a bearing is a family or a number. Try each in a run of its own.',
            key_path=("bearing",),
        )

    def seat(values: ResolvedValues) -> SeatedPart:
        given = _read(readers, values)
        if table.kind == "bearing":
            return BearingSeat(bearing=str(table.bearing), locating=table.locating, name=table.name, **given)
        if table.gear is None:
            given["size"] = given.pop(table.kind)
        else:
            with key_context("gear"):
                gear = _read(gear_readers, values)
                if gear["teeth"] != round(gear["teeth"]):
                    raise BuildError(f"{gear['teeth']:g} is not a whole number of teeth.", key_path=("teeth",))
            given |= {"size": gear["module"] * gear["teeth"], "teeth": round(gear["teeth"])}
        return HubSeat(kind=table.kind, drives=table.drives, name=table.name, **given)

    return seat


def _readers(table: Table, context: FrameContext) -> dict[str, Reader]:
    """For each key that holds numbers, and is given or has a default: the function that gives its value."""
    readers: dict[str, Reader] = {}
    for key in table.known_keys():
        if table[key] is None:
            continue
        kind = table.kind_at(key)
        if key in _NEED_UNITS:
            readers[key] = _with_unit(table, key, context)
        elif key in _DIRECTIONS and isinstance(table[key], str):
            readers[key] = _constant(_signed_axis(table[key]))
        elif key in (*_DIRECTIONS, *_VECTORS):
            readers[key] = _components(table, key, context)
        elif kind in _NO_ARITHMETIC:
            readers[key] = _one_quantity(table, key, kind, context)
        elif kind:
            readers[key] = context.expression_at(table, key)
    return readers


def _read(readers: Mapping[str, Reader], values: ResolvedValues) -> dict[str, Any]:
    return {key: read(values) for key, read in readers.items()}


def _constant(value: object) -> Reader:
    return lambda _: value


def _signed_axis(word: str) -> Vector:
    sign = -1.0 if word.startswith("-") else 1.0
    x, y, z = (sign if word.endswith(axis) else 0.0 for axis in "xyz")
    return x, y, z


def _components(table: Table, key: str, context: FrameContext) -> Reader:
    components = context.expressions_at(table, key)
    return lambda values: tuple(component(values) for component in components)


def _one_quantity(table: Table, key: str, kind: str, context: FrameContext) -> Reader:
    """A quantity, or a variable that has a unit of its kind."""
    given = table[key]
    name = context.variable_named(given) if isinstance(given, str) else None
    with key_context(key):
        if name is None:
            return _constant(quantity(given, kind))
        if context.variables[name].kind != kind:
            raise InputError(f'"{name}" must be a {kind}. Give its value a unit, such as {UNITS[kind]}.')
    return lambda values: values[name]


def _with_unit(table: Table, key: str, context: FrameContext) -> Reader:
    kind, example = _NEED_UNITS[key]
    given = table[key]
    with key_context(key):
        if context.variable_named(str(given)) is None and kind_of(given) is None:
            raise InputError(f'give its unit, as in "{example}".')
    return _one_quantity(table, key, kind, context)
