"""One part's mesh: its element matrices, and its field at any point."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from loadpath.analysis.continuum import element_loops
from loadpath.analysis.continuum.lanczos import Operator
from loadpath.analysis.continuum.model import SolidPart
from loadpath.analysis.continuum.reference_elements import ReferenceElement
from loadpath.core.vectors import Array, Indices

BATCH = 4000  # points whose work arrays are held at once
BATCH_VALUES = 500_000  # in a work array that should stay in the processor's cache


class ElementPoints(NamedTuple):
    """Points in a mesh: each one's element, its reference coordinates (n, 3), and how far outside it is in those."""

    elements: Indices
    coordinates: Array
    outside: Array

    def take(self, rows: Any) -> ElementPoints:
        return ElementPoints(self.elements[rows], self.coordinates[rows], self.outside[rows])


class StressLines(NamedTuple):
    """Lines through the metal, normal to its surface, on which stress is linearised."""

    starts: Array
    ends: Array


class PartMesh(ABC):
    """One part's isoparametric elements. Its unknowns are each node's displacement along X, Y and Z in turn.

    Args:
        part: The part.
        element: The kind of all its elements.
        corners: (elements, corners): the numbers of their vertices.
        element_positions: (elements, nodes, 3): where their nodes are.

    Attributes:
        nodes: (elements, nodes): the numbers of each element's nodes.
        positions: (nodes, 3).
    """

    def __init__(self, part: SolidPart, element: ReferenceElement, corners: Indices, element_positions: Array) -> None:
        self.part = part
        self.element = element
        self.nodes = element.numbered_nodes(corners)
        self.positions = np.zeros((self.nodes.max() + 1, 3))
        self.positions[self.nodes] = element_positions
        self.size: int = self.positions.size

    @abstractmethod
    def locate(self, points: Array) -> ElementPoints:
        """Find global points (n, 3) in the mesh."""

    @abstractmethod
    def section(self, station: float) -> tuple[Array, Array]:
        """Points of the section at this distance along the part, and their areas."""

    @abstractmethod
    def stress_lines(self) -> StressLines:
        """Lines through the wall, spread over the whole part."""

    @abstractmethod
    def boundary(self) -> Array:
        """(n, 3, 3): triangles that cover the surface, facing out."""

    @property
    def lame(self) -> tuple[float, float]:
        """Lame's constants: lambda, and the shear modulus."""
        modulus = self.part.modulus
        poisson = self.part.poisson
        return modulus * poisson / ((1 + poisson) * (1 - 2 * poisson)), modulus / (2 * (1 + poisson))

    @cached_property
    def _mapping(self) -> tuple[Array, Array]:
        """At each element's quadrature points: the inverse Jacobian (3, 3), and the point's share of the volume."""
        jacobians = self._reference_gradients(self.positions)
        determinants = element_loops.invert(jacobians.reshape(-1, 3, 3)).reshape(jacobians.shape[:2])
        return jacobians, np.abs(determinants) * self.element.weights

    def _reference_gradients(self, field: Array) -> Array:
        """(elements, points, 3, 3): the derivative of a field (nodes, 3) by each reference coordinate, as rows."""
        slopes = self.element.point_slopes
        return (slopes.reshape(-1, slopes.shape[2]) @ field[self.nodes]).reshape(len(self.nodes), -1, 3, 3)

    @property
    def volume(self) -> float:
        return float(self._mapping[1].sum())

    def stiffness(self, elements: Indices) -> Array:
        """(elements, 3 nodes, 3 nodes): the stiffness matrices of some elements."""
        inverses, volumes = (values[elements] for values in self._mapping)
        slopes = (inverses * np.sqrt(volumes)[:, :, None, None]) @ self.element.point_slopes
        slopes = slopes.reshape(*volumes.shape, -1)
        return element_loops.isotropic_stiffness(slopes.swapaxes(1, 2) @ slopes, *self.lame)

    def energy(self, unknowns: Array) -> float:
        """The strain energy."""
        inverses, volumes = self._mapping
        return element_loops.energy(inverses, volumes, self._reference_gradients(unknowns.reshape(-1, 3)), *self.lame)

    def geometric_stiffness(self, unknowns: Array) -> Operator:
        """Multiplies by the geometric stiffness of these displacements: the integral of grad v . stress grad u."""
        stresses = self._reference_gradients(unknowns.reshape(-1, 3))
        element_loops.to_reference_stresses(*self._mapping, stresses, *self.lame)
        count = self.nodes.shape[1]
        slopes = self.element.point_slopes
        matrices = np.empty((len(self.nodes), count, count))
        for batch in np.array_split(np.arange(len(matrices)), 1 + stresses.size * count // (3 * BATCH_VALUES)):
            matrices[batch] = slopes.reshape(-1, count).T @ (stresses[batch] @ slopes).reshape(len(batch), -1, count)
        return lambda displacement: self._summed(matrices @ displacement.reshape(-1, 3)[self.nodes])

    def mass_times(self, displacement: Array, tonnes: float) -> Array:
        """The mass matrix times a vector, with this mass spread through the mesh."""
        shapes = self.element.point_shapes
        masses = self._mapping[1][:, :, None] * (tonnes / self.volume)
        return self._summed(shapes.T @ (masses * (shapes @ displacement.reshape(-1, 3)[self.nodes])))

    def _summed(self, element_forces: Array) -> Array:
        """The forces (elements, nodes, 3) on each element's nodes, as one vector."""
        return np.asarray(self._assembly @ element_forces.reshape(-1, 3)).ravel()

    @cached_property
    def _assembly(self) -> sparse.csc_array:
        count = self.nodes.size
        return sparse.csc_array((np.ones(count), self.nodes.ravel(), np.arange(count + 1)))

    def shapes(self, places: ElementPoints) -> sparse.csr_array:
        """(points, nodes): the shape functions at each point."""
        values = self.element.shapes(places.coordinates)
        starts = np.arange(len(values) + 1) * values.shape[1]
        entries = values.ravel(), self.nodes[places.elements].ravel(), starts
        shapes = sparse.csr_array(entries, shape=(len(values), len(self.positions)))
        # A point on a face is moved by that face's nodes alone, which keeps a bond's matrix small.
        shapes.data[np.abs(shapes.data) < 1e-11] = 0.0
        shapes.eliminate_zeros()
        return shapes

    def gradients(self, places: ElementPoints) -> sparse.csr_array:
        """(3 points, nodes): the shape functions' derivatives by X, Y and Z at each point."""
        slopes = self.element.slopes(places.coordinates)
        nodes = self.nodes[places.elements]
        jacobians = slopes @ self.positions[nodes]
        element_loops.invert(jacobians)
        starts = np.arange(3 * len(nodes) + 1) * nodes.shape[1]
        entries = (jacobians @ slopes).ravel(), np.repeat(nodes.astype(np.int32), 3, axis=0).ravel(), starts
        return sparse.csr_array(entries, shape=(3 * len(nodes), len(self.positions)))

    def stresses(self, unknowns: Array, gradients: sparse.csr_array) -> Array:
        """(points, 6): the stresses xx, yy, zz, xy, yz and zx, at the points that `gradients` were made for."""
        gradient = (gradients @ unknowns.reshape(-1, 3)).reshape(-1, 9)
        lame_lambda, shear = self.lame
        # Hooke's law: G (grad u + its transpose) + lambda (div u) I.
        stresses = shear * (gradient[:, [0, 4, 8, 1, 5, 6]] + gradient[:, [0, 4, 8, 3, 7, 2]])
        stresses[:, :3] += lame_lambda * gradient[:, ::4].sum(axis=1, keepdims=True)
        return np.asarray(stresses)

    def field_at(self, unknowns: Array, points: Array) -> tuple[Array, Array]:
        """The displacements (points, 3) and the stresses (points, 6) at global points."""
        displacements = []
        stresses = []
        for start in range(0, len(points), BATCH):
            places = self.locate(points[start : start + BATCH])
            displacements.append(self.shapes(places) @ unknowns.reshape(-1, 3))
            stresses.append(self.stresses(unknowns, self.gradients(places)))
        return np.concatenate(displacements), np.concatenate(stresses)
