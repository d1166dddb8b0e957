"""Small symmetric matrices, stored row by row from the first entry to the diagonal.

Frames and thin sections branch like trees, so most of their band stays zero. This factorisation passes over zeros.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled, helper
from loadpath.core.matrices import Operator, Pattern, pattern
from loadpath.core.vectors import Array, Indices

Rows = NDArray[np.uint32]  # unsigned, since a compiled loop tests every other index for its sign
MAX_WORK = 1e7  # beyond this sum of the rows' squared lengths, LAPACK or SuperLU is quicker


def quickest_pattern(size: int, groups: Sequence[Indices], band_work: float | None = None) -> Pattern:
    skyline = Skyline(size, groups)
    return skyline if skyline.work < MAX_WORK else pattern(size, groups, band_work)


class Skyline:
    """Entry (i, j) is at `diagonal[i] - i + j`. Each row of each group couples its unknowns; -1 is no unknown."""

    def __init__(self, size: int, groups: Sequence[Indices]) -> None:
        self.size = size
        self._groups = groups
        self._first = np.arange(size)
        for group in groups:
            _reach_back(self._first, group)
        heights = np.arange(1, size + 1) - self._first
        self._diagonal = heights.cumsum() - 1
        self._count = int(heights.sum())
        self.work = int(heights @ heights)

    def assemble(self, blocks: Sequence[Array]) -> Array:
        values = np.zeros(self._count)
        for group, block in zip(self._groups, blocks, strict=False):
            _add_blocks(values, self._diagonal, group, block)
        return values

    def factorise(self, values: Array) -> Operator | None:
        is_definite, factor = _cholesky(values, self._first, self._diagonal)
        return (lambda loads: _solved(np.ascontiguousarray(loads), *factor)) if is_definite else None

    def multiplier(self, values: Array) -> Operator:
        entries = _entries(values, self._first, self._diagonal)
        return lambda x: _product(np.ascontiguousarray(x), *entries)

    def dense(self, values: Array) -> Array:
        starts, columns, entries = _entries(values, self._first, self._diagonal)
        half = np.zeros((self.size, self.size))
        half[np.repeat(np.arange(self.size), np.diff(starts)), columns[: starts[-1]]] = entries[: starts[-1]]
        return half + half.T


@compiled
def narrow_numbering(size: int, groups: Indices) -> Indices:
    """New numbers for the unknowns, that keep those in a row of `groups` close. Its last entry is -1.

    This is the reverse Cuthill-McKee order of each connected piece, from the far end of a first pass through it.
    """
    width = groups.shape[1]
    # each unknown's places in `groups`, as a chain
    latest = np.full(size, -1)
    earlier = np.full(groups.size, -1)
    for row in range(len(groups)):
        for k in range(width):
            if groups[row, k] >= 0:
                earlier[row * width + k] = latest[groups[row, k]]
                latest[groups[row, k]] = row * width + k
    number = np.full(size + 1, -1)
    order = np.full(size, -1)
    reached = np.full(size, -1)
    crossed = np.full(len(groups), -1)
    done = 0
    for root in range(size):
        if reached[root] >= 0:
            continue
        start = root
        end = done
        for sweep in range(2):
            order[done] = start
            reached[start] = sweep
            at = done
            end = done + 1
            while at < end:
                place = latest[order[at]]
                at = at + 1
                while place >= 0:
                    row = place // width
                    place = earlier[place]
                    for k in range(width if crossed[row] < sweep else 0):
                        if groups[row, k] >= 0 and reached[groups[row, k]] < sweep:
                            order[end] = groups[row, k]
                            reached[groups[row, k]] = sweep
                            end = end + 1
                    crossed[row] = sweep
            start = order[end - 1]
        done = end
    for i in range(size):
        number[order[i]] = size - 1 - i
    return number


@compiled
def _reach_back(first: Indices, group: Indices) -> None:
    for row in range(len(group)):
        least = len(first)
        for k in range(group.shape[1]):
            if 0 <= group[row, k] < least:
                least = group[row, k]
        for k in range(group.shape[1]):
            if group[row, k] >= 0 and least < first[group[row, k]]:
                first[group[row, k]] = least


@compiled
def _add_blocks(values: Array, diagonal: Indices, group: Indices, blocks: Array) -> None:
    for item in range(len(group)):
        for a in range(group.shape[1]):
            i = group[item, a]
            for b in range(group.shape[1] if i >= 0 else 0):
                if 0 <= group[item, b] <= i:
                    values[_unsigned(diagonal[i] - i + group[item, b])] += blocks[item, a, b]


@helper
def _unsigned(index: int) -> np.uint32:
    return np.uint32(index)


@compiled
def _cholesky(values: Array, first: Indices, diagonal: Indices) -> tuple[bool, tuple[Rows, Rows, Rows, Array, Array]]:
    """Row by row. The factor is kept by columns, without its zeros, and its diagonal as reciprocals."""
    size = len(first)
    starts = np.zeros(size + 1, np.uint32)
    ends = np.zeros(size + 1, np.uint32)
    for i in range(size):
        ends[first[i]] += 1
    begun = 0
    for j in range(size):
        begun += ends[j]
        starts[j + 1], ends[j] = starts[j] + begun - j - 1, starts[j]
    rows = np.empty(len(values), np.uint32)
    lower = np.empty(len(values))
    inverse = np.empty(size)
    row = np.empty(size)
    for i in range(size):
        for j in range(_unsigned(first[i]), _unsigned(i)):
            row[j] = values[_unsigned(diagonal[i] - i + j)]
        pivot = values[diagonal[i]]
        for j in range(_unsigned(first[i]), _unsigned(i)):
            if row[j] != 0:
                entry = row[j] * inverse[j]
                end = ends[j]
                for k in range(starts[j], end):
                    row[rows[k]] -= lower[k] * entry
                rows[end] = i
                lower[end] = entry
                ends[j] = end + 1
                pivot -= entry * entry
        if not pivot > 0:
            return False, (starts, ends, rows, lower, inverse)
        inverse[i] = pivot**-0.5
    return True, (starts, ends, rows, lower, inverse)


@compiled
def _solved(loads: Array, starts: Rows, ends: Rows, rows: Rows, lower: Array, inverse: Array) -> Array:
    x = np.empty(len(inverse))
    for j in range(len(x)):
        x[j] = loads[j]
    for j in range(len(x)):
        x[j] = own = x[j] * inverse[j]
        for k in range(starts[j], ends[j]):
            x[rows[k]] -= lower[k] * own
    for j in range(len(x) - 1, -1, -1):
        rest = 0.0
        for k in range(starts[j], ends[j]):
            rest += lower[k] * x[rows[k]]
        x[j] = (x[j] - rest) * inverse[j]
    return x


@compiled
def _entries(values: Array, first: Indices, diagonal: Indices) -> tuple[Rows, Rows, Array]:
    """The lower half by rows, without its zeros and with half of its diagonal."""
    starts = np.zeros(len(first) + 1, np.uint32)
    columns = np.empty(len(values), np.uint32)
    entries = np.empty(len(values))
    count = 0
    for i in range(len(first)):
        for j in range(first[i], i + 1):
            value = values[_unsigned(diagonal[i] - i + j)]
            if value != 0:
                columns[count] = j
                entries[count] = value / 2 if j == i else value
                count = count + 1
        starts[i + 1] = count
    return starts, columns, entries


@compiled
def _product(x: Array, starts: Rows, columns: Rows, entries: Array) -> Array:
    product = np.zeros(len(starts) - 1)
    for i in range(len(product)):
        own = x[i]
        total = 0.0
        for k in range(starts[i], starts[i + 1]):
            total += entries[k] * x[columns[k]]
            product[columns[k]] += entries[k] * own
        product[i] += total
    return product


@compiled
def connected(count: int, pairs: Indices) -> Indices:
    """For each of `count` nodes, the first that the pairs join it to. SciPy's needs a sparse matrix made first."""
    first = np.empty(count, np.intp)
    for node in range(count):
        first[node] = node
    for pair in range(len(pairs)):
        a = pairs[pair, 0]
        b = pairs[pair, 1]
        while first[a] != a or first[b] != b:
            first[a], first[b] = first[first[a]], first[first[b]]
            a = first[a]
            b = first[b]
        first[max(a, b)] = min(a, b)
    for node in range(count):
        first[node] = first[first[node]]
    return first
