"""The outlines of gear teeth."""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Sequence
from functools import lru_cache

from loadpath.core.outline import Loop

SPUR_BACKLASH = 0.02  # modules by which each tooth is thinned
FLANK_ARCS = 3  # they follow an involute within 0.002 modules


@lru_cache(maxsize=64)
def involute_teeth(
    module: float,
    teeth: int,
    pressure_angle: float,
    dedendum: float,
    backlash: float,
    phase: float,
    arcs: int = FLANK_ARCS,
) -> Loop:
    """The outline of all the teeth. `dedendum` and `backlash` are in modules."""
    pitch_radius = module * teeth / 2
    base_radius = pitch_radius * math.cos(pressure_angle)
    lowest = pitch_radius - module
    half_angle_at_base = (math.pi / 2 - backlash) / teeth + math.tan(pressure_angle) - pressure_angle
    first, last = (math.sqrt(max((radius / base_radius) ** 2 - 1, 0.0)) for radius in (lowest, pitch_radius + module))
    roll_angles = [first + (last - first) * i / (2 * arcs) for i in range(2 * arcs + 1)]
    flank = [
        (base_radius * math.hypot(1, roll_angle), half_angle_at_base - roll_angle + math.atan(roll_angle))
        for roll_angle in roll_angles
    ]
    if lowest < base_radius - 0.01 * module:
        flank = [(lowest, half_angle_at_base), ((lowest + base_radius) / 2, half_angle_at_base), *flank]
    # Below the depth that the other gear's tips reach, one arc rounds the whole root.
    return toothed(flank, teeth, pitch_radius - dedendum * module, phase)


def toothed(flank: Sequence[tuple[float, float]], count: int, root: float, phase: float) -> Loop:
    """The outline of `count` teeth, the first with its middle `phase` pitches on from +Y.

    `flank` is an odd number of (radius, angle from the tooth's middle), going outwards.
    """
    tip_radius, _ = flank[-1]
    rising = [(radius, -angle) for radius, angle in flank]
    tooth = [*rising, (tip_radius, 0.0), *reversed(flank), (root, math.pi / count)]
    tooth_angles = [math.pi / 2 + (i + phase) * math.tau / count for i in range(count)]
    points = [
        cmath.rect(radius, tooth_angle + angle)
        for tooth_angle, (radius, angle) in itertools.product(tooth_angles, tooth)
    ]
    # Every second point is the middle of an arc.
    vertices = []
    for start, middle, end in zip(points[::2], points[1::2], [*points[2::2], points[0]], strict=True):
        sweep = 2 * cmath.phase((end - middle) / (middle - start))
        vertices.append((start.real, start.imag, sweep if abs(sweep) > 1e-6 else 0.0))
    return tuple(vertices)
