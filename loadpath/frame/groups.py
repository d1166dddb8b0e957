"""The interface between the solver and its elements: groups of like elements, each worked on as arrays."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from loadpath.core.compiled import compiled
from loadpath.core.vectors import Array, Indices
from loadpath.frame.blocks import scatter_add
from loadpath.frame.loads import LoadArrays

NO_FORCES = np.empty(0)  # of a group that needs to keep none


class DeflectedShape(NamedTuple):
    """A displacement of the whole mesh."""

    unknowns: Array
    nodes: Array  # (frame nodes, 6), global


class GroupForces(NamedTuple):
    """The forces in a group's elements."""

    own: Array  # in the group's own terms
    on_nodes: Array | None  # (frame nodes, 6), global: what each node puts on them, but for free shell nodes


class BalancedState(NamedTuple):
    """What is known of a load case once the constraint forces have been found."""

    shape: DeflectedShape
    loading: LoadArrays
    link_forces: Array  # (links, 6), global
    arm_products: Array  # (frame nodes, 3, 3): the sum of every `ElementGroup.add_arm_products`


class UnitStrains(NamedTuple):
    """Measures of deformation that are zero only in a rigid motion, and do not depend on any stiffness."""

    columns: Indices
    rows: Array  # (elements, measures, width)
    weights: Array  # (elements, measures): they make the squares dimensionless
    diagonals: Array  # (elements, width): the scale of each unknown

    @classmethod
    def of(cls, columns: Indices, rows: Array, weights: Array) -> UnitStrains:
        """With the diagonal of the measures' own matrix as the scale."""
        return cls(columns, rows, weights, np.einsum("nr,nrw->nw", weights, rows**2))


class ElementGroup:
    """Like elements of one mesh. A group overrides what its elements have; by default they have nothing.

    `columns` holds one or more batches (elements, width) of the unknowns that each element couples. Column -1 stands
    for zero. Matrices and vectors are lists with an array for each batch, on those unknowns; an empty list is zero.
    """

    columns: list[Indices]

    def stiffness(self) -> list[Array]:
        """The elastic stiffness matrices."""
        return []

    def diagonals(self, stiffness: list[Array]) -> list[Array]:
        """The stiffness of each unknown, beside which a shape that is too soft is taken for a possible mechanism."""
        return [blocks.diagonal(axis1=1, axis2=2).copy() for blocks in stiffness]

    def unit_strains(self) -> list[UnitStrains]:
        """What shows whether a shape is a mechanism."""
        return []

    def mass(self) -> list[Array]:
        """The consistent mass matrices."""
        return []

    def loads(self, loading: LoadArrays) -> list[Array]:
        """The consistent loads, beside those that `loading` has at the nodes."""
        return []

    def recover(self, shape: DeflectedShape, loading: LoadArrays, prestress: Array | None) -> GroupForces:
        """The elements' forces. With a `prestress`, they include those of its geometric stiffness."""
        raise NotImplementedError

    def add_arm_products(self, forces: Array, products: Array) -> None:
        """Add to each node's `products` the outer product of each force that it puts on a rigid arm, with that arm."""

    def prestress(self, forces: Array, state: BalancedState) -> Array | None:
        """All that the geometric stiffness depends on, in proportion to the loads. None if it has none."""
        return None

    def geometric_stiffness(self, prestress: Array) -> list[Array]:
        """The geometric stiffness matrices."""
        return []

    def work(self, real: DeflectedShape, virtual: DeflectedShape) -> Iterable[tuple[str, float]]:
        """The work of one shape's elastic forces on the other's strains, by the name of the part that does it."""
        return ()


class NodeUnknowns(NamedTuple):
    """The global displacements of node n are `maps[n] @ unknowns[columns[n]]`."""

    columns: Indices
    maps: Array

    def rows_on_unknowns(self, nodes: Indices, rows: Array) -> tuple[Indices, Array]:
        """Rows (n, r, 6 m) on the displacements of `nodes` (n, m), as columns and rows on the fewest unknowns."""
        columns, placed, width = _on_unknowns(
            np.ascontiguousarray(nodes), np.ascontiguousarray(rows), self.columns, self.maps
        )
        return np.ascontiguousarray(columns[:, :width]), np.ascontiguousarray(placed[:, :, :width])


def sum_at_nodes(count: int, nodes: Indices, forces: Array) -> Array:
    """Sum forces at the frame's `count` nodes. The nodes inside a beam are in equilibrium already, and are left out."""
    return scatter_add(count, nodes.ravel(), forces.reshape(-1, 6))


def sparse_map(maps: Array, columns: Indices, size: int) -> sparse.csr_array:
    """The maps (items, rows, width), each on its own columns of the unknowns, as one matrix."""
    item, row, place = np.nonzero((maps != 0) & (columns >= 0)[:, None])
    entries = maps[item, row, place], (item * maps.shape[1] + row, columns[item, place])
    return sparse.csr_array(entries, (maps.shape[0] * maps.shape[1], size))


def unit_weights(size: float, count: int = 1) -> Array:
    """What makes the squares of `count` sets of three translations and three rotations comparable."""
    return np.tile(np.repeat([size**-2, 1.0], 3), count)


@compiled
def _on_unknowns(nodes: Indices, rows: Array, node_columns: Indices, node_maps: Array) -> tuple[Indices, Array, int]:
    count, height, _ = rows.shape
    room = 1
    for i in range(count):
        needed = 0
        for place in range(nodes.shape[1]):
            for k in range(node_columns.shape[1]):
                needed += node_columns[nodes[i, place], k] >= 0
        room = max(room, needed)
    columns = np.full((count, room), -1)
    placed = np.zeros((count, height, room))
    width = 1
    for i in range(count):
        used = 0
        for place in range(nodes.shape[1]):
            node = nodes[i, place]
            for k in range(node_columns.shape[1]):
                column = node_columns[node, k]
                slot = -1
                for a in range(6 if column >= 0 else 0):
                    factor = node_maps[node, a, k]
                    for row in range(height if factor != 0 else 0):
                        value = rows[i, row, 6 * place + a] * factor
                        if value != 0 and slot < 0:
                            slot = 0
                            while slot < used and columns[i, slot] != column:
                                slot += 1
                            columns[i, slot] = column
                            used = max(used, slot + 1)
                        if value != 0:
                            placed[i, row, slot] += value
        width = max(width, used)
    return columns, placed, width
