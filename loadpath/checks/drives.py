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
    """The power and speed of one shaft in a drive train.

    Attributes:
        power: Power, W.
        rpm: Speed, rpm.

    Raises:
        InputError: If either is not above zero.

    Example:
        >>> from loadpath.checks.drives import Drive
        >>> motor = Drive(power=4000, rpm=1450)
        >>> round(motor.torque), round(motor.through(3, efficiency=0.96).torque)
        (26343, 75868)
    """

    power: float
    rpm: float

    def __post_init__(self) -> None:
        positive(self.power, "a drive's power")
        positive(self.rpm, "a drive's speed")

    @property
    def torque(self) -> float:
        """Torque, N mm."""
        return 1000 * self.power / (math.tau * self.rpm / 60)

    def through(self, ratio: float, efficiency: float = 1.0) -> Drive:
        """The next shaft of the train.

        Args:
            ratio: How many times slower it turns.
            efficiency: The fraction of the power that reaches it.

        Returns:
            Its power and speed.

        Raises:
            InputError: If the ratio is not above zero, or the efficiency is not a fraction.
        """
        if not 0 < efficiency <= 1:
            raise InputError(f"an efficiency is a fraction above 0 and at most 1, not {efficiency:g}.")
        return Drive(self.power * efficiency, self.rpm / positive(ratio, "a speed ratio"))


def motor_drive(power: float | str, rpm: float | str, stages: Iterable[tuple[float, float]] = ()) -> Drive:
    """The power and speed of a motor's shaft, or of the shaft after some stages of reduction.

    Args:
        power: The motor's power: W, or text with a unit.
        rpm: The motor's speed: rpm, or text with a unit.
        stages: The (ratio, efficiency) of each stage.

    Returns:
        The last shaft's power and speed.

    Raises:
        InputError: If a value has the wrong unit or is out of range.

    Example:
        >>> from loadpath.checks.drives import motor_drive
        >>> drive = motor_drive("22 kW", 1450, stages=[(2, 0.95)])
        >>> round(drive.power), round(drive.rpm)
        (20900, 725)
    """
    drive = Drive(quantity(power, "power"), quantity(rpm, "rotational speed"))
    for ratio, efficiency in stages:
        drive = drive.through(ratio, efficiency)
    return drive


def rim_speed(diameter: float, rpm: float) -> float:
    """Speed of a belt, a pitch line or a roll's surface: pi d rpm / 60000.

    Args:
        diameter: Diameter d, mm.
        rpm: Speed of rotation, rpm.

    Returns:
        The speed, m/s.

    Example:
        >>> from loadpath.checks.drives import rim_speed
        >>> round(rim_speed(150, 1450), 1)
        11.4
    """
    return math.pi * diameter * rpm / 60_000
