"""Adding members, plates, supports, loads, masses and limits where the user clicked."""

from __future__ import annotations

from typing import Any

import numpy as np

from loadpath.core.errors import InputError
from loadpath.core.vectors import cross, length
from loadpath.editor.drawing.coordinates import bare
from loadpath.editor.drawing.frame_edit import SAME_PLACE, ClickedPlace, FrameEdit, numbered_name, role_of
from loadpath.study.files.editing import value_at

_LISTS = {"load": ("loads",), "mass": ("masses",), "limit": ("limits", "deflection")}


def add_member(edit: FrameEdit, start: ClickedPlace, end: ClickedPlace, keys: dict[str, Any]) -> None:
    """`keys` are its further keys, such as its section. Those that the defaults give are left out."""
    coordinates = [edit.coordinates_of(place) for place in (start, end)]
    first, second = map(edit.position_of, coordinates)
    if length(second - first) < SAME_PLACE:
        raise InputError("a member needs two different points.")
    for member in edit.sketch.members:
        if member.holds(first) and member.holds(second):
            raise InputError(f'"{member.name}" is already there.')
    defaults = edit.sketch.table("defaults")
    own = {key: value for key, value in keys.items() if value != value_at(defaults, (key,))}
    ends = dict(zip(("from", "to"), map(edit.node_at, coordinates), strict=True))
    edit.append(("members",), {"name": edit.part_name(role_of(first, second)), **ends, **own})


def add_sheet(edit: FrameEdit, corners: list[ClickedPlace], keys: dict[str, Any]) -> None:
    """Its normal points upwards whichever way round it was drawn, so that a pressure presses down."""
    if len(corners) < 3:
        raise InputError("a sheet needs three corners or more.")
    coordinates = [edit.coordinates_of(place) for place in corners]
    positions = [edit.position_of(given) for given in coordinates]
    normal = np.sum([cross(positions[index - 1], position) for index, position in enumerate(positions)], axis=0)
    if normal[2] < -1e-6 * length(normal):
        coordinates.reverse()
    edit.append(("plates",), {"name": edit.part_name("sheet"), "corners": list(map(edit.node_at, coordinates)), **keys})


def add_end_plate(edit: FrameEdit, place: ClickedPlace, keys: dict[str, Any]) -> None:
    if "point" not in place:
        raise InputError("click the end of a member.")
    edit.append(("plates",), {"name": edit.part_name("plate"), "at": edit.point(place["point"]).name, **keys})


def add_support(edit: FrameEdit, place: ClickedPlace, holds: str) -> None:
    where = _where(edit, place, is_spread=False)
    if "at" in where:
        key_path = ("supports", where["at"])
        edit.set(key_path, holds)
    else:
        key_path = ("supports", numbered_name("support ", edit.sketch.table("supports")))
        edit.set(key_path, {**where, "holds": holds})
    edit.selected.append(key_path)


def support_lowest(edit: FrameEdit, holds: str) -> None:
    """A support under each of the members' lowest ends."""
    ends = [point for member in edit.sketch.members for point in member.ends]
    if not ends:
        raise InputError("draw some members first.")
    floor = min(point.position[2] for point in ends)
    feet = {tuple(point.position.round(2)): point for point in ends if point.position[2] < floor + SAME_PLACE}
    for point in feet.values():
        add_support(edit, {"point": point.name}, holds)


def attach(edit: FrameEdit, kind: str, place: ClickedPlace, keys: dict[str, Any], is_spread: bool = False) -> None:
    """Add a "load", a "mass" or a "limit". If it `is_spread`, it is on the whole of the part that was clicked."""
    where = _where(edit, place, is_spread=is_spread)
    if kind == "limit" and list(where) == ["on"]:
        where = {"plate" if "plate" in place else "member": where["on"]}
    edit.append(_LISTS[kind], {**where, **keys})


def _where(edit: FrameEdit, place: ClickedPlace, *, is_spread: bool) -> dict[str, Any]:
    if "point" in place:
        return {"at": edit.point(place["point"]).name}
    if "member" in place:
        member = edit.member(place["member"])
        if is_spread:
            return {"on": member.name}
        is_on_its_line = not member.is_seated and not member.entry.table.align
        coordinates = edit.coordinates_of(place) if is_on_its_line else []
        if any(isinstance(given, str) for given in coordinates):
            return {"at": edit.node_at(coordinates)}  # a node follows the variables, as a distance would not
        return {"on": member.name, "distance": bare(edit.sketch, place["share"] * member.length)}
    if "plate" not in place:
        raise InputError("click a node, a member or a plate.")
    if is_spread:
        return {"on": place["plate"]}
    return {"at": edit.node_at(edit.coordinates_of({"at": place["at"]}))}
