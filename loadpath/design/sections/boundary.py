"""A section's boundary as a polygon to mesh, and the shear stress along it."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from loadpath.core.outline import Outline
from loadpath.core.vectors import Array, Indices
from loadpath.design.sections.triangles import Triangles

Complex = NDArray[np.complex128]
SHARP = math.radians(25)

# A cubic through four evenly spaced values: its value and its slope at five places along it.
_PLACES = np.linspace(0, 1, 5)
_FIT = np.linalg.inv(np.vander(np.linspace(0, 1, 4), increasing=True))
_VALUE = np.vander(_PLACES, 4, increasing=True) @ _FIT
_SLOPE = (np.vander(_PLACES, 3, increasing=True) * [1, 2, 3]) @ _FIT[1:]


@dataclass(frozen=True)
class Boundary:
    """Side i runs from corner i to corner `following[i]`. Points are complex numbers."""

    rings: tuple[Complex, ...]
    corners: Complex
    following: Indices
    curved: NDArray[np.bool_]
    notches: Complex  # sharp corners that point into the material
    thickness: float


def boundary_of(outline: Outline) -> Boundary:
    """The polygon to mesh, with its long sides split. Plain Python is quicker than NumPy on a few dozen corners."""
    size = outline.size
    rings = [(points @ [1, 1j]).tolist() for points, _ in outline.polygons]
    all_sides = [[end - start for start, end in zip(ring, ring[1:] + ring[:1], strict=True)] for ring in rings]
    thickness = 2 * outline.area / sum(abs(side) for sides in all_sides for side in sides)
    finer = []
    curved = list[bool]()
    following = list[int]()
    notches = []
    for ring, sides, (_, arcs) in zip(rings, all_sides, outline.polygons, strict=True):
        kinks = [cmath.phase(side / sides[i - 1]) for i, side in enumerate(sides)]
        notches += [corner for corner, kink in zip(ring, kinks, strict=True) if kink < -SHARP]
        is_slight = [1e-4 < abs(kink) < SHARP for kink in (*kinks, kinks[0])]
        corners = []
        for i, (corner, side, is_arc) in enumerate(zip(ring, sides, arcs.tolist(), strict=True)):
            # A run of short sides with slight kinks is a curve that came as a polyline.
            is_curved = is_arc or (is_slight[i] and is_slight[i + 1] and abs(side) < size / 6)
            cuts = [0.0] if is_curved else _cuts(abs(side), thickness, size)
            for cut in cuts:
                corners.append(corner + cut * side)
                curved.append(is_curved)
        following += [*range(len(following) + 1, len(curved)), len(following)]
        finer.append(np.array(corners))
    return Boundary(
        tuple(finer), np.concatenate(finer), np.array(following), np.array(curved), np.array(notches), thickness
    )


def _cuts(length: float, thickness: float, size: float) -> list[float]:
    """Where to split a straight side. Away from its ends a thin wall's fields are cubics, so few cuts do."""
    near = min(1.5 * thickness / length, size / 6 / length)
    if near > 0.35:
        return [0.0, 0.5] if near < 0.75 else [0.0]
    count = 2 * math.ceil((1 - 2 * near) * length / min(size / 2, 12 * thickness) / 2)
    return [0.0, *(near + (1 - 2 * near) * i / count for i in range(count + 1))]


def boundary_samples(
    boundary: Boundary, corners: Complex, triangles: Triangles, fields: Array
) -> tuple[Complex, Complex, Array, Array, Complex]:
    """Points on the boundary, its tangents there, and the fields' values and slopes along it (fields, points).

    `corners` are the boundary's, as placed in the mesh. A side that stands for an arc gives its mean slope,
    which the polygon's kinks do not disturb. The last item is where each slope was taken.
    """
    start = np.flatnonzero(boundary.curved)
    end = boundary.following[start]
    chords = corners[end] - corners[start]
    points = [corners[start]]
    tangents = [chords / np.abs(chords)]
    middles = [corners[start] + chords / 2]
    values = [fields[:, start]]
    slopes = [(fields[:, end] - fields[:, start]) / np.abs(chords)]

    nodes = triangles.corners[0] + 1j * triangles.corners[1]
    sides = triangles.boundary_sides
    sides = sides[:, ~boundary.curved[_side_of(boundary, corners, nodes, sides)]]
    chords = nodes[sides[3]] - nodes[sides[0]]
    points.append((nodes[sides[0]] + _PLACES[:, None] * chords).ravel())
    middles.append(points[-1])
    tangents.append(np.tile(chords / np.abs(chords), len(_PLACES)))
    values.append((_VALUE @ fields[:, sides]).reshape(len(fields), -1))
    slopes.append((_SLOPE @ fields[:, sides] / np.abs(chords)).reshape(len(fields), -1))
    return np.hstack(points), np.hstack(tangents), np.hstack(values), np.hstack(slopes), np.hstack(middles)


def _side_of(boundary: Boundary, corners: Complex, nodes: Complex, mesh_sides: Indices) -> Indices:
    """The side of the polygon that each boundary facet lies on."""
    if len(nodes) == len(corners):
        return np.where(boundary.following[mesh_sides[0]] == mesh_sides[3], mesh_sides[0], mesh_sides[3])
    ends = np.column_stack([corners, corners[boundary.following]])
    middles = (nodes[mesh_sides[0]] + nodes[mesh_sides[3]]) / 2
    sides = shapely.STRtree(shapely.linestrings(ends.real, ends.imag))
    return np.asarray(sides.nearest(shapely.points(middles.real, middles.imag)), dtype=np.intp)
