"""Writing a report or a picture without overwriting the user's files.

Each file is stamped with its checksum, by which a later run knows that loadpath wrote it and nobody has edited it.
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
    """Raise ExportError if writing to `path` would lose anything."""
    with _as_export_error(path):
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
    """Write HTML, SVG, PDF or PNG with its checksum stamp. The file appears whole or not at all."""
    with _as_export_error(path):
        is_unchanged = path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
        if not is_unchanged:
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
    digests = _DIGEST.findall(content)
    if not digests:
        return False
    unstamped = content.replace(_stamp(content, digests[-1]), b"")
    return _stamped(unstamped) == content


def _stamped(content: bytes) -> bytes:
    """The content with its checksum stamp inserted."""
    offset = len(content)
    if content.startswith(b"\x89PNG"):
        offset -= _PNG_END
    elif content.startswith(b"%PDF"):
        offset = content.rfind(b"startxref")  # after all that the cross-reference table points at
    stamp = _stamp(content, hashlib.sha256(content).hexdigest().encode())
    return content[:offset] + stamp + content[offset:]


def _stamp(content: bytes, digest: bytes) -> bytes:
    """The checksum as a comment, in the file format of the content."""
    if content.startswith(b"\x89PNG"):
        text = b"Comment\0" + _LABEL + digest
        return struct.pack(">I", len(text)) + b"tEXt" + text + struct.pack(">I", zlib.crc32(b"tEXt" + text))
    if content.startswith(b"%PDF"):
        return b"% " + _LABEL + digest + b"\n"
    return b"<!-- " + _LABEL + digest + b" -->\n"


def _is_unstamped_report(path: Path) -> bool:
    """Whether it is a report with no stamp: one of release 0.1.0, or one copied out of a package."""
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
def _as_export_error(path: Path) -> Iterator[None]:
    """Turn the system's errors into an ExportError that names the file."""
    try:
        yield
    except (OSError, ValueError) as error:
        raise ExportError(f"{path}: it cannot be written: {getattr(error, 'strerror', None) or error}.") from None
