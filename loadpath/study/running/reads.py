"""Inside a worker: noticing which of the user's files it reads."""

from __future__ import annotations

import importlib.util
import inspect
import os
import sysconfig
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any

from loadpath.analysis.continuum import condensed_cache
from loadpath.analysis.shells import response_cache
from loadpath.core.library import LIBRARY
from loadpath.study.running.fingerprint import file_digest
from loadpath.study.running.job import Digests, Job

_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/run", "/usr/share", "/usr/lib", "/var/cache")
_INSTALLED = tuple(os.path.join(folder, "") for folder in (sysconfig.get_path("stdlib"), LIBRARY))
_BUNDLED = os.path.join(LIBRARY, "workspace", "")


class Reads:
    """Is told of every file that the process opens and every folder that it lists.

    Attributes:
        missed: On a cluster, the names of the files that a script looked for in vain.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        # A memory stick may well be under /run.
        system = [*_SYSTEM, os.path.expanduser("~/.cache")]
        self._system = tuple(os.path.join(root, "") for root in system if not Path(job.folder).is_relative_to(root))
        # Every worker adds to these folders, wherever they are, and no result depends on what is in them.
        caches = response_cache.DISK, condensed_cache.DISK
        self._caches = tuple(os.path.join(os.path.abspath(cache.folder), "") for cache in caches)
        self._opened: dict[str, bool] = {}  # since the last report, and whether the file was there
        self._written: set[str] = set()
        self._seen: Digests = {}
        self.missed: set[str] = set()
        self._stamps: dict[str, tuple[int, int, int] | None] = {}

    def opened(self, file: object, flags: int = os.O_RDONLY) -> None:
        if (path := self._users_path(file)) is None or os.path.isdir(path):
            return
        if flags & (os.O_WRONLY | os.O_RDWR):
            self._written |= {self._job.name_of(path), self._job.name_of(Path(path).parent)}
        else:
            self._opened.setdefault(self._job.name_of(path), os.path.exists(path))

    def listed(self, folder: object) -> None:
        if (path := self._users_path("." if folder is None else folder)) is not None:
            self._opened.setdefault(self._job.name_of(path), os.path.exists(path))

    def watch_for_misses(self) -> None:
        """On a cluster, a script that asks whether a file exists must not get another answer than at home."""
        stat = os.stat

        def watched(file: Any, **options: Any) -> os.stat_result:
            try:
                return stat(file, **options)
            except FileNotFoundError:
                path = self._users_path(file)
                if path is not None and not os.path.isabs(self._job.name_of(path)):
                    self.missed.add(self._job.name_of(path))
                raise

        os.stat = watched  # type: ignore[assignment]

    def _users_path(self, file: object) -> str | None:
        """The path of a file that may be the user's, and None for any other."""
        if not isinstance(file, str | bytes | os.PathLike):
            return None
        path = os.fsdecode(file)
        if path.endswith(".pyc"):
            with suppress(ValueError):
                path = importlib.util.source_from_cache(path)
        if _is_installed(path) or os.path.join(path, "").startswith(self._system) or _library_is_loading():
            return None
        return None if os.path.join(os.path.abspath(path), "").startswith(self._caches) else path

    def unexpected_reads(self) -> Digests:
        """All files read so far that the job does not list, or lists otherwise. The script's own output is left out."""
        opened = self._opened
        self._opened = {}
        for name in {*opened, *self._job.cad_files} - self._written:
            path = self._job.path_of(name)
            stamp = _stamp(path)
            was_scratch = stamp is None and opened.get(name) and name not in self._job.digests
            is_new_or_changed = name not in self._stamps or self._stamps[name] != stamp
            if is_new_or_changed and not was_scratch:
                self._stamps[name] = stamp
                self._seen[name] = file_digest(path)
        self._opened.clear()  # of what was just opened for its checksum
        return {name: digest for name, digest in self._seen.items() if self._job.digests.get(name, "") != digest}


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


def is_the_systems(file: Path) -> bool:
    """Whether it belongs to the operating system, to Python, to a library or to loadpath and its caches."""
    caches = [os.path.abspath(cache.folder) for cache in (response_cache.DISK, condensed_cache.DISK)]
    return _is_installed(str(file)) or any(map(file.is_relative_to, (*_SYSTEM, *caches)))


def _is_installed(path: str) -> bool:
    if path.startswith(_BUNDLED):
        return False
    return path.startswith(_INSTALLED) or "site-packages" in path or "dist-packages" in path


def _library_is_loading() -> bool:
    """Whether a library is being imported. Libraries read their settings and caches then."""
    frame: FrameType | None = inspect.currentframe()
    while frame is not None:
        if frame.f_code.co_name == "<module>":
            return _is_installed(frame.f_code.co_filename)
        frame = frame.f_back
    return False
