"""Going on with workers on this machine when the cluster is lost."""

from __future__ import annotations

import logging
import threading

from loadpath.study.running.cluster import Cluster
from loadpath.study.running.job import Job, Message
from loadpath.study.running.scheduler import ClusterLostError
from loadpath.study.running.workers import Workers

_log = logging.getLogger("loadpath.running")


class ClusterWithFallback:
    """A `Backend`. What the user should be told is added to `notes`."""

    def __init__(self, job: Job, address: str, jobs: int, notes: list[str]) -> None:
        self._cluster = Cluster(job, address)
        self.concurrency = self._cluster.concurrency
        self._workers = Workers(job, jobs)
        self._local_slots = threading.Semaphore(jobs)
        self._lock = threading.Lock()
        self._is_lost = False
        self._notes = notes
        notes += self._cluster.scheduler.notes

    def run(self, request: Message) -> Message:
        if not self._is_lost:
            try:
                return self._cluster.run(request)
            except ClusterLostError as loss:
                self._give_up(loss)
        with self._local_slots:
            return self._workers.run(request)

    def close(self) -> None:
        self._workers.close()
        self._cluster.close()

    def _give_up(self, loss: ClusterLostError) -> None:
        with self._lock:
            if self._is_lost:
                return
            self._is_lost = True
        name = self._cluster.scheduler.name
        self._notes.append(f"the cluster at {name} {loss}, so the remaining designs were run on this machine.")
        # Said at once as well, since the rest may take far longer than the user has planned for.
        _log.warning("The cluster at %s %s. Going on here, with --jobs %d.", name, loss, self._workers.concurrency)
