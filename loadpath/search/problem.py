"""What a search needs to know: the variables, and a function that measures a design."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from loadpath.core.check import PASSES
from loadpath.core.vectors import Array

Value: TypeAlias = float | str
Trial: TypeAlias = tuple[Value, ...]  # a design: one value for each variable, in the problem's order
ActiveSet: TypeAlias = frozenset[Hashable]  # the situations, such as load cases, on which the tight constraints depend
Change: TypeAlias = tuple[str, Value]  # a variable's name, and another value for it
ConstraintKey: TypeAlias = Any  # anything hashable that identifies a constraint in every design

LEADING_SIZES = 3  # the first columns of `Options.sizes`, which tell options apart


@dataclass(frozen=True)
class Interval:
    """A variable that is a number within bounds.

    Attributes:
        name: Its key in the values that the problem measures.
        low: The lower bound.
        high: The upper bound.
        step: If given, only `low` plus a whole number of steps is allowed.

    Example:
        >>> from loadpath.search import Interval
        >>> thickness = Interval("thickness", 2, 10, step=0.5)
        >>> thickness.count, thickness.nearest(4.3), thickness.nearest(50)
        (17, 4.5, 10.0)
    """

    name: str
    low: float
    high: float
    step: float | None = None

    @cached_property
    def steps(self) -> int:
        """How many whole steps fit between the bounds, or 0 if the variable is continuous."""
        return math.floor((self.high - self.low) / self.step + 1e-9) if self.step else 0

    @property
    def count(self) -> float:
        """How many values it can take: infinite if it is continuous."""
        if self.low == self.high:
            return 1
        return self.steps + 1 if self.step else math.inf

    @property
    def origin(self) -> float:
        """The point from which values are measured, as the search compares them by their ratio.

        It is zero if all values are positive, and otherwise half the range below the lower bound.
        """
        return 0.0 if self.low > 0 else self.low - (self.high - self.low or 1.0) / 2

    def nearest(self, value: float) -> float:
        """The allowed value that is nearest to a number.

        Args:
            value: Any number.

        Returns:
            A value within the bounds and on a step, rounded to 12 significant digits.
        """
        if self.step:
            steps = round((value - self.low) / self.step)
            value = self.low + self.step * min(max(steps, 0), self.steps)
        return min(max(float(f"{value:.12g}"), self.low), self.high)


@dataclass(frozen=True, eq=False)
class Options:
    """A variable that takes one value from a list, such as a stock size or a material.

    The order of the list means nothing to the search: it compares options by their sizes. Numbers are their own
    size. Names without `sizes` are unrelated to each other, so each is probed.

    Attributes:
        name: Its key in the values that the problem measures.
        values: The numbers or names to choose from.
        sizes: Positive numbers that describe each option, of shape (options, k), such as area, depth and width.
            Mass follows the first, and the first three tell options apart.
        proportions: Further positive numbers, of shape (options, m), such as depth, width and wall. A constraint
            that is a ratio of these is predicted exactly.
        prices: One for each option. If they are given, the objective follows them and not the first size.

    Example:
        >>> import numpy as np
        >>> from loadpath.search import Options
        >>> bar = Options("bar", ("10x10", "20x10"), sizes=np.array([[100.0, 10, 10], [200, 20, 10]]))
        >>> bar.count, bar.relative_weights("10x10").tolist()
        (2, [1.0, 2.0])
    """

    name: str
    values: tuple[Value, ...]
    sizes: Array | None = None
    proportions: Array | None = None
    prices: Array | None = None

    @property
    def count(self) -> float:
        """How many values it can take."""
        return len(self.values)

    @cached_property
    def places(self) -> dict[Value, int]:
        """Each value's first index in the list, which may be a supplier's whole catalogue."""
        return {value: index for index, value in reversed(list(enumerate(self.values)))}

    def relative_weights(self, centre: Value) -> Array | None:
        """Each option's price, or else its first size, as a multiple of that of one option.

        Args:
            centre: The option to compare with.

        Returns:
            A ratio for each option, or None if there are neither prices nor sizes.
        """
        if self.prices is not None:
            weights = self.prices
        elif self.sizes is not None:
            weights = self.sizes[:, 0]
        else:
            return None
        return np.asarray(weights / weights[self.places[centre]])

    @cached_property
    def logs(self) -> Array | None:
        """The natural logarithms of the sizes, of shape (options, k). None for names without sizes."""
        if self.sizes is not None:
            return np.log(self.sizes)
        if any(isinstance(value, str) for value in self.values):
            return None
        numbers = np.array(self.values, dtype=float)
        origin = Interval(self.name, numbers.min(), numbers.max()).origin
        return np.log(numbers - origin)[:, None]


Dimension: TypeAlias = Interval | Options


class Piece(NamedTuple):
    """Something that is cut from an `option` that is bought in whole lots.

    `price` is that of the piece alone, with no offcut. `details` are whatever the problem's `lots` needs to know.
    """

    option: Value
    price: float
    details: tuple[Any, ...] = ()


class LotPrice(NamedTuple):
    """What some pieces are worth by themselves, and what is `paid` for the whole lots that they are cut from."""

    used: float
    paid: float


class OptionLimit(NamedTuple):
    """A design may use at `most` so many different options. `uses` gives the option of each user, such as a member."""

    most: int
    uses: Mapping[str, Value]

    @property
    def holds(self) -> bool:
        return len(set(self.uses.values())) <= self.most


@dataclass(frozen=True)
class Outcome:
    """What measuring one design gave.

    Attributes:
        objective: The positive number to minimise.
        utilisations: Demand over capacity for each constraint, which holds if that is at most 1. A key is a name,
            or anything else hashable that is the same in every design. A constraint that does not apply to this
            design is left out.
        error: Why the design could not be built or solved, if it could not. It is then infeasible.
        governing: For each constraint that is checked in several situations, the one in which it is at its worst.
        measures: Other figures, which the search carries along and does not use.
        depends_on: For a constraint in `governing`, any further situations that its value needs, such as the other
            end of a stress range. They join the active set together with the governing one.
        names: How to show each constraint whose key is not itself its name.
        pieces: By name, what is cut from options that are bought in whole lots. See the problem's `lots`.
        lots_price: The part of the objective that pays for those lots.
        unknown: In an estimate, the constraints on which the change has an effect that it cannot predict.
        option_limits: For each constraint that counts different options, what it counts. The search then chooses
            which variables share one.
        is_steep: Whether a little violation may buy a lot of the objective. The search sets it, if there is a `goal`.

    Example:
        >>> from loadpath.search import Outcome
        >>> outcome = Outcome(12.5, {"stress": 0.8, "deflection": 1.1})
        >>> outcome.feasible, round(outcome.violation, 4)
        (False, 0.0953)
    """

    objective: float = math.inf
    utilisations: Mapping[ConstraintKey, float] = field(default_factory=dict)
    error: str | None = None
    governing: Mapping[ConstraintKey, Hashable] = field(default_factory=dict)
    measures: Mapping[str, float] = field(default_factory=dict)
    depends_on: Mapping[ConstraintKey, Collection[Hashable]] = field(default_factory=dict)
    names: Mapping[ConstraintKey, str] = field(default_factory=dict)
    pieces: Mapping[str, Piece] = field(default_factory=dict)
    lots_price: float = 0.0
    unknown: Collection[ConstraintKey] = ()
    option_limits: Mapping[ConstraintKey, OptionLimit] = field(default_factory=dict)
    is_steep: bool = False

    @cached_property
    def violation(self) -> float:
        """The sum of the logarithms of the utilisations that are over 1. Infinite if there is an `error`."""
        if self.error is not None:
            return math.inf
        return sum(math.log(value) for value in self.utilisations.values() if value > PASSES)

    @property
    def feasible(self) -> bool:
        """Whether the design could be measured, and every constraint holds."""
        return self.violation == 0

    @property
    def utilisations_by_name(self) -> dict[str, float]:
        """The utilisations under their constraints' names. Constraints that share a name give their highest."""
        by_name: dict[str, float] = {}
        for key, utilisation in self.utilisations.items():
            name = self.names.get(key) or str(key)
            by_name[name] = max(by_name.get(name, utilisation), utilisation)
        return by_name


