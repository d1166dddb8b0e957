"""Whether two solids are one part, rotated or moved. A mirror image is another part."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from loadpath.core.vectors import Array
from loadpath.design.shapes import Shape, solid_measures

TOLERANCE = 1e-4  # mm

_SIGNED_PERMUTATIONS = (
    np.eye(3)[list(order)] * signs
    for order in itertools.permutations(range(3))
    for signs in itertools.product((1, -1), repeat=3)
)
CUBE_ROTATIONS = [rotation for rotation in _SIGNED_PERMUTATIONS if np.linalg.det(rotation) > 0]


def laid_on(shape: Shape, other: Shape) -> Array | None:
    """The rigid transform (4, 4) that lays `shape` exactly on `other`, or None if none is found."""
    return next(ways_to_lay(shape, other), None)


def ways_to_lay(shape: Shape, other: Shape) -> Iterator[Array]:
    """The rigid transforms that lay `shape` on `other`: a symmetric shape has several."""
    if shape == other:
        yield np.eye(4)
    measures = solid_measures(shape)
    other_measures = solid_measures(other)
    if not math.isclose(measures.volume, other_measures.volume, rel_tol=1e-7):
        return
    moments, axes = np.linalg.eigh(measures.inertia)
    other_moments, other_axes = np.linalg.eigh(other_measures.inertia)
    if not np.allclose(moments, other_moments, rtol=1e-6) or len(_faces(shape)[0]) != len(_faces(other)[0]):
        return
    by_principal_axes = (other_axes * signs @ axes.T for signs in itertools.product((1, -1), repeat=3))
    other_faces = KDTree(face_signatures(other, np.eye(3)))
    for rotation in itertools.chain(CUBE_ROTATIONS, by_principal_axes):
        distances, partners = other_faces.query(face_signatures(shape, rotation))
        if np.linalg.det(rotation) > 0 and distances.max() < TOLERANCE and len(set(partners.tolist())) == len(partners):
            transform = np.eye(4)
            transform[:3, :3] = rotation
            transform[:3, 3] = other_measures.centroid - rotation @ measures.centroid
            yield transform


def face_signatures(shape: Shape, rotation: Array) -> Array:
    """A row of lengths for each face: where it lies about the centroid, how large it is and how it spreads."""
    centres, sizes, spreads = _faces(shape)
    rotated = (rotation @ spreads @ rotation.T).reshape(-1, 9)
    return np.column_stack([(centres - solid_measures(shape).centroid) @ rotation.T, sizes, rotated])


@lru_cache(maxsize=256)
def _faces(shape: Shape) -> tuple[Array, Array, Array]:
    """Each face's centroid, the root of its area, and its inertia tensor scaled to a length."""
    from OCP.BRepGProp import BRepGProp
    from OCP.GProp import GProp_GProps

    centres = []
    sizes = []
    spreads = []
    for face in shape.solid().Faces():
        properties = GProp_GProps()
        BRepGProp.SurfaceProperties_s(face.wrapped, properties)
        matrix = properties.MatrixOfInertia()
        inertia = np.array([[matrix.Value(row, column) for column in (1, 2, 3)] for row in (1, 2, 3)])
        centres.append(properties.CentreOfMass().Coord())
        sizes.append(math.sqrt(properties.Mass()))
        spreads.append(inertia / math.sqrt(properties.Mass() * np.trace(inertia)))
    return np.array(centres), np.array(sizes), np.array(spreads)
