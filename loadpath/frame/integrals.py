"""Integrals along the elements, by Gauss's rule, and the stiffness that a force on a rigid arm adds."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled, helper
from loadpath.core.vectors import Array
from loadpath.frame.beams import BeamTable

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
GAUSS = (_POINTS + 1) / 2
WEIGHTS = _WEIGHTS / 2
# The fields at a point: three movements, three rotations, and the slopes of those six.
U, V, W, TWIST, RY, RZ, DU, DV, DW, DTWIST, DRY, DRZ = range(12)


@compiled
def fields_at_gauss(shapes: Array, length: Array) -> Array:
    """(n, 4, 12, 14)."""
    fields = np.empty((len(shapes), 4, 12, 14))
    for i in range(len(shapes)):
        per_length = 1 / length[i]
        for point in range(4):
            x = GAUSS[point]
            for field in range(6):
                for k in range(14):
                    linear = shapes[i, field, 1, k]
                    square = shapes[i, field, 2, k]
                    cubic = shapes[i, field, 3, k]
                    fields[i, point, field, k] = shapes[i, field, 0, k] + x * (linear + x * (square + x * cubic))
                    fields[i, point, 6 + field, k] = (linear + x * (2 * square + 3 * x * cubic)) * per_length
    return fields


@compiled
def along(shapes: Array, length: Array) -> Array:
    """(n, 6, 14): each shape's integral."""
    totals = np.zeros((len(shapes), 6, 14))
    for i in range(len(shapes)):
        for field in range(6):
            for power in range(4):
                weight = length[i] / (power + 1)
                for k in range(14):
                    totals[i, field, k] += weight * shapes[i, field, power, k]
    return totals


def mass(fields: Array, length: Array, per_length: Array, rotary: Array, eccentricity: Array, turns: bool) -> Array:
    """`eccentricity` is the shear centre's, from the centroid. Unless it `turns`, only twist has rotary inertia."""
    return _integral(fields, _inertia_forces(fields, length, per_length, rotary, eccentricity, turns))


def geometric_stiffness(fields: Array, length: Array, forces: Array, line_arms: Array, beams: BeamTable) -> Array:
    section = beams.is_bar, beams.polar, beams.wagner, beams.shear_centre - beams.centroid
    return _integral(fields, _geometric_forces(fields, length, forces, line_arms, *section))


def _integral(fields: Array, weighted: Array) -> Array:
    """`weighted` are the fields, times one half of the symmetric matrix that couples them, times Gauss's weights."""
    return _plus_transposes(fields.reshape(-1, 48, 14).swapaxes(1, 2) @ weighted.reshape(-1, 48, 14))


@compiled
def _inertia_forces(
    fields: Array, length: Array, per_length: Array, rotary: Array, eccentricity: Array, turns: bool
) -> Array:
    weighted = np.zeros((len(length), 4, 12, 14))
    for i in range(len(length)):
        heavy = per_length[i]
        off_y = eccentricity[i, 0]
        off_z = eccentricity[i, 1]
        polar = rotary[i, 0] + rotary[i, 1] + heavy * (off_y * off_y + off_z * off_z)
        for point in range(4):
            for row, column, value in (
                (U, U, heavy / 2),
                (V, V, heavy / 2),
                (W, W, heavy / 2),
                (TWIST, TWIST, polar / 2),
                (V, TWIST, heavy * off_z),
                (W, TWIST, -heavy * off_y),
                (RY, RY, rotary[i, 1] * turns / 2),
                (RZ, RZ, rotary[i, 0] * turns / 2),
            ):
                _add_field(weighted, fields, i, point, row, column, value * length[i] * WEIGHTS[point])
    return weighted


