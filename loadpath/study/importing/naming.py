"""The stock name of a section that was cut from a solid."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from loadpath.core.errors import InputError
from loadpath.core.outline import Outline, edges
from loadpath.core.vectors import Array
from loadpath.design.plate_outlines import region
from loadpath.stock import Family, Profile, profile, stock_sizes
from loadpath.stock.names import FAMILIES, INCH
from loadpath.stock.profiles import shown

# A misfit is the area that only one of two sections covers, as a share of the drawn one's.
MAX_MISFIT = 0.05
AMERICAN_FAMILIES = ("W", "S", "C", "L-IN", "PIPE", "HSS-SQUARE", "HSS-RECT", "HSS-ROUND")
TABLE_PREFERENCE = 0.004  # a size from a table is chosen over a measured one that fits no better than by this
SAME_SIZE = 0.15  # mm
MAX_SLOTTED_MISFIT = 0.8  # makers' T-slot profiles differ widely inside
MAX_SLOTTED_DIFFERENCE = 0.02  # in area and in second moments, for the table's profile to stand for a maker's
# The four quarter turns of a section, and their mirror images.
TURNS = [
    np.array([[cosine, -sine], [sine, cosine]], dtype=float) @ np.diag([mirror, 1.0])
    for mirror in (1.0, -1.0)
    for cosine, sine in ((1, 0), (0, 1), (-1, 0), (0, -1))
]


class NamedSection(NamedTuple):
    """A profile, and its width and depth directions as the columns of `turn`, in the axes of the drawn section.

    A profile with no family is the drawn outline itself. Its name is that of the T-slot profile that it resembles, if
    any, and otherwise its overall size.
    """

    profile: Profile
    turn: Array


def named_section(drawn: Outline) -> NamedSection:
    """The stock shape that fits a section best."""
    square = square_turn(drawn)
    outline = turned(drawn.centred(), square)
    # Like members then share one answer.
    outer, *holes = (
        tuple((round(x, 5), round(y, 5), round(sweep, 8)) for x, y, sweep in loop) for loop in outline.loops
    )
    stock, turn = _named(Outline(outer, tuple(holes)))
    return NamedSection(stock, square @ turn)


def square_turn(outline: Outline) -> Array:
    """Axes whose X is along the outline's longest straight side."""
    sides = [edge.end - edge.start for edge in edges(outline.outer) if not edge.sweep]
    angle = cmath.phase(max(sides, key=abs, default=1))
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


def turned(outline: Outline, turn: Array) -> Outline:
    """The outline in the axes that are the columns of `turn`."""
    (a, b), (c, d) = turn.tolist()
    sense = math.copysign(1.0, a * d - b * c)
    outer, *holes = (
        tuple((a * x + c * y, b * x + d * y, sense * sweep) for x, y, sweep in loop) for loop in outline.loops
    )
    return Outline(outer, tuple(holes))


def misfit(drawn: Outline, other: Outline) -> float:
    return float(region(drawn).symmetric_difference(region(other)).area / drawn.area)


@lru_cache(maxsize=256)
def symmetries(stock: Profile) -> list[Array]:
    """The turns that leave a profile as it is."""
    return [turn for turn in TURNS if misfit(stock.outline, turned(stock.outline, turn)) < 2e-3]


@lru_cache(maxsize=256)
def _named(outline: Outline) -> NamedSection:
    fits = []
    lookalikes = []
    for turn in TURNS:
        drawn = turned(outline, turn)
        width, depth = _extents(drawn)
        for stock in _tabulated(width, depth):
            error = misfit(drawn, stock.outline)
            if stock.family is Family.TSLOT:
                if error < MAX_SLOTTED_MISFIT and _has_slots(drawn):
                    lookalikes.append((error, stock, turn))
            elif error < MAX_MISFIT:
                fits.append((error - TABLE_PREFERENCE, stock, turn))
        for name in _measured_names(drawn):
            with suppress(InputError):
                stock = profile(name)
                fits.append((misfit(drawn, stock.outline), stock, turn))

    def rank(fit: tuple[float, Profile, Array]) -> tuple[float, bool]:
        error, stock, _ = fit
        return round(error, 4), stock.width > stock.depth + SAME_SIZE

    if fits and (best := min(fits, key=rank))[0] < MAX_MISFIT:
        return NamedSection(best[1], best[2])
    if lookalikes:
        _, stock, turn = min(lookalikes, key=rank)
        drawn = turned(outline, turn)
        measures = [(shape.area, *shape.second_moments[:2]) for shape in (stock.outline, drawn)]
        if np.allclose(measures[0], measures[1], rtol=MAX_SLOTTED_DIFFERENCE):
            return NamedSection(stock, turn)
        return NamedSection(Profile(f"like {stock.name}", drawn), turn)
    width, depth = _extents(outline)
    turn = TURNS[int(width > depth)]
    size = shown(round(max(width, depth), 1), round(min(width, depth), 1))
    return NamedSection(Profile(size, turned(outline, turn)), turn)


