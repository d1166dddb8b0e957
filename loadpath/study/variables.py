"""What a study lets vary, and what it fixes.

A value is a number in its kind's plain unit, or a name. A number of unknown kind is as it was typed. A variable's
`units` are those of the bare numbers that it is given.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from loadpath.core.errors import BuildError, InputError, KeyPath, at_key, error_context, key_context, suggestion
from loadpath.core.unit_systems import UnitSystem, rounded
from loadpath.core.units import is_quantity, kind_of, quantity
from loadpath.stock import Profile, plate_thicknesses, profile
from loadpath.stock.bolts import is_inch_thread
from loadpath.stock.designations import designation_in, designation_of
from loadpath.stock.names import nominal_wall
from loadpath.stock.profiles import measures_of
from loadpath.stock.thicknesses import trade_name
from loadpath.study.costs import Catalogue
from loadpath.study.data.bare_units import bare_units
from loadpath.study.data.study_tables import BOUNDS_ADVICE, ChoicesTable, RangeTable, StockSizesTable, VariableTable
from loadpath.study.expression_parser import NO_ARITHMETIC, VariableUses
from loadpath.study.names import folded

Value: TypeAlias = float | str
NONE = "none"  # the value of an optional section variable that leaves its members out
_NOT_OPTIONAL = f'only a section variable that has optional = true can be "{NONE}".'

_ARITHMETIC = re.compile(r"\*|[/+]\s*[\d(]|\s[/+]\s|\s-\s+\d|\d(?:\s*[a-z]+)?\s+-\s|\b(?:sqrt|sin|cos|tan|weight)\(")
_DESIGNATION = re.compile(r"[^\W\d_]+ +\d")  # such as "ACME 1/2-10", which is a name and not arithmetic
_NUMBER_AND_MARK = re.compile(
    r"\s*[\d.,]+\s*(?:['\"\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}].*|tons?\s*|mts?\s*)", re.IGNORECASE
)


@dataclass(frozen=True)
class Range:
    """A number from `low` to `high`: any, or `low` plus a whole number of steps."""

    name: str
    kind: str | None  # None if the study gave only bare numbers
    start: float
    low: float
    high: float
    step: float | None = None
    units: UnitSystem = UnitSystem.MM

    def read(self, given: object) -> Value:
        """A given number or quantity as a value of this variable. It may lie outside the range."""
        return _number(given, self.kind, self.units)

    def holds(self, value: Value) -> bool:
        """Whether the value is within the range."""
        return not isinstance(value, str) and self.low <= value <= self.high


@dataclass(frozen=True)
class Choice:
    """One of a list of numbers, sections or other names. A fixed parameter is a choice with no options."""

    name: str
    kind: str | None  # of the numbers, or "section" or "name"
    start: Value
    options: tuple[Value, ...] = ()
    units: UnitSystem = UnitSystem.MM

    @property
    def is_optional(self) -> bool:
        """Whether it is a section that may be "none"."""
        return self.kind == "section" and NONE in self.options

    @property
    def sizes(self) -> tuple[Value, ...]:
        """A section's options other than "none"."""
        return tuple(option for option in self.options if option != NONE)

    def read(self, given: object) -> Value:
        """A given number, quantity or name as a value of this variable. Only a name must be one of the options."""
        if self.kind == "section" and (given is None or _is_none(given)):
            if not self.is_optional:
                raise InputError(_NOT_OPTIONAL)
            return NONE
        if self.kind == "section":
            return self._by_designation(given) or profile(given).name  # type: ignore[arg-type]
        if self.kind != "name":
            return _number(given, self.kind, self.units)
        text = str(given).lower() if isinstance(given, bool) else str(given)
        names = {folded(str(option)): option for option in self.options}
        if names and folded(text) not in names:
            raise InputError(f'"{text}" is not one of its choices. {suggestion(text, map(str, self.options))}')
        return names.get(folded(text), text)

    def holds(self, value: Value) -> bool:
        """Whether the value is one of the options. A fixed parameter may have any value."""
        return not self.options or value in self.options

    def _by_designation(self, given: object) -> Value | None:
        """The option that an American designation, such as W6X9, stands for."""
        shape = designation_of(given) if isinstance(given, str) else None
        if shape is None:
            return None
        for name in map(str, (self.start, *self.options)):
            designation = designation_in(name)
            if designation is not None and designation.text == shape.text:
                return name
        return None


