"""Bought parts of a linear axis: ball bushings and stepper motors."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

from loadpath.core.errors import InputError, error_context
from loadpath.core.vectors import positive
from loadpath.stock.components import component

__all__ = ["LinearBushing", "StepperMotor", "linear_bushing"]


@dataclass(frozen=True)
class LinearBushing:
    """A linear ball bushing for a round shaft. Sizes in mm, ratings in N. `linear_bushing` has an example.

    Attributes:
        name: Such as "LM12".
        bore: Diameter of its shaft.
        diameter: Outside diameter.
        length: Overall length.
        dynamic_rating: Dynamic load rating, for 50 km of travel.
        static_rating: Static load rating.
    """

    name: str
    bore: float
    diameter: float
    length: float
    dynamic_rating: float
    static_rating: float


@dataclass(frozen=True)
class StepperMotor:
    """A stepper motor, from its maker's data sheet.

    Attributes:
        name: What it is called in the parts list.
        steps: Full steps per revolution.
        pull_out: The pull-out torque curve for your driver and voltage, as (rpm, N mm), starting at 0 rpm.
        rotor_inertia: In kg mm^2.
        kg: Its mass.
        flange: Side of its square mounting face, in mm.
        length: Length of its body, in mm.

    Raises:
        InputError: If a figure is not above zero, or the curve's speeds do not rise from 0.

    Example:
        >>> from loadpath.stock.linear_motion import StepperMotor
        >>> curve = [(0, 400), (600, 250)]
        >>> motor = StepperMotor("NEMA 17", 200, curve, rotor_inertia=5.4, kg=0.28, flange=42, length=40)
        >>> motor.pull_out[-1]
        (600, 250)
    """

    name: str
    steps: int
    pull_out: tuple[tuple[float, float], ...]
    rotor_inertia: float
    kg: float
    flange: float
    length: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "pull_out", tuple((rpm, torque) for rpm, torque in self.pull_out))
        with error_context(f'motor "{self.name}"'):
            for field in ("steps", "rotor_inertia", "kg", "flange", "length"):
                positive(getattr(self, field), field)
            speeds = [rpm for rpm, _ in self.pull_out]
            if len(speeds) < 2 or speeds[0] != 0 or not all(a < b for a, b in itertools.pairwise(speeds)):
                raise InputError("its pull-out curve needs two points or more, at rising speeds that start from 0 rpm.")
            for _, torque in self.pull_out:
                positive(torque, "a pull-out torque")


def linear_bushing(bore: float) -> LinearBushing:
    """The closed ball bushing of the LM series for a shaft.

    Args:
        bore: The shaft's diameter, in mm.

    Returns:
        The bushing. Its ratings are for a load on one row of balls, which is the weakest direction.

    Raises:
        InputError: If the table has no bushing of that bore.

    Example:
        >>> from loadpath.stock.linear_motion import linear_bushing
        >>> bushing = linear_bushing(12)
        >>> bushing.name, bushing.diameter, bushing.length
        ('LM12', 21.0, 30.0)
    """
    return component(LinearBushing, "linear_bushings", f"LM{positive(bore, 'the bore of a bushing'):g}")
