"""The solver in a separate process, which can be killed if Netgen or NGSolve hangs or takes all the memory."""

from __future__ import annotations

import importlib.util
import os
import pickle
import sys
from contextlib import closing, suppress
from typing import Any

from loadpath.core.errors import LoadpathError, SolveError
from loadpath.core.processes import WorkerDiedError, WorkerProcess

MEMORY = 8.0  # GB
TIMEOUT = 1200.0  # s for any one step
NO_SOLVER = (
    "solid verification needs NGSolve, which {}. Install it with: python -m pip install ngsolve. "
    "If pip finds none for this Python or processor, verify on another machine."
)


def require_installed() -> None:
    """Raise SolveError unless NGSolve is installed. It is not imported."""
    try:
        is_installed = importlib.util.find_spec("ngsolve") is not None
    except ImportError:
        is_installed = False
    if not is_installed:
        raise SolveError(NO_SOLVER.format("is not installed"))


def require_solver() -> None:
    """Raise SolveError unless NGSolve is installed and loads."""
    require_installed()
    failure = None
    # A worker that dies of something else will do so again, and the verification then says why.
    with closing(SolverProcess()) as worker, suppress(SolveError):
        failure = worker.ask("load")
    if failure is not None:
        raise SolveError(failure)


class SolverProcess:
    """A `SolidSolver` in a process with limits on its time and memory."""

    def __init__(self) -> None:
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


def _solver_class() -> Any:
    try:
        from loadpath.analysis.solids.solver import SolidSolver
    except (ImportError, OSError) as error:
        raise SolveError(NO_SOLVER.format(f"does not load ({error})")) from None
    return SolidSolver


def _failure_to_load() -> str | None:
    try:
        _solver_class()
    except SolveError as error:
        return str(error)
    return None


def serve() -> None:
    """The solver's process: read a pickled request, write an error message or an answer, and repeat."""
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
                    reply = None, _failure_to_load()
                elif method == "begin":
                    solver = _solver_class()(*arguments)
                else:
                    reply = None, getattr(solver, method)(*arguments)
            except LoadpathError as error:
                reply = str(error), None
            except Exception as error:
                reply = f"the solid solver failed with {type(error).__name__}: {error}", None
            pickle.dump(reply, replies)
            replies.flush()
