"""The arithmetic of a stepper motor that turns a screw directly. Feeds are in mm/s and leads in mm."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from loadpath.core.errors import InputError

__all__ = [
    "feed_rate",
    "least_pull_out",
    "pulse_rate",
    "screw_rpm",
    "spin_up_torque",
    "step_angle",
    "steps_per_mm",
    "traverse_time",
]


def step_angle(steps: float) -> float:
    """Degrees per step, from the steps per turn."""
    return 360 / steps


def steps_per_mm(steps: float, microsteps: float, lead: float) -> float:
    """Pulses for 1 mm of travel, from the full steps per turn and the pulses per full step."""
    return steps * microsteps / lead


def feed_rate(rpm: float, lead: float) -> float:
    """The nut's speed (mm/s)."""
    return rpm * lead / 60


def screw_rpm(feed: float, lead: float) -> float:
    """The screw's speed (rpm)."""
    return 60 * feed / lead


def pulse_rate(feed: float, pulses_per_mm: float) -> float:
    """Step pulses per second (Hz)."""
    return feed * pulses_per_mm


def traverse_time(distance: float, feed: float, acceleration: float = math.inf) -> float:
    """Seconds from rest to rest, at `acceleration` (mm/s^2). A short move never reaches its feed."""
    if distance < feed**2 / acceleration:
        return 2 * math.sqrt(distance / acceleration)
    return distance / feed + feed / acceleration


def spin_up_torque(inertia: float, acceleration: float, lead: float) -> float:
    """Torque (N mm) on a rotor and screw of `inertia` (kg mm^2) while the nut gains `acceleration` (mm/s^2)."""
    return inertia * 1e-3 * acceleration * math.tau / lead


def least_pull_out(curve: Sequence[tuple[float, float]], rpm: float) -> float:
    """The least torque (N mm) on a curve of (rpm, torque) on the way up to `rpm`, which must lie on the curve."""
    speeds, torques = zip(*curve, strict=True)
    if not speeds[0] <= rpm <= speeds[-1]:
        raise InputError(f"the motor's pull-out curve runs from {speeds[0]:g} to {speeds[-1]:g} rpm, not to {rpm:g}.")
    return min(float(np.interp(rpm, speeds, torques)), *(torque for speed, torque in curve if speed <= rpm))
