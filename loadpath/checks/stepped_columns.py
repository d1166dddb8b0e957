"""A column of two uniform lengths, such as a cylinder's barrel and rod, solved exactly by transfer matrices."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from loadpath.checks.columns import euler_load
from loadpath.core.errors import InputError, suggestion
from loadpath.core.vectors import Array, positive

__all__ = ["MOUNTINGS", "SteppedColumn", "mounting_ends"]

# How the first end is held, then the second.
MOUNTINGS = ("pinned-pinned", "fixed-pinned", "pinned-fixed", "fixed-fixed", "fixed-free")
# The state of a section is its deflection, slope, moment and side force. Each kind of end has two of them zero.
_ZERO_STATES = {"pinned": [0, 2], "fixed": [0, 1], "free": [2, 3]}
_SLOPE = 1
SCAN_RATIO = 1.1  # ratio of successive trial loads: well under that of the first two buckling loads


def mounting_ends(mounting: str) -> tuple[str, str]:
    """The two end conditions that a mounting names.

    Args:
        mounting: How the first end and then the second are held: one of `MOUNTINGS`.

    Returns:
        "pinned", "fixed" or "free" for each end.

    Raises:
        InputError: If the mounting is unknown.

    Example:
        >>> from loadpath.checks.stepped_columns import mounting_ends
        >>> mounting_ends("fixed-pinned")
        ('fixed', 'pinned')
    """
    if mounting not in MOUNTINGS:
        raise InputError(f'unknown mounting "{mounting}". {suggestion(mounting, MOUNTINGS)}')
    first, second = mounting.split("-")
    return first, second


@dataclass(frozen=True)
class SteppedColumn:
    """A column of two uniform lengths. Shear strain is left out.

    Attributes:
        rigidities: E I of each length, from the first end, N mm^2.
        lengths: Each length, mm.
        mounting: How the first end and then the second are held: one of `MOUNTINGS`.

    Raises:
        InputError: If the mounting is unknown, or a rigidity or length is not above zero.

    Example:
        >>> from loadpath.checks.stepped_columns import SteppedColumn
        >>> round(SteppedColumn((4e10, 6e9), (600, 600)).critical_load)
        63943
    """

    rigidities: tuple[float, float]
    lengths: tuple[float, float]
    mounting: str = "pinned-pinned"

    def __post_init__(self) -> None:
        mounting_ends(self.mounting)
        for value in (*self.rigidities, *self.lengths):
            positive(value, "each rigidity and length of a stepped column")

    @cached_property
    def critical_load(self) -> float:
        """The lowest elastic buckling load (N)."""

        def determinant(load: float) -> float:
            return float(np.linalg.det(self._end_conditions(load)))

        # No mounting does worse than a cantilever of the weaker section.
        low = euler_load(min(self.rigidities), 1.0, 2 * sum(self.lengths)) / math.sqrt(SCAN_RATIO)
        sign = math.copysign(1.0, determinant(low))
        while sign * determinant(low * SCAN_RATIO) > 0:
            low *= SCAN_RATIO
        return float(brentq(determinant, low, low * SCAN_RATIO, rtol=1e-12))

    def kink_moment(self, load: float, radians: float) -> float:
        """Greatest bending moment that a thrust causes when clearance lets the column kink at its step.

        Args:
            load: The thrust, N.
            radians: The angle of the kink.

        Returns:
            The moment, N mm.

        Raises:
            InputError: If the thrust is not below the critical load.
        """
        if load >= self.critical_load:
            raise InputError(f"a thrust of {load:g} N is past the buckling load of {self.critical_load:g} N.")
        small_load = 1e-6 * self.critical_load
        if load <= small_load:
            return 0.0
        # Play is taken up without force, so what a forced kink would cause with no thrust is left out.
        return abs(radians) * float(np.abs(self._moments(load) - self._moments(small_load)).max())

    @property
    def _unknown_at_start(self) -> list[int]:
        return [i for i in range(4) if i not in _ZERO_STATES[mounting_ends(self.mounting)[0]]]

    @property
    def _zero_at_end(self) -> list[int]:
        return _ZERO_STATES[mounting_ends(self.mounting)[1]]

    def _transfer_matrices(self, load: float) -> list[Array]:
        spans = zip(self.rigidities, self.lengths, strict=True)
        return [_transfer(load, rigidity, length) for rigidity, length in spans]

    def _end_conditions(self, load: float) -> Array:
        """The matrix from the unknown states at the first end to the states that must be zero at the second."""
        first, second = self._transfer_matrices(load)
        return second[self._zero_at_end] @ first[:, self._unknown_at_start]

    def _moments(self, load: float) -> Array:
        """Bending moments along both lengths, for a kink of one radian."""
        first, second = self._transfer_matrices(load)
        start = np.zeros(4)
        start[self._unknown_at_start] = np.linalg.solve(self._end_conditions(load), -second[self._zero_at_end, _SLOPE])
        states = start, first @ start + np.eye(4)[_SLOPE]
        moments = []
        for (_, slope, moment, force), rigidity, length in zip(states, self.rigidities, self.lengths, strict=True):
            wave_number = math.sqrt(load / rigidity)
            phase = wave_number * np.linspace(0, length, 41)
            moments.append(moment * np.cos(phase) + (force - load * slope) * np.sin(phase) / wave_number)
        return np.concatenate(moments)


def _transfer(load: float, rigidity: float, length: float) -> Array:
    """The transfer matrix of a uniform length: the state at its end from that at its start."""
    wave_number = math.sqrt(load / rigidity)
    cosine = math.cos(wave_number * length)
    sine_over_wave_number = math.sin(wave_number * length) / wave_number
    return np.array(
        [
            [1.0, sine_over_wave_number, (1 - cosine) / load, (length - sine_over_wave_number) / load],
            [0.0, cosine, sine_over_wave_number / rigidity, (1 - cosine) / load],
            [0.0, -load * sine_over_wave_number, cosine, sine_over_wave_number],
            [0.0, 0.0, 0.0, 1.0],
        ]
    )
