"""What a sweep varies. A factor is a variable, with the range or the values that the sweep gives it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from loadpath.core.errors import InputError, KeyPath, at_key, error_context
from loadpath.stock import profile
from loadpath.study.data.bare_units import reading_in
from loadpath.study.data.study_tables import StockSizesTable
from loadpath.study.data.sweep_tables import VaryChoicesTable, VaryRangeTable
from loadpath.study.study import Study
from loadpath.study.variables import NONE, Choice, Range, Value, Variable, read_variable

Factor = Variable
DEFAULT_LEVELS = 5  # of a range that has no step
_SPECIFYING_KEYS = {"min", "max", "step", "choices", "stock", "sd", "within"}


class NamedSetting(NamedTuple):
    """One entry of [sweep.vary] or [sweep.scatter], and the keys that lead to it from that table."""

    name: str
    value: object
    key_path: KeyPath


def read_factors(study: Study, given: object) -> list[Factor]:
    """`given` maps names to a list of values, to min and max, or to True for the variable's own. Or it lists names."""
    settings: Iterable[NamedSetting]
    if isinstance(given, list | tuple) and all(isinstance(name, str) for name in given):
        settings = [NamedSetting(name, True, (i,)) for i, name in enumerate(given)]
    elif isinstance(given, Mapping):
        settings = named_settings(study, given)
    else:
        raise InputError("vary needs a table of names and their values, or a list of names.")
    factors: dict[str, Factor] = {}
    for name, values, key_path in settings:
        if name == "all" and values is True and name not in study.variables:
            factors = {factor.name: factor for factor in searchable_factors(study)} | factors
            continue
        with at_key(*key_path):
            variable = study.variable(name)
            with error_context(f'vary "{name}"'):
                factors[variable.name] = _read_factor(study, variable, values)
    return list(factors.values())


def searchable_factors(study: Study) -> list[Factor]:
    """Every variable that can take more than one value."""
    return [in_order(variable) for variable in study.variables.values() if count_of(variable) > 1]


def named_settings(study: Study, table: Mapping[str, object], parents: KeyPath = ()) -> Iterator[NamedSetting]:
    """The entries of a table. TOML reads scale.load, without quotes, as a table within a table, so those are joined."""
    for key, value in table.items():
        key_path = (*parents, key)
        name = ".".join(map(str, key_path))
        is_override = name.lower().split(".")[0] in ("scale", "limits") and name not in study.variables
        if is_override and isinstance(value, Mapping) and value and not _SPECIFYING_KEYS & set(value):
            yield from named_settings(study, value, key_path)
        else:
            yield NamedSetting(name, value, key_path)


def in_order(factor: Factor) -> Factor:
    """Numbers rising and sections lightest first, so that a low and a high level mean something."""
    if isinstance(factor, Range) or factor.kind == "name":
        return factor
    if factor.kind == "section":
        options = sorted(factor.options, key=lambda name: 0.0 if name == NONE else profile(str(name)).area)
    else:
        options = sorted(factor.options, key=float)
    return replace(factor, options=tuple(options))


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
        return as_in_table(factor.low + share * (factor.high - factor.low))
    return _level(factor, min(int(share * count), int(count) - 1))


def levels_of(factor: Factor, most: int | None = None) -> list[Value]:
    """All its values, or `most` that are evenly spread and take in both ends."""
    count = count_of(factor)
    if math.isinf(count):
        levels = most or DEFAULT_LEVELS
        return [value_at(factor, i / (levels - 1)) for i in range(levels)]
    if most is None or most >= count:
        return [_level(factor, i) for i in range(int(count))]
    return [_level(factor, round(i * (count - 1) / (most - 1))) for i in range(most)]


def is_number(factor: Factor) -> bool:
    return factor.kind not in ("section", "name")


def unit_of(factor: Factor) -> str:
    return factor.units.unit_of(factor.kind).name


def as_in_table(number: float) -> float:
    """Rounded as results.csv shows it, so that a row's cells are the very design that was analysed."""
    return float(f"{number:.12g}")


def _level(factor: Factor, index: int) -> Value:
    if isinstance(factor, Choice):
        return factor.options[index]
    return as_in_table(factor.low + index * (factor.step or 0.0))


def _read_factor(study: Study, variable: Variable, given: object) -> Factor:
    if given is True:
        if count_of(variable) < 2:
            raise InputError("it has no range of its own. Give it a list of values, or min and max.")
        return in_order(variable)
    if not isinstance(given, Mapping):
        return _read_choice(study, variable, given)
    if "stock" in given:
        with reading_in(study.units):
            sizes = read_variable(variable.name, StockSizesTable.read(given), study.catalogue)
        levels = [
            level if isinstance(level, str) else variable.units.written(level, sizes.kind) for level in levels_of(sizes)
        ]
        return _read_choice(study, variable, levels)
    if "choices" in given:
        choices = VaryChoicesTable.read(given).choices
        with at_key("choices"):
            return _read_choice(study, variable, choices)
    return _read_range(study, variable, VaryRangeTable.read(given))


def _read_range(study: Study, variable: Variable, table: VaryRangeTable) -> Range:
    if not is_number(variable):
        raise InputError("it is not a number, so it has no min and max. List its values.")
    with at_key("min"):
        low = float(_read_value(study, variable, table.min))
    with at_key("max"):
        high = float(_read_value(study, variable, table.max))
    size = variable.units.unit_of(variable.kind).size
    if low >= high:
        raise InputError(f"min ({low / size:g}) must be below max ({high / size:g}).")
    with at_key("step"):
        step = None if table.step is None else float(variable.read(table.step))
        if step is not None and not 0 < step <= (high - low) * (1 + 1e-9):
            raise InputError(
                f"step must be above zero and at most max - min ({(high - low) / size:g}), not {step / size:g}."
            )
    return Range(variable.name, variable.kind, low, low, high, step)


def _read_choice(study: Study, variable: Variable, given: object) -> Factor:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"give it a list of values, or min and max, not {given!r}.")
    options = tuple(dict.fromkeys(_read_value(study, variable, value) for value in given))
    if len(options) < 2:
        raise InputError("it needs two different values or more. To hold it at one, use --set.")
    return in_order(Choice(variable.name, variable.kind, options[0], options))


def _read_value(study: Study, variable: Variable, value: object) -> Value:
    return study.values({variable.name: value})[variable.name]
