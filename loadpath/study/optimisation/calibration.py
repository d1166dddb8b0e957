"""Calibrating the search's beam model by what solid finite elements showed of the designs that it picked."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from loadpath.analysis.beams.fidelity import TRIAL_BUCKLING_CUTOFF
from loadpath.analysis.solids.convergence import SURE
from loadpath.analysis.solids.result import CAPACITY_KINDS, SolidCheck, Verification
from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.core.vectors import Array
from loadpath.search.problem import Dimension, Interval, Outcome, Problem, Value, with_outcomes_by_design

ByCheck = Mapping[CheckId, float]

# A search lands right on its limits, and the next design's factors are never quite the last one's.
MARGIN = 0.02  # of a stiffness or a stress, and so half of that for a frequency


@dataclass(frozen=True)
class Calibration:
    """For one verified design, each check's utilisation by solids over that in the search's model.

    `ratios` are the likeliest. `factors` add the mesh's error, and never relax a check below what the search's
    model gives, since the design must pass that too. Each is on the check that predicts the solids' figure, which may
    be that of a joint or a plate.
    """

    values: Mapping[str, Value]
    ratios: ByCheck
    factors: ByCheck
    failed: bool


def calibration_of(verification: Verification, problem: Problem) -> Calibration:
    values = _values_of(verification, problem)
    modelled = problem.measure(values, None).utilisations
    ratios = {}
    factors = {}
    for solid in verification.checks:
        check = solid.counterpart or solid.check
        if _is_modelled(check, modelled):
            ratios[check.identity] = max(_likeliest(solid).utilisation / modelled[check.identity], 1e-6)
            # The error of a first mesh is a generous guess, and the margin covers the rest of it.
            judged = solid if solid.converged else _likeliest(solid)
            factors[check.identity] = max(judged.utilisation, check.utilisation) / modelled[check.identity]
    return Calibration(values, ratios, factors, bool(verification.failures))


def corrected(problem: Problem, calibrations: Sequence[Calibration], exponent: float = 1.0) -> Problem:
    """The problem with each utilisation multiplied by its calibration factor, raised to `exponent`."""
    factors_at = _interpolator(problem, calibrations, [calibration.factors for calibration in calibrations])
    failed_designs = [calibration.values for calibration in calibrations if calibration.failed]
    margin = MARGIN * len(failed_designs)

    def calibrated(values: dict[str, Value], outcome: Outcome) -> Outcome:
        utilisations = dict(outcome.utilisations)
        for check, factor in factors_at(values).items():
            if check in utilisations:
                allowance = margin / 2 if check.kind == CheckKind.FREQUENCY else margin
                utilisations[check] *= (1 + allowance) * factor**exponent
        outcome = replace(outcome, utilisations=utilisations)
        # What fails may be a part that the beams take as rigid, and so have no check to correct.
        if outcome.feasible and values in failed_designs:
            return Outcome(error="solid elements showed that it fails")
        return outcome

    return with_outcomes_by_design(problem, calibrated)


def with_calibrated_figures(
    verification: Verification, problem: Problem, calibrations: Sequence[Calibration]
) -> Verification:
    """Adds to each check the beam result times the calibration ratios of the designs that were verified before."""
    values = _values_of(verification, problem)
    modelled = problem.measure(values, None).utilisations
    ratios = _interpolator(problem, calibrations, [calibration.ratios for calibration in calibrations])(values)
    checks = []
    for solid in verification.checks:
        check = solid.check
        predictor = solid.counterpart or check
        utilisation = modelled.get(predictor.identity, 0.0) * ratios.get(predictor.identity, 0.0)
        if utilisation > 0 and _is_modelled(predictor, modelled):
            figure = check.demand / utilisation if check.kind in CAPACITY_KINDS else utilisation * check.capacity
            solid = replace(solid, calibrated=figure)
        checks.append(solid)
    return replace(verification, checks=tuple(checks))


def _likeliest(solid: SolidCheck) -> SolidCheck:
    """A figure that has not converged is from a mesh that is too stiff."""
    return replace(solid, error=0.0 if solid.converged else SURE * solid.error)


def _is_modelled(check: Check, modelled: ByCheck) -> bool:
    """A search does not work out a buckling factor that is far from its limit."""
    least = 1.001 / TRIAL_BUCKLING_CUTOFF if check.kind == CheckKind.BUCKLING else 1e-6
    return modelled.get(check.identity, 0.0) > least


def _values_of(verification: Verification, problem: Problem) -> dict[str, Value]:
    parameters = verification.evaluation.plain_parameters
    return {dimension.name: parameters[dimension.name] for dimension in problem.dimensions}


def _interpolator(
    problem: Problem, calibrations: Sequence[Calibration], tables: Sequence[ByCheck]
) -> Callable[[Mapping[str, Value]], ByCheck]:
    """For any design, the geometric mean of the calibrations' tables, weighted by inverse distance."""
    positions = np.array([_position(problem.dimensions, calibration.values) for calibration in calibrations])
    checks = dict.fromkeys(check for table in tables for check in table)
    logs = {check: np.log([table.get(check, math.nan) for table in tables]) for check in checks}

    def interpolate(values: Mapping[str, Value]) -> ByCheck:
        squared_distances = ((positions - _position(problem.dimensions, values)) ** 2).sum(axis=1)
        weights = 1 / (squared_distances**2 + 1e-18)
        return {check: _geometric_mean(logs[check], weights) for check in checks}

    return interpolate


def _geometric_mean(logs: Array, weights: Array) -> float:
    known = ~np.isnan(logs)
    return math.exp(logs[known] @ weights[known] / weights[known].sum())


def _position(dimensions: Sequence[Dimension], values: Mapping[str, Value]) -> Array:
    """A design as the logarithms of its sizes."""
    position: list[float] = [0.0]
    for dimension in dimensions:
        value = values[dimension.name]
        if isinstance(dimension, Interval):
            position.append(math.log(float(value) - dimension.origin))
        elif dimension.logs is None:
            position += [float(value == option) for option in dimension.values]
        else:
            position += dimension.logs[dimension.values.index(value)].tolist()
    return np.array(position)
