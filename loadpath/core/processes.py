"""A spawned process that can be killed at any time, is kept within limits, and never outlives its parent."""

from __future__ import annotations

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

TICK = 0.05  # s
TICKS_PER_CENSUS = 10  # listing a worker's descendants means going through all of the system's processes
# Unlike multiprocessing, this does not run the user's own program again, so that needs no guard for its main part.
_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from {0.__module__} import {0.__name__}; {0.__name__}()"
# A worker that is stuck in compiled code cannot notice that its parent has gone. This process does nothing else.
_GUARD = "import os, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), 9)"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerDiedError(Exception):
    def __init__(self, status: str, reason: str) -> None:
        self.status = status
        self.reason = reason
        self.while_loading = False


class WorkerProcess:
    """Runs `serve`, a function at the top level of its module, which answers on standard output. `memory` is in GB."""

    def __init__(self, serve: Callable[[], None], import_path: Sequence[str], memory: float) -> None:
        self._memory = memory
        self.peak_gb = 0.0
        self._timeout: float | None = None  # while there is a question
        self._ticks = 0
        self._verdict: tuple[str, str] | None = None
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
        """Yields the pipes to it and from it. If it gives no whole answer, it has died."""
        assert self._child.stdin and self._child.stdout
        self.allow(timeout)
        with suppress(OSError, ValueError, EOFError, pickle.UnpicklingError):
            yield self._child.stdin, self._child.stdout
            with self._lock:
                self._timeout = None
                # After a verdict the process is about to be killed, and the next question must not get the blame.
                if self._verdict is None:
                    return
        # One that is on its way out is given a moment, so that it is its own status that gets reported.
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(5)
        self.close()
        raise WorkerDiedError(*(self._verdict or ("crashed", _last_words(self._child.returncode))))

    def allow(self, timeout: float) -> None:
        """Start the clock anew."""
        with self._lock:
            self._ticks = 0
            self._timeout = timeout

    def kill(self) -> None:
        """From any thread. Whatever it has started goes too."""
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
        self.kill()
        for process in (self._child, self._guard):
            process.wait()
            for pipe in (process.stdin, process.stdout):
                with suppress(OSError):
                    if pipe is not None:
                        pipe.close()

    def _watch(self) -> None:
        """Ticks are counted, and not the clock's time, so that a laptop may sleep in the middle of a design."""
        with suppress(psutil.Error):
            child = psutil.Process(self._child.pid)
            family = [child]
            busy_ticks = 0
            while self._verdict is None and not self._ended.wait(TICK) and self._child.poll() is None:
                if self._timeout is None:
                    continue
                # In a virtual environment on Windows the child is only a launcher, and its own child does the work.
                if busy_ticks % TICKS_PER_CENSUS == 0:
                    family = [child, *_descendants(child.pid)]
                busy_ticks += 1
                gigabytes = _gigabytes(family)
                with self._lock:
                    if self._timeout is not None:
                        self._ticks += 1
                        self._verdict = self._judged(gigabytes, self._timeout)
        self.kill()

    def _judged(self, gigabytes: float, timeout: float) -> tuple[str, str] | None:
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


def _gigabytes(family: list[psutil.Process]) -> float:
    """All that the largest process holds, and what each of the others does not share, as forks share their pages."""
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
    """In a process group of its own, which Ctrl-C does not reach: a design must not be blamed for that."""
    apart: dict[str, Any] = {"process_group": group}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    # With a fixed hash seed, a script that goes through a set does so alike in every worker.
    environment = {**os.environ, **_ONE_THREAD, "PYTHONHASHSEED": "0", "PYTHONUNBUFFERED": "1"}
    return subprocess.Popen(
        [sys.executable, *arguments], stdin=subprocess.PIPE, stdout=output, env=environment, **apart
    )


def _last_words(status: int) -> str:
    if status >= 0:
        return f"its worker ended with exit status {status}."
    name = next((each.name for each in signal.Signals if each == -status), f"signal {-status}")
    hint = ", as happens when the machine runs out of memory" if name == "SIGKILL" else ""
    return f"its worker was ended by {name}{hint}."
