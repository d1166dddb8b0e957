"""How a design was judged over ranges of its walls, loads, moduli and parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from loadpath.core.check import CheckId
from loadpath.core.omissions import listed
from loadpath.core.shown_units import shown_text

RangeShares = tuple[float, ...]  # a point: for each range, the share of the way from its low end to its high


class JudgedRange(NamedTuple):
    """One range, and the design's own value in it. They are written as a result's `parameters` are, in `unit`."""

    name: str
    low: float | str
    high: float | str
    nominal: float | str
    unit: str = ""


class NominalOptimum(NamedTuple):
    """The best design that the same search found without the ranges."""

    mass_kg: float
    cost: float | None
    parameters: Mapping[str, float | str]
    evaluations: int
    verified: bool
    objective: float | None = None  # the value of one that is neither the mass nor the cost
    held: tuple[str, ...] = ()  # the variables that neither search could change, as those that a family shares


@dataclass(frozen=True)
class Robustness:
    """What was tried of a study's `robust` ranges. Each check's own `corner` says where it is at its worst.

    Attributes:
        ranges: In the order of the study.
        corners_tried: Of the 2^n that n ranges have.
        other_points_tried: Those inside a range, the nominal design among them if it is no corner.
        nominal_utilisations: Of the design as it is ordered, with the same fastenings.
        worst_points: Where each check is at its worst.
        tried: The utilisations at each point that was tried.
        changes: For each of those in turn, the values that are not nominal there, in plain units.
        nominal_optimum: What the search would have given without the ranges. None outside a search.
        extra_kg: What the ranges cost: the design's mass, less that of the `nominal_optimum`.
        extra_cost: The same for the cost of one machine, if it has one.

    Example:
        >>> from loadpath.analysis.beams.robustness import JudgedRange, Robustness
        >>> Robustness([JudgedRange("scale.wall", 0.9, 1.0, 1.0)], 2, 2, {}, {}).summary
        'Judged over scale.wall from 0.9 to 1: both corners, and 2 points between them.'
    """

    ranges: Sequence[JudgedRange]
    corners_tried: int
    other_points_tried: int
    nominal_utilisations: Mapping[CheckId, float] = field(repr=False)
    worst_points: Mapping[CheckId, RangeShares] = field(repr=False)
    tried: Mapping[RangeShares, Mapping[CheckId, float]] = field(default_factory=dict, repr=False)
    changes: Sequence[Mapping[str, float]] = field(default=(), repr=False)
    nominal_optimum: NominalOptimum | None = None
    extra_kg: float | None = None
    extra_cost: float | None = None

    @property
    def corners(self) -> int:
        """How many the ranges have."""
        return int(2 ** len(self.ranges))

    @property
    def summary(self) -> str:
        """A sentence on the ranges, and on how much of them was tried."""
        ranges = ", ".join(
            f"{each.name} from {value_text(each.low)} to {value_text(each.high)} {each.unit}".strip()
            for each in self.ranges
        )
        if self.corners_tried < self.corners:
            tried = f"{self.corners_tried} of the {self.corners:,} corners"
        else:
            tried = "both corners" if self.corners == 2 else f"all {self.corners} corners"
        points = "point" if self.other_points_tried == 1 else "points"
        return f"Judged over {ranges}: {tried}, and {self.other_points_tried} {points} between them."

    @property
    def price(self) -> str:
        """A sentence on what the ranges cost. Empty outside a search."""
        optimum = self.nominal_optimum
        if optimum is None or self.extra_kg is None:
            return ""
        money = "" if self.extra_cost is None else f", and {self.extra_cost:.2f} in money"
        text = (
            f"Robustness costs {self.extra_kg:.2f} kg{money}: without the ranges, the best is {optimum.mass_kg:.2f} kg"
        )
        if optimum.objective is not None:
            text += f", and its objective is {optimum.objective:.4g}"
        text = shown_text(f"{text} ({optimum.evaluations} tried).")
        return f"{text} Both have the same {listed(optimum.held)}, which may cost more." if optimum.held else text

    def to_dict(self) -> dict[str, Any]:
        """As the JSON of a result gives it."""
        return {
            "ranges": {each.name: [each.low, each.high] for each in self.ranges},
            "nominal": {each.name: each.nominal for each in self.ranges},
            "corners": self.corners,
            "corners_tried": self.corners_tried,
            "other_points_tried": self.other_points_tried,
            "nominal_utilisations": {str(check): value for check, value in self.nominal_utilisations.items()},
            "extra_kg": self.extra_kg,
            "extra_cost": self.extra_cost,
            "nominal_optimum": None if self.nominal_optimum is None else self.nominal_optimum._asdict(),
        }


def corner_text(corner: Mapping[str, float | str]) -> str:
    """As --set takes each value."""
    return ", ".join(f"{name}={value_text(value)}" for name, value in corner.items())


def value_text(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.6g}"
