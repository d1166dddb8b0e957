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
    """A parallel key and its keyways. Sizes in mm. `key_for` has an example.

    Attributes:
        name: Width x height, such as "8x7".
        above: The diameter that its shaft must exceed.
        up_to: The largest diameter of its shaft.
        width: Width of the key.
        height: Height of the key.
        shaft_depth: Depth of the keyway in the shaft.
        hub_depth: Depth of the keyway in the hub.
    """

    name: str
    above: float
    up_to: float
    width: float
    height: float
    shaft_depth: float
    hub_depth: float


@dataclass(frozen=True)
class RollingBearing:
    """A rolling bearing. Sizes in mm, ratings in N. `rolling_bearing` gives typical ones, with an example.

    Attributes:
        name: Its number, such as "6208".
        family: "ball", "spherical roller", or "taper pair" for two taper roller bearings mounted face to face.
        bore: Inside diameter.
        outside: Outside diameter.
        width: Overall width.
        dynamic_rating: Basic dynamic radial load rating C.
        static_rating: Basic static radial load rating C0.
        e: The ratio of axial to radial load above which thrust counts fully. A ball bearing's follows from its load.
        corner_radius: The maker's minimum radius at the edges of its bore, and so the largest fillet that it can abut.

    Raises:
        InputError: If the family is unknown, or the sizes do not fit each other.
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
            _require_family(self.family)
            for size in ("bore", "width", "dynamic_rating", "static_rating"):
                positive(getattr(self, size), size)
            if self.has_rollers:
                positive(self.e, "e")
            positive(self.outside - self.bore, "its outside diameter less its bore")
            if positive(self.corner, "corner_radius") >= min(self.width, self.outside - self.bore) / 2:
                raise InputError(f"corners of {self.corner:g} mm do not fit its section.")

    @property
    def corner(self) -> float:
        """Its corner radius in mm. If none is given, a fortieth of its section's height, which is on the small side."""
        return (self.outside - self.bore) / 80 if self.corner_radius is None else self.corner_radius

    @property
    def has_rollers(self) -> bool:
        """Whether it is a roller bearing, and not a ball bearing."""
        return self.family != "ball"

    @property
    def misalignment(self) -> float:
        """The angle by which its rings may tilt to each other, in radians."""
        return MISALIGNMENTS[self.family]


@dataclass(frozen=True)
class VBelt:
    """A classical V-belt's cross-section in mm, and the constants of its power rating. `v_belt` has an example.

    One belt transmits v (c1 - c2 / d - c3 v^2 - c4 log10 v) watts at v m/s on a pulley of d mm, times the length
    factor 1 + length_slope log10(length / rated_length). The bundled constants are least-squares fits to the Hi-Power
    rating tables in the vbelts package, 0.3.10.

    Attributes:
        name: Its section: "A", "B" or "C".
        top_width: Width at its top.
        height: Height of its section.
        above_pitch: Height of its top above its pitch line.
        spacing: Distance between neighbouring grooves of a pulley.
        least_pulley: The smallest pitch diameter that the rating covers.
        greatest_pulley: The largest pitch diameter that the rating covers.
        c1: The rating's constant term.
        c2: Its term for bending round the pulley.
        c3: Its term for centrifugal tension.
        c4: Its term in the logarithm of the speed.
        rated_length: The belt length whose length factor is 1.
        length_slope: The rise of that factor for a tenfold length.
    """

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
        """The width of the belt, and of its groove, between flanks at 38 degrees.

        Args:
            depth: Distance below the top of the belt, in mm.

        Returns:
            The width in mm.
        """
        return self.top_width - 2 * depth * math.tan(math.radians(GROOVE_ANGLE / 2))

    @property
    def area(self) -> float:
        """Area of its cross-section, in mm^2."""
        return self.height * self.width_at(self.height / 2)


