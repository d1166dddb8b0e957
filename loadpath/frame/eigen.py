"""The few largest eigenvalues of the generalised symmetric eigenproblem A x = value K x, by the Lanczos method.

K is the positive definite stiffness. For buckling, A is minus the geometric stiffness, and the value is one over the
load factor. For vibration, A is the mass, and the value is one over the square of the angular frequency.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import eigh, lapack
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from loadpath.core.compiled import compiled
from loadpath.core.errors import SolveError
from loadpath.core.matrices import Operator, Pattern, start_vector
from loadpath.core.vectors import Array

MAX_DENSE_SIZE = 60
MAX_LANCZOS_STEPS = 60
MAX_SPREAD = 1e3  # the first eigenvalue over the last, beyond which round-off in the first spoils the last
RESIDUAL_TOLERANCE = 1e-6  # of the residual; the eigenvalue's error is about its square


def largest_eigenpairs(
    pattern: Pattern, matrix: Array, stiffness: Array, solve: Operator, count: int, floor: float
) -> tuple[Array, Array]:
    """Up to `count` eigenvalues above `floor`, largest first, and their eigenvectors as columns.

    `matrix` is A and `stiffness` is K, both on `pattern`. `solve` applies the inverse of K.
    """
    size = pattern.size
    if not matrix.any():
        return np.empty(0), np.empty((size, 0))
    if size <= max(MAX_DENSE_SIZE, 4 * count):
        index_range = (max(0, size - count), size - 1)
        values, vectors = eigh(pattern.dense(matrix), pattern.dense(stiffness), subset_by_index=index_range)
    elif count == 1 and (eigenpair := _largest_by_plain_lanczos(size, pattern.multiplier(matrix), solve)):
        values, vectors = eigenpair
    else:
        try:
            values, vectors = _arpack(pattern, matrix, stiffness, solve, count, restarts=12)
        except ArpackError:
            values, vectors = _largest_by_shifting(pattern, matrix, stiffness, count, floor)
        values, vectors = _refined_by_shifting(pattern, matrix, stiffness, count, values, vectors)
    order = np.argsort(-values)[:count]
    order = order[values[order] > max(floor, 1e-13 * values.max(initial=0.0))]
    return values[order], np.asfortranarray(vectors[:, order])


def _largest_by_plain_lanczos(size: int, times_matrix: Operator, solve: Operator) -> tuple[Array, Array] | None:
    """The largest eigenpair, or None if the iteration breaks down or does not converge.

    A search asks for this thousands of times, and it takes a third of ARPACK's time. The basis is K-orthonormal, and
    a name that starts with `k_` is K times that vector.
    """
    basis, k_basis = np.empty((2, MAX_LANCZOS_STEPS, size))
    diagonal, off_diagonal = np.empty((2, MAX_LANCZOS_STEPS))
    k_vector = times_matrix(solve(times_matrix(start_vector(size))))
    vector = solve(k_vector)
    scale = 0.0
    for step in range(MAX_LANCZOS_STEPS):
        norm = float(vector @ k_vector)
        if not norm > 0:
            return None
        off_diagonal[step] = norm = math.sqrt(norm)
        if step > 3 and step % 2:
            ritz_values, ritz_vectors, _ = lapack.dstev(diagonal[:step], off_diagonal[1:step])
            if norm * abs(ritz_vectors[-1, -1]) < RESIDUAL_TOLERANCE * ritz_values[-1]:
                return ritz_values[-1:], basis[:step].T @ ritz_vectors[:, -1:]
        if norm < 1e-7 * scale:
            return None
        k_vector = _orthogonalised(basis, k_basis, diagonal, step, norm, vector, k_vector, times_matrix(vector))
        scale = max(scale, abs(diagonal[step]))
        vector = solve(k_vector)
    return None


@compiled
def _orthogonalised(
    basis: Array, k_basis: Array, diagonal: Array, step: int, norm: float, vector: Array, k_vector: Array, k_next: Array
) -> Array:
    """One Lanczos step: store the normalised `vector`, and return `k_next` orthogonalised against the basis."""
    for k in range(len(k_vector)):
        basis[step, k] = vector[k] / norm
        k_basis[step, k] = k_vector[k] / norm
        k_next[k] = k_next[k] / norm
    # Visits -2 and -1 are the three-term recurrence. The rest are the full reorthogonalisation.
    for visit in range(-2 if step else -1, step + 1):
        i = step + 1 + visit if visit < 0 else visit
        projection = 0.0
        for k in range(len(k_vector)):
            projection += basis[i, k] * k_next[k]
        for k in range(len(k_vector)):
            k_next[k] -= projection * k_basis[i, k]
        if visit == -1:
            diagonal[step] = projection
    return k_next


def _largest_by_shifting(
    pattern: Pattern, matrix: Array, stiffness: Array, count: int, floor: float
) -> tuple[Array, Array]:
    """For spectra dominated by negative values, as slender ties give: shift to just above the largest eigenvalue."""
    shift = max(floor, 1e-12)
    # K - A / shift is positive definite just when every eigenvalue is below the shift.
    if pattern.factorise(stiffness - matrix / shift) is not None:
        return np.empty(0), np.empty((pattern.size, 0))
    for _ in range(60):
        shift *= 4
        if pattern.factorise(stiffness - matrix / shift) is not None:
            break
    shift *= 1.5
    shifted = stiffness - matrix / shift
    solve = pattern.factorise(shifted)
    if solve is not None:
        try:
            values, vectors = _arpack(pattern, matrix, shifted, solve, count, restarts=500)
        except ArpackError:
            pass
        else:
            return values / (1 + values / shift), vectors
    raise SolveError("the eigenvalue solver did not converge. Ask for fewer modes.")


def _refined_by_shifting(
    pattern: Pattern, matrix: Array, stiffness: Array, count: int, values: Array, vectors: Array
) -> tuple[Array, Array]:
    """Solve again with a shift, if the eigenvalues are spread too widely to be accurate.

    Soft springs leave K nearly singular. K + shift A has the same modes, with eigenvalues much closer together.
    """
    shift = 0.0
    for _ in range(4):
        wanted = np.sort(values[values > 1e-13 * values.max(initial=0.0)])[-count:]
        shifted_values = wanted / (1 + shift * wanted)
        if len(shifted_values) < 2 or shifted_values[-1] < MAX_SPREAD * shifted_values[0]:
            break
        shift = 1 / math.sqrt(shifted_values[-1] * shifted_values[0])
        shifted = stiffness + shift * matrix
        solve = pattern.factorise(shifted)
        if solve is None:
            break
        try:
            new_values, new_vectors = _arpack(pattern, matrix, shifted, solve, count, restarts=100)
        except ArpackError:
            break
        stiffness_fraction = 1 - shift * new_values
        if (stiffness_fraction <= 0).any():
            raise SolveError("the springs are too soft beside the frame for its modes to be found. Stiffen them.")
        values = new_values / stiffness_fraction
        vectors = new_vectors / np.sqrt(stiffness_fraction)
    return values, vectors


def _arpack(
    pattern: Pattern, matrix: Array, stiffness: Array, solve: Operator, count: int, restarts: int
) -> tuple[Array, Array]:
    """At least `count` of the largest eigenpairs, by ARPACK's implicitly restarted Lanczos method."""
    size = pattern.size
    times_matrix = pattern.multiplier(matrix)
    times_stiffness = pattern.multiplier(stiffness)
    random = np.random.default_rng(0)

    def operator(action: Operator) -> LinearOperator:
        return LinearOperator((size, size), action, dtype=float)

    def run(action: Operator, wanted: int) -> tuple[Array, Array]:
        eigenpairs: tuple[Array, Array] = eigsh(
            operator(action),
            wanted,
            M=operator(times_stiffness),
            Minv=operator(solve),
            which="LA",
            v0=solve(action(random.standard_normal(size))),
            ncv=min(size, 2 * wanted + 12),
            maxiter=restarts * wanted,
            tol=RESIDUAL_TOLERANCE,
        )
        return eigenpairs

    values, vectors = run(times_matrix, count)
    # Lanczos can miss copies of a repeated value: deflate what was found, and look again.
    while count > 1 and vectors.shape[1] < size - 2:
        k_vectors = np.column_stack([times_stiffness(vector) for vector in vectors.T])
        last = np.sort(values)[-count]
        if last < 1e-12 * values.max():
            break
        value, vector = run(_deflated(times_matrix, vectors, k_vectors), 1)
        if value[0] <= last * (1 + 1e-6):
            break
        values = np.append(values, value)
        vectors = np.column_stack([vectors, vector])
    return values, vectors


def _deflated(action: Operator, vectors: Array, k_vectors: Array) -> Operator:
    """The matrix, projected on to the shapes that are K-orthogonal to `vectors`; `k_vectors` is K times those.

    Subtracting each found mode would leave its error times its eigenvalue. Where soft springs make that eigenvalue
    huge, what is left passes for a mode. A projection leaves only the square of the error.
    """
    duals = np.linalg.solve(k_vectors.T @ vectors, k_vectors.T)

    def projected(shape: Array) -> Array:
        product = action(shape - vectors @ (duals @ shape))
        return np.asarray(product - duals.T @ (vectors.T @ product))

    return projected
