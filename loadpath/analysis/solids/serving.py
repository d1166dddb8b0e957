"""The process that solves a whole design as solids."""

from __future__ import annotations

from contextlib import closing, suppress
from typing import Any

from loadpath.analysis.continuum.worker import SolverProcess, answer_requests, require_installed
from loadpath.core.errors import SolveError


def serve() -> None:
    answer_requests(_solver_class)


def _solver_class() -> Any:
    from loadpath.analysis.solids.solver import SolidSolver

    return SolidSolver


def require_solver() -> None:
    """Raise SolveError unless NGSolve is installed and loads."""
    require_installed()
    failure = None
    # A worker that dies of something else will do so again, and the verification then says why.
    with closing(SolverProcess(serve)) as worker, suppress(SolveError):
        failure = worker.ask("load")
    if failure is not None:
        raise SolveError(failure)
