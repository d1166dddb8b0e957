"""Metric bolts and their property classes. Sizes in mm, strengths in MPa."""

from __future__ import annotations

import math
from dataclasses import dataclass

from loadpath.core.errors import BuildError
from loadpath.stock.components import component
from loadpath.stock.materials import Material

__all__ = ["Bolt", "BoltClass", "BoltSize", "bolt"]


@dataclass(frozen=True)
class BoltSize:
    """A socket head cap screw. `socket` and `nut_flats` are across the flats."""

    name: str
    diameter: float
    pitch: float
    head_diameter: float
    socket: float
    clearance_hole: float
    nut_flats: float
    nut_height: float

    @property
    def stress_area(self) -> float:
        """mm^2, on the mean of the pitch and root diameters."""
        return math.pi / 4 * (self.diameter - 0.9382 * self.pitch) ** 2


@dataclass(frozen=True)
class BoltClass:
    name: str
    proof_strength: float
    yield_strength: float
    ultimate_strength: float
    largest: float


@dataclass(frozen=True)
class Bolt:
    size: BoltSize
    grade: BoltClass

    def __str__(self) -> str:
        return f"{self.size.name} class {self.grade.name}"

    @property
    def proof_load(self) -> float:
        """N: the most that it takes without a lasting stretch."""
        return self.grade.proof_strength * self.size.stress_area

    @property
    def material(self) -> Material:
        strengths = self.grade.yield_strength, self.grade.ultimate_strength
        return Material(f"class {self.grade.name}", 210_000, 0.3, 7850, *strengths)


def bolt(size: str, grade: str | float = "8.8") -> Bolt:
    """A bolt by thread and property class, such as `bolt("M8", "10.9")`."""
    found = Bolt(component(BoltSize, "bolts", size), component(BoltClass, "bolt_classes", str(grade)))
    if found.size.diameter > found.grade.largest:
        raise BuildError(f"class {found.grade.name} is made only up to M{found.grade.largest:g}, not in {size}.")
    return found
