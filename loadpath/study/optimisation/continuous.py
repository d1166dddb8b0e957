"""How far a winner is from the optimum with continuous sizes, and what each limit costs there.

Among listed sizes the mass is a staircase, and a limit has no price until it has moved a whole step. So the lists are
replaced by ranges, and one more descent is made from the winner. Every design on its way is analysed.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from loadpath.core.check import CheckKind
from loadpath.core.errors import LoadpathError
from loadpath.search.descent import descend
from loadpath.search.multipliers import multipliers
from loadpath.search.problem import (
    ActiveSet,
    Change,
    Dimension,
    Interval,
    Options,
    Outcome,
    Problem,
    Relation,
    Trial,
    Value,
    with_outcomes,
)
from loadpath.search.trial_cache import BudgetSpent, TrialCache
from loadpath.stock import Profile, profiles
from loadpath.stock.families import RECTANGULAR_TUBES, ROUND_TUBES, Family
from loadpath.study.optimisation.result import ContinuousOptimum, limit_of
from loadpath.study.study import Study
from loadpath.study.variables import Choice

TRIALS = 40
MAX_STEPS = 8
RESOLUTION = 0.0025  # of a size. A finer probe would not show that a narrower tube no longer meets its neighbour flush
SAME_SECTION = 0.01  # of the area
MIN_COST = 1e-4  # of the mass, for 1 % of a limit


class _Freed(NamedTuple):
    """One variable as ranges. `value` makes it of their values, in order."""

    dimensions: Sequence[Dimension]
    start: Sequence[Value]
    value: Callable[..., Value]


def continuous_optimum(
    study: Study, problem: Problem, winner: Mapping[str, Value], at_winner: Outcome, mass_kg: float, trials: int
) -> ContinuousOptimum | None:
    """None if the trials do not suffice for one step, or if the objective is not the mass of freely chosen sizes.

    `at_winner` is as the winner's search saw it, with its reserves and calibration. `problem` is without those.
    """
    if study.objective != "mass" or at_winner.option_limits or not problem.dimensions:
        return None
    if study.catalogue.offers and any(getattr(check, "kind", "") == CheckKind.COST for check in at_winner.utilisations):
        return None  # a supplier's list has no price for the sizes in between, and so the cap cannot be judged there
    freed = {dimension.name: _freed(dimension, winner[dimension.name], study) for dimension in problem.dimensions}
    start = tuple(value for variable in freed.values() for value in variable.start)
    try:
        scaled = _scaled_to(at_winner, problem, dict(winner))
        cache = TrialCache(_in_ranges(scaled, freed), trials)
        if cache.measure(start).error is not None:
            return None
        costs = multipliers(cache, start)
    except BudgetSpent:
        return None
    is_converged = False
    with suppress(BudgetSpent):
        visited: set[Trial] = set()
        if any(variable.dimensions[0] not in problem.dimensions for variable in freed.values()):
            descend(cache, start, visited, MAX_STEPS)
        costs = multipliers(cache, cache.best or start)
        is_converged = len(visited) < MAX_STEPS
    if cache.best is None:
        return None
    optimum = cache.measure(cache.best)
    gap = max(at_winner.objective - optimum.objective, 0.0)
    by_limit: dict[str, float] = defaultdict(float)
    for check, cost in costs.items():
        by_limit[limit_of(check, optimum.names.get(check) or str(check))] += cost / 100
    return ContinuousOptimum(
        mass_kg=mass_kg - gap,
        gap_kg=gap,
        parameters=_values(freed, cache.values_of(cache.best)) if gap else dict(winner),
        limit_costs={
            limit: cost
            for limit, cost in sorted(by_limit.items(), key=lambda item: -item[1])
            if cost > MIN_COST * optimum.objective
        },
        held=tuple(name for name, variable in freed.items() if isinstance(variable.dimensions[0], Options)),
        converged=is_converged,
    )


def _scaled_to(at_winner: Outcome, problem: Problem, winner: dict[str, Value]) -> Problem:
    plain = problem.measure(winner, None).utilisations
    factors = {key: at_winner.utilisations.get(key, value) / value for key, value in plain.items() if value > 0}

    def scaled(outcome: Outcome) -> Outcome:
        utilisations = {key: value * factors.get(key, 1.0) for key, value in outcome.utilisations.items()}
        return replace(outcome, utilisations=utilisations)

    return with_outcomes(problem, scaled)


def _freed(dimension: Dimension, value: Value, study: Study) -> _Freed:
    name = dimension.name
    if isinstance(dimension, Interval):
        if not dimension.step:
            return _Freed([dimension], [value], float)
        return _as_ranges(name, [float(value)], [[dimension.low], [dimension.high]], float)
    if not any(isinstance(option, str) for option in dimension.values):
        return _as_ranges(name, [float(value)], [[float(option)] for option in dimension.values], float)
    variable = study.variables[name]
    if isinstance(variable, Choice) and variable.kind == "section" and value in variable.sizes:
        listed = [study.catalogue.profile(str(option)) for option in dimension.values if option in variable.sizes]
        if (freed := _freed_section(name, study.catalogue.profile(str(value)), listed)) is not None:
            return freed
    return _Freed([Options(name, (value,))], [value], str)


def _freed_section(name: str, chosen: Profile, listed: Sequence[Profile]) -> _Freed | None:
    """Tube and bar, within the least and the greatest sizes of their shape on the list. Rolled sections are held."""
    shapes = (RECTANGULAR_TUBES, ROUND_TUBES, {Family.FLAT}, {Family.ROUND})
    shape = next((families for families in shapes if chosen.family in families), None)
    if shape is None:
        return None
    alike = [size for size in listed if size.family in shape]
    has_width = any(size.width != size.depth for size in alike)

    def sizes_of(size: Profile) -> list[float]:
        return [size.depth, *([size.width] if has_width else []), *([size.wall] if size.wall else [])]

    def section(depth: float, *others: float) -> Profile:
        width = others[0] if has_width else depth
        if shape is RECTANGULAR_TUBES:
            return profiles.rect_tube(depth=depth, width=width, wall=others[-1])
        if shape is ROUND_TUBES:
            return profiles.round_tube(diameter=depth, wall=others[-1])
        if chosen.family == Family.FLAT:
            return profiles.flat_bar(depth=depth, width=width)
        return profiles.round_bar(diameter=depth)

    # A supplier's tube may have other corners, and then is not the tube that its sizes name.
    if not math.isclose(section(*sizes_of(chosen)).area, chosen.area, rel_tol=SAME_SECTION):
        return None
    return _as_ranges(name, sizes_of(chosen), [sizes_of(size) for size in alike], lambda *sizes: section(*sizes).name)


def _as_ranges(name: str, start: list[float], listed: list[list[float]], value: Callable[..., Value]) -> _Freed:
    ranges = []
    for place, (size, sizes) in enumerate(zip(start, zip(*listed, strict=True), strict=True)):
        whole = Interval("", min(sizes), max(sizes))
        # A power of ten keeps the names short, and puts round bounds on a step.
        step = 10.0 ** math.floor(math.log10(2 * RESOLUTION * (size - whole.origin)))
        low = size - step * math.floor((size - whole.low) / step + 1e-9)
        ranges.append(Interval(f"{name} {place}", round(low, 9), max(whole.high, size), step))
    return _Freed(ranges, [interval.nearest(size) for interval, size in zip(ranges, start, strict=True)], value)


def _values(freed: Mapping[str, _Freed], sizes: Mapping[str, Value]) -> dict[str, Value]:
    """The study's variables, as far as there are sizes for them. Raises if they make no section."""
    return {
        name: variable.value(*(sizes[dimension.name] for dimension in variable.dimensions))
        for name, variable in freed.items()
        if variable.dimensions[0].name in sizes
    }


