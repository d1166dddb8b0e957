"""The price per metre, and the length of the bar, that a row of a supplier's table gives."""

from __future__ import annotations

import re
from typing import NamedTuple

from loadpath.core.errors import InputError
from loadpath.stock.amounts import KG, MM, Amount, RowCells, UnclearError
from loadpath.stock.columns import PRICE_WORDS, QUANTITY_BREAK, StatedUnits, SupplierColumn, SupplierTable, stated_units
from loadpath.stock.designations import DESIGN_WALL, designation_in
from loadpath.stock.grades import density_of, grades_in, without_grades
from loadpath.stock.profiles import Profile

SHORTEST_BAR = 300.0  # mm: a smaller bare length may be metres, feet or inches
USUAL_BARS = (1500.0, 13_000.0)  # mm: "per 6 m" is a bar, and "per 100 m" is not
DENSITIES = (900.0, 20_000.0)  # kg/m^3: a mass that implies another is in the wrong unit
MAX_PRICE_RATIO = 2.0  # between a row's price by the metre and by the bar
_BY_LENGTH, _BY_BAR, _BY_MASS, _NO_BASIS = range(4)  # what a price is for, in order of preference

# With only these words in its heading, a price is that of the stock itself.
_PLAIN = PRICE_WORDS | {
    "net", "nett", "netto", "gross", "brutto", "unit", "list", "our", "your", "sale", "sales", "selling", "trade",
    "base", "basic", "current", "material", "stock", "full", "ex", "excl", "excluding", "exc", "inc", "incl",
    "including", "vat", "tax", "mwst", "ht", "ttc", "in", "of", "for", "a", "the",
}  # fmt: skip
# These mark the price of something else.
_EXTRA = re.compile(
    r"galv|zink|zinc|coat|paint|prim(?:er|ing)|anodi|elox|polish|blast|drill|cut|saw|schnitt|sage|coupe|deliver|freight"
    r"|ship|carriage|transport|fracht|versand|pack|handling|surcharge|extra|addition|zuschlag|aufpreis|supplement"
    r"|discount|rabatt|remise|scrap|schrott|\b(?:old|previous|prev|last|alt|alter|ancien|was|total|min|minimum|fee)\b"
)
# "Galvanising" is a surcharge, but "galvanised" is the stock's own price, if there is no plainer one.
_FINISHED = re.compile(r"\b(?:\w+ed|verzinkt|eloxiert|cut to \w+|(?:inc|ex)\w* \w+ing)\b")
_MONEY = re.compile(
    r"\b(?:rate|amount|value|net+|each|tarif+|quoted?|costs|per)\b|/ ?(?:m|ft|kg|lb)\b|^\d+ ?[-+]", re.I
)


class Price(NamedTuple):
    """`bar_length` is in mm. `grade` is a material that the price's heading names."""

    per_m: float | None
    currency: str
    bar_length: float | None
    grade: str | None


def price_columns(table: SupplierTable) -> tuple[list[SupplierColumn], list[str]]:
    """The columns that price the stock itself, and a note of any that price something else."""
    columns = table.columns_for("price")
    words = {column: without_grades(" ".join(column.units.other_words)) for column in columns}
    stock = [column for column in columns if not _EXTRA.search(_FINISHED.sub("", words[column]))]
    larger_orders = _for_larger_orders(stock)
    stock = [column for column in stock if column not in larger_orders]
    plain = [column for column in stock if all(word in _PLAIN or word[0].isdigit() for word in words[column].split())]
    if not plain and len(stock) > 1:
        raise InputError(f'"{stock[0].heading}" and "{stock[1].heading}" both give a price. Remove one of the columns.')
    chosen = plain or stock
    left = " and ".join(f'"{column.heading}"' for column in columns if column not in (*chosen, *larger_orders))
    notes = [f"the cost leaves out {left}, as not the price of the stock itself."] if left else []
    if larger_orders:
        notes.append(f'prices are those under "{chosen[0].heading}", with no discount for larger orders.')
    for column in chosen:
        if column.units.per == "cwt":
            notes.append(f'the cwt of "{column.heading}" is taken as 100 lb. For the British one, write "per 112 lb".')
        if column.units.in_cents:
            notes.append(f'"{column.heading}" is taken to be in pence or cents, and is divided by 100.')
        elif "p" in column.units.other_words and not column.units.currency:
            notes.append(f'the p of "{column.heading}" is taken as "per". If it is pence, write "pence".')
    if not chosen:
        notes += _unread_prices(table)
    return chosen, notes


