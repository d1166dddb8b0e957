"""First diameters for the seats of a drive shaft: a rough estimate that can be assembled, to search from."""

from __future__ import annotations

import math
from collections.abc import Sequence

from loadpath.checks.drives import Drive
from loadpath.checks.shafts import steel_strength
from loadpath.core.errors import InputError, key_context
from loadpath.core.vectors import Array, length
from loadpath.elements.hubs import force_on, has_room, torques_of
from loadpath.elements.rotating import across
from loadpath.elements.seated_parts import BearingSeat, HubSeat, SeatedPart, part_names, seat_context
from loadpath.elements.shaft_layout import MIN_GAP, SizedSeat, crests_of, key_length, shoulder_excess, sized
from loadpath.stock.materials import Material

# Round figures for the estimate alone. The checks work out their own.
NOTCH_FACTOR = 2.0
ENDURANCE = 0.3  # of the ultimate strength
SAFETY_FACTOR = 2.0
AT_ENDS = 0.75  # of the diameter, since an end seat has little bending
WEIGHT_PER_KG = 9.81  # N


def order_of(seats: Sequence[SeatedPart]) -> list[int]:
    """The seats' indices, in their order along the shaft."""
    if len({seat.at for seat in seats if isinstance(seat, BearingSeat)}) < 2:
        raise InputError("a shaft needs at least two bearings, at different places.", key_path=("seats",))
    return sorted(range(len(seats)), key=lambda index: seats[index].at)


def first_diameters(shaft: str, seats: Sequence[SeatedPart], steel: Material, drive: Drive, axis: Array) -> list[float]:
    """A diameter for each seat, in mm. Those that are given are kept, and the others step up and down to suit them."""
    order = order_of(seats)
    estimate = _estimate(shaft, seats, steel, drive, axis)
    in_order = [seats[index] for index in order]
    options = [_options(in_order, place) for place in range(len(seats))]
    wanted = [AT_ENDS * estimate, *[estimate] * (len(seats) - 2), AT_ENDS * estimate]

    layouts = {}
    for crest in crests_of(in_order):
        rising = _staircase(options[: crest + 1], wanted[: crest + 1])
        falling = _staircase(options[:crest:-1], wanted[:crest:-1])
        layouts[crest] = rising + falling[::-1]
    best = min(layouts, key=lambda crest: shoulder_excess(layouts[crest], crest))
    by_index = dict(zip(order, layouts[best], strict=True))
    return [by_index[index].diameter for index in range(len(seats))]


def _estimate(shaft: str, seats: Sequence[SeatedPart], steel: Material, drive: Drive, axis: Array) -> float:
    """Goodman's line, as if every force bent the shaft one way and most at one place, between its outer bearings."""
    bearings = [seat.at for seat in seats if isinstance(seat, BearingSeat)]
    first = min(bearings)
    last = max(bearings)
    moment = 0.0
    loaded = zip(seats, part_names(shaft, seats), torques_of(seats, drive), strict=True)
    for index, (seat, name, torque) in enumerate(loaded):
        if isinstance(seat, HubSeat):
            with seat_context(index, name):
                force = length(across(force_on(seat, torque, axis), axis)) + WEIGHT_PER_KG * (seat.mass or 0.0)
            overhang = max(first - seat.at, seat.at - last)
            moment += force * (overhang if overhang > 0 else (seat.at - first) * (last - seat.at) / (last - first))
    with key_context("material"):
        ultimate = steel_strength(steel)
    modulus = SAFETY_FACTOR * NOTCH_FACTOR * (moment / ENDURANCE + math.sqrt(3) / 2 * drive.torque) / ultimate
    return math.cbrt(32 * modulus / math.pi)


def _options(seats: Sequence[SeatedPart], place: int) -> list[SizedSeat]:
    """The sizes that a seat has room for, rising. If it has room for none, the smallest, which the layout refuses."""
    seat = seats[place]
    if seat.diameter is not None:
        return [sized(seat, str(place), seat.diameter)]
    sizes = [sized(seat, str(place), bore) for bore in seat.bores]
    if isinstance(seat, HubSeat):
        return [size for size in sizes if has_room(seat, size.diameter) and key_length(size)] or sizes[:1]
    reaches = []
    for neighbour in (*seats[max(place - 1, 0) : place], *seats[place + 1 : place + 2]):
        apart = abs(neighbour.at - seat.at) - MIN_GAP
        reaches.append(apart - neighbour.width / 2 if isinstance(neighbour, HubSeat) else apart / 2)
    return [size for size in sizes if size.end - seat.at <= min(reaches)] or sizes[:1]


def _staircase(options: Sequence[Sequence[SizedSeat]], wanted: Sequence[float]) -> list[SizedSeat]:
    """A size for each seat from an end inwards, as near to the wanted one as lets each part pass the shoulders."""
    # From the crest outwards, drop the sizes whose shoulders the next part inwards could never pass.
    passable: list[Sequence[SizedSeat]] = []
    largest_bore = math.inf
    for sizes in reversed(options):
        passable.insert(0, [size for size in sizes if size.shoulder <= largest_bore] or sizes[:1])
        largest_bore = passable[0][-1].diameter

    chosen = []
    shoulder = 0.0
    for sizes, diameter in zip(passable, wanted, strict=True):
        chosen.append(next((size for size in sizes if size.diameter >= max(diameter, shoulder)), sizes[-1]))
        shoulder = chosen[-1].shoulder
    return chosen
