"""Speed, torque and power through a drive train, from its motor."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from loadpath.core.errors import InputError
from loadpath.core.units import quantity
from loadpath.core.vectors import positive

__all__ = ["Drive", "motor_drive", "rim_speed"]


@dataclass(frozen=True)
class Drive:
    """What one shaft of a train carries: `power` in W, at `rpm`."""

    power: float
    rpm: float

    def __post_init__(self) -> None:
        positive(self.power, "a drive's power")
        positive(self.rpm, "a drive's speed")

    @property
    def torque(self) -> float:
        """N mm."""
        return 1000 * self.power / (math.tau * self.rpm / 60)

    def through(self, ratio: float, efficiency: float = 1.0) -> Drive:
        """The next shaft, which turns `ratio` times slower."""
        if not 0 < efficiency <= 1:
            raise InputError(f"an efficiency is a fraction above 0 and at most 1, not {efficiency:g}.")
        return Drive(self.power * efficiency, self.rpm / positive(ratio, "a speed ratio"))


def motor_drive(power: float | str, rpm: float | str, stages: Iterable[tuple[float, float]] = ()) -> Drive:
    """A motor's shaft, as in `motor_drive("22 kW", 1450)`, or the shaft after `stages` of (ratio, efficiency)."""
    drive = Drive(quantity(power, "power"), quantity(rpm, "rotational speed"))
    for ratio, efficiency in stages:
        drive = drive.through(ratio, efficiency)
    return drive


def rim_speed(diameter: float, rpm: float) -> float:
    """m/s of a belt, a pitch line or a roll's surface."""
    return math.pi * diameter * rpm / 60_000
