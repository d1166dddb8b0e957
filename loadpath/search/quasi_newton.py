"""Finishing a descent among continuous variables by SciPy's SLSQP.

A separable approximation knows nothing of how variables act together, and creeps along a curved valley such as two
frequency limits make. SLSQP learns that curvature from the same probes.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

from loadpath.core.vectors import Array
from loadpath.search.neighbours import log_ratios, probe_plan
from loadpath.search.problem import Interval, Outcome, Trial
from loadpath.search.subproblem import TOLERANCE
from loadpath.search.trial_cache import TrialCache

MAX_DESIGNS = 60  # that are measured, beside their probes
OBJECTIVE_SCALE = 10.0  # SLSQP starts with unit curvature, and so with steps of this times the objective's slopes
PRECISION = 2e-6  # of the objective
SAME_OPTIMUM = 0.1  # in the logarithm of every size


class _Ended(Exception):  # noqa: N818
    pass


def is_continuous(cache: TrialCache) -> bool:
    """Whether SLSQP can take the problem. It would step across a relation, and find no design there."""
    problem = cache.problem
    counts = {dimension.count for dimension in problem.dimensions}
    return counts - {1} == {math.inf} and not problem.relations


def repeats(cache: TrialCache, design: Trial, known_optimum: Trial | None) -> bool:
    """Whether a design is so near that optimum, and no better, that a descent from it would only find it again."""
    if known_optimum is None:
        return False
    outcome = cache.measure(design)
    if outcome.feasible and outcome.objective < cache.measure(known_optimum).objective:
        return False
    pairs = zip(cache.problem.dimensions, known_optimum, design, strict=True)
    return all(np.abs(log_ratios(dimension, known, [value])).max() < SAME_OPTIMUM for dimension, known, value in pairs)


def refined(
    cache: TrialCache, start: Trial, merit: Callable[[Outcome], float], known_optimum: Trial | None
) -> tuple[Trial, bool]:
    """The design of least merit on the way that SLSQP takes, the start included, and whether it converged.

    It is stopped if it comes near the optimum that an earlier descent reached.
    """
    path = _Path(cache, start, known_optimum)
    limits = {
        "type": "ineq",
        "fun": lambda x: 1 - TOLERANCE - path.responses(x)[1:],
        "jac": lambda x: -path.slopes(x)[1:],
    }
    has_converged = False
    with suppress(_Ended), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        solution = minimize(
            lambda x: path.responses(x)[0],
            path.point_of(start),
            jac=lambda x: path.slopes(x)[0].copy(),
            method="SLSQP",
            bounds=path.bounds,
            constraints=[limits] if path.constraints else [],
            options={"ftol": PRECISION, "maxiter": MAX_DESIGNS},
        )
        has_converged = bool(solution.success)
    return min(path.designs, key=lambda design: merit(cache.measure(design))), has_converged


class _Path:
    """A point is the logarithms of the sizes. A response is the objective's logarithm, and then the utilisations."""

    def __init__(self, cache: TrialCache, start: Trial, known_optimum: Trial | None) -> None:
        self._known_optimum = known_optimum
        self._cache = cache
        self._start = start
        self._free = {
            i: dimension
            for i, dimension in enumerate(cache.problem.dimensions)
            if isinstance(dimension, Interval) and dimension.count == math.inf
        }
        self._origins = np.array([dimension.origin for dimension in self._free.values()])
        ends = np.array([(dimension.low, dimension.high) for dimension in self._free.values()])
        self.bounds = np.log(ends - self._origins[:, None])
        self.designs = {start: None}
        self._at_start = cache.measure(start)
        # SLSQP cannot meet a constraint that no variable affects with a margin.
        self.constraints = list(self._at_start.utilisations)
        self._slopes: dict[Trial, Array] = {}
        is_affected = np.abs(self.slopes(self.point_of(start))).max(axis=1) > 1e-9
        is_affected[0] = True
        self.constraints = [key for key, is_kept in zip(self.constraints, is_affected[1:], strict=True) if is_kept]
        self._slopes[start] = self._slopes[start][is_affected]

    def point_of(self, design: Trial) -> Array:
        return np.log(np.array([design[i] for i in self._free], dtype=float) - self._origins)

    def responses(self, point: Array) -> Array:
        design = self._design_at(point)
        self.designs[design] = None
        outcome = self._cache.measure(design)
        if len(self.designs) > MAX_DESIGNS:
            raise _Ended
        if outcome.error is not None:
            return self._responses(self._at_start) + 1.0  # worse in every way, so that the step is shortened
        return self._responses(outcome)

    def slopes(self, point: Array) -> Array:
        """(responses, free variables)"""
        cache = self._cache
        design = self._design_at(point)
        if design in self._slopes:
            return self._slopes[design]
        if cache.measure(design).error is not None or (self._slopes and repeats(cache, design, self._known_optimum)):
            raise _Ended
        active_set = cache.active_set(design)
        plans = {i: probe_plan(dimension, design[i]) for i, dimension in self._free.items()}
        cache.prepare_probes(design, [(i, value) for i in plans for value in plans[i].first_choices], active_set)
        baseline = cache.measure(design, active_set)
        at_centre = self._responses(baseline)
        slopes = np.zeros((len(at_centre), len(plans)))
        for column, (i, plan) in enumerate(plans.items()):
            for value in plan.candidates:
                probe = cache.probe(design, (i, value), active_set)
                if probe.error is None:
                    shift = log_ratios(self._free[i], design[i], [value])[0, 0]
                    slopes[:, column] = (self._responses(probe, baseline) - at_centre) / shift
                    break
        return self._slopes.setdefault(design, slopes)

    def _design_at(self, point: Array) -> Trial:
        if not np.isfinite(point).all():
            raise _Ended
        if np.abs(point - self.point_of(self._start)).max() < 1e-10:
            return self._start
        values = list(self._start)
        for (i, dimension), size in zip(self._free.items(), (self._origins + np.exp(point)).tolist(), strict=True):
            values[i] = dimension.nearest(size)
        return tuple(values)

    def _responses(self, outcome: Outcome, otherwise: Outcome | None = None) -> Array:
        """A constraint that the outcome lacks is as in the other, or else slack."""
        defaults = otherwise.utilisations if otherwise else {}
        utilisations = [outcome.utilisations.get(key, defaults.get(key, 0.0)) for key in self.constraints]
        objective = OBJECTIVE_SCALE * math.log(max(outcome.objective, 1e-300))
        return np.clip([objective, *utilisations], -1e6, 1e6)
