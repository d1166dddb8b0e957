"""Checking each change at once. Only the newest text is checked, and a check that is out of date is not waited for."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from typing import Any, NamedTuple

import psutil

from loadpath.editor.working import EditorWorker

TIMEOUT = 900.0  # s; the first check on a computer also compiles the solver
# A worker takes seconds to start, so one that is busy with an old text gets this long before it is killed.
PATIENCE = 5.0  # s
MEMORY_SHARE = 0.6  # of the computer's, that one check may take
STOPPED: dict[str, Any] = {"message": "The check was stopped.", "path": [], "line": None}


class CheckRequest(NamedTuple):
    """`values` replace the start values, and `label` then says whose they are."""

    text: str
    revision: int
    values: dict[str, Any] | None = None
    label: str = ""


class _Stage:
    """One worker, and the newest request that is waiting for it."""

    def __init__(self, path: str, is_exact: bool, on_reply: Callable[[CheckRequest, dict[str, Any]], None]) -> None:
        self.worker = EditorWorker(memory=MEMORY_SHARE * psutil.virtual_memory().total / 1e9)
        self._path = path
        self._is_exact = is_exact
        self._on_reply = on_reply
        self._waiting: CheckRequest | None = None
        self._task: asyncio.Task[None] | None = None
        self._deadline: asyncio.TimerHandle | None = None
        self._has_solved = False

    def ask(self, request: CheckRequest, may_hang: bool) -> None:
        self._waiting = request
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._work())
        elif self._deadline is None and (self._has_solved or may_hang):
            # One that has solved nothing yet is likely to be loading or compiling, which a new one would do again.
            self._deadline = asyncio.get_running_loop().call_later(PATIENCE, self.worker.kill)

    def stop(self) -> None:
        self._waiting = None
        if self._task is not None and not self._task.done():
            self.worker.kill()

    async def _work(self) -> None:
        while (request := self._waiting) is not None:
            self._waiting = None
            reply = await self.worker.ask(
                "check", TIMEOUT, text=request.text, path=self._path, values=request.values, is_exact=self._is_exact
            )
            if self._deadline is not None:
                self._deadline.cancel()
                self._deadline = None
            self._has_solved = "checks" in reply or (self._has_solved and "scene" in reply)
            self._on_reply(request, reply)


class LiveChecks:
    """An estimate and then the exact result, each from its own worker, so that no estimate waits for an exact check.

    Each result that is published has its `revision`, its `label`, and a `stage`: "waiting", "estimate" or "exact".
    """

    def __init__(self, path: str, publish: Callable[[dict[str, Any]], None]) -> None:
        self._publish = publish
        self._newest: CheckRequest | None = None
        self._may_hang = False
        self._estimate = _Stage(path, False, self._on_estimate)
        self._exact = _Stage(path, True, self._on_exact)

    def warm_up(self) -> None:
        self._estimate.worker.start()
        self._exact.worker.start()

    def check(self, request: CheckRequest, has_script: bool) -> None:
        self._newest = request
        self._may_hang = has_script
        self._show(request, "waiting", {})
        self._estimate.ask(request, has_script)

    def show(self, request: CheckRequest, result: dict[str, Any]) -> None:
        """A result that a run has given, in place of any that is being worked out."""
        self._newest = None
        self._show(request, "exact", result)

    def stop(self) -> None:
        """Kill what is being worked out, as for a script that hangs."""
        self._estimate.stop()
        self._exact.stop()
        if self._newest is not None:
            self.show(self._newest, {"error": STOPPED})

    def close(self) -> None:
        self._newest = None
        for stage in (self._estimate, self._exact):
            stage.stop()
            stage.worker.kill()

    def _on_estimate(self, request: CheckRequest, reply: dict[str, Any]) -> None:
        if request is not self._newest:
            return
        if "error" in reply:
            self.show(request, reply)
            return
        self._show(request, "estimate", reply)
        self._exact.ask(request, self._may_hang)

    def _on_exact(self, request: CheckRequest, reply: dict[str, Any]) -> None:
        if request is self._newest:
            self.show(request, reply)

    def _show(self, request: CheckRequest, stage: str, reply: dict[str, Any]) -> None:
        self._publish({**reply, "stage": stage, "revision": request.revision, "label": request.label})
