"""Involute spur gears, worms and worm wheels. Each lies along Z, with the middle of its teeth on z = 0."""

from __future__ import annotations

import cmath
import math
from functools import lru_cache

from loadpath import BuildError, Shape
from loadpath.checks.gears import DEDENDUM, PRESSURE_ANGLE
from loadpath.elements.gears import SpurGear, WormSet
from loadpath.elements.keys import keyed_bore
from loadpath.elements.stacks import stacked, twisted
from loadpath.elements.teeth import SPUR_BACKLASH, involute_teeth, toothed
from loadpath.outline import Loop, Outline, circle
from loadpath.stock.transmission import key_for

__all__ = ["spur_gear", "wheel_centre", "wheel_rim", "worm_thread"]

HUB = 1.6  # diameter of a hub, in bores
WORM_BACKLASH = 0.08  # modules by which each tooth is thinned
RIM = 1.5  # modules of bronze under the wheel's teeth


@lru_cache(maxsize=512)
def spur_gear(size: SpurGear, bore: float, hub_length: float = 0.0) -> Shape:
    """A keyed spur gear with involute teeth.

    A flank crosses the pitch circle on +Y, so two gears mesh if they lie the same way with their +Y towards each other.

    Args:
        size: Its module, teeth and face width.
        bore: Diameter of its bore, mm.
        hub_length: Its length in all, mm. The hub goes on past the teeth towards +Z.

    Returns:
        Its shape.

    Raises:
        BuildError: If the hub does not fit inside the rim.

    Example:
        >>> from loadpath.elements.gears import SpurGear
        >>> from parts.gears import spur_gear
        >>> round(spur_gear(SpurGear(module=4, teeth=30, face=40), bore=30).measures.volume, -3)
        418000.0
    """
    rim = size.root_diameter - 6 * size.module
    hub = _hub(bore, rim)
    teeth = involute_teeth(size.module, size.teeth, PRESSURE_ANGLE, DEDENDUM, SPUR_BACKLASH, phase=0.25)
    web = Outline(teeth, (keyed_bore(bore), *_windows(hub, rim)))
    boss = Outline(circle(hub), (keyed_bore(bore),))
    return stacked([(web, size.face), (boss, max(hub_length - size.face, 0.0))], -size.face / 2)


@lru_cache(maxsize=64)
def worm_thread(size: WormSet, bore: float) -> Shape:
    """A worm, straight-sided in its axial section, with a groove on +Y at z = 0.

    Args:
        size: The worm set's sizes.
        bore: Diameter of its bore, mm.

    Returns:
        Its shape.

    Raises:
        BuildError: If the bore is not inside the root of the thread.

    Example:
        >>> from loadpath.elements.gears import WormSet
        >>> from parts.gears import worm_thread
        >>> worm = worm_thread(WormSet(module=5, starts=2, teeth=40, diameter=50), bore=30)
        >>> round(worm.measures.volume, -3)
        105000.0
    """
    slope = math.tan(PRESSURE_ANGLE) / math.cos(size.lead_angle)
    lead = math.pi * size.module * size.starts
    pitch_radius = size.diameter / 2
    # Each flank of a cross-section is a spiral, which needs more arcs the further round it reaches.
    steps = 2 * math.ceil(8 / size.starts)
    radii = [size.root_diameter / 2 + (size.addendum + size.dedendum) * i / steps for i in range(steps + 1)]
    thick = size.module * (math.pi / 2 - WORM_BACKLASH)
    flank = [(radius, math.tau / lead * (thick / 2 - (radius - pitch_radius) * slope)) for radius in radii]
    thread = Outline(toothed(flank, size.starts, radii[0], phase=0.5))
    return twisted(thread, bore, size.length, math.tau * size.length / lead)


@lru_cache(maxsize=64)
def wheel_rim(size: WormSet) -> Shape:
    """The rim of a worm wheel, with a tooth on +Y.

    It is drawn as the helical gear that fits the worm. A real wheel is hobbed to a throat.

    Args:
        size: The worm set's sizes.

    Returns:
        Its shape.

    Example:
        >>> from loadpath.elements.gears import WormSet
        >>> from parts.gears import wheel_rim
        >>> round(wheel_rim(WormSet(module=5, starts=2, teeth=40, diameter=50)).measures.volume, -3)
        254000.0
    """
    pressure_angle = math.atan(math.tan(PRESSURE_ANGLE) / math.cos(size.lead_angle))
    dedendum = size.dedendum / size.module
    teeth = involute_teeth(size.module, size.teeth, pressure_angle, dedendum, WORM_BACKLASH, phase=0.0, arcs=1)
    twist = size.face * math.tan(size.lead_angle) / (size.wheel_diameter / 2)
    return twisted(Outline(teeth), _rim_bore(size), size.face, twist)


@lru_cache(maxsize=256)
def wheel_centre(size: WormSet, bore: float, hub_length: float) -> Shape:
    """The keyed hub and the web that carry a `wheel_rim`.

    Args:
        size: The worm set's sizes.
        bore: Diameter of its bore, mm.
        hub_length: Length of the hub, mm.

    Returns:
        Its shape.

    Raises:
        BuildError: If the hub does not fit inside the rim.

    Example:
        >>> from loadpath.elements.gears import WormSet
        >>> from parts.gears import wheel_centre
        >>> centre = wheel_centre(WormSet(module=5, starts=2, teeth=40, diameter=50), bore=40, hub_length=60)
        >>> round(centre.measures.volume, -3)
        340000.0
    """
    outside = _rim_bore(size)
    thickness = min(size.face / 2, hub_length)
    hub = _hub(bore, outside)
    web = Outline(circle(outside), (keyed_bore(bore), *_windows(hub, 0.92 * outside)))
    boss = (Outline(circle(hub), (keyed_bore(bore),)), (hub_length - thickness) / 2)
    return stacked([boss, (web, thickness), boss], -hub_length / 2)


def _rim_bore(size: WormSet) -> float:
    return math.floor(size.wheel_diameter - 2 * size.dedendum - 2 * RIM * size.module)


def _hub(bore: float, room: float) -> float:
    hub = max(HUB * bore, bore + 6 * key_for(bore).hub_depth)
    if hub >= room:
        raise BuildError(f"a bore of {bore:g} mm needs a hub of {hub:g}, but the rim leaves only {room:g}.")
    return hub


def _windows(hub: float, rim: float) -> list[Loop]:
    """Six round holes, if there is room for some that are worth boring."""
    radius = (hub + rim) / 4
    diameter = math.floor(min(0.4 * (rim - hub), 0.7 * radius))
    if diameter < 20:
        return []
    centres = [cmath.rect(radius, i * math.tau / 6) for i in range(6)]
    return [circle(diameter, centre.real, centre.imag) for centre in centres]
