"""Recovery of internal forces and displacements at any point along the elements of a solved frame."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled, helper
from loadpath.core.vectors import Array, Indices


class ElementSolution(NamedTuple):
    """What force recovery needs to know of each element. It is a tuple so that Numba can take it."""

    end_forces: Array  # (n, 14)
    line: Array  # (n, 6): the uniform load
    displacements: Array  # (n, 14)
    polynomials: Array  # (n, 5, 6), as `displacement_polynomials` gives them, with the line load's deflection
    length: Array
    is_bar: NDArray[np.bool_]
    warping: Array  # E Iw
    angle: Array  # from the local axes to the principal ones
    eccentricity: Array  # of the shear centre, from the centroid
    load_factor: float  # the multiple of the loads that second-order effects are taken at; 0 for first order


@compiled
def elements_at(first: Indices, counts: Indices, beams: Indices, fractions: Array) -> tuple[Indices, Array]:
    """The element that each fraction of a beam falls on, and the fraction of that element."""
    if len(beams) != len(fractions):
        raise ValueError("each beam needs one fraction")
    elements = np.empty(len(beams), np.intp)
    at = np.empty(len(beams))
    for i in range(len(beams)):
        if not (0 <= beams[i] < len(counts) and -1e-9 <= fractions[i] <= 1 + 1e-9):
            raise ValueError("a place is not on a beam")
        place = min(int(fractions[i] * counts[beams[i]]), counts[beams[i]] - 1)
        elements[i] = first[beams[i]] + place
        at[i] = fractions[i] * counts[beams[i]] - place
    return elements, at


@compiled
def displacement_polynomials(shapes: Array, displacements: Array) -> Array:
    """(elements, 5, 6): the coefficients of the powers of x / length, for u, v, w and the three rotations."""
    polynomials = np.zeros((len(displacements), 5, 6))
    for i in range(len(displacements)):
        for field in range(6):
            for power in range(4):
                total = 0.0
                for k in range(14):
                    total += shapes[i, field, power, k] * displacements[i, k]
                polynomials[i, power, field] = total
    return polynomials


@compiled
def add_line_load_deflection(
    polynomials: Array,
    line: Array,
    length: Array,
    axial: Array,
    shear: Array,
    bending: Array,
    torsion: Array,
    is_bar: NDArray[np.bool_],
    cubic_twist: NDArray[np.bool_],
) -> None:
    """Add to `polynomials` the deflection of each element under its line load, with both ends clamped.

    It is in proportion to x (1 - x) for stretch, shear and twist, and to the square of that for bending.
    """
    for i in range(len(line)):
        span = length[i]
        # The fields are stretch, the two shears and twist, in that order.
        field_count = 3 if cubic_twist[i] else 4
        if is_bar[i]:
            field_count = 1
        for field in range(field_count):
            if field == 0:
                stiffness = axial[i]
            elif field == 3:
                stiffness = torsion[i]
            else:
                stiffness = shear[i, field - 1]
            parabola = line[i, field] / stiffness * span * span / 2
            polynomials[i, 1, field] += parabola
            polynomials[i, 2, field] -= parabola
        for plane in range(0 if is_bar[i] else 2):
            quartic = line[i, 1 + plane] / bending[i, plane] * span * span * span / 24
            for power, coefficient in ((2, 1), (3, -2), (4, 1)):
                polynomials[i, power, 1 + plane] += coefficient * quartic * span
                polynomials[i, power - 1, 5 - plane] += (1 - 2 * plane) * power * coefficient * quartic


@compiled
def displacements_at(
    polynomials: Array, axes: Array, centroid: Array, shear_centre: Array, elements: Indices, at: Array
) -> Array:
    """(points, 6): global displacements of the line between the nodes, at fractions `at` of `elements`."""
    displacements = np.zeros((len(at), 6))
    for point in range(len(at)):
        i = elements[point]
        x = at[point]
        twist = _field_at(polynomials, i, 3, x)
        about_y = _field_at(polynomials, i, 4, x)
        about_z = _field_at(polynomials, i, 5, x)
        u = _field_at(polynomials, i, 0, x) - about_y * centroid[i, 1] + about_z * centroid[i, 0]
        v = _field_at(polynomials, i, 1, x) + twist * shear_centre[i, 1]
        w = _field_at(polynomials, i, 2, x) - twist * shear_centre[i, 0]
        for k in range(3):
            displacements[point, k] = u * axes[i, 0, k] + v * axes[i, 1, k] + w * axes[i, 2, k]
            displacements[point, 3 + k] = twist * axes[i, 0, k] + about_y * axes[i, 1, k] + about_z * axes[i, 2, k]
    return displacements


@compiled
def static_forces(end_forces: Array, line: Array, length: Array, at: Array) -> Array:
    """(elements, points, 7): first-order forces at the same fractions of every element, in its principal axes."""
    forces = np.zeros((len(end_forces), len(at), 7))
    for i in range(len(end_forces)):
        for point in range(len(at)):
            _equilibrium_forces(forces[i, point], end_forces, line, length, i, at[point])
    return forces


@compiled
def forces_at(solution: ElementSolution, elements: Indices, at: Array) -> Array:
    """(points, 7): N, Vy, Vz, T, My, Mz and the bimoment, in the beam's local axes, at fractions `at` of `elements`."""
    end_forces, line, dofs, polynomials, length, is_bar, warping, angle, eccentricity, load_factor = solution
    forces = np.zeros((len(at), 7))
    for point in range(len(at)):
        i = elements[point]
        x = at[point]
        force = forces[point]
        _equilibrium_forces(force, end_forces, line, length, i, x)
        if not warping[i] > 0:
            force[6] = 0.0
        if is_bar[i]:
            for k in range(1, 7):
                force[k] = 0.0
        elif load_factor > 0:
            # Add the P-delta moment on the element's bow from its chord, and rotate the forces with the section.
            bow_y = _field_at(polynomials, i, 1, x) - dofs[i, 1] - x * (dofs[i, 7] - dofs[i, 1])
            bow_z = _field_at(polynomials, i, 2, x) - dofs[i, 2] - x * (dofs[i, 8] - dofs[i, 2])
            force[4] -= force[0] * (eccentricity[i, 1] + load_factor * bow_z)
            force[5] += force[0] * (eccentricity[i, 0] + load_factor * bow_y)
            rx = load_factor * _field_at(polynomials, i, 3, x)
            ry = load_factor * _field_at(polynomials, i, 4, x)
            rz = load_factor * _field_at(polynomials, i, 5, x)
            # The end moments go with a rotation vector, so they have already been rotated by half.
            for k, weight in ((0, 1.0), (3, 0.5)):
                a = weight * force[k]
                b = weight * force[k + 1]
                c = weight * force[k + 2]
                force[k] -= ry * c - rz * b
                force[k + 1] -= rz * a - rx * c
                force[k + 2] -= rx * b - ry * a
            force[4] += force[0] * eccentricity[i, 1]
            force[5] -= force[0] * eccentricity[i, 0]
        if angle[i] != 0:  # from the principal axes to the local ones
            cosine = math.cos(angle[i])
            sine = math.sin(angle[i])
            for k in (1, 4):
                force[k], force[k + 1] = (
                    cosine * force[k] - sine * force[k + 1],
                    sine * force[k] + cosine * force[k + 1],
                )
    return forces


