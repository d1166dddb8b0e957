"""Finding keyways among a solid's faces."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from loadpath.core.vectors import Array
from loadpath.output.shop.surfaces import CLOSE, Face, Round, Surfaces

SQUARE = 1e-6  # cosine of an angle that counts as a right one


class KeywayFeature(NamedTuple):
    """A slot in a `round`, from `low` to `high` along its axis. `depth` is from the round to the `floor`."""

    round: Round
    width: float
    depth: float
    low: float
    high: float
    floor: Face
    faces: tuple[Face, ...]


def hub_keyways(surfaces: Surfaces) -> Iterator[KeywayFeature]:
    for bore in surfaces.rounds:
        if bore.hollow and bore.is_whole:
            yield from _slots(surfaces, bore)


def shaft_keyways(surfaces: Surfaces) -> Iterator[KeywayFeature]:
    """With the round ends that a milling cutter leaves, if it has them."""
    for shaft in surfaces.rounds:
        for slot in _slots(surfaces, shaft) if shaft.is_whole and not shaft.hollow else ():
            ends = [
                each
                for each in surfaces.rounds
                if each.hollow
                and abs(2 * each.radius - slot.width) < CLOSE
                and abs(each.axis @ slot.floor.normal) > 1 - SQUARE
                and min(abs(each.foot @ shaft.axis - at) for at in (slot.low, slot.high)) < CLOSE
                and each.distance_to(shaft.foot + (each.foot @ shaft.axis) * shaft.axis) < CLOSE
            ]
            reached = [float(each.faces[0].middle @ shaft.axis) for each in ends]
            low = slot.low - slot.width / 2 * any(at < slot.low for at in reached)
            high = slot.high + slot.width / 2 * any(at > slot.high for at in reached)
            yield slot._replace(
                low=low, high=high, faces=(*slot.faces, *(face for each in ends for face in each.faces))
            )


def _slots(surfaces: Surfaces, host: Round) -> Iterator[KeywayFeature]:
    """Two walls that face each other across the axis and start on the round, with a floor between them."""
    lengthwise = [flat for flat in surfaces.flats if abs(flat.normal @ host.axis) < SQUARE]

    def level(flat: Face) -> float:
        return float((flat.middle - host.foot) @ flat.normal)

    def span(flat: Face) -> Array:
        return np.sort(flat.corners @ host.axis)[[0, -1]]

    walls = [
        flat
        for flat in lengthwise
        if -host.radius < level(flat) < 0
        and host.low < span(flat).mean() < host.high
        and any(abs(host.distance_to(corner) - host.radius) < CLOSE for corner in flat.corners)
    ]
    for first, second in itertools.combinations(walls, 2):
        facing = first.normal @ second.normal < SQUARE - 1 and abs(level(first) - level(second)) < CLOSE
        if facing and np.allclose(span(first), span(second), atol=CLOSE):
            for floor in lengthwise:
                if abs(floor.normal @ first.normal) < SQUARE and _meet(floor, first) and _meet(floor, second):
                    low, high = span(first).tolist()
                    depth = abs(abs(level(floor)) - host.radius)
                    yield KeywayFeature(host, -2 * level(first), depth, low, high, floor, (first, second, floor))


def _meet(first: Face, second: Face) -> bool:
    return bool(np.abs(first.corners[:, None] - second.corners).max(axis=2).min() < CLOSE)
