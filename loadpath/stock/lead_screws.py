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
_METRIC = re.compile(rf"(SQ|TR) ?({_NUMBER}) ?X ?({_NUMBER})(?: ?P ?({_NUMBER})| ?\(P ?({_NUMBER})\))?", re.ASCII)
_ACME = re.compile(rf"ACME ?(\d+/[1-9]\d*|{_NUMBER})-({_NUMBER})(?: ?X ?(\d+))?", re.ASCII)


@dataclass(frozen=True)
class LeadScrew:
    """A screw and its flanged nut. `flank_angle` is half the thread's included angle, in degrees.

    Rolled and multi-start screws often have a smaller root than the standard's: `dataclasses.replace` puts in
    the supplier's figure.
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
            for what in ("diameter", "pitch", "starts", "nut_length", "flange_thickness"):
                positive(getattr(self, what), what)
            if not 0 < self.root_diameter <= self.nut_bore + 1e-9:
                raise InputError(f"its root ({self.root_diameter:g} mm) must be above 0 and at most diameter - pitch.")
            if not self.diameter < self.nut_diameter < self.flange_diameter or self.flange_thickness >= self.nut_length:
                raise InputError("its nut must be wider than the screw, and its flange wider and shorter than the nut.")
            if not 0 <= self.flank_angle <= 30:
                raise InputError(f"a flank angle of {self.flank_angle:g} degrees is not from 0 to 30.")

    @property
    def lead(self) -> float:
        return self.starts * self.pitch

    @property
    def pitch_diameter(self) -> float:
        return self.diameter - self.pitch / 2

    @property
    def nut_bore(self) -> float:
        """The nut's minor diameter."""
        return self.diameter - self.pitch


def lead_screw(name: str) -> LeadScrew:
    """A screw such as "SQ 12x2", "Tr 16x4", "Tr 8x8 P2" (lead 8, pitch 2) or "ACME 1/2-10 x2" (two starts).

    Its nut is 1.5 diameters wide and 2 long, with a flange that is 5 mm thick and stands out by 5 mm.
    """
    text = " ".join(str(name).upper().replace("×", "X").split())
    with error_context(f'screw "{name}"'):
        if metric := _METRIC.fullmatch(text):
            diameter = float(metric[2])
            lead = float(metric[3])
            pitch = positive(float(metric[4] or metric[5] or lead), "its pitch")
            starts = round(lead / pitch)
            if not math.isclose(starts * pitch, lead):
                raise InputError(f"its lead ({lead:g} mm) is not a whole number of pitches ({pitch:g} mm).")
            flank, clearance = (0.0, 0.0) if metric[1] == "SQ" else (15.0, _trapezoidal_clearance(pitch))
        elif acme := _ACME.fullmatch(text):
            per_inch = positive(float(acme[2]), "its threads per inch")
            diameter = float(Fraction(acme[1])) * INCH
            pitch = INCH / per_inch
            starts = int(acme[3] or 1)
            flank = 14.5
            clearance = INCH * (0.02 if per_inch <= 10 else 0.01)
        else:
            raise InputError('write it as "SQ 12x2", "Tr 16x4", "Tr 8x8 P2" or "ACME 1/2-10 x2".')
    body = 1.5 * diameter
    root = diameter - pitch - clearance
    return LeadScrew(str(name), diameter, pitch, starts, flank, root, body, 2 * diameter, body + 10, 5.0)


def _trapezoidal_clearance(pitch: float) -> float:
    """On the diameter, between the screw's root and the nut's crest."""
    return 0.3 if pitch < 2 else 0.5 if pitch < 6 else 1.0 if pitch < 14 else 2.0
