"""A solid as triangles, for pictures only: no size is ever taken from them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from loadpath.core.vectors import Array, Indices, cross
from loadpath.design.shapes import Shape
from loadpath.design.tessellation import tessellated

RELATIVE_DEFLECTION = 0.1  # of an edge's length, that the kernel may cut off a curve
# radians between facets; a part with many faces has small ones
FINE_ANGLE = 0.15
COARSE_ANGLE = 0.35
MANY_FACES = 60
CREASE_COSINE = np.cos(np.radians(24))  # facets of one smooth surface meet at a smaller angle


@dataclass(frozen=True, eq=False)
class Tessellation:
    """`vertices` (n, 3), `triangles` (m, 3), and for each triangle whether its face is `flat` (m)."""

    vertices: Array
    triangles: Indices
    flat: Indices

    @cached_property
    def normals(self) -> Array:
        first, second, third = self.vertices[self.triangles].swapaxes(0, 1)
        normals = cross(second - first, third - first)
        return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)

    @cached_property
    def _edges(self) -> tuple[Indices, Indices]:
        """The vertices (k, 2) of each edge, and the triangles (k, 2) on either side of it."""
        # Each face has its own copies of the vertices that it shares.
        merged = np.unique(self.vertices.round(4) + 0.0, axis=0, return_inverse=True)[1].ravel()
        ends = self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        keys = merged[ends].min(axis=1) * len(merged) + merged[ends].max(axis=1)
        order = np.argsort(keys, kind="stable")
        shared = np.flatnonzero(np.diff(keys[order]) == 0)
        return ends[order[shared]], np.column_stack([order[shared], order[shared + 1]]) // 3

    def outlines(self, towards: Array, tangents: bool = False) -> Indices:
        """(k, 2): the sharp edges, and the silhouettes as seen from that direction.

        `tangents` adds the edges where a flat runs smoothly into a curve.
        """
        ends, sides = self._edges
        first, second = self.normals[sides].swapaxes(0, 1)
        smooth_cosine = np.where(self.flat[sides].all(axis=1), 1 - 1e-8, CREASE_COSINE)
        is_silhouette = (first @ towards > 1e-6) != (second @ towards > 1e-6)
        is_tangent = tangents & (self.flat[sides].sum(axis=1) == 1)
        is_sharp = (first * second).sum(axis=1) < smooth_cosine
        return ends[is_sharp | is_silhouette | is_tangent]


@lru_cache(maxsize=256)
def mesh_of(shape: Shape) -> Tessellation:
    solid = shape.solid()
    angle = FINE_ANGLE if len(solid.Faces()) < MANY_FACES else COARSE_ANGLE
    return Tessellation(*tessellated(solid, RELATIVE_DEFLECTION, angle, is_relative=True))
