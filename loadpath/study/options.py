"""The options of a run, in groups that belong together."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

from loadpath.core.argument_types import require_type
from loadpath.core.errors import InputError

if TYPE_CHECKING:
    import optuna

__all__ = ["SearchOptions", "WorkerOptions"]


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """How `loadpath.optimize` searches. All but `callbacks` are also keywords of that function, which describes them.

    Attributes:
        trials: The most different designs to try in all.
        seed: The same seed gives the same search.
        verify: Whether to check the winner with solid finite elements.
        sampler: An Optuna sampler, or the name of one, to replace `loadpath.Sampler`.
        front: What to find the trade-off of mass against.
        starts_from: An earlier run, whose best designs the search also starts from.
        callbacks: Each is called with the Optuna study and the trial, as soon as a trial ends.

    Example:
        >>> from loadpath import SearchOptions
        >>> quick = SearchOptions(trials=40, verify=False)
        >>> quick.trials, quick.seed
        (40, None)
    """

    trials: int | None = None
    seed: int | None = None
    verify: bool = True
    sampler: optuna.samplers.BaseSampler | str | None = None
    front: str | None = None
    starts_from: str | os.PathLike[str] | None = None
    callbacks: Sequence[Callable[[optuna.Study, optuna.trial.FrozenTrial], None]] = ()


@dataclass(frozen=True, kw_only=True)
class WorkerOptions:
    """Where the designs of a search or a sweep are analysed, and what each may take.

    Attributes:
        jobs: The number of worker processes. The results are the same with any number.
        scheduler: The address of a Dask scheduler, to analyse the designs on its cluster.
        storage: The URL of a database, to keep a copy of the trials there as an Optuna study.
        timeout: The seconds that one design may take. The default is 300.
        memory: The GB that one worker may take. The default is 4.

    Example:
        >>> from loadpath import WorkerOptions
        >>> WorkerOptions(jobs=4, timeout=60).jobs
        4
    """

    jobs: int = 1
    scheduler: str | None = None
    storage: str | None = None
    timeout: float | None = None
    memory: float | None = None


Group = TypeVar("Group", SearchOptions, WorkerOptions)


def merged(kind: type[Group], argument: str, group: Group | None, **keywords: Any) -> Group:
    """The `group` that was given as that `argument`, with the `keywords` that are not at their defaults."""
    if group is None:
        group = kind()
    require_type(argument, group, (kind,), f"a loadpath.{kind.__name__}")
    defaults = {field.name: field.default for field in fields(kind)}
    given = {name: value for name, value in keywords.items() if value is not defaults[name]}
    for name, value in given.items():
        if getattr(group, name) not in (defaults[name], value):
            raise InputError(f'"{name}" is given twice: as a keyword, and in "{argument}".')
    return replace(group, **given)
