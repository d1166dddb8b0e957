"""Variables that move as one, so that a design keeps within its limits on the number of different options.

Such a count gives no slope to follow. But it cannot rise while the variables of each group keep one option between
them, so each *sharing* is a smooth problem of its own, with one variable for each group.
"""

from __future__ import annotations

import math
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from loadpath.search.neighbours import probe_plan
from loadpath.search.problem import (
    ActiveSet,
    Change,
    ConstraintKey,
    Dimension,
    Options,
    Outcome,
    Trial,
    Value,
    with_value,
)
from loadpath.search.relations import relations_in_groups
from loadpath.search.trial_cache import TrialCache

SLACK_UTILISATION = 0.5  # stands for any count that is within its limit


class Sharing(NamedTuple):
    """The indices of the variables that move together, and the value of each that is in no group."""

    groups: tuple[tuple[int, ...], ...]
    held: tuple[tuple[int, Value], ...] = ()


class OptionCount(NamedTuple):
    """One limit: the `variables` whose options it counts, and the `fixed` options that it counts beside theirs."""

    most: int
    variables: tuple[int, ...]
    fixed: frozenset[Value]


class OptionUsers:
    """Which variable chooses the option of each user, as the designs that were measured show it.

    Attributes:
        counts: One for each limit.
    """

    def __init__(self, cache: TrialCache, centre: Trial) -> None:
        self._lists = [i for i, dimension in enumerate(cache.problem.dimensions) if isinstance(dimension, Options)]
        self._seen = [(trial, outcome) for trial, outcome in cache.complete.items() if outcome.error is None]
        for i in self._lists:
            if self._is_in_doubt(i):
                self._probe(cache, centre, i)
        owners = {user: suspects[0] for user, suspects in self._suspects().items() if suspects}
        self.counts = []
        for key, limit in cache.measure(centre).option_limits.items():
            owned = {user: i for (its_key, user), i in owners.items() if its_key == key}
            fixed = frozenset(option for user, option in limit.uses.items() if user not in owned)
            self.counts.append(OptionCount(limit.most, tuple(sorted(set(owned.values()))), fixed))

    def sharing_of(self, trial: Trial) -> Sharing:
        """Variables of one limit that have the same option are a group. One that has a fixed option is held."""
        group_of = {i: {i} for i in range(len(trial))}
        anchored = set()
        for count in self.counts:
            first: dict[Value, int] = {}
            for i in count.variables:
                if trial[i] in count.fixed:
                    anchored.add(i)
                    continue
                merged = group_of[i] | group_of[first.setdefault(trial[i], i)]
                group_of |= dict.fromkeys(merged, merged)
        groups = sorted({tuple(sorted(group)) for group in group_of.values() if not group & anchored})
        held = [(i, trial[i]) for i, group in group_of.items() if group & anchored]
        return Sharing(tuple(groups), tuple(held))

    def _suspects(self) -> dict[tuple[ConstraintKey, str], list[int]]:
        """For each limit and user, the variables whose value has always been its option."""
        suspects: dict[tuple[ConstraintKey, str], list[int]] = {}
        for trial, outcome in self._seen:
            for key, limit in outcome.option_limits.items():
                for user, option in limit.uses.items():
                    suspects[key, user] = [i for i in suspects.get((key, user), self._lists) if trial[i] == option]
        return suspects

    def _is_in_doubt(self, i: int) -> bool:
        has_varied = len({trial[i] for trial, _ in self._seen}) > 1
        return any(i in suspects and (len(suspects) > 1 or not has_varied) for suspects in self._suspects().values())

    def _probe(self, cache: TrialCache, centre: Trial, i: int) -> None:
        for value in probe_plan(cache.problem.dimensions[i], centre[i]).candidates:
            trial = with_value(centre, i, value)
            outcome = cache.measure(trial, cache.active_set(centre))
            if outcome.error is None:
                self._seen.append((trial, outcome))
                return


