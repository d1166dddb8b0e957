"""The errors that loadpath raises on purpose. Each message says what, where and what to do."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class LoadpathError(Exception):
    """Base of every refusal. The command prints these without a traceback.

    If a result.json was read but its design could not be built again, `stored.result` is what the file holds.
    """

    stored: Any = None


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
    swaps = (folded[:i] + folded[i : i + 2][::-1] + folded[i + 2 :] for i in range(min(len(folded), 80)))
    nearest = [name for name in swaps if name in by_folded] or difflib.get_close_matches(
        folded, by_folded, n=1, cutoff=0.6
    )
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    names = list(by_folded.values())
    if not names:
        return "None is defined."
    return f"Known: {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"


@contextmanager
def error_context(place: str) -> Iterator[None]:
    """Put `place` in front of any refusal raised inside, keeping its type."""
    try:
        yield
    except LoadpathError as error:
        error.args = (f"{place}: {error}",)
        raise
