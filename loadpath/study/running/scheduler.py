"""The connection to a Dask scheduler. Dask's own calls wait for ever on a frozen one, so each is made in a thread."""

from __future__ import annotations

import asyncio
import logging
import threading
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

from loadpath.core.errors import InputError, LoadpathError
from loadpath.core.passwords import without_passwords
from loadpath.study.running.workers import Stopped

TICK = 0.5  # s; ticks are counted, and not the clock's time, so that a laptop may sleep
SILENCE_TIMEOUT = 30.0  # s without an answer, after which the scheduler is taken to be frozen
CLOSE_TIMEOUT = 3.0  # s
TEST_TASK_TIMEOUT = 5.0  # s for a first task, on a scheduler of another release
WORKER_WAIT_NOTICE = 10.0  # s without workers before the user is told

_log = logging.getLogger("loadpath.running")
_T = TypeVar("_T")


class ClusterLostError(LoadpathError):
    """Its text says how, as the end of a sentence about the cluster."""


class Scheduler:
    """The timeouts are the seconds that it may take to answer at first, and that it may be without workers."""

    def __init__(self, address: str, connect_timeout: float, no_workers_timeout: float) -> None:
        try:
            import distributed
        except ImportError:
            raise LoadpathError("a scheduler needs Dask: pip install 'loadpath[cluster]'.") from None
        self.name = without_passwords(address, [address])
        self.notes: list[str] = []
        self._no_workers_timeout = no_workers_timeout
        self._client: Any = None
        self._loss: str | None = None
        self._closed = threading.Event()
        if "@" in address:
            raise InputError(f"{self.name} is no Dask scheduler's address, which is like tcp://HOST:8786.")
        self._quiet = _quiet_dask()
        local_release: str = distributed.__version__  # type: ignore[attr-defined]
        release = local_release
        try:
            release = _in_thread(lambda: asyncio.run(_release_at(address, connect_timeout))).result(connect_timeout + 1)
            self.threads = _in_thread(lambda: self._connect(address, connect_timeout)).result(connect_timeout + 1)
            if release != local_release:
                self._try_a_task()
        except BaseException as error:
            self.close()
            if not isinstance(error, Exception | CancelledError):
                raise
            if release != local_release:
                raise InputError(
                    f"the scheduler at {self.name} has Dask {release}, and this machine has {local_release}. "
                    "They cannot work together. "
                    f"Install one release everywhere, as with pip install distributed=={release} here."
                ) from None
            reason = str(error).rstrip(".") or f"no reply within {connect_timeout:g} s"
            raise InputError(
                f"no Dask scheduler answers at {self.name}: {reason}. Give the address that `dask scheduler` prints."
            ) from None
        if release != local_release:
            self.notes.append(
                f"the scheduler at {self.name} has Dask {release}, and this machine has {local_release}. "
                "Dask expects one release everywhere."
            )
        threading.Thread(target=self._watch, name="loadpath scheduler watchdog", daemon=True).start()

    def submit(self, function: Callable[..., Any], *arguments: object, key: str) -> Any:
        try:
            return self._client.submit(function, *arguments, key=key)
        except Exception as error:
            raise self._lost(error) from None

    def result(self, future: Any) -> Any:
        """A task's result. Raises Dask's KilledWorker if every worker that tried the task has crashed."""
        from distributed import KilledWorker

        try:
            finished = threading.Event()
            future.add_done_callback(lambda _: finished.set())
            self._wait(finished)
            fetched = threading.Event()
            fetching = _in_thread(future.result)
            fetching.add_done_callback(lambda _: fetched.set())
            self._wait(fetched)
            return fetching.result()
        except (KilledWorker, LoadpathError):
            raise
        except (Exception, CancelledError) as error:
            raise self._lost(error) from None

    def run_everywhere(self, function: Callable[..., Any], *arguments: object) -> None:
        """A worker that does not answer must not hold up the run."""
        if self._loss is None:
            with suppress(Exception):
                _in_thread(lambda: self._client.run(function, *arguments, on_error="ignore")).result(CLOSE_TIMEOUT)

    def close(self) -> None:
        self._closed.set()
        with self._quiet, suppress(Exception):
            if self._client is not None:
                _in_thread(lambda: self._client.close(timeout=CLOSE_TIMEOUT)).result(CLOSE_TIMEOUT + 1)

    def _connect(self, address: str, timeout: float) -> int:
        from distributed import Client

        class Connection(Client):
            def __del__(self) -> None:
                """Dask's own tries to close it as the program ends, and after a failure waits long and in vain."""

        # Held before it connects, so that one which fails halfway can still be closed.
        self._client = Connection.__new__(Connection)
        self._client.__init__(address, timeout=timeout, set_as_default=False)
        return sum(self._client.nthreads().values())

    def _try_a_task(self) -> None:
        """A client may register with a scheduler of another release, and then have every task cancelled."""
        future = self._client.submit(int, key=f"loadpath-trial-{uuid.uuid4().hex}")
        with suppress(TimeoutError):  # the cluster may be busy, or have no workers yet
            _in_thread(future.result).result(TEST_TASK_TIMEOUT)

    def _wait(self, event: threading.Event) -> None:
        while not event.wait(TICK):
            if self._closed.is_set():
                raise Stopped
            if self._loss is not None:
                raise ClusterLostError(self._loss)

    def _lost(self, error: BaseException) -> LoadpathError:
        if self._closed.is_set():
            return Stopped()
        self._loss = self._loss or f"was lost ({type(error).__name__})"
        return ClusterLostError(self._loss)

    def _watch(self) -> None:
        seconds_silent = 0.0
        seconds_without_workers = 0.0
        worker_query = _in_thread(self._client.nthreads)
        while self._loss is None and not self._closed.wait(TICK):
            if not worker_query.done():
                seconds_silent += TICK
                if seconds_silent >= SILENCE_TIMEOUT:
                    self._loss = f"was lost (its scheduler gave no answer within {SILENCE_TIMEOUT:g} s)"
            elif (error := worker_query.exception()) is not None:
                self._lost(error)
            else:
                seconds_silent = 0.0
                seconds_without_workers = 0.0 if worker_query.result() else seconds_without_workers + TICK
                if seconds_without_workers == WORKER_WAIT_NOTICE:
                    _log.warning(
                        "The cluster at %s has no workers. Waiting up to %g s.", self.name, self._no_workers_timeout
                    )
                if seconds_without_workers >= self._no_workers_timeout:
                    self._loss = f"has had no workers for {self._no_workers_timeout:g} s"
                worker_query = _in_thread(self._client.nthreads)


async def _release_at(address: str, timeout: float) -> str:
    """Asked without a client, since a client of one release may be unable to register with another."""
    from distributed.core import rpc
    from distributed.security import Security

    # Dask has no type hints for these.
    dask: Any = rpc
    security: Any = Security
    async with dask(address, timeout=timeout, connection_args=security().get_connection_args("client")) as scheduler:
        versions = await asyncio.wait_for(scheduler.versions(), timeout + 0.5)
    return str(versions["packages"]["distributed"])


def _in_thread(call: Callable[[], _T]) -> Future[_T]:
    """Run a call in a thread that, unlike an executor's, does not keep the program from ending."""
    future: Future[_T] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name="loadpath scheduler", daemon=True).start()
    return future


def _quiet_dask() -> ExitStack:
    """Dask logs a traceback for a broken connection, which a run reports in its own words."""
    undo = ExitStack()
    for logger in map(logging.getLogger, ("distributed", "distributed.client")):
        undo.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
    return undo
