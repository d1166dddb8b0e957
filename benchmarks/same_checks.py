"""Whether a change leaves every check of the bundled studies as it was.

    python benchmarks/same_checks.py record before.json     # before the change
    python benchmarks/same_checks.py compare before.json    # after it; exits with 1 if anything differs

It uses only public calls, so PYTHONPATH may name any checkout. Run both on one computer: round-off varies between them.
"""

import argparse
import json
import sys
from pathlib import Path

import loadpath

STUDIES = sorted(path.stem for path in (Path(__file__).parents[1] / "optimize").glob("*.toml"))
TOLERANCE = 1e-9


def results() -> dict[str, dict]:
    return {study: loadpath.check(study).to_dict() for study in STUDIES}


def figures_of(result: dict) -> dict[tuple[str, ...], float]:
    """The mass, and each check's numbers. A check that moves to another part or load case gets another key."""
    figures = {("mass",): result["mass_kg"]}
    for check in result["checks"]:
        key = (check["name"], check["kind"], check["part"], check["case"])
        figures |= {(*key, name): check[name] for name in ("demand", "capacity")}
        figures |= {(*key, f"axis {axis}"): reading for axis, reading in check["pose"].items()}
    return figures


def compare(before: dict[str, dict], after: dict[str, dict]) -> bool:
    is_same = before.keys() == after.keys()
    for study in sorted(before.keys() & after.keys()):
        old = figures_of(before[study])
        new = figures_of(after[study])
        errors = {key: abs(new[key] - old[key]) / (abs(old[key]) or 1.0) for key in old.keys() & new.keys()}
        differing = [*(old.keys() ^ new.keys()), *(key for key, error in errors.items() if not error <= TOLERANCE)]
        print(f"{study}: {len(after[study]['checks'])} checks, greatest relative difference {max(errors.values()):.1e}")
        for key in sorted(differing):
            print(f"  {', '.join(key)}: was {old.get(key)}, is {new.get(key)}")
        is_same = is_same and not differing
    return is_same


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=("record", "compare"))
    parser.add_argument("file", type=Path)
    options = parser.parse_args()
    if options.action == "record":
        options.file.write_text(json.dumps(results()), encoding="utf-8")
        return 0
    before = json.loads(options.file.read_text(encoding="utf-8"))
    return 0 if compare(before, results()) else 1


if __name__ == "__main__":
    sys.exit(main())
