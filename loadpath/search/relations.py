"""Keeping the relations between variables. They cost nothing to work out, so no design that breaks one is measured.

A probe goes only to a value that keeps them. The subproblem has a row for each, worked out and not fitted, so that
several variables can move along a boundary together. A start or a neighbour that breaks one is repaired.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from loadpath.core.vectors import Array
from loadpath.search.neighbours import ProbePlan, distances, log_ratios, probe_plan
from loadpath.search.problem import Interval, Options, Problem, Relation, Trial, Value, with_value

SCAN_POINTS = 17  # along a range, among which the nearest value that keeps a relation is bracketed
BISECTIONS = 50
MAX_REPAIR_MOVES = 200
FAR = 1e3  # the excess of a relation that has no value


class Relations:
    """A problem's relations, for designs that are given as trials."""

    def __init__(self, problem: Problem) -> None:
        self._all = problem.relations
        self._dimensions = problem.dimensions
        self._names = [dimension.name for dimension in problem.dimensions]
        self._of_variable = [[each for each in self._all if name in each.variables] for name in self._names]

    def broken(self, trial: Trial, among: Sequence[Relation] | None = None) -> Relation | None:
        """The first that the design breaks."""
        for relation in self._all if among is None else among:
            if self._excess(relation, trial) > 0:
                return relation
        return None

    def probe_plan(self, centre: Trial, i: int, with_neighbours: bool, both_ways: bool) -> ProbePlan:
        """Among the values that variable i can take by itself. If there are none, others must move with it."""
        dimension = self._dimensions[i]
        plan = probe_plan(dimension, centre[i], with_neighbours, both_ways)
        kept = self._free_values(centre, i, plan.candidates)
        if len(kept) == len(plan.candidates):
            return plan
        if isinstance(dimension, Interval):
            return ProbePlan(min(plan.needed, len(kept)), kept) if kept else plan
        free = tuple(dict.fromkeys([centre[i], *self._free_values(centre, i, dimension.values)]))
        return probe_plan(_among(dimension, free), centre[i], with_neighbours, both_ways) if len(free) > 1 else plan

    def is_free(self, centre: Trial, i: int, value: Value) -> bool:
        """Whether variable i can take the value while the others stay."""
        return not self._of_variable[i] or self.broken(with_value(centre, i, value), self._of_variable[i]) is None

    def repaired(self, trial: Trial, held: Collection[int] = ()) -> Trial | None:
        """A design near this one that keeps every relation, with the `held` variables as they are, if one is found."""
        stack = [(trial, frozenset(held))]
        for _ in range(MAX_REPAIR_MOVES):
            if not stack:
                break
            trial, moved = stack.pop()
            relation = self.broken(trial)
            if relation is None:
                return trial
            movable = [i for i, name in enumerate(self._names) if name in relation.variables and i not in moved]
            moves = [(i, self._nearest_keeping(relation, trial, i)) for i in movable]
            moves.sort(key=lambda move: self._cost_of(relation, trial, *move), reverse=True)
            stack += [(with_value(trial, i, value), moved | {i}) for i, value in moves]
        return None

    def rows(self, centre: Trial, candidates: Sequence[Sequence[Value]]) -> Iterator[tuple[Array, float]]:
        """For each relation, what each candidate of each variable adds to its excess, and the most that they may.

        The excess is the difference of the two sides or of their logarithms, whichever is nearer to a sum of one term
        for each variable. A sum of sizes and a product of sizes are then both exact.
        """
        for relation in self._all:
            involved = [i for i, name in enumerate(self._names) if name in relation.variables]
            form = min((_difference, _log_ratio), key=lambda form: self._coupling(relation, form, centre, candidates))
            at_centre = self._sides(relation, centre)
            effects = [np.zeros(len(values)) for values in candidates]
            for i in involved:
                sides = [self._sides(relation, with_value(centre, i, value)) for value in candidates[i]]
                effects[i] = np.array([form(each, at_centre) for each in sides]) - form(at_centre, at_centre)
            yield np.concatenate(effects), -form(at_centre, at_centre)

    def _coupling(self, relation: Relation, form: _Form, centre: Trial, candidates: Sequence[Sequence[Value]]) -> float:
        """By how much the effects of single variables fail to add up, at two corners of the candidates."""
        at_centre = self._sides(relation, centre)
        if form is _log_ratio and min(at_centre) <= 0:
            return math.inf
        involved = [i for i, name in enumerate(self._names) if name in relation.variables]
        error = 0.0
        for end in (0, -1):
            corner = tuple(values[end] if i in involved else centre[i] for i, values in enumerate(candidates))
            designs = [corner, centre, *(with_value(centre, i, corner[i]) for i in involved)]
            joint, base, *singles = (form(self._sides(relation, design), at_centre) for design in designs)
            error += abs(joint - base - sum(single - base for single in singles))
        return round(error, 9)

    def _free_values(self, centre: Trial, i: int, values: Sequence[Value]) -> list[Value]:
        return [value for value in values if self.is_free(centre, i, value)]

    def _sides(self, relation: Relation, trial: Trial) -> tuple[float, float]:
        return relation.sides(dict(zip(self._names, trial, strict=True)))

    def _excess(self, relation: Relation, trial: Trial) -> float:
        lesser, greater = self._sides(relation, trial)
        return lesser - greater

    def _cost_of(self, relation: Relation, trial: Trial, i: int, value: Value) -> tuple[bool, float]:
        """A move that mends the relation comes before one that only helps, and a short one before a long one."""
        distance = float(np.abs(log_ratios(self._dimensions[i], trial[i], [value])).max())
        return self._excess(relation, with_value(trial, i, value)) > 0, distance

    def _nearest_keeping(self, relation: Relation, trial: Trial, i: int) -> Value:
        """The nearest value of variable i that keeps all its relations; else this one; else comes nearest to that."""
        dimension = self._dimensions[i]

        def excess(value: Value) -> float:
            return max(self._excess(relation, with_value(trial, i, value)), 0.0)

        if isinstance(dimension, Options):
            nearest = [dimension.values[row] for row in np.argsort(distances(dimension, trial[i]), kind="stable")]
            free = next((value for value in nearest if self.is_free(trial, i, value)), None)
            return min(nearest, key=excess) if free is None else free
        outside = float(trial[i])
        points = map(dimension.nearest, np.linspace(dimension.low, dimension.high, SCAN_POINTS).tolist())
        inside = min(points, key=lambda point: (excess(point), abs(point - outside)))
        for _ in range(0 if excess(inside) else BISECTIONS):
            middle = dimension.nearest((inside + outside) / 2)
            if middle in (inside, outside):
                break
            if excess(middle):
                outside = middle
            else:
                inside = middle
        return inside


