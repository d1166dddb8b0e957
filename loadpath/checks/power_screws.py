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
    """Torque (N mm) that moves the nut against `load` (N). The thrust bearing's friction is not in it."""
    slope = lead / (math.pi * pitch_diameter)
    grip = _grip(friction, flank_angle)
    if grip * slope >= 1:
        raise InputError(f"a screw with a lead of {lead:g} mm jams at a friction of {friction:g}: no torque moves it.")
    return load * pitch_diameter / 2 * (slope + grip) / (1 - grip * slope)


def lowering_torque(
    load: float, pitch_diameter: float, lead: float, friction: float, flank_angle: float = 0.0
) -> float:
    """Torque (N mm) that moves the nut with `load` (N). Below zero, the load turns the screw by itself."""
    slope = lead / (math.pi * pitch_diameter)
    grip = _grip(friction, flank_angle)
    return load * pitch_diameter / 2 * (grip - slope) / (1 + grip * slope)


def screw_efficiency(pitch_diameter: float, lead: float, friction: float, flank_angle: float = 0.0) -> float:
    """Work on the load over work on the screw, from 0 to 1."""
    return lead / (math.tau * raising_torque(1.0, pitch_diameter, lead, friction, flank_angle))


def locking_friction(pitch_diameter: float, lead: float, flank_angle: float = 0.0) -> float:
    """The least coefficient of friction at which no load turns the screw."""
    return lead / (math.pi * pitch_diameter) * math.cos(math.radians(flank_angle))


def tensile_stress_area(pitch_diameter: float, root_diameter: float) -> float:
    """Area (mm^2) of the plain bar that is as strong in tension as the threaded one."""
    return math.pi / 16 * (pitch_diameter + root_diameter) ** 2


def root_stress(load: float, torque: float, root_diameter: float) -> float:
    """Von Mises stress (MPa) in the root section under an axial load (N) and a torque (N mm)."""
    area = math.pi * root_diameter**2 / 4
    return math.hypot(load / area, math.sqrt(3) * torque / (area * root_diameter / 4))


def nut_body_stress(load: float, nut_diameter: float, screw_diameter: float) -> float:
    """Tension (MPa) in the ring of the nut outside its thread."""
    return load / (math.pi / 4 * (nut_diameter**2 - screw_diameter**2))


def nut_flange_shear(load: float, nut_diameter: float, flange_thickness: float) -> float:
    """Mean shear (MPa) where the flange meets the nut's body."""
    return load / (math.pi * nut_diameter * flange_thickness)


def thread_shear(load: float, diameter: float, nut_length: float) -> float:
    """Mean shear (MPa) in a thread half a pitch wide: the nut's at the major diameter, the screw's at the root."""
    return 2 * load / (math.pi * diameter * nut_length)


def thread_pressure(load: float, pitch_diameter: float, nut_length: float) -> float:
    """Mean pressure (MPa) on flanks that overlap by half a pitch. It sets how fast the nut wears."""
    return 2 * load / (math.pi * pitch_diameter * nut_length)


def _grip(friction: float, flank_angle: float) -> float:
    """A sloping flank wedges, which raises the friction."""
    if not 0 <= friction < 1:
        raise InputError(f"a thread's coefficient of friction must be from 0 to under 1, not {friction!r}.")
    return friction / math.cos(math.radians(flank_angle))
