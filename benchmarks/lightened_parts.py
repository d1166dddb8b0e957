"""How near `check` comes to converged solids for parts with windows, pockets and ribs, and what they cost.

python benchmarks/lightened_parts.py                   # random and bays
python benchmarks/lightened_parts.py search STUDY      # by default lightened-column
python benchmarks/lightened_parts.py random --seed 7 --count 10

random   Seeded random cantilevers, against NGSolve alone. A reference that is not stored takes minutes.
bays     A beam of 40 equal bays, against one of 10.
search   `optimize --no-verify`, in verifications of the start design, and its winner by converged solids.

It exits with 1 if a target is missed.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from lightened_random import random_part  # noqa: E402
from verification import WARM_UP, print_row, print_titles, run  # noqa: E402

import loadpath  # noqa: E402
from parts.lightened import perforated_beam  # noqa: E402

STORED = Path(__file__).with_name("lightened_solids.json")
MATERIAL = loadpath.material("6061-T6")
TOLERANCE = 0.08
MAX_VERIFICATIONS = 30
FIGURES = ("x", "y", "twist", "frequency", "buckling")
ELEMENTS_ACROSS = (6, 12)
CONVERGED = 0.02
THRUST = 0.25  # of the reference's buckling load
VERIFY = "import loadpath, sys; loadpath.verify(sys.argv[1], out=sys.argv[2])"
SEARCH = "import loadpath, sys; loadpath.optimize(sys.argv[1], out=sys.argv[2], verify=False)"


def reference(solid):
    """From a mesh on which the last order changed little, or else from the finest."""
    for across in ELEMENTS_ACROSS:
        found = solved_alone(solid, across)
        if found["change"] <= CONVERGED:
            break
    return found


def solved_alone(solid, across):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "part.brep")
        solid.exportBrep(str(path))
        metal = map(str, (MATERIAL.modulus, MATERIAL.poisson, MATERIAL.density, across))
        command = [sys.executable, Path(__file__).with_name("lightened_reference.py"), path, *metal]
        output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    cubic, quartic = json.loads(output.splitlines()[-1]).values()
    change = max(abs(cubic[name] / quartic[name] - 1) for name in FIGURES)
    return {name: float(f"{quartic[name]:.5g}") for name in FIGURES} | {"change": round(change, 4)}


def checked(solid, thrust):
    """The same figures by `check`, and whether it used solid elements."""
    design = loadpath.Design("part", self_weight=False)
    part = design.member("part", solid, MATERIAL, start=(0, 0, 0), along=loadpath.Z, up=loadpath.Y)
    design.fix(part.start)
    design.load(part.end, force=(1, 0, 0), case="x")
    design.load(part.end, force=(0, 1, 0), case="y")
    design.load(part.end, moment=(0, 0, 1), case="twist")
    design.load(part.end, force=(0, 0, -thrust), case="thrust")
    design.set_limits(min_frequency=1)
    result = loadpath.check(design)
    moved = {situation.case: situation.displacement(part.end) for situation in result.situations}
    lowest = {kind: min(check.capacity for check in result.checks if check.kind == kind) for kind in FIGURES[3:]}
    found = {"x": moved["x"][0], "y": moved["y"][1], "twist": moved["twist"][5], "frequency": lowest["frequency"]}
    return found | {"buckling": thrust * lowest["buckling"]}, bool(result.condensed.members)


def random_parts(count, seed):
    stored = json.loads(STORED.read_text(encoding="utf-8")) if STORED.exists() else {}
    print_titles("Part", "Model", *FIGURES, "Reference's last change")
    errors = []
    for number in range(count):
        name, solid = random_part(number, seed)
        key = f"seed {seed}, {name}, {solid.Volume():.0f} mm3"
        if key not in stored:
            stored[key] = reference(solid)
            lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in stored.items())
            STORED.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
        found, is_solid = checked(solid, THRUST * stored[key]["buckling"])
        ratios = {figure: found[figure] / stored[key][figure] for figure in FIGURES}
        errors += [(abs(ratio - 1), ratio, figure, name) for figure, ratio in ratios.items()]
        cells = [f"{ratio:.3f}" for ratio in ratios.values()]
        print_row(name, "solid" if is_solid else "slices", *cells, f"{stored[key]['change']:.1%}")
    worst, ratio, figure, name = max(errors)
    within = sum(error <= TOLERANCE for error, *_ in errors)
    print(f"\n{within} of {len(errors)} within {TOLERANCE:.0%}. The worst is {ratio:.3f}: {figure} of {name}.")
    return worst <= TOLERANCE


def bays():
    """Each beam has holes of its own size, so that none is in a cache. The first only loads the libraries."""
    print_titles("Bays", "Seconds")
    for number, count in enumerate((4, 10, 40)):
        hole = 60 + number + time.time() % 1
        began = time.perf_counter()
        checked(perforated_beam("IPE 100", 100 * count + 50, hole=hole, pitch=100), 100)
        if number:
            print_row(count, f"{time.perf_counter() - began:.1f}")
    return True


def search(study):
    with tempfile.TemporaryDirectory() as folder:
        run(ROOT, WARM_UP, Path(folder, "warm-up"))
        one = run(ROOT, VERIFY, study, Path(folder, "start"))
        whole = run(ROOT, SEARCH, study, Path(folder, "search"))
        result = Path(folder, "search", "result.json")
        designs = json.loads(result.read_text(encoding="utf-8"))["evaluations"]
        winner = loadpath.verify(result, out=Path(folder, "winner"))
    worst = max(winner.checks, key=lambda solid: solid.utilisation)
    utilisation = worst.check.utilisation * (1 / worst.ratio if worst.check.kind in FIGURES[3:] else worst.ratio)
    print_titles("Designs", "Search, s", "One verification, s", "Ratio", "kg", "Highest utilisation by solids")
    ratio = whole.seconds / one.seconds
    times = f"{whole.seconds:.0f}", f"{one.seconds:.0f}", f"{ratio:.1f}"
    print_row(designs, *times, f"{winner.evaluation.mass_kg:.3g}", f"{utilisation:.3f}, {worst.check.name}")
    return ratio <= MAX_VERIFICATIONS and abs(utilisation - 1) <= TOLERANCE


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=("random", "bays", "search"))
    parser.add_argument("study", nargs="?", default="lightened-column")
    parser.add_argument("--count", type=int, default=24)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    study = str(Path(options.study).resolve()) if Path(options.study).is_file() else options.study
    parts = {"random": lambda: random_parts(options.count, options.seed), "bays": bays, "search": lambda: search(study)}
    met = [parts[part]() for part in ([options.part] if options.part else ["random", "bays"])]
    sys.exit(not all(met))
