"""Numbers in a supplier's table, with the units and currency signs around them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from loadpath.core.errors import InputError
from loadpath.core.text import UNREADABLE
from loadpath.stock.columns import SIZES, StatedUnits, SupplierColumn, SupplierTable, stated_units
from loadpath.stock.sheets import InvalidCell, NumberCell, Row

MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
KG = {"g": 1e-3, "kg": 1.0, "t": 1000.0, "lb": 0.45359237, "cwt": 45.359237}

_AMOUNT = re.compile(
    r"(?P<before>[^\d.,+-]*)(?P<sign>[+-]?)"
    r"(?:(?:(?P<whole>\d+)[ -])?(?P<numerator>\d+)/(?P<denominator>[1-9]\d*)(?=\s*(?:$|in|\"|”))"
    r"|(?P<digits>(?:\d{1,3}(?:[ '’]\d{3})+(?!\d)|[.,]?\d)[\d.,]*?)(?P<power>e[+-]?\d{1,2})?(?:[.,]-+)?(?![\d.,]))"
    r"(?P<after>.*)",
    re.IGNORECASE | re.ASCII,
)
# 1,500 and 1.500 may each be one and a half, or fifteen hundred.
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,12}|,[0-9]{1,2})?")
_BLANKS = {"", "-", "--", "–", "—", "n/a", "na", "none", "null", "poa", "tbd", "on request", "call", "auf anfrage"}


class UnclearError(InputError):
    """An ambiguity that affects the whole table, so that leaving out one row would not resolve it."""


class Amount(NamedTuple):
    """A number, with the units that its cell states, or else its heading."""

    number: float
    units: StatedUnits
    is_fraction: bool = False


@dataclass(frozen=True)
class RowCells:
    """One row, read by column. `decimal` is the table's decimal sign, if the table settles it.

    The keys of `notes` are what has had to be assumed, in order and without repeats.
    """

    row: Row
    decimal: str | None
    delimiter: str
    notes: dict[str, None]

    def note(self, text: str) -> None:
        """Record an assumption, once however many rows need it."""
        self.notes[text] = None

    def text(self, column: SupplierColumn) -> str:
        cell = self.row.cells[column.index] if column.index < len(self.row.cells) else ""
        if isinstance(cell, InvalidCell):
            raise UnclearError(f'the cell under "{column.heading}" {cell}.')
        return "" if cell.casefold() in _BLANKS else cell

    def certain_text(self, column: SupplierColumn) -> str:
        """The cell's text, which is refused if it or its heading could not be decoded."""
        text = self.text(column)
        if text and UNREADABLE in text + column.heading:
            raise UnclearError(f'"{column.heading}" holds text in an unknown code page. Save the file as CSV UTF-8.')
        return text

    def amount(self, column: SupplierColumn) -> Amount | None:
        text = self.certain_text(column)
        if not text:
            return None
        if _PLAIN.fullmatch(text) and not _AMBIGUOUS.fullmatch(text) and (number := float(text.replace(",", "."))):
            return Amount(number, column.units)
        place = f'"{text}" under "{column.heading}"'
        match = _AMOUNT.fullmatch(_tidied(text)) if len(text) < 60 else None
        in_cell = stated_units(f"{match['before']} {match['after']}") if match else StatedUnits()
        if match is None or in_cell.other_words:
            raise InputError(f"{place} is not a number with a known unit. Correct it, or leave the cell empty.")
        if match["numerator"]:
            number = int(match["whole"] or 0) + int(match["numerator"]) / int(match["denominator"])
        else:
            digits = match["digits"] if isinstance(text, NumberCell) else self._with_point(match["digits"], place)
            number = float(digits + (match["power"] or ""))
        if match["sign"] == "-" or number == 0:
            raise InputError(f"{place} must be above zero. Leave the cell empty if there is no value.")
        in_heading = column.units
        basis = in_cell if in_cell.per else in_heading
        in_cents = in_cell.in_cents or (in_heading.in_cents and not in_cell.currency)
        units = StatedUnits(
            unit=in_cell.unit or in_heading.unit,
            per=basis.per,
            count=basis.count,
            currency=in_cell.currency or in_heading.currency,
            in_cents=in_cents,
        )
        return Amount(number, units, bool(match["numerator"]))

    def _with_point(self, digits: str, place: str) -> str:
        """The digits with a decimal point, and without thousands separators."""
        digits = re.sub("[ '’]", "", digits)
        decimal = _decimal_sign(digits)
        if _AMBIGUOUS.fullmatch(digits):
            decimal = self.decimal or ("." if "." in digits and self.delimiter == "," else None)
            if decimal is None:
                whole = re.sub("[.,]", "", digits)
                small = digits.replace(",", ".").rstrip("0").rstrip(".")
                small += "0" if _AMBIGUOUS.fullmatch(small) else ""
                raise UnclearError(f"{place} is ambiguous: write {whole} or {small}, whichever you mean.")
        point, group = (",", ".") if decimal == "," else (".", ",")
        if not re.fullmatch(rf"(\d*|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{point}]\d+)?", digits):
            raise InputError(f"{place} is not a number. Write it such as 1234.5.")
        return digits.replace(group, "").replace(point, ".")


def decimal_sign_of(table: SupplierTable) -> str | None:
    """The one decimal sign that the table's numbers show beyond doubt. Names are typed apart, and do not count."""
    signs: set[str | None] = set()
    for column in table.columns_for(*SIZES, "length", "price", "mass", "figure"):
        cells = (row.cells[column.index] for row in table.rows if column.index < len(row.cells))
        for cell in {cell for cell in cells if not isinstance(cell, NumberCell)}:
            if _PLAIN.fullmatch(cell):
                if not _AMBIGUOUS.fullmatch(cell):
                    signs.update({".", ","} & set(cell))
                continue
            match = None if len(cell) >= 60 else _AMOUNT.fullmatch(_tidied(cell))
            if match and match["digits"] and not _AMBIGUOUS.fullmatch(match["digits"]):
                signs.add(_decimal_sign(match["digits"]))
    signs.discard(None)
    return signs.pop() if len(signs) == 1 else None


def _decimal_sign(digits: str) -> str | None:
    marks = re.findall("[.,]", digits)
    if not marks:
        return None
    last = marks[-1]
    if marks.count(last) == 1:
        return last
    # A sign that repeats separates thousands, so the other one is the decimal sign.
    return "," if last == "." else "."


@lru_cache(maxsize=4096)
def _tidied(text: str) -> str:
    text = text.replace("″", '"')
    # Normalising would join a superscript or a fraction to the digits before it.
    text = re.sub(r"(?<=\d)[²³¹]", "?x", text)
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)
    text = unicodedata.normalize("NFKC", text).replace("\N{FRACTION SLASH}", "/")
    text = re.sub("[−–]", "-", text)
    return re.sub(r"^[Øø⌀] ?|(?<=[a-zA-Z])\.(?!\d)", "", text)
