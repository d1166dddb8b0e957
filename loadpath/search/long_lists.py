"""Keeping very long lists of options out of Optuna's storages.

They store all of a variable's choices for every trial, and a supplier may list 20,000.
"""

from __future__ import annotations

import copy

from optuna.distributions import CategoricalDistribution
from optuna.trial import FrozenTrial

MAX_STORED_CHOICES = 1000


def with_short_lists(trials: list[FrozenTrial]) -> list[FrozenTrial]:
    """The trials for a file or a database, each long list cut down to the values that were tried."""
    if not trials:
        return []
    short = {}
    for name, distribution in trials[0].distributions.items():
        if isinstance(distribution, CategoricalDistribution) and len(distribution.choices) > MAX_STORED_CHOICES:
            tried = dict.fromkeys(trial.params[name] for trial in trials)
            short[name] = CategoricalDistribution(tuple(tried))
    copies = [copy.copy(trial) for trial in trials]
    for trial in copies:
        trial.distributions = {**trial.distributions, **short}
    return copies
