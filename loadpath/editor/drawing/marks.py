"""A sketch as plain data for the page, with the places of its supports, loads, masses and limits."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from loadpath.core.errors import KeyPath, LoadpathError
from loadpath.core.vectors import Array
from loadpath.editor.drawing.sketch import FrameSketch
from loadpath.study.files.editing import value_at
from loadpath.study.names import folded
from loadpath.study.variables import Range

ATTACHED_LISTS = (("loads",), ("masses",), ("limits", "deflection"), ("limits", "vibration"))


def sketch_data(sketch: FrameSketch) -> dict[str, Any]:
    """A member that sits on another is not where it was typed, so its ends are left out."""
    study = sketch.study
    seated = {point.name for member in sketch.members if member.is_seated for point in member.ends if not point.is_node}
    return {
        "units": {kind: list(sketch.units.unit_of(kind)) for kind in ("length", "force", "mass")},
        "points": [
            {"name": point.name, "at": point.position.tolist(), "path": point.key_path}
            for point in sketch.points.values()
            if point.name not in seated
        ],
        "members": [
            {
                "name": member.name,
                "group": member.group,
                "path": ("members", member.index),
                "ends": None if member.is_seated else [point.position.tolist() for point in member.ends],
                "length": member.length,
            }
            for member in sketch.members
        ],
        "plates": [
            {
                "name": plate.name,
                "path": ("plates", plate.index),
                "corners": [point.position.tolist() for point in plate.corners],
            }
            for plate in sketch.plates
        ],
        "marks": [
            {"path": key_path, "at": position.tolist()}
            for key_path, table in attached(sketch)
            for position in positions_of(sketch, table)
        ],
        "variables": {
            name: {
                "kind": variable.kind,
                "start": study.written({name: variable.start})[name],
                "options": []
                if isinstance(variable, Range)
                else [study.written({name: option})[name] for option in variable.options],
            }
            for name, variable in study.variables.items()
        },
    }


def attached(sketch: FrameSketch) -> Iterator[tuple[KeyPath, dict[str, Any]]]:
    """All that acts at a point or on a part. A support is given as a table that says where it is."""
    for name, given in sketch.table("supports").items():
        is_placed = any(value_at(given, (key,)) is not None for key in ("at", "on"))
        yield ("supports", name), given if is_placed else {"at": name}
    for key_path in ATTACHED_LISTS:
        yield from sketch.entries(*key_path)


def positions_of(sketch: FrameSketch, table: dict[str, Any]) -> list[Array]:
    """One for each copy that it acts on. What is spread is at the middle."""
    if (at := value_at(table, ("at",))) is not None:
        return [point.position for point in sketch.points_named(at)]
    part = str(next((name for key in ("on", "member", "plate") if (name := value_at(table, (key,)))), ""))
    positions = []
    for member in sketch.members_named(part):
        if member.is_seated:
            continue
        start, end = (point.position for point in member.ends)
        share = 0.5
        if isinstance(distance := value_at(table, ("distance",)), str | int | float):
            with suppress(LoadpathError, ZeroDivisionError):
                share = sketch.number(distance) / member.length
        positions.append(start + share * (end - start))
    for plate in sketch.plates:
        if folded(plate.name) == folded(part) and plate.corners:
            positions.append(np.mean([point.position for point in plate.corners], axis=0))
    return positions
