"""Profiles by their trade names, and the sizes that each table holds."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path

from loadpath.core.errors import InputError, error_context, suggestion
from loadpath.core.tables import bundled_rows
from loadpath.core.units import plain_number
from loadpath.stock import profiles
from loadpath.stock.designations import Designation, design_wall, designation_in, designation_of
from loadpath.stock.profiles import Profile, as_named, renamed, shown
from loadpath.stock.tslots import t_slot

TABLES = Path(__file__).with_name("tables")
INCH = 25.4
FAMILIES = ("RHS", "SHS", "CHS", "ROUND", "FLAT", "L", "UPE", "UPN", "IPE", "TSLOT", "RHS-IN", "SHS-IN", "CHS-IN")

_MAKERS: dict[str, Callable[..., Profile]] = {
    "RHS": profiles.rect_tube,
    "SHS": profiles.rect_tube,
    "CHS": profiles.round_tube,
    "ROUND": profiles.round_bar,
    "FLAT": profiles.flat_bar,
    "L": profiles.angle,
    "U": profiles.channel,
    "UPE": profiles.channel,
    "UPN": profiles.channel,
    "I": profiles.i_beam,
    "IPE": profiles.i_beam,
    "TSLOT": t_slot,
}
# Families whose names take any dimensions, and what those are, in order.
FREE_SIZES = {
    "RHS": ("depth", "width", "wall"),
    "SHS": ("depth", "width", "wall"),
    "CHS": ("diameter", "wall"),
    "ROUND": ("diameter",),
    "FLAT": ("depth", "width"),
    "L": ("depth", "width", "wall"),
    "U": ("depth", "width", "web", "flange"),
    "I": ("depth", "width", "web", "flange"),
    "TSLOT": ("depth", "width"),
}
_RADII = {
    "RHS": ("corner_radius",),
    "SHS": ("corner_radius",),
    "L": ("root_radius", "toe_radius"),
    "U": ("root_radius", "toe_radius"),
    "I": ("root_radius",),
}
_SYNONYMS = {
    "ANGLE": "L", "CHANNEL": "UPN", "UNP": "UPN", "SQUARETUBE": "SHS", "RECTANGULARTUBE": "RHS", "RECTTUBE": "RHS",
    "ROUNDTUBE": "CHS", "ROUNDBAR": "ROUND", "FLATBAR": "FLAT",
}  # fmt: skip
_DECIMAL = r"(?:\d+(?:[.,]\d+)?|\.\d+)"
_SIZE = rf"(?:(?:\d+[ -])?\d+/\d+|{_DECIMAL})(?: ?(?:MM|INCHES|INCH|IN|\"))?"
_SIZES = rf"(?:Ø ?)?(?P<sizes>{_SIZE}(?: ?X ?{_SIZE})*)"
_BARE_SIZES = re.compile(rf"{_DECIMAL}(?: ?X ?{_DECIMAL})*")
_FAMILY = r"(?P<family>[A-Z]+(?:[ _-][A-Z]+)?)"
_EXTRAS = rf"(?P<radii>(?: ?R{_DECIMAL})*)(?: ?S(?P<slope>{_DECIMAL}))?"
_PLAIN_TUBE = re.compile(r"([RS]HS) (\d{1,4}(?:\.\d+)?)x(\d{1,4}(?:\.\d+)?)x(\d{1,3}(?:\.\d+)?)", re.ASCII)
_NAMES = [re.compile(form, re.ASCII) for form in (f"{_FAMILY}[ _-]*{_SIZES}{_EXTRAS}", f"{_SIZES}{_EXTRAS} ?{_FAMILY}")]


class UnlistedAngleError(InputError):
    """An angle that is not a rolled size. `sharp` names the same one without fillets."""

    sharp = ""


def profile(name: str | Profile) -> Profile:
    """The profile of that name, such as "RHS 80x40x2" (depth first), "IPE 200" or "SHS 2x2x1/8 in"."""
    if isinstance(name, Profile):
        return name
    if not isinstance(name, str):
        raise InputError(f'{name!r} is not a section name. Write one such as "RHS 80x40x2".')
    return _named(name)


def stock_family(word: str) -> str:
    """The family as the tables spell it: "t-slot" is TSLOT, and "shs in" is SHS-IN."""
    family = known_family(word)
    if not family:
        raise InputError(f'unknown stock family "{word}". {suggestion(word, FAMILIES)}')
    return family


@lru_cache(maxsize=256)
def known_family(word: str) -> str:
    """As `stock_family`, but empty for any other word."""
    letters = "" if word[-1:].isdigit() else _letters(word)
    if letters in ("RHSIN", "SHSIN", "CHSIN"):
        return f"{letters[:3]}-IN"
    family = _SYNONYMS.get(letters, letters)
    return family if family in _MAKERS else ""


def looks_like_inches(stock: Profile) -> bool:
    """Whether a name in mm has sizes that are usual only in inches, as SHS 4x4x0.25 has."""
    size = max(stock.width, stock.depth)
    if size > 36:
        return False
    thickness = stock.wall or min(stock.width, stock.depth)
    is_sixteenths = thickness < 1 and (thickness * 16).is_integer() and not (thickness * 4).is_integer()
    is_thin = (size <= 12 and thickness <= 0.5) or (size <= 6 and thickness < 1)
    return " in" not in stock.name and (size < 3 or is_thin or thickness < 0.5 or is_sixteenths)


def unit_doubts(sizes: Iterable[Profile]) -> Iterator[str]:
    """A warning for each named size that may have been meant in inches."""
    for name, size in {size.name: size for size in sizes}.items():
        if looks_like_inches(size) and re.match(r"[A-Z]+ \d", name):
            yield f'section "{name}" is {size.depth:g} mm deep. If its sizes are in inches, write "in" after them.'


def hollow_section(shape: Designation, wall: float | None = None) -> Profile:
    """An HSS with its design `wall`, and corners of twice that, as AISC's tables of properties have."""
    *outside, nominal = shape.sizes
    if wall is not None and not 0.85 * nominal <= wall <= 1.01 * nominal:
        raise InputError(f"{shape.text} cannot have a design wall of {wall:g}.")
    wall = wall or design_wall(nominal)
    sizes = f"{shown(*outside, wall)}{'' if shape.is_metric_tube else ' in'}"
    name = f"CHS {sizes}" if len(outside) == 1 else f"RHS {sizes} r{shown(2 * wall)}"
    return _named(f"{name} ({shape.text})")


