"""Numbers as the shop's documents show them."""

from __future__ import annotations

from loadpath.core.shown_units import shown_amount, shown_unit, shows_inches


def figure(mm: float, decimals: int = 2) -> str:
    """A length in the document's unit, to `decimals` of a millimetre."""
    return plain(in_shown_unit(mm, decimals), decimals + 2)


def in_shown_unit(mm: float, decimals: int = 2) -> float:
    """A length as a list holds it. Inches get one more decimal, and a sixteenth all four."""
    length, _ = shown_amount(mm, "mm")
    if not shows_inches():
        return round(float(length), decimals)
    is_sixteenths = abs(16 * length - round(16 * length)) < 1e-4
    return round(float(length), 4 if is_sixteenths else decimals + 1)


def length_unit() -> str:
    return shown_unit("mm").name


def plain(value: float, decimals: int = 2) -> str:
    """A number that is no length, such as an angle, with no trailing zeros."""
    return f"{round(float(value), decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def mass(kg: float) -> str:
    if shows_inches():
        pounds, unit = shown_amount(kg, "kg")
        return f"{plain(pounds, 3 if pounds < 1 else 2)} {unit}"
    return f"{plain(kg * 1000, 1)} g" if kg < 1 else f"{plain(kg)} kg"


def counted(count: int, text: str) -> str:
    return text if count == 1 else f"{count}× {text}"
