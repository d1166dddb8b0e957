"""Choosing which optional items a design has. Each choice is a layout, with a sizing problem of its own.

An item that is left out has no size to take a slope of, so layouts are compared by sizing each in turn.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from loadpath.search.descent import descend, search_neighbourhood
from loadpath.search.driving import Callback, StudyDriver
from loadpath.search.method import search, search_again, starts_of
from loadpath.search.problem import Outcome, Problem, Value
from loadpath.search.run import require_options
from loadpath.search.sampler import Sampler
from loadpath.search.trial_cache import BudgetSpent

ItemSet: TypeAlias = frozenset[Hashable]  # a layout: the optional items that it has

LAYOUT_SHARE = 0.75  # of the trials, for comparing layouts. The rest are for the best alone
MAX_EXPANSIONS_WITHOUT_GAIN = 3
MIN_GAIN = 1e-4  # the share of the objective
CONTENDER = 1.1  # a layout within this factor of the best has the neighbourhood of its sizes searched too


class SizedLayout(NamedTuple):
    """The best design that has been found in a layout."""

    items: ItemSet
    values: dict[str, Value]
    outcome: Outcome

    @property
    def rank(self) -> tuple[float, float, int]:
        """Feasible ones first, by rising objective. Of two that tie, the one with fewer items is better."""
        return self.outcome.violation, float(f"{self.outcome.objective:.9g}"), len(self.items)


class LayoutSearch:
    """The searches of all the layouts, which share one number of `trials`.

    Args:
        problem_of: Gives a layout's sizing problem. A variable has the same name in all that have it.
        trials_each: The most that one call of `size` spends.
        progress: Called after each measurement with the number of designs so far, and the best objective or None.
    """

    def __init__(
        self,
        problem_of: Callable[[ItemSet], Problem],
        *,
        trials: int,
        trials_each: int,
        seed: int = 0,
        progress: Callable[[int, float | None], None] | None = None,
        callbacks: Sequence[Callback] = (),
    ) -> None:
        self.trials = trials
        self._problem_of = problem_of
        self._trials_each = trials_each
        self._seed = seed
        self._progress = progress
        self._callbacks = callbacks
        self._drivers: dict[ItemSet, StudyDriver] = {}
        self._sized: set[ItemSet] = set()

    @property
    def spent(self) -> int:
        return sum(driver.spent for driver in self._drivers.values())

    @property
    def is_over(self) -> bool:
        """Whether the trials are spent, or a callback has stopped the search."""
        return self.spent >= self.trials or any(driver.is_stopped for driver in self._drivers.values())

    def ranked(self) -> list[SizedLayout]:
        """Each layout that has been tried, best first."""
        tried = [items for items, driver in self._drivers.items() if driver.complete]
        return sorted(map(self.best_in, tried), key=lambda layout: layout.rank)

    def best_in(self, items: ItemSet) -> SizedLayout:
        driver = self._drivers[items]
        trial, outcome = driver.ranked()[0]
        return SizedLayout(items, driver.values_of(trial), outcome)

    def designs_in(self, items: ItemSet) -> list[dict[str, Value]]:
        """Those that were measured in full, best first."""
        driver = self._drivers[items]
        return [driver.values_of(trial) for trial, _ in driver.ranked()]

    def problem(self, items: ItemSet) -> Problem:
        return self._driver(items).problem

    def measure(self, items: ItemSet, values: Mapping[str, Value]) -> Outcome:
        """One design, with the layout's start for any value that is not given. Raises BudgetSpent if need be."""
        driver = self._with_trials(items, 1)
        trial = starts_of(driver.problem, [values])[-1]
        outcome = driver.cached(trial, None) or driver.run(lambda: driver.measure(trial))
        driver.complete.setdefault(trial, outcome)  # one that breaks a relation costs no trial
        return outcome

    def size(self, items: ItemSet, start: Mapping[str, Value]) -> SizedLayout | None:
        """One descent from `start`, or else from the layout's own start. None if no design of it was tried."""
        if items not in self._sized and not self.is_over:
            self._sized.add(items)
            with suppress(BudgetSpent):
                if self.measure(items, start).error is None or self.measure(items, {}).error is None:
                    self._descend(items)
        return self.best_in(items) if self._driver(items).complete else None

    def rule_out(self, items: ItemSet) -> None:
        """Spend no trial on a layout that is known to lose."""
        self._sized.add(items)

    def exchange(self, items: Sequence[Hashable]) -> None:
        """From the best layouts so far, add or drop one of these `items`, and then two, while that gains."""
        expanded: set[ItemSet] = set()
        paired: set[ItemSet] = set()
        without_gain = 0
        while not self.is_over and without_gain < MAX_EXPANSIONS_WITHOUT_GAIN:
            ranked = self.ranked()
            best = ranked[0]
            if best.items in expanded - paired:
                paired.add(best.items)
                self._try(best, itertools.combinations(items, 2))
            else:
                centre = next((layout for layout in ranked if layout.items not in expanded), None)
                if centre is None:
                    return
                expanded.add(centre.items)
                self._try(centre, _likeliest_first(centre, items))
            without_gain = 0 if _gains(self.ranked()[0], best) else without_gain + 1

    def prune(self) -> bool:
        """Drop each item of the best layout in turn, until every one is seen to save more than it costs.

        Returns whether the trials sufficed for that.
        """
        while True:
            best = self.ranked()[0]
            untried = [[item] for item in sorted(best.items, key=repr) if best.items - {item} not in self._sized]
            if not untried or self.is_over:
                return not untried
            self._try(best, untried)

    def polish(self) -> None:
        """Search the sizes of the best layout from further starts, with all the trials that are left."""
        driver = self._with_trials(self.ranked()[0].items, self.trials)
        start, _ = driver.ranked()[0]
        driver.run(lambda: search(driver, [start], np.random.default_rng(self._seed)))

    def _try(self, centre: SizedLayout, changes: Iterable[Iterable[Hashable]]) -> None:
        """Size the layouts that differ from the centre in these items, up to the first that beats all others."""
        incumbent = self.ranked()[0]
        for changed in changes:
            if self.is_over:
                return
            sized = self.size(centre.items ^ frozenset(changed), centre.values)
            if sized is not None and _gains(sized, incumbent):
                return

    def _descend(self, items: ItemSet) -> None:
        incumbent = min((driver.best_objective for driver in self._drivers.values()), default=math.inf)
        driver = self._with_trials(items, self._trials_each)
        start, outcome = driver.ranked()[0]
        if not driver.problem.dimensions:
            return

        def method() -> None:
            if outcome.option_limits or outcome.lots_price:
                search_again(driver, start, None)
            else:
                descend(driver, start, visited=set(), incumbent=incumbent)
            if driver.best_objective < CONTENDER * incumbent:
                search_neighbourhood(driver)

        driver.run(method)

    def _with_trials(self, items: ItemSet, trials: int) -> StudyDriver:
        driver = self._driver(items)
        driver.budget = driver.spent + (0 if self.is_over else min(trials, self.trials - self.spent))
        return driver

    def _driver(self, items: ItemSet) -> StudyDriver:
        if items not in self._drivers:
            problem = self._problem_of(items)
            progress = self._progress and self._report
            self._drivers[items] = StudyDriver(problem, 0, Sampler(self._seed), progress, self._callbacks)
        return self._drivers[items]

    def _report(self, _: int, __: float | None) -> None:
        assert self._progress is not None
        driver = min(self._drivers.values(), key=lambda driver: driver.best_objective)
        self._progress(self.spent, None if driver.best is None else driver.problem.stated(driver.complete[driver.best]))


