"""Numbers as a report writes them."""

from __future__ import annotations

import math

from loadpath.core.check import PASSES
from loadpath.core.shown_units import shown_amount


def number(value: float, digits: int = 4) -> str:
    """To `digits` significant figures, but never rounded to the left of the point. Not-a-number is left empty."""
    if math.isnan(value):
        return ""
    if value == 0:
        return "0"
    if not 1e-3 <= abs(value) < 1e8:
        return f"{value:.{digits}g}"
    exponent = math.floor(math.log10(abs(value)))
    decimals = max(digits - 1 - exponent, 0)
    text = f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def amount(value: float, unit: str, digits: int = 4) -> str:
    """A number with its unit. `unit` is metric, and is converted if the report is in inches."""
    value, unit = shown_amount(value, unit)
    return f"{number(value, digits)} {unit}".strip()


def number_in(value: float, unit: str, digits: int = 4) -> str:
    """As `amount`, but without the unit, which a heading or a caption gives."""
    return number(shown_amount(value, unit)[0], digits)


def utilisation(value: float) -> str:
    """Three decimals. One that fails never reads as 1.000."""
    if value > PASSES:
        return f"{max(value, 1.001):.3f}"
    return f"{value:z.3f}"  # z: a small negative value reads as 0.000
