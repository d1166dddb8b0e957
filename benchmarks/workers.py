"""What workers gain and cost: python benchmarks/workers.py [--tiny] [--no-cluster].

It prints the table of workers in docs/theory/performance.md.

The CAD-heavy sweep varies a stepped arm, so that every design builds and slices a new solid; its times
include starting the workers. The long sweep's script refuses every design, so its time is all overhead.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import psutil

from loadpath.study.files.reading import load_study
from loadpath.study.running import Runner
from loadpath.study.study import Study

STUDY = """format = 1
assembly = "arm.py:{function}"
[variables]
depth = {{ min = 60, max = 120 }}
"""
SCRIPT = """from loadpath import ORIGIN, BuildError, Design, X, generator

@generator
def stepped_arm(depth):
    import cadquery as cq

    root = cq.Workplane().rect(40, depth).extrude(300).edges("|Z").fillet(5)
    return root.faces(">Z").workplane().circle(depth / 8).extrude(300)

def build(p):
    design = Design("arm")
    arm = design.member("arm", stepped_arm(p.depth), "S235", start=ORIGIN, along=X)
    design.fix(arm.start)
    design.load(arm.end, force=(0, 0, -1000))
    return design

def refuse(p):
    raise BuildError("nothing to build")
"""


def designs(count: int) -> Iterator[dict[str, float]]:
    return ({"depth": 60 + 60 * number / count} for number in range(count))


def cad_seconds(study: Study, folder: Path, count: int, jobs: int) -> tuple[float, float]:
    """For the whole sweep, and for each design after the first."""
    begun = time.perf_counter()
    times = []
    with Runner(study, folder, jobs) as runner:
        for record in runner.results(designs(count)):
            assert record.status == "ok", record.reason
            times.append(time.perf_counter())
    return time.perf_counter() - begun, (times[-1] - times[0]) / (count - 1)


def overhead(study: Study, folder: Path, count: int, scheduler: str | None = None) -> tuple[float, list[float]]:
    """Seconds for each design after the first tenth, and the MB of all local processes then and at the end."""
    marks = {}
    with Runner(study, folder, scheduler=scheduler) as runner:
        for row, record in enumerate(runner.results(designs(count)), start=1):
            assert record.status == "unbuildable", record.reason
            if row in (count // 10, count):
                marks[time.perf_counter()] = megabytes([psutil.Process(), *psutil.Process().children()])
    return (max(marks) - min(marks)) / (count - count // 10), list(marks.values())


def megabytes(processes: Iterable[psutil.Process]) -> float:
    return sum(process.memory_info().rss for process in processes) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny", action="store_true", help="only see that it runs")
    parser.add_argument("--no-cluster", action="store_true")
    options = parser.parse_args()
    heavy, long, remote = (4, 1000, 100) if options.tiny else (600, 100_000, 3000)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "arm.py").write_text(SCRIPT)
        for function in ("build", "refuse"):
            (folder / f"{function}.toml").write_text(STUDY.format(function=function))
        cad = load_study(folder / "build.toml")
        empty = load_study(folder / "refuse.toml")
        one, per_design = cad_seconds(cad, folder / "jobs-1", heavy, jobs=1)
        two, _ = cad_seconds(cad, folder / "jobs-2", heavy, jobs=2)
        local, (early, late) = overhead(empty, folder / "long", long)
        overheads = {"local": local}
        if not options.no_cluster:
            sys.path.insert(0, str(Path(__file__).parents[1] / "tests/support"))
            from running_servers import dask_cluster

            with dask_cluster(folder / "dask") as (address, _, _):
                overheads["Dask"], _ = overhead(empty, folder / "remote", remote, address)
    print("| Measure | Result |\n|---|---|")
    print(
        f"| {heavy} CAD-heavy designs, 1 and 2 workers | {one:.0f} s and {two:.0f} s: {one / two:.2f} times as fast |"
    )
    print(f"| One of those designs | {1e3 * per_design:.0f} ms |")
    print(f"| Memory after {long // 10:,} rows and after {long:,} | {early:.0f} MB and {late:.0f} MB |")
    for where, cost in overheads.items():
        print(f"| Overhead per design, {where} | {1e3 * cost:.2f} ms, a ceiling of {per_design / cost:,.0f} workers |")


if __name__ == "__main__":
    main()
