"""The search's Optuna study as a journal file, which optuna-dashboard opens."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from pathlib import Path

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock
from optuna.trial import FrozenTrial, TrialState

from loadpath.search.driving import UNMEASURED, quiet_optuna
from loadpath.search.long_lists import with_short_lists
from loadpath.search.problem import Value

FORMAT = 1


def write_record(study: optuna.Study, name: str, path: Path, rejected: Sequence[Mapping[str, Value]] = ()) -> None:
    # The default lock is a symbolic link, which not every file system has.
    storage = JournalStorage(JournalFileBackend(str(path), JournalFileOpenLock(str(path))))
    with quiet_optuna():
        stored = optuna.create_study(storage=storage, study_name=name, direction=study.direction)
        stored.set_user_attr("loadpath_format", FORMAT)
        stored.add_trials(stored_trials(study, rejected))


def stored_trials(study: optuna.Study, rejected: Sequence[Mapping[str, Value]] = ()) -> list[FrozenTrial]:
    """The study's trials as a file or a database keeps them.

    `rejected` are the parameters of designs that passed in the search and failed their verification.
    """
    trials = []
    for trial in study.get_trials(deepcopy=False):
        if UNMEASURED in trial.user_attrs or not trial.state.is_finished():
            continue
        is_rejected = any(trial.params.items() <= parameters.items() for parameters in rejected)
        trials.append(pruned_if_failing(trial, ["verification"] if is_rejected else []))
    return with_short_lists(trials)


def pruned_if_failing(trial: FrozenTrial, other_failures: Sequence[str] = ()) -> FrozenTrial:
    """Only a design that passes is stored as complete.

    optuna-dashboard takes the lightest complete trial for the best, whatever its constraints.
    """
    failing = [name for name, excess in trial.constraints.items() if not excess <= 0]
    failing += other_failures
    if failing and trial.state == TrialState.COMPLETE:
        trial = copy.copy(trial)
        trial.state = TrialState.PRUNED
        trial.user_attrs = {**trial.user_attrs, "fails": ", ".join(failing)}
    return trial
