"""Whether two solids are one part, turned or moved. A mirror image is another part."""

from __future__ import annotations

import itertools
import math
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from loadpath.core.vectors import Array
from loadpath.design.shapes import Shape, solid_measures

SAME = 1e-4  # mm

_SIGNED = (
    np.eye(3)[list(order)] * signs
    for order in itertools.permutations(range(3))
    for signs in itertools.product((1, -1), repeat=3)
)
_QUARTER_TURNS = [turn for turn in _SIGNED if np.linalg.det(turn) > 0]


def laid_on(shape: Shape, other: Shape) -> Array | None:
    """The move (4, 4) that lays `shape` exactly on `other`, if one is found."""
    if shape == other:
        return np.eye(4)
    ours = solid_measures(shape)
    theirs = solid_measures(other)
    if not math.isclose(ours.volume, theirs.volume, rel_tol=1e-7):
        return None
    (our_moments, our_axes) = np.linalg.eigh(ours.inertia)
    (their_moments, their_axes) = np.linalg.eigh(theirs.inertia)
    if not np.allclose(our_moments, their_moments, rtol=1e-6) or len(_faces(shape)[0]) != len(_faces(other)[0]):
        return None
    by_inertia = (their_axes * signs @ our_axes.T for signs in itertools.product((1, -1), repeat=3))
    wanted = KDTree(_marks(other, np.eye(3)))
    for turn in itertools.chain(_QUARTER_TURNS, by_inertia):
        misses, partners = wanted.query(_marks(shape, turn))
        if np.linalg.det(turn) > 0 and misses.max() < SAME and len(set(partners.tolist())) == len(partners):
            move = np.eye(4)
            move[:3, :3] = turn
            move[:3, 3] = theirs.centroid - turn @ ours.centroid
            return move
    return None


def _marks(shape: Shape, turn: Array) -> Array:
    """A row of lengths for each face: where it lies about the centroid, how large it is and how it spreads."""
    centres, sizes, spreads = _faces(shape)
    turned = (turn @ spreads @ turn.T).reshape(-1, 9)
    return np.column_stack([(centres - solid_measures(shape).centroid) @ turn.T, sizes, turned])


@lru_cache(maxsize=256)
def _faces(shape: Shape) -> tuple[Array, Array, Array]:
    from OCP.BRepGProp import BRepGProp
    from OCP.GProp import GProp_GProps

    centres = []
    sizes = []
    spreads = []
    for face in shape.solid().Faces():
        found = GProp_GProps()
        BRepGProp.SurfaceProperties_s(face.wrapped, found)
        matrix = found.MatrixOfInertia()
        inertia = np.array([[matrix.Value(row, column) for column in (1, 2, 3)] for row in (1, 2, 3)])
        centres.append(found.CentreOfMass().Coord())
        sizes.append(math.sqrt(found.Mass()))
        spreads.append(inertia / math.sqrt(found.Mass() * np.trace(inertia)))
    return np.array(centres), np.array(sizes), np.array(spreads)
