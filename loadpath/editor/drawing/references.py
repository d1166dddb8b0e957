"""Deleting and renaming, with all that refers to what is deleted or renamed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from loadpath.core.errors import InputError, KeyPath
from loadpath.editor.drawing.frame_edit import FrameEdit
from loadpath.editor.drawing.marks import attached
from loadpath.editor.drawing.sketch import FrameSketch
from loadpath.study.files.editing import ValueChange, value_at, with_key_renamed, with_values
from loadpath.study.frames.copies import numbered
from loadpath.study.frames.entries import END_KEYS
from loadpath.study.names import folded, tidy_name

_NODE_KEYS = ("at", "from", "to", "corners", "relative_to", "towards", "feet", "along", "hinges")
_PART_KEYS = ("on", "member", "plate", "sits_on", "reacts_on", "folded_from")
_KEYED_BY_NODE = ("supports", "hinges", "face_plates", "gussets")
_WORDS = {
    "members": "member",
    "plates": "plate",
    "supports": "support",
    "loads": "load",
    "masses": "mass",
    "limits": "limit",
}


def delete(edit: FrameEdit, selection: list[KeyPath]) -> None:
    """A node takes its members and plates with it. A part takes what acts on it, and the nodes that it leaves loose."""
    sketch = edit.sketch
    gone = set(selection)
    for member in sketch.members:
        if any(point.key_path in selection for point in member.ends):
            gone.add(("members", member.index))
    gone_members = [member for member in sketch.members if ("members", member.index) in gone]
    kept_members = [member for member in sketch.members if ("members", member.index) not in gone]
    for plate in sketch.plates:
        is_end_plate = len(plate.corners) == 1
        for point in plate.corners:
            was_held = any(member.holds(point.position) for member in gone_members)
            is_held = any(member.holds(point.position) for member in kept_members)
            if point.key_path in selection or (is_end_plate and was_held and not is_held):
                gone.add(("plates", plate.index))
    gone_plates = [plate for plate in sketch.plates if ("plates", plate.index) in gone]
    kept_corners = {
        point.name for plate in sketch.plates if ("plates", plate.index) not in gone for point in plate.corners
    }
    gone_corners = {point.name for plate in gone_plates for point in plate.corners}
    for point in sketch.points.values():
        was_held = point.name in gone_corners or any(member.holds(point.position) for member in gone_members)
        is_held = point.name in kept_corners or any(member.holds(point.position) for member in kept_members)
        if point.is_node and was_held and not is_held:
            gone.add(("nodes", point.name))

    parts = {folded(name) for member in gone_members for name in (member.name, member.group)}
    points = {f"{name}.{key}" for name in parts for key in END_KEYS}
    points |= {folded(str(key_path[1])) for key_path in gone if key_path[0] == "nodes"}
    parts |= {folded(plate.name) for plate in gone_plates}
    for key_path, table in attached(sketch):
        at = {folded(str(value_at(table, (key,)))) for key in ("at", "relative_to")}
        on = {folded(str(value_at(table, (key,)))) for key in ("on", "member", "plate")}
        if at & points or on & parts:
            gone.add(key_path)

    _keep_default_names(edit, gone)
    outermost = [path for path in gone if not any(path[:depth] in gone for depth in range(1, len(path)))]
    # From the end of each list, so that no removal shifts another.
    for key_path in sorted(outermost, key=lambda path: [f"{key:>9}" for key in path], reverse=True):
        edit.set(key_path, None)
    others = [_WORDS[str(path[0])] for path in outermost if path not in selection and path[0] in _WORDS]
    if others:
        counts = [f"{others.count(word)} × {word}" for word in _WORDS.values() if word in others]
        edit.note = f"Deleted with it: {', '.join(counts)}."


def _keep_default_names(edit: FrameEdit, gone: set[KeyPath]) -> None:
    """A name such as "member 3" comes from a place in the list. It is written down before that place changes."""
    parts = {("members", member.index): member.group for member in edit.sketch.members}
    parts |= {("plates", plate.index): plate.name for plate in edit.sketch.plates}
    for (key, index), name in parts.items():
        shifts = any((key, earlier) in gone for earlier in range(index))
        is_default = value_at(edit.sketch.document, (key, index, "name")) is None and name.endswith(f" {index + 1}")
        if shifts and is_default and (key, index) not in gone:
            edit.set((key, index, "name"), name)


def renamed(text: str, sketch: FrameSketch, key_path: KeyPath, name: str) -> str:
    """The text with another name for a node, a member or a plate."""
    name = tidy_name(name)
    changes: list[ValueChange] = []
    if key_path[0] == "nodes":
        points = {folded(str(key_path[1])): name}
        parts = {}
        text = with_key_renamed(text, key_path, name)
        for member in sketch.members:  # one with no name of its own is called after its nodes
            table = ("members", member.index)
            if value_at(sketch.document, (*table, "name")) is None and key_path[1] in member.entry.typed_ends:
                changes.append(((*table, "name"), member.group))
        for plate in sketch.plates:
            if (
                value_at(sketch.document, ("plates", plate.index, "name")) is None
                and plate.name == f"{key_path[1]} plate"
            ):
                changes.append((("plates", plate.index, "name"), plate.name))
    else:
        parts = _new_part_names(sketch, key_path, name)
        points = {f"{old}.{key}": f"{new}.{key}" for old, new in parts.items() for key in END_KEYS}
        changes.append(((*key_path, "name"), name))
    keys = []
    for place, word, is_key in _references(sketch.document, ()):
        key = _key_of(place[:-1] if is_key else place)
        names = parts if key in _PART_KEYS else points
        if (new := names.get(folded(word))) is None:
            continue
        if is_key:
            keys.append((place, new))
        else:
            changes.append((place, new))
    text = with_values(text, changes)
    for place, new in keys:
        text = with_key_renamed(text, place, new)
    return text


def _new_part_names(sketch: FrameSketch, key_path: KeyPath, name: str) -> dict[str, str]:
    """By each old name, that of the part and those of its copies."""
    parts = [(("members", member.index), member.group, member.name) for member in sketch.members]
    parts += [(("plates", plate.index), plate.name, plate.name) for plate in sketch.plates]
    if any(folded(name) in (folded(group), folded(own)) for path, group, own in parts if path != key_path):
        raise InputError(f'the name "{name}" is taken. Choose another.')
    copies = [(group, own) for path, group, own in parts if path == key_path]
    names = {folded(own): new for (_, own), new in zip(copies, numbered(name, len(copies)), strict=False)}
    return names | {folded(group): name for group, _ in copies}


def _references(value: Any, place: KeyPath) -> Iterator[tuple[KeyPath, str, bool]]:
    """Each word that may name a node or a part, with its place and whether it is a key there."""
    if isinstance(value, dict):
        for key, inner in value.items():
            if _key_of(place) in _KEYED_BY_NODE:
                yield (*place, key), key, True
            if place or key.lower() not in ("nodes", "variables", "parameters"):
                yield from _references(inner, (*place, key))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            yield from _references(inner, (*place, index))
    elif isinstance(value, str) and _key_of(place) in (*_NODE_KEYS, *_PART_KEYS):
        is_coordinate = isinstance(place[-1], int) and (
            _key_of(place) in ("at", *END_KEYS) or isinstance(place[-2], int)
        )
        is_direction = _key_of(place) == "along" and not isinstance(place[-1], int)
        if not is_coordinate and not is_direction:
            yield place, value, False


def _key_of(place: Sequence[str | int]) -> str:
    """The last of its keys that is not an index."""
    return next((key.lower() for key in reversed(place) if isinstance(key, str)), "")
