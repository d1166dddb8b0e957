"""Answering requests from the journal, or else from workers, whose answers are journalled as soon as they come."""

from __future__ import annotations

import hashlib
import json
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from loadpath.core.errors import InputError, LoadpathError
from loadpath.study.running.fingerprint import file_digest
from loadpath.study.running.folder import JOURNALS, locked
from loadpath.study.running.history import open_journal
from loadpath.study.running.job import Digests, Job, Message
from loadpath.study.running.journal import FILES, Journal
from loadpath.study.running.settings import Settings
from loadpath.study.running.sources import job_of
from loadpath.study.running.workers import Backend, Stopped, Workers
from loadpath.study.study import Study


@dataclass(frozen=True)
class Answer:
    """A design's result, and whether it is from the journal of an earlier run."""

    result: Message
    reused: bool = False


@contextmanager
def dispatching(study: Study, folder: Path, kind: str, settings: Settings) -> Iterator[Dispatcher]:
    """Lock the folder, open its journal for a "sweep" or a "search", and get workers ready."""
    job = job_of(study, settings)
    with ExitStack() as stack:
        backend: Backend
        notes: list[str] = []
        if settings.scheduler is None:
            backend = Workers(job, settings.jobs)
        else:
            from loadpath.study.running.fallback import ClusterWithFallback

            backend = ClusterWithFallback(job, settings.scheduler, settings.jobs, notes)
        stack.callback(backend.close)
        stack.enter_context(locked(folder))
        journal, journal_notes = open_journal(folder / JOURNALS, kind, job)
        notes += journal_notes
        stack.callback(journal.close)
        if settings.scheduler is not None and settings.jobs > 1:
            notes.append("with a scheduler, all of the cluster's workers are used. jobs counts only if it is lost.")
        yield stack.enter_context(closing(Dispatcher(job, journal, backend, notes)))


class Dispatcher:
    """Runs each different request once, as many as `concurrency` at a time."""

    def __init__(self, job: Job, journal: Journal, backend: Backend, notes: list[str]) -> None:
        self.journal = journal
        self.notes = notes
        self.concurrency = backend.concurrency
        self._job = job
        self._backend = backend
        self._threads = ThreadPoolExecutor(backend.concurrency, "loadpath")
        self._running: dict[str, Future[Answer]] = {}
        self._lock = threading.Lock()
        self._failure: LoadpathError | None = None

    def submit(self, request: Message) -> Future[Answer]:
        key = hashlib.sha256(json.dumps(request, sort_keys=True).encode()).hexdigest()[:32]
        with self._lock:
            if key in self._running:
                return self._running[key]
            entry = self.journal.find(key)
            if entry is not None and self._still_holds(entry.content["result"]):
                return answered(Answer(entry.content["result"], reused=entry.is_from_earlier_run))
            self._running[key] = self._threads.submit(self._compute, key, request)
            return self._running[key]

    def release_workers(self) -> None:
        if isinstance(self._backend, Workers):
            self._backend.release()

    def close(self) -> None:
        self._failure = self._failure or Stopped()
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._backend.close()
        self._threads.shutdown()

    def _still_holds(self, result: Message) -> bool:
        """Whether a result in the journal is reused. One that ran into a limit is run again once that is raised."""
        current_limit = self._job.timeout if result["status"] == "timed out" else self._job.memory
        return result.get("limit") is None or current_limit <= result["limit"]

    def _compute(self, key: str, request: Message) -> Answer:
        try:
            if self._failure is not None:
                raise type(self._failure)(str(self._failure))
            reply = self._backend.run(request)
            self._require_unchanged(reply["read"] if "read" in reply else self._current_digests())
            # A missing module or a full disk says nothing lasting about the design.
            if "blames_machine" not in reply:
                self.journal.add(key, {**request, "result": reply["result"]})
            return Answer(reply["result"])
        except LoadpathError as error:
            self._failure = self._failure or error
            raise
        finally:
            with self._lock:
                del self._running[key]

    def _current_digests(self) -> Digests:
        """The checksum of every known file, for a worker that died before it reported what it read."""
        with self._lock:
            return {name: file_digest(self._job.path_of(name)) for name in (*self._job.digests, *self.journal.files)}

    def _require_unchanged(self, read: Digests) -> None:
        """Every file behind a result must be as it was for all the others in the journal."""
        with self._lock:
            for name, digest in read.items():
                if name not in self._job.digests and name not in self.journal.files:
                    self.journal.add(FILES, {name: file_digest(self._job.path_of(name))})
                if digest != self._job.digests.get(name, self.journal.files.get(name)):
                    raise InputError(
                        f"{PurePosixPath(name).name} changed during the run, which was stopped so as not to mix "
                        "results. Run the command again; with the file as it was, it goes on where it stopped."
                    )


def answered(answer: Answer) -> Future[Answer]:
    """A future that is already done."""
    future: Future[Answer] = Future()
    future.set_result(answer)
    return future
