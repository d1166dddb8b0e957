"""Keys and rigid flange couplings. Sizes in mm, moments in N mm, stresses in MPa."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from loadpath.checks.shafts import section_modulus
from loadpath.core.errors import BuildError
from loadpath.stock.bolts import Bolt
from loadpath.stock.transmission import ParallelKey

__all__ = [
    "FlangeCoupling",
    "coupling_bolt_pull",
    "coupling_bolt_shear",
    "flange_shear",
    "hub_shear",
    "key_pressure",
    "key_shear",
]

EFFECTIVE_BOLTS = 0.5  # holes never match so well that every bolt bears


class HubShear(NamedTuple):
    """Shear in a hub.

    Attributes:
        stress: Greatest shear stress, MPa.
        section_modulus: W of the hub's ring in bending, mm^3.
    """

    stress: float
    section_modulus: float


@dataclass(frozen=True)
class FlangeCoupling:
    """The sizes of a rigid coupling: two like flanged halves, joined by fitted bolts.

    Attributes:
        bore: Diameter of the bore, mm.
        length: Length of each half, with its flange, mm.
        hub: Outside diameter of the hub, mm.
        flange: Thickness of each flange, mm.
        bolt: The fitted bolts' size and class.
        count: Number z of bolts.

    Raises:
        BuildError: If the sizes contradict each other, or the bolts are odd in number, under four, or do not fit.

    Example:
        >>> from loadpath.checks.hubs import FlangeCoupling
        >>> from loadpath.stock.bolts import bolt
        >>> size = FlangeCoupling.for_shaft(40, length=60, bolt=bolt("M10"), count=4)
        >>> size.hub, size.bolt_circle, size.outside
        (72.0, 98.0, 124.0)
    """

    bore: float
    length: float
    hub: float
    flange: float
    bolt: Bolt
    count: int

    def __post_init__(self) -> None:
        if not (0 < self.bore < self.hub and 0 < self.flange < self.length):
            raise BuildError("a coupling's hub must be wider than its bore, and longer than its flange is thick.")
        if self.count < 4 or self.count % 2:
            raise BuildError(f"a coupling needs an even number of bolts, at least 4, not {self.count}.")
        if self.bolt_circle * math.sin(math.pi / self.count) < self._spanner_circle:
            raise BuildError(f"{self.count} bolts of {self.bolt.size.name} do not fit round a hub of {self.hub:g} mm.")

    @classmethod
    def for_shaft(cls, bore: float, length: float, bolt: Bolt, count: int) -> FlangeCoupling:
        """A coupling of usual proportions: a hub of 1.8 bores, and a flange of 0.3.

        Args:
            bore: Diameter of the bore, mm.
            length: Length of each half, with its flange, mm.
            bolt: The fitted bolts' size and class.
            count: Number z of bolts.

        Returns:
            Its sizes.
        """
        return cls(bore, length, round(1.8 * bore, 6), round(0.3 * bore, 6), bolt, count)

    @property
    def _spanner_circle(self) -> float:
        """Diameter of the room that a spanner needs round a nut."""
        return math.ceil(1.6 * self.bolt.size.nut_flats)

    @property
    def bolt_circle(self) -> float:
        """Diameter of the bolt circle, mm."""
        return self.hub + self._spanner_circle

    @property
    def outside(self) -> float:
        """Outside diameter of the flanges, mm."""
        return self.hub + 2 * self._spanner_circle


def key_shear(torque: float, diameter: float, key: ParallelKey, working_length: float) -> float:
    """Mean shear stress across the width b of a key: 2 T / (d b l).

    Args:
        torque: Torque T, N mm.
        diameter: Diameter d of the shaft, mm.
        key: The key's section.
        working_length: The key's length l without its round ends, mm.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.hubs import key_shear
        >>> from loadpath.stock.transmission import key_for
        >>> round(key_shear(200_000, 40, key_for(40), working_length=38), 1)
        21.9
    """
    return 2 * abs(torque) / (diameter * key.width * working_length)


def key_pressure(torque: float, diameter: float, key: ParallelKey, working_length: float) -> float:
    """Mean pressure on the lower of a key's flanks, in the shaft or in the hub: 2 T / (d l min(t1, h - t1)).

    Args:
        torque: Torque T, N mm.
        diameter: Diameter d of the shaft, mm.
        key: The key's section.
        working_length: The key's length l without its round ends, mm.

    Returns:
        The pressure, MPa.

    Example:
        >>> from loadpath.checks.hubs import key_pressure
        >>> from loadpath.stock.transmission import key_for
        >>> round(key_pressure(200_000, 40, key_for(40), working_length=38), 1)
        87.7
    """
    return 2 * abs(torque) / (diameter * min(key.shaft_depth, key.height - key.shaft_depth) * working_length)


def coupling_bolt_shear(torque: float, across: float, bolt_circle: float, diameter: float, bearing: float) -> float:
    """Mean shear stress in the shanks of a coupling's fitted bolts: (2 T / D + V) / (bearing pi d^2 / 4).

    Args:
        torque: Torque T, N mm.
        across: Shear force V across the shaft, N.
        bolt_circle: Diameter D of the bolt circle, mm.
        diameter: Diameter d of a bolt's shank, mm.
        bearing: Number of bolts that are taken to carry load.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.hubs import coupling_bolt_shear
        >>> round(coupling_bolt_shear(200_000, 0, bolt_circle=100, diameter=10, bearing=2), 1)
        25.5
    """
    return (2 * abs(torque) / bolt_circle + abs(across)) / (bearing * math.pi * diameter**2 / 4)


def coupling_bolt_pull(moment: float, axial: float, bolt_circle: float, count: int) -> float:
    """Tension that the loads bring to the worst of three or more bolts on a circle: (4 M / D + axial) / z.

    Args:
        moment: Bending moment M, N mm.
        axial: Axial force, N.
        bolt_circle: Diameter D of the bolt circle, mm.
        count: Number z of bolts.

    Returns:
        The tension, N.

    Example:
        >>> from loadpath.checks.hubs import coupling_bolt_pull
        >>> coupling_bolt_pull(100_000, 0, bolt_circle=100, count=4)
        1000.0
    """
    return (4 * abs(moment) / bolt_circle + abs(axial)) / count


def flange_shear(torque: float, hub: float, thickness: float) -> float:
    """Mean shear stress where a flange leaves its hub: 2 T / (pi hub^2 t).

    Args:
        torque: Torque T, N mm.
        hub: Outside diameter of the hub, mm.
        thickness: Thickness t of the flange, mm.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.hubs import flange_shear
        >>> round(flange_shear(200_000, hub=72, thickness=12), 2)
        2.05
    """
    return 2 * abs(torque) / (math.pi * hub**2 * thickness)


def hub_shear(torque: float, moment: float, hub: float, bore: float) -> HubShear:
    """Greatest shear stress of a round hub in torsion and bending: sqrt(T^2 + M^2) / (2 W).

    Args:
        torque: Torque T, N mm.
        moment: Bending moment M, N mm.
        hub: Outside diameter of the hub, mm.
        bore: Inside diameter of the ring that carries the load, mm.

    Returns:
        The stress, with the section modulus that gave it.

    Example:
        >>> from loadpath.checks.hubs import hub_shear
        >>> round(hub_shear(200_000, 100_000, hub=72, bore=47).stress, 2)
        3.73
    """
    modulus = section_modulus(hub, bore)
    return HubShear(math.hypot(torque, moment) / (2 * modulus), modulus)
