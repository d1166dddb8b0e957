"""Where straight lines meet points and each other."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from loadpath.core.vectors import Array, Indices
from loadpath.design.parts import LENGTH_TOLERANCE

MEETS = LENGTH_TOLERANCE / 2
BLOCK = 256  # lines that are compared with all others at once


class Approach(NamedTuple):
    """Two lines by number, how far along each they come nearest, and by how much they miss there."""

    first: int
    second: int
    along_first: float
    along_second: float
    miss: float
    is_crossing: bool  # away from the ends of both


class Lines:
    def __init__(self, starts: Array, ends: Array) -> None:
        self.starts = starts
        self.ends = ends
        self.lengths = np.linalg.norm(ends - starts, axis=1)
        self.along = (ends - starts) / self.lengths[:, None]

    def near(self, points: Array, reach: Array) -> tuple[Indices, Indices, Array]:
        """Each line, point and their distance, where that is within the line's `reach`."""
        found = KDTree(points).query_ball_point((self.starts + self.ends) / 2, self.lengths / 2 + reach)
        line = np.repeat(np.arange(len(found)), [len(each) for each in found])
        point = np.concatenate(list(found)).astype(np.intp)
        offset = points[point] - self.starts[line]
        place = np.clip((offset * self.along[line]).sum(axis=1), 0, self.lengths[line])
        distance = np.linalg.norm(offset - place[:, None] * self.along[line], axis=1)
        keep = distance <= reach[line]
        return line[keep], point[keep], distance[keep]

    def close_pairs(self, reach: Array) -> list[Approach]:
        """Pairs of lines that come within the sum of their `reach` of each other."""
        low = np.minimum(self.starts, self.ends) - reach[:, None]
        high = np.maximum(self.starts, self.ends) + reach[:, None]
        blocks = []
        for top in range(0, len(low), BLOCK):
            rows = slice(top, top + BLOCK)
            boxes_meet = ((low[rows, None] <= high[top:]) & (high[rows, None] >= low[top:])).all(axis=2)
            pairs = np.argwhere(boxes_meet) + top
            blocks.append(pairs[pairs[:, 0] < pairs[:, 1]])
        first, second = np.concatenate(blocks).T
        ours = self.along[first]
        theirs = self.along[second]
        gap = self.starts[second] - self.starts[first]
        cosine = (ours * theirs).sum(axis=1)
        on_ours = (gap * ours).sum(axis=1)
        on_theirs = (gap * theirs).sum(axis=1)
        sine_squared = 1 - cosine**2
        is_skew = sine_squared > 2e-9
        here = np.where(is_skew, (on_ours - cosine * on_theirs) / np.maximum(sine_squared, 2e-9), 0.0)
        there = (here.clip(0, self.lengths[first]) * cosine - on_theirs).clip(0, self.lengths[second])
        here = (there * cosine + on_ours).clip(0, self.lengths[first])
        miss = np.linalg.norm(gap + there[:, None] * theirs - here[:, None] * ours, axis=1)
        to_ends = np.minimum.reduce([here, self.lengths[first] - here, there, self.lengths[second] - there])
        keep = miss <= reach[first] + reach[second]
        columns = first, second, here, there, miss, is_skew & (to_ends > LENGTH_TOLERANCE)
        return list(map(Approach._make, zip(*(column[keep].tolist() for column in columns), strict=True)))
