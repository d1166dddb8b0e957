"""Atomic replacement of a shop package: one whole package is left, however the process ends.

A package shares its folder with journals, sweeps and the user's files, so the folder cannot be renamed as one.

1. The new files are written into new/ in a staging folder.
2. Making old/ beside new/ commits the replacement.
3. The old files move into old/, and the new ones into their places.

After step 2 any process can work out the remaining moves. If the writer is killed, a guard process makes them.
Failing that, the next export does.
"""

from __future__ import annotations

import errno
import hashlib
import json
import logging
import os
import re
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
KEEP = "keep"  # a file in the staging folder, which asks that the old package be kept, and holds a label for it
MAX_WAIT = 600.0  # s, for another export to finish
# The guard runs without site-packages, so this module and its parent packages import the standard library alone.
_GUARD = f"import sys; sys.path[:0] = sys.argv[2:]; from {__name__} import guard; guard(sys.argv[1])"

log = logging.getLogger("loadpath.package")


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Lock `folder` against other exports, and finish or clear away what killed exports have left in it."""
    lock = _acquire(folder)
    try:
        # Without a lock, a staging folder may be a running export's.
        if lock is not None:
            for staging_folder in sorted(folder.glob(f"{STAGING}*")):
                _recover(staging_folder)
        yield
    finally:
        if lock is not None:
            _release(folder, lock)


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Yield a staging folder that holds an empty new/. The caller must hold the lock from `exclusive`."""
    # Not mkdtemp: on Windows its files would stay readable by their owner alone, wherever they are moved.
    staging_folder = folder / f"{STAGING}{uuid.uuid4().hex[:8]}"
    with _guarded(folder):
        try:
            (staging_folder / NEW).mkdir(parents=True)
            yield staging_folder
        finally:
            if not (staging_folder / OLD).exists():
                shutil.rmtree(staging_folder, ignore_errors=True)


def commit(staging_folder: Path, keep_old: bool, label: str = "") -> None:
    """Put the new files in the place of the old. If that fails, the old ones are put back."""
    for name in files_in(staging_folder / NEW):
        _flush(staging_folder / NEW / name)
    if keep_old:
        (staging_folder / KEEP).write_text(label, encoding="utf-8")
    moves: list[tuple[Path, Path]] = []
    try:
        (staging_folder / OLD).mkdir()
        for source, target in _remaining_moves(staging_folder):
            target.parent.mkdir(parents=True, exist_ok=True)
            moves.append((source, target))
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(moves):
            if not os.path.lexists(source):
                os.replace(target, source)
        shutil.rmtree(staging_folder / OLD, ignore_errors=True)
        raise
    with suppress(OSError):  # the package is whole, and the next export tries again
        _clear(staging_folder)


def guard(folder: str) -> None:
    """The guard process: wait for the writer to end, which closes standard input, and then recover `folder`."""
    sys.stdin.read()
    log.disabled = True
    with suppress(OSError):
        if os.path.isdir(folder):
            with exclusive(Path(folder)):
                pass


def files_in(folder: Path) -> list[str]:
    """The paths of all files under `folder`, relative to it and sorted."""
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir())


def result_in(folder: Path) -> dict[str, Any]:
    """The package's result.json in `folder`. Empty if there is none, or if it does not list its files."""
    try:
        result = json.loads((folder / RESULT).read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError, RecursionError):
        return {}
    is_ours = isinstance(result, dict) and isinstance(result.get("checksums"), dict) and "format" in result
    return result if is_ours else {}


def listed_in(folder: Path, home: Path | None = None) -> dict[str, str]:
    """The checksums of the files that the result.json in `folder` lists, by name.

    Names that would lead outside `home`, which is `folder` by default, are left out.
    """
    home = (home or folder).resolve()
    checksums = result_in(folder).get("checksums", {})
    return {name: digest for name, digest in checksums.items() if _stays_inside(name, home)}


def _stays_inside(name: str, home: Path) -> bool:
    if not name.isprintable() or ".." in Path(name).parts or Path(name).anchor:
        return False
    return (home / name).parent.resolve().is_relative_to(home)


