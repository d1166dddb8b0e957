"""Hidden-line removal with a depth buffer (z-buffer).

The kernel's exact method takes far too long on gears and whole machines.
"""

from __future__ import annotations

import numpy as np

from loadpath.core.vectors import Array, Indices
from loadpath.output.shop.drawing.marks import Points

BATCH = 2_000_000  # pixels that are filled at a time


class DepthBuffer:
    """Triangles (m, 3, 3) as seen from +z. All that is nearer than `cut` has been cut away."""

    def __init__(self, triangles: Array, pixels: int, cut: float = np.inf) -> None:
        self._low = triangles.min(axis=(0, 1))
        self._pixel = np.maximum(triangles.max(axis=(0, 1)) - self._low, 1e-9) / pixels
        self._cut = (cut - self._low[2]) / self._pixel[2]
        self._depths = np.full((pixels + 5, pixels + 5), -np.inf)
        corners = self._in_pixels(triangles)
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        # Most slivers along a tube lie between two columns of pixels.
        facing = (normals[:, 2] > 1e-6) & (np.ptp(np.ceil(corners[:, :, 0]), axis=1) > 0)
        self._fill(corners[facing], -normals[facing, :2] / normals[facing, 2:])

    def sees(self, points: Array) -> Indices:
        """For points (n, 3) on the surface: whether any of the four pixels round each is no nearer than it."""
        place = self._in_pixels(points)
        x, y = place[:, :2].astype(np.intp).T
        behind = np.minimum.reduce([self._depths[y + i, x + k] for i in (0, 1) for k in (0, 1)])
        return ((place[:, 2] > behind - 1.5) & (place[:, 2] <= self._cut)).astype(np.intp)

    def split(self, lines: Array) -> tuple[Points, Points]:
        """Lines (n, 2, 3) as their visible and their hidden segments, each (k, 2) in the plane."""
        runs = lines[:, 1] - lines[:, 0]
        counts = np.ceil(np.abs(runs[:, :2] / self._pixel[:2]).max(axis=1) / 1.5 - 1e-6).astype(np.intp)
        line, step = _enumerated(counts)
        seen = self.sees(lines[line, 0] + runs[line] * ((step + 0.5) / counts[line])[:, None])
        # A segment starts with each line, and wherever the visibility changes.
        first = np.flatnonzero((step == 0) | (seen != np.roll(seen, 1)))
        last = np.append(first[1:], len(seen))[: len(first)] - 1
        fractions = np.column_stack([step[first], step[last] + 1]) / counts[line[first], None]
        starts = lines[line[first], 0] @ (1, 1j, 0)
        directions = runs[line[first]] @ (1, 1j, 0)
        segments = starts[:, None] + directions[:, None] * fractions
        return segments[seen[first] == 1], segments[seen[first] == 0]

    def _in_pixels(self, points: Array) -> Array:
        # The odd fraction keeps edges at round sizes off the pixels' centres.
        return (points - self._low) / self._pixel + (1.37, 1.41, 0)

    def _fill(self, corners: Array, slopes: Array) -> None:
        """Scan-line rasterisation of all triangles at once. `slopes` are those of depth over x and y."""
        corners = np.take_along_axis(corners, corners[:, :, 1:2].argsort(axis=1), axis=1)
        lowest = np.ceil(corners[:, 0, 1]).astype(np.intp)
        triangle, step = _enumerated(np.ceil(corners[:, 2, 1]).astype(np.intp) - lowest)
        y = lowest[triangle] + step
        low, middle, high = corners.swapaxes(0, 1)

        def crossing(start: Array, end: Array) -> Array:
            slope = (end - start)[:, 0] / np.maximum((end - start)[:, 1], 1e-9)
            return (start[:, 0] - slope * start[:, 1])[triangle] + slope[triangle] * y

        long_edge = crossing(low, high)
        short_edge = np.where(y < middle[triangle, 1], crossing(low, middle), crossing(middle, high))
        left = np.ceil(np.minimum(long_edge, short_edge)).astype(np.intp)
        right = np.ceil(np.maximum(long_edge, short_edge)).astype(np.intp)
        triangle, y, left, widths = (values[right > left] for values in (triangle, y, left, right - left))
        starts = y * len(self._depths) + left
        rises = slopes[triangle, 0]
        at_left = low[triangle, 2] + rises * (left - low[triangle, 0]) + slopes[triangle, 1] * (y - low[triangle, 1])
        for rows in np.array_split(np.arange(len(y)), widths.sum() // BATCH + 1):
            row, along = _enumerated(widths[rows])
            depths = at_left[rows][row] + rises[rows][row] * along
            depths[depths > self._cut] = -np.inf
            np.maximum.at(self._depths.ravel(), starts[rows][row] + along, depths)


def _enumerated(counts: Indices) -> tuple[Indices, Indices]:
    """Each i, `counts[i]` times over, and beside it 0, 1, 2 and so on."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)
