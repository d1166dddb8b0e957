"""Refusing a member or a plate that no support holds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from loadpath.core.errors import BuildError
from loadpath.design.load_paths import grounded_parts, neighbours_of, reached_from
from loadpath.design.parts import Part
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.frames.plate_entries import FlatPlateEntry


def refuse_loose_parts(frame: PlacedFrame, plates: Mapping[str, FlatPlateEntry]) -> None:
    neighbours: defaultdict[Part, set[Part]] = defaultdict(set)
    if plates or frame.axes:
        neighbours.update(neighbours_of(frame.design))
    for member, others in frame.joints.neighbours.items():
        neighbours[member].update(others)
    held = reached_from(grounded_parts(frame.design), neighbours)
    for member in frame.design.members:
        if member not in held:
            others_count = len(reached_from({member}, neighbours)) - 1
            ends = member.start.position, member.end.position
            hint = "" if others_count else frame.nearest_member_hint(*ends, apart_from=member)
            raise BuildError(
                f'members "{member.name}": {_fault(others_count)}. End it on a supported member, or support it.{hint}',
                key_path=frame.entry_of[member].place.key_path,
            )
    for name, pieces in frame.plates.items():
        for plate in pieces:
            if plate not in held:
                fault = _fault(len(reached_from({plate}, neighbours)) - 1)
                raise BuildError(
                    f'plates "{plate.name}": {fault}. Put an edge along a member or on another plate, or support it.',
                    key_path=plates[name].place.key_path,
                )


def _fault(others: int) -> str:
    return f"it and the {others} joined to it reach no support" if others else "it is joined to nothing"
