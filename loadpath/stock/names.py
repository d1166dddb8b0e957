"""Profiles by their trade names, and the sizes that each table holds."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from loadpath.core.errors import InputError, error_context, suggestion
from loadpath.core.tables import bundled_rows
from loadpath.core.unit_systems import INCH as INCH
from loadpath.core.units import plain_number
from loadpath.stock import aisc, profiles
from loadpath.stock.designations import DESIGN_WALL, Designation, design_wall, designation_in, designation_of
from loadpath.stock.families import INCH_FAMILY, Family
from loadpath.stock.profiles import Profile, as_named, renamed, shown
from loadpath.stock.tslots import t_slot

TABLES = Path(__file__).with_name("tables")
MAX_NAME_LENGTH = 200
MAX_USUAL_INCHES = 12


class FamilyRule(NamedTuple):
    """How a family's profiles are built from a name or from a row of its table.

    `sizes` and `radii` are the keywords of `build`, in the order that a name gives them. With no `sizes`, only the
    names in the family's table exist.
    """

    build: Callable[..., Profile]
    sizes: tuple[str, ...] = ()
    radii: tuple[str, ...] = ()
    has_slope: bool = False
    has_table: bool = True


_FLANGED = ("depth", "width", "web", "flange")
FAMILY_RULES = {
    Family.RHS: FamilyRule(profiles.rect_tube, ("depth", "width", "wall"), radii=("corner_radius",)),
    Family.SHS: FamilyRule(profiles.rect_tube, ("depth", "width", "wall"), radii=("corner_radius",)),
    Family.CHS: FamilyRule(profiles.round_tube, ("diameter", "wall")),
    Family.ROUND: FamilyRule(profiles.round_bar, ("diameter",)),
    Family.FLAT: FamilyRule(profiles.flat_bar, ("depth", "width")),
    Family.L: FamilyRule(profiles.angle, ("depth", "width", "wall"), radii=("root_radius", "toe_radius")),
    Family.U: FamilyRule(
        profiles.channel, _FLANGED, radii=("root_radius", "toe_radius"), has_slope=True, has_table=False
    ),
    Family.UPE: FamilyRule(profiles.channel),
    Family.UPN: FamilyRule(profiles.channel),
    Family.I: FamilyRule(profiles.i_beam, _FLANGED, radii=("root_radius",), has_slope=True, has_table=False),
    Family.IPE: FamilyRule(profiles.i_beam),
    Family.HEA: FamilyRule(profiles.i_beam),
    Family.HEB: FamilyRule(profiles.i_beam),
    Family.TSLOT: FamilyRule(t_slot, ("depth", "width")),
}
# The families that have a table of sizes.
FAMILIES: tuple[str, ...] = (
    *(family.value for family, rule in FAMILY_RULES.items() if rule.has_table),
    *(family.value for family in INCH_FAMILY.values()),
)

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
_HE_LETTER_LAST = re.compile(r"HE ?(\d+) ?([AB])")
_FAMILY_FIRST = re.compile(f"{_FAMILY}[ _-]*{_SIZES}{_EXTRAS}", re.ASCII)
_SIZES_FIRST = re.compile(f"{_SIZES}{_EXTRAS} ?{_FAMILY}", re.ASCII)


class UnlistedAngleError(InputError):
    """An angle that is not a rolled size. `sharp` names the same one without fillets."""

    sharp = ""


def profile(name: str | Profile) -> Profile:
    """The profile of a trade name.

    Depth comes first, and sizes are in mm unless the name says "in". Letter case and spaces do not matter. Tube and
    bar may have any size, but rolled sections must be in their tables. docs/reference/stock.md lists the families.

    Args:
        name: Such as "RHS 80x40x2", "IPE 200", "W6x9" or "SHS 2x2x1/8 in". A `Profile` is returned as it is.

    Returns:
        The profile, under the standard spelling of its name.

    Raises:
        InputError: If the name cannot be read, or is not in its family's table.
        BuildError: If its sizes make no section, as with a wall that leaves no bore.

    Example:
        >>> from loadpath import profile
        >>> profile("shs 40 x 3").name
        'SHS 40x40x3'
        >>> profile("SHS 2x2x1/8 in").depth
        50.8
    """
    if isinstance(name, Profile):
        return name
    if not isinstance(name, str):
        raise InputError(f'{name!r} is not a section name. Write one such as "RHS 80x40x2".')
    return _named(name)


def stock_family(word: str) -> str:
    """The family as the tables spell it: "t-slot" is TSLOT, and "shs in" is SHS-IN."""
    family = known_family(word)
    if not family:
        raise InputError(f'unknown stock family "{word}". {suggestion(word, [*FAMILIES, *aisc.AISC_FAMILIES])}')
    return family


@lru_cache(maxsize=256)
def known_family(word: str) -> str:
    """As `stock_family`, but empty for any other word."""
    letters = "" if word[-1:].isdigit() else _letters(word)
    if letters in ("RHSIN", "SHSIN", "CHSIN"):
        return f"{letters[:3]}-IN"
    family = _SYNONYMS.get(letters, letters)
    return family if family in FAMILY_RULES else ""


def looks_like_inches(stock: Profile) -> bool:
    """Whether a name in mm has sizes that are usual only in inches, as SHS 4x4x0.25 has."""
    size = max(stock.width, stock.depth)
    if size > 36:
        return False
    thickness = stock.wall or min(stock.width, stock.depth)
    is_sixteenths = thickness < 1 and (thickness * 16).is_integer() and not (thickness * 4).is_integer()
    is_thin = (size <= 12 and thickness <= 0.5) or (size <= 6 and thickness < 1)
    return " in" not in stock.name and (size < 3 or is_thin or thickness < 0.5 or is_sixteenths)


def unit_doubts(sizes: Iterable[Profile], among_inches: bool = False) -> Iterator[str]:
    """A warning for each named size that may have been meant in inches. `among_inches`, any small one may."""
    for name, size in {size.name: size for size in sizes}.items():
        is_small = among_inches and " in" not in name and max(size.width, size.depth) <= MAX_USUAL_INCHES
        if (is_small or looks_like_inches(size)) and re.match(r"[A-Z]+ \d", name):
            yield f'section "{name}" is {size.depth:g} mm deep. If its sizes are in inches, write "in" after them.'


def hollow_section(shape: Designation, wall: float | None = None) -> Profile:
    """An HSS with its design `wall`, and corners of twice that, as AISC's tables of properties have."""
    *outside, nominal = shape.sizes
    if wall is not None and not 0.85 * nominal <= wall <= 1.01 * nominal:
        raise InputError(f"{shape.text} cannot have a design wall of {wall:g}.")
    wall = wall or design_wall(nominal)
    unit = "" if shape.is_metric_tube else " in"
    sizes = shown(*outside, wall) + unit
    name = f"CHS {sizes}" if len(outside) == 1 else f"RHS {sizes} r{shown(2 * wall)}"
    return _named(f"{name} ({shape.text})")


