"""Screws as columns and as whirling shafts, and the load and life of ball screws."""

from __future__ import annotations

import math

from loadpath.checks.columns import CRITICAL_STRESS, critical_stress
from loadpath.core.errors import InputError, suggestion
from loadpath.stock.materials import Material

# By end fixity: the effective length factor, and the first root of the frequency equation.
FIXITIES = {
    "fixed-free": (2.0, 1.875104),
    "supported-supported": (1.0, math.pi),
    "fixed-supported": (0.699156, 3.926602),
    "fixed-fixed": (0.5, 4.730041),
}


def screw_buckling_load(material: Material, root_diameter: float, length: float, fixity: str) -> float:
    """Column load (N) of the root section, by Euler or by Johnson as its slenderness asks. No safety factor."""
    slenderness = _constants(fixity)[0] * length / (root_diameter / 4)
    return critical_stress(material, slenderness)[0] * math.pi * root_diameter**2 / 4


def screw_critical_speed(material: Material, root_diameter: float, length: float, fixity: str) -> float:
    """First whirling speed (rpm) of the root section. No safety factor."""
    sound_speed = math.sqrt(material.modulus / (material.density * 1e-12))
    return 60 / math.tau * (_constants(fixity)[1] / length) ** 2 * sound_speed * root_diameter / 4


def buckling_working(
    material: Material, root_diameter: float, length: float, fixity: str
) -> tuple[str, dict[str, float]]:
    """`screw_buckling_load` over a factor n, as the right side of a check's formula; and its inputs but for n."""
    factor = _constants(fixity)[0]
    slenderness = factor * length / (root_diameter / 4)
    stress, rule = critical_stress(material, slenderness)
    formula = (
        f"sigma_cr pi d_root^2 / (4 n), {fixity} ({rule}); slenderness = 4 K L / d_root; "
        f"sigma_cr = {CRITICAL_STRESS[rule]}"
    )
    inputs = {"d_root": root_diameter, "L": length, "K": factor, "E": material.modulus, "Sy": material.yield_strength}
    return formula, inputs | {"slenderness": slenderness, "sigma_cr": stress}


def whirling_working(
    material: Material, root_diameter: float, length: float, fixity: str
) -> tuple[str, dict[str, float]]:
    """`screw_critical_speed`, as the end of a check's formula; and its inputs."""
    formula = f"critical, {fixity}; critical = 60 (lambda / L)^2 d_root sqrt(10^12 E / rho) / (8 pi)"
    inputs = {"d_root": root_diameter, "L": length, "lambda": _constants(fixity)[1], "E": material.modulus}
    critical = screw_critical_speed(material, root_diameter, length, fixity)
    return formula, inputs | {"rho": material.density, "critical": critical}


def mean_operating_load(loads: list[tuple[float, float]], load_factor: float = 1.0) -> float:
    """The steady load (N) that wears a nut as fast as (load, share of the revolutions) pairs do."""
    total = sum(share for _, share in loads)
    return load_factor * math.cbrt(sum(abs(load) ** 3 * share for load, share in loads) / total)


def preload_for(mean_load: float) -> float:
    """The preload (N) that the mean load just relieves, so that the nut never has backlash."""
    return mean_load / 2.8


def drag_torque(preload: float, lead: float, coefficient: float) -> float:
    """Torque (N mm) to turn a preloaded nut with no load on it."""
    return coefficient * preload * lead / math.tau


def ball_screw_life(dynamic_rating: float, load: float, mean_rpm: float) -> float:
    """Hours that nine screws in ten outlast."""
    return (dynamic_rating / load) ** 3 * 1e6 / (60 * mean_rpm)


def _constants(fixity: str) -> tuple[float, float]:
    if fixity not in FIXITIES:
        raise InputError(f'unknown end fixity "{fixity}". {suggestion(fixity, FIXITIES)}')
    return FIXITIES[fixity]
