"""Choosing which variables share an option, where options are bought in whole lots.

The approximation of the constraints and the exact price of the lots cost no trials, so they are annealed: each move
gives one variable, one group or two groups any option that they all have. The groupings that look cheapest are then
searched in turn, until none is left that could win.
"""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from loadpath.core.vectors import Array
from loadpath.search.approximation import CONSTRAINTS, Approximation
from loadpath.search.descent import descend
from loadpath.search.lots import GroupedCache, Grouping, Owners, fixed_pieces, grouping_of
from loadpath.search.neighbours import distances
from loadpath.search.problem import Options, Outcome, Trial, Value
from loadpath.search.trial_cache import TrialCache

MAX_OPTIONS = 120  # of each variable: the nearest
MOVES_PER_VARIABLE = 100  # in one cooling
MAX_MOVES = 1000
COOLINGS = 5
TEMPERATURES = (0.15, 0.003)  # as shares of the objective
VIOLATION_PENALTY = 1.5  # on the logarithm of the highest utilisation
MOVE_PENALTY = 0.005  # for each factor of e in a size: far from the centre, the approximation is less sure
SCREENED_PER_DESCENT = 3  # designs that are measured, for each that a descent may start from
REPAIR_EXPONENT = 0.6  # of a utilisation over 1: stiffness grows faster than area
DOUBT = 0.15  # a grouping is searched unless it looks dearer than the best design by more than this
MAX_DESCENTS = 2  # in one grouping
MIN_GAIN = 0.005  # that is worth a new approximation


class GroupingSearch:
    """Descents in one grouping after another.

    Attributes:
        owners: For each piece whose option a variable chooses, the index of that variable.
    """

    def __init__(self, cache: TrialCache, random: np.random.Generator) -> None:
        self._cache = cache
        self._random = random
        self._passed_over: set[Trial] = set()  # as starts, from now on
        self._descents: Counter[Grouping] = Counter()
        self._centres: set[Grouping] = set()
        self.owners: dict[str, int] = {}

    def share_all(self) -> None:
        """Descend with one option for all.

        Members that meet are stiffest if their widths are alike, so no change of one variable leads to a wider frame.
        """
        cache = self._cache
        centre, _ = cache.ranked()[0]
        model = self.approximation_at(centre)
        if len(set(self.owners.values())) < 2:
            return
        start = _all_alike(model, set(self.owners.values()), cache.measure(centre), self.owners)
        if cache.measure(start).error is None:
            self._descend(start, max_steps=None)

    def run(self, patience: int, centres: int = 1, max_steps: int | None = None) -> None:
        """Until `patience` descents gain nothing, from the best design and then from those of other groupings.

        The approximations at so many `centres` each see groupings that the others misjudge.
        """
        fruitless = 0
        while fruitless < centres and (centre := self._next_centre(is_first=not fruitless)) is not None:
            has_gained = self._improve(centre, patience, max_steps)
            fruitless = 0 if has_gained and max_steps is None else fruitless + 1

    def _next_centre(self, is_first: bool) -> Trial | None:
        for trial, outcome in self._cache.ranked():
            if outcome.error is not None:
                break
            grouping = grouping_of(trial, self.owners, fixed_pieces(outcome, self.owners))
            if is_first or grouping not in self._centres:
                self._centres.add(grouping)
                return trial
        return None

    def approximation_at(self, centre: Trial) -> Approximation:
        """Its probes also show which pieces each variable chooses the option of."""
        cache = self._cache
        model = Approximation(cache, centre, cache.active_set(centre))
        before = cache.measure(centre).pieces
        for i, dimension in enumerate(model.dimensions):
            for value in model.probed_values(i) if isinstance(dimension, Options) else ():
                after = cache.probe(centre, (i, value), model.active_set).pieces
                for name, piece in after.items():
                    if piece.option == value and (name not in before or before[name].option == centre[i]):
                        self.owners[name] = i
        return model

    def grouped(self, start: Trial, is_smooth: bool = True) -> GroupedCache:
        return GroupedCache(self._cache, start, self._cache.measure(start), self.owners, is_smooth)

    def _improve(self, centre: Trial, patience: int, max_steps: int | None) -> bool:
        """Measure the designs that look best, and descend from those that still do. True once that has gained."""
        cache = self._cache
        objective_to_beat = (1 - MIN_GAIN) * cache.best_objective
        cache.forget_active_constraints()
        annealing = _Annealing(cache, self.approximation_at(centre), self.owners)
        candidates = [start for start in annealing.candidates(self._random) if start not in self._passed_over]
        del candidates[SCREENED_PER_DESCENT * patience :]
        cache.prepare(candidates)
        estimates = {start: repaired_objective(cache.measure(start)) for start in candidates}
        starts = sorted(estimates, key=estimates.__getitem__)
        promising = [start for start in starts if estimates[start] < (1 + DOUBT) * cache.best_objective]
        self._passed_over.update(estimates.keys() - promising)
        for start in promising[:patience]:
            self._descend(start, max_steps)
            if cache.best_objective < objective_to_beat:
                break
        return cache.best_objective < objective_to_beat

    def _descend(self, start: Trial, max_steps: int | None) -> None:
        cache = self._cache
        grouping = grouping_of(start, self.owners, fixed_pieces(cache.measure(start), self.owners))
        self._passed_over.add(start)
        self._descents[grouping] += 1
        grouped = self.grouped(start)
        if grouped.start and self._descents[grouping] <= MAX_DESCENTS:
            descend(grouped, grouped.start, set(), max_steps, incumbent=cache.best_objective)


