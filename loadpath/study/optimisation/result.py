"""The parts of an optimisation's result that explain it: its active limits and its trade-off front."""

from __future__ import annotations

from dataclasses import dataclass

from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.study.study import Values


@dataclass(frozen=True)
class ActiveLimit:
    """A limit that holds the optimum back. Checks that one number governs, such as all stresses, are one limit.

    Attributes:
        name: Such as "stress", "buckling" or "deflection: tip".
        utilisation: The highest of its checks in the best design.
        saving: What a limit 10 % looser saves, in kg or in the unit of cost. It is that of a design that was analysed,
            and a full search may find more. None if the trials ran out first.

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
class FrontPoint:
    """One design on the trade-off front of mass against deflection, frequency or cost.

    Attributes:
        value: The deflection in mm, the frequency in Hz, or the cost.
        mass_kg: The design's mass.
        feasible: Whether it passes by the study's own limits.
        parameters: The values that give the design, as `loadpath.check` and `loadpath.export` take them.
        check: The name of the check whose limit was varied. Empty for a front against cost.
    """

    value: float
    mass_kg: float
    feasible: bool
    parameters: Values
    check: str = ""
