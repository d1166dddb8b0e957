"""An objective other than mass or cost, as results give it to people."""

from __future__ import annotations

from dataclasses import dataclass

# What a trade-off front may be against, and the unit of that.
FRONT_UNITS = {"deflection": "mm", "frequency": "Hz", "cost": "", "mass": "kg"}


@dataclass(frozen=True)
class ObjectiveFigure:
    """The check, figure or variable that a search or a sweep looked for the least or the greatest of.

    Attributes:
        name: Its whole name, such as "deflection: tip".
        maximize: Whether a greater value is the better.
        unit: Metric, whatever the study's units.
        value: In the best design, by the beam model. None if that design has none, as when it buckles.
        baseline: In the design at the start values, if there is one.
        by_solids: In the best design, by solid finite elements, if they were solved and give this check.

    Example:
        >>> from loadpath.core.objective_figure import ObjectiveFigure
        >>> sag = ObjectiveFigure("deflection: tip", False, "mm", value=0.3, baseline=1.2)
        >>> sag.title, sag.change
        ('least deflection: tip', '75.0 % less than the baseline')
    """

    name: str
    maximize: bool
    unit: str
    value: float | None = None
    baseline: float | None = None
    by_solids: float | None = None

    @property
    def title(self) -> str:
        """Its name, after "least" or "greatest"."""
        return f"{'greatest' if self.maximize else 'least'} {self.name}"

    @property
    def change(self) -> str:
        """How it compares with the baseline, in words. Empty if there is nothing to compare."""
        if self.value is None or not self.baseline:
            return ""
        percent = 100 * (self.value - self.baseline) / abs(self.baseline)
        if abs(percent) < 0.05:
            return "the same as the baseline"
        return f"{abs(percent):.1f} % {'more' if percent > 0 else 'less'} than the baseline"
