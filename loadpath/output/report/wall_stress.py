"""The stresses behind each local buckling check, which records only the wall's size."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.load_factors import Amplifier, load_factor_of
from loadpath.analysis.beams.member_checks import MemberForces, member_forces_of
from loadpath.analysis.beams.situations import Situation
from loadpath.checks import local_buckling
from loadpath.core.check import Check
from loadpath.output.report.governing import governing_situations
from loadpath.output.report.numbers import number


class _Stresses(NamedTuple):
    """MPa. `basis` says how the critical ones were found."""

    sigma: float
    sigma_cr: float
    tau: float
    tau_cr: float
    basis: str

    @property
    def factor(self) -> float:
        half = self.sigma / self.sigma_cr / 2
        return 1 / max(half + math.hypot(half, self.tau / self.tau_cr), 1e-300)


def wall_workings(evaluation: Evaluation) -> dict[str, list[str]]:
    """By check. A working is given only if it comes to the check's own load factor."""
    workings: dict[str, list[str]] = {}
    amplifier = Amplifier(load_factor_of(evaluation.design), is_rough=False)
    walls = [check for check in evaluation.checks if check.kind == "local_buckling"]
    for situation, checks in governing_situations(evaluation, walls):
        workings |= _workings(evaluation, situation, checks, [])
        rest = [check for check in checks if check.name not in workings]
        for amplified in amplifier.amplified([situation], rest) or ():
            factor = number(amplifier.load_factor)
            remark = f"the stresses are those under {factor} times the loads, to second order, over {factor}"
            workings |= _workings(evaluation, amplified, rest, [remark])
    return workings


def _workings(
    evaluation: Evaluation, situation: Situation, checks: list[Check], remarks: list[str]
) -> dict[str, list[str]]:
    by_part = {check.part: check for check in checks}
    workings = {}
    for samples in member_forces_of(evaluation.part_properties, [situation]):
        if (check := by_part.get(samples.member.name)) is not None:
            for found in _candidates(check, samples):
                if math.isclose(found.factor, check.capacity, rel_tol=1e-6):
                    workings[check.name] = [*remarks, *_working(found)]
    return workings


def _candidates(check: Check, samples: MemberForces) -> Iterator[_Stresses]:
    material = samples.member.material
    width = check.inputs.get("b")
    thickness = check.inputs.get("t")
    if width is None or thickness is None:
        return
    if "knockdown" in check.formula:
        forces = samples.forces[local_buckling.tube_usage(width, thickness, material, samples.forces).argmax()]
        area = math.tau * width * thickness
        sigma = max(-forces[0] + 2 * math.hypot(*forces[4:6]) / width, 0.0) / area
        tau = (abs(forces[3]) / width + 2 * math.hypot(*forces[1:3])) / area
        sigma_cr = local_buckling.tube_stress(material, width, thickness)
        knockdown = sigma_cr * width * math.sqrt(3 * (1 - material.poisson**2)) / (material.modulus * thickness)
        tau_cr = 2 / 3 * 0.236 * material.modulus * (thickness / width) ** 1.5 / (1 - material.poisson**2) ** 0.75
        basis = f"knockdown = {number(knockdown)}; tau_cr = 2/3 × 0.236 E (t / b)^1.5 / (1 - nu^2)^0.75"
        yield _Stresses(sigma, sigma_cr, tau, tau_cr, basis)
    for wall in samples.section.walls:
        if (wall.width, wall.thickness) == (width, thickness):
            forces = samples.forces[local_buckling.wall_usage(wall, material, samples.forces).argmax()]
            least, most = sorted((-forces @ wall.normal).tolist())
            held = local_buckling.held_plate_coefficient(least / most if most > 0 else 1.0)
            k, k_shear = (0.43, 0.66) if wall.outstand else (held, 5.34)
            unit = local_buckling.plate_stress(material, width, thickness)
            basis = f"k = {number(k)} for sigma, and {k_shear} for tau"
            yield _Stresses(max(most, 0.0), k * unit, abs(float(forces @ wall.shear)), k_shear * unit, basis)


def _working(found: _Stresses) -> list[str]:
    sigma, sigma_cr, tau, tau_cr, factor = (number(round(value, 9)) for value in (*found[:4], found.factor))
    return [
        f"in the wall, sigma = {sigma} MPa of compression and tau = {tau} MPa",
        found.basis,
        f"sigma_cr = {sigma_cr} MPa, tau_cr = {tau_cr} MPa",
        f"{factor} × {sigma} / {sigma_cr} + ({factor} × {tau} / {tau_cr})^2 = 1",
    ]
