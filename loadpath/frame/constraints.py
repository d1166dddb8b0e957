"""Exact treatment of supports and rigid links: each one eliminates a freedom."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from loadpath.core.vectors import Array, Indices

Terms = dict[int, float]
NEGLIGIBLE = 1e-10


def constraints_of(body: Indices, ends: Indices, rows: Array, is_rigid: NDArray[np.bool_], size: float) -> Constraints:
    """`rows` (links, 6, 12) give each link's opening from the dofs of its two bodies.

    Most poses and most designs of a machine are held just as another was, and share its answer.
    """
    arrays = body, body[ends], rows[is_rigid] + 0.0, is_rigid
    return _remembered(*(each.tobytes() for each in arrays), 2.0 ** round(math.log2(size)))


@lru_cache(maxsize=64)
def _remembered(body: bytes, ends: bytes, rows: bytes, is_rigid: bytes, size: float) -> Constraints:
    bodies = np.frombuffer(body, np.intp)
    pairs = np.frombuffer(ends, np.intp).reshape(-1, 2)
    return Constraints(bodies, pairs, np.frombuffer(rows).reshape(-1, 12), np.frombuffer(is_rigid, bool), size)


class Constraints:
    """Gives each body's six dofs as `maps[body] @ unknowns[columns[body]]`. Column -1 stands for zero."""

    def __init__(self, body: Indices, ends: Indices, rows: Array, is_rigid: NDArray[np.bool_], size: float) -> None:
        # Measuring rotations as arc lengths at the frame's size makes all coefficients comparable.
        self._scale = np.array([1.0, 1.0, 1.0, size, size, size])
        self._is_rigid = is_rigid.reshape(-1, 6)
        link, direction = self._is_rigid.nonzero()
        self._row_scale = self._scale[direction]
        values = rows * self._row_scale[:, None] / np.concatenate([self._scale, self._scale])
        dofs = (6 * ends[link][:, :, None] + np.arange(6)).reshape(-1, 12)
        self._equations = [_terms(*pair) for pair in zip(dofs.tolist(), values.tolist(), strict=True)]
        solved = _eliminate(self._equations)
        self._pivots = np.array(list(solved), dtype=np.intp)

        is_unknown = np.repeat(body == np.arange(len(body)), 6)
        is_unknown[:6] = False
        is_unknown[self._pivots] = False
        self.unknowns = np.flatnonzero(is_unknown)
        number = np.where(is_unknown, np.cumsum(is_unknown) - 1, -1)
        self.columns, self.maps = self._body_maps(number, solved)

    def _body_maps(self, number: Indices, solved: dict[int, Terms]) -> tuple[Indices, Array]:
        mixed = {}
        for body in {dof // 6 for dof, terms in solved.items() if terms}:
            rows = [solved.get(dof, {dof: 1.0}) for dof in range(6 * body, 6 * body + 6)]
            mixed[body] = (rows, sorted(set().union(*rows)))
        width = max([6, *(len(used) for _, used in mixed.values())])
        columns = np.full((len(number) // 6, width), -1, dtype=np.intp)
        columns[:, :6] = number.reshape(-1, 6)
        maps = np.eye(6, width) * (columns >= 0)[:, None, :]
        for body, (rows, used) in mixed.items():
            columns[body] = -1
            maps[body] = 0.0
            columns[body, : len(used)] = number[used]
            coefficients = np.array([[row.get(dof, 0.0) for dof in used] for row in rows])
            maps[body, :, : len(used)] = coefficients * self._scale[np.array(used) % 6] / self._scale[:, None]
        return columns, maps

    def forces(self, residual: Array) -> Array:
        """(links, 6): the forces in the rigid directions that balance `residual` (nodes, 6) on the bodies.

        Where several supports hold one rigid body the same way, they share as equal springs would.
        """
        forces = np.zeros(self._is_rigid.shape)
        if len(self._pivots):
            forces[self._is_rigid] = self._share(-(residual / self._scale).ravel()[self._pivots]) * self._row_scale
        return forces

    @cached_property
    def _share(self) -> Callable[[Array], Array]:
        column = {dof: i for i, dof in enumerate(self._pivots.tolist())}
        entries = [
            (value, row, column[dof])
            for row, terms in enumerate(self._equations)
            for dof, value in terms.items()
            if dof in column
        ]
        values, rows, columns = zip(*entries, strict=True)
        shape = (len(self._equations), len(column))
        if len(column) < 80:
            dense = np.zeros(shape)
            dense[rows, columns] = values
            inverse = np.linalg.inv(dense.T) if shape[0] == shape[1] else np.linalg.pinv(dense.T)
            return lambda wanted: inverse @ wanted
        matrix = sparse.csc_array((values, (rows, columns)), shape=shape)
        normal = splu((matrix.T @ matrix).tocsc())
        return lambda wanted: matrix @ normal.solve(wanted)


def _terms(dofs: list[int], values: list[float]) -> Terms:
    terms: Terms = {}
    for dof, value in zip(dofs, values, strict=True):
        if value and dof >= 6:  # the first six are the ground's
            terms[dof] = terms.get(dof, 0.0) + value
    return {dof: value for dof, value in terms.items() if abs(value) > NEGLIGIBLE}


def _eliminate(equations: list[Terms]) -> dict[int, Terms]:
    """Solve homogeneous equations for one freedom each, in terms of those that remain."""
    solved: dict[int, Terms] = {}
    users: defaultdict[int, set[int]] = defaultdict(set)
    for equation in equations:
        terms = _substituted(equation, solved)
        if not terms:
            continue
        pivot = max(terms, key=lambda dof: (round(abs(terms[dof]), 6), dof))
        solved[pivot] = {dof: -value / terms[pivot] for dof, value in terms.items() if dof != pivot}
        for user in (pivot, *users.pop(pivot, ())):
            solved[user] = _substituted(solved[user], solved)
            for dof in solved[user]:
                users[dof].add(user)
    return solved


def _substituted(terms: Terms, solved: dict[int, Terms]) -> Terms:
    result: Terms = {}
    for dof, value in terms.items():
        for other, factor in solved[dof].items() if dof in solved else ((dof, 1.0),):
            result[other] = result.get(other, 0.0) + value * factor
    return {dof: value for dof, value in result.items() if abs(value) > NEGLIGIBLE}