def order_name(name: str) -> str:
    """What a profile of this name is bought as: an American shape by its designation, and any other by the name."""
    shape = designation_in(name)
    return name if shape is None else shape.text


def short_name(name: str) -> str:
    """The designation alone, if that gives this very profile. Otherwise the whole name."""
    try:
        return order_name(name) if _named(order_name(name)).name == name else name
    except InputError:
        return name


def nominal_wall(size: Profile) -> float | None:
    """The wall that it is sold by, in mm. That of an HSS or a pipe is thicker than the design wall that it has here."""
    shape = designation_in(size.name)
    if size.wall is None or shape is None or shape.series not in ("HSS", "PIPE"):
        return size.wall
    if shape.series == "PIPE":
        return round(size.wall / DESIGN_WALL / INCH, 3) * INCH
    return shape.sizes[-1] * (1.0 if shape.is_metric_tube else INCH)


def _bundled_american(shape: Designation) -> Profile:
    if shape.series == "HSS":
        return hollow_section(shape)
    outline = aisc.outline_name(shape, aisc.bundled_shapes(shape.series)[shape])
    return _named(f"{outline} ({shape.text})")


@cache
def stock_sizes(family: str) -> tuple[Profile, ...]:
    """Every size in a family's bundled table.

    Args:
        family: RHS, SHS, CHS, ROUND, FLAT, L, UPE, UPN, IPE, HEA, HEB, TSLOT, RHS-IN, SHS-IN or CHS-IN; or the
            American W, S, C, L-IN, PIPE, HSS, HSS-SQUARE, HSS-RECT or HSS-ROUND. Letter case does not matter.

    Returns:
        The profiles, lightest first.

    Raises:
        InputError: If the family is unknown, or has no table.

    Example:
        >>> from loadpath.stock import stock_sizes
        >>> [size.name for size in stock_sizes("IPE")[:3]]
        ['IPE 80', 'IPE 100', 'IPE 120']
    """
    if american := aisc.aisc_family(family):
        shapes = aisc.bundled_shapes(aisc.AISC_FAMILIES[american])
        listed = [_bundled_american(shape) for shape in shapes if aisc.is_in_family(shape, american)]
        return tuple(sorted(listed, key=lambda size: size.quick_measures.area))
    family = stock_family(family)
    if family not in FAMILIES:
        raise InputError(f'the family "{family}" has no table of sizes. Those with one: {", ".join(FAMILIES)}.')
    sizes = []
    for row in bundled_rows(TABLES / f"{family.lower()}.csv"):
        dimensions = {key: float(value) for key, value in row.items() if key not in ("name", "source")}
        if dimensions:
            size = FAMILY_RULES[Family(family)].build(**dimensions)
            sizes.append(renamed(size, row["name"], Family(family)))
        else:
            sizes.append(_named(row["name"]))
    return tuple(sorted(sizes, key=lambda size: size.area))