def checksum(path: Path) -> str:
    """The file's SHA-256, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_unedited(path: Path, digest: str | None) -> bool:
    """Whether the file has this checksum, allowing for line ends that version control has changed."""
    if checksum(path) == digest:
        return True
    unix = path.read_bytes().replace(b"\r\n", b"\n")
    return any(hashlib.sha256(form).hexdigest() == digest for form in (unix, unix.replace(b"\n", b"\r\n")))


def _remaining_moves(staging_folder: Path) -> Iterator[tuple[Path, Path]]:
    """The source and target of each move that is still to be made.

    The old result.json goes first and the new one comes last, so that neither describes a mixed package.
    """
    folder = staging_folder.parent
    arriving = sorted(files_in(staging_folder / NEW), key=lambda name: name == RESULT)
    if not arriving:
        return
    if (folder / RESULT).is_file():
        yield folder / RESULT, staging_folder / OLD / RESULT
    successors = {*arriving, *listed_in(staging_folder / NEW, folder)}
    for name in listed_in(staging_folder / OLD, folder):
        if name not in successors and (folder / name).is_file() and not os.path.lexists(staging_folder / OLD / name):
            yield folder / name, staging_folder / OLD / name
    for name in arriving:
        if os.path.lexists(folder / name):
            yield folder / name, _unused(staging_folder / OLD / name)
        yield staging_folder / NEW / name, folder / name


def _recover(staging_folder: Path) -> None:
    """Finish a committed replacement, or discard an uncommitted one. A folder of any other form is left alone."""
    if staging_folder.is_symlink() or not staging_folder.is_dir():
        return
    if not {path.name for path in staging_folder.iterdir()} <= {NEW, OLD, KEEP}:
        return
    if any(path.is_symlink() for path in staging_folder.rglob("*")):
        return
    # A result.json in both places means that a later package has been written since.
    is_overtaken = (staging_folder / OLD / RESULT).exists() and (staging_folder.parent / RESULT).exists()
    if (staging_folder / OLD).is_dir() and not is_overtaken:
        for source, target in _remaining_moves(staging_folder):
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
    _clear(staging_folder)


def _clear(staging_folder: Path) -> None:
    """Remove the staging folder. The displaced files are kept, unless all are known to be loadpath's, unedited."""
    old = staging_folder / OLD
    listed = listed_in(old)
    displaced = [name for name in files_in(old) if name != RESULT or not listed]
    is_all_ours = all(is_unedited(old / name, listed.get(name)) or is_own(old / name) for name in displaced)
    if old.is_dir() and ((staging_folder / KEEP).exists() or not is_all_ours):
        kept = _unused(staging_folder.parent / EARLIER / _name_to_keep(staging_folder))
        kept.parent.mkdir(exist_ok=True)
        old.rename(kept)
        log.warning("the package that was in %s is kept in %s", staging_folder.parent, kept)
    # The list of the old files goes last, in case this too is cut short.
    if old.is_dir():
        for name in displaced:
            (old / name).unlink()
    shutil.rmtree(staging_folder, ignore_errors=True)


def _name_to_keep(staging_folder: Path) -> str:
    label = ""
    with suppress(OSError, ValueError):
        label = re.sub(r"[^\w-]", "", (staging_folder / KEEP).read_text(encoding="utf-8"))
    return f"{time.strftime('%Y-%m-%d-%H%M%S')}-{label}".rstrip("-")


def _unused(path: Path) -> Path:
    """The path, with plus signs added to its name until nothing is there."""
    while os.path.lexists(path):
        path = path.with_stem(f"{path.stem}+")
    return path


def _flush(path: Path) -> None:
    """Write the file through to the disk, so that it does not turn out empty after a power cut."""
    with path.open("rb+") as file, suppress(OSError):
        os.fsync(file.fileno())


@contextmanager
def _guarded(folder: Path) -> Iterator[None]:
    """Keep a guard process running for as long as the block does."""
    detached: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        detached = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    command = [sys.executable, "-I", "-S", "-B", "-c", _GUARD, str(folder.absolute()), str(LIBRARY.parent)]
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, **detached)
    except OSError:  # the next export then does its work
        yield
        return
    with process:
        try:
            yield
        finally:
            process.kill()


def _acquire(folder: Path) -> int | None:
    """Wait for the folder's lock, and return its file descriptor, or None on a file system that has no locks.

    The lock is the operating system's, so it ends with its process.
    """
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
