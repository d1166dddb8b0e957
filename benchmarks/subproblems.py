"""Our branch and bound beside HiGHS, on a search's own programs: python benchmarks/subproblems.py CASE.json..."""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path
from unittest.mock import patch

from sizing_cases import optimum_of
from threadpoolctl import threadpool_limits

from loadpath.search import branching, subproblem

MAX_PROGRAMS = 40


def seconds(solve, programs) -> float:
    began = time.process_time()
    for program in programs:
        solve(program)
    return time.process_time() - began


def main() -> None:
    for path in map(Path, sys.argv[1:]):
        with patch.object(subproblem, "solve_program", wraps=branching.solve_program) as solve:
            optimum_of(json.loads(path.read_bytes()), seed=0, trials=MAX_PROGRAMS)
        programs = [call.args[0] for call in solve.call_args_list][:MAX_PROGRAMS]
        small = [program for program in programs if branching.solve_by_tableau(program) is not None]
        if not small:
            print(f"{path.stem}: all {len(programs)} programs go to HiGHS")
            continue
        ratio = seconds(branching.solve_by_highs, small) / seconds(branching.solve_by_tableau, small)
        print(f"{path.stem}: HiGHS takes {ratio:.0f} times as long on {len(small)} of {len(programs)} programs")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
