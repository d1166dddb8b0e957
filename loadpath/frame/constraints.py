"""Supports and rigid links as multi-point constraints, imposed exactly by master-slave elimination.

Each independent constraint equation makes one degree of freedom (DOF) a slave, written in terms of the others.
DOF k of node n has the number 6 n + k, and node 0 is the ground.
"""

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

LinearCombination = dict[int, float]  # a linear combination of DOFs: each one's coefficient
NEGLIGIBLE_COEFFICIENT = 1e-10  # a smaller coefficient is round-off
MAX_DENSE = 80  # from this many slaves on, the constraint forces are solved for with sparse matrices


def constraints_of(body: Indices, ends: Indices, rows: Array, is_rigid: NDArray[np.bool_], size: float) -> Constraints:
    """The eliminated constraints of a frame. They are cached, since most poses and designs of a machine share them.

    Args:
        body: Each node's master node.
        ends: (links, 2): each link's nodes.
        rows: (links, 6, 12): each link's extension from the DOFs of its two master nodes.
        is_rigid: (links, 6): the directions in which that extension must be zero.
        size: The frame's extent.
    """
    arrays = body, body[ends], rows[is_rigid] + 0.0, is_rigid  # adding zero turns -0.0 into 0.0
    rounded_size = 2.0 ** round(math.log2(size))
    return _cached_constraints(*(array.tobytes() for array in arrays), rounded_size)


@lru_cache(maxsize=64)
def _cached_constraints(body: bytes, ends: bytes, rows: bytes, is_rigid: bytes, size: float) -> Constraints:
    bodies = np.frombuffer(body, np.intp)
    pairs = np.frombuffer(ends, np.intp).reshape(-1, 2)
    return Constraints(bodies, pairs, np.frombuffer(rows).reshape(-1, 12), np.frombuffer(is_rigid, bool), size)


