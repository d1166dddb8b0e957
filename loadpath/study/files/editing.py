"""Changing one value in a study file, and nothing else: its comments, order, line ends and encoding stay."""

from __future__ import annotations

import codecs
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import tomlkit
from tomlkit.exceptions import TOMLKitError

from loadpath.core.errors import ExportError, InputError, KeyPath, file_context
from loadpath.core.text import read_bytes
from loadpath.study.data import StudyData
from loadpath.study.data.documents import set_value
from loadpath.study.files.parsing import parse_toml


def write_value(path: Path, key_path: KeyPath, value: object) -> StudyData:
    """Set the value at a key path, or remove the key if `value` is None, and give the data that the file then holds.

    The file is replaced whole, and only if it then reads as its old data with just that change. As in
    `StudyData.changed`, the structure is checked, but not the quantities or the names.
    """
    with file_context(path):
        content = read_bytes(path)
        encoding = "utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8"
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            raise InputError("it cannot be changed, because it is not in UTF-8. Save the file as UTF-8.") from None
        wanted = StudyData.read(parse_toml(text)).changed(key_path, value)
        for edited in _candidates(text, key_path, value):
            with suppress(InputError):
                if StudyData.read(parse_toml(edited)) == wanted:
                    _replace(path, edited.encode(encoding))
                    return wanted
        raise InputError(
            "this change cannot be written without disturbing the file. Make it by hand.", key_path=key_path
        )


def _candidates(text: str, key_path: KeyPath, value: object) -> Iterator[str]:
    """The text with the change made, in each place where it may belong.

    tomlkit gathers the entries of a list that lie apart, such as [[members]] with [[loads]] between them. So its
    own text is not kept, but only the lines that it changed.
    """
    try:
        document = tomlkit.parse(text)
    except TOMLKitError:  # as at a no-break space, which the reader takes for a space
        return
    before = _lines(document.as_string())
    set_value(document, key_path, value)
    after = _lines(document.as_string())
    lines = _lines(text)

    start = _count_alike(before, after)
    unchanged_tail = _count_alike(before[start:][::-1], after[start:][::-1])
    removed = before[start : len(before) - unchanged_tail]
    added = after[start : len(after) - unchanged_tail]
    if "\r\n" in text:
        added = [re.sub(r"(?<!\r)\n", "\r\n", line) for line in added]

    # Lines that are only added belong after the line that comes before them.
    preceding = [] if removed else before[max(start - 1, 0) : start]
    for index in sorted(range(len(lines) + 1), key=lambda index: abs(index - start)):
        end = index + len(removed)
        if lines[index:end] == removed and lines[index - len(preceding) : index] == preceding:
            yield "".join([*lines[:index], *added, *lines[end:]])


def _lines(text: str) -> list[str]:
    return text.splitlines(keepends=True)


def _count_alike(first: list[str], second: list[str]) -> int:
    """How many lines at their start are the same."""
    shorter = min(len(first), len(second))
    return next((index for index in range(shorter) if first[index] != second[index]), shorter)


def _replace(path: Path, content: bytes) -> None:
    """Write beside the file and then rename, so that a failure leaves the old one whole."""
    target = path.resolve()  # a link stays a link
    if not os.access(target, os.W_OK):
        raise ExportError("it is read-only, and was not changed.")
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise ExportError(f"it cannot be written, and was not changed: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