class SharingCache(TrialCache):
    """The problem of the `original` cache under one sharing. That cache measures every design, and may gain its best.

    With no `sharing` every variable is free, and the limits are left out. `is_smooth` prices what is bought in whole
    lots without its offcuts.
    """

    def __init__(self, original: TrialCache, sharing: Sharing | None = None, is_smooth: bool = False) -> None:
        whole = original.problem
        self._original = original
        self._is_free = sharing is None
        self._is_smooth = is_smooth
        self._sharing = sharing or Sharing(tuple((i,) for i in range(len(whole.dimensions))))
        dimensions = [_common([whole.dimensions[i] for i in group]) for group in self._sharing.groups]
        self._group_named = {
            dimension.name: group for dimension, group in zip(dimensions, self._sharing.groups, strict=True)
        }
        estimate = None if whole.estimate is None else self._estimate
        problem = replace(
            whole, dimensions=dimensions, measure=self._measure, start=None, prepare=self._prepare, estimate=estimate
        )
        relations = relations_in_groups(whole, self._group_named, self._in_full)
        super().__init__(replace(problem, relations=relations, goal=whole.goal), sys.maxsize)
        self.signed = original.signed

    def in_groups(self, trial: Trial) -> Trial:
        """A design of the original problem, in this one's variables."""
        return tuple(trial[group[0]] for group in self._sharing.groups)

    def _in_full(self, values: Mapping[str, Value]) -> Trial:
        chosen = dict(self._sharing.held)
        for name, value in values.items():
            chosen |= dict.fromkeys(self._group_named[name], value)
        return tuple(chosen[i] for i in range(len(chosen)))

    def _measure(self, values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
        return self._seen_from_here(self._original.measure(self._in_full(values), active_set))

    def _prepare(self, designs: Sequence[Mapping[str, Value]], active_set: ActiveSet | None) -> None:
        self._original.prepare(map(self._in_full, designs), active_set)

    def _estimate(
        self, values: dict[str, Value], changes: Sequence[Change], active_set: ActiveSet | None
    ) -> list[Outcome | None]:
        original = self._original
        assert original.problem.estimate is not None
        centre = self._in_full(values)
        names = [dimension.name for dimension in original.problem.dimensions]
        singles = [(names[i], value) for name, value in changes for i in self._group_named[name]]
        estimates = iter(original.problem.estimate(original.values_of(centre), singles, active_set))
        at_centre = original.measure(centre, active_set)
        outcomes = [_together(at_centre, [next(estimates) for _ in self._group_named[name]]) for name, _ in changes]
        return [outcome and self._seen_from_here(outcome) for outcome in outcomes]

    def _seen_from_here(self, outcome: Outcome) -> Outcome:
        """A count that falls by chance must not look like a slope. One that rises all the same still fails."""
        utilisations = dict(outcome.utilisations)
        for key, limit in outcome.option_limits.items():
            if self._is_free or limit.holds:
                utilisations[key] = SLACK_UTILISATION
        unknown = [key for key in outcome.unknown if key not in outcome.option_limits]
        outcome = replace(outcome, utilisations=utilisations, option_limits={}, unknown=unknown)
        if self._is_smooth and outcome.lots_price:
            used = sum(piece.price for piece in outcome.pieces.values())
            return replace(outcome, objective=outcome.objective - outcome.lots_price + used, lots_price=0.0)
        return outcome


def meets_option_limits(outcome: Outcome) -> bool:
    return outcome.error is None and all(limit.holds for limit in outcome.option_limits.values())


def _common(dimensions: Sequence[Dimension]) -> Dimension:
    """The options that all of a group's variables have."""
    first, *others = dimensions
    if not others:
        return first
    assert isinstance(first, Options)
    lists = [other.places for other in others if isinstance(other, Options)]
    values = tuple(value for value in first.values if all(value in places for places in lists))
    rows = [first.places[value] for value in values]
    tables = (first.sizes, first.proportions, first.prices)
    return Options(first.name, values, *(None if table is None else table[rows] for table in tables))


def _together(centre: Outcome, estimates: Iterable[Outcome | None]) -> Outcome | None:
    """The estimate of several changes at once, from that of each. Their first-order effects add up."""
    singles = list(estimates)
    known = [single for single in singles if single is not None and single.error is None]
    if len(singles) == 1:
        return singles[0]
    if len(known) < len(singles) or centre.lots_price:
        return None
    changes = defaultdict(list)
    for single in known:
        for key in single.utilisations.keys() & centre.utilisations.keys():
            changes[key].append(single.utilisations[key])
    utilisations = dict(centre.utilisations)
    for key, changed in changes.items():
        before = centre.utilisations[key]
        if min(before, *changed) > 0:
            # As factors they agree to first order, and cannot take a stress below zero.
            utilisations[key] = before * math.prod(after / before for after in changed)
        else:
            utilisations[key] = before + sum(after - before for after in changed)
    objective = centre.objective + sum(single.objective - centre.objective for single in known)
    unknown = {key for single in known for key in single.unknown}
    return replace(centre, objective=objective, utilisations=utilisations, unknown=unknown)
