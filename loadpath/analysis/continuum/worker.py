"""The solver in a separate process, which can be killed if Netgen or NGSolve hangs or takes all the memory."""

from __future__ import annotations

import importlib.util
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from loadpath.core.errors import LoadpathError, SolveError
from loadpath.core.processes import WorkerDiedError, WorkerProcess

MEMORY = 8.0  # GB
TIMEOUT = 1200.0  # s for any one step
NO_SOLVER = (
    "solid elements need NGSolve, which {}. Install it with: python -m pip install ngsolve. "
    "If pip finds none for this Python or processor, use another machine."
)


class NoSolverError(SolveError):
    """NGSolve is not installed, or does not load. `cure` is the message, without the place that it is raised for."""

    def __init__(self, cure: str) -> None:
        super().__init__(cure)
        self.cure = cure


def require_installed() -> None:
    """Raise SolveError unless NGSolve is installed. It is not imported."""
    try:
        is_installed = importlib.util.find_spec("ngsolve") is not None
    except ImportError:
        is_installed = False
    if not is_installed:
        raise NoSolverError(NO_SOLVER.format("is not installed"))


class SolverProcess:
    """A solver in a process with limits on its time and memory. That runs `serve`, which calls `answer_requests`."""

    def __init__(self, serve: Callable[[], None]) -> None:
        self._process = WorkerProcess(serve, sys.path, MEMORY)

    def ask(self, method: str, *arguments: Any) -> Any:
        """Call a method of the solver, and return its result. `ask("begin", model)` makes a new solver.

        Raises:
            SolveError: If the method fails, or the process crashes or passes a limit.
        """
        try:
            with self._process.watching(TIMEOUT) as (requests, replies):
                pickle.dump((method, arguments), requests)
                requests.flush()
                error_message, answer = pickle.load(replies)
        except WorkerDiedError as error:
            raise SolveError(f"the solid solver stopped: {error.reason}") from None
        if error_message is not None:
            raise SolveError(error_message)
        return answer

    @property
    def peak_gb(self) -> float:
        return self._process.peak_gb

    def close(self) -> None:
        self._process.close()


def _loaded(solver_class: Callable[[], Any]) -> Any:
    try:
        return solver_class()
    except (ImportError, OSError) as error:
        raise NoSolverError(NO_SOLVER.format(f"does not load ({error})")) from None


def _failure_to_load(solver_class: Callable[[], Any]) -> str | None:
    try:
        _loaded(solver_class)
    except SolveError as error:
        return str(error)
    return None


def answer_requests(solver_class: Callable[[], Any]) -> None:
    """The solver's process: read a pickled request, write an error message or an answer, and repeat.

    `solver_class` imports the solver, and returns its class.
    """
    replies = os.fdopen(os.dup(1), "wb")
    # Netgen prints on both streams, so the replies go through a copy of standard output.
    with open(os.devnull, "wb") as null_device:
        os.dup2(null_device.fileno(), 1)
        os.dup2(null_device.fileno(), 2)
    solver: Any = None
    reply: tuple[str | None, Any]
    with suppress(EOFError):
        while True:
            method, arguments = pickle.load(sys.stdin.buffer)
            try:
                reply = None, None
                if method == "load":
                    reply = None, _failure_to_load(solver_class)
                elif method == "begin":
                    solver = _loaded(solver_class)(*arguments)
                else:
                    reply = None, getattr(solver, method)(*arguments)
            except LoadpathError as error:
                reply = str(error), None
            except Exception as error:
                reply = f"the solid solver failed with {type(error).__name__}: {error}", None
            pickle.dump(reply, replies)
            replies.flush()
