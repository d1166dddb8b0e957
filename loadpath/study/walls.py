"""Stock whose walls are thinner or thicker than its name says, as it comes from the mill."""

from __future__ import annotations

import math
import re
from functools import lru_cache

from loadpath.core.tables import bundled_rows
from loadpath.stock import Profile, profile, profiles
from loadpath.stock.families import RECTANGULAR_TUBES, ROUND_TUBES
from loadpath.stock.names import TABLES

_ROLLED = {"L": profiles.angle, "UPE": profiles.channel, "UPN": profiles.channel, "IPE": profiles.i_beam}
_WALLS = ("wall", "web", "flange")
_OPEN = re.compile(r"([LUI]) ([\d.]+x[\d.]+)x([\d.x]+)(.*)")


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
        corners = max(stock.width * stock.depth - stock.filled.area, 0.0)
        radius = min(round(math.sqrt(corners / (4 - math.pi)), 5), stock.width / 2, stock.depth / 2)
        return profiles.rect_tube(width=stock.width, depth=stock.depth, wall=wall, corner_radius=radius)
    for row in bundled_rows(TABLES / f"{family.lower()}.csv") if family in _ROLLED else ():
        if row.pop("name") == stock.name:
            del row["source"]
            sizes = {key: float(size) * (factor if key in _WALLS else 1) for key, size in row.items()}
            return _ROLLED[family](**sizes)  # type: ignore[operator]
    if named := _OPEN.fullmatch(stock.name):
        walls = profiles.shown(*(float(size) * factor for size in named[3].split("x")))
        return profile(f"{named[1]} {named[2]}x{walls}{named[4]}")
    return None
