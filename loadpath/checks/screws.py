"""Screws as columns and as whirling shafts, and the load and life of ball screws."""

from __future__ import annotations

import math
from typing import NamedTuple

from loadpath.checks.columns import critical_stress
from loadpath.core.errors import InputError, suggestion
from loadpath.stock.materials import Material


class EndFixity(NamedTuple):
    """How a screw's ends are held: the effective length factor, and the first root of the frequency equation."""

    length_factor: float
    frequency_root: float


FIXITIES = {
    "fixed-free": EndFixity(2.0, 1.875104),
    "supported-supported": EndFixity(1.0, math.pi),
    "fixed-supported": EndFixity(0.699156, 3.926602),
    "fixed-fixed": EndFixity(0.5, 4.730041),
}


class ScrewBuckling(NamedTuple):
    """The strength of a screw as a column.

    Attributes:
        load: The load at which it fails, N.
        stress: The stress on its root section under that load, MPa.
        slenderness: Effective length over radius of gyration.
        length_factor: Effective length factor K.
        rule: "Euler" or "Johnson".
    """

    load: float
    stress: float
    slenderness: float
    length_factor: float
    rule: str


class ScrewWhirling(NamedTuple):
    """The first whirling speed of a screw.

    Attributes:
        rpm: The speed, rpm.
        frequency_root: First root lambda of the frequency equation for its end fixity.
    """

    rpm: float
    frequency_root: float


def screw_buckling_load(material: Material, root_diameter: float, length: float, fixity: str) -> float:
    """Column load of a screw's root section, by Euler or, if it is stocky, by Johnson. No safety factor.

    Args:
        material: The material.
        root_diameter: Root diameter d of the thread, mm.
        length: Length L between the bearings, mm.
        fixity: "fixed-free", "supported-supported", "fixed-supported" or "fixed-fixed".

    Returns:
        The load, N.

    Raises:
        InputError: If the fixity is unknown.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.screws import screw_buckling_load
        >>> round(screw_buckling_load(material("C45"), 13, length=800, fixity="fixed-supported"))
        9288
    """
    return screw_buckling(material, root_diameter, length, fixity).load


def screw_buckling(material: Material, root_diameter: float, length: float, fixity: str) -> ScrewBuckling:
    """`screw_buckling_load`, with the terms that gave it."""
    length_factor = _end_fixity(fixity).length_factor
    slenderness = length_factor * length / (root_diameter / 4)
    stress, rule = critical_stress(material, slenderness)
    return ScrewBuckling(stress * math.pi * root_diameter**2 / 4, stress, slenderness, length_factor, rule)


def screw_critical_speed(material: Material, root_diameter: float, length: float, fixity: str) -> float:
    """First whirling speed of a screw's root section, as a uniform beam. No safety factor.

        omega = (lambda / L)^2 (d / 4) sqrt(E / rho)

    Args:
        material: The material.
        root_diameter: Root diameter d of the thread, mm.
        length: Length L between the bearings, mm.
        fixity: "fixed-free", "supported-supported", "fixed-supported" or "fixed-fixed".

    Returns:
        The speed, rpm.

    Raises:
        InputError: If the fixity is unknown.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.screws import screw_critical_speed
        >>> round(screw_critical_speed(material("C45"), 13, length=800, fixity="fixed-supported"))
        3867
    """
    return screw_whirling(material, root_diameter, length, fixity).rpm


def screw_whirling(material: Material, root_diameter: float, length: float, fixity: str) -> ScrewWhirling:
    """`screw_critical_speed`, with the root of the frequency equation that gave it."""
    frequency_root = _end_fixity(fixity).frequency_root
    sound_speed = math.sqrt(material.modulus / (material.density * 1e-12))
    rpm = 60 / math.tau * (frequency_root / length) ** 2 * sound_speed * root_diameter / 4
    return ScrewWhirling(rpm, frequency_root)


def mean_operating_load(loads: list[tuple[float, float]], load_factor: float = 1.0) -> float:
    """The steady load that gives a ball nut the same life as a cycle of loads: their cubic mean.

    Args:
        loads: Pairs of a load in N and its share of the revolutions.
        load_factor: Factor on the result, for shock.

    Returns:
        The load, N.

    Example:
        >>> from loadpath.checks.screws import mean_operating_load
        >>> round(mean_operating_load([(1000, 0.2), (400, 0.8)]))
        631
    """
    total = sum(share for _, share in loads)
    return load_factor * math.cbrt(sum(abs(load) ** 3 * share for load, share in loads) / total)


def preload_for(mean_load: float) -> float:
    """The preload that the mean load just relieves, so that a ball nut has no backlash: mean load / 2.8.

    Args:
        mean_load: Mean operating load, N.

    Returns:
        The preload, N.

    Example:
        >>> from loadpath.checks.screws import preload_for
        >>> round(preload_for(1400))
        500
    """
    return mean_load / 2.8


def drag_torque(preload: float, lead: float, coefficient: float) -> float:
    """Torque that turns a preloaded ball nut with no load on it: coefficient x preload x lead / (2 pi).

    Args:
        preload: The nut's preload, N.
        lead: Travel per revolution, mm.
        coefficient: The maker's coefficient of preload torque.

    Returns:
        The torque, N mm.

    Example:
        >>> from loadpath.checks.screws import drag_torque
        >>> round(drag_torque(500, lead=5, coefficient=0.2), 1)
        79.6
    """
    return coefficient * preload * lead / math.tau


def ball_screw_life(dynamic_rating: float, load: float, mean_rpm: float) -> float:
    """Rating life of a ball screw, which nine in ten outlast: (C / P)^3 million revolutions.

    Args:
        dynamic_rating: The maker's dynamic rating C, N.
        load: Mean axial load P, N.
        mean_rpm: Mean speed, rpm.

    Returns:
        The life, h.

    Example:
        >>> from loadpath.checks.screws import ball_screw_life
        >>> round(ball_screw_life(7600, load=1000, mean_rpm=300))
        24388
    """
    return (dynamic_rating / load) ** 3 * 1e6 / (60 * mean_rpm)


def _end_fixity(fixity: str) -> EndFixity:
    if fixity not in FIXITIES:
        raise InputError(f'unknown end fixity "{fixity}". {suggestion(fixity, FIXITIES)}')
    return FIXITIES[fixity]
