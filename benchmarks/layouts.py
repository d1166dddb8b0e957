"""What the search of layouts finds.

    python benchmarks/layouts.py enumeration [--frames 10]
    python benchmarks/layouts.py workbench [--trials N] [--out FOLDER]

The first sets the search of small frames that have optional members against a trial of every design. The second
optimises and verifies the workbench with proposed braces, and with six that are placed by hand.
"""

from __future__ import annotations

import argparse
import itertools
import math
import random
import tempfile
import time
from pathlib import Path

from threadpoolctl import threadpool_limits

import loadpath
from loadpath.study.files import load_study
from loadpath.study.problem import problem_of

SIX_BRACES = Path(__file__).with_name("workbench-six-braces.toml")
CHORDS = ["SHS 30x30x2", "SHS 40x40x2", "RHS 60x40x2", "SHS 50x50x3", "RHS 80x40x2", "SHS 60x60x2"]
BRACES = ["SHS 20x20x1.5", "SHS 25x25x2", "SHS 30x30x2"]


def small_frame(seed: int, chord_sizes: int = 4, brace_sizes: int = 2) -> str:
    """A portal, with an optional diagonal, knee and prop. Its proportions, loads and limits are random."""
    draw = random.Random(seed)
    span = draw.randrange(1400, 2001, 100)
    height = draw.randrange(800, 1201, 100)

    def variable(sizes: list[str], count: int, optional: str = "false") -> str:
        chosen = sorted(draw.sample(sizes, count), key=lambda name: loadpath.profile(name).area)
        return f'{{ choices = {chosen}, start = "{chosen[-1]}", optional = {optional} }}'

    return f"""
format = 1
defaults = {{ material = "S235" }}
members = [
  {{ from = "a", to = "b", section = "post" }},
  {{ from = "d", to = "c", section = "post" }},
  {{ from = "b", to = "c", section = "beam" }},
  {{ name = "diagonal", from = [0, 0, 100], to = [{0.35 * span}, 0, {height}], section = "diagonal" }},
  {{ name = "knee", from = [{span}, 0, {height - 300}], to = [{span - 300}, 0, {height}], section = "knee" }},
  {{ name = "prop", from = "e", to = "middle", section = "prop" }},
]
[variables]
post = {variable(CHORDS, chord_sizes)}
beam = {variable(CHORDS, chord_sizes)}
diagonal = {variable(BRACES, brace_sizes, "true")}
knee = {variable(BRACES, brace_sizes, "true")}
prop = {variable(BRACES, brace_sizes, "true")}
[nodes]
a = [0, 0, 0]
b = [0, 0, {height}]
c = [{span}, 0, {height}]
d = [{span}, 0, 0]
e = [{span / 2}, 0, 0]
middle = [{span / 2}, 0, {height}]
[supports]
a = ["ux", "uy", "uz", "rx"]
d = ["ux", "uy", "uz", "rx"]
e = "pinned"
[[masses]]
on = "b-c"
mass = {draw.randrange(10, 60)}
[[loads]]
case = "work"
at = "middle"
force = [{draw.randrange(100, 900)}, 0, -{draw.randrange(300, 4000)}]
[limits]
rigid_joints = true
safety_factor = 2
min_frequency = {draw.randrange(4, 12)}
[[limits.deflection]]
at = "middle"
max = {draw.choice([1, 2, 4])}
"""


def enumerated(path: Path) -> tuple[float, int]:
    """The least mass of any design that passes, and the number of designs."""
    study = load_study(path)
    measure = problem_of(study, study.values(), ()).measure
    options = {name: variable.options for name, variable in study.variables.items()}
    outcomes = [measure(dict(zip(options, row, strict=True)), None) for row in itertools.product(*options.values())]
    return min((outcome.objective for outcome in outcomes if outcome.feasible), default=math.inf), len(outcomes)


def against_enumeration(frames: int, folder: Path) -> None:
    print("| Frame | Designs | Least mass, kg | Found, kg | Trials | Share | Left out |\n|---|---|---|---|---|---|---|")
    for seed in range(frames):
        path = folder / f"frame-{seed}.toml"
        path.write_text(small_frame(seed), encoding="utf-8")
        with threadpool_limits(1):
            least, count = enumerated(path)
        result = loadpath.optimize(path, verify=False, out=folder / path.stem)
        found = result.mass_kg if result.feasible else math.inf
        left_out = ", ".join(result.layouts[0].left_out)
        trials = result.evaluations
        print(f"| {seed} | {count} | {least:.3f} | {found:.3f} | {trials} | {trials / count:.2f} | {left_out} |")


def workbenches(folder: Path, trials: int | None) -> None:
    print("| Study | Braces | Mass, kg | Verified | Trials | Seconds |\n|---|---|---|---|---|---|")
    masses = []
    for study in (SIX_BRACES, "workbench-braced"):
        began = time.perf_counter()
        result = loadpath.optimize(study, out=folder / Path(study).stem, trials=trials)
        braces = result.layouts[0].summary if result.layouts else "six, by hand"
        figures = f"{result.mass_kg:.2f} | {result.verified} | {result.evaluations} | {time.perf_counter() - began:.0f}"
        print(f"| {Path(study).stem} | {braces} | {figures} |", flush=True)
        masses.append(result.mass_kg)
    print(f"\nWith proposed braces it is {100 * (1 - masses[1] / masses[0]):.1f} % lighter.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("which", choices=("enumeration", "workbench"))
    parser.add_argument("--frames", type=int, default=10)
    parser.add_argument("--trials", type=int, help="for each workbench, in place of its study's own")
    parser.add_argument("--out", type=Path, help="a folder to keep the packages in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.out or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        if options.which == "enumeration":
            against_enumeration(options.frames, folder)
        else:
            workbenches(folder, options.trials)


if __name__ == "__main__":
    main()
