"""Replacing the files of a package, so that one whole package is left however the process ends.

A package shares its folder with journals, sweeps and the user's files, so the folder cannot be renamed as one.
Its files are written into a staging folder's new/, and making old/ beside that commits them. From then on any
process can work out the remaining moves: a guard does so if the writer is killed, and else the next export.
"""

from __future__ import annotations

import errno
import hashlib
import json
import logging
import os
import shutil
import subprocess
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from loadpath.core.library import LIBRARY
from loadpath.core.own_files import is_own

RESULT = "result.json"
EARLIER = "earlier-packages"
STAGING = ".loadpath-"
LOCK = ".loadpath.lock"
NEW = "new"
OLD = "old"
KEEP = "keep"  # a file in the staging folder, which asks that the old package be kept
MAX_WAIT = 600.0  # s, for another export to finish
# It runs without site-packages, so this module and the faces above it import the standard library alone.
_GUARD = f"import sys; sys.path[:0] = sys.argv[2:]; from {__name__} import guard; guard(sys.argv[1])"

log = logging.getLogger("loadpath.package")


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Wait for any other export into `folder`, and finish or clear away what killed ones have left."""
    lock = _acquire(folder)
    try:
        # Without a lock, a staging folder may be a living export's.
        for work in sorted(folder.glob(f"{STAGING}*")) if lock is not None else ():
            _recover(work)
        yield
    finally:
        if lock is not None:
            _release(folder, lock)


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A staging folder with an empty new/. Only for one who has the folder to itself."""
    # Not mkdtemp: on Windows its files would stay readable by their owner alone, wherever they are moved.
    work = folder / f"{STAGING}{uuid.uuid4().hex[:8]}"
    with _guarded(folder):
        try:
            (work / NEW).mkdir(parents=True)
            yield work
        finally:
            if not (work / OLD).exists():
                shutil.rmtree(work, ignore_errors=True)


def commit(work: Path, keep_old: bool) -> None:
    """Put the new files in the place of the old. If that fails, the old ones are put back."""
    for name in files_in(work / NEW):
        _flush(work / NEW / name)
    if keep_old:
        (work / KEEP).touch()
    done: list[tuple[Path, Path]] = []
    try:
        (work / OLD).mkdir()
        for source, target in _remaining_moves(work):
            target.parent.mkdir(parents=True, exist_ok=True)
            done.append((source, target))
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(done):
            if not os.path.lexists(source):
                os.replace(target, source)
        shutil.rmtree(work / OLD, ignore_errors=True)
        raise
    with suppress(OSError):  # the package is whole, and the next export tries again
        _clear(work)


def guard(folder: str) -> None:
    """In a process of its own. Its input ends when the writer does."""
    sys.stdin.read()
    log.disabled = True
    with suppress(OSError):
        if os.path.isdir(folder):
            with exclusive(Path(folder)):
                pass


def files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir())


def result_in(folder: Path) -> dict[str, Any]:
    """The result.json there, if it is one that lists its files."""
    try:
        result = json.loads((folder / RESULT).read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError, RecursionError):
        return {}
    is_ours = isinstance(result, dict) and isinstance(result.get("checksums"), dict) and "format" in result
    return result if is_ours else {}


def listed_in(folder: Path, home: Path | None = None) -> dict[str, str]:
    """The files that the result.json in `folder` lists, with their checksums. None lies outside `home`."""
    home = (home or folder).resolve()
    return {
        name: digest
        for name, digest in result_in(folder).get("checksums", {}).items()
        if name.isprintable() and ".." not in Path(name).parts and not Path(name).anchor
        if (home / name).parent.resolve().is_relative_to(home)
    }


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_unedited(path: Path, digest: str | None) -> bool:
    """Version control may have changed its line ends, which loses nothing."""
    if checksum(path) == digest:
        return True
    unix = path.read_bytes().replace(b"\r\n", b"\n")
    return any(hashlib.sha256(form).hexdigest() == digest for form in (unix, unix.replace(b"\n", b"\r\n")))