def repaired_objective(outcome: Outcome) -> float:
    """Roughly what the objective would be, once the design was made to pass."""
    if outcome.error is not None:
        return math.inf
    return outcome.objective * max([1.0, *outcome.utilisations.values()]) ** REPAIR_EXPONENT


def _all_alike(model: Approximation, variables: set[int], at_centre: Outcome, owners: Owners) -> Trial:
    """The centre, with as many variables as can sharing one option, which is near that of the dearest pieces."""
    worth = dict.fromkeys(variables, 0.0)
    for name, i in owners.items():
        worth[i] += at_centre.pieces[name].price if name in at_centre.pieces else 0
    lists = {
        i: dimension
        for i, dimension in enumerate(model.dimensions)
        if i in variables and isinstance(dimension, Options)
    }
    leader = max(lists, key=worth.__getitem__)
    distance = distances(lists[leader], model.centre[leader])
    shared = min(
        lists[leader].values,
        key=lambda value: (
            distance[lists[leader].places[value]] - sum(value in other.places for other in lists.values())
        ),
    )
    return tuple(shared if i in lists and shared in lists[i].places else value for i, value in enumerate(model.centre))


class _Annealing:
    """A state gives each variable that owns pieces an option, by its place in `_options`."""

    def __init__(self, cache: TrialCache, model: Approximation, owners: dict[str, int]) -> None:
        at_centre = cache.measure(model.centre)
        self._lots = cache.problem.lots
        self._centre = model.centre
        self._owners = owners
        self._overhead = at_centre.objective - at_centre.lots_price
        self._fixed = fixed_pieces(at_centre, owners)
        self._variables = sorted(set(owners.values()))
        self._pieces = [
            [piece for name, piece in at_centre.pieces.items() if owners.get(name) == i] for i in self._variables
        ]
        self._paid: dict[tuple[frozenset[int], int], float] = {}
        self._paid_alone: dict[frozenset[int], Array] = {}

        wanted = {model.centre[i] for i in self._variables} | self._fixed.keys()
        lists = [shortlist(model, i, wanted) for i in self._variables]
        self._options = list(dict.fromkeys([*self._fixed, *(value for values in lists for value in values)]))
        places = {value: place for place, value in enumerate(self._options)}
        self._start = [places[model.centre[i]] for i in self._variables]
        # An option that a variable cannot take has an infinite penalty.
        self._penalties = np.full((len(lists), len(places)), np.inf)
        effects = np.zeros((len(lists), len(places), len(model.at_centre) - 1))
        for row, (i, values) in enumerate(zip(self._variables, lists, strict=True)):
            dimension = model.dimensions[i]
            assert isinstance(dimension, Options)
            columns = [places[value] for value in values]
            effects[row, columns] = model.effects(i, values)[:, CONSTRAINTS]
            distance = distances(dimension, model.centre[i])[[dimension.places[value] for value in values]]
            self._penalties[row, columns] = MOVE_PENALTY * distance
        can_fail = model.at_centre[CONSTRAINTS] + effects.max(axis=1, initial=0.0).sum(axis=0) > 1
        self._utilisations = model.at_centre[CONSTRAINTS][can_fail]
        self._effects = effects[:, :, can_fail]

    def candidates(self, random: np.random.Generator) -> list[Trial]:
        """The design that looks best in each grouping that was met, the best first."""
        own = grouping_of(self._centre, self._owners, self._fixed)
        if not self._variables:
            return [self._centre]
        best = {own: (math.inf, self._centre)}
        state = list(self._start)
        moves = min(MOVES_PER_VARIABLE * len(state), MAX_MOVES)
        for temperature in np.tile(np.geomspace(*TEMPERATURES, moves), COOLINGS).tolist():
            moved = some_variables(state, random)
            merits = self._merits(state, moved)
            if merits.min() == math.inf:
                continue
            # Adding Gumbel noise and taking the best is a draw from Boltzmann's distribution.
            drawn = int((merits - temperature * random.gumbel(size=len(merits))).argmin())
            for option in (int(merits.argmin()), drawn):
                state = [option if row in moved else place for row, place in enumerate(state)]
                trial = self._trial(state)
                grouping = grouping_of(trial, self._owners, self._fixed)
                if merits[option] < best.get(grouping, (math.inf,))[0]:
                    best[grouping] = float(merits[option]), trial
        ranked = sorted(best.values(), key=lambda candidate: candidate[0])
        return list(dict.fromkeys([self._centre, *(trial for _, trial in ranked)]))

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
        utilisations = self._utilisations + self._effects[rows].sum(axis=0) + self._effects[staying, places].sum(axis=0)
        if moved not in self._paid_alone:
            self._paid_alone[moved] = np.array(
                [self._price(moved, place) if penalty < np.inf else np.inf for place, penalty in enumerate(penalties)]
            )
        added = self._paid_alone[moved].copy()
        rest = self._overhead
        for place in {*places, *range(len(self._fixed))}:
            group = frozenset(row for row in staying if state[row] == place)
            rest += self._price(group, place)
            if penalties[place] < np.inf:
                added[place] = self._price(group | moved, place) - self._price(group, place)
        violations = np.log(utilisations.max(axis=1, initial=1.0))
        return np.asarray(np.log(np.maximum(rest + added, 1e-300)) + VIOLATION_PENALTY * violations + penalties)

    def _price(self, group: frozenset[int], place: int) -> float:
        """Of the lots of one option, for these variables' pieces and any fixed ones."""
        if (group, place) not in self._paid:
            assert self._lots is not None
            option = self._options[place]
            pieces = [*self._fixed.get(option, ()), *(piece for row in sorted(group) for piece in self._pieces[row])]
            self._paid[group, place] = self._lots(option, pieces).paid if pieces else 0.0
        return self._paid[group, place]


def shortlist(model: Approximation, i: int, wanted: set[Value]) -> list[Value]:
    """A variable's nearest options, and those that the design has already."""
    dimension = model.dimensions[i]
    assert isinstance(dimension, Options)
    nearest = np.argsort(distances(dimension, model.centre[i]), kind="stable").tolist()
    values = [dimension.values[row] for row in nearest]
    kept = [value for rank, value in enumerate(values) if rank < MAX_OPTIONS or value in wanted]
    return [value for value in kept if model.can_take(i, value)]


def some_variables(state: list[int], random: np.random.Generator) -> frozenset[int]:
    """One variable or its whole group, and as often as not a second such."""
    moved: set[int] = set()
    for _ in range(1 + (random.random() < 0.5)):
        row = int(random.integers(len(state)))
        moved |= {row} if random.random() < 0.4 else {i for i, place in enumerate(state) if place == state[row]}
    return frozenset(moved)
