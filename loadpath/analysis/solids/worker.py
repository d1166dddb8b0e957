"""The solver in a process of its own, which can be killed if Netgen or NGSolve hangs or takes all the memory."""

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
    try:
        is_installed = importlib.util.find_spec("ngsolve") is not None
    except ImportError:
        is_installed = False
    if not is_installed:
        raise SolveError(NO_SOLVER.format("is not installed"))


def require_solver() -> None:
    """Raises unless NGSolve is installed and loads."""
    require_installed()
    failure = None
    # A worker that dies of something else will do so again, and the verification then says why.
    with closing(Worker()) as worker, suppress(SolveError):
        failure = worker.ask("load")
    if failure is not None:
        raise SolveError(failure)


class Worker:
    """`ask("begin", model)` makes a new `Solver` there, and any other question calls a method of that."""

    def __init__(self) -> None:
        self._process = WorkerProcess(serve, sys.path, MEMORY)

    def ask(self, method: str, *arguments: Any) -> Any:
        try:
            with self._process.watching(TIMEOUT) as (questions, answers):
                pickle.dump((method, arguments), questions)
                questions.flush()
                trouble, answer = pickle.load(answers)
        except WorkerDiedError as death:
            raise SolveError(f"the solid solver stopped: {death.reason}") from None
        if trouble is not None:
            raise SolveError(trouble)
        return answer

    @property
    def peak_gb(self) -> float:
        return self._process.peak_gb

    def close(self) -> None:
        self._process.close()


def _solver_class() -> Any:
    try:
        from loadpath.analysis.solids.solver import Solver
    except (ImportError, OSError) as error:
        raise SolveError(NO_SOLVER.format(f"does not load ({error})")) from None
    return Solver


def _failure_to_load() -> str | None:
    try:
        _solver_class()
    except SolveError as error:
        return str(error)
    return None


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    # Netgen chatters on both streams.
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        os.dup2(nowhere.fileno(), 2)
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
            pickle.dump(reply, answers)
            answers.flush()
