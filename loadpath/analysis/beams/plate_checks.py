"""The checks of plates: their stress, that of the members' walls that stand on them, and their greatest movement."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.bending_checks import REFERENCE as DEFLECTION_REFERENCE
from loadpath.analysis.beams.member_checks import STRESS_SYMBOLS, allowable_stress
from loadpath.analysis.beams.plate_shells import PartShell
from loadpath.analysis.beams.plate_stresses import (
    PeakStress,
    Reserves,
    peak_stress,
    plate_reserves,
    surface_stresses,
    wall_reserves,
)
from loadpath.analysis.beams.situations import Situation, in_cases
from loadpath.core.check import Check, CheckKind, CheckOutcome, NotApplicable, Term
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.plates import PlateLimit

BRITTLE_FACTOR = 1.155  # 2 / sqrt(3): in plane stress, no principal stress is more than this times von Mises's
COVERED = "its joints and loads leave no place that is a thickness and a weld clear of them"
REFERENCE = (
    "Shell finite elements: the von Mises stress of membrane plus bending on either face, a thickness and a weld clear "
    "of joints and point loads. The plastic reserve k, which counts only near those, is loadpath's own"
)
_RESULTANTS = {
    "Nx": ("N/mm", "membrane force along the element's x"),
    "Ny": ("N/mm", "membrane force along its y"),
    "Nxy": ("N/mm", "membrane shear"),
    "Mx": ("N mm/mm", "bending moment that stresses it along x"),
    "My": ("N mm/mm", "bending moment that stresses it along y"),
    "Mxy": ("N mm/mm", "twisting moment"),
}
_SYMBOLS = {
    **{symbol: STRESS_SYMBOLS[symbol] for symbol in ("Sy", "Su", "n", "amplification")},
    **_RESULTANTS,
    **dict.fromkeys("xyz", ("mm", "where it is, in the home pose")),
    "sigma": ("MPa", "von Mises stress"),
    "k": ("", "plastic reserve"),
    "t": ("mm", "thickness"),
}


class JudgedShell(NamedTuple):
    """A shell whose stress has a check. `is_judged` and `is_softened` are for each element."""

    name: str
    shell: PartShell
    reserves: Reserves
    is_judged: Array
    is_softened: Array


class _Worst(NamedTuple):
    peak: PeakStress
    situation: Situation


def plate_checks(design: Design, situations: Sequence[Situation]) -> Iterator[CheckOutcome]:
    """The stress of each plate, and of each member's wall beside a plate, in the situation where it is worst."""
    if not situations or situations[0].model.layout.shells is None:
        return
    for judged in _judged_shells(situations[0]):
        part = judged.shell.part
        plain, _, _ = allowable_stress(part, design.limits)
        welded, _, _ = allowable_stress(part, design.limits, welded=True)
        weights = judged.is_judged / np.where(judged.is_softened, welded, plain)
        worst = None
        for situation in situations:
            resultants = situation.response.shell_resultants(judged.shell.name)[:, 1:, :6]
            joints = situation.model.joint_lines(judged.shell)
            floor = -1.0 if worst is None else worst.peak.severity
            peak = peak_stress(judged.shell, resultants, weights, joints, judged.reserves, floor)
            if peak is not None:
                worst = _Worst(peak, situation)
        if worst is None:
            yield NotApplicable(judged.name, CheckKind.PLATE, part.name, COVERED)
        else:
            yield _stress_check(design, judged, *worst)


def _judged_shells(situation: Situation) -> Iterator[JudgedShell]:
    shells = situation.model.layout.shells
    assert shells is not None
    for plate, shell in shells.plates.items():
        everywhere = np.ones(len(shell.quads))
        reserves = plate_reserves(float(shell.thickness[0]))
        if plate.material.compression_ratio is not None:
            reserves = Reserves(1.0, 1.0, 0.0)
        yield JudgedShell(f"plate: {plate.name}", shell, reserves, everywhere, _softened(situation, shell))
    for stub, shell in shells.stubs.items():
        member = stub.member
        assert member.profile is not None
        reserves = wall_reserves(member.profile.outline.size)
        # Further on the beams give the stress, and the stub's rigid far ring would only disturb it.
        distances = (shell.corners - member.origin) @ member.along
        from_far_ring = np.abs(distances - (stub.low or stub.high)).min(axis=1)
        is_judged = from_far_ring > 0.01 * (stub.high - stub.low)
        name = f"plate: {member.name}, wall on {stub.plate.name}"
        yield JudgedShell(name, shell, reserves, is_judged, _softened(situation, shell))


