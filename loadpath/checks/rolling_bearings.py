"""Equivalent load, rating life and stiffness of rolling bearings. Loads in N."""

from __future__ import annotations

import math
from typing import NamedTuple

from loadpath.core.errors import BuildError
from loadpath.core.vectors import positive
from loadpath.stock.transmission import RollingBearing, rolling_bearings

__all__ = ["equivalent_load", "radial_stiffness", "rating_life", "required_rating", "select_bearing", "static_load"]

STIFFNESS_LOAD = 0.1  # of the dynamic rating: a bearing stiffens with load, and this is a usual one


class BearingLoad(NamedTuple):
    """An equivalent radial load, X Fr + Y Fa.

    Attributes:
        load: The load, N.
        radial_factor: X.
        axial_factor: Y.
    """

    load: float
    radial_factor: float
    axial_factor: float


def equivalent_load(bearing: RollingBearing, radial: float, axial: float = 0.0) -> float:
    """Equivalent dynamic load, X Fr + Y Fa: the radial load that gives the same life.

    X and Y are usual values for the bearing's family, unconfirmed.

    Args:
        bearing: The bearing.
        radial: Radial load Fr, N.
        axial: Axial load Fa, N.

    Returns:
        The load, N.

    Example:
        >>> from loadpath.checks.rolling_bearings import equivalent_load
        >>> from loadpath.stock.transmission import rolling_bearing
        >>> round(equivalent_load(rolling_bearing("6208"), radial=3000, axial=1500))
        4018
    """
    return dynamic_equivalent(bearing, radial, axial).load


def dynamic_equivalent(bearing: RollingBearing, radial: float, axial: float) -> BearingLoad:
    """`equivalent_load`, with the factors X and Y that gave it."""
    if bearing.has_rollers:
        # For two rows at a contact angle a, e is 1.5 tan a, and Y is 0.45 cot a below it and 0.67 cot a above.
        return _governing([(1.0, 0.675 / bearing.e), (0.67, 1.005 / bearing.e)], radial, axial)
    relative_thrust = min(max(abs(axial) / bearing.static_rating, 0.014), 0.56)
    e = 0.51 * relative_thrust**0.233
    return _governing([(1.0, 0.0), (0.56, 0.44 / e)], radial, axial)


def static_load(bearing: RollingBearing, radial: float, axial: float = 0.0) -> float:
    """Equivalent static load, X0 Fr + Y0 Fa: the radial load that dents the raceways as much.

    Args:
        bearing: The bearing.
        radial: Radial load Fr, N.
        axial: Axial load Fa, N.

    Returns:
        The load, N.

    Example:
        >>> from loadpath.checks.rolling_bearings import static_load
        >>> from loadpath.stock.transmission import rolling_bearing
        >>> round(static_load(rolling_bearing("6208"), radial=1000, axial=1500))
        1350
    """
    return static_equivalent(bearing, radial, axial).load


def static_equivalent(bearing: RollingBearing, radial: float, axial: float) -> BearingLoad:
    """`static_load`, with the factors X0 and Y0 that gave it."""
    if bearing.has_rollers:
        return _governing([(1.0, 0.66 / bearing.e)], radial, axial)
    return _governing([(1.0, 0.0), (0.6, 0.5)], radial, axial)


def _governing(factors: list[tuple[float, float]], radial: float, axial: float) -> BearingLoad:
    """The greatest load that any pair of factors (X, Y) gives."""
    loads = [BearingLoad(x * abs(radial) + y * abs(axial), x, y) for x, y in factors]
    return max(loads, key=lambda candidate: candidate.load)


def life_exponent(bearing: RollingBearing) -> float:
    """The exponent p of the life equation: 3 for balls, and 10/3 for rollers."""
    return 10 / 3 if bearing.has_rollers else 3.0


def rating_life(bearing: RollingBearing, load: float, rpm: float) -> float:
    """Basic rating life L10, which nine bearings in ten outlast: (C / P)^p million revolutions.

    Args:
        bearing: The bearing.
        load: Equivalent dynamic load P, N.
        rpm: Speed, rpm.

    Returns:
        The life, h.

    Raises:
        InputError: If the load is not above zero.

    Example:
        >>> from loadpath.checks.rolling_bearings import rating_life
        >>> from loadpath.stock.transmission import rolling_bearing
        >>> round(rating_life(rolling_bearing("6208"), load=3000, rpm=500), -2)
        42400.0
    """
    return (bearing.dynamic_rating / positive(load, "load")) ** life_exponent(bearing) * 1e6 / (60 * rpm)


