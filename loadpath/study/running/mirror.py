"""Keeping a database up to date from a thread of its own, so that a run neither waits for it nor fails with it."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable, Iterator

from loadpath.core.errors import LoadpathError
from loadpath.study.running.storage import Database, StorageError

# Brings the database up to date from whatever state it is in, and yields whenever the database has answered.
Update = Callable[[Database], Iterator[None]]

SILENCE_TIMEOUT = 20.0  # s without an answer, after which the database is taken to be frozen
MIN_WAIT = 2.0  # s that it gets in any case, as the CAD kernel may have kept the thread from running
RETRY_INTERVAL = 5.0  # s between attempts at a database that was lost
THREAD = "loadpath storage"
# Optuna announces each study, and the other two log a traceback for a broken connection.
_LOGGERS = ("optuna.storages._rdb.storage", "sqlalchemy.pool.impl.QueuePool", "psycopg")


class Mirror:
    """A database that cannot be opened is refused. Whatever befalls it later becomes a warning from `finish`."""

    def __init__(self, address: str) -> None:
        self._database = Database(address)
        self._changed = threading.Condition()
        self._update: Update | None = None
        self._last_requested = 1  # the first request is to open it
        self._last_served = 0
        self._last_answer_time = time.monotonic()
        self._failure: str | None = None
        self._is_awaited = False
        self._is_closed = False
        for name in _LOGGERS:
            logging.getLogger(name).addFilter(_is_from_another_thread)
        self._thread = threading.Thread(target=self._serve, name=THREAD, daemon=True)
        self._thread.start()
        if (failure := self._wait()) is not None:
            self.close()
            raise LoadpathError(
                f"the storage {self._database.name} cannot be used: {failure}. "
                "Without the storage, the same command still goes on from the journal."
            )

    def request(self, update: Update) -> None:
        """Returns at once. Another update than the one under way replaces it."""
        with self._changed:
            if self._last_served == self._last_requested:
                self._last_answer_time = time.monotonic()
            self._update = update
            self._last_requested += 1
            self._changed.notify_all()

    def finish(self, update: Update) -> list[str]:
        """Wait for this update as long as the database answers. Returns a warning if it is not complete."""
        self.request(update)
        if (failure := self._wait()) is None:
            return []
        return [
            f"the storage {self._database.name} was lost, and lacks some of the designs: {failure}. "
            "The results are complete without it. Once it is back, the same command fills it from the journal."
        ]

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        self._thread.join(MIN_WAIT)

    def _wait(self) -> str | None:
        with self._changed:
            self._is_awaited = True
            self._changed.notify_all()
            began = time.monotonic()
            while self._last_served < self._last_requested:
                remaining = max(self._last_answer_time + SILENCE_TIMEOUT, began + MIN_WAIT) - time.monotonic()
                if remaining <= 0:
                    return f"it gave no answer within {SILENCE_TIMEOUT:g} s"
                self._changed.wait(remaining)
            self._is_awaited = False
            return self._failure

    def _serve(self) -> None:
        try:
            self._database.open()
        except StorageError as error:
            self._report(1, str(error))
            return
        self._report(1, None)
        while (work := self._next()) is not None:
            update, request = work
            self._report(request, self._attempt(update))
        self._database.close()

    def _next(self) -> tuple[Update, int] | None:
        with self._changed:
            if self._failure is not None:
                self._changed.wait_for(lambda: self._is_closed or self._is_awaited, RETRY_INTERVAL)
            self._changed.wait_for(lambda: self._is_closed or self._last_served < self._last_requested)
            return None if self._is_closed or self._update is None else (self._update, self._last_requested)

    def _attempt(self, update: Update) -> str | None:
        try:
            for _ in update(self._database):
                self._last_answer_time = time.monotonic()
                if self._is_closed or self._update != update:
                    break
        except Exception as error:  # nobody else would hear of it
            return str(error).rstrip(".")
        return None

    def _report(self, request: int, failure: str | None) -> None:
        with self._changed:
            self._last_served = request
            self._failure = failure
            self._changed.notify_all()


def _is_from_another_thread(record: logging.LogRecord) -> bool:
    return record.threadName != THREAD
