"""A separable approximation of the objective and the constraints near one design: a sum of one effect per variable.

Effects are convex, and linear in 1 / size where more size relieves a constraint, which is exact for a statically
determinate frame. Stock is described by its section's sizes, never by its place in a list.

A "response" vector holds the objective, as a fraction of the centre's, and then each constraint's utilisation.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadpath.core.vectors import Array
from loadpath.search.neighbours import log_ratios
from loadpath.search.problem import (
    LEADING_SIZES,
    ActiveSet,
    Dimension,
    Interval,
    Options,
    Outcome,
    Trial,
    Value,
    with_value,
)
from loadpath.search.trial_cache import TrialCache

# The parts of a response vector.
OBJECTIVE = 0
CONSTRAINTS = slice(1, None)

NOISE = 1e-9  # a smaller change of a response is round-off
MAX_MARGIN = 0.003  # of utilisation, by which one miss tightens a constraint
MAX_EXPONENT = 30  # keeps exp() finite


@dataclass
class _Probes:
    """What changing one variable alone did. `changes` (values, responses) are from the responses at the centre."""

    dimension: Dimension
    centre: Value
    values: list[Value]
    changes: Array
    unbuildable: list[Value]


class _Correction(NamedTuple):
    """A variable's share of the `error` at a measured design. It grows quadratically with a move along `direction`."""

    direction: Array
    error: Array


