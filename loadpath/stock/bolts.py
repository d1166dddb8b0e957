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
    """The dimensions of an ISO metric socket head cap screw and its nut, in mm. `bolt` has an example.

    Attributes:
        name: Its thread, such as "M8".
        diameter: Nominal diameter, which is also the height of its head.
        pitch: Pitch of the coarse thread.
        head_diameter: Diameter of its head.
        socket: Size of the hexagon socket, across the flats.
        clearance_hole: Diameter of a medium clearance hole.
        nut_flats: Size of its nut, across the flats.
        nut_height: Height of its nut.
    """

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
        """Tensile stress area in mm^2: pi / 4 (d - 0.9382 P)^2, on the mean of the pitch and root diameters."""
        return math.pi / 4 * (self.diameter - 0.9382 * self.pitch) ** 2


@dataclass(frozen=True)
class BoltClass:
    """A property class of ISO 898-1, with its minimum strengths in MPa. `bolt` has an example.

    Attributes:
        name: Such as "8.8".
        proof_strength: The stress that it takes with no permanent stretch.
        yield_strength: Yield strength.
        ultimate_strength: Tensile strength.
        largest: The largest diameter that the class is made in, in mm.
    """

    name: str
    proof_strength: float
    yield_strength: float
    ultimate_strength: float
    largest: float


@dataclass(frozen=True)
class Bolt:
    """A bolt of one size and property class. `bolt` gives one, with an example.

    Attributes:
        size: Its dimensions.
        grade: Its property class.
    """

    size: BoltSize
    grade: BoltClass

    def __str__(self) -> str:
        return f"{self.size.name} class {self.grade.name}"

    @property
    def proof_load(self) -> float:
        """The load in N that it takes with no permanent stretch: proof strength times stress area."""
        return self.grade.proof_strength * self.size.stress_area

    @property
    def material(self) -> Material:
        """Steel with the strengths of its class."""
        strengths = self.grade.yield_strength, self.grade.ultimate_strength
        return Material(f"class {self.grade.name}", 210_000, 0.3, 7850, *strengths)


def bolt(size: str, grade: str | float = "8.8") -> Bolt:
    """A metric bolt from the bundled tables.

    Args:
        size: Its thread, such as "M8".
        grade: Its property class, such as "8.8" or "10.9".

    Returns:
        The bolt.

    Raises:
        InputError: If the size or the class is not in its table.
        BuildError: If the class is not made in that size.

    Example:
        >>> from loadpath.stock.bolts import bolt
        >>> m12 = bolt("M12", "8.8")
        >>> round(m12.size.stress_area, 1), round(m12.proof_load, -2)
        (84.3, 48900.0)
    """
    chosen = Bolt(component(BoltSize, "bolts", size), component(BoltClass, "bolt_classes", str(grade)))
    if chosen.size.diameter > chosen.grade.largest:
        raise BuildError(f"class {chosen.grade.name} is made only up to M{chosen.grade.largest:g}, not in {size}.")
    return chosen
