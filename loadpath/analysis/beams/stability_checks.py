"""Checks on the frame as a whole: buckling and frequency."""

from __future__ import annotations

from collections.abc import Iterator

from loadpath.analysis.beams.posed import PosedFrame
from loadpath.core.check import Check
from loadpath.core.errors import InputError
from loadpath.frame import Solution


def stability_checks(posed: PosedFrame, solution: Solution, vibrates: bool, required: float) -> Iterator[Check]:
    """The `required` buckling factor is at least the factor on strength, since that holds on the load."""
    design = posed.design
    limits = posed.design.limits
    for case, response in solution.responses.items():
        factor = response.buckling_factor
        formula = "n <= lowest factor at which K + factor Kg is singular"
        yield Check("buckling", "buckling", design.name, required, factor, "", formula, case, posed.pose)
    if limits.min_frequency is not None and solution.modes:
        formula = "f_min <= lowest f at which K + Kg - (2 pi f)^2 M is singular"
        hertz = solution.modes[0].value
        yield Check(
            "frequency",
            "frequency",
            design.name,
            limits.min_frequency,
            hertz,
            "Hz",
            formula,
            posed.cases[0].name,
            posed.pose,
        )
    elif vibrates and all(response.stable for response in solution.responses.values()):
        raise InputError("there is a frequency limit, but nothing that has mass can move.")
