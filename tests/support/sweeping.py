"""Sweeps without worker processes, whose results come from a formula or from this process."""

import csv
import math

from loadpath.core.check import Figure
from loadpath.study.files.reading import load_study
from loadpath.study.running import CheckResult, Record
from loadpath.study.running.record import message_from_evaluation, record_of
from loadpath.study.sweeps.plan import plan_of
from loadpath.study.sweeps.run import tabulated

CUBE = dict.fromkeys("abc", f"{{ min = {-math.pi}, max = {math.pi}, start = 0 }}")


def study_with(folder, variables=CUBE, more=""):
    """Its script is never run."""
    (folder / "unused.py").touch()
    lines = "".join(f'"{name}" = {table}\n' for name, table in variables.items())
    (folder / "model.toml").write_text(f'format = 1\nassembly = "unused.py"\n[variables]\n{lines}{more}', "utf-8")
    return load_study(folder / "model.toml")


def record(design, y, used=0.5, check="stress: bar"):
    if y is None:
        return Record(design, "unbuildable", f"the bar is {design['a']} mm too short.")
    checks = (CheckResult(check, "stress", 100 * used, 100, "MPa"),)
    return Record(design, "ok", "", 1.0, None, used <= 1, checks, (Figure("y", y, ""),))


def swept(study, formula, folder=None, **choices):
    """`formula` takes the variables, and gives the figure y, a whole record, or None for a design that fails."""
    plan = plan_of(study, responses=["y"], **choices)
    answers = ((design, formula(**design)) for design in plan.designs())
    records = (y if isinstance(y, Record) else record(design, y) for design, y in answers)
    return tabulated(study, plan, records, folder or study.path.parent / "out")


def analysed(study, folder, parameters=None, **choices):
    plan = plan_of(study, parameters, **choices)

    def records():
        for design in plan.designs():
            evaluation = study.evaluate(study.values(design))
            yield record_of(design, {"status": "ok", **message_from_evaluation(evaluation)}, reused=False)

    return tabulated(study, plan, records(), folder)


def cells(result):
    with open(result.folder / "results.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
