"""How a sweep's rows stand to the machine that is drawn, and to a robust study's ranges."""

from __future__ import annotations

from loadpath.core.omissions import listed
from loadpath.study.running.job import Message
from loadpath.study.running.tasks import NOMINAL, RANGES
from loadpath.study.study import Study
from loadpath.study.sweeps.plan import TOLERANCE_METHOD, Plan


def asked_of_rows(study: Study, plan: Plan) -> Message:
    """The keys that the request for each row has, beside its values."""
    if plan.method == TOLERANCE_METHOD:
        return {NOMINAL: study.values(plan.held)}
    varied = _varied_ranges(study, plan)
    return {RANGES: [each.name for each in study.ranges if each.name not in varied]} if varied else {}


def range_notes(study: Study, plan: Plan) -> list[str]:
    if not study.ranges:
        return []
    if plan.method == TOLERANCE_METHOD:
        return ["each sample is one machine, with the fastenings that the ranges need. It is not judged over them."]
    varied = _varied_ranges(study, plan)
    others = [each.name for each in study.ranges if each.name not in varied]
    notes = [f"each row is judged at its worst over the range of {listed(others)}."] if others else []
    if varied:
        notes.append(f"each row has its own value of {listed(varied)}, in the place of the range in robust.")
    return notes


def _varied_ranges(study: Study, plan: Plan) -> list[str]:
    """A range about the design's own value moves with that, and so still holds."""
    factors = {factor.name for factor in plan.factors}
    return [each.name for each in study.ranges if each.by is None and each.name in factors]
