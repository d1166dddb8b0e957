"""Stress, column buckling and local buckling of every member, over all situations."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from loadpath.analysis.beams.bars import sag_moments
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.beams.situations import Situation
from loadpath.checks import local_buckling
from loadpath.checks.columns import critical_stress
from loadpath.checks.stress import peak_von_mises
from loadpath.core.check import Check
from loadpath.core.outline import as_circle
from loadpath.core.vectors import Array, Indices
from loadpath.design.design import Design
from loadpath.design.parts import Member, Part
from loadpath.design.records import Limits
from loadpath.design.sections.section import Section
from loadpath.frame.analysis import HIGHEST_FACTOR
from loadpath.stock.materials import Material

FORCES = ("N", "Vy", "Vz", "T", "My", "Mz", "B")
# A member that stays elastic as the frame buckles, and whose effective length comes out at more than this
# many lengths, takes no real part in the buckling. The frame's own check covers it.
MAX_EFFECTIVE_LENGTH_FACTOR = 3.0
ELASTIC = 0.5  # of the yield strength
BRACED = 1.05  # the greatest effective length factor of a column that is held at both ends
END_ZONE = 0.05  # of a column's length, past the joint itself
_CLOSELY = np.linspace(0, 1, 49)
_COLUMN_FORMULAS = {
    "Euler": "pi^2 E / slenderness^2",
    "Johnson": "(Sy - (Sy slenderness / 2 pi)^2 / E)",
    "Tetmajer": "min(a - b slenderness, Sy)",
}


@dataclass(frozen=True)
class MemberForces:
    """The forces at every place where one station of a member may be at its worst, in every situation.

    What welds have softened of a station has samples of its own, with the welded `material`.
    """

    member: Member
    section: Section
    material: Material
    situations: Sequence[Situation]
    situation: Indices
    beam: Indices
    fraction: Array
    forces: Array

    def check(self, kind: str, row: int, name: str = "", **values: object) -> Check:
        situation = self.situations[self.situation[row]]
        where = {"part": self.member.name, "case": situation.case, "pose": situation.pose}
        return Check(f"{name or kind}: {self.member.name}", kind, **where, **values)  # type: ignore[arg-type]


def member_forces_of(pieces: Mapping[Part, PartProperties], situations: Sequence[Situation]) -> list[MemberForces]:
    stations = [
        (part, station) for part, piece in pieces.items() if isinstance(part, Member) for station in piece.stations
    ]
    if not stations or not situations:
        return []
    critical = [situation.critical_forces() for situation in situations]
    situation = np.repeat(np.arange(len(critical)), [len(points.beam) for points in critical])
    station, is_softened, beam, fraction, forces = (np.concatenate(column) for column in zip(*critical, strict=True))
    group = 2 * station + is_softened
    order = np.argsort(group, kind="stable")
    numbers, firsts = np.unique(group[order], return_index=True)
    samples = []
    for number, rows in zip(numbers.tolist(), np.split(order, firsts[1:]), strict=True):
        member, own = stations[number // 2]
        for row in rows if member.theory == "bar" else ():
            # A bar element carries no moment, so its bending under its own weight is added here.
            solved = situations[situation[row]]
            axial = forces[row, 0] * solved.load_factor
            forces[row, 4:6] += sag_moments(member, own.weakest, solved, beam[row], fraction[row], axial)
        material = member.material.welded if number % 2 else member.material
        where = situation[rows], beam[rows], fraction[rows]
        samples.append(MemberForces(member, own.weakest, material, situations, *where, forces[rows]))
    return samples


def member_checks(design: Design, samples: Sequence[MemberForces]) -> Iterator[Check]:
    if not samples:
        return
    factors = np.array([each.buckling_factor for each in samples[0].situations])
    for each in samples:
        yield _stress(each, design.limits)
        yield from _column(each, design, factors[each.situation])
        yield from _local_buckling(each, design.limits)


def strength_checks(design: Design, samples: Sequence[MemberForces]) -> Iterator[Check]:
    """Those that second-order effects bear on."""
    for each in samples:
        yield _stress(each, design.limits)
        yield from _local_buckling(each, design.limits)


def allowable_stress(
    part: Part | Material, limits: Limits, welded: bool = False
) -> tuple[float, str, dict[str, float]]:
    """The stress, its formula, and the numbers in that."""
    material = part if isinstance(part, Material) else part.material
    material = material.welded if welded else material
    allowed = material.yield_strength / limits.safety_factor
    if limits.ultimate_factor is not None:
        # A material that gives no ultimate strength has at least its yield strength.
        ultimate = material.ultimate_strength or material.yield_strength
        if ultimate / limits.ultimate_factor < allowed:
            return ultimate / limits.ultimate_factor, "Su / n", {"Su": ultimate, "n": limits.ultimate_factor}
    return allowed, "Sy / n", {"Sy": material.yield_strength, "n": limits.safety_factor}


def _stress(samples: MemberForces, limits: Limits) -> Check:
    field = samples.section.stress
    stress, row, point = peak_von_mises(field, samples.forces)
    situation = samples.situations[samples.situation[row]]
    beam = samples.beam[row]
    fraction = samples.fraction[row]
    forces = samples.forces[row]
    # Moments about two axes can add up to a peak that is at neither's own.
    nearby = situation.forces_along(beam, _CLOSELY)
    closer, other_row, other_point = peak_von_mises(field, nearby)
    if closer > stress:
        stress = closer
        point = other_point
        fraction = _CLOSELY[other_row]
        forces = nearby[other_row]
    low, high = situation.span_of(samples.member, beam)
    capacity, limit, strengths = allowable_stress(samples.material, limits)
    inputs = {"sigma": forces @ field.normal[:, point], "tau": math.hypot(*field.shear[:, :, point] @ forces)}
    inputs |= {
        **strengths,
        "distance": low + fraction * (high - low),
        **dict(zip(FORCES, forces.tolist(), strict=True)),
    }
    remark = "" if samples.material is samples.member.material else ", with the strength beside a weld"
    formula = f"sqrt(sigma^2 + 3 tau^2) <= {limit}{remark}"
    return samples.check("stress", row, demand=stress, capacity=capacity, unit="MPa", formula=formula, inputs=inputs)


def _column(samples: MemberForces, design: Design, factors: Array) -> Iterator[Check]:
    member = samples.member
    section = samples.section
    material = member.material
    # Each situation's greatest compression in this station, which buckles at that situation's load factor.
    worst = np.full(len(samples.situations), 0.0)
    np.maximum.at(worst, samples.situation, -samples.forces[:, 0])
    rows = np.flatnonzero(
        (-samples.forces[:, 0] == worst[samples.situation]) & (worst[samples.situation] > 1e-9 * section.area)
    )
    load = -samples.forces[rows, 0]
    gyration = math.sqrt(section.i_minor / section.area)
    given = design.length_factors.get(member, 1.0 if member.theory == "bar" else None)
    if given is None:
        lengths = math.pi * np.sqrt(material.modulus * section.i_minor / (factors[rows] * load))
        stays_elastic = factors[rows] * load < ELASTIC * material.yield_strength * section.area
        lengths[
            (factors[rows] >= HIGHEST_FACTOR)
            | (stays_elastic & (lengths > MAX_EFFECTIVE_LENGTH_FACTOR * member.length))
        ] = np.nan
    else:
        lengths = np.full(len(rows), given * member.length)
    required = design.limits.buckling_factor
    method = design.limits.column_method
    found = [
        (force, row, max(length / gyration, 1e-3))
        for force, row, length in zip(load.tolist(), rows.tolist(), lengths.tolist(), strict=True)
        if not math.isnan(length)
    ]
    if found:
        material = _column_material(samples, max(slenderness for _, _, slenderness in found) * gyration)
        force, row, slenderness = max(found, key=lambda each: each[0] / critical_stress(material, each[2], method)[0])
        stress, rule = critical_stress(material, slenderness, method)
        inputs = {
            "P": force,
            "A": section.area,
            "slenderness": slenderness,
            "K": slenderness * gyration / member.length,
        }
        inputs |= {"E": material.modulus, "Sy": material.yield_strength, "n": required}
        formula = f"P <= A {_COLUMN_FORMULAS[rule]} / n ({rule})"
        capacity = stress * section.area / required
        yield samples.check("column", row, demand=force, capacity=capacity, unit="N", formula=formula, inputs=inputs)


def _column_material(samples: MemberForces, effective_length: float) -> Material:
    """Softened metal lowers a column's curve, unless it lies only at ends that are both held sideways."""
    member = samples.member
    situation = samples.situations[0]
    zone = situation.heat_zone(member)
    if zone is None:
        return member.material
    reach = END_ZONE * member.length + (0.0 if member.profile is None else member.profile.outline.size)
    is_welded_between = any(high > reach and low < member.length - reach for low, high in zone.stretches)
    sways = effective_length > BRACED * member.length
    is_spliced = len(situation.straight_run(member).members) > 1
    return zone.material if is_welded_between or sways or is_spliced else member.material


