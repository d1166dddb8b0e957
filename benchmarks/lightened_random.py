"""Seeded random lightened parts, for benchmarks/lightened_parts.py. Each runs along Z from z = 0."""

import random

import cadquery as cq

from loadpath import extrusion
from parts.lightened import gantry_cheek, perforated_beam, ribbed_plate, windowed_column


def block(width, depth, low, high):
    return cq.Workplane().workplane(offset=low).rect(width, depth).extrude(high - low)


def box(draw, end):
    """A box with or without plates at its ends, and its width, depth and length."""
    width, depth = draw.randrange(50, 101, 10), draw.randrange(80, 141, 10)
    length, wall = draw.randrange(400, 701, 50), draw.choice((3, 4, 5, 6))
    hollow = block(width - 2 * wall, depth - 2 * wall, end, length - end)
    return block(width, depth, 0, length).cut(hollow), width, depth, length


def across(sketch):
    return sketch.extrude(500, both=True)


def windows(draw):
    return windowed_column(
        draw.randrange(60, 121, 10),
        120,
        draw.randrange(450, 701, 50),
        draw.choice((4, 6, 8)),
        windows=draw.randint(3, 5),
        opening=draw.randrange(50, 101, 10),
        rib=draw.randrange(12, 41, 4),
        radius=draw.choice((0, 10)),
        sides=draw.choice(("both", "one")),
    ).solid()


def long_slots(draw):
    solid, _, depth, length = box(draw, draw.choice((0, 15)))
    count = draw.randint(1, 2)
    pitch = (length - 60) / count
    centres = [(0, 30 + (i + 0.5) * pitch) for i in range(count)]
    slots = cq.Workplane("YZ").pushPoints(centres).slot2D(pitch - 35, draw.uniform(0.2, 0.5) * depth, 90)
    return solid.cut(across(slots)).val()


def triangular_windows(draw):
    if draw.random() < 0.5:
        solid, _, depth, length = box(draw, 12)
    else:
        depth, length = draw.randrange(80, 141, 10), draw.randrange(400, 701, 50)
        solid = block(draw.choice((12, 16, 20)), depth, 0, length)
    count = draw.randint(3, 4)
    pitch = (length - 60) / (count + 0.5)
    half = depth * draw.uniform(0.3, 0.36)
    base = pitch / 2 - draw.uniform(12, 20)
    for i in range(2 * count):
        middle, side = 30 + (i + 1) * pitch / 2, (-1) ** i
        corners = [(-side * half, middle - base), (-side * half, middle + base), (side * half, middle)]
        solid = solid.cut(across(cq.Workplane("YZ").polyline(corners).close()))
    return solid.val()


def holes_in_a_row(draw):
    section, depth = draw.choice((("IPE 100", 100), ("UPE 100", 100), ("RHS 100x50x4", 100), ("SHS 60x60x3", 60)))
    hole = round(draw.uniform(0.4, 0.68) * depth)
    pitch = round(hole * draw.uniform(1.3, 1.8))
    return perforated_beam(section, draw.randrange(500, 701, 50), hole=hole, pitch=pitch).solid()


def pockets(draw):
    width, depth, length = draw.randrange(60, 101, 10), draw.randrange(60, 101, 10), draw.randrange(400, 601, 50)
    solid = block(width, depth, 0, length)
    wall, rib, count = draw.choice((4, 6, 8)), draw.choice((6, 10, 15)), draw.randint(4, 6)
    pitch = (length - 30 + rib) / count
    sides = draw.choice(((1,), (1, -1)))
    for i in range(count):
        for side in sides:
            shift = wall if len(sides) == 1 else side * (depth + wall) / 2
            pocket = block(width - 2 * wall, depth, 15 + i * pitch, 15 + (i + 1) * pitch - rib)
            solid = solid.cut(pocket.translate((0, shift, 0)))
    return solid.val()


def ribs(draw):
    return ribbed_plate(
        draw.randrange(120, 201, 20),
        draw.randrange(400, 601, 50),
        draw.randrange(30, 51, 5),
        skin=draw.choice((4, 6)),
        rib=draw.choice((5, 8)),
        pockets=(draw.randint(1, 2), draw.randint(3, 5)),
    ).solid()


def diagonal_ribs(draw):
    width, depth, length = draw.randrange(90, 131, 10), draw.randrange(30, 51, 10), draw.randrange(400, 601, 50)
    channel = block(width, depth, 0, length).cut(block(width - 10, depth, 10, length - 10).translate((0, -5, 0)))
    count, half = draw.randint(4, 6), draw.uniform(3.5, 5)
    pitch = (length - 40) / count
    for i in range(count):
        x, low, high = (-1) ** i * (width / 2 - 5), 20 + i * pitch + 2 * half, 20 + (i + 1) * pitch - 2 * half
        corners = [(x, low - half), (x, low + half), (-x, high + half), (-x, high - half)]
        channel = channel.union(cq.Workplane("XZ").polyline(corners).close().extrude(depth / 2, both=True))
    return channel.val()


def cheek(draw):
    return gantry_cheek(
        draw.randrange(140, 201, 20),
        draw.randrange(90, 141, 10),
        draw.randrange(300, 451, 50),
        draw.choice((12, 15, 20)),
        rim=draw.randrange(18, 31, 4),
        windows=draw.randint(2, 3),
        web=draw.choice((0, 4)),
        setback=draw.choice((0, 50)),
    ).solid()


def slotted_tube(draw):
    diameter, length = draw.choice((60, 80, 100)), draw.randrange(400, 601, 50)
    tube = cq.Workplane(obj=extrusion(f"CHS {diameter}x{draw.choice((4, 5))}", length).solid())
    count = draw.randint(2, 4)
    centres = [(0, (i + 0.5) * length / count) for i in range(count)]
    slots = cq.Workplane("YZ").pushPoints(centres).slot2D(0.65 * length / count, 0.35 * diameter, 90)
    return tube.cut(across(slots)).val()


def one_feature(draw):
    """Near the line between slices and solid elements."""
    width, depth, length = draw.choice((20, 30)), draw.choice((40, 60)), draw.randrange(500, 801, 100)
    bar = block(width, depth, 0, length)
    place = draw.uniform(0.15, 0.5) * length
    if draw.random() < 0.5:
        return bar.cut(across(cq.Workplane("YZ").center(0, place).circle(draw.uniform(0.08, 0.2) * depth))).val()
    return bar.union(block(1.4 * width, 1.3 * depth, 0, place)).val()


KINDS = (
    windows,
    long_slots,
    triangular_windows,
    holes_in_a_row,
    pockets,
    ribs,
    diagonal_ribs,
    cheek,
    slotted_tube,
    one_feature,
)


def random_part(number, seed):
    """Its name, and its solid with the centroid of its far end on the Z axis."""
    kind = KINDS[number % len(KINDS)]
    (solid,) = kind(random.Random(f"{seed} {number}")).Solids()
    centre = cq.Compound.makeCompound(cq.Workplane(obj=solid).faces(">Z").vals()).Center()
    return f"{number + 1} {kind.__name__.replace('_', ' ')}", solid.translate(cq.Vector(-centre.x, -centre.y, 0))
