"""Mass and geometric stiffness matrices: of elements, by four-point Gauss quadrature, and of links and nodes."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled, helper
from loadpath.core.vectors import Array
from loadpath.frame.beams import BeamTable

# Gauss-Legendre points and weights, moved to the interval from 0 to 1.
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
GAUSS_POINTS = (_POINTS + 1) / 2
GAUSS_WEIGHTS = _WEIGHTS / 2
# The fields at a point: three displacements, three rotations, and the derivatives of those six along x.
U, V, W, TWIST, RY, RZ, DU, DV, DW, DTWIST, DRY, DRZ = range(12)


@compiled
def fields_at_gauss(shapes: Array, length: Array) -> Array:
    """(n, 4, 12, 14): the twelve fields at each Gauss point, from the element's degrees of freedom."""
    fields = np.empty((len(shapes), 4, 12, 14))
    for i in range(len(shapes)):
        per_length = 1 / length[i]
        for point in range(4):
            x = GAUSS_POINTS[point]
            for field in range(6):
                for k in range(14):
                    linear = shapes[i, field, 1, k]
                    square = shapes[i, field, 2, k]
                    cubic = shapes[i, field, 3, k]
                    fields[i, point, field, k] = shapes[i, field, 0, k] + x * (linear + x * (square + x * cubic))
                    fields[i, point, 6 + field, k] = (linear + x * (2 * square + 3 * x * cubic)) * per_length
    return fields


@compiled
def shape_integrals(shapes: Array, length: Array) -> Array:
    """(n, 6, 14): the integral of each shape function along its element."""
    totals = np.zeros((len(shapes), 6, 14))
    for i in range(len(shapes)):
        for field in range(6):
            for power in range(4):
                weight = length[i] / (power + 1)
                for k in range(14):
                    totals[i, field, k] += weight * shapes[i, field, power, k]
    return totals


def mass(
    fields: Array, length: Array, per_length: Array, rotary: Array, eccentricity: Array, rotary_inertia: bool
) -> Array:
    """(n, 14, 14): consistent mass. `eccentricity` is the shear centre's, from the centroid.

    Twist always has its polar inertia; the rotations of bending have theirs only with `rotary_inertia`.
    """
    return _integral(fields, _inertia_forces(fields, length, per_length, rotary, eccentricity, rotary_inertia))


def geometric_stiffness(fields: Array, length: Array, forces: Array, line_arms: Array, beams: BeamTable) -> Array:
    """(n, 14, 14): the second variation of the strain energy, as docs/theory/beam-model.md gives it."""
    section = beams.is_bar, beams.polar, beams.wagner, beams.shear_centre - beams.centroid
    return _integral(fields, _geometric_forces(fields, length, forces, line_arms, *section))


def _integral(fields: Array, weighted: Array) -> Array:
    """The integral of N^T D N along each element, where N is `fields`.

    `weighted` is H N times the Gauss weights, where the symmetric matrix D is H + H^T.
    """
    return _symmetrised(fields.reshape(-1, 48, 14).swapaxes(1, 2) @ weighted.reshape(-1, 48, 14))


@compiled
def _inertia_forces(
    fields: Array, length: Array, per_length: Array, rotary: Array, eccentricity: Array, rotary_inertia: bool
) -> Array:
    """`weighted` for `_integral`, with D the section's inertia. Each tuple is an entry of H."""
    weighted = np.zeros((len(length), 4, 12, 14))
    for i in range(len(length)):
        line_mass = per_length[i]
        offset_y = eccentricity[i, 0]
        offset_z = eccentricity[i, 1]
        polar = rotary[i, 0] + rotary[i, 1] + line_mass * (offset_y * offset_y + offset_z * offset_z)
        for point in range(4):
            for row, column, value in (
                (U, U, line_mass / 2),
                (V, V, line_mass / 2),
                (W, W, line_mass / 2),
                (TWIST, TWIST, polar / 2),
                (V, TWIST, line_mass * offset_z),
                (W, TWIST, -line_mass * offset_y),
                (RY, RY, rotary[i, 1] * rotary_inertia / 2),
                (RZ, RZ, rotary[i, 0] * rotary_inertia / 2),
            ):
                _add_field(weighted, fields, i, point, row, column, value * length[i] * GAUSS_WEIGHTS[point])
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
    """`weighted` for `_integral`, with D from the section's forces. Each tuple is an entry of H."""
    weighted = np.zeros((len(length), 4, 12, 14))
    for i in range(len(length)):
        for point in range(4):
            weight = length[i] * GAUSS_WEIGHTS[point]
            bends = 0.0 if is_bar[i] else 1.0
            section_forces = forces[i, point]
            axial = section_forces[0]
            shear_y = bends * section_forces[1]
            shear_z = bends * section_forces[2]
            torque = bends * section_forces[3]
            moment_y = bends * section_forces[4]
            moment_z = bends * section_forces[5]
            wagner_term = axial * polar[i] + moment_y * wagner[i, 1] - moment_z * wagner[i, 0]
            moment_y = moment_y - axial * eccentricity[i, 1]
            moment_z = moment_z + axial * eccentricity[i, 0]
            for row, column, value in (
                (DV, DV, axial / 2),
                (DW, DW, axial / 2),
                (DTWIST, DTWIST, wagner_term / 2),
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


def link_geometric_stiffness(forces: Array, extensions: Array, arms: Array) -> Array:
    """(links, 12, 12), from the links' global forces (links, 6), extensions (links, 6, 12) and rigid arms."""
    return _symmetrised(_half_link_stiffness(forces, extensions, forces[:, :3, None] * arms[:, None, :]))


@compiled
def _half_link_stiffness(forces: Array, extensions: Array, forces_times_arms: Array) -> Array:
    half = np.zeros((len(forces), 12, 12))
    for i in range(len(forces)):
        for a in range(3):
            b = (a + 1) % 3
            c = (a + 2) % 3
            for k in range(12):
                half[i, 3 + a, k] = forces[i, b] * extensions[i, c, k] - forces[i, c] * extensions[i, b, k]
            half[i, 3 + a, 9 + c] += forces[i, 3 + b] / 2
            half[i, 3 + a, 9 + b] -= forces[i, 3 + c] / 2
            for k in range(3):
                half[i, 3 + a, 3 + k] -= _arm_stiffness(forces_times_arms, i, a, k) / 2
    return half


@compiled
def node_geometric_stiffness(forces_times_arms: Array) -> Array:
    """(nodes, 6, 6), from the sum (nodes, 3, 3) of each force's outer product with its rigid arm."""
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
    """Add `factor` times field `column` to row `row`, at one Gauss point of element i."""
    if factor != 0:
        for k in range(14):
            weighted[i, point, row, k] += factor * fields[i, point, column, k]


@compiled
def _symmetrised(blocks: Array) -> Array:
    """Add its transpose to each block, in place."""
    for i in range(len(blocks)):
        for j in range(blocks.shape[1]):
            for k in range(j + 1):
                blocks[i, j, k] = blocks[i, k, j] = blocks[i, j, k] + blocks[i, k, j]
    return blocks
