"""V-belts and their pulleys. Each lies along Z, with the middle of its grooves on z = 0."""

from __future__ import annotations

import cmath
import math

import cadquery as cq

from loadpath import Body, BuildError, Design, extrusion, generator
from loadpath.checks.belts import BELT_MATERIAL
from loadpath.checks.drives import Drive
from loadpath.elements.belts import BeltDrive, run_belts
from loadpath.elements.keys import KeySeat, add_key, keyed_bore
from loadpath.elements.rotating import STEADY, Duty
from loadpath.outline import Outline
from loadpath.stock.transmission import VBelt, key_for

__all__ = ["add_belt_drive", "belt_loop", "pulley", "pulley_width"]

UNDER_BELT = 3.0  # mm of groove, so that the belt wedges and never bottoms
PLAY = 0.005  # mm that a drawn belt stands off each flank, so that the solids never share a curved face


def add_belt_drive(
    design: Design, belts: BeltDrive, driver: KeySeat, driven: KeySeat, *, drive: Drive, duty: Duty = STEADY
) -> tuple[Body, Body]:
    """Two keyed pulleys, with the belts between them and all their checks. Both lie level with the driven key."""
    pulleys = []
    for seat, diameter in ((driver, belts.driver), (driven, belts.driven)):
        _, up, axis = seat.centre.part.axes.T
        middle = seat.centre.position + ((driven.centre.position - seat.centre.position) @ axis) * axis
        solid = pulley(belts.belt, belts.count, diameter, seat.diameter, seat.length)
        name = f"{seat.centre.part.name} pulley"
        body = design.body(name, solid, "GGG40", at=middle, along=axis, up=up, colour="#55595e", bought=True)
        grooves = f"{belts.count:g} {belts.belt.name} grooves"
        design.specify(body, f"V-pulley, {grooves}, pitch Ø{diameter:g}, keyed bore Ø{seat.diameter:g}")
        add_key(design, body, seat)
        pulleys.append(body)
    first, second = pulleys
    run_belts(design, belts, first, second, drive=drive, duty=duty)
    loop = belt_loop(belts.belt, belts.driver, belts.driven, belts.centres)
    for number, z in enumerate(_grooves(belts.belt, belts.count), 1):
        place = {"at": first.at(z=z).position, "along": first.axes[:, 2], "up": second.origin - first.origin}
        belt = design.body(f"{first.name} belt {number}", loop, BELT_MATERIAL, colour="#1d1f21", bought=True, **place)
        design.specify(belt, f"V-belt, section {belts.belt.name}, pitch length {belts.length:.0f}")
        # A belt does not turn with its pulley, so its small weight is hung on what carries that.
        design.attach(belt, driver.centre)
    return first, second


def pulley_width(belt: VBelt, count: int) -> float:
    return (count + 0.4) * belt.spacing


@generator
def pulley(belt: VBelt, count: int, diameter: float, bore: float, hub_length: float = 0.0) -> cq.Workplane:
    """`diameter` is its pitch diameter. If it is narrower than `hub_length`, it has a boss on each side."""
    top = diameter / 2 + belt.above_pitch
    depth = belt.height + UNDER_BELT
    half = pulley_width(belt, count) / 2
    boss = bore / 2 + 3 * key_for(bore).hub_depth
    if count < 1 or top - depth < boss + 1:
        raise BuildError(f"a pulley of {diameter:g} mm has no room for {belt.name} grooves round a bore of {bore:g}.")
    mouth = belt.top_width / 2
    floor = belt.width_at(depth) / 2
    reach = max(half, hub_length / 2)
    side = [(0.0, reach), *([(boss, reach), (boss, half)] if reach > half else []), (top, half)]
    groove = [(top, -mouth), (top - depth, -floor), (top - depth, floor), (top, mouth)]
    grooves = [(radius, middle + z) for middle in _grooves(belt, count) for radius, z in groove]
    outline = [*((radius, -z) for radius, z in side), *grooves, *side[::-1]]
    blank = cq.Workplane("XZ").polyline(outline).close().revolve(360, (0, 0, 0), (0, 1, 0))
    return blank.cut(extrusion(Outline(keyed_bore(bore)), 4 * reach).solid().translate(cq.Vector(0, 0, -2 * reach)))


@generator
def belt_loop(belt: VBelt, driver: float, driven: float, centres: float) -> cq.Shape:
    """One belt, round a pulley on the origin and another `centres` along Y."""
    slant = BeltDrive(belt, 1, driver, driven, centres).slant

    def at(y: float, diameter: float, angle: float) -> cq.Vector:
        point = 1j * y + cmath.rect(diameter / 2, angle)
        return cq.Vector(point.real, point.imag, 0)

    near = [at(0, driver, angle) for angle in (math.pi + slant, -math.pi / 2, -slant)]
    far = [at(centres, driven, angle) for angle in (-slant, math.pi / 2, math.pi + slant)]
    line = cq.Edge.makeLine
    arc = cq.Edge.makeThreePointArc
    path = cq.Wire.assembleEdges([arc(*near), line(near[2], far[0]), arc(*far), line(far[2], near[0])])
    corners = [
        near[0]
        + near[0].normalized() * (belt.above_pitch - depth)
        + cq.Vector(0, 0, side * (belt.width_at(depth) / 2 - PLAY))
        for depth, side in ((0, -1), (0, 1), (belt.height, 1), (belt.height, -1))
    ]
    return cq.Solid.sweep(cq.Wire.makePolygon(corners, close=True), [], path)


def _grooves(belt: VBelt, count: int) -> list[float]:
    return [(i - (count - 1) / 2) * belt.spacing for i in range(int(count))]
