"""Torque, efficiency and stresses of a screw that drives a load. Lengths in mm; flank angles in degrees."""

from __future__ import annotations

import math

from loadpath.core.errors import InputError

__all__ = [
    "locking_friction",
    "lowering_torque",
    "nut_body_stress",
    "nut_flange_shear",
    "raising_torque",
    "root_stress",
    "screw_efficiency",
    "tensile_stress_area",
    "thread_pressure",
    "thread_shear",
]


def raising_torque(load: float, pitch_diameter: float, lead: float, friction: float, flank_angle: float = 0.0) -> float:
    """Torque that moves a nut against its load, without the friction of the thrust bearing.

        F (d_pitch / 2) (s + f) / (1 - f s), where s = lead / (pi d_pitch) and f = friction / cos(flank angle)

    Args:
        load: Axial load F, N.
        pitch_diameter: Pitch diameter of the thread, mm.
        lead: Travel per revolution, mm.
        friction: Coefficient of friction in the thread.
        flank_angle: Half the thread's included angle, degrees.

    Returns:
        The torque, N mm.

    Raises:
        InputError: If the friction is not from 0 to under 1, or the screw jams.

    Example:
        >>> from loadpath.checks.power_screws import raising_torque
        >>> round(raising_torque(1000, pitch_diameter=14, lead=4, friction=0.15, flank_angle=15))
        1748
    """
    slope = lead / (math.pi * pitch_diameter)
    effective_friction = _effective_friction(friction, flank_angle)
    if effective_friction * slope >= 1:
        raise InputError(f"a screw with a lead of {lead:g} mm jams at a friction of {friction:g}: no torque moves it.")
    return load * pitch_diameter / 2 * (slope + effective_friction) / (1 - effective_friction * slope)


def lowering_torque(
    load: float, pitch_diameter: float, lead: float, friction: float, flank_angle: float = 0.0
) -> float:
    """Torque that moves a nut the way that its load pushes. Below zero, the load turns the screw by itself.

    Args:
        load: Axial load F, N.
        pitch_diameter: Pitch diameter of the thread, mm.
        lead: Travel per revolution, mm.
        friction: Coefficient of friction in the thread.
        flank_angle: Half the thread's included angle, degrees.

    Returns:
        The torque, N mm.

    Raises:
        InputError: If the friction is not from 0 to under 1.

    Example:
        >>> from loadpath.checks.power_screws import lowering_torque
        >>> round(lowering_torque(1000, pitch_diameter=14, lead=4, friction=0.15, flank_angle=15))
        444
    """
    slope = lead / (math.pi * pitch_diameter)
    effective_friction = _effective_friction(friction, flank_angle)
    return load * pitch_diameter / 2 * (effective_friction - slope) / (1 + effective_friction * slope)


def screw_efficiency(pitch_diameter: float, lead: float, friction: float, flank_angle: float = 0.0) -> float:
    """Efficiency of a screw that drives its load: F lead / (2 pi T).

    Args:
        pitch_diameter: Pitch diameter of the thread, mm.
        lead: Travel per revolution, mm.
        friction: Coefficient of friction in the thread.
        flank_angle: Half the thread's included angle, degrees.

    Returns:
        A fraction from 0 to 1.

    Raises:
        InputError: As `raising_torque` does.

    Example:
        >>> from loadpath.checks.power_screws import screw_efficiency
        >>> round(screw_efficiency(pitch_diameter=14, lead=4, friction=0.15), 2)
        0.37
    """
    return lead / (math.tau * raising_torque(1.0, pitch_diameter, lead, friction, flank_angle))


def locking_friction(pitch_diameter: float, lead: float, flank_angle: float = 0.0) -> float:
    """The least friction at which a screw is self-locking: lead cos(flank angle) / (pi d_pitch).

    Args:
        pitch_diameter: Pitch diameter of the thread, mm.
        lead: Travel per revolution, mm.
        flank_angle: Half the thread's included angle, degrees.

    Returns:
        The coefficient of friction.

    Example:
        >>> from loadpath.checks.power_screws import locking_friction
        >>> round(locking_friction(pitch_diameter=14, lead=4), 3)
        0.091
    """
    return lead / (math.pi * pitch_diameter) * math.cos(math.radians(flank_angle))


