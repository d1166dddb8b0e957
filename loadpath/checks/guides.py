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
    """Travel (km) that nine ball guides in ten outlast. The rating must be one for 50 km."""
    return RATED_KM * (dynamic_rating / load) ** 3


def guide_rating_for(load: float, life_km: float) -> float:
    """The 50 km dynamic rating (N) that lasts this far under `load` (N)."""
    return load * math.cbrt(life_km / RATED_KM)


def vickers(hrc: float) -> float:
    """The Vickers number of a steel from 20 to 58 HRC."""
    rockwell, vickers = zip(*HARDNESSES, strict=True)
    return float(np.interp(hrc, rockwell, vickers))


def hardness_factor(hardness: float) -> float:
    """The share of a ball bushing's ratings that is left on a shaft of this Vickers hardness: (HV / 653)^3.

    The pressure that a raceway stands goes with its hardness, and by Hertz a ball's load with the pressure cubed.
    """
    return min(hardness / vickers(RATED_HRC), 1.0) ** 3


def bushing_stiffness(static_rating: float, ball_diameter: float, load: float) -> float:
    """An estimate of load over radial movement (N/mm) for a ball bushing with no clearance, up to its static rating.

    Each ball is squeezed between two flats, by Hertz's theory, so its movement grows as load^(2/3).
    """
    at_rating = ball_diameter * (math.pi * RATED_PRESSURE / (2 * CONTACT_MODULUS)) ** 2
    return static_rating / at_rating * math.cbrt(load / static_rating)
