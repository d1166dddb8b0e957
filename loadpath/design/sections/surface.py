"""How the triangles of a solid's surface lie, for each direction that its length might run in."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from loadpath.core.vectors import Array

SQUARE_TOLERANCE = 0.003  # radians: how nearly a face must lie along or across a direction to count for it
MAX_COMMON_DIRECTIONS = 12
SAME_DIRECTION = math.cos(math.radians(2))  # directions that are nearer than this are one


@dataclass(frozen=True, eq=False)
class AxisCandidate:
    """The solid, if its length ran one way.

    Attributes:
        frame: Rows x (width), y (depth) and z (length).
        size: Its extent along each of those, in mm.
        lateral: The share of its surface that lies along its length.
        fill: The share of its box that it fills.
    """

    frame: Array
    size: Array
    lateral: float
    fill: float

    @property
    def along(self) -> Array:
        return np.asarray(self.frame[2])

    @property
    def slenderness(self) -> float:
        return float(self.size[2] / self.size[:2].max())

    def __str__(self) -> str:
        width, depth, length = self.size
        return f"{direction_name(self.along)} (a section {width:.4g} x {depth:.4g} mm, {length:.4g} mm long)"


class SurfaceMesh:
    """A solid's outward triangles (n, 3, 3), and how they lie to a direction. `shares` are fractions of its area."""

    def __init__(self, triangles: Array) -> None:
        doubled = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        areas = np.linalg.norm(doubled, axis=1)
        self.triangles = triangles[areas > 0] - triangles.mean(axis=(0, 1))
        self.normals = doubled[areas > 0] / areas[areas > 0, None]
        self.shares = areas[areas > 0] / areas.sum()
        self.points = self.triangles.reshape(-1, 3)
        # Six times the volume of the tetrahedron from the origin to each triangle.
        volumes = np.linalg.det(self.triangles)
        corners = self.triangles.sum(axis=1)
        self.volume = float(volumes.sum() / 6)
        self.centroid = volumes @ corners / (4 * volumes.sum())
        spread = np.einsum("n,nki,nkj->ij", volumes, self.triangles, self.triangles) + (corners.T * volumes) @ corners
        self.inertia_axes = np.linalg.eigh(spread / (20 * volumes.sum()) - np.outer(self.centroid, self.centroid))[1].T

    def _directions(self) -> list[Array]:
        """The file's axes, the commonest directions of faces and of edges, and the axes of inertia."""
        sides = (self.triangles - np.roll(self.triangles, 1, axis=1)).reshape(-1, 3)
        lengths = np.linalg.norm(sides, axis=1)
        directions = [*_commonest(self.normals, self.shares), *_commonest(sides / lengths[:, None], lengths)]
        directions += list(self.inertia_axes)
        return [
            *np.eye(3)[::-1],
            *(forwards(direction) for direction in directions if np.abs(direction).max() < 1 - 1e-11),
        ]

    def distinct_directions(self) -> list[Array]:
        """The directions that could be the length, squarest first. Of near ones, the squarest is kept."""
        kept: list[Array] = []
        for direction in sorted(self._directions(), key=self.squareness, reverse=True):
            if all(abs(direction @ other) < SAME_DIRECTION for other in kept):
                kept.append(direction)
        return kept

    def candidate(self, along: Array) -> AxisCandidate:
        """The solid, if its length ran along this direction."""
        frame = self.frame(along)
        size = np.ptp(self.points @ frame.T, axis=0)
        sides = np.abs(self.normals @ along) < SQUARE_TOLERANCE
        box = float(size.prod())
        if sides.any():
            # A section that is rolled about its length has a tighter box on its own flat sides.
            flat = _commonest(self.normals[sides], self.shares[sides])[0]
            box = min(box, float(np.ptp(self.points @ np.array([flat, np.cross(along, flat), along]).T, axis=0).prod()))
        return AxisCandidate(frame, size, float(self.shares[sides].sum()), self.volume / box)

    def squareness(self, along: Array) -> float:
        """The share of the surface that lies along a direction, with a lesser weight for what lies across it."""
        across = np.linalg.norm(np.cross(self.normals, along), axis=1)
        return float(
            self.shares
            @ (np.exp(-np.abs(self.normals @ along) / SQUARE_TOLERANCE) + 0.9 * np.exp(-across / SQUARE_TOLERANCE))
        )

    def frame(self, along: Array) -> Array:
        """Rows of width, depth and length. Depth is the file's Z, or Y if the solid stands, or else by its flats."""
        up = np.eye(3)[1 if abs(along[2]) > 0.9 else 2]
        sides = np.abs(self.normals @ along) < SQUARE_TOLERANCE
        is_skew = np.abs(along).max() < SAME_DIRECTION and sides.any()
        if np.abs(along).max() < 1 and sides.any():
            flat = _commonest(self.normals[sides], self.shares[sides])[0]
            # A part that is only just off an axis keeps that axis's depth: a slight tilt must not turn its section.
            squared = [
                side * np.sign(side @ up) for side in (flat, np.cross(along, flat)) if abs(side @ up) > SAME_DIRECTION
            ]
            if is_skew:
                up = flat
            elif squared:
                up = squared[0]
        right = np.cross(up, along)
        right /= np.linalg.norm(right)
        up = np.cross(along, right)
        if is_skew and np.ptp(self.points @ right) > 1.001 * np.ptp(self.points @ up):
            right, up = -up, right
        return np.array([right, up, along])

    def is_offcut(self, along: Array) -> bool:
        """Whether it is a short length of one profile, yet longer than its walls are thick. A plate is not."""
        lateral = np.abs(self.normals @ along) < SQUARE_TOLERANCE
        heights = self.triangles @ along
        low = heights.min()
        high = heights.max()
        at_ends = np.abs(heights - (low + high) / 2).min(axis=1) > 0.45 * (high - low)
        is_level = np.ptp(heights, axis=1) < 0.05 * (high - low)
        runs_through = self.shares[lateral | (at_ends & is_level)].sum() > 0.999
        return bool(runs_through and self.shares[lateral].sum() >= 0.5)

    def is_prism(self, along: Array) -> bool:
        """Whether it is one profile between ends that are quite flat and square, with no chamfer or rounding."""
        heights = self.triangles @ along
        low = heights.min()
        high = heights.max()
        near = 1e-4 * float(np.ptp(self.points, axis=0).max())
        on_ends = (heights.max(axis=1) < low + near) | (heights.min(axis=1) > high - near)
        return bool(self.shares[on_ends | (np.abs(self.normals @ along) < SQUARE_TOLERANCE)].sum() > 0.9999)

    def is_turned(self, along: Array) -> bool:
        """Whether it is a solid of revolution about this direction, but for keyways and the like."""
        tangents = np.cross(along, self.triangles.mean(axis=1) - self.centroid)
        leaning = np.abs((self.normals * tangents).sum(axis=1))
        return bool(self.shares[leaning <= math.sin(0.15) * np.linalg.norm(tangents, axis=1)].sum() > 0.9)


def direction_name(direction: Array) -> str:
    """A direction as messages give it: "X", "Y", "Z" or its components."""
    if np.abs(direction).max() > 1 - 1e-7:
        return "XYZ"[int(np.abs(direction).argmax())]
    return f"({', '.join(f'{round(part, 3) + 0.0:g}' for part in direction.tolist())})"


def forwards(direction: Array) -> Array:
    """The direction or its opposite, whichever has its greatest component positive."""
    return direction * np.sign(direction[np.abs(direction).argmax()])


def _commonest(directions: Array, weights: Array) -> list[Array]:
    """The commonest directions by weight, either way round. Each is a mean, which evens out a mesh's rounding."""
    directions = directions * np.where(directions @ [0.53, 0.31, 0.79] < 0, -1.0, 1.0)[:, None]
    cells = np.round(directions * 2000).astype(np.int64) @ [4001**2, 4001, 1]
    groups = np.unique(cells, return_inverse=True)[1]
    commonest = np.argsort(-np.bincount(groups, weights), kind="stable")[:MAX_COMMON_DIRECTIONS]
    means = [weights[groups == group] @ directions[groups == group] for group in commonest]
    return [mean / np.linalg.norm(mean) for mean in means]
