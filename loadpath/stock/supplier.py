"""What a supplier carries, and at what price, from their CSV file or workbook."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from loadpath.core.errors import InputError, error_context
from loadpath.stock.amounts import Cells, UnclearError, decimal_sign_of
from loadpath.stock.columns import StatedUnits, SupplierColumn, SupplierTable, common_currency, tables_of
from loadpath.stock.grades import grade_name, grades_in, without_grades
from loadpath.stock.listed import RowReader, looks_like_stock
from loadpath.stock.prices import price_columns, price_of
from loadpath.stock.profiles import Profile
from loadpath.stock.sheets import MAX_ROWS, InvalidCell, Row, Sheet, hidden_rows_note, sheets_of, too_long
from loadpath.stock.subheadings import Group, shapes_in
from loadpath.stock.wall_or_weight import with_wt_settled

MAX_NAMED_ROWS = 10  # that are left out, each with its cause
_NUMBER = re.compile(r"\W{0,2}\d[\d.,]*\W*$")
_COMMENT = re.compile(r"#(?![A-Z\d])|(sub|grand )?total\b|summe?\b|[-=_]{3}", re.IGNORECASE)


@dataclass(frozen=True)
class Offer:
    """One size that can be bought. The price is in the table's own currency, and `bar_lengths` are in mm."""

    profile: Profile
    family: str
    price_per_m: float | None = None
    material: str | None = None
    bar_lengths: tuple[float, ...] = ()


@dataclass(frozen=True)
class PriceList:
    """`notes` say what was left out and what was assumed."""

    offers: tuple[Offer, ...]
    currency: str
    notes: tuple[str, ...]


def read_stock_table(path: Path) -> tuple[Offer, ...]:
    """The rows of a CSV file, or of every visible sheet of an xlsx workbook, in order and without repeats.

    Rows that are left out, and whatever had to be assumed, are named in warnings.
    """
    listed = read_price_list(Path(path))
    for note in listed.notes:
        warnings.warn(note, stacklevel=2)
    return listed.offers


def read_price_list(path: Path) -> PriceList:
    reading = _Reading(path.stem)
    with error_context(path.name):
        sheets = [readings for readings in sheets_of(path) if readings[0].rows or readings[0].is_hidden]
        visible = [readings for readings in sheets if not readings[0].is_hidden]
        for readings in visible:
            reading.add_sheet(tables_of(readings) or _bare_list(readings, len(visible) == 1))
        offers = tuple(offer for listed in reading.offers.values() for offer, _ in listed)
        if not offers and reading.left_out:
            raise InputError(reading.left_out[0][1])
        if not offers:
            raise InputError('the table lists no stock. Under a heading "name", list sizes such as "RHS 80x40x2".')
    hidden = [f'the hidden sheet "{readings[0].title}" is not read.' for readings in sheets if readings[0].is_hidden]
    notes = (*_left_out_notes(reading.left_out), *reading.notes, *hidden)
    return PriceList(offers, reading.currency, tuple(f"{path.name}: {note}" for note in notes))