Variable: TypeAlias = Range | Choice


def is_fixed(variable: Variable) -> bool:
    """Whether it is a parameter, which no search changes."""
    return isinstance(variable, Choice) and not variable.options


class AssumedForce(float):
    """A force given to a variable of bare numbers whose use is not known. `note` says what it was taken as."""

    note = ""


def optional_names(variables: Mapping[str, Variable]) -> list[str]:
    """Of the section variables that may be "none"."""
    return [name for name, variable in variables.items() if isinstance(variable, Choice) and variable.is_optional]


def variable_uses(variables: Mapping[str, Variable]) -> VariableUses:
    """The variables' kinds, ready to record what the study's expressions use each as."""
    quoted = []
    for name, variable in variables.items():
        if not isinstance(variable, Choice) or variable.kind != "name":
            continue
        if all(is_quantity(value) for value in (variable.start, *variable.options)):
            quoted.append(name)
    return VariableUses({name: variable.kind for name, variable in variables.items()}, quoted)


def as_used(variable: Variable, uses: VariableUses) -> Variable:
    """A variable of bare numbers, with the kind of quantity that the study's expressions take it for."""
    if variable.name not in uses.used_as:
        return variable
    if isinstance(variable, Choice) and variable.kind == "name":
        options = tuple(quantity(option, "number") for option in variable.options)
        variable = replace(variable, start=quantity(variable.start, "number"), options=options)
    kind = uses.kind_in_use(variable.name)
    if variable.units is UnitSystem.IN and kind and len(uses.used_as[variable.name]) > 1:
        kind = "number"  # it is a count in one place and a length in another
    size = variable.units.unit_of(kind).size
    if size != 1:
        variable = with_values(variable, lambda number: rounded(number * size))
    return replace(variable, kind=kind)


def with_values(variable: Variable, convert: Callable[[Any], Any]) -> Variable:
    """The variable with each of its values converted, and its step."""
    start = convert(variable.start)
    if isinstance(variable, Choice):
        return replace(variable, start=start, options=tuple(map(convert, variable.options)))
    step = None if variable.step is None else convert(variable.step)
    return replace(variable, start=start, low=convert(variable.low), high=convert(variable.high), step=step)


def read_variable(name: str, table: VariableTable, catalogue: Catalogue) -> Variable:
    """An entry of [variables], with its quantities and its stock sizes resolved."""
    if not isinstance(table, RangeTable) and table.optional:
        return _optional(name, table, catalogue)
    if isinstance(table, StockSizesTable):
        return _plate_stock(name, table) if table.is_plate else _stock(name, table, catalogue)
    if isinstance(table, ChoicesTable):
        return _choices(name, table)
    return _range(name, table)


def read_parameter(name: str, given: float | str) -> Choice:
    """An entry of [parameters]."""
    kind = _common_kind({(): given})
    return Choice(name, kind, _read_as(kind, given), units=bare_units())


def stock_warnings(tables: Mapping[str, VariableTable], catalogue: Catalogue) -> list[str]:
    """For the stock variables that pass over a supplier's sizes."""
    warnings = []
    for name, table in tables.items():
        if isinstance(table, StockSizesTable) and not table.is_plate:
            warnings += [f'variable "{name}": {warning}' for warning in catalogue.family_warnings(table.families)]
        if isinstance(table, StockSizesTable) and catalogue.units is UnitSystem.IN:
            families = [family.strip().upper() for family in table.families]
            warnings += [
                f'variable "{name}": stock = "{family}" has metric sizes. For inch sizes write "{family}-IN".'
                for family in families
                if family in ("PLATE", "RHS", "SHS", "CHS") and f"{family}-IN" not in families
            ]
    return warnings


