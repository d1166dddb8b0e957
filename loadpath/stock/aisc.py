"""AISC's shapes: the bundled tables, and the outline that a shape's figures give."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from loadpath.core.errors import InputError, suggestion
from loadpath.core.tables import bundled_rows
from loadpath.core.unit_systems import INCH
from loadpath.stock.designations import Designation, design_wall, designation_of
from loadpath.stock.profiles import shown

FLANGE_SLOPE = 1 / 6  # of S beams and C channels
MIN_METRIC_SIZE = 50.0  # no shape is this deep in inches
MIN_METRIC_LEG = 15.0  # no angle has a leg this long in inches
BUNDLED_SERIES = ("W", "S", "C", "L", "HSS", "PIPE")
# What `stock` may be, with the series of each.
AISC_FAMILIES = {
    **{series: series for series in ("W", "S", "C", "HSS", "PIPE")},
    "L-IN": "L",
    **dict.fromkeys(("HSS-SQUARE", "HSS-RECT", "HSS-ROUND"), "HSS"),
}
# A schedule, the weight that has the same wall, and the largest size in which it has.
_SCHEDULES = (("SCH40", "STD", 10), ("SCH80", "XS", 8))
_EXAMPLES = {"L": "L 2x2x1/4 in", "C": "U 4x1.58x0.184x0.296 in", "PIPE": "CHS 2.375x0.154 in"}

Figures = Mapping[str, float]  # by AISC's symbols


def aisc_family(word: str) -> str:
    """The word as one of `AISC_FAMILIES`. Empty if it is none."""
    family = "-".join(word.upper().replace("_", " ").split())
    return family if family in AISC_FAMILIES else ""


def is_in_family(shape: Designation, family: str) -> bool:
    """`family` is one of `AISC_FAMILIES`, or else a series."""
    if shape.series != AISC_FAMILIES.get(family, family):
        return False
    if not family.startswith("HSS-"):
        return True
    if len(shape.sizes) == 2:
        return family == "HSS-ROUND"
    return family == ("HSS-SQUARE" if shape.sizes[0] == shape.sizes[1] else "HSS-RECT")


@cache
def bundled_shapes(series: str) -> dict[Designation, Figures]:
    """The shapes of a series. There are none if it has no table."""
    if series not in BUNDLED_SERIES:
        return {}
    shapes: dict[Designation, Figures] = {}
    for row in bundled_rows(Path(__file__).with_name("tables") / f"aisc-{series.lower()}.csv"):
        shape = designation_of(row["name"])
        assert shape is not None
        shapes[shape] = {symbol: float(text) for symbol, text in row.items() if symbol not in ("name", "source")}
    return shapes


def bundled_shape(shape: Designation) -> Designation | None:
    """The shape as its bundled table spells it, or None if it is not there."""
    shapes = bundled_shapes(shape.series)
    if shape in shapes:
        return shape
    weight = ""
    if shape.series == "PIPE":
        weight = shape.text.removeprefix("Pipe").lstrip("0123456789./-")
        alike = (name for schedule, name, largest in _SCHEDULES if schedule == weight and shape.sizes[0] <= largest)
        weight = next(alike, weight)
    for listed in shapes:
        # 0.188 in stands for 3/16.
        has_same_sizes = all(abs(a - b) < 6e-4 for a, b in zip(listed.sizes, shape.sizes, strict=False))
        if has_same_sizes and (not weight or listed.text.removeprefix("Pipe").lstrip("0123456789/-") == weight):
            return listed
    return None


def unlisted(name: str, shape: Designation) -> InputError:
    """The error for a shape that is in no bundled table. `name` is as it was typed."""
    example = _EXAMPLES.get(shape.series, "I 5.9x3.94x0.17x0.215 in")
    cure = f'List it in a [[stock]] file with its dimensions, or write them, as in "{example}".'
    known = [listed.text for listed in bundled_shapes(shape.series)]
    if not known:
        return InputError(f'"{name}" is an American shape, and loadpath has no table of {shape.series} shapes. {cure}')
    return InputError(f'section "{name}" is not in the {shape.series} table. {suggestion(shape.text, known)} {cure}')


def outline_name(shape: Designation, figures: Figures) -> str:
    """The name that gives the shape's outline."""
    if shape.series == "L":
        unit = "" if shape.sizes[0] >= MIN_METRIC_LEG else " in"
        return f"L {shown(*shape.sizes)}{unit} r{shown(_fillet(figures, shape.sizes[-1]))}"
    if shape.series == "PIPE":
        (diameter,) = _needed(shape, figures, "OD")
        wall = figures.get("tdes") or design_wall(*_needed(shape, figures, "tnom"))
        ratio = diameter / shape.sizes[0]
        in_inches = shape.sizes[0] < 50 and ratio < 4 and wall < 1.5
        return f"CHS {shown(diameter, wall)}{' in' if in_inches else ''}"
    depth, width, web, flange = _needed(shape, figures, "d", "bf", "tw", "tf")
    if not any(0.85 < depth / (shape.sizes[0] * scale) < 1.75 for scale in (1, INCH, 1 / INCH)):
        raise InputError(f"{shape.text} cannot be {depth:g} deep. Check the column d.")
    unit = " in" if depth < MIN_METRIC_SIZE else ""
    if shape.series in ("W", "M", "HP"):
        return f"I {shown(depth, width, web, flange)}{unit} r{shown(_fillet(figures, flange))}"
    if shape.series == "MC":
        raise InputError(
            f"the flanges of {shape.text} have a slope that the table does not give. Draw it in a DXF file."
        )
    if shape.series == "C":
        # The table's tf is at the middle of the flange's overhang, and a channel's at half its width.
        flange = round(flange + FLANGE_SLOPE * web / 2, 3)
    family = "I" if shape.series == "S" else "U"
    # The table gives no radii for sloping flanges, so a fillet smaller than any mill's stands in.
    root = round(min(web, flange) / 2, 3)
    return f"{family} {shown(depth, width, web, flange)}{unit} r{shown(root)} s{FLANGE_SLOPE:.4f}"


def _fillet(figures: Figures, thickness: float) -> float:
    """k runs from the outer face to the toe of the fillet."""
    return round(max(figures.get("k", 0.0) - thickness, 0.0), 3)


def _needed(shape: Designation, figures: Figures, *symbols: str) -> list[float]:
    missing = [symbol for symbol in symbols if symbol not in figures]
    if missing:
        raise InputError(f"{shape.text} does not say its sizes. Give them in columns headed {', '.join(missing)}.")
    return [figures[symbol] for symbol in symbols]
