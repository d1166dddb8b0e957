"""What a search needs to know: the variables, and a way to measure a design."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np

from loadpath.core.check import PASSES
from loadpath.core.vectors import Array

Value: TypeAlias = float | str
Trial: TypeAlias = tuple[Value, ...]
ActiveSet: TypeAlias = frozenset[Hashable]

LEADING = 3  # sizes that tell options apart


@dataclass(frozen=True)
class Interval:
    """A number from `low` to `high`: any, or `low` plus a whole number of steps."""

    name: str
    low: float
    high: float
    step: float | None = None

    @cached_property
    def steps(self) -> int:
        return math.floor((self.high - self.low) / self.step + 1e-9) if self.step else 0

    @property
    def count(self) -> float:
        return 1 if self.low == self.high else self.steps + 1 if self.step else math.inf

    @property
    def origin(self) -> float:
        """Sizes are compared by their ratio, measured from here."""
        return 0.0 if self.low > 0 else self.low - (self.high - self.low or 1.0) / 2

    def nearest(self, value: float) -> float:
        if self.step:
            value = self.low + self.step * min(max(round((value - self.low) / self.step), 0), self.steps)
        return min(max(float(f"{value:.12g}"), self.low), self.high)


@dataclass(frozen=True, eq=False)
class Options:
    """One of a list. `sizes` (options, k) are positive numbers that say what each is like; names have none.

    Mass follows the first size, and the first three tell options apart. Numbers are their own size.
    `proportions` are other numbers, that a limit may be a plain ratio of. The objective follows `prices`, if given.
    """

    name: str
    values: tuple[Value, ...]
    sizes: Array | None = None
    proportions: Array | None = None
    prices: Array | None = None

    @property
    def count(self) -> float:
        return len(self.values)

    @cached_property
    def places(self) -> dict[Value, int]:
        """Where each value stands in the list, which may be a supplier's whole catalogue."""
        return {value: place for place, value in reversed(list(enumerate(self.values)))}

    def relative_weights(self, centre: Value) -> Array | None:
        """What the objective follows, for each option over the centre's."""
        weights = self.prices if self.prices is not None or self.sizes is None else self.sizes[:, 0]
        return None if weights is None else weights / weights[self.places[centre]]

    @cached_property
    def logs(self) -> Array | None:
        if self.sizes is not None:
            return np.log(self.sizes)
        if any(isinstance(value, str) for value in self.values):
            return None
        numbers = np.array(self.values, dtype=float)
        return np.log(numbers - Interval(self.name, numbers.min(), numbers.max()).origin)[:, None]


Dimension: TypeAlias = Interval | Options


@dataclass(frozen=True)
class Outcome:
    """A limit holds if its utilisation is at most one. A design with an `error` could not be built or solved.

    `governing` names the situation in which each limit is at its worst, if there are several.
    `measures` are other figures, that the search itself has no use for.
    """

    objective: float = math.inf
    utilisations: Mapping[str, float] = field(default_factory=dict)
    error: str | None = None
    governing: Mapping[str, Hashable] = field(default_factory=dict)
    measures: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def violation(self) -> float:
        if self.error is not None:
            return math.inf
        return sum(math.log(value) for value in self.utilisations.values() if value > PASSES)

    @property
    def feasible(self) -> bool:
        return self.violation == 0


@dataclass(frozen=True)
class Problem:
    """`measure(values, scope)` looks at every situation if `scope` is None, and may else keep to those in it.

    `prepare(designs, scope)` is told of designs that are about to be measured, and may begin on them side by side.
    They are still asked for one by one, so the search is the same with it as without.
    """

    dimensions: Sequence[Dimension]
    measure: Callable[[dict[str, Value], ActiveSet | None], Outcome]
    start: Mapping[str, Value] | None = None
    prepare: Callable[[list[dict[str, Value]], ActiveSet | None], None] | None = None
