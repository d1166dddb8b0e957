"""Running the designs of a sweep."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Self

from loadpath.core.errors import InputError, LoadpathError
from loadpath.study.running.dispatch import Answer, Dispatcher, answered, dispatching
from loadpath.study.running.record import Record, record_of
from loadpath.study.running.settings import read_settings
from loadpath.study.study import Study, Values

if TYPE_CHECKING:
    from loadpath.study.running.mirror import Mirror

AHEAD = 16  # designs for each worker, which keep the others busy while one is slow
MIN_AHEAD = 256


class Runner:
    """Holds the folder's lock, its journal and the workers, from `with` to the end of its block.

    `timeout` is in seconds for a design, and `memory` in GB for a worker. `notes` are for the user, and are
    complete when the block has ended.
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

    def results(self, designs: Iterable[Mapping[str, object]]) -> Iterator[Record]:
        """A record for each design, in their order. Only a bounded number of designs is read ahead."""
        waiting: deque[tuple[Values, Future[Answer]]] = deque()
        ahead = max(AHEAD * self._open().width, MIN_AHEAD)
        for design in designs:
            waiting.append(self._begun(design))
            while waiting and (len(waiting) >= ahead or waiting[0][1].done()):
                yield self._finished(*waiting.popleft())
        while waiting:
            yield self._finished(*waiting.popleft())

    def _open(self) -> Dispatcher:
        if self._dispatcher is None:
            raise InputError("a Runner gives results only inside its `with` block.")
        return self._dispatcher

    def _begun(self, design: Mapping[str, object]) -> tuple[Values, Future[Answer]]:
        study = self._study
        dispatcher = self._open()
        try:
            values = study.values(design)
        except LoadpathError as error:
            given = {name: str(value) for name, value in design.items()}
            return given, answered(Answer({"status": "invalid", "reason": str(error)}))
        return values, dispatcher.submit({"values": values, "limits": dict(study.limits), "objective": study.objective})

    def _finished(self, values: Values, future: Future[Answer]) -> Record:
        self._open()
        answer = future.result()
        if self._mirror is not None:
            self._mirror.request(self._trials.update)
        return record_of(values, answer.result, answer.reused)
