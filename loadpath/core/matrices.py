"""Assembly and factorisation of sparse symmetric matrices, in banded or compressed-column storage.

A matrix is a flat array of values, laid out by a sparsity pattern. The pattern is made from *groups*: integer arrays
with one row for each element, which lists the unknowns that the element couples. An entry of -1 is no unknown.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import splu

from loadpath.core.vectors import Array, Indices

Operator = Callable[[Array], Array]  # a linear map, such as x -> K x or f -> K^-1 f

# Above this operation count (size times bandwidth squared), SuperLU's fill-reducing order beats a banded Cholesky.
BAND_WORK = 1e9


class Pattern(Protocol):
    """The sparsity pattern of a symmetric matrix with `size` rows."""

    size: int

    def assemble(self, blocks: Sequence[Array]) -> Array:
        """Sum element matrices into the matrix's values. `blocks` has an array for each of the first few groups."""

    def factorise(self, values: Array) -> Operator | None:
        """A solver for the matrix, or None if it is not positive definite."""

    def multiplier(self, values: Array) -> Operator:
        """The function x -> matrix @ x."""

    def dense(self, values: Array) -> Array:
        """The matrix as a square array."""


class ScatterPattern(Pattern, Protocol):
    """A pattern whose assembly can be written as one sparse product, for repeated analysis."""

    def scatter(self, rows: Array) -> sparse.csc_array:
        """The linear map from rigidities to the matrix's values.

        `rows` (elements, deformations, width) give the deformations of the first group's elements from their unknowns.
        Each deformation adds its rigidity times the outer product of its row.
        """


def pattern(size: int, groups: Sequence[Indices], band_work: float | None = None) -> ScatterPattern:
    """A banded pattern if its factorisation takes fewer operations than `band_work`, and otherwise a sparse one."""
    bandwidth = 1
    for group in groups:
        highest = group.max(axis=1)
        lowest = np.where(group < 0, size, group).min(axis=1)
        bandwidth = max(bandwidth, int((highest - lowest).max(initial=0)) + 1)
    if size * bandwidth**2 < (band_work or BAND_WORK):
        return _Band(size, bandwidth, groups)
    return _Sparse(size, groups)


def _entries(groups: Sequence[Indices]) -> tuple[Indices, Indices]:
    """The matrix row and column of every entry of every element matrix."""
    rows = np.concatenate([np.repeat(group, group.shape[1], axis=1).ravel() for group in groups])
    columns = np.concatenate([np.tile(group, group.shape[1]).ravel() for group in groups])
    return rows, columns


def _summed(places: Indices, blocks: Sequence[Array], count: int) -> Array:
    """Add each entry of `blocks` at its place among `count` values. Place `count` is for entries to discard."""
    values = np.concatenate([block.ravel() for block in blocks])
    return np.bincount(places[: len(values)], values, minlength=count + 1)[:count].astype(float, copy=False)


def _scatter(places: Indices, rows: Array, count: int) -> sparse.csc_array:
    elements, deformations, width = rows.shape
    products = (rows[:, :, :, None] * rows[:, :, None, :]).reshape(elements, deformations, -1)
    entry_places = places[: elements * width**2].reshape(elements, -1)
    element, deformation, entry = np.nonzero((products != 0) & (entry_places < count)[:, None])
    return sparse.csc_array(
        (products[element, deformation, entry], (entry_places[element, entry], element * deformations + deformation)),
        (count, elements * deformations),
    )


class _Band:
    """The lower band, in LAPACK's storage, factorised by banded Cholesky."""

    def __init__(self, size: int, width: int, groups: Sequence[Indices]) -> None:
        self.size = size
        self._width = width
        places = []
        for group in groups:
            rows = group[:, :, None]
            columns = np.where(group < 0, size, group)[:, None, :]
            places.append(np.where(rows >= columns, columns * (width - 1) + rows, size * width).ravel())
        self._places = np.concatenate(places)

    def _band(self, values: Array) -> Array:
        return values.reshape(self.size, self._width).T

    def assemble(self, blocks: Sequence[Array]) -> Array:
        return _summed(self._places, blocks, self.size * self._width)

    def scatter(self, rows: Array) -> sparse.csc_array:
        return _scatter(self._places, rows, self.size * self._width)

    def factorise(self, values: Array) -> Operator | None:
        if not self.size:
            return lambda loads: loads
        factor, failed = lapack.dpbtrf(self._band(values), lower=1)
        return None if failed else lambda loads: lapack.dpbtrs(factor, loads, lower=1)[0]

    def multiplier(self, values: Array) -> Operator:
        band = self._band(values)
        return lambda x: blas.dsbmv(self._width - 1, 1.0, band, x, lower=1)

    def dense(self, values: Array) -> Array:
        # Reading the rows back one entry shorter shifts each of them on to the diagonal.
        skewed = np.zeros((self.size, self.size + self._width + 1))
        skewed[:, : self._width] = self._band(values).T
        upper = skewed.ravel()[: self.size * (self.size + self._width)].reshape(self.size, -1)[:, : self.size]
        return upper + np.triu(upper, 1).T


class _Sparse:
    """Compressed columns, factorised by SuperLU in a minimum-degree order."""

    def __init__(self, size: int, groups: Sequence[Indices]) -> None:
        self.size = size
        rows, columns = _entries(groups)
        discarded = size * size
        keys = np.append(np.where((rows >= 0) & (columns >= 0), columns * size + rows, discarded), discarded)
        unique, self._places = np.unique(keys, return_inverse=True)
        self._rows = (unique[:-1] % size).astype(np.int32)
        self._starts = np.searchsorted(unique, np.arange(size + 1) * size).astype(np.int32)

    def _matrix(self, values: Array) -> sparse.csc_array:
        return sparse.csc_array((values, self._rows, self._starts), (self.size, self.size))

    def assemble(self, blocks: Sequence[Array]) -> Array:
        return _summed(self._places, blocks, len(self._rows))

    def scatter(self, rows: Array) -> sparse.csc_array:
        return _scatter(self._places, rows, len(self._rows))

    def factorise(self, values: Array) -> Operator | None:
        options = {"SymmetricMode": True}
        try:
            factor = splu(self._matrix(values), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options=options)
        except RuntimeError:
            return None
        # With pivots from the diagonal only, the matrix is positive definite if they are all positive.
        is_definite = (factor.perm_r == factor.perm_c).all() and (factor.U.diagonal() > 0).all()
        return factor.solve if is_definite else None

    def multiplier(self, values: Array) -> Operator:
        matrix = self._matrix(values)
        return lambda x: matrix @ x

    def dense(self, values: Array) -> Array:
        return np.asarray(self._matrix(values).toarray())


@lru_cache(maxsize=64)
def start_vector(count: int) -> Array:
    """A pseudo-random vector to start an iteration from. It misses no symmetric mode, and results repeat."""
    return np.random.default_rng(0).standard_normal(count)