class Approximation:
    """Probes every variable around the `centre` design, and predicts the responses of other designs.

    `with_neighbours` also probes discrete variables one size away, where a curve through a single probe is unsure.

    Attributes:
        at_centre: The responses of the centre, measured in every situation.
        affects: (variables, responses): whether the variable has any effect on the response.
        margins: By how much each constraint is tightened, because earlier proposals just missed it.
    """

    def __init__(
        self, cache: TrialCache, centre: Trial, active_set: ActiveSet | None, with_neighbours: bool = False
    ) -> None:
        self.centre = centre
        self.active_set = active_set
        self.dimensions = cache.problem.dimensions
        self.relations = cache.relations
        goal = cache.problem.goal
        is_weight = goal is None
        self._plans = [self.relations.probe_plan(centre, i, with_neighbours, not is_weight) for i in range(len(centre))]
        # These are all of the probes, unless some turn out not to be buildable.
        moves = [(i, value) for i, plan in enumerate(self._plans) for value in plan.first_choices]
        cache.prepare_probes(centre, moves, active_set)
        in_full = cache.measure(centre)
        self._constraints = list(in_full.utilisations)
        self._objective_scale = abs(in_full.objective) or 1.0
        self.at_centre = np.array([in_full.objective / self._objective_scale, *in_full.utilisations.values()])
        # Probes see only the active set, so they are compared with the centre in that set.
        self._baseline = self._responses(cache.measure(centre, active_set), self.at_centre)
        self._probes = [self._probe(cache, i) for i in range(len(centre))]
        self.affects = np.array([(np.abs(probes.changes) > NOISE).any(axis=0) for probes in self._probes])
        # A power law needs a positive response. A weight is linear in the sizes.
        caps = () if goal is None else goal.caps
        is_linear = [key in cache.signed or key in caps for key in self._constraints]
        self._is_linear = np.array([is_weight, *is_linear]) | (self._baseline < 1e-6)
        self.margins = np.zeros(len(self.at_centre))
        self._miss_counts = np.zeros(len(self.at_centre))
        self._corrections: list[list[_Correction]] = [[] for _ in centre]
        self._cached_effects: list[dict[Value, Array]] = [{} for _ in centre]

    @property
    def variable_counts(self) -> NDArray[np.intp]:
        """How many variables affect each response."""
        return np.asarray(self.affects.sum(axis=0))

    @property
    def is_continuously_adjustable(self) -> NDArray[np.bool_]:
        """For each response, whether a continuous variable affects it."""
        is_continuous = [_is_continuous(dimension) for dimension in self.dimensions]
        return np.asarray(self.affects[is_continuous].any(axis=0))

    def probed_values(self, i: int) -> list[Value]:
        return self._probes[i].values

    def can_take(self, i: int, value: Value) -> bool:
        """A variable stays at the centre if none of its probes could be built."""
        probes = self._probes[i]
        return value == probes.centre or (bool(probes.values) and value not in probes.unbuildable)

    def effects(self, i: int, values: list[Value]) -> Array:
        """(values, responses): the change from the centre if variable i alone took each value."""
        cached = self._cached_effects[i]
        new_values = [value for value in values if value not in cached]
        if new_values:
            cached.update(zip(new_values, self._corrected_effects(i, new_values), strict=True))
        return np.array([cached[value] for value in values]).reshape(-1, len(self.at_centre))

    def predicted(self, trial: Trial) -> Array:
        """The responses of a design."""
        return self.at_centre + sum(self.effects(i, [trial[i]])[0] for i in self._changed_in(trial))

    def correct(self, trial: Trial, outcome: Outcome, is_complete: bool) -> None:
        """Share the error at a measured design among the variables that were changed, by the sizes of their effects.

        `is_complete` says that the outcome is of every situation, and not of the active set alone.
        """
        predicted = self.predicted(trial)
        errors = self._errors(outcome, predicted, is_complete)
        self._tighten_missed_constraints(predicted, errors)
        changed = self._changed_in(trial)
        weights = np.array([np.abs(self.effects(i, [trial[i]])[0]) + 1e-12 for i in changed]).reshape(len(changed), -1)
        for i, weight in zip(changed, weights, strict=True):
            error = errors * weight / weights.sum(axis=0)
            probes = self._probes[i]
            self._cached_effects[i].clear()
            if _is_tabulated(probes, trial[i]):
                probes.changes[probes.values.index(trial[i])] += error
            else:
                shift = log_ratios(probes.dimension, probes.centre, [trial[i]])[0]
                self._corrections[i].append(_Correction(shift / max(shift @ shift, 1e-300), error))

    def _errors(self, outcome: Outcome, predicted: Array, is_complete: bool) -> Array:
        if is_complete:
            return self._responses(outcome, predicted) - predicted
        # Where a constraint is governed from outside the active set, the outcome is only a lower bound on it.
        offset = self.at_centre - self._baseline
        errors = self._responses(outcome, predicted - offset) - predicted
        return np.where(np.abs(offset) < 1e-6, errors, np.maximum(errors, 0.0))

    def _tighten_missed_constraints(self, predicted: Array, errors: Array) -> None:
        """The next proposal will exploit the errors again, so a constraint that is missed repeatedly gets a margin."""
        misses = np.where(predicted <= 1 + 1e-4, np.clip(predicted + errors - 1, 0.0, MAX_MARGIN), 0.0)
        misses[OBJECTIVE] = 0.0
        self.margins += np.where(self.variable_counts > 1, self._miss_counts * misses, 0.0)
        self._miss_counts += misses > 1e-9

    def _changed_in(self, trial: Trial) -> list[int]:
        return [i for i, value in enumerate(trial) if value != self.centre[i]]

    def _responses(self, outcome: Outcome, defaults: Array) -> Array:
        """A constraint that the outcome lacks takes its value from `defaults`."""
        utilisations = map(outcome.utilisations.get, self._constraints, defaults[CONSTRAINTS])
        return np.array([outcome.objective / self._objective_scale, *utilisations])

    def _probe(self, cache: TrialCache, i: int) -> _Probes:
        plan = self._plans[i]
        values: list[Value] = []
        changes = []
        unbuildable = []
        for value in plan.candidates:
            if len(values) == plan.needed:
                break
            trial = with_value(self.centre, i, value)
            # A variable that cannot move by itself moves with others, and takes an equal share of their effect.
            together = self.relations.repaired(trial, held=[i]) or trial
            if together == trial:
                outcome = cache.probe(self.centre, (i, value), self.active_set)
            else:
                outcome = cache.measure(together, self.active_set)
            if outcome.error is None:
                values.append(value)
                change = self._responses(outcome, self._baseline) - self._baseline
                changes.append(change / max(len(self._changed_in(together)), 1))
            else:
                unbuildable.append(value)
        table = np.array(changes).reshape(-1, len(self._baseline))
        return _Probes(self.dimensions[i], self.centre[i], values, table, unbuildable)

    def _corrected_effects(self, i: int, values: list[Value]) -> Array:
        probes = self._probes[i]
        if not probes.values:
            return np.zeros((len(values), len(self.at_centre)))
        shifts = log_ratios(probes.dimension, probes.centre, values)
        effects = self._fitted_effects(probes, values, shifts)
        for correction in self._corrections[i]:
            effects += np.clip(shifts @ correction.direction, 0.0, 2.0)[:, None] ** 2 * correction.error
        for row, value in enumerate(values):
            if _is_tabulated(probes, value):
                effects[row] = probes.changes[probes.values.index(value)]
        return effects

    def _fitted_effects(self, probes: _Probes, values: list[Value], shifts: Array) -> Array:
        """From curves through the probes. `shifts` are the log ratios of the sizes of the `values`."""
        probe_shifts = log_ratios(probes.dimension, probes.centre, probes.values)
        linear = _linear_effects(probes, probe_shifts, values, shifts)

        baseline = np.maximum(self._baseline, 1e-6)
        probe_growth = np.log(np.maximum(1 + probes.changes / baseline, 1e-3))
        is_sole_cause = self.variable_counts == 1
        # A variable that accounts for only a share of a constraint can remove no more than that share.
        if probe_shifts.shape[1] == 1:
            # Each value follows the probe on its own side of the centre, if there is one.
            probe = np.argmax(shifts * probe_shifts.T > 0, axis=1)
            probe_shift = probe_shifts[probe]
            growth = probe_growth[probe]
            # The exponent is 1 or -1 for a share, and the measured one where the variable accounts for all.
            exponent = np.where(growth * probe_shift > 0, 1.0, -1.0)
            accounts_for_all = is_sole_cause | (np.abs(growth) >= np.abs(probe_shift))
            exponent = np.where(accounts_for_all & (np.abs(growth) > NOISE), growth / probe_shift, exponent)
            at_values = np.expm1(np.minimum(shifts * exponent, MAX_EXPONENT))
            power_law = probes.changes[probe] * at_values / np.expm1(probe_shift * exponent)
        else:
            by_sizes = shifts @ _slopes(probe_shifts, probe_growth)
            growth = _growth_by_proportions(probes, values, probe_growth, otherwise=by_sizes)
            distance = np.maximum(np.abs(shifts).max(axis=1, keepdims=True), 1e-12)
            share = np.where(is_sole_cause, 1.0, np.clip(np.abs(growth) / distance, 1e-12, 1.0))
            power_law = baseline * share * np.expm1(np.minimum(growth / share, MAX_EXPONENT))
        return np.where(self._is_linear, linear, power_law)


