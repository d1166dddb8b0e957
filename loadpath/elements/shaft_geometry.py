"""The sizes of a stepped shaft, and where its keyways and seats lie."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

from loadpath.core.errors import InputError
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part


class Shoulder(NamedTuple):
    """Where two steps meet, `distance` along the shaft. They are numbered from 1, and may be of one diameter."""

    number: int
    distance: float
    diameter_before: float
    diameter_after: float
    fillet: float


class Keyway(NamedTuple):
    """A round-ended slot on the +Y side of a shaft.

    Attributes:
        start: Where it starts along the shaft, mm.
        length: Its length, mm.
        width: Its width, mm.
        depth: Its depth, mm.

    Example:
        >>> from loadpath.elements.shafts import Keyway
        >>> keyway = Keyway(start=10, length=50, width=12, depth=5)
    """

    start: float
    length: float
    width: float
    depth: float


class Seat(NamedTuple):
    """Where a bearing, a hub or another ring sits on a shaft.

    Attributes:
        part: The seated part.
        start: Where it starts along the shaft, mm.
        end: Where it ends, mm.
        step: The step that it fits, counted from 0.
        corner: Radius of a bearing's corners, mm. A hub has none: its solid says how much room it leaves.
    """

    part: Part
    start: float
    end: float
    step: int
    corner: float | None = None


@dataclass(frozen=True, eq=False)
class Shaft:
    """A shaft's member, and the sizes that made its solid. `add_shaft` makes both.

    Attributes:
        member: The member.
        steps: The (diameter, length) of each step, mm.
        fillets: The radius of the fillet between each two steps, mm.
        keyways: Its keyways.
        bore: Its inside diameter, mm.
        shoulder_names: What checks call each place where two steps meet. By default they are numbered.
        seats: Its bearings and keyed hubs. The elements fill this in.
        integral: The parts that need not slide on. Those marked True are cut on the shaft, and so bar the way of
            others. `limit_shaft` fills this in.

    Raises:
        InputError: If the steps and fillets do not describe the member.

    Example:
        >>> from loadpath import Design, X
        >>> from loadpath.elements.shafts import Shaft
        >>> from loadpath.elements.stacks import ring, stacked
        >>> solid = stacked([(ring(40), 50), (ring(48), 300)])
        >>> member = Design("drive").member("shaft", solid, "C45", start=(0, 0, 0), along=X)
        >>> shaft = Shaft(member, steps=((40, 50), (48, 300)), fillets=(0,))
        >>> shaft.ends, shaft.diameter_at(100)
        ([50, 350], 48)
    """

    member: Member
    steps: tuple[tuple[float, float], ...]
    fillets: tuple[float, ...] = ()
    keyways: tuple[Keyway, ...] = ()
    bore: float = 0.0
    shoulder_names: tuple[str, ...] = ()
    seats: dict[Part, Seat] = field(default_factory=dict, init=False, repr=False)
    integral: dict[Part, bool] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if len(self.fillets) != len(self.steps) - 1 or abs(self.ends[-1] - self.member.length) > LENGTH_TOLERANCE:
            raise InputError(f'shaft "{self.member.name}": its steps and fillets do not describe its member.')

    @property
    def ends(self) -> list[float]:
        """The distance (mm) along the shaft at which each step ends."""
        return list(itertools.accumulate(length for _, length in self.steps))

    @property
    def shoulders(self) -> list[Shoulder]:
        """Each place where two steps meet."""
        diameters = [diameter for diameter, _ in self.steps]
        ends = self.ends
        return [
            Shoulder(i + 1, ends[i], diameters[i], diameters[i + 1], fillet) for i, fillet in enumerate(self.fillets)
        ]

    def diameter_at(self, distance: float) -> float:
        """The diameter at a distance along the shaft. At a shoulder, it is that of the earlier step.

        Args:
            distance: From the shaft's start, mm.

        Returns:
            The diameter, mm.

        Raises:
            BuildError: If the distance is off the shaft.
        """
        self.member.at(distance)  # refuses a distance that is off the shaft
        steps = zip(self.steps, self.ends, strict=True)
        return next(diameter for (diameter, _), end in steps if distance <= end + LENGTH_TOLERANCE)

    def diameter_of(self, seat: Seat) -> float:
        """The diameter of the step that a seated part fits.

        Args:
            seat: One of `seats`.

        Returns:
            The diameter, mm.
        """
        diameter, _ = self.steps[seat.step]
        return diameter
