"""What a solid stress is held to: the strength of the metal where it is, with the safety factor on the load."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from loadpath.analysis.beams.member_checks import allowable_stress
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.heat_zones import heat_zones
from loadpath.design.load_paths import neighbours_of
from loadpath.design.parts import Member, Part


def amplification(check: Check) -> float:
    """The stress at n times the load, over n times the service stress. The check's capacity is divided by it."""
    return check.inputs.get("amplification", 1.0)


def linear_utilisation(check: Check) -> float:
    """What the utilisation would be if stress grew in proportion to the load."""
    return check.utilisation / amplification(check)


class Strengths:
    """A part has one stress check, which is the beams' own if it has one.

    Where a weld has left it with two strengths, a stress in the other metal is scaled by their ratio.
    """

    def __init__(self, design: Design, beam_checks: Iterable[Check]) -> None:
        self._limits = design.limits
        self.zones = heat_zones(design)
        self._by_beams = {check.name: check for check in beam_checks if check.kind == "stress"}
        self._neighbours = neighbours_of(design)

    def of_members_at(self, body: Part) -> list[Check]:
        """The beams' stress checks of the members that a body is joined to, directly or through other bodies."""
        reached = [body]
        for part in reached:
            if not isinstance(part, Member):
                reached += sorted(self._neighbours[part].difference(reached), key=lambda each: each.name)
        names = (f"stress: {part.name}" for part in reached if isinstance(part, Member))
        return [self._by_beams[name] for name in names if name in self._by_beams]

    def weights(self, part: Part, places: Array) -> Array:
        """What the stress at each place (n, 3), in the home pose, is multiplied by."""
        if part not in self.zones:
            return np.ones(len(places))
        welded, plain = (allowable_stress(part, self._limits, is_welded)[0] for is_welded in (True, False))
        own = self._by_beams.get(f"stress: {part.name}") if isinstance(part, Member) else None
        reference = welded if own is None else own.capacity * amplification(own)
        return reference / np.where(self.zones[part].contains(places), welded, plain)

    def check(self, part: Part, stress: float, situation: Situation, **place: float) -> Check:
        """Of a weighted stress. A body is amplified as much as any member that it is joined to."""
        allowed, formula, inputs = allowable_stress(part, self._limits, part in self.zones)
        factor = max(map(amplification, self.of_members_at(part)), default=1.0)
        if factor > 1:
            formula = formula.replace("/ n", "/ (n amplification)")
            inputs = inputs | {"amplification": factor}
        return Check(
            f"stress: {part.name}",
            "stress",
            part.name,
            stress,
            allowed / factor,
            "MPa",
            f"linearised stress <= {formula}",
            situation.case,
            situation.pose,
            inputs | place,
        )