def _for_larger_orders(columns: list[SupplierColumn]) -> list[SupplierColumn]:
    """Of prices that depend on the quantity, all but those for the smallest order."""
    breaks = {column: QUANTITY_BREAK.search(column.heading) for column in columns}
    min_quantity = {column: int(match[1] or match[2] or 0) if match else 0 for column, match in breaks.items()}
    return [column for column in columns if min_quantity[column] > max(min(min_quantity.values()), 1)]


def _unread_prices(table: SupplierTable) -> list[str]:
    """A note of the columns that look like prices, in a table where none was understood."""
    known = {column.index for column in table.columns}
    headings = []
    for index, heading in enumerate(table.header.cells):
        texts = [heading, *(cell for row in table.rows[:20] for cell in row.cells[index : index + 1])]
        if index not in known and (_MONEY.search(heading) or any(stated_units(text).currency for text in texts)):
            headings.append(f'"{heading}"' if heading else f"column {index + 1}")
    remedy = 'If it holds prices, head one column "price per m", "price per kg" or "price per bar".'
    return [f"no prices are read, as {' and '.join(headings)} is not understood. {remedy}"] if headings else []


def price_of(
    table: SupplierTable,
    columns: list[SupplierColumn],
    cells: RowCells,
    stock: Profile,
    grade: str | None,
    from_subheading: StatedUnits,
) -> Price:
    """`from_subheading` is what a title or a subheading says of the prices."""
    prices = [
        (column, _in_main_unit(amount, from_subheading)) for column in columns if (amount := cells.amount(column))
    ]
    if not prices:
        return Price(None, "", _stated_bar(table, cells), None)
    (column, price), *others = _ranked(table, cells, prices, from_subheading)
    bases = {price.units.per, *(other.units.per for _, other in others)}
    disagrees = from_subheading.per and from_subheading.per not in bases
    if disagrees and not table.columns_for("unit") and not re.search("/|per", cells.text(column)):
        raise UnclearError(
            f'a line above gives prices per {from_subheading.per}, but they are under "{column.heading}".'
        )
    heading_grade = " or ".join(grades_in(column.heading)) or None
    per_m = price.number / _metres(table, cells, price.units, stock, grade or heading_grade)
    bar = _stated_bar(table, cells)
    for other_column, other in others:
        if not bar or other.units.per != "bar":
            continue
        ratio = other.number / _metres(table, cells, other.units, stock, None) / per_m
        if not 1 / MAX_PRICE_RATIO <= ratio <= MAX_PRICE_RATIO:
            raise UnclearError(
                f'"{column.heading}" gives {per_m:.4g} a metre, but "{other_column.heading}" gives '
                f"{ratio * per_m:.4g}. Remove the column that is not the price of the stock."
            )
    priced_length = price.units.count * MM.get(price.units.per, 0.0)
    if bar is None and USUAL_BARS[0] <= priced_length <= USUAL_BARS[1]:
        bar = priced_length
    row_currencies = [stated_units(text).currency or text for text in map(cells.text, table.columns_for("currency"))]
    currency = price.units.currency or next(iter(row_currencies), "") or from_subheading.currency
    return Price(float(f"{per_m:.12g}"), currency, bar, heading_grade)


def _in_main_unit(price: Amount, from_subheading: StatedUnits) -> Amount:
    """The price in whole units of its currency, if it is given in cents or pence."""
    in_cents = price.units.in_cents or (from_subheading.in_cents and not price.units.currency)
    return price._replace(number=price.number / 100) if in_cents else price


def listed_kg_per_m(table: SupplierTable, cells: RowCells) -> tuple[SupplierColumn, float] | None:
    """The mass per metre and its column, if a column says what length its mass is for."""
    for column in table.columns_for("mass"):
        mass = cells.amount(column)
        if mass is None:
            continue
        per = mass.units.per
        if per == "m" or (mass.units.unit in KG and (per in MM or per == "bar")):
            mm = MM[per] if per in MM else _bar_length(table, cells)
            metres = mass.units.count * mm / 1000
            return column, mass.number * KG.get(mass.units.unit, 1.0) / metres
    return None


