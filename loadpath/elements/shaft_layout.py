"""The steps of a drive shaft, from the sizes of its seats.

One gap between two seats is the crest, where the shaft is thickest. Each part slides on from the end on its own side of
the crest, and abuts a shoulder on its inner face. So each shoulder must pass through the bore of the next part inwards.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.checks.shafts import MIN_FILLET
from loadpath.core.errors import BuildError
from loadpath.design.parts import LENGTH_TOLERANCE
from loadpath.elements.keys import keyway_for
from loadpath.elements.seated_parts import BearingSeat, SeatedPart, bearing_of
from loadpath.elements.seats import chamfer_for
from loadpath.elements.shaft_geometry import Keyway
from loadpath.stock.transmission import key_for

MIN_GAP = 4.0  # mm between two parts, for a shoulder and a fillet
MIN_COLLAR = 6.0  # mm long, where there is room
PAST_BEARING = 2.0  # mm of shaft beyond a bearing at its end, for the lead-in chamfer
MIN_FACE = 0.1  # mm of a step's face that its fillet leaves flat
MAX_KEY = 1.5  # diameters of working length. The far end of a longer key carries little
RADII = (0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0)
# The usual lengths of parallel keys. Unconfirmed.
KEY_LENGTHS = (
    6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 45, 50, 56, 63, 70, 80, 90, 100, 110, 125, 140, 160, 180,
    200, 220, 250, 280,
)  # fmt: skip
# The least height of a bearing's shoulder, by the radius of its corners. Usual catalogue values, unconfirmed.
SHOULDER_HEIGHTS = {0.3: 1.2, 0.6: 2.1, 1.0: 2.8, 1.1: 3.5, 1.5: 4.5, 2.0: 5.5, 2.1: 6.0, 3.0: 7.0, 5.0: 10.0}


class SizedSeat(NamedTuple):
    """A seat from `start` to `end`, with the `fillet` and the `height` of the shoulder that its part needs. In mm."""

    name: str
    is_bearing: bool
    start: float
    end: float
    diameter: float
    fillet: float
    height: float

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    @property
    def shoulder(self) -> float:
        """The diameter of its shoulder: the least whole number of mm that is high enough."""
        return float(math.ceil(self.diameter + 2 * self.height - 1e-9))


class ShaftSteps(NamedTuple):
    """What `add_shaft` takes. The shaft begins at `start`, on the scale that the seats are placed on."""

    start: float
    steps: tuple[tuple[float, float], ...]
    fillets: tuple[float, ...]
    shoulder_names: tuple[str, ...]


class _Change(NamedTuple):
    """A place where the shaft changes to another `diameter`, with a fillet of at most `max_fillet`."""

    position: float
    diameter: float
    max_fillet: float
    name: str


def sized(seat: SeatedPart, name: str, diameter: float) -> SizedSeat:
    """The seat with this diameter."""
    if isinstance(seat, BearingSeat):
        bearing = bearing_of(seat, diameter)
        width = bearing.width
        fillet = _radius_within(bearing.corner)
        height = float(np.interp(bearing.corner, list(SHOULDER_HEIGHTS), list(SHOULDER_HEIGHTS.values())))
    else:
        width = seat.width
        fillet = _radius_within(max(diameter / 24, 0.5))
        # The hub bears on the ring that is left outside the chamfer of its bore.
        chamfer = chamfer_for(fillet)
        height = chamfer + max(chamfer / 2, 1.0)
    is_bearing = isinstance(seat, BearingSeat)
    return SizedSeat(name, is_bearing, seat.at - width / 2, seat.at + width / 2, diameter, fillet, height)


def key_length(seat: SizedSeat) -> float | None:
    """The longest standard key that lies in a hub's seat, clear of its fillet. None if there is none."""
    width = key_for(seat.diameter).width
    room = min(seat.end - seat.start - 2 * max(seat.fillet + 1, 2.0), MAX_KEY * seat.diameter + width)
    return max((float(length) for length in KEY_LENGTHS if width < length <= room + 1e-9), default=None)


def keyway_in(seat: SizedSeat, shaft_start: float) -> Keyway:
    """The keyway in the middle of a hub's seat."""
    length = key_length(seat)
    if length is None:
        raise BuildError(
            f"a width of {seat.end - seat.start:g} mm is too short for the {key_for(seat.diameter).name} key of a "
            f"{seat.diameter:g} mm shaft. Give the length of the whole hub.",
            key_path=("width",),
        )
    return keyway_for(seat.diameter, round(seat.middle - length / 2 - shaft_start, 6), length)


def crests_of(seats: Sequence[SeatedPart]) -> list[int]:
    """Each gap between seats that are in order along the shaft, the best for a crest first.

    Between the bearings, a crest gives them shoulders that face opposite ways. With as many parts on each side, it
    gives the fewest steps up from an end.
    """
    bearings = [index for index, seat in enumerate(seats) if isinstance(seat, BearingSeat)]

    def rank(gap: int) -> tuple[bool, int, float]:
        is_outside = not bearings[0] <= gap < bearings[-1]
        return is_outside, abs(2 * (gap + 1) - len(seats)), seats[gap].at - seats[gap + 1].at

    return sorted(range(len(seats) - 1), key=rank)


