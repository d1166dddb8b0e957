"""Worker processes on this machine, each of which is replaced when a design kills it."""

from __future__ import annotations

import sys
import threading
from typing import Protocol

from loadpath.core.errors import LoadpathError
from loadpath.core.processes import WorkerDiedError
from loadpath.study.running.job import Job, Message
from loadpath.study.running.process import Process


class Stopped(LoadpathError):  # noqa: N818
    """Raised in the threads that still wait for a design when the run is closed."""

    def __init__(self, message: str = "the run has been stopped.") -> None:
        super().__init__(message)


class Backend(Protocol):
    """Where designs are run. `run` is called from as many as `concurrency` threads at once, and `close` from another.

    A reply holds the design's "result" and, unless its worker died, the files that were "read". It has the key
    "blames_machine" if the result says more of the machine than of the design, and so must not be journalled.
    """

    concurrency: int

    def run(self, request: Message) -> Message: ...

    def close(self) -> None: ...


class Workers:
    """A `Backend`. A process is started only when there is a request and none is idle."""

    def __init__(self, job: Job, concurrency: int) -> None:
        self.concurrency = concurrency
        self._job = job
        self._import_path = [str(folder) for folder in sys.path]
        self._idle: list[Process] = []
        self._all: set[Process] = set()
        self._lock = threading.Lock()
        self._is_closed = False

    def run(self, request: Message) -> Message:
        with self._lock:
            idle = self._idle.pop() if self._idle else None
        try:
            return self._attempt(idle, request)
        except WorkerDiedError as death:
            # The fault may be that of earlier designs, or of somebody's kill command. A new process will tell.
            is_worth_retrying = death.status == "crashed" or (death.status == "out of memory" and idle is not None)
            if not is_worth_retrying:
                return self._reply_for(death)
        try:
            return self._attempt(None, request)
        except WorkerDiedError as death:
            return self._reply_for(death)

    def release(self) -> None:
        """End the idle processes."""
        with self._lock:
            idle = self._idle
            self._idle = []
            self._all.difference_update(idle)
        for process in idle:
            process.close()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for process in self._all:
                process.kill()
        self.release()

    def _attempt(self, process: Process | None, request: Message) -> Message:
        """In that process, or else in a new one. It is kept for the next request if it is still sound."""
        is_new = process is None
        is_sound = False
        process = process or self._start_process()
        try:
            reply = process.ask(vars(self._job), None) if is_new else {}
            if "refusal" not in reply:
                reply = process.ask(request, self._job.timeout)
            if "refusal" in reply:
                raise LoadpathError(reply["refusal"])
            is_sound = reply["result"]["status"] != "out of memory"
            return reply
        finally:
            with self._lock:
                is_kept = is_sound and not self._is_closed
                if is_kept:
                    self._idle.append(process)
                else:
                    self._all.discard(process)
            if not is_kept:
                process.close()

    def _start_process(self) -> Process:
        with self._lock:
            if self._is_closed:
                raise Stopped
            process = Process(self._import_path, self._job.memory)
            self._all.add(process)
            return process

    def _reply_for(self, death: WorkerDiedError) -> Message:
        if self._is_closed:
            raise Stopped
        if death.while_loading:
            raise LoadpathError(f"the study cannot be loaded: {death.reason}")
        limit = {"timed out": self._job.timeout, "out of memory": self._job.memory}.get(death.status)
        return {"result": {"status": death.status, "reason": death.reason, "limit": limit}}
