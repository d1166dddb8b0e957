"""A stepper motor that drives an axis through its screw, and the settings of its controller."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import steppers
from loadpath.core.check import Check, CheckKind, Figure
from loadpath.core.errors import InputError, error_context
from loadpath.core.vectors import positive
from loadpath.design.design import Design
from loadpath.design.motion import Axis
from loadpath.design.parts import Member, Point
from loadpath.design.records import Joint
from loadpath.elements.criteria import COMMON_SYMBOLS, Criterion
from loadpath.elements.lead_screws import drive_torque, nut_load
from loadpath.stock import BallScrew
from loadpath.stock.lead_screws import LeadScrew
from loadpath.stock.linear_motion import StepperMotor

__all__ = ["StepperDrive", "grbl_settings", "limit_stepper"]

GRBL_PULSE_RATE = 30_000.0  # Hz: what GRBL's README gives for an ATmega328

SYMBOLS = COMMON_SYMBOLS | {
    "feed": ("mm/s", "greatest feed"),
    "lead": ("mm", "travel per revolution"),
    "steps": ("", "full steps per revolution"),
    "microsteps": ("", "pulses per full step"),
    "F": ("N", "axial force in the nut"),
    "drag": ("N", "drag of seals and of the nut's preload"),
    "m": ("kg", "moving mass"),
    "a": ("mm/s^2", "acceleration"),
    "efficiency": ("", "efficiency of the screw"),
    "J": ("kg mm^2", "moment of inertia of the rotor and the screw"),
    "alpha": ("rad/s^2", "angular acceleration"),
    "pull-out torque": ("N mm", "least pull-out torque up to full feed"),
    "margin": ("", "factor on the torque"),
}
SPEED = Criterion(
    CheckKind.MOTOR_SPEED,
    "rpm",
    "60 feed / lead <= the end of the pull-out curve",
    "The motor's pull-out curve, as given",
    SYMBOLS,
)
PULSE_RATE = Criterion(
    CheckKind.PULSE_RATE,
    "Hz",
    "feed steps microsteps / lead <= the controller's limit",
    "The controller's greatest rate of pulses. The default of 30 kHz is from GRBL's README",
    SYMBOLS,
)
TORQUE = Criterion(
    CheckKind.MOTOR_TORQUE,
    "N mm",
    "(F + drag + m a / 1000) lead / (2 pi efficiency) + J alpha / 1000 <= pull-out torque / margin; "
    "alpha = 2 pi a / lead; m is in kg, and J in kg mm^2",
    "Balance of work on the screw, against the motor's pull-out curve as given",
    SYMBOLS,
)


@dataclass(frozen=True)
class StepperDrive:
    """A stepper motor coupled straight to a screw.

    Attributes:
        motor: The motor, with its pull-out curve.
        screw: The screw's size.
        microsteps: Pulses per full step.
        feed: The greatest feed wanted, mm/s.
        acceleration: The acceleration wanted, mm/s^2.
        drag: The drag of seals and of a preloaded nut, N.
        friction: Coefficient of friction in the thread, as in `drive_torque`.

    Raises:
        InputError: If a value is out of range.

    Example:
        >>> from loadpath.elements.steppers import StepperDrive
        >>> from loadpath.stock.lead_screws import lead_screw
        >>> from loadpath.stock.linear_motion import StepperMotor
        >>> motor = StepperMotor("NEMA 23", 200, ((0, 1300), (1000, 450)), 48, kg=1.2, flange=57, length=76)
        >>> drive = StepperDrive(motor, lead_screw("Tr 16x4"), microsteps=8, feed=25, acceleration=200)
        >>> drive.rpm, drive.steps_per_mm, drive.pulse_rate
        (375.0, 400.0, 10000.0)
    """

    motor: StepperMotor
    screw: LeadScrew | BallScrew
    microsteps: float
    feed: float
    acceleration: float
    drag: float = 0.0
    friction: float | None = None

    def __post_init__(self) -> None:
        with error_context(f'the drive of screw "{self.screw.name}"'):
            positive(self.feed, "feed")
            positive(self.acceleration, "acceleration")
            if positive(self.microsteps, "microsteps") % 1:
                raise InputError(f"microsteps are pulses per full step, such as 8, not {self.microsteps:g}.")
            if not 0 <= self.drag < math.inf:
                raise InputError(f"drag must be zero or more, not {self.drag!r}.")

    @property
    def rpm(self) -> float:
        """The motor's speed at full feed, rpm."""
        return steppers.screw_rpm(self.feed, self.screw.lead)

    @property
    def steps_per_mm(self) -> float:
        """Step pulses for each mm of travel."""
        return steppers.steps_per_mm(self.motor.steps, self.microsteps, self.screw.lead)

    @property
    def pulse_rate(self) -> float:
        """The rate of step pulses at full feed, Hz."""
        return steppers.pulse_rate(self.feed, self.steps_per_mm)


