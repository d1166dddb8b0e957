"""A warning of steep members whose sections do not stand as they would if the members were plumb."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from loadpath.core.omissions import listed
from loadpath.core.outline import as_circle
from loadpath.core.vectors import PARALLEL, X, square_to
from loadpath.design.parts import Member

MAX_LEAN_SINE = math.sin(math.radians(20))  # from the vertical
SYMMETRY_TOLERANCE = 0.01  # of the section's size


def is_turned_by_lean(member: Member) -> bool:
    """Whether a nearly plumb member's section stands otherwise than it would if the member were plumb.

    With no `up`, a plumb member's depth lies along X, but that of a leaning one lies along its lean.
    """
    if member.theory == "bar" or not PARALLEL <= _lean_sine(member) <= MAX_LEAN_SINE:
        return False
    sine, cosine, _ = (square_to(member.along, X) @ member.axes).tolist()
    if member.profile is None:
        return cosine < 1 - SYMMETRY_TOLERANCE**2
    outline = member.profile.outline
    circles = [as_circle(loop) for loop in outline.loops]
    if all(circle is not None and abs(circle[0]) < SYMMETRY_TOLERANCE * outline.size for circle in circles):
        return False
    # A section that the rotation maps onto itself needs no warning.
    rotation = np.array([[cosine, -sine], [sine, cosine]])
    corners = np.concatenate([points for points, _ in outline.polygons])
    mismatch = np.linalg.norm((corners @ rotation)[:, None] - corners, axis=2).min(axis=1)
    return bool(mismatch.max() > SYMMETRY_TOLERANCE * outline.size)


def lean_warning(members: Sequence[Member]) -> str:
    """One warning for all such members, which describes the first."""
    first = members[0]
    degrees = math.degrees(math.asin(_lean_sine(first)))
    depth = ", ".join(f"{round(value, 2) + 0.0:g}" for value in first.up.tolist())
    others = f" The same goes for {listed(member.name for member in members[1:])}." if members[1:] else ""
    return (
        f'member "{first.name}" leans {degrees:.2g} degrees from plumb and has no up, so its section\'s depth is '
        f"turned to lie along [{depth}]. Plumb, it would lie along X. Give up, such as [1, 0, 0], to say which "
        f"is meant.{others}"
    )


def _lean_sine(member: Member) -> float:
    """The sine of its angle from the vertical."""
    x, y, _ = member.along.tolist()
    return math.hypot(x, y)