def family_of(stock: Profile) -> str:
    """The family that a named profile belongs to."""
    family, *rest = stock.name.split()
    return f"{family}-IN" if "in" in rest and f"{family}-IN" in FAMILIES else family


@cache
def stock_sizes(family: str) -> tuple[Profile, ...]:
    """Every size in a family's table, lightest first."""
    family = stock_family(family)
    if family not in FAMILIES:
        raise InputError(f'the family "{family}" has no table of sizes. Those with one: {", ".join(FAMILIES)}.')
    sizes = []
    for row in bundled_rows(TABLES / f"{family.lower()}.csv"):
        dimensions = {key: float(value) for key, value in row.items() if key not in ("name", "source")}
        sizes.append(renamed(_MAKERS[family](**dimensions), row["name"]) if dimensions else _named(row["name"]))
    return tuple(sorted(sizes, key=lambda size: size.area))


@lru_cache(maxsize=4096)
def _named(name: str) -> Profile:
    # A long price list is mostly names that need no tidying.
    if plain := _PLAIN_TUBE.fullmatch(name):
        family, depth, width, wall = plain.groups()
        if family == "RHS" or depth == width:
            return profiles.rect_tube(depth=float(depth), width=float(width), wall=float(wall))
    text = _tidied(name)
    if ordered_as := designation_in(text):
        stock = _named(text[: text.rfind("(")])
        return renamed(stock, f"{stock.name} ({ordered_as.text})")
    shape = None if text[:3] in FAMILIES else designation_of(text)
    if shape and shape.series == "HSS":
        return hollow_section(shape)
    if shape and shape.series != "L":
        raise InputError(
            f'"{name}" is an American shape, and loadpath has no table of those. List it in a [[stock]] file with '
            'its dimensions, or write them, as in "I 5.9x3.94x0.17x0.215 in".'
        )
    match = next(filter(None, (form.fullmatch(text) for form in _NAMES)), None) if len(text) < 200 else None
    if match is None:
        raise InputError(f'"{name}" is not a section name. Write a family and its sizes, such as "RHS 80x40x2".')
    family, _, inch_family = stock_family(match["family"]).partition("-")
    with error_context(f'section "{name}"'):
        sizes, in_inches = _sizes(match["sizes"], bool(inch_family))
        radii = [plain_number(radius) for radius in re.findall(_DECIMAL, match["radii"])]
        if len(radii) > len(_RADII.get(family, ())) or (match["slope"] and family not in ("U", "I")):
            raise InputError(f"{family} takes no {'slope' if match['slope'] else 'such radius'}.")
        slope = {"slope": plain_number(match["slope"])} if match["slope"] else {}
    if family in ("SHS", "L") and len(sizes) == 2:
        if sizes[0] == sizes[1]:
            raise InputError(f'section "{name}" needs its wall too: {family} depth x width x wall.')
        sizes.insert(0, sizes[0])
    if family not in FREE_SIZES or (family == "L" and not radii and not in_inches):
        return _from_table(name, family, f"{family} {shown(*sizes)}{' in' if in_inches else ''}")
    if len(sizes) != len(FREE_SIZES[family]):
        raise InputError(f'section "{name}" needs its sizes as {family} {" x ".join(FREE_SIZES[family])}.')
    if family == "SHS" and sizes[0] != sizes[1]:
        raise InputError(f'section "{name}" is not square: call it RHS.')
    dimensions = dict(zip(FREE_SIZES[family], sizes, strict=True))
    corners = dict(zip(_RADII.get(family, ()), as_named(*radii), strict=False))
    if in_inches:
        with error_context(f'section "{name}", in mm'):
            return _in_inches(family, dimensions, corners, slope)
    return _MAKERS[family](**dimensions, **corners, **slope)


