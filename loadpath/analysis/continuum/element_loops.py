"""The compiled inner loops of the solid elements. A gradient has a row for each coordinate that it is taken by."""

from __future__ import annotations

import numpy as np

from loadpath.core.compiled import compiled, helper
from loadpath.core.vectors import Array, Indices

INSIDE = 0.01  # in element coordinates: a point that is no further outside an element needs no other
MAX_TRIED = 8  # elements, for one point
MIN_JACOBIAN_RATIO = 0.1  # of a curved element's to its straight one's, for its field to be read
NOWHERE = 9.0  # how far outside a point is said to be, where an element has no meaning


@helper
def _inverted(matrix: Array) -> float:
    """Invert a (3, 3) matrix in place, and return its determinant."""
    a, b, c = matrix[0, 0], matrix[0, 1], matrix[0, 2]
    d, e, f = matrix[1, 0], matrix[1, 1], matrix[1, 2]
    g, h, i = matrix[2, 0], matrix[2, 1], matrix[2, 2]
    determinant: float = a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g)
    scale = 1 / determinant
    matrix[0, 0], matrix[0, 1], matrix[0, 2] = scale * (e * i - f * h), scale * (c * h - b * i), scale * (b * f - c * e)
    matrix[1, 0], matrix[1, 1], matrix[1, 2] = scale * (f * g - d * i), scale * (a * i - c * g), scale * (c * d - a * f)
    matrix[2, 0], matrix[2, 1], matrix[2, 2] = scale * (d * h - e * g), scale * (b * g - a * h), scale * (a * e - b * d)
    return determinant


@helper
def _product(left: Array, right: Array, product: Array) -> None:
    for i in range(3):
        for j in range(3):
            product[i, j] = left[i, 0] * right[0, j] + left[i, 1] * right[1, j] + left[i, 2] * right[2, j]


@helper
def _hooke(gradient: Array, lame_lambda: float, shear: float, stress: Array) -> None:
    for i in range(3):
        for j in range(3):
            stress[i, j] = shear * (gradient[i, j] + gradient[j, i])
        stress[i, i] += lame_lambda * (gradient[0, 0] + gradient[1, 1] + gradient[2, 2])


@compiled
def invert(matrices: Array) -> Array:
    """Invert matrices (n, 3, 3) in place, and return their determinants."""
    determinants = np.empty(len(matrices))
    for i in range(len(matrices)):
        determinants[i] = _inverted(matrices[i])
    return determinants


@compiled
def isotropic_stiffness(products: Array, lame_lambda: float, shear: float) -> Array:
    """Element matrices, from the integrals of dNa/dxi dNb/dxj, whose rows are by i and then a."""
    count = products.shape[1] // 3
    matrices = np.empty(products.shape)
    for n in range(len(products)):
        of_element = products[n]
        for a in range(count):
            for b in range(count):
                trace = of_element[a, b] + of_element[count + a, count + b] + of_element[2 * count + a, 2 * count + b]
                for i in range(3):
                    for j in range(3):
                        dilation = lame_lambda * of_element[i * count + a, j * count + b]
                        matrices[n, 3 * a + i, 3 * b + j] = dilation + shear * of_element[j * count + a, i * count + b]
                    matrices[n, 3 * a + i, 3 * b + i] += shear * trace
    return matrices


@compiled
def energy(inverses: Array, volumes: Array, gradients: Array, lame_lambda: float, shear: float) -> float:
    """The strain energy, from the inverse Jacobians and the displacement's reference gradients at every point."""
    gradient = np.empty((3, 3))
    stress = np.empty((3, 3))
    total = 0.0
    for n in range(volumes.shape[0]):
        for point in range(volumes.shape[1]):
            _product(inverses[n, point], gradients[n, point], gradient)
            _hooke(gradient, lame_lambda, shear, stress)
            for i in range(3):
                for j in range(3):
                    total += volumes[n, point] * stress[i, j] * gradient[i, j] / 2
    return total