def required_rating(bearing: RollingBearing, load: float, rpm: float, hours: float) -> float:
    """The dynamic rating that a bearing of this family needs for a life: P (60 rpm hours / 10^6)^(1/p).

    Args:
        bearing: The bearing.
        load: Equivalent dynamic load P, N.
        rpm: Speed, rpm.
        hours: The L10 life wanted, h.

    Returns:
        The rating, N.

    Raises:
        InputError: If the speed or the life is not above zero.

    Example:
        >>> from loadpath.checks.rolling_bearings import required_rating
        >>> from loadpath.stock.transmission import rolling_bearing
        >>> round(required_rating(rolling_bearing("6208"), load=3000, rpm=500, hours=20_000))
        25303
    """
    return load * (60 * positive(rpm, "rpm") * positive(hours, "hours") / 1e6) ** (1 / life_exponent(bearing))


def select_bearing(
    radial: float,
    axial: float = 0.0,
    *,
    rpm: float,
    hours: float,
    least_bore: float = 0.0,
    family: str | None = None,
    static_factor: float = 2.0,
) -> RollingBearing:
    """The bearing of least volume in the table that has the life wanted and bears the load at rest.

    Args:
        radial: Radial load Fr, N.
        axial: Axial load Fa, N.
        rpm: Speed, rpm.
        hours: The L10 life wanted, h.
        least_bore: The smallest bore that will do, mm.
        family: Such as "spherical roller". With None, any family.
        static_factor: Safety factor on the static rating.

    Returns:
        The bearing.

    Raises:
        BuildError: If no bearing in the table will do.

    Example:
        >>> from loadpath.checks.rolling_bearings import select_bearing
        >>> select_bearing(3000, rpm=500, hours=20_000, least_bore=40).name
        '6208'
    """

    def is_adequate(bearing: RollingBearing) -> bool:
        if bearing.bore < least_bore:
            return False
        needed_rating = required_rating(bearing, equivalent_load(bearing, radial, axial), rpm, hours)
        needed_static_rating = static_factor * static_load(bearing, radial, axial)
        return needed_rating <= bearing.dynamic_rating and needed_static_rating <= bearing.static_rating

    adequate = [bearing for bearing in rolling_bearings(family) if is_adequate(bearing)]
    if not adequate:
        raise BuildError(
            f"no {family or 'rolling'} bearing in the table with a bore of {least_bore:g} mm or more lasts "
            f"{hours:g} hours at {rpm:g} rpm under {radial:g} N radial and {axial:g} N axial."
        )
    return min(adequate, key=lambda bearing: (bearing.outside**2 - bearing.bore**2) * bearing.width)


def radial_stiffness(bearing: RollingBearing) -> float:
    """An estimate of a bearing's radial stiffness at a tenth of its dynamic rating, with no clearance.

    It uses Palmgren's deflections, with the size and number of the rolling elements estimated from the outside sizes.

    Args:
        bearing: The bearing.

    Returns:
        The stiffness, N/mm.

    Example:
        >>> from loadpath.checks.rolling_bearings import radial_stiffness
        >>> from loadpath.stock.transmission import rolling_bearing
        >>> round(radial_stiffness(rolling_bearing("6208")), -3)
        117000.0
    """
    load = STIFFNESS_LOAD * bearing.dynamic_rating
    diameter_difference = bearing.outside - bearing.bore
    pitch_circumference = math.pi * (bearing.outside + bearing.bore) / 2
    # The most loaded rolling element takes five times the mean load.
    if bearing.has_rollers:
        roller_count = 2 * pitch_circumference / (1.25 * 0.25 * diameter_difference)
        roller_length = 0.35 * bearing.width
        deflection = 7.68e-5 * (5 * load / roller_count) ** 0.9 / roller_length**0.8
    else:
        ball_diameter = 0.3 * diameter_difference
        ball_count = pitch_circumference / (1.7 * ball_diameter)
        deflection = 4.36e-4 * math.cbrt((5 * load / ball_count) ** 2 / ball_diameter)
    return load / deflection
