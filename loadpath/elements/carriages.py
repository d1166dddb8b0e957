"""The cross-section of a carriage: where its rails, its plates and its screw lie round the members that carry it.

All is in the first member's plane: y is out of the face that has the rails, and x is to the right of that.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from loadpath.core.errors import BuildError
from loadpath.core.vectors import Array
from loadpath.design.ends import End
from loadpath.design.parts import LENGTH_TOLERANCE, Member
from loadpath.stock import BallScrew, ProfileRail

RUNNING_GAP = 4.0  # mm between parts that pass each other


class CarriageBox(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def between(cls, xs: Sequence[float], ys: Sequence[float]) -> CarriageBox:
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def sides(self) -> tuple[float, float]:
        return round(self.right - self.left, 6), round(self.top - self.bottom, 6)

    def overlaps(self, other: CarriageBox) -> bool:
        across = min(self.right, other.right) - max(self.left, other.left)
        return min(across, min(self.top, other.top) - max(self.bottom, other.bottom)) > 10 * LENGTH_TOLERANCE


class RailPlace(NamedTuple):
    """The middle of a rail's foot. `sense` is 1 if it stands towards y, and -1 if it hangs."""

    member: Member
    x: float
    y: float
    sense: int


@dataclass(frozen=True, eq=False)
class CarriageSection:
    """`axes` (3, 3) has the global directions of x, y and the travel as rows, from `origin`.

    Attributes:
        decks: The plate over the blocks, for each sense of the rails.
        front: The plate that joins two decks, on the side away from the screw.
        bracket: What holds the nut.
        housing: What holds each end of the screw.
        screw: Its axis.
        side: 1 if the screw is towards x, and -1 if not.
        swept: All that needs room along the travel.
    """

    origin: Array
    axes: Array
    rails: Sequence[RailPlace]
    decks: dict[int, CarriageBox]
    front: CarriageBox | None
    bracket: CarriageBox
    housing: CarriageBox
    screw: tuple[float, float]
    side: int
    swept: Sequence[CarriageBox]

    def position(self, x: float, y: float, distance: float) -> Array:
        return np.asarray(self.origin + np.array([x, y, distance]) @ self.axes)


def carriage_section(
    members: Sequence[Member],
    origin: Array,
    axes: Array,
    *,
    senses: Sequence[int],
    count: int,
    side: int,
    rail: ProfileRail,
    screw: BallScrew,
    thickness: float,
) -> CarriageSection:
    """`count` rails are on each face. The screw is beside the first member."""
    boxes = [_box(member, origin, axes) for member in members]
    rails = [
        place
        for member, box in zip(members, boxes, strict=True)
        for sense in senses
        for place in _rail_places(member, box, origin, axes, sense, count, rail)
    ]
    if max(box.top for box in boxes) - min(box.top for box in boxes) > LENGTH_TOLERANCE:
        raise BuildError("its members' faces are not in one plane. Align them.")
    first = boxes[0]
    half = screw.flange_diameter / 2
    face = first.right if side > 0 else first.left
    screw_x = face + side * (RUNNING_GAP + half)
    under = {sense: (first.top if sense > 0 else first.bottom) + sense * rail.height for sense in senses}
    screw_y = first.centre[1] if len(senses) > 1 else under[1] - RUNNING_GAP - half
    if len(senses) > 1 and under[1] - screw_y < half + RUNNING_GAP:
        raise BuildError(f"the nut of {screw.name} has no room between the carriage's plates. Use a smaller screw.")
    blocks = [
        CarriageBox.between((x - rail.block_width / 2, x + rail.block_width / 2), (y, y + sense * rail.height))
        for _, x, y, sense in rails
    ]
    edges = [x for box in (*boxes, *blocks) for x in (box.left, box.right)]
    far_edge = (min(edges) if side > 0 else max(edges)) - side * RUNNING_GAP * (len(senses) > 1)
    across = (far_edge, screw_x + side * half, *edges)
    decks = {sense: CarriageBox.between(across, (y, y + sense * thickness)) for sense, y in under.items()}
    front = None
    if len(senses) > 1:
        front = CarriageBox.between((far_edge, far_edge - side * thickness), (decks[-1].bottom, decks[1].top))
    bracket = CarriageBox.between((screw_x - half, screw_x + half), (under[1], under.get(-1, screw_y - half)))
    if any(bracket.overlaps(block) for block in blocks):
        raise BuildError(f"the blocks of {rail.name} overhang the member, and run into the nut. Use a wider member.")
    foot = min(screw_y - half, max(first.top - 2 * half, first.bottom))
    housing = CarriageBox.between((face, screw_x + side * half), (foot, screw_y + half))
    swept = [*blocks, *decks.values(), bracket, housing, *([] if front is None else [front])]
    return CarriageSection(origin, axes, rails, decks, front, bracket, housing, (screw_x, screw_y), side, swept)


def _box(member: Member, origin: Array, axes: Array) -> CarriageBox:
    x, y = axes[:2] @ (member.origin - origin)
    reach = End(member, member.origin, None).reach
    return CarriageBox(x - reach(-axes[0]), y - reach(-axes[1]), x + reach(axes[0]), y + reach(axes[1]))


def _rail_places(
    member: Member, box: CarriageBox, origin: Array, axes: Array, sense: int, count: int, rail: ProfileRail
) -> list[RailPlace]:
    section = End(member, member.origin, None)
    axis = float(axes[0] @ (member.origin - origin))

    def flat(low: float, high: float) -> float:
        return section.flat_within(sense * axes[1], axes[0], low - axis, high - axis)

    spread = 0.0 if count == 1 else (flat(box.left, box.right) - rail.rail_width) / 2
    if count > 1 and 2 * spread < rail.block_width + RUNNING_GAP:
        raise BuildError(f'"{member.name}" is too narrow for two rails of {rail.name} side by side.')
    places = [box.centre[0] + shift for shift in dict.fromkeys((-spread, spread))]
    # A rail may bridge the slot of a T-slot profile.
    if any(flat(x - rail.rail_width / 2, x + rail.rail_width / 2) < 0.4 * rail.rail_width for x in places):
        raise BuildError(f'"{member.name}" has no flat face there for a rail that is {rail.rail_width:g} mm wide.')
    return [RailPlace(member, x, box.top if sense > 0 else box.bottom, sense) for x in places]
