"""An open V-belt drive: its geometry, its rating and its tensions. Sizes in mm, forces in N."""

from __future__ import annotations

import math
from dataclasses import dataclass

from loadpath.checks.drives import Drive, rim_speed
from loadpath.core.errors import BuildError
from loadpath.stock.materials import Material
from loadpath.stock.transmission import VBelt

__all__ = ["BELT_MATERIAL", "BeltDrive"]

# Rubber and cord as one material, along the belt. Typical values, unconfirmed.
BELT_MATERIAL = Material("V-belt", 300, 0.45, 1250, 20)
GRIP = 0.5123  # friction in the groove: the strands' tensions may be 5 to 1 over half a turn
CREEP = 0.01  # of the speed
FASTEST = 30.0  # m/s


@dataclass(frozen=True)
class BeltDrive:
    """`count` belts on pulleys of the pitch diameters `driver` and `driven`."""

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
        """Radians round the smaller pulley."""
        return math.pi - 2 * abs(self.slant)

    @property
    def span(self) -> float:
        return self.centres * math.cos(self.slant)

    @property
    def length(self) -> float:
        """Along the pitch line."""
        return 2 * self.span + math.pi * (self.driver + self.driven) / 2 + self.slant * (self.driven - self.driver)

    @property
    def strand_stiffness(self) -> float:
        """N/mm of one side, all belts together."""
        return self.count * BELT_MATERIAL.modulus * self.belt.area / self.span

    @property
    def tension_ratio(self) -> float:
        """Tight over slack, at which the belts slip."""
        return math.exp(GRIP * self.wrap)

    def speed(self, rpm: float) -> float:
        """m/s, from the driver's speed."""
        return rim_speed(self.driver, rpm)

    def driven_by(self, drive: Drive) -> Drive:
        """The driven shaft. A belt loses speed by creep, but passes the whole torque."""
        return drive.through(self.driven / self.driver / (1 - CREEP), 1 - CREEP)

    def rated_power(self, rpm: float) -> float:
        """W that all the belts pass, from the driver's speed, up to 30 m/s. It takes no credit for the speed ratio."""
        pull, for_wrap, for_length = self.rating(rpm)
        return self.count * self.speed(rpm) * pull * for_wrap * for_length

    def rating(self, rpm: float) -> tuple[float, float, float]:
        """The pull (N) that one belt is rated for, and the factors on it for wrap and for length."""
        belt = self.belt
        speed = self.speed(rpm)
        if speed > FASTEST:
            raise BuildError(f"the belt runs at {speed:.3g} m/s, and is rated only up to {FASTEST:g}.")
        pulley = min(self.driver, self.driven, belt.greatest_pulley)
        # The ratings begin at 2 m/s: a slower belt may pull no harder.
        pull = belt.c1 - belt.c2 / pulley - belt.c3 * speed**2 - belt.c4 * math.log10(max(speed, 2.0))
        if pull <= 0:
            raise BuildError(f"a {belt.name} belt passes no power at {speed:.3g} m/s on a pulley of {pulley:g} mm.")
        for_wrap = 1.25 * (1 - 1 / self.tension_ratio)
        for_length = 1 + belt.length_slope * math.log10(self.length / belt.rated_length)
        return pull, for_wrap, for_length

    def preload(self, torque: float) -> float:
        """The running tension of each side, all belts together, at which the driver just grips with `torque`."""
        return abs(torque) / self.driver * (self.tension_ratio + 1) / (self.tension_ratio - 1)

    def centrifugal_tension(self, rpm: float) -> float:
        """Of each side. It must be added when the belts are tightened at rest, but never reaches a running shaft."""
        return self.count * BELT_MATERIAL.kg(1000 * self.belt.area) * self.speed(rpm) ** 2
