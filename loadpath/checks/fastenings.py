"""How a weld or a pattern of bolts shares out a load, and how a preloaded bolt shares it with what it clamps.

A joint's face lies in the XY plane. A load is Fx, Fy, Fz, Mx, My, Mz about the origin; positive Fz opens the joint.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from loadpath.core.errors import InputError
from loadpath.core.outline import Loop, edges
from loadpath.core.vectors import Array, VectorLike, cross
from loadpath.stock.bolts import BoltSize

__all__ = ["bolt_forces", "bolt_stiffness", "clamped_stiffness", "fillet_stress", "weld_line_force"]

IN_LINE = 1e-9  # ratio of a group's principal second moments, below which it lies on one line
ARC_STEP = math.radians(2)
CONE_SLOPE = math.tan(math.radians(30))


def weld_line_force(path: Loop, loads: VectorLike) -> Array:
    """Greatest force per length (N/mm) in a weld all round `path`, taken as a line, for each of `loads` (n, 6)."""
    points, lengths = _line_points(path)
    return np.linalg.norm(_shares(points, lengths, loads, None), axis=2).max(axis=1)


def fillet_stress(line_force: float, leg: float) -> float:
    """Shear stress (MPa) on the throat of a fillet with equal legs, whatever the direction of the force."""
    return line_force * math.sqrt(2) / leg


def bolt_forces(
    positions: Sequence[tuple[float, float]], loads: VectorLike, heel: float | None = None
) -> tuple[Array, Array]:
    """Tension and shear (N), each (n, bolts), that `loads` (n, 6) bring to equal bolts under a rigid plate.

    Bolts in one line resist a moment about that line only by levering on an edge, `heel` away from it.
    """
    shares = _shares(np.array(positions, dtype=float), np.ones(len(positions)), loads, heel)
    return shares[:, :, 2], np.hypot(shares[:, :, 0], shares[:, :, 1])


def bolt_stiffness(size: BoltSize, modulus: float, grip: float) -> float:
    """N/mm of a bolt that is threaded over all of its grip."""
    return size.stress_area * modulus / grip


def clamped_stiffness(diameter: float, modulus: float, grip: float) -> float:
    """N/mm of the plates round one bolt: two 30 degree cones that spread from faces of 1.5 diameters."""
    spread = CONE_SLOPE * grip
    return (
        math.pi
        * CONE_SLOPE
        * modulus
        * diameter
        / (2 * math.log(5 * (spread + diameter / 2) / (spread + 2.5 * diameter)))
    )


def _shares(points: Array, weights: Array, loads: VectorLike, heel: float | None) -> Array:
    """(loads, points, 3): force per unit of weight, growing in proportion to the distance from the centroid."""
    rows = np.atleast_2d(np.asarray(loads, dtype=float))
    total = weights.sum()
    centre = weights @ points / total
    arms = points - centre
    spreads, axes = np.linalg.eigh(arms.T * weights @ arms)
    if not spreads[1] > 0:
        raise InputError("one bolt cannot stop a part from turning: give at least two, apart.")
    force = rows[:, :3]
    moment = rows[:, 3:] - cross(np.append(centre, 0.0)[None], force)
    shares = np.repeat(force[:, None] / total, len(points), axis=1)
    shares[:, :, :2] += moment[:, 2, None, None] * (arms[:, ::-1] * [-1.0, 1.0]) / spreads.sum()
    tilting = np.column_stack([-moment[:, 1], moment[:, 0]]) @ axes
    for spread, axis, tilt in zip(spreads, axes.T, tilting.T, strict=True):
        if spread > IN_LINE * spreads[1]:
            shares[:, :, 2] += np.outer(tilt, arms @ axis) / spread
        elif heel is None:
            raise InputError("the bolts lie in one line. Give `heel`, the distance from it to the plate's nearer edge.")
        else:
            shares[:, :, 2] += np.abs(tilt)[:, None] / (heel * total)
    return shares


def _line_points(path: Loop) -> tuple[Array, Array]:
    """Points along the path, and the length that each stands for in Simpson's rule."""
    points: list[complex] = []
    lengths: list[float] = []
    for edge in edges(path):
        panels = max(1, math.ceil(abs(edge.sweep) / (2 * ARC_STEP)))
        points += [edge.point(i / (2 * panels)) for i in range(2 * panels + 1)]
        lengths += [weight * edge.length / (6 * panels) for weight in [1, *[4, 2] * (panels - 1), 4, 1]]
    return np.column_stack([np.real(points), np.imag(points)]), np.array(lengths)
