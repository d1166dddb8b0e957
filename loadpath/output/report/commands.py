"""Command lines that can be pasted into a shell."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from loadpath.core.library import bundled_root

_PLAIN = re.compile(r"[\w+=:./-]+")
_ACTIVE_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')


def command_line(words: Iterable[str]) -> str:
    """A command as it is typed. Double quotes are used where they will do, since Windows' cmd knows no others."""
    return " ".join(map(_quoted, words))


def export_call(function: str, values: Mapping[str, float | str], out: str) -> str:
    """The line of Python that verifies and exports one of a function's designs, which no command can build."""
    plain = {name: value if isinstance(value, str) else float(value) for name, value in values.items()}
    return f"loadpath.export({function}, {plain!r}, verify=True, out={out!r})"


def settings(values: Mapping[str, float | str]) -> list[str]:
    """`--set` for each value. Numbers keep every digit, so that the design is the very same."""
    words = []
    for name, value in values.items():
        text = value if isinstance(value, str) else repr(float(value)).removesuffix(".0")
        words += ["--set", f"{name}={text}"]
    return words


def study_argument(path: Path) -> str:
    """A bundled study goes by its name, unless a file in the current folder would be taken for it."""
    namesakes = (Path("optimize", path.name), Path(path.stem), Path(path.name))
    is_shadowed = any(file.is_file() and file.resolve() != path for file in namesakes)
    if path == bundled_root() / "optimize" / f"{path.stem}.toml" and not is_shadowed:
        return path.stem
    return path_argument(path)


def path_argument(path: Path) -> str:
    """From the current folder if it lies within it, so that a report does not give away the folders above."""
    if path.is_relative_to(Path.cwd()):
        path = path.relative_to(Path.cwd())
    return f"./{path.as_posix()}" if path.as_posix().startswith("-") else path.as_posix()


def _quoted(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    if sys.platform != "win32" and _ACTIVE_IN_DOUBLE_QUOTES.search(word):
        return shlex.quote(word)
    return f'"{word}"'
