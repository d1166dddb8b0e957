"""The beam elements of a mesh, as an element group."""

from __future__ import annotations

import copy
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled
from loadpath.core.vectors import Array, Indices
from loadpath.frame.arrays import FrameArrays
from loadpath.frame.blocks import local_values, times, transformed, transposed_times, weighted_outer_products
from loadpath.frame.elements import BeamElements
from loadpath.frame.groups import BalancedState, DeflectedShape, ElementGroup, GroupForces, UnitStrains, sum_at_nodes
from loadpath.frame.integrals import GAUSS_POINTS
from loadpath.frame.loads import LoadArrays
from loadpath.frame.recovery import static_forces


class BeamGroup(ElementGroup):
    """Element e joins the nodes `ends[e]`, and its 14 DOFs are `maps[e] @ unknowns[columns[0][e]]`.

    Its forces are the end forces (elements, 14), and its prestress is its geometric stiffness, both on those DOFs.
    """

    def __init__(
        self,
        arrays: FrameArrays,
        elements: BeamElements,
        beam_of_element: Indices,
        ends: Indices,
        columns: Indices,
        node_maps: Array,
    ) -> None:
        self._arrays = arrays
        self._elements = elements
        self._beam_of_element = beam_of_element
        self._latest_loads: tuple[LoadArrays, Array] | None = None
        self._has_eccentricity = bool(arrays.beams.shear_centre.any())
        self.ends = ends
        self.columns = [columns]
        self.maps = _element_maps(elements.to_local, node_maps, ends, elements.cubic_twist)

    @cached_property
    def rows(self) -> Array:
        """(elements, 8, width): each element's natural deformations from its unknowns."""
        return self._elements.deformations @ self.maps

    def displacements(self, unknowns: Array) -> Array:
        """(elements, 14), in each element's principal axes."""
        return local_values(self.maps, self.columns[0], unknowns)

    def stiffness(self) -> list[Array]:
        return [weighted_outer_products(self.rows, self._elements.rigidities)]

    def diagonals(self, stiffness: list[Array]) -> list[Array]:
        return [_diagonals(self.maps, self.rows, self._elements.rigidities)]

    def unit_strains(self) -> list[UnitStrains]:
        length = self._elements.length[:, None]
        weights = np.ones((len(length), 8))
        weights[:, 0] = self._arrays.size**-2
        weights[:, 5:] = (length / self._arrays.size) ** 2
        weights[:, [4, 7]] *= length**2
        weights *= self._elements.rigidities > 0
        return [UnitStrains(self.columns[0], self.rows, weights, _diagonals(self.maps, self.rows, weights))]

    def mass(self) -> list[Array]:
        return [transformed(self.maps, self._elements.mass(self._arrays.frame.rotary_inertia))]

    def _equivalent_loads(self, loading: LoadArrays) -> Array:
        latest = self._latest_loads  # recovery follows the loads at once, and needs them again
        if latest is None or latest[0] is not loading:
            line = loading.line.take(self._beam_of_element, axis=0)
            latest = self._latest_loads = loading, self._elements.equivalent_loads(line)
            if loading.imposed is not None:
                thrust = self._elements.beams.axial * loading.imposed.strains[self._beam_of_element]
                latest[1][:, [0, 6]] += np.outer(thrust, (-1, 1))
        return latest[1]

    def loads(self, loading: LoadArrays) -> list[Array]:
        return [transposed_times(self.maps, self._equivalent_loads(loading))]

    def recover(self, shape: DeflectedShape, loading: LoadArrays, prestress: Array | None) -> GroupForces:
        elements = self._elements
        displacements = self.displacements(shape.unknowns)
        natural_forces = elements.rigidities * times(elements.deformations, displacements)
        forces = transposed_times(elements.deformations, natural_forces) - self._equivalent_loads(loading)
        if prestress is not None:
            forces += times(prestress, displacements)
        return GroupForces(forces, sum_at_nodes(len(shape.nodes), self.ends, _global_forces(forces, elements.to_local)))

    def from_natural(self, natural_forces: Array, node_count: int) -> GroupForces:
        """The end forces that go with forces (elements, 8) in the natural deformations."""
        forces = transposed_times(self._elements.deformations, natural_forces)
        return GroupForces(forces, sum_at_nodes(node_count, self.ends, _global_forces(forces, self._elements.to_local)))

    def with_elements(self, elements: BeamElements) -> BeamGroup:
        """The same group, of elements that have other sections on the same axes."""
        group = copy.copy(self)
        vars(group).update(_elements=elements, _latest_loads=None)
        return group

    def add_arm_products(self, forces: Array, products: Array) -> None:
        beams = self._elements.beams
        if self._has_eccentricity:
            global_forces = _global_forces(forces, self._elements.to_local)
            _add_shear_centre_arms(products, self.ends, global_forces, beams.axes, beams.shear_centre)

    def gauss_forces(self, forces: Array, loading: LoadArrays) -> Array:
        """(elements, 4, 7): the internal forces at the Gauss points."""
        return static_forces(
            forces, loading.line.take(self._beam_of_element, axis=0), self._elements.length, GAUSS_POINTS
        )

    def prestress(self, forces: Array, state: BalancedState) -> Array:
        line_arms = state.loading.line_arms.take(self._beam_of_element, axis=0)
        return self._elements.geometric_stiffness(self.gauss_forces(forces, state.loading), line_arms)

    def geometric_stiffness(self, prestress: Array) -> list[Array]:
        return [transformed(self.maps, prestress)]

    def work_by_beam(self, real: DeflectedShape, virtual: DeflectedShape) -> Array:
        """As `work`, but for each beam in the frame's order: a beam may have the name of another part."""
        strains = [local_values(self.rows, self.columns[0], shape.unknowns) for shape in (real, virtual)]
        in_elements = (self._elements.rigidities * strains[0] * strains[1]).sum(axis=1)
        return np.bincount(self._beam_of_element, weights=in_elements).astype(float)


def _global_forces(end_forces: Array, to_local: Array) -> Array:
    return np.asarray(end_forces[:, :12].reshape(-1, 2, 6) @ to_local)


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


@compiled
def _diagonals(maps: Array, rows: Array, rigidities: Array) -> Array:
    """The diagonal of K, except that an element's axial stiffness counts in full in every direction.

    Otherwise a node between two bars in line would look as stiff across them as along them.
    """
    diagonals = np.zeros((len(maps), maps.shape[2]))
    for i in range(len(maps)):
        for k in range(maps.shape[2]):
            for translation in (0, 1, 2, 6, 7, 8):
                diagonals[i, k] += rigidities[i, 0] * maps[i, translation, k] * maps[i, translation, k]
            for row in range(1, 8):
                diagonals[i, k] += rigidities[i, row] * rows[i, row, k] * rows[i, row, k]
    return diagonals


@compiled
def _add_shear_centre_arms(products: Array, ends: Indices, end_forces: Array, axes: Array, shear_centre: Array) -> None:
    """The arms run from a frame's node to its beams' shear centres."""
    for a in range(3):
        for b in range(3):
            for i in range(len(ends)):
                arm = shear_centre[i, 0] * axes[i, 1, b] + shear_centre[i, 1] * axes[i, 2, b]
                for end in range(2):
                    if ends[i, end] < len(products):
                        products[ends[i, end], a, b] += end_forces[i, end, a] * arm
