"""Building-like grids of beams, for the benchmarks."""

from __future__ import annotations

import itertools

Node = tuple[int, int, int]


def grid_members(bays_x: int, bays_y: int, storeys: int) -> list[tuple[Node, Node]]:
    """Columns between all floors, and beams both ways on every floor above the ground."""
    members = []
    for z, y, x in itertools.product(range(1, storeys + 1), range(bays_y + 1), range(bays_x + 1)):
        here = (x, y, z)
        members.append(((x, y, z - 1), here))
        if x > 0:
            members.append(((x - 1, y, z), here))
        if y > 0:
            members.append(((x, y - 1, z), here))
    return members
