"""The search and its peers on a minimum-mass case. Each gives the least feasible mass after every analysis."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np
import optuna
from case_files import Case
from scipy.optimize import minimize
from sizing_cases import Sizing, problem_of

from loadpath.search import Interval, minimise

MARGIN = 1e-6  # SLSQP ends just beyond its constraints, and only a design that passes counts


class _Spent(Exception):  # noqa: N818
    pass


def by_loadpath(case: Case, trials: int, seed: int) -> list[float]:
    history = []
    minimise(problem_of(case), trials=trials, seed=seed, progress=lambda _, best: history.append(best or math.inf))
    return history


def slsqp(case: Case, trials: int, seed: int) -> list[float]:
    """With exact gradients, in the logarithms of the sizes. It starts in the middle, and then from random designs."""
    sizing = Sizing(case)
    dimensions = problem_of(case).dimensions
    names = [dimension.name for dimension in dimensions]
    bounds = np.array([(dimension.low, dimension.high) for dimension in dimensions])
    analysed = {}
    history = [math.inf]

    def values_of(x):
        return dict(zip(names, np.exp(x).tolist(), strict=True))

    def responses(x):
        if x.tobytes() not in analysed:
            if len(analysed) == trials:
                raise _Spent
            outcome = sizing.measure(values_of(x))
            analysed[x.tobytes()] = np.array([outcome.objective, *outcome.utilisations.values()])
            history.append(min(history[-1], outcome.objective if outcome.feasible else math.inf))
        return analysed[x.tobytes()]

    def slopes(x):
        responses(x)
        return sizing.slopes(values_of(x), names).T * np.exp(x)

    limits = {"type": "ineq", "fun": lambda x: 1 - MARGIN - responses(x)[1:], "jac": lambda x: -slopes(x)[1:]}
    random = np.random.default_rng(seed)
    start = bounds.mean(axis=1)
    with suppress(_Spent):
        while True:
            minimize(
                lambda x: 10 * math.log(responses(x)[0]),
                np.log(start),
                jac=lambda x: 10 * slopes(x)[0] / responses(x)[0],
                method="SLSQP",
                bounds=np.log(bounds),
                constraints=limits,
                options={"ftol": 1e-6, "maxiter": trials},
            )
            start = random.uniform(*bounds.T)
    return history[1:]


def plain_study(case: Case, trials: int, sampler: optuna.samplers.BaseSampler, penalty: float = 0.0) -> list[float]:
    """An ordinary `study.optimize`, which knows no slopes. A sampler that reads no constraints needs a `penalty`."""
    problem = problem_of(case)
    history = [math.inf]

    def constraints(utilisations):
        # A Gaussian process is fitted to each constraint, so that sampler gets the worst alone.
        is_gaussian = isinstance(sampler, optuna.samplers.GPSampler)
        return {"worst": max(utilisations.values())} if is_gaussian else utilisations

    def objective(trial):
        values = {
            dimension.name: trial.suggest_float(dimension.name, dimension.low, dimension.high)
            if isinstance(dimension, Interval)
            else dimension.values[trial.suggest_int(dimension.name, 0, len(dimension.values) - 1)]
            for dimension in problem.dimensions
        }
        outcome = problem.measure(values, None)
        history.append(min(history[-1], outcome.objective if outcome.feasible else math.inf))
        if penalty:
            return outcome.objective * math.exp(penalty * outcome.violation)
        for name, utilisation in constraints(outcome.utilisations).items():
            trial.set_constraint(name, utilisation - 1)
        return outcome.objective

    optuna.create_study(sampler=sampler).optimize(objective, n_trials=trials)
    return history[1:]
