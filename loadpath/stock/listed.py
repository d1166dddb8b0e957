"""The profile that one row of a supplier's table stands for."""

from __future__ import annotations

import re
from functools import lru_cache

from loadpath.core.errors import BuildError, InputError
from loadpath.core.text import UNREADABLE
from loadpath.stock.american import american_profile, symbol_columns
from loadpath.stock.amounts import MM, Cells, UnclearError
from loadpath.stock.columns import SIZES, UNITS, SupplierTable
from loadpath.stock.designations import designation_of
from loadpath.stock.dimensions import HAS_UNIT, INCH_WALL, by_sizes, implied_family, sized, sizes_of, wall_hint
from loadpath.stock.families import TUBES, Family
from loadpath.stock.gauges import GAUGE_WORDS, gauge_wall
from loadpath.stock.grades import grades_in, without_grades
from loadpath.stock.names import INCH, known_family, stock_family
from loadpath.stock.profiles import Profile, shown
from loadpath.stock.subheadings import TUBE, Group, is_only_a_shape, shapes_in

_TUBES = ("RHS", "SHS", "CHS")
_PLAIN_NAME = re.compile(r"(?:[RSC]HS|FLAT|L) [\d.x]+")
_SEVERAL_SIZES = re.compile(r'[\d¼-¾⅐-⅞] ?(?:mm|in|["″”])? ?[x×*] ?\.?\d', re.IGNORECASE)
_TIMES = re.compile(r" ?[x×*] ?(?=[\d.¼-¾⅐-⅞])", re.IGNORECASE)
_LAST_UNIT = re.compile(r"""(?<=[\d¼-¾⅐-⅞]) ?(mm|inch(?:es)?|in|["″”]|'')$""", re.IGNORECASE)
_DESCRIBED = re.compile(r"""(\D*?) ?(\d[\d.,/ x×*"-]*(?:(?:mm|in)\b[\d.,/ x×*"-]*)*)(\D*)""", re.IGNORECASE)


class RowReader:
    def __init__(self, table: SupplierTable, file_name: str) -> None:
        self.table = table
        self._file_name = file_name
        self._symbols = symbol_columns(table)
        describing = table.having("name", "family", "category", "unit", "gauge", *SIZES)
        self._only_name = (
            describing[0] if [(each.role, each.label.unit) for each in describing] == [("name", "")] else None
        )

    def profile(self, cells: Cells, group: Group) -> tuple[Profile, str | None]:
        """From the row's name, or else its sizes. A material that its words name is returned too."""
        if self._only_name and not group.unit and _PLAIN_NAME.fullmatch(text := cells.text(self._only_name)):
            return sized(text), None
        table = self.table
        units = [UNITS.get(cells.text(column).casefold()) for column in table.having("unit")]
        row_unit = next((unit for unit in units if unit in ("mm", "cm", "in")), group.unit)
        texts = [
            (text, column.label.unit or row_unit)
            for column in table.having("name", "family")
            if (text := cells.text(column))
        ]
        words = [text for text, _ in texts] + [cells.text(column) for column in table.having("category")]
        # A cell that holds no more than a family and sizes names no material, and most are like that.
        wordy = [text for text in words if not re.fullmatch(r"(?:[A-Z]{1,5} ?)?[\d.,x]*", text) or grades_in(text[:6])]
        grade = " or ".join(next(filter(None, map(grades_in, wordy)), ())) or None
        texts = [(without_grades(text) if grade else text, unit) for text, unit in texts]
        return self._american(cells, texts) or self._other(cells, texts, row_unit, group), grade

    def _american(self, cells: Cells, texts: list[tuple[str, str]]) -> Profile | None:
        for text, _ in texts:
            shape = designation_of(text) if text[:1] in "WMHSCLP2wmhsclp" and text[:3] not in _TUBES else None
            # An angle is written alike everywhere. It is AISC's in a table that gives AISC's figures.
            if shape and (shape.series != "L" or "k" in self._symbols):
                if shape.series in ("HSS", "PIPE"):
                    cells.notes[
                        "HSS and pipe have AISC's design wall, so their mass is up to 7 % under the list's."
                    ] = None
                return american_profile(shape, self._symbols, cells)
        return None

    def _other(self, cells: Cells, texts: list[tuple[str, str]], row_unit: str, group: Group) -> Profile:
        table = self.table
        family = next(filter(None, (known_family(text) for text, _ in texts)), "")
        in_inches = any(text_unit == "in" or _split_units(text)[1] == {"in"} for text, text_unit in texts)
        sizes, unit = sizes_of(table, cells, row_unit or ("in" if family.endswith("-IN") else ""), in_inches)
        found: dict[str, Profile] = {}
        faults: list[tuple[bool, int, str, InputError]] = []
        for text, text_unit in texts:
            if text and not known_family(text):
                try:
                    name = _with_family(_with_gauge_as_wall(text, text_unit, cells), family, texts, group, sizes)
                    stock = _by_name(name, text_unit, sizes.get("wall"), unit)
                    found[stock.name] = stock
                except UnclearError:
                    raise
                except InputError as error:
                    faults.append((not _SEVERAL_SIZES.search(text), len(faults), text, error))
        if len(found) > 1:
            raise InputError(f"it names both {' and '.join(found)}. Keep one.")
        if found:
            return self._agreeing(found.popitem()[1], cells, sizes, unit)
        # A word that is no known shape may be an angle or a channel, so the sizes alone do not make it a tube.
        kinds = [text for column in table.having("family") if (text := cells.text(column))]
        is_known = family or not kinds or shapes_in(kinds[0])
        is_named = any(
            _starts_with_family(text) or (sizes.keys() == {"wall"} and group.shapes and _SEVERAL_SIZES.search(text))
            for _, _, text, _ in faults
        )
        if sizes and is_known and not is_named:
            family = family or implied_family(table, cells, sizes, group, self._file_name)
            if family == "ROUND" and "wall" not in sizes:
                wall_hint(table, cells, group)
            return by_sizes(family, sizes, unit)
        if not faults:
            raise InputError('it gives no size. Write a name such as "RHS 80x40x2", or fill in its dimensions.')
        _, _, text, fault = min(faults)
        if UNREADABLE in text:
            raise UnclearError("its name is in an unknown code page. Save the file as CSV UTF-8.")
        if kinds and not is_known and not re.search(r"\d", kinds[0]):
            stock_family(kinds[0])
        raise fault

    def _agreeing(self, stock: Profile, cells: Cells, sizes: dict[str, float], unit: str) -> Profile:
        """The named profile, unless the row's dimensions say otherwise."""
        scale = MM[unit or "mm"]
        if stock.family is Family.ROUND:
            if "wall" in sizes or "bore" in sizes:
                diameter = stock.depth / scale
                return by_sizes(
                    "CHS", {"diameter": diameter, "wall": sizes.get("wall") or (diameter - sizes["bore"]) / 2}, unit
                )
            wall_hint(self.table, cells, Group())
        for role, size in sizes.items() if stock.family in (*TUBES, Family.FLAT) else ():
            named = [stock.wall] if role == "wall" and stock.wall else [stock.depth, stock.width]
            scales = (scale, scale * INCH) if " in" in stock.name else (scale,)
            agrees = any(abs(size * factor / each - 1) < 0.02 for each in named for factor in scales)
            if role not in ("radius", "bore") and not agrees:
                raise InputError(f"it names {stock}, but gives a {role} of {size * scale:g} mm. Correct one of them.")
        return stock


