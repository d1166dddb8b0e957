"""Where in a member's section its stress check is, and how each force adds to the stress there."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.member_checks import FORCES
from loadpath.core.check import Check
from loadpath.core.vectors import Array
from loadpath.design.parts import LENGTH_TOLERANCE, Member
from loadpath.design.sections.section import Section
from loadpath.output.report.numbers import number

NEGLIGIBLE = 1e-5  # of the von Mises stress
_NORMAL = {"N": "A", "My": "Wy", "Mz": "Wz", "B": "Ww"}
_SHEAR = {"Vy": "Ay", "Vz": "Az", "T": "Wt"}


class StressPoint(NamedTuple):
    check: Check
    section: Section
    point: int
    forces: Array

    def working(self) -> Iterator[str]:
        """Each divisor is the force that gives 1 MPa at the point, with its sign."""
        field = self.section.stress
        x, y = (field.points[self.point] - self.section.centroid).round(6).tolist()
        yield f"at y = {number(y, 3)}, z = {number(-x, 3)} from the centroid:"
        yield from self._sum("sigma", _NORMAL, field.normal[:, self.point])
        shear = field.shear[:, :, self.point]
        total = shear @ self.forces
        if total.any():
            yield from self._sum("tau", _SHEAR, total @ shear / math.hypot(*total))

    def _sum(self, name: str, divisors: Mapping[str, str], per_unit: Array) -> Iterator[str]:
        counts = np.abs(self.forces * per_unit) > NEGLIGIBLE * self.check.demand
        used = {FORCES.index(force): f"{force} / {by}" for force, by in divisors.items() if counts[FORCES.index(force)]}
        if used:
            figures = " + ".join(f"{_signed(self.forces[i])} / {_signed(1 / per_unit[i])}" for i in used)
            yield f"{name} = {' + '.join(used.values())} = {figures} = {number(float(self.forces @ per_unit))} MPa"


def stress_points(evaluation: Evaluation) -> dict[Member, StressPoint]:
    """For each member whose stress is checked, the point that gives that check's figure."""
    checks = {check.name: check for check in evaluation.checks}
    found = {}
    for member in evaluation.design.members:
        check = checks.get(f"stress: {member.name}")
        if check is None or not {"distance", *FORCES} <= check.inputs.keys():
            continue
        forces = np.array([check.inputs[name] for name in FORCES])
        for station in evaluation.part_properties[member].stations:
            if station.start - LENGTH_TOLERANCE <= check.inputs["distance"] <= station.end + LENGTH_TOLERANCE:
                field = station.weakest.stress
                stresses = field.von_mises(forces[None])[0]
                # Of points that tie, as in a symmetric section, the check's own has its sign of sigma.
                misses = np.abs(stresses - check.demand) + np.abs(forces @ field.normal - check.inputs.get("sigma", 0))
                if misses.min() <= 1e-6 * check.demand:
                    found[member] = StressPoint(check, station.weakest, int(misses.argmin()), forces)
    return found


def _signed(value: float) -> str:
    return f"({number(value, 5)})" if value < 0 else number(value, 5)
