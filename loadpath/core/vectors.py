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
    """Check that a value is three finite numbers, and return them as an array.

    Args:
        value: A point or a vector, as any sequence.
        what: Its name, for the error message.

    Returns:
        A new array of three floats.

    Raises:
        InputError: If the value is anything else.

    Example:
        >>> from loadpath.vectors import vector
        >>> vector((0, 0, 700), "the top").tolist()
        [0.0, 0.0, 700.0]
    """
    try:
        x, y, z = value
        if math.isfinite(x + y + z):
            return np.array((x, y, z), dtype=float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} must be three finite numbers, not {value!r}.")


def length(a: Array) -> float:
    """The magnitude of a vector.

    Args:
        a: The vector, as an array.

    Returns:
        Its Euclidean length, in its own unit.

    Example:
        >>> from loadpath.vectors import length, vector
        >>> length(vector((300, 400, 0), "the brace"))
        500.0
    """
    return math.hypot(*a.tolist())


def direction(value: VectorLike, what: str) -> Array:
    """The unit vector along a vector.

    Args:
        value: Three numbers, of any magnitude.
        what: Its name, for the error message.

    Returns:
        An array of length 1.

    Raises:
        InputError: If the value is not three finite numbers, or is zero.

    Example:
        >>> from loadpath.vectors import direction
        >>> direction((3, 0, 4), "the axis").tolist()
        [0.6, 0.0, 0.8]
    """
    components = vector(value, what)
    magnitude = length(components)
    if magnitude == 0:
        raise InputError(f"{what} has no direction: all three components are zero.")
    return components / magnitude


def cross(a: Array, b: Array) -> Array:
    """The cross product a x b. It is several times quicker than NumPy's on small arrays.

    Args:
        a: A vector, or an array (..., 3) of them.
        b: The same.

    Returns:
        The products, taken over the last axis.

    Example:
        >>> from loadpath.vectors import cross, vector
        >>> cross(vector((200, 0, 0), "arm"), vector((0, 50, 0), "force")).tolist()
        [0.0, 0.0, 10000.0]
    """
    if a.ndim == b.ndim == 1:
        ax, ay, az = a.tolist()
        bx, by, bz = b.tolist()
        return np.array((ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx))
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


_LEVI_CIVITA = np.array([np.cross(axis, np.eye(3)).T.ravel() for axis in np.eye(3)])


def skew(a: Array) -> Array:
    """The cross-product matrix of a vector: `skew(a) @ b` is a x b.

    Args:
        a: A vector, or an array (..., 3) of them.

    Returns:
        Skew-symmetric matrices (..., 3, 3).

    Example:
        >>> from loadpath.vectors import skew, vector
        >>> (skew(vector((1, 2, 3), "a")) @ (4, 5, 6)).tolist()
        [-3.0, 6.0, -3.0]
    """
    return (a @ _LEVI_CIVITA).reshape(*a.shape[:-1], 3, 3)


def default_up(along: Array) -> Array:
    """The direction of a member's depth when none is given.

    Args:
        along: The unit vector along the member.

    Returns:
        Z, or X for a vertical member.

    Example:
        >>> from loadpath.vectors import Z, default_up, direction
        >>> default_up(direction(Z, "the post")).tolist()
        [1.0, 0.0, 0.0]
    """
    return np.array(X if math.hypot(along[0], along[1]) < PARALLEL else Z)


def square_to(along: Array, up: VectorLike | None) -> Array:
    """The unit vector perpendicular to `along` that is nearest to `up`.

    Args:
        along: A unit vector, such as a member's axis.
        up: The approximate direction, or None for `default_up(along)`.

    Returns:
        The part of `up` that is perpendicular to `along`, scaled to length 1.

    Raises:
        InputError: If `up` is parallel to `along`, or is not a direction.

    Example:
        >>> from loadpath.vectors import X, direction, square_to
        >>> square_to(direction(X, "the rail"), (5, 0, 2)).tolist()
        [0.0, 0.0, 1.0]
    """
    requested = default_up(along) if up is None else direction(up, "up")
    perpendicular = requested - (requested @ along) * along
    if length(perpendicular) < PARALLEL / 2:
        raise InputError("up is parallel to the part's own axis: give a direction across it.")
    return perpendicular / length(perpendicular)


def rotation(about: Array, radians: float) -> Array:
    """The matrix of a right-handed rotation about an axis.

    R = I + sin(angle) K + (1 - cos(angle)) K^2, with K = skew(about). This is Rodrigues' formula.

    Args:
        about: The axis, as a unit vector.
        radians: The angle.

    Returns:
        The 3 x 3 matrix R. `R @ v` is the rotated vector.

    Example:
        >>> from loadpath.vectors import X, Z, direction, rotation
        >>> import math
        >>> (rotation(direction(Z, "the axis"), math.pi / 2) @ X).round(9).tolist()
        [0.0, 1.0, 0.0]
    """
    cross_matrix = skew(about)
    return np.eye(3) + math.sin(radians) * cross_matrix + (1 - math.cos(radians)) * cross_matrix @ cross_matrix


def positive(value: float, what: str) -> float:
    """Check that a value is a finite number above zero.

    Args:
        value: The number.
        what: Its name, for the error message.

    Returns:
        The value as a float.

    Raises:
        InputError: If it is anything else, True and False included.

    Example:
        >>> from loadpath.vectors import positive
        >>> positive(12, "the bore")
        12.0
    """
    if isinstance(value, bool) or not isinstance(value, int | float | np.number) or not 0 < value < math.inf:
        raise InputError(f"{what} must be a number above zero, not {value!r}.")
    return float(value)
