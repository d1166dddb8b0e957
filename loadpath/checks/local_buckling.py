"""Elastic buckling of thin walls: the flat walls of a section, and round tube.

The `*_usage` functions give one over the load factor at buckling, for many rows of forces at once. The `*_terms`
functions give the working of one row. A row is N, Vy, Vz, T, My, Mz and the bimoment, in N and mm.
"""

from __future__ import annotations

import math
from typing import TypeVar

import numpy as np

from loadpath.core.check import Term
from loadpath.core.compiled import compiled, helper
from loadpath.core.vectors import Array
from loadpath.design.sections.cross_section import Wall
from loadpath.stock.materials import Material

Stress = TypeVar("Stress", float, Array)

WALL_REFERENCE = "Elastic buckling of a long flat plate, with the handbook coefficients for hinged or free edges"
TUBE_REFERENCE = "Classical elastic buckling of a thin cylinder, with a knockdown factor for imperfections"

# Buckling coefficients of a long plate. An outstand is hinged along one edge and free along the other.
OUTSTAND_IN_COMPRESSION = 0.43
OUTSTAND_IN_SHEAR = 0.66
HINGED_IN_SHEAR = 5.34
LONG_TUBE_IN_TORSION = 0.236
MIN_USAGE = 1e-9  # so that a wall with no stress still has a finite load factor


def plate_stress(material: Material, width: float, thickness: float) -> float:
    """Buckling stress (MPa) of a long plate for a coefficient of one."""
    return math.pi**2 * material.modulus / (12 * (1 - material.poisson**2)) * (thickness / width) ** 2


@helper
def held_plate_coefficient(ratio: float) -> float:
    """The buckling coefficient of a plate hinged on both edges. `ratio` is the other edge's stress over the peak."""
    ratio = max(ratio, -1.0)
    return 8.2 / (1.05 + ratio) if ratio >= 0 else 7.81 - 6.29 * ratio + 9.78 * ratio * ratio


def wall_usage(wall: Wall, material: Material, forces: Array) -> Array:
    """Load over buckling load for a flat wall. An outstand is taken, safely, to have its peak stress throughout."""
    basic_stress = plate_stress(material, wall.width, wall.thickness)
    return _wall_usage(forces @ wall.normal, forces @ wall.shear, basic_stress, bool(wall.outstand))


def wall_terms(wall: Wall, material: Material, forces: Array) -> list[Term]:
    """The working of `wall_usage` for one row of forces. Its formulas also use E, nu, t and b."""
    first_edge, second_edge = (forces @ wall.normal).tolist()
    sigma, k, k_tau = _compression_and_coefficients(first_edge, second_edge, bool(wall.outstand))
    tau = abs(float(forces @ wall.shear))
    basic_stress = plate_stress(material, wall.width, wall.thickness)
    basic_formula = "pi^2 E (t / b)^2 / (12 (1 - nu^2))"
    edges = "one edge hinged and one free" if wall.outstand else "both edges hinged"
    coefficients = f"buckling coefficients for sigma and for tau, with {edges}"
    return [
        *_stress_terms(sigma, tau),
        Term("k", k, "", coefficients),
        Term("k_tau", k_tau, "", coefficients),
        Term("sigma_cr", k * basic_stress, "MPa", "critical compression", f"k {basic_formula}"),
        Term("tau_cr", k_tau * basic_stress, "MPa", "critical shear", f"k_tau {basic_formula}"),
        *_interaction_terms(sigma / (k * basic_stress), tau / (k_tau * basic_stress)),
    ]


@helper
def _compression_and_coefficients(first_edge: float, second_edge: float, outstand: bool) -> tuple[float, float, float]:
    """From the stresses at a wall's edges: its greatest compression, and its coefficients for that and for shear."""
    greatest = max(max(-first_edge, -second_edge), 1e-300)
    if outstand:
        return greatest, OUTSTAND_IN_COMPRESSION, OUTSTAND_IN_SHEAR
    least = max(min(-first_edge, -second_edge), -greatest)
    return greatest, held_plate_coefficient(min(least / greatest, 1.0)), HINGED_IN_SHEAR


@compiled
def _wall_usage(at_edges: Array, shear: Array, basic_stress: float, outstand: bool) -> Array:
    usage = np.empty(len(shear))
    for i in range(len(shear)):
        compression, k, k_tau = _compression_and_coefficients(at_edges[i, 0], at_edges[i, 1], outstand)
        usage[i] = _combined(compression / (k * basic_stress), shear[i] / (k_tau * basic_stress))
    return usage


