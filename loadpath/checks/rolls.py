"""A pair of rolls that squeeze a sheet. Sizes in mm, forces in N."""

from __future__ import annotations

import math

from loadpath.core.errors import BuildError
from loadpath.stock.materials import Material

__all__ = ["contact_length", "mass_per_turn", "nip_force", "shell_dent", "shell_stress", "speed_for", "throughput"]


def contact_length(diameter: float, thickness_in: float, thickness_out: float) -> float:
    """How far ahead of the line of centres the sheet meets the rolls, if it thins by much less than their radius."""
    if not 0 < thickness_out < thickness_in:
        raise BuildError(f"a sheet that enters at {thickness_in:g} mm cannot be rolled to {thickness_out:g}.")
    return math.sqrt(diameter / 2 * (thickness_in - thickness_out))


def nip_force(torque: float, contact: float) -> float:
    """The force that parts the rolls when both together take `torque`, and it acts half way along the contact."""
    return abs(torque) / contact


def mass_per_turn(diameter: float, width: float, thickness: float, density: float) -> float:
    """kg of sheet, with its density in kg/m^3."""
    return math.pi * diameter * width * thickness * density * 1e-9


def throughput(kg_per_turn: float, rpm: float) -> float:
    """kg/h, with the nip always full and no slip."""
    return 60 * rpm * kg_per_turn


def speed_for(kg_per_hour: float, kg_per_turn: float) -> float:
    """rpm that gives a throughput."""
    return kg_per_hour / throughput(kg_per_turn, 1.0)


def shell_stress(line_load: float, diameter: float, wall: float) -> float:
    """MPa round a hollow roll under a load in N/mm. It is taken as a thin ring, with no help from its ends."""
    return 6 * (3 / (4 * math.pi)) * abs(line_load) * (diameter - wall) / 2 / wall**2


def shell_dent(line_load: float, diameter: float, wall: float, material: Material) -> float:
    """How far that ring gives under the load, beyond the bending of the roll as a beam."""
    rigidity = material.modulus * wall**3 / 12
    return (math.pi / 12 - 11 / (16 * math.pi)) * abs(line_load) * ((diameter - wall) / 2) ** 3 / rigidity
