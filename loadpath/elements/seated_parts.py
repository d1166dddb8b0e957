"""What is seated on a drive shaft: bearings, and the hubs of pulleys, gears, sprockets and couplings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

from loadpath.core.errors import BuildError, InputError, at_key, error_context, key_context, suggestion
from loadpath.core.vectors import ORIGIN, VectorLike, length, positive, vector
from loadpath.design.parts import Part
from loadpath.stock.transmission import MISALIGNMENTS, RollingBearing, bearing_for, rolling_bearing, rolling_bearings

__all__ = ["BearingSeat", "HubSeat"]

HUB_KINDS = ("pulley", "gear", "sprocket", "coupling", "hub")
# The bores that hubs are commonly sold with. Unconfirmed.
HUB_BORES = (
    10, 11, 12, 14, 15, 16, 17, 18, 19, 20, 22, 24, 25, 28, 30, 32, 35, 36, 38, 40, 42, 45, 48, 50, 55, 60, 65, 70,
    75, 80, 85, 90, 95, 100, 110, 120, 130, 140, 150, 160, 170,
)  # fmt: skip
SAME_BORE = 0.02  # mm: a metric bore that is typed in inches is this near


@dataclass(frozen=True)
class BearingSeat:
    """A rolling bearing on a drive shaft.

    Attributes:
        at: Distance along the shaft to its middle, mm.
        bearing: A family, which is "ball", "spherical roller" or "taper pair". Or one bearing: its number, such as
            "6206", or a `RollingBearing`.
        diameter: Its bore, mm. Left out, it is estimated.
        locating: Whether it holds the shaft along its axis. If no bearing does, the first does.
        housing: The part that holds its outer ring. With None, it is held rigidly to the ground.
        name: The name of its part. By default, the shaft's name with "bearing" and a number.

    Raises:
        InputError: If the bearing is unknown, or has another bore than `diameter`.

    Example:
        >>> from loadpath.elements.seated_parts import BearingSeat
        >>> BearingSeat(100, "6206", locating=True).bores
        (30.0,)
    """

    at: float
    bearing: str | RollingBearing = "ball"
    diameter: float | None = None
    locating: bool = False
    housing: Part | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        with key_context("bearing"):
            bores = self.bores
        if self.diameter is not None and (near := [bore for bore in bores if abs(bore - self.diameter) < SAME_BORE]):
            object.__setattr__(self, "diameter", near[0])
        elif self.diameter is not None:
            bearing = self.bearing if isinstance(self.bearing, str) else self.bearing.name
            listed = ", ".join(f"{bore:g}" for bore in bores)
            raise BuildError(
                f"no {bearing} bearing has a bore of {self.diameter:g} mm. Bores in mm: {listed}.",
                key_path=("diameter",),
            )

    @property
    def kind(self) -> str:
        """The word "bearing"."""
        return "bearing"

    @property
    def bores(self) -> tuple[float, ...]:
        """The diameters that it can have, mm."""
        if isinstance(self.bearing, str) and self.bearing.lower() in MISALIGNMENTS:
            return tuple(bearing.bore for bearing in rolling_bearings(self.bearing.lower()))
        return (_one_bearing(self.bearing).bore,)


@dataclass(frozen=True)
class HubSeat:
    """A bought part that is keyed to a drive shaft. It is drawn as its envelope, and taken as rigid.

    Attributes:
        at: Distance along the shaft to its middle, mm.
        kind: "pulley", "gear" for a spur gear, "sprocket", "coupling", or "hub" for anything else.
        size: The pitch diameter of a pulley, a gear or a sprocket, or else the outside diameter, mm.
        width: Its length along the shaft, mm.
        teeth: The number of a gear's teeth.
        diameter: Its bore, mm. Left out, it is estimated.
        mass: In kg. By default, that of its envelope in solid steel.
        pull: A force on it that stands still, along X, Y and Z, in N. For a pulley, both strands together.
        mate: The direction from the shaft to the mating gear, or to the other pulley or sprocket. The force of the
            teeth, the belts or the chain then follows from the torque.
        drives: Whether the power enters the shaft here.
        power: The power that leaves the shaft here, W. One hub may leave it out, and takes the rest.
        name: The name of its part. By default, the shaft's name with its kind.

    Raises:
        InputError: If a size is not above zero, or its force is not described in exactly one way.

    Example:
        >>> from loadpath import Z
        >>> from loadpath.elements.seated_parts import HubSeat
        >>> pulley = HubSeat(30, "pulley", size=200, width=55, pull=(0, 0, -1500), drives=True)
        >>> gear = HubSeat(280, "gear", size=120, width=50, teeth=40, mate=Z)
    """

    at: float
    kind: str
    size: float
    width: float
    teeth: int | None = None
    diameter: float | None = None
    mass: float | None = None
    pull: VectorLike = ORIGIN
    mate: VectorLike | None = None
    drives: bool = False
    power: float | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        if self.kind not in HUB_KINDS:
            raise InputError(f'unknown kind of hub "{self.kind}". {suggestion(self.kind, HUB_KINDS)}')
        sizes = {self.kind: self.size, "width": self.width, "diameter": self.diameter, "mass": self.mass}
        for key, size in sizes.items():
            if size is not None:
                with at_key(key):
                    positive(size, f"the {key}'s diameter" if key == self.kind else f"its {key}")
        if (self.kind == "gear") != (self.teeth is not None):
            raise InputError("a gear needs its number of teeth, and no other hub takes one.")
        if self.power is not None and self.drives:
            raise InputError(
                'the hub that drives passes all the shaft\'s power. Leave "power" out.', key_path=("power",)
            )
        if self.power is not None and not self.power >= 0:
            raise InputError("its power is negative. Give the power that leaves the shaft here.", key_path=("power",))
        self._require_one_force()

    @property
    def bores(self) -> tuple[float, ...]:
        """The diameters that it is commonly sold with, mm."""
        return tuple(map(float, HUB_BORES))

    def _require_one_force(self) -> None:
        has_mate = self.mate is not None
        if self.kind == "gear" and not has_mate:
            raise InputError('say where the mating gear is, as in mate = "+z".', key_path=("mate",))
        if self.kind in ("coupling", "hub") and has_mate:
            raise InputError(f'a {self.kind} has no mate. Give any force on it as "pull".', key_path=("mate",))
        has_pull = length(vector(self.pull, "pull")) > 0
        if self.kind in ("pulley", "sprocket") and has_pull == has_mate:
            raise InputError(
                f'give either "pull", the force on the {self.kind}, or "mate", the direction of the other {self.kind}.',
                key_path=("pull",),
            )


SeatedPart = BearingSeat | HubSeat


def bearing_of(seat: BearingSeat, bore: float) -> RollingBearing:
    """The bearing that the seat has with this bore."""
    if isinstance(seat.bearing, str) and seat.bearing.lower() in MISALIGNMENTS:
        return bearing_for(bore, seat.bearing.lower())
    return _one_bearing(seat.bearing)


def _one_bearing(bearing: str | RollingBearing) -> RollingBearing:
    if isinstance(bearing, RollingBearing):
        return bearing
    try:
        return rolling_bearing(bearing)
    except InputError:
        known = [*MISALIGNMENTS, *(listed.name for listed in rolling_bearings())]
        raise InputError(f'"{bearing}" is no family or number of a bearing. {suggestion(bearing, known)}') from None


def part_names(shaft: str, seats: Sequence[SeatedPart]) -> list[str]:
    """The name of each seat's part. Those of one kind are numbered in the order in which they are listed."""
    totals = Counter(seat.kind for seat in seats)
    so_far: Counter[str] = Counter()
    names = []
    for seat in seats:
        so_far[seat.kind] += 1
        number = f" {so_far[seat.kind]}" if totals[seat.kind] > 1 else ""
        names.append(f"{shaft} {seat.kind}{number}" if seat.name is None else seat.name)
    return names


def seat_context(index: int, name: str) -> AbstractContextManager[None]:
    """Name a seat in any error raised inside."""
    return error_context(f'seat "{name}"', ("seats", index))
