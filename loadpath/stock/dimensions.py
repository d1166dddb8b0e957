"""The profile of a row that gives dimensions in place of a name."""

from __future__ import annotations

import re
from contextlib import suppress

from loadpath.core.errors import InputError
from loadpath.stock.amounts import MM, Amount, Cells
from loadpath.stock.columns import SIZES, SupplierTable, plain_text
from loadpath.stock.families import Family
from loadpath.stock.gauges import GAUGE_WORDS, gauge_wall
from loadpath.stock.names import INCH, RULES, UnlistedAngleError, looks_like_inches, profile
from loadpath.stock.prices import listed_kg_per_m
from loadpath.stock.profiles import Profile, shown
from loadpath.stock.subheadings import SQUARE_BAR, TUBE, Group, is_only_a_shape, shapes_in

HAS_UNIT = re.compile(r'\d ?(mm|in|["″”])|[¼-¾⅐-⅞]|-in\b', re.IGNORECASE)
# Beside sizes in inches, a bare wall is in inches too if no wall in mm is written so: 1/8, 0.12 or .500.
INCH_WALL = re.compile(r"\d+/\d+|0?[.,](?:[0-4]\d*|\d{3,})")
METAL_DENSITIES = ((2450, 3000), (7000, 9300))  # kg/m^3: aluminium; steel and brass. An angle read as tube is neither
_CURE = 'Add a column "family" with RHS, SHS, CHS, FLAT, ROUND or L.'
_HINTS_AT_WALL = re.compile(
    r"wall|wand|thick|thk|gau?ge|\bsch|inner|inside|innen|inter|bore|\bi\W?d\b|espes|spess|\be\b"
)


def sizes_of(table: SupplierTable, cells: Cells, row_unit: str, named_in_inches: bool) -> tuple[dict[str, float], str]:
    """The row's dimensions, and their unit: "in", "mm", or none if none is stated."""
    if table.clash and table.having("figure"):
        return {}, row_unit  # AISC's symbols differ by their letter case alone, and its rows go by their names
    if table.clash:
        raise InputError(table.clash)
    amounts: dict[str, Amount] = {}
    gauge = None
    for column in table.having(*SIZES, "gauge"):
        text = cells.text(column)
        has_gauge = column.role == "wall" and re.search(rf"\d ?{GAUGE_WORDS}", text, re.IGNORECASE)
        if text and (has_gauge or (column.role == "gauge" and not HAS_UNIT.search(text))):
            gauge = text, column.heading
        elif amount := cells.amount(column):
            amounts.setdefault("wall" if column.role == "gauge" else column.role, amount)
    if named_in_inches and not row_unit and amounts.keys() <= {"wall"}:
        walls = [text for text in map(cells.text, table.having("wall")) if text]
        row_unit = "in" if not amounts or all(map(INCH_WALL.fullmatch, walls)) else ""
    units = {role: amount.label.unit or row_unit for role, amount in amounts.items()}
    for role, unit in units.items():
        if unit and unit not in MM:
            raise InputError(f'the {role} is in "{unit}", which is not a known length. Use mm or in.')
    for role, unit in units.items():
        if not unit and (amounts[role].is_fraction or set(units.values()) - {"", "mm"}):
            raise InputError(f'the {role} has no unit. Put one in its heading, as in "{role} (in)" or "{role} (mm)".')
    unit = "in" if set(units.values()) == {"in"} else "mm" if any(units.values()) else "" if amounts else row_unit
    sizes = {role: amount.number * MM[units[role] or "mm"] / MM[unit or "mm"] for role, amount in amounts.items()}
    if "d" in sizes:
        sizes.setdefault("depth" if "width" in sizes else "diameter", sizes.pop("d"))
    if "bore" in sizes and "diameter" in sizes:
        _wall_from_bore(sizes)
    if gauge and "wall" not in sizes:
        inches, note = gauge_wall(*gauge, unit == "in")
        sizes["wall"] = inches if unit == "in" else round(inches * INCH, 2) / MM[unit or "mm"]
        cells.notes.update({note: None} if note else {})
    return sizes, unit