def _softened(situation: Situation, shell: PartShell) -> Array:
    """For each element, whether a weld has weakened any of it."""
    zone = situation.heat_zone(shell.part)
    if zone is None:
        return np.zeros(len(shell.quads), dtype=bool)
    inside = zone.contains(shell.sample_points)
    at_nodes, within = np.split(inside, [len(shell.points)])
    return np.asarray(at_nodes[shell.quads].any(axis=1) | within.reshape(len(shell.quads), -1).any(axis=1))


def _stress_check(design: Design, judged: JudgedShell, peak: PeakStress, situation: Situation) -> Check:
    part = judged.shell.part
    is_softened = bool(judged.is_softened[peak.element])
    allowable, allowable_formula, strengths = allowable_stress(part, design.limits, is_softened)
    thickness = float(judged.shell.thickness[peak.element])
    lower, upper = surface_stresses(peak.resultants, thickness).tolist()
    side = "" if peak.is_membrane else "+" if upper >= lower else "-"
    is_brittle = part.material.compression_ratio is not None
    formula = f"{BRITTLE_FACTOR} sigma / k" if is_brittle else "sigma / k"
    return Check(
        name=judged.name,
        kind=CheckKind.PLATE,
        part=part.name,
        demand=(BRITTLE_FACTOR if is_brittle else 1.0) * peak.stress / peak.reserve,
        capacity=allowable,
        unit="MPa",
        formula=f"{formula} <= {allowable_formula}" + (", with the strength beside a weld" if is_softened else ""),
        case=situation.case,
        pose=situation.pose,
        inputs={
            "sigma": peak.stress,
            "k": peak.reserve,
            **strengths,
            "t": thickness,
            **dict(zip("xyz", peak.position.tolist(), strict=True)),
            **dict(zip(_RESULTANTS, peak.resultants.tolist(), strict=True)),
        },
        reference=REFERENCE,
        symbols=_SYMBOLS,
        working=partial(_working, peak, thickness, side),
    )


def _working(peak: PeakStress, thickness: float, side: str) -> Iterator[Term]:
    """`side` is the sign of the face that governs, or empty for the mid-surface."""
    sense = {"+": 1.0, "-": -1.0, "": 0.0}[side]
    stresses = peak.resultants[:3] / thickness + sense * 6 * peak.resultants[3:] / thickness**2
    where = "on the face that governs" if side else "on the mid-surface"
    for axis, stress in zip(("x", "y", "xy"), stresses.tolist(), strict=True):
        formula = f"N{axis} / t {side} 6 M{axis} / t^2" if side else f"N{axis} / t"
        yield Term(f"s{axis}", stress, "MPa", where, formula)
    yield Term("sigma", peak.stress, "MPa", "von Mises stress", "sqrt(sx^2 - sx sy + sy^2 + 3 sxy^2)")


def plate_deflection_checks(design: Design, situations: Sequence[Situation], taken: Counter[str]) -> Iterator[Check]:
    """A check for each limit on whole plates. `taken` counts the names that other limits have."""
    for limit in design.plate_limits:
        taken[limit.name] += 1
        name = f"deflection: {limit.name}" + (f" ({taken[limit.name]})" if taken[limit.name] > 1 else "")
        if limited := in_cases(situations, limit.cases):
            yield _movement_check(name, limit, limited)


def _movement_check(name: str, limit: PlateLimit, situations: Sequence[Situation]) -> Check:
    peaks = []
    for situation in situations:
        for plate in limit.plates:
            movements = situation.plate_movements(plate)
            sizes = np.linalg.norm(movements, axis=1) if limit.along is None else np.abs(movements @ limit.along)
            peaks.append((float(sizes.max()), int(sizes.argmax()), plate, situation))
    size, sample, plate, situation = peaks[int(np.argmax([peak[0] for peak in peaks]))]
    position = situation.model.nodes.plates[plate].sample_points[sample]
    return Check(
        name=name,
        kind=CheckKind.DEFLECTION,
        part=plate.name,
        demand=size,
        capacity=limit.mm,
        unit="mm",
        formula=f"greatest |{'u' if limit.along is None else 'u . direction'}| of the plate <= limit",
        case=situation.case,
        pose=situation.pose,
        inputs={f"at {axis}": value for axis, value in zip("XYZ", position.tolist(), strict=True)},
        reference=DEFLECTION_REFERENCE,
        symbols={f"at {axis}": ("mm", "where the plate moves most, in the home pose") for axis in "XYZ"},
    )