def limit_stepper(
    design: Design,
    axis: Axis,
    drive: StepperDrive,
    screw: Member,
    nut: Joint,
    *,
    margin: float = 2.0,
    max_pulse_rate: float = GRBL_PULSE_RATE,
    working_cases: Sequence[str] | None = None,
) -> None:
    """Check that a stepper drives its load while it accelerates its axis to full feed, and check its speed and pulses.

    It also reports the steps per mm, the traverse time and the stall force.

    Args:
        design: The design to add to.
        axis: The slide that it drives, from `Design.slide`.
        drive: The motor and the screw.
        screw: The screw's member.
        nut: The joint that holds the carriage. Its axial force is the load.
        margin: Safety factor on the pull-out torque.
        max_pulse_rate: The controller's greatest rate of step pulses, Hz.
        working_cases: The load cases that the motor must drive against. With None, all.

    Raises:
        InputError: If the axis is a swivel, or the margin is not above zero.

    Example:
        >>> from loadpath import Design, Z, check, profile
        >>> from loadpath.elements.lead_screws import run_on_screw
        >>> from loadpath.elements.stacks import ring, stacked
        >>> from loadpath.elements.steppers import StepperDrive, limit_stepper
        >>> from loadpath.stock.lead_screws import lead_screw
        >>> from loadpath.stock.linear_motion import StepperMotor
        >>> root = profile("ROUND 11.5")
        >>> design = Design("lift")
        >>> screw = design.member("screw", "ROUND 16", "C45", start=(0, 0, 0), along=Z, length=500, core=root)
        >>> nut = design.body("nut", stacked([(ring(28, 16), 30)]), "brass", at=screw.middle)
        >>> base = design.fix(screw.start)
        >>> guide = design.support(nut.at(), ["ux", "uy", "rx", "ry", "rz"])
        >>> joint = run_on_screw(design, nut.at(), screw)
        >>> design.load(nut.at(), force=(0, 0, -500))
        >>> axis = design.slide("Z", [nut], along=Z, home=250, travel=(100, 400))
        >>> motor = StepperMotor("NEMA 23", 200, ((0, 1300), (1000, 450)), 48, kg=1.2, flange=57, length=76)
        >>> drive = StepperDrive(motor, lead_screw("Tr 16x4"), microsteps=8, feed=25, acceleration=200)
        >>> limit_stepper(design, axis, drive, screw, joint)
        >>> checks = {result.name: result for result in check(design).checks}
        >>> round(checks["motor torque: Z"].demand)
        899
    """
    motor = drive.motor
    name = axis.name
    travel = _travel(axis)
    positive(margin, "margin")
    # A speed past the curve's end fails a check of its own, which tells a search which way to go.
    top_speed, _ = motor.pull_out[-1]
    available = steppers.least_pull_out(motor.pull_out, min(drive.rpm, top_speed))
    screw_inertia = screw.material.kg(screw.shape.measures.inertia[2, 2])
    inertia = motor.rotor_inertia + screw_inertia
    lead = drive.screw.lead
    torque_per_load = drive_torque(drive.screw, 1.0, drive.friction)

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        inputs = {"feed": drive.feed, "lead": lead}
        yield SPEED.check(screw.name, drive.rpm, top_speed, inputs, subject=name)
        inputs = {"feed": drive.feed, "steps": motor.steps, "microsteps": drive.microsteps, "lead": lead}
        yield PULSE_RATE.check(screw.name, drive.pulse_rate, max_pulse_rate, inputs, subject=name)

        working = design.checked_cases(working_cases)
        kg = _moved_kg(design, axis)
        for situation in situations:
            if situation.case not in working:
                continue
            load = nut_load(situation, nut, screw)
            needed = steppers.motor_torque(load + drive.drag, kg, inertia, drive.acceleration, lead, torque_per_load)
            inputs = {"F": load, "drag": drive.drag, "m": kg, "a": drive.acceleration, "lead": lead}
            inputs |= {"efficiency": needed.efficiency, "J": inertia, "alpha": needed.angular_acceleration}
            inputs |= {"rpm": drive.rpm, "pull-out torque": available, "margin": margin}
            yield TORQUE.check(screw.name, needed.torque, available / margin, inputs, situation, subject=name)

    def figures(_: Sequence[Situation]) -> Iterator[Figure]:
        seconds = steppers.traverse_time(travel, drive.feed, drive.acceleration)
        yield Figure(f"steps per mm: {name}", drive.steps_per_mm, "1/mm", "steps microsteps / lead")
        yield Figure(f"traverse time: {name}", seconds, "s", "over the whole travel, from rest to rest")
        if drive.rpm <= top_speed:
            stall = available / torque_per_load - drive.drag
            yield Figure(f"stall force: {name}", stall, "N", "2 pi efficiency pull-out / lead - drag, at full feed")

    design.add_rule(rule)
    design.add_figures(figures)


