"""The search's Optuna study as a journal file, which optuna-dashboard opens."""

from __future__ import annotations

import copy
from pathlib import Path

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock
from optuna.trial import FrozenTrial, TrialState

from loadpath.search.run import quiet_optuna

FORMAT = 1


def write_record(study: optuna.Study, name: str, path: Path) -> None:
    # The default lock is a symbolic link, which not every file system has.
    storage = JournalStorage(JournalFileBackend(str(path), JournalFileOpenLock(str(path))))
    with quiet_optuna():
        stored = optuna.create_study(storage=storage, study_name=name)
        stored.set_user_attr("loadpath_format", FORMAT)
        stored.add_trials(stored_trials(study))


def stored_trials(study: optuna.Study) -> list[FrozenTrial]:
    """optuna-dashboard takes the lightest complete trial for the best, whatever its constraints. So only a design
    that passes is stored as complete."""
    trials = []
    for trial in study.get_trials(deepcopy=False):
        failing = [name for name, excess in trial.constraints.items() if excess > 0]
        if failing and trial.state == TrialState.COMPLETE:
            trial = copy.copy(trial)
            trial.state, trial.user_attrs = TrialState.PRUNED, {**trial.user_attrs, "fails": ", ".join(failing)}
        trials.append(trial)
    return trials
