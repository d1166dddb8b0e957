"""The ranges in a study's `robust`, as they are written and as they lie round one design."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from loadpath.core.errors import InputError, KeyPath, at_key, error_context, key_context
from loadpath.core.units import kind_of, quantity
from loadpath.study.data.robust_tables import RobustRangeTable
from loadpath.study.overrides import DAMPING, LOAD, MODULUS, QUANTITY, WALL, require_possible, split
from loadpath.study.variables import Choice, Range, Variable

KEY = "robust"
MAX_RANGES = 40
# What does not depend on how one machine turns out.
_OF_THE_ORDER = (QUANTITY, "limits.max_mass", "limits.max_cost", "limits.max_sizes")
_FORMS = 'Give it [min, max], or { within = "5 %" } about the design\'s own value.'


class LocalRange(NamedTuple):
    """A range round one design, whose own value is `nominal`. It `is_widened` if it had to be, to take that in."""

    name: str
    low: float
    high: float
    nominal: float
    step: float | None = None
    is_widened: bool = False

    @property
    def nominal_share(self) -> float:
        return round((self.nominal - self.low) / (self.high - self.low), 12) if self.high > self.low else 0.0

    def value_at(self, share: float) -> float:
        """That share of the way from the low end to the high."""
        if share == self.nominal_share:
            return self.nominal
        if share == 1:
            return self.high
        offset = share * (self.high - self.low)
        if self.step is not None:
            offset = self.step * math.floor(offset / self.step + 0.5)
        return min(float(f"{self.low + offset:.12g}"), self.high)


@dataclass(frozen=True)
class RobustRange:
    """From `low` to `high`, in plain units. With `by`, they are the "amount" or the "share" to add to a value."""

    name: str
    low: float
    high: float
    step: float | None = None
    by: str | None = None
    is_override: bool = False
    key_path: KeyPath = ()

    @property
    def adverse_share(self) -> float:
        """The end that is likelier to govern. It is only tried first."""
        is_resistance = self.is_override and split(self.name).head in (WALL, MODULUS, DAMPING)
        return 0.0 if is_resistance else 1.0

    def about(self, nominal: float) -> LocalRange:
        if self.by is None:
            is_outside = not self.low <= nominal <= self.high
            return LocalRange(
                self.name, min(self.low, nominal), max(self.high, nominal), nominal, self.step, is_outside
            )
        unit = abs(nominal) if self.by == "share" else 1.0
        low, high = (float(f"{nominal + unit * end:.12g}") for end in (self.low, self.high))
        if self.is_override:
            require_possible(self.name, low)
        return LocalRange(self.name, low, high, nominal)


def adverse_corner(ranges: Iterable[RobustRange]) -> tuple[float, ...]:
    return tuple(each.adverse_share for each in ranges)


def read_ranges(
    table: Mapping[str, object], own: Mapping[str, Variable], variable_named: Callable[[str], Variable]
) -> tuple[RobustRange, ...]:
    """`own` are the study's variables and parameters. `variable_named` knows the overrides too."""
    ranges: dict[str, RobustRange] = {}
    for name, given, key_path in _entries(table, own, ()):
        with at_key(KEY, *key_path), error_context(f'{KEY} "{name}"'):
            variable = variable_named(name)
            if variable.name in ranges:
                raise InputError("it is given twice.")
            ranges[variable.name] = _read_range(variable, given, variable.name not in own, (KEY, *key_path))
    if len(ranges) > MAX_RANGES:
        raise InputError(f"{KEY}: there are {len(ranges)} ranges, and the limit is {MAX_RANGES}.", key_path=(KEY,))
    return tuple(ranges.values())


def _entries(
    table: Mapping[str, object], own: Mapping[str, Variable], parents: KeyPath
) -> Iterator[tuple[str, object, KeyPath]]:
    for key, given in table.items():
        key_path = (*parents, key)
        name = ".".join(map(str, key_path))
        is_dotted = name.lower().split(".")[0] in ("scale", "limits") and name not in own
        if is_dotted and isinstance(given, Mapping) and given and not {*given} & {*RobustRangeTable.known_keys(), "sd"}:
            yield from _entries(given, own, key_path)
        else:
            yield name, given, key_path


def _read_range(variable: Variable, given: object, is_override: bool, key_path: KeyPath) -> RobustRange:
    if variable.kind in ("section", "name"):
        raise InputError(f"only a number can have a range. For stock use {WALL}, and for a material {MODULUS}.")
    if is_override and variable.name in _OF_THE_ORDER:
        raise InputError("it is about what is ordered, which stays nominal. Sweep it instead.")
    if isinstance(given, list | tuple) and len(given) == 2:
        table = None
        ends = list(enumerate(given))
    elif isinstance(given, Mapping):
        table = RobustRangeTable.read(given)
        if table.one_of("min", "within") == "within":
            table.refuse(("max", "step"), "does not go with within")
            with key_context("within"):
                by, spread = _spread(variable, table["within"], is_override)
            return RobustRange(variable.name, -spread, spread, None, by, is_override, key_path)
        if table.max is None:
            raise InputError('the key "max" is missing.', key_path=("max",))
        ends = [("min", table.min), ("max", table.max)]  # type: ignore[list-item]
    else:
        raise InputError(f"{given!r} is no range. {_FORMS}")
    if _is_searched(variable):
        raise InputError(
            'the search chooses its value, so a fixed range would leave it nothing to choose. Give { within = "5 %" }, '
            "or make it a parameter."
        )
    low, high = (_end(variable, key, end, is_override) for key, end in ends)
    if low >= high:
        size = variable.units.unit_of(variable.kind).size
        raise InputError(f"min ({low / size:g}) must be below max ({high / size:g}).")
    step = None
    if table is not None and table.step is not None:
        with key_context("step"):
            step = float(variable.read(table.step))
            if not 0 < step <= (high - low) * (1 + 1e-9):
                raise InputError("it must be above zero, and at most max - min.")
    return RobustRange(variable.name, low, high, step, None, is_override, key_path)


def _end(variable: Variable, key: str | int, given: object, is_override: bool) -> float:
    with at_key(key):
        if isinstance(given, bool) or not isinstance(given, str | int | float):
            raise InputError(f"{given!r} is not a quantity. {_FORMS}")
        value = float(variable.read(given))
        if is_override:
            require_possible(variable.name, value)
    return value


def _spread(variable: Variable, given: float | str, is_override: bool) -> tuple[str, float]:
    """As in a tolerance study, a number with no unit is a share of the value, and a quantity is an amount."""
    is_share = kind_of(given) == "number"
    is_factor = is_override and split(variable.name).head in (LOAD, WALL, MODULUS)
    spread = quantity(given, "number") if is_share else float(variable.read(given))
    if spread <= 0:
        raise InputError(f"{given} is no range: it must be more than zero.")
    if spread >= 1 and is_factor:
        raise InputError(f'{given} is as much as the value itself. Write a percentage as "5 %".')
    return ("share" if is_share else "amount"), spread


def _is_searched(variable: Variable) -> bool:
    if isinstance(variable, Range):
        return variable.low < variable.high
    return isinstance(variable, Choice) and len(variable.options) > 1
