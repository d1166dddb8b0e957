"""The profile of a row that gives dimensions in place of a name."""

from __future__ import annotations

import re
from contextlib import suppress

from loadpath.core.errors import InputError
from loadpath.stock.amounts import MM, Amount, RowCells
from loadpath.stock.columns import SIZES, SupplierTable, plain_text
from loadpath.stock.families import Family
from loadpath.stock.gauges import GAUGE_WORDS, gauge_wall
from loadpath.stock.names import FAMILY_RULES, INCH, UnlistedAngleError, looks_like_inches, profile
from loadpath.stock.prices import listed_kg_per_m
from loadpath.stock.profiles import Profile, shown
from loadpath.stock.subheadings import SQUARE_BAR, TUBE, RowContext, is_only_a_shape, shapes_in

HAS_UNIT = re.compile(r'\d ?(mm|in|["″”])|[¼-¾⅐-⅞]|-in\b', re.IGNORECASE)
# Beside sizes in inches, a bare wall is in inches too if no wall in mm is written so: 1/8, 0.12 or .500.
INCH_WALL = re.compile(r"\d+/\d+|0?[.,](?:[0-4]\d*|\d{3,})")
METAL_DENSITIES = ((2450, 3000), (7000, 9300))  # kg/m^3: aluminium; steel and brass. An angle read as tube is neither
_REMEDY = 'Add a column "family" with RHS, SHS, CHS, FLAT, ROUND or L.'
_HINTS_AT_WALL = re.compile(
    r"wall|wand|thick|thk|gau?ge|\bsch|inner|inside|innen|inter|bore|\bi\W?d\b|espes|spess|\be\b"
)


def sizes_of(
    table: SupplierTable, cells: RowCells, row_unit: str, named_in_inches: bool
) -> tuple[dict[str, float], str]:
    """The row's dimensions, and their unit: "in", "mm", or none if none is stated."""
    if table.clash and table.columns_for("figure"):
        return {}, row_unit  # AISC's symbols differ by their letter case alone, and its rows go by their names
    if table.clash:
        raise InputError(table.clash)
    amounts, gauge = _amounts_and_gauge(table, cells)
    if named_in_inches and not row_unit and amounts.keys() <= {"wall"}:
        walls = [text for text in map(cells.text, table.columns_for("wall")) if text]
        row_unit = "in" if not amounts or all(map(INCH_WALL.fullmatch, walls)) else ""
    units = {role: amount.units.unit or row_unit for role, amount in amounts.items()}
    _require_length_units(units, amounts)
    if not amounts:
        unit = row_unit
    elif set(units.values()) == {"in"}:
        unit = "in"
    else:
        unit = "mm" if any(units.values()) else ""
    sizes = {role: amount.number * MM[units[role] or "mm"] / MM[unit or "mm"] for role, amount in amounts.items()}
    if "d" in sizes:
        sizes.setdefault("depth" if "width" in sizes else "diameter", sizes.pop("d"))
    if "bore" in sizes and "diameter" in sizes:
        _wall_from_bore(sizes)
    if gauge and "wall" not in sizes:
        inches, note = gauge_wall(*gauge, in_inches=unit == "in")
        sizes["wall"] = inches if unit == "in" else round(inches * INCH, 2) / MM[unit or "mm"]
        if note:
            cells.note(note)
    return sizes, unit


def _amounts_and_gauge(table: SupplierTable, cells: RowCells) -> tuple[dict[str, Amount], tuple[str, str] | None]:
    """The row's sizes by role, and the text and heading of a cell that gives its wall as a gauge."""
    amounts: dict[str, Amount] = {}
    gauge = None
    for column in table.columns_for(*SIZES, "gauge"):
        text = cells.text(column)
        has_gauge = column.role == "wall" and re.search(rf"\d ?{GAUGE_WORDS}", text, re.IGNORECASE)
        if text and (has_gauge or (column.role == "gauge" and not HAS_UNIT.search(text))):
            gauge = text, column.heading
        elif amount := cells.amount(column):
            amounts.setdefault("wall" if column.role == "gauge" else column.role, amount)
    return amounts, gauge