def _from_table(name: str, family: str, wanted: str) -> Profile:
    table = {size.name: size for size in stock_sizes(family)}
    if wanted not in table:
        refusal = f'section "{name}" is not in the {family} table. {suggestion(wanted, table)}'
        if family != "L":
            raise InputError(refusal)
        error = UnlistedAngleError(f'{refusal} For one with sharp corners, write "{wanted} r0".')
        error.sharp = f"{wanted} r0"
        raise error
    return table[wanted]


def _in_inches(family: str, sizes: dict[str, float], corners: dict[str, float], slope: dict[str, float]) -> Profile:
    usual = {}
    if family in ("RHS", "SHS"):
        usual = {"corner_radius": min(2 * sizes["wall"], sizes["width"] / 2, sizes["depth"] / 2)}
    made = _MAKERS[family](**{key: size * INCH for key, size in (sizes | usual | corners).items()}, **slope)
    extras = "".join(f" r{shown(radius)}" for radius in corners.values()) if corners != usual else ""
    extras += "".join(f" s{shown(value)}" for value in slope.values())
    return renamed(made, f"{made.name.split()[0]} {shown(*sizes.values())} in{extras}")


def _sizes(text: str, inch_family: bool) -> tuple[list[float], bool]:
    """The numbers, and whether they are inches. A unit after the last one holds for all."""
    if not inch_family and _BARE_SIZES.fullmatch(text):
        return list(as_named(*map(_number, text.replace(" ", "").split("X")))), False
    numbers = [re.sub(r'[A-Z"]', "", size).strip() for size in text.split("X")]
    units = ["mm" if "MM" in size else "in" if re.search('IN|"', size) else "" for size in text.split("X")]
    if not any(units[:-1]):
        units = [units[-1] or ("in" if inch_family else "")] * len(units)
    if "" in units and any(units):
        raise InputError("only some of its sizes have a unit. Write one unit after the last size, or one after each.")
    if any("/" in number and unit != "in" for number, unit in zip(numbers, units, strict=True)):
        raise InputError('a fraction is read only in inches. Write the unit, as in "SHS 2x2x1/8 in".')
    sizes = [_number(number) for number in numbers]
    if len(set(units)) > 1:
        sizes = [size * INCH if unit == "in" else size for size, unit in zip(sizes, units, strict=True)]
    return list(as_named(*sizes)), set(units) == {"in"}


@lru_cache(maxsize=4096)
def _number(text: str) -> float:
    if "/" not in text:
        return plain_number(text)
    *whole, over, under = map(int, re.split("[ /-]", text))
    if over >= under:
        raise InputError(f'"{text}" is not a proper fraction. Write one and a half as 1-1/2 or 1.5.')
    return sum(whole) + over / under


def _tidied(name: str) -> str:
    if name.isascii():
        return " ".join(name.upper().replace("''", '"').replace("*", "X").split())
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", re.sub("[″”“]|''", '"', name))
    text = unicodedata.normalize("NFKC", text).upper().replace("\N{FRACTION SLASH}", "/")
    text = re.sub("[×*✕\N{CYRILLIC CAPITAL LETTER HA}]", "X", re.sub("[⌀∅Φ]", "Ø", re.sub("[‐-―]", "-", text)))
    return " ".join(text.split())


def _letters(word: str) -> str:
    return re.sub(r"[\s_.-]", "", _tidied(word))
