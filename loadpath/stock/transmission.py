"""Bought parts of a drive: keys, rolling bearings and V-belts. Sizes in mm, ratings in N."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.tables import bundled_rows
from loadpath.core.vectors import positive
from loadpath.stock.components import component
from loadpath.stock.names import TABLES

__all__ = [
    "ParallelKey",
    "RollingBearing",
    "VBelt",
    "bearing_for",
    "key_for",
    "parallel_key",
    "rolling_bearing",
    "rolling_bearings",
    "v_belt",
]

# By family: the tilt in radians that a bearing takes between its rings. Low ends of the usual ranges.
MISALIGNMENTS = {"ball": 0.001, "spherical roller": 0.026, "taper pair": 0.0005}
GROOVE_ANGLE = 38.0  # degrees between the flanks of a V-belt in its pulley


@dataclass(frozen=True)
class ParallelKey:
    """It suits shafts above `above` and up to `up_to`. The depths are those of its two keyways."""

    name: str
    above: float
    up_to: float
    width: float
    height: float
    shaft_depth: float
    hub_depth: float


@dataclass(frozen=True)
class RollingBearing:
    """`family` is "ball", "spherical roller" or "taper pair". A ball bearing's `e` follows from its load.

    `corner_radius` is the maker's least for the corners of its bore, and so the largest fillet that it can abut.
    """

    name: str
    family: str
    bore: float
    outside: float
    width: float
    dynamic_rating: float
    static_rating: float
    e: float = 0.0
    corner_radius: float | None = None

    def __post_init__(self) -> None:
        with error_context(f'bearing "{self.name}"'):
            _known_family(self.family)
            for size in ("bore", "width", "dynamic_rating", "static_rating", *(("e",) if self.has_rollers else ())):
                positive(getattr(self, size), size)
            positive(self.outside - self.bore, "its outside diameter less its bore")
            if positive(self.corner, "corner_radius") >= min(self.width, self.outside - self.bore) / 2:
                raise InputError(f"corners of {self.corner:g} mm do not fit its section.")

    @property
    def corner(self) -> float:
        """Its corner radius; if none is given, a fortieth of its section's height, which is less than is usual."""
        return (self.outside - self.bore) / 80 if self.corner_radius is None else self.corner_radius

    @property
    def has_rollers(self) -> bool:
        return self.family != "ball"

    @property
    def misalignment(self) -> float:
        """Radians that its rings may tilt to each other."""
        return MISALIGNMENTS[self.family]


@dataclass(frozen=True)
class VBelt:
    """A belt's cross-section, the spacing of its grooves, and the constants of its power rating."""

    name: str
    top_width: float
    height: float
    above_pitch: float
    spacing: float
    least_pulley: float
    greatest_pulley: float
    c1: float
    c2: float
    c3: float
    c4: float
    rated_length: float
    length_slope: float

    def width_at(self, depth: float) -> float:
        """Its width, and its groove's, this far below its top."""
        return self.top_width - 2 * depth * math.tan(math.radians(GROOVE_ANGLE / 2))

    @property
    def area(self) -> float:
        return self.height * self.width_at(self.height / 2)


def parallel_key(name: str) -> ParallelKey:
    """A key by width and height, such as "18x11"."""
    return component(ParallelKey, "parallel_keys", name)


def key_for(diameter: float) -> ParallelKey:
    """The standard key for a shaft."""
    keys = _keys()
    for key in keys:
        if key.above < diameter <= key.up_to:
            return key
    raise BuildError(
        f"no key suits a shaft of {diameter:g} mm: the table runs from above {keys[0].above:g} to {keys[-1].up_to:g}."
    )


def v_belt(name: str) -> VBelt:
    """A classical V-belt by its section: "A", "B" or "C"."""
    return component(VBelt, "v_belts", name)


def rolling_bearings(family: str | None = None) -> list[RollingBearing]:
    """The table's bearings of one family, or all."""
    if family is not None:
        _known_family(family)
    return [bearing for bearing in _bearings() if family in (None, bearing.family)]


def rolling_bearing(name: str) -> RollingBearing:
    """A bearing by its number, such as "6208" or "22222"."""
    by_name = {bearing.name: bearing for bearing in _bearings()}
    found = by_name.get(str(name).replace(" ", "").upper())
    if found is None:
        raise InputError(f'"{name}" is not in the table of rolling bearings. {suggestion(name, by_name)}')
    return found


def bearing_for(bore: float, family: str) -> RollingBearing:
    """The family's bearing for a shaft."""
    bearings = rolling_bearings(family)
    for bearing in bearings:
        if math.isclose(bearing.bore, bore):
            return bearing
    bores = ", ".join(f"{bearing.bore:g}" for bearing in bearings)
    raise BuildError(f"no {family} bearing has a bore of {bore:g} mm. Bores: {bores}.")


def _known_family(family: str) -> None:
    if family not in MISALIGNMENTS:
        raise InputError(f'unknown family of bearings "{family}". {suggestion(family, MISALIGNMENTS)}')


@cache
def _keys() -> tuple[ParallelKey, ...]:
    return tuple(parallel_key(row["name"]) for row in bundled_rows(TABLES / "parallel_keys.csv"))


@cache
def _bearings() -> tuple[RollingBearing, ...]:
    numbers = ("bore", "outside", "width", "dynamic_rating", "static_rating", "e", "corner_radius")
    return tuple(
        RollingBearing(row["name"], row["family"], *(float(row[key]) for key in numbers))
        for row in bundled_rows(TABLES / "rolling_bearings.csv")
    )
