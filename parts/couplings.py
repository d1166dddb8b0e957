"""Rigid flange couplings."""

from __future__ import annotations

import cmath
import math
from functools import lru_cache

from loadpath import Body, Design, Material, Point, Shape
from loadpath.elements.couplings import FlangeCoupling, join_flanges
from loadpath.elements.keys import KeySeat, add_key, keyed_bore
from loadpath.elements.stacks import ring, stacked
from loadpath.outline import Outline, circle
from loadpath.stock.bolts import BoltSize

__all__ = ["add_coupling", "coupling_half", "fitted_bolt", "hexagon"]


def add_coupling(
    design: Design,
    name: str,
    size: FlangeCoupling,
    material: Material | str,
    face: Point,
    seats: tuple[KeySeat, KeySeat],
) -> tuple[Body, Body]:
    """Two keyed halves that meet at `face`, with their bolts and all their checks. The keyways must be in line."""
    halves = []
    for number, seat in enumerate(seats, 1):
        along = seat.centre.position - face.position
        up = seat.centre.part.axes[:, 1]
        solid = coupling_half(size)
        halves.append(
            design.body(f"{name} half {number}", solid, material, at=face, along=along, up=up, colour="#e0913a")
        )
        add_key(design, halves[-1], seat)
    first, second = halves
    join_flanges(design, name, size, first, second)
    for number, (x, y) in enumerate(_bolt_places(size), 1):
        solid = fitted_bolt(size.bolt.size, 2 * size.flange)
        place = first.at(x, y)
        bolt = design.body(
            f"{name} bolt {number}",
            solid,
            size.bolt.material,
            at=place,
            along=first.axes[:, 2],
            colour="#33383d",
            bought=True,
        )
        design.attach(bolt, first)
        design.specify(bolt, f"fitted bolt {size.bolt} with nut, grip {2 * size.flange:g}")
    return first, second


@lru_cache(maxsize=256)
def coupling_half(size: FlangeCoupling) -> Shape:
    """Its face is on z = 0, with its hub along Z."""
    holes = (circle(size.bolt.size.diameter, x, y) for x, y in _bolt_places(size))
    flange = Outline(circle(size.outside), (keyed_bore(size.bore), *holes))
    hub = Outline(circle(size.hub), (keyed_bore(size.bore),))
    return stacked([(flange, size.flange), (hub, size.length - size.flange)])


def fitted_bolt(size: BoltSize, grip: float) -> Shape:
    """A hexagon bolt with its nut, as one solid. The middle of its grip is on z = 0."""
    flats = hexagon(size.nut_flats)
    shank = ring(size.diameter)
    head = 0.65 * size.diameter
    return stacked([(flats, head), (shank, grip), (flats, size.nut_height), (shank, 2 * size.pitch)], -head - grip / 2)


def hexagon(flats: float) -> Outline:
    corners = (cmath.rect(flats / math.sqrt(3), i * math.tau / 6) for i in range(6))
    return Outline(tuple((corner.real, corner.imag, 0.0) for corner in corners))


def _bolt_places(size: FlangeCoupling) -> list[tuple[float, float]]:
    """They mirror about the keyway, so that the two halves match."""
    places = (
        cmath.rect(size.bolt_circle / 2, math.pi / 2 + (i + 0.5) * math.tau / size.count) for i in range(size.count)
    )
    return [(place.real, place.imag) for place in places]
