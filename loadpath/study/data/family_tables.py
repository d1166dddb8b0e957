"""The table that makes a study one of several sizes of a machine."""

from collections.abc import Iterator, Mapping
from typing import Annotated

from loadpath.core.errors import InputError
from loadpath.study.data.table import Table, optional, required
from loadpath.study.data.values import Setting, Text, checked_first

MAX_SIZES = 50


def _dotted_names(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        name = f"{prefix}{key}"
        if isinstance(value, Mapping) and value and (prefix or name.lower() in ("scale", "limits")):
            yield from _dotted_names(value, f"{name}.")
        else:
            yield name, value


def _with_whole_names(size: object) -> object:
    """TOML reads scale.load, without quotes, as a table within a table."""
    if not isinstance(size, Mapping):
        return size
    values = {}
    for name, value in _dotted_names(size):
        if name in values:
            raise InputError(f'"{name}" is given twice.')
        values[name] = value
    return values


SizeValues = Annotated[Mapping[str, Setting], checked_first(_with_whole_names)]


class FamilyTable(Table):
    """Several sizes of one machine, which are optimised together."""

    sizes: Mapping[str, SizeValues] = required(
        "By the name of each size, its own values: of parameters, of variables that it holds, or of such names as "
        'quantity and "limits.min_frequency".'
    )
    share: tuple[Text, ...] = optional("The variables that have the same value in every size.", default=())

    def check_keys(self) -> None:
        if not 1 <= len(self.sizes) <= MAX_SIZES:
            raise InputError(
                f'a family has from 1 to {MAX_SIZES} sizes, each with its values, as in small = {{ F = "100 N" }}.',
                key_path=("sizes",),
            )
