"""What a sweep varies. A factor is a variable, with the range or the values that the sweep gives it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from loadpath.core.errors import InputError, error_context
from loadpath.core.units import UNITS
from loadpath.stock import profile
from loadpath.study.data.study_tables import StockSizesTable
from loadpath.study.data.sweep_tables import VaryChoicesTable, VaryRangeTable
from loadpath.study.study import Study
from loadpath.study.variables import Choice, Range, Value, Variable, read_variable

Factor = Variable
LEVELS = 5  # of a range that has no step
_SPECIFYING = {"min", "max", "step", "choices", "stock", "sd", "within"}


def read_factors(study: Study, given: object) -> list[Factor]:
    """`given` maps names to a list of values, to min and max, or to True for the variable's own. Or it lists names."""
    if isinstance(given, list | tuple) and all(isinstance(name, str) for name in given):
        given = dict.fromkeys(given, True)
    if not isinstance(given, Mapping):
        raise InputError("vary needs a table of names and their values, or a list of names.")
    factors: dict[str, Factor] = {}
    for name, values in dotted(study, given):
        if name == "all" and values is True and name not in study.variables:
            factors = {each.name: each for each in own_factors(study)} | factors
            continue
        variable = study.variable(name)
        with error_context(f'vary "{name}"'):
            factors[variable.name] = _factor(study, variable, values)
    return list(factors.values())


def own_factors(study: Study) -> list[Factor]:
    """Every variable that can take more than one value."""
    return [in_order(each) for each in study.variables.values() if count_of(each) > 1]


def dotted(study: Study, table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    """TOML reads scale.load, without quotes, as a table within a table."""
    for key, value in table.items():
        name = f"{prefix}{key}"
        is_override = name.lower().split(".")[0] in ("scale", "limits") and name not in study.variables
        if is_override and isinstance(value, Mapping) and value and not _SPECIFYING & set(value):
            yield from dotted(study, value, f"{name}.")
        else:
            yield name, value


def in_order(factor: Factor) -> Factor:
    """Numbers rising and sections lightest first, so that a low and a high level mean something."""
    if isinstance(factor, Range) or factor.kind == "name":
        return factor
    size = (lambda name: profile(name).area) if factor.kind == "section" else float
    return replace(factor, options=tuple(sorted(factor.options, key=size)))


def count_of(factor: Factor) -> float:
    """How many values it can take."""
    if isinstance(factor, Choice):
        return len(factor.options)
    if factor.low == factor.high:
        return 1
    return math.inf if factor.step is None else math.floor((factor.high - factor.low) / factor.step + 1e-9) + 1


def value_at(factor: Factor, share: float) -> Value:
    """For a `share` that is uniform from 0 to 1, every value is as likely as any other."""
    count = count_of(factor)
    if isinstance(factor, Range) and math.isinf(count):
        return tidy(factor.low + share * (factor.high - factor.low))
    return _nth(factor, min(int(share * count), int(count) - 1))


def levels_of(factor: Factor, most: int | None = None) -> list[Value]:
    """All its values, or `most` that are evenly spread and take in both ends."""
    count = count_of(factor)
    if math.isinf(count):
        return [value_at(factor, place / ((most or LEVELS) - 1)) for place in range(most or LEVELS)]
    if most is None or most >= count:
        return [_nth(factor, place) for place in range(int(count))]
    return [_nth(factor, round(place * (count - 1) / (most - 1))) for place in range(most)]


def is_number(factor: Factor) -> bool:
    return factor.kind not in ("section", "name")


def unit_of(factor: Factor) -> str:
    return UNITS.get(factor.kind or "", "")


def tidy(number: float) -> float:
    """As results.csv shows it, so that a row's cells are the very design that was analysed."""
    return float(f"{number:.12g}")


def _nth(factor: Factor, place: int) -> Value:
    return factor.options[place] if isinstance(factor, Choice) else tidy(factor.low + place * (factor.step or 0.0))


def _factor(study: Study, variable: Variable, given: object) -> Factor:
    def read(value: object) -> Value:
        return study.values({variable.name: value})[variable.name]

    if given is True:
        if count_of(variable) < 2:
            raise InputError("it has no range of its own. Give it a list of values, or min and max.")
        return in_order(variable)
    if isinstance(given, Mapping) and "stock" in given:
        sizes = read_variable(variable.name, StockSizesTable.read(given), study.catalogue)
        given = levels_of(sizes)
    elif isinstance(given, Mapping) and "choices" in given:
        given = VaryChoicesTable.read(given).choices
    elif isinstance(given, Mapping):
        table = VaryRangeTable.read(given)
        if not is_number(variable):
            raise InputError("it is not a number, so it has no min and max. List its values.")
        low = float(read(table.min))
        high = float(read(table.max))
        step = None if table.step is None else float(variable.read(table.step))
        if low >= high:
            raise InputError(f"min ({low:g}) must be below max ({high:g}).")
        if step is not None and not 0 < step <= (high - low) * (1 + 1e-9):
            raise InputError(f"step must be above zero and at most max - min ({high - low:g}), not {step:g}.")
        return Range(variable.name, variable.kind, low, low, high, step)
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"give it a list of values, or min and max, not {given!r}.")
    options = tuple(dict.fromkeys(map(read, given)))
    if len(options) < 2:
        raise InputError("it needs two different values or more. To hold it at one, use --set.")
    return in_order(Choice(variable.name, variable.kind, options[0], options))
