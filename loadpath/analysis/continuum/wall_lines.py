"""Lines through the wall of a part of any shape, on which its stress is linearised."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from loadpath.analysis.continuum.model import SolidPart
from loadpath.analysis.continuum.part_mesh import StressLines
from loadpath.analysis.continuum.surfaces import GAP, areas_and_normals, ray_depths
from loadpath.core.vectors import Array

MAX_MESH_FACES = 2000  # beyond this, only some of each face's lines are kept
# Where lines start in each face of the mesh: near its corners and the middles of its sides. A rib is stressed most at
# its root, and a bar in torsion at the middle of its sides.
_SAMPLES = np.vstack([0.08 + 0.76 * np.eye(3), 0.47 - 0.41 * np.eye(3)])
# In walls, how far under a face the exact surface is looked for from. A thin rib needs little, and a curve more.
DEPTHS = (0.02, 0.2)
NOTCH_ANGLE = 0.6  # rad: faces that turn into the metal by more meet at a re-entrant corner
NOTCH_CLEARANCE = 0.45  # of a line's length, or of the wall, from its middle


def lines_through(part: SolidPart, faces: Array) -> StressLines:
    """Lines through the exact solid from the `faces` of its mesh, but none along a re-entrant corner.

    Stress has no finite limit there, and a line that runs along the corner does not average it out.
    """
    step = 1 if len(faces) <= MAX_MESH_FACES else 5  # which takes each of the six in turn
    points = (_SAMPLES @ faces).reshape(-1, 3)[::step]
    normals = np.repeat(areas_and_normals(faces)[1], len(_SAMPLES), axis=0)[::step]
    found = []
    for depth in DEPTHS:
        inside = points - max(depth * part.wall, 2 * GAP) * normals
        out, back = ray_depths(part.skin, inside, normals)
        is_found = (out < 2 * max(depth * part.wall, 2 * GAP)) & np.isfinite(back)
        reaches = np.array([out, -back])[:, is_found, None]
        found.append(inside[is_found] + reaches * normals[is_found])
        points = points[~is_found]
        normals = normals[~is_found]
    starts, ends = np.concatenate(found, axis=1)
    notches = _notch_points(part.skin, part.wall / 4)
    if not len(notches) or not len(starts):
        return StressLines(starts, ends)
    to_notch, _ = KDTree(notches).query((starts + ends) / 2)
    is_clear = to_notch > NOTCH_CLEARANCE * np.minimum(np.linalg.norm(ends - starts, axis=1), part.wall)
    return StressLines(starts[is_clear], ends[is_clear])


def _notch_points(skin: Array, spacing: float) -> Array:
    """Points along the surface's re-entrant edges."""
    starts = skin.reshape(-1, 3)
    sides = np.roll(skin, -1, axis=1).reshape(-1, 3) - starts
    normals = np.repeat(areas_and_normals(skin)[1], 3, axis=0)
    first, second = KDTree(starts + sides / 2).query_pairs(1e-5, output_type="ndarray").T
    lengths = np.linalg.norm(sides[first], axis=1)
    sines = (np.cross(normals[first], normals[second]) * sides[first]).sum(axis=1) / lengths
    turns = np.arctan2(sines, (normals[first] * normals[second]).sum(axis=1))
    points = [
        np.linspace(starts[edge], starts[edge] + sides[edge], 2 + min(int(length / spacing), 2000))
        for edge, length in zip(first[turns < -NOTCH_ANGLE], lengths[turns < -NOTCH_ANGLE], strict=True)
    ]
    return np.concatenate([np.zeros((0, 3)), *points])
