"""A row of a table of American shapes, which heads its columns with AISC's symbols."""

from __future__ import annotations

import re

from loadpath.core.errors import InputError
from loadpath.stock.aisc import bundled_shape, outline_name
from loadpath.stock.amounts import RowCells
from loadpath.stock.columns import SupplierColumn, SupplierTable, stated_units
from loadpath.stock.designations import Designation
from loadpath.stock.names import INCH, hollow_section, profile
from loadpath.stock.profiles import Profile

# The table's figures have three digits, and its radii are not all known.
TOLERANCES = {"A": 0.05, "Ix": 0.05, "Iy": 0.06}
_SPELLINGS = {
    "A": ("A", "area"),
    "d": ("d", "depth"),
    "bf": ("bf", "flange width", "width"),
    "tw": ("tw", "web thickness", "web"),
    "tf": ("tf", "flange thickness", "flange"),
    "k": ("kdes", "k"),
    "OD": ("OD", "outside diameter"),
    "tnom": ("tnom", "wall", "wall thickness"),
    "tdes": ("tdes", "design wall"),
    "Ix": ("Ix",),
    "Iy": ("Iy",),
}


def symbol_columns(table: SupplierTable) -> dict[str, SupplierColumn]:
    """The column of each symbol that the table has."""
    bare = [re.sub(r" ?[(\[,].*|_", "", heading).casefold() for heading in table.header.cells]
    columns = {}
    for symbol, spellings in _SPELLINGS.items():
        spelling = next((word.casefold() for word in spellings if word.casefold() in bare), None)
        if spelling is not None:
            index = bare.index(spelling)
            heading = table.header.cells[index]
            columns[symbol] = SupplierColumn(index, heading, symbol, stated_units(heading))
    return columns


def american_profile(shape: Designation, columns: dict[str, SupplierColumn], cells: RowCells) -> Profile:
    """The profile of a row, which is refused unless its area and second moments agree with the row's."""
    # Some tables write 0 where a symbol does not apply.
    given = {key: column for key, column in columns.items() if cells.text(column).strip("0.,")}
    figures = {key: amount.number for key, column in given.items() if (amount := cells.amount(column))}
    if shape.series == "HSS":
        stock = hollow_section(shape, figures.get("tdes"))
    elif shape.series in ("WT", "MT", "ST", "2L"):
        kind = "a pair of angles" if shape.series == "2L" else "a tee"
        raise InputError(f"{shape.text} is {kind}, which loadpath has no family for. Draw it in a DXF file.")
    elif figures.keys().isdisjoint(("bf", "tw", "tf", "k", "OD")) and (bundled := bundled_shape(shape)):
        stock = profile(bundled.text)
    else:
        stock = profile(f"{outline_name(shape, figures)} ({shape.text})")
    _require_properties(stock, figures)
    return stock


def _require_properties(stock: Profile, figures: dict[str, float]) -> None:
    if " in" not in stock.name:
        # Metric tables scale their second moments by various powers of ten.
        drawn = {"A": stock.area} if figures.get("A", 0.0) > stock.area / 10 else {}
    else:
        ixx, iyy, _ = stock.outline.second_moments if "Ix" in figures or "Iy" in figures else (0.0, 0.0, 0.0)
        drawn = {"A": stock.area / INCH**2, "Ix": ixx / INCH**4, "Iy": iyy / INCH**4}
    for symbol, value in drawn.items():
        if symbol in figures and abs(value / figures[symbol] - 1) > TOLERANCES[symbol]:
            raise InputError(
                f"its {symbol} is {figures[symbol]:g}, but its sizes make {stock}, with {value:.3g}. Check the row."
            )
