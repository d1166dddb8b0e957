"""What a study lets vary, and what it fixes.

A value is a number in its kind's plain unit, or a name. That is also how results give it, and how `--set` takes it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.units import is_quantity, kind_of, quantity
from loadpath.stock import Profile, profile
from loadpath.stock.designations import designation_in, designation_of
from loadpath.stock.profiles import measures_of
from loadpath.study.costs import Catalogue
from loadpath.study.expressions import NO_ARITHMETIC, VariableUses
from loadpath.study.files.fields import Fields, folded, typed

Value: TypeAlias = float | str

_ARITHMETIC = re.compile(r"\*|[/+]\s*[\d(]|\s[/+]\s|\s-\s+\d|\d(?:\s*[a-z]+)?\s+-\s|\b(?:sqrt|sin|cos|tan|weight)\(")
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

    def read(self, given: object) -> Value:
        return _number(given, self.kind)

    def holds(self, value: Value) -> bool:
        return not isinstance(value, str) and self.low <= value <= self.high


@dataclass(frozen=True)
class Choice:
    """One of a list of numbers, sections or other names. A fixed parameter is a choice with no options."""

    name: str
    kind: str | None  # of the numbers, or "section" or "name"
    start: Value
    options: tuple[Value, ...] = ()

    def read(self, given: object) -> Value:
        if self.kind == "section":
            return self._by_designation(given) or profile(given).name  # type: ignore[arg-type]
        if self.kind != "name":
            return _number(given, self.kind)
        text = str(given).lower() if isinstance(given, bool) else str(given)
        names = {folded(str(option)): option for option in self.options}
        if names and folded(text) not in names:
            raise InputError(f'"{text}" is not one of its choices. {suggestion(text, map(str, self.options))}')
        return names.get(folded(text), text)

    def holds(self, value: Value) -> bool:
        return not self.options or value in self.options

    def _by_designation(self, given: object) -> Value | None:
        """The option that an American designation, such as W6X9, stands for."""
        shape = designation_of(given) if isinstance(given, str) else None
        names = map(str, (self.start, *self.options) if shape else ())
        return next(
            (name for name in names if shape and (own := designation_in(name)) and own.text == shape.text), None
        )


Variable: TypeAlias = Range | Choice


class AssumedForce(float):
    """A force given to a variable of bare numbers whose use is not known. `note` says what it was taken as."""

    note = ""


def variable_uses(variables: Mapping[str, Variable]) -> VariableUses:
    quoted = [
        name
        for name, each in variables.items()
        if isinstance(each, Choice) and each.kind == "name" and all(map(is_quantity, (each.start, *each.options)))
    ]
    return VariableUses({name: each.kind for name, each in variables.items()}, quoted)


def as_used(variable: Variable, uses: VariableUses) -> Variable:
    """A variable of bare numbers, with the kind of quantity that the study's expressions take it for."""
    if variable.name not in uses.used_as:
        return variable
    if isinstance(variable, Choice) and variable.kind == "name":
        start, *options = (quantity(each, "number") for each in (variable.start, *variable.options))
        variable = replace(variable, start=start, options=tuple(options))
    return replace(variable, kind=uses.kind_in_use(variable.name))


def read_variable(name: str, table: object, catalogue: Catalogue) -> Variable:
    if not isinstance(table, dict):
        raise InputError("give it min and max, choices or stock. A fixed value goes under [parameters].")
    keys = {key.lower() for key in table}
    if "stock" in keys:
        return _stock(name, Fields(table, ("stock", "start", "width", "depth", "wall")), catalogue)
    if "choices" in keys:
        return _choices(name, Fields(table, ("choices", "start")))
    return _range(name, Fields(table, ("min", "max", "step", "start", "choices", "stock")))


def stock_warnings(tables: Mapping[str, Any], catalogue: Catalogue) -> list[str]:
    """`tables` are those under [variables], which have been read without an error."""
    return [
        f'variable "{name}": {warning}'
        for name, table in tables.items()
        for key, families in table.items()
        if key.lower() == "stock"
        for warning in catalogue.family_warnings(_listed(families))
    ]


def read_parameter(name: str, given: object) -> Choice:
    kind = _common_kind([given])
    return Choice(name, kind, Choice(name, kind, "").read(given))


