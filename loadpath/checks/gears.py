"""Involute spur gears with 20 degree full-depth teeth. Sizes in mm, forces in N, stresses in MPa."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from loadpath.core.errors import BuildError, InputError
from loadpath.stock.materials import Material

__all__ = [
    "SpurGear",
    "ToothContact",
    "allowable_tooth_stresses",
    "contact_ratio",
    "contact_stress",
    "dynamic_factor",
    "lewis_stress",
    "tooth_contact",
]

PRESSURE_ANGLE = math.radians(20)
DEDENDUM = 1.25  # modules
MIN_TEETH = 17  # fewer are undercut

# Lewis's form factor with the load at the tip, as tabulated in the gearpy package.
_FORM_FACTORS = {
    17: 0.302, 18: 0.308, 20: 0.32, 22: 0.33, 24: 0.337, 26: 0.344, 30: 0.358, 34: 0.37, 40: 0.389,
    45: 0.399, 50: 0.408, 60: 0.421, 75: 0.433, 100: 0.446, 150: 0.458, 300: 0.471, 500: 0.484,
}  # fmt: skip


class ToothContact(NamedTuple):
    """Hertzian contact of two teeth at the pitch point.

    Attributes:
        stress: Greatest contact pressure, MPa.
        elastic_coefficient: Cp of the two materials, in sqrt(MPa).
        radii: Radii of curvature of the two flanks, mm.
    """

    stress: float
    elastic_coefficient: float
    radii: tuple[float, float]


@dataclass(frozen=True)
class SpurGear:
    """The size of a spur gear with 20 degree full-depth teeth and no profile shift.

    Attributes:
        module: Module m, mm.
        teeth: Number of teeth.
        face: Face width b, mm.

    Raises:
        BuildError: If a size is not above zero, or there are fewer than 17 teeth, which would be undercut.

    Example:
        >>> from loadpath.checks.gears import SpurGear
        >>> gear = SpurGear(module=4, teeth=20, face=40)
        >>> gear.pitch_diameter, gear.outside_diameter, gear.form_factor
        (80, 88, 0.32)
    """

    module: float
    teeth: int
    face: float

    def __post_init__(self) -> None:
        if not (self.module > 0 and self.face > 0):
            raise BuildError("a gear needs a module and a face width above zero.")
        if self.teeth != int(self.teeth) or self.teeth < MIN_TEETH:
            raise BuildError(
                f"a gear needs a whole number of teeth, at least {MIN_TEETH} to avoid undercut, not {self.teeth:g}."
            )
        object.__setattr__(self, "teeth", int(self.teeth))

    @property
    def pitch_diameter(self) -> float:
        """Diameter of the pitch circle, mm."""
        return self.module * self.teeth

    @property
    def outside_diameter(self) -> float:
        """Diameter over the tips of the teeth, mm."""
        return self.pitch_diameter + 2 * self.module

    @property
    def root_diameter(self) -> float:
        """Diameter at the roots of the teeth, mm."""
        return self.pitch_diameter - 2 * DEDENDUM * self.module

    @property
    def base_diameter(self) -> float:
        """Diameter of the circle that the involute unwinds from, mm."""
        return self.pitch_diameter * math.cos(PRESSURE_ANGLE)

    @property
    def form_factor(self) -> float:
        """Lewis's form factor Y, with the load at the tip."""
        return float(np.interp(self.teeth, list(_FORM_FACTORS), list(_FORM_FACTORS.values())))


def contact_ratio(first: SpurGear, second: SpurGear) -> float:
    """The mean number of pairs of teeth in contact, at the standard centre distance.

    Args:
        first: One gear.
        second: Its mate, of the same module.

    Returns:
        The path of contact over the base pitch.

    Example:
        >>> from loadpath.checks.gears import SpurGear, contact_ratio
        >>> round(contact_ratio(SpurGear(4, 20, 40), SpurGear(4, 60, 40)), 2)
        1.67
    """
    tip_tangents = sum(math.sqrt(gear.outside_diameter**2 - gear.base_diameter**2) / 2 for gear in (first, second))
    path_of_contact = tip_tangents - (first.pitch_diameter + second.pitch_diameter) / 2 * math.sin(PRESSURE_ANGLE)
    return path_of_contact / (math.pi * first.module * math.cos(PRESSURE_ANGLE))