def _wall_from_bore(sizes: dict[str, float]) -> None:
    bore = sizes.pop("bore")
    wall = round((sizes["diameter"] - bore) / 2, 6)
    if wall <= 0:
        raise InputError(f"its bore, {bore:g}, is not under its diameter, {sizes['diameter']:g}.")
    if abs(sizes.setdefault("wall", wall) / wall - 1) > 0.1:
        raise InputError(
            f"its diameters leave a wall of {wall:g}, but it gives {sizes['wall']:g}. Correct one of them."
        )


def implied_family(table: SupplierTable, cells: Cells, sizes: dict[str, float], group: Group, file_name: str) -> str:
    """From the row's own words, or else the nearest heading above it, or else the sizes that it has."""
    has = tuple(sorted(sizes.keys() - {"radius"}))
    words = [text for text in map(cells.text, table.having("family", "name", "category")) if text]
    said = next((text for text in words if shapes_in(text)), "")
    for text in () if said else filter(is_only_a_shape, _unread(table, cells).values()):
        if group.shapes and shapes_in(text)[0] not in group.shapes:
            raise InputError(f'"{text}" in the row and "{group.heading}" above it name different shapes. {_CURE}')
        said = text
    if not said:
        if table.having("family") and not group.shapes:
            raise InputError("its family is empty. Fill it in, with RHS or L for example.")
        for text in words:
            if re.search(r"[^\W\d_]{4}|\d ?[x×] ?\d", text):
                raise InputError(f'"{text}" is not a section name, so its shape is not known. {_CURE}')
        said = group.heading
    is_round_tube = has == ("diameter", "wall")
    if said and not (is_round_tube and not shapes_in(said)):
        return _family_said(said, has)
    families = {("depth", "wall", "width"): "RHS", ("diameter", "wall"): "CHS"}
    if not table.having("wall") and not any(re.match(r"[.,]?\d", cell) for cell in _unread(table, cells).values()):
        families |= {("depth", "width"): "FLAT", ("diameter",): "ROUND"}
    if has not in families:
        raise InputError(f"its {' and '.join(sizes)} could be several shapes. Is a size missing or unheaded? {_CURE}")
    if set(shapes_in(file_name)) - {TUBE if "wall" in sizes else families[has]} and not is_round_tube:
        raise InputError(f"the file's name speaks of another shape than {families[has]}. {_CURE}")
    if families[has] == "RHS":
        for heading in table.header.cells:
            if set(shapes_in(heading)) - {TUBE}:
                raise InputError(f'the heading "{heading}" speaks of another shape than a tube. {_CURE}')
        _require_mass_of_tube(table, cells, sizes)
        cells.notes[f"nothing names the shape, so depth, width and wall are taken as tube, not as angle. {_CURE}"] = (
            None
        )
    return families[has]


def _family_said(text: str, has: tuple[str, ...]) -> str:
    """The one family, of those that the words name, that has these sizes."""
    shapes = shapes_in(text)
    if not shapes:
        raise InputError(f'its subheading "{text}" names no shape that is known here. {_CURE}')
    sides = len({"depth", "width"} & set(has))
    is_square = re.search("square|shs|quadrat|carre", plain_text(text)) is not None
    fitting = {
        TUBE: "wall" in has and ("CHS" if "diameter" in has else "RHS" if sides == 2 else is_square and "SHS"),
        "L": "wall" in has and sides == 2 and "L",
        "FLAT": sides + ("wall" in has) == 2 and "FLAT",
        "ROUND": has == ("diameter",) and "ROUND",
        "TSLOT": has == ("depth", "width") and "TSLOT",
        SQUARE_BAR: "wall" not in has and sides and SQUARE_BAR,
    }
    # A shape that has no family here may have any sizes.
    possible = [shape for shape in shapes if fitting.get(shape, has != ("diameter", "wall") or len(shapes) == 1)]
    if len(possible) > 1:
        raise InputError(f'"{text}" names several shapes that have such sizes. {_CURE}')
    if not possible:
        raise InputError(f'its {" and ".join(has)} do not make what "{text}" names. Is a size missing? {_CURE}')
    if possible[0] not in fitting:
        raise InputError(f'"{text}" names a {possible[0]}, which these sizes cannot give. Write its name, or draw it.')
    return str(fitting[possible[0]])