def _extents(outline: Outline) -> tuple[float, float]:
    left, bottom, right, top = outline.bounds
    return right - left, top - bottom


def _tabulated(width: float, depth: float) -> Iterator[Profile]:
    for stock in _all_sizes():
        if abs(stock.width - width) < SAME_SIZE and abs(stock.depth - depth) < SAME_SIZE:
            yield stock


@lru_cache(maxsize=1)
def _all_sizes() -> list[Profile]:
    return [stock for family in (*FAMILIES, *AMERICAN_FAMILIES) for stock in stock_sizes(family)]


def _has_slots(outline: Outline) -> bool:
    """Whether three or more recesses open to its outside."""
    filled = region(Outline(outline.outer))
    recesses = shapely.get_parts(filled.convex_hull.difference(filled.buffer(0.01)))
    return int((shapely.area(recesses) > 0.02 * filled.area).sum()) >= 3


def _measured_names(outline: Outline) -> Iterator[str]:
    """What the section would be called, were it each of the standard shapes as they stand in their own axes."""
    width, depth = _extents(outline)
    if len(outline.holes) == 1:
        wall = (width - _extents(Outline(outline.holes[0]))[0]) / 2
        # Four corners of radius r take (4 - pi) r^2 from the rectangle.
        radius = math.sqrt(max(width * depth - Outline(outline.outer).area, 0.0) / (4 - math.pi))
        yield _name("CHS", [depth], [wall])
        yield _name("RHS", [depth, width], [wall], [radius if radius > 0.05 else 0.0])
    elif not outline.holes:
        yield _name("ROUND", [depth], [])
        yield _name("FLAT", [depth, width], [])
        yield from _open_names(outline)


def _open_names(outline: Outline) -> Iterator[str]:
    left, bottom, _, top = outline.bounds
    width, depth = _extents(outline)
    metal = region(outline)

    def lower_flange(x: float) -> float:
        return float(
            metal.intersection(shapely.LineString([(left + x, bottom), (left + x, bottom + depth / 2)])).length
        )

    def web_at(y: float) -> float:
        return float(metal.intersection(shapely.LineString([(left, y), (left + width, y)])).length)

    arcs = [edge for edge in edges(outline.outer) if edge.sweep]
    root = max((arc.radius for arc in arcs if arc.sweep < 0), default=0.0)
    toe = min((arc.radius for arc in arcs if arc.sweep > 0), default=0.0)
    web = web_at((bottom + top) / 2)
    if not 0 < web < 0.9 * width:
        return
    step = width / 50
    for radii in ([root], [root, toe]) if toe else ([root],):
        yield _name("L", [depth, width], [web], radii)
        slope = (lower_flange(width / 2) - lower_flange(width / 2 + step)) / step
        yield _name("U", [depth, width], [web, lower_flange(width / 2)], radii, slope)
    overhang = (width - web) / 4
    slope = (lower_flange(overhang) - lower_flange(overhang - step)) / step
    yield _name("I", [depth, width], [web, lower_flange(overhang)], [root], slope)


def _name(
    family: str, outside: Sequence[float], walls: Sequence[float], radii: Sequence[float] = (), slope: float = 0.0
) -> str:
    """In inches if its sizes are round numbers only in those."""
    sizes = [*outside, *walls]
    is_inch = _are_multiples(outside, INCH / 16) and _are_multiples(walls, INCH / 2000)
    is_inch = is_inch and not _are_multiples(sizes, 0.5)

    def text(size: float) -> str:
        return shown(round(size / INCH, 4) if is_inch else round(size, 2))

    words = [family, "x".join(map(text, sizes)), "in" if is_inch else ""]
    words += [f"r{text(radius)}" for radius in radii]
    if round(slope, 3) > 0:
        words.append(f"s{shown(round(slope, 3))}")
    return " ".join(filter(None, words))


def _are_multiples(sizes: Sequence[float], step: float) -> bool:
    return all(abs(size - step * round(size / step)) < 1.5e-3 for size in sizes)