def dynamic_factor(pitch_speed: float) -> float:
    """Barth's velocity factor for hobbed or shaped teeth: 1 + sqrt(v) / 3.56.

    Args:
        pitch_speed: Pitch-line speed v, m/s.

    Returns:
        The factor Kv on the tooth load.

    Example:
        >>> from loadpath.checks.gears import dynamic_factor
        >>> round(dynamic_factor(4), 2)
        1.56
    """
    return 1 + math.sqrt(pitch_speed) / 3.56


def lewis_stress(tangential: float, face: float, module: float, form_factor: float) -> float:
    """Lewis's bending stress at the root of one tooth that carries the whole force at its tip: Ft / (b m Y).

    Args:
        tangential: Tangential force Ft at the pitch circle, N.
        face: Face width b, mm.
        module: Module m, mm.
        form_factor: Lewis's form factor Y.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.gears import lewis_stress
        >>> round(lewis_stress(4000, face=40, module=4, form_factor=0.32))
        78
    """
    return abs(tangential) / (face * module * form_factor)


def contact_stress(
    tangential: float, face: float, diameters: tuple[float, float], materials: tuple[Material, Material]
) -> float:
    """The contact pressure of `tooth_contact`, without its terms.

    Args:
        tangential: Tangential force at the pitch circle, N.
        face: Face width, mm.
        diameters: The two pitch diameters, mm.
        materials: The two gears' materials.

    Returns:
        The pressure, MPa.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.gears import contact_stress
        >>> steel = material("C45")
        >>> round(contact_stress(4000, 40, (80, 240), (steel, steel)))
        617
    """
    return tooth_contact(tangential, face, diameters, materials).stress


def tooth_contact(
    tangential: float, face: float, diameters: tuple[float, float], materials: tuple[Material, Material]
) -> ToothContact:
    """Hertz's contact pressure at the pitch point, with one pair of teeth carrying the load.

        Cp sqrt(Ft (1 / r1 + 1 / r2) / (b cos 20)), where r = d sin 20 / 2

    Args:
        tangential: Tangential force Ft at the pitch circle, N.
        face: Face width b, mm.
        diameters: The two pitch diameters d, mm.
        materials: The two gears' materials.

    Returns:
        The pressure, with the terms that gave it.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.gears import tooth_contact
        >>> steel = material("C45")
        >>> round(tooth_contact(4000, 40, (80, 240), (steel, steel)).stress)
        617
    """
    first_radius, second_radius = (diameter * math.sin(PRESSURE_ANGLE) / 2 for diameter in diameters)
    compliance = sum((1 - material.poisson**2) / material.modulus for material in materials)
    elastic_coefficient = math.sqrt(1 / (math.pi * compliance))
    line_load = abs(tangential) / (face * math.cos(PRESSURE_ANGLE))
    stress = elastic_coefficient * math.sqrt(line_load * (1 / first_radius + 1 / second_radius))
    return ToothContact(stress, elastic_coefficient, (first_radius, second_radius))


def allowable_tooth_stresses(brinell: float) -> tuple[float, float]:
    """Allowable stresses of through-hardened steel teeth of AGMA grade 1, for 10^7 one-way cycles. Unconfirmed.

    Args:
        brinell: Hardness, HB.

    Returns:
        The stress in bending, 0.533 HB + 88.3, and that in contact, 2.22 HB + 200, both in MPa.

    Raises:
        InputError: If the hardness is not from 150 to 450 HB.

    Example:
        >>> from loadpath.checks.gears import allowable_tooth_stresses
        >>> [round(stress) for stress in allowable_tooth_stresses(250)]
        [222, 755]
    """
    if not 150 <= brinell <= 450:
        raise InputError(f"tooth strengths are known for steel of 150 to 450 HB, not {brinell:g}.")
    return 0.533 * brinell + 88.3, 2.22 * brinell + 200


def life_factors(cycles: float) -> tuple[float, float]:
    """Factors on the allowable bending and contact stresses for more than 10^7 cycles. Fewer earn no credit."""
    excess = max(cycles / 1e7, 1.0)
    return excess**-0.0178, excess**-0.023
