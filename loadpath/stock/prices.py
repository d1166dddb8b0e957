"""The price per metre, and the length of the bar, that a row of a supplier's table gives."""

from __future__ import annotations

import re
from typing import NamedTuple

from loadpath.core.errors import InputError
from loadpath.stock.amounts import KG, MM, Amount, Cells, UnclearError
from loadpath.stock.columns import PRICE_WORDS, QUANTITY_BREAK, StatedUnits, SupplierColumn, SupplierTable, label_of
from loadpath.stock.designations import DESIGN_WALL, designation_in
from loadpath.stock.grades import density_of, grades_in, without_grades
from loadpath.stock.profiles import Profile

SHORTEST_BAR = 300.0  # mm: a smaller bare length may be metres, feet or inches
USUAL_BARS = (1500.0, 13_000.0)  # mm: "per 6 m" is a bar, and "per 100 m" is not
DENSITIES = (900.0, 20_000.0)  # kg/m^3: a mass that implies another is in the wrong unit
MAX_PRICE_RATIO = 2.0  # between a row's price by the metre and by the bar

# Words that leave a price the price of the stock itself.
_PLAIN = PRICE_WORDS | {
    "net", "nett", "netto", "gross", "brutto", "unit", "list", "our", "your", "sale", "sales", "selling", "trade",
    "base", "basic", "current", "material", "stock", "full", "ex", "excl", "excluding", "exc", "inc", "incl",
    "including", "vat", "tax", "mwst", "ht", "ttc", "in", "of", "for", "a", "the",
}  # fmt: skip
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
    columns = table.having("price")
    words = {column: without_grades(" ".join(column.label.others)) for column in columns}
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
        if column.label.per == "cwt":
            notes.append(f'the cwt of "{column.heading}" is taken as 100 lb. For the British one, write "per 112 lb".')
        if column.label.in_cents:
            notes.append(f'"{column.heading}" is taken to be in pence or cents, and is divided by 100.')
        elif "p" in column.label.others and not column.label.currency:
            notes.append(f'the p of "{column.heading}" is taken as "per". If it is pence, write "pence".')
    return chosen, notes if chosen else [*notes, *_unread_prices(table)]


def _for_larger_orders(columns: list[SupplierColumn]) -> list[SupplierColumn]:
    """Of prices that depend on the quantity, all but those for the smallest order."""
    breaks = {column: QUANTITY_BREAK.search(column.heading) for column in columns}
    least = {column: int(found[1] or found[2] or 0) if found else 0 for column, found in breaks.items()}
    return [column for column in columns if least[column] > max(min(least.values()), 1)]


def _unread_prices(table: SupplierTable) -> list[str]:
    """A note of the columns that look like prices, in a table where none was understood."""
    known = {column.index for column in table.columns}
    headings = []
    for index, heading in enumerate(table.header.cells):
        texts = [heading, *(cell for row in table.rows[:20] for cell in row.cells[index : index + 1])]
        if index not in known and (_MONEY.search(heading) or any(label_of(text).currency for text in texts)):
            headings.append(f'"{heading}"' if heading else f"column {index + 1}")
    cure = 'If it holds prices, head one column "price per m", "price per kg" or "price per bar".'
    return [f"no prices are read, as {' and '.join(headings)} is not understood. {cure}"] if headings else []


def price_of(
    table: SupplierTable,
    columns: list[SupplierColumn],
    cells: Cells,
    stock: Profile,
    grade: str | None,
    above: StatedUnits,
) -> Price:
    """`above` is what a title or a subheading says of the prices."""
    prices = [(column, _in_main_unit(amount, above)) for column in columns if (amount := cells.amount(column))]
    if not prices:
        return Price(None, "", _stated_bar(table, cells), None)
    (column, price), *others = _ranked(table, cells, prices, above)
    disagrees = above.per and all(above.per != each.label.per for each in (price, *(other for _, other in others)))
    if disagrees and not table.having("unit") and not re.search("/|per", cells.text(column)):
        raise UnclearError(f'a line above gives prices per {above.per}, but they are under "{column.heading}".')
    own_grade = " or ".join(grades_in(column.heading)) or None
    per_m = price.number / _metres(table, cells, price.label, stock, grade or own_grade)
    bar = _stated_bar(table, cells)
    for other_column, other in others if bar else ():
        ratio = (
            other.number / _metres(table, cells, other.label, stock, None) / per_m if other.label.per == "bar" else 1
        )
        if not 1 / MAX_PRICE_RATIO <= ratio <= MAX_PRICE_RATIO:
            raise UnclearError(
                f'"{column.heading}" gives {per_m:.4g} a metre, but "{other_column.heading}" gives '
                f"{ratio * per_m:.4g}. Remove the column that is not the price of the stock."
            )
    priced_length = price.label.count * MM.get(price.label.per, 0.0)
    if bar is None and USUAL_BARS[0] <= priced_length <= USUAL_BARS[1]:
        bar = priced_length
    named = [label_of(text).currency or text for text in map(cells.text, table.having("currency"))]
    return Price(
        float(f"{per_m:.12g}"), price.label.currency or next(iter(named), "") or above.currency, bar, own_grade
    )


