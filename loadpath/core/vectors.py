"""Small helpers for points and directions in space."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from loadpath.core.errors import InputError

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Vector: TypeAlias = tuple[float, float, float]
VectorLike: TypeAlias = Sequence[float] | Array

ORIGIN: Vector = (0.0, 0.0, 0.0)
X: Vector = (1.0, 0.0, 0.0)
Y: Vector = (0.0, 1.0, 0.0)
Z: Vector = (0.0, 0.0, 1.0)

PARALLEL = 1e-6  # sine of the angle below which two directions count as one


def vector(value: VectorLike, what: str) -> Array:
    """Three finite numbers, or a refusal that names `what`."""
    try:
        x, y, z = value
        if math.isfinite(x + y + z):
            return np.array((x, y, z), dtype=float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} must be three finite numbers, not {value!r}.")


def length(a: Array) -> float:
    return math.hypot(*a.tolist())


def direction(value: VectorLike, what: str) -> Array:
    """A unit vector, or a refusal that names `what`."""
    found = vector(value, what)
    size = length(found)
    if size == 0:
        raise InputError(f"{what} has no direction: all three components are zero.")
    return found / size


def cross(a: Array, b: Array) -> Array:
    """Cross product over the last axis; several times quicker than NumPy's on small arrays."""
    if a.ndim == b.ndim == 1:
        (ax, ay, az) = a.tolist()
        (bx, by, bz) = b.tolist()
        return np.array((ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx))
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


_LEVI_CIVITA = np.array([np.cross(axis, np.eye(3)).T.ravel() for axis in np.eye(3)])


def skew(a: Array) -> Array:
    """Matrices (..., 3, 3) such that `skew(a) @ b` is a x b."""
    return (a @ _LEVI_CIVITA).reshape(*a.shape[:-1], 3, 3)


def default_up(along: Array) -> Array:
    """Z, or X for a vertical member."""
    return np.array(X if math.hypot(along[0], along[1]) < PARALLEL else Z)


def square_to(along: Array, up: VectorLike | None) -> Array:
    """The unit vector nearest to `up` that is square to the unit vector `along`."""
    wanted = default_up(along) if up is None else direction(up, "up")
    square = wanted - (wanted @ along) * along
    if length(square) < PARALLEL / 2:
        raise InputError("up is parallel to the part's own axis: give a direction across it.")
    return square / length(square)


def rotation(about: Array, radians: float) -> Array:
    """The matrix that turns right-handedly about a unit vector."""
    turn = skew(about)
    return np.eye(3) + math.sin(radians) * turn + (1 - math.cos(radians)) * turn @ turn


def positive(value: float, what: str) -> float:
    """A finite number above zero, or a refusal that names `what`."""
    if isinstance(value, bool) or not isinstance(value, int | float | np.number) or not 0 < value < math.inf:
        raise InputError(f"{what} must be a number above zero, not {value!r}.")
    return float(value)