@compiled
def to_reference_stresses(inverses: Array, volumes: Array, gradients: Array, lame_lambda: float, shear: float) -> None:
    """Replace each reference gradient by its stress times its volume, turned to act between reference gradients."""
    work = np.empty((3, 3))
    stress = np.empty((3, 3))
    for n in range(volumes.shape[0]):
        for point in range(volumes.shape[1]):
            inverse = inverses[n, point]
            _product(inverse, gradients[n, point], work)
            _hooke(work, lame_lambda, shear, stress)
            _product(stress, inverse, work)
            for i in range(3):
                for j in range(3):
                    turned = inverse[0, i] * work[0, j] + inverse[1, i] * work[1, j] + inverse[2, i] * work[2, j]
                    gradients[n, point, i, j] = volumes[n, point] * turned


@compiled
def locate(
    points: Array,
    near: Indices,
    to_barycentric: Array,
    polynomials: Array,
    powers: Indices,
    centre: float,
    is_inverted: Array,
) -> tuple[Indices, Array, Array]:
    """Each point's curved tetrahedron among those `near` it, its coordinates there, and how far outside it is.

    The straight element that holds a point need not be the curved one that does, so several are tried, the deepest
    first. `polynomials` (elements, monomials, 3) give position, in the `powers` of the coordinates less `centre`.
    """
    elements = np.zeros(len(points), dtype=np.intp)
    coordinates = np.zeros((len(points), 3))
    outside = np.full(len(points), np.inf)
    weights = np.empty((near.shape[1], 4))
    depths = np.empty(near.shape[1])
    place = np.empty(3)
    for n in range(len(points)):
        for k in range(near.shape[1]):
            matrix = to_barycentric[near[n, k]]
            depths[k] = np.inf
            for w in range(4):
                weights[k, w] = matrix[3, w]
                for axis in range(3):
                    weights[k, w] += points[n, axis] * matrix[axis, w]
                depths[k] = min(depths[k], weights[k, w])
        for _ in range(min(MAX_TRIED, near.shape[1])):
            best = 0
            for k in range(near.shape[1]):
                best = k if depths[k] > depths[best] else best
            depths[best] = -np.inf
            element = near[n, best]
            for axis in range(3):
                place[axis] = min(max(weights[best, axis], 0.0), 1.0)
            determinant = _newton(polynomials[element], powers, centre, points[n], place)
            beyond = max(-place[0], -place[1], -place[2], place[0] + place[1] + place[2] - 1)
            # Where curving has nearly inverted an element, its field has no meaning.
            ratio = abs(determinant * _inverted(to_barycentric[element, :3, :3].copy()))
            if is_inverted[element] or not ratio >= MIN_JACOBIAN_RATIO:
                beyond = NOWHERE
            if beyond < outside[n]:
                elements[n] = element
                outside[n] = beyond
                for axis in range(3):
                    coordinates[n, axis] = place[axis] if beyond < NOWHERE else 0.25
            if outside[n] <= INSIDE:
                break
    return elements, coordinates, outside


@helper
def _newton(polynomial: Array, powers: Indices, centre: float, point: Array, place: Array) -> float:
    """Move `place` to the point's coordinates. Returns the Jacobian's determinant there, or 0 if it diverges."""
    jacobian = np.empty((3, 3))
    residual = np.empty(3)
    raised = np.ones((3, 5))  # column k + 1 holds the k-th power, so that a derivative may read column 0
    for _ in range(8):
        for axis in range(3):
            residual[axis] = point[axis]
            for k in range(3):
                raised[axis, k + 2] = raised[axis, k + 1] * (place[axis] - centre)
                jacobian[axis, k] = 0.0
        for term in range(len(powers)):
            a, b, c = powers[term, 0], powers[term, 1], powers[term, 2]
            x, y, z = raised[0, a + 1], raised[1, b + 1], raised[2, c + 1]
            for axis in range(3):
                residual[axis] -= polynomial[term, axis] * x * y * z
                jacobian[0, axis] += polynomial[term, axis] * a * raised[0, a] * y * z
                jacobian[1, axis] += polynomial[term, axis] * b * x * raised[1, b] * z
                jacobian[2, axis] += polynomial[term, axis] * c * x * y * raised[2, c]
        determinant = _inverted(jacobian)
        miss = max(abs(residual[0]), abs(residual[1]), abs(residual[2]))
        if miss < 1e-9:
            break
        for axis in range(3):
            step = residual[0] * jacobian[0, axis] + residual[1] * jacobian[1, axis] + residual[2] * jacobian[2, axis]
            place[axis] += min(max(step, -0.3), 0.3)
    return determinant if miss < 1e-4 else 0.0
