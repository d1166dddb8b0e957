"""Correcting a search by what solid elements showed of the designs that it picked."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from loadpath.analysis.beams.fidelity import TRIAL_BUCKLING_CUTOFF
from loadpath.analysis.solids.convergence import SURE
from loadpath.analysis.solids.result import CAPACITY_KINDS, SolidCheck, Verification
from loadpath.core.vectors import Array
from loadpath.search.problem import ActiveSet, Dimension, Interval, Outcome, Problem, Value

# A search lands right on its limits, and the next design's correction is never quite the last one's.
MARGIN = 0.02  # of a stiffness or a stress, and so half of that for a frequency


@dataclass(frozen=True)
class Calibration:
    """For one verified design, each check's utilisation by solids over that in the search's model.

    `ratios` are the likeliest. `factors` add the error, and never relax a check below what plain beams give, since
    the design must pass those too.
    """

    values: Mapping[str, Value]
    ratios: Mapping[str, float]
    factors: Mapping[str, float]
    failed: bool


def lesson_of(verification: Verification, problem: Problem) -> Calibration:
    values = _values(verification, problem)
    modelled = problem.measure(values, None).utilisations
    checks = {each.check.name: each for each in verification.checks if _is_modelled(each, modelled)}
    ratios = {name: max(_likely(each).utilisation / modelled[name], 1e-6) for name, each in checks.items()}
    factors = {name: max(each.utilisation, each.check.utilisation) / modelled[name] for name, each in checks.items()}
    return Calibration(values, ratios, factors, bool(verification.failures))


def corrected(problem: Problem, lessons: Sequence[Calibration], trust: float = 1.0) -> Problem:
    """Each utilisation is multiplied by the lessons' factors. With less `trust`, only by that power of them."""
    factors_at = _blend(problem, lessons, [lesson.factors for lesson in lessons])
    margin = MARGIN * sum(lesson.failed for lesson in lessons)

    def measure(values: dict[str, Value], scope: ActiveSet | None) -> Outcome:
        outcome = problem.measure(values, scope)
        factors = {
            name: (1 + margin / (1 + (name == "frequency"))) * each**trust for name, each in factors_at(values).items()
        }
        used = {name: each * factors.get(name, 1.0) for name, each in outcome.utilisations.items()}
        outcome = replace(outcome, utilisations=used)
        # What fails may be a part that the beams take as rigid, and so have no check to correct.
        if outcome.feasible and any(lesson.failed and lesson.values == values for lesson in lessons):
            return Outcome(error="solid elements showed that it fails")
        return outcome

    return replace(problem, measure=measure)


def with_forecasts(verification: Verification, problem: Problem, lessons: Sequence[Calibration]) -> Verification:
    """Adds what the lessons of other designs foretold of this one."""
    values = _values(verification, problem)
    modelled = problem.measure(values, None).utilisations
    ratios = _blend(problem, lessons, [lesson.ratios for lesson in lessons])(values)
    checks = []
    for each in verification.checks:
        check = each.check
        used = modelled.get(each.check.name, 0.0) * ratios.get(each.check.name, 0.0)
        if used > 0 and _is_modelled(each, modelled):
            forecast = check.demand / used if check.kind in CAPACITY_KINDS else used * check.capacity
            each = replace(each, calibrated=forecast)
        checks.append(each)
    return replace(verification, checks=tuple(checks))


def _likely(found: SolidCheck) -> SolidCheck:
    """A figure that has not settled is from a mesh that is too stiff."""
    return replace(found, error=0.0 if found.converged else SURE * found.error)


def _is_modelled(found: SolidCheck, modelled: Mapping[str, float]) -> bool:
    """A search does not work out a buckling factor that is far from its limit."""
    least = 1.001 / TRIAL_BUCKLING_CUTOFF if found.check.kind == "buckling" else 1e-6
    return modelled.get(found.check.name, 0.0) > least


def _values(verification: Verification, problem: Problem) -> dict[str, Value]:
    return {each.name: verification.evaluation.parameters[each.name] for each in problem.dimensions}


def _blend(
    problem: Problem, lessons: Sequence[Calibration], tables: Sequence[Mapping[str, float]]
) -> Callable[[Mapping[str, Value]], dict[str, float]]:
    """The mean of the lessons' tables for any design, those of the most alike designs counting most."""
    places = np.array([_place(problem.dimensions, lesson.values) for lesson in lessons])
    logs = {name: np.log([table.get(name, math.nan) for table in tables]) for table in tables for name in table}

    def at(values: Mapping[str, Value]) -> dict[str, float]:
        weights = 1 / (((places - _place(problem.dimensions, values)) ** 2).sum(axis=1) ** 2 + 1e-18)
        return {name: _mean(each, weights) for name, each in logs.items()}

    return at


def _mean(logs: Array, weights: Array) -> float:
    known = ~np.isnan(logs)
    return math.exp(logs[known] @ weights[known] / weights[known].sum())


def _place(dimensions: Sequence[Dimension], values: Mapping[str, Value]) -> Array:
    """A design as the logarithms of its sizes."""
    place: list[float] = [0.0]
    for dimension in dimensions:
        value = values[dimension.name]
        if isinstance(dimension, Interval):
            place.append(math.log(float(value) - dimension.origin))
        elif dimension.logs is None:
            place += [float(value == option) for option in dimension.values]
        else:
            place += dimension.logs[dimension.values.index(value)].tolist()
    return np.array(place)