def _remaining_moves(work: Path) -> Iterator[tuple[Path, Path]]:
    """The old result.json goes first and the new one comes last, so that neither describes a mixed package."""
    folder = work.parent
    arriving = sorted(files_in(work / NEW), key=RESULT.__eq__)
    if not arriving:
        return
    if (folder / RESULT).is_file():
        yield folder / RESULT, work / OLD / RESULT
    successors = {*arriving, *listed_in(work / NEW, folder)}
    for name in listed_in(work / OLD, folder):
        if name not in successors and (folder / name).is_file() and not os.path.lexists(work / OLD / name):
            yield folder / name, work / OLD / name
    for name in arriving:
        if os.path.lexists(folder / name):
            yield folder / name, _unused(work / OLD / name)
        yield work / NEW / name, folder / name


def _recover(work: Path) -> None:
    if work.is_symlink() or not work.is_dir() or not {path.name for path in work.iterdir()} <= {NEW, OLD, KEEP}:
        return
    if any(path.is_symlink() for path in work.rglob("*")):
        return
    is_overtaken = (work / OLD / RESULT).exists() and (work.parent / RESULT).exists()
    for source, target in _remaining_moves(work) if (work / OLD).is_dir() and not is_overtaken else ():
        target.parent.mkdir(parents=True, exist_ok=True)
        os.replace(source, target)
    _clear(work)


def _clear(work: Path) -> None:
    """What was displaced is deleted only if all of it is known to be loadpath's own, and unedited."""
    old = work / OLD
    listed = listed_in(old)
    displaced = [name for name in files_in(old) if name != RESULT or not listed]
    is_all_ours = all(is_unedited(old / name, listed.get(name)) or is_own(old / name) for name in displaced)
    if old.is_dir() and ((work / KEEP).exists() or not is_all_ours):
        kept = _unused(work.parent / EARLIER / time.strftime("%Y-%m-%d-%H%M%S"))
        kept.parent.mkdir(exist_ok=True)
        old.rename(kept)
        log.warning("the package that was in %s is kept in %s", work.parent, kept)
    # The list of the old files goes last, in case this too is cut short.
    for name in displaced if old.is_dir() else ():
        (old / name).unlink()
    shutil.rmtree(work, ignore_errors=True)


def _unused(path: Path) -> Path:
    while os.path.lexists(path):
        path = path.with_stem(f"{path.stem}+")
    return path


def _flush(path: Path) -> None:
    """After a power cut, a file that was moved must not turn out empty."""
    with path.open("rb+") as file, suppress(OSError):
        os.fsync(file.fileno())


@contextmanager
def _guarded(folder: Path) -> Iterator[None]:
    apart: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    command = [sys.executable, "-I", "-S", "-B", "-c", _GUARD, str(folder.absolute()), str(LIBRARY.parent)]
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, **apart)
    except OSError:  # the next export then does its work
        yield
        return
    with process:
        try:
            yield
        finally:
            process.kill()


def _acquire(folder: Path) -> int | None:
    """The lock is the operating system's, so it ends with its process. None on a file system that has no locks."""
    deadline = time.monotonic() + MAX_WAIT
    has_waited = False
    while time.monotonic() < deadline:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock = os.open(folder / LOCK, os.O_RDWR | os.O_CREAT, 0o666)
        except FileNotFoundError:  # a failed export has just removed the empty folder
            if folder.is_dir():
                raise
            continue
        try:
            _try_lock(lock)
            # Its last holder may have deleted this file, and another process have made a new one.
            if os.path.samestat(os.fstat(lock), os.stat(folder / LOCK)):
                return lock
        except (BlockingIOError, PermissionError):
            if not has_waited:
                log.warning("waiting for another export into %s", folder)
            has_waited = True
        except FileNotFoundError:
            pass
        except OSError:
            _release(folder, lock)
            return None
        os.close(lock)
        time.sleep(0.05)
    raise OSError(errno.EBUSY, f"another export has been using it for over {MAX_WAIT / 60:g} minutes")


def _try_lock(file: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _release(folder: Path, lock: int) -> None:
    # Windows deletes no open file, and so none that another process is waiting on.
    if sys.platform == "win32":
        os.close(lock)
    with suppress(OSError):
        (folder / LOCK).unlink()
    if sys.platform != "win32":
        os.close(lock)
