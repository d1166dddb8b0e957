"""The fit or thread of each round face, from what it meets in the assembly.

docs/reference/shop-package.md gives the rules.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.check import CheckKind
from loadpath.core.errors import InputError
from loadpath.design.design import Design
from loadpath.design.parts import Part, part_of
from loadpath.design.records import Thread
from loadpath.output.shop.items import Item
from loadpath.output.shop.keyways import hub_keyways
from loadpath.output.shop.surfaces import COINCIDENT, CylindricalSurface, Surfaces


class FitKind(IntEnum):
    """Where one face has several neighbours, the lowest of these decides."""

    THREAD = 0
    SPECIFIED = 1  # by the design
    BEARING = 2
    RUNNING = 3
    KEYED = 4
    LOCATING = 5


# The ISO 286 tolerance classes of bore and shaft.
CLASSES = {
    FitKind.BEARING: ("H7", "k6"),
    FitKind.RUNNING: ("H8", "f7"),
    FitKind.KEYED: ("H7", "k6"),
    FitKind.LOCATING: ("H7", "h6"),
}


class Finish(NamedTuple):
    """`text` is a tolerance class, or a thread's name. `mate` is the item that it fits."""

    kind: FitKind
    text: str
    mate: int = 0


# By the number of a cylinder's first face.
Finishes = Mapping[int, Finish]


class _MatingSurface(NamedTuple):
    item: Item
    part: Part
    cylinder: CylindricalSurface  # in its place in the machine
    is_keyed: bool


def finishes_of(
    evaluation: Evaluation, surfaces: Mapping[Item, Surfaces]
) -> tuple[dict[Item, dict[int, Finish]], list[Thread]]:
    """The fit or thread of each face, and the threads on no face, as where a part is bolted but not drilled."""
    seats = [seat for item in surfaces for seat in _seats(item, surfaces[item])]
    finishes: dict[Item, dict[int, Finish]] = {item: {} for item in surfaces}

    def assign(seat: _MatingSurface, finish: Finish) -> None:
        number = seat.cylinder.faces[0].number
        finishes[seat.item][number] = min(finish, finishes[seat.item].get(number, finish))

    unmodelled_threads = []
    for thread in evaluation.design.threads:
        threaded = [seat for seat in seats if _carries(seat, thread)]
        for seat in threaded:
            assign(seat, Finish(FitKind.THREAD, thread.name))
        if not threaded:
            unmodelled_threads.append(thread)

    bores = [seat for seat in seats if seat.cylinder.hollow]
    shafts = [seat for seat in seats if not seat.cylinder.hollow]
    mating = set()
    for bore, shaft in itertools.product(bores, shafts):
        if shaft.part is bore.part or not _lies_in(shaft.cylinder, bore.cylinder):
            continue
        pair = frozenset((shaft.part, bore.part))
        mating.add(pair)
        kind = _fit_kind(evaluation, pair, bore.is_keyed)
        if kind is not None:
            bore_class, shaft_class = evaluation.design.fits[pair] if kind is FitKind.SPECIFIED else CLASSES[kind]
            assign(bore, Finish(kind, bore_class, shaft.item.number))
            assign(shaft, Finish(kind, shaft_class, bore.item.number))
    for pair in evaluation.design.fits.keys() - mating:
        names = " and ".join(sorted(f'"{part.name}"' for part in pair))
        raise InputError(f"{names} are given a fit, but neither lies in a bore of the other that has its diameter.")
    return finishes, unmodelled_threads


def _seats(item: Item, surfaces: Surfaces) -> Sequence[_MatingSurface]:
    """The item's bores and outside diameters, for each of its instances."""
    keyed = {keyway.cylinder for keyway in hub_keyways(surfaces)}
    whole = [cylinder for cylinder in surfaces.cylinders if cylinder.is_whole]
    seats = []
    for placed in item.instances:
        rotation = placed.matrix[:3, :3]
        shift = placed.matrix[:3, 3]
        for cylinder in whole:
            axis = rotation @ cylinder.axis
            along = float(shift @ axis)
            foot = rotation @ cylinder.foot + shift - along * axis
            moved = replace(cylinder, foot=foot, axis=axis, low=cylinder.low + along, high=cylinder.high + along)
            seats.append(_MatingSurface(item, placed.part, moved, cylinder in keyed))
    return seats


def _carries(seat: _MatingSurface, thread: Thread) -> bool:
    return (
        seat.part is thread.at.part
        and _near(2 * seat.cylinder.radius, thread.diameter)
        and seat.cylinder.distance_to(thread.at.position) < COINCIDENT
    )


def _near(a: float, b: float) -> bool:
    return abs(a - b) < COINCIDENT


def _lies_in(shaft: CylindricalSurface, bore: CylindricalSurface) -> bool:
    if not (_near(shaft.radius, bore.radius) and shaft.is_coaxial(bore)):
        return False
    apart = abs((shaft.centre - bore.centre) @ bore.axis)
    return bool(apart < (shaft.high - shaft.low + bore.high - bore.low) / 2 - COINCIDENT)


def _fit_kind(evaluation: Evaluation, pair: frozenset[Part], is_keyed: bool) -> FitKind | None:
    """The kind of fit between two mating surfaces. None for parts that are welded to each other."""
    design = evaluation.design
    if pair in design.fits:
        return FitKind.SPECIFIED
    if any(pair.issubset(seam.parts) for seam in design.seams):
        return None
    names = {part.name for part in pair}
    if any(check.kind == CheckKind.BEARING_LIFE and check.part in names for check in evaluation.checks):
        return FitKind.BEARING
    if _can_move(design, pair):
        return FitKind.RUNNING
    return FitKind.KEYED if is_keyed else FitKind.LOCATING


def _can_move(design: Design, pair: frozenset[Part]) -> bool:
    """Whether an axis moves just one of the two parts, or a joint between them leaves a degree of freedom free."""
    if any(len(pair & axis.parts) == 1 for axis in design.axes.values()):
        return True
    return any(
        joint.other is not None and 0 in joint.stiffness and pair == {joint.point.part, part_of(joint.other)}
        for joint in design.joints
    )
