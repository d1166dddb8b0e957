"""Running the designs of a sweep."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

from loadpath.core.errors import InputError, LoadpathError
from loadpath.study.running.dispatch import Answer, Dispatcher, answered, dispatching
from loadpath.study.running.job import Message
from loadpath.study.running.record import Record, record_of
from loadpath.study.running.settings import read_settings
from loadpath.study.running.tasks import row_request
from loadpath.study.study import Study, Values

if TYPE_CHECKING:
    from loadpath.study.running.mirror import Mirror

QUEUED_PER_WORKER = 16  # designs, which keep the other workers busy while one is slow
MIN_QUEUED = 256


class _Pending(NamedTuple):
    values: Values
    answer: Future[Answer]


class Runner:
    """Holds the folder's lock, its journal and the workers, from `with` to the end of its block.

    The arguments are those of `loadpath.sweep`: `timeout` is in seconds for a design, and `memory` in GB for a worker.

    Attributes:
        notes: What the user should be told of the journal, the cluster or the database. They are complete when the
            block has ended.
    """

    def __init__(
        self,
        study: Study,
        folder: str | os.PathLike[str],
        jobs: int = 1,
        scheduler: str | None = None,
        storage: str | None = None,
        *,
        timeout: float | None = None,
        memory: float | None = None,
    ) -> None:
        self._study = study
        self._folder = Path(folder)
        self._storage = storage
        self._settings = read_settings(jobs, scheduler, timeout, memory)
        self._dispatcher: Dispatcher | None = None
        self._mirror: Mirror | None = None
        self.notes: list[str] = []

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            if self._storage is not None:
                from loadpath.study.running.mirror import Mirror

                self._mirror = stack.enter_context(closing(Mirror(self._storage)))
            dispatcher = stack.enter_context(dispatching(self._study, self._folder, "sweep", self._settings))
            if self._mirror is not None:
                from loadpath.study.running.trials import SweepTrials

                self._trials = SweepTrials(dispatcher.journal, self._study)
            self._dispatcher = dispatcher
            self.notes = dispatcher.notes
            self._opened = stack.pop_all()
        return self

    def __exit__(self, error: object, *_: object) -> None:
        self._dispatcher = None
        with self._opened:
            if self._mirror is not None and error is None:
                self.notes += self._mirror.finish(self._trials.update)

    def results(self, designs: Iterable[Mapping[str, object]], asked: Message | None = None) -> Iterator[Record]:
        """A record for each design, in their order. Only a bounded number of designs is read ahead.

        `asked` are further keys for every request.
        """
        queue: deque[_Pending] = deque()
        max_queued = max(QUEUED_PER_WORKER * self._open_dispatcher().concurrency, MIN_QUEUED)
        for design in designs:
            queue.append(self._submit(design, asked or {}))
            while queue and (len(queue) >= max_queued or queue[0].answer.done()):
                yield self._wait_for(queue.popleft())
        while queue:
            yield self._wait_for(queue.popleft())

    def _open_dispatcher(self) -> Dispatcher:
        if self._dispatcher is None:
            raise InputError("a Runner gives results only inside its `with` block.")
        return self._dispatcher

    def _submit(self, design: Mapping[str, object], asked: Message) -> _Pending:
        study = self._study
        dispatcher = self._open_dispatcher()
        try:
            values = study.values(design)
        except LoadpathError as error:
            given = {name: str(value) for name, value in design.items()}
            return _Pending(given, answered(Answer({"status": "invalid", "reason": str(error)})))
        if broken := study.broken_relations(values):
            return _Pending(values, answered(Answer({"status": "invalid", "reason": study.units.in_text(broken[0])})))
        return _Pending(values, dispatcher.submit(row_request(values, study.limits, study.objective) | asked))

    def _wait_for(self, pending: _Pending) -> Record:
        self._open_dispatcher()
        answer = pending.answer.result()
        if self._mirror is not None:
            self._mirror.request(self._trials.update)
        return record_of(pending.values, answer.result, answer.reused)
