"""Nested dissection: the order in which to eliminate a mesh's nodes, so that the factor of its matrix stays small.

The elements are halved by the plane that cuts through the fewest nodes, and each half again. The nodes on a cut are
eliminated after those of both its halves.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from loadpath.core.compiled import compiled
from loadpath.core.vectors import Array, Indices

LEAF_NODES = 32  # a piece with no more nodes of its own is not cut again
MIN_SHARE = 0.12  # of a piece's nodes are on each side of its cut, if any cut allows that


class Front(NamedTuple):
    """The nodes from `start` to `stop`, which are eliminated together, and the later ones that they are coupled to.

    A front takes in either some `elements`, or what is left of two earlier fronts, its `children`.
    """

    start: int
    stop: int
    boundary: Indices
    elements: Indices
    children: tuple[int, ...]


class Dissection:
    """The fronts of a mesh, each after its children.

    Args:
        elements: (elements, nodes): a pattern, with an entry for each node of each element.
        positions: (nodes, 3).

    Attributes:
        rank: Each node's place in the order of elimination. The fronts know the nodes by these.
        fronts: The fronts.
    """

    def __init__(self, elements: sparse.csr_array, positions: Array) -> None:
        self._starts = elements.indptr.astype(np.intp)
        self._nodes = elements.indices.astype(np.intp)
        pattern = sparse.csr_array((np.ones(elements.nnz), self._nodes, self._starts), shape=elements.shape)
        self._centres = pattern @ positions / np.diff(self._starts)[:, None]
        self._is_free = np.ones(len(positions), dtype=np.bool_)  # on no cut so far
        self._first = np.zeros(len(positions), dtype=np.intp)
        self._last = np.zeros(len(positions), dtype=np.intp)
        self._pieces: list[tuple[Indices, Indices, tuple[int, ...]]] = []
        self._dissect(np.arange(elements.shape[0]))
        self.rank = np.argsort(np.concatenate([nodes for nodes, _, _ in self._pieces]))
        self.fronts: list[Front] = []
        stop = 0
        for nodes, members, children in self._pieces:
            start = stop
            stop += len(nodes)
            coupled = [self.rank[self._nodes_of(members)], *(self.fronts[child].boundary for child in children)]
            ranks = np.unique(np.concatenate(coupled))
            self.fronts.append(Front(start, stop, ranks[ranks >= stop], members, children))

    def _nodes_of(self, members: Indices) -> Indices:
        return _gathered(self._starts, self._nodes, members)

    def _dissect(self, members: Indices) -> int:
        """Add the pieces of these elements, and return the index of the last."""
        nodes = np.unique(self._nodes_of(members))
        nodes = nodes[self._is_free[nodes]]
        halves = self._halves(members) if len(nodes) > LEAF_NODES else None
        if halves is None:
            self._pieces.append((nodes, members, ()))
        else:
            shared = np.intersect1d(self._nodes_of(halves[0]), self._nodes_of(halves[1]))
            cut = shared[self._is_free[shared]]
            self._is_free[cut] = False
            children = tuple(self._dissect(half) for half in halves)
            self._pieces.append((cut, members[:0], children))
        return len(self._pieces) - 1

    def _halves(self, members: Indices) -> tuple[Indices, Indices] | None:
        """The best cut square to a global axis or a principal one. None if every cut leaves one side no nodes."""
        centres = self._centres[members] - self._centres[members].mean(axis=0)
        directions = np.vstack([np.eye(3), np.linalg.eigh(centres.T @ centres)[1].T])
        orders = members[np.argsort(directions @ centres.T, axis=1, kind="stable")]
        costs = _costs(self._starts, self._nodes, self._is_free, orders, self._first, self._last)
        direction, last = np.unravel_index(costs.argmin(), costs.shape)
        if np.isinf(costs[direction, last]):
            return None
        return orders[direction, : last + 1].copy(), orders[direction, last + 1 :].copy()


@compiled
def _gathered(starts: Indices, nodes: Indices, members: Indices) -> Indices:
    count = 0
    for member in members:
        count += starts[member + 1] - starts[member]
    gathered = np.empty(count, dtype=np.intp)
    count = 0
    for member in members:
        for entry in range(starts[member], starts[member + 1]):
            gathered[count] = nodes[entry]
            count += 1
    return gathered


@compiled
def _costs(
    starts: Indices, nodes: Indices, is_free: NDArray[np.bool_], orders: Indices, first: Indices, last: Indices
) -> Array:
    """For a cut after each element of each order: its nodes, over the product of those on its two sides."""
    costs = np.full(orders.shape, np.inf)
    count = orders.shape[1]
    for row in range(len(orders)):
        for place in range(count):
            for entry in range(starts[orders[row, place]], starts[orders[row, place] + 1]):
                last[nodes[entry]] = place
                first[nodes[entry]] = -1
        opened = np.zeros(count)
        closed = np.zeros(count)
        total = 0.0
        for place in range(count):
            for entry in range(starts[orders[row, place]], starts[orders[row, place] + 1]):
                node = nodes[entry]
                if is_free[node] and first[node] < 0:
                    first[node] = place
                    opened[place] += 1
                    closed[last[node]] += 1
                    total += 1
        before = 0.0
        after = total
        for place in range(count):
            before += closed[place]
            after -= opened[place]
            if before > 0 and after > 0:
                costs[row, place] = (total - before - after + 1) / (before * after)
                if min(before, after) < MIN_SHARE * total:
                    costs[row, place] *= total
    return costs
