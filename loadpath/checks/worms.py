"""A steel worm on a bronze wheel, at right angles, rated by AGMA 6034's formulas. Sizes in mm, forces in N."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from loadpath.checks.drives import Drive, rim_speed
from loadpath.checks.gears import PRESSURE_ANGLE
from loadpath.core.errors import BuildError, InputError, suggestion

__all__ = ["WormRating", "WormSet", "worm_friction"]

# The rating formulas are in inch units: here is each in mm, N and m/s.
INCH = 25.4
POUND = 4.448222
FEET_PER_MINUTE = 0.00508
CLEARANCE = 0.157  # modules
MAX_LEAD_ANGLE = math.radians(30)  # lead angle that a pressure angle of 20 degrees allows
# The materials factor is 1000, or a - b log10(the wheel's diameter in inches) if that is less.
_CASTINGS = {"sand": (1190.0, 477.0), "chill": (1412.0, 456.0), "centrifugal": (1251.0, 180.0)}


class WormRating(NamedTuple):
    """A worm wheel's rating for wear.

    Attributes:
        force: The tangential force that it is rated for, N.
        materials_factor: Cs.
        ratio_factor: Cm.
        speed_factor: Cv.
    """

    force: float
    materials_factor: float
    ratio_factor: float
    speed_factor: float


@dataclass(frozen=True)
class WormSet:
    """A right-hand steel worm and its bronze wheel, with a pressure angle of 20 degrees.

    Attributes:
        module: Axial module, mm.
        starts: Number of the worm's threads.
        teeth: Number of the wheel's teeth.
        diameter: The worm's pitch diameter, mm.
        casting: How the wheel is cast: "sand", "chill" or "centrifugal".

    Raises:
        InputError: If the casting is unknown.
        BuildError: If there are under 21 teeth, the ratio is not above 3 and up to 100, or the worm is too thin.

    Example:
        >>> from loadpath.checks.worms import WormSet
        >>> size = WormSet(module=5, starts=2, teeth=40, diameter=50)
        >>> size.ratio, size.centres
        (20.0, 125.0)
        >>> round(size.efficiency(friction=0.03), 2), round(size.rated_force(1450))
        (0.86, 5725)
    """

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
        if self.module <= 0 or self.root_diameter < self.module or self.lead_angle > MAX_LEAD_ANGLE:
            raise BuildError(f"a worm of {self.diameter:g} mm is too thin for {self.starts} starts of {self.module:g}.")

    @property
    def ratio(self) -> float:
        """How many times slower the wheel turns."""
        return self.teeth / self.starts

    @property
    def addendum(self) -> float:
        """Height of a tooth above the pitch line, mm."""
        return self.module

    @property
    def clearance(self) -> float:
        """Gap between a tip and the mating root, mm."""
        return CLEARANCE * self.module

    @property
    def dedendum(self) -> float:
        """Depth of a tooth below the pitch line, mm."""
        return self.addendum + self.clearance

    @property
    def outside_diameter(self) -> float:
        """The worm's outside diameter, mm."""
        return self.diameter + 2 * self.addendum

    @property
    def root_diameter(self) -> float:
        """The worm's root diameter, mm."""
        return self.diameter - 2 * self.dedendum

    @property
    def wheel_diameter(self) -> float:
        """The wheel's pitch diameter, mm."""
        return self.module * self.teeth

    @property
    def centres(self) -> float:
        """Distance between the axes, mm."""
        return (self.diameter + self.wheel_diameter) / 2

    @property
    def lead_angle(self) -> float:
        """The worm's lead angle, in radians."""
        return math.atan(self.starts * self.module / self.diameter)

    @property
    def face(self) -> float:
        """The wheel's face width (mm): two thirds of the worm's diameter, which is all that carries load."""
        return 2 * self.diameter / 3

    @property
    def length(self) -> float:
        """Length of the worm's thread, in whole mm."""
        return math.ceil((4.5 + self.teeth / 50) * math.pi * self.module)

    @property
    def allowed_deflection(self) -> float:
        """Deflection (mm) allowed to the worm between its bearings: 0.005 sqrt(axial pitch), in inches."""
        return 0.005 * math.sqrt(math.pi * self.module * INCH)

    def sliding_speed(self, rpm: float) -> float:
        """The speed at which the flanks slide on each other.

        Args:
            rpm: Speed of the worm, rpm.

        Returns:
            The speed, m/s.
        """
        return rim_speed(self.diameter, rpm) / math.cos(self.lead_angle)

    def force_shares(self, friction: float) -> tuple[float, float, float]:
        """Components of the mesh force for a unit normal force, with the worm driving.

        Args:
            friction: Coefficient of friction in the mesh.

        Returns:
            Those tangential to the wheel, tangential to the worm, and between the axes.
        """
        cosine = math.cos(self.lead_angle)
        sine = math.sin(self.lead_angle)
        pressure_cosine = math.cos(PRESSURE_ANGLE)
        return (
            pressure_cosine * cosine - friction * sine,
            pressure_cosine * sine + friction * cosine,
            math.sin(PRESSURE_ANGLE),
        )

    def efficiency(self, friction: float) -> float:
        """Efficiency of the mesh alone, with the worm driving.

        Args:
            friction: Coefficient of friction in the mesh.

        Returns:
            A fraction from 0 to 1.
        """
        on_wheel, on_worm, _ = self.force_shares(friction)
        return on_wheel / on_worm * math.tan(self.lead_angle)

    def self_locking(self, friction: float) -> bool:
        """Whether the wheel cannot turn the worm. Vibration can undo this: it is no brake.

        Args:
            friction: Coefficient of friction in the mesh.

        Returns:
            True if the friction is at least cos 20 tan(lead angle).
        """
        return friction >= math.cos(PRESSURE_ANGLE) * math.tan(self.lead_angle)

    def driven_by(self, drive: Drive) -> Drive:
        """Power and speed of the wheel's shaft, with the friction of `worm_friction`.

        Args:
            drive: Power and speed of the worm's shaft.

        Returns:
            Those of the wheel's shaft.
        """
        return drive.through(self.ratio, self.efficiency(worm_friction(self.sliding_speed(drive.rpm))))

    def rated_force(self, rpm: float) -> float:
        """The force of `rating`, without its factors.

        Args:
            rpm: Speed of the worm, rpm.

        Returns:
            The rated tangential force on the wheel, N.
        """
        return self.rating(rpm).force

    def rating(self, rpm: float) -> WormRating:
        """The wheel's rating for wear: Cs D^0.8 F Cm Cv in inch units, by AGMA 6034's formulas, unconfirmed.

        Args:
            rpm: Speed of the worm, rpm.

        Returns:
            The rated tangential force, with the factors that gave it.

        Raises:
            BuildError: If the flanks slide faster than 30 m/s.
        """
        materials_factor, ratio_factor, speed_factor = self.rating_factors(rpm)
        size_term = (self.wheel_diameter / INCH) ** 0.8 * self.face / INCH
        force = POUND * materials_factor * size_term * ratio_factor * speed_factor
        return WormRating(force, materials_factor, ratio_factor, speed_factor)

    def rating_factors(self, rpm: float) -> tuple[float, float, float]:
        """The factors of `rating`.

        Args:
            rpm: Speed of the worm, rpm.

        Returns:
            Cs, Cm and Cv: for the materials, the ratio and the sliding speed.

        Raises:
            BuildError: If the flanks slide faster than 30 m/s.
        """
        sliding = self.sliding_speed(rpm) / FEET_PER_MINUTE
        if sliding > 6000:
            raise BuildError(f"the worm slides at {self.sliding_speed(rpm):.3g} m/s, and is rated only up to 30.")
        wheel = self.wheel_diameter / INCH
        ratio = self.ratio
        intercept, slope = _CASTINGS[self.casting]
        materials_factor = min(1000.0, intercept - slope * math.log10(wheel), 720 + 10.37 * (self.centres / INCH) ** 3)
        if ratio <= 20:
            ratio_factor = 0.02 * math.sqrt(-(ratio**2) + 40 * ratio - 76) + 0.46
        elif ratio <= 76:
            ratio_factor = 0.0107 * math.sqrt(-(ratio**2) + 56 * ratio + 5145)
        else:
            ratio_factor = 1.1483 - 0.00658 * ratio
        if sliding <= 700:
            speed_factor = 0.659 * math.exp(-0.0011 * sliding)
        elif sliding <= 3000:
            speed_factor = 13.31 * sliding**-0.571
        else:
            speed_factor = 65.52 * sliding**-0.774
        return materials_factor, ratio_factor, speed_factor

    def tooth_stress(self, tangential: float) -> float:
        """Bending stress at the root of a wheel tooth, by Lewis's formula with Buckingham's form factor of 0.125.

        Args:
            tangential: Tangential force on the wheel, N.

        Returns:
            The stress, MPa.
        """
        return abs(tangential) / (math.pi * self.module * math.cos(self.lead_angle) * self.face * 0.125)


def worm_friction(sliding_speed: float) -> float:
    """Friction of an oiled steel worm on bronze, by AGMA 6034's formulas, unconfirmed.

    Args:
        sliding_speed: Speed at which the flanks slide, m/s.

    Returns:
        The coefficient of friction.

    Example:
        >>> from loadpath.checks.worms import worm_friction
        >>> round(worm_friction(4), 3)
        0.023
    """
    speed = sliding_speed / FEET_PER_MINUTE
    if speed <= 0:
        return 0.15
    if speed <= 10:
        return 0.124 * math.exp(-0.074 * speed**0.645)
    return 0.103 * math.exp(-0.11 * speed**0.45) + 0.012