def _gains(layout: SizedLayout, on: SizedLayout) -> bool:
    if layout.outcome.feasible and on.outcome.feasible:
        return layout.outcome.objective < on.outcome.objective * (1 - MIN_GAIN)
    return layout.outcome.violation < on.outcome.violation


def _likeliest_first(centre: SizedLayout, items: Sequence[Hashable]) -> Iterator[list[Hashable]]:
    """Those that it has, to drop, and then the others, to add."""
    yield from ([item] for item in sorted(items, key=lambda item: item not in centre.items))


@dataclass(frozen=True)
class LayoutsFound:
    """What `minimise_layouts` returns. Its docstring has an example.

    Attributes:
        ranked: For each layout that was tried, the best first: its items, its best values and their outcome.
        evaluations: How many different designs were measured in all.
    """

    ranked: list[SizedLayout]
    evaluations: int


def minimise_layouts(
    problem_of: Callable[[ItemSet], Problem], items: Sequence[Hashable], *, trials: int, seed: int = 0
) -> LayoutsFound:
    """Find which optional items a design had better have, and the values of its variables.

    It starts with all the items, and drops or adds one or two at a time, sizing each layout by one descent. The best
    is then searched as `minimise` would. The result is not proved to be the global optimum.

    Args:
        problem_of: Called with a frozenset of items, it gives the `Problem` of sizing that layout. A variable has
            the same name in all that have it. A layout that cannot stand gives outcomes that have an `error`.
        items: All that may be left out.
        trials: The most different designs to measure.
        seed: The same seed gives the same search.

    Returns:
        The layouts that were tried, the best first.

    Raises:
        InputError: If `trials` or `seed` is not valid.

    Example:
        A post whose sway is limited, and a stay that weighs 2 and cuts that sway to a quarter:

        >>> from loadpath.search import Interval, Outcome, Problem, minimise_layouts
        >>> def problem_of(items):
        ...     def measure(values, active_set):
        ...         sway = (2 if items else 8) / values["post"]
        ...         return Outcome(values["post"] + 2 * len(items), {"sway": sway})
        ...     return Problem([Interval("post", 1, 20)], measure)
        >>> items, values, outcome = minimise_layouts(problem_of, ["stay"], trials=60).ranked[0]
        >>> sorted(items), round(outcome.objective, 2)
        (['stay'], 4.0)
    """
    require_options(trials, seed, None)
    trials_each = max(trials // 12, 3 * len(items))
    layouts = LayoutSearch(problem_of, trials=max(int(LAYOUT_SHARE * trials), 1), trials_each=trials_each, seed=seed)
    layouts.size(frozenset(items), {})
    layouts.exchange(items)
    layouts.trials = trials
    layouts.polish()
    return LayoutsFound(layouts.ranked(), layouts.spent)