def _require_length_units(units: dict[str, str], amounts: dict[str, Amount]) -> None:
    """A bare number is in mm, unless it is a fraction or stands beside another unit."""
    for role, unit in units.items():
        if unit and unit not in MM:
            raise InputError(f'the {role} is in "{unit}", which is not a known length. Use mm or in.')
    has_other_unit = bool(set(units.values()) - {"", "mm"})
    for role, unit in units.items():
        if not unit and (amounts[role].is_fraction or has_other_unit):
            raise InputError(f'the {role} has no unit. Put one in its heading, as in "{role} (in)" or "{role} (mm)".')


def _wall_from_bore(sizes: dict[str, float]) -> None:
    bore = sizes.pop("bore")
    wall = round((sizes["diameter"] - bore) / 2, 6)
    if wall <= 0:
        raise InputError(f"its bore, {bore:g}, is not under its diameter, {sizes['diameter']:g}.")
    if abs(sizes.setdefault("wall", wall) / wall - 1) > 0.1:
        raise InputError(
            f"its diameters leave a wall of {wall:g}, but it gives {sizes['wall']:g}. Correct one of them."
        )


def implied_family(
    table: SupplierTable, cells: RowCells, sizes: dict[str, float], context: RowContext, file_name: str
) -> str:
    """From the row's own words, or else the nearest heading above it, or else the sizes that it has."""
    roles = tuple(sorted(sizes.keys() - {"radius"}))
    description = _shape_description(table, cells, context)
    is_round_tube = roles == ("diameter", "wall")
    # A diameter and a wall can only be round tube, even under a subheading that is not understood.
    if description and (shapes_in(description) or not is_round_tube):
        return _described_family(description, roles)
    families = {("depth", "wall", "width"): "RHS", ("diameter", "wall"): "CHS"}
    has_unread_number = any(re.match(r"[.,]?\d", cell) for cell in _unread(table, cells).values())
    if not table.columns_for("wall") and not has_unread_number:
        families |= {("depth", "width"): "FLAT", ("diameter",): "ROUND"}
    if roles not in families:
        raise InputError(f"its {' and '.join(sizes)} could be several shapes. Is a size missing or unheaded? {_REMEDY}")
    family = families[roles]
    shape = TUBE if "wall" in sizes else family
    if set(shapes_in(file_name)) - {shape} and not is_round_tube:
        raise InputError(f"the file's name speaks of another shape than {family}. {_REMEDY}")
    if family == "RHS":
        for heading in table.header.cells:
            if set(shapes_in(heading)) - {TUBE}:
                raise InputError(f'the heading "{heading}" speaks of another shape than a tube. {_REMEDY}')
        _require_mass_of_tube(table, cells, sizes)
        cells.note(f"nothing names the shape, so depth, width and wall are taken as tube, not as angle. {_REMEDY}")
    return family


def _shape_description(table: SupplierTable, cells: RowCells, context: RowContext) -> str:
    """The text that names the row's shape: a describing cell, any other cell, or the subheading. It may be empty."""
    texts = [text for text in map(cells.text, table.columns_for("family", "name", "category")) if text]
    for text in texts:
        if shapes_in(text):
            return text
    other_texts = [text for text in _unread(table, cells).values() if is_only_a_shape(text)]
    for text in other_texts:
        if context.shapes and shapes_in(text)[0] not in context.shapes:
            raise InputError(f'"{text}" in the row and "{context.heading}" above it name different shapes. {_REMEDY}')
    if other_texts:
        return other_texts[-1]
    if table.columns_for("family") and not context.shapes:
        raise InputError("its family is empty. Fill it in, with RHS or L for example.")
    for text in texts:
        if re.search(r"[^\W\d_]{4}|\d ?[x×] ?\d", text):
            raise InputError(f'"{text}" is not a section name, so its shape is not known. {_REMEDY}')
    return context.heading


def _described_family(text: str, roles: tuple[str, ...]) -> str:
    """The one family, of those that the text names, that has sizes in these roles."""
    shapes = shapes_in(text)
    if not shapes:
        raise InputError(f'its subheading "{text}" names no shape that is known here. {_REMEDY}')
    families = _families_with(roles, is_square=re.search("square|shs|quadrat|carre", plain_text(text)) is not None)
    # A shape that has no family here may have any sizes.
    others_fit = roles != ("diameter", "wall") or len(shapes) == 1
    possible = [shape for shape in shapes if families.get(shape, others_fit)]
    if len(possible) > 1:
        raise InputError(f'"{text}" names several shapes that have such sizes. {_REMEDY}')
    if not possible:
        raise InputError(f'its {" and ".join(roles)} do not make what "{text}" names. Is a size missing? {_REMEDY}')
    (shape,) = possible
    if shape not in families:
        raise InputError(f'"{text}" names a {shape}, which these sizes cannot give. Write its name, or draw it.')
    return families[shape]


