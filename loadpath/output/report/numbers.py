"""Numbers as a report writes them."""

from __future__ import annotations

import math

from loadpath.core.check import PASSES


def number(value: float, digits: int = 4) -> str:
    """To `digits` significant figures, but never rounded to the left of the point. Not-a-number is left empty."""
    if math.isnan(value):
        return ""
    if value == 0:
        return "0"
    if not 1e-3 <= abs(value) < 1e8:
        return f"{value:.{digits}g}"
    text = f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def amount(value: float, unit: str, digits: int = 4) -> str:
    return f"{number(value, digits)} {unit}".strip()


def utilisation(value: float) -> str:
    """Three decimals. One that fails never reads as 1.000."""
    return f"{max(value, 1.001) if value > PASSES else round(value, 3) + 0.0:.3f}"
