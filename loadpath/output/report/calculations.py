"""Each check as a calculation to follow by hand."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import CAPACITY_KINDS
from loadpath.design.motion import describe
from loadpath.design.parts import Member
from loadpath.output.report.numbers import amount, number
from loadpath.output.report.page import Block, paragraph, render
from loadpath.output.report.stress_point import StressPoint
from loadpath.output.report.substitution import definitions, substituted
from loadpath.output.report.verdict import Judged
from loadpath.output.report.wall_stress import wall_workings

ROUND_OFF = 1e-11  # of a check's largest input
_READING = (
    "Each check is given where it is worst, the highest utilisation first. Utilisation is the left side over the "
    "right, and passes up to 1. Lengths are in mm, forces in N, moments in N mm and stresses in MPa. n is a safety "
    "factor; Sy and Su are the yield and the ultimate strength. In a member, x runs from its start, y is its depth and "
    "z its width; N is tension, V shear, T torque, M bending and B the bimoment, at a distance from the start. In a "
    "stress check, each A and W is the force or moment that gives 1 MPa at the point named, with its sign. The "
    "amplification is the second-order stress under the factored loads, over that factor times the stress in service. "
    "Movements, forces, load factors and frequencies come from the solved frame."
)


def calculation_blocks(
    evaluation: Evaluation, checks: list[Judged], points: Mapping[Member, StressPoint]
) -> Iterator[Block]:
    workings = wall_workings(evaluation) | {point.check.name: list(point.working()) for point in points.values()}
    yield paragraph(_READING, "quiet")
    yield render("calculations.html", cards=[_card(each, workings.get(each.check.name, [])) for each in checks])


def _card(judged: Judged, working: list[str]) -> dict[str, Any]:
    check = judged.check
    largest = max(map(abs, check.inputs.values()), default=0.0)
    inputs = {name: 0.0 if abs(value) < ROUND_OFF * largest else value for name, value in check.inputs.items()}
    demand = amount(check.demand, check.unit)
    capacity = amount(check.capacity, check.unit)
    for digits in range(5, 12):
        if demand == capacity and not check.passed:
            demand = amount(check.demand, check.unit, digits)
            capacity = amount(check.capacity, check.unit, digits)
    left, _, right = check.formula.partition("<=")
    if check.kind == "deflection" and list(inputs) == ["x", "y", "z"]:
        left = "sqrt(x^2 + y^2 + z^2)"
    steps = list(working)
    for name, text in definitions(check.formula, inputs):
        figures = substituted(text, inputs, inputs[name])
        if figures is not None:
            steps.append(f"{name} = {figures} = {number(inputs[name], 5)}")
    for side, value, result in ((left, check.demand, demand), (right, check.capacity, capacity)):
        figures = substituted(side, inputs, value)
        if figures is not None:
            steps.append(f"{figures} = {result}")
    if check.kind in (*CAPACITY_KINDS, "local_buckling"):
        demand = f"{demand} required"
        capacity = f"{capacity} found"
    return {
        "judged": judged,
        "formula": check.formula.replace("<=", "≤"),
        "inputs": [f"{name} = {number(value, 5)}" for name, value in inputs.items()],
        "steps": steps,
        "result": f"{demand} {'≤' if check.passed else '>'} {capacity}",
        "pose": describe(check.pose),
    }
