"""Writing a report or a picture without harming the user's files.

Each carries its own checksum, by which a later run knows it as loadpath's, and as unedited.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import struct
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from loadpath.core.errors import ExportError

MAX_BYTES = 1_000_000_000
_LABEL = b"loadpath sha256 "
_DIGEST = re.compile(_LABEL + rb"([0-9a-f]{64})")
_PNG_END = 12  # bytes of a PNG's closing chunk
_UNSTAMPED_REPORT = re.compile(rb'<!DOCTYPE html>.{0,600}<meta name="generator" content="loadpath ', re.DOTALL)


def require_replaceable(path: Path) -> None:
    """Refuse unless nothing would be lost by writing there."""
    with _plainly(path):
        if path.exists() and not path.is_file():
            raise ExportError(f"{path}: this is a folder or a device. Name a file.")
        owner = _owner(path)
        if owner is not None:
            raise ExportError(f"{path} belongs to the {owner}, which it would spoil. Choose another name.")
        if path.exists() and path.stat().st_size and not is_own(path) and not _is_unstamped_report(path):
            raise ExportError(
                f"{path} was not written by this command, or has been edited since, and would be lost. "
                "Move it, or choose another name."
            )


def write_own(path: Path, content: bytes) -> None:
    """The file appears whole or not at all. `content` is HTML, SVG, PDF or PNG."""
    with _plainly(path):
        if not (path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content):
            require_replaceable(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.parent / f".{uuid.uuid4().hex[:12]}.part"
        try:
            with draft.open("wb") as file:
                file.write(_stamped(content))
                file.flush()
                os.fsync(file.fileno())
            if path.exists() and not is_own(path) and _is_unstamped_report(path):
                # It has no checksum to say whether it was edited, so it is kept.
                digest = hashlib.sha256(path.read_bytes()).hexdigest()
                path.replace(path.with_stem(f"{path.stem}-earlier-{digest[:8]}"))
            draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()


def is_own(path: Path) -> bool:
    """Whether `write_own` wrote it, and it is still as it was."""
    if not path.is_file() or path.stat().st_size > MAX_BYTES:
        return False
    content = path.read_bytes()
    for digest in _DIGEST.findall(content)[-1:]:
        return _stamped(content.replace(_stamp(content, digest), b"")) == content
    return False


def _stamped(content: bytes) -> bytes:
    place = len(content)
    if content.startswith(b"\x89PNG"):
        place -= _PNG_END
    elif content.startswith(b"%PDF"):
        place = content.rfind(b"startxref")  # after all that the cross-reference table points at
    stamp = _stamp(content, hashlib.sha256(content).hexdigest().encode())
    return content[:place] + stamp + content[place:]


def _stamp(content: bytes, digest: bytes) -> bytes:
    """A comment, in the format of the content."""
    if content.startswith(b"\x89PNG"):
        text = b"Comment\0" + _LABEL + digest
        return struct.pack(">I", len(text)) + b"tEXt" + text + struct.pack(">I", zlib.crc32(b"tEXt" + text))
    if content.startswith(b"%PDF"):
        return b"% " + _LABEL + digest + b"\n"
    return b"<!-- " + _LABEL + digest + b" -->\n"


def _is_unstamped_report(path: Path) -> bool:
    """As release 0.1.0 wrote them, or as copied out of a package."""
    with path.open("rb") as file:
        start = file.read(1000)
    return _UNSTAMPED_REPORT.match(start) is not None and _LABEL not in path.read_bytes()


def _owner(path: Path) -> str | None:
    """The package or the sweep that lists this file, whether or not the file is still there."""
    real = path.resolve()
    if real.name.casefold() in ("sweep.html", "results.csv") and (real.parent / "sweep.json").is_file():
        return f"sweep in {real.parent}"
    for folder in real.parents[:2]:
        with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
            listed = json.loads((folder / "result.json").read_text(encoding="utf-8-sig"))["checksums"]
            if real.relative_to(folder).as_posix().casefold() in map(str.casefold, ["result.json", *listed]):
                return f"package in {folder}"
    return None


@contextmanager
def _plainly(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise ExportError(f"{path}: it cannot be written: {getattr(error, 'strerror', None) or error}.") from None
