"""The journals' folder, which only one run may use at a time."""

from __future__ import annotations

import errno
import os
import socket
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from loadpath.core.errors import ExportError

JOURNALS = "journal"
LOCK_FORMAT = 1


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Lock the folder. The lock is the operating system's, so it ends with the process, however that ends."""
    with disk_errors(folder):
        (folder / JOURNALS).mkdir(parents=True, exist_ok=True)
        file = os.open(folder / JOURNALS / "lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        with disk_errors(folder):
            if not _try_lock(file):
                raise ExportError(
                    f"another run{_holder(file)} is using {folder}. Wait for it, stop it, or choose another folder."
                )
        with suppress(OSError):
            os.ftruncate(file, 0)
            os.write(file, f"format {LOCK_FORMAT}\nprocess {os.getpid()} on {socket.gethostname()}\n".encode())
        yield
    finally:
        os.close(file)


@contextmanager
def disk_errors(folder: Path) -> Iterator[None]:
    """Turn a failure of the disk into an error that says what to do."""
    advice = "Earlier results are whole, and the same command goes on from them."
    try:
        yield
    except OSError as error:
        raise ExportError(f"cannot write into {folder}: {error.strerror or error}. {advice}") from None
    except sqlite3.OperationalError as error:
        raise ExportError(f"cannot index the journal in the folder for temporary files: {error}. {advice}") from None


def _try_lock(file: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in (errno.EAGAIN, errno.EACCES):
            raise
        return False
    return True


def _holder(file: int) -> str:
    """The process that the lock file names, in brackets, or nothing."""
    with suppress(OSError, IndexError):
        return f" ({os.read(file, 300).decode(errors='replace').splitlines()[1]})"
    return ""
