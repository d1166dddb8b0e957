"""A pair of rolls that squeeze a sheet. Sizes in mm, forces in N."""

from __future__ import annotations

import math
from typing import NamedTuple

from loadpath.core.errors import BuildError
from loadpath.stock.materials import Material

__all__ = [
    "contact_length",
    "mass_per_turn",
    "nip_force",
    "shell_bending",
    "shell_dent",
    "shell_stress",
    "speed_for",
    "throughput",
]


class ShellBending(NamedTuple):
    """How the wall of a hollow roll bends round its circumference.

    Attributes:
        stress: Bending stress under the load, MPa.
        dent: Deflection under the load, beyond that of the roll as a beam, mm.
        mean_radius: Radius R of the middle of the wall, mm.
    """

    stress: float
    dent: float
    mean_radius: float


def contact_length(diameter: float, thickness_in: float, thickness_out: float) -> float:
    """Length of contact between a sheet and a roll: sqrt(D (t_in - t_out) / 2).

    It holds if the sheet thins by much less than the rolls' radius.

    Args:
        diameter: Diameter D of a roll, mm.
        thickness_in: The sheet's thickness as it enters, mm.
        thickness_out: Its thickness as it leaves, mm.

    Returns:
        The length, mm.

    Raises:
        BuildError: If the sheet does not leave thinner than it enters.

    Example:
        >>> from loadpath.checks.rolls import contact_length
        >>> round(contact_length(360, thickness_in=19, thickness_out=15), 1)
        26.8
    """
    if not 0 < thickness_out < thickness_in:
        raise BuildError(f"a sheet that enters at {thickness_in:g} mm cannot be rolled to {thickness_out:g}.")
    return math.sqrt(diameter / 2 * (thickness_in - thickness_out))


def nip_force(torque: float, contact: float) -> float:
    """The force that parts two rolls, taken to act half way along the contact: torque / contact.

    Args:
        torque: Torque on both rolls together, N mm.
        contact: Length of contact, mm.

    Returns:
        The force, N.

    Example:
        >>> from loadpath.checks.rolls import nip_force
        >>> nip_force(4e6, contact=25)
        160000.0
    """
    return abs(torque) / contact


def mass_per_turn(diameter: float, width: float, thickness: float, density: float) -> float:
    """Mass of sheet that passes in one revolution of the rolls.

    Args:
        diameter: Diameter D of a roll, mm.
        width: The sheet's width, mm.
        thickness: Its thickness as it leaves, mm.
        density: Its density, kg/m^3.

    Returns:
        The mass, kg.

    Example:
        >>> from loadpath.checks.rolls import mass_per_turn
        >>> round(mass_per_turn(360, width=600, thickness=15, density=940), 2)
        9.57
    """
    return math.pi * diameter * width * thickness * density * 1e-9


def throughput(kg_per_turn: float, rpm: float) -> float:
    """Mass flow through the rolls, with the nip always full and no slip.

    Args:
        kg_per_turn: Mass of sheet that passes in one revolution, kg.
        rpm: Speed of the rolls, rpm.

    Returns:
        The flow, kg/h.

    Example:
        >>> from loadpath.checks.rolls import throughput
        >>> throughput(9.5, rpm=20)
        11400.0
    """
    return 60 * rpm * kg_per_turn


def speed_for(kg_per_hour: float, kg_per_turn: float) -> float:
    """The speed at which `throughput` has a given value.

    Args:
        kg_per_hour: The flow wanted, kg/h.
        kg_per_turn: Mass of sheet that passes in one revolution, kg.

    Returns:
        The speed, rpm.

    Example:
        >>> from loadpath.checks.rolls import speed_for
        >>> speed_for(11_400, kg_per_turn=9.5)
        20.0
    """
    return kg_per_hour / throughput(kg_per_turn, 1.0)


def shell_stress(line_load: float, diameter: float, wall: float) -> float:
    """The stress of `shell_bending`, which does not depend on the material.

    Args:
        line_load: Load per length of the roll, N/mm.
        diameter: Outside diameter of the roll, mm.
        wall: Thickness of the wall, mm.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.rolls import shell_stress
        >>> round(shell_stress(250, diameter=360, wall=40), 1)
        35.8
    """
    moment = 3 / (4 * math.pi) * abs(line_load) * (diameter - wall) / 2
    return 6 * moment / wall**2


def shell_dent(line_load: float, diameter: float, wall: float, material: Material) -> float:
    """The dent of `shell_bending`, without its terms.

    Args:
        line_load: Load per length of the roll, N/mm.
        diameter: Outside diameter of the roll, mm.
        wall: Thickness of the wall, mm.
        material: The material.

    Returns:
        The dent, mm.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.rolls import shell_dent
        >>> round(shell_dent(250, diameter=360, wall=40, material=material("C45")), 3)
        0.039
    """
    return shell_bending(line_load, diameter, wall, material).dent


def shell_bending(line_load: float, diameter: float, wall: float, material: Material) -> ShellBending:
    """Bending of a hollow roll's wall under a line load, as a thin ring with no help from its ends.

        stress = 6 (3 q R / 4 pi) / t^2
        dent = (pi / 12 - 11 / (16 pi)) q R^3 / (E t^3 / 12)

    Args:
        line_load: Load q per length of the roll, N/mm.
        diameter: Diameter D of a roll, mm.
        wall: Thickness t of the wall, mm.
        material: The material.

    Returns:
        The stress and the dent, with the radius that gave them.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.rolls import shell_bending
        >>> shell = shell_bending(250, diameter=360, wall=40, material=material("C45"))
        >>> round(shell.stress, 1), round(shell.dent, 3)
        (35.8, 0.039)
    """
    mean_radius = (diameter - wall) / 2
    rigidity = material.modulus * wall**3 / 12
    dent = (math.pi / 12 - 11 / (16 * math.pi)) * abs(line_load) * mean_radius**3 / rigidity
    return ShellBending(shell_stress(line_load, diameter, wall), dent, mean_radius)
