"""The errors that loadpath raises on purpose. Each message says what, where and what to do."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

KeyPath = tuple[str | int, ...]

MAX_NAMES_LISTED = 12
MAX_LETTERS_SWAPPED = 80


class LoadpathError(Exception):
    """The base of every error that loadpath raises on purpose. The command prints these without a traceback.

    Attributes:
        file: The study file that the error is about, or None.
        key_path: The keys that lead to the fault within that file, with the entries of a list counted from 0. It
            ends at a table if several of its keys are at fault together, and is empty if no one table is.
        line: The line of that file, counted from 1, if the file is not valid TOML. Otherwise None.
        stored: If a result.json was read but its design could not be built again, `stored.result` is what the file
            holds. Otherwise None.

    Example:
        >>> from pathlib import Path
        >>> import loadpath
        >>> _ = Path("jib.toml").write_text("format = 1\\nnodes = { tip = [600, 0] }")
        >>> try:
        ...     loadpath.check("jib.toml")
        ... except loadpath.LoadpathError as error:
        ...     print(error.file, error.key_path)
        jib.toml ('nodes', 'tip')
    """

    file: Path | None = None
    key_path: KeyPath = ()
    line: int | None = None
    stored: Any = None

    def __init__(self, *args: object, key_path: KeyPath = (), line: int | None = None) -> None:
        super().__init__(*args)
        self.key_path = key_path
        self.line = line


class InputError(LoadpathError):
    """A study, script, name or quantity is wrong."""


class BuildError(InputError):
    """These parameters give no buildable machine. A search counts such a design as infeasible."""


class MechanismError(InputError):
    """The structure can move without straining anything."""


class SolveError(LoadpathError):
    """A calculation did not reach an answer that can be trusted."""


class ExportError(LoadpathError):
    """A file could not be written, or did not read back as the design that was analysed."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of an "unknown name" message: the nearest known name, or else a list of them."""
    by_folded = {name.casefold(): name for name in known}
    folded = str(word).casefold()
    nearest = [name for name in _with_two_letters_swapped(folded) if name in by_folded]
    if not nearest:
        nearest = difflib.get_close_matches(folded, by_folded, n=1, cutoff=0.6)
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    names = list(by_folded.values())
    if not names:
        return "None is defined."
    ending = ", ..." if len(names) > MAX_NAMES_LISTED else "."
    return f"Known: {', '.join(names[:MAX_NAMES_LISTED])}{ending}"


def _with_two_letters_swapped(word: str) -> Iterator[str]:
    for i in range(min(len(word), MAX_LETTERS_SWAPPED)):
        yield word[:i] + word[i : i + 2][::-1] + word[i + 2 :]


@contextmanager
def error_context(place: str, key_path: KeyPath = ()) -> Iterator[None]:
    """Put `place` in front of the message of any error raised inside, and `key_path` in front of its key path."""
    try:
        yield
    except LoadpathError as error:
        if place:
            error.args = (f"{place}: {error}",)
        error.key_path = (*key_path, *error.key_path)
        raise


def key_context(key: str) -> AbstractContextManager[None]:
    """Name a study's key in both the message and the key path of any error raised inside."""
    return error_context(key, (key,))


def at_key(*keys: str | int) -> AbstractContextManager[None]:
    """Put keys in front of the key path of any error raised inside, whose message is clear without them."""
    return error_context("", keys)


@contextmanager
def file_context(study: Path) -> Iterator[None]:
    """Name a study file in the message of any error raised inside, and record it as the error's `file`."""
    try:
        with error_context(study.name):
            yield
    except LoadpathError as error:
        error.file = error.file or study
        raise
