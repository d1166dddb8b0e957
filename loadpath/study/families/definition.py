"""A study's `family` table, with its names looked up and its values read."""

from __future__ import annotations

from typing import NamedTuple

from loadpath.core.errors import InputError, at_key, error_context, key_context
from loadpath.core.folder_swap import EARLIER
from loadpath.output.shop.folder import file_stem
from loadpath.study.data.family_tables import FamilyTable
from loadpath.study.names import folded, lookup
from loadpath.study.study import Study, Values
from loadpath.study.variables import Range

CHOOSER = "family"  # `--set family=NAME` chooses one size
RESERVED_FOLDERS = ("journal", "verify", "inputs", EARLIER)


class FamilyDefinition(NamedTuple):
    """The values that each size sets, in plain units, and the variables that all share."""

    sizes: dict[str, Values]
    shared: tuple[str, ...]


def definition_of(study: Study) -> FamilyDefinition | None:
    """None for a study that has no family. Raises InputError, with a key path, if its table is wrong."""
    table = study.data.family
    if table is None:
        return None
    with key_context("family"):
        if CHOOSER in study.variables:
            raise InputError(f'"{CHOOSER}" names a size in --set, so no variable or parameter may be called that.')
        shared = _shared(study, table)
        sizes: dict[str, Values] = {}
        for name in table.sizes:
            with error_context(f'size "{name}"', ("sizes", name)):
                _require_own_folder(name, list(sizes))
                sizes[name] = _values(study, table, name, shared)
    return FamilyDefinition(sizes, shared)


def is_searched(study: Study, name: str) -> bool:
    """Whether it is a variable, and not a parameter or an override."""
    variable = study.variables.get(name)
    return variable is not None and (isinstance(variable, Range) or bool(variable.options))


def _shared(study: Study, table: FamilyTable) -> tuple[str, ...]:
    shared = []
    for index, written in enumerate(table.share):
        with error_context("share", ("share", index)):
            name = lookup(written, study.variables, "variable")
            if not is_searched(study, name):
                raise InputError(f'"{name}" is a parameter: all sizes have it alike, but for those that set it.')
        shared.append(name)
    return tuple(dict.fromkeys(shared))


def _values(study: Study, table: FamilyTable, size: str, shared: tuple[str, ...]) -> Values:
    values = {}
    for written, given in table.sizes[size].items():
        with at_key(written):
            name = study.variable(written).name
            if name in shared:
                raise InputError(f'"{name}" is shared, so no size can have its own. Take it out of one or the other.')
            if any(varied.name == name and varied.by is None for varied in study.ranges):
                raise InputError(
                    f'robust gives "{name}" one range for all sizes, so none can have its own value. Give the range '
                    'about the value, as in { within = "10 %" }.'
                )
            values[name] = study.values({written: given})[name]
    return values


def _require_own_folder(name: str, others: list[str]) -> None:
    if not name.isprintable() or not any(letter.isalnum() for letter in name):
        raise InputError("its name goes on drawings and on a folder, so it needs a letter or a digit, on one line.")
    folder = folded(file_stem(name))
    if folder in RESERVED_FOLDERS:
        raise InputError("loadpath keeps that name for a folder of its own. Choose another.")
    for other in others:
        if folded(file_stem(other)) == folder:
            raise InputError(f'its folder would be that of "{other}". Choose names that differ in a letter or a digit.')
