"""The finite element mesh of a frame: the numbering of its unknowns, and the assembly of its matrices."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled
from loadpath.core.skyline import narrow_numbering, quickest_pattern
from loadpath.core.vectors import Array, Indices
from loadpath.frame.arrays import FrameArrays
from loadpath.frame.blocks import local_values, scatter_add, transformed, transposed_times, weighted_outer_products
from loadpath.frame.elements import BeamElements


class FrameMesh:
    """A frame with beam i divided into `counts[i]` equal elements.

    The unknowns are the degrees of freedom (DOFs) that remain once the constraints are eliminated. The DOFs of element
    e are `element_maps[e] @ unknowns[element_columns[e]]`, where column -1 stands for zero. Links and nodes have maps
    and columns too. An element has 14 DOFs, a link 12 and a node 6.

    The frame's nodes keep their numbers from `arrays`, and the nodes inside the beams follow them.
    `cubic_twist` is needed for buckling and vibration; statics is exact without it.
    """

    def __init__(self, arrays: FrameArrays, counts: Indices, cubic_twist: bool) -> None:
        self.arrays = arrays
        self.counts = counts
        self.first_element = counts.cumsum() - counts
        self.beam_of_element = np.arange(len(counts)).repeat(counts)
        self.place_in_beam = np.arange(len(self.beam_of_element)) - self.first_element[self.beam_of_element]
        beams = arrays.beams.take(self.beam_of_element)
        has_cubic_twist = beams.warping > 0
        is_plane_frame = int(arrays.held[3:].sum()) >= 2
        if cubic_twist and not is_plane_frame:
            has_cubic_twist |= ~beams.is_bar
        self.elements = BeamElements(beams, beams.length / counts[self.beam_of_element], has_cubic_twist)

        # Number every element's ends as inner nodes, then put each beam's own two nodes at its ends.
        self.ends = (len(arrays.positions) + np.arange(len(self.beam_of_element)) - self.beam_of_element)[:, None] + (
            -1,
            0,
        )
        self.ends[self.first_element, 0] = arrays.ends[:, 0]
        self.ends[self.first_element + counts - 1, 1] = arrays.ends[:, 1]
        self._number_unknowns(len(self.beam_of_element) - len(counts))
        self.groups = [self.element_columns, self.link_columns, self.node_columns]
        self.pattern = quickest_pattern(self.size, self.groups)

    def _number_unknowns(self, inner_count: int) -> None:
        """Set the columns and maps, in an order that keeps the matrices' profile small."""
        arrays = self.arrays
        constraints = arrays.constraints
        width = constraints.columns.shape[1]
        free = (~arrays.held).nonzero()[0]
        nodal_count = len(constraints.unknowns) + inner_count * len(free)
        inner_columns = np.full((inner_count, width), -1)
        inner_columns[:, free] = np.arange(len(constraints.unknowns), nodal_count).reshape(-1, len(free))
        columns = np.concatenate([constraints.columns[arrays.body], inner_columns])
        inner_maps = np.eye(6, width) * (inner_columns >= 0)[:, None, :]
        maps = np.concatenate([arrays.from_body @ constraints.maps[arrays.body], inner_maps])

        element_count = len(self.beam_of_element)
        twist_rates = self._twist_rate_columns(nodal_count)
        self.size = max(nodal_count, int(twist_rates.max(initial=-1)) + 1)
        # A row for each element and then each link: the unknowns of its two nodes, and two rates of twist.
        coupled = np.full((element_count + len(arrays.link_ends), 2 * width + 2), -1)
        coupled[:, :-2] = columns[np.concatenate([self.ends, arrays.link_ends])].reshape(-1, 2 * width)
        coupled[:element_count, -2:] = twist_rates
        renumbered = narrow_numbering(self.size, coupled)
        self.element_columns = renumbered[coupled[:element_count]]
        self.link_columns = renumbered[coupled[element_count:, :-2]]
        self.node_columns = renumbered[columns[: len(arrays.positions)]]
        self.node_maps = maps[: len(arrays.positions)]

        self.element_maps = _element_maps(self.elements.to_local, maps, self.ends, self.elements.cubic_twist)
        self.link_maps = np.zeros((len(self.link_columns), 12, 2 * width))
        self.link_maps[:, :6, :width], self.link_maps[:, 6:, width:] = maps[arrays.link_ends.T]

    def _twist_rate_columns(self, first: int) -> Indices:
        """(elements, 2): the unknown for the rate of twist at each end, numbered from `first`, or -1 for none.

        Neighbouring elements share it along a beam, and between the warping beams of one run.
        """
        arrays = self.arrays
        labels = (np.arange(len(self.beam_of_element)) + self.beam_of_element)[:, None] + (0, 1)
        shared: dict[tuple[str | None, int], int] = {}
        for i in arrays.beams.warping.nonzero()[0].tolist():
            run = arrays.frame.beams[i].run
            for end, element in enumerate((self.first_element[i], self.first_element[i] + self.counts[i] - 1)):
                if run is not None:
                    labels[element, end] = shared.setdefault((run, arrays.ends[i, end]), labels[element, end])
        has_cubic_twist = self.elements.cubic_twist
        is_used = np.zeros(labels.size, dtype=bool)
        is_used[labels[has_cubic_twist]] = True
        return np.where(has_cubic_twist[:, None], first - 1 + is_used.cumsum()[labels], -1)

    @cached_property
    def element_rows(self) -> Array:
        """(elements, 8, width): each element's natural deformations from its unknowns."""
        return self.elements.deformations @ self.element_maps

    @cached_property
    def link_rows(self) -> Array:
        """(links, 6, width): the extension of each link's springs from its unknowns."""
        return self.arrays.link_rows @ self.link_maps

    def stiffness_blocks(self, rigidities: Array, springs: Array) -> list[Array]:
        """The elastic stiffness matrices of the elements and of the links, on their unknowns."""
        return [
            weighted_outer_products(self.element_rows, rigidities),
            weighted_outer_products(self.link_rows, springs),
        ]

    def assemble(self, elements: Array, links: Array, nodes: Array) -> Array:
        """One global matrix, from the matrices of the elements, links and nodes on their DOFs."""
        pairs = ((self.element_maps, elements), (self.link_maps, links), (self.node_maps, nodes))
        return self.pattern.assemble([transformed(maps, blocks) for maps, blocks in pairs])

    def mass(self) -> Array:
        """The global consistent mass matrix."""
        elements = self.elements.mass(self.arrays.frame.rotary_inertia)
        return self.assemble(elements, np.zeros((len(self.link_maps), 12, 12)), self.arrays.mass)

    def load_vector(self, elements: Array, nodes: Array) -> Array:
        """The global load vector, from the loads on the DOFs of the elements (n, 14) and the frame's nodes (m, 6)."""
        on_elements = transposed_times(self.element_maps, elements)
        on_nodes = transposed_times(self.node_maps, nodes)
        return self.sum_at_unknowns(self.element_columns, on_elements) + self.sum_at_unknowns(
            self.node_columns, on_nodes
        )

    def sum_at_unknowns(self, columns: Indices, values: Array) -> Array:
        """The sum of `values` at each unknown."""
        return scatter_add(self.size, columns.ravel(), values.reshape(-1, 1)).ravel()

    def node_displacements(self, unknowns: Array) -> Array:
        """(frame nodes, 6), in global axes."""
        return local_values(self.node_maps, self.node_columns, unknowns)

    def element_displacements(self, unknowns: Array) -> Array:
        """(elements, 14), in each element's principal axes."""
        return local_values(self.element_maps, self.element_columns, unknowns)


@compiled
def _element_maps(to_local: Array, node_maps: Array, ends: Indices, cubic_twist: NDArray[np.bool_]) -> Array:
    """(elements, 14, width): each element's DOFs from its unknowns."""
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
