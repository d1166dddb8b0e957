"""The Lagrange multipliers at an optimum: how fast the objective rises as each constraint is tightened."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linprog

from loadpath.search.approximation import CONSTRAINTS, OBJECTIVE, Approximation
from loadpath.search.problem import ConstraintKey, Interval, Trial, Value
from loadpath.search.trial_cache import TrialCache

_SHIFTS = np.linspace(-0.2, 0.2, 81)  # of the logarithm of a size: the breakpoints of its effect


def multipliers(cache: TrialCache, optimum: Trial) -> dict[ConstraintKey, float]:
    """For each constraint that binds, the objective's rise per unit of utilisation. Listed variables are held.

    They are the duals of the approximation as a linear program, in which every range is continuous.
    """
    model = Approximation(cache, optimum, cache.active_set(optimum))
    effects = [model.effects(i, _nearby(model, i)) for i in range(len(optimum))]
    table = np.concatenate(effects)
    groups = np.repeat(np.eye(len(effects)), [len(effect) for effect in effects], axis=1)
    headroom = np.maximum(1 - model.at_centre[CONSTRAINTS], 0.0)
    can_bind = np.flatnonzero(sum(effect[:, CONSTRAINTS].max(axis=0) for effect in effects) > headroom + 1e-9)
    if not len(can_bind):
        return {}
    rows = table[:, CONSTRAINTS][:, can_bind].T
    solution = linprog(table[:, OBJECTIVE], rows, headroom[can_bind], groups, np.ones(len(effects)))
    if not solution.success:
        return {}
    outcome = cache.measure(optimum)
    keys = list(outcome.utilisations)
    duals = -solution.ineqlin.marginals * outcome.objective
    return {keys[row]: dual for row, dual in zip(can_bind.tolist(), duals.tolist(), strict=True) if dual > 0}


def _nearby(model: Approximation, i: int) -> list[Value]:
    dimension = model.dimensions[i]
    centre = model.centre[i]
    if not isinstance(dimension, Interval):
        return [centre]
    sizes = dimension.origin + (float(centre) - dimension.origin) * np.exp(_SHIFTS)
    return [
        value for value in sorted({float(centre), *map(dimension.nearest, sizes.tolist())}) if model.can_take(i, value)
    ]
