"""The shape functions and quadrature of a tetrahedron and of a prism, in their own coordinates.

They are Lagrange polynomials on evenly spaced nodes. The first two coordinates of a prism, and all three of a
tetrahedron, are the barycentric weights of its first corners. A prism's third runs from 0 to 1 along it.
"""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import roots_jacobi

from loadpath.core.vectors import Array, Indices

CENTRE = 0.3  # the powers are of the coordinates less this, which keeps their fit well conditioned


@dataclass(frozen=True, eq=False)
class ReferenceElement:
    """One kind of element.

    Attributes:
        nodes: (nodes, 3): their coordinates.
        corner_weights: (nodes, corners): whole numbers, in proportion to each corner's share of a node's position.
        powers: (nodes, 3): the exponents of the monomials that the shape functions are sums of.
        points: (points, 3): where it is integrated.
        weights: The weights of those points.
    """

    nodes: Array
    corner_weights: Indices
    powers: Indices
    points: Array
    weights: Array

    @cached_property
    def coefficients(self) -> Array:
        """(monomials, nodes): those of each shape function."""
        return np.asarray(np.linalg.inv(_monomials(self.nodes, self.powers)), dtype=float)

    def shapes(self, coordinates: Array) -> Array:
        """(points, nodes): the shape functions."""
        return _monomials(coordinates, self.powers) @ self.coefficients

    def slopes(self, coordinates: Array) -> Array:
        """(points, 3, nodes): their derivatives by each coordinate."""
        slopes = []
        for axis, step in enumerate(np.eye(3, dtype=np.intp)):
            lowered = _monomials(coordinates, np.maximum(self.powers - step, 0))
            slopes.append(lowered @ (self.powers[:, axis, None] * self.coefficients))
        return np.stack(slopes, axis=1)

    @cached_property
    def point_shapes(self) -> Array:
        return self.shapes(self.points)

    @cached_property
    def point_slopes(self) -> Array:
        return self.slopes(self.points)

    def numbered_nodes(self, corners: Indices) -> Indices:
        """(elements, nodes): the nodes of a mesh whose elements have these corners, numbered from 0."""
        # Neighbours weigh the same corners alike at a node that they share. Random labels make that one number.
        labels = np.random.default_rng(0).integers(2**63, size=corners.max() + 1, dtype=np.uint64)
        keys = labels[corners] @ self.corner_weights.T.astype(np.uint64)
        return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)


@functools.cache
def tetrahedron(order: int) -> ReferenceElement:
    powers = _simplex(order, 3)
    corner_weights = np.column_stack([powers, order - powers.sum(axis=1)])
    return ReferenceElement(powers / order, corner_weights, powers, *_simplex_rule(order + 1, 3))


@functools.cache
def prism(across: int, along: int) -> ReferenceElement:
    """A prism of one order across its triangle, and another along its length."""
    powers = np.array([(*in_triangle, step) for in_triangle in _simplex(across, 2) for step in range(along + 1)])
    in_triangle = np.column_stack([powers[:, :2], across - powers[:, :2].sum(axis=1)])
    corner_weights = np.hstack([in_triangle * (along - powers[:, 2:]), in_triangle * powers[:, 2:]])
    flat, areas = _simplex_rule(across + 1, 2)
    heights, lengths = _simplex_rule(along + 1, 1)
    points = np.array([(*place, *height) for place in flat for height in heights])
    nodes = powers / (across, across, along)
    return ReferenceElement(nodes, corner_weights, powers, points, np.outer(areas, lengths).ravel())


def _simplex(order: int, dimensions: int) -> Indices:
    """The rows of whole numbers whose sum is at most the order."""
    return np.array([row for row in itertools.product(range(order + 1), repeat=dimensions) if sum(row) <= order])


def _simplex_rule(count: int, dimensions: int) -> tuple[Array, Array]:
    """Gauss-Jacobi points and weights on a cube that is collapsed to a simplex. Exact to the degree 2 count - 1."""
    points = np.zeros((1, 0))
    weights = np.ones(1)
    for power in range(dimensions):
        roots, root_weights = roots_jacobi(count, power, 0)
        points = np.array([(place, *((1 - place) * point)) for place in (roots + 1) / 2 for point in points])
        weights = np.outer(root_weights / 2 ** (power + 1), weights).ravel()
    return points, weights


def _monomials(coordinates: Array, powers: Indices) -> Array:
    x, y, z = (np.vander(column - CENTRE, powers.max() + 1, increasing=True) for column in coordinates.T)
    return np.asarray(x[:, powers[:, 0]] * y[:, powers[:, 1]] * z[:, powers[:, 2]])
