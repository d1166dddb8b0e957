"""A model of the objective and the limits near one design: the sum of one effect for each variable.

Effects are convex, and linear in 1 / size where more size relieves a limit, which is exact for a
statically determinate frame. Stock is described by its section's sizes, never by its place in a list.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from loadpath.core.vectors import Array
from loadpath.search.neighbours import moves, probe_values
from loadpath.search.problem import LEADING, ActiveSet, Dimension, Interval, Options, Outcome, Trial, Value
from loadpath.search.trial_cache import TrialCache

NOISE = 1e-9
MAX_MARGIN = 0.003


@dataclass
class _Probed:
    """What single changes of one variable did. Columns are the objective, then the limits."""

    dimension: Dimension
    centre: Value
    values: list[Value]
    changes: Array
    unbuildable: list[Value]


class Approximation:
    """If `close`, variables are also probed one size away, where a curve through a single probe is unsure."""

    def __init__(self, ledger: TrialCache, centre: Trial, scope: ActiveSet | None, close: bool = False) -> None:
        self.centre = centre
        self.scope = scope
        self.close = close
        self.dimensions = ledger.problem.dimensions
        ledger.expect(chain([centre], self._first_probes()), scope)
        full = ledger.measure(centre)
        self._base = ledger.measure(centre, scope)
        self.names = list(full.utilisations)
        self.scale = abs(full.objective) or 1.0
        self.at_centre = np.array([full.objective / self.scale, *full.utilisations.values()])
        self._probed = [self._probe(ledger, i) for i in range(len(centre))]
        self._level = self._row(self._base, self.at_centre)
        # (variables, columns): which variable has any effect on what.
        self.acts = np.array([(np.abs(probed.changes) > NOISE).any(axis=0) for probed in self._probed])
        self._linear = np.array([True, *(name in ledger.signed for name in self.names)]) | (self._level < 1e-6)
        self.margins, self._misses = np.zeros((2, len(self.at_centre)))
        self._lessons: list[list[tuple[Array, Array]]] = [[] for _ in centre]
        self._effects: list[dict[Value, Array]] = [{} for _ in centre]

    def _first_probes(self) -> Iterator[Trial]:
        """All of the probes, unless some turn out not to be buildable."""
        for i, dimension in enumerate(self.dimensions):
            wanted, candidates = probe_values(dimension, self.centre[i], self.close)
            yield from ((*self.centre[:i], value, *self.centre[i + 1 :]) for value in candidates[:wanted])

    def _row(self, outcome: Outcome, otherwise: Array) -> Array:
        limits = (outcome.utilisations.get(name, value) for name, value in zip(self.names, otherwise[1:], strict=True))
        return np.array([outcome.objective / self.scale, *limits])

    def _probe(self, ledger: TrialCache, i: int) -> _Probed:
        level = self._row(self._base, self.at_centre)
        wanted, candidates = probe_values(self.dimensions[i], self.centre[i], self.close)
        values: list[Value] = []
        changes = []
        unbuildable = []
        for value in candidates:
            if len(values) == wanted:
                break
            outcome = ledger.measure((*self.centre[:i], value, *self.centre[i + 1 :]), self.scope)
            if outcome.error is None:
                values.append(value)
                changes.append(self._row(outcome, level) - level)
            else:
                unbuildable.append(value)
        return _Probed(
            self.dimensions[i], self.centre[i], values, np.array(changes).reshape(-1, len(level)), unbuildable
        )

    def probed_values(self, i: int) -> list[Value]:
        return self._probed[i].values

    def can_take(self, i: int, value: Value) -> bool:
        probed = self._probed[i]
        return value == probed.centre or (bool(probed.values) and value not in probed.unbuildable)

    def effects(self, i: int, values: list[Value]) -> Array:
        """(values, columns): the change from the centre if variable i alone took each value."""
        known = self._effects[i]
        if new := [value for value in values if value not in known]:
            known.update(zip(new, self._worked_out(i, new), strict=True))
        return np.array([known[value] for value in values]).reshape(-1, len(self.at_centre))

    def _worked_out(self, i: int, values: list[Value]) -> Array:
        probed = self._probed[i]
        if not probed.values:
            return np.zeros((len(values), len(self.at_centre)))
        shifts = moves(probed.dimension, probed.centre, values)
        effects = self._fitted(probed, values, shifts)
        for direction, error in self._lessons[i]:
            effects += np.clip(shifts @ direction, 0.0, 2.0)[:, None] ** 2 * error
        for row, value in enumerate(values):
            if value in probed.values and not _is_continuous(probed.dimension):
                effects[row] = probed.changes[probed.values.index(value)]
        return effects

    def _fitted(self, probed: _Probed, values: list[Value], shifts: Array) -> Array:
        dimension = probed.dimension
        known = moves(dimension, probed.centre, probed.values)
        direct = slice(None) if isinstance(dimension, Options) and dimension.logs is None else slice(LEADING)
        linear = np.expm1(shifts[:, direct]) @ _slopes(np.expm1(known[:, direct]), probed.changes)
        if isinstance(dimension, Options) and dimension.prices is not None:
            extra = dimension.prices - dimension.prices[dimension.places[probed.centre]]
            seen, wanted = (extra[[dimension.places[v] for v in each], None] for each in (probed.values, values))
            if seen.any():
                linear[:, :1] = wanted @ _slopes(seen, probed.changes[:, :1])

        level = np.maximum(self._level, 1e-6)
        ratios = np.log(np.maximum(1 + probed.changes / level, 1e-3))
        alone = self.acts.sum(axis=0) == 1
        # A variable that accounts for only a share of a limit can remove no more than that share.
        if known.shape[1] == 1:
            # Each value follows the probe on its own side, if there is one.
            own = np.argmax(shifts * known.T > 0, axis=1)
            size = known[own]
            ratio = ratios[own]
            power = np.where(ratio * size > 0, 1.0, -1.0)
            whole = alone | (np.abs(ratio) >= np.abs(size))
            power = np.where(whole & (np.abs(ratio) > NOISE), ratio / size, power)
            curved = probed.changes[own] * np.expm1(np.minimum(shifts * power, 30)) / np.expm1(size * power)
        else:
            growth = _as_proportion(probed, values, ratios, otherwise=shifts @ _slopes(known, ratios))
            reach = np.maximum(np.abs(shifts).max(axis=1, keepdims=True), 1e-12)
            share = np.where(alone, 1.0, np.clip(np.abs(growth) / reach, 1e-12, 1.0))
            curved = level * share * np.expm1(np.minimum(growth / share, 30))
        return np.where(self._linear, linear, curved)

    def predicted(self, trial: Trial) -> Array:
        return self.at_centre + sum(
            self.effects(i, [value])[0] for i, value in enumerate(trial) if value != self.centre[i]
        )

    def learn(self, trial: Trial, outcome: Outcome, complete: bool) -> None:
        """Share the model's error at a measured design among the variables that were changed."""
        changed = [i for i, value in enumerate(trial) if value != self.centre[i]]
        predicted = self.predicted(trial)
        if complete:
            errors = self._row(outcome, predicted) - predicted
        else:
            offset = self.at_centre - self._level
            seen = self._row(outcome, predicted - offset)
            errors = np.where(np.abs(offset) < 1e-6, seen - predicted, np.maximum(seen - predicted, 0.0))
        # The next proposal will again lean on the model's errors, so a limit that was just missed gets a margin.
        missed = np.where(predicted <= 1 + 1e-4, np.clip(predicted + errors - 1, 0.0, MAX_MARGIN), 0.0)
        missed[0] = 0.0
        self.margins += self._misses * missed * (self.acts.sum(axis=0) > 1)
        self._misses += missed > 1e-9
        teachable = [i for i in changed if _is_continuous(self.dimensions[i]) or trial[i] not in self._probed[i].values]
        weights = np.array([np.abs(self.effects(i, [trial[i]])[0]) + 1e-12 for i in changed]).reshape(len(changed), -1)
        for i, weight in zip(changed, weights, strict=True):
            error = errors * weight / weights.sum(axis=0)
            self._effects[i].clear()
            if i in teachable:
                shift = moves(self.dimensions[i], self.centre[i], [trial[i]])[0]
                self._lessons[i].append((shift / max(shift @ shift, 1e-300), error))
            else:
                self._probed[i].changes[self._probed[i].values.index(trial[i])] += error

    @property
    def smooth(self) -> NDArray[np.bool_]:
        """The columns that a continuous variable acts on."""
        return np.asarray(self.acts[[_is_continuous(dimension) for dimension in self.dimensions]].any(axis=0))


def _is_continuous(dimension: Dimension) -> bool:
    return isinstance(dimension, Interval) and dimension.step is None


def _slopes(known: Array, changes: Array) -> Array:
    return _inverse(known.tobytes(), len(known)) @ changes


@lru_cache(maxsize=1024)
def _inverse(known: bytes, rows: int) -> Array:
    return np.asarray(np.linalg.pinv(np.frombuffer(known).reshape(rows, -1), rcond=1e-3), dtype=float)


def _as_proportion(probed: _Probed, values: list[Value], ratios: Array, otherwise: Array) -> Array:
    """A limit such as width / wall is predicted exactly, so that a size which just meets it is not ruled out."""
    dimension = probed.dimension
    if not isinstance(dimension, Options) or dimension.proportions is None:
        return otherwise
    logs = np.log(dimension.proportions / dimension.proportions[dimension.places[probed.centre]])
    known, wanted = (logs[[dimension.places[value] for value in each]] for each in (probed.values, values))
    if len(known) <= np.linalg.matrix_rank(known):
        return otherwise
    slopes = _slopes(known, ratios)
    return np.where(np.abs(known @ slopes - ratios).max(axis=0) < 1e-6, wanted @ slopes, otherwise)
