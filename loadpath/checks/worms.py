"""A steel worm on a bronze wheel, at right angles, rated by AGMA 6034's formulas. Sizes in mm, forces in N."""

from __future__ import annotations

import math
from dataclasses import dataclass

from loadpath.checks.drives import Drive, rim_speed
from loadpath.checks.gears import PRESSURE_ANGLE
from loadpath.core.errors import BuildError, InputError, suggestion

__all__ = ["WormSet", "worm_friction"]

# in mm, N and m/s; the rating formulas are in these units
INCH = 25.4
POUND = 4.448222
FEET_PER_MINUTE = 0.00508
CLEARANCE = 0.157  # modules
STEEPEST = math.radians(30)  # lead angle that a pressure angle of 20 degrees allows
# The materials factor is 1000, or a - b log10(the wheel's diameter in inches) if that is less.
_CASTINGS = {"sand": (1190.0, 477.0), "chill": (1412.0, 456.0), "centrifugal": (1251.0, 180.0)}


@dataclass(frozen=True)
class WormSet:
    """A right-hand worm. `module` is the axial one, `diameter` the worm's pitch diameter, `casting` the wheel's."""

    module: float
    starts: int
    teeth: int
    diameter: float
    casting: str = "sand"

    def __post_init__(self) -> None:
        if self.casting not in _CASTINGS:
            raise InputError(f'unknown casting "{self.casting}". {suggestion(self.casting, _CASTINGS)}')
        if self.starts < 1 or self.teeth < 21 or self.starts % 1 or self.teeth % 1 or not 3 < self.ratio <= 100:
            raise BuildError("a worm set needs whole starts, at least 21 teeth, and a ratio above 3 and up to 100.")
        if self.module <= 0 or self.root_diameter < self.module or self.lead_angle > STEEPEST:
            raise BuildError(f"a worm of {self.diameter:g} mm is too thin for {self.starts} starts of {self.module:g}.")

    @property
    def ratio(self) -> float:
        return self.teeth / self.starts

    @property
    def addendum(self) -> float:
        return self.module

    @property
    def clearance(self) -> float:
        return CLEARANCE * self.module

    @property
    def dedendum(self) -> float:
        return self.addendum + self.clearance

    @property
    def outside_diameter(self) -> float:
        return self.diameter + 2 * self.addendum

    @property
    def root_diameter(self) -> float:
        return self.diameter - 2 * self.dedendum

    @property
    def wheel_diameter(self) -> float:
        return self.module * self.teeth

    @property
    def centres(self) -> float:
        return (self.diameter + self.wheel_diameter) / 2

    @property
    def lead_angle(self) -> float:
        """Radians."""
        return math.atan(self.starts * self.module / self.diameter)

    @property
    def face(self) -> float:
        """Of the wheel: two thirds of the worm's diameter, which is all that carries load."""
        return 2 * self.diameter / 3

    @property
    def length(self) -> float:
        """Of the thread, in whole mm."""
        return math.ceil((4.5 + self.teeth / 50) * math.pi * self.module)

    @property
    def allowed_deflection(self) -> float:
        """Of the worm between its bearings: 0.005 times the root of its axial pitch, in inches."""
        return 0.005 * math.sqrt(math.pi * self.module * INCH)

    def sliding_speed(self, rpm: float) -> float:
        """m/s, from the worm's speed."""
        return rim_speed(self.diameter, rpm) / math.cos(self.lead_angle)

    def force_shares(self, friction: float) -> tuple[float, float, float]:
        """Per unit of normal force with the worm driving: round the wheel, round the worm, and between the axes."""
        cosine = math.cos(self.lead_angle)
        sine = math.sin(self.lead_angle)
        square = math.cos(PRESSURE_ANGLE)
        return square * cosine - friction * sine, square * sine + friction * cosine, math.sin(PRESSURE_ANGLE)

    def efficiency(self, friction: float) -> float:
        """Of the mesh alone, with the worm driving."""
        on_wheel, on_worm, _ = self.force_shares(friction)
        return on_wheel / on_worm * math.tan(self.lead_angle)

    def self_locking(self, friction: float) -> bool:
        """Whether the wheel cannot turn the worm. Vibration can undo this: it is no brake."""
        return friction >= math.cos(PRESSURE_ANGLE) * math.tan(self.lead_angle)

    def driven_by(self, drive: Drive) -> Drive:
        """The wheel's shaft."""
        return drive.through(self.ratio, self.efficiency(worm_friction(self.sliding_speed(drive.rpm))))

    def rated_force(self, rpm: float) -> float:
        """Round the wheel, for wear: Cs D^0.8 F Cm Cv. From the worm's speed, up to a sliding speed of 30 m/s."""
        materials, for_ratio, for_speed = self.rating_factors(rpm)
        return POUND * materials * (self.wheel_diameter / INCH) ** 0.8 * self.face / INCH * for_ratio * for_speed

    def rating_factors(self, rpm: float) -> tuple[float, float, float]:
        """Cs, Cm and Cv: for the materials, the ratio and the sliding speed."""
        sliding = self.sliding_speed(rpm) / FEET_PER_MINUTE
        if sliding > 6000:
            raise BuildError(f"the worm slides at {self.sliding_speed(rpm):.3g} m/s, and is rated only up to 30.")
        wheel = self.wheel_diameter / INCH
        ratio = self.ratio
        (a, b) = _CASTINGS[self.casting]
        materials = min(1000.0, a - b * math.log10(wheel), 720 + 10.37 * (self.centres / INCH) ** 3)
        if ratio <= 20:
            for_ratio = 0.02 * math.sqrt(-(ratio**2) + 40 * ratio - 76) + 0.46
        else:
            for_ratio = 0.0107 * math.sqrt(-(ratio**2) + 56 * ratio + 5145) if ratio <= 76 else 1.1483 - 0.00658 * ratio
        if sliding <= 700:
            for_speed = 0.659 * math.exp(-0.0011 * sliding)
        else:
            for_speed = 13.31 * sliding**-0.571 if sliding <= 3000 else 65.52 * sliding**-0.774
        return materials, for_ratio, for_speed

    def tooth_stress(self, tangential: float) -> float:
        """MPa at the root of a wheel tooth, by Lewis's formula with Buckingham's form factor of 0.125."""
        return abs(tangential) / (math.pi * self.module * math.cos(self.lead_angle) * self.face * 0.125)


def worm_friction(sliding_speed: float) -> float:
    """Of oiled steel on bronze, at a sliding speed in m/s."""
    speed = sliding_speed / FEET_PER_MINUTE
    if speed <= 0:
        return 0.15
    return 0.124 * math.exp(-0.074 * speed**0.645) if speed <= 10 else 0.103 * math.exp(-0.11 * speed**0.45) + 0.012
