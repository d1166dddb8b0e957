"""Critical stresses of columns. Slenderness is effective length over radius of gyration."""

from __future__ import annotations

import math
from typing import NamedTuple

from loadpath.core.errors import InputError, suggestion
from loadpath.stock.materials import Material

# The critical stress by each rule, as a check's formula writes it.
CRITICAL_STRESS = {
    "Euler": "pi^2 E / slenderness^2",
    "Johnson": "Sy - (Sy slenderness / 2 pi)^2 / E",
    "Tetmajer": "the material's line, at that slenderness",
}


class CriticalStress(NamedTuple):
    """The stress at which a column fails.

    Attributes:
        stress: The critical stress, MPa.
        rule: The rule that gave it: "Euler", "Johnson" or "Tetmajer".
    """

    stress: float
    rule: str


def euler_load(modulus: float, second_moment: float, effective_length: float) -> float:
    """Euler's elastic buckling load of a straight column: pi^2 E I / Le^2.

    Args:
        modulus: Young's modulus E, MPa.
        second_moment: Second moment of area I, mm^4.
        effective_length: Effective length Le, mm.

    Returns:
        The load, N.

    Example:
        >>> from loadpath.checks.columns import euler_load
        >>> round(euler_load(210_000, 30_172, 1000))
        62535
    """
    return math.pi**2 * modulus * second_moment / effective_length**2


def euler_stress(material: Material, slenderness: float) -> float:
    """Euler's elastic buckling stress: pi^2 E / slenderness^2.

    Args:
        material: The material.
        slenderness: Effective length over radius of gyration.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.columns import euler_stress
        >>> round(euler_stress(material("S235"), 150), 1)
        92.1
    """
    return material.modulus * (math.pi / slenderness) ** 2


def johnson_stress(material: Material, slenderness: float) -> float:
    """Critical stress on Johnson's parabola: Sy - (Sy slenderness / 2 pi)^2 / E.

    It holds for a column too stocky for Euler's formula: a slenderness below sqrt(2 pi^2 E / Sy).

    Args:
        material: The material.
        slenderness: Effective length over radius of gyration.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.columns import johnson_stress
        >>> round(johnson_stress(material("S235"), 60), 1)
        211.0
    """
    strength = material.yield_strength
    return strength - (strength * slenderness / (2 * math.pi)) ** 2 / material.modulus


def tetmajer_stress(material: Material, slenderness: float) -> float:
    """Critical stress on the material's Tetmajer line, a - b slenderness, and at most its yield strength.

    Args:
        material: The material.
        slenderness: Effective length over radius of gyration.

    Returns:
        The stress, MPa.

    Raises:
        InputError: If the material has no Tetmajer line.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.columns import tetmajer_stress
        >>> round(tetmajer_stress(material("S235"), 80), 1)
        218.8
    """
    intercept, slope = _tetmajer_line(material)
    return min(intercept - slope * slenderness, material.yield_strength)


def critical_stress(material: Material, slenderness: float, method: str = "johnson") -> CriticalStress:
    """The stress at which a column fails: by Euler's formula if it is slender, and by `method` if it is stocky.

    Args:
        material: The material.
        slenderness: Effective length over radius of gyration.
        method: "johnson" or "tetmajer".

    Returns:
        The stress in MPa, and the name of the rule that gave it.

    Raises:
        InputError: If the method is unknown, or needs a Tetmajer line that the material lacks.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.columns import critical_stress
        >>> stress, rule = critical_stress(material("S235"), 60)
        >>> round(stress), rule
        (211, 'Johnson')
    """
    if method == "johnson":
        transition = math.pi * math.sqrt(2 * material.modulus / material.yield_strength)
        if slenderness < transition:
            return CriticalStress(johnson_stress(material, slenderness), "Johnson")
    elif method == "tetmajer":
        intercept, slope = _tetmajer_line(material)
        stress = tetmajer_stress(material, slenderness)
        # The line falls below Euler's curve again at great slenderness, where it no longer applies.
        if slenderness < 2 * intercept / (3 * slope) and stress < euler_stress(material, slenderness):
            return CriticalStress(stress, "Tetmajer")
    else:
        raise InputError(f'unknown column method "{method}". {suggestion(method, ("johnson", "tetmajer"))}')
    return CriticalStress(euler_stress(material, slenderness), "Euler")


def _tetmajer_line(material: Material) -> tuple[float, float]:
    if material.tetmajer is None:
        raise InputError(f'material "{material.name}" has no Tetmajer line. Give it one, or use the Johnson method.')
    return material.tetmajer
