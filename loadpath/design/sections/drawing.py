"""What a 2D drawing shows, sorted by what it says about a section. All in mm."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from loadpath.core.outline import Edge
from loadpath.design.sections.scale import Scale


class Arrow(NamedTuple):
    """The head of a dimension or a leader. `tail` is the middle of its base."""

    tip: complex
    tail: complex

    @property
    def length(self) -> float:
        return abs(self.tip - self.tail)


@dataclass
class Drawing:
    """`edges` may bound material, and `passed_over` counts what does not. `writing` is where texts stand.

    `doubts` name what may be part of the section but cannot be read as such. They stop the reading, unless the user
    has chosen an outline.
    """

    scale: Scale
    edges: list[Edge] = field(default_factory=list)
    writing: list[complex] = field(default_factory=list)
    passed_over: Counter[str] = field(default_factory=Counter)
    cautions: set[str] = field(default_factory=set)
    doubts: set[str] = field(default_factory=set)
    unseen: list[Edge] = field(default_factory=list)  # dashed, switched off, or on an auxiliary layer
    hatches: list[list[Edge]] = field(default_factory=list)  # the borders of each
    fills: list[list[Edge]] = field(default_factory=list)  # the same for filled triangles and quadrilaterals
    masks: list[list[Edge]] = field(default_factory=list)  # and for wipeouts
    arrows: list[Arrow] = field(default_factory=list)
    walls: list[complex] = field(default_factory=list)  # a point within each wide polyline
    heavy_lines: dict[Edge, float] = field(default_factory=dict)  # whose width may be a line weight or a thin wall
    stated_scales: dict[float, str] = field(default_factory=dict)  # drawn over real size, and what says so

    def place(self, point: complex) -> str:
        """In the drawing's own numbers."""
        x, y = (round(part / self.scale.factor, 3) + 0.0 for part in (point.real, point.imag))
        return f"({x:g}, {y:g})"
