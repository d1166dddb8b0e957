"""The links of a mesh, and the point masses and rigid arms at its nodes, as element groups."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from loadpath.core.vectors import Array, Indices
from loadpath.frame.arrays import FrameArrays
from loadpath.frame.blocks import times, transformed, transposed_times, weighted_outer_products
from loadpath.frame.groups import (
    NO_FORCES,
    BalancedState,
    DeflectedShape,
    ElementGroup,
    GroupForces,
    NodeUnknowns,
    UnitStrains,
    sum_at_nodes,
    unit_weights,
)
from loadpath.frame.integrals import link_geometric_stiffness, node_geometric_stiffness
from loadpath.frame.loads import LoadArrays


class LinkGroup(ElementGroup):
    """Six uncoupled springs between two nodes. A link's 12 DOFs are the global displacements of those.

    Its forces are its springs' (links, 6), in its own axes. Its prestress is its geometric stiffness on those DOFs,
    from all that it carries: by its springs, its rigid directions or a coupling.
    """

    def __init__(self, arrays: FrameArrays, nodes: NodeUnknowns) -> None:
        self._arrays = arrays
        self._has_springs = bool(arrays.link_springs.any())
        width = nodes.columns.shape[1]
        self.columns = [nodes.columns[arrays.link_ends].reshape(-1, 2 * width)]
        self._maps = np.zeros((len(arrays.link_ends), 12, 2 * width))
        self._maps[:, :6, :width], self._maps[:, 6:, width:] = nodes.maps[arrays.link_ends.T]

    @cached_property
    def _rows(self) -> Array:
        """(links, 6, width): the extension of each link's springs from its unknowns."""
        return self._arrays.link_rows @ self._maps

    def _displacements(self, shape: DeflectedShape) -> Array:
        return shape.nodes[self._arrays.link_ends].reshape(-1, 12)

    def stiffness(self) -> list[Array]:
        return [weighted_outer_products(self._rows, self._arrays.link_springs)] if self._has_springs else []

    def unit_strains(self) -> list[UnitStrains]:
        weights = (self._arrays.link_springs > 0) * unit_weights(self._arrays.size)
        return [UnitStrains.of(self.columns[0], self._rows, weights)]

    def loads(self, loading: LoadArrays) -> list[Array]:
        if loading.imposed is None:
            return []
        return [transposed_times(self._rows, self._arrays.link_springs * loading.imposed.ground)]

    def recover(self, shape: DeflectedShape, loading: LoadArrays, prestress: Array | None) -> GroupForces:
        arrays = self._arrays
        if prestress is None and not self._has_springs:
            return GroupForces(np.zeros(arrays.link_springs.shape), None)
        displacements = self._displacements(shape)
        ground = 0.0 if loading.imposed is None else loading.imposed.ground
        forces = arrays.link_springs * (times(arrays.link_rows, displacements) - ground)
        on_ends = transposed_times(arrays.link_rows, forces)
        if prestress is not None:
            on_ends += times(prestress, displacements)
        return GroupForces(forces, sum_at_nodes(len(shape.nodes), arrays.link_ends, on_ends))

    def prestress(self, forces: Array, state: BalancedState) -> Array:
        arrays = self._arrays
        matrices = link_geometric_stiffness(state.link_forces, arrays.link_extensions, arrays.link_arms)
        if arrays.strings is not None:
            directions, per_tension = arrays.strings
            cuts = slice(arrays.first_cut_link, arrays.first_cut_link + len(directions))
            tensions = (state.link_forces[cuts, :3] * directions).sum(axis=1)
            matrices[cuts] += transformed(arrays.link_extensions[cuts], tensions[:, None, None] * per_tension)
        return matrices

    def geometric_stiffness(self, prestress: Array) -> list[Array]:
        return [transformed(self._maps, prestress)]

    def work(self, real: DeflectedShape, virtual: DeflectedShape) -> Iterator[tuple[str, float]]:
        arrays = self._arrays
        extensions = [times(arrays.link_rows, self._displacements(shape)) for shape in (real, virtual)]
        work = (arrays.link_springs * extensions[0] * extensions[1]).sum(axis=1)
        for link in np.flatnonzero(arrays.link_springs.any(axis=1)):
            yield arrays.link_names[link], float(work[link])


class NodeGroup(ElementGroup):
    """The point masses, and the geometric stiffness of the forces on rigid arms, which is its prestress."""

    def __init__(self, arrays: FrameArrays, nodes: NodeUnknowns) -> None:
        self._arrays = arrays
        # Most shell nodes have neither, and a matrix at each would couple a flat sheet's stretching to its bending.
        self._nodes: Indices | slice = arrays.nodes_with_arms
        self.columns = [nodes.columns[self._nodes]]
        self._maps = nodes.maps[self._nodes]

    def mass(self) -> list[Array]:
        return [transformed(self._maps, self._arrays.mass[self._nodes])]

    def recover(self, shape: DeflectedShape, loading: LoadArrays, prestress: Array | None) -> GroupForces:
        if prestress is None:
            return GroupForces(NO_FORCES, None)
        on_nodes = np.zeros(shape.nodes.shape)
        on_nodes[self._nodes] = times(prestress, shape.nodes[self._nodes])
        return GroupForces(NO_FORCES, on_nodes)

    def prestress(self, forces: Array, state: BalancedState) -> Array:
        return node_geometric_stiffness(state.arm_products[self._nodes])

    def geometric_stiffness(self, prestress: Array) -> list[Array]:
        return [transformed(self._maps, prestress)]
