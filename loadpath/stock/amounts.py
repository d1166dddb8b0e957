"""Numbers in a supplier's table, with the units and currency signs around them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from loadpath.core.errors import InputError
from loadpath.core.text import UNREADABLE
from loadpath.stock.columns import SIZES, StatedUnits, SupplierColumn, SupplierTable, label_of
from loadpath.stock.sheets import InvalidCell, NumberCell, Row

MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
KG = {"g": 1e-3, "kg": 1.0, "t": 1000.0, "lb": 0.45359237, "cwt": 45.359237}

_AMOUNT = re.compile(
    r"(?P<before>[^\d.,+-]*)(?P<sign>[+-]?)"
    r"(?:(?:(?P<whole>\d+)[ -])?(?P<over>\d+)/(?P<under>[1-9]\d*)(?=\s*(?:$|in|\"|”))"
    r"|(?P<digits>(?:\d{1,3}(?:[ '’]\d{3})+(?!\d)|[.,]?\d)[\d.,]*?)(?P<power>e[+-]?\d{1,2})?(?:[.,]-+)?(?![\d.,]))"
    r"(?P<after>.*)",
    re.IGNORECASE | re.ASCII,
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,12}|,[0-9]{1,2})?")
_BLANKS = {"", "-", "--", "–", "—", "n/a", "na", "none", "null", "poa", "tbd", "on request", "call", "auf anfrage"}


class UnclearError(InputError):
    """A doubt about how the table is to be read, which leaving out one row would not settle."""


class Amount(NamedTuple):
    """`label` is the cell's own, completed by its heading's."""

    number: float
    label: StatedUnits
    is_fraction: bool = False


@dataclass(frozen=True)
class Cells:
    """One row, read by column. `decimal` is the table's decimal sign, if the table settles it.

    What has to be assumed goes into the keys of `notes`.
    """

    row: Row
    decimal: str | None
    delimiter: str
    notes: dict[str, None]

    def text(self, column: SupplierColumn) -> str:
        cell = self.row.cells[column.index] if column.index < len(self.row.cells) else ""
        if isinstance(cell, InvalidCell):
            raise UnclearError(f'the cell under "{column.heading}" {cell}.')
        return "" if cell.casefold() in _BLANKS else cell

    def certain_text(self, column: SupplierColumn) -> str:
        text = self.text(column)
        if text and UNREADABLE in text + column.heading:
            raise UnclearError(f'"{column.heading}" holds text in an unknown code page. Save the file as CSV UTF-8.')
        return text

    def amount(self, column: SupplierColumn) -> Amount | None:
        text = self.certain_text(column)
        if not text:
            return None
        if _PLAIN.fullmatch(text) and not _EITHER.fullmatch(text) and (number := float(text.replace(",", "."))):
            return Amount(number, column.label)
        place = f'"{text}" under "{column.heading}"'
        match = _AMOUNT.fullmatch(_tidied(text)) if len(text) < 60 else None
        own = label_of(f"{match['before']} {match['after']}") if match else StatedUnits()
        if match is None or own.others:
            raise InputError(f"{place} is not a number with a known unit. Correct it, or leave the cell empty.")
        if match["over"]:
            number = int(match["whole"] or 0) + int(match["over"]) / int(match["under"])
        else:
            digits = match["digits"] if isinstance(text, NumberCell) else self._with_point(match["digits"], place)
            number = float(digits + (match["power"] or ""))
        if match["sign"] == "-" or number == 0:
            raise InputError(f"{place} must be above zero. Leave the cell empty if there is no value.")
        above = column.label
        basis = own if own.per else above
        in_cents = own.in_cents or (above.in_cents and not own.currency)
        label = StatedUnits(
            own.unit or above.unit, basis.per, basis.count, own.currency or above.currency, (), in_cents
        )
        return Amount(number, label, bool(match["over"]))

    def _with_point(self, digits: str, place: str) -> str:
        digits = re.sub("[ '’]", "", digits)
        decimal = _decimal_sign(digits)
        if _EITHER.fullmatch(digits):
            decimal = self.decimal or ("." if "." in digits and self.delimiter == "," else None)
            if decimal is None:
                whole = re.sub("[.,]", "", digits)
                small = digits.replace(",", ".").rstrip("0").rstrip(".")
                small += "0" if _EITHER.fullmatch(small) else ""
                raise UnclearError(f"{place} is ambiguous: write {whole} or {small}, whichever you mean.")
        point, group = (",", ".") if decimal == "," else (".", ",")
        if not re.fullmatch(rf"(\d*|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{point}]\d+)?", digits):
            raise InputError(f"{place} is not a number. Write it such as 1234.5.")
        return digits.replace(group, "").replace(point, ".")


def decimal_sign_of(table: SupplierTable) -> str | None:
    """The one decimal sign that the table's numbers show beyond doubt. Names are typed apart, and do not count."""
    signs: set[str | None] = set()
    for column in table.having(*SIZES, "length", "price", "mass", "figure"):
        cells = (row.cells[column.index] for row in table.rows if column.index < len(row.cells))
        for cell in {cell for cell in cells if not isinstance(cell, NumberCell)}:
            if _PLAIN.fullmatch(cell):
                signs.update(() if _EITHER.fullmatch(cell) else {".", ","} & set(cell))
                continue
            match = None if len(cell) >= 60 else _AMOUNT.fullmatch(_tidied(cell))
            if match and match["digits"] and not _EITHER.fullmatch(match["digits"]):
                signs.add(_decimal_sign(match["digits"]))
    signs.discard(None)
    return signs.pop() if len(signs) == 1 else None


def _decimal_sign(digits: str) -> str | None:
    marks = re.findall("[.,]", digits)
    if not marks:
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


@lru_cache(maxsize=4096)
def _tidied(text: str) -> str:
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", re.sub(r"(?<=\d)[²³¹]", "?x", text.replace("″", '"')))
    text = unicodedata.normalize("NFKC", text).replace("\N{FRACTION SLASH}", "/")
    return re.sub(r"^[Øø⌀] ?|(?<=[a-zA-Z])\.(?!\d)", "", re.sub("[−–]", "-", text))
