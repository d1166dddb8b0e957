"""The arithmetic of a stepper motor that turns a screw directly. Feeds are in mm/s and leads in mm."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from loadpath.core.errors import InputError
from loadpath.core.units import TONNE_PER_KG

__all__ = [
    "feed_rate",
    "least_pull_out",
    "motor_torque",
    "pulse_rate",
    "screw_rpm",
    "spin_up_torque",
    "step_angle",
    "steps_per_mm",
    "traverse_time",
]


class MotorTorque(NamedTuple):
    """The torque that a motor needs to accelerate its axis.

    Attributes:
        torque: The torque, N mm.
        efficiency: The screw's efficiency, from 0 to 1.
        angular_acceleration: That of the screw, rad/s^2.
    """

    torque: float
    efficiency: float
    angular_acceleration: float


def step_angle(steps: float) -> float:
    """The angle of one full step.

    Args:
        steps: Full steps per revolution.

    Returns:
        The angle, degrees.

    Example:
        >>> from loadpath.checks.steppers import step_angle
        >>> step_angle(200)
        1.8
    """
    return 360 / steps


def steps_per_mm(steps: float, microsteps: float, lead: float) -> float:
    """Step pulses for each mm of travel.

    Args:
        steps: Full steps per revolution.
        microsteps: Pulses per full step.
        lead: The screw's travel per revolution, mm.

    Returns:
        The pulses per mm.

    Example:
        >>> from loadpath.checks.steppers import steps_per_mm
        >>> steps_per_mm(200, microsteps=8, lead=4)
        400.0
    """
    return steps * microsteps / lead


def feed_rate(rpm: float, lead: float) -> float:
    """The nut's speed at a speed of the motor.

    Args:
        rpm: Speed of the motor, rpm.
        lead: The screw's travel per revolution, mm.

    Returns:
        The speed, mm/s.

    Example:
        >>> from loadpath.checks.steppers import feed_rate
        >>> feed_rate(300, lead=4)
        20.0
    """
    return rpm * lead / 60


def screw_rpm(feed: float, lead: float) -> float:
    """The motor's speed at a speed of the nut.

    Args:
        feed: Speed of the nut, mm/s.
        lead: The screw's travel per revolution, mm.

    Returns:
        The speed, rpm.

    Example:
        >>> from loadpath.checks.steppers import screw_rpm
        >>> screw_rpm(20, lead=4)
        300.0
    """
    return 60 * feed / lead


def pulse_rate(feed: float, pulses_per_mm: float) -> float:
    """The rate of step pulses that a feed needs.

    Args:
        feed: Speed of the nut, mm/s.
        pulses_per_mm: From `steps_per_mm`.

    Returns:
        The rate, Hz.

    Example:
        >>> from loadpath.checks.steppers import pulse_rate
        >>> pulse_rate(20, pulses_per_mm=400)
        8000
    """
    return feed * pulses_per_mm


def traverse_time(distance: float, feed: float, acceleration: float = math.inf) -> float:
    """Time of a move from rest to rest. A short move never reaches its feed.

    Args:
        distance: Length of the move, mm.
        feed: Speed of the nut, mm/s.
        acceleration: Acceleration a of the nut, mm/s^2.

    Returns:
        The time, s.

    Example:
        >>> from loadpath.checks.steppers import traverse_time
        >>> round(traverse_time(300, feed=20, acceleration=200), 1)
        15.1
    """
    if distance < feed**2 / acceleration:
        return 2 * math.sqrt(distance / acceleration)
    return distance / feed + feed / acceleration


def spin_up_torque(inertia: float, acceleration: float, lead: float) -> float:
    """Torque that accelerates the rotor and the screw: J 2 pi a / lead.

    Args:
        inertia: Moment of inertia J of the rotor and the screw, kg mm^2.
        acceleration: Acceleration a of the nut, mm/s^2.
        lead: The screw's travel per revolution, mm.

    Returns:
        The torque, N mm.

    Example:
        >>> from loadpath.checks.steppers import spin_up_torque
        >>> round(spin_up_torque(48, acceleration=200, lead=4), 1)
        15.1
    """
    return inertia * 1e-3 * acceleration * math.tau / lead


def motor_torque(
    load: float, kg: float, inertia: float, acceleration: float, lead: float, torque_per_load: float
) -> MotorTorque:
    """Torque that drives a load while it accelerates the carriage, the screw and the rotor.

        (F + m a) lead / (2 pi efficiency) + J alpha

    Args:
        load: Axial force F on the nut, with any drag, N.
        kg: Moving mass m, kg.
        inertia: Moment of inertia J of the rotor and the screw, kg mm^2.
        acceleration: Acceleration a of the nut, mm/s^2.
        lead: The screw's travel per revolution, mm.
        torque_per_load: The screw's driving torque for each newton of thrust, mm.

    Returns:
        The torque, with the terms that gave it.

    Example:
        >>> from loadpath.checks.steppers import motor_torque
        >>> round(motor_torque(100, kg=10, inertia=48, acceleration=200, lead=4, torque_per_load=1.75).torque)
        194
    """
    thrust = load + kg * TONNE_PER_KG * acceleration
    torque = thrust * torque_per_load + spin_up_torque(inertia, acceleration, lead)
    return MotorTorque(torque, lead / (math.tau * torque_per_load), math.tau * acceleration / lead)


def least_pull_out(curve: Sequence[tuple[float, float]], rpm: float) -> float:
    """The least pull-out torque that a motor has on its way up to a speed.

    Args:
        curve: The maker's points of (rpm, torque in N mm), by rising speed.
        rpm: Speed of the motor, rpm.

    Returns:
        The torque, N mm.

    Raises:
        InputError: If the speed is off the curve.

    Example:
        >>> from loadpath.checks.steppers import least_pull_out
        >>> round(least_pull_out([(0, 1300), (500, 900), (1000, 450)], rpm=750))
        675
    """
    speeds, torques = zip(*curve, strict=True)
    if not speeds[0] <= rpm <= speeds[-1]:
        raise InputError(f"the motor's pull-out curve runs from {speeds[0]:g} to {speeds[-1]:g} rpm, not to {rpm:g}.")
    at_slower_speeds = [torque for speed, torque in curve if speed <= rpm]
    return min(float(np.interp(rpm, speeds, torques)), *at_slower_speeds)
