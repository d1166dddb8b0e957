"""Equivalent load, rating life and stiffness of rolling bearings. Loads in N."""

from __future__ import annotations

import math

from loadpath.core.errors import BuildError
from loadpath.core.vectors import positive
from loadpath.stock.transmission import RollingBearing, rolling_bearings

__all__ = ["equivalent_load", "radial_stiffness", "rating_life", "required_rating", "select_bearing", "static_load"]

STIFFNESS_LOAD = 0.1  # of the dynamic rating: a bearing stiffens with load, and this is a usual one


def equivalent_load(bearing: RollingBearing, radial: float, axial: float = 0.0) -> float:
    """The radial load that tires the bearing as fast: X Fr + Y Fa."""
    x, y = load_factors(bearing, radial, axial)
    return x * abs(radial) + y * abs(axial)


def load_factors(bearing: RollingBearing, radial: float, axial: float) -> tuple[float, float]:
    """X and Y under these loads."""
    if bearing.has_rollers:
        # For two rows at a contact angle a, e is 1.5 tan a, and Y is 0.45 cot a below it and 0.67 cot a above.
        return _governing([(1.0, 0.675 / bearing.e), (0.67, 1.005 / bearing.e)], radial, axial)
    e = 0.51 * min(max(abs(axial) / bearing.static_rating, 0.014), 0.56) ** 0.233
    return _governing([(1.0, 0.0), (0.56, 0.44 / e)], radial, axial)


def static_load(bearing: RollingBearing, radial: float, axial: float = 0.0) -> float:
    """The radial load that dents the bearing as much: X0 Fr + Y0 Fa."""
    x, y = static_load_factors(bearing, radial, axial)
    return x * abs(radial) + y * abs(axial)


def static_load_factors(bearing: RollingBearing, radial: float, axial: float) -> tuple[float, float]:
    """X0 and Y0 under these loads."""
    return (1.0, 0.66 / bearing.e) if bearing.has_rollers else _governing([(1.0, 0.0), (0.6, 0.5)], radial, axial)


def _governing(factors: list[tuple[float, float]], radial: float, axial: float) -> tuple[float, float]:
    return max(factors, key=lambda pair: pair[0] * abs(radial) + pair[1] * abs(axial))


def life_exponent(bearing: RollingBearing) -> float:
    return 10 / 3 if bearing.has_rollers else 3.0


def rating_life(bearing: RollingBearing, load: float, rpm: float) -> float:
    """L10 in hours, which nine bearings in ten outlast, under an equivalent load above zero."""
    return (bearing.dynamic_rating / positive(load, "load")) ** life_exponent(bearing) * 1e6 / (60 * rpm)


def required_rating(bearing: RollingBearing, load: float, rpm: float, hours: float) -> float:
    """The dynamic rating at which a bearing of this kind has an L10 life of `hours`."""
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
    """The smallest bearing in the table that lasts `hours` and bears the load at rest."""
    enough = [
        bearing
        for bearing in rolling_bearings(family)
        if bearing.bore >= least_bore
        and required_rating(bearing, equivalent_load(bearing, radial, axial), rpm, hours) <= bearing.dynamic_rating
        and static_factor * static_load(bearing, radial, axial) <= bearing.static_rating
    ]
    if not enough:
        raise BuildError(
            f"no {family or 'rolling'} bearing in the table with a bore of {least_bore:g} mm or more lasts "
            f"{hours:g} hours at {rpm:g} rpm under {radial:g} N radial and {axial:g} N axial."
        )
    return min(enough, key=lambda bearing: (bearing.outside**2 - bearing.bore**2) * bearing.width)


def radial_stiffness(bearing: RollingBearing) -> float:
    """N/mm, an estimate: Palmgren's deflection without clearance, with rolling elements guessed from the outside."""
    load = STIFFNESS_LOAD * bearing.dynamic_rating
    depth = bearing.outside - bearing.bore
    track = math.pi * (bearing.outside + bearing.bore) / 2
    if bearing.has_rollers:
        rollers = 2 * track / (1.25 * 0.25 * depth)
        return load / (7.68e-5 * (5 * load / rollers) ** 0.9 / (0.35 * bearing.width) ** 0.8)
    ball = 0.3 * depth
    return load / (4.36e-4 * math.cbrt((5 * load / (track / (1.7 * ball))) ** 2 / ball))
