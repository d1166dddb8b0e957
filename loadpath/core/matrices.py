"""Assembly and factorisation of symmetric matrices. A matrix is a flat array of values on a fixed pattern."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import splu

from loadpath.core.vectors import Array, Indices

Operator = Callable[[Array], Array]

# Above this much work (size times bandwidth squared) a fill-reducing sparse order beats the band.
BAND_WORK = 1e9


class Pattern(Protocol):
    size: int

    def assemble(self, blocks: Sequence[Array]) -> Array:
        """Sum square blocks, one array for each of the first few groups that the pattern was made from."""

    def factorise(self, values: Array) -> Operator | None:
        """A solver for the matrix, or None if it is not positive definite."""

    def multiplier(self, values: Array) -> Operator: ...

    def dense(self, values: Array) -> Array: ...


class Scattering(Pattern, Protocol):
    def scatter(self, rows: Array) -> sparse.csc_array:
        """The map from a stiffness for each of the first group's `rows` (items, n, width) to the matrix's values."""


def pattern(size: int, groups: Sequence[Indices], band_work: float | None = None) -> Scattering:
    """The pattern in which each row of each group couples its unknowns; -1 is no unknown."""
    spreads = [(group.max(axis=1) - np.where(group < 0, size, group).min(axis=1)).max(initial=0) for group in groups]
    width = int(max(spreads)) + 1
    return _Band(size, width, groups) if size * width**2 < (band_work or BAND_WORK) else _Sparse(size, groups)


def _entries(groups: Sequence[Indices]) -> tuple[Indices, Indices]:
    rows = np.concatenate([np.repeat(group, group.shape[1], axis=1).ravel() for group in groups])
    columns = np.concatenate([np.tile(group, group.shape[1]).ravel() for group in groups])
    return rows, columns


def _summed(places: Indices, blocks: Sequence[Array], count: int) -> Array:
    values = np.concatenate([block.ravel() for block in blocks])
    return np.bincount(places[: len(values)], values, minlength=count + 1)[:count].astype(float, copy=False)


def _scatter(places: Indices, rows: Array, count: int) -> sparse.csc_array:
    items, modes, width = rows.shape
    products = (rows[:, :, :, None] * rows[:, :, None, :]).reshape(items, modes, -1)
    own = places[: items * width**2].reshape(items, -1)
    item, mode, entry = np.nonzero((products != 0) & (own < count)[:, None])
    return sparse.csc_array(
        (products[item, mode, entry], (own[item, entry], item * modes + mode)), (count, items * modes)
    )


class _Band:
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
        skewed = np.zeros((self.size, self.size + self._width + 1))
        skewed[:, : self._width] = self._band(values).T
        upper = skewed.ravel()[: self.size * (self.size + self._width)].reshape(self.size, -1)[:, : self.size]
        return upper + np.triu(upper, 1).T


class _Sparse:
    def __init__(self, size: int, groups: Sequence[Indices]) -> None:
        self.size = size
        rows, columns = _entries(groups)
        nowhere = size * size
        keys = np.append(np.where((rows >= 0) & (columns >= 0), columns * size + rows, nowhere), nowhere)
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
        definite = (factor.perm_r == factor.perm_c).all() and (factor.U.diagonal() > 0).all()
        return factor.solve if definite else None

    def multiplier(self, values: Array) -> Operator:
        matrix = self._matrix(values)
        return lambda x: matrix @ x

    def dense(self, values: Array) -> Array:
        return np.asarray(self._matrix(values).toarray())


@lru_cache(maxsize=64)
def noise(count: int) -> Array:
    """A fixed, irregular vector to start iterations from, so that no symmetric shape is missed and results repeat."""
    return np.random.default_rng(0).standard_normal(count)
