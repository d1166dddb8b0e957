"""Noticing which files a user's script reads, so that its package can hold them."""

from __future__ import annotations

import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

_CALLERS_OF_SCRIPTS = os.path.join(os.path.dirname(__file__), "")

_watching: ContextVar[ScriptReads | None] = ContextVar("script_reads", default=None)


class ScriptReads:
    """`files` has each file that was read, and whether it was named from the working folder."""

    def __init__(self, is_users: Callable[[object], bool]) -> None:
        self.files: dict[Path, bool] = {}
        self._is_users = is_users
        self._written: set[Path] = set()

    @contextmanager
    def watching(self) -> Iterator[None]:
        _listen()
        token = _watching.set(self)
        try:
            yield
        finally:
            _watching.reset(token)

    def opened(self, file: object, flags: int) -> None:
        if not isinstance(file, str | bytes | os.PathLike) or not self._is_asked_by_user():
            return
        name = os.fsdecode(file)
        path = Path(os.path.abspath(name))
        if flags & (os.O_WRONLY | os.O_RDWR):
            self._written.add(path)
        elif path not in self._written:
            self.files[path] = self.files.get(path, False) or not os.path.isabs(name)

    def _is_asked_by_user(self) -> bool:
        """And so not by loadpath for itself, nor by a library that is being imported."""
        frame = inspect.currentframe()
        while frame is not None:
            filename = frame.f_code.co_filename
            if self._is_users(filename):
                return True
            is_runner = filename.startswith(_CALLERS_OF_SCRIPTS) and filename != __file__
            if is_runner or frame.f_code.co_name == "<module>":
                return False
            frame = frame.f_back
        return False


@cache
def _listen() -> None:
    """An audit hook cannot be removed, so there is one for all scripts."""
    sys.addaudithook(_audit)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and (reads := _watching.get()) is not None:
        reads.opened(arguments[0], arguments[2])