def _is_continuous(dimension: Dimension) -> bool:
    return isinstance(dimension, Interval) and dimension.step is None


def _is_tabulated(probes: _Probes, value: Value) -> bool:
    """A discrete value that was probed has its measured effect, and not a fitted one."""
    return value in probes.values and not _is_continuous(probes.dimension)


def _linear_effects(probes: _Probes, probe_shifts: Array, values: list[Value], shifts: Array) -> Array:
    """Linear in the leading sizes. The objective is linear in the price instead, where there are prices."""
    dimension = probes.dimension
    has_no_sizes = isinstance(dimension, Options) and dimension.logs is None
    sizes = slice(None) if has_no_sizes else slice(LEADING_SIZES)
    effects = np.expm1(shifts[:, sizes]) @ _slopes(np.expm1(probe_shifts[:, sizes]), probes.changes)
    if isinstance(dimension, Options) and dimension.prices is not None:
        extra_prices = (dimension.prices - dimension.prices[dimension.places[probes.centre]])[:, None]
        of_probes = extra_prices[_rows_of(dimension, probes.values)]
        if of_probes.any():
            slope = _slopes(of_probes, probes.changes[:, [OBJECTIVE]])
            effects[:, [OBJECTIVE]] = extra_prices[_rows_of(dimension, values)] @ slope
    return np.asarray(effects)


def _growth_by_proportions(probes: _Probes, values: list[Value], probe_growth: Array, otherwise: Array) -> Array:
    """The logarithm of each response over the centre's, for those that the probes show to be a ratio of proportions.

    A constraint such as width / wall is then predicted exactly, so that a size which just meets it is not ruled out.
    """
    dimension = probes.dimension
    if not isinstance(dimension, Options) or dimension.proportions is None:
        return otherwise
    logs = np.log(dimension.proportions / dimension.proportions[dimension.places[probes.centre]])
    probe_logs = logs[_rows_of(dimension, probes.values)]
    if len(probe_logs) <= np.linalg.matrix_rank(probe_logs):  # any response would fit
        return otherwise
    slopes = _slopes(probe_logs, probe_growth)
    fits_exactly = np.abs(probe_logs @ slopes - probe_growth).max(axis=0) < 1e-6
    return np.where(fits_exactly, logs[_rows_of(dimension, values)] @ slopes, otherwise)


def _rows_of(dimension: Options, values: list[Value]) -> list[int]:
    return [dimension.places[value] for value in values]


def _slopes(inputs: Array, outputs: Array) -> Array:
    """The least-squares solution of inputs @ slopes = outputs."""
    return _pseudo_inverse(inputs.tobytes(), len(inputs)) @ outputs


@lru_cache(maxsize=1024)
def _pseudo_inverse(matrix: bytes, rows: int) -> Array:
    return np.asarray(np.linalg.pinv(np.frombuffer(matrix).reshape(rows, -1), rcond=1e-3), dtype=float)
