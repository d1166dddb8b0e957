"""An append-only file of results. Each line is a checksum, a key and a JSON object; the first is the header."""

from __future__ import annotations

import json
import os
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from loadpath.study.running.folder import disk_errors
from loadpath.study.running.job import Digests, Message

FORMAT = 1
# Any other key is that of a design.
HEADER = "header"
FILES = "files"
SYNC_EVERY = 1.0  # s; a killed process loses nothing, but a power cut may lose what came since


class Entry(NamedTuple):
    content: Message
    is_from_earlier_run: bool


def begin(path: Path, header: Message) -> None:
    """Create a journal. The file appears with its whole header, or not at all."""
    draft = path.with_suffix(".new")
    with disk_errors(path.parent):
        try:
            with draft.open("wb") as file:
                file.write(_line(HEADER, {"format": FORMAT, **header}))
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def header_of(path: Path) -> Message | None:
    """None if it is damaged, or of another format."""
    with disk_errors(path.parent), path.open("rb") as file:
        key, text = _fields(file.readline())
    header = json.loads(text) if key == HEADER else {}
    return header if header.get("format") == FORMAT else None


class Journal:
    """An open journal. Its index is a temporary database, so that memory does not grow with the file.

    Attributes:
        damaged: How many lines fail their checksum.
        files: The checksums of the files that workers turned out to read, beyond those in the header.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.damaged = 0
        self.files: Digests = {}
        self._lock = threading.Lock()
        self._synced = time.monotonic()
        self._end = 0  # of the last whole line
        with disk_errors(path.parent), ExitStack() as stack:
            self._file = stack.enter_context(path.open("r+b", buffering=0))
            self._index = sqlite3.connect("", check_same_thread=False)
            stack.callback(self._index.close)
            self._index.execute("CREATE TABLE lines (key TEXT PRIMARY KEY, start INT, size INT) WITHOUT ROWID")
            self._scan()
            self._opened = stack.pop_all()
        self._end_of_earlier_runs = self._end

    def find(self, key: str) -> Entry | None:
        """The latest entry under this key."""
        with self._lock, disk_errors(self.path.parent):
            span = self._index.execute("SELECT start, size FROM lines WHERE key = ?", (key,)).fetchone()
            if span is None:
                return None
            start, size = span
            self._file.seek(start)
            stored_key, text = _fields(self._file.read(size))
        if stored_key != key:
            return None
        return Entry(json.loads(text), is_from_earlier_run=start < self._end_of_earlier_runs)

    def add(self, key: str, entry: Message) -> None:
        line = _line(key, entry)
        with self._lock, disk_errors(self.path.parent):
            try:
                # Whatever lies beyond the last whole line is a torn one.
                if self._file.seek(0, os.SEEK_END) != self._end:
                    self._file.truncate(self._end)
                    self._file.seek(self._end)
                written = 0
                while written < len(line):
                    written += self._file.write(line[written:])
            except OSError:
                with suppress(OSError):
                    self._file.truncate(self._end)
                raise
            self._index_line(key, line)
            if time.monotonic() - self._synced > SYNC_EVERY:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def designs(self, start: int = 0) -> Iterator[tuple[Message, int]]:
        """The entries from byte `start` on, each with the byte at which the next begins."""
        with disk_errors(self.path.parent), self.path.open("rb") as file:
            file.seek(start)
            while file.tell() < self._end and (line := file.readline()):
                key, text = _fields(line)
                if key not in (None, HEADER, FILES):
                    yield json.loads(text), file.tell()

    def close(self) -> None:
        with self._lock, disk_errors(self.path.parent), self._opened:
            os.fsync(self._file.fileno())

    def _scan(self) -> None:
        with self.path.open("rb") as file:
            for line in file:
                if line.endswith(b"\n"):
                    key, _ = _fields(line)
                    self._index_line(key, line)

    def _index_line(self, key: str | None, line: bytes) -> None:
        start = self._end
        self._end += len(line)
        if key is None:
            self.damaged += 1
        elif key == FILES:
            _, text = _fields(line)
            self.files |= json.loads(text)
        else:
            self._index.execute("REPLACE INTO lines VALUES (?, ?, ?)", (key, start, len(line)))


def _line(key: str, entry: Message) -> bytes:
    body = f"{key} {json.dumps(entry, separators=(',', ':'))}".encode()
    return b"%08x %s\n" % (zlib.crc32(body), body)


def _fields(line: bytes) -> tuple[str | None, bytes]:
    """The key and the JSON text, or no key if the line is not as it was written."""
    checksum, _, body = line.rstrip(b"\r\n").partition(b" ")
    if not line.endswith(b"\n") or not body or checksum != b"%08x" % zlib.crc32(body):
        return None, b""
    key, _, text = body.partition(b" ")
    return key.decode(), text
