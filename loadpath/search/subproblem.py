"""The trust-region subproblem: the approximation's best design near its centre, as a mixed-integer linear program."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from loadpath.core.vectors import Array
from loadpath.search.approximation import CONSTRAINTS, OBJECTIVE, Approximation
from loadpath.search.branching import ChoiceProgram, solve_program
from loadpath.search.neighbours import distances, log_ratios, one_size_away
from loadpath.search.problem import Dimension, Interval, Trial, Value

EXCESS_PENALTY = 50.0  # on each constraint's excess, against the objective as a fraction of the centre's
# Of utilisation. It is kept clear of a limit that a continuous variable can approach, and allowed over any other.
TOLERANCE = 2e-6
RELATION_TOLERANCE = 1e-9  # for round-off, so that two sizes may be equal
MOVE_PENALTY = 0.01  # the share of an effect that is doubted, for a change of size by a factor of e
FINE_STEP = 0.05  # a step under this share of its variable's size is rounded afterwards, which is far quicker
MAX_CANDIDATES = 500  # of one listed variable, beyond which only a shortlist is offered
SHORTLIST = 100  # of the nearest options, and as many of the lightest
# The breakpoints of a range's piecewise-linear effect, on each side of the centre, as shares of the radius.
_BREAKPOINTS = np.array([0.004, 0.015, 0.04, 0.09, 0.17, 0.28, 0.42, 0.58, 0.78, 1.0])


@dataclass(frozen=True)
class TrustRegion:
    """Where the subproblem may look for a design.

    Attributes:
        radius: No size differs from the approximation's centre by more than a factor of exp(radius).
        anchor: The design towards which the proximal term draws the solution.
        proximal_weight: The share of the objective that a size costs for each factor of e from the anchor's.
        constraint_slack: By how much the approximation's utilisations may exceed 1.
        held: One variable's index, and the value that it must take.
        probed_only: Whether a listed value is offered only if its effect has been measured.
    """

    radius: float
    anchor: Trial
    proximal_weight: float = 0.0
    constraint_slack: float = 0.0
    held: tuple[int, Value] | None = None
    probed_only: bool = False


def solve_subproblem(model: Approximation, region: TrustRegion, excluded: Sequence[Trial]) -> Trial | None:
    """The design to try next, if there is one. The listed values of an `excluded` design are not chosen together."""
    trial = _solution(model, region, excluded)
    # The solver keeps a relation only to its tolerance, and one that couples its variables only to first order.
    return trial and model.relations.repaired(trial, held=region.held[:1] if region.held else ())


def _solution(model: Approximation, region: TrustRegion, excluded: Sequence[Trial]) -> Trial | None:
    candidates = [_candidates(model, i, region) for i in range(len(model.centre))]
    relaxed = [i for i, dimension in enumerate(model.dimensions) if _has_fine_steps(dimension, model.centre[i])]
    trial = _Subproblem(model, region, candidates, relaxed, excluded).solve()
    if trial is None or not relaxed:
        return trial
    # The finely stepped variables were taken as continuous. They are rounded, with the other discrete ones held.
    for i, dimension in enumerate(model.dimensions):
        if i in relaxed and isinstance(dimension, Interval) and dimension.step:
            nearby = {dimension.nearest(float(trial[i]) + steps * dimension.step) for steps in range(-3, 4)}
            candidates[i] = [value for value in sorted(nearby) if model.can_take(i, value)] or [float(model.centre[i])]
        elif dimension.count < math.inf:
            candidates[i] = [trial[i]]
    return _Subproblem(model, region, candidates, relaxed=(), excluded=()).solve()


def _has_fine_steps(dimension: Dimension, centre: Value) -> bool:
    if not isinstance(dimension, Interval) or not dimension.step:
        return False
    return dimension.step < FINE_STEP * (float(centre) - dimension.origin)


def _candidates(model: Approximation, i: int, region: TrustRegion) -> list[Value]:
    """The values that variable i may take. Those one size away are among them, however small the region."""
    if region.held is not None:
        held_variable, held_value = region.held
        if held_variable == i:
            return [held_value]
    dimension = model.dimensions[i]
    centre = model.centre[i]
    always_offered = [centre, region.anchor[i], *one_size_away(dimension, centre)]
    if isinstance(dimension, Interval):
        factors = np.exp(region.radius * np.concatenate([-_BREAKPOINTS, _BREAKPOINTS]))
        breakpoints = dimension.origin + (float(centre) - dimension.origin) * factors
        numbers = {*map(dimension.nearest, breakpoints.tolist()), *map(float, always_offered)}
        return [value for value in sorted(numbers) if model.can_take(i, value)]

    if region.probed_only:
        # A size that a relation keeps from being probed can be reached only together with another variable's.
        barred = [
            value for value in one_size_away(dimension, centre) if not model.relations.is_free(model.centre, i, value)
        ]
        values = list(dict.fromkeys([centre, *model.probed_values(i), *barred]))
    else:
        is_offered = distances(dimension, centre) <= region.radius
        is_offered[[dimension.places[value] for value in always_offered if value in dimension.places]] = True
        values = [dimension.values[row] for row in np.flatnonzero(is_offered).tolist()]
    values = _without_sure_failures(model, i, [value for value in values if model.can_take(i, value)])
    return values if len(values) <= MAX_CANDIDATES else _shortlist(model, i, values, always_offered)


def _without_sure_failures(model: Approximation, i: int, values: list[Value]) -> list[Value]:
    """A constraint that this variable alone decides, such as width over wall, rules options out, but never all."""
    decided_alone = model.affects[i] & (model.variable_counts == 1)
    decided_alone[OBJECTIVE] = False
    predicted = model.at_centre + model.effects(i, values)
    passes = (predicted[:, decided_alone] <= 1 + 1e-6).all(axis=1)
    return [value for value, is_kept in zip(values, passes, strict=True) if is_kept] or values


def _shortlist(model: Approximation, i: int, values: list[Value], always_offered: list[Value]) -> list[Value]:
    """The lightest options, the nearest, and any that no lighter one beats in the worst constraint or a tight one."""
    predicted = model.at_centre + model.effects(i, values)
    by_objective = np.argsort(predicted[:, OBJECTIVE], kind="stable")
    is_affected = model.affects[i, CONSTRAINTS]
    utilisations = predicted[by_objective, CONSTRAINTS][:, is_affected]
    tightest = np.argsort(-model.at_centre[CONSTRAINTS][is_affected], kind="stable")[:5]
    criteria = np.column_stack([utilisations.max(axis=1, initial=0.0), utilisations[:, tightest]])
    best_of_the_lighter = np.minimum.accumulate(criteria, axis=0)[:-1]
    is_efficient = (criteria[1:] < best_of_the_lighter).any(axis=1)
    by_distance = np.argsort(_distances(model.dimensions[i], model.centre[i], values), kind="stable")
    kept_rows = {*by_objective[:SHORTLIST], *by_objective[1:][is_efficient], *by_distance[:SHORTLIST]}
    kept_values = set(always_offered)
    return [value for row, value in enumerate(values) if row in kept_rows or value in kept_values]


def _distances(dimension: Dimension, origin: Value, values: list[Value]) -> Array:
    return np.asarray(np.abs(log_ratios(dimension, origin, values)).max(axis=1))


class _Subproblem:
    """Each variable picks one of its candidates. A continuous or `relaxed` one may interpolate between them.

    The program's columns are a weight for each candidate, and then the excess over each constraint that some choice
    could violate. As an excess is allowed, at a high cost, an infeasible centre still gets a step towards feasibility.
    """

    def __init__(
        self,
        model: Approximation,
        region: TrustRegion,
        candidates: list[list[Value]],
        relaxed: Sequence[int],
        excluded: Sequence[Trial],
    ) -> None:
        self._model = model
        self._candidates = list(candidates)
        self._starts = np.cumsum([0, *map(len, candidates)])
        effects_by_variable = [model.effects(i, values) for i, values in enumerate(candidates)]
        effects = np.concatenate(effects_by_variable)

        limits = 1 + np.where(model.is_continuously_adjustable, -TOLERANCE, TOLERANCE)
        headroom = limits - model.at_centre - model.margins + region.constraint_slack
        can_be_violated = np.sum([effect.max(axis=0) for effect in effects_by_variable], axis=0) > headroom
        can_be_violated[OBJECTIVE] = False
        critical = np.flatnonzero(can_be_violated)

        # The solvers' tolerances are absolute, so small regions are magnified.
        scale = 1 / min(max(region.radius, 1e-4), 1.0)
        greatest_effects = np.abs(effects[:, [OBJECTIVE, *critical]]).max(axis=1)
        candidate_costs = effects[:, OBJECTIVE] + self._move_penalties(region, greatest_effects)
        excess_costs = EXCESS_PENALTY / np.maximum(model.at_centre[critical], 1.0)
        cost = np.concatenate([scale * candidate_costs, excess_costs])
        rows = np.hstack([scale * np.minimum(effects[:, critical].T, 1e4), -np.eye(len(critical))])
        upper_bounds = scale * headroom[critical]
        for row, most in model.relations.rows(model.centre, candidates):
            rows = np.vstack([rows, np.pad(scale * row, (0, len(critical)))])
            upper_bounds = np.append(upper_bounds, scale * (most + RELATION_TOLERANCE))

        listed = [i for i, dimension in enumerate(model.dimensions) if not isinstance(dimension, Interval)]
        if listed:
            for trial in excluded:
                # A "no-good" cut: at least one listed variable must differ from this design.
                rows = np.vstack([rows, self._matches(trial, listed, len(cost))])
                upper_bounds = np.append(upper_bounds, len(listed) - 1)

        is_discrete = [dimension.count < math.inf and i not in relaxed for i, dimension in enumerate(model.dimensions)]
        self._program = ChoiceProgram(cost, rows, upper_bounds, self._starts, np.array(is_discrete), scale)

    def solve(self) -> Trial | None:
        weights = solve_program(self._program)
        if weights is None:
            return None
        return tuple(self._chosen(i, weights[start:end]) for i, (start, end) in enumerate(pairwise(self._starts)))

    def _matches(self, trial: Trial, variables: list[int], width: int) -> Array:
        """A row that counts how many of these variables take their value in the design."""
        row = np.zeros(width)
        for i in variables:
            row[self._starts[i] : self._starts[i + 1]] = [value == trial[i] for value in self._candidates[i]]
        return row

    def _move_penalties(self, region: TrustRegion, greatest_effects: Array) -> Array:
        """Each candidate's cost for its distance from the centre, where errors grow, and from the anchor."""
        from_centre = self._distances_from(self._model.centre)
        from_anchor = self._distances_from(region.anchor)
        return MOVE_PENALTY * from_centre * np.minimum(greatest_effects, 1.0) + region.proximal_weight * from_anchor

    def _distances_from(self, trial: Trial) -> Array:
        return np.concatenate(list(map(_distances, self._model.dimensions, trial, self._candidates)))

    def _chosen(self, i: int, weights: Array) -> Value:
        dimension = self._model.dimensions[i]
        values = self._candidates[i]
        if isinstance(dimension, Interval) and weights.max() < 1 - 1e-9:
            return dimension.nearest(float(weights @ np.array(values) / weights.sum()))
        return values[int(weights.argmax())]