def tensile_stress_area(pitch_diameter: float, root_diameter: float) -> float:
    """Area of the plain bar that is as strong in tension as a threaded one: pi (d_pitch + d_root)^2 / 16.

    Args:
        pitch_diameter: Pitch diameter of the thread, mm.
        root_diameter: Root diameter of the thread, mm.

    Returns:
        The area, mm^2.

    Example:
        >>> from loadpath.checks.power_screws import tensile_stress_area
        >>> round(tensile_stress_area(14, 11.5), 1)
        127.7
    """
    return math.pi / 16 * (pitch_diameter + root_diameter) ** 2


def root_stress(load: float, torque: float, root_diameter: float) -> float:
    """Von Mises stress in a screw's root section under an axial load and a torque.

    Args:
        load: Axial load F, N.
        torque: Torque, N mm.
        root_diameter: Root diameter of the thread, mm.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.power_screws import root_stress
        >>> round(root_stress(1000, torque=1750, root_diameter=11.5), 1)
        14.0
    """
    area = math.pi * root_diameter**2 / 4
    return math.hypot(load / area, math.sqrt(3) * torque / (area * root_diameter / 4))


def nut_body_stress(load: float, nut_diameter: float, screw_diameter: float) -> float:
    """Tensile stress in the ring of a nut outside its thread: 4 F / (pi (D^2 - d^2)).

    Args:
        load: Axial load F, N.
        nut_diameter: Outside diameter D of the nut's body, mm.
        screw_diameter: Major diameter d of the thread, mm.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.power_screws import nut_body_stress
        >>> round(nut_body_stress(1000, nut_diameter=24, screw_diameter=16), 2)
        3.98
    """
    return load / (math.pi / 4 * (nut_diameter**2 - screw_diameter**2))


def nut_flange_shear(load: float, nut_diameter: float, flange_thickness: float) -> float:
    """Mean shear stress where a nut's flange meets its body: F / (pi D t).

    Args:
        load: Axial load F, N.
        nut_diameter: Outside diameter D of the nut's body, mm.
        flange_thickness: Thickness t of the flange, mm.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.power_screws import nut_flange_shear
        >>> round(nut_flange_shear(1000, nut_diameter=24, flange_thickness=6), 2)
        2.21
    """
    return load / (math.pi * nut_diameter * flange_thickness)


def thread_shear(load: float, diameter: float, nut_length: float) -> float:
    """Mean shear stress in a thread that is half a pitch wide: 2 F / (pi d m).

    Args:
        load: Axial load F, N.
        diameter: Diameter d at which it shears, mm: the major diameter for the nut, the root for the screw.
        nut_length: Length m of the nut, mm.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.power_screws import thread_shear
        >>> round(thread_shear(1000, diameter=16, nut_length=32), 2)
        1.24
    """
    return 2 * load / (math.pi * diameter * nut_length)


def thread_pressure(load: float, pitch_diameter: float, nut_length: float) -> float:
    """Mean pressure on flanks that overlap by half a pitch: 2 F / (pi d_pitch m). It sets how fast the nut wears.

    Args:
        load: Axial load F, N.
        pitch_diameter: Pitch diameter of the thread, mm.
        nut_length: Length m of the nut, mm.

    Returns:
        The pressure, MPa.

    Example:
        >>> from loadpath.checks.power_screws import thread_pressure
        >>> round(thread_pressure(1000, pitch_diameter=14, nut_length=32), 2)
        1.42
    """
    return 2 * load / (math.pi * pitch_diameter * nut_length)


def _effective_friction(friction: float, flank_angle: float) -> float:
    """A sloping flank wedges, which raises the friction."""
    if not 0 <= friction < 1:
        raise InputError(f"a thread's coefficient of friction must be from 0 to under 1, not {friction!r}.")
    return friction / math.cos(math.radians(flank_angle))
