"""The thickness or the diameter of the stock that a part is made from, which governs its strength."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from loadpath.core.outline import Outline, as_circle, edges
from loadpath.core.vectors import Array
from loadpath.design.shapes import Shape, prism, resolved

MIN_SOLID_FILL = 0.5  # of its bounding box: a part with less metal is a tube, a bracket or a casting
MAX_BAR_ASPECT = 1.01  # a section that is as wide as it is deep is cut from bar, not from plate
WALL_PROBES = np.array([0.2, 0.5, 0.8])  # along a face; one of them misses the webs that stand on it

ComplexPoints = NDArray[np.inexact]


class StockSize(NamedTuple):
    """`size` in mm is a bar's diameter if `is_bar`, and otherwise a thickness."""

    size: float
    is_bar: bool = False


@lru_cache(maxsize=4096)
def section_size(outline: Outline) -> StockSize:
    """A section's thickest wall or flange, or the diameter of a solid bar."""
    radii = [radius for _, radius in filter(None, map(as_circle, outline.loops))]
    if len(radii) == len(outline.loops) <= 2:
        return StockSize(radii[0] - radii[1]) if outline.holes else StockSize(2 * radii[0], is_bar=True)
    left, bottom, right, top = outline.bounds
    narrow, wide = sorted((right - left, top - bottom))
    perimeter = sum(edge.length for loop in outline.loops for edge in edges(loop))
    # 4 A / P is the breadth of a square or a hexagon, and twice the thickness of a thin wall.
    breadth = min(4 * outline.area / perimeter, narrow)
    if not outline.holes and breadth > 0.9 * narrow:
        return StockSize(narrow, is_bar=wide < 1.2 * narrow)
    return StockSize(max(_thickest_wall(outline), breadth / 2))


@lru_cache(maxsize=4096)
def solid_size(shape: Shape) -> StockSize:
    """The least dimension of the block, bar or plate that a solid is cut from; of a thin-walled one, its walls."""
    measures = shape.measures
    extents = measures.bounds[1] - measures.bounds[0]
    least, middle, _ = sorted(extents.tolist())
    plain = resolved(shape)
    if plain.recipe is prism:
        if extents[2] > least + 1e-6:
            return section_size(cast(Outline, plain.args[0]))
    elif measures.volume < MIN_SOLID_FILL * extents.prod():
        # A shape that is weighed without the CAD kernel is not built just for its surface: its box's will do.
        surface = plain.solid().Area() if type(plain) is Shape else 2 * float(extents @ np.roll(extents, 1))
        # 6 V / S is the side of a cube and three times a thin wall, which leaves room for bosses and collars.
        least = min(least, 6 * measures.volume / surface)
    return StockSize(least, is_bar=middle < MAX_BAR_ASPECT * least)


def _thickest_wall(outline: Outline) -> float:
    """The most metal behind a straight face that is at least as broad as that; 0 if there is no such face."""
    rings = [corners @ (1, 1j) for corners, _ in outline.polygons]
    starts = np.concatenate(rings)
    sides = np.concatenate([np.roll(ring, -1) for ring in rings]) - starts
    thickest = 0.0
    for edge in (edge for loop in outline.loops for edge in edges(loop)):
        if edge.sweep or edge.length <= thickest:
            continue
        chord = edge.end - edge.start
        depth = _clear_distances(edge.start + WALL_PROBES * chord, 1j * chord / edge.length, starts, sides).min()
        if depth <= edge.length:
            thickest = max(thickest, float(depth))
    return thickest


def _clear_distances(origins: ComplexPoints, direction: complex, starts: ComplexPoints, sides: ComplexPoints) -> Array:
    """From each origin along the direction to the first side that it meets. Points are complex numbers."""
    first = (starts - origins[:, None]) / direction
    last = first + sides / direction
    crosses = (first.imag * last.imag <= 0) & (first.imag != last.imag)
    fraction = first.imag / np.where(crosses, first.imag - last.imag, 1.0)
    distances = first.real + fraction * (last.real - first.real)
    return np.asarray(np.where(crosses & (distances > 1e-6), distances, np.inf).min(axis=1))