def _local_buckling(samples: MemberForces, limits: Limits) -> Iterator[Check]:
    section = samples.section
    material = samples.member.material
    usages = [
        (local_buckling.wall_usage(wall, material, samples.forces), wall.width, wall.thickness)
        for wall in section.walls
    ]
    formula = (
        "n <= factor at which sigma / sigma_cr + (tau / tau_cr)^2 = 1; sigma_cr = k pi^2 E (t / b)^2 / (12 (1 - nu^2))"
    )
    tube = _round_tube(section)
    if tube is not None:
        usages = [(local_buckling.tube_usage(*tube, material, samples.forces), *tube)]
        formula = formula.split(";")[0] + "; sigma_cr = knockdown E t / (b sqrt(3 (1 - nu^2))), b the mean radius"
    if not usages:
        return
    usage, width, thickness = max(usages, key=lambda each: each[0].max())
    row = int(usage.argmax())
    yield samples.check(
        "local_buckling",
        row,
        "local buckling",
        demand=limits.buckling_factor,
        capacity=1 / max(usage[row], 1e-9),
        unit="",
        formula=formula,
        inputs={"b": width, "t": thickness, "E": material.modulus, "nu": material.poisson},
    )
    if limits.max_wall_ratio is not None:
        ratios = [(wall.width / wall.thickness + (not wall.outstand), wall.thickness) for wall in section.walls]
        ratio, thickness = max(ratios) if tube is None else (2 * tube[0] / tube[1] + 1, tube[1])
        name = samples.member.name
        inputs = {"width": ratio * thickness, "wall": thickness}
        yield Check(
            f"wall ratio: {name}",
            "proportion",
            name,
            round(ratio, 6),
            limits.max_wall_ratio,
            "",
            "width / wall <= limit",
            inputs=inputs,
        )


def _round_tube(section: Section) -> tuple[float, float] | None:
    """Mean radius and least wall."""
    circles = [as_circle(loop) for loop in section.outline.loops]
    if len(circles) != 2 or circles[0] is None or circles[1] is None:
        return None
    (centre, outer) = circles[0]
    (bore_centre, inner) = circles[1]
    return (outer + inner) / 2, outer - inner - abs(centre - bore_centre)
