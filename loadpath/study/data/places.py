"""Saying where in a study a fault is: in words for its message, and as a key path."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from loadpath.core.errors import InputError, KeyPath, error_context
from loadpath.study.data.values import wrong_type
from loadpath.study.names import spelling_in

EntryTable = TypeVar("EntryTable", bound=BaseModel)

FORM_MARK = "\0"  # starts the labels that pydantic adds to the place of a fault in a union, to tell them from keys


class StudyPlace(NamedTuple):
    """A place in a study: in words for a message, and as a key path."""

    words: str
    key_path: KeyPath

    def context(self) -> AbstractContextManager[None]:
        """Name the place in any error raised inside."""
        return error_context(self.words, self.key_path)


def named_place(table: str, name: str) -> StudyPlace:
    """Of an entry in a table of names, such as [nodes]."""
    return StudyPlace(f'{table} "{name}"', (table, name))


def entry_words(array: str, index: int, name: object) -> str:
    """For an entry of a list of tables: by its name if it has one, or else by its number."""
    return f'{array} "{name}"' if isinstance(name, str) else f"{array}, entry {index + 1}"


def entries(given: EntryTable | tuple[EntryTable, ...], *keys: str) -> Iterator[tuple[StudyPlace, EntryTable]]:
    """Each table in the list at `keys`, with its place. One table may stand for a list of one."""
    tables = given if isinstance(given, tuple) else (given,)
    for index, table in enumerate(tables):
        words = entry_words(".".join(keys), index, getattr(table, "name", None))
        yield StudyPlace(words, (*keys, index) if isinstance(given, tuple) else keys), table


def translated(fault: ErrorDetails, document: object, of_names: Collection[str]) -> InputError:
    """Pydantic's account of a fault, in loadpath's own words. `of_names` are the tables of names, as [nodes]."""
    key_path = tuple(key for key in fault["loc"] if not str(key).startswith(FORM_MARK))
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, ValueError) and isinstance(cause.args[0], InputError):
        error = cause.args[0]
    elif fault["type"] == "missing":
        error = InputError(f'the key "{key_path[-1]}" is missing.', key_path=key_path[-1:])
        key_path = key_path[:-1]
    else:
        error = wrong_type(fault["input"], list if fault["type"] == "tuple_type" else dict)
    words = _words_for(key_path, document, of_names, ends_at_table=fault["type"] == "model_type")
    return InputError(": ".join([*words, str(error)]), key_path=(*key_path, *error.key_path))


def _words_for(key_path: KeyPath, value: Any, of_names: Collection[str], ends_at_table: bool) -> list[str]:
    """A key path as messages give it, such as `members "boom"` and `section`. Only tables are numbered."""
    words: list[str] = []
    for depth, key in enumerate(key_path):
        value = _child(value, key)
        is_table = isinstance(value, Mapping) or (ends_at_table and depth == len(key_path) - 1)
        if isinstance(key, int):
            if is_table:
                words[-1] = entry_words(words[-1], key, value.get("name") if isinstance(value, Mapping) else None)
        elif depth == 1 and words[0] in of_names:
            words[-1] = named_place(words[-1], key).words
        elif depth == 1 and (is_table or (isinstance(value, list) and any(isinstance(item, dict) for item in value))):
            words[-1] += f".{key}"
        else:
            words.append(key)
    return words


def _child(parent: Any, key: str | int) -> Any:
    if isinstance(key, int):
        return parent[key] if isinstance(parent, list | tuple) else None
    return parent.get(spelling_in(key, parent)) if isinstance(parent, Mapping) else None
