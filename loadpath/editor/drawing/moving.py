"""Moving, copying and mirroring what is selected."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from loadpath.core.errors import InputError, KeyPath
from loadpath.core.vectors import Array, default_up, length
from loadpath.editor.drawing.coordinates import Typed, added, scaled, tidy_number
from loadpath.editor.drawing.frame_edit import SAME_PLACE, FrameEdit
from loadpath.editor.drawing.sketch import SketchMember, SketchPlate, SketchPoint
from loadpath.stock.families import I_SECTIONS, TUBES, Family
from loadpath.study.files.editing import value_at
from loadpath.study.frames.copies import PartCopy
from loadpath.study.frames.entries import END_KEYS, side_of

Image = Callable[[list[Typed]], list[Typed]]

# These name other parts, or hold coordinates or directions, that a copy would not follow.
_NOT_COPIED = ("mirror", "repeat", "sits_on", "gussets", "face_plates", "folded_from", "supports")
_NOT_MIRRORED = ("align", "holes", "windows", "ribs", "anchors", "normal")
_SYMMETRIC = TUBES | I_SECTIONS | {Family.ROUND, Family.FLAT}


def move(edit: FrameEdit, selection: list[KeyPath], by: list[Typed]) -> None:
    """Members that share a node with what is moved are stretched to follow it."""
    edit.position_of(by)
    members, plates = _parts(edit, selection)
    points = [point for point in edit.sketch.points.values() if point.key_path in selection]
    points += [point for member in members if member.entry.copy.is_original for point in member.ends]
    points += [point for plate in plates for point in plate.corners]
    for key_path in dict.fromkeys(point.key_path for point in points):
        coordinates = None if key_path is None else value_at(edit.sketch.document, key_path)
        if key_path is None or coordinates is None:
            raise InputError("this is placed by another entry. Move that one, or change it in the text.")
        edit.set(key_path, [added(edit.sketch, *pair) for pair in zip(coordinates, by, strict=False)])
    edit.selected += selection


def set_length(edit: FrameEdit, name: str, to: Typed) -> None:
    """Move a member's end along its axis. Its start stays."""
    start, end = edit.member(name).ends
    if end.key_path is None or edit.sketch.number(to) <= 0:
        raise InputError("give a length above zero.")
    edit.set(end.key_path, edit.coordinates_of({"start": {"point": start.name}, "towards": end.position, "length": to}))
    edit.selected.append(("members", edit.member(name).index))


def copy(edit: FrameEdit, selection: list[KeyPath], by: list[Typed]) -> None:
    edit.position_of(by)
    _copy_parts(edit, selection, lambda typed: [added(edit.sketch, *pair) for pair in zip(typed, by, strict=True)])


def mirror(edit: FrameEdit, selection: list[KeyPath], axis: int, at: Typed) -> None:
    """Add the images in the plane where that coordinate is `at`."""
    twice = scaled(edit.sketch, at, 2)

    def image(typed: list[Typed]) -> list[Typed]:
        return [added(edit.sketch, twice, given, -1) if index == axis else given for index, given in enumerate(typed)]

    _copy_parts(edit, selection, image, axis)


def _parts(edit: FrameEdit, selection: Sequence[KeyPath]) -> tuple[list[SketchMember], list[SketchPlate]]:
    members = [member for member in edit.sketch.members if ("members", member.index) in selection]
    return members, [plate for plate in edit.sketch.plates if ("plates", plate.index) in selection]


def _copy_parts(edit: FrameEdit, selection: Sequence[KeyPath], image: Image, axis: int | None = None) -> None:
    """Supports go with them, but loads, masses and limits do not. A part that is already there is passed over."""
    members, plates = _parts(edit, selection)
    copier = _Copier(edit, image, axis)
    for member in members:
        copier.member(member)
    for plate in plates:
        copier.plate(plate)
    if not edit.selected:
        raise InputError(
            "every copy would lie on a part that is already there."
            if members or plates
            else "select members or plates first."
        )
    passed_over = len(members) + len(plates) - len(edit.selected)
    edit.note = "Loads, masses and limits are not copied."
    if passed_over:
        edit.note += f" {passed_over} of the parts would lie on others, and were left out."


