"""Life and stiffness of rolling guides: ball bushings, and the blocks of profile rails."""

from __future__ import annotations

import math

import numpy as np

__all__ = ["bushing_stiffness", "guide_life", "guide_rating_for", "hardness_factor"]

RATED_KM = 50.0
RATED_PRESSURE = 4600.0  # MPa, taken to act under a ball at the static rating
CONTACT_MODULUS = 210_000 / (2 * (1 - 0.3**2))  # MPa, steel on steel
RATED_HRC = 58.0  # the least hardness of a shaft that a bushing's ratings hold for
# Rockwell C and Vickers numbers of steel, after ASTM E140; unconfirmed.
HARDNESSES = ((20, 238), (30, 302), (40, 392), (45, 446), (50, 513), (55, 595), (RATED_HRC, 653))
MPA_PER_VICKERS = 3.2  # of ultimate strength


def guide_life(dynamic_rating: float, load: float) -> float:
    """Rating life of a ball guide, which nine in ten outlast: 50 (C / P)^3.

    Args:
        dynamic_rating: The maker's dynamic rating C for 50 km, N.
        load: Load P on one bushing or block, N.

    Returns:
        The travel, km.

    Example:
        >>> from loadpath.checks.guides import guide_life
        >>> guide_life(dynamic_rating=860, load=215)
        3200.0
    """
    return RATED_KM * (dynamic_rating / load) ** 3


def guide_rating_for(load: float, life_km: float) -> float:
    """The dynamic rating that a ball guide needs for a life: P (km / 50)^(1/3).

    Args:
        load: Load P on one bushing or block, N.
        life_km: The travel wanted, km.

    Returns:
        The rating for 50 km, N.

    Example:
        >>> from loadpath.checks.guides import guide_rating_for
        >>> round(guide_rating_for(215, life_km=3200))
        860
    """
    return load * math.cbrt(life_km / RATED_KM)


def vickers(hrc: float) -> float:
    """The Vickers number of a steel from 20 to 58 HRC."""
    rockwell_numbers, vickers_numbers = zip(*HARDNESSES, strict=True)
    return float(np.interp(hrc, rockwell_numbers, vickers_numbers))


def hardness_factor(hardness: float) -> float:
    """The fraction of a ball bushing's ratings that is left on a soft shaft: (HV / 653)^3, and at most 1.

    This is loadpath's own estimate. The pressure that a raceway stands goes with its hardness, and by Hertz's theory a
    ball's load goes with the cube of that pressure.

    Args:
        hardness: Vickers hardness HV of the shaft.

    Returns:
        The factor on both ratings.

    Example:
        >>> from loadpath.checks.guides import hardness_factor
        >>> round(hardness_factor(513), 2)
        0.48
    """
    return min(hardness / vickers(RATED_HRC), 1.0) ** 3


def bushing_stiffness(static_rating: float, ball_diameter: float, load: float) -> float:
    """An estimate of the radial secant stiffness of a ball bushing with no clearance.

    Each ball is squeezed between two flats, by Hertz's theory, so its deflection grows as load^(2/3).

    Args:
        static_rating: The maker's static rating, N.
        ball_diameter: Diameter of the balls, mm.
        load: Radial load, up to the static rating, N.

    Returns:
        Load over deflection, N/mm.

    Example:
        >>> from loadpath.checks.guides import bushing_stiffness
        >>> round(bushing_stiffness(1370, ball_diameter=3, load=137), -3)
        54000.0
    """
    deflection_at_rating = ball_diameter * (math.pi * RATED_PRESSURE / (2 * CONTACT_MODULUS)) ** 2
    return static_rating / deflection_at_rating * math.cbrt(load / static_rating)
