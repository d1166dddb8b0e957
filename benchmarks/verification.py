"""Optimise bundled studies with solid verification, and tabulate what that found and cost.

python benchmarks/verification.py [NAME ...]
python benchmarks/verification.py --stored exports/*/result.json    # tabulate packages that are already there
"""

import argparse
import json
import os
import tempfile
from pathlib import Path

import loadpath
from loadpath.core.check import CheckKind

NAMES = ["xray-stand", "desktop-mill", "drilling-router", "creper", "hydraulic-cylinder", "workbench", "gantry"]
TITLES = ["Study", "Beams, kg", "Final, kg", "Rounds", "Verified", "Stiffness check", "Solids / beams"]
TITLES += ["Solids / corrected", "Error", "Unknowns", "Min", "GB"]


def row(result):
    """Unknowns, minutes and memory are those of the last design's verification."""
    verification = result["verification"]
    rejected = result["rejected"]
    check = next(check for check in verification["checks"] if check["kind"] != CheckKind.STRESS)
    effort = verification["effort"]
    cells = (
        result["name"],
        f"{(rejected[0] if rejected else result)['mass_kg']:.4g}",
        f"{result['mass_kg']:.4g}",
        len(rejected) + 1,
        "yes" if result["verified"] else "no",
        check["name"].removeprefix("deflection: "),
        f"{check['solid'] / check['beam']:.2f}",
        f"{check['solid'] / check['corrected']:.2f}",
        f"{100 * check['error']:.1f} %",
        f"{round(effort['unknowns'], -3):,}",
        f"{effort['seconds'] / 60:.1f}",
        f"{effort['peak_gb']:.1f}",
    )
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES)
    parser.add_argument("--stored", action="store_true")
    options = parser.parse_args()
    print(f"| {' | '.join(TITLES)} |\n{'|---' * len(TITLES)}|")
    for name in options.names:
        if options.stored:
            print(row(json.loads(Path(name).read_text(encoding="utf-8"))))
            continue
        with tempfile.TemporaryDirectory() as folder:
            os.environ["LOADPATH_CACHE"] = str(Path(folder, "cache"))
            print(row(loadpath.optimize(name, out=Path(folder, "out")).to_dict()), flush=True)
