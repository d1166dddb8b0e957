"""A spawned process that can be killed at any time, is kept within limits, and never outlives its parent."""

from __future__ import annotations

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

import psutil

from loadpath.core.errors import LoadpathError

TICK = 0.05  # s, between the watchdog's checks
TICKS_PER_LISTING = 10  # listing a worker's descendants means going through all of the system's processes
# Unlike multiprocessing, this does not run the user's own program again, so that needs no guard for its main part.
_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from {0.__module__} import {0.__name__}; {0.__name__}()"
# A worker that is stuck in compiled code cannot notice that its parent has gone. This process does nothing else.
_GUARD = "import os, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), 9)"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


def cores() -> int:
    """How many processor cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerDiedError(Exception):
    """A worker gave no answer. `status` is "crashed", "timed out" or "out of memory", and `reason` is a sentence."""

    def __init__(self, status: str, reason: str) -> None:
        self.status = status
        self.reason = reason
        self.while_loading = False


class WorkerProcess:
    """A child process that answers requests, watched by a thread that kills it if it takes too long or too much memory.

    Args:
        serve: What the child runs: a function at the top level of its module, which answers on standard output.
        import_path: The child's `sys.path`.
        memory: The limit on the memory of the child and its descendants, in GB. With infinity it is not measured.
    """

    def __init__(self, serve: Callable[[], None], import_path: Sequence[str], memory: float) -> None:
        self._memory = memory
        self.peak_gb = 0.0
        self._timeout: float | None = None  # set only while a request is open
        self._ticks = 0
        self._limit_exceeded: tuple[str, str] | None = None  # the status and the reason
        self._ended = threading.Event()
        self._lock = threading.Lock()
        try:
            self._child = _spawn(["-P", "-c", _SERVE.format(serve), *import_path], 0, subprocess.PIPE)
            target = self._child.pid if sys.platform == "win32" else -self._child.pid
            self._guard = _spawn(["-I", "-S", "-c", _GUARD, str(target)], self._child.pid, subprocess.DEVNULL)
        except OSError as error:
            raise LoadpathError(f"a worker process cannot be started: {error.strerror}. Try fewer jobs.") from None
        threading.Thread(target=self._watch, name="loadpath watchdog", daemon=True).start()

    @contextmanager
    def watching(self, timeout: float) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """Yield the pipes to and from the worker, for one request that may take `timeout` seconds.

        Raises:
            WorkerDiedError: If the worker gives no whole answer.
        """
        assert self._child.stdin and self._child.stdout
        self.allow(timeout)
        with suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):
            yield self._child.stdin, self._child.stdout
            with self._lock:
                self._timeout = None
                # Past a limit the process is about to be killed, and the next request must not get the blame.
                if self._limit_exceeded is None:
                    return
        # A process that is already exiting gets a moment to do so, so that its true exit status is reported.
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(5)
        self.close()
        if self._limit_exceeded is not None:
            raise WorkerDiedError(*self._limit_exceeded)
        raise WorkerDiedError("crashed", _exit_reason(self._child.returncode))

    def allow(self, timeout: float) -> None:
        """Restart the clock, with `timeout` seconds allowed."""
        with self._lock:
            self._ticks = 0
            self._timeout = timeout

    def kill(self) -> None:
        """Kill the worker and whatever it has started. Any thread may call this."""
        with self._lock, suppress(OSError):
            if not self._ended.is_set():
                self._ended.set()
                if sys.platform == "win32":
                    for process in (*_descendants(self._guard.pid), *_descendants(self._child.pid)):
                        with suppress(psutil.Error):
                            process.kill()
                    self._guard.kill()
                    self._child.kill()
                else:
                    os.killpg(self._child.pid, signal.SIGKILL)

    def close(self) -> None:
        """Kill the worker, wait for it to end, and close its pipes."""
        self.kill()
        for process in (self._child, self._guard):
            process.wait()
            for pipe in (process.stdin, process.stdout):
                with suppress(OSError):
                    if pipe is not None:
                        pipe.close()

    def _watch(self) -> None:
        """The watchdog. It counts ticks and not the clock's time, so that a laptop may sleep during a request."""
        with suppress(psutil.Error):
            child = psutil.Process(self._child.pid)
            family = [child]
            busy_ticks = 0
            is_limited = math.isfinite(self._memory)
            while self._limit_exceeded is None and not self._ended.wait(TICK) and self._child.poll() is None:
                if self._timeout is None:
                    continue
                # In a virtual environment on Windows the child is only a launcher, and its own child does the work.
                if is_limited and busy_ticks % TICKS_PER_LISTING == 0:
                    family = [child, *_descendants(child.pid)]
                busy_ticks += 1
                gigabytes = _memory_gb(family) if is_limited else 0.0
                with self._lock:
                    if self._timeout is not None:
                        self._ticks += 1
                        self._limit_exceeded = self._check_limits(gigabytes, self._timeout)
        self.kill()

    def _check_limits(self, gigabytes: float, timeout: float) -> tuple[str, str] | None:
        """Record the peak memory. Returns the status and the reason if a limit is exceeded."""
        self.peak_gb = max(self.peak_gb, gigabytes)
        if gigabytes > self._memory:
            return "out of memory", f"its worker took over {self._memory:g} GB, the limit on memory."
        if self._ticks * TICK > timeout:
            return "timed out", f"its worker gave no answer within {timeout:g} s, the timeout."
        return None


def _descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def _memory_gb(family: list[psutil.Process]) -> float:
    """The largest process's resident memory, plus the unshared memory of the others, as forks share pages."""
    resident = {}
    for process in family:
        with suppress(psutil.Error):
            resident[process] = process.memory_info().rss
    total = max(resident.values(), default=0)
    for process in sorted(resident, key=resident.__getitem__)[:-1]:
        with suppress(psutil.Error):
            total += process.memory_full_info().uss
    return total / 1e9


def _spawn(arguments: list[str], group: int, output: int) -> subprocess.Popen[bytes]:
    """Start Python in a separate process group, which Ctrl-C does not reach: a design must not be blamed for that."""
    detached: dict[str, Any] = {"process_group": group}
    if sys.platform == "win32":
        detached = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    # With a fixed hash seed, a script that goes through a set does so alike in every worker.
    environment = {**os.environ, **_ONE_THREAD, "PYTHONHASHSEED": "0", "PYTHONUNBUFFERED": "1"}
    return subprocess.Popen(
        [sys.executable, *arguments], stdin=subprocess.PIPE, stdout=output, env=environment, **detached
    )


def _exit_reason(status: int) -> str:
    """A sentence on how the worker ended. A negative status is the number of a signal."""
    if status >= 0:
        return f"its worker ended with exit status {status}."
    name = next((known.name for known in signal.Signals if known == -status), f"signal {-status}")
    hint = ", as happens when the machine runs out of memory" if name == "SIGKILL" else ""
    return f"its worker was ended by {name}{hint}."