class _Reading:
    """The offers of one file so far, each with its place, by size and material."""

    def __init__(self, file_name: str) -> None:
        self.offers: dict[tuple[str, str | None], list[tuple[Offer, str]]] = {}
        self.left_out: list[tuple[str, str]] = []  # each row's place, and the whole refusal
        self.notes: dict[str, None] = {}
        self.currency = ""
        self._currency_place = ""
        self._file_name = file_name
        self._row_count = 0

    def add_sheet(self, tables: list[SupplierTable]) -> None:
        if not tables:
            return
        sheet = tables[0].sheet
        group = Group().under_title(sheet.title)
        for row in sheet.rows:
            if row.number < tables[0].header.number:
                group = group.under_title(_words_of(row))
        if group.grade is None:
            group = replace(group, grade=Group().under_title(self._file_name.replace("_", " ")).grade)
        if group.grade is not None:
            self.notes[f"its title or name says {group.grade}, so rows that name no material are taken as that."] = None
        for table in tables:
            group = self._add_table(table, group)

    def _add_table(self, table: SupplierTable, group: Group) -> Group:
        """Returns the group that its last row is in."""
        where = f'sheet "{table.sheet.title}", ' if table.sheet.title else ""
        decimal = decimal_sign_of(table)
        table = with_wt_settled(table, _grouped_rows(table, group, decimal), self._file_name)
        columns, notes = price_columns(table)
        self.notes |= dict.fromkeys(where + note for note in (*table.notes, *notes))
        reader = RowReader(table, self._file_name)
        is_remark = [_is_remark(table, row) for row in table.rows]
        listing = [row for row, remark in zip(table.rows, is_remark, strict=True) if not remark]
        self._row_count += len(listing)
        if self._row_count > MAX_ROWS:
            raise too_long()
        usual = max(min((len(row.cells) for row in listing), default=0), len(table.header.cells))
        self.notes |= dict.fromkeys(where + note for note in hidden_rows_note(listing))
        doubt = ""
        for row, remark in zip(table.rows, is_remark, strict=True):
            if remark:
                above = group
                group = _under(group, row)
                doubt = _doubt_of_material(above, group) if group != above else doubt
                continue
            if row.is_hidden:
                continue
            place = f"{where}row {row.number}"
            cells = Cells(row, decimal, table.sheet.delimiter, self.notes)
            try:
                _require_aligned(table, row, usual)
                offer, currency = _offer(reader, columns, cells, group)
            except UnclearError as error:
                raise InputError(f"{place}: {error}") from None
            except InputError as error:
                self.left_out.append((place, f"{place}: {error}"))
                group = _under(group, row) if _may_be_subheading(table, row) else group
            else:
                self.notes.update({where + doubt: None} if doubt and not table.having("material") else {})
                self._add_offer(offer, place)
                self._add_currency(currency, place)
        return group

    def _add_offer(self, offer: Offer, place: str) -> None:
        """Bars of different lengths may have different prices."""
        listed = self.offers.setdefault((offer.profile.name, offer.material), [])
        for i, (first, first_place) in enumerate(listed):
            if math.isclose(first.price_per_m or 0.0, offer.price_per_m or 0.0, rel_tol=1e-3):
                lengths = tuple(sorted({*first.bar_lengths, *offer.bar_lengths}))
                listed[i] = replace(first, bar_lengths=lengths), first_place
                return
            if not (first.bar_lengths and offer.bar_lengths) or offer.bar_lengths[0] in first.bar_lengths:
                raise InputError(f"{place}: {offer.profile} has another price in {first_place}. Keep one of the two.")
        listed.append((offer, place))

    def _add_currency(self, currency: str, place: str) -> None:
        common = common_currency(self.currency, currency)
        if common is None:
            raise InputError(
                f"the prices are in {self.currency} ({self._currency_place}) and {currency} ({place}). "
                "Convert them to one currency."
            )
        if common != self.currency:
            self.currency = common
            self._currency_place = place


def _grouped_rows(table: SupplierTable, group: Group, decimal: str | None) -> Iterator[tuple[Cells, Group]]:
    """For a trial reading, whose notes are dropped."""
    for row in table.rows:
        if _is_remark(table, row):
            group = _under(group, row)
        elif not row.is_hidden:
            yield Cells(row, decimal, table.sheet.delimiter, {}), group


def _offer(reader: RowReader, prices: list[SupplierColumn], cells: Cells, group: Group) -> tuple[Offer, str]:
    stock, grade = reader.profile(cells, group)
    stated = next(filter(None, map(cells.certain_text, reader.table.having("material"))), None)
    grade = grade_name(stated) if stated else grade
    price = price_of(reader.table, prices, cells, stock, grade or group.grade, group.price)
    lengths = () if price.bar_length is None else (price.bar_length,)
    return Offer(stock, str(stock.family), price.per_m, grade or price.grade or group.grade, lengths), price.currency


