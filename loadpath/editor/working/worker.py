"""A worker process that stays warm between requests, and that can be killed at any time."""

from __future__ import annotations

import asyncio
import json
import math
import sys
from collections.abc import Callable
from typing import Any

from loadpath.core.processes import WorkerDiedError, WorkerProcess
from loadpath.editor.working.serving import serve

Reply = dict[str, Any]


class EditorWorker:
    """It is started when it is first needed, and again after it has died. It takes one request at a time.

    `memory` is its limit, in GB.
    """

    def __init__(self, memory: float = math.inf) -> None:
        self._memory = memory
        self._asked: WorkerProcess | None = None
        self._process: WorkerProcess | None = None

    def start(self) -> WorkerProcess:
        if self._process is None:
            self._process = WorkerProcess(serve, list(sys.path), self._memory)
        return self._process

    async def ask(
        self, task: str, timeout: float = math.inf, on_progress: Callable[[Reply], None] | None = None, **arguments: Any
    ) -> Reply:
        """The reply of one of `serving.TASKS`. If the worker dies, the reply has an `error` that says so."""
        process = self._asked = self.start()
        loop = asyncio.get_running_loop()

        def exchange() -> Reply:
            with process.watching(timeout) as (requests, replies):
                requests.write(json.dumps({"task": task, **arguments}).encode() + b"\n")
                requests.flush()
                while "progress" in (reply := json.loads(replies.readline())):
                    if on_progress is not None:
                        loop.call_soon_threadsafe(on_progress, reply["progress"])
            return dict(reply)

        try:
            return await asyncio.to_thread(exchange)
        except WorkerDiedError as death:
            if self._process is process:
                self._process = None
            return {"error": {"message": f"There is no result: {death.reason}", "path": [], "line": None}}
        finally:
            self._asked = None

    def kill(self) -> None:
        """With all that it has started. A request that is open then gets its reply at once."""
        process = self._process
        self._process = None
        if process is None:
            return
        process.kill()
        if process is not self._asked:  # otherwise the thread that is reading its pipes closes them
            process.close()
