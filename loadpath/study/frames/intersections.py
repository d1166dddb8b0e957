"""Where straight lines meet points and each other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from loadpath.core.vectors import Array, Indices
from loadpath.design.parts import LENGTH_TOLERANCE

MEETING_TOLERANCE = LENGTH_TOLERANCE / 2  # mm: a point this close to a line is on it
PARALLEL = 2e-9  # the square of the sine of the angle between two lines, up to which they are parallel
BLOCK = 256  # lines that are compared with all others at once


class Approach(NamedTuple):
    """Two lines by index, how far along each they come nearest, and by how much they miss there."""

    first: int
    second: int
    along_first: float
    along_second: float
    miss: float
    is_crossing: bool  # away from the ends of both


class Lines:
    """Line segments, one to each row of `starts` and `ends`."""

    def __init__(self, starts: Array, ends: Array) -> None:
        self.starts = starts
        self.ends = ends
        self.lengths = np.linalg.norm(ends - starts, axis=1)
        self.along = (ends - starts) / self.lengths[:, None]

    @classmethod
    def between(cls, pairs: Sequence[tuple[Array, Array]]) -> Lines:
        return cls(np.array([start for start, _ in pairs]), np.array([end for _, end in pairs]))

    def near(self, points: Array, reach: Array) -> tuple[Indices, Indices, Array]:
        """Each line, point and their distance, where that is within the line's `reach`."""
        candidates = KDTree(points).query_ball_point((self.starts + self.ends) / 2, self.lengths / 2 + reach)
        line = np.repeat(np.arange(len(candidates)), [len(indices) for indices in candidates])
        point = np.concatenate(list(candidates)).astype(np.intp)
        offset = points[point] - self.starts[line]
        along_line = np.clip((offset * self.along[line]).sum(axis=1), 0, self.lengths[line])
        distance = np.linalg.norm(offset - along_line[:, None] * self.along[line], axis=1)
        keep = distance <= reach[line]
        return line[keep], point[keep], distance[keep]

    def close_pairs(self, reach: Array) -> list[Approach]:
        """Pairs of lines that come within the sum of their `reach` of each other."""
        first, second = self._overlapping_boxes(reach)
        first_axis = self.along[first]
        second_axis = self.along[second]
        first_length = self.lengths[first]
        second_length = self.lengths[second]
        offset = self.starts[second] - self.starts[first]
        cosine = (first_axis * second_axis).sum(axis=1)
        offset_on_first = (offset * first_axis).sum(axis=1)
        offset_on_second = (offset * second_axis).sum(axis=1)
        sine_squared = 1 - cosine**2
        is_skew = sine_squared > PARALLEL

        # The nearest points of two endless lines, which are then brought within each segment in turn.
        unbounded = (offset_on_first - cosine * offset_on_second) / np.maximum(sine_squared, PARALLEL)
        along_first = np.where(is_skew, unbounded, 0.0).clip(0, first_length)
        along_second = (along_first * cosine - offset_on_second).clip(0, second_length)
        along_first = (along_second * cosine + offset_on_first).clip(0, first_length)

        miss = np.linalg.norm(offset + along_second[:, None] * second_axis - along_first[:, None] * first_axis, axis=1)
        to_ends = np.minimum.reduce(
            [along_first, first_length - along_first, along_second, second_length - along_second]
        )
        is_crossing = is_skew & (to_ends > LENGTH_TOLERANCE)
        keep = miss <= reach[first] + reach[second]
        columns = [column[keep].tolist() for column in (first, second, along_first, along_second, miss, is_crossing)]
        return [Approach(*row) for row in zip(*columns, strict=True)]

    def _overlapping_boxes(self, reach: Array) -> tuple[Indices, Indices]:
        """The pairs of lines whose bounding boxes overlap, each grown by its `reach`."""
        low = np.minimum(self.starts, self.ends) - reach[:, None]
        high = np.maximum(self.starts, self.ends) + reach[:, None]
        blocks = []
        for top in range(0, len(low), BLOCK):
            rows = slice(top, top + BLOCK)
            boxes_meet = ((low[rows, None] <= high[top:]) & (high[rows, None] >= low[top:])).all(axis=2)
            pairs = np.argwhere(boxes_meet) + top
            blocks.append(pairs[pairs[:, 0] < pairs[:, 1]])
        first, second = np.concatenate(blocks).T
        return first, second
