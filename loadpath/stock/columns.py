"""What the headings of a supplier's table mean."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from loadpath.core.errors import InputError
from loadpath.stock.sheets import Row, Sheet

HEADER_WITHIN = 50  # the headings must be among this many filled rows
SIZES = ("depth", "width", "wall", "diameter", "d", "radius", "bore", "web", "flange")


def _by_word(groups: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in groups.items() for word in words.split()}


# The role of a column, by its heading without spaces, accents and units.
_ROLES = _by_word(
    {
        "name": "name section profile size sizes dimension dimensions designation description product item article "
        "stock aiscmanuallabel label "
        "sectionname profilename productname stockname itemname sectionsize profilesize itemdescription "
        "profil bezeichnung abmessung abmessungen artikel benennung nom perfil profilo profiel",
        "family": "family type shape kind form typ sectiontype profiletype",
        "depth": "depth height h hohe hauteur",
        "width": "width breadth b w breite largeur side",
        "wall": "wall thickness wallthickness t s thk wt wand wandstarke wanddicke dicke starke epaisseur",
        "diameter": "diameter dia od outsidediameter outerdiameter externaldiameter outsidedia outerdia da "
        "ø øa øext extø øouter outerø outsideø aussenø durchmesser aussendurchmesser diametre",
        "d": "d",
        "bore": "bore id di insidediameter innerdiameter internaldiameter insidedia innerdia innendurchmesser "
        "diametreinterieur øi øint intø øinner innerø insideø innenø",
        "gauge": "gauge gage ga swg bwg wallgauge wallgage wallga wallswg wallbwg gaugeswg gaugebwg thicknessgauge "
        "wtga wtgauge wtswg wtbwg wallthicknessgauge wallgaugeswg wallgaugebwg",
        "web": "web tw webthickness",
        "flange": "flange tf flangethickness",
        "figure": "area ix iy tdes tnom bf kdes",
        "category": "category group range productgroup productcategory producttype kategorie gruppe warengruppe",
        "radius": "radius cornerradius outerradius r eckradius",
        "length": "length barlength stocklength l lange stangenlange lagerlange longueur",
        "material": "material grade alloy materialgrade steelgrade werkstoff gute matiere",
        "unit": "unit units uom per priceunit priceper pricebasis basis einheit preiseinheit",
        "currency": "currency wahrung devise",
    }
)
PRICE_WORDS = {"price", "prices", "cost", "preis", "prix", "precio", "prezzo", "prijs", "pris", "cena"}
_MASS = {"mass", "weight", "gewicht", "masse", "poids", "peso", "weights", "wgt", "wght"}
_COMPOUNDS = {
    "meterpreis": "preis/m", "kilopreis": "preis/kg", "stangenpreis": "preis/stange", "stuckpreis": "preis/stuck",
    "nettopreis": "netto preis", "metergewicht": "gewicht/m", "lfm": "m",
}  # fmt: skip
UNITS = _by_word(
    {
        "mm": "mm millimetre millimetres millimeter millimeters",
        "cm": "cm",
        "m": "m metre metres meter meters mtr lm",
        "in": 'in inch inches zoll "',
        "ft": "ft foot feet '",
        "kg": "kg kgs kilo kilogram",
        "g": "g",
        "t": "t tonne",
        "lb": "lb lbs pound",
        "cwt": "cwt hundredweight",
        "bar": "bar length piece pc pcs each ea stick stange stuck stk",
    }
)
CURRENCIES = _by_word(
    {
        "€": "€ eur euro euros", "$": "$", "£": "£ gbp", "¥": "¥", "JPY": "円", "CNY": "rmb 元", "₹": "₹ inr rs",
        "₩": "₩ krw", "₽": "₽ rub", "₺": "₺", "CHF": "chf fr", "kr": "kr", "zł": "zł pln", "Kč": "kc czk",
    }
)  # fmt: skip
_SHARED_SIGNS = _by_word({"$": "USD CAD AUD NZD", "¥": "JPY CNY", "kr": "SEK NOK DKK"})
CURRENCIES |= {code.lower(): code for code in _SHARED_SIGNS}
_FIGURES = re.compile(r"\W{0,2}\d|.*\d ?[x×] ?\d")
_PER = {"/", "per", "pro", "je", "par", "por"}
# A p is pence only after a number or in brackets, since "price p/m" is short for "price per m".
_CENTS = re.compile(r"\b(?:pence|cents?|cts?|rappen)\b|¢|(?<=[(\[])(?:p(?= ?[/)\]]| per)|c(?= ?/| per))|^ [pc]\b")
QUANTITY_BREAK = re.compile(
    r"(?<![\d.,-])(?!20\d\d-)(\d+) ?(?:\+|(?:[-–]|to) ?\d)"
    r"|(?:\b(?:over|from|ab)|[>≥]) ?(\d+)|(?:\b(?:up to|under|bis)|[<≤]) ?\d",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class StatedUnits:
    """The units that a heading or a cell names. "EUR per 6 m" has a currency, and is `per` 6 of "m"."""

    unit: str = ""
    per: str = ""
    count: float = 1.0
    currency: str = ""
    other_words: tuple[str, ...] = ()
    in_cents: bool = False  # or pence


@dataclass(frozen=True)
class SupplierColumn:
    """`role` is what it gives, such as "name", "wall" or "price". `units` are those that its heading states."""

    index: int
    heading: str
    role: str
    units: StatedUnits


@dataclass(frozen=True)
class SupplierTable:
    """`columns` are those that have a meaning, and `width` counts all that have a heading.

    `clash` is the refusal for a row that needs its dimensions, if two columns give the same one.
    """

    sheet: Sheet
    header: Row
    columns: tuple[SupplierColumn, ...]
    rows: tuple[Row, ...]
    clash: str = ""
    notes: tuple[str, ...] = ()
    _by_roles: dict[tuple[str, ...], list[SupplierColumn]] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def width(self) -> int:
        return max((i + 1 for i, cell in enumerate(self.header.cells) if cell), default=1)

    def columns_for(self, *roles: str) -> list[SupplierColumn]:
        """The columns that have any of these roles, from left to right."""
        if roles not in self._by_roles:
            self._by_roles[roles] = [column for column in self.columns if column.role in roles]
        return self._by_roles[roles]

    def with_role(self, column: SupplierColumn, role: str) -> SupplierTable:
        columns = tuple(replace(other, role=role) if other == column else other for other in self.columns)
        return replace(self, columns=columns, clash=next(iter(_clashes(columns, self.header).values()), ""))


def is_bare_wt(heading: str) -> bool:
    """Whether a heading is only "WT". It is taken as the wall until `wall_or_weight` has looked at the rows."""
    return "".join(_words(heading)) in ("wt", "w/t", "wt/in", "wtperin", "wt/inch", "wtperinch")


def common_currency(first: str, second: str) -> str | None:
    """The more exact of two names for one currency, such as $ and CAD. None if they are two currencies."""
    if first in ("", second, _SHARED_SIGNS.get(second)):
        return second
    return first if second in ("", _SHARED_SIGNS.get(first)) else None


@lru_cache(maxsize=4096)
def stated_units(text: str) -> StatedUnits:
    words = _words(text)
    cents = _CENTS.search(plain_text(text))
    if cents and cents[0].strip() == "p" and CURRENCIES.keys() & set(words):
        cents = None
    if cents:
        words = _words(_CENTS.sub(" £ " if "p" in cents[0][:2] else " ", plain_text(text)))
    split = next((i for i, word in enumerate(words) if word in _PER), len(words))
    before = words[:split]
    after = words[split + 1 :]
    count = "1"
    if after and re.fullmatch(r"(?![0.,]+$)\d+([.,]\d{1,2})?", after[0]):
        count = after.pop(0)
    if after[:1] in (["running"], ["linear"], ["lfd"]):
        after.pop(0)
    is_power = after[1:2] in (["2"], ["3"])
    per = ""
    if after and after[0] in UNITS and not is_power:
        per = UNITS[after.pop(0)]
    # "in" is a unit only where no other follows it: "width in mm", "price in EUR".
    before = [word for i, word in enumerate(before) if word != "in" or i == len(before) - 1]
    unit = next((word for word in reversed(before) if word in UNITS), "")
    currency = max((CURRENCIES[word] for word in words if word in CURRENCIES), key=len, default="")
    others = [word for word in before + after if word != unit and word not in CURRENCIES and word not in _PER]
    return StatedUnits(
        unit=UNITS.get(unit, ""),
        per=per,
        count=float(count.replace(",", ".")),
        currency=currency,
        other_words=tuple(others),
        in_cents=bool(cents),
    )


def tables_of(readings: list[Sheet]) -> list[SupplierTable]:
    """The tables of one sheet. `readings` has it read with each delimiter, and the most known headings decide.

    Each further row of headings starts a new table.
    """
    candidates = []
    for sheet in readings:
        for row in sheet.rows[:HEADER_WITHIN]:
            if _gives_size(_columns(row.cells)):
                candidates.append((sheet, row))
    if not candidates:
        return []
    sheet, best = max(candidates, key=lambda candidate: _header_score(candidate[1]))
    starts = [index for index, row in enumerate(sheet.rows) if row.cells == best.cells or _is_header(row)]
    tables = []
    for start, end in zip(starts, [*starts[1:], len(sheet.rows)], strict=True):
        header, *rows = sheet.rows[start:end]
        tables += _split_at_unit_rows(sheet, header, rows)
    return tables


def _header_score(row: Row) -> tuple[int, int, int]:
    # In a tie, "name,A" is two headings, but "size, mm" is one, over names that may have decimal commas.
    not_units = sum(not _is_unit(cell) for cell in row.cells if cell)
    return len(_columns(row.cells)), -row.number, not_units


def _split_at_unit_rows(sheet: Sheet, header: Row, rows: list[Row]) -> list[SupplierTable]:
    """A row of units, such as "mm, mm, kg/m", adds them to the headings of the rows under it."""
    unit_rows = [index for index, row in enumerate(rows) if _is_unit_row(row)]
    if not unit_rows:
        return [_table(sheet, header, rows)]
    tables = []
    if unit_rows[0] > 0:
        tables.append(_table(sheet, header, rows[: unit_rows[0]]))
    for start, end in itertools.pairwise([*unit_rows, len(rows)]):
        units = rows[start].cells + ("",) * len(header.cells)
        headings = tuple(f"{cell} {unit}".strip() for cell, unit in zip(header.cells, units, strict=False))
        tables.append(_table(sheet, header, rows[start + 1 : end], headings))
    return tables


def _gives_size(columns: tuple[SupplierColumn, ...]) -> bool:
    return any(column.role in ("name", "family", *SIZES) for column in columns)


def _is_header(row: Row) -> bool:
    if any(map(_FIGURES.match, row.cells)):
        return False
    columns = [column for column in _columns(row.cells) if column.role != "unit"]
    # A row of stock may hold such words as "L" and "each", but not mostly.
    return _gives_size(tuple(columns)) and len(columns) > 1 and 2 * len(columns) >= sum(map(bool, row.cells))


def _is_unit_row(row: Row) -> bool:
    return not any(map(_FIGURES.match, row.cells)) and all(
        len(cell) < 20 and _is_unit(cell) for cell in row.cells if cell
    )


def _table(sheet: Sheet, header: Row, rows: list[Row], headings: tuple[str, ...] | None = None) -> SupplierTable:
    columns = [
        replace(column, role="ignored") if _is_row_number(column, header, rows) else column
        for column in _columns(headings or header.cells)
    ]
    visible = {column.role for column in columns if column.index not in sheet.hidden_columns}
    notes = []
    for column in [column for column in columns if column.index in sheet.hidden_columns]:
        # Without its hidden wall, a tube would be a bar.
        is_needed = column.role != "price" and column.role not in visible
        if is_needed:
            notes.append(f'the hidden column "{column.heading}" is read, as no other gives it.')
        else:
            notes.append(f'the hidden column "{column.heading}" is not read.')
            columns[columns.index(column)] = replace(column, role="ignored")
    clashes = _clashes(columns, header)
    for role, refusal in clashes.items():
        # Two columns for one size matter only to a row that has no name.
        if role not in SIZES:
            raise InputError(refusal)
    clash = next(iter(clashes.values()), "")
    return SupplierTable(sheet, header, tuple(columns), tuple(rows), clash, tuple(notes))


def _clashes(columns: Sequence[SupplierColumn], header: Row) -> dict[str, str]:
    clashes = {}
    for role in (*SIZES, "length", "material", "unit"):
        same = [column.heading for column in columns if column.role == role]
        if len(same) > 1:
            clashes[role] = f'"{same[0]}" and "{same[1]}" in row {header.number} both give the {role}. Remove one.'
    return clashes


def _is_row_number(column: SupplierColumn, header: Row, rows: list[Row]) -> bool:
    """ID is an inside diameter only beside an outside one, and only if it does not count the rows."""
    if column.role != "bore" or column.heading.casefold() != "id":
        return False
    outside = [other.index for other in _columns(header.cells) if other.role in ("diameter", "d")]
    cells = [row.cells[column.index] for row in rows if any(row.cells[1:]) and column.index < len(row.cells)]
    if not outside or column.index < outside[0] - 1 or any(re.match(r"[^\W\dØø]+[-_ ]?\d", cell) for cell in cells):
        return True
    is_beside_outside_diameter = re.match(r"o|e", header.cells[outside[0]], re.IGNORECASE) is not None
    return column.index < outside[0] and (_counts_rows(cells) or not is_beside_outside_diameter)


def _counts_rows(cells: list[str]) -> bool:
    """Whether the cells are whole numbers that start 1, 2, 3 or 0, 1, 2."""
    if not all(re.fullmatch(r"\d{1,9}", cell) for cell in cells):
        return False
    first = [int(cell) for cell in cells[:3]]
    return first in ([1, 2, 3][: len(first)], [0, 1, 2][: len(first)])


def _columns(headings: tuple[str, ...]) -> tuple[SupplierColumn, ...]:
    """Those whose headings are understood."""
    columns = []
    for index, heading in enumerate(headings):
        if 0 < len(heading) < 80:
            role, units = _meaning(heading)
            if role:
                columns.append(SupplierColumn(index, heading, role, units))
    return tuple(columns)


@lru_cache(maxsize=1024)
def _meaning(heading: str) -> tuple[str, StatedUnits]:
    """The role that a heading gives its column, or none, and the units that it states."""
    words = _words(heading)
    units = stated_units(heading)
    if "".join(words) in _ROLES:
        return _ROLES["".join(words)], StatedUnits()
    if is_bare_wt(heading):
        return "wall", StatedUnits()
    if heading[0].isdigit() and not QUANTITY_BREAK.match(heading):
        return "", units
    if PRICE_WORDS & set(words) or ((units.currency or units.in_cents) and (units.per or not units.other_words)):
        return "price", units
    if _MASS & set(words) or (units.unit in ("kg", "lb", "g") and units.per and not units.other_words):
        return "mass", units
    is_of_amount = units.per in ("m", "ft", "bar") or units.unit in ("kg", "lb")
    if ({"wt", "w"} & set(words) and is_of_amount) or ("wt" in words and units.unit in ("m", "ft", "bar", "g")):
        return "mass", units
    if words and _ROLES.get(words[0]) in SIZES and units.per in ("m", "ft", "bar"):
        return "", units  # no size is given by the metre
    # A symbol may follow the word, as in "Wall thickness t [mm]".
    for spelling in ("".join(units.other_words), "".join(word for word in units.other_words if len(word) > 1)):
        if spelling in _ROLES and units.unit != "bar":
            is_gauge_with_unit = _ROLES[spelling] == "gauge" and units.unit
            return ("wall" if is_gauge_with_unit else _ROLES[spelling]), units
    if len(words) > 1 and words[0] in _ROLES and all(word in UNITS for word in words[1:]):
        return _ROLES[words[0]], units
    if words and _ROLES.get(words[0]) in SIZES and re.search(r"[(\[]", heading):
        return _ROLES[words[0]], StatedUnits(unit=units.unit or heading)  # an unknown unit is refused where it is used
    return "", units


def _is_unit(cell: str) -> bool:
    units = stated_units(cell)
    return not units.other_words and bool(units.unit or units.per or units.currency or cell in "-–")


def plain_text(text: str) -> str:
    """In small letters and without accents."""
    if text.isascii():
        return text.lower()
    text = re.sub("[⌀∅]", "ø", text)
    text = re.sub("[″”]", '"', text)
    plain = unicodedata.normalize("NFKD", text.casefold())
    return "".join(sign for sign in plain if not unicodedata.combining(sign))


def _words(text: str) -> list[str]:
    plain = re.sub(r"[a-z]+", lambda word: _COMPOUNDS.get(word[0], word[0]), plain_text(text))
    return re.findall(r"""[^\W\d_]+|\d+(?:[.,]\d+)?|[/"'€$£¥₹₩₽₺%\ufffd]""", plain)