def _range(name: str, fields: Fields) -> Range:
    kind = None
    for key in fields.table:
        with error_context(key):
            _refuse_arithmetic(fields.raw(key))
            kind = kind or kind_of(fields.raw(key))
    low, high = (fields.quantity(key, kind or "number") for key in ("min", "max"))
    if low > high:
        raise InputError(f"min ({low:g}) is above max ({high:g}). Swap them.")
    step = fields.quantity("step", kind or "number") if "step" in fields else None
    if step is not None and (step <= 0 or step > high - low > 0):
        raise InputError(f"step must be above zero and at most max - min ({high - low:g}), not {step:g}.")
    middle = (low + high) / 2 if step is None else float(f"{low + step * math.floor((high - low) / step / 2):.12g}")
    start = fields.quantity("start", kind or "number") if "start" in fields else middle
    if not low <= start <= high:
        raise InputError(f"start ({start:g}) is outside min to max ({low:g} to {high:g}).")
    return Range(name, kind, start, low, high, step)


def _choices(name: str, fields: Fields) -> Choice:
    given = fields.get("choices", list)
    with error_context("choices"):
        if not given:
            raise InputError("the list is empty.")
        kind = _common_kind(given)
        options = tuple(dict.fromkeys(Choice(name, kind, "").read(option) for option in given))
    variable = Choice(name, kind, options[0], options)
    with error_context("start"):
        start = variable.read(fields.table.get("start", given[0]))
        if start not in options:
            raise InputError(f'"{fields.raw("start")}" is not one of its choices.')
    return Choice(name, kind, start, options)


def _stock(name: str, fields: Fields, catalogue: Catalogue) -> Choice:
    families = fields.raw("stock")
    with error_context("stock"):
        sizes = [size for family in _listed(families) for size in catalogue.sizes(typed(family, str))]
    for key in ("width", "depth", "wall"):
        if key in fields:
            with error_context(key):
                ends = [quantity(end, "length") for end in typed(fields.raw(key), list)]
                if len(ends) != 2 or ends[0] > ends[1]:
                    raise InputError("give the least and the greatest size, such as [20, 60].")
            sizes = [size for size in sizes if ends[0] - 1e-9 <= _dimension(size, key) <= ends[1] + 1e-9]
    if not sizes:
        raise InputError("no size in the stock table lies within these bounds. Widen them.")
    areas = [measures.area for measures in measures_of(sizes)]
    sizes = [sizes[place] for place in sorted(range(len(sizes)), key=areas.__getitem__)]
    with error_context("start"):
        start = catalogue.profile(fields.table.get("start", sizes[len(sizes) // 2]))
    return Choice(name, "section", start.name, tuple(dict.fromkeys(size.name for size in sizes)))


def _dimension(size: Profile, key: str) -> float:
    """A solid bar's wall reaches to its middle."""
    return float(getattr(size, key) or min(size.width, size.depth) / 2)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _common_kind(given: list[Any]) -> str | None:
    for each in given:
        if not isinstance(each, int | float | str):
            raise InputError(f"a number, a quantity or a name is wanted, not {each!r}.")
    if any(_names_a_section(each) for each in given):
        return "section"
    for each in given:
        # A designation such as "ACME 1/2-10" is a name.
        if not (isinstance(each, str) and re.match(r"[^\W\d_]+ +\d", each)):
            _refuse_arithmetic(each)
    # Digits in quotes with no unit, such as "304", are a name.
    names = [
        each
        for each in given
        if isinstance(each, bool) or (isinstance(each, str) and not (is_quantity(each) and kind_of(each)))
    ]
    mistyped = [
        each
        for each in names
        if isinstance(each, str)
        and (_NUMBER_AND_MARK.fullmatch(each) or (each.split()[1:] and is_quantity(each.split()[0].replace(",", "."))))
    ]
    if len(names) == len(given) and not mistyped:
        return "name"
    return next(filter(None, map(kind_of, given)), None)


def _refuse_arithmetic(given: object) -> None:
    if isinstance(given, str) and _ARITHMETIC.search(given) and not is_quantity(given):
        raise InputError(f'"{given}" is not one number with its unit. {NO_ARITHMETIC}')


def _names_a_section(given: object) -> bool:
    try:
        profile(given)  # type: ignore[arg-type]
    except BuildError:
        return True
    except InputError:
        return False
    return True


def _number(given: Any, kind: str | None) -> float:
    """Where the study gave bare numbers and only its script knows what they are, a length or a force is taken."""
    found = kind_of(given)
    if kind in (None, "number") and found not in (None, "number", *(() if kind else ("length", "force"))):
        raise InputError(
            f'"{given}" is a {found}, but the study takes a plain number here. Leave the unit out, or give the '
            "study's own value a unit."
        )
    number = quantity(given, kind or found or "number")
    if kind is None and found == "force" and not str(given).rstrip().endswith("N"):
        number = AssumedForce(number)
        number.note = (
            f'"{given}" is taken as {number:.6g}, in N, since the study gives that value no unit. If the script uses '
            "it as a mass, that is wrong: give the study's own value a unit."
        )
    return number
