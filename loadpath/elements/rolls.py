"""The nip between two rolls."""

from __future__ import annotations

import math
from collections.abc import Iterator

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import rolls
from loadpath.checks.shafts import endurance_limit
from loadpath.core.check import Check, CheckKind
from loadpath.core.errors import InputError
from loadpath.core.outline import as_circle
from loadpath.core.units import quantity
from loadpath.core.vectors import direction
from loadpath.design.design import Design, Quantity
from loadpath.design.parts import Member
from loadpath.elements.criteria import COMMON_SYMBOLS, Criterion
from loadpath.elements.rotating import STEADY, Duty, add_checks

__all__ = ["limit_nip"]

SYMBOLS = COMMON_SYMBOLS | {
    "axes": ("mm", "how far the rolls' axes part"),
    "walls": ("mm", "how far the two walls dent"),
    "q": ("N/mm", "line load"),
    "R": ("mm", "mean radius of the wall"),
    "t": ("mm", "thickness of the wall"),
    "Kf": ("", "fatigue notch factor of the grooves"),
    "Se": ("MPa", "endurance limit"),
    "q1": ("N/mm", "line load on the first roll"),
    "R1": ("mm", "mean radius of the first roll's wall"),
    "t1": ("mm", "thickness of the first roll's wall"),
    "E1": ("MPa", "Young's modulus of the first roll"),
    "q2": ("N/mm", "line load on the second roll"),
    "R2": ("mm", "mean radius of the second roll's wall"),
    "t2": ("mm", "thickness of the second roll's wall"),
    "E2": ("MPa", "Young's modulus of the second roll"),
}
OPENING = Criterion(
    CheckKind.NIP_OPENING,
    "mm",
    "|axes + walls| <= limit, where the axes part and the walls dent; "
    "walls = 0.04296 (q1 R1^3 / (E1 t1^3 / 12) + q2 R2^3 / (E2 t2^3 / 12))",
    "The finite element solution of the rolls as beams, and the bending of each wall as a thin ring",
    SYMBOLS,
)
WALL = Criterion(
    CheckKind.ROLL_WALL,
    "MPa",
    "Kf 6 (3 q R / 4 pi) / t^2 <= Se / n",
    "Bending of a thin ring, fully reversed. Marin's factors in Se are handbook values, unconfirmed",
    SYMBOLS,
)


def limit_nip(
    design: Design,
    first: Member,
    second: Member,
    *,
    opening: Quantity,
    duty: Duty = STEADY,
    groove_factor: float = 1.0,
    fatigue_factor: float = 2.0,
) -> None:
    """Limit how far the gap between two rolls opens at their middle, and check their walls in fatigue there.

    A hollow barrel also bends round its circumference, which beams do not show. That stress is taken to reverse fully
    with each revolution.

    Args:
        design: The design to add to.
        first: One roll's barrel: a round bar or tube, or a member with one as its core.
        second: The other roll's barrel.
        opening: How far the gap may open: mm, or text with a unit.
        duty: The load cases in which the rolls run.
        groove_factor: Fatigue notch factor of any grooves.
        fatigue_factor: Safety factor on the endurance limit.

    Raises:
        InputError: If a barrel is not round, or not of a steel with a known ultimate strength.

    Example:
        >>> from loadpath import Design, X, check
        >>> from loadpath.elements.rolls import limit_nip
        >>> design = Design("calender")
        >>> lower = design.member("lower", "CHS 200x20", "C45", start=(0, 0, 0), along=X, length=600)
        >>> upper = design.member("upper", "CHS 200x20", "C45", start=(0, 0, 205), along=X, length=600)
        >>> bearings = [design.fix(end) for end in (lower.start, lower.end, upper.start, upper.end)]
        >>> design.line_load(lower, (0, 0, -100))
        >>> design.line_load(upper, (0, 0, 100))
        >>> limit_nip(design, lower, upper, opening=0.2)
        >>> checks = {result.name: result for result in check(design).checks}
        >>> round(checks["nip opening: lower"].demand, 2)
        0.07
    """
    limit = quantity(opening, "length")
    sizes = {barrel: _ring(barrel) for barrel in (first, second)}
    apart = direction(second.middle.position - first.middle.position, "the line between the rolls")

    def opening_checks(situation: Situation) -> Iterator[Check]:
        movement = situation.displacement(second.middle) - situation.displacement(first.middle)
        parting = float(movement[:3] @ situation.turned(first, apart))
        inputs = {"axes": parting, "walls": 0.0}
        for number, (barrel, (diameter, wall)) in enumerate(sizes.items(), 1):
            line_load = _line_load(situation, barrel)
            shell = rolls.shell_bending(line_load, diameter, wall, barrel.material)
            inputs["walls"] += shell.dent
            inputs |= {f"q{number}": line_load, f"R{number}": shell.mean_radius}
            inputs |= {f"t{number}": wall, f"E{number}": barrel.material.modulus}
        yield OPENING.check(first.name, abs(parting + inputs["walls"]), limit, inputs, situation)

    def limit_wall(barrel: Member) -> None:
        diameter, wall = sizes[barrel]
        endurance = endurance_limit(barrel.material, diameter)

        def wall_checks(situation: Situation) -> Iterator[Check]:
            line_load = _line_load(situation, barrel)
            shell = rolls.shell_bending(line_load, diameter, wall, barrel.material)
            inputs = {"q": line_load, "R": shell.mean_radius, "t": wall}
            inputs |= {"Kf": groove_factor, "Se": endurance, "n": fatigue_factor}
            yield WALL.check(barrel.name, groove_factor * shell.stress, endurance / fatigue_factor, inputs, situation)

        add_checks(design, wall_checks, duty)

    add_checks(design, opening_checks, duty)
    for barrel in sizes:
        limit_wall(barrel)


def _ring(barrel: Member) -> tuple[float, float]:
    """The diameter and the wall of the section that carries the load."""
    section = barrel.core or barrel.profile
    circles = [as_circle(loop) for loop in section.outline.loops] if section is not None else [None]
    radii = [radius for _, radius in filter(None, circles)]
    if len(radii) != len(circles) or len(radii) > 2:
        raise InputError(f'roll "{barrel.name}" must be a round bar or tube, or have one as its core.')
    return 2 * radii[0], radii[0] - sum(radii[1:])


def _line_load(situation: Situation, barrel: Member) -> float:
    """N/mm at the middle, from how fast the shear force changes there."""
    before, after = situation.forces(barrel, [0.45 * barrel.length, 0.55 * barrel.length])
    _, change_y, change_z, *_ = after - before
    return math.hypot(change_y, change_z) / (0.1 * barrel.length)
