"""The fit or thread of each round face, from what it meets in the assembly.

docs/reference/shop-package.md gives the rules.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.errors import InputError
from loadpath.design.parts import Part, Point
from loadpath.design.records import Thread
from loadpath.output.shop.items import Item
from loadpath.output.shop.keyways import hub_keyways
from loadpath.output.shop.surfaces import CLOSE, Round, Surfaces

# The ISO 286 classes of bore and shaft. Where one face has several neighbours, the first of these decides.
THREAD, CHOSEN, BEARING, RUNNING, KEYED, LOCATING = range(6)
CLASSES = {BEARING: ("H7", "k6"), RUNNING: ("H8", "f7"), KEYED: ("H7", "k6"), LOCATING: ("H7", "h6")}


class Finish(NamedTuple):
    """`text` is a tolerance class, or a thread's name. `mate` is the item that it fits."""

    rank: int
    text: str
    mate: int = 0


# By the number of a round's first face.
Finishes = Mapping[int, Finish]


class _Seat(NamedTuple):
    item: Item
    part: Part
    round: Round  # in its place in the machine
    is_keyed: bool


def finishes_of(
    evaluation: Evaluation, surfaces: Mapping[Item, Surfaces]
) -> tuple[dict[Item, dict[int, Finish]], list[Thread]]:
    """Also returns the threads that are on no face, as where a script has bolted a part without drilling it."""
    seats = [seat for item, own in surfaces.items() for seat in _seats(item, own)]
    found: dict[Item, dict[int, Finish]] = {item: {} for item in surfaces}

    def offer(seat: _Seat, finish: Finish) -> None:
        number = seat.round.faces[0].number
        found[seat.item][number] = min(finish, found[seat.item].get(number, finish))

    undrawn = []
    for thread in evaluation.design.threads:
        sized = [
            seat for seat in seats if seat.part is thread.at.part and _near(2 * seat.round.radius, thread.diameter)
        ]
        on_axis = [seat for seat in sized if seat.round.distance_to(thread.at.position) < CLOSE]
        for seat in on_axis:
            offer(seat, Finish(THREAD, thread.name))
        if not on_axis:
            undrawn.append(thread)
    shafts = [seat for seat in seats if not seat.round.hollow]
    met = set()
    for bore in (seat for seat in seats if seat.round.hollow):
        for shaft in shafts:
            if shaft.part is not bore.part and _lies_in(shaft.round, bore.round):
                met.add(frozenset((shaft.part, bore.part)))
                if (fit := _fit(evaluation, bore, shaft)) is not None:
                    offer(bore, Finish(fit[0], fit[1][0], shaft.item.number))
                    offer(shaft, Finish(fit[0], fit[1][1], bore.item.number))
    for pair in evaluation.design.fits.keys() - met:
        names = " and ".join(sorted(f'"{part.name}"' for part in pair))
        raise InputError(f"{names} are given a fit, but neither lies in a bore of the other that has its diameter.")
    return found, undrawn


def _seats(item: Item, surfaces: Surfaces) -> Sequence[_Seat]:
    keyed = {keyway.round for keyway in hub_keyways(surfaces)}
    seats = []
    for placed in item.instances:
        turn = placed.matrix[:3, :3]
        shift = placed.matrix[:3, 3]
        for each in (each for each in surfaces.rounds if each.is_whole):
            axis = turn @ each.axis
            ahead = float(shift @ axis)
            foot = turn @ each.foot + shift - ahead * axis
            moved = replace(each, foot=foot, axis=axis, low=each.low + ahead, high=each.high + ahead)
            seats.append(_Seat(item, placed.part, moved, each in keyed))
    return seats


def _near(a: float, b: float) -> bool:
    return abs(a - b) < CLOSE


def _lies_in(shaft: Round, bore: Round) -> bool:
    if not (_near(shaft.radius, bore.radius) and shaft.is_coaxial(bore)):
        return False
    apart = abs((shaft.centre - bore.centre) @ bore.axis)
    return bool(apart < (shaft.high - shaft.low + bore.high - bore.low) / 2 - CLOSE)


def _fit(evaluation: Evaluation, bore: _Seat, shaft: _Seat) -> tuple[int, tuple[str, str]] | None:
    design = evaluation.design
    pair = frozenset((bore.part, shaft.part))
    if pair in design.fits:
        return CHOSEN, design.fits[pair]
    if any(pair.issubset(seam.parts) for seam in design.seams):
        return None
    names = {part.name for part in pair}
    is_loose = any(len(pair & axis.parts) == 1 for axis in design.axes.values()) or any(
        0 in joint.stiffness
        and pair == {joint.point.part, joint.other.part if isinstance(joint.other, Point) else joint.other}
        for joint in design.joints
    )
    if any(check.kind == "bearing_life" and check.part in names for check in evaluation.checks):
        return BEARING, CLASSES[BEARING]
    rank = RUNNING if is_loose else KEYED if bore.is_keyed else LOCATING
    return rank, CLASSES[rank]
