"""Round rotating shafts: sizing, stress concentration and fatigue. Sizes in mm, moments in N mm, stresses in MPa."""

from __future__ import annotations

import math
from functools import cache
from pathlib import Path
from statistics import NormalDist

import numpy as np

from loadpath.core.errors import BuildError, InputError, suggestion
from loadpath.core.tables import bundled_rows
from loadpath.core.vectors import Array
from loadpath.stock.materials import Material

__all__ = [
    "KEYWAY_FACTORS",
    "endurance_limit",
    "fatigue_factors",
    "goodman_usage",
    "press_fit_factors",
    "section_modulus",
    "shoulder_factors",
    "shoulder_tension_factor",
    "sularso_allowable_shear",
    "sularso_diameter",
    "twist_rate",
]

# An end-milled keyway whose bottom corners have a radius of KEYWAY_RADIUS shaft diameters: bending, torsion.
KEYWAY_FACTORS = (2.14, 3.0)
KEYWAY_RADIUS = 0.02
# of the smaller diameter
MIN_FILLET = 0.01
GREATEST_FILLET = 0.3
GREATEST_STEP = 6.0  # the larger diameter over the smaller

# Marin's surface factor a Su^b.
_SURFACES = {"ground": (1.58, -0.085), "machined": (4.51, -0.265), "hot-rolled": (57.7, -0.718)}
# The root of Neuber's length in inches, as a cubic in Su in ksi: bending, torsion.
_NEUBER = ((-2.67e-8, 1.51e-5, -3.08e-3, 0.246), (-2.67e-8, 1.35e-5, -2.51e-3, 0.190))
_MPA_PER_KSI = 6.894757


def section_modulus(diameter: float, bore: float = 0.0) -> float:
    """mm^3, in bending. In torsion it is twice this."""
    return math.pi * (diameter**4 - bore**4) / (32 * diameter)


def twist_rate(torque: float, material: Material, diameter: float, bore: float = 0.0) -> float:
    """Degrees per metre."""
    return 1000 * math.degrees(abs(torque) / (material.shear_modulus * section_modulus(diameter, bore) * diameter))


def sularso_allowable_shear(ultimate: float, sf1: float = 6.0, sf2: float = 2.0) -> float:
    """Su / (Sf1 Sf2). Sf1 takes tensile strength to shear fatigue strength; Sf2 allows for keyways and steps."""
    return ultimate / (sf1 * sf2)


def sularso_diameter(torque: float, allowable_shear: float, shock: float = 1.0, bending: float = 1.0) -> float:
    """The solid shaft that Sularso's rule asks for. `shock` is Kt, 1 to 3; `bending` is Cb, 1 to 2.3."""
    return math.cbrt(5.1 / allowable_shear * shock * bending * abs(torque))


def shoulder_factors(larger: float, smaller: float, fillet: float) -> tuple[float, float]:
    """Elastic stress concentration in bending and in torsion, for D / d up to 6 and r / d from 0.01.

    A fillet above 0.3 d counts as 0.3 d. From the finite element results in shoulder_factors.csv.
    """
    bending, torsion, _ = _shoulder(larger, smaller, fillet)
    return bending, torsion


def shoulder_tension_factor(larger: float, smaller: float, fillet: float) -> float:
    """As `shoulder_factors`, under an axial force. It is the greatest of the three."""
    return _shoulder(larger, smaller, fillet)[2]


def press_fit_factors(ultimate: float) -> tuple[float, float]:
    """Kf in bending and Kfs of a steel shaft under a tight hub or bearing ring: 2.1 at Su = 580 MPa, 2.9 at 1200.

    Kf = 2.7 (Su / 1000)^0.43 and Kfs = 0.65 Kf, after DIN 743-2 for a 40 mm shaft; unconfirmed.
    """
    bending: float = 2.7 * (max(ultimate, 400.0) / 1000) ** 0.43
    return bending, 0.65 * bending


@cache
def _shoulder_table() -> tuple[Array, Array, Array]:
    """log(D / d - 1), log(r / d), and log(Kt - 1) over both, which is nearly straight in each."""
    rows = bundled_rows(Path(__file__).with_name("shoulder_factors.csv"))
    logs = np.log(np.array([list(row.values()) for row in rows], dtype=float) - (1, 0, 1, 1, 1))
    steps = np.unique(logs[:, 0])
    return steps, np.unique(logs[:, 1]), logs[:, 2:].reshape(len(steps), -1, 3)


def _shoulder(larger: float, smaller: float, fillet: float) -> list[float]:
    """Kt in bending, torsion and tension."""
    if fillet < MIN_FILLET * smaller * (1 - 1e-9):
        raise BuildError(
            f"a fillet of {fillet:g} mm on a diameter of {smaller:g} is too sharp for the charts of stress "
            f"concentration. Make it at least {MIN_FILLET * smaller:.3g} mm."
        )
    if not 1 < larger / smaller <= GREATEST_STEP:
        raise BuildError(f"a shoulder from {smaller:g} to {larger:g} mm is off the charts, which cover ratios to 6.")
    steps, fillets, table = _shoulder_table()
    step = math.log(larger / smaller - 1)
    sharpness = math.log(min(fillet / smaller, GREATEST_FILLET))
    factors = []
    for load in range(3):
        by_fillet = [np.interp(step, steps, column) for column in table[:, :, load].T]
        factors.append(1 + math.exp(np.interp(sharpness, fillets, by_fillet)))
    return factors


def fatigue_factors(elastic: tuple[float, float], radius: float, ultimate: float) -> tuple[float, float]:
    """Kf and Kfs of a notch in steel, from its elastic factors, by Neuber's notch sensitivity."""
    ksi = ultimate / _MPA_PER_KSI
    bending, torsion = (
        1 + (factor - 1) / (1 + max(((a * ksi + b) * ksi + c) * ksi + d, 0.0) / math.sqrt(radius / 25.4))
        for factor, (a, b, c, d) in zip(elastic, _NEUBER, strict=True)
    )
    return bending, torsion


def steel_strength(material: Material) -> float:
    """The ultimate strength of a material that the fatigue rules hold for."""
    if material.ultimate_strength is None or not material.is_steel:
        raise InputError(
            f'the fatigue rules hold for steel with a known ultimate strength, which "{material.name}" is not.'
        )
    return material.ultimate_strength


def endurance_limit(material: Material, diameter: float, surface: str = "machined", reliability: float = 0.5) -> float:
    """Of a plain steel bar in rotating bending: half of Su, at most 700, times Marin's factors. Dry, and not hot."""
    if surface not in _SURFACES:
        raise InputError(f'unknown surface "{surface}". {suggestion(surface, _SURFACES)}')
    if not 0.5 <= reliability <= 0.999999:
        raise InputError(f"reliability is a fraction from 0.5 to 0.999999, not {reliability:g}.")
    ultimate = steel_strength(material)
    (a, b) = _SURFACES[surface]
    size = 1.24 * diameter**-0.107 if diameter <= 51 else 1.51 * diameter**-0.157
    scatter = 1 - 0.08 * NormalDist().inv_cdf(reliability)
    return min(ultimate / 2, 700.0) * min(a * ultimate**b, 1.0) * min(size, 1.0) * scatter


def goodman_usage(
    amplitude: tuple[float, float], mean: tuple[float, float], endurance: float, ultimate: float
) -> float:
    """One over the factor of safety on Goodman's line. Both stresses are (normal, shear), with Kf and Kfs in them."""
    alternating, steady = (math.hypot(normal, math.sqrt(3) * shear) for normal, shear in (amplitude, mean))
    return alternating / endurance + steady / ultimate