@compiled
def _geometric_forces(
    fields: Array,
    length: Array,
    forces: Array,
    line_arms: Array,
    is_bar: NDArray[np.bool_],
    polar: Array,
    wagner: Array,
    eccentricity: Array,
) -> Array:
    weighted = np.zeros((len(length), 4, 12, 14))
    for i in range(len(length)):
        for point in range(4):
            weight = length[i] * WEIGHTS[point]
            bends = 0.0 if is_bar[i] else 1.0
            at = forces[i, point]
            axial = at[0]
            shear_y = bends * at[1]
            shear_z = bends * at[2]
            torque = bends * at[3]
            moment_y = bends * at[4]
            moment_z = bends * at[5]
            twisting = axial * polar[i] + moment_y * wagner[i, 1] - moment_z * wagner[i, 0]
            moment_y = moment_y - axial * eccentricity[i, 1]
            moment_z = moment_z + axial * eccentricity[i, 0]
            for row, column, value in (
                (DV, DV, axial / 2),
                (DW, DW, axial / 2),
                (DTWIST, DTWIST, twisting / 2),
                (TWIST, DW, shear_y),
                (RZ, DU, -shear_y),
                (TWIST, RY, shear_y / 2),
                (TWIST, DV, -shear_z),
                (RY, DU, shear_z),
                (TWIST, RZ, shear_z / 2),
                (RZ, DRY, torque / 2),
                (RY, DRZ, -torque / 2),
                (TWIST, DRZ, moment_y / 2),
                (RZ, DTWIST, -moment_y / 2),
                (RY, DTWIST, moment_z / 2),
                (TWIST, DRY, -moment_z / 2),
            ):
                _add_field(weighted, fields, i, point, row, column, weight * value)
            for a in range(3):
                for b in range(3):
                    value = -_arm_stiffness(line_arms, i, a, b) / 2
                    _add_field(weighted, fields, i, point, TWIST + a, TWIST + b, weight * value)
    return weighted


def link_stiffness(forces: Array, gaps: Array, arms: Array) -> Array:
    """(links, 12, 12): geometric, from their global forces and moments, and how far they open (links, 6, 12)."""
    return _plus_transposes(_half_link_stiffness(forces, gaps, forces[:, :3, None] * arms[:, None, :]))


@compiled
def _half_link_stiffness(forces: Array, gaps: Array, forces_times_arms: Array) -> Array:
    half = np.zeros((len(forces), 12, 12))
    for i in range(len(forces)):
        for a in range(3):
            b = (a + 1) % 3
            c = (a + 2) % 3
            for k in range(12):
                half[i, 3 + a, k] = forces[i, b] * gaps[i, c, k] - forces[i, c] * gaps[i, b, k]
            half[i, 3 + a, 9 + c] += forces[i, 3 + b] / 2
            half[i, 3 + a, 9 + b] -= forces[i, 3 + c] / 2
            for k in range(3):
                half[i, 3 + a, 3 + k] -= _arm_stiffness(forces_times_arms, i, a, k) / 2
    return half


@compiled
def node_stiffness(forces_times_arms: Array) -> Array:
    """(nodes, 6, 6): geometric, from the sum (nodes, 3, 3) of each force's outer product with its rigid arm."""
    blocks = np.zeros((len(forces_times_arms), 6, 6))
    for i in range(len(blocks)):
        for a in range(3):
            for b in range(3):
                blocks[i, 3 + a, 3 + b] = _arm_stiffness(forces_times_arms, i, a, b)
    return blocks


@helper
def _arm_stiffness(products: Array, i: int, a: int, b: int) -> float:
    """One entry of the rotational stiffness that a force adds by acting on a rigid arm, from their outer product."""
    trace = products[i, 0, 0] + products[i, 1, 1] + products[i, 2, 2]
    return (products[i, a, b] + products[i, b, a]) / 2 - (trace if a == b else 0.0)


@helper
def _add_field(weighted: Array, fields: Array, i: int, point: int, row: int, column: int, factor: float) -> None:
    if factor != 0:
        for k in range(14):
            weighted[i, point, row, k] += factor * fields[i, point, column, k]


@compiled
def _plus_transposes(blocks: Array) -> Array:
    for i in range(len(blocks)):
        for j in range(blocks.shape[1]):
            for k in range(j + 1):
                blocks[i, j, k] = blocks[i, k, j] = blocks[i, j, k] + blocks[i, k, j]
    return blocks
