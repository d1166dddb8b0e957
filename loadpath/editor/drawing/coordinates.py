"""Arithmetic on coordinates as a study writes them, which keeps their expressions. Bare numbers are in its units."""

from __future__ import annotations

import re

from loadpath.core.units import is_quantity
from loadpath.editor.drawing.sketch import FrameSketch

Typed = float | str
DECIMALS = 4  # three would look like a separator of thousands, as in 1.250

_ENDS_IN_NUMBER = re.compile(r"(?P<rest>.*[\w)]) (?P<sign>[+-]) (?P<number>\d+(?:\.\d+)?)")


def bare(sketch: FrameSketch, millimetres: float) -> float:
    return tidy_number(millimetres / sketch.units.unit_of("length").size)


def tidy_number(number: float) -> float:
    """Without round-off, and with no decimals if it is whole."""
    number = round(float(number), DECIMALS)
    return int(number) if number.is_integer() else number


def is_expression(given: object) -> bool:
    return isinstance(given, str) and not is_quantity(given)


def plain_if_possible(sketch: FrameSketch, given: Typed) -> Typed:
    """A quantity or arithmetic on numbers alone becomes a bare number. It is an error if it is not a length."""
    millimetres = sketch.number(given)
    words = re.findall(r"[^\W\d]\w*", given) if isinstance(given, str) and is_expression(given) else []
    names = {name.casefold() for name in sketch.study.variables}
    return given if any(word.casefold() in names for word in words) else bare(sketch, millimetres)


def added(sketch: FrameSketch, first: Typed, second: Typed, sign: int = 1) -> Typed:
    """The first plus or minus the second. If the second is zero, the first stays as it was typed."""
    second = plain_if_possible(sketch, second)
    if second == 0:
        return first
    first = plain_if_possible(sketch, first)
    if isinstance(second, str):
        if first == 0:
            return second if sign > 0 else f"-{_bracketed(second)}"
        return 0 if first == second and sign < 0 else f"{first} {'+' if sign > 0 else '-'} {_bracketed(second)}"
    if not isinstance(first, str):
        return tidy_number(first + sign * second)
    constant = sign * second
    if ending := _ENDS_IN_NUMBER.fullmatch(first):
        first = ending["rest"]
        constant += float(ending["sign"] + ending["number"])
    constant = tidy_number(constant)
    return first if constant == 0 else f"{first} {'+' if constant > 0 else '-'} {abs(constant)}"


def scaled(sketch: FrameSketch, given: Typed, factor: float) -> Typed:
    given = plain_if_possible(sketch, given)
    if not isinstance(given, str):
        return tidy_number(given * factor)
    if factor == 0.5:
        return f"{_bracketed(given)} / 2"
    if factor == 2 and re.fullmatch(r"\w+ / 2", given):
        return given.removesuffix(" / 2")
    if factor == 0:
        return 0
    return given if factor == 1 else f"{factor:.10g} * {_bracketed(given)}"


def _bracketed(expression: str) -> str:
    return f"({expression})" if re.search(r"[+-]", expression) else expression
