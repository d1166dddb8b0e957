"""What the searches for a least change share."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.unit_systems import UnitSystem, rounded
from loadpath.search import Problem, minimise
from loadpath.search.problem import Value
from loadpath.study.study import Study, Values

NEEDED = "change needed"  # among an outcome's measures: the factor by which the limit or the range must change
MAX_CONFIRMED = 3  # designs that are evaluated in full for one change, until one holds


class TriedDesign(NamedTuple):
    """A design of the search that failed, with its checks' utilisations by name."""

    values: Values
    utilisations: Mapping[str, float]


@dataclass(frozen=True)
class FailedSearch:
    """`evaluate` takes values for the problem's variables and any overrides, and raises if they cannot be built.

    `tried` has the nearest to feasible first, and `nearest` is the design that the search gave.
    """

    study: Study
    problem: Problem
    nearest: Evaluation
    tried: Sequence[TriedDesign]
    evaluate: Callable[[Values], Evaluation]
    seed: int

    def least_needy(self, variant: Problem, starts: Sequence[Values], trials: int) -> list[dict[str, Value]]:
        """The few designs of a variant that pass it and need the least change; of those that tie, the lightest."""
        ranked = minimise(variant, trials=trials, seed=self.seed, starts=starts).ranked
        passing = [(values, outcome.measures) for values, outcome in ranked if outcome.feasible]
        passing.sort(key=lambda design: (round(design[1][NEEDED], 9), design[1]["mass"]))
        return [values for values, _ in passing[:MAX_CONFIRMED]]


def rounded_away(value: float, old: float, unit: str, units: UnitSystem) -> float:
    """To three digits in the study's units, or as many more as keep two digits of the change, and away from `old`."""
    if value == 0 or value == old:
        return value
    size = units.shown_unit(unit).size
    last_digit = min(math.log10(abs(value) / size) - 2, math.log10(abs(value - old) / size) - 1)
    step = 10.0 ** math.floor(last_digit) * size
    steps = round(value / step, 7)
    return rounded(step * (math.ceil(steps) if value > old else math.floor(steps)))
