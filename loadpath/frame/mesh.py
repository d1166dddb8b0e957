"""The frame cut into elements, with its unknowns numbered and its matrices assembled."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from loadpath.frame.elements import Elements
from loadpath.frame.skeleton import Skeleton
from loadpath.matrices import narrow_numbering, pattern
from loadpath.vectors import Array, Indices


class Mesh:
    """Beam i becomes `counts[i]` equal elements. The skeleton's nodes keep their numbers.

    Elements, links and nodes each have `*_columns` into the unknowns and `*_maps` from those to their own
    freedoms. `cubic_twist` is wanted for buckling and vibration; statics is exact without it.
    """

    def __init__(self, skeleton: Skeleton, counts: Indices, cubic_twist: bool) -> None:
        self.skeleton, self.counts = skeleton, counts
        self.first = np.cumsum(counts) - counts
        self.beam = np.repeat(np.arange(len(counts)), counts)
        self.place = np.arange(len(self.beam)) - self.first[self.beam]
        beams = skeleton.beams.take(self.beam)
        twists = (beams.warping > 0) | (~beams.is_bar & cubic_twist & self._can_twist())
        self.elements = Elements(beams, beams.length / counts[self.beam], twists)

        inner_node = len(skeleton.positions) + np.arange(len(self.beam)) - self.beam
        is_first, is_last = self.place == 0, self.place == counts[self.beam] - 1
        self.ends = np.column_stack([inner_node - 1, inner_node])
        self.ends[is_first, 0], self.ends[is_last, 1] = skeleton.ends.T
        self._number_unknowns(int((~is_last).sum()))
        self.pattern = pattern(self.size, [self.element_columns, self.link_columns, self.node_columns])

    def _can_twist(self) -> bool:
        return int(self.skeleton.held[3:].sum()) < 2

    def _number_unknowns(self, inner_count: int) -> None:
        skeleton, constraints = self.skeleton, self.skeleton.constraints
        width = constraints.columns.shape[1]
        free = np.flatnonzero(~skeleton.held)
        inner_columns = np.full((inner_count, width), -1, dtype=np.intp)
        inner_columns[:, free] = len(constraints.unknowns) + np.arange(inner_count * len(free)).reshape(-1, len(free))
        columns = np.concatenate([constraints.columns[skeleton.body], inner_columns])
        inner_maps = np.eye(6, width) * (inner_columns >= 0)[:, None, :]
        self.node_maps = np.concatenate([skeleton.from_body @ constraints.maps[skeleton.body], inner_maps])

        nodal_count = len(constraints.unknowns) + inner_count * len(free)
        rates = self._twist_rate_columns(nodal_count)
        self.size = max(nodal_count, int(rates.max(initial=-1)) + 1)
        element_columns = np.concatenate([columns[self.ends].reshape(-1, 2 * width), rates], axis=1)
        link_columns = columns[skeleton.link_ends].reshape(-1, 2 * width)
        number = narrow_numbering(self.size, [element_columns, link_columns])
        self.element_columns, self.link_columns = number[element_columns], number[link_columns]
        self.node_columns = number[columns[: len(skeleton.positions)]]

        self.element_maps = np.zeros((len(self.beam), 14, 2 * width + 2))
        self.link_maps = np.zeros((len(link_columns), 12, 2 * width))
        for end in range(2):
            rows, own = slice(6 * end, 6 * end + 6), slice(width * end, width * end + width)
            self.element_maps[:, rows, own] = self.elements.to_local @ self.node_maps[self.ends[:, end]]
            self.element_maps[:, 12 + end, 2 * width + end] = self.elements.cubic_twist
            self.link_maps[:, rows, own] = self.node_maps[skeleton.link_ends[:, end]]

    def _twist_rate_columns(self, first: int) -> Indices:
        """Rates of twist are shared along a beam, and between warping beams of one run."""
        skeleton = self.skeleton
        starts = np.arange(len(self.beam)) + self.beam
        labels = np.column_stack([starts, starts + 1])
        shared: dict[tuple[str | None, int], int] = {}
        for i in np.flatnonzero(skeleton.beams.warping > 0).tolist():
            run = skeleton.frame.beams[i].run
            for end, element in enumerate((self.first[i], self.first[i] + self.counts[i] - 1)):
                if run is not None:
                    labels[element, end] = shared.setdefault((run, skeleton.ends[i, end]), labels[element, end])
        columns = np.full(labels.shape, -1, dtype=np.intp)
        twists = self.elements.cubic_twist
        columns[twists] = first + np.unique(labels[twists], return_inverse=True)[1].reshape(-1, 2)
        return columns

    @cached_property
    def element_rows(self) -> Array:
        return self.elements.deformations @ self.element_maps

    @cached_property
    def link_rows(self) -> Array:
        return self.skeleton.link_rows @ self.link_maps

    def stiffness_blocks(self, rigidities: Array, springs: Array) -> list[Array]:
        pairs = ((self.element_rows, rigidities), (self.link_rows, springs))
        return [rows.swapaxes(1, 2) @ (stiffness[:, :, None] * rows) for rows, stiffness in pairs]

    def assemble(self, elements: Array, links: Array, nodes: Array) -> Array:
        """One matrix from blocks in the own freedoms of the elements (14), links (12) and skeleton nodes (6)."""
        pairs = ((self.element_maps, elements), (self.link_maps, links), (self.node_maps[: len(nodes)], nodes))
        return self.pattern.assemble([maps.swapaxes(1, 2) @ blocks @ maps for maps, blocks in pairs])

    def mass(self) -> Array:
        elements = self.elements.mass(self.skeleton.frame.rotary_inertia)
        return self.assemble(elements, np.zeros((len(self.link_maps), 12, 12)), self.skeleton.mass)

    def load_vector(self, elements: Array, nodes: Array) -> Array:
        """From loads on the elements' (n, 14) and the skeleton nodes' (m, 6) own freedoms."""
        on_elements = elements[:, None] @ self.element_maps
        on_nodes = nodes[:, None] @ self.node_maps[: len(nodes)]
        return self.gathered(self.element_columns, on_elements) + self.gathered(self.node_columns, on_nodes)

    def gathered(self, columns: Indices, values: Array) -> Array:
        """The sum of `values` at each unknown."""
        return np.bincount(columns.ravel() + 1, values.ravel(), minlength=self.size + 1)[1:].astype(float, copy=False)

    def node_movements(self, unknowns: Array) -> Array:
        """(skeleton nodes, 6), global."""
        return spread(self.node_maps[: len(self.node_columns)], self.node_columns, unknowns)

    def element_movements(self, unknowns: Array) -> Array:
        """(elements, 14), local."""
        return spread(self.element_maps, self.element_columns, unknowns)


def spread(maps: Array, columns: Indices, unknowns: Array) -> Array:
    """Each of `maps` applied to its own columns of the unknowns."""
    return (maps @ np.append(unknowns, 0.0)[columns][:, :, None])[:, :, 0]
