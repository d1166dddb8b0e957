"""What a column headed only WT holds: one trade writes that for wall thickness, and another for weight."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from loadpath.core.errors import InputError
from loadpath.stock.amounts import KG, MM, RowCells
from loadpath.stock.columns import SupplierColumn, SupplierTable, is_bare_wt
from loadpath.stock.listed import RowReader
from loadpath.stock.profiles import Profile
from loadpath.stock.subheadings import RowContext

MAX_SAMPLED = 200  # rows
MAJORITY = 0.75  # of the rows that show either
DENSITIES = (2700.0, 7900.0, 8500.0)  # kg/m^3: aluminium, steel and brass
MASS_TOLERANCE = 0.04
GAUGE_TOLERANCE = 0.15  # sheet and tube gauges differ by up to 12 %
_KG_PER_M = (1.0, KG["lb"] * 1000 / MM["ft"])
_REMEDY = 'Head it "wall (mm)" or "wall (in)" if it is the wall, and "kg/m" or "lb/ft" if it is the weight.'


def with_wt_resolved(
    table: SupplierTable, rows: Iterable[tuple[RowCells, RowContext]], file_name: str
) -> SupplierTable:
    """The rows are read both ways. If they do not show which is meant, the user is asked."""
    column = next((wall for wall in table.columns_for("wall") if is_bare_wt(wall.heading)), None)
    if column is None:
        return table
    as_weight = table.with_role(column, "mass")
    readers = RowReader(table, file_name), RowReader(as_weight, file_name)
    filled = ((cells, context) for cells, context in rows if cells.text(column))
    votes = Counter(_vote(column, *readers, *row) for row in islice(filled, MAX_SAMPLED))
    if not any(votes):
        return table if votes and not table.clash else as_weight
    decided = votes["wall"] + votes["weight"]
    for meaning, resolved in (("wall", table), ("weight", as_weight)):
        if decided and votes[meaning] >= MAJORITY * decided:
            note = f'by its figures and the other columns, "{column.heading}" is taken as the {meaning}. {_REMEDY}'
            return replace(resolved, notes=(*table.notes, note))
    raise InputError(f'"{column.heading}" in row {table.header.number} may be the wall or the weight. {_REMEDY}')


def _vote(
    column: SupplierColumn, as_wall: RowReader, as_weight: RowReader, cells: RowCells, context: RowContext
) -> str:
    """The row's evidence: "wall", "weight" or "either". It is empty if the row cannot be read at all."""
    if_wall = _profile(as_wall, cells, context)
    if_weight = _profile(as_weight, cells, context)
    if if_wall is None:
        return "weight" if if_weight else ""
    if if_weight is None or if_weight.name == if_wall.name:
        return "wall"
    try:
        amount = cells.amount(column)
    except InputError:
        return "wall"  # a gauge
    if amount is None or amount.units.unit or amount.is_fraction:
        return "wall"
    densities = [amount.number * unit / (if_weight.quick_measures.area * 1e-6) for unit in _KG_PER_M]
    is_its_mass = any(abs(density / known - 1) < MASS_TOLERANCE for density in densities for known in DENSITIES)
    if if_weight.wall and if_wall.wall:
        return "wall" if abs(if_wall.wall / if_weight.wall - 1) < GAUGE_TOLERANCE and not is_its_mass else "weight"
    # Left are a solid bar and a tube. Walls are round figures, and only a tube has an outside diameter.
    table = as_wall.table
    has_outside = any(
        re.match("o|ext|au", diameter.heading, re.IGNORECASE) for diameter in table.columns_for("diameter")
    )
    may_be_wall = has_outside or bool(table.columns_for("mass")) or round(amount.number, 1) == amount.number
    if is_its_mass == may_be_wall:
        return "either"
    return "weight" if is_its_mass else "wall"


def _profile(reader: RowReader, cells: RowCells, context: RowContext) -> Profile | None:
    with suppress(InputError):
        return reader.profile(cells, context)[0]
    return None