@compiled
def moment_peaks(forces: Array) -> tuple[Indices, Array]:
    """The elements and fractions where My or Mz peaks, from a parabola through each start, middle and end."""
    elements = np.empty(len(forces), np.intp)
    at = np.empty(len(forces))
    count = 0
    for i in range(len(forces) // 3):
        for k in range(4, 6):
            start = forces[3 * i, k]
            middle = forces[3 * i + 1, k]
            end = forces[3 * i + 2, k]
            peak = 0.5 - (end - start) / (4 * (start - 2 * middle + end))
            if 0 < peak < 1:
                elements[count] = i
                at[count] = peak
                count = count + 1
    return elements[:count], at[:count]


@helper
def _equilibrium_forces(forces: Array, end_forces: Array, line: Array, length: Array, i: int, at: float) -> None:
    """Write into `forces` those at a fraction of element i, by equilibrium with its end forces and line load."""
    for k in range(6):
        forces[k] = -end_forces[i, k] + at * (end_forces[i, 6 + k] + end_forces[i, k])
    forces[6] = -end_forces[i, 12] + at * (end_forces[i, 13] + end_forces[i, 12])
    free_moment = length[i] * length[i] * at * (1 - at) / 2
    forces[4] += free_moment * line[i, 2]
    forces[5] -= free_moment * line[i, 1]


@helper
def _field_at(polynomials: Array, i: int, field: int, x: float) -> float:
    """One of the six displacements at the fraction x of element i, by Horner's rule."""
    value = 0.0
    for power in range(4, -1, -1):
        value = value * x + polynomials[i, power, field]
    return value
