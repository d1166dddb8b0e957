"""The few largest eigenvalues of A x = value K x, where K is a factorised stiffness."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import eigh, lapack
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from loadpath.core.compiled import compiled
from loadpath.core.errors import SolveError
from loadpath.core.matrices import Operator, Pattern, start_vector
from loadpath.core.vectors import Array

DENSE_SIZE = 60
QUICK_STEPS = 60
MAX_SPREAD = 1e3  # the first eigenvalue over the last, beyond which round-off in the first spoils the last
TOLERANCE = 1e-6  # of the residual; the eigenvalue's error is about its square


def largest(
    pattern: Pattern, matrix: Array, stiffness: Array, solve: Operator, count: int, floor: float
) -> tuple[Array, Array]:
    """Up to `count` eigenvalues above `floor`, largest first, and their vectors as columns."""
    size = pattern.size
    if not matrix.any():
        return np.empty(0), np.empty((size, 0))
    if size <= max(DENSE_SIZE, 4 * count):
        wanted = (max(0, size - count), size - 1)
        values, vectors = eigh(pattern.dense(matrix), pattern.dense(stiffness), subset_by_index=wanted)
    elif count == 1 and (found := _first(size, pattern.multiplier(matrix), solve)) is not None:
        values, vectors = found
    else:
        try:
            values, vectors = _lanczos(pattern, matrix, stiffness, solve, count, restarts=12)
        except ArpackError:
            values, vectors = _shifted(pattern, matrix, stiffness, count, floor)
        values, vectors = _narrowed(pattern, matrix, stiffness, count, values, vectors)
    order = np.argsort(-values)[:count]
    order = order[values[order] > max(floor, 1e-13 * values.max(initial=0.0))]
    return values[order], np.asfortranarray(vectors[:, order])


def _first(size: int, times_matrix: Operator, solve: Operator) -> tuple[Array, Array] | None:
    """Plain Lanczos for the one value that a search asks for thousands of times, at a third of ARPACK's cost."""
    basis, pushed = np.empty((2, QUICK_STEPS, size))
    diagonal, beside = np.empty((2, QUICK_STEPS))
    push = times_matrix(solve(times_matrix(start_vector(size))))
    shape = solve(push)
    scale = 0.0
    for step in range(QUICK_STEPS):
        norm = float(shape @ push)
        if not norm > 0:
            return None
        beside[step] = norm = math.sqrt(norm)
        if step > 3 and step % 2:
            values, vectors, _ = lapack.dstev(diagonal[:step], beside[1:step])
            if norm * abs(vectors[-1, -1]) < TOLERANCE * values[-1]:
                return values[-1:], basis[:step].T @ vectors[:, -1:]
        if norm < 1e-7 * scale:
            return None
        push = _orthogonalised(basis, pushed, diagonal, step, norm, shape, push, times_matrix(shape))
        scale = max(scale, abs(diagonal[step]))
        shape = solve(push)
    return None


@compiled
def _orthogonalised(
    basis: Array, pushed: Array, diagonal: Array, step: int, norm: float, shape: Array, push: Array, following: Array
) -> Array:
    """Keep this step's shape and push, and clear the `following` push of the last two, and then of all."""
    for k in range(len(push)):
        basis[step, k] = shape[k] / norm
        pushed[step, k] = push[k] / norm
        following[k] = following[k] / norm
    for turn in range(-2 if step else -1, step + 1):
        i = step + 1 + turn if turn < 0 else turn
        overlap = 0.0
        for k in range(len(push)):
            overlap += basis[i, k] * following[k]
        for k in range(len(push)):
            following[k] -= overlap * pushed[i, k]
        if turn == -1:
            diagonal[step] = overlap
    return following


def _shifted(pattern: Pattern, matrix: Array, stiffness: Array, count: int, floor: float) -> tuple[Array, Array]:
    """For spectra swamped by negative values, as slender ties give: shift to just above the largest."""
    shift = max(floor, 1e-12)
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
            values, vectors = _lanczos(pattern, matrix, shifted, solve, count, restarts=500)
        except ArpackError:
            pass
        else:
            return values / (1 + values / shift), vectors
    raise SolveError("the eigenvalue solver did not converge. Ask for fewer modes.")


def _narrowed(
    pattern: Pattern, matrix: Array, stiffness: Array, count: int, values: Array, vectors: Array
) -> tuple[Array, Array]:
    """Soft springs leave K nearly singular. K + shift A has the same modes, with eigenvalues much closer together."""
    shift = 0.0
    for _ in range(4):
        wanted = np.sort(values[values > 1e-13 * values.max(initial=0.0)])[-count:]
        seen = wanted / (1 + shift * wanted)
        if len(seen) < 2 or seen[-1] < MAX_SPREAD * seen[0]:
            break
        shift = 1 / math.sqrt(seen[-1] * seen[0])
        shifted = stiffness + shift * matrix
        solve = pattern.factorise(shifted)
        if solve is None:
            break
        try:
            narrow, shapes = _lanczos(pattern, matrix, shifted, solve, count, restarts=100)
        except ArpackError:
            break
        stiffness_share = 1 - shift * narrow
        if (stiffness_share <= 0).any():
            raise SolveError("the springs are too soft beside the frame for its modes to be found. Stiffen them.")
        values = narrow / stiffness_share
        vectors = shapes / np.sqrt(stiffness_share)
    return values, vectors


def _lanczos(
    pattern: Pattern, matrix: Array, stiffness: Array, solve: Operator, count: int, restarts: int
) -> tuple[Array, Array]:
    size = pattern.size
    times_matrix = pattern.multiplier(matrix)
    times_stiffness = pattern.multiplier(stiffness)
    random = np.random.default_rng(0)

    def operator(action: Operator) -> LinearOperator:
        return LinearOperator((size, size), action, dtype=float)

    def run(action: Operator, wanted: int) -> tuple[Array, Array]:
        found: tuple[Array, Array] = eigsh(
            operator(action),
            wanted,
            M=operator(times_stiffness),
            Minv=operator(solve),
            which="LA",
            v0=solve(action(random.standard_normal(size))),
            ncv=min(size, 2 * wanted + 12),
            maxiter=restarts * wanted,
            tol=TOLERANCE,
        )
        return found

    values, vectors = run(times_matrix, count)
    # Lanczos can miss copies of a repeated value: take out what was found, and look again.
    while count > 1 and vectors.shape[1] < size - 2:
        pushed = np.column_stack([times_stiffness(vector) for vector in vectors.T])
        last = np.sort(values)[-count]
        if last < 1e-12 * values.max():
            break
        value, vector = run(_deflated(times_matrix, vectors, pushed), 1)
        if value[0] <= last * (1 + 1e-6):
            break
        values = np.append(values, value)
        vectors = np.column_stack([vectors, vector])
    return values, vectors


def _deflated(action: Operator, vectors: Array, pushed: Array) -> Operator:
    """The matrix on the shapes that are K-orthogonal to `vectors`; `pushed` is K times those.

    Subtracting each found mode would leave its error times its eigenvalue. Where soft springs make that eigenvalue
    huge, what is left passes for a mode. A projection leaves only the square of the error.
    """
    duals = np.linalg.solve(pushed.T @ vectors, pushed.T)

    def projected(shape: Array) -> Array:
        push = action(shape - vectors @ (duals @ shape))
        return np.asarray(push - duals.T @ (vectors.T @ push))

    return projected
