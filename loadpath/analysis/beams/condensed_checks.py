"""The checks of the parts that solid elements model: their stress, and their own buckling and vibration."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.condensed_bodies import CondensedBodies
from loadpath.analysis.beams.condensed_members import CondensedMember
from loadpath.analysis.beams.condensed_springs import name_of
from loadpath.analysis.beams.load_factors import required_buckling_factor
from loadpath.analysis.beams.member_checks import STRESS_SYMBOLS, allowable_stress
from loadpath.analysis.beams.situations import Situation
from loadpath.checks.stress_tensors import equivalent_stress, von_mises_of
from loadpath.core.check import Check, CheckKind, CheckOutcome, NotApplicable
from loadpath.core.vectors import Array
from loadpath.design.parts import Member, Part
from loadpath.frame.analysis import HIGHEST_FACTOR

Solid = CondensedMember | CondensedBodies
AT_ONCE = 32  # situations
MAX_EXACT = 4  # situations in which one solid's buckling is solved, if the lower bound passes the rest
LOOSE_BOUND = 10.0  # times the required factor: a lower bound under this would mislead a search as a figure
FAR_ABOVE = 5.0  # times the required factor: one over this is found only roughly
STRESS_REFERENCE = "Solid elements, under the frame's forces; linearised through the wall, with no credit for yielding"
BUCKLING_REFERENCE = "Linear buckling of solid elements, under the frame's forces, with the part held at its joints"
FREQUENCY_REFERENCE = "Modal analysis of solid elements, with the part held at its joints and carrying nothing"
EXACT_BUCKLING_FORMULA = "n <= lowest factor at which the solid's K + factor Kg is singular"
_BOUND_FORMULA = "n <= sigma_cr / sigma, a lower bound"
_SYMBOLS = STRESS_SYMBOLS | dict.fromkeys("xyz", ("mm", "where the stress is greatest, in the home pose"))
_BOUND_SYMBOLS = {
    "sigma_cr": ("MPa", "uniform compression that would buckle the part"),
    "sigma": ("MPa", "at least the greatest compression in it"),
}


class _Peak(NamedTuple):
    """The stress that is nearest to its allowable, at a global `place`."""

    utilisation: float
    stress: float
    situation: Situation
    place: Array
    is_softened: bool


def is_by_solids(check: Check) -> bool:
    """Whether it is one of this module's."""
    return check.reference in (STRESS_REFERENCE, BUCKLING_REFERENCE, FREQUENCY_REFERENCE)


def _forces_by_solid(situations: Sequence[Situation]) -> Iterator[tuple[Solid, Array]]:
    """Each solid, with its forces (situations, 6 gaps)."""
    if situations and (springs := situations[0].model.layout.springs).condensed.solids:
        forces = [springs.forces(situation.response, situation.model.nodes) for situation in situations]
        yield from zip(springs.condensed.solids, map(np.array, zip(*forces, strict=True)), strict=True)


def solid_stress_checks(situations: Sequence[Situation]) -> Iterator[Check]:
    """A check for each part, in the situation where it is worst."""
    for solid, forces in _forces_by_solid(situations):
        peaks: dict[Part, _Peak] = {}
        for first in range(0, len(situations), AT_ONCE):
            rows = slice(first, first + AT_ONCE)
            for part, peak in _peaks(solid, forces[rows], situations[rows]):
                if part not in peaks or not peak.utilisation <= peaks[part].utilisation:
                    peaks[part] = peak
        yield from (_stress_check(part, peak) for part, peak in peaks.items())


def _peaks(solid: Solid, forces: Array, situations: Sequence[Situation]) -> Iterator[tuple[Part, _Peak]]:
    first = solid.parts[0]
    limits = situations[0].design.limits
    for numbers, points, tensors in solid.model.solve().stresses(forces):
        for number, part in enumerate(solid.parts):
            own = slice(*np.searchsorted(numbers, [number, number + 1]))
            if own.start == own.stop:
                continue
            places = first.origin + points[own] @ first.axes.T
            stresses = equivalent_stress(tensors[:, own], part.material.compression_ratio)
            zone = situations[0].heat_zone(part)
            is_softened = np.zeros(len(places), dtype=bool) if zone is None else zone.contains(places)
            plain, welded = (allowable_stress(part, limits, softened)[0] for softened in (False, True))
            utilisations = stresses / np.where(is_softened, welded, plain)
            row, point = divmod(int(utilisations.argmax()), len(places))
            stress = float(stresses[row, point])
            yield part, _Peak(utilisations[row, point], stress, situations[row], places[point], is_softened[point])


