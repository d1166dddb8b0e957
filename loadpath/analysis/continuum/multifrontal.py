"""The Cholesky factor L of a solid model's stiffness, by the multifrontal method. Each node has three unknowns.

Element matrices go straight into small dense fronts, which LAPACK factorises, so the whole matrix is never assembled.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from threadpoolctl import ThreadpoolController

from loadpath.analysis.continuum.dissection import Dissection
from loadpath.core.compiled import compiled
from loadpath.core.processes import cores
from loadpath.core.vectors import Array, Indices

THREADS = int(os.environ.get("NGS_NUM_THREADS") or min(cores(), 8))
# On a smaller front, threads mostly wait for each other, and for many times as long if the cores are busy.
MIN_THREADED_WORK = 1e9  # multiplications
# For some elements of the pattern: batches of their nodes (elements, n) and their matrices (elements, 3 n, 3 n).
ElementMatrices = Callable[[Indices], Iterable[tuple[Indices, Array]]]


class _Columns(NamedTuple):
    """A front's columns of L: the triangle in the rows `own`, and the transpose of the block in the rows `later`."""

    own: slice
    later: Indices
    triangle: Array
    coupling: Array


class MultifrontalFactor:
    """K = L L^T. `forward` and `backward` together solve K u = f.

    Args:
        pattern: (elements, nodes): the nodes that each element couples.
        positions: (nodes, 3).
        element_matrices: Gives the elements' stiffness.
        springs: More stiffness. It may couple only nodes that share a row of the pattern.

    Raises:
        numpy.linalg.LinAlgError: If K is not positive definite.
    """

    def __init__(
        self, pattern: sparse.csr_array, positions: Array, element_matrices: ElementMatrices, springs: sparse.csr_array
    ) -> None:
        dissection = Dissection(pattern, positions)
        self._fronts = dissection.fronts
        self._rank = _unknowns(dissection.rank)
        self._order = np.argsort(self._rank)
        springs = springs[self._order]
        spring_rows = springs.indptr.astype(np.intp), self._rank[springs.indices], springs.data
        self._columns: list[_Columns] = []
        libraries = ThreadpoolController()
        remainders: dict[int, Array] = {}
        places = np.zeros(len(self._rank), dtype=np.intp)  # of each unknown, in the present front
        for number, front in enumerate(self._fronts):
            own = slice(3 * front.start, 3 * front.stop)
            later = _unknowns(front.boundary)
            count = own.stop - own.start
            places[own] = np.arange(count)
            places[later] = count + np.arange(len(later))
            blocks = np.zeros((count, count)), np.zeros((count, len(later))), np.zeros((len(later), len(later)))
            for nodes, matrices in element_matrices(front.elements) if len(front.elements) else ():
                _add_elements(*blocks, matrices, places[self._rank[_unknowns(nodes)]])
            for child in front.children:
                _add_remainder(*blocks, remainders.pop(child), places[self._columns[child].later])
            _add_rows(*blocks[:2], *spring_rows, own.start, places)
            is_large = count * (count + len(later)) ** 2 > MIN_THREADED_WORK
            with libraries.limit(limits=THREADS) if is_large else nullcontext():
                _eliminate(*blocks)
            self._columns.append(_Columns(own, later, blocks[0].T, blocks[1]))
            remainders[number] = blocks[2]

    def forward(self, forces: Array) -> Array:
        """L^-1 f, for forces (unknowns, n). Its rows are in the order of elimination."""
        reduced = forces[self._order]
        for own, later, triangle, coupling in self._columns:
            reduced[own] = _divided(triangle, reduced[own], transposed=False)
            reduced[later] -= coupling.T @ reduced[own]
        return reduced

    def backward(self, reduced: Array) -> Array:
        """L^-T y, for (unknowns, n) as `forward` gives them, which it overwrites."""
        for own, later, triangle, coupling in reversed(self._columns):
            reduced[own] = _divided(triangle, reduced[own] - coupling @ reduced[later], transposed=True)
        return reduced[self._rank]

    def forward_sparse(self, forces: sparse.csr_array) -> tuple[sparse.csr_array, Array]:
        """Y = L^-1 F and the flexibility Y^T Y, for many local forces F (unknowns, n).

        A force reaches only the fronts on the way from its own to the last, so most of Y is zero.
        """
        forces = forces[self._order]
        flexibility = np.zeros((forces.shape[1],) * 2)
        remainders: dict[int, tuple[Indices, Array]] = {}
        row_lengths = np.zeros(forces.shape[0] + 1, dtype=np.intp)
        indices = [np.zeros(0, dtype=np.int32)]
        values = [np.zeros(0)]
        for number, (own, later, triangle, coupling) in enumerate(self._columns):
            children = [child for child in self._fronts[number].children if child in remainders]
            entries = slice(forces.indptr[own.start], forces.indptr[own.stop])
            if not children and entries.start == entries.stop:
                continue
            active = np.unique(np.concatenate([forces.indices[entries], *(remainders[child][0] for child in children)]))
            rows = np.concatenate([np.arange(own.start, own.stop), later])
            block = np.zeros((len(rows), len(active)))
            block[: len(triangle)] = forces[own].toarray()[:, active]
            for child in children:
                of_child, remainder = remainders.pop(child)
                places = np.searchsorted(rows, self._columns[child].later)
                block[np.ix_(places, np.searchsorted(active, of_child))] += remainder
            reduced = _divided(triangle, block[: len(triangle)], transposed=False)
            remainders[number] = active, block[len(triangle) :] - coupling.T @ reduced
            flexibility[np.ix_(active, active)] += reduced.T @ reduced
            row_lengths[own.start + 1 : own.stop + 1] = len(active)
            indices.append(np.tile(active.astype(np.int32), len(reduced)))
            values.append(reduced.ravel())
        stored = np.concatenate(values), np.concatenate(indices), np.cumsum(row_lengths)
        return sparse.csr_array(stored, shape=forces.shape), flexibility


