"""Each solid is condensed once, in the solver's process. The answer is kept in memory, and on disk for other runs."""

from __future__ import annotations

import atexit
import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from loadpath.analysis.continuum.condensation import Condensation, CondensedSolid, SolidPiece
from loadpath.analysis.continuum.worker import NoSolverError, SolverProcess, answer_requests, require_installed
from loadpath.core.array_cache import ArrayCache
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array

MAX_BYTES_IN_MEMORY = 200e6
IDLE_SECONDS = 20.0  # after which the solver's process is ended, to free its memory
DISK = ArrayCache("condensed", packages=("analysis/continuum", "core"))

_in_memory: OrderedDict[str, CondensedSolid] = OrderedDict()


class CondensedModel:
    """A solid's condensed model, which is solved if no cache has it.

    Args:
        inputs: All that the answer depends on, as plain data.
        ways: Each makes the request. If one cannot be solved, the next is tried.
        vibrates: Whether its own natural frequency is wanted.
    """

    def __init__(self, inputs: object, ways: Sequence[Callable[[], Condensation]], vibrates: bool) -> None:
        self._key = DISK.key_of([inputs, vibrates])
        self._ways = list(ways)
        self._vibrates = vibrates
        self._factors: dict[str, float] = {}
        self._failure: str | None = None

    def solve(self) -> CondensedSolid:
        """The answer, from a cache if one has it. Raises SolveError if it cannot be solved."""
        if self._key not in _in_memory:
            arrays = DISK.load(self._key)
            if arrays is None:
                arrays = self._ask("condensed", self._vibrates)
                DISK.store(self._key, arrays)
            _in_memory[self._key] = CondensedSolid(arrays)
            while len(_in_memory) > 1 and sum(kept.size for kept in _in_memory.values()) > MAX_BYTES_IN_MEMORY:
                _in_memory.popitem(last=False)
        _in_memory.move_to_end(self._key)
        return _in_memory[self._key]

    def buckling_factor(self, forces: Array, far_above: float) -> float:
        """The lowest factor on the gaps' forces at which it buckles between its holds."""
        # In units of energy, so that forces and moments are rounded alike. Loads in proportion share one solution.
        weighted = forces * np.sqrt(self.solve().flexibility.diagonal())
        size = float(np.abs(weighted).max())
        key = DISK.key_of([self._key, (weighted / size).round(3), float(f"{far_above * size:.0e}")])
        if key not in self._factors:
            arrays = DISK.load(key)
            if arrays is None:
                arrays = {"load": size * self._ask("buckling_factor", forces, far_above)}
                DISK.store(key, arrays)
            self._factors[key] = float(arrays["load"])
        return self._factors[key] / size

    @cached_property
    def _request(self) -> tuple[Condensation, list[str]]:
        request = self._ways[0]()
        return request, [DISK.key_of(_unnamed(piece)) for piece in request.pieces]

    def _ask(self, method: str, *arguments: Any) -> Any:
        require_installed()
        while self._failure is None:
            try:
                return _solver.ask(self._request, method, *arguments)
            except NoSolverError:
                raise
            except SolveError as error:
                vars(self).pop("_request", None)
                del self._ways[0]
                if not self._ways:
                    self._failure = str(error)
        raise SolveError(self._failure)


def _unnamed(piece: SolidPiece) -> SolidPiece:
    return replace(piece, model=replace(piece.model, parts=[replace(part, name="") for part in piece.model.parts]))


class _SharedSolver:
    """One process for all parts, since starting it takes longer than a small part does."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._process: SolverProcess | None = None
        self._timer: threading.Timer | None = None
        self._request: object = None

    def ask(self, request: tuple[Condensation, list[str]], method: str, *arguments: Any) -> Any:
        with self._lock:
            if self._timer is not None:
                self._timer.cancel()
            try:
                if self._process is None:
                    self._process = SolverProcess(serve)
                    if (failure := self._process.ask("load")) is not None:
                        raise NoSolverError(failure)
                if request is not self._request:
                    self._process.ask("begin", *request)
                    self._request = request
                answer = self._process.ask(method, *arguments)
            except BaseException:
                self.close()  # it may be dead, or halfway through an answer
                raise
            self._timer = threading.Timer(IDLE_SECONDS, self.close)
            self._timer.daemon = True
            self._timer.start()
            return answer

    def close(self) -> None:
        with self._lock:
            if self._process is not None:
                self._process.close()
            self._process = None
            self._request = None


_solver = _SharedSolver()
atexit.register(_solver.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: vars(_solver).update(vars(_SharedSolver())))


def serve() -> None:
    answer_requests(_condenser_class)


def _condenser_class() -> Any:
    from loadpath.analysis.continuum.condenser import Condenser

    return Condenser
