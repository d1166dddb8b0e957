"""Changing a value by its key path in a document: the nested dictionaries and lists that TOML is read into."""

from __future__ import annotations

from typing import Any

from loadpath.core.errors import InputError, KeyPath
from loadpath.study.names import spelling_in


def set_value(document: Any, key_path: KeyPath, value: object) -> None:
    """Change nested tables and lists in place. None removes the key; the index just past a list's end appends."""
    if not key_path:
        raise InputError("the key path is empty. Name the key that is to change.")
    parent = document
    for depth, key in enumerate(key_path, start=1):
        is_last = depth == len(key_path)
        if isinstance(parent, dict) and isinstance(key, str):
            key = spelling_in(key, parent) or key
            exists = key in parent
        elif isinstance(parent, list) and isinstance(key, int) and 0 <= key <= len(parent):
            exists = key < len(parent)
        else:
            raise InputError(f"the study has no place {key_path[:depth]}.", key_path=key_path[:depth])

        if exists and not is_last:
            parent = parent[key]
        elif exists and value is None:
            del parent[key]
        elif value is not None:
            _put(parent, key, nested(key_path[depth:], value))
            return
        else:
            return


def _put(parent: Any, key: str | int, value: object) -> None:
    if isinstance(parent, list) and key == len(parent):
        parent.append(value)
    else:
        parent[key] = value


def nested(keys: KeyPath, value: object) -> object:
    """The value within the new tables and lists that `keys` lead through."""
    for key in reversed(keys):
        if isinstance(key, int) and key != 0:
            raise InputError(f"a new list has no entry {key}: its first is 0.")
        value = [value] if isinstance(key, int) else {key: value}
    return value
