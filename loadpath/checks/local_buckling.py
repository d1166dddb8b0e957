"""Elastic buckling of thin walls. Each function gives stress over critical stress, for each row of forces."""

from __future__ import annotations

import math
from typing import TypeVar

import numpy as np

from loadpath.core.compiled import compiled, helper
from loadpath.core.vectors import Array
from loadpath.design.sections.section import Wall
from loadpath.stock.materials import Material

Stress = TypeVar("Stress", float, Array)


def plate_stress(material: Material, width: float, thickness: float) -> float:
    """Buckling stress (MPa) of a long plate for a coefficient of one."""
    return math.pi**2 * material.modulus / (12 * (1 - material.poisson**2)) * (thickness / width) ** 2


@helper
def held_plate_coefficient(ratio: float) -> float:
    """For a plate hinged on both edges. `ratio` is the other edge's stress over the most compressed edge's."""
    ratio = max(ratio, -1.0)
    return 8.2 / (1.05 + ratio) if ratio >= 0 else 7.81 - 6.29 * ratio + 9.78 * ratio * ratio


def wall_usage(wall: Wall, material: Material, forces: Array) -> Array:
    """An outstand is taken as evenly compressed by its peak stress, which errs on the safe side."""
    unit = plate_stress(material, wall.width, wall.thickness)
    return _wall_usage(forces @ wall.normal, forces @ wall.shear, unit, bool(wall.outstand))


@compiled
def _wall_usage(at_edges: Array, shear: Array, unit: float, outstand: bool) -> Array:
    usage = np.empty(len(shear))
    for i in range(len(shear)):
        most = max(max(-at_edges[i, 0], -at_edges[i, 1]), 1e-300)
        least = max(min(-at_edges[i, 0], -at_edges[i, 1]), -most)
        coefficient = 0.43 if outstand else held_plate_coefficient(min(least / most, 1.0))
        usage[i] = _combined(most / (coefficient * unit), shear[i] / ((0.66 if outstand else 5.34) * unit))
    return usage


def tube_stress(material: Material, radius: float, thickness: float) -> float:
    """Buckling stress (MPa) of a round tube in compression: the classical value, cut down for imperfections."""
    knockdown = 1 - 0.901 * (1 - math.exp(-math.sqrt(radius / thickness) / 16))
    return knockdown * material.modulus * thickness / radius / math.sqrt(3 * (1 - material.poisson**2))


def tube_usage(radius: float, thickness: float, material: Material, forces: Array) -> Array:
    """`radius` is the wall's mean. Shear is held to two thirds of a long tube's torsional buckling stress."""
    area = math.tau * radius * thickness
    compression = np.maximum(-forces[:, 0] + 2 * np.hypot(forces[:, 4], forces[:, 5]) / radius, 0.0) / area
    shear = (np.abs(forces[:, 3]) / radius + 2 * np.hypot(forces[:, 1], forces[:, 2])) / area
    torsional = 0.236 * material.modulus * (thickness / radius) ** 1.5 / (1 - material.poisson**2) ** 0.75
    return _combined(compression / tube_stress(material, radius, thickness), shear / (2 / 3 * torsional))


@helper
def _combined(compression: Stress, shear: Stress) -> Stress:
    """One over the load factor at which compression + shear^2 reaches one."""
    return compression / 2 + np.sqrt(compression * compression / 4 + shear * shear)
