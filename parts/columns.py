"""Columns with a base plate and an end plate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from loadpath import ORIGIN, Body, BuildError, Design, Material, Member, Profile, Y, Z, profile
from parts.plates import Hole, plate

PLATE_COLOUR = "#5b6b7a"


class EndPlate(NamedTuple):
    """`shift` moves the plate's centre off the column's axis along X. Holes are placed from the axis."""

    width: float
    depth: float
    thickness: float
    shift: float = 0.0
    holes: Sequence[Hole] = ()


class Column(NamedTuple):
    post: Member
    base_plate: Body
    end_plate: Body


def column(
    design: Design,
    name: str,
    section: Profile | str,
    material: Material | str,
    *,
    length: float,
    foot: Sequence[float] = ORIGIN,
    base_plate: EndPlate | None = None,
    end_plate: EndPlate | None = None,
    colour: str | None = None,
) -> Column:
    """A vertical post of `length`, its depth along Y, welded between two plates. `foot` is under the base plate.

    The plates count as rigid, so bolt or weld the base plate down close to the post's walls.
    By default it has four holes for M10 bolts, and the end plate is a plain cap.
    """
    stock = profile(section)
    bolts = [(i * (stock.width / 2 + 15), k * (stock.depth / 2 + 15), 11.0) for i in (-1, 1) for k in (-1, 1)]
    base = base_plate or EndPlate(stock.width + 60, stock.depth + 60, 12.0, holes=bolts)
    cap = end_plate or EndPlate(stock.width, stock.depth, 5.0)
    x, y, z = foot
    post = design.member(
        name, stock, material, start=(x, y, z + base.thickness), along=Z, length=length, up=Y, colour=colour
    )

    def welded(label: str, sizes: EndPlate, level: float) -> Body:
        if sizes.width / 2 - abs(sizes.shift) < stock.width / 2 - 1e-9 or sizes.depth < stock.depth:
            raise BuildError(f'the {label} of "{name}" does not cover its {stock} section.')
        holes = [(across - sizes.shift, along, diameter) for across, along, diameter in sizes.holes]
        solid = plate(sizes.width, sizes.depth, sizes.thickness, holes)
        return design.body(f"{name} {label}", solid, material, at=(x + sizes.shift, y, level), colour=PLATE_COLOUR)

    lower = welded("base plate", base, z)
    upper = welded("end plate", cap, z + base.thickness + length)
    design.weld(post.start, lower)
    design.weld(post.end, upper)
    return Column(post, lower, upper)
