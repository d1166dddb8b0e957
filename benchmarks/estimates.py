"""Searches studies with estimates and with measured probes alone, and compares the masses, analyses and times.

    python benchmarks/estimates.py STUDY.toml [STUDY.toml ...] [--trials N] [--seed N]

Each search is of the beam model, in this process, and solves every shape of joint that it meets itself.
"""

from __future__ import annotations

import argparse
import itertools
import math
import os
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from loadpath.analysis.shells.response_cache import forget_responses
from loadpath.search import Outcome, Problem, minimise
from loadpath.search.problem import ActiveSet, Change, Value
from loadpath.study.files import load_study
from loadpath.study.problem import problem_of


class Effort(NamedTuple):
    """What a search has reached and spent. `centres` are the designs that were solved again, for their estimates."""

    kg: float
    trials: int
    centres: int
    seconds: float

    def __str__(self) -> str:
        return f"{self.kg:.2f} | {self.trials} | {self.centres} | {self.seconds:.1f}"


def efforts_of(problem: Problem, trials: int, seed: int) -> list[Effort]:
    """At each new best design, and at the end."""
    centres = set()
    efforts = []

    def estimate(values: dict[str, Value], changes: Sequence[Change], active: ActiveSet | None) -> list[Outcome | None]:
        assert problem.estimate is not None
        centres.add((*values.values(), active))
        return list(problem.estimate(values, changes, active))

    def note(spent: int, kg: float | None) -> None:
        efforts.append(Effort(kg or math.inf, spent, len(centres), time.process_time() - began))

    forget_responses()
    with tempfile.TemporaryDirectory() as os.environ["LOADPATH_CACHE"]:
        began = time.process_time()
        counted = replace(problem, estimate=problem.estimate and estimate)
        result = minimise(counted, trials=trials, seed=seed, progress=note)
        note(result.evaluations, efforts[-1].kg)
    gains = [after for before, after in itertools.pairwise(efforts) if after.kg < before.kg]
    return [efforts[0], *gains, efforts[-1]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("studies", nargs="+")
    parser.add_argument("--trials", type=int, default=360)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=("estimated", "measured"))
    options = parser.parse_args()
    print("| Study | Probes | When | kg | Trials | Solved again | CPU s |\n" + "|---" * 7 + "|")
    for path in options.studies:
        study = replace(load_study(path), is_costed=False)
        problem = problem_of(study, study.values(), ())
        problem.measure(dict(problem.start or {}), None)  # compiles the solver
        for probes, variant in (("estimated", problem), ("measured", replace(problem, estimate=None))):
            if options.only in (None, probes):
                *gains, end = efforts_of(variant, options.trials, options.seed)
                for when, effort in (*(("gain", gain) for gain in gains), ("end", end)):
                    print(f"| {study.name} | {probes} | {when} | {effort} |", flush=True)


if __name__ == "__main__":
    main()
