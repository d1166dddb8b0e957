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
    """Tangential force of milling: the product of all the arguments.

    Source: Isakov, "Understanding tangential cutting force when milling", Cutting Tool Engineering, 2012.

    Args:
        strength: Ultimate tensile strength of the workpiece, MPa.
        depth: Axial depth of cut, mm.
        feed: Feed per tooth, mm.
        teeth: Number of teeth in the cut at once.
        engagement: Isakov's factor for the width of the cut.
        wear: Isakov's factor for a dull tool.

    Returns:
        The force, N.

    Raises:
        InputError: If an argument is not above zero.

    Example:
        >>> from loadpath.checks.cutting import milling_force
        >>> round(milling_force(strength=310, depth=1, feed=0.05), 1)
        37.5
    """
    factors = {
        "strength": strength,
        "depth": depth,
        "feed": feed,
        "teeth": teeth,
        "engagement": engagement,
        "wear": wear,
    }
    return math.prod(positive(value, f"a cut's {label}") for label, value in factors.items())


def milling_feed_for(
    force: float, strength: float, depth: float, teeth: float = 2, engagement: float = 1.1, wear: float = 1.1
) -> float:
    """The feed at which `milling_force` has a given value.

    Args:
        force: Tangential force, N.
        strength: Ultimate tensile strength of the workpiece, MPa.
        depth: Axial depth of cut, mm.
        teeth: Number of teeth in the cut at once.
        engagement: Isakov's factor for the width of the cut.
        wear: Isakov's factor for a dull tool.

    Returns:
        The feed per tooth, mm.

    Raises:
        InputError: If an argument other than the force is not above zero.

    Example:
        >>> from loadpath.checks.cutting import milling_feed_for
        >>> round(milling_feed_for(force=50, strength=310, depth=1), 3)
        0.067
    """
    return force / milling_force(strength, depth, 1.0, teeth, engagement, wear)


def drilling_torque(specific_force: float, diameter: float, feed: float) -> float:
    """Torque on a twist drill in solid stock: kc f D^2 / 8.

    Args:
        specific_force: Specific cutting force kc at this feed, MPa.
        diameter: Drill diameter D, mm.
        feed: Feed f per revolution, mm.

    Returns:
        The torque, N mm.

    Raises:
        InputError: If an argument is not above zero.

    Example:
        >>> from loadpath.checks.cutting import drilling_torque
        >>> round(drilling_torque(specific_force=800, diameter=6, feed=0.1))
        360
    """
    return _lip_force(specific_force, diameter, feed) * diameter / 4


def drilling_thrust(specific_force: float, diameter: float, feed: float, point_angle: float = 118.0) -> float:
    """An estimate of the feed force on a sharp twist drill: kc f D sin(point angle / 2) / 4.

    Args:
        specific_force: Specific cutting force kc at this feed, MPa.
        diameter: Drill diameter D, mm.
        feed: Feed f per revolution, mm.
        point_angle: Included angle of the drill's point, degrees.

    Returns:
        The thrust, N.

    Raises:
        InputError: If an argument is not above zero, or the point angle is over 180 degrees.

    Example:
        >>> from loadpath.checks.cutting import drilling_thrust
        >>> round(drilling_thrust(specific_force=800, diameter=6, feed=0.1))
        103
    """
    if not 0 < point_angle <= 180:
        raise InputError(f"a drill's point angle must be above 0 and at most 180 degrees, not {point_angle!r}.")
    return _lip_force(specific_force, diameter, feed) / 2 * math.sin(math.radians(point_angle / 2))


def drilling_feed_for(thrust: float, specific_force: float, diameter: float, point_angle: float = 118.0) -> float:
    """The feed at which `drilling_thrust` has a given value, if kc stays the same.

    Args:
        thrust: Feed force, N.
        specific_force: Specific cutting force kc at this feed, MPa.
        diameter: Drill diameter D, mm.
        point_angle: Included angle of the drill's point, degrees.

    Returns:
        The feed per revolution, mm.

    Raises:
        InputError: As `drilling_thrust` does.

    Example:
        >>> from loadpath.checks.cutting import drilling_feed_for
        >>> round(drilling_feed_for(thrust=200, specific_force=800, diameter=6), 3)
        0.194
    """
    return thrust / drilling_thrust(specific_force, diameter, 1.0, point_angle)


def force_within(tolerance: float, force: float, deflection: float) -> float:
    """The force that deflects a linear-elastic machine by a tolerance, scaled from one known deflection.

    Args:
        tolerance: The deflection allowed, mm.
        force: A force, N.
        deflection: The deflection under that force, mm.

    Returns:
        The force, N.

    Raises:
        InputError: If the deflection is not above zero.

    Example:
        >>> from loadpath.checks.cutting import force_within
        >>> round(force_within(0.05, force=100, deflection=0.02))
        250
    """
    return force * tolerance / positive(deflection, "the deflection under a cut")


def _lip_force(specific_force: float, diameter: float, feed: float) -> float:
    """Cutting force on both lips together, N."""
    factors = {"specific cutting force": specific_force, "diameter": diameter, "feed": feed}
    return math.prod(positive(value, f"a drill's {label}") for label, value in factors.items()) / 2