def grbl_settings(
    x: tuple[Axis, StepperDrive],
    y: tuple[Axis, StepperDrive],
    z: tuple[Axis, StepperDrive],
    *,
    max_pulse_rate: float = GRBL_PULSE_RATE,
) -> str:
    """The settings of three axes, as GRBL 1.1 reads them: steps per mm, greatest rate, acceleration and travel.

    Args:
        x: The X axis and its drive.
        y: The Y axis and its drive.
        z: The Z axis and its drive.
        max_pulse_rate: The controller's greatest rate of step pulses, Hz. A rate is lowered if it needs more.

    Returns:
        The text, with one setting on each line.

    Raises:
        InputError: If an axis is a swivel.

    Example:
        >>> from loadpath import Design, X
        >>> from loadpath.elements.steppers import StepperDrive, grbl_settings
        >>> from loadpath.stock.lead_screws import lead_screw
        >>> from loadpath.stock.linear_motion import StepperMotor
        >>> design = Design("table")
        >>> table = design.member("table", "FLAT 100x10", "S235", start=(0, 0, 0), along=X, length=200)
        >>> axis = design.slide("X", [table], along=X, home=0, travel=(0, 300))
        >>> motor = StepperMotor("NEMA 23", 200, ((0, 1300), (1000, 450)), 48, kg=1.2, flange=57, length=76)
        >>> drive = StepperDrive(motor, lead_screw("Tr 16x4"), microsteps=8, feed=25, acceleration=200)
        >>> grbl_settings((axis, drive), (axis, drive), (axis, drive)).split()[::3]
        ['$100=400.000', '$110=1500.000', '$120=200.000', '$130=300.000']
    """
    settings = {}
    for number, (axis, drive) in enumerate((x, y, z)):
        settings[100 + number] = drive.steps_per_mm
        settings[110 + number] = 60 * min(drive.feed, positive(max_pulse_rate, "max_pulse_rate") / drive.steps_per_mm)
        settings[120 + number] = drive.acceleration
        settings[130 + number] = _travel(axis)
    return "".join(f"${number}={value:.3f}\n" for number, value in sorted(settings.items()))


def _travel(axis: Axis) -> float:
    if axis.pivot is not None:
        raise InputError(f'axis "{axis.name}" is a swivel, but a screw drives a slide.')
    return axis.travel[1] - axis.travel[0]


def _moved_kg(design: Design, axis: Axis) -> float:
    """The mass of all that the axis moves, with its payloads."""
    masses = [part.material.kg(part.shape.measures.volume) for part in axis.parts]
    for payload in design.payloads:
        carrier = payload.at.part if isinstance(payload.at, Point) else payload.at
        if carrier in axis.parts:
            masses.append(payload.kg)
    return math.fsum(masses)
