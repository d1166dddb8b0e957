"""Stock whose walls are thinner or thicker than its name says, as it comes from the mill."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import lru_cache

from loadpath.core.tables import bundled_rows
from loadpath.stock import Profile, profile, profiles
from loadpath.stock.families import RECTANGULAR_TUBES, ROUND_TUBES
from loadpath.stock.names import TABLES

_ROLLED: dict[str, Callable[..., Profile]] = {
    "L": profiles.angle,
    "UPE": profiles.channel,
    "UPN": profiles.channel,
    "IPE": profiles.i_beam,
    "HEA": profiles.i_beam,
    "HEB": profiles.i_beam,
}
_WALLS = ("wall", "web", "flange")
_OPEN_SECTION = re.compile(r"(?P<shape>[LUI]) (?P<outer>[\d.]+x[\d.]+)x(?P<walls>[\d.x]+)(?P<rest>.*)")


@lru_cache(maxsize=256)
def with_walls_scaled(stock: Profile, factor: float) -> Profile | None:
    """The same outer size with every wall times `factor`. None for bar, T-slot and sections from files."""
    # The name is trusted only if it gives this very section again: a file may be called anything.
    same = _rebuilt(stock, 1.0) if stock.wall else None
    if same is None or not math.isclose(same.area, stock.area, rel_tol=1e-6):
        return None
    return _rebuilt(stock, factor)


def _rebuilt(stock: Profile, factor: float) -> Profile | None:
    family = str(stock.family)
    wall = (stock.wall or 0.0) * factor
    if family in ROUND_TUBES:
        return profiles.round_tube(diameter=stock.width, wall=wall)
    if family in RECTANGULAR_TUBES:
        # Four corners of radius r take (4 - pi) r^2 from the rectangle.
        lost_area = max(stock.width * stock.depth - stock.filled.area, 0.0)
        radius = min(round(math.sqrt(lost_area / (4 - math.pi)), 5), stock.width / 2, stock.depth / 2)
        return profiles.rect_tube(width=stock.width, depth=stock.depth, wall=wall, corner_radius=radius)
    if family in _ROLLED and (sizes := _tabulated_sizes(family, stock.name)):
        scaled_walls = {key: sizes[key] * factor for key in _WALLS if key in sizes}
        return _ROLLED[family](**(sizes | scaled_walls))
    if name := _OPEN_SECTION.fullmatch(stock.name):
        walls = profiles.shown(*(float(size) * factor for size in name["walls"].split("x")))
        return profile(f"{name['shape']} {name['outer']}x{walls}{name['rest']}")
    return None


def _tabulated_sizes(family: str, name: str) -> dict[str, float] | None:
    """The sizes of a rolled section in its family's bundled table, if it is there."""
    for row in bundled_rows(TABLES / f"{family.lower()}.csv"):
        if row["name"] == name:
            return {key: float(size) for key, size in row.items() if key not in ("name", "source")}
    return None
