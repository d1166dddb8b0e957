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
    """A round-ended slot on the +Y side, from `start` along the shaft."""

    start: float
    length: float
    width: float
    depth: float


class Seat(NamedTuple):
    """`part` lies from `start` to `end` along the shaft, and fits its step number `step`, counted from 0.

    `corner` is the radius of a bearing's corners. A hub has none: its solid says how much room it leaves.
    """

    part: Part
    start: float
    end: float
    step: int
    corner: float | None = None


@dataclass(frozen=True, eq=False)
class Shaft:
    """A member, and the sizes that made its solid: `steps` of (diameter, length), with a fillet between each two.

    `seats` are its bearings and keyed hubs. `integral` parts need not slide on, and those that are True, being cut on
    the shaft, bar the way of others. The elements fill in both.
    """

    member: Member
    steps: tuple[tuple[float, float], ...]
    fillets: tuple[float, ...] = ()
    keyways: tuple[Keyway, ...] = ()
    bore: float = 0.0
    seats: dict[Part, Seat] = field(default_factory=dict, init=False, repr=False)
    integral: dict[Part, bool] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if len(self.fillets) != len(self.steps) - 1 or abs(self.ends[-1] - self.member.length) > LENGTH_TOLERANCE:
            raise InputError(f'shaft "{self.member.name}": its steps and fillets do not describe its member.')

    @property
    def ends(self) -> list[float]:
        """How far along each step ends."""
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
        self.member.at(distance)  # refuses a distance that is off the shaft
        steps = zip(self.steps, self.ends, strict=True)
        return next(diameter for (diameter, _), end in steps if distance <= end + LENGTH_TOLERANCE)

    def diameter_of(self, seat: Seat) -> float:
        """The diameter (mm) of the step that a seated part fits."""
        diameter, _ = self.steps[seat.step]
        return diameter
