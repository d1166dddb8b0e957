"""Numbers as the shop's documents show them."""

from __future__ import annotations


def figure(value: float, decimals: int = 2) -> str:
    """A number with no trailing zeros."""
    return f"{round(float(value), decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def mass(kg: float) -> str:
    return f"{figure(kg * 1000, 1)} g" if kg < 1 else f"{figure(kg)} kg"


def counted(count: int, text: str) -> str:
    return text if count == 1 else f"{count}× {text}"
