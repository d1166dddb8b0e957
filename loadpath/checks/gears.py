"""Involute spur gears with 20 degree full-depth teeth. Sizes in mm, forces in N, stresses in MPa."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from loadpath.core.errors import BuildError, InputError
from loadpath.stock.materials import Material

__all__ = ["SpurGear", "allowable_tooth_stresses", "contact_ratio", "contact_stress", "dynamic_factor", "lewis_stress"]

PRESSURE_ANGLE = math.radians(20)
DEDENDUM = 1.25  # modules
FEWEST_TEETH = 17  # fewer are undercut

# Lewis's form factor with the load at the tip, as tabulated in the gearpy package.
_TEETH = (17, 18, 20, 22, 24, 26, 30, 34, 40, 45, 50, 60, 75, 100, 150, 300, 500)
_FORM = (
    0.302,
    0.308,
    0.32,
    0.33,
    0.337,
    0.344,
    0.358,
    0.37,
    0.389,
    0.399,
    0.408,
    0.421,
    0.433,
    0.446,
    0.458,
    0.471,
    0.484,
)


@dataclass(frozen=True)
class SpurGear:
    module: float
    teeth: int
    face: float

    def __post_init__(self) -> None:
        if not (self.module > 0 and self.face > 0):
            raise BuildError("a gear needs a module and a face width above zero.")
        if self.teeth != int(self.teeth) or self.teeth < FEWEST_TEETH:
            raise BuildError(
                f"a gear needs a whole number of teeth, at least {FEWEST_TEETH} to avoid undercut, not {self.teeth:g}."
            )
        object.__setattr__(self, "teeth", int(self.teeth))

    @property
    def pitch_diameter(self) -> float:
        return self.module * self.teeth

    @property
    def outside_diameter(self) -> float:
        return self.pitch_diameter + 2 * self.module

    @property
    def root_diameter(self) -> float:
        return self.pitch_diameter - 2 * DEDENDUM * self.module

    @property
    def base_diameter(self) -> float:
        return self.pitch_diameter * math.cos(PRESSURE_ANGLE)

    @property
    def form_factor(self) -> float:
        return float(np.interp(self.teeth, _TEETH, _FORM))


def contact_ratio(first: SpurGear, second: SpurGear) -> float:
    """The mean number of pairs of teeth in contact, at the standard centre distance."""
    reach = sum(math.sqrt(gear.outside_diameter**2 - gear.base_diameter**2) / 2 for gear in (first, second))
    path = reach - (first.pitch_diameter + second.pitch_diameter) / 2 * math.sin(PRESSURE_ANGLE)
    return path / (math.pi * first.module * math.cos(PRESSURE_ANGLE))


def dynamic_factor(pitch_speed: float) -> float:
    """Barth's factor for hobbed or shaped teeth, at a speed in m/s."""
    return 1 + math.sqrt(pitch_speed) / 3.56


def lewis_stress(tangential: float, face: float, module: float, form_factor: float) -> float:
    """At the root of one tooth that carries the whole force at its tip."""
    return abs(tangential) / (face * module * form_factor)


def contact_stress(
    tangential: float, face: float, diameters: tuple[float, float], materials: tuple[Material, Material]
) -> float:
    """Hertz's pressure at the pitch point, on one pair of teeth. `diameters` are the pitch diameters."""
    curvature = sum(2 / (diameter * math.sin(PRESSURE_ANGLE)) for diameter in diameters)
    compliance = _compliance(materials)
    return math.sqrt(abs(tangential) / (face * math.cos(PRESSURE_ANGLE)) * curvature / (math.pi * compliance))


def elastic_coefficient(materials: tuple[Material, Material]) -> float:
    """Cp of two flanks, in sqrt(MPa)."""
    return math.sqrt(1 / (math.pi * _compliance(materials)))


def _compliance(materials: tuple[Material, Material]) -> float:
    return sum((1 - material.poisson**2) / material.modulus for material in materials)


def allowable_tooth_stresses(brinell: float) -> tuple[float, float]:
    """In bending and in contact: through-hardened steel of AGMA grade 1, 150 to 450 HB, for 10^7 one-way cycles."""
    if not 150 <= brinell <= 450:
        raise InputError(f"tooth strengths are known for steel of 150 to 450 HB, not {brinell:g}.")
    return 0.533 * brinell + 88.3, 2.22 * brinell + 200


def life_factors(cycles: float) -> tuple[float, float]:
    """What is left of the two allowable stresses after more than 10^7 cycles. Fewer earn no credit."""
    excess = max(cycles / 1e7, 1.0)
    return excess**-0.0178, excess**-0.023
