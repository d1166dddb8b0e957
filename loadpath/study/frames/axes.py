"""Adding a study's [[axes]] to its placed frame."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from loadpath.core.errors import BuildError, LoadpathError
from loadpath.design.load_paths import grounded_parts, reached_from
from loadpath.design.parts import FACES, Member, Part, part_of
from loadpath.elements.linear_axes import linear_axis
from loadpath.study.data.placing_tables import as_list
from loadpath.study.frames.axis_entries import AxisEntry
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.frames.seats import plan_of

SHORT_TRAVEL = 0.3  # of its member's length


def add_axes(frame: PlacedFrame, entries: Mapping[str, AxisEntry], order: Sequence[str]) -> None:
    """`order` has the members from the lowest up. An axis comes after any that carries it, and keeps clear of that."""
    for name, entry in sorted(entries.items(), key=lambda item: order.index(item[1].members[0])):
        with entry.place.context():
            try:
                _add_axis(frame, name, entry)
            except LoadpathError as error:
                # The entry's place names the axis already.
                error.args = (str(error).removeprefix(f'axis "{name}": '),)
                raise


def _add_axis(frame: PlacedFrame, name: str, entry: AxisEntry) -> None:
    table = entry.table
    members = [_whole(frame, member) for member in entry.members]
    riders = [member for member, rider in frame.entry_of.items() if name in rider.seats]
    crossings = [plan_of(rider).intersection(plan_of(member).buffer(50)) for rider in riders for member in members]
    places = [np.array([*crossing.centroid.coords[0], 0.0]) for crossing in crossings if not crossing.is_empty]
    frame.axes[name] = linear_axis(
        frame.design,
        name,
        on=members,
        rail=entry.rail(frame.values),
        drive=entry.drive(frame.values),
        faces=[FACES[face] for face in as_list(table.faces)],
        rails=table.rails,
        blocks=table.carriage.blocks,
        drive_side=None if table.drive_side is None else FACES[table.drive_side],
        separate=bool(riders),
        home=round(members[0].distance_to(np.mean(places, axis=0)), 6) if places else None,
        travel=frame.numbers(entry.travel) or None,
        material=None if entry.material is None else entry.material(frame.values),
        **{key: size(frame.values) for key, size in entry.sizes.items()},
    )
    low, high = frame.design.axes[name].travel
    if not entry.travel and high - low < SHORT_TRAVEL * members[0].length:
        frame.design.note(
            f'axis "{name}" travels only {high - low:.0f} mm: its carriage, or other parts, take the rest.'
        )


def _whole(frame: PlacedFrame, name: str) -> Member:
    member, *others = frame.pieces[name]
    if others:
        raise BuildError(
            f'"{name}" is cut where another member crosses it, so a rail cannot lie on it.', key_path=("on",)
        )
    return member


def carry(frame: PlacedFrame, entries: Mapping[str, AxisEntry]) -> None:
    """Have each axis move all that is joined to its carriages."""
    design = frame.design
    moved = {}
    for name, axis in frame.axes.items():
        pairs = [
            (joint.point.part, part_of(joint.other))
            for joint in design.joints
            if joint.other is not None and joint not in axis.joints
        ]
        pairs += [(weld.plate, weld.other) for weld in design.line_welds]
        pairs += [(weld.plate, weld.member) for weld in design.end_welds]
        moved[name] = _joined_to(axis.moving, [*pairs, *design.mounted_bodies.items()])
        held = moved[name] & {*grounded_parts(design), *(frame.pieces[member][0] for member in entries[name].members)}
        if held:
            with entries[name].place.context():
                raise BuildError(
                    f'it cannot move: what sits on it is also joined to "{min(part.name for part in held)}", which '
                    "stays where it is. Move the two apart."
                )
    # One that carries another goes first, so that each moves all of an earlier one's parts, or only some, or none.
    for name in sorted(moved, key=lambda name: -len(moved[name])):
        frame.axes[name].carry(moved[name])


def _joined_to(starts: Sequence[Part], pairs: Sequence[tuple[Part, Part]]) -> set[Part]:
    neighbours: defaultdict[Part, set[Part]] = defaultdict(set)
    for first, second in pairs:
        neighbours[first].add(second)
        neighbours[second].add(first)
    return reached_from(set(starts), neighbours)