def _optional(name: str, table: StockSizesTable | ChoicesTable, catalogue: Catalogue) -> Choice:
    """The variable as it is without "none", which then becomes its first option."""
    required = table.as_document() | {"optional": False}
    starts_left_out = _is_none(table.start)
    if starts_left_out:
        del required["start"]
    if isinstance(table, ChoicesTable):
        required["choices"] = [choice for choice in table.choices if not _is_none(choice)]
        starts_left_out |= table.start is None and any(map(_is_none, table.choices[:1]))
    variable = read_variable(name, type(table).read(required), catalogue)
    if not isinstance(variable, Choice) or variable.kind != "section":
        raise InputError("only a member's section can be optional, and this is no section.", key_path=("optional",))
    return replace(variable, start=NONE if starts_left_out else variable.start, options=(NONE, *variable.options))


def _is_none(given: object) -> bool:
    return isinstance(given, str) and given.strip().lower() == NONE


def _range(name: str, table: RangeTable) -> Range:
    kind = None
    for key in table.given_keys():
        with key_context(key):
            _refuse_arithmetic(table[key])
            kind = kind or kind_of(table[key])
    numbers = {key: table.number_at(key, kind or "number") for key in table.given_keys()}
    low = numbers["min"]
    high = numbers["max"]
    step = numbers.get("step")
    size = bare_units().unit_of(kind).size
    if low > high:
        raise InputError(f"min ({low / size:g}) is above max ({high / size:g}). Swap them.")
    if step is not None and (step <= 0 or step > high - low > 0):
        raise InputError(
            f"step must be above zero and at most max - min ({(high - low) / size:g}), not {step / size:g}.",
            key_path=("step",),
        )
    middle = (low + high) / 2 if step is None else float(f"{low + step * math.floor((high - low) / step / 2):.12g}")
    start = numbers.get("start", middle)
    if not low <= start <= high:
        raise InputError(
            f"start ({start / size:g}) is outside min to max ({low / size:g} to {high / size:g}).", key_path=("start",)
        )
    return Range(name, kind, start, low, high, step, bare_units())


def _choices(name: str, table: ChoicesTable) -> Choice:
    with key_context("choices"):
        if not table.choices:
            raise InputError("the list is empty.")
        kind = _common_kind({(index,): given for index, given in enumerate(table.choices)})
        values = []
        for index, given in enumerate(table.choices):
            with at_key(index):
                values.append(_read_as(kind, given))
    options = tuple(dict.fromkeys(values))
    variable = Choice(name, kind, options[0], options, bare_units())
    with key_context("start"):
        start = variable.read(table.choices[0] if table.start is None else table.start)
        if start not in options:
            raise InputError(f'"{table.start}" is not one of its choices.')
    return replace(variable, start=start)