_Sides = tuple[float, float]
_Form = Callable[[_Sides, _Sides], float]  # the excess of a design's sides, given those of the centre


def _difference(sides: _Sides, at_centre: _Sides) -> float:
    lesser, greater = sides
    return min(max((lesser - greater) / (max(map(abs, at_centre)) or 1.0), -FAR), FAR)


def _log_ratio(sides: _Sides, _: _Sides) -> float:
    lesser, greater = sides
    if min(sides) <= 0 or lesser == math.inf:
        return FAR if lesser > greater else 0.0
    return math.log(lesser / greater)


@lru_cache(maxsize=256)
def _among(dimension: Options, values: tuple[Value, ...]) -> Options:
    rows = [dimension.places[value] for value in values]
    tables = (dimension.sizes, dimension.proportions, dimension.prices)
    return Options(dimension.name, values, *(None if table is None else table[rows] for table in tables))


def relations_in_groups(
    problem: Problem, groups: Mapping[str, Collection[int]], in_full: Callable[[Mapping[str, Value]], Trial]
) -> list[Relation]:
    """For a problem each of whose variables sets a group of this one's, which are given by their indices."""
    names = [dimension.name for dimension in problem.dimensions]

    def in_groups(relation: Relation) -> Relation:
        variables = [name for name, group in groups.items() if any(names[i] in relation.variables for i in group)]
        return replace(
            relation,
            variables=frozenset(variables),
            sides=lambda values: relation.sides(dict(zip(names, in_full(values), strict=True))),
        )

    return [in_groups(relation) for relation in problem.relations]
