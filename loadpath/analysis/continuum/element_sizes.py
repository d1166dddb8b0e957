"""The sizes of tetrahedra that suit a part, from the thickness of its metal."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from loadpath.analysis.continuum.model import SolidPart
from loadpath.analysis.continuum.surfaces import GAP, area_of, areas_and_normals, ray_depths
from loadpath.core.vectors import Array

ELEMENT = 0.25  # of the geometric mean of a section's width and depth
MAX_WALLS = 7.0  # a larger element is too stiff where two thin walls meet
MIN_ELEMENT = 0.05  # of the section's size
WALL_SAMPLES = 101
THIN = 0.6  # of the median wall
THIN_WALLS = 3.0  # the size of an element in thin metal, in its thicknesses
MAX_REFINEMENT = 5.0  # a feather edge has no thickness, and must not have no size
MAX_THIN_SAMPLES = 3000
# The plastic number's reciprocal powers, whose multiples fill a square evenly (Roberts's R2 sequence).
_STEPS = np.array([0.7548776662, 0.5698402910])


class Spot(NamedTuple):
    """A point, and the element size that is wanted there."""

    position: Array
    size: float


def usual_element(part: SolidPart) -> float:
    extent = float(np.ptp(part.box, axis=0).max())
    return min(max(3 * part.wall, extent / 12), extent / 2)


def element_for_openings(member: SolidPart) -> float:
    """The size of cubic tetrahedra that suits a member with windows, pockets or ribs."""
    wall = _median_wall(member)
    usual = min(ELEMENT * float(np.sqrt(np.ptp(member.box[:, :2], axis=0).prod())), MAX_WALLS * wall)
    return max(usual, MIN_ELEMENT * member.size, min(1.5 * wall, member.size / 2))


def thin_spots(part: SolidPart, largest: float) -> list[Spot]:
    """Where metal is far thinner than the rest. An element that spans it and thick metal hides its bending."""
    smallest = largest / MAX_REFINEMENT
    points, thicknesses = _thicknesses(part, min(round(area_of(part.skin) / smallest**2), MAX_THIN_SAMPLES))
    is_thin = thicknesses < min(THIN * _median_wall(part), largest / (1.5 * THIN_WALLS))
    return list(map(Spot, points[is_thin], np.maximum(THIN_WALLS * thicknesses[is_thin], smallest).tolist()))


def _median_wall(part: SolidPart) -> float:
    """The thickness of metal behind half of its surface. A thick end plate would double the mean."""
    return min(float(np.median(_thicknesses(part, WALL_SAMPLES)[1])), part.wall)


def _thicknesses(part: SolidPart, count: int) -> tuple[Array, Array]:
    """Points that are spread evenly over the surface, and the depth of the metal behind each."""
    areas, normals = areas_and_normals(part.skin)
    numbers = np.arange(count) + 0.5
    sampled = np.searchsorted(np.cumsum(areas), numbers / count * areas.sum())
    weights = np.diff(np.sort(np.outer(numbers, _STEPS) % 1), prepend=0, append=1)
    points = np.einsum("pc,pcx->px", weights, part.skin[sampled])
    depths, _ = ray_depths(part.skin, points - 2 * GAP * normals[sampled], -normals[sampled])
    return points, depths + 2 * GAP
