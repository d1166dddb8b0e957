"""How the cost grows with ten times the members, the load cases and a supplier's rows.

    python benchmarks/scale.py [--json]

Each frame runs in a process of its own. The time leaves out loading the libraries, which would flatter the ratio.
"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from grids import Node, grid_members
from scale_supplier import supplier_ratios

# Bays each way, storeys and load cases.
GRIDS = {"small": (3, 3, 5, 1), "large": (6, 6, 16, 1), "some_cases": (3, 3, 5, 30), "many_cases": (3, 3, 5, 300)}


def study_text(bays_x: int, bays_y: int, storeys: int, cases: int = 1) -> str:
    def name(node: Node) -> str:
        return "n{}_{}_{}".format(*node)

    members = grid_members(bays_x, bays_y, storeys)
    nodes = sorted({node for member in members for node in member})
    top = name((0, 0, storeys))
    lines = ["format = 1", "[nodes]", *(f"{name(n)} = [{1200 * n[0]}, {1000 * n[1]}, {900 * n[2]}]" for n in nodes)]
    lines += ["[supports]", *(f'{name(node)} = "fixed"' for node in nodes if node[2] == 0)]
    for start, end in members:
        section = "SHS 60x60x3" if start[2] != end[2] else "RHS 80x60x3"
        lines += [
            "[[members]]",
            f'from = "{name(start)}"',
            f'to = "{name(end)}"',
            f'section = "{section}"',
            'material = "S235"',
        ]
    for case in range(cases):
        lines += ["[[loads]]", f'case = "case {case}"', f'at = "{top}"', f"force = [{500 - 3 * case}, 300, -2000]"]
    lines += ["[limits]", "min_frequency = 1", "[[limits.deflection]]", f'at = "{top}"', "max = 20"]
    return "\n".join(lines)


def measure(size: str) -> dict[str, float]:
    import loadpath

    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "grid.toml")
        study.write_text(study_text(1, 1, 1))
        loadpath.check(study)
        study.write_text(study_text(*GRIDS[size]))
        start = time.perf_counter()
        result = loadpath.check(study)
        seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    size_of = {"members": len(result.design.parts), "cases": GRIDS[size][3]}
    return {**size_of, "seconds": round(seconds, 2), "peak_gb": round(peak / 1e9, 2)}


def main() -> None:
    if sys.argv[1:2] and sys.argv[1] in GRIDS:
        print(json.dumps(measure(sys.argv[1])))
        return
    runs = {size: json.loads(subprocess.check_output([sys.executable, __file__, size])) for size in GRIDS}
    ratios = {
        "time_ratio": runs["large"]["seconds"] / runs["small"]["seconds"],
        "cases_time_ratio": runs["many_cases"]["seconds"] / runs["some_cases"]["seconds"],
        "cases_memory_ratio": runs["many_cases"]["peak_gb"] / runs["some_cases"]["peak_gb"],
        **{f"supplier_time_ratio, {case}": ratio for case, ratio in supplier_ratios().items()},
    }
    ratios = {name: round(ratio, 2) for name, ratio in ratios.items()}
    if "--json" in sys.argv:
        print(json.dumps({**runs, **ratios}))
        return
    for run in runs.values():
        print("{members:5} members, {cases:3} cases: {seconds:6.2f} s, {peak_gb:.2f} GB".format(**run))
    for name, ratio in ratios.items():
        print(f"{name.replace('_', ' ')}: {ratio}")


if __name__ == "__main__":
    main()
