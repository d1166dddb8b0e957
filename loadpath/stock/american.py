"""A row of a table of American shapes, which heads its columns with AISC's symbols."""

from __future__ import annotations

import re

from loadpath.core.errors import InputError
from loadpath.stock.amounts import RowCells
from loadpath.stock.columns import SupplierColumn, SupplierTable, stated_units
from loadpath.stock.designations import Designation, design_wall
from loadpath.stock.names import INCH, hollow_section, profile
from loadpath.stock.profiles import Profile, shown

FLANGE_SLOPE = 1 / 6  # of S beams and C channels
MIN_METRIC_SIZE = 50.0  # no shape is this deep in inches
MIN_METRIC_LEG = 15.0  # no angle has a leg this long in inches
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
    else:
        stock = profile(f"{_dimensions(shape, figures)} ({shape.text})")
    _require_properties(stock, figures)
    return stock


def _dimensions(shape: Designation, figures: dict[str, float]) -> str:
    """The name that gives the shape's outline."""
    if shape.series == "L":
        unit = "" if shape.sizes[0] >= MIN_METRIC_LEG else " in"
        return f"L {shown(*shape.sizes)}{unit} r{shown(_fillet(figures, shape.sizes[-1]))}"
    if shape.series == "PIPE":
        (diameter,) = _needed(shape, figures, "OD")
        wall = figures.get("tdes") or design_wall(*_needed(shape, figures, "tnom"))
        ratio = diameter / shape.sizes[0]
        in_inches = shape.sizes[0] < 50 and ratio < 4 and wall < 1.5
        return f"CHS {shown(diameter, wall)}{' in' if in_inches else ''}"
    depth, width, web, flange = _needed(shape, figures, "d", "bf", "tw", "tf")
    if not any(0.85 < depth / (shape.sizes[0] * scale) < 1.75 for scale in (1, INCH, 1 / INCH)):
        raise InputError(f"{shape.text} cannot be {depth:g} deep. Check the column d.")
    unit = " in" if depth < MIN_METRIC_SIZE else ""
    if shape.series in ("W", "M", "HP"):
        return f"I {shown(depth, width, web, flange)}{unit} r{shown(_fillet(figures, flange))}"
    if shape.series == "MC":
        raise InputError(
            f"the flanges of {shape.text} have a slope that the table does not give. Draw it in a DXF file."
        )
    if shape.series == "C":
        # The table's tf is at the middle of the flange's overhang, and a channel's at half its width.
        flange = round(flange + FLANGE_SLOPE * web / 2, 3)
    family = "I" if shape.series == "S" else "U"
    # The table gives no radii for sloping flanges, so a fillet smaller than any mill's stands in.
    root = round(min(web, flange) / 2, 3)
    return f"{family} {shown(depth, width, web, flange)}{unit} r{shown(root)} s{FLANGE_SLOPE:.4f}"


def _fillet(figures: dict[str, float], thickness: float) -> float:
    """k runs from the outer face to the toe of the fillet."""
    return round(max(figures.get("k", 0.0) - thickness, 0.0), 3)


def _needed(shape: Designation, figures: dict[str, float], *symbols: str) -> list[float]:
    missing = [symbol for symbol in symbols if symbol not in figures]
    if missing:
        raise InputError(f"{shape.text} does not say its sizes. Give them in columns headed {', '.join(missing)}.")
    return [figures[symbol] for symbol in symbols]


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
