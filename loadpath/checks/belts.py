"""An open V-belt drive: its geometry, its rating and its tensions. Sizes in mm, forces in N."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from loadpath.checks.drives import Drive, rim_speed
from loadpath.core.errors import BuildError
from loadpath.stock.materials import Material
from loadpath.stock.transmission import VBelt

__all__ = ["BELT_MATERIAL", "BeltDrive", "BeltRating"]

# Rubber and cord as one material, along the belt. Typical values, unconfirmed.
BELT_MATERIAL = Material("V-belt", 300, 0.45, 1250, 20)
GROOVE_FRICTION = 0.5123  # with the wedging of the groove: the strands' tensions may be 5 to 1 over half a turn
CREEP = 0.01  # of the speed
MIN_RATED_SPEED = 2.0  # m/s
MAX_RATED_SPEED = 30.0  # m/s


class BeltRating(NamedTuple):
    """The rating of one belt.

    Attributes:
        pull: The difference between the strands' tensions that it is rated for, N.
        wrap_factor: Factor on that for the angle of wrap.
        length_factor: Factor on that for the belt's length.
    """

    pull: float
    wrap_factor: float
    length_factor: float


@dataclass(frozen=True)
class BeltDrive:
    """An open drive of V-belts on two pulleys.

    Attributes:
        belt: The belts' section.
        count: Number of belts.
        driver: Pitch diameter of the driving pulley, mm.
        driven: Pitch diameter of the driven pulley, mm.
        centres: Distance between the shafts, mm.

    Raises:
        BuildError: If the count is not whole, a pulley is too small for the section, or the pulleys would touch.

    Example:
        >>> from loadpath.checks.belts import BeltDrive
        >>> from loadpath.stock.transmission import v_belt
        >>> belts = BeltDrive(v_belt("B"), count=3, driver=150, driven=300, centres=600)
        >>> round(belts.length), round(belts.speed(1450), 1)
        (1916, 11.4)
        >>> round(belts.rated_power(1450))
        12457
    """

    belt: VBelt
    count: int
    driver: float
    driven: float
    centres: float

    def __post_init__(self) -> None:
        if self.count < 1 or self.count != int(self.count):
            raise BuildError(f"a belt drive needs a whole number of belts, not {self.count:g}.")
        if min(self.driver, self.driven) < self.belt.least_pulley:
            raise BuildError(f"a {self.belt.name} belt needs pulleys of at least {self.belt.least_pulley:g} mm.")
        if self.centres <= (self.driver + self.driven) / 2 + 2 * self.belt.height:
            raise BuildError(f"pulleys of {self.driver:g} and {self.driven:g} do not fit {self.centres:g} mm apart.")

    @property
    def slant(self) -> float:
        """Radians between each strand and the line of centres; positive if they spread towards the driven pulley."""
        return math.asin((self.driven - self.driver) / (2 * self.centres))

    @property
    def wrap(self) -> float:
        """Angle of wrap on the smaller pulley, in radians."""
        return math.pi - 2 * abs(self.slant)

    @property
    def span(self) -> float:
        """Free length of one strand, mm."""
        return self.centres * math.cos(self.slant)

    @property
    def length(self) -> float:
        """Pitch length of one belt, mm."""
        return 2 * self.span + math.pi * (self.driver + self.driven) / 2 + self.slant * (self.driven - self.driver)

    @property
    def strand_stiffness(self) -> float:
        """Axial stiffness of one side of the drive, all belts together, N/mm."""
        return self.count * BELT_MATERIAL.modulus * self.belt.area / self.span

    @property
    def tension_ratio(self) -> float:
        """Ratio of tight-side to slack-side tension at which the belts slip: exp(friction x wrap)."""
        return math.exp(GROOVE_FRICTION * self.wrap)

    def speed(self, rpm: float) -> float:
        """The speed of the belts.

        Args:
            rpm: Speed of the driving pulley, rpm.

        Returns:
            The speed, m/s.
        """
        return rim_speed(self.driver, rpm)

    def driven_by(self, drive: Drive) -> Drive:
        """Power and speed of the driven shaft. A belt loses 1 % of its speed by creep, but passes the whole torque.

        Args:
            drive: Power and speed of the driving shaft.

        Returns:
            Those of the driven shaft.
        """
        return drive.through(self.driven / self.driver / (1 - CREEP), 1 - CREEP)

    def rated_power(self, rpm: float) -> float:
        """Power that all the belts together are rated for. It takes no credit for the speed ratio.

        Args:
            rpm: Speed of the driving pulley, rpm.

        Returns:
            The power, W.

        Raises:
            BuildError: As `rating` does.
        """
        pull, wrap_factor, length_factor = self.rating(rpm)
        return self.count * self.speed(rpm) * pull * wrap_factor * length_factor

    def rating(self, rpm: float) -> BeltRating:
        """The rating of one belt, from a fit to the Hi-Power tables in the vbelts package.

        Args:
            rpm: Speed of the driving pulley, rpm.

        Returns:
            The rated pull, and the factors on it.

        Raises:
            BuildError: If the belt runs faster than 30 m/s, or can pass no power on so small a pulley.
        """
        belt = self.belt
        speed = self.speed(rpm)
        if speed > MAX_RATED_SPEED:
            raise BuildError(f"the belt runs at {speed:.3g} m/s, and is rated only up to {MAX_RATED_SPEED:g} m/s.")
        pulley = min(self.driver, self.driven, belt.greatest_pulley)
        # A belt that runs slower than the ratings go earns no higher rating.
        pull = belt.c1 - belt.c2 / pulley - belt.c3 * speed**2 - belt.c4 * math.log10(max(speed, MIN_RATED_SPEED))
        if pull <= 0:
            raise BuildError(f"a {belt.name} belt passes no power at {speed:.3g} m/s on a pulley of {pulley:g} mm.")
        wrap_factor = 1.25 * (1 - 1 / self.tension_ratio)
        length_factor = 1 + belt.length_slope * math.log10(self.length / belt.rated_length)
        return BeltRating(pull, wrap_factor, length_factor)

    def preload(self, torque: float) -> float:
        """Running tension of each side at which the belts just grip.

        Args:
            torque: Torque on the driving pulley, N mm.

        Returns:
            The tension of all belts together, N.
        """
        return abs(torque) / self.driver * (self.tension_ratio + 1) / (self.tension_ratio - 1)

    def centrifugal_tension(self, rpm: float) -> float:
        """Tension m v^2 of each side. It is added when the belts are tightened at rest, but never loads a shaft.

        Args:
            rpm: Speed of the driving pulley, rpm.

        Returns:
            The tension of all belts together, N.
        """
        return self.count * BELT_MATERIAL.kg(1000 * self.belt.area) * self.speed(rpm) ** 2
