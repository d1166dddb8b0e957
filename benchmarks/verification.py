"""Whether verification only confirms the search, and what the search's joints and the solids cost.

python benchmarks/verification.py                          # every part
python benchmarks/verification.py studies --names gantry creper --against c4a1cf9
python benchmarks/verification.py trials frames
python benchmarks/verification.py stored --names exports/*/result.json

studies  A verified `optimize` of each bundled study, with empty caches. `--against` times a commit too.
trials   A trial whose joints are cached, against one with rigid joints.
frames   `check` of welded frames with 20 joints and with 200, with empty caches.
stored   The table of `studies`, for packages that are already there.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from scale import study_text

ROOT = Path(__file__).resolve().parents[1]
# The lightest design of each study that solids have passed, in kg, in any version of loadpath.
LIGHTEST_KNOWN = {
    "xray-stand": 89.13,
    "desktop-mill": 19.48,
    "drilling-router": 127.8,
    "creper": 2153,
    "hydraulic-cylinder": 7.69,
    "workbench": 34.19,
    "gantry": 5.518,
}
GOVERNS = 0.8  # a deflection or a frequency with at least this utilisation is compared, and so is the highest
FRAMES = {20: (1, 1, 5), 200: (4, 4, 8)}  # by their joints: bays each way, and storeys
TRIAL_REPEATS = 7

OPTIMIZE = """
import json, pathlib, sys, loadpath
result = loadpath.optimize(sys.argv[1], out=sys.argv[2])
pathlib.Path(sys.argv[3]).write_text(json.dumps(result.to_dict()))
"""
# Numba compiles each loop once on a computer, which is no part of what is timed.
WARM_UP = """
import loadpath, sys
design = loadpath.Design("warm-up")
post = design.member("post", "SHS 40x40x4", "S235", start=(0, 0, 0), end=(0, 0, 200))
arm = design.member("arm", "SHS 30x30x3", "S235", start=(0, 0, 100), end=(100, 0, 100))
design.weld(arm.start, post)
design.fix(post.start)
design.load(arm.end, force=(0, 0, -100))
design.set_limits(min_frequency=1)
loadpath.verify(design, out=sys.argv[1])
"""
CHECK = """
import pathlib, sys, time, loadpath
loadpath.check(sys.argv[1])
began = time.perf_counter()
loadpath.check(sys.argv[2])
pathlib.Path(sys.argv[3]).write_text(str(time.perf_counter() - began))
"""


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def run(tree, code, *arguments):
    """Run some code with the loadpath in `tree` and empty caches. The memory is the peak of all its processes."""
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "PYTHONPATH": str(tree), "LOADPATH_CACHE": cache}
        began = time.perf_counter()
        child = psutil.Popen([sys.executable, "-c", code, *map(str, arguments)], cwd=tree, env=environment)
        peak = 0
        while child.poll() is None:
            resident = 0
            with suppress(psutil.Error):
                for process in (child, *child.children(recursive=True)):
                    resident += process.memory_info().rss
            peak = max(peak, resident)
            time.sleep(0.2)
        if child.returncode:
            raise SystemExit(f"the run in {tree} failed with exit status {child.returncode}")
        return Cost(time.perf_counter() - began, peak / 1e9)


def optimised(tree, name, keep=None):
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "found.json")
        cost = run(tree, OPTIMIZE, name, Path(keep or folder, name).resolve(), result)
        return json.loads(result.read_text(encoding="utf-8")), cost


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_titles(*titles):
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))


FINDINGS = ("Study", "First winner passed", "Rounds", "Verified", "kg", "Lightest known, kg", "Solids / model")


def findings(result):
    """The ratios are the first winner's, uncorrected."""
    rejected = result["rejected"]
    verification = result["verification"] or {"checks": []}
    checks = [{**check, "utilisation": check["solid_utilisation"]} for check in verification["checks"]]
    of_first = rejected[0].get("checks", []) if rejected else checks
    stiffnesses = [check for check in of_first if check["kind"] in ("deflection", "frequency") and check.get("ratio")]
    least = min(GOVERNS, max((check["utilisation"] for check in stiffnesses), default=0.0))
    ratios = [
        f"{check['name'].removeprefix('deflection: ')} {check['ratio']:.3f}"
        for check in stiffnesses
        if check["utilisation"] >= least
    ]
    return (
        result["name"],
        "yes" if result["verified"] and not rejected else "no",
        len(rejected) + bool(result["feasible"]),
        "yes" if result["verified"] else "no",
        f"{result['mass_kg']:.4g}",
        LIGHTEST_KNOWN.get(result["name"], "-"),
        "; ".join(ratios) or "-",
    )