def _unknowns(nodes: Indices) -> Indices:
    """The three unknowns of each node, along the last axis."""
    return (3 * nodes[..., None] + np.arange(3)).reshape(*nodes.shape[:-1], -1)


def _eliminate(pivots: Array, coupling: Array, remainder: Array) -> None:
    """Factorise a front in place. Its blocks hold their upper triangles, which to LAPACK are the lower."""
    if len(pivots) and lapack.dpotrf(pivots.T, lower=1, clean=0, overwrite_a=1)[1]:
        raise np.linalg.LinAlgError("the stiffness matrix is not positive definite")
    if coupling.size:
        blas.dtrsm(1.0, pivots.T, coupling.T, side=1, lower=1, trans_a=1, overwrite_b=1)
        blas.dsyrk(-1.0, coupling.T, beta=1.0, c=remainder.T, lower=1, overwrite_c=1)


def _divided(triangle: Array, values: Array, transposed: bool) -> Array:
    """The inverse of a lower triangle, or of its transpose, times values (rows, n)."""
    if not values.size:
        return values
    if values.shape[1] == 1:
        return np.asarray(blas.dtrsv(triangle, values[:, 0], lower=1, trans=transposed)[:, None])
    return np.asarray(blas.dtrsm(1.0, triangle, values.T, side=1, lower=1, trans_a=not transposed).T)


@compiled
def _add_elements(pivots: Array, coupling: Array, remainder: Array, matrices: Array, places: Indices) -> None:
    count = len(pivots)
    for element in range(len(matrices)):
        for i in range(places.shape[1]):
            row = places[element, i]
            for j in range(places.shape[1]):
                column = places[element, j]
                if column < row:
                    continue
                if column < count:
                    pivots[row, column] += matrices[element, i, j]
                elif row < count:
                    coupling[row, column - count] += matrices[element, i, j]
                else:
                    remainder[row - count, column - count] += matrices[element, i, j]


@compiled
def _add_remainder(pivots: Array, coupling: Array, remainder: Array, of_child: Array, places: Indices) -> None:
    """Add what is left of a child's front. Its `places` rise."""
    count = len(pivots)
    split = 0
    while split < len(places) and places[split] < count:
        split += 1
    for i in range(split):
        row = places[i]
        for j in range(i, split):
            pivots[row, places[j]] += of_child[i, j]
        for j in range(split, len(places)):
            coupling[row, places[j] - count] += of_child[i, j]
    for i in range(split, len(places)):
        row = places[i] - count
        for j in range(i, len(places)):
            remainder[row, places[j] - count] += of_child[i, j]


@compiled
def _add_rows(
    pivots: Array, coupling: Array, starts: Indices, columns: Indices, values: Array, first: int, places: Indices
) -> None:
    """Add the front's own rows of a sparse matrix, from the diagonal on."""
    count = len(pivots)
    for row in range(count):
        for entry in range(starts[first + row], starts[first + row + 1]):
            if columns[entry] < first + row:
                continue
            column = places[columns[entry]]
            if column < count:
                pivots[row, column] += values[entry]
            else:
                coupling[row, column - count] += values[entry]
