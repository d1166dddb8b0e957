"""What a search costs: python benchmarks/search_effort.py [NAME ...], or --long for 10,000 trials of a small frame.

Time runs from the call, with its libraries yet to load, until the last design is tried.
Memory is that of all its processes, with shared pages counted once (Linux).
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import loadpath

NAMES = ["xray-stand", "desktop-mill", "drilling-router", "creper", "hydraulic-cylinder"]
LONG = 10_000
JIB = """
format = 1
name = "jib"
nodes = { foot = [0, 0, 0], knee = [0, 0, "height"], tip = [800, 0, "height"] }
members = [
    { name = "post", from = "foot", to = "knee", section = "post", material = "S235" },
    { name = "boom", from = "knee", to = "tip", section = "boom", material = "S235" },
]
supports = { foot = "fixed" }
loads = [{ at = "tip", force = [0, 0, -2000] }]
limits.deflection = [{ at = "tip", max = 2 }]

[variables]
post = { stock = "SHS", start = "SHS 100x100x3" }
boom = { stock = "RHS", start = "RHS 100x50x3" }
height = { min = 600, max = 900, start = 700 }
"""


def megabytes():
    total = 0
    parent = psutil.Process()
    for process in (parent, *parent.children(recursive=True)):
        with suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total / 1e6


def marks_of(study, every, **settings):
    """Designs tried, seconds and megabytes, at every so many designs and at the last."""
    began = time.perf_counter()
    marks = {}
    last = []

    def progress(done, *_):
        last[:] = done, time.perf_counter() - began
        if done % every == 0 and done not in marks:
            marks[done] = (*last, megabytes())

    with tempfile.TemporaryDirectory() as folder:
        loadpath.optimize(study, out=folder, verify=False, progress=progress, **settings)
    return [*marks.values(), (*last, 0.0)]


def long_search():
    """The default search would end long before, so Optuna's random sampler runs it."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "jib.toml").write_text(JIB)
        marks = marks_of(Path(folder, "jib.toml"), LONG // 5, trials=LONG + LONG // 8, sampler="random")
    for (before, earlier, _), (done, seconds, memory) in zip([(0, 0, 0), *marks], marks[:-1], strict=False):
        print(f"to {done:,} trials: {1e3 * (seconds - earlier) / (done - before):.1f} ms each, {memory:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES)
    parser.add_argument("--long", action="store_true")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    if options.long:
        long_search()
    elif len(options.names) > 1:
        for name in options.names:
            subprocess.run([sys.executable, __file__, name, f"--jobs={options.jobs}"], check=True)
    else:
        marks = marks_of(options.names[0], 40, jobs=options.jobs)
        peak = max(memory for *_, memory in marks)
        print(f"{options.names[0]}: {marks[-1][0]} designs in {marks[-1][1]:.0f} s, {peak / 1e3:.2f} GB")
