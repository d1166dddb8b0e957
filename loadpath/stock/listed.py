"""The profile that one row of a supplier's table stands for."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from loadpath.core.errors import BuildError, InputError
from loadpath.core.text import UNREADABLE
from loadpath.stock.american import american_profile, symbol_columns
from loadpath.stock.amounts import MM, RowCells, UnclearError
from loadpath.stock.columns import SIZES, UNITS, SupplierTable
from loadpath.stock.designations import designation_of
from loadpath.stock.dimensions import (
    HAS_UNIT,
    INCH_WALL,
    implied_family,
    listed_profile,
    profile_from_sizes,
    refuse_if_tube,
    sizes_of,
)
from loadpath.stock.families import TUBES, Family
from loadpath.stock.gauges import GAUGE_WORDS, gauge_wall
from loadpath.stock.grades import grades_in, without_grades
from loadpath.stock.names import INCH, known_family, stock_family
from loadpath.stock.profiles import Profile, shown
from loadpath.stock.subheadings import TUBE, RowContext, is_only_a_shape, shapes_in

_TUBES = ("RHS", "SHS", "CHS")
_PLAIN_NAME = re.compile(r"(?:[RSC]HS|FLAT|L) [\d.x]+")
_SEVERAL_SIZES = re.compile(r'[\d¼-¾⅐-⅞] ?(?:mm|in|["″”])? ?[x×*] ?\.?\d', re.IGNORECASE)
_TIMES = re.compile(r" ?[x×*] ?(?=[\d.¼-¾⅐-⅞])", re.IGNORECASE)
_LAST_UNIT = re.compile(r"""(?<=[\d¼-¾⅐-⅞]) ?(mm|inch(?:es)?|in|["″”]|'')$""", re.IGNORECASE)
_DESCRIBED = re.compile(r"""(\D*?) ?(\d[\d.,/ x×*"-]*(?:(?:mm|in)\b[\d.,/ x×*"-]*)*)(\D*)""", re.IGNORECASE)


class _Unreadable(NamedTuple):
    """A cell that might have been a section's name, and why it is not."""

    text: str
    error: InputError


class RowReader:
    """Reads the profiles of one table. `texts` are a row's name and family cells, each with its length unit."""

    def __init__(self, table: SupplierTable, file_name: str) -> None:
        self.table = table
        self._file_name = file_name
        self._symbols = symbol_columns(table)
        describing = table.columns_for("name", "family", "category", "unit", "gauge", *SIZES)
        # A table of names alone, with no unit in their heading, has a fast path.
        is_names_alone = len(describing) == 1 and describing[0].role == "name" and not describing[0].units.unit
        self._only_name = describing[0] if is_names_alone else None

    def profile(self, cells: RowCells, context: RowContext) -> tuple[Profile, str | None]:
        """From the row's name, or else its sizes. A material that its words name is returned too."""
        if self._only_name and not context.unit and _PLAIN_NAME.fullmatch(text := cells.text(self._only_name)):
            return listed_profile(text), None
        table = self.table
        units = [UNITS.get(cells.text(column).casefold()) for column in table.columns_for("unit")]
        row_unit = next((unit for unit in units if unit in ("mm", "cm", "in")), context.unit)
        texts = [
            (text, column.units.unit or row_unit)
            for column in table.columns_for("name", "family")
            if (text := cells.text(column))
        ]
        words = [text for text, _ in texts] + [cells.text(column) for column in table.columns_for("category")]
        # A cell that holds no more than a family and sizes names no material, and most are like that.
        wordy = [text for text in words if not re.fullmatch(r"(?:[A-Z]{1,5} ?)?[\d.,x]*", text) or grades_in(text[:6])]
        grades = next(filter(None, map(grades_in, wordy)), ())
        grade = " or ".join(grades) or None
        if grade:
            texts = [(without_grades(text), unit) for text, unit in texts]
        return self._american(cells, texts) or self._other(cells, texts, row_unit, context), grade

    def _american(self, cells: RowCells, texts: list[tuple[str, str]]) -> Profile | None:
        for text, _ in texts:
            shape = designation_of(text) if text[:1] in "WMHSCLP2wmhsclp" and text[:3] not in _TUBES else None
            # An angle is written alike everywhere. It is AISC's in a table that gives AISC's figures.
            if shape and (shape.series != "L" or "k" in self._symbols):
                if shape.series in ("HSS", "PIPE"):
                    cells.note("HSS and pipe have AISC's design wall, so their mass is up to 7 % under the list's.")
                return american_profile(shape, self._symbols, cells)
        return None

    def _other(self, cells: RowCells, texts: list[tuple[str, str]], row_unit: str, context: RowContext) -> Profile:
        """By the row's name if that can be read, and otherwise by its dimensions."""
        table = self.table
        family = next(filter(None, (known_family(text) for text, _ in texts)), "")
        in_inches = any(text_unit == "in" or _split_units(text)[1] == {"in"} for text, text_unit in texts)
        if not row_unit and family.endswith("-IN"):
            row_unit = "in"
        sizes, unit = sizes_of(table, cells, row_unit, in_inches)
        named: dict[str, Profile] = {}
        unreadable: list[_Unreadable] = []
        for text, text_unit in texts:
            if not text or known_family(text):
                continue
            try:
                name = _with_family(_with_gauge_as_wall(text, text_unit, cells), family, texts, context, sizes)
                stock = _by_name(name, text_unit, sizes.get("wall"), unit)
                named[stock.name] = stock
            except UnclearError:
                raise
            except InputError as error:
                unreadable.append(_Unreadable(text, error))
        if len(named) > 1:
            raise InputError(f"it names both {' and '.join(named)}. Keep one.")
        if named:
            (stock,) = named.values()
            return self._agreeing(stock, cells, sizes, unit)

        # A word that is no known shape may be an angle or a channel, so the sizes alone do not make it a tube.
        family_text = next(filter(None, map(cells.text, table.columns_for("family"))), "")
        is_known_shape = bool(family or not family_text or shapes_in(family_text))
        needs_name = sizes.keys() == {"wall"} and bool(context.shapes)
        has_wrong_name = any(
            _starts_with_family(cell.text) or (needs_name and _SEVERAL_SIZES.search(cell.text)) for cell in unreadable
        )
        if sizes and is_known_shape and not has_wrong_name:
            family = family or implied_family(table, cells, sizes, context, self._file_name)
            if family == "ROUND" and "wall" not in sizes:
                refuse_if_tube(table, cells, context)
            return profile_from_sizes(family, sizes, unit)

        if not unreadable:
            raise InputError('it gives no size. Write a name such as "RHS 80x40x2", or fill in its dimensions.')
        # A cell that holds sizes is blamed before one that may be an item code.
        blamed = next((cell for cell in unreadable if _SEVERAL_SIZES.search(cell.text)), unreadable[0])
        if UNREADABLE in blamed.text:
            raise UnclearError("its name is in an unknown code page. Save the file as CSV UTF-8.")
        if not is_known_shape and not re.search(r"\d", family_text):
            stock_family(family_text)  # refuses it as an unknown family
        raise blamed.error

    def _agreeing(self, stock: Profile, cells: RowCells, sizes: dict[str, float], unit: str) -> Profile:
        """The named profile, unless the row's dimensions contradict it. Round bar with a wall or a bore is tube."""
        scale = MM[unit or "mm"]
        if stock.family is Family.ROUND:
            if "wall" in sizes or "bore" in sizes:
                diameter = stock.depth / scale
                wall = sizes.get("wall") or (diameter - sizes["bore"]) / 2
                return profile_from_sizes("CHS", {"diameter": diameter, "wall": wall}, unit)
            refuse_if_tube(self.table, cells, RowContext())
        if stock.family not in TUBES and stock.family is not Family.FLAT:
            return stock
        # Beside a name in inches, bare dimensions may be in either unit.
        scales = (scale, scale * INCH) if " in" in stock.name else (scale,)
        for role, size in sizes.items():
            in_name = [stock.wall] if role == "wall" and stock.wall else [stock.depth, stock.width]
            agrees = any(abs(size * factor / expected - 1) < 0.02 for expected in in_name for factor in scales)
            if role not in ("radius", "bore") and not agrees:
                raise InputError(f"it names {stock}, but gives a {role} of {size * scale:g} mm. Correct one of them.")
        return stock


def looks_like_stock(text: str) -> bool:
    return bool(_starts_with_family(text) or re.search(r"\d ?[x×*] ?\d|^[a-z]{1,3} ?\d+$|^pipe ?\d", text, re.I))


@lru_cache(maxsize=64)
def _starts_with_family(text: str) -> bool:
    start = re.match(r"([a-z][a-z -]*?)[ _-]*Ø?\d", text, re.IGNORECASE)
    return bool(start and known_family(start[1]))


def _with_gauge_as_wall(text: str, unit: str, cells: RowCells) -> str:
    """The last size of 2x2x11 ga in, or of 25x25x16 swg, as a thickness."""
    match = re.fullmatch(rf"(.*[x×] ?)(\d\d? ?{GAUGE_WORDS})(.*)", text, re.IGNORECASE) if "g" in text.lower() else None
    if match is None:
        return text
    in_inches = unit == "in" or re.search(r'\bin\b|["″”]', text) is not None
    inches, note = gauge_wall(match[2], "name", in_inches)
    if note:
        cells.note(note)
    mark = '"' if re.search('["″”]', match[1]) else ""
    wall = inches if in_inches else round(inches * INCH, 2)
    return f"{match[1]}{shown(wall)}{mark}{match[3]}"


def _with_family(
    text: str, family: str, texts: list[tuple[str, str]], context: RowContext, sizes: dict[str, float]
) -> str:
    """Sizes alone take the family of the row, or else of its subheading."""
    if re.match(r"[A-Z]{1,3} \d[\d.x]*$", text):
        return text
    if re.search("[a-wyz]", re.sub("mm|inch|in", "", text.lower())):
        described = _DESCRIBED.fullmatch(text)
        if not described or known_family(words := f"{described[1]} {described[3]}") or not is_only_a_shape(words):
            return text
        return _with_family(described[2], family, [(words, "")], context, sizes)
    count = len(re.split("[x×*]", text.lower()))
    if not family and count > 1:
        named = next((words for words, _ in texts if shapes_in(words)), "")
        is_headed = len(texts) == 1 or not any(re.search(r"[^\W\d_]{3}", words) for words, _ in texts)
        words = named or (context.heading if is_headed else "")
        shapes = shapes_in(words)
        size_count = count + 1 if "wall" in sizes else count
        if shapes == (TUBE,) and size_count >= 3:
            family = "RHS"
        elif shapes == (TUBE,) and re.search("round|circ|chs|rund", words, re.IGNORECASE):
            family = "CHS"
        elif shapes in (("L",), ("FLAT",), ("TSLOT",)):
            family = shapes[0]
    if family == "ROUND" and count == 2 and not any("ROUND" in shapes_in(words) for words, _ in texts):
        family = "CHS"
    return f"{family} {text}".strip()


def _by_name(text: str, unit: str, wall: float | None, wall_unit: str) -> Profile:
    """The name as it stands, or else with the row's wall as its last size."""
    suffix = f" {unit}" if unit and not HAS_UNIT.search(text) else ""
    try:
        return listed_profile(text + suffix)
    except InputError:
        parts, units = _split_units(text)
        if len(units) > 1:
            raise
        has_bare_wall = len(parts) > 1 and not _LAST_UNIT.search(text)
        if has_bare_wall and (units == {"mm"} or (units and INCH_WALL.fullmatch(parts[-1]))):
            text = f"{'x'.join(parts)} {min(units)}"
            return _by_name(text, unit, wall, wall_unit)
        if wall is None or len(parts) > 2 or (units and has_bare_wall) or not re.search(r"[\d¼-¾⅐-⅞]$", parts[-1]):
            raise
    unit = min(units, default=unit)
    if (unit or "mm") == (wall_unit or "mm"):
        name = f"{'x'.join(parts)}x{shown(wall)} {unit}".strip()
    elif unit and wall_unit:
        name = "x".join([*(f"{part} {unit}" for part in parts), f"{shown(wall)} {wall_unit}"])
    else:
        bare = "wall" if unit else "size"
        raise InputError(f'its {bare} has no unit, beside inches. Head the column "{bare} (in)" or "{bare} (mm)".')
    try:
        return listed_profile(name)
    except BuildError as error:
        hint = "" if unit else ' If its sizes are in inches, head their column "size (in)".'
        raise InputError(f"{error}{hint}") from None


def _split_units(text: str) -> tuple[list[str], set[str]]:
    """A name cut at each x, without its units; and those units, as "mm" or "in"."""
    parts = _TIMES.split(text)
    matches = filter(None, map(_LAST_UNIT.search, parts))
    units = {"mm" if match[1].lower() == "mm" else "in" for match in matches}
    return [_LAST_UNIT.sub("", part) for part in parts], units
