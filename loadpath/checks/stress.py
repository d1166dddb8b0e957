"""Stress in a beam's section: the greatest equivalent stress under any of a set of forces, and its working."""

from __future__ import annotations

import math

import numpy as np

from loadpath.checks.stress_tensors import brittle_stress
from loadpath.core.check import Term
from loadpath.core.compiled import compiled
from loadpath.core.vectors import Array
from loadpath.design.sections.cross_section import Section, StressField

# The forces in a section, in the order of the solver's rows.
FORCES = ("N", "Vy", "Vz", "T", "My", "Mz", "B")
REFERENCE = "Beam theory, with the von Mises yield criterion"
BRITTLE_REFERENCE = "Beam theory, with the principal stress by the modified Mohr criterion"
DUCTILE_FORMULA = "sqrt(sigma^2 + 3 tau^2)"
BRITTLE_FORMULA = "sigma / 2 + sqrt(sigma^2 / 4 + tau^2) + max(-sigma, 0) / k"
NEGLIGIBLE_STRESS = 1e-5  # of a stress: a force that adds less is left out of the working
# The symbol and the unit of what divides each force to give its stress at a point.
_NORMAL_DIVISORS = {"N": ("A", "mm^2"), "My": ("Wy", "mm^3"), "Mz": ("Wz", "mm^3"), "B": ("Ww", "mm^4")}
_SHEAR_DIVISORS = {"Vy": ("Ay", "mm^2"), "Vz": ("Az", "mm^2"), "T": ("Wt", "mm^3")}

__all__ = ["von_mises"]


def von_mises(normal: float, shear: float) -> float:
    """The tensile stress that is as near to yield as a normal and a shear stress together.

    sqrt(sigma^2 + 3 tau^2), by the von Mises (distortion energy) criterion.

    Args:
        normal: The normal stress, MPa.
        shear: The shear stress at the same point, MPa.

    Returns:
        The equivalent stress, MPa.

    Example:
        >>> from loadpath.checks.stress import von_mises
        >>> round(von_mises(100, 50), 1)
        132.3
    """
    return math.hypot(normal, math.sqrt(3) * shear)


def peak_von_mises(field: StressField, forces: Array) -> tuple[float, int, int]:
    """The stress (MPa), the row of `forces` (n, 7) that gives it, and the point of the section where it is."""
    return _peak(np.ascontiguousarray(forces, dtype=float), field.peaks, field.normal, field.shear)


def peak_stress(field: StressField, forces: Array, compression_ratio: float | None) -> tuple[float, int, int]:
    """As `peak_von_mises`. A brittle metal has a `compression_ratio`, and is judged on its principal stresses."""
    if compression_ratio is None:
        return peak_von_mises(field, forces)
    peaks = []
    for row, of_row in enumerate(forces):
        half_normal = of_row @ field.normal / 2
        radius = np.sqrt(half_normal**2 + ((of_row @ field.shear) ** 2).sum(axis=0))
        stresses = brittle_stress(half_normal + radius, half_normal - radius, compression_ratio)
        peaks.append((float(stresses.max()), row, int(stresses.argmax())))
    return peaks[int(np.argmax([stress for stress, _, _ in peaks]))]


def stress_terms(section: Section, point: int, forces: Array) -> list[Term]:
    """Where a point of the section's stress field is, and how each of one row of forces adds to the stress there."""
    field = section.stress
    drawn_x, drawn_y = (field.points[point] - section.centroid).round(6).tolist()
    place = "the point, from the centroid"
    terms = [Term("y", drawn_y, "mm", place), Term("z", -drawn_x, "mm", place)]

    normal_per_force = field.normal[:, point]
    sigma = float(forces @ normal_per_force)
    shear_vector = field.shear[:, :, point] @ forces
    tau = math.hypot(*shear_vector)
    least = NEGLIGIBLE_STRESS * von_mises(sigma, tau)
    total = Term("sigma", sigma, "MPa", "normal stress")
    terms += _sum_of_stresses(total, forces, normal_per_force, _NORMAL_DIVISORS, least)
    if tau > 0:
        # Shear stresses add as vectors, so each force counts by its component along their sum.
        shear_per_force = shear_vector @ field.shear[:, :, point] / tau
        total = Term("tau", tau, "MPa", "shear stress")
        terms += _sum_of_stresses(total, forces, shear_per_force, _SHEAR_DIVISORS, least)
    return terms


def _sum_of_stresses(
    total: Term, forces: Array, per_force: Array, divisors: dict[str, tuple[str, str]], least: float
) -> list[Term]:
    """The divisor of each force that counts, then the total with its formula. Nothing if no force gives `least`."""
    stresses = np.abs(forces * per_force)
    if stresses.max() <= least:
        return []
    terms = []
    quotients = []
    for force, (divisor, unit) in divisors.items():
        index = FORCES.index(force)
        if stresses[index] > NEGLIGIBLE_STRESS * max(abs(total.value), least):
            terms.append(Term(divisor, 1 / per_force[index], unit, "what gives unit stress there, with its sign"))
            quotients.append(f"{force} / {divisor}")
    return [*terms, total._replace(formula=" + ".join(quotients))]


def section_moduli(section: Section) -> tuple[float, float]:
    """Wz and Wy (mm^3), each for the farthest fibre. They hold only if y and z are the principal axes."""
    left, bottom, right, top = zip(*(outline.bounds for outline in section.outlines), strict=True)
    x, y = section.centroid
    farthest_in_depth = max(max(top) - y, y - min(bottom))
    farthest_in_width = max(max(right) - x, x - min(left))
    return section.ixx / farthest_in_depth, section.iyy / farthest_in_width


@compiled
def _peak(forces: Array, peaks: Array, normal: Array, shear: Array) -> tuple[float, int, int]:
    """The peak stress. A row is skipped if it could not govern even with every force at its own worst point."""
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
    # The likeliest row goes first, at step -1, so that its peak rules out most of the others.
    for step in range(-1, len(forces) if len(forces) else -1):
        row = likeliest if step < 0 else step
        if step == likeliest or bounds[row] <= peak:
            continue
        for point in range(len(squares)):
            sigma = along_x = along_y = 0.0
            for k in range(7):
                sigma += forces[row, k] * normal[k, point]
                along_x += forces[row, k] * shear[0, k, point]
                along_y += forces[row, k] * shear[1, k, point]
            squares[point] = sigma * sigma + 3 * (along_x * along_x + along_y * along_y)
        for point in range(len(squares)):
            if squares[point] != squares[point]:  # NaN
                return math.nan, row, point
            if peak < 0 or squares[point] > peak * peak:
                peak = math.sqrt(squares[point])
                at_row = row
                at_point = point
    return peak, at_row, at_point
