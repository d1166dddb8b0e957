"""Forces and movements at any place along the elements of a solved frame."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled, helper
from loadpath.core.vectors import Array, Indices


class Loaded(NamedTuple):
    """Each element's end forces (14), line load (6), end movements (14) and quartics, and what it is like."""

    ends: Array
    line: Array
    movements: Array
    quartics: Array
    length: Array
    is_bar: NDArray[np.bool_]
    warping: Array
    angle: Array
    eccentricity: Array  # of the shear centre, from the centroid
    second_order: float  # the multiple of the loads that second-order effects are taken at; 0 for first order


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
def quartics_of(shapes: Array, movements: Array) -> Array:
    """(elements, 5, 6): each field's coefficients of the powers of x / length."""
    quartics = np.zeros((len(movements), 5, 6))
    for i in range(len(movements)):
        for field in range(6):
            for power in range(4):
                total = 0.0
                for k in range(14):
                    total += shapes[i, field, power, k] * movements[i, k]
                quartics[i, power, field] = total
    return quartics


@compiled
def add_sag(
    quartics: Array,
    line: Array,
    length: Array,
    axial: Array,
    shear: Array,
    bending: Array,
    torsion: Array,
    is_bar: NDArray[np.bool_],
    cubic_twist: NDArray[np.bool_],
) -> None:
    """What line loads add between clamped ends: x (1 - x) by stretch, shear and twist, and its square by bending."""
    for i in range(len(line)):
        span = length[i]
        for field in range(1 if is_bar[i] else 3 if cubic_twist[i] else 4):
            stiffness = axial[i] if field == 0 else torsion[i] if field == 3 else shear[i, field - 1]
            slack = line[i, field] / stiffness * span * span / 2
            quartics[i, 1, field] += slack
            quartics[i, 2, field] -= slack
        for plane in range(0 if is_bar[i] else 2):
            flexure = line[i, 1 + plane] / bending[i, plane] * span * span * span / 24
            for power, share in ((2, 1), (3, -2), (4, 1)):
                quartics[i, power, 1 + plane] += share * flexure * span
                quartics[i, power - 1, 5 - plane] += (1 - 2 * plane) * power * share * flexure


@compiled
def movements_at(
    quartics: Array, axes: Array, centroid: Array, shear_centre: Array, elements: Indices, at: Array
) -> Array:
    """(points, 6), global: of the line between the nodes, from those of the centroid and the shear centre."""
    moved = np.zeros((len(at), 6))
    for point in range(len(at)):
        i = elements[point]
        x = at[point]
        twist = _value(quartics, i, 3, x)
        about_y = _value(quartics, i, 4, x)
        about_z = _value(quartics, i, 5, x)
        u = _value(quartics, i, 0, x) - about_y * centroid[i, 1] + about_z * centroid[i, 0]
        v = _value(quartics, i, 1, x) + twist * shear_centre[i, 1]
        w = _value(quartics, i, 2, x) - twist * shear_centre[i, 0]
        for k in range(3):
            moved[point, k] = u * axes[i, 0, k] + v * axes[i, 1, k] + w * axes[i, 2, k]
            moved[point, 3 + k] = twist * axes[i, 0, k] + about_y * axes[i, 1, k] + about_z * axes[i, 2, k]
    return moved


@compiled
def static_forces(ends: Array, line: Array, length: Array, at: Array) -> Array:
    """(elements, points, 7) at the same fractions of each, in its principal axes as it stood unloaded."""
    forces = np.zeros((len(ends), len(at), 7))
    for i in range(len(ends)):
        for point in range(len(at)):
            _by_statics(forces[i, point], ends, line, length, i, at[point])
    return forces


@compiled
def forces_at(loaded: Loaded, elements: Indices, at: Array) -> Array:
    """(points, 7): N, Vy, Vz, T, My, Mz and bimoment, in the beam's own axes."""
    ends, line, movements, quartics, length, is_bar, warping, angle, eccentricity, second_order = loaded
    forces = np.zeros((len(at), 7))
    for point in range(len(at)):
        i = elements[point]
        x = at[point]
        found = forces[point]
        _by_statics(found, ends, line, length, i, x)
        if not warping[i] > 0:
            found[6] = 0.0
        if is_bar[i]:
            for k in range(1, 7):
                found[k] = 0.0
        elif second_order > 0:
            # Add the moment of the axial force on the element's bow, and turn the forces with the section.
            bow_y = _value(quartics, i, 1, x) - movements[i, 1] - x * (movements[i, 7] - movements[i, 1])
            bow_z = _value(quartics, i, 2, x) - movements[i, 2] - x * (movements[i, 8] - movements[i, 2])
            found[4] -= found[0] * (eccentricity[i, 1] + second_order * bow_z)
            found[5] += found[0] * (eccentricity[i, 0] + second_order * bow_y)
            rx = second_order * _value(quartics, i, 3, x)
            ry = second_order * _value(quartics, i, 4, x)
            rz = second_order * _value(quartics, i, 5, x)
            # The end moments go with a rotation vector, so they have already turned half of the way.
            for k, share in ((0, 1.0), (3, 0.5)):
                a = share * found[k]
                b = share * found[k + 1]
                c = share * found[k + 2]
                found[k] -= ry * c - rz * b
                found[k + 1] -= rz * a - rx * c
                found[k + 2] -= rx * b - ry * a
            found[4] += found[0] * eccentricity[i, 1]
            found[5] -= found[0] * eccentricity[i, 0]
        if angle[i] != 0:
            cosine = math.cos(angle[i])
            sine = math.sin(angle[i])
            for k in (1, 4):
                found[k], found[k + 1] = (
                    cosine * found[k] - sine * found[k + 1],
                    sine * found[k] + cosine * found[k + 1],
                )
    return forces


@compiled
def moment_peaks(forces: Array) -> tuple[Indices, Array]:
    """The elements and fractions where a moment peaks, from the forces at each one's start, middle and end."""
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
def _by_statics(forces: Array, ends: Array, line: Array, length: Array, i: int, at: float) -> None:
    for k in range(6):
        forces[k] = -ends[i, k] + at * (ends[i, 6 + k] + ends[i, k])
    forces[6] = -ends[i, 12] + at * (ends[i, 13] + ends[i, 12])
    sag = length[i] * length[i] * at * (1 - at) / 2
    forces[4] += sag * line[i, 2]
    forces[5] -= sag * line[i, 1]


@helper
def _value(quartics: Array, i: int, field: int, x: float) -> float:
    value = 0.0
    for power in range(4, -1, -1):
        value = value * x + quartics[i, power, field]
    return value
