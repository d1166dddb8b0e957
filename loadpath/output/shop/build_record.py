"""What a result.json says of how the design is built: its parts, how they are cut to each other, and its size."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.welded_summary import JointSummary
from loadpath.core.omissions import listed
from loadpath.design.design import Design
from loadpath.design.ends import IN_LINE
from loadpath.design.shapes import solid_measures
from loadpath.design.trimming import Meeting, end_cuts
from loadpath.output.shop.items import Item
from loadpath.output.shop.solids import ColouredSolid, placed_solids
from loadpath.output.shop.wording import figure, length_unit


def build_record(evaluation: Evaluation, parts: list[dict[str, Any]], revision: str, size: str) -> dict[str, Any]:
    """The keys that a package has, and a check has not, for telling one design from another."""
    return {
        "revision": revision,
        "size": size,
        "units": str(evaluation.design.units),
        "parameter_units": dict(evaluation.origin.units) if evaluation.origin else {},
        "parts": parts,
        "cuts": cut_records(evaluation.design, evaluation.joints),
    }


def part_record(item: Item, solid: ColouredSolid, files: Mapping[str, str]) -> dict[str, Any]:
    part = solid.part
    return {
        "name": part.name,
        "item": item.number,
        "item_name": item.name,
        "revision": item.revision,
        "supply": item.supply,
        "file": files.get("step"),
        "drawing": files.get("drawing"),
        "mass_kg": solid.kg,
        "bought": part.bought,
        "material": part.material.name,
        "density": part.material.density,
        "section": item.stock and item.stock.name,
        "extents": np.ptp(solid_measures(item.shape).bounds, axis=0).round(3).tolist(),
        "notes": list(item.specifications),
    }


def cut_records(design: Design, joints: Sequence[JointSummary] = ()) -> list[dict[str, Any]]:
    """For each place where members are cut to each other: those members, and which of them runs through."""
    records = []
    for meeting in end_cuts(design.welds, design.end_welds, design.saw_cuts).meetings:
        members = sorted(end.member.name for end in (meeting.chord, *meeting.others))
        records.append({"name": _name(joints, meeting, members), "parts": members, "cut": _cut(meeting)})
    return records


def _name(joints: Sequence[JointSummary], meeting: Meeting, members: Sequence[str]) -> str:
    joints = [joint for joint in joints if set(members) <= set(joint.parts)]
    nearest = min(joints, key=lambda joint: np.linalg.norm(meeting.chord.position - joint.position), default=None)
    return ", ".join(members) if nearest is None else nearest.name


def _cut(meeting: Meeting) -> str:
    chord = meeting.chord.member
    if not meeting.continuing:
        return f'"{chord.name}" runs through'
    names = listed(sorted(end.member.name for end in (meeting.chord, *meeting.continuing)))
    is_in_line = abs(meeting.continuing[0].member.along @ chord.along) >= IN_LINE
    return f"{names} meet end to end" if is_in_line else f"{names} are mitred"


def size_text(evaluation: Evaluation, settings: str = "") -> str:
    """For a size that has no name: the `settings` that give it, and the box around the machine in its home pose."""
    stand_ins = evaluation.design.stand_ins
    corners = np.concatenate([solid.bounds for solid in placed_solids(evaluation) if solid.part not in stand_ins])
    box = " x ".join(figure(extent, 0) for extent in np.ptp(corners, axis=0).tolist())
    return f"{settings}; {box} {length_unit()}".removeprefix("; ")


def measure_records(evaluation: Evaluation) -> dict[str, dict[str, Any]]:
    """The fields of a `StoredPart` for each part, by name.

    A hole cannot move or change without changing `measures`. `gyration` shows a part that was only rotated.
    """
    records = {}
    for part, properties in evaluation.part_properties.items():
        solid = properties.shape.measures
        radii_of_gyration = [math.sqrt(moment / solid.volume) for moment in solid.inertia.diagonal().tolist()]
        measures = (properties.kg * 1000, *properties.centre.round(6).tolist(), *radii_of_gyration)
        gyration = (part.axes @ solid.inertia @ part.axes.T / solid.volume)[np.triu_indices(3)]
        records[part.name] = {
            "material": part.material.name,
            "measures": [float(f"{value:.9g}") for value in measures],
            "gyration": [float(f"{value:.9g}") + 0.0 for value in gyration.round(4).tolist()],
        }
    return records
