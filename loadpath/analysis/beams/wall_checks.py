"""The thin walls of a member: their local buckling, and the limit on their width over their thickness."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from loadpath.analysis.beams.member_forces import MemberForces
from loadpath.checks import local_buckling
from loadpath.core.check import Check, CheckKind, CheckOutcome, NotApplicable, Term
from loadpath.core.outline import as_circle
from loadpath.core.vectors import Array
from loadpath.design.records import Limits
from loadpath.design.sections.cross_section import Section, Wall

_NO_WALLS = "its section has no thin flat wall, and is not a round tube"
_INTERACTION = "n <= factor at which sigma / sigma_cr + (tau / tau_cr)^2 = 1"
_WALL_FORMULA = f"{_INTERACTION}; sigma_cr = k pi^2 E (t / b)^2 / (12 (1 - nu^2))"
_TUBE_FORMULA = f"{_INTERACTION}; sigma_cr = knockdown E t / (b sqrt(3 (1 - nu^2))), b the mean radius"
_BUCKLING_SYMBOLS = {
    "b": ("mm", "width of a flat wall along its centre line, or mean radius of a round one"),
    "t": ("mm", "thickness of the wall"),
    "E": ("MPa", "Young's modulus"),
    "nu": ("", "Poisson's ratio"),
}
_RATIO_SYMBOLS = {"width": ("mm", "outside width or diameter"), "wall": ("mm", "thickness of the wall")}


class _RoundTube(NamedTuple):
    mean_radius: float
    least_wall: float


def wall_checks(member_forces: MemberForces, limits: Limits) -> Iterator[CheckOutcome]:
    """The local buckling check of one station, and its wall ratio if the design limits that."""
    name = member_forces.member.name
    tube = _round_tube(member_forces.section)
    if tube is None and not member_forces.section.walls:
        yield NotApplicable(f"local buckling: {name}", CheckKind.LOCAL_BUCKLING, name, _NO_WALLS)
        if limits.max_wall_ratio is not None:
            yield NotApplicable(f"wall ratio: {name}", CheckKind.PROPORTION, name, _NO_WALLS)
        return
    if member_forces.is_long:
        yield _local_buckling_check(member_forces, tube, limits.buckling_factor)
    else:
        reason = "solid elements check the buckling of its walls and ribs"
        yield NotApplicable(f"local buckling: {name}", CheckKind.LOCAL_BUCKLING, name, reason)
    if limits.max_wall_ratio is not None:
        yield _wall_ratio_check(member_forces, tube, limits.max_wall_ratio)


def _local_buckling_check(member_forces: MemberForces, tube: _RoundTube | None, required: float) -> Check:
    member = member_forces.member
    material = member.material
    if tube is None:
        usages = [
            (wall, local_buckling.wall_usage(wall, material, member_forces.forces))
            for wall in member_forces.section.walls
        ]
        wall, usage = max(usages, key=lambda pair: pair[1].max())
        width = wall.width
        thickness = wall.thickness
        formula = _WALL_FORMULA
        reference = local_buckling.WALL_REFERENCE
        terms_of = partial(local_buckling.wall_terms, wall, material)
    else:
        width, thickness = tube
        usage = local_buckling.tube_usage(width, thickness, material, member_forces.forces)
        formula = _TUBE_FORMULA
        reference = local_buckling.TUBE_REFERENCE
        terms_of = partial(local_buckling.tube_terms, width, thickness, material)
    row = int(usage.argmax())
    situation = member_forces.situation_of(row)
    return Check(
        name=f"local buckling: {member.name}",
        kind=CheckKind.LOCAL_BUCKLING,
        part=member.name,
        demand=required,
        capacity=1 / max(usage[row], local_buckling.MIN_USAGE),
        unit="",
        formula=formula,
        case=situation.case,
        pose=situation.pose,
        inputs={"b": width, "t": thickness, "E": material.modulus, "nu": material.poisson},
        reference=reference,
        symbols=_BUCKLING_SYMBOLS,
        working=partial(_working, terms_of, member_forces.forces[row].copy(), situation.load_factor),
    )


def _working(terms_of: Callable[[Array], list[Term]], forces: Array, load_factor: float) -> Iterator[Term]:
    if load_factor > 1:
        factor = f"{load_factor:.4g}"
        meaning = f"the stresses are those under {factor} times the loads, to second order, over {factor}"
        yield Term("load factor", load_factor, "", meaning)
    yield from terms_of(forces)


def _wall_ratio_check(member_forces: MemberForces, tube: _RoundTube | None, limit: float) -> Check:
    if tube is None:
        ratio, thickness = max((_outside_ratio(wall), wall.thickness) for wall in member_forces.section.walls)
    else:
        thickness = tube.least_wall
        ratio = 2 * tube.mean_radius / thickness + 1
    return Check(
        name=f"wall ratio: {member_forces.member.name}",
        kind=CheckKind.PROPORTION,
        part=member_forces.member.name,
        demand=round(ratio, 6),
        capacity=limit,
        unit="",
        formula="width / wall <= limit",
        inputs={"width": ratio * thickness, "wall": thickness},
        reference="The design's max_wall_ratio",
        symbols=_RATIO_SYMBOLS,
    )


def _outside_ratio(wall: Wall) -> float:
    """A wall between two others is one thickness wider on the outside than along its centre line."""
    ratio = wall.width / wall.thickness
    return ratio if wall.outstand else ratio + 1


def _round_tube(section: Section) -> _RoundTube | None:
    circles = [as_circle(loop) for loop in section.outline.loops]
    if len(circles) != 2:
        return None
    outside, bore = circles
    if outside is None or bore is None:
        return None
    centre, outer_radius = outside
    bore_centre, inner_radius = bore
    eccentricity = abs(centre - bore_centre)
    return _RoundTube((outer_radius + inner_radius) / 2, outer_radius - inner_radius - eccentricity)