@dataclass(frozen=True)
class Relation:
    """A constraint that the values alone decide, such as that one bar is no wider than another.

    Attributes:
        name: What it is shown as.
        variables: The names of those that it depends on.
        sides: From a design's values, two numbers. It holds if the first is at most the second.

    Example:
        >>> from loadpath.search import Interval, Outcome, Problem, Relation, minimise
        >>> def measure(values, active_set):
        ...     return Outcome(values["a"] + values["b"], {"stress": 8 / values["a"]})
        >>> no_more = Relation("a <= b", {"a", "b"}, lambda values: (values["a"], values["b"]))
        >>> problem = Problem([Interval("a", 1, 20), Interval("b", 1, 20)], measure, relations=[no_more])
        >>> values, outcome = minimise(problem, trials=40).ranked[0]
        >>> round(values["a"], 2), round(values["b"], 2)
        (8.0, 8.0)
    """

    name: str
    variables: Collection[str]
    sides: Callable[[Mapping[str, Value]], tuple[float, float]]


@dataclass(frozen=True)
class Goal:
    """What an objective stands for, if it is no weight or price: a deflection, say, or the reciprocal of a load.

    Attributes:
        value: From an outcome, the figure that the Optuna study and `progress` are told in place of its objective.
        maximize: Whether a greater figure is the better.
        weight: From an outcome, what decides between designs that tie. The objective must rise a very little with it.
        best_possible: A figure that no design can beat, if one is known.
        caps: The constraints that do grow as a weight does, and are so fitted.

    Example:
        >>> from loadpath.search import Goal, Interval, Outcome, Problem, minimise
        >>> def measure(values, active_set):
        ...     return Outcome(1 / values["load"], {"stress": values["load"] / 250}, measures=values)
        >>> most = Goal(lambda outcome: outcome.measures["load"], maximize=True)
        >>> result = minimise(Problem([Interval("load", 10, 1000)], measure, goal=most), trials=30)
        >>> round(result.study.best_value)
        250
    """

    value: Callable[[Outcome], float]
    maximize: bool = False
    weight: Callable[[Outcome], float] | None = None
    best_possible: float | None = None
    caps: Collection[ConstraintKey] = ()

    def is_at_its_best(self, outcome: Outcome) -> bool:
        """Whether a design has the `best_possible` figure.

        Args:
            outcome: Of a design that could be measured.
        """
        return self.best_possible is not None and self.value(outcome) == self.best_possible


