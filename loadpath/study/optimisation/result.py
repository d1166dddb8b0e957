"""The parts of an optimisation's result that explain it: its active limits, its trade-off front and the like."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.core.shown_units import shown_unit
from loadpath.study.study import Values


@dataclass(frozen=True)
class ActiveLimit:
    """A limit that holds the optimum back. Checks that one number governs, such as all stresses, are one limit.

    Attributes:
        name: Such as "stress", "buckling" or "deflection: tip".
        utilisation: The highest of its checks in the best design.
        saving: What a limit 10 % looser saves or gains, in the objective's metric unit. It is that of a design that was
            analysed, and a full search may find more. None if the trials ran out first.

    Example:
        >>> from loadpath import Check
        >>> from loadpath.study.optimisation import ActiveLimit
        >>> column = Check("column: post", "column", "post", 9000, 9200, "N", "N <= N_b")
        >>> ActiveLimit("buckling", utilisation=0.98, saving=0.4).covers(column)
        True
    """

    name: str
    utilisation: float
    saving: float | None

    def covers(self, check: Check) -> bool:
        """Whether this limit governs that check, as "stress" does the stress check of every member.

        Args:
            check: A check of any design of the study.
        """
        return limit_of(check.identity, check.name) == self.name


def limit_of(check: CheckId, name: str) -> str:
    """The limit that governs the check of this identity. A deflection has its own, which goes by the check's `name`."""
    # One kind may hold several formulas, as a cylinder's fittings do. The title then says which this is.
    if check.title and check.kind != CheckKind.TIPPING:
        return check.title
    if check.kind == CheckKind.DEFLECTION:
        return name
    if check.kind in (CheckKind.COLUMN, CheckKind.LOCAL_BUCKLING):
        return "buckling"
    return check.kind.replace("_", " ")


@dataclass(frozen=True)
class ContinuousOptimum:
    """What the winner would weigh if tube, bar and stepped ranges came in every size between their least and greatest.

    It is the end of one descent from the winner, in the search's own model. It is not verified, and nobody sells it.

    Attributes:
        mass_kg: The winner's mass, less the gap.
        gap_kg: How much heavier the winner is for keeping to the listed sizes.
        parameters: The searched variables of that design.
        limit_costs: For each limit that binds there, the kg that it costs to tighten it by 1 %, the dearest first.
        held: The variables that kept the winner's values, such as materials and rolled sections.
        converged: Whether the descent ended by itself. If not, the true gap is wider.
    """

    mass_kg: float
    gap_kg: float
    parameters: Values
    limit_costs: Mapping[str, float]
    held: tuple[str, ...] = ()
    converged: bool = True


@dataclass(frozen=True)
class FrontPoint:
    """One design on the trade-off front of mass, or of the study's own objective, against a limited figure.

    Attributes:
        value: The deflection in mm, the frequency in Hz, the cost, or the mass in kg.
        mass_kg: The design's mass.
        feasible: Whether it passes by the study's own limits.
        parameters: The values that give the design, as `loadpath.check` and `loadpath.export` take them.
        check: The name of the check whose limit was varied. Empty for a front of mass against cost.
        objective: The value of the objective, if that is neither the mass nor the cost.
    """

    value: float
    mass_kg: float
    feasible: bool
    parameters: Values
    check: str = ""
    objective: float | None = None


@dataclass(frozen=True)
class LeastChange:
    """A change to one limit or one range that gives a design, where the study as it stands has none.

    The design was evaluated in full by the beam model, with the change made, and was not checked with solids.

    Attributes:
        kind: "limit" or "range". Or "trials", if a design passes with no change, and the search had missed it.
        key: What to change: "limits.deflection.tip", "variables.post.width" or "variables.height", say. For a limit
            that `--set` cannot change, it is the name of the check.
        old: The limit, or the end of the range, as it is.
        new: The nearest to that which was found to give a design, rounded away from `old`.
        unit: Of both. It is metric, whatever the study's units.
        parameters: The values that give the design, as `loadpath.check` takes them, with the limit if `--set` has it.
        mass_kg: That design's mass. A search with the change made may find a lighter one.

    Example:
        >>> from loadpath.study.optimisation import LeastChange
        >>> LeastChange("limit", "limits.max_mass", 20, 23.5, "kg", {"limits.max_mass": 23.5}, 23.41).text
        'raise limits.max_mass from 20 kg to 23.5 kg'
    """

    kind: str
    key: str
    old: float
    new: float
    unit: str
    parameters: Values
    mass_kg: float

    @property
    def factor(self) -> float:
        """The greater of `old` and `new` over the less, by which changes are ranked. Infinite across zero."""
        if self.old * self.new <= 0:
            return 1.0 if self.old == self.new else math.inf
        return max(self.new / self.old, self.old / self.new)

    @property
    def text(self) -> str:
        """What to do, in the units that results are being shown in."""
        if self.kind == "trials":
            return "allow more trials"
        unit = shown_unit(self.unit)
        old, new = (f"{value / unit.size:.6g} {unit.name}".strip() for value in (self.old, self.new))
        is_raised = self.new > self.old
        end = f"the {'upper' if is_raised else 'lower'} end of " if self.kind == "range" else ""
        return f"{'raise' if is_raised else 'lower'} {end}{self.key} from {old} to {new}"
