"""The best design within reach of the centre, by the approximation: a small mixed-integer program."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loadpath.core.vectors import Array
from loadpath.search.approximation import Approximation
from loadpath.search.branching import cheapest
from loadpath.search.neighbours import distances, moves, one_size_away
from loadpath.search.problem import Interval, Trial, Value

PENALTY = 50.0  # on each limit's excess, against the objective as a fraction of the centre's
MARGIN = 2e-6  # kept clear of a limit that a continuous variable can approach
CAUTION = 0.01  # the share of an effect that is doubted, for a change of size by a factor of e
FINE_STEP = 0.05  # a step under this share of its variable's size is rounded afterwards, which is far quicker
MAX_CANDIDATES = 500  # of one listed variable, beyond which only the nearest and the efficient ones are offered
NEAREST = 100
_GRID = np.array([0.004, 0.015, 0.04, 0.09, 0.17, 0.28, 0.42, 0.58, 0.78, 1.0])


@dataclass(frozen=True)
class TrustRegion:
    """No size changes by more than exp(radius). Straying from `anchor` costs `pull` of the objective per factor e.

    The model's limits may be exceeded by `daring`. `held` is one variable's place, and the value that it must take.
    With `probed_only`, a listed value is on offer only if its effect has been measured.
    """

    radius: float
    anchor: Trial
    pull: float = 0.0
    daring: float = 0.0
    held: tuple[int, Value] | None = None
    probed_only: bool = False


def proposal(model: Approximation, reach: TrustRegion, excluded: Sequence[Trial]) -> Trial | None:
    """The listed values of an `excluded` design are not chosen together again."""
    candidates = [_candidates(model, i, reach) for i in range(len(model.centre))]
    fine = [
        i
        for i, each in enumerate(model.dimensions)
        if isinstance(each, Interval) and each.step and each.step < FINE_STEP * (float(model.centre[i]) - each.origin)
    ]
    trial = _Program(model, reach, candidates, fine, excluded).solved()
    if trial is None or not fine:
        return trial
    for i, dimension in enumerate(model.dimensions):
        if i in fine and isinstance(dimension, Interval) and dimension.step:
            steps = {dimension.nearest(float(trial[i]) + count * dimension.step) for count in range(-3, 4)}
            candidates[i] = [value for value in sorted(steps) if model.can_take(i, value)] or [float(model.centre[i])]
        elif dimension.count < math.inf:
            candidates[i] = [trial[i]]
    return _Program(model, reach, candidates, (), ()).solved()


def _candidates(model: Approximation, i: int, reach: TrustRegion) -> list[Value]:
    dimension = model.dimensions[i]
    centre = model.centre[i]
    if reach.held is not None and reach.held[0] == i:
        return [reach.held[1]]
    near = [centre, reach.anchor[i], *one_size_away(dimension, centre)]
    values: list[Value]
    if isinstance(dimension, Interval):
        grid = (float(centre) - dimension.origin) * np.exp(reach.radius * np.concatenate([-_GRID, _GRID]))
        values = [*sorted({*map(dimension.nearest, (dimension.origin + grid).tolist()), *map(float, near)})]
    elif reach.probed_only:
        values = [centre, *model.probed_values(i)]
    else:
        within = distances(dimension, centre) <= reach.radius
        within[[dimension.places[value] for value in near if value in dimension.places]] = True
        values = [dimension.values[place] for place in np.flatnonzero(within).tolist()]
    values = [value for value in values if model.can_take(i, value)]
    if isinstance(dimension, Interval):
        return values
    # A limit that this variable alone decides, such as width over wall, simply rules options out.
    own = model.acts[i] & (model.acts.sum(axis=0) == 1)
    own[0] = False
    passes = ((model.at_centre + model.effects(i, values))[:, own] <= 1 + 1e-6).all(axis=1)
    values = [value for value, keep in zip(values, passes | ~passes.any(), strict=True) if keep]
    return values if len(values) <= MAX_CANDIDATES else _shortlist(model, i, values, near)


def _shortlist(model: Approximation, i: int, values: list[Value], near: list[Value]) -> list[Value]:
    """The options nearest the centre, and each that no cheaper one betters in the worst limit, or in a tight one."""
    predicted = model.at_centre + model.effects(i, values)
    by_objective = np.argsort(predicted[:, 0], kind="stable")
    limits = predicted[by_objective, 1:][:, model.acts[i, 1:]]
    tightest = np.argsort(-model.at_centre[1:][model.acts[i, 1:]], kind="stable")[:5]
    criteria = np.column_stack([limits.max(axis=1, initial=0.0), limits[:, tightest]])
    is_record = (criteria[1:] < np.minimum.accumulate(criteria, axis=0)[:-1]).any(axis=1)
    far = np.abs(moves(model.dimensions[i], model.centre[i], values)).max(axis=1)
    kept = {*by_objective[:NEAREST], *by_objective[1:][is_record], *np.argsort(far, kind="stable")[:NEAREST]}
    wanted = set(near)
    return [value for place, value in enumerate(values) if place in kept or value in wanted]


class _Program:
    """Each variable picks one of its candidates. A continuous or `relaxed` one may blend them."""

    def __init__(
        self,
        model: Approximation,
        reach: TrustRegion,
        candidates: list[list[Value]],
        relaxed: Sequence[int],
        excluded: Sequence[Trial],
    ) -> None:
        self._model = model
        self._candidates = list(candidates)
        self._starts = np.cumsum([0, *map(len, candidates)])
        effects = [model.effects(i, values) for i, values in enumerate(candidates)]
        table = np.concatenate(effects)
        room = 1 + np.where(model.smooth, -MARGIN, 2e-6) - model.at_centre - model.margins + reach.daring
        live = 1 + np.flatnonzero((np.sum([effect.max(axis=0) for effect in effects], axis=0) > room)[1:])
        # Columns: a weight for each candidate, then the excess over each live limit.
        # The solvers' tolerances are absolute, so small regions are magnified.
        self._size = len(table) + len(live)
        self._zoom = 1 / min(max(reach.radius, 1e-4), 1.0)
        costs = table[:, 0] + self._caution(reach, np.abs(table[:, [0, *live]]).max(axis=1))
        self._cost = np.concatenate([self._zoom * costs, PENALTY / np.maximum(model.at_centre[live], 1.0)])
        self._rows = np.hstack([self._zoom * np.minimum(table[:, live].T, 1e4), -np.eye(len(live))])
        self._most = self._zoom * room[live]
        self._whole = np.array([each.count < math.inf and i not in relaxed for i, each in enumerate(model.dimensions)])
        listed = [i for i, each in enumerate(model.dimensions) if not isinstance(each, Interval)]
        for trial in excluded if listed else ():
            same = [self._spread(i, [float(value == trial[i]) for value in candidates[i]]) for i in listed]
            self._rows = np.vstack([self._rows, np.sum(same, axis=0)])
            self._most = np.append(self._most, len(listed) - 1)

    def _spread(self, i: int, values: Sequence[float] | float) -> Array:
        row = np.zeros(self._size)
        row[self._starts[i] : self._starts[i + 1]] = values
        return row

    def _caution(self, reach: TrustRegion, effects: Array) -> Array:
        costs = []
        for dimension, centre, anchor, values in zip(
            self._model.dimensions, self._model.centre, reach.anchor, self._candidates, strict=True
        ):
            from_centre, from_anchor = (
                np.abs(moves(dimension, origin, values)).max(axis=1) for origin in (centre, anchor)
            )
            costs.append([from_centre, from_anchor])
        from_centre, from_anchor = np.hstack(costs)
        return CAUTION * from_centre * np.minimum(effects, 1.0) + reach.pull * from_anchor

    def solved(self) -> Trial | None:
        weights = cheapest(self._cost, self._rows, self._most, self._starts, self._whole, self._zoom)
        if weights is None:
            return None
        return tuple(self._chosen(i, own) for i, own in enumerate(np.split(weights, self._starts[1:])[:-1]))

    def _chosen(self, i: int, weights: Array) -> Value:
        dimension = self._model.dimensions[i]
        values = self._candidates[i]
        if isinstance(dimension, Interval) and weights.max() < 1 - 1e-9:
            return dimension.nearest(float(weights @ np.array(values) / weights.sum()))
        return values[int(weights.argmax())]
