"""Tables and numbers as the terminal shows them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from loadpath.core.shown_units import shown_amount, shown_text


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], footer: str = "") -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    underline = ["-" * width for width in widths]
    for row in (header, underline, *rows):
        print("  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    print(footer)


def parameter_text(value: float | str) -> str:
    return shown_text(value, digits=7) if isinstance(value, str) else f"{value:.7g}"


def significant(value: float, digits: int = 4) -> str:
    """Rounded to `digits` significant figures, with an exponent only if it is very large or very small."""
    if value == 0 or not 1e-3 <= abs(value) < 1e8:
        return f"{value:.{digits}g}"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, decimals):.{max(decimals, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def with_unit(value: float, unit: str, digits: int = 4) -> str:
    """`unit` is metric, whatever is shown."""
    value, unit = shown_amount(value, unit)
    return f"{significant(value, digits)} {unit}".strip()