def tube_stress(material: Material, radius: float, thickness: float) -> float:
    """Buckling stress (MPa) of a round tube in compression: the classical value, cut down for imperfections."""
    knockdown = _knockdown(radius, thickness)
    return knockdown * material.modulus * thickness / radius / math.sqrt(3 * (1 - material.poisson**2))


def tube_usage(radius: float, thickness: float, material: Material, forces: Array) -> Array:
    """Load over local buckling load for a round tube. `radius` is the wall's mean."""
    compression, shear = _tube_stresses(radius, thickness, forces)
    critical_compression = tube_stress(material, radius, thickness)
    critical_shear = _tube_shear_stress(material, radius, thickness)
    return _combined(compression / critical_compression, shear / critical_shear)


def tube_terms(radius: float, thickness: float, material: Material, forces: Array) -> list[Term]:
    """The working of `tube_usage` for one row of forces. Its formulas also use E, nu, t, and b for the radius."""
    compression, shear = _tube_stresses(radius, thickness, forces[None])
    sigma = compression.item()
    tau = shear.item()
    sigma_cr = tube_stress(material, radius, thickness)
    tau_cr = _tube_shear_stress(material, radius, thickness)
    knockdown_formula = "1 - 0.901 (1 - 1 / exp(sqrt(b / t) / 16))"
    shear_formula = f"(2 / 3) {LONG_TUBE_IN_TORSION} E (t / b)^1.5 / (1 - nu^2)^0.75"
    return [
        *_stress_terms(sigma, tau),
        Term("knockdown", _knockdown(radius, thickness), "", "for imperfections", knockdown_formula),
        Term("sigma_cr", sigma_cr, "MPa", "critical compression", "knockdown E t / (b sqrt(3 (1 - nu^2)))"),
        Term("tau_cr", tau_cr, "MPa", "critical shear", shear_formula),
        *_interaction_terms(sigma / sigma_cr, tau / tau_cr),
    ]


def _knockdown(radius: float, thickness: float) -> float:
    return 1 - 0.901 * (1 - math.exp(-math.sqrt(radius / thickness) / 16))


def _tube_shear_stress(material: Material, radius: float, thickness: float) -> float:
    """Critical shear (MPa): two thirds of a long tube's buckling stress in torsion."""
    in_torsion = (
        LONG_TUBE_IN_TORSION * material.modulus * (thickness / radius) ** 1.5 / (1 - material.poisson**2) ** 0.75
    )
    return float(2 / 3 * in_torsion)


def _tube_stresses(radius: float, thickness: float, forces: Array) -> tuple[Array, Array]:
    """The greatest compression and the greatest shear (MPa) in a thin round wall, for each row of forces."""
    axial, shear_y, shear_z, torque, moment_y, moment_z, _ = forces.T
    area = math.tau * radius * thickness
    compression = np.maximum(-axial + 2 * np.hypot(moment_y, moment_z) / radius, 0.0) / area
    shear = (np.abs(torque) / radius + 2 * np.hypot(shear_y, shear_z)) / area
    return compression, shear


@helper
def _combined(compression: Stress, shear: Stress) -> Stress:
    """One over the load factor at which compression + shear^2 reaches one. Each is a share of its critical stress."""
    return compression / 2 + np.sqrt(compression * compression / 4 + shear * shear)


def _stress_terms(sigma: float, tau: float) -> list[Term]:
    """Rounded, so that round-off reads as no stress."""
    meaning = "compression and shear in the wall"
    return [Term("sigma", round(sigma, 9), "MPa", meaning), Term("tau", round(tau, 9), "MPa", meaning)]


def _interaction_terms(compression: float, shear: float) -> list[Term]:
    usage = _combined(compression, shear)
    if usage <= MIN_USAGE:
        return [Term("factor", 1 / MIN_USAGE, "", "stands for no buckling, as the wall has next to no stress")]
    factor = 1 / usage
    interaction = factor * compression + (factor * shear) ** 2
    return [
        Term("factor", factor, "", "on the loads, at which the wall buckles"),
        Term("interaction", interaction, "", "", "factor sigma / sigma_cr + (factor tau / tau_cr)^2"),
    ]
