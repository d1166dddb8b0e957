"""Drawings of the members' sections, with their properties."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from loadpath.analysis.beams.condensed_checks import is_by_solids
from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.member_checks import STATION
from loadpath.checks.stress import section_moduli
from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.design.parts import Member
from loadpath.design.sections.cross_section import Section, extents_of
from loadpath.design.sections.curves import ring_of
from loadpath.design.sections.stations import Station
from loadpath.output.report.numbers import amount, number, number_in
from loadpath.output.report.page import Block, paragraph, render

DRAWN_SIZE = 130  # pixels that a section's greater side takes
CENTRE = (105, 95)
MIN_LISTED_WARPING = 1e-3  # Iw over J times the section's size squared
_READING = (
    "Seen from the member's end, with y up and z to the left. ⊕ is the centroid, and × the shear centre where it lies "
    "elsewhere. Iz resists bending in the depth. Each W is for the farthest fibre. A member that changes along its "
    "length is drawn where its stress is highest."
)


def section_blocks(evaluation: Evaluation) -> Iterator[Block]:
    """One card for each different section, with the members that have it."""
    checks = {check.identity: check for check in evaluation.checks}
    sections: dict[object, tuple[str, Section]] = {}
    members: defaultdict[object, list[str]] = defaultdict(list)
    for member in evaluation.design.members:
        stations = evaluation.part_properties[member].stations
        stress_check = checks.get(CheckId.from_name(f"stress: {member.name}", CheckKind.STRESS))
        section, distance = _section_to_draw(stations, stress_check)
        title = (
            "A slice of a part that solid elements model" if member in evaluation.condensed.members else _title(member)
        )
        key = (title, *(number(value, 6) for value in (section.area, section.ixx, section.iyy, section.ixy)))
        sections.setdefault(key, (title, section))
        members[key].append(f"{member.name} at {amount(distance, 'mm')}" if len(stations) > 1 else member.name)
    if sections:
        yield paragraph(_READING, "quiet")
        cards = [
            {"members": ", ".join(members[key]), **section_card(title, section)}
            for key, (title, section) in sections.items()
        ]
        yield render("sections.html", cards=cards)


def section_card(title: str, section: Section) -> dict[str, Any]:
    """Its properties, and what section_drawing.html draws."""
    return {"title": title, "rows": _properties(section), **_drawing(section)}


def _section_to_draw(stations: Sequence[Station], stress_check: Check | None) -> tuple[Section, float]:
    """The section where the stress check is, or else the smallest; and its distance along the member."""
    terms = {} if stress_check is None else {term.symbol: term.value for term in stress_check.terms}
    if stress_check is not None and is_by_solids(stress_check):
        distance = terms["distance"]
        return next((station for station in stations if distance <= station.end), stations[-1]).weakest, distance
    if "distance" in terms:
        station = stations[int(terms.get(STATION, 1)) - 1]
        return station.weakest, terms["distance"]
    smallest = min(stations, key=lambda station: station.weakest.area)
    return smallest.weakest, (smallest.start + smallest.end) / 2


def _title(member: Member) -> str:
    if member.core:
        return f"{member.core.name}, as the core"
    return "Sliced from the solid" if member.profile is None else member.profile.name


def _properties(section: Section) -> list[tuple[str, str]]:
    rows = [("A", section.area, "mm²"), ("Iz", section.ixx, "mm⁴"), ("Iy", section.iyy, "mm⁴")]
    if section.ixy:
        # Bending about y or z alone then has no single modulus.
        rows += [("I major", section.i_major, "mm⁴"), ("I minor", section.i_minor, "mm⁴")]
        rows += [("Major axis", section.major_axis, "° anticlockwise")]
    else:
        about_z, about_y = section_moduli(section)
        rows += [("Wz", about_z, "mm³"), ("Wy", about_y, "mm³")]
    rows += [("J", section.j, "mm⁴")]
    if section.iw > MIN_LISTED_WARPING * section.j * section.size**2:
        rows += [("Iw", section.iw, "mm⁶")]
    return [(name, amount(value, unit)) for name, value, unit in rows]


def _drawing(section: Section) -> dict[str, Any]:
    """What section_drawing.html draws, in pixels."""
    rings = [np.array(ring_of(loop)) for outline in section.outlines for loop in outline.loops]
    corners = np.vstack(rings)
    low = corners.min(axis=0)
    high = corners.max(axis=0)
    scale = DRAWN_SIZE / section.size

    def pixels(points: Any) -> Any:
        return ((points - (low + high) / 2) * (scale, -scale) + CENTRE).round(1).tolist()

    closed_paths = []
    for ring in rings:
        vertices = " ".join(f"{x},{y}" for x, y in pixels(ring))
        closed_paths.append(f"M{vertices}Z")
    width, depth = extents_of(section.outlines)
    centroid = pixels(section.centroid)
    shear_centre = pixels(section.shear_centre)
    centres_differ = np.abs(np.subtract(centroid, shear_centre)).max() > 1
    return {
        "path": " ".join(closed_paths),
        "low": pixels(low),
        "high": pixels(high),
        "width": number_in(width, "mm"),
        "depth": number_in(depth, "mm"),
        "centroid": centroid,
        "shear_centre": shear_centre if centres_differ else None,
    }
