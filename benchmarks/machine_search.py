"""The default search on bundled machines, by beams, against itself and against two peers.

python benchmarks/machine_search.py [NAME ...] [--only seeds|tpe|evolution]

Five seeds get the trials that `optimize` gives the search, Optuna's default sampler as many, and SciPy's
differential evolution twenty times as many. Each figure is the lightest feasible mass in kg, or inf if none was result.
"""

from __future__ import annotations

import argparse
import functools
import math
import sys
from collections import deque
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import differential_evolution
from threadpoolctl import threadpool_limits

from loadpath import LoadpathError
from loadpath.design.trimming import end_cuts
from loadpath.search import Interval, minimise
from loadpath.study.files.reading import load_study
from loadpath.study.optimisation.verified_search import spare_trials
from loadpath.study.problem import problem_of

NAMES = ["xray-stand", "desktop-mill", "drilling-router", "creper", "hydraulic-cylinder"]
TIMES_AS_MANY = 20
MEMBERS_PER_VARIABLE = 4  # SciPy's 15 would leave it about twenty generations
INFEASIBLE = 1e9
NEAR = 0.9  # utilisation


class Evolution:
    """A feasible design beats any other, and those are ranked by their excess. Lists are in order of size.

    It saves time as the default search does: a child is solved only in the situations that govern the best, unless
    it looks better than that, and no further once it is sure to lose to its parent.
    """

    def __init__(self, study, problem):
        self.study = study
        self.problem = problem
        self.lists = [
            None if isinstance(dimension, Interval) else by_size(dimension) for dimension in problem.dimensions
        ]
        self.parents = iter(())
        self.known = {}
        self.best = math.inf
        self.governing = deque(maxlen=3)

    def lightest(self, trials):
        bounds = []
        start = []
        for dimension, listed in zip(self.problem.dimensions, self.lists, strict=True):
            given = self.problem.start[dimension.name]
            if listed is None:
                bounds.append((dimension.low, dimension.high))
                start.append(dimension.nearest(given))
            else:
                bounds.append((0, len(listed) - 1))
                start.append(listed.index(given) if given in listed else 0)
        left = TIMES_AS_MANY * trials
        members = MEMBERS_PER_VARIABLE * len(bounds)
        seed = 0
        while left >= members:  # it ends early if all its members become one, and then starts anew
            self.parents = iter(())
            result = differential_evolution(
                self.energy,
                bounds,
                x0=start,
                integrality=[listed is not None for listed in self.lists],
                rng=seed,
                tol=0,
                popsize=MEMBERS_PER_VARIABLE,
                maxiter=left // members,
                polish=False,
                callback=self.next_generation,
            )
            left -= result.nfev
            seed += 1
        return self.best if self.best < INFEASIBLE else math.inf

    def next_generation(self, intermediate_result):
        print(f"{intermediate_result.nfev}: {intermediate_result.fun:.5g}", end="\r", file=sys.stderr, flush=True)
        self.parents = iter(intermediate_result.population_energies.tolist())

    def energy(self, point):
        parent = next(self.parents, math.inf)
        values = {
            dimension.name: dimension.nearest(x) if listed is None else listed[round(x)]
            for dimension, listed, x in zip(self.problem.dimensions, self.lists, point.tolist(), strict=True)
        }
        key = tuple(values.values())
        if key not in self.known:
            least = 0.0
            for least in self.lower_bounds(values, parent):
                if least > parent:
                    return least
            self.known[key] = least if least >= self.best else self.in_full(values)
        return self.known[key]

    def in_full(self, values):
        outcome = self.problem.measure(values, None)
        near = [check for check in outcome.governing if outcome.utilisations[check] > NEAR]
        self.governing.append([outcome.governing[check] for check in sorted(near, key=outcome.utilisations.get)[::-1]])
        self.best = min(self.best, energy_of(outcome))
        return energy_of(outcome)

    def lower_bounds(self, values, parent):
        if parent < INFEASIBLE:
            yield (1 - 1e-6) * self.mass(values)
        situations = [situation for listed in reversed(self.governing) for situation in listed]
        for active_set in dict.fromkeys((frozenset(situations[:1]), frozenset(situations))):
            yield energy_of(self.problem.measure(values, active_set or None))

    def mass(self, values):
        with suppress(LoadpathError), self.study.running():
            design = self.study.design({**self.study.values(), **values})
            cut = end_cuts(design.welds, design.end_welds, design.saw_cuts)
            shapes = {part: cut.shape(part) if part in cut.trims else part.shape for part in design.parts.values()}
            return sum(part.material.kg(shape.measures.volume) for part, shape in shapes.items())
        return 0.0


def by_size(options):
    order = range(len(options.values)) if options.logs is None else np.argsort(options.logs[:, 0], kind="stable")
    return [options.values[i] for i in order]


def energy_of(outcome):
    return outcome.objective if outcome.feasible else INFEASIBLE * (1 + min(outcome.violation, 1e3))


def cached(problem):
    """All seeds begin with the same descent."""
    names = [dimension.name for dimension in problem.dimensions]

    @functools.cache
    def measure(trial, active_set):
        return problem.measure(dict(zip(names, trial, strict=True)), active_set)

    return replace(problem, measure=lambda values, active_set: measure(tuple(values.values()), active_set))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES)
    parser.add_argument("--only", choices=("seeds", "tpe", "evolution"))
    options = parser.parse_args()
    for name in options.names:
        study = load_study(name)
        problem = problem_of(study, study.values(), ())
        trials = study.trials - spare_trials(study.trials)
        problem = cached(problem)
        runs = {
            "seeds": [{"trials": trials, "seed": seed} for seed in range(5)],
            "tpe": [{"trials": trials, "sampler": "tpe"}],
        }
        kinds = [options.only] if options.only else [*runs, "evolution"]
        for kind in kinds:
            if kind == "evolution":
                masses = [Evolution(study, problem).lightest(trials)]
            else:
                outcomes = [minimise(problem, **settings).ranked[0][1] for settings in runs[kind]]
                masses = [outcome.objective if outcome.feasible else math.inf for outcome in outcomes]
            print(f"{name}, {kind}: {', '.join(f'{mass:.5g}' for mass in masses)}", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
