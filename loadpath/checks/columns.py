"""Critical stresses of columns. Slenderness is effective length over radius of gyration."""

from __future__ import annotations

import math

from loadpath.core.errors import InputError, suggestion
from loadpath.stock.materials import Material

# The critical stress by each rule, as a check's formula writes it.
CRITICAL_STRESS = {
    "Euler": "pi^2 E / slenderness^2",
    "Johnson": "Sy - (Sy slenderness / 2 pi)^2 / E",
    "Tetmajer": "the material's line, at that slenderness",
}


def euler_load(modulus: float, second_moment: float, effective_length: float) -> float:
    """Elastic buckling load (N) of a straight column."""
    return math.pi**2 * modulus * second_moment / effective_length**2


def euler_stress(material: Material, slenderness: float) -> float:
    """Elastic buckling stress (MPa)."""
    return material.modulus * (math.pi / slenderness) ** 2


def johnson_stress(material: Material, slenderness: float) -> float:
    """Critical stress (MPa) of a column too stocky for Euler: slenderness below sqrt(2 pi^2 E / Sy)."""
    strength = material.yield_strength
    return strength - (strength * slenderness / (2 * math.pi)) ** 2 / material.modulus


def tetmajer_stress(material: Material, slenderness: float) -> float:
    """Critical stress (MPa) on the material's Tetmajer line, and at most its yield strength."""
    a, b = _tetmajer_line(material)
    return min(a - b * slenderness, material.yield_strength)


def critical_stress(material: Material, slenderness: float, method: str = "johnson") -> tuple[float, str]:
    """The stress (MPa) at which a column fails, and the rule that gave it: Euler's, or `method` if it is stocky."""
    if method == "johnson":
        if slenderness < math.pi * math.sqrt(2 * material.modulus / material.yield_strength):
            return johnson_stress(material, slenderness), "Johnson"
    elif method == "tetmajer":
        a, b = _tetmajer_line(material)
        # The line falls below Euler's curve again at great slenderness, where it no longer applies.
        if slenderness < 2 * a / (3 * b) and tetmajer_stress(material, slenderness) < euler_stress(
            material, slenderness
        ):
            return tetmajer_stress(material, slenderness), "Tetmajer"
    else:
        raise InputError(f'unknown column method "{method}". {suggestion(method, ("johnson", "tetmajer"))}')
    return euler_stress(material, slenderness), "Euler"


def _tetmajer_line(material: Material) -> tuple[float, float]:
    if material.tetmajer is None:
        raise InputError(f'material "{material.name}" has no Tetmajer line. Give it one, or use the Johnson method.')
    return material.tetmajer