def wall_hint(table: SupplierTable, cells: Cells, group: Group) -> None:
    """Refuse to take a row for solid bar if anything about it speaks of a tube."""
    unread = _unread(table, cells)
    numbers = [heading for heading, cell in unread.items() if re.search(r"\d|^(std|xx?s)$", cell, re.IGNORECASE)]
    hints = [heading for heading in numbers if _HINTS_AT_WALL.search(plain_text(heading))]
    words = [*map(cells.text, table.having("family", "name", "category")), *unread.values()]
    if not any("ROUND" in shapes_in(text) for text in words):
        hints += [text for text in (*words, group.heading) if shapes_in(text) == (TUBE,)]
        # What follows an outside diameter is a wall or a bore, in whatever language.
        for column in table.having("diameter"):
            beside = table.header.cells[column.index + 1 : column.index + 2]
            hints += [each for each in beside if each in numbers and re.match("o|ext|au", plain_text(column.heading))]
    if hints:
        raise InputError(f'"{hints[0]}" speaks of a tube, but the row has no wall. Give it in a column "wall".')


def _unread(table: SupplierTable, cells: Cells) -> dict[str, str]:
    """The cells that no role reads, by their headings."""
    known = {column.index for column in table.columns}
    headings = table.header.cells
    return {
        headings[i] if i < len(headings) and headings[i] else f"column {i + 1}": cell
        for i, cell in enumerate(cells.row.cells)
        if cell and i not in known
    }


def _require_mass_of_tube(table: SupplierTable, cells: Cells, sizes: dict[str, float]) -> None:
    listed = None
    with suppress(InputError):
        listed = listed_kg_per_m(table, cells)
    if listed is None:
        return
    as_angle = sizes["wall"] * (sizes["depth"] + sizes["width"] - sizes["wall"]) * 1e-6
    if any(low <= listed[1] / as_angle <= high for low, high in METAL_DENSITIES):
        raise InputError(f'its mass under "{listed[0].heading}" is that of an angle, not of a tube. {_CURE}')


def by_sizes(family: str, sizes: dict[str, float], unit: str) -> Profile:
    family = family.removesuffix("-IN")
    sizes = dict(sizes)
    sides = [sizes[key] for key in ("depth", "width") if key in sizes]
    if family in ("SHS", SQUARE_BAR) and len(sides) == 1:
        sizes |= {"depth": sides[0], "width": sides[0]}
    if family == "FLAT" and len(sides) == 1 and "wall" in sizes:
        sizes = {"depth": sides[0], "width": sizes["wall"]}
    if family == SQUARE_BAR:
        family = "FLAT"
    if family == "ROUND" and "wall" in sizes:
        family = "CHS"
    if family == "FLAT" and "wall" in sizes:
        raise InputError("a flat bar has two sizes, but the row gives three. Remove one.")
    wanted = RULES[Family(family)].sizes or ("depth",)
    missing = [key for key in wanted if key not in sizes]
    if missing:
        raise InputError(f"{family} needs its {' and '.join(missing)}. Fill it in, or give the profile's name.")
    radius = f" r{shown(sizes['radius'])}" if "radius" in sizes and family in ("RHS", "SHS", "L") else ""
    return sized(f"{family} {shown(*(sizes[key] for key in wanted))} {unit}".strip() + radius)


def sized(name: str) -> Profile:
    """A name's profile, unless its bare numbers look like inches. An angle that is not a rolled size is sharp."""
    try:
        stock = profile(name)
    except UnlistedAngleError as error:
        stock = profile(error.sharp)
    if looks_like_inches(stock) and not HAS_UNIT.search(name):
        raise InputError(f'"{name}" is very small for mm. Write its unit, "in" or "mm", in the cell or the heading.')
    return stock
