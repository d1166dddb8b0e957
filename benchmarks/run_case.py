"""Solve a reference case: python benchmarks/run_case.py CASE.json [--seed N] [--trials N].

A frame case prints {"values": [...]}, one for each entry of `expected`. A minimum-mass case runs the default
search and prints {"mass": ..., "design": [...], "analyses": ...}. A layout case prints "values" too, and "layouts".
docs/reference/case-files.md gives the files' shape.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from case_files import values_of
from threadpoolctl import threadpool_limits

from loadpath import LoadpathError


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--trials", type=int, help="the most analyses that a search may make")
    options = parser.parse_args()
    try:
        case = json.loads(options.case.read_bytes())
        if case.get("design"):
            from sizing_cases import optimum_of

            with threadpool_limits(1):
                result = optimum_of(case, options.seed, options.trials)
        elif "inputs" in case and "nodes" not in case:
            from layout_cases import layouts_of

            with threadpool_limits(1):
                result = layouts_of(case, options.seed, options.trials)
        else:
            result = {"values": values_of(case)}
    except KeyError as error:
        print(f"{options.case}: the entry {error} is missing or unknown.", file=sys.stderr)
        return 2
    except (LoadpathError, OSError, ValueError) as error:
        print(f"{options.case}: {error}", file=sys.stderr)
        return 2
    print(json.dumps(result))
    return 0


if __name__ == "__main__":
    sys.exit(main())
