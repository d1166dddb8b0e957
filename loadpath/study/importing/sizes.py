"""The section variables of an imported study, and the drawings of the sections that have no stock name."""

from __future__ import annotations

import io
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from loadpath.core.outline import Outline
from loadpath.stock import Family, Profile, stock_sizes
from loadpath.stock.families import TUBES
from loadpath.stock.names import FAMILIES
from loadpath.study.importing.naming import AMERICAN_FAMILIES, TURNS, misfit, turned

RANGE = (0.5, 1.5)  # of each drawn size: what the search may choose from
SAME_SECTION = 2e-3  # misfit
_TABLES_FOR = {Family.U: ["UPN", "UPE"], Family.I: ["IPE"]}
_WORDS = {Family.ROUND: "rod", Family.FLAT: "flat", Family.L: "angle", Family.TSLOT: "profile"}
_LOOKALIKE = "like "


def is_extruded(stock: Profile) -> bool:
    """Whether it is a T-slot profile: the table's, or a maker's own."""
    return stock.family is Family.TSLOT or stock.name.startswith(_LOOKALIKE)


def variable_names(profiles: Iterable[Profile]) -> dict[Profile, str]:
    """One for each stock size, such as tube_1. The size is not in the name, since the search changes it."""
    counts: Counter[str] = Counter()
    names = {}
    for stock in sorted(dict.fromkeys(profiles), key=lambda stock: (-round(stock.area, 3), stock.name)):
        if stock.family is not None:
            word = "tube" if stock.family in TUBES or stock.outline.holes else "beam"
            word = _WORDS.get(stock.family, word)
            counts[word] += 1
            names[stock] = f"{word}_{counts[word]}"
    return names


def variable_table(stock: Profile) -> dict[str, object]:
    """Sizes of the same family, near to the one that was drawn."""
    assert stock.family is not None
    families = [str(stock.family)] if stock.family in FAMILIES else _TABLES_FOR.get(stock.family)
    families = [family for family in AMERICAN_FAMILIES if stock in stock_sizes(family)][:1] or families
    if families is None:
        return {"choices": [stock.name]}
    table: dict[str, object] = {"stock": families[0] if len(families) == 1 else families}
    sizes = [size for family in families for size in stock_sizes(family)]
    for key in ("width", "depth", "wall"):
        drawn = getattr(stock, key)
        is_implied = key == "depth" and all(size.depth == size.width for size in sizes)
        if drawn is None or is_implied or stock.family is Family.TSLOT:
            continue
        step = 0.5 if key == "wall" else 5
        low = step * math.floor(RANGE[0] * drawn / step)
        high = step * math.ceil(RANGE[1] * drawn / step)
        if within := [size for size in sizes if low <= (getattr(size, key) or 0) <= high]:
            table[key] = [low, high]
            sizes = within
    return table | {"start": stock.name}


def drawing_names(profiles: Sequence[Profile], study: Path) -> dict[Profile, str]:
    """A file beside the study for each section that is no stock shape. One named TSLOT gets a T-slot's joints."""
    names: dict[Profile, str] = {}
    for stock in dict.fromkeys(profiles):
        if stock.family is None:
            kind = stock.name.removeprefix(_LOOKALIKE) if is_extruded(stock) else f"section {stock.name}"
            names[stock] = f"{kind} ({study.stem} {len(names) + 1}).dxf"
    return names


def same_section(stock: Profile, known: Iterable[Profile]) -> tuple[Profile, int] | None:
    """A known section that is this one, and the number of the turn that makes this one into it."""
    for other in known:
        if other.name == stock.name and math.isclose(other.area, stock.area, rel_tol=SAME_SECTION):
            for number, turn in enumerate(TURNS):
                if misfit(turned(stock.outline, turn), other.outline) < SAME_SECTION:
                    return other, number
    return None


def dxf_of(outline: Outline) -> str:
    import ezdxf.filemanagement

    drawing = ezdxf.filemanagement.new(units=4)  # mm
    for loop in outline.loops:
        points = [(x, y, math.tan(sweep / 4)) for x, y, sweep in loop]
        drawing.modelspace().add_lwpolyline(points, format="xyb", close=True)
    text = io.StringIO()
    drawing.write(text)
    return text.getvalue()