def _left_out_notes(left_out: list[tuple[str, str]]) -> Iterator[str]:
    for place, refusal in left_out[:MAX_NAMED_ROWS]:
        yield refusal.replace(place, f"{place} is left out", 1)
    if rest := [place for place, _ in left_out[MAX_NAMED_ROWS:]]:
        yield f"{len(rest)} more rows are left out: {', '.join(rest[:50])}{' and others' * (len(rest) > 50)}."


def _bare_list(readings: list[Sheet], alone: bool) -> list[SupplierTable]:
    """Names alone need no heading. A workbook's other sheets may hold terms or an address."""
    sheet = readings[0]
    stock = [row for row in sheet.rows if any(map(looks_like_stock, row.cells))]
    if not stock and not alone:
        return []
    if stock and not any(any(row.cells[1:]) or "," in row.cells[0] for row in stock):
        return [
            SupplierTable(sheet, Row(0, ("name",)), (SupplierColumn(0, "name", "name", StatedUnits()),), sheet.rows)
        ]
    where = f'sheet "{sheet.title}": ' if sheet.title else ""
    raise InputError(
        f'{where}no row holds the headings. Put a row above the sizes with "name", or with "depth", "width", "wall" '
        'and "diameter"; and with "price per m" if there are prices.'
    )


def _words_of(row: Row) -> str:
    return " ".join(dict.fromkeys(filter(None, row.cells)))


def _under(group: Group, row: Row) -> Group:
    text = _words_of(row)
    if _COMMENT.match(text) and not (text[0] in "#-=_" and (shapes_in(text) or grades_in(text))):
        return group
    return group.under_subheading(text)


def _doubt_of_material(above: Group, group: Group) -> str:
    """A note, if a subheading leaves it open whether the material above it runs on."""
    if group.heading == above.heading or not above.grade or grades_in(group.heading):
        return ""
    if group.grade is None:
        return f'"{group.heading}" names no material, so the prices under it count for any.'
    return "" if group.shapes else f'the rows under "{group.heading}" are taken as {group.grade}, like those above.'


def _may_be_subheading(table: SupplierTable, row: Row) -> bool:
    """Of a row that could not be read. A subheading may hold a size or a price, as "Angles 40x40" does."""
    text = _words_of(row)
    is_alone = len(set(filter(None, row.cells))) == 1 and table.width > 1
    if table.having("name", "family", "category"):
        return is_alone and bool(shapes_in(text)) and not re.match(r"\w{1,3} ?\d", text)
    return bool(shapes_in(text)) or (is_alone and text[0].isalpha())


def _is_remark(table: SupplierTable, row: Row) -> bool:
    """A comment, a sum, a subheading or a footnote: words, with no size among them."""
    filled = [cell for cell in row.cells if cell]
    if isinstance(filled[0], InvalidCell):
        return False
    if _COMMENT.match(filled[0]):
        return True
    if len(filled) > 1 and any(map(_NUMBER.match, filled)):
        return False
    text = _words_of(row)
    if any(looks_like_stock(cell if re.search(r"\d[xX]\d", cell) else without_grades(cell)) for cell in filled):
        return False
    if shapes_in(text) or grades_in(text):
        return not any(re.match(r"\W{0,2}\d", cell) and not shapes_in(cell) and not grades_in(cell) for cell in filled)
    if len(filled) > 1 or text[0].isdigit():
        return not re.search(r"\d", text)
    return (table.width > 1 or not table.header.number) and (" " in text or not re.search(r"\d", text))


def _require_aligned(table: SupplierTable, row: Row, usual: int) -> None:
    """A decimal comma without quotes splits its number, and moves every later cell one column on."""
    if table.sheet.delimiter != ",":
        return
    beyond = any(row.cells[table.width :])
    if (beyond or len(row.cells) > usual) and re.search(r"\d,\d", ",".join(row.cells)):
        raise UnclearError(
            f"it has {len(row.cells)} cells under {table.width} headings. "
            "If a number has a decimal comma, put it in quotes or write it with a point."
        )