@lru_cache(maxsize=4096)
def _named(name: str) -> Profile:
    # A long price list is mostly names that need no tidying.
    if plain := _PLAIN_TUBE.fullmatch(name):
        family, depth, width, wall = plain.groups()
        if family == "RHS" or depth == width:
            return profiles.rect_tube(depth=float(depth), width=float(width), wall=float(wall))
    text = _tidied(name)
    if wide_flange := _HE_LETTER_LAST.fullmatch(text):
        text = f"HE{wide_flange[2]} {wide_flange[1]}"
    if ordered_as := designation_in(text):
        stock = _named(text[: text.rfind("(")])
        return renamed(stock, f"{stock.name} ({ordered_as.text})")
    shape = None if text[:3] in FAMILIES else designation_of(text)
    if shape and shape.series == "HSS":
        return hollow_section(shape)
    if shape and (shape.series != "L" or _is_written_as_aisc_angle(text)):
        if bundled := aisc.bundled_shape(shape):
            return _bundled_american(bundled)
        if shape.series != "L" or "/" in text:
            raise aisc.unlisted(name, shape)
    match = None
    if len(text) < MAX_NAME_LENGTH:
        match = _FAMILY_FIRST.fullmatch(text) or _SIZES_FIRST.fullmatch(text)
    if match is None:
        raise InputError(f'"{name}" is not a section name. Write a family and its sizes, such as "RHS 80x40x2".')
    return _from_family_and_sizes(name, match)


def _is_written_as_aisc_angle(text: str) -> bool:
    """As L2X2X1/4 and L8X8X1 are. "L 10x10x1" is in mm, and "L 2x2x1/4 in" is any angle, with sharp corners."""
    return not _unit_of(text) and ("/" in text or not text.startswith("L "))


