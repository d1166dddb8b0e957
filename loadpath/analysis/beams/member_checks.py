"""The checks of every member: its stress, and from their own modules its column buckling and its walls."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from loadpath.analysis.beams.code_exemptions import GOVERNED, outside_the_code
from loadpath.analysis.beams.column_checks import column_check
from loadpath.analysis.beams.member_forces import MemberForces
from loadpath.analysis.beams.wall_checks import wall_checks
from loadpath.checks import stress
from loadpath.core.check import Check, CheckKind, CheckOutcome, NotApplicable, Term
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.parts import Part
from loadpath.design.records import Limits
from loadpath.design.sections.cross_section import Section
from loadpath.stock.materials import Material

STRESS_SYMBOLS = {
    "sigma": ("MPa", "normal stress"),
    "tau": ("MPa", "shear stress"),
    "Sy": ("MPa", "yield strength"),
    "Su": ("MPa", "ultimate strength"),
    "n": ("", "safety factor"),
    "k": ("", "strength in compression over that in tension"),
    "distance": ("mm", "from the member's start"),
    "N": ("N", "axial force, positive in tension"),
    "Vy": ("N", "shear force along y"),
    "Vz": ("N", "shear force along z"),
    "T": ("N mm", "torque"),
    "My": ("N mm", "bending moment about y"),
    "Mz": ("N mm", "bending moment about z"),
    "B": ("N mm^2", "bimoment"),
    "amplification": ("", "second-order stress under the factored loads, over that factor times the stress in service"),
}
STATION = "station"  # the symbol of the term that says which station governs, if it is not the member's first
_FINE_FRACTIONS = np.linspace(0, 1, 49)  # of a beam's length


def member_checks(design: Design, stations: Sequence[MemberForces]) -> Iterator[CheckOutcome]:
    """Stress, column buckling and local buckling of each station, in the situation where each is worst."""
    if not stations:
        return
    buckling_factors = np.array([situation.buckling_factor for situation in stations[0].situations])
    for station in stations:
        member_forces = outside_the_code(station)
        if member_forces is None:
            name = station.member.name
            for kind in (CheckKind.STRESS, CheckKind.COLUMN, CheckKind.LOCAL_BUCKLING):
                yield NotApplicable(f"{kind.replace('_', ' ')}: {name}", kind, name, GOVERNED)
            walls = wall_checks(station, design.limits) if design.limits.max_wall_ratio else ()
            yield from (outcome for outcome in walls if outcome.kind == CheckKind.PROPORTION)
            continue
        yield stress_check(member_forces, design.limits)
        yield column_check(member_forces, design, buckling_factors)
        yield from wall_checks(member_forces, design.limits)


def strength_checks(design: Design, stations: Sequence[MemberForces]) -> Iterator[CheckOutcome]:
    """Those of the members' checks that second-order effects bear on."""
    for member_forces in filter(None, map(outside_the_code, stations)):
        yield stress_check(member_forces, design.limits)
        yield from wall_checks(member_forces, design.limits)


def allowable_stress(
    part: Part | Material, limits: Limits, welded: bool = False
) -> tuple[float, str, dict[str, float]]:
    """The allowable stress (MPa), its formula, and the inputs of that formula."""
    material = part if isinstance(part, Material) else part.material
    if welded:
        material = material.welded
    by_yield = material.yield_strength / limits.safety_factor
    if limits.ultimate_factor is not None:
        # A material that gives no ultimate strength has at least its yield strength.
        ultimate = material.ultimate_strength or material.yield_strength
        by_ultimate = ultimate / limits.ultimate_factor
        if by_ultimate < by_yield:
            return by_ultimate, "Su / n", {"Su": ultimate, "n": limits.ultimate_factor}
    return by_yield, "Sy / n", {"Sy": material.yield_strength, "n": limits.safety_factor}


def stress_check(member_forces: MemberForces, limits: Limits) -> Check:
    member = member_forces.member
    field = member_forces.section.stress
    ratio = member.material.compression_ratio
    peak, row, point = stress.peak_stress(field, member_forces.forces, ratio)
    situation = member_forces.situation_of(row)
    beam = member_forces.beam[row]
    fraction = member_forces.fraction[row]
    forces = member_forces.forces[row]

    # Moments about two axes can add up to a peak between the peaks of each, so the worst beam is sampled finely.
    fine_forces = situation.forces_along(beam, _FINE_FRACTIONS) * member_forces.counted
    fine_peak, fine_row, fine_point = stress.peak_stress(field, fine_forces, ratio)
    if fine_peak > peak:
        peak = fine_peak
        point = fine_point
        fraction = _FINE_FRACTIONS[fine_row]
        forces = fine_forces[fine_row]

    start, end = situation.span_of(member, beam)
    allowable, allowable_formula, strengths = allowable_stress(member_forces.material, limits)
    formula = f"{stress.DUCTILE_FORMULA if ratio is None else stress.BRITTLE_FORMULA} <= {allowable_formula}"
    if member_forces.material is not member.material:
        formula += ", with the strength beside a weld"
    return Check(
        name=f"stress: {member.name}",
        kind=CheckKind.STRESS,
        part=member.name,
        demand=peak,
        capacity=allowable,
        unit="MPa",
        formula=formula,
        case=situation.case,
        pose=situation.pose,
        inputs={
            "sigma": forces @ field.normal[:, point],
            "tau": math.hypot(*field.shear[:, :, point] @ forces),
            **strengths,
            **({} if ratio is None else {"k": ratio}),
            "distance": start + fraction * (end - start),
            **dict(zip(stress.FORCES, forces.tolist(), strict=True)),
        },
        reference=stress.REFERENCE if ratio is None else stress.BRITTLE_REFERENCE,
        symbols=STRESS_SYMBOLS,
        working=partial(_stress_working, member_forces.station, member_forces.section, point, forces.copy()),
    )


def _stress_working(station: int, section: Section, point: int, forces: Array) -> Iterator[Term]:
    if station > 0:
        yield Term(STATION, station + 1, "", "of the member's lengths of like section, counted from its start")
    yield from stress.stress_terms(section, point, forces)