def _stress_check(part: Part, peak: _Peak) -> Check:
    situation = peak.situation
    allowable, allowable_formula, strengths = allowable_stress(part, situation.design.limits, peak.is_softened)
    criterion = "von Mises" if part.material.compression_ratio is None else "principal"
    remark = ", with the strength beside a weld" if peak.is_softened else ""
    along = {"distance": part.nearest_to(peak.place)} if isinstance(part, Member) else {}
    return Check(
        name=f"stress: {part.name}",
        kind=CheckKind.STRESS,
        part=part.name,
        demand=peak.stress,
        capacity=allowable,
        unit="MPa",
        formula=f"stress <= {allowable_formula}{remark}",
        case=situation.case,
        pose=situation.pose,
        inputs={"stress": peak.stress, **strengths, **along, **dict(zip("xyz", peak.place.tolist(), strict=True))},
        reference=STRESS_REFERENCE,
        symbols=_SYMBOLS | {"stress": ("MPa", f"{criterion} stress at the surface")},
    )


def solid_buckling_checks(situations: Sequence[Situation], cutoff: float) -> Iterator[CheckOutcome]:
    """A check for each solid. It is solved exactly where its lower bound is under `cutoff` times the factor required.

    No part buckles before its greatest compression reaches the stress that would buckle it if it were everywhere.
    """
    for solid, forces in _forces_by_solid(situations):
        required = required_buckling_factor(situations[0].design)
        critical = solid.model.solve().buckling_stress
        batches = np.array_split(forces, math.ceil(len(forces) / AT_ONCE))
        stresses = np.concatenate([_greatest_compressions(solid, batch) for batch in batches])
        factors = critical / np.maximum(stresses, critical / HIGHEST_FACTOR)
        exact: set[int] = set()
        while (worst := int(factors.argmin())) not in exact and factors[worst] < cutoff * required:
            if len(exact) >= MAX_EXACT and factors[worst] >= required:
                worst = min(exact, key=factors.__getitem__)
                break
            factors[worst] = solid.model.buckling_factor(forces[worst], FAR_ABOVE * required)
            exact.add(worst)
        name = f"buckling: {name_of(solid)}"
        if worst not in exact and cutoff < LOOSE_BOUND:
            yield NotApplicable(name, CheckKind.BUCKLING, solid.parts[0].name, "its stress is too low to buckle it")
            continue
        inputs = {} if worst in exact else {"sigma_cr": critical, "sigma": float(stresses[worst])}
        yield Check(
            name=name,
            kind=CheckKind.BUCKLING,
            part=solid.parts[0].name,
            demand=required,
            capacity=min(float(factors[worst]), HIGHEST_FACTOR),
            unit="",
            formula=EXACT_BUCKLING_FORMULA if worst in exact else _BOUND_FORMULA,
            case=situations[worst].case,
            pose=situations[worst].pose,
            inputs=inputs,
            reference=BUCKLING_REFERENCE,
            symbols=_BOUND_SYMBOLS,
        )


def _greatest_compressions(solid: Solid, forces: Array) -> Array:
    """In each situation, a stress that no principal compression exceeds."""
    greatest = np.zeros(len(forces))
    for _, _, tensors in solid.model.solve().stresses(forces):
        compressions = 2 / 3 * von_mises_of(tensors) - tensors[..., :3].mean(axis=-1)
        greatest = np.maximum(greatest, compressions.max(axis=1, initial=0.0))
    return greatest


def solid_frequency_checks(situations: Sequence[Situation]) -> Iterator[Check]:
    """A check for each solid, of the modes that its ports do not show to the frame."""
    required = situations[0].design.limits.min_frequency if situations else None
    if required is None:
        return
    for solid in situations[0].model.layout.springs.condensed.solids:
        yield Check(
            name=f"frequency: {name_of(solid)}",
            kind=CheckKind.FREQUENCY,
            part=solid.parts[0].name,
            demand=required,
            capacity=solid.model.solve().hertz,
            unit="Hz",
            formula="f_min <= lowest f at which the solid's K - (2 pi f)^2 M is singular",
            reference=FREQUENCY_REFERENCE,
        )
