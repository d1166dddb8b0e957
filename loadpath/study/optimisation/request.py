"""All that one optimisation was asked to do."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from loadpath.study.options import SearchOptions, WorkerOptions
from loadpath.study.study import Study, Values

DEFAULT_TRIALS = 1000


@dataclass(frozen=True, kw_only=True)
class OptimisationRequest:
    """The arguments of `loadpath.optimize`, with the study loaded and the values read.

    Attributes:
        start: A value for every variable, parameter and given override.
        pinned: The variables that are held at their start values.
        folder: For the journal and the package.
    """

    study: Study
    start: Values
    pinned: frozenset[str]
    folder: Path
    search: SearchOptions
    workers: WorkerOptions
    shop: Mapping[str, object]
    progress: Callable[[int, int, float | None], None] | None = None
    status: Callable[[str], None] | None = None

    @property
    def seed(self) -> int:
        return self.study.seed if self.search.seed is None else self.search.seed

    @property
    def trials(self) -> int:
        """For all its searches. By default those that follow a failed verification have as many as the first."""
        if self.search.trials is not None:
            return self.search.trials
        of_study = DEFAULT_TRIALS if self.study.trials is None else self.study.trials
        return 2 * of_study if self.search.verify else of_study

    def say(self, text: str) -> None:
        if self.status is not None:
            self.status(text)