def _families_with(roles: tuple[str, ...], is_square: bool) -> dict[str, str]:
    """For each shape that has a family, the family that these sizes make it. It is empty if they do not fit."""
    has_wall = "wall" in roles
    sides = len({"depth", "width"} & set(roles))
    tube = ""
    if "diameter" in roles:
        tube = "CHS"
    elif sides == 2:
        tube = "RHS"
    elif is_square:
        tube = "SHS"
    is_flat = sides == 1 if has_wall else sides == 2  # its thickness may be given as a wall
    return {
        TUBE: tube if has_wall else "",
        "L": "L" if has_wall and sides == 2 else "",
        "FLAT": "FLAT" if is_flat else "",
        "ROUND": "ROUND" if roles == ("diameter",) else "",
        "TSLOT": "TSLOT" if roles == ("depth", "width") else "",
        SQUARE_BAR: SQUARE_BAR if sides and not has_wall else "",
    }


def refuse_if_tube(table: SupplierTable, cells: RowCells, context: RowContext) -> None:
    """Refuse to take a row for solid bar if anything about it speaks of a tube."""
    unread = _unread(table, cells)
    numbers = [heading for heading, cell in unread.items() if re.search(r"\d|^(std|xx?s)$", cell, re.IGNORECASE)]
    hints = [heading for heading in numbers if _HINTS_AT_WALL.search(plain_text(heading))]
    words = [*map(cells.text, table.columns_for("family", "name", "category")), *unread.values()]
    if not any("ROUND" in shapes_in(text) for text in words):
        hints += [text for text in (*words, context.heading) if shapes_in(text) == (TUBE,)]
        # What follows an outside diameter is a wall or a bore, in whatever language.
        for column in table.columns_for("diameter"):
            if re.match("o|ext|au", plain_text(column.heading)):
                following = table.header.cells[column.index + 1 : column.index + 2]
                hints += [heading for heading in following if heading in numbers]
    if hints:
        raise InputError(f'"{hints[0]}" speaks of a tube, but the row has no wall. Give it in a column "wall".')


def _unread(table: SupplierTable, cells: RowCells) -> dict[str, str]:
    """The cells that no role reads, by their headings."""
    known = {column.index for column in table.columns}
    headings = table.header.cells
    return {
        headings[i] if i < len(headings) and headings[i] else f"column {i + 1}": cell
        for i, cell in enumerate(cells.row.cells)
        if cell and i not in known
    }


def _require_mass_of_tube(table: SupplierTable, cells: RowCells, sizes: dict[str, float]) -> None:
    listed = None
    with suppress(InputError):
        listed = listed_kg_per_m(table, cells)
    if listed is None:
        return
    column, kg_per_m = listed
    area_as_angle = sizes["wall"] * (sizes["depth"] + sizes["width"] - sizes["wall"]) * 1e-6
    if any(low <= kg_per_m / area_as_angle <= high for low, high in METAL_DENSITIES):
        raise InputError(f'its mass under "{column.heading}" is that of an angle, not of a tube. {_REMEDY}')


def profile_from_sizes(family: str, sizes: dict[str, float], unit: str) -> Profile:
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
    wanted = FAMILY_RULES[Family(family)].sizes or ("depth",)
    missing = [key for key in wanted if key not in sizes]
    if missing:
        raise InputError(f"{family} needs its {' and '.join(missing)}. Fill it in, or give the profile's name.")
    radius = f" r{shown(sizes['radius'])}" if "radius" in sizes and family in ("RHS", "SHS", "L") else ""
    return listed_profile(f"{family} {shown(*(sizes[key] for key in wanted))} {unit}".strip() + radius)


def listed_profile(name: str) -> Profile:
    """A name's profile, unless its bare numbers look like inches. An angle that is not a rolled size is sharp."""
    try:
        # In a list, L10x10x1 is more likely in mm than AISC's angle of that name.
        stock = profile(re.sub(r"(?i)^L(?=\d)", "L ", name))
    except UnlistedAngleError as error:
        stock = profile(error.sharp)
    if looks_like_inches(stock) and not HAS_UNIT.search(name):
        raise InputError(f'"{name}" is very small for mm. Write its unit, "in" or "mm", in the cell or the heading.')
    return stock
