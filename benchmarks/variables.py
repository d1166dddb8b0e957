"""How the time of a search grows with the number of stock variables, on storage racks of different lengths.

    python benchmarks/variables.py [--variables 10 100] [--trials N] [--welded] [--measured] [--profile]

Each rack is a study file in which every member has a variable of its own. Every search has the same settings. It is of
the beam model, in this process, and the times are CPU times.
"""

from __future__ import annotations

import argparse
import cProfile
import itertools
import os
import pstats
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from loadpath.analysis.shells.response_cache import forget_responses
from loadpath.search import minimise
from loadpath.study.files import load_study
from loadpath.study.problem import problem_of

BAY = 1800.0  # mm
LEVELS = (1000.0, 2000.0)
TOP = 2200.0
LOADS = (4000.0, 9000.0, 6000.0, 12_000.0, 3000.0)  # N, spread along each beam in turn
SWAY = 150.0  # N, at the top of each post
POST = '{ stock = "SHS", width = [40, 100], wall = [2, 5], start = "SHS 80x80x4" }'
BEAM = '{ stock = "RHS", width = [20, 60], depth = [40, 120], wall = [2, 5], start = "RHS 100x50x4" }'


def rack(variables: int, is_welded: bool) -> str:
    """A post, and then two beams and another post for each bay: 10 variables are 3 bays, and 100 are 33."""
    bays = max((variables - 1) // (len(LEVELS) + 1), 1)
    tables: dict[str, list[str]] = {"variables": [], "nodes": [], "supports": []}
    entries = []
    for i in range(bays + 1):
        tables["variables"].append(f"post{i} = {POST}")
        tables["nodes"] += [f"n{i}_{level} = [{i * BAY}, 0, {z}]" for level, z in enumerate((0, *LEVELS, TOP))]
        tables["supports"].append(f'n{i}_0 = "fixed"')
        top = f"n{i}_{len(LEVELS) + 1}"
        entries += [_member(f"post{i}", f"n{i}_0", top), _load(f'at = "{top}"', (SWAY, SWAY, 0))]
    beams = itertools.product(range(bays), range(1, len(LEVELS) + 1))
    for (i, level), load in zip(beams, itertools.cycle(LOADS)):
        name = f"beam{i}_{level}"
        tables["variables"].append(f"{name} = {BEAM}")
        entries += [_member(name, f"n{i}_{level}", f"n{i + 1}_{level}"), _load(f'on = "{name}"', (0, 0, -load))]
    lines = ["format = 1", f'name = "rack-{variables}"']
    for table, own in tables.items():
        lines += [f"[{table}]", *own]
    lines += [*entries, "[limits]", "safety_factor = 2", "buckling_factor = 3"]
    lines += [f"rigid_joints = {str(not is_welded).lower()}", "[[limits.deflection]]", 'at = "n0_3"', 'max = "10 mm"']
    return "\n".join(lines)


def _member(name: str, start: str, end: str) -> str:
    return f'[[members]]\nname = "{name}"\nfrom = "{start}"\nto = "{end}"\nsection = "{name}"\nmaterial = "S235"'


def _load(place: str, force: tuple[float, float, float]) -> str:
    return f'[[loads]]\ncase = "stored"\n{place}\nforce = {list(force)}'


def search(path: Path, trials: int, has_estimates: bool) -> dict[str, float]:
    """The result of one search, and where its time went."""
    study = load_study(path)
    problem = problem_of(study, study.values(), ())
    seconds: Counter[str] = Counter()

    def timed(name: str, call: Callable[..., Any]) -> Callable[..., Any]:
        def with_timer(*arguments: Any) -> Any:
            began = time.process_time()
            result = call(*arguments)
            seconds[name] += time.process_time() - began
            return result

        return with_timer

    assert problem.estimate is not None
    estimate = timed("estimates", problem.estimate) if has_estimates else None
    began = time.process_time()
    result = minimise(replace(problem, measure=timed("trials", problem.measure), estimate=estimate), trials=trials)
    total = time.process_time() - began
    _, best = result.ranked[0]
    return {
        "variables": len(problem.dimensions),
        "kg": best.objective if best.feasible else float("nan"),
        "trials": result.evaluations,
        "s in trials": seconds["trials"],
        "s in estimates": seconds["estimates"],
        "s in the search": total - seconds.total(),
        "s in all": total,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--variables", type=int, nargs="+", default=[10, 100])
    parser.add_argument("--trials", type=int, default=60)
    parser.add_argument("--welded", action="store_true", help="model the joints with shells, and not as rigid")
    parser.add_argument("--measured", action="store_true", help="measure every probe, and estimate none")
    parser.add_argument("--profile", action="store_true", help="profile the last rack's estimates and trials")
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rack.toml")
        path.write_text(rack(4, options.welded), encoding="utf-8")
        search(path, 3, has_estimates=True)  # compiles the solver, and reads the stock
        for variables in options.variables:
            forget_responses()
            os.environ["LOADPATH_CACHE"] = str(Path(folder, str(variables)))
            path.write_text(rack(variables, options.welded), encoding="utf-8")
            profile = cProfile.Profile()
            run = profile.runcall if options.profile else lambda call, *arguments: call(*arguments)
            rows.append(run(search, path, options.trials, not options.measured))
            print(", ".join(f"{name} {value:.5g}" for name, value in rows[-1].items()), flush=True)
    print(f"The last takes {rows[-1]['s in all'] / rows[0]['s in all']:.1f} times as long as the first.")
    if options.profile:
        pstats.Stats(profile).sort_stats("cumtime").print_stats(60)


if __name__ == "__main__":
    main()
