"""Forces of milling and drilling, and the feeds that give a force. Lengths in mm, stresses in MPa."""

from __future__ import annotations

import math

from loadpath.core.errors import InputError
from loadpath.core.vectors import positive

__all__ = [
    "drilling_feed_for",
    "drilling_thrust",
    "drilling_torque",
    "force_within",
    "milling_feed_for",
    "milling_force",
]


def milling_force(
    strength: float, depth: float, feed: float, teeth: float = 2, engagement: float = 1.1, wear: float = 1.1
) -> float:
    """Tangential force (N) by Isakov's rule, from the work's ultimate `strength` and the `feed` per tooth.

    `teeth` are those in the cut at once. `engagement` and `wear` are his factors for the cut's width and a dull tool.
    """
    given = {"strength": strength, "depth": depth, "feed": feed, "teeth": teeth, "engagement": engagement, "wear": wear}
    return math.prod(positive(value, f"a cut's {what}") for what, value in given.items())


def milling_feed_for(
    force: float, strength: float, depth: float, teeth: float = 2, engagement: float = 1.1, wear: float = 1.1
) -> float:
    """The feed (mm per tooth) at which `milling_force` is `force`."""
    return force / milling_force(strength, depth, 1.0, teeth, engagement, wear)


def drilling_torque(specific_force: float, diameter: float, feed: float) -> float:
    """Torque (N mm) on a twist drill in solid stock. `feed` is per turn; `specific_force` is kc at that feed."""
    return _lip_force(specific_force, diameter, feed) * diameter / 4


def drilling_thrust(specific_force: float, diameter: float, feed: float, point_angle: float = 118.0) -> float:
    """An estimate of the feed force (N) on a sharp twist drill: half the lips' cutting force, turned by the point."""
    if not 0 < point_angle <= 180:
        raise InputError(f"a drill's point angle must be above 0 and at most 180 degrees, not {point_angle!r}.")
    return _lip_force(specific_force, diameter, feed) / 2 * math.sin(math.radians(point_angle / 2))


def drilling_feed_for(thrust: float, specific_force: float, diameter: float, point_angle: float = 118.0) -> float:
    """The feed (mm per turn) at which `drilling_thrust` is `thrust`, if kc stays the same."""
    return thrust / drilling_thrust(specific_force, diameter, 1.0, point_angle)


def force_within(tolerance: float, force: float, deflection: float) -> float:
    """The force (N) that moves a linear machine by `tolerance`, if `force` moves it by `deflection`."""
    return force * tolerance / positive(deflection, "the deflection under a cut")


def _lip_force(specific_force: float, diameter: float, feed: float) -> float:
    """On both lips together."""
    given = {"specific cutting force": specific_force, "diameter": diameter, "feed": feed}
    return math.prod(positive(value, f"a drill's {what}") for what, value in given.items()) / 2
