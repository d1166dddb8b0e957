"""Sweeps and searches as Optuna studies in a database. Each `update` is for a `Mirror`."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping, Sequence

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution
from optuna.trial import FrozenTrial, TrialState

from loadpath.search.driving import optuna_constraints
from loadpath.search.long_lists import MAX_STORED_CHOICES
from loadpath.search.problem import Outcome
from loadpath.search.record import pruned_if_failing
from loadpath.study.objective import OWN_OBJECTIVE, Objective
from loadpath.study.running.journal import Journal, header_of
from loadpath.study.running.record import Record, record_of
from loadpath.study.running.storage import Database
from loadpath.study.study import Study, Values
from loadpath.study.variables import Choice, Range, Value, Variable


class SweepTrials:
    """The journal's first design is the first trial, and so on."""

    def __init__(self, journal: Journal, study: Study) -> None:
        self._journal = journal
        self._study = study
        self._objective = Objective.parse(study.objective)
        self._name = f"{study.name}-sweep-{_id_of(journal)}"
        self._id: int | None = None
        self._position = 0  # in the journal
        self._designs_read = 0  # before that position
        self._stored = 0  # trials that the database had when it was last asked

    def update(self, database: Database) -> Iterator[None]:
        # Unless this update ends well, the next counts again: a trial can arrive though its answer is lost.
        study_id = self._id
        self._id = None
        if study_id is None:
            study_id, self._stored = database.study(self._name, self._objective.maximize)
            if self._stored < self._designs_read:  # as when the database was restored from a backup
                self._position = 0
                self._designs_read = 0
            yield
        for entry, position in self._journal.designs(self._position):
            if self._designs_read >= self._stored:
                database.add(study_id, self._trial(record_of(entry["values"], entry["result"], reused=False)))
            self._designs_read += 1
            self._position = position
            yield
        self._id = study_id

    def _trial(self, record: Record) -> FrozenTrial:
        value = self._value_of(record)
        attributes = {"status": record.status}
        if value is None:
            error = record.reason or f"it has no {self._objective.name}."
            return _trial(self._study, record.parameters, None, {}, attributes | {"error": error})
        utilisations = {check.name: check.utilisation for check in record.checks}
        trial = _trial(self._study, record.parameters, value, utilisations, attributes)
        if not record.feasible:
            trial.state = TrialState.PRUNED
        return trial

    def _value_of(self, record: Record) -> float | None:
        objective = self._objective
        if not objective.is_own:
            return record.cost if objective.name == "cost" else record.mass_kg
        if record.status == "ok" and objective.name in record.parameters:
            return float(record.parameters[objective.name])
        found = objective.among(record.checks, record.figures)
        return None if found is None else found.value


class SearchTrials:
    """While a search runs, the designs that it has measured in full. Its own study replaces these when it ends."""

    def __init__(self, journal: Journal, study: Study) -> None:
        self._study = study
        self._maximizes = Objective.parse(study.objective).maximize
        self._running_name = f"{study.name}-search-{_id_of(journal)}-running"
        self._is_begun = False
        self._designs: list[tuple[Values, Outcome]] = []
        self._final_name = ""
        self._final: Sequence[FrozenTrial] = ()

    def add(self, values: Values, outcome: Outcome) -> None:
        self._designs.append((values, outcome))

    def update(self, database: Database) -> Iterator[None]:
        if not self._is_begun:
            # A search that was stopped left one, and this one replays its designs.
            database.delete(self._running_name)
            self._is_begun = True
        study_id, stored = database.study(self._running_name, self._maximizes)
        yield
        while stored < len(self._designs):
            database.add(study_id, self._running_trial(*self._designs[stored]))
            stored += 1
            yield

    def conclude(self, trials: Sequence[FrozenTrial]) -> str:
        """The study is named after its trials, so the same search is stored once, and a broken copy is completed."""
        content = [(trial.state.name, trial.values, trial.params, trial.constraints) for trial in trials]
        self._final = trials
        self._final_name = f"{self._study.name}-search-{hashlib.sha256(repr(content).encode()).hexdigest()[:8]}"
        return self._final_name

    def final_update(self, database: Database) -> Iterator[None]:
        study_id, stored = database.study(self._final_name, self._maximizes)
        yield
        for trial in self._final[stored:]:
            database.add(study_id, trial)
            yield
        database.delete(self._running_name)

    def _running_trial(self, values: Values, outcome: Outcome) -> FrozenTrial:
        if outcome.error is not None:
            return _trial(self._study, values, None, {}, {"error": outcome.error})
        # Each constraint is a row in the database, and a machine has hundreds.
        by_utilisation = sorted(outcome.utilisations_by_name.items(), key=lambda check: check[1])
        worst = by_utilisation[-1:]
        return _trial(self._study, values, outcome.measures.get(OWN_OBJECTIVE, outcome.objective), dict(worst), {})


def _id_of(journal: Journal) -> str:
    return str((header_of(journal.path) or {})["id"])


def _trial(
    study: Study,
    parameters: Mapping[str, Value],
    objective: float | None,
    utilisations: Mapping[str, float],
    attributes: Mapping[str, str],
) -> FrozenTrial:
    """With no `objective`, the design has no results."""
    distributions = {}
    for name, value in parameters.items():
        distribution = _distribution(study.variables.get(name), value)
        if distribution is not None:
            distributions[name] = distribution
    constraints = optuna_constraints(utilisations)
    trial = optuna.trial.create_trial(
        state=TrialState.FAIL if objective is None else TrialState.COMPLETE,
        value=objective,
        params={name: parameters[name] for name in distributions},
        distributions=distributions,
        constraints=None if objective is None else constraints,
        user_attrs={"parameters": dict(parameters), **attributes},
    )
    return pruned_if_failing(trial)


def _distribution(variable: Variable | None, value: Value) -> BaseDistribution | None:
    """Optuna lets a range differ between trials, but not a list. A sweep may go beyond either.

    A value with no distribution is still in the trial's attribute "parameters".
    """
    options = variable.options if isinstance(variable, Choice) else ()
    if isinstance(value, str):
        is_listed = len(options) <= MAX_STORED_CHOICES and value in options
        return CategoricalDistribution(options) if is_listed else None
    if isinstance(variable, Range):
        numbers = [value, variable.low, variable.high]
    else:
        numbers = [value, *(option for option in options if not isinstance(option, str))]
    return FloatDistribution(min(numbers), max(numbers))
