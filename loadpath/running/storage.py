"""Optuna studies in a database. Its address may hold a password, which goes into no message and no file."""

from __future__ import annotations

import hashlib
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import optuna
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial
from sqlalchemy.engine import URL, make_url
from sqlalchemy.exc import SQLAlchemyError

from loadpath.errors import InputError, LoadpathError
from loadpath.search.record import FORMAT, stored_trials
from loadpath.search.run import quiet_optuna

CONNECTING = 20  # s


class Database:
    def __init__(self, address: str) -> None:
        url = _url(address)
        self._secrets = [url.password or "", *url.normalized_query.get("password", ())]
        self._shown = str(URL.create(url.get_backend_name(), host=url.host, port=url.port, database=url.database))
        options = {"connect_args": {"connect_timeout": CONNECTING}} if url.drivername.endswith("psycopg") else {}
        # Optuna takes the address for a template.
        template = url.render_as_string(hide_password=False).replace("{", "{{").replace("}", "}}")
        with self._plainly():
            self._storage = optuna.storages.RDBStorage(template, {"pool_pre_ping": True, **options})

    def study(self, name: str) -> tuple[int, int]:
        """The id of the study of that name, which is made if need be, and how many trials it has."""
        with self._plainly():
            with suppress(optuna.exceptions.DuplicatedStudyError):
                self._storage.create_new_study([StudyDirection.MINIMIZE], name)
            study = self._storage.get_study_id_from_name(name)
            self._storage.set_study_user_attr(study, "loadpath_format", FORMAT)
            # Optuna would count them by loading them all.
            return study, bisect_left(range(2**30), True, key=lambda number: self._lacks(study, number))

    def add(self, study: int, trial: FrozenTrial) -> None:
        with self._plainly():
            self._storage.create_new_trial(study, trial)

    def copy(self, source: optuna.Study, name: str) -> str:
        """The copy is named after its trials, so the same search is stored once, and a broken copy is completed."""
        trials = stored_trials(source)
        content = [(trial.state.name, trial.values, trial.params, trial.constraints) for trial in trials]
        name = f"{name}-{hashlib.sha256(repr(content).encode()).hexdigest()[:8]}"
        study, count = self.study(name)
        for trial in trials[count:]:
            self.add(study, trial)
        return name

    def close(self) -> None:
        self._storage.remove_session()
        self._storage.engine.dispose()

    def _lacks(self, study: int, number: int) -> bool:
        try:
            self._storage.get_trial_id_from_study_id_trial_number(study, number)
        except KeyError:
            return True
        return False

    @contextmanager
    def _plainly(self) -> Iterator[None]:
        try:
            with quiet_optuna():
                yield
        except ImportError:
            raise LoadpathError(
                f"the storage {self._shown} needs its driver. For PostgreSQL: pip install 'loadpath[postgres]'."
            ) from None
        except (SQLAlchemyError, optuna.exceptions.OptunaError, RuntimeError, KeyError, ValueError) as error:
            cause = error.__cause__ or error
            reason = str(getattr(cause, "orig", cause)).partition("\n")[0].rstrip(".")
            for secret in filter(None, self._secrets):
                reason = reason.replace(secret, "***")
            raise LoadpathError(
                f"the storage {self._shown} cannot be used: {reason}. Finished designs are kept in the journal."
            ) from None


def _url(address: str) -> URL:
    refusal = InputError(
        "the storage must be a URL such as postgresql://USER@HOST/DATABASE or sqlite:///FILE. "
        "Write an @ in a password as %40."
    )
    try:
        url = make_url(address)
    except (SQLAlchemyError, ValueError):
        raise refusal from None
    # After a slip in the password, a piece of it would be shown as the host or the database.
    if url.get_backend_name() != "sqlite" and "@" in f"{url.host}{url.database}{url.query.keys()}":
        raise refusal
    return url.set(drivername="postgresql+psycopg") if url.drivername in ("postgres", "postgresql") else url