def parallel_key(name: str) -> ParallelKey:
    """A parallel key from the bundled table of the usual metric series.

    Args:
        name: Width x height in mm, such as "18x11".

    Returns:
        The key.

    Raises:
        InputError: If the size is not in the table.

    Example:
        >>> from loadpath.stock.transmission import parallel_key
        >>> key = parallel_key("8x7")
        >>> key.above, key.up_to
        (22.0, 30.0)
    """
    return component(ParallelKey, "parallel_keys", name)


def key_for(diameter: float) -> ParallelKey:
    """The standard parallel key for a shaft.

    Args:
        diameter: The shaft's diameter, in mm.

    Returns:
        The key.

    Raises:
        BuildError: If the shaft is too thin or too thick for any key in the table.

    Example:
        >>> from loadpath.stock.transmission import key_for
        >>> key = key_for(25)
        >>> key.name, key.shaft_depth
        ('8x7', 4.0)
    """
    keys = _keys()
    for key in keys:
        if key.above < diameter <= key.up_to:
            return key
    raise BuildError(
        f"no key suits a shaft of {diameter:g} mm: the table runs from above {keys[0].above:g} to {keys[-1].up_to:g}."
    )


def v_belt(name: str) -> VBelt:
    """A classical V-belt from the bundled table.

    Args:
        name: Its section: "A", "B" or "C".

    Returns:
        The belt.

    Raises:
        InputError: If the section is not in the table.

    Example:
        >>> from loadpath.stock.transmission import v_belt
        >>> belt = v_belt("B")
        >>> belt.top_width, round(belt.width_at(belt.height), 1), round(belt.area)
        (17.0, 9.4, 145)
    """
    return component(VBelt, "v_belts", name)


def rolling_bearings(family: str | None = None) -> list[RollingBearing]:
    """The bearings in the bundled table.

    Args:
        family: "ball", "spherical roller" or "taper pair". None gives them all.

    Returns:
        The bearings, in the table's order.

    Raises:
        InputError: If the family is unknown.

    Example:
        >>> from loadpath.stock.transmission import rolling_bearings
        >>> [bearing.name for bearing in rolling_bearings("ball")[:3]]
        ['6200', '6201', '6202']
    """
    if family is not None:
        _require_family(family)
    return [bearing for bearing in _bearings() if family in (None, bearing.family)]


def rolling_bearing(name: str) -> RollingBearing:
    """A bearing from the bundled table, whose figures are typical. For a real order, use your supplier's.

    Args:
        name: Its number, such as "6208" or "22222".

    Returns:
        The bearing.

    Raises:
        InputError: If the number is not in the table.

    Example:
        >>> from loadpath.stock.transmission import rolling_bearing
        >>> bearing = rolling_bearing("6205")
        >>> bearing.bore, bearing.outside, bearing.width
        (25.0, 52.0, 15.0)
    """
    by_name = {bearing.name: bearing for bearing in _bearings()}
    chosen = by_name.get(str(name).replace(" ", "").upper())
    if chosen is None:
        raise InputError(f'"{name}" is not in the table of rolling bearings. {suggestion(name, by_name)}')
    return chosen


def bearing_for(bore: float, family: str) -> RollingBearing:
    """The bearing in the bundled table that fits a shaft.

    Args:
        bore: The shaft's diameter, in mm.
        family: "ball", "spherical roller" or "taper pair".

    Returns:
        The first bearing of that family and bore.

    Raises:
        InputError: If the family is unknown.
        BuildError: If the family has no bearing of that bore.

    Example:
        >>> from loadpath.stock.transmission import bearing_for
        >>> bearing_for(20, "ball").name
        '6204'
    """
    bearings = rolling_bearings(family)
    for bearing in bearings:
        if math.isclose(bearing.bore, bore):
            return bearing
    bores = ", ".join(f"{bearing.bore:g}" for bearing in bearings)
    raise BuildError(f"no {family} bearing has a bore of {bore:g} mm. Bores: {bores}.")


def _require_family(family: str) -> None:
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
