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
    """A ball bushing for a round shaft. Sizes in mm, ratings in N; the dynamic rating is for 50 km."""

    name: str
    bore: float
    diameter: float
    length: float
    dynamic_rating: float
    static_rating: float


@dataclass(frozen=True)
class StepperMotor:
    """`pull_out` is the maker's curve for your driver and voltage, as (rpm, N mm) from standstill up.

    `steps` are full steps per turn, `rotor_inertia` is in kg mm^2, and `flange` is the side of its square face.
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
            for what in ("steps", "rotor_inertia", "kg", "flange", "length"):
                positive(getattr(self, what), what)
            speeds = [rpm for rpm, _ in self.pull_out]
            if len(speeds) < 2 or speeds[0] != 0 or not all(a < b for a, b in itertools.pairwise(speeds)):
                raise InputError("its pull-out curve needs two points or more, at rising speeds that start from 0 rpm.")
            for _, torque in self.pull_out:
                positive(torque, "a pull-out torque")


def linear_bushing(bore: float) -> LinearBushing:
    """The LM bushing for a shaft of this diameter (mm)."""
    return component(LinearBushing, "linear_bushings", f"LM{positive(bore, 'the bore of a bushing'):g}")
