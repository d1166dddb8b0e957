"""Where designs are run, and what each may take."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral, Real

from loadpath.core.errors import InputError

DEFAULT_TIMEOUT = 300.0  # s for one design
DEFAULT_MEMORY = 4.0  # GB for one worker
MAX_JOBS = 256


@dataclass(frozen=True)
class Settings:
    """The arguments of the same names in `loadpath.sweep`, checked and with their defaults."""

    jobs: int
    scheduler: str | None
    timeout: float
    memory: float


def read_settings(jobs: int, scheduler: str | None, timeout: float | None, memory: float | None) -> Settings:
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"jobs must be a whole number from 1 to {MAX_JOBS}, not {jobs!r}.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError("the scheduler must be the address of a Dask scheduler, such as tcp://HOST:8786.")
    return Settings(
        int(jobs),
        scheduler and scheduler.strip(),
        _limit(timeout, DEFAULT_TIMEOUT, "the timeout must be a number of seconds"),
        _limit(memory, DEFAULT_MEMORY, "the memory must be a number of GB"),
    )


def _limit(given: object, default: float, rule: str) -> float:
    if given is None:
        return default
    if isinstance(given, bool) or not isinstance(given, Real) or not 0 < float(given) < math.inf:
        raise InputError(f"{rule} above zero, not {given!r}.")
    return float(given)
