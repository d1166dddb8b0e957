"""On a Dask worker: a private copy of the user's files, and worker processes like those on a laptop.

A design never runs in Dask's own process, so one that crashes or hangs does not take the cluster's worker with it.
"""

from __future__ import annotations

import shutil
import tempfile
import threading
import time
from collections import deque
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from loadpath.core.errors import LoadpathError
from loadpath.study.running.fingerprint import file_digest
from loadpath.study.running.job import Job, Message
from loadpath.study.running.workers import Stopped, Workers

IDLE_TIMEOUT = 120.0  # s after which a run is taken to have been killed; if it was not, its copy is made again

_copies: dict[str, _Copy] = {}
_ended: deque[str] = deque(maxlen=100)  # runs, whose last designs may still be on their way here
_lock = threading.Lock()


def run(bundle: Message, request: Message, scratch: str) -> Message:
    """`bundle` holds an "id", the "job", its "files", and the "absolute" paths that the study names them by."""
    try:
        with _lock:
            if bundle["id"].startswith(tuple(_ended)):
                return {"stopped": True}
            if bundle["id"] not in _copies:
                _copies[bundle["id"]] = _Copy(bundle, scratch)
                threading.Thread(target=_release_when_idle, args=(bundle["id"],), daemon=True).start()
            copy = _copies[bundle["id"]]
            copy.busy += 1
    except OSError as error:
        return {"refusal": f"it cannot write its copy of the study: {error.strerror}."}
    try:
        return copy.workers.run(request)
    except Stopped:
        return {"stopped": True}
    except LoadpathError as error:
        return {"refusal": str(error)}
    finally:
        with _lock:
            copy.busy -= 1
            copy.last_used = time.monotonic()


def end(run_id: str) -> None:
    with _lock:
        _ended.append(run_id)
    _release(run_id)


def _release(prefix: str) -> None:
    """End the processes and delete the files of every bundle whose id starts so."""
    with _lock:
        ended = [_copies.pop(name) for name in list(_copies) if name.startswith(prefix)]
    for copy in ended:
        copy.close()


def _release_when_idle(name: str) -> None:
    while (copy := _copies.get(name)) is not None:
        if not copy.busy and time.monotonic() - copy.last_used > IDLE_TIMEOUT:
            _release(name)
        time.sleep(1)


class _Copy:
    """One bundle's files on disk, and the worker process that runs its designs."""

    def __init__(self, bundle: Message, scratch: str) -> None:
        self.busy = 0
        self.last_used = time.monotonic()
        self._root = Path(tempfile.mkdtemp(prefix="loadpath-", dir=scratch)).resolve()
        original = Job(**bundle["job"])
        folder = self._inside_root(original.folder)
        working_folder = self._inside_root(original.working_folder)
        job = replace(original, folder=folder, working_folder=working_folder, copied_to=str(self._root))
        try:
            Path(working_folder).mkdir(parents=True, exist_ok=True)
            for name, content in bundle["files"].items():
                path = job.path_of(name)
                if not path.is_relative_to(self._root):
                    continue
                if content is None:
                    path.mkdir(parents=True, exist_ok=True)
                    continue
                if name == job.study:
                    content = _with_relative_paths(content, bundle["absolute"])
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
        except OSError:
            shutil.rmtree(self._root, ignore_errors=True)
            raise
        digests = job.digests if job.function else {**job.digests, job.study: file_digest(job.path_of(job.study))}
        self.workers = Workers(replace(job, digests=digests), 1)

    def close(self) -> None:
        self.workers.close()
        shutil.rmtree(self._root, ignore_errors=True)

    def _inside_root(self, path: str) -> str:
        """Where an absolute path of the user's machine, which may run Windows, lies in this copy."""
        _, *parts = PureWindowsPath(path).parts
        return str(self._root.joinpath(*parts))


def _with_relative_paths(study: bytes, absolute: dict[str, str]) -> bytes:
    """The study, with each absolute path in it replaced by the path to that file from the study's folder."""
    for path, name in absolute.items():
        for quote in "\"'":
            for written in (path, path.replace("\\", "\\\\")):
                study = study.replace(f"{quote}{written}".encode(), f"{quote}{name}".encode())
    return study