def crest_of(seats: Sequence[SeatedPart], sizes: Sequence[SizedSeat]) -> int:
    """The best crest with which the parts pass the shoulders, or else the one with which they come nearest."""
    return min(crests_of(seats), key=lambda gap: shoulder_excess(sizes, gap))


def next_inwards(index: int, crest: int) -> int | None:
    """The seat whose part must pass over this seat's shoulder. None beside the crest, where no part does."""
    if index in (crest, crest + 1):
        return None
    return index + 1 if index < crest else index - 1


def shoulder_excess(seats: Sequence[SizedSeat], crest: int) -> float:
    """The greatest ratio of a shoulder to the bore that must pass over it, or 1 if all of them pass."""
    inner = {seat: next_inwards(index, crest) for index, seat in enumerate(seats)}
    return max([1.0, *(seat.shoulder / seats[index].diameter for seat, index in inner.items() if index is not None)])


def steps_of(seats: Sequence[SizedSeat], crest: int, length: float | None = None) -> ShaftSteps:
    """The steps for seats that are in order. A shoulder is never higher than the next part inwards can pass."""
    _require_gaps(seats)
    start, end = _ends(seats, length)
    changes: list[_Change] = []
    for gap, (left, right) in enumerate(itertools.pairwise(seats)):
        changes += _crest(left, right) if gap == crest else _rise(left, right, is_rising=gap < crest)

    steps = []
    fillets = []
    names = []
    diameter = seats[0].diameter
    position = start
    for change in changes:
        if change.diameter == diameter:
            continue
        fillet = _fillet(diameter, change.diameter, change.max_fillet)
        if fillet is None:
            raise BuildError(
                f"the {change.name}, from {diameter:g} to {change.diameter:g} mm, has no room for a fillet of a "
                "hundredth of its diameter. Make the bores differ by more.",
                key_path=("seats",),
            )
        steps.append((diameter, round(change.position - position, 6)))
        fillets.append(fillet)
        names.append(change.name)
        diameter = change.diameter
        position = change.position
    steps.append((diameter, round(end - position, 6)))
    return ShaftSteps(start, tuple(steps), tuple(fillets), tuple(names))


def _require_gaps(seats: Sequence[SizedSeat]) -> None:
    for left, right in itertools.pairwise(seats):
        if (shortfall := MIN_GAP - (right.start - left.end)) > LENGTH_TOLERANCE:
            raise BuildError(
                f'"{left.name}" reaches to {left.end:g} mm, and "{right.name}" starts at {right.start:g} mm. '
                f"A shoulder needs {MIN_GAP:g} mm between them, so move them {shortfall:g} mm further apart. "
                '"at" is to the middle of a part.',
                key_path=("seats",),
            )


def _ends(seats: Sequence[SizedSeat], length: float | None) -> tuple[float, float]:
    """The shaft starts at 0, unless its first part reaches back beyond that."""
    first = seats[0]
    last = seats[-1]
    start = min(first.start - PAST_BEARING * first.is_bearing, 0.0)
    if length is None:
        return start, last.end + PAST_BEARING * last.is_bearing
    if start + length < last.end - LENGTH_TOLERANCE:
        raise BuildError(
            f'a length of {length:g} mm does not reach through "{last.name}", which takes {last.end - start:g} mm.',
            key_path=("length",),
        )
    return start, start + length


def _rise(left: SizedSeat, right: SizedSeat, is_rising: bool) -> Iterator[_Change]:
    """A gap on one side of the crest. If it can be, it is thinner than the inner seat, whose part passes over it."""
    outer, inner = (left, right) if is_rising else (right, left)
    room = right.start - left.end - 1
    is_relieved = outer.shoulder < inner.diameter and _fillet(outer.shoulder, inner.diameter, room) is not None
    diameter = outer.shoulder if is_relieved else inner.diameter
    shoulder = (outer.fillet, f"shoulder of {outer.name}")
    step = (room, f"step up to {inner.name}")
    yield _Change(left.end, diameter, *(shoulder if is_rising else step))
    yield _Change(right.start, right.diameter, *(step if is_rising else shoulder))


def _crest(left: SizedSeat, right: SizedSeat) -> Iterator[_Change]:
    """The gap has the lower of its two shoulders all along, and a short collar for the higher."""
    low, high = sorted((left, right), key=lambda seat: seat.shoulder)
    gap = right.start - left.end
    collar = min(max(MIN_COLLAR, round(high.diameter / 5)), gap / 2)
    room = gap - collar - 1
    has_collar = _fillet(low.shoulder, high.shoulder, room) is not None
    yield _Change(left.end, left.shoulder if has_collar else high.shoulder, left.fillet, f"shoulder of {left.name}")
    if has_collar:
        position = left.end + collar if high is left else right.start - collar
        yield _Change(position, right.shoulder, room, "collar")
    yield _Change(right.start, right.diameter, right.fillet, f"shoulder of {right.name}")


def _fillet(first: float, second: float, max_fillet: float) -> float | None:
    """The largest fillet between two diameters, up to a tenth of the smaller. None if it would be too sharp to rate."""
    smaller = min(first, second)
    radius = _radius_within(min(max_fillet, abs(first - second) / 2 - MIN_FACE, smaller / 10))
    return radius if radius >= MIN_FILLET * smaller - 1e-9 else None


def _radius_within(limit: float) -> float:
    return max((radius for radius in RADII if radius <= limit + 1e-9), default=0.0)
