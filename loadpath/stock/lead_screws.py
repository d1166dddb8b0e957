"""Sliding lead screws by their trade names, with square, trapezoidal or ACME threads. Sizes in mm."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from fractions import Fraction

from loadpath.core.errors import InputError, error_context
from loadpath.core.vectors import positive

__all__ = ["LeadScrew", "lead_screw"]

INCH = 25.4
_NUMBER = r"\d+(?:\.\d+)?"
_METRIC = re.compile(
    rf"(?P<form>SQ|TR) ?(?P<diameter>{_NUMBER}) ?X ?(?P<lead>{_NUMBER})"
    rf"(?: ?P ?(?P<pitch>{_NUMBER})| ?\(P ?(?P<bracketed_pitch>{_NUMBER})\))?",
    re.ASCII,
)
_ACME = re.compile(
    rf"ACME ?(?P<diameter>\d+/[1-9]\d*|{_NUMBER})-(?P<per_inch>{_NUMBER})(?: ?X ?(?P<starts>\d+))?", re.ASCII
)


@dataclass(frozen=True)
class LeadScrew:
    """A sliding lead screw and its flanged nut. Sizes in mm. `lead_screw` gives one, with an example.

    Rolled and multi-start screws often have a smaller root than the standard's: put in the supplier's figure with
    `dataclasses.replace`.

    Attributes:
        name: Its trade name, such as "Tr 16x4".
        diameter: Major diameter.
        pitch: Distance between neighbouring threads.
        starts: Number of starts.
        flank_angle: Half the thread's included angle, in degrees: 0 for a square thread.
        root_diameter: Minor diameter of the screw.
        nut_diameter: Outside diameter of the nut's body.
        nut_length: Length of the nut, with its flange.
        flange_diameter: Diameter of the flange.
        flange_thickness: Thickness of the flange.

    Raises:
        InputError: If the sizes do not fit each other.
    """

    name: str
    diameter: float
    pitch: float
    starts: int
    flank_angle: float
    root_diameter: float
    nut_diameter: float
    nut_length: float
    flange_diameter: float
    flange_thickness: float

    def __post_init__(self) -> None:
        with error_context(f'screw "{self.name}"'):
            for size in ("diameter", "pitch", "starts", "nut_length", "flange_thickness"):
                positive(getattr(self, size), size)
            if not 0 < self.root_diameter <= self.nut_bore + 1e-9:
                raise InputError(f"its root ({self.root_diameter:g} mm) must be above 0 and at most diameter - pitch.")
            if not self.diameter < self.nut_diameter < self.flange_diameter or self.flange_thickness >= self.nut_length:
                raise InputError("its nut must be wider than the screw, and its flange wider and shorter than the nut.")
            if not 0 <= self.flank_angle <= 30:
                raise InputError(f"a flank angle of {self.flank_angle:g} degrees is not from 0 to 30.")

    @property
    def lead(self) -> float:
        """Travel of the nut in one revolution, in mm: starts times pitch."""
        return self.starts * self.pitch

    @property
    def pitch_diameter(self) -> float:
        """The major diameter less half the pitch, in mm."""
        return self.diameter - self.pitch / 2

    @property
    def nut_bore(self) -> float:
        """The nut's minor diameter, in mm: the major diameter less the pitch."""
        return self.diameter - self.pitch


def lead_screw(name: str) -> LeadScrew:
    """A lead screw of any size, by its trade name.

    Its nut is 1.5 diameters wide and 2 long, with a flange that is 5 mm thick and stands out by 5 mm.

    Args:
        name: A square, trapezoidal or ACME thread: "SQ 12x2", "Tr 16x4", "Tr 8x8 P2" (lead 8, pitch 2) or
            "ACME 1/2-10 x2" (10 threads per inch, two starts).

    Returns:
        The screw and its nut.

    Raises:
        InputError: If the name cannot be read, or its lead is not a whole number of pitches.

    Example:
        >>> from loadpath.stock.lead_screws import lead_screw
        >>> screw = lead_screw("Tr 8x8 P2")
        >>> screw.starts, screw.lead, screw.pitch_diameter, screw.root_diameter
        (4, 8.0, 7.0, 5.5)
    """
    text = " ".join(str(name).upper().replace("×", "X").split())
    with error_context(f'screw "{name}"'):
        if metric := _METRIC.fullmatch(text):
            diameter = float(metric["diameter"])
            lead = float(metric["lead"])
            pitch = positive(float(metric["pitch"] or metric["bracketed_pitch"] or lead), "its pitch")
            starts = round(lead / pitch)
            if not math.isclose(starts * pitch, lead):
                raise InputError(f"its lead ({lead:g} mm) is not a whole number of pitches ({pitch:g} mm).")
            is_square = metric["form"] == "SQ"
            flank = 0.0 if is_square else 15.0
            clearance = 0.0 if is_square else _trapezoidal_clearance(pitch)
        elif acme := _ACME.fullmatch(text):
            per_inch = positive(float(acme["per_inch"]), "its threads per inch")
            diameter = float(Fraction(acme["diameter"])) * INCH
            pitch = INCH / per_inch
            starts = int(acme["starts"] or 1)
            flank = 14.5
            clearance = INCH * (0.02 if per_inch <= 10 else 0.01)
        else:
            raise InputError('write it as "SQ 12x2", "Tr 16x4", "Tr 8x8 P2" or "ACME 1/2-10 x2".')
    nut_diameter = 1.5 * diameter
    return LeadScrew(
        name=str(name),
        diameter=diameter,
        pitch=pitch,
        starts=starts,
        flank_angle=flank,
        root_diameter=diameter - pitch - clearance,
        nut_diameter=nut_diameter,
        nut_length=2 * diameter,
        flange_diameter=nut_diameter + 10,
        flange_thickness=5.0,
    )


def _trapezoidal_clearance(pitch: float) -> float:
    """On the diameter, between the screw's root and the nut's crest."""
    if pitch < 2:
        return 0.3
    if pitch < 6:
        return 0.5
    return 1.0 if pitch < 14 else 2.0