@dataclass(frozen=True)
class Problem:
    """The variables of a search, and the function that measures a design.

    Attributes:
        dimensions: The variables.
        measure: Called as `measure(values, active_set)`, with a value for each variable's name. If `active_set` is
            None, it must check every situation. Otherwise it may save time by checking only the situations in that
            set, which come from earlier outcomes' `governing` and `depends_on`. Such a design guides the search, but
            is measured in full before it can win.
        start: Values to begin from. A variable that is left out starts in the middle of its range or list.
        prepare: Called as `prepare(designs, active_set)` with the designs that are about to be measured, so that it
            can begin on them in parallel. They are still asked for one by one: the search is the same without it.
        lots: For options that are bought in whole lots, such as bars. Called as `lots(option, pieces)`, it gives the
            price of those pieces in that option, without and with the offcuts. If the outcomes have a `lots_price`,
            the search looks for variables that had better share an option.
        estimate: For a problem that has exact sensitivities. Called as `estimate(values, changes, active_set)` for
            a design that has been measured, where each change is a variable's name and another value for it. For
            each, it predicts the outcome from that design's own analysis, exactly to first order, or gives None.
            An estimate costs no trial, and can never win. The search measures what is None or `unknown`.
        estimate_effort: The share of a trial's time that the estimate of one change takes. No further descent is begun
            once trials and estimates together have taken the time of all the trials that are allowed.
        relations: Constraints that the values alone decide. A design that breaks one is not measured, and costs no
            trial.
        has_capped_lots: Whether a constraint limits what is paid for the `lots`. The search then tries sharing options.
        goal: For an objective that does not grow with the sizes as a weight does. It is then fitted as a constraint is.

    Example:
        >>> from loadpath.search import Interval, Outcome, Problem
        >>> def measure(values, active_set):
        ...     return Outcome(values["area"], {"stress": 5000 / values["area"] / 100})
        >>> problem = Problem([Interval("area", 10, 200)], measure, start={"area": 100})
        >>> problem.measure(problem.start, None).utilisations
        {'stress': 0.5}
    """

    dimensions: Sequence[Dimension]
    measure: Callable[[dict[str, Value], ActiveSet | None], Outcome]
    start: Mapping[str, Value] | None = None
    prepare: Callable[[list[dict[str, Value]], ActiveSet | None], None] | None = None
    lots: Callable[[Value, Sequence[Piece]], LotPrice] | None = None
    estimate: Callable[[dict[str, Value], Sequence[Change], ActiveSet | None], Sequence[Outcome | None]] | None = None
    estimate_effort: float = 0.0
    relations: Sequence[Relation] = ()
    goal: Goal | None = None
    has_capped_lots: bool = False

    def stated(self, outcome: Outcome) -> float:
        """An outcome's objective as its user knows it.

        Args:
            outcome: One with an `error` has the worst figure that there is.
        """
        if self.goal is None:
            return outcome.objective
        if outcome.error is not None:
            return -math.inf if self.goal.maximize else math.inf
        return self.goal.value(outcome)


def with_outcomes(problem: Problem, change: Callable[[Outcome], Outcome]) -> Problem:
    """A variant of the problem, in which every outcome that is no error, measured or estimated, is changed."""
    return with_outcomes_by_design(problem, lambda _, outcome: change(outcome))


def with_outcomes_by_design(problem: Problem, change: Callable[[dict[str, Value], Outcome], Outcome]) -> Problem:
    """As `with_outcomes`, for a change that depends on the values of the design too."""
    estimate = problem.estimate

    def changed(values: dict[str, Value], outcome: Outcome) -> Outcome:
        return outcome if outcome.error is not None else change(values, outcome)

    def measure(values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
        return changed(values, problem.measure(values, active_set))

    def estimated(
        values: dict[str, Value], changes: Sequence[Change], active_set: ActiveSet | None
    ) -> list[Outcome | None]:
        assert estimate is not None
        estimates = zip(changes, estimate(values, changes, active_set), strict=True)
        return [outcome and changed({**values, name: value}, outcome) for (name, value), outcome in estimates]

    return replace(problem, measure=measure, estimate=estimate and estimated)


def with_value(trial: Trial, variable: int, value: Value) -> Trial:
    """The same design with another value for the variable at that index."""
    return (*trial[:variable], value, *trial[variable + 1 :])