def _in_ranges(problem: Problem, freed: Mapping[str, _Freed]) -> Problem:
    owners = {dimension.name: name for name, variable in freed.items() for dimension in variable.dimensions}

    def measure(sizes: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
        try:
            values = _values(freed, sizes)
        except LoadpathError as error:
            return Outcome(error=str(error))
        return problem.measure(values, active_set)

    def estimate(
        sizes: dict[str, Value], changes: Sequence[Change], active_set: ActiveSet | None
    ) -> list[Outcome | None]:
        assert problem.estimate is not None
        of_study = {}
        for name, size in changes:
            with suppress(LoadpathError):
                owner = owners[name]
                of_study[name, size] = (owner, _values({owner: freed[owner]}, {**sizes, name: size})[owner])
        outcomes = problem.estimate(_values(freed, sizes), list(of_study.values()), active_set)
        return list(map(dict(zip(of_study, outcomes, strict=True)).get, changes))

    def sides(relation: Relation, sizes: Mapping[str, Value]) -> tuple[float, float]:
        try:
            return relation.sides(_values(freed, sizes))
        except LoadpathError:
            return 1.0, 0.0

    relations = [
        Relation(
            relation.name, [name for name in owners if owners[name] in relation.variables], partial(sides, relation)
        )
        for relation in problem.relations
    ]
    dimensions = [dimension for variable in freed.values() for dimension in variable.dimensions]
    return Problem(dimensions, measure, estimate=problem.estimate and estimate, relations=relations)
