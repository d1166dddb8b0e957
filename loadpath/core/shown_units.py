"""The units in which results are being written for people: in the terminal, a report, a drawing or a list.

Every figure is worked out in mm, N and kg, and is converted only where it becomes text. Those places ask here, so that
the units need not be handed through every function that draws or lays out.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from loadpath.core.unit_systems import ShownUnit, UnitSystem, unit_system


class _Showing(NamedTuple):
    units: UnitSystem = UnitSystem.MM
    slides: Collection[str] = ()
    verbatim: Collection[str] = ()


_METRIC = _Showing()
_SHOWING = ContextVar("showing", default=_METRIC)


@contextmanager
def showing(units: str, slides: Collection[str] = (), verbatim: Collection[str] = ()) -> Iterator[None]:
    """`slides` are the axes whose readings are lengths. `verbatim` are the user's own names and notes."""
    token = _SHOWING.set(_Showing(unit_system(units), slides, verbatim))
    try:
        yield
    finally:
        _SHOWING.reset(token)


def shows_inches() -> bool:
    return _SHOWING.get().units is UnitSystem.IN


def shown_unit(unit: str) -> ShownUnit:
    """What is shown in place of a metric unit."""
    return _SHOWING.get().units.shown_unit(unit)


def shown_amount(value: float, unit: str) -> tuple[float, str]:
    """A value in a metric unit, as the number and the unit that are shown."""
    name, size = shown_unit(unit)
    return value / size, name


def shown_text(text: str, digits: int = 4) -> str:
    """One of loadpath's own messages, with its amounts in the units that are shown."""
    current = _SHOWING.get()
    return current.units.in_text(text, current.verbatim, digits)


def shown_reading(axis: str, reading: float) -> str:
    """An axis's reading. Millimetres and degrees are given with no unit."""
    if shows_inches() and axis in _SHOWING.get().slides:
        inches, unit = shown_amount(reading, "mm")
        return f"{inches:.5g} {unit}"
    return f"{reading:g}"
