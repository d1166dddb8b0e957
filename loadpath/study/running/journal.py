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

from loadpath.study.running.folder import plainly
from loadpath.study.running.job import Digests, Message

FORMAT = 1
# any other key is a design's
HEADER = "header"
FILES = "files"
SYNC_EVERY = 1.0  # s; a killed process loses nothing, but a power cut may lose what came since


def begin(path: Path, header: Message) -> None:
    """The file appears with its whole header, or not at all."""
    draft = path.with_suffix(".new")
    with plainly(path.parent):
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
    with plainly(path.parent), path.open("rb") as file:
        key, text = _fields(file.readline())
    header = json.loads(text) if key == HEADER else {}
    return header if header.get("format") == FORMAT else None


class Journal:
    """Where each key's line starts is kept in a temporary database, so that memory does not grow with the file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.damaged = 0
        self.files: Digests = {}  # that workers turned out to read
        self._lock = threading.Lock()
        self._synced = time.monotonic()
        self._end = 0
        with plainly(path.parent), ExitStack() as stack:
            self._file = stack.enter_context(path.open("r+b", buffering=0))
            self._index = sqlite3.connect("", check_same_thread=False)
            stack.callback(self._index.close)
            self._index.execute("CREATE TABLE lines (key TEXT PRIMARY KEY, start INT, size INT) WITHOUT ROWID")
            self._scan()
            self._opened = stack.pop_all()
        self._inherited = self._end

    def find(self, key: str) -> tuple[Message, bool] | None:
        """The latest entry under this key, and whether it is from an earlier run."""
        with self._lock, plainly(self.path.parent):
            place = self._index.execute("SELECT start, size FROM lines WHERE key = ?", (key,)).fetchone()
            if place is None:
                return None
            self._file.seek(place[0])
            found, text = _fields(self._file.read(place[1]))
        return (json.loads(text), place[0] < self._inherited) if found == key else None

    def add(self, key: str, entry: Message) -> None:
        line = _line(key, entry)
        with self._lock, plainly(self.path.parent):
            try:
                # Whatever lies beyond the last whole line is a torn one.
                if self._file.seek(0, os.SEEK_END) != self._end:
                    self._file.truncate(self._end)
                    self._file.seek(self._end)
                done = 0
                while done < len(line):
                    done += self._file.write(line[done:])
            except OSError:
                with suppress(OSError):
                    self._file.truncate(self._end)
                raise
            self._note(key, line)
            if time.monotonic() - self._synced > SYNC_EVERY:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def designs(self, start: int = 0) -> Iterator[tuple[Message, int]]:
        """The entries from byte `start` on, each with the byte at which the next begins."""
        with plainly(self.path.parent), self.path.open("rb") as file:
            file.seek(start)
            while file.tell() < self._end and (line := file.readline()):
                key, text = _fields(line)
                if key not in (None, HEADER, FILES):
                    yield json.loads(text), file.tell()

    def close(self) -> None:
        with self._lock, plainly(self.path.parent), self._opened:
            os.fsync(self._file.fileno())

    def _scan(self) -> None:
        with self.path.open("rb") as file:
            for line in file:
                if line.endswith(b"\n"):
                    self._note(_fields(line)[0], line)

    def _note(self, key: str | None, line: bytes) -> None:
        start = self._end
        self._end = self._end + len(line)
        if key is None:
            self.damaged += 1
        elif key == FILES:
            self.files |= json.loads(_fields(line)[1])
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
