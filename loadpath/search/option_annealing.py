"""The designs that look best within the limits on the number of options, by annealing an approximation.

That costs no trials. Each move gives one variable, one group or two groups any option that they all have.
"""

from __future__ import annotations

import math

import numpy as np

from loadpath.core.vectors import Array
from loadpath.search.approximation import CONSTRAINTS, OBJECTIVE, Approximation
from loadpath.search.neighbours import distances
from loadpath.search.option_groups import OptionUsers, Sharing
from loadpath.search.problem import Options, Trial
from loadpath.search.regrouping import (
    COOLINGS,
    MAX_MOVES,
    MOVE_PENALTY,
    MOVES_PER_VARIABLE,
    TEMPERATURES,
    VIOLATION_PENALTY,
    shortlist,
    some_variables,
)

COUNT_PENALTIES = (0.02, 3.0)  # for each option too many, at the start and the end of a cooling
MAX_OPTIONS_TRIED = 10
MIN_OBJECTIVE = 0.02  # of the centre's: far from it, the approximation may fall below zero


class OptionAnnealing:
    """A state gives each variable that a limit counts an option, by its place in `_options`."""

    def __init__(self, model: Approximation, users: OptionUsers) -> None:
        self._centre = model.centre
        self._users = users
        self._relations = model.relations
        self._variables = sorted({i for count in users.counts for i in count.variables})
        fixed = {option for count in users.counts for option in count.fixed}
        wanted = {model.centre[i] for i in self._variables} | fixed
        lists = [shortlist(model, i, wanted) for i in self._variables]
        self._options = list(dict.fromkeys(value for values in lists for value in values))
        places = {value: place for place, value in enumerate(self._options)}
        self._start = [places[model.centre[i]] for i in self._variables]

        # An option that a variable cannot take has an infinite penalty.
        self._penalties = np.full((len(lists), len(places)), np.inf)
        effects = np.zeros((len(lists), len(places), len(model.at_centre)))
        for row, (i, values) in enumerate(zip(self._variables, lists, strict=True)):
            dimension = model.dimensions[i]
            assert isinstance(dimension, Options)
            columns = [places[value] for value in values]
            effects[row, columns] = model.effects(i, values)
            distance = distances(dimension, model.centre[i])[[dimension.places[value] for value in values]]
            self._penalties[row, columns] = MOVE_PENALTY * distance
        matters = model.at_centre + effects.max(axis=1, initial=0.0).sum(axis=0) > 1
        matters[OBJECTIVE] = True
        self._at_centre = model.at_centre[matters]
        self._effects = effects[:, :, matters]

        # For each limit: its variables' rows, how many further options it has room for, and which options take room.
        self._limits: list[tuple[list[int], int, Array]] = []
        for count in users.counts:
            is_further = [value not in count.fixed for value in self._options]
            rows = [self._variables.index(i) for i in count.variables]
            self._limits.append((rows, count.most - len(count.fixed), np.array(is_further, dtype=float)))

    def candidates(self, random: np.random.Generator) -> list[Trial]:
        """The design that looks best in each sharing that was met, the best first. All have the least excess met."""
        if not self._variables:
            return []
        best: dict[Sharing, tuple[float, float, Trial]] = {}
        state = list(self._start)
        moves = min(MOVES_PER_VARIABLE * len(state), MAX_MOVES)
        cooling = np.column_stack([np.geomspace(*TEMPERATURES, moves), np.geomspace(*COUNT_PENALTIES, moves)])
        for temperature, count_penalty in np.tile(cooling, (COOLINGS, 1)).tolist():
            moved = some_variables(state, random)
            merits = self._merits(state, moved)
            excess = self._excess(state, moved)
            option = self._best_allowed(state, moved, merits + COUNT_PENALTIES[1] * excess)
            if option is None:
                continue
            trial = self._trial(_with_moved(state, moved, option))
            sharing = self._users.sharing_of(trial)
            rank = float(excess[option]), float(merits[option])
            if sharing not in best or rank < best[sharing][:2]:
                best[sharing] = (*rank, trial)
            # Adding Gumbel noise and taking the best is a draw from Boltzmann's distribution.
            noisy = merits + count_penalty * excess - temperature * random.gumbel(size=len(merits))
            drawn = self._best_allowed(state, moved, noisy)
            state = _with_moved(state, moved, option if drawn is None else drawn)
        ranked = sorted(best.values(), key=lambda candidate: candidate[:2])
        return [trial for excess, _, trial in ranked if excess == ranked[0][0]]

    def _best_allowed(self, state: list[int], moved: frozenset[int], costs: Array) -> int | None:
        """The option of least cost with which the design keeps the relations, if one of the first few does."""
        for option in np.argsort(costs, kind="stable")[:MAX_OPTIONS_TRIED].tolist():
            trial = self._trial(_with_moved(state, moved, option))
            if costs[option] < math.inf and self._relations.broken(trial) is None:
                return int(option)
        return None

    def _trial(self, state: list[int]) -> Trial:
        values = list(self._centre)
        for i, place in zip(self._variables, state, strict=True):
            values[i] = self._options[place]
        return tuple(values)

    def _merits(self, state: list[int], moved: frozenset[int]) -> Array:
        """For each option, the logarithm of the objective and the penalties, if the `moved` variables all took it."""
        rows = sorted(moved)
        staying = [row for row in range(len(state)) if row not in moved]
        places = [state[row] for row in staying]
        penalties = self._penalties[rows].sum(axis=0) + self._penalties[staying, places].sum()
        responses = self._at_centre + self._effects[rows].sum(axis=0) + self._effects[staying, places].sum(axis=0)
        violations = np.log(responses[:, CONSTRAINTS].max(axis=1, initial=1.0))
        objectives = np.log(np.maximum(responses[:, OBJECTIVE], MIN_OBJECTIVE))
        return np.asarray(objectives + VIOLATION_PENALTY * violations + penalties)

    def _excess(self, state: list[int], moved: frozenset[int]) -> Array:
        """For each option, by how many the limits would be exceeded if the `moved` variables all took it."""
        excess = np.zeros(len(self._options))
        for rows, room, is_further in self._limits:
            taken = list({state[row] for row in rows if row not in moved})
            added = np.zeros(len(self._options)) if moved.isdisjoint(rows) else is_further.copy()
            added[taken] = 0.0
            excess += np.maximum(is_further[taken].sum() + added - room, 0.0)
        return excess


def _with_moved(state: list[int], moved: frozenset[int], option: int) -> list[int]:
    return [option if row in moved else place for row, place in enumerate(state)]
