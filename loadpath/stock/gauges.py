"""Walls that are given as a gauge number."""

from __future__ import annotations

import re

from loadpath.core.errors import InputError

FIRST_GAUGE = 7
# In inches, from gauge 7 to 24, as listed in fluids/piping.py of the fluids package (MIT licence).
_THOUSANDTHS = {
    "BWG": (180, 165, 148, 134, 120, 109, 95, 83, 72, 65, 58, 49, 42, 35, 32, 28, 25, 22),  # Birmingham
    "SWG": (176, 160, 144, 128, 116, 104, 92, 80, 72, 64, 56, 48, 40, 36, 32, 28, 24, 22),  # British standard
}
GAUGE_WORDS = r"(?:ga|gauge|gage|swg|bwg|g)\b\.?"


def gauge_wall(text: str, heading: str, in_inches: bool) -> tuple[float, str | None]:
    """The wall in inches, and a note if the system of gauges had to be assumed."""
    match = re.fullmatch(rf"#?(\d\d?) ?(?:{GAUGE_WORDS})?", text, re.IGNORECASE)
    index = int(match[1]) - FIRST_GAUGE if match else -1
    if not 0 <= index < len(_THOUSANDTHS["BWG"]):
        raise InputError(f'"{text}" under "{heading}" is no gauge from 7 to 24. Give the wall with its unit, mm or in.')
    named = re.search("[bs]wg", f"{text} {heading}", re.IGNORECASE)
    usual_system = "BWG" if in_inches else "SWG"
    system = named[0].upper() if named else usual_system
    example = _THOUSANDTHS[system][16 - FIRST_GAUGE] / 1000
    note = (
        f"gauges are taken as {system}, in which 16 is {example:g} in or {example * 25.4:.2f} mm. Sheet gauges are up "
        "to 12 % thinner: ask the supplier, and give the wall in mm or in."
    )
    return _THOUSANDTHS[system][index] / 1000, None if named else note