class _Copier:
    def __init__(self, edit: FrameEdit, image: Image, axis: int | None) -> None:
        self._edit = edit
        self._sketch = edit.sketch
        self._image = image
        self._axis = axis

    def member(self, member: SketchMember) -> None:
        table = self._table(("members", member.index), member.group)
        start, end = map(self._position, member.ends)
        if any(other.holds(start) and other.holds(end) for other in self._sketch.members):
            return
        if hinges := table.get("hinges"):
            sides = {word: END_KEYS[side_of(word, member.entry.typed_ends)] for word in hinges}
            table["hinges"] = (
                {sides[word]: hinges[word] for word in hinges} if isinstance(hinges, dict) else list(sides.values())
            )
        if (up := self._mirrored_up(member, start, end)) is not None:
            table.pop("flat", None)
            table["up"] = [tidy_number(component) for component in up.tolist()]
        ends = dict(zip(END_KEYS, map(self._node, member.ends), strict=True))
        stem = member.group if table.pop("name", None) else "member"
        self._edit.append(("members",), {"name": self._edit.part_name(stem), **table, **ends})

    def plate(self, plate: SketchPlate) -> None:
        table = self._table(("plates", plate.index), plate.name)
        positions = list(map(self._position, plate.corners))
        for other in self._sketch.plates:
            if all(any(length(corner.position - at) < SAME_PLACE for corner in other.corners) for at in positions):
                return
        nodes = list(map(self._node, plate.corners))
        # In the same order, a mirrored sheet would face the other way.
        where = {"corners": nodes if self._axis is None else nodes[::-1]} if "corners" in table else {"at": nodes[0]}
        table.pop("name", None)
        self._edit.append(("plates",), {"name": self._edit.part_name(plate.name), **table, **where})

    def _table(self, key_path: KeyPath, name: str) -> dict[str, Any]:
        table = {key.lower(): value for key, value in value_at(self._sketch.document, key_path).items()}
        defaults = self._sketch.table("defaults") if key_path[0] == "members" else {}
        for key in (*_NOT_COPIED, *(() if self._axis is None else _NOT_MIRRORED)):
            if value_at(defaults | table, (key,)):
                raise InputError(
                    f'"{name}" has the key "{key}", which a copy would not follow. Give it the key "mirror" or '
                    '"repeat" instead.'
                )
        return table

    def _position(self, point: SketchPoint) -> Array:
        return self._edit.position_of(self._image(self._edit.typed(point)))

    def _node(self, point: SketchPoint) -> str:
        node = self._edit.node_at(self._image(self._edit.typed(point)))
        supports = self._sketch.table("supports")
        support = value_at(supports, (point.name,))
        if isinstance(support, str | list) and node not in supports:
            self._edit.set(("supports", node), support)
        return node

    def _mirrored_up(self, member: SketchMember, start: Array, end: Array) -> Array | None:
        """What makes its section a true image. None if the original's keys do so already."""
        if self._axis is None:
            return None
        image = PartCopy(planes=((self._axis, self._sketch.expression(0)),))
        up = self._sketch.up_of(replace(member.entry, copy=image), start, end)
        assert up is not None
        as_typed = self._sketch.up_of(member.entry, start, end)
        if as_typed is None:
            as_typed = default_up((end - start) / length(end - start))
        along = (end - start) / length(end - start)
        as_typed = as_typed - (as_typed @ along) * along
        cosine = float(up @ as_typed) / (length(up) * length(as_typed) or 1.0)
        is_symmetric = member.entry.section(self._sketch.values).family in _SYMMETRIC
        return None if np.isclose(abs(cosine) if is_symmetric else cosine, 1) else up