class Constraints:
    """Gives each rigid body's six DOFs as `maps[body] @ unknowns[columns[body]]`. Column -1 stands for zero."""

    def __init__(self, body: Indices, ends: Indices, rows: Array, is_rigid: NDArray[np.bool_], size: float) -> None:
        # Measuring rotations as arc lengths at the frame's size makes all coefficients comparable.
        self._scale = np.array([1.0, 1.0, 1.0, size, size, size])
        self._is_rigid = is_rigid.reshape(-1, 6)
        link, direction = self._is_rigid.nonzero()
        self._row_scale = self._scale[direction]
        values = rows * self._row_scale[:, None] / np.concatenate([self._scale, self._scale])
        dofs = (6 * ends[link][:, :, None] + np.arange(6)).reshape(-1, 12)
        self._equations = [_terms(*pair) for pair in zip(dofs.tolist(), values.tolist(), strict=True)]
        slaves = _eliminate(self._equations)
        self._slaves = np.array(list(slaves), dtype=np.intp)

        is_unknown = np.repeat(body == np.arange(len(body)), 6)
        is_unknown[:6] = False
        is_unknown[self._slaves] = False
        self.unknowns = np.flatnonzero(is_unknown)
        number = np.where(is_unknown, np.cumsum(is_unknown) - 1, -1)
        self.columns, self.maps = self._body_maps(number, slaves)

    def _body_maps(self, number: Indices, slaves: dict[int, LinearCombination]) -> tuple[Indices, Array]:
        """The `columns` and `maps`. `number` is each DOF's place among the unknowns, or -1."""
        coupled_bodies = {}
        for body in {dof // 6 for dof, terms in slaves.items() if terms}:
            rows = [slaves.get(dof, {dof: 1.0}) for dof in range(6 * body, 6 * body + 6)]
            coupled_bodies[body] = (rows, sorted(set().union(*rows)))
        width = max([6, *(len(masters) for _, masters in coupled_bodies.values())])
        columns = np.full((len(number) // 6, width), -1, dtype=np.intp)
        columns[:, :6] = number.reshape(-1, 6)
        maps = np.eye(6, width) * (columns >= 0)[:, None, :]
        for body, (rows, masters) in coupled_bodies.items():
            columns[body] = -1
            maps[body] = 0.0
            columns[body, : len(masters)] = number[masters]
            coefficients = np.array([[row.get(dof, 0.0) for dof in masters] for row in rows])
            maps[body, :, : len(masters)] = coefficients * self._scale[np.array(masters) % 6] / self._scale[:, None]
        return columns, maps

    def forces(self, residual: Array) -> Array:
        """(links, 6): the constraint forces (Lagrange multipliers) that balance `residual` (nodes, 6) on the bodies.

        Redundant constraints take the least-squares solution, so they share a load as equal springs would.
        """
        forces = np.zeros(self._is_rigid.shape)
        if len(self._slaves):
            unbalanced = -(residual / self._scale).ravel()[self._slaves]
            forces[self._is_rigid] = self._multiplier_solver(unbalanced) * self._row_scale
        return forces

    @cached_property
    def _multiplier_solver(self) -> Callable[[Array], Array]:
        """The function from the unbalanced forces on the slaves to the force in each constraint."""
        column = {dof: i for i, dof in enumerate(self._slaves.tolist())}
        entries = [
            (value, row, column[dof])
            for row, terms in enumerate(self._equations)
            for dof, value in terms.items()
            if dof in column
        ]
        values, rows, columns = zip(*entries, strict=True)
        shape = (len(self._equations), len(column))
        if len(column) < MAX_DENSE:
            dense = np.zeros(shape)
            dense[rows, columns] = values
            inverse = np.linalg.inv(dense.T) if shape[0] == shape[1] else np.linalg.pinv(dense.T)
            return lambda unbalanced: inverse @ unbalanced
        matrix = sparse.csc_array((values, (rows, columns)), shape=shape)
        normal = splu((matrix.T @ matrix).tocsc())
        return lambda unbalanced: matrix @ normal.solve(unbalanced)


def _terms(dofs: list[int], values: list[float]) -> LinearCombination:
    """One constraint equation, without the ground's DOFs and negligible coefficients."""
    terms: LinearCombination = {}
    for dof, value in zip(dofs, values, strict=True):
        if value and dof >= 6:  # the first six are the ground's
            terms[dof] = terms.get(dof, 0.0) + value
    return {dof: value for dof, value in terms.items() if abs(value) > NEGLIGIBLE_COEFFICIENT}


def _eliminate(equations: list[LinearCombination]) -> dict[int, LinearCombination]:
    """Gauss-Jordan elimination, pivoting on the largest coefficient. Returns each slave in terms of the masters."""
    slaves: dict[int, LinearCombination] = {}
    dependants: defaultdict[int, set[int]] = defaultdict(set)  # the slaves that are written in terms of each DOF
    for equation in equations:
        terms = _substituted(equation, slaves)
        if not terms:
            continue
        slave = max(terms, key=lambda dof: (round(abs(terms[dof]), 6), dof))
        slaves[slave] = {dof: -value / terms[slave] for dof, value in terms.items() if dof != slave}
        for dependant in (slave, *dependants.pop(slave, ())):
            slaves[dependant] = _substituted(slaves[dependant], slaves)
            for dof in slaves[dependant]:
                dependants[dof].add(dependant)
    return slaves


def _substituted(terms: LinearCombination, slaves: dict[int, LinearCombination]) -> LinearCombination:
    """The combination with every slave replaced by its masters."""
    result: LinearCombination = {}
    for dof, value in terms.items():
        if dof in slaves:
            for master, factor in slaves[dof].items():
                result[master] = result.get(master, 0.0) + value * factor
        else:
            result[dof] = result.get(dof, 0.0) + value
    return {dof: value for dof, value in result.items() if abs(value) > NEGLIGIBLE_COEFFICIENT}
