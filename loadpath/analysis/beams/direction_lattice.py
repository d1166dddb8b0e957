"""Directions spread evenly over the sphere, at spacings that halve. The level ones among them are evenly spaced too.

A direction is three whole numbers whose sizes add up to `QUARTER_TURN`: a point on the faces of an octahedron.
"""

from __future__ import annotations

import itertools
import math
from functools import cache

import numpy as np
from scipy.optimize import brentq

from loadpath.core.vectors import Array
from loadpath.design.load_axes import SQUARE_DIRECTIONS

LatticePoint = tuple[int, ...]

QUARTER_TURN = 32
SPACINGS = (32, 16, 8, 4, 2, 1)
_STEPS = [step for step in itertools.product((-1, 0, 1), repeat=3) if step.count(0) == 1]


@cache
def lattice(spacing: int, is_level: bool) -> tuple[LatticePoint, ...]:
    """All the directions at one spacing. At the widest they are `SQUARE_DIRECTIONS`, in that order."""
    square = [tuple(QUARTER_TURN * component for component in direction) for direction in SQUARE_DIRECTIONS]
    levels = range(-QUARTER_TURN, QUARTER_TURN + 1, spacing)
    points = dict.fromkeys([*square, *itertools.product(levels, repeat=3)])
    return tuple(point for point in points if _is_on_lattice(point, is_level))


def neighbours(point: LatticePoint, spacing: int, is_level: bool) -> list[LatticePoint]:
    """The directions next to one, at a spacing that is no wider than its own."""
    moved = (tuple(own + spacing * change for own, change in zip(point, step, strict=True)) for step in _STEPS)
    return [other for other in moved if _is_on_lattice(other, is_level)]


def vector_of(point: LatticePoint) -> list[float]:
    """A vector in that direction, of about unit length."""
    return [math.sin(math.pi / 2 * component / QUARTER_TURN) for component in point]


def coverage(spacing: int, is_level: bool) -> float:
    """The cosine of the widest angle from any direction to the nearest of the lattice.

    A stress or a deflection is a norm of what the loads do, so its greatest value on the lattice is at least this share
    of its greatest in any direction.
    """
    step = math.pi / 2 * spacing / QUARTER_TURN
    # On the sphere the widest gaps are at the middles of the octahedron's faces.
    return math.cos(step / 2) if is_level else max(math.cos(math.sqrt(2 / 3) * step), 1 / math.sqrt(3))


def farthest_direction(centre: Array, columns: Array) -> Array:
    """The unit vector d for which |centre + columns d| is greatest.

    With A = columns' columns and g = columns' centre, it solves (s I - A) d = g for the one s above A's greatest
    eigenvalue that makes |d| = 1. With no centre, it is the first singular vector.
    """
    eigenvalues, vectors = np.linalg.eigh(columns.T @ columns)
    if eigenvalues[-1] <= 0:
        return np.asarray(vectors[:, -1])
    gaps = 1 - eigenvalues / eigenvalues[-1]
    pull = vectors.T @ columns.T @ centre / eigenvalues[-1]
    # Where the centre has no part along the softest direction, either sense will do.
    pull[-1] = math.copysign(max(abs(pull[-1]), 1e-12), pull[-1])

    def excess(log_shift: float) -> float:
        return float(np.linalg.norm(pull / (math.exp(log_shift) + gaps))) - 1

    shift = math.exp(brentq(excess, math.log(abs(pull[-1]) / 2), math.log(2 * np.linalg.norm(pull))))
    direction = vectors @ (pull / (shift + gaps))
    return np.asarray(direction / np.linalg.norm(direction))


def _is_on_lattice(point: LatticePoint, is_level: bool) -> bool:
    return sum(map(abs, point)) == QUARTER_TURN and not (is_level and point[2])
