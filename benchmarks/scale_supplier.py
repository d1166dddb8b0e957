"""How `optimize` grows from a supplier's table of 200 rows to one of 19,999: python benchmarks/scale_supplier.py.

Both tables are searched for the same bracket with the same number of trials, in one process after a warm-up. In the
"same sizes" case the variable's bounds leave the same 200 sizes of either table. In the other it may take any row.
"""

from __future__ import annotations

import itertools
import json
import random
import sys
import tempfile
import time
from pathlib import Path

SMALL = 200
LARGE = 19_999
TRIALS = 60
STUDY = """format = 1
nodes = {{ foot = [0, 0, 0], knee = [0, 0, 700], tip = [600, 0, 700] }}
supports = {{ foot = "fixed" }}
members = [
    {{ name = "post", from = "foot", to = "knee", section = "tube", material = "S235" }},
    {{ name = "arm", from = "knee", to = "tip", section = "tube", material = "S235" }},
]
loads = [{{ at = "tip", force = [0, 0, -500] }}]
limits = {{ deflection = [{{ at = "tip", max = 3 }}] }}
stock = [{{ file = "supplier.csv" }}]
search = {{ objective = "cost" }}
variables = {{ tube = {{ stock = "RHS", start = "RHS 100x50x4"{bounds} }} }}
"""
BOUNDS = {"same sizes": ", depth = [55, 100], width = [30, 50]", "any row": ""}


def table_text(rows: int) -> str:
    """The first 200 rows lie within the bounds, and the rest outside them."""
    inside = list(itertools.product(range(55, 101, 5), range(30, 51, 5), (2, 3, 4, 5)))
    outside = [
        (depth, width, wall)
        for depth, width, wall in itertools.product(range(30, 251, 2), range(20, 151, 2), (2, 3, 4, 5))
        if width < depth and not (55 <= depth <= 100 and 30 <= width <= 50)
    ]
    generator = random.Random(0)
    lines = ["name,price per m"]
    for depth, width, wall in inside + generator.sample(outside, rows - len(inside)):
        kg_per_m = 2 * wall * (depth + width - 2 * wall) * 7.85e-3
        lines.append(f"RHS {depth}x{width}x{wall},{kg_per_m * generator.uniform(1.9, 2.1):.2f}")
    return "\n".join(lines)


def seconds_to_optimize(rows: int, bounds: str) -> float:
    import loadpath

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "supplier.csv").write_text(table_text(rows))
        study = Path(folder, "bracket.toml")
        study.write_text(STUDY.format(bounds=bounds))
        start = time.perf_counter()
        loadpath.optimize(study, trials=TRIALS, out=Path(folder, "package"), verify=False)
        return time.perf_counter() - start


def supplier_ratios() -> dict[str, float]:
    """Prints, and returns, the time with the large table over that with the small one. Solids are left out."""
    seconds_to_optimize(SMALL, "")
    ratios = {}
    for case, bounds in BOUNDS.items():
        small, large = (seconds_to_optimize(rows, bounds) for rows in (SMALL, LARGE))
        ratios[case] = round(large / small, 2)
        print(f"{case}: {SMALL} rows {small:.1f} s, {LARGE} rows {large:.1f} s, ratio {ratios[case]}", file=sys.stderr)
    return ratios


if __name__ == "__main__":
    print(json.dumps(supplier_ratios()))
