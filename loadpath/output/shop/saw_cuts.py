"""How a piece of stock is sawn, as measured on its solid."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.core.outline import Outline, as_circle
from loadpath.design.cuts import SQUARE, Plane, Trim
from loadpath.design.parts import Member
from loadpath.design.shapes import solid_measures
from loadpath.output.shop.wording import figure, plain


class SawnEnd(NamedTuple):
    """`slopes` are of z over the section's x and y. A `coped` end is shaped further, to fit a neighbour."""

    slopes: tuple[float, float]
    coped: bool

    @property
    def angle(self) -> float:
        """Degrees from square."""
        return math.degrees(math.atan(math.hypot(*self.slopes)))


class SawnLength(NamedTuple):
    """`length` is between the longest points."""

    section: Outline
    length: float
    start: SawnEnd
    end: SawnEnd

    @property
    def is_coped(self) -> bool:
        return self.start.coped or self.end.coped

    def remarks(self, names: tuple[str, str] = ("start", "end")) -> list[str]:
        """What the saw operator needs beyond the two angles: which way each cut slants, and any cope."""
        remarks = []
        for name, end in zip(names, (self.start, self.end), strict=True):
            if end.angle > 1e-6 and not self._is_round:
                remarks.append(f"{name} {self._direction(end)}")
            if end.coped:
                remarks.append(f"{name} coped after sawing")
        if min(self.start.angle, self.end.angle) > 1e-6:
            twist = abs(math.degrees(np.angle(complex(*self.end.slopes) / complex(*self.start.slopes))))
            named = {0.0: "long points on opposite sides", 180.0: "long points on the same side"}
            remarks.append(named.get(round(twist, 2), f"long points {plain(180 - twist)}° apart"))
        return remarks

    @property
    def _is_round(self) -> bool:
        return as_circle(self.section.outer) is not None

    def _direction(self, end: SawnEnd) -> str:
        left, bottom, right, top = self.section.bounds
        sides = zip(end.slopes, (f"{figure(right - left)} width", f"{figure(top - bottom)} depth"), strict=True)
        slanted = [(math.degrees(math.atan(abs(slope))), side) for slope, side in sides if abs(slope) > 1e-8]
        if len(slanted) == 1:
            _, side = slanted[0]
            return f"slants across the {side}"
        return "compound: " + " and ".join(f"{plain(angle)}° across the {side}" for angle, side in slanted)


def sawn(properties: PartProperties) -> SawnLength:
    member = properties.part
    assert isinstance(member, Member) and member.profile is not None
    section = member.profile.outline
    start, end, _ = properties.trim or Trim(Plane(0.0, SQUARE), Plane(member.length, SQUARE))
    low, high = solid_measures(properties.shape).bounds[:, 2].tolist()
    # A cope may take the long point off a slanted cut, which must still be sawn where it was.
    first = low if start.slopes == SQUARE else start.extent(section)[0]
    last = high if end.slopes == SQUARE else end.extent(section)[1]
    return SawnLength(
        section,
        length=last - first,
        start=SawnEnd(start.slopes, _is_coped(properties, section, start)),
        end=SawnEnd(end.slopes, _is_coped(properties, section, end)),
    )


def _is_coped(properties: PartProperties, section: Outline, cut: Plane) -> bool:
    """Whether less than the whole face of the saw cut is left."""
    if properties.trim is None or not properties.trim.copes:
        return False
    normal = np.array([-cut.slopes[0], -cut.slopes[1], 1.0])
    area_ratio = float(np.linalg.norm(normal))
    remaining_area = 0.0
    for face in properties.shape.solid().Faces():
        lies_along = face.geomType() == "PLANE" and abs(normal @ face.normalAt().toTuple()) > area_ratio * (1 - 1e-9)
        if lies_along and abs(normal @ face.Center().toTuple() - cut.height) < 1e-3:
            remaining_area += face.Area()
    return remaining_area < section.area * area_ratio * (1 - 1e-5)
