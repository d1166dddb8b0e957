"""Checks on the frame as a whole: buckling and frequency."""

from __future__ import annotations

from collections.abc import Iterator

from loadpath.analysis.beams.posed import PosedFrame
from loadpath.core.check import Check, CheckKind
from loadpath.core.errors import InputError
from loadpath.frame import Solution


def stability_checks(model: PosedFrame, solution: Solution, has_vibration: bool, required: float) -> Iterator[Check]:
    """The checks of one pose: the `required` buckling factor in each load case, and the lowest natural frequency."""
    design = model.design
    for case, response in solution.responses.items():
        yield Check(
            name="buckling",
            kind=CheckKind.BUCKLING,
            part=design.name,
            demand=required,
            capacity=response.buckling_factor,
            unit="",
            formula="n <= lowest factor at which K + factor Kg is singular",
            case=case,
            pose=model.pose,
            reference="Linear buckling of the finite-element frame: K is its stiffness, Kg its geometric stiffness",
        )
    min_frequency = design.limits.min_frequency
    if min_frequency is not None and solution.modes:
        yield Check(
            name="frequency",
            kind=CheckKind.FREQUENCY,
            part=design.name,
            demand=min_frequency,
            capacity=solution.modes[0].value,
            unit="Hz",
            formula="f_min <= lowest f at which K + Kg - (2 pi f)^2 M is singular",
            case=model.cases[0].name,
            pose=model.pose,
            reference="Modal analysis of the finite-element frame: K + Kg is its stiffness under load, M its mass",
        )
    elif has_vibration and all(response.stable for response in solution.responses.values()):
        raise InputError("there is a frequency limit, but nothing that has mass can move.")
