"""The greatest von Mises stress that any of a set of forces gives anywhere in a section."""

from __future__ import annotations

import math

import numpy as np

from loadpath.core.compiled import compiled
from loadpath.core.vectors import Array
from loadpath.design.sections.section import StressField


def von_mises(normal: float, shear: float) -> float:
    """The tensile stress that is as near to yield as this normal and shear stress together."""
    return math.hypot(normal, math.sqrt(3) * shear)


def peak_von_mises(field: StressField, forces: Array) -> tuple[float, int, int]:
    """The stress (MPa), the row of `forces` (n, 7) that gives it, and the point of the section where it is."""
    return _peak(np.ascontiguousarray(forces, dtype=float), field.peaks, field.normal, field.shear)


@compiled
def _peak(forces: Array, peaks: Array, normal: Array, shear: Array) -> tuple[float, int, int]:
    """A row is passed over if it could not win even with every force at its own worst point."""
    bounds = np.zeros(len(forces))
    likeliest = 0
    for row in range(len(forces)):
        sigma = tau = 0.0
        for k in range(7):
            sigma = sigma + abs(forces[row, k]) * peaks[k, 0]
            tau = tau + abs(forces[row, k]) * peaks[k, 1]
        bounds[row] = math.sqrt(sigma * sigma + 3 * tau * tau)
        likeliest = row if bounds[row] > bounds[likeliest] else likeliest
    peak = -1.0
    at_row = 0
    at_point = 0
    squares = np.zeros(normal.shape[1])
    for turn in range(-1, len(forces) if len(forces) else -1):
        row = likeliest if turn < 0 else turn
        if turn == likeliest or bounds[row] <= peak:
            continue
        for point in range(len(squares)):
            sigma = along_x = along_y = 0.0
            for k in range(7):
                sigma += forces[row, k] * normal[k, point]
                along_x += forces[row, k] * shear[0, k, point]
                along_y += forces[row, k] * shear[1, k, point]
            squares[point] = sigma * sigma + 3 * (along_x * along_x + along_y * along_y)
        for point in range(len(squares)):
            if squares[point] != squares[point]:
                return math.nan, row, point
            if peak < 0 or squares[point] > peak * peak:
                peak = math.sqrt(squares[point])
                at_row = row
                at_point = point
    return peak, at_row, at_point