def _from_family_and_sizes(name: str, match: re.Match[str]) -> Profile:
    """`name` is as it was typed, for messages."""
    spelling = stock_family(match["family"])
    family = Family(spelling.removesuffix("-IN"))
    rule = FAMILY_RULES[family]
    with error_context(f'section "{name}"'):
        sizes, in_inches = _sizes(match["sizes"], inch_family=spelling.endswith("-IN"))
        radii = [plain_number(radius) for radius in re.findall(_DECIMAL, match["radii"])]
        if len(radii) > len(rule.radii) or (match["slope"] and not rule.has_slope):
            raise InputError(f"{family} takes no {'slope' if match['slope'] else 'such radius'}.")
        slope = {"slope": plain_number(match["slope"])} if match["slope"] else {}
    if family in (Family.SHS, Family.L) and len(sizes) == 2:
        # "SHS 40x3" is short for "SHS 40x40x3".
        if sizes[0] == sizes[1]:
            raise InputError(f'section "{name}" needs its wall too: {family} depth x width x wall.')
        sizes.insert(0, sizes[0])
    is_rolled_angle = family is Family.L and not radii and not in_inches
    if not rule.sizes or is_rolled_angle:
        unit = " in" if in_inches else ""
        return _from_table(name, family, f"{family} {shown(*sizes)}{unit}")
    if len(sizes) != len(rule.sizes):
        raise InputError(f'section "{name}" needs its sizes as {family} {" x ".join(rule.sizes)}.')
    if family is Family.SHS and sizes[0] != sizes[1]:
        raise InputError(f'section "{name}" is not square: call it RHS.')
    dimensions = dict(zip(rule.sizes, sizes, strict=True))
    corners = dict(zip(rule.radii, as_named(*radii), strict=False))
    if in_inches:
        with error_context(f'section "{name}", in mm'):
            return _in_inches(family, dimensions, corners, slope)
    return rule.build(**dimensions, **corners, **slope)


def _from_table(name: str, family: Family, wanted: str) -> Profile:
    table = {size.name: size for size in stock_sizes(family)}
    if wanted not in table:
        refusal = f'section "{name}" is not in the {family} table. {suggestion(wanted, table)}'
        if family is not Family.L:
            raise InputError(refusal)
        error = UnlistedAngleError(f'{refusal} For one with sharp corners, write "{wanted} r0".')
        error.sharp = f"{wanted} r0"
        raise error
    return table[wanted]


def _in_inches(family: Family, sizes: dict[str, float], corners: dict[str, float], slope: dict[str, float]) -> Profile:
    """A profile that is built in mm, and named in inches."""
    default_corners = {}
    if family in (Family.RHS, Family.SHS):
        default_corners = {"corner_radius": min(2 * sizes["wall"], sizes["width"] / 2, sizes["depth"] / 2)}
    in_mm = {key: size * INCH for key, size in (sizes | default_corners | corners).items()}
    metric = FAMILY_RULES[family].build(**in_mm, **slope)
    family = metric.family or family  # an RHS with equal sides is an SHS
    name = f"{family} {shown(*sizes.values())} in"
    if corners != default_corners:
        name += "".join(f" r{shown(radius)}" for radius in corners.values())
    if slope:
        name += f" s{shown(slope['slope'])}"
    return renamed(metric, name, INCH_FAMILY.get(family))


def _sizes(text: str, inch_family: bool) -> tuple[list[float], bool]:
    """The numbers, and whether they are inches. A unit after the last one holds for all."""
    if not inch_family and _BARE_SIZES.fullmatch(text):
        return list(as_named(*map(_number, text.replace(" ", "").split("X")))), False
    numbers = [re.sub(r'[A-Z"]', "", size).strip() for size in text.split("X")]
    units = [_unit_of(size) for size in text.split("X")]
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


def _unit_of(size: str) -> str:
    if "MM" in size:
        return "mm"
    return "in" if re.search('IN|"', size) else ""


@lru_cache(maxsize=4096)
def _number(text: str) -> float:
    if "/" not in text:
        return plain_number(text)
    *whole, numerator, denominator = map(int, re.split("[ /-]", text))
    if numerator >= denominator:
        raise InputError(f'"{text}" is not a proper fraction. Write one and a half as 1-1/2 or 1.5.')
    return sum(whole) + numerator / denominator


def _tidied(name: str) -> str:
    """In capitals, with single spaces and one spelling of each sign."""
    if name.isascii():
        return " ".join(name.upper().replace("''", '"').replace("*", "X").split())
    text = re.sub("[″”“]|''", '"', name)
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)  # or 1½ would become 11/2
    text = unicodedata.normalize("NFKC", text).upper().replace("\N{FRACTION SLASH}", "/")
    text = re.sub("[‐-―]", "-", text)
    text = re.sub("[⌀∅Φ]", "Ø", text)
    text = re.sub("[×*✕\N{CYRILLIC CAPITAL LETTER HA}]", "X", text)
    return " ".join(text.split())


def _letters(word: str) -> str:
    return re.sub(r"[\s_.-]", "", _tidied(word))
