"""Sizing problems in closed form, whose optimum full enumeration finds at once."""

import itertools

import numpy as np

from loadpath.search.problem import OptionLimit, Options, Outcome, Problem

TUBES = {f"{width}x{wall}": (width, wall) for width in (30, 40, 50, 60, 80, 100) for wall in (2, 4)}


def area(tube):
    width, wall = TUBES[tube]
    return width**2 - (width - 2 * wall) ** 2


def second_moment(tube):
    width, wall = TUBES[tube]
    return (width**4 - (width - 2 * wall) ** 4) / 12


def tube_variable(name):
    sizes = [[area(tube), width, width, second_moment(tube) ** 0.5] for tube, (width, _) in TUBES.items()]
    return Options(name, tuple(TUBES), np.array(sizes, dtype=float))


def beams(seed, count, load=1.0, max_sizes=None, fixed=()):
    """Beams in series, each with a limit on its stress and all with one on their deflection. They are called a, b, ...

    The `fixed` tubes are those of further members, which count towards `max_sizes`.
    """
    random = np.random.default_rng(seed)
    names = "abcdefgh"[:count]
    lengths = dict(zip(names, random.uniform(0.3, 3, count).tolist(), strict=True))
    moments = dict(zip(names, (load * np.exp(random.uniform(7, 10, count))).tolist(), strict=True))

    def measure(values, active_set):
        checks = {name: moments[name] * TUBES[values[name]][0] / 2 / second_moment(values[name]) for name in names}
        checks["deflection"] = sum(8 * moments[name] * lengths[name] / second_moment(values[name]) for name in names)
        limits = {}
        if max_sizes is not None:
            uses = {**values, **{f"fixed {tube}": tube for tube in fixed}}
            checks["sizes"] = len(set(uses.values())) / max_sizes
            limits["sizes"] = OptionLimit(max_sizes, uses)
        return Outcome(sum(lengths[name] * area(values[name]) for name in names), checks, option_limits=limits)

    return Problem([tube_variable(name) for name in names], measure, dict.fromkeys(names, "100x4"))


def passing_designs(problem):
    """The values and the objective of every design that passes."""
    names = [dimension.name for dimension in problem.dimensions]
    for trial in itertools.product(*(dimension.values for dimension in problem.dimensions)):
        values = dict(zip(names, trial, strict=True))
        outcome = problem.measure(values, None)
        if outcome.feasible:
            yield values, outcome.objective
