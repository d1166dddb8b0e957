"""The changes that one operation makes, gathered so that they are written, and undone, together."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from loadpath.core.errors import InputError, KeyPath
from loadpath.core.vectors import Array, length
from loadpath.editor.drawing.coordinates import Typed, added, bare, is_expression, scaled
from loadpath.editor.drawing.sketch import FrameSketch, SketchMember, SketchPoint
from loadpath.study.files.editing import ValueChange, value_at
from loadpath.study.names import folded

SAME_PLACE = 0.01  # mm

# Where the user clicked, with lengths in mm unless they were typed. It is one of:
#   {"point": name}                          a node or a member's end
#   {"member": name, "share": 0.5}           along a member
#   {"plate": name, "at": [x, y, z]}         on a plate
#   {"at": [x, y, z]}                        in space
#   {"typed": [x, y, z]}                     as the user typed them
#   {"start": place, "by": [x, y, z]}        typed steps from another place
#   {"start": place, "towards": [x, y, z], "length": typed}
ClickedPlace = dict[str, Any]


class FrameEdit:
    """Changes to the study that a sketch was read from.

    Attributes:
        selected: What the page is to select afterwards.
        note: What the user should be told of it.
    """

    def __init__(self, sketch: FrameSketch) -> None:
        self.sketch = sketch
        self.changes: list[ValueChange] = []
        self.selected: list[KeyPath] = []
        self.note = ""
        self._nodes = {point.name: point.position for point in sketch.points.values() if point.is_node}
        self._lengths: dict[KeyPath, int] = {}
        self._part_names = {word for member in sketch.members for word in (member.name, member.group)}
        self._part_names |= {plate.name for plate in sketch.plates}

    def set(self, key_path: KeyPath, value: object) -> None:
        self.changes.append((key_path, value))

    def append(self, key_path: KeyPath, table: dict[str, Any]) -> None:
        """Add an entry to a list, and select it."""
        if key_path not in self._lengths:
            given = value_at(self.sketch.document, key_path)
            if isinstance(given, dict):
                given = [given]
                self.set(key_path, given)
            self._lengths[key_path] = len(given) if isinstance(given, list) else 0
        entry = (*key_path, self._lengths[key_path])
        self._lengths[key_path] += 1
        self.set(entry, table)
        self.selected.append(entry)

    def part_name(self, stem: str) -> str:
        """A new name for a member or a plate: "leg 1", "leg 2" and so on."""
        name = numbered_name(f"{stem.rstrip('0123456789').strip()} ", self._part_names)
        self._part_names.add(name)
        return name

    def node_at(self, coordinates: Sequence[Typed]) -> str:
        """The node that is there, or else a new one."""
        position = self.position_of(coordinates)
        for name, other in self._nodes.items():
            if length(other - position) < SAME_PLACE:
                return name
        name = numbered_name("n", [*self._nodes, *self.sketch.table("nodes")])
        self._nodes[name] = position
        self.set(("nodes", name), list(coordinates))
        return name

    def position_of(self, coordinates: Sequence[Typed]) -> Array:
        if len(coordinates) != 3:
            raise InputError("a point needs three coordinates: X, Y and Z.")
        return np.array([self.sketch.number(given) for given in coordinates])

    def coordinates_of(self, place: ClickedPlace) -> list[Typed]:
        """As they are to be written. They follow the variables as the points that they were drawn from do."""
        sketch = self.sketch
        if "point" in place:
            return self.typed(self.point(place["point"]))
        if "typed" in place:
            return list(place["typed"])
        if "member" in place:
            return self._along(self.member(place["member"]), place["share"])
        if "start" not in place:
            return self._like_others(np.array(place["at"], dtype=float))
        start = self.coordinates_of(place["start"])
        if "by" in place:
            self.position_of(place["by"])
            return [added(sketch, given, step) for given, step in zip(start, place["by"], strict=True)]
        direction = np.array(place["towards"], dtype=float) - self.position_of(start)
        if length(direction) < SAME_PLACE:
            raise InputError("point the way that it is to run, and then type its length.")
        shares = (direction / length(direction)).round(10).tolist()
        return [
            added(sketch, given, scaled(sketch, place["length"], abs(share)), 1 if share > 0 else -1)
            for given, share in zip(start, shares, strict=True)
        ]

    def point(self, name: str) -> SketchPoint:
        if name not in self.sketch.points:
            raise InputError(f'there is no point "{name}" any more.')
        return self.sketch.points[name]

    def member(self, name: str) -> SketchMember:
        members = self.sketch.members_named(name)
        if not members:
            raise InputError(f'there is no member "{name}" any more.')
        return members[0]

    def typed(self, point: SketchPoint) -> list[Typed]:
        given = None if point.key_path is None else value_at(self.sketch.document, point.key_path)
        return list(given) if isinstance(given, list) and len(given) == 3 else self._like_others(point.position)

    def _along(self, member: SketchMember, share: float) -> list[Typed]:
        if member.is_seated:
            raise InputError(
                f'"{member.name}" takes its height from what it sits on. Place this by sits_on, in the text.'
            )
        coordinates = []
        for start, end in zip(*map(self.typed, member.ends), strict=True):
            step = added(self.sketch, end, start, -1) if start != end else 0
            coordinates.append(added(self.sketch, start, scaled(self.sketch, step, share)))
        return coordinates

    def _like_others(self, position: Array) -> list[Typed]:
        """A coordinate that a node has as an expression is given that expression."""
        coordinates: list[Typed] = [bare(self.sketch, number) for number in position.tolist()]
        for point in self.sketch.points.values():
            given = value_at(self.sketch.document, point.key_path) if point.key_path else None
            for axis, expression in enumerate(given if isinstance(given, list) else ()):
                is_equal = abs(point.position[axis] - position[axis]) < SAME_PLACE
                if is_equal and is_expression(expression) and not isinstance(coordinates[axis], str):
                    coordinates[axis] = expression
        return coordinates


def numbered_name(stem: str, taken: Collection[str]) -> str:
    known = set(map(folded, taken))
    return next(name for number in itertools.count(1) if folded(name := f"{stem}{number}") not in known)


def role_of(start: Array, end: Array) -> str:
    """What a member is called until it is given a name."""
    steps = np.abs(end - start)
    if max(steps[:2]) < SAME_PLACE:
        return "post"
    return "beam" if steps[2] < SAME_PLACE else "brace"
