"""What a supplier carries, and at what price, from their CSV file or workbook."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from loadpath.core.errors import InputError, error_context
from loadpath.stock.amounts import RowCells, UnclearError, decimal_sign_of
from loadpath.stock.columns import StatedUnits, SupplierColumn, SupplierTable, common_currency, tables_of
from loadpath.stock.grades import grade_name, grades_in, without_grades
from loadpath.stock.listed import RowReader, looks_like_stock
from loadpath.stock.prices import price_columns, price_of
from loadpath.stock.profiles import Profile
from loadpath.stock.sheets import MAX_ROWS, InvalidCell, Row, Sheet, hidden_rows_note, sheets_of, too_long
from loadpath.stock.subheadings import RowContext, shapes_in
from loadpath.stock.wall_or_weight import with_wt_resolved

__all__ = ["Offer", "read_stock_table"]

MAX_NAMED_ROWS = 10  # that are left out, each with its cause
MAX_NUMBERED_ROWS = 50  # that are left out besides those
_NUMBER = re.compile(r"\W{0,2}\d[\d.,]*\W*$")
_COMMENT = re.compile(r"#(?![A-Z\d])|(sub|grand )?total\b|summe?\b|[-=_]{3}", re.IGNORECASE)


@dataclass(frozen=True)
class Offer:
    """One size that a supplier sells. `read_stock_table` has an example.

    Attributes:
        profile: Its cross-section.
        family: Its stock family, such as "RHS" or "SHS-IN".
        price_per_m: The price of a metre in the table's currency, or None if the table gives none.
        material: The grade or kind of metal that the price is for, or None if it is for any.
        bar_lengths: The lengths that it is sold in at that price, in mm.
    """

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
    """Read a supplier's price list.

    Each row gives a section's name or its dimensions, and may give a price, a material and a bar length.
    docs/reference/stock.md lists the headings and units that are understood. Rows that are left out, and whatever had
    to be assumed, are reported as Python warnings.

    Args:
        path: A CSV file, or an xlsx workbook, of which every visible sheet is read.

    Returns:
        The offers, in the table's order and without repeats.

    Raises:
        InputError: If no row can be read, or if the table is ambiguous, as when a price has no unit.

    Example:
        >>> from pathlib import Path
        >>> from loadpath.stock.supplier import read_stock_table
        >>> table = Path("supplier.csv")
        >>> _ = table.write_text("name,length (m),price per bar\\nRHS 80x40x2,6,57\\n")
        >>> (offer,) = read_stock_table(table)
        >>> offer.profile.name, offer.price_per_m, offer.bar_lengths
        ('RHS 80x40x2', 9.5, (6000.0,))
    """
    listed = read_price_list(Path(path))
    for note in listed.notes:
        warnings.warn(note, stacklevel=2)
    return listed.offers


def read_price_list(path: Path) -> PriceList:
    """As `read_stock_table`, but it returns the currency and the notes too, and raises no warnings."""
    reading = _Reading(path.stem)
    with error_context(path.name):
        sheets = [readings for readings in sheets_of(path) if readings[0].rows or readings[0].is_hidden]
        visible = [readings for readings in sheets if not readings[0].is_hidden]
        for readings in visible:
            reading.add_sheet(tables_of(readings) or _bare_list(readings, len(visible) == 1))
        offers = tuple(offer for listed in reading.offers.values() for offer, _ in listed)
        if not offers and reading.left_out:
            _, first_refusal = reading.left_out[0]
            raise InputError(first_refusal)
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
        context = RowContext().under_title(sheet.title)
        for row in sheet.rows:
            if row.number < tables[0].header.number:
                context = context.under_title(_words_of(row))
        if context.grade is None:
            context = replace(context, grade=RowContext().under_title(self._file_name.replace("_", " ")).grade)
        if context.grade is not None:
            self.notes[f"its title or name says {context.grade}, so rows that name no material are taken as that."] = (
                None
            )
        for table in tables:
            context = self._add_table(table, context)

    def _add_table(self, table: SupplierTable, context: RowContext) -> RowContext:
        """Returns the context of its last row."""
        where = f'sheet "{table.sheet.title}", ' if table.sheet.title else ""
        decimal = decimal_sign_of(table)
        table = with_wt_resolved(table, _rows_in_context(table, context, decimal), self._file_name)
        columns, notes = price_columns(table)
        self.notes |= dict.fromkeys(where + note for note in (*table.notes, *notes))
        reader = RowReader(table, self._file_name)
        is_remark = [_is_remark(table, row) for row in table.rows]
        listing = [row for row, remark in zip(table.rows, is_remark, strict=True) if not remark]
        self._row_count += len(listing)
        if self._row_count > MAX_ROWS:
            raise too_long()
        usual_width = max(min((len(row.cells) for row in listing), default=0), len(table.header.cells))
        self.notes |= dict.fromkeys(where + note for note in hidden_rows_note(listing))
        material_note = ""
        for row, remark in zip(table.rows, is_remark, strict=True):
            if remark:
                above = context
                context = _context_below(context, row)
                if context != above:
                    material_note = _material_note(above, context)
                continue
            if row.is_hidden:
                continue
            place = f"{where}row {row.number}"
            cells = RowCells(row, decimal, table.sheet.delimiter, self.notes)
            try:
                _require_aligned(table, row, usual_width)
                offer, currency = _offer(reader, columns, cells, context)
            except UnclearError as error:
                raise InputError(f"{place}: {error}") from None
            except InputError as error:
                self.left_out.append((place, f"{place}: {error}"))
                if _may_be_subheading(table, row):
                    context = _context_below(context, row)
            else:
                if material_note and not table.columns_for("material"):
                    self.notes[where + material_note] = None
                self._add_offer(offer, place)
                self._add_currency(currency, place)
        return context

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


def _rows_in_context(
    table: SupplierTable, context: RowContext, decimal: str | None
) -> Iterator[tuple[RowCells, RowContext]]:
    """For a trial reading, whose notes are dropped."""
    for row in table.rows:
        if _is_remark(table, row):
            context = _context_below(context, row)
        elif not row.is_hidden:
            yield RowCells(row, decimal, table.sheet.delimiter, {}), context


def _offer(reader: RowReader, prices: list[SupplierColumn], cells: RowCells, context: RowContext) -> tuple[Offer, str]:
    stock, grade = reader.profile(cells, context)
    stated = next(filter(None, map(cells.certain_text, reader.table.columns_for("material"))), None)
    grade = grade_name(stated) if stated else grade
    price = price_of(reader.table, prices, cells, stock, grade or context.grade, context.price)
    lengths = () if price.bar_length is None else (price.bar_length,)
    grade = grade or price.grade or context.grade
    return Offer(stock, str(stock.family), price.per_m, grade, lengths), price.currency


def _left_out_notes(left_out: list[tuple[str, str]]) -> Iterator[str]:
    for place, refusal in left_out[:MAX_NAMED_ROWS]:
        yield refusal.replace(place, f"{place} is left out", 1)
    if rest := [place for place, _ in left_out[MAX_NAMED_ROWS:]]:
        more = " and others" if len(rest) > MAX_NUMBERED_ROWS else ""
        yield f"{len(rest)} more rows are left out: {', '.join(rest[:MAX_NUMBERED_ROWS])}{more}."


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


def _context_below(context: RowContext, row: Row) -> RowContext:
    text = _words_of(row)
    if _COMMENT.match(text):
        # A line such as "--- Angles ---" is a subheading all the same.
        is_subheading = text[0] in "#-=_" and (shapes_in(text) or grades_in(text))
        if not is_subheading:
            return context
    return context.under_subheading(text)


def _material_note(above: RowContext, context: RowContext) -> str:
    """A note, if a subheading leaves it open whether the material above it runs on."""
    if context.heading == above.heading or not above.grade or grades_in(context.heading):
        return ""
    if context.grade is None:
        return f'"{context.heading}" names no material, so the prices under it count for any.'
    return (
        "" if context.shapes else f'the rows under "{context.heading}" are taken as {context.grade}, like those above.'
    )


def _may_be_subheading(table: SupplierTable, row: Row) -> bool:
    """Of a row that could not be read. A subheading may hold a size or a price, as "Angles 40x40" does."""
    text = _words_of(row)
    is_alone = len(set(filter(None, row.cells))) == 1 and table.width > 1
    if table.columns_for("name", "family", "category"):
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


def _require_aligned(table: SupplierTable, row: Row, usual_width: int) -> None:
    """A decimal comma without quotes splits its number, and moves every later cell one column on."""
    if table.sheet.delimiter != ",":
        return
    beyond = any(row.cells[table.width :])
    if (beyond or len(row.cells) > usual_width) and re.search(r"\d,\d", ",".join(row.cells)):
        raise UnclearError(
            f"it has {len(row.cells)} cells under {table.width} headings. "
            "If a number has a decimal comma, put it in quotes or write it with a point."
        )