def _stock(name: str, table: StockSizesTable, catalogue: Catalogue) -> Choice:
    sizes = []
    for index, family in enumerate(table.families):
        with error_context("stock", ("stock",) if isinstance(table.stock, str) else ("stock", index)):
            sizes += catalogue.sizes(family)
    for key in table.quantity_keys():
        least, greatest = table.numbers_at(key)
        if least > greatest:
            raise InputError(f"{key}: {BOUNDS_ADVICE}", key_path=(key,))
        sizes = [size for size in sizes if least - 1e-9 <= stock_dimension(size, key) <= greatest + 1e-9]
    if not sizes:
        raise InputError("no size in the stock table lies within these bounds. Widen them.")
    areas = [measures.area for measures in measures_of(sizes)]
    by_area = [sizes[index] for index in sorted(range(len(sizes)), key=areas.__getitem__)]
    with key_context("start"):
        if _is_none(table.start):
            raise InputError(_NOT_OPTIONAL)
        start = catalogue.profile(by_area[len(by_area) // 2] if table.start is None else str(table.start))
    return Choice(name, "section", start.name, tuple(dict.fromkeys(size.name for size in by_area)))


def _plate_stock(name: str, table: StockSizesTable) -> Choice:
    sizes = sorted({size for family in table.families for size in plate_thicknesses(family)})
    if "thickness" in table:
        least, greatest = table.numbers_at("thickness")
        if least > greatest:
            raise InputError(f"thickness: {BOUNDS_ADVICE}", key_path=("thickness",))
        sizes = [size for size in sizes if least - 1e-6 <= size <= greatest + 1e-6]
    if not sizes:
        raise InputError("no size in the stock table lies within these bounds. Widen them.", key_path=("thickness",))
    wanted = table.number_at("start", "length") if "start" in table else sizes[len(sizes) // 2]
    start = min(sizes, key=lambda size: abs(size - wanted))
    if abs(start - wanted) > 0.01:
        cure = ' For inch sizes write stock = "PLATE-IN".' if trade_name(wanted) and not trade_name(start) else ""
        raise InputError(
            f"start ({wanted:g} mm) is not one of its sizes. The nearest is {start:g} mm.{cure}", key_path=("start",)
        )
    return Choice(name, "length", start, tuple(sizes), bare_units())


def stock_dimension(size: Profile, key: str) -> float:
    """A section's width, depth or nominal wall. A solid bar's wall reaches to its middle."""
    return float((nominal_wall(size) if key == "wall" else getattr(size, key)) or min(size.width, size.depth) / 2)


def _read_as(kind: str | None, given: object) -> Value:
    return Choice("", kind, "", units=bare_units()).read(given)


def _common_kind(values: Mapping[KeyPath, float | str]) -> str | None:
    """Their kind: "section", "name", that of the first value that has a unit, or None for bare numbers.

    The values are given by their key paths.
    """
    if any(_names_a_section(value) for value in values.values()):
        return "section"
    for key_path, value in values.items():
        if not (isinstance(value, str) and (_DESIGNATION.match(value) or is_inch_thread(value))):
            with at_key(*key_path):
                _refuse_arithmetic(value)
    if all(_is_name(value) for value in values.values()):
        return "name"
    for key_path, value in values.items():
        with at_key(*key_path):
            if kind := kind_of(value):
                return kind
    return None


def _is_name(value: float | str) -> bool:
    """True and false are names, and so are digits in quotes with no unit, such as "304". A mistyped quantity is not."""
    if not isinstance(value, str):
        return isinstance(value, bool)
    if (is_quantity(value) and kind_of(value)) or _NUMBER_AND_MARK.fullmatch(value):
        return False
    if is_inch_thread(value):
        return True
    words = value.split()
    return not (len(words) > 1 and is_quantity(words[0].replace(",", ".")))


def _refuse_arithmetic(given: object) -> None:
    if isinstance(given, str) and _ARITHMETIC.search(given) and not is_quantity(given):
        raise InputError(f'"{given}" is not one number with its unit. {NO_ARITHMETIC}')


def _names_a_section(given: object) -> bool:
    """Also if that section cannot be made, as a tube that has no bore."""
    try:
        profile(given)  # type: ignore[arg-type]
    except BuildError:
        return True
    except InputError:
        return False
    return True


def _number(given: Any, kind: str | None, units: UnitSystem) -> float:
    """Where the study gave bare numbers and only its script knows what they are, a length or a force is taken."""
    given_kind = kind_of(given)
    if kind is None:
        is_allowed = given_kind in (None, "number", "length", "force")
    else:
        is_allowed = kind != "number" or given_kind in (None, "number")
    if not is_allowed:
        raise InputError(
            f'"{given}" is a {given_kind}, but the study takes a plain number here. Leave the unit out, or give the '
            "study's own value a unit."
        )
    number = units.quantity(given, kind or given_kind or "number")
    if kind is None and units is UnitSystem.IN:
        return rounded(number / units.unit_of(given_kind).size)
    if kind is None and given_kind == "force" and not str(given).rstrip().endswith("N"):
        number = AssumedForce(number)
        number.note = (
            f'"{given}" is taken as {number:.6g}, in N, since the study gives that value no unit. If the script uses '
            "it as a mass, that is wrong: give the study's own value a unit."
        )
    return number
