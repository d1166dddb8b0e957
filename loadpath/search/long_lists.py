"""Keeping very long lists of options cheap in Optuna.

It copies, compares and stores all of a variable's choices for every trial, and a supplier may list 20,000.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence

from optuna.distributions import CategoricalDistribution
from optuna.trial import FrozenTrial

from loadpath.search.problem import Value

MAX_STORED_CHOICES = 1000


class _SharedChoices(CategoricalDistribution):
    """One object that all trials share. No storage but the one in memory can hold it."""

    def __deepcopy__(self, memo: object) -> _SharedChoices:
        return self

    def __eq__(self, other: object) -> bool:
        return self is other or super().__eq__(other)

    __hash__ = CategoricalDistribution.__hash__


def categorical(values: Sequence[Value]) -> CategoricalDistribution:
    if len(values) > MAX_STORED_CHOICES:
        return _SharedChoices(values)
    return CategoricalDistribution(values)


def with_short_lists(trials: list[FrozenTrial]) -> list[FrozenTrial]:
    """The trials for a file or a database, each long list cut down to the values that were tried."""
    if not trials:
        return []
    short = {}
    for name, distribution in trials[0].distributions.items():
        if isinstance(distribution, _SharedChoices):
            tried = dict.fromkeys(trial.params[name] for trial in trials)
            short[name] = CategoricalDistribution(tuple(tried))
    copies = [copy.copy(trial) for trial in trials]
    for trial in copies:
        trial.distributions = {**trial.distributions, **short}
    return copies
