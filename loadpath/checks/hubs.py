"""Keys and rigid flange couplings. Sizes in mm, moments in N mm, stresses in MPa."""

from __future__ import annotations

import math
from dataclasses import dataclass

from loadpath.core.errors import BuildError
from loadpath.stock.bolts import Bolt
from loadpath.stock.transmission import ParallelKey

__all__ = ["FlangeCoupling", "coupling_bolt_pull", "coupling_bolt_shear", "flange_shear", "key_pressure", "key_shear"]

EFFECTIVE_BOLTS = 0.5  # holes never match so well that every bolt bears


@dataclass(frozen=True)
class FlangeCoupling:
    """Each of two like halves, with fitted bolts. `length` takes in the flange."""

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
        if self.bolt_circle * math.sin(math.pi / self.count) < self._room:
            raise BuildError(f"{self.count} bolts of {self.bolt.size.name} do not fit round a hub of {self.hub:g} mm.")

    @classmethod
    def for_shaft(cls, bore: float, length: float, bolt: Bolt, count: int) -> FlangeCoupling:
        """With a hub of 1.8 bores and a flange of 0.3."""
        return cls(bore, length, round(1.8 * bore, 6), round(0.3 * bore, 6), bolt, count)

    @property
    def _room(self) -> float:
        """The circle that a spanner needs."""
        return math.ceil(1.6 * self.bolt.size.nut_flats)

    @property
    def bolt_circle(self) -> float:
        return self.hub + self._room

    @property
    def outside(self) -> float:
        return self.hub + 2 * self._room


def key_shear(torque: float, diameter: float, key: ParallelKey, working_length: float) -> float:
    """Across the key's width. The working length leaves out its round ends."""
    return 2 * abs(torque) / (diameter * key.width * working_length)


def key_pressure(torque: float, diameter: float, key: ParallelKey, working_length: float) -> float:
    """On the lower of the key's two flanks: the one in the shaft, or the one in the hub."""
    return 2 * abs(torque) / (diameter * min(key.shaft_depth, key.height - key.shaft_depth) * working_length)


def coupling_bolt_shear(torque: float, across: float, bolt_circle: float, diameter: float, bearing: float) -> float:
    """In the shanks of the `bearing` bolts that share the torque and the force `across` the shaft."""
    return (2 * abs(torque) / bolt_circle + abs(across)) / (bearing * math.pi * diameter**2 / 4)


def coupling_bolt_pull(moment: float, axial: float, bolt_circle: float, count: int) -> float:
    """N that a bending moment and an axial force take off the clamp at the worst of three or more bolts."""
    return (4 * abs(moment) / bolt_circle + abs(axial)) / count


def flange_shear(torque: float, hub: float, thickness: float) -> float:
    """Where the flange leaves its hub."""
    return 2 * abs(torque) / (math.pi * hub**2 * thickness)
