"""Flat plates."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from loadpath import BuildError, Shape, Z, extrusion, generator
from loadpath.elements.stacks import placed
from loadpath.outline import Outline, circle, rectangle

__all__ = ["Hole", "Window", "hole_pattern", "plate", "strip"]

Hole = tuple[float, float, float]  # x, y, diameter
Window = tuple[float, float, float, float]  # x, y, width, height

MIN_LIGAMENT = 0.5  # mm of metal round every opening


@generator
def plate(
    width: float,
    height: float,
    thickness: float,
    holes: Sequence[Hole] = (),
    windows: Sequence[Window] = (),
    corner_radius: float = 0.0,
) -> Shape:
    """A rectangular plate, centred on the origin in X and Y, from z = 0 to its thickness.

    Args:
        width: Along X, mm.
        height: Along Y, mm.
        thickness: Its thickness, mm.
        holes: The (x, y, diameter) of each round hole, mm.
        windows: The (x, y, width, height) of each rectangular opening, mm.
        corner_radius: Radius of its corners, mm.

    Returns:
        Its shape.

    Raises:
        BuildError: If a size is not above zero, or an opening runs into an edge or into another.

    Example:
        >>> from parts.plates import plate
        >>> round(plate(100, 60, 10, holes=[(0, 0, 20)]).measures.volume)
        56858
    """
    if min(width, height, thickness) <= 0 or not 0 <= corner_radius < min(width, height) / 2:
        raise BuildError(
            f"a plate of {width:g} x {height:g} x {thickness:g} with corners of {corner_radius:g} cannot be cut."
        )
    _check_openings(width, height, corner_radius, holes, windows)
    openings = [circle(diameter, x, y) for x, y, diameter in holes]
    openings += [Outline(rectangle(across, along)).moved(x, y).outer for x, y, across, along in windows]
    return extrusion(Outline(rectangle(width, height, corner_radius), tuple(openings)), thickness)


@generator
def strip(width: float, length: float, thickness: float, holes: Sequence[Hole] = ()) -> Shape:
    """A plate laid out as a member: its length along Z from 0, and its thickness centred on Y.

    Args:
        width: Along X, mm.
        length: Along Z, mm.
        thickness: Its thickness, mm.
        holes: For each hole, its x, its distance along the length from the middle, and its diameter, mm.

    Returns:
        Its shape.

    Raises:
        BuildError: As `plate` does.

    Example:
        >>> from parts.plates import strip
        >>> strip(60, 300, 10).measures.bounds.round().tolist()
        [[-30.0, -5.0, 0.0], [30.0, 5.0, 300.0]]
    """
    return placed(plate(width, length, thickness, holes), at=(0, thickness / 2, length / 2), along=(0, -1, 0), up=Z)


def hole_pattern(across: float, along: float, diameter: float, x: float = 0.0, y: float = 0.0) -> list[Hole]:
    """Four holes on the corners of a rectangle.

    Args:
        across: Their spacing along x, mm.
        along: Their spacing along y, mm.
        diameter: Their diameter, mm.
        x: The x of the rectangle's centre, mm.
        y: The y of its centre, mm.

    Returns:
        The (x, y, diameter) of each.

    Example:
        >>> from parts.plates import hole_pattern
        >>> hole_pattern(60, 40, diameter=9)
        [(-30.0, -20.0, 9), (-30.0, 20.0, 9), (30.0, -20.0, 9), (30.0, 20.0, 9)]
    """
    return [(x + i * across / 2, y + k * along / 2, diameter) for i in (-1, 1) for k in (-1, 1)]


class _Opening(NamedTuple):
    """A rectangle grown by a radius: a hole has no rectangle, and a window no radius."""

    x: float
    y: float
    half_x: float
    half_y: float
    radius: float


def _check_openings(
    width: float, height: float, corner_radius: float, holes: Sequence[Hole], windows: Sequence[Window]
) -> None:
    openings = [_Opening(x, y, 0.0, 0.0, diameter / 2) for x, y, diameter in holes]
    openings += [_Opening(x, y, across / 2, along / 2, 0.0) for x, y, across, along in windows]
    for x, y, half_x, half_y, radius in openings:
        # How far its rectangle reaches past the centre of the plate's rounded corner.
        past_x = abs(x) + half_x - width / 2 + corner_radius
        past_y = abs(y) + half_y - height / 2 + corner_radius
        past = math.hypot(past_x, past_y) if min(past_x, past_y) > 0 else max(past_x, past_y)
        if min(half_x, half_y) + radius <= 0 or past + radius > corner_radius - MIN_LIGAMENT:
            raise BuildError(f"the opening at ({x:g}, {y:g}) does not fit inside the {width:g} x {height:g} plate.")
    for first, second in itertools.combinations(openings, 2):
        gap_x = abs(first.x - second.x) - first.half_x - second.half_x
        gap_y = abs(first.y - second.y) - first.half_y - second.half_y
        if math.hypot(max(gap_x, 0.0), max(gap_y, 0.0)) < first.radius + second.radius + MIN_LIGAMENT:
            raise BuildError(
                f"the openings at ({first.x:g}, {first.y:g}) and ({second.x:g}, {second.y:g}) run together."
            )
