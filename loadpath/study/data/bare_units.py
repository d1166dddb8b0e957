"""The system of units that the bare numbers of the study being read are in.

A table does not know its study, and may be copied or merged with defaults. So `Table.number_at` and `expression` ask
here, and a new key needs to do nothing to follow `units`.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from loadpath.core.unit_systems import UnitSystem

_UNITS = ContextVar("bare_units", default=UnitSystem.MM)


def bare_units() -> UnitSystem:
    return _UNITS.get()


@contextmanager
def reading_in(units: UnitSystem) -> Iterator[None]:
    token = _UNITS.set(units)
    try:
        yield
    finally:
        _UNITS.reset(token)
