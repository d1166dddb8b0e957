"""Drawings of the members' sections, with their properties."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.design.parts import Member
from loadpath.design.sections.curves import ring_of
from loadpath.design.sections.section import Section, extents_of
from loadpath.output.report.numbers import amount, number
from loadpath.output.report.page import Block, paragraph, render
from loadpath.output.report.stress_point import StressPoint

DRAWN = 130  # pixels that a section's greater side takes
CENTRE = (105, 95)
_READING = (
    "Seen from the member's end, with y up and z to the left. ⊕ is the centroid, and × the shear centre where it lies "
    "elsewhere. Iz resists bending in the depth. Each W is for the farthest fibre. A member that changes along its "
    "length is drawn where its stress is highest."
)


def section_blocks(evaluation: Evaluation, points: Mapping[Member, StressPoint]) -> Iterator[Block]:
    sections: dict[object, tuple[str, Section]] = {}
    users: defaultdict[object, list[str]] = defaultdict(list)
    for member in evaluation.design.members:
        stations = evaluation.part_properties[member].stations
        point = points.get(member)
        least = min(stations, key=lambda station: station.weakest.area)
        section = least.weakest if point is None else point.section
        distance = (least.start + least.end) / 2 if point is None else point.check.inputs["distance"]
        stock = member.core or member.profile
        title = "Sliced from the solid" if stock is None else stock.name + (", as the core" if member.core else "")
        key = (title, *(number(value, 6) for value in (section.area, section.ixx, section.iyy, section.ixy)))
        sections.setdefault(key, (title, section))
        users[key].append(member.name + (f" at {amount(distance, 'mm')}" if len(stations) > 1 else ""))
    if sections:
        yield paragraph(_READING, "quiet")
        cards = [
            {"title": title, "users": ", ".join(users[key]), "rows": _properties(section), **_drawing(section)}
            for key, (title, section) in sections.items()
        ]
        yield render("sections.html", cards=cards)


def _properties(section: Section) -> list[tuple[str, str]]:
    rows = [("A", section.area, "mm²"), ("Iz", section.ixx, "mm⁴"), ("Iy", section.iyy, "mm⁴")]
    if section.ixy:
        # Bending about y or z alone then has no single modulus.
        rows += [("I major", section.i_major, "mm⁴"), ("I minor", section.i_minor, "mm⁴")]
        rows += [("Major axis", section.major_axis, "° anticlockwise")]
    else:
        left, bottom, right, top = zip(*(outline.bounds for outline in section.outlines), strict=True)
        x, y = section.centroid
        rows += [("Wz", section.ixx / max(max(top) - y, y - min(bottom)), "mm³")]
        rows += [("Wy", section.iyy / max(max(right) - x, x - min(left)), "mm³")]
    rows += [("J", section.j, "mm⁴")]
    if section.iw > 1e-3 * section.j * section.size**2:
        rows += [("Iw", section.iw, "mm⁶")]
    return [(name, amount(value, unit)) for name, value, unit in rows]


def _drawing(section: Section) -> dict[str, Any]:
    rings = [np.array(ring_of(loop)) for outline in section.outlines for loop in outline.loops]
    corners = np.vstack(rings)
    middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
    scale = DRAWN / section.size

    def drawn(points: Any) -> Any:
        return ((points - middle) * (scale, -scale) + CENTRE).round(1).tolist()

    width, depth = extents_of(section.outlines)
    centroid = drawn(section.centroid)
    shear_centre = drawn(section.shear_centre)
    return {
        "path": " ".join("M" + " ".join(f"{x},{y}" for x, y in drawn(ring)) + "Z" for ring in rings),
        "low": drawn(corners.min(axis=0)),
        "high": drawn(corners.max(axis=0)),
        "width": number(width),
        "depth": number(depth),
        "centroid": centroid,
        "shear_centre": shear_centre if np.abs(np.subtract(centroid, shear_centre)).max() > 1 else None,
    }
