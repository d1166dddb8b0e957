"""The greatest eigenvalue of K^-1 A, by the Lanczos method. A is the mass, or minus a geometric stiffness.

The stiffness K is never applied: each vector is made by a solution, so the forces that hold it are known.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal

from loadpath.core.vectors import Array

Operator = Callable[[Array], Array]
MIN_STEPS = 6
MAX_STEPS = 80
# Lanczos resolves the end of a spectrum to a share of its width that falls as the square of the steps.
STEPS_PER_ROOT_WIDTH = 5.0
TOLERANCE = 0.003  # the residual, over the eigenvalue
LOOSE_TOLERANCE = 0.1  # the same, for an eigenvalue that is too small to matter


class Eigenpair(NamedTuple):
    """`value` is never above the true one, and an eigenvalue lies within `residual` of it.

    `forces` are K times `shape`, and their product is 1.
    """

    value: float
    residual: float
    shape: Array
    forces: Array


def greatest_eigenpairs(
    solve: Operator, operators: Sequence[Operator], starts: Array, small: float = 0.0
) -> list[Eigenpair]:
    """One eigenpair for each operator. They are found side by side, since one solution serves many loads as quickly.

    Args:
        solve: K^-1, for forces (unknowns, n).
        operators: Each multiplies a vector by its A.
        starts: (unknowns, operators): the forces that each starts from.
        small: An eigenvalue under this is found only roughly, and one under a tenth of it not even that.
    """
    runs = [_Run(operator, start, small) for operator, start in zip(operators, starts.T, strict=True)]
    while active := [run for run in runs if not run.is_done]:
        for run, displacement in zip(active, solve(np.column_stack([run.forces for run in active])).T, strict=True):
            run.step(displacement.copy())
    return [run.eigenpair() for run in runs]


class _Run:
    """One Lanczos recurrence. `forces` are those that it needs solved next."""

    def __init__(self, operator: Operator, forces: Array, small: float) -> None:
        self._operator = operator
        self._small = small
        self.forces = forces.copy()
        self.is_done = False
        self._basis: list[tuple[Array, Array]] = []  # displacements of unit energy, and the forces that hold them
        self._diagonal: list[float] = []
        self._beside: list[float] = []
        self._value = 0.0
        self._residual = 0.0
        self._mixture = np.zeros(0)

    def step(self, displacement: Array) -> None:
        norm = math.sqrt(max(float(displacement @ self.forces), 0.0))
        if self._basis:
            self._judge(norm)
        if self.is_done or not norm > 0:
            self.is_done = True
            return
        self._beside.append(norm)
        self._basis.append((displacement / norm, self.forces / norm))
        self.forces = self._operator(self._basis[-1][0])
        self._diagonal.append(float(self._basis[-1][0] @ self.forces))
        for earlier, holding in reversed(self._basis):
            self.forces -= (earlier @ self.forces) * holding

    def _judge(self, norm: float) -> None:
        values, vectors = eigh_tridiagonal(self._diagonal, self._beside[1:])
        self._value = float(values[-1])
        self._mixture = vectors[:, -1]
        self._residual = norm * abs(float(self._mixture[-1]))
        # Members in tension put large negative values in the spectrum, behind which a positive one is slow to show.
        # Each of those that is already found costs a step, and narrows the rest of the spectrum.
        found = np.arange(len(values) // 2 + 1)
        hidden = float((-values[found] * (STEPS_PER_ROOT_WIDTH / (len(values) - found)) ** 2).min())
        scale = max(self._value, self._small)
        allowed = TOLERANCE * scale if self._value > self._small else LOOSE_TOLERANCE * max(self._value, scale / 10)
        if norm <= 1e-9 * np.abs(values).max():
            self.is_done = True  # the vectors so far span all that the operator reaches
        elif len(values) >= MIN_STEPS and hidden <= scale and self._residual <= allowed:
            self.is_done = True
        elif len(values) == MAX_STEPS:
            self._residual = max(self._residual, hidden - self._value)
            self.is_done = True

    def eigenpair(self) -> Eigenpair:
        shape, forces = np.zeros((2, len(self.forces)))
        for share, (displacement, holding) in zip(self._mixture, self._basis, strict=True):
            shape += share * displacement
            forces += share * holding
        return Eigenpair(self._value, self._residual, shape, forces)