def _in_main_unit(price: Amount, above: StatedUnits) -> Amount:
    in_cents = price.label.in_cents or (above.in_cents and not price.label.currency)
    return price._replace(number=price.number / 100) if in_cents else price


def listed_kg_per_m(table: SupplierTable, cells: Cells) -> tuple[SupplierColumn, float] | None:
    """From a column that says what length its mass is for."""
    for column in table.having("mass"):
        mass = cells.amount(column)
        per = mass.label.per if mass else ""
        if mass and (per == "m" or (mass.label.unit in KG and (per in MM or per == "bar"))):
            metres = mass.label.count * (MM[per] if per in MM else _bar_length(table, cells)) / 1000
            return column, mass.number * KG.get(mass.label.unit, 1.0) / metres
    return None


def _ranked(
    table: SupplierTable, cells: Cells, prices: list[tuple[SupplierColumn, Amount]], above: StatedUnits
) -> list[tuple[SupplierColumn, Amount]]:
    """Each price, labelled with what it is for. One by length comes first, then by the bar, then by mass."""
    if len(prices) == 1 and prices[0][1].label.per:
        return prices
    stated = [label_of("per " + re.sub(r"(?i)^.*(/|per )", "", cells.text(column))) for column in table.having("unit")]
    row_basis = next((label for label in stated if label.per not in ("", "mm", "cm", "in")), above)
    ranked = []
    for column, amount in prices:
        label = amount.label
        if not label.per and not any(word[0].isdigit() for word in column.label.others):
            basis = StatedUnits(per=label.unit) if label.unit not in ("", "in") else row_basis
            label = StatedUnits("", basis.per, basis.count, label.currency)
        rank = 0 if label.per in MM else 1 if label.per == "bar" else 2 if label.per in KG else 3
        ranked.append((rank, column, amount._replace(label=label)))
    ranked.sort(key=lambda each: each[0])
    (rank, column, _), *others = ranked
    if rank == 3:
        raise UnclearError(
            f'"{column.heading}" does not say what the price is for. Head the column "price per m", "price per kg", '
            'or "price per bar" with a column "length".'
        )
    if others and others[0][0] == rank:
        raise UnclearError(f'"{column.heading}" and "{others[0][1].heading}" both give a price. Remove one of them.')
    return [(column, amount) for _, column, amount in ranked]


def _metres(table: SupplierTable, cells: Cells, label: StatedUnits, stock: Profile, grade: str | None) -> float:
    """How much stock a price buys."""
    if label.per in MM:
        return label.count * MM[label.per] / 1000
    if label.per in KG:
        return label.count * KG[label.per] / _kg_per_m(table, cells, stock, grade)
    return label.count * _bar_length(table, cells) / 1000


def _stated_bar(table: SupplierTable, cells: Cells) -> float | None:
    """A length that no price depends on need not be understood."""
    for column in table.having("length"):
        try:
            return _bar_length(table, cells) if cells.text(column) else None
        except InputError:
            cells.notes[f'not all lengths under "{column.heading}" are one number with a unit: those are not used.'] = (
                None
            )
    return None


def _bar_length(table: SupplierTable, cells: Cells) -> float:
    length = next(filter(None, map(cells.amount, table.having("length"))), None)
    if length is None:
        raise InputError('a figure per bar needs the length of the bar. Give it in a column "length (mm)".')
    unit = length.label.unit or ("mm" if length.number >= SHORTEST_BAR else "")
    if unit not in MM:
        raise UnclearError(f'the length {length.number:g} needs a unit. Head its column "length (m)" or "length (ft)".')
    mm = length.number * MM[unit]
    if not 20 <= mm <= 100_000:
        raise UnclearError(f"a bar of {mm / 1000:g} m is not plausible. Check the length's unit and its decimal sign.")
    return round(mm, 6)


def _kg_per_m(table: SupplierTable, cells: Cells, stock: Profile, grade: str | None) -> float:
    area = stock.quick_measures.area * 1e-6
    if listed := listed_kg_per_m(table, cells):
        column, kg = listed
        if not DENSITIES[0] <= kg / area <= DENSITIES[1]:
            raise InputError(f'{kg:.4g} kg/m under "{column.heading}" cannot be {stock}. Check the unit.')
        return kg
    if grade is not None and (density := density_of(grade)):
        # An American tube is analysed with its design wall, but sold by the mass of its nominal one.
        shape = designation_in(stock.name)
        return density * area / (DESIGN_WALL if shape and shape.series in ("HSS", "PIPE") else 1.0)
    if grade is not None:
        raise InputError(f'a price by mass needs a bundled material, which "{grade}" is not, or a column "kg/m".')
    masses = [column for column in table.having("mass") if cells.text(column)]
    if masses:
        raise InputError(f'"{masses[0].heading}" does not give its unit and length. Head it "kg/m" or "kg per bar".')
    raise InputError('a price by mass needs the mass. Add a column "material" or a column "kg/m".')
