"""One worker process, which is asked and answers in lines of JSON."""

from __future__ import annotations

import json

from loadpath.core.processes import WorkerDiedError, WorkerProcess
from loadpath.study.running.job import Message
from loadpath.study.running.serving import serve

LOADING_TIMEOUT = 600.0  # s to start, or to load the CAD kernel


class Process(WorkerProcess):
    def __init__(self, import_path: list[str], memory: float) -> None:
        super().__init__(serve, import_path, memory)

    def ask(self, message: Message, timeout: float | None) -> Message:
        """With no `timeout`, the process is still loading.

        Before it replies, it may say that it begins or ends loading a library. That time is not the design's.
        """
        is_loading = timeout is None
        try:
            with self.watching(timeout or LOADING_TIMEOUT) as (requests, replies):
                requests.write(json.dumps(message).encode() + b"\n")
                requests.flush()
                while "loading" in (reply := json.loads(replies.readline())):
                    is_loading = reply["loading"] or timeout is None
                    self.allow(timeout if timeout and not is_loading else LOADING_TIMEOUT)
        except WorkerDiedError as death:
            death.while_loading = is_loading
            raise
        return dict(reply)
