"""What a column headed only WT holds: one trade writes that for wall thickness, and another for weight."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from loadpath.core.errors import InputError
from loadpath.stock.amounts import KG, MM, Cells
from loadpath.stock.columns import SupplierColumn, SupplierTable, is_bare_wt
from loadpath.stock.listed import RowReader
from loadpath.stock.profiles import Profile
from loadpath.stock.subheadings import Group

MAX_SAMPLED = 200  # rows
MAJORITY = 0.75  # of the rows that show either
DENSITIES = (2700.0, 7900.0, 8500.0)  # kg/m^3: aluminium, steel and brass
MASS_TOLERANCE = 0.04
GAUGE_TOLERANCE = 0.15  # sheet and tube gauges differ by up to 12 %
_KG_PER_M = (1.0, KG["lb"] * 1000 / MM["ft"])
_CURE = 'Head it "wall (mm)" or "wall (in)" if it is the wall, and "kg/m" or "lb/ft" if it is the weight.'


def with_wt_settled(table: SupplierTable, rows: Iterable[tuple[Cells, Group]], file_name: str) -> SupplierTable:
    """The rows are read both ways. If they do not show which is meant, the user is asked."""
    column = next((each for each in table.having("wall") if is_bare_wt(each.heading)), None)
    if column is None:
        return table
    weighed = table.with_role(column, "mass")
    readers = RowReader(table, file_name), RowReader(weighed, file_name)
    filled = ((cells, group) for cells, group in rows if cells.text(column))
    votes = Counter(_vote(column, *readers, *row) for row in islice(filled, MAX_SAMPLED))
    if not any(votes):
        return table if votes and not table.clash else weighed
    decided = votes["wall"] + votes["weight"]
    for meaning, settled in (("wall", table), ("weight", weighed)):
        if decided and votes[meaning] >= MAJORITY * decided:
            note = f'by its figures and the other columns, "{column.heading}" is taken as the {meaning}. {_CURE}'
            return replace(settled, notes=(*table.notes, note))
    raise InputError(f'"{column.heading}" in row {table.header.number} may be the wall or the weight. {_CURE}')


def _vote(column: SupplierColumn, as_wall: RowReader, as_weight: RowReader, cells: Cells, group: Group) -> str:
    """The row's evidence: "wall", "weight" or "either". It is empty if the row cannot be read at all."""
    walled = _profile(as_wall, cells, group)
    weighed = _profile(as_weight, cells, group)
    if walled is None:
        return "weight" if weighed else ""
    if weighed is None or weighed.name == walled.name:
        return "wall"
    try:
        amount = cells.amount(column)
    except InputError:
        return "wall"  # a gauge
    if amount is None or amount.label.unit or amount.is_fraction:
        return "wall"
    densities = [amount.number * unit / (weighed.quick_measures.area * 1e-6) for unit in _KG_PER_M]
    is_its_mass = any(abs(found / known - 1) < MASS_TOLERANCE for found in densities for known in DENSITIES)
    if weighed.wall and walled.wall:
        return "wall" if abs(walled.wall / weighed.wall - 1) < GAUGE_TOLERANCE and not is_its_mass else "weight"
    # Left are a solid bar and a tube. Walls are round figures, and only a tube has an outside diameter.
    table = as_wall.table
    has_outside = any(re.match("o|ext|au", each.heading, re.IGNORECASE) for each in table.having("diameter"))
    may_be_wall = has_outside or bool(table.having("mass")) or round(amount.number, 1) == amount.number
    if is_its_mass == may_be_wall:
        return "either"
    return "weight" if is_its_mass else "wall"


def _profile(reader: RowReader, cells: Cells, group: Group) -> Profile | None:
    with suppress(InputError):
        return reader.profile(cells, group)[0]
    return None
