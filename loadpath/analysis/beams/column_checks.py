"""A member as a column: its greatest compression against its critical load."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.member_forces import AXIAL, MemberForces
from loadpath.checks.columns import critical_stress
from loadpath.core.check import Check, CheckKind, CheckOutcome, NotApplicable, Term
from loadpath.core.vectors import Array, Indices
from loadpath.design.design import Design
from loadpath.frame.analysis import HIGHEST_FACTOR
from loadpath.stock.materials import Material

# A member that stays elastic as the frame buckles, and whose effective length comes out at more than this
# many lengths, takes no real part in the buckling. The frame's own check covers it.
MAX_EFFECTIVE_LENGTH_FACTOR = 3.0
ELASTIC_LIMIT = 0.5  # of the yield strength
MAX_BRACED_LENGTH_FACTOR = 1.05  # of a column that is held sideways at both ends
END_ZONE = 0.05  # of a column's length, past the joint itself
MIN_COMPRESSION = 1e-9  # MPa: less is round-off
MIN_SLENDERNESS = 1e-3

# The critical stress by each rule, and what the rule is.
_COLUMN_FORMULAS = {
    "Euler": ("pi^2 E / slenderness^2", "Euler's elastic buckling of a straight column"),
    "Johnson": ("(Sy - (Sy slenderness / 2 pi)^2 / E)", "Johnson's parabola for a stocky column"),
    "Tetmajer": ("min(a - b slenderness, Sy)", "The material's Tetmajer line for a stocky column"),
}
_SYMBOLS = {
    "P": ("N", "compression"),
    "A": ("mm^2", "area of the section"),
    "slenderness": ("", "effective length over the least radius of gyration"),
    "K": ("", "effective length factor"),
    "E": ("MPa", "Young's modulus"),
    "Sy": ("MPa", "yield strength"),
    "n": ("", "required factor on buckling"),
}


class _ColumnLoad(NamedTuple):
    """The column in one situation: a row of its forces, its compression (N) there, and its slenderness."""

    row: int
    compression: float
    slenderness: float


def column_check(member_forces: MemberForces, design: Design, buckling_factors: Array) -> CheckOutcome:
    """A member's column check in its worst situation. `buckling_factors` are the frame's, one for each situation."""
    member = member_forces.member
    section = member_forces.section
    name = f"column: {member.name}"
    if member.tension_only:
        return NotApplicable(name, CheckKind.COLUMN, member.name, "it goes slack in place of taking compression")
    rows = _most_compressed_rows(member_forces)
    if not len(rows):
        return NotApplicable(name, CheckKind.COLUMN, member.name, "it is not in compression in the situations solved")

    compressions = -member_forces.forces[rows, AXIAL]
    lengths = _effective_lengths(member_forces, design, compressions, buckling_factors[member_forces.situation[rows]])
    gyration = math.sqrt(section.i_minor / section.area)
    loadings = []
    for row, compression, length in zip(rows.tolist(), compressions.tolist(), lengths.tolist(), strict=True):
        if not math.isnan(length):
            loadings.append(_ColumnLoad(row, compression, max(length / gyration, MIN_SLENDERNESS)))
    if not loadings:
        reason = "it takes no real part in the frame's buckling, which has a check of its own"
        return NotApplicable(name, CheckKind.COLUMN, member.name, reason)

    material = _column_material(member_forces, max(loading.slenderness for loading in loadings) * gyration)
    method = design.limits.column_method

    def severity(loading: _ColumnLoad) -> float:
        stress, _ = critical_stress(material, loading.slenderness, method)
        return loading.compression / stress

    worst = max(loadings, key=severity)
    stress, rule = critical_stress(material, worst.slenderness, method)
    stress_formula, reference = _COLUMN_FORMULAS[rule]
    required = design.limits.buckling_factor
    situation = member_forces.situation_of(worst.row)
    return Check(
        name=name,
        kind=CheckKind.COLUMN,
        part=member.name,
        demand=worst.compression,
        capacity=stress * section.area / required,
        unit="N",
        formula=f"P <= A {stress_formula} / n ({rule})",
        case=situation.case,
        pose=situation.pose,
        inputs={
            "P": worst.compression,
            "A": section.area,
            "slenderness": worst.slenderness,
            "K": worst.slenderness * gyration / member.length,
            "E": material.modulus,
            "Sy": material.yield_strength,
            "n": required,
        },
        reference=reference,
        symbols=_SYMBOLS,
        working=partial(_working, member.length, gyration, worst.slenderness, material, rule),
    )


def _most_compressed_rows(member_forces: MemberForces) -> Indices:
    """The rows with each situation's greatest compression, if it has any."""
    compression = -member_forces.forces[:, AXIAL]
    by_situation = np.zeros(len(member_forces.situations))
    np.maximum.at(by_situation, member_forces.situation, compression)
    greatest = by_situation[member_forces.situation]
    return np.flatnonzero((compression == greatest) & (greatest > MIN_COMPRESSION * member_forces.section.area))


def _effective_lengths(
    member_forces: MemberForces, design: Design, compressions: Array, buckling_factors: Array
) -> Array:
    """In mm: as given, or else the length of a pinned column that buckles just as the frame does.

    It is NaN where the member takes no part in the buckling.
    """
    member = member_forces.member
    section = member_forces.section
    material = member.material
    length_factor = design.length_factors.get(member, 1.0 if member.theory == "bar" else None)
    if length_factor is not None:
        return np.full(len(compressions), length_factor * member.length)
    loads_at_buckling = buckling_factors * compressions
    lengths: Array = math.pi * np.sqrt(material.modulus * section.i_minor / loads_at_buckling)
    never_buckles = buckling_factors >= HIGHEST_FACTOR
    stays_elastic = loads_at_buckling < ELASTIC_LIMIT * material.yield_strength * section.area
    is_too_long = lengths > MAX_EFFECTIVE_LENGTH_FACTOR * member.length
    lengths[never_buckles | (stays_elastic & is_too_long)] = np.nan
    return lengths


def _column_material(member_forces: MemberForces, effective_length: float) -> Material:
    """Softened metal lowers a column's curve, unless it lies only at ends that are both held sideways."""
    member = member_forces.member
    situation = member_forces.situations[0]
    zone = situation.heat_zone(member)
    if zone is None:
        return member.material
    joint_size = 0.0 if member.profile is None else member.profile.outline.size
    end_zone = END_ZONE * member.length + joint_size
    is_welded_between = any(end > end_zone and start < member.length - end_zone for start, end in zone.stretches)
    sways = effective_length > MAX_BRACED_LENGTH_FACTOR * member.length
    is_spliced = len(situation.straight_run(member).members) > 1
    return zone.material if is_welded_between or sways or is_spliced else member.material


def _working(length: float, gyration: float, slenderness: float, material: Material, rule: str) -> Iterator[Term]:
    sizes = "the member's length and least radius of gyration"
    yield Term("L", length, "mm", sizes)
    yield Term("r", gyration, "mm", sizes)
    yield Term("slenderness", slenderness, formula="K L / r")
    if rule == "Tetmajer" and material.tetmajer is not None:
        for symbol, value in zip("ab", material.tetmajer, strict=True):
            yield Term(symbol, value, "MPa", "the material's Tetmajer line")
