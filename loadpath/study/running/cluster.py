"""Running designs on a Dask cluster, whose workers have loadpath but none of the user's files."""

from __future__ import annotations

import hashlib
import os
import threading
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

from loadpath.core.errors import InputError, LoadpathError, error_context
from loadpath.core.text import read_bytes
from loadpath.study.running.fingerprint import file_digest, listing
from loadpath.study.running.job import Job, Message
from loadpath.study.running.scheduler import Scheduler
from loadpath.study.running.sources import named_files
from loadpath.study.running.workers import Stopped

CONNECT_TIMEOUT = 20  # s
NO_WORKERS_TIMEOUT = 600.0  # s that a run waits while the cluster has no workers
MAX_BYTES = 200_000_000  # in one file
# Designs that the scheduler holds at once.
MIN_CONCURRENCY = 32
MAX_CONCURRENCY = 1024
ATTEMPTS = 2  # each of which Dask itself repeats on several workers


class Cluster:
    """A `Backend`. A design that turns out to need more of the user's files is run again once they are sent."""

    def __init__(self, job: Job, address: str) -> None:
        self.scheduler = Scheduler(address, CONNECT_TIMEOUT, NO_WORKERS_TIMEOUT)
        self.concurrency = min(max(2 * self.scheduler.threads, MIN_CONCURRENCY), MAX_CONCURRENCY)
        self._job = job
        self._id = uuid.uuid4().hex
        self._files: dict[str, bytes | None] = {}  # None for a folder
        self._bundle: Any = None
        self._lock = threading.Lock()
        self._is_closed = False

    def run(self, request: Message) -> Message:
        wanted: Iterable[str] = self._job.digests
        while True:
            if self._is_closed:
                raise Stopped
            bundle, sent = self._send(wanted)
            reply = self._reply(bundle, request)
            if "refusal" in reply:
                raise LoadpathError(f"on the cluster at {self.scheduler.name}: {reply['refusal']}")
            wanted = [name for name in self._files_needed(reply) if name not in sent]
            if not wanted and "stopped" not in reply:
                break
        if reply.get("blames_machine") == "import":
            raise LoadpathError(
                f"on the cluster at {self.scheduler.name}: {reply['result']['reason']}\nInstall it on every worker."
            )
        return reply

    def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            # A worker that this does not reach tidies up later by itself.
            self.scheduler.run_everywhere(_entry(), None, self._id)
            self.scheduler.close()

    def _send(self, names: Iterable[str]) -> tuple[Any, set[str]]:
        """Add these files to the bundle on the cluster. Returns its future, and the names of all that it holds.

        The bundle is a task's result, so that Dask can make it again when the workers that hold it die.
        """
        job = self._job
        with self._lock:
            new = [name for name in names if name not in self._files]
            for name in new:
                if job.path_of(name).is_dir():
                    self._files[name] = None
                    continue
                with error_context(str(job.path_of(name))):
                    content = read_bytes(job.path_of(name), MAX_BYTES)
                if job.digests.get(name) not in (None, hashlib.sha256(content).hexdigest()):
                    raise InputError(f"{PurePosixPath(name).name} changed as the run began. Run the command again.")
                self._files[name] = content
            if new or self._bundle is None:
                named = {} if job.function else named_files(job.path_of(job.study))
                absolute = {text: job.name_of(path) for text, path in named.items() if os.path.isabs(text)}
                name = f"{self._id}-{len(self._files):06}"
                bundle = {"id": name, "job": vars(job), "files": dict(self._files), "absolute": absolute}
                self._bundle = self.scheduler.submit(dict, bundle, key=f"loadpath-study-{name}")
            return self._bundle, set(self._files)

    def _files_needed(self, reply: Message) -> list[str]:
        """What a script looked for in its copy of the workspace, and is here to be sent."""
        names = list(reply.get("missed", ()))
        for name, digest in reply.get("read", {}).items():
            path = self._job.path_of(name)
            if not os.path.isabs(name):
                names.append(name)
                if path.is_dir():
                    names += [self._job.name_of(path / entry) for entry in listing(path)]
            elif digest != file_digest(path):
                raise InputError(
                    f"the script reads {name}, which a worker of the cluster does not have as it is here. "
                    "Keep it in the workspace and find it from the script's __file__: then it is sent along."
                )
        return [name for name in names if os.path.exists(self._job.path_of(name))]

    def _reply(self, bundle: Any, request: Message) -> Message:
        from distributed import KilledWorker

        for _ in range(ATTEMPTS):
            future = self.scheduler.submit(_entry(), bundle, request, key=f"loadpath-{uuid.uuid4().hex}")
            with suppress(KilledWorker):
                return dict(self.scheduler.result(future))
        reason = "every worker of the cluster that took it on died."
        return {"result": {"status": "crashed", "reason": reason}, "blames_machine": "cluster"}


def _entry() -> Callable[[Any, Any], Any]:
    """The task for a worker. As an inner function it travels as code, so the scheduler needs no loadpath."""

    def enter(bundle: Any, request: Any) -> Any:
        try:
            from distributed import get_worker

            from loadpath.study.running import remote
        except ImportError as error:
            return {"refusal": f"a worker cannot import loadpath ({error}). Install it on every worker."}
        if bundle is None:
            return remote.end(request)
        return remote.run(bundle, request, get_worker().local_directory)

    return enter
