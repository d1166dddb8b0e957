"""Anyone's Optuna study as a problem for the method, which wants a positive objective and utilisations."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState

from loadpath.core.check import PASSES
from loadpath.search.problem import Dimension, Interval, Options, Outcome, Trial, Value

MAX_LISTED_STEPS = 100  # a stepped range with no more values is a list, for which the method has exchanges
MIN_SCALE_SHARE = 0.1  # of a constraint's size
NOT_CHOSEN = object()  # None may be one of a list's choices


class SearchSpace:
    """Every parameter that any trial has asked for. One that a trial does not ask for has no effect on it."""

    def __init__(self, distributions: Mapping[str, BaseDistribution]) -> None:
        self.distributions = dict(distributions)
        self.dimensions = [_dimension(name, distribution) for name, distribution in distributions.items()]

    def design_of(self, trial: FrozenTrial) -> Trial:
        """With the first allowed value for a parameter that the trial lacks."""
        values: list[Value] = []
        for dimension, distribution in zip(self.dimensions, self.distributions.values(), strict=True):
            is_given = dimension.name in trial.params
            given = trial.params.get(dimension.name, 0.0)
            if isinstance(dimension, Interval):
                values.append(dimension.nearest(given))
            elif isinstance(distribution, CategoricalDistribution):
                is_listed = is_given and given in distribution.choices
                values.append(dimension.values[distribution.choices.index(given) if is_listed else 0])
            else:
                values.append(min(dimension.values, key=lambda value: abs(value - given)))
        return tuple(values)

    def params_of(self, design: Trial) -> dict[str, Any]:
        params: dict[str, Any] = {}
        for dimension, distribution, value in zip(self.dimensions, self.distributions.values(), design, strict=True):
            if isinstance(distribution, CategoricalDistribution) and isinstance(dimension, Options):
                params[dimension.name] = distribution.choices[dimension.places[value]]
            else:
                params[dimension.name] = round(float(value)) if isinstance(distribution, IntDistribution) else value
        return params


def _dimension(name: str, distribution: BaseDistribution) -> Dimension:
    if isinstance(distribution, CategoricalDistribution):
        choices = distribution.choices
        numbers = [float(choice) for choice in choices if isinstance(choice, int | float) and math.isfinite(choice)]
        if len(numbers) == len(choices) > 2:
            return Options(name, tuple(numbers))
        return Options(name, tuple(f"choice {place}" for place in range(len(choices))))
    assert isinstance(distribution, FloatDistribution | IntDistribution)
    interval = Interval(name, distribution.low, distribution.high, distribution.step)
    if distribution.step and interval.count <= MAX_LISTED_STEPS:
        steps = range(int(interval.count))
        return Options(name, tuple(interval.nearest(distribution.low + distribution.step * step) for step in steps))
    return interval


def value_within(distribution: BaseDistribution, wanted: Any) -> Any:
    """The allowed value that is nearest to the wanted one, or else the middle one."""
    if isinstance(distribution, CategoricalDistribution):
        choices = distribution.choices
        return wanted if wanted in choices else choices[len(choices) // 2]
    assert isinstance(distribution, FloatDistribution | IntDistribution)
    low = distribution.low
    high = distribution.high
    if wanted is NOT_CHOSEN:
        wanted = math.sqrt(low * high) if distribution.log else (low + high) / 2
    value = Interval("", low, high, distribution.step).nearest(wanted)
    return round(value) if isinstance(distribution, IntDistribution) else value


def has_result(trial: FrozenTrial) -> bool:
    if trial.state != TrialState.COMPLETE or trial.value is None:
        return False
    return math.isfinite(trial.value) and all(excess < math.inf for excess in trial.constraints.values())


@dataclass(frozen=True)
class Scaling:
    """Turns a trial's value and constraints, which may have any unit and sign, into an outcome.

    Attributes:
        sign: 1 to minimise, and -1 to maximise.
        zero: With `unit`, for an objective that is not always positive: the value that counts as 1.
        scales: For each constraint, what its excess is divided by.
    """

    sign: int
    zero: float = 0.0
    unit: float | None = None
    scales: Mapping[str, float] = field(default_factory=dict)

    def can_read(self, trial: FrozenTrial) -> bool:
        return self.unit is not None or not has_result(trial) or _value(trial) > 0

    def outcome_of(self, trial: FrozenTrial) -> Outcome:
        if not has_result(trial):
            return Outcome(error=f"trial {trial.number} gave no finite result")
        if self.unit is None:
            objective = _value(trial) ** self.sign
        else:
            objective = math.exp(math.asinh(self.sign * (_value(trial) - self.zero) / self.unit))
        utilisations = {}
        for name, excess in trial.constraints.items():
            utilisation = max(1 + excess / self.scales.get(name, 1.0), -1e6)
            # Optuna allows no round-off.
            utilisations[name] = max(utilisation, PASSES + 1e-9) if excess > 0 else utilisation
        return Outcome(objective, utilisations)


def scaling_at(
    sign: int, centre: FrozenTrial, probes: Iterable[tuple[FrozenTrial, float]], is_positive: bool
) -> Scaling:
    """From the trials that each change one variable of the centre, with the logarithm of the ratio of its sizes.

    A constraint `demand - limit` shows its limit: where demand goes as 1 / size, its slopes add up to minus the demand.
    """
    slopes: dict[str, list[float]] = {name: [] for name in centre.constraints}
    objective_slopes = []
    for probe, shift in probes:
        if has_result(probe):
            objective_slopes.append(abs((_value(probe) - _value(centre)) / shift))
            for name, excess in probe.constraints.items():
                if name in slopes and math.isfinite(excess - centre.constraints[name]):
                    slopes[name].append((excess - centre.constraints[name]) / shift)
    scales = {}
    for name, excess in centre.constraints.items():
        if math.isfinite(excess):
            size = max(abs(excess), *map(abs, slopes[name]), 0.0) or 1.0
            limit = abs(sum(slopes[name])) - excess
            scales[name] = limit if limit > MIN_SCALE_SHARE * size else size
    if is_positive:
        return Scaling(sign, scales=scales)
    return Scaling(sign, _value(centre), sum(objective_slopes) or abs(_value(centre)) or 1.0, scales)


def _value(trial: FrozenTrial) -> float:
    assert trial.value is not None
    return trial.value