def studies(names, against, keep):
    with tempfile.TemporaryDirectory() as folder:
        trees = [ROOT]
        if against:
            archive = subprocess.run(["git", "archive", against], cwd=ROOT, check=True, capture_output=True).stdout
            trees.append(Path(folder, "earlier"))
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(trees[1], filter="data")
        for number, tree in enumerate(trees):
            run(tree, WARM_UP, Path(folder, f"warm-up {number}"))
        print_titles(*FINDINGS, "Minutes", "GB", *([f"Minutes at {against}", "Time ratio"] if against else []))
        for name in names or LIGHTEST_KNOWN:
            result, cost = optimised(ROOT, name, keep)
            cells = [*findings(result), f"{cost.seconds / 60:.1f}", f"{cost.gigabytes:.1f}"]
            if against:
                _, earlier = optimised(trees[1], name)
                cells += [f"{earlier.seconds / 60:.1f}", f"{cost.seconds / earlier.seconds:.2f}"]
            print_row(*cells)


def trials(names):
    """The quickest of several trials of the start design: building it, and evaluating it as a search does."""
    from loadpath.analysis.beams.evaluation import evaluate
    from loadpath.analysis.beams.fidelity import TRIAL
    from loadpath.study.files.reading import load_study

    def seconds(study, rigid_joints):
        began = time.process_time()
        design = study.design(study.values())
        design.set_limits(rigid_joints=rigid_joints)
        evaluate(design, TRIAL)
        return time.process_time() - began

    print_titles("Study", "Rigid, ms", "With cached joints, ms", "Ratio")
    for name in names or LIGHTEST_KNOWN:
        study = load_study(name)
        with study.running():
            rigid, flexible = (
                min(seconds(study, is_rigid) for _ in range(TRIAL_REPEATS)) for is_rigid in (True, False)
            )
        print_row(name, f"{1e3 * rigid:.0f}", f"{1e3 * flexible:.0f}", f"{flexible / rigid:.2f}")


def frames():
    """The time leaves out loading the libraries. A first, small frame does that, and shares no joint with the rest."""
    print_titles("Joints", "Seconds", "Times the first", "GB")
    times = []
    with tempfile.TemporaryDirectory() as folder:
        small, study, seconds = (Path(folder, name) for name in ("small.toml", "frame.toml", "seconds"))
        small.write_text(study_text(1, 1, 1).replace("x60x3", "x60x4"), encoding="utf-8")
        for joints, size in FRAMES.items():
            study.write_text(study_text(*size), encoding="utf-8")
            cost = run(ROOT, CHECK, small, study, seconds)
            times.append(float(seconds.read_text(encoding="utf-8")))
            print_row(joints, f"{times[-1]:.1f}", f"{times[-1] / times[0]:.1f}", f"{cost.gigabytes:.2f}")


def stored(paths):
    print_titles(*FINDINGS)
    for path in paths:
        print_row(*findings(json.loads(Path(path).read_text(encoding="utf-8"))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["trials", "frames", "studies"])
    parser.add_argument("--names", nargs="+", default=[], help="the studies, or for `stored` their result.json")
    parser.add_argument("--against", metavar="COMMIT")
    parser.add_argument("--keep", metavar="FOLDER", help="where `studies` leaves its packages")
    options = parser.parse_args()
    parts = {
        "studies": lambda: studies(options.names, options.against, options.keep),
        "trials": lambda: trials(options.names),
        "frames": frames,
        "stored": lambda: stored(options.names),
    }
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)!r}. The parts are {', '.join(parts)}.")
    for part in options.parts:
        parts[part]()
