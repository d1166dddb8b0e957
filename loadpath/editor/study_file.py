"""The study on disk, and beside it the draft of its unsaved changes."""

from __future__ import annotations

import codecs
import json
import os
import re
import shutil
import uuid
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from loadpath.core.errors import ExportError, InputError, file_context
from loadpath.core.library import bundled_root
from loadpath.core.text import MAX_BYTES, read_bytes
from loadpath.editor.boundary import inside, workspace_of
from loadpath.study.files.parsing import parse_toml
from loadpath.study.workspace import find_study


class UnsavedText(NamedTuple):
    """`saved` is what the file held when the changes were made, or None if there was no file."""

    text: str
    saved: str | None


class StudyFile:
    """Its text is given and taken with line feeds. The file keeps its own line ends and its byte order mark."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()  # a link stays a link
        self.workspace = workspace_of(self.path)
        self.draft = self.path.with_name(f".{self.path.name}.draft")
        self._encoding = "utf-8"
        self._line_end = "\n"

    def read(self) -> str | None:
        """None if there is no file."""
        if not self.path.exists():
            return None
        with file_context(self.path):
            content = read_bytes(inside(self.workspace, self.path))
            encoding = "utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8"
            text = content.decode(encoding, errors="replace")
            if "\0" in text or text.encode(encoding) != content:
                raise InputError("it cannot be edited, because it is not in UTF-8. Save the file as UTF-8.")
        self._encoding = encoding
        self._line_end = "\r\n" if 2 * text.count("\r\n") > text.count("\n") else "\n"
        return with_line_feeds(text)

    def write(self, text: str) -> None:
        with file_context(self.path):
            write_whole(self.path, text.replace("\n", self._line_end).encode(self._encoding))

    def read_draft(self) -> UnsavedText | None:
        if not self.draft.exists():
            return None
        with suppress(InputError, ValueError, TypeError):
            draft = UnsavedText(**json.loads(read_bytes(inside(self.workspace, self.draft), 4 * MAX_BYTES)))
            if isinstance(draft.text, str) and isinstance(draft.saved, str | None):
                return draft
        raise InputError(f"{self.draft} should hold unsaved changes, but cannot be read. Move it away, or delete it.")

    def write_draft(self, draft: UnsavedText | None) -> None:
        """None deletes it."""
        if draft is None:
            with suppress(OSError):
                self.draft.unlink()
            return
        with file_context(self.draft):
            write_whole(self.draft, json.dumps(draft._asdict()).encode())


def with_line_feeds(text: str) -> str:
    return re.sub("\r\n?", "\n", text)


def study_to_edit(name: str | os.PathLike[str]) -> tuple[StudyFile, str | None]:
    """The file that a name means, which need not exist yet. For a bundled study, also the text that it starts with."""
    given = Path(name)
    try:
        found = find_study(name)
    except InputError:
        if os.path.isfile(given):
            raise
        return StudyFile(_new_path(given)), None
    is_bundled = found == bundled_root() / "optimize" / f"{given}.toml"
    if not is_bundled:
        return StudyFile(found), None
    text = found.read_text(encoding="utf-8")
    if "assembly" in parse_toml(text):
        raise InputError(
            f'the bundled study "{given}" has a script, so it needs a workspace. Run `loadpath init DIR`, and edit it '
            "from that folder."
        )
    return StudyFile(_new_path(given)), text


def _new_path(given: Path) -> Path:
    if os.path.isdir(given) or not given.name:
        raise InputError(f"{given} is a folder. Name a study in it, such as {given / 'frame.toml'}.")
    has_suffix = given.suffix.lower() == ".toml"
    if not has_suffix and given.suffix[1:].isalpha():
        raise InputError(f"{given}: a study is a .toml file. Name one, such as {given.with_suffix('.toml')}.")
    path = given if has_suffix else Path(f"{given}.toml")
    if not has_suffix and len(given.parts) == 1 and os.path.isdir("optimize"):
        return "optimize" / path
    if not os.path.isdir(path.parent):
        raise InputError(f"there is no folder {path.parent} to put {path.name} in.")
    return path


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the file and then rename, so that a failure leaves the old one whole."""
    if path.exists() and not os.access(path, os.W_OK):
        raise ExportError("it is read-only, and was not changed.")
    partial = path.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, partial)
        partial.replace(path)
    except OSError as error:
        raise ExportError(f"it cannot be written, and was not changed: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            partial.unlink()
