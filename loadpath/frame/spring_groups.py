"""Springs among several nodes, as element groups: couplings, and the stiff springs of means and seams."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from loadpath.core.vectors import Array, Indices
from loadpath.frame.arrays import FrameArrays
from loadpath.frame.blocks import local_values, scatter_add, times, transformed, transposed_times
from loadpath.frame.couplings import CouplingBatch
from loadpath.frame.groups import (
    DeflectedShape,
    ElementGroup,
    GroupForces,
    NodeUnknowns,
    UnitStrains,
    sum_at_nodes,
    unit_weights,
)
from loadpath.frame.loads import LoadArrays


class SpringGroup(ElementGroup):
    """Elements with a matrix of springs (n, r, r), which extend by `rows` (n, r, 6 m) times the motion of m `nodes`.

    The extensions come in sets of three translations and three rotations. The group's forces are the springs' (n, r).
    """

    def __init__(
        self, size: float, unknowns: NodeUnknowns, names: Sequence[str], nodes: Indices, rows: Array, springs: Array
    ) -> None:
        self._size = size
        self._names = names
        self._nodes = nodes
        self._node_rows = rows
        self.springs = springs
        columns, self.rows = unknowns.rows_on_unknowns(nodes, rows)
        self.columns = [columns]

    def _extensions(self, shape: DeflectedShape) -> Array:
        return local_values(self.rows, self.columns[0], shape.unknowns)

    def _on_nodes(self, forces: Array) -> Array:
        """(n, m, 6): what each of an element's nodes puts on it."""
        return transposed_times(self._node_rows, forces).reshape(len(forces), -1, 6)

    def stiffness(self) -> list[Array]:
        return [transformed(self.rows, self.springs)]

    def unit_strains(self) -> list[UnitStrains]:
        is_spring = np.diagonal(self.springs, axis1=1, axis2=2) > 0
        return [
            UnitStrains.of(self.columns[0], self.rows, is_spring * unit_weights(self._size, is_spring.shape[1] // 6))
        ]

    def recover(self, shape: DeflectedShape, loading: LoadArrays, prestress: Array | None) -> GroupForces:
        return self.from_natural(times(self.springs, self._extensions(shape)), len(shape.nodes))

    def from_natural(self, forces: Array, node_count: int) -> GroupForces:
        """The forces on the nodes that go with those (n, r) in the springs."""
        return GroupForces(forces, sum_at_nodes(node_count, self._nodes, self._on_nodes(forces)))

    def work(self, real: DeflectedShape, virtual: DeflectedShape) -> Iterable[tuple[str, float]]:
        work = (times(self.springs, self._extensions(real)) * self._extensions(virtual)).sum(axis=1)
        return zip(self._names, work.tolist(), strict=True)


class CouplingGroup(SpringGroup):
    """Couplings or superelements of one size. Each cut or port is also a link, which has its geometric stiffness."""

    def __init__(self, arrays: FrameArrays, unknowns: NodeUnknowns, batch: CouplingBatch) -> None:
        self.couplings = batch.couplings
        self.links = arrays.first_cut_link + batch.cuts
        count, cuts = batch.cuts.shape
        every = [coupling.name for coupling in arrays.frame.couplings]
        every += [body.name for body in arrays.frame.superelements]
        names = [every[number] for number in batch.couplings]
        rows = np.zeros((count, 6 * cuts, 12 * cuts))
        for cut, links in enumerate(self.links.T):
            rows[:, 6 * cut : 6 * cut + 6, 12 * cut : 12 * cut + 12] = arrays.link_extensions[links]
        super().__init__(
            arrays.size, unknowns, names, arrays.link_ends[self.links].reshape(count, -1), rows, batch.stiffness
        )


class FollowerGroup(SpringGroup):
    """Six stiff springs in each element, which hold a `follower` node to others by rigid `arms` (n, m, 3) from it."""

    def __init__(
        self,
        size: float,
        unknowns: NodeUnknowns,
        names: Sequence[str],
        nodes: Indices,
        rows: Array,
        springs: Array,
        follower: Indices,
        arms: Array,
    ) -> None:
        super().__init__(size, unknowns, names, nodes, rows, springs[:, :, None] * np.eye(6))
        self._follower = follower
        self._arms = arms

    def add_arm_products(self, forces: Array, products: Array) -> None:
        on_arms = -self._on_nodes(forces)[:, :, :3].swapaxes(1, 2) @ self._arms
        products += scatter_add(len(products), self._follower, on_arms.reshape(-1, 9)).reshape(-1, 3, 3)
