"""Making a factor of safety hold on the load. To second order, n times the load gives more than n times the stress."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from loadpath.analysis.beams.member_checks import allowable_stress
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check
from loadpath.design.design import Design

NEGLIGIBLE = 1e-3  # of a force
WATCHED = 0.8  # a search leaves alone the checks that could not be amplified to this utilisation
_ON_STRENGTH = re.compile(r"(<= S[yu] / )n\b")


def load_factor_of(design: Design) -> float:
    """The factor on yield, or the one on ultimate strength if that governs any member."""
    limits = design.limits
    if limits.ultimate_factor is None:
        return limits.safety_factor
    materials = {member.material for member in design.members}
    factors = [allowable_stress(material, limits)[2]["n"] for material in materials]
    return max([limits.safety_factor, *factors])


def required_buckling_factor(design: Design) -> float:
    """At least the factor on strength, since that holds on the load."""
    return max(design.limits.buckling_factor, load_factor_of(design))


def is_strength_check(check: Check) -> bool:
    """One whose limit is a strength over a factor, and not a limit in service."""
    if check.kind in ("deflection", "frequency"):
        return False
    return check.kind in ("stress", "weld") or check.kind.startswith("bolt") or "n" in check.inputs


class Amplifier:
    """With `is_rough`, as in a search, it saves the second solve where that could not change a verdict."""

    def __init__(self, load_factor: float, is_rough: bool) -> None:
        self.load_factor = load_factor
        self._is_rough = is_rough
        self._known: dict[int, Situation] = {}

    def amplified(self, situations: Sequence[Situation], checks: Iterable[Check]) -> list[Situation] | None:
        """Each with the forces of the factored loads, over the factor. None if that would not matter to `checks`."""
        growth = max(map(self._growth, situations), default=0.0)
        highest = max((check.utilisation for check in checks), default=0.0)
        if growth <= NEGLIGIBLE or highest <= 0 or (self._is_rough and highest * (1 + growth) < WATCHED):
            return None
        return [self._of(each) if self._growth(each) > NEGLIGIBLE else each for each in situations]

    def _growth(self, situation: Situation) -> float:
        """The most that a force can gain. One that buckles under the factored loads fails the buckling check."""
        room = situation.buckling_factor - self.load_factor
        return (self.load_factor - 1) / room if room > 0 else 0.0

    def _of(self, situation: Situation) -> Situation:
        if id(situation) not in self._known:
            self._known[id(situation)] = situation.amplified(self.load_factor)
        return self._known[id(situation)]


def with_amplification(service: Check, amplified: Check) -> Check:
    """A stress stays what it is in service, and what is allowed of it falls."""
    ratio = amplified.utilisation / service.utilisation if service.utilisation > 0 else 1.0
    if ratio <= 1 + NEGLIGIBLE:
        return service
    if service.kind != "stress" or not _ON_STRENGTH.search(service.formula):
        return amplified
    formula = _ON_STRENGTH.sub(r"\1(n amplification)", service.formula)
    inputs = {**service.inputs, "amplification": ratio}
    return replace(service, capacity=service.capacity / ratio, formula=formula, inputs=inputs)
