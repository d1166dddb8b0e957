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
_ZERO = {"pinned": [0, 2], "fixed": [0, 1], "free": [2, 3]}
_SLOPE = 1
SCAN = 1.1  # ratio of successive trial loads: well under that of the first two buckling loads


def mounting_ends(mounting: str) -> tuple[str, str]:
    if mounting not in MOUNTINGS:
        raise InputError(f'unknown mounting "{mounting}". {suggestion(mounting, MOUNTINGS)}')
    first, second = mounting.split("-")
    return first, second


@dataclass(frozen=True)
class SteppedColumn:
    """`rigidities` are E I (N mm^2) and `lengths` mm, from the first end. Shear strain is left out."""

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
        low = euler_load(min(self.rigidities), 1.0, 2 * sum(self.lengths)) / math.sqrt(SCAN)
        sign = math.copysign(1.0, determinant(low))
        while sign * determinant(low * SCAN) > 0:
            low *= SCAN
        return float(brentq(determinant, low, low * SCAN, rtol=1e-12))

    def kink_moment(self, load: float, radians: float) -> float:
        """Greatest bending moment (N mm) from a thrust below the critical load, if play lets the step kink."""
        if load >= self.critical_load:
            raise InputError(f"a thrust of {load:g} N is past the buckling load of {self.critical_load:g} N.")
        slight = 1e-6 * self.critical_load
        if load <= slight:
            return 0.0
        # Play is taken up without force, so what a forced kink would cause with no thrust is left out.
        return abs(radians) * float(np.abs(self._moments(load) - self._moments(slight)).max())

    @property
    def _unknown_at_start(self) -> list[int]:
        return [i for i in range(4) if i not in _ZERO[mounting_ends(self.mounting)[0]]]

    @property
    def _zero_at_end(self) -> list[int]:
        return _ZERO[mounting_ends(self.mounting)[1]]

    def _spans(self, load: float) -> list[Array]:
        return [_transfer(load, *each) for each in zip(self.rigidities, self.lengths, strict=True)]

    def _end_conditions(self, load: float) -> Array:
        first, second = self._spans(load)
        return second[self._zero_at_end] @ first[:, self._unknown_at_start]

    def _moments(self, load: float) -> Array:
        """Along both lengths, for a kink of one radian."""
        first, second = self._spans(load)
        start = np.zeros(4)
        start[self._unknown_at_start] = np.linalg.solve(self._end_conditions(load), -second[self._zero_at_end, _SLOPE])
        states = start, first @ start + np.eye(4)[_SLOPE]
        moments = []
        for (_, slope, moment, force), rigidity, length in zip(states, self.rigidities, self.lengths, strict=True):
            wave = math.sqrt(load / rigidity)
            phase = wave * np.linspace(0, length, 41)
            moments.append(moment * np.cos(phase) + (force - load * slope) * np.sin(phase) / wave)
        return np.concatenate(moments)


def _transfer(load: float, rigidity: float, length: float) -> Array:
    """The state at the end of a uniform length from that at its start."""
    wave = math.sqrt(load / rigidity)
    cosine = math.cos(wave * length)
    reach = math.sin(wave * length) / wave
    return np.array(
        [
            [1.0, reach, (1 - cosine) / load, (length - reach) / load],
            [0.0, cosine, reach / rigidity, (1 - cosine) / load],
            [0.0, -load * reach, cosine, reach],
            [0.0, 0.0, 0.0, 1.0],
        ]
    )
