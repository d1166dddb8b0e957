"""The search and its peers on minimum-mass cases: python benchmarks/search_quality.py CASE.json... [--samplers].

By default, loadpath's search and SLSQP both have exact slopes. With --samplers, Optuna's samplers and loadpath's each
drive a plain study that has none. That needs the extra "benchmarks".
"""

from __future__ import annotations

import argparse
import json
import math
from pathlib import Path

import optuna
from search_peers import by_loadpath, plain_study, slsqp
from sizing_cases import default_trials, problem_of
from threadpoolctl import threadpool_limits

import loadpath
from loadpath.search.driving import quiet_optuna

TARGET = 1.001  # of the best known mass
PENALTY = 3.0  # for CMA-ES, which reads no constraints


def print_runs(name: str, histories: list[list[float]], best_known: float) -> None:
    reached = [next((i + 1 for i, mass in enumerate(run) if mass <= TARGET * best_known), None) for run in histories]
    hits = [count for count in reached if count is not None]
    worst = max(run[-1] for run in histories)
    excess = "none passes" if worst == math.inf else f"{100 * (worst / best_known - 1):+.3f} %"
    after = f" after at most {max(hits)}" if hits else ""
    most = max(map(len, histories))
    print(f"  {name}: {len(hits)} of {len(histories)} within 0.1 %{after}; worst {excess} in {most}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--trials", type=int)
    parser.add_argument("--samplers", action="store_true")
    parser.add_argument("--gp-trials", type=int, default=100, help="its time grows with their cube")
    options = parser.parse_args()
    seeds = range(options.seeds)
    for path in options.cases:
        case = json.loads(path.read_bytes())
        problem = problem_of(case)
        best_known = case["expected"]["mass"]
        print(path.stem)
        if not options.samplers:
            trials = options.trials or default_trials(case, problem)
            print_runs("loadpath", [by_loadpath(case, trials, seed) for seed in seeds], best_known)
            if all(dimension.count == math.inf for dimension in problem.dimensions):
                print_runs("SLSQP", [slsqp(case, trials, seed) for seed in seeds], best_known)
            continue
        trials = options.trials or 1000
        for kind, count, penalty in [
            (loadpath.Sampler, trials, 0.0),
            (optuna.samplers.CmaEsSampler, trials, PENALTY),
            (optuna.samplers.TPESampler, trials, 0.0),
            (optuna.samplers.GPSampler, min(trials, options.gp_trials), 0.0),
        ]:
            print_runs(
                kind.__name__, [plain_study(case, count, kind(seed=seed), penalty) for seed in seeds], best_known
            )


if __name__ == "__main__":
    with threadpool_limits(1), quiet_optuna():
        main()
