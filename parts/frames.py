"""Welded frames. Their members are trimmed or mitred wherever they meet."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from loadpath import ORIGIN, BuildError, Design, Material, Member, Profile, X

MEETS = 1e-3  # mm


def weld_together(design: Design, members: Sequence[Member], mitre: bool = True) -> None:
    """Weld each member's ends to all the others whose axes pass through them."""
    for member in members:
        for end in (member.start, member.end):
            others = [other for other in members if other is not member and _passes_through(other, end.position)]
            if others:
                design.weld(end, *others, mitre=mitre)


def rectangular_frame(
    design: Design,
    name: str,
    section: Profile | str,
    material: Material | str,
    *,
    length: float,
    width: float,
    centre: Sequence[float] = ORIGIN,
    cross_members: int = 0,
) -> list[Member]:
    """A level frame with mitred corners, `length` along X and `width` along Y between its members' axes.

    Returns the front, right, back and left members, then the cross members, which run along Y.
    """
    x, y, z = centre
    corners = [(x + i * length / 2, y + k * width / 2, z) for i, k in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    members = [
        design.member(f"{name} {side}", section, material, start=corners[i], end=corners[(i + 1) % 4])
        for i, side in enumerate(("front", "right", "back", "left"))
    ]
    pitch = length / (cross_members + 1)
    if members[0].profile is not None and pitch <= members[0].profile.width:
        raise BuildError(f'the cross members of "{name}" would touch: they are {pitch:g} mm apart.')
    for i in range(1, cross_members + 1):
        start = members[0].at(i * pitch)
        members.append(design.member(f"{name} cross {i}", section, material, start=start, end=start.moved(y=width)))
    weld_together(design, members)
    return members


def table_frame(
    design: Design,
    name: str,
    material: Material | str,
    *,
    leg: Profile | str,
    rail: Profile | str,
    length: float,
    width: float,
    height: float,
) -> tuple[list[Member], list[Member]]:
    """Four legs standing on z = 0 and four rails whose axes are at `height`. Returns the legs and the rails."""
    corners = [(i * length / 2, k * width / 2) for i, k in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    legs = [
        design.member(f"{name} leg {i + 1}", leg, material, start=(x, y, 0), end=(x, y, height), up=X)
        for i, (x, y) in enumerate(corners)
    ]
    rails = [
        design.member(f"{name} rail {i + 1}", rail, material, start=legs[i].end, end=legs[(i + 1) % 4].end)
        for i in range(4)
    ]
    weld_together(design, legs + rails)
    return legs, rails


def _passes_through(member: Member, position: np.typing.NDArray[np.float64]) -> bool:
    nearest = member.at(member.nearest_to(position))
    return bool(np.linalg.norm(nearest.position - position) < MEETS)
