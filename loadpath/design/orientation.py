"""A warning of steep members whose sections do not stand as they would if the members were plumb."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from loadpath.core.omissions import listed
from loadpath.core.outline import as_circle
from loadpath.core.vectors import PARALLEL, X, square_to
from loadpath.design.parts import Member

STEEP = math.sin(math.radians(20))  # from the vertical
ALIKE = 0.01  # of the section's size


def is_turned_by_lean(member: Member) -> bool:
    """With no `up`, a plumb member's depth lies along X, but that of a leaning one lies along its lean."""
    if member.theory == "bar" or not PARALLEL <= math.hypot(*member.line[3:5]) <= STEEP:
        return False
    sine, cosine, _ = (square_to(member.along, X) @ member.axes).tolist()
    if member.profile is None:
        return cosine < 1 - ALIKE**2
    outline = member.profile.outline
    circles = [as_circle(loop) for loop in outline.loops]
    if all(circle is not None and abs(circle[0]) < ALIKE * outline.size for circle in circles):
        return False
    turn = np.array([[cosine, -sine], [sine, cosine]])
    corners = np.concatenate([points for points, _ in outline.polygons])
    moved = np.linalg.norm((corners @ turn)[:, None] - corners, axis=2).min(axis=1)
    return bool(moved.max() > ALIKE * outline.size)


def lean_warning(members: Sequence[Member]) -> str:
    first = members[0]
    degrees = math.degrees(math.asin(math.hypot(*first.line[3:5])))
    depth = ", ".join(f"{round(value, 2) + 0.0:g}" for value in first.up.tolist())
    others = f" The same goes for {listed(member.name for member in members[1:])}." if members[1:] else ""
    return (
        f'member "{first.name}" leans {degrees:.2g} degrees from plumb and has no up, so its section\'s depth is '
        f"turned to lie along [{depth}]. Plumb, it would lie along X. Give up, such as [1, 0, 0], to say which "
        f"is meant.{others}"
    )
