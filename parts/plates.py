"""Flat plates."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

from loadpath import BuildError, Shape, Z, extrusion, generator
from loadpath.elements.stacks import placed
from loadpath.outline import Outline, circle, rectangle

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
    """Centred on the origin in X and Y, from z = 0 to its thickness."""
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
    """A plate laid out as a member: its length along Z from 0, its thickness centred on Y.

    Holes are placed by x and by their distance along the length from its middle.
    """
    return placed(plate(width, length, thickness, holes), at=(0, thickness / 2, length / 2), along=(0, -1, 0), up=Z)


def hole_pattern(across: float, along: float, diameter: float, x: float = 0.0, y: float = 0.0) -> list[Hole]:
    """Four holes on the corners of a rectangle."""
    return [(x + i * across / 2, y + k * along / 2, diameter) for i in (-1, 1) for k in (-1, 1)]


def _check_openings(
    width: float, height: float, radius: float, holes: Sequence[Hole], windows: Sequence[Window]
) -> None:
    # Every opening is a rectangle grown by a radius: a hole has no rectangle, and a window no radius.
    openings = [(x, y, 0.0, 0.0, diameter / 2) for x, y, diameter in holes]
    openings += [(x, y, across / 2, along / 2, 0.0) for x, y, across, along in windows]
    for x, y, half_x, half_y, grown in openings:
        past_x = abs(x) + half_x - width / 2 + radius
        past_y = abs(y) + half_y - height / 2 + radius
        past = math.hypot(past_x, past_y) if min(past_x, past_y) > 0 else max(past_x, past_y)
        if min(half_x, half_y) + grown <= 0 or past + grown > radius - MIN_LIGAMENT:
            raise BuildError(f"the opening at ({x:g}, {y:g}) does not fit inside the {width:g} x {height:g} plate.")
    for first, second in itertools.combinations(openings, 2):
        gap_x = abs(first[0] - second[0]) - first[2] - second[2]
        gap_y = abs(first[1] - second[1]) - first[3] - second[3]
        if math.hypot(max(gap_x, 0.0), max(gap_y, 0.0)) < first[4] + second[4] + MIN_LIGAMENT:
            raise BuildError(
                f"the openings at ({first[0]:g}, {first[1]:g}) and ({second[0]:g}, {second[1]:g}) run together."
            )
