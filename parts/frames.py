"""Welded frames. Their members are trimmed or mitred wherever they meet."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from loadpath import ORIGIN, BuildError, Design, Material, Member, Profile, X
from loadpath.vectors import Array

__all__ = ["rectangular_frame", "table_frame", "weld_together"]

ON_AXIS = 1e-3  # mm: an axis this near to a point passes through it


def weld_together(design: Design, members: Sequence[Member], mitre: bool = True) -> None:
    """Weld each member's ends to all the others whose axes pass through them.

    Args:
        design: The design that holds them.
        members: The members.
        mitre: Whether two ends that meet are mitred.

    Example:
        >>> from loadpath import Design
        >>> from parts.frames import weld_together
        >>> design = Design("gallows")
        >>> post = design.member("post", "SHS 40x40x3", "S235", start=(0, 0, 0), end=(0, 0, 800))
        >>> arm = design.member("arm", "SHS 40x40x3", "S235", start=(0, 0, 800), end=(400, 0, 800))
        >>> weld_together(design, [post, arm])
    """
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
    """Add a level frame with mitred corners.

    Args:
        design: The design to add to.
        name: With which its members' names start.
        section: The section of all its members.
        material: The material.
        length: Along X, between its members' axes, mm.
        width: Along Y, between its members' axes, mm.
        centre: Its centre, mm.
        cross_members: The number of evenly spaced cross members, which run along Y.

    Returns:
        The front, right, back and left members, then the cross members.

    Raises:
        BuildError: If the cross members would touch.

    Example:
        >>> from loadpath import Design
        >>> from parts.frames import rectangular_frame
        >>> members = rectangular_frame(Design("bed"), "top", "SHS 40x40x3", "S235", length=900, width=600)
        >>> [member.name for member in members]
        ['top front', 'top right', 'top back', 'top left']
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
    """Add four legs that stand on z = 0, and four rails that join their tops.

    Args:
        design: The design to add to.
        name: With which its members' names start.
        material: The material.
        leg: The legs' section.
        rail: The rails' section.
        length: Along X, between its members' axes, mm.
        width: Along Y, between its members' axes, mm.
        height: The height of the rails' axes, mm.

    Returns:
        The legs, and the rails.

    Example:
        >>> from loadpath import Design
        >>> from parts.frames import table_frame
        >>> sections = {"leg": "SHS 50x50x3", "rail": "SHS 40x40x3"}
        >>> legs, rails = table_frame(Design("bench"), "bench", "S235", **sections, length=900, width=600, height=800)
        >>> [rail.length for rail in rails]
        [900.0, 600.0, 900.0, 600.0]
    """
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


def _passes_through(member: Member, position: Array) -> bool:
    nearest = member.at(member.nearest_to(position))
    return bool(np.linalg.norm(nearest.position - position) < ON_AXIS)
