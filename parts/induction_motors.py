"""Foot-mounted induction motors, as their envelopes."""

from __future__ import annotations

import math
from typing import NamedTuple

from loadpath import Body, BuildError, Design, Material, Shape
from loadpath.elements.keys import KeySeat, keyed_circle
from loadpath.elements.stacks import ring, stacked
from loadpath.outline import Outline
from loadpath.stock.transmission import key_for
from loadpath.vectors import VectorLike, Z

__all__ = ["MotorFrame", "add_motor", "induction_motor"]


class MotorFrame(NamedTuple):
    """`height` is from its feet to its axis; `length` is that of its body."""

    height: float
    length: float
    shaft: float
    shaft_length: float
    kg: float

    @property
    def key_length(self) -> float:
        return self.shaft_length - 10


def add_motor(
    design: Design, name: str, frame: MotorFrame, *, key_at: VectorLike, along: VectorLike
) -> tuple[Body, KeySeat]:
    """A level motor whose body lies `along` from the middle of its key. Its rotor is held, so it takes the torque."""
    solid = induction_motor(frame)
    filling = Material(f"motor, {frame.kg:g} kg", 210_000, 0.3, frame.kg / (solid.measures.volume * 1e-9), 235)
    motor = design.body(name, solid, filling, at=key_at, along=along, up=Z, colour="#3d7fb8", bought=True)
    shaft = f"shaft Ø{frame.shaft:g} x {frame.shaft_length:g}"
    design.specify(motor, f"foot-mounted induction motor, {frame.height:g} to its axis, {shaft}")
    return motor, KeySeat(motor.at(), frame.shaft, frame.key_length)


def induction_motor(frame: MotorFrame) -> Shape:
    """Its shaft lies on Z, with the middle of its key on z = 0, and its feet are at y = -height."""
    height, length, shaft, shaft_length, _ = frame
    if not (shaft < height and length > 0 and shaft_length > 20):
        raise BuildError("a motor needs a length, and a shaft that is thinner than its height and over 20 mm long.")
    radius = 0.95 * height
    foot = 0.12 * height
    box = 0.4 * height
    low = math.radians(-50)
    high = math.acos(box / radius)
    right = [
        (height, -height, 0.0),
        (height, foot - height, 0.0),
        (radius * math.cos(low), foot - height, 0.0),
        (radius * math.cos(low), radius * math.sin(low), high - low),
        (box, radius * math.sin(high), 0.0),
        (box, 1.35 * height, 0.0),
    ]
    # Going down the other side, each arc belongs to the vertex before it.
    left = [(-x, y, right[i - 1][2] if i else 0.0) for i, (x, y, _) in reversed(list(enumerate(right)))]
    layers = [
        (Outline(keyed_circle(shaft, -key_for(shaft).shaft_depth)), shaft_length - 5),
        (ring(shaft), 5),
        (ring(0.8 * height), 0.05 * length),
        (ring(1.7 * height), 0.1 * length),
        (Outline((*right, *left)), 0.6 * length),
        (ring(1.8 * height), 0.25 * length),
    ]
    return stacked(layers, -shaft_length / 2)