def _ranked(
    table: SupplierTable, cells: RowCells, prices: list[tuple[SupplierColumn, Amount]], from_subheading: StatedUnits
) -> list[tuple[SupplierColumn, Amount]]:
    """The prices, each with what it is for. One by length comes first, then by the bar, then by mass."""
    if len(prices) == 1 and prices[0][1].units.per:
        return prices
    unit_cells = [re.sub(r"(?i)^.*(/|per )", "", cells.text(column)) for column in table.columns_for("unit")]
    stated = [stated_units(f"per {text}") for text in unit_cells]
    row_basis = next((units for units in stated if units.per not in ("", "mm", "cm", "in")), from_subheading)
    ranked = []
    for column, amount in prices:
        units = amount.units
        if not units.per and not any(word[0].isdigit() for word in column.units.other_words):
            basis = StatedUnits(per=units.unit) if units.unit not in ("", "in") else row_basis
            units = StatedUnits(per=basis.per, count=basis.count, currency=units.currency)
        ranked.append((column, amount._replace(units=units)))
    ranked.sort(key=lambda price: _preference(price[1]))
    (column, best), *others = ranked
    if _preference(best) == _NO_BASIS:
        raise UnclearError(
            f'"{column.heading}" does not say what the price is for. Head the column "price per m", "price per kg", '
            'or "price per bar" with a column "length".'
        )
    for other_column, other in others:
        if _preference(other) == _preference(best):
            raise UnclearError(
                f'"{column.heading}" and "{other_column.heading}" both give a price. Remove one of them.'
            )
    return ranked


def _preference(price: Amount) -> int:
    if price.units.per in MM:
        return _BY_LENGTH
    if price.units.per == "bar":
        return _BY_BAR
    return _BY_MASS if price.units.per in KG else _NO_BASIS


def _metres(table: SupplierTable, cells: RowCells, units: StatedUnits, stock: Profile, grade: str | None) -> float:
    """How many metres of stock a price buys."""
    if units.per in MM:
        return units.count * MM[units.per] / 1000
    if units.per in KG:
        return units.count * KG[units.per] / _kg_per_m(table, cells, stock, grade)
    return units.count * _bar_length(table, cells) / 1000


def _stated_bar(table: SupplierTable, cells: RowCells) -> float | None:
    """A length that no price depends on need not be understood."""
    for column in table.columns_for("length"):
        try:
            return _bar_length(table, cells) if cells.text(column) else None
        except InputError:
            cells.note(f'not all lengths under "{column.heading}" are one number with a unit: those are not used.')
    return None


def _bar_length(table: SupplierTable, cells: RowCells) -> float:
    length = next(filter(None, map(cells.amount, table.columns_for("length"))), None)
    if length is None:
        raise InputError('a figure per bar needs the length of the bar. Give it in a column "length (mm)".')
    unit = length.units.unit or ("mm" if length.number >= SHORTEST_BAR else "")
    if unit not in MM:
        raise UnclearError(f'the length {length.number:g} needs a unit. Head its column "length (m)" or "length (ft)".')
    mm = length.number * MM[unit]
    if not 20 <= mm <= 100_000:
        raise UnclearError(f"a bar of {mm / 1000:g} m is not plausible. Check the length's unit and its decimal sign.")
    return round(mm, 6)


def _kg_per_m(table: SupplierTable, cells: RowCells, stock: Profile, grade: str | None) -> float:
    area = stock.quick_measures.area * 1e-6
    if listed := listed_kg_per_m(table, cells):
        column, kg = listed
        if not DENSITIES[0] <= kg / area <= DENSITIES[1]:
            raise InputError(f'{kg:.4g} kg/m under "{column.heading}" cannot be {stock}. Check the unit.')
        return kg
    if grade is not None and (density := density_of(grade)):
        # An American tube is analysed with its design wall, but sold by the mass of its nominal one.
        shape = designation_in(stock.name)
        has_design_wall = shape is not None and shape.series in ("HSS", "PIPE")
        return density * area / (DESIGN_WALL if has_design_wall else 1.0)
    if grade is not None:
        raise InputError(f'a price by mass needs a bundled material, which "{grade}" is not, or a column "kg/m".')
    masses = [column for column in table.columns_for("mass") if cells.text(column)]
    if masses:
        raise InputError(f'"{masses[0].heading}" does not give its unit and length. Head it "kg/m" or "kg per bar".')
    raise InputError('a price by mass needs the mass. Add a column "material" or a column "kg/m".')
