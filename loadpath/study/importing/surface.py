"""Measuring a solid along a direction, from the triangles of its surface."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from loadpath.core.outline import Outline
from loadpath.core.vectors import Array
from loadpath.design.plate_outlines import region

LATERAL = 0.05  # a triangle whose normal has a smaller component along a direction runs along it


class Fibres(NamedTuple):
    """Lines along Z through a section's metal, and where they cross a solid's surface.

    Attributes:
        points: (n, 2): where each is in the section.
        shares: (n): the share of its area that each stands for.
        entries: (n, m): the z at which each enters the solid, padded with NaN.
        exits: (n, m): the same for where it leaves.
    """

    points: Array
    shares: Array
    entries: Array
    exits: Array


class SolidSurface:
    """Outward triangles (n, 3, 3), with their unit normals, areas and centres."""

    def __init__(self, triangles: Array) -> None:
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        doubled_areas = np.linalg.norm(normals, axis=1)
        has_area = doubled_areas > 1e-12
        self.triangles = triangles[has_area]
        self.normals = normals[has_area] / doubled_areas[has_area, None]
        self.areas = doubled_areas[has_area] / 2
        self.centres = self.triangles.mean(axis=1)
        self.points = self.triangles.reshape(-1, 3)

    def in_axes(self, origin: Array, axes: Array) -> SolidSurface:
        return SolidSurface((self.triangles - origin) @ axes)

    def area_along(self, direction: Array) -> float:
        """The area that runs along a direction."""
        return float(self.areas[np.abs(self.normals @ direction) < LATERAL].sum())

    def area_at(self, z: float) -> float:
        """The area of the slice across Z, by Green's theorem round the lines that it cuts from the triangles."""
        is_above = self.triangles[:, :, 2] > z
        is_cut = is_above.any(axis=1) & ~is_above.all(axis=1)
        starts = self.triangles[is_cut]
        ends = np.roll(starts, -1, axis=1)
        crossings = []
        for is_crossed in ((starts[..., 2] > z) & (ends[..., 2] <= z), (starts[..., 2] <= z) & (ends[..., 2] > z)):
            start = starts[is_crossed]
            side = ends[is_crossed] - start
            crossings.append(start + side * ((z - start[:, 2]) / side[:, 2])[:, None])
        first, last = crossings
        return abs(float((first[:, 0] * last[:, 1] - first[:, 1] * last[:, 0]).sum())) / 2

    def fibres(self, section: Outline) -> Fibres:
        """One through the centroid of each triangle of the section."""
        outline = shapely.segmentize(region(section), section.size / 8)
        cells = shapely.get_parts(shapely.constrained_delaunay_triangles(outline))
        points = shapely.get_coordinates(shapely.centroid(cells))
        plans = self.triangles[:, :, :2]
        is_near = (plans.max(axis=1) >= points.min(axis=0)) & (plans.min(axis=1) <= points.max(axis=0))
        is_across = is_near.all(axis=1) & (np.abs(self.normals[:, 2]) >= LATERAL)
        corners = self.triangles[is_across]
        normals = self.normals[is_across]

        # A fibre passes through a triangle if it is on the inner side of all three of its edges.
        is_hit = np.ones((len(points), len(corners)), dtype=bool)
        for first, last in ((0, 1), (1, 2), (2, 0)):
            edge = corners[:, last, :2] - corners[:, first, :2]
            arm = points[:, None] - corners[:, first, :2]
            is_hit &= (edge[:, 0] * arm[..., 1] - edge[:, 1] * arm[..., 0]) * np.sign(normals[:, 2]) >= -1e-9
        heights = ((corners[:, 0] * normals).sum(axis=1) - points @ normals[:, :2].T) / normals[:, 2]
        return Fibres(
            points,
            shapely.area(cells) / outline.area,
            entries=np.where(is_hit & (normals[:, 2] < 0), heights, np.nan),
            exits=np.where(is_hit & (normals[:, 2] > 0), heights, np.nan),
        )