def looks_like_stock(text: str) -> bool:
    return bool(_starts_with_family(text) or re.search(r"\d ?[x×*] ?\d|^[a-z]{1,3} ?\d+$|^pipe ?\d", text, re.I))


@lru_cache(maxsize=64)
def _starts_with_family(text: str) -> bool:
    start = re.match(r"([a-z][a-z -]*?)[ _-]*Ø?\d", text, re.IGNORECASE)
    return bool(start and known_family(start[1]))


def _with_gauge_as_wall(text: str, unit: str, cells: Cells) -> str:
    """The last size of 2x2x11 ga in, or of 25x25x16 swg, as a thickness."""
    match = re.fullmatch(rf"(.*[x×] ?)(\d\d? ?{GAUGE_WORDS})(.*)", text, re.IGNORECASE) if "g" in text.lower() else None
    if match is None:
        return text
    in_inches = unit == "in" or re.search(r'\bin\b|["″”]', text) is not None
    inches, note = gauge_wall(match[2], "name", in_inches)
    cells.notes.update({note: None} if note else {})
    mark = '"' if re.search('["″”]', match[1]) else ""
    return f"{match[1]}{shown(inches if in_inches else round(inches * INCH, 2))}{mark}{match[3]}"


def _with_family(text: str, family: str, texts: list[tuple[str, str]], group: Group, sizes: dict[str, float]) -> str:
    """Sizes alone take the family of the row, or else of its subheading."""
    if re.match(r"[A-Z]{1,3} \d[\d.x]*$", text):
        return text
    if re.search("[a-wyz]", re.sub("mm|inch|in", "", text.lower())):
        described = _DESCRIBED.fullmatch(text)
        if not described or known_family(words := f"{described[1]} {described[3]}") or not is_only_a_shape(words):
            return text
        return _with_family(described[2], family, [(words, "")], group, sizes)
    count = len(re.split("[x×*]", text.lower()))
    if not family and count > 1:
        named = next((words for words, _ in texts if shapes_in(words)), "")
        is_headed = len(texts) == 1 or not any(re.search(r"[^\W\d_]{3}", words) for words, _ in texts)
        words = named or (group.heading if is_headed else "")
        shapes = shapes_in(words)
        if shapes == (TUBE,) and count + ("wall" in sizes) >= 3:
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
        return sized(text + suffix)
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
        return sized(name)
    except BuildError as error:
        hint = "" if unit else ' If its sizes are in inches, head their column "size (in)".'
        raise InputError(f"{error}{hint}") from None


def _split_units(text: str) -> tuple[list[str], set[str]]:
    """A name cut at each x, without its units; and those units, as "mm" or "in"."""
    parts = _TIMES.split(text)
    units = {"mm" if found[1].lower() == "mm" else "in" for part in parts if (found := _LAST_UNIT.search(part))}
    return [_LAST_UNIT.sub("", part) for part in parts], units
