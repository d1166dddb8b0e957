"""The nip between two rolls."""

from __future__ import annotations

import math
from collections.abc import Iterator

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import rolls
from loadpath.checks.shafts import endurance_limit
from loadpath.core.errors import InputError
from loadpath.core.outline import as_circle
from loadpath.core.units import quantity
from loadpath.core.vectors import direction
from loadpath.design.design import Design, Quantity
from loadpath.design.parts import Member
from loadpath.elements.rotating import STEADY, Duty, Finding, add_checks

__all__ = ["limit_nip"]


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
    """Limit how far the gap opens at the middle of two barrels, and check their walls under the line load there.

    A hollow barrel also bends round its circumference, which beams do not show. That stress is taken to reverse
    fully with each turn, and `groove_factor` raises it.
    """
    limit = quantity(opening, "length")
    sizes = {barrel: _ring(barrel) for barrel in (first, second)}
    apart = direction(second.middle.position - first.middle.position, "the line between the rolls")

    def gap(situation: Situation) -> Iterator[Finding]:
        moved = situation.displacement(second.middle) - situation.displacement(first.middle)
        beams = float(moved[:3] @ situation.turned(first, apart))
        loads = {each: _line_load(situation, each) for each in sizes}
        dents = sum(rolls.shell_dent(loads[each], *sizes[each], each.material) for each in sizes)
        formula = (
            "|axes + walls| <= limit, where the axes part and the walls dent; "
            "walls = 0.04296 (q1 R1^3 / (E1 t1^3 / 12) + q2 R2^3 / (E2 t2^3 / 12))"
        )
        inputs = {"axes": beams, "walls": dents}
        for i, (barrel, (diameter, wall)) in enumerate(sizes.items(), 1):
            inputs |= {f"q{i}": loads[barrel], f"R{i}": (diameter - wall) / 2, f"t{i}": wall}
            inputs[f"E{i}"] = barrel.material.modulus
        yield Finding("nip opening", abs(beams + dents), limit, "mm", formula, inputs)

    def limit_wall(barrel: Member) -> None:
        diameter, wall = sizes[barrel]
        endurance = endurance_limit(barrel.material, diameter)

        def findings(situation: Situation) -> Iterator[Finding]:
            load = _line_load(situation, barrel)
            stress = groove_factor * rolls.shell_stress(load, diameter, wall)
            inputs = {"q": load, "R": (diameter - wall) / 2, "t": wall, "Kf": groove_factor, "Se": endurance}
            formula = "Kf 6 (3 q R / 4 pi) / t^2 <= Se / n"
            yield Finding(
                "roll wall", stress, endurance / fatigue_factor, "MPa", formula, inputs | {"n": fatigue_factor}
            )

        add_checks(design, barrel, findings, duty)

    add_checks(design, first, gap, duty)
    for barrel in sizes:
        limit_wall(barrel)


def _ring(barrel: Member) -> tuple[float, float]:
    """The diameter and the wall of the section that carries the load."""
    section = barrel.core or barrel.profile
    circles = [as_circle(loop) for loop in section.outline.loops] if section is not None else [None]
    radii = [found[1] for found in circles if found is not None]
    if len(radii) != len(circles) or len(radii) > 2:
        raise InputError(f'roll "{barrel.name}" must be a round bar or tube, or have one as its core.')
    return 2 * radii[0], radii[0] - sum(radii[1:])


def _line_load(situation: Situation, barrel: Member) -> float:
    """N/mm at the middle, from how fast the shear force changes there."""
    before, after = situation.forces(barrel, [0.45 * barrel.length, 0.55 * barrel.length])
    return math.hypot(*(after - before)[1:3]) / (0.1 * barrel.length)
