"""The frame cut into elements, with its unknowns numbered and its matrices assembled."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled
from loadpath.core.skyline import narrow_numbering, quickest_pattern
from loadpath.core.vectors import Array, Indices
from loadpath.frame.arrays import FrameArrays
from loadpath.frame.blocks import congruent, spread, summed_rows, transposed_times, weighted_squares
from loadpath.frame.elements import Elements


class Mesh:
    """Beam i becomes `counts[i]` equal elements. The arrays's nodes keep their numbers.

    Elements, links and nodes each have `*_columns` into the unknowns and `*_maps` from those to their own
    dofs. `cubic_twist` is wanted for buckling and vibration; statics is exact without it.
    """

    def __init__(self, arrays: FrameArrays, counts: Indices, cubic_twist: bool) -> None:
        self.arrays = arrays
        self.counts = counts
        self.first = counts.cumsum() - counts
        self.beam = np.arange(len(counts)).repeat(counts)
        self.place = np.arange(len(self.beam)) - self.first[self.beam]
        beams = arrays.beams.take(self.beam)
        twists = beams.warping > 0
        if cubic_twist and int(arrays.held[3:].sum()) < 2:
            twists |= ~beams.is_bar
        self.elements = Elements(beams, beams.length / counts[self.beam], twists)

        self.ends = (len(arrays.positions) + np.arange(len(self.beam)) - self.beam)[:, None] + (-1, 0)
        self.ends[self.first, 0], self.ends[self.first + counts - 1, 1] = arrays.ends.T
        self._number_unknowns(len(self.beam) - len(counts))
        self.groups = [self.element_columns, self.link_columns, self.node_columns]
        self.pattern = quickest_pattern(self.size, self.groups)

    def _number_unknowns(self, inner_count: int) -> None:
        arrays = self.arrays
        constraints = self.arrays.constraints
        width = constraints.columns.shape[1]
        free = (~arrays.held).nonzero()[0]
        nodal_count = len(constraints.unknowns) + inner_count * len(free)
        inner_columns = np.full((inner_count, width), -1)
        inner_columns[:, free] = np.arange(len(constraints.unknowns), nodal_count).reshape(-1, len(free))
        columns = np.concatenate([constraints.columns[arrays.body], inner_columns])
        inner_maps = np.eye(6, width) * (inner_columns >= 0)[:, None, :]
        maps = np.concatenate([arrays.from_body @ constraints.maps[arrays.body], inner_maps])

        count = len(self.beam)
        rates = self._twist_rate_columns(nodal_count)
        self.size = max(nodal_count, int(rates.max(initial=-1)) + 1)
        coupled = np.full((count + len(arrays.link_ends), 2 * width + 2), -1)
        coupled[:, :-2] = columns[np.concatenate([self.ends, arrays.link_ends])].reshape(-1, 2 * width)
        coupled[:count, -2:] = rates
        number = narrow_numbering(self.size, coupled)
        self.element_columns = number[coupled[:count]]
        self.link_columns = number[coupled[count:, :-2]]
        self.node_columns = number[columns[: len(arrays.positions)]]
        self.node_maps = maps[: len(arrays.positions)]

        self.element_maps = _element_maps(self.elements.to_local, maps, self.ends, self.elements.cubic_twist)
        self.link_maps = np.zeros((len(self.link_columns), 12, 2 * width))
        self.link_maps[:, :6, :width], self.link_maps[:, 6:, width:] = maps[arrays.link_ends.T]

    def _twist_rate_columns(self, first: int) -> Indices:
        """Rates of twist are shared along a beam, and between warping beams of one run."""
        arrays = self.arrays
        labels = (np.arange(len(self.beam)) + self.beam)[:, None] + (0, 1)
        shared: dict[tuple[str | None, int], int] = {}
        for i in arrays.beams.warping.nonzero()[0].tolist():
            run = arrays.frame.beams[i].run
            for end, element in enumerate((self.first[i], self.first[i] + self.counts[i] - 1)):
                if run is not None:
                    labels[element, end] = shared.setdefault((run, arrays.ends[i, end]), labels[element, end])
        twists = self.elements.cubic_twist
        is_used = np.zeros(labels.size, dtype=bool)
        is_used[labels[twists]] = True
        return np.where(twists[:, None], first - 1 + is_used.cumsum()[labels], -1)

    @cached_property
    def element_rows(self) -> Array:
        return self.elements.deformations @ self.element_maps

    @cached_property
    def link_rows(self) -> Array:
        return self.arrays.link_rows @ self.link_maps

    def stiffness_blocks(self, rigidities: Array, springs: Array) -> list[Array]:
        return [weighted_squares(self.element_rows, rigidities), weighted_squares(self.link_rows, springs)]

    def assemble(self, elements: Array, links: Array, nodes: Array) -> Array:
        """One matrix from blocks in the own dofs of the elements (14), links (12) and arrays nodes (6)."""
        pairs = ((self.element_maps, elements), (self.link_maps, links), (self.node_maps, nodes))
        return self.pattern.assemble([congruent(maps, blocks) for maps, blocks in pairs])

    def mass(self) -> Array:
        elements = self.elements.mass(self.arrays.frame.rotary_inertia)
        return self.assemble(elements, np.zeros((len(self.link_maps), 12, 12)), self.arrays.mass)

    def load_vector(self, elements: Array, nodes: Array) -> Array:
        """From loads on the elements' (n, 14) and the arrays nodes' (m, 6) own dofs."""
        on_elements = transposed_times(self.element_maps, elements)
        on_nodes = transposed_times(self.node_maps, nodes)
        return self.gathered(self.element_columns, on_elements) + self.gathered(self.node_columns, on_nodes)

    def gathered(self, columns: Indices, values: Array) -> Array:
        """The sum of `values` at each unknown."""
        return summed_rows(self.size, columns.ravel(), values.reshape(-1, 1)).ravel()

    def node_movements(self, unknowns: Array) -> Array:
        """(arrays nodes, 6), global."""
        return spread(self.node_maps, self.node_columns, unknowns)

    def element_movements(self, unknowns: Array) -> Array:
        """(elements, 14), local."""
        return spread(self.element_maps, self.element_columns, unknowns)


@compiled
def _element_maps(to_local: Array, node_maps: Array, ends: Indices, cubic_twist: NDArray[np.bool_]) -> Array:
    width = node_maps.shape[2]
    maps = np.zeros((len(ends), 14, 2 * width + 2))
    for i in range(len(ends)):
        for end in range(2):
            node = ends[i, end]
            maps[i, 12 + end, 2 * width + end] = cubic_twist[i]
            for a in range(6):
                for b in range(6):
                    for k in range(width if to_local[i, a, b] != 0 else 0):
                        maps[i, 6 * end + a, width * end + k] += to_local[i, a, b] * node_maps[node, b, k]
    return maps
