"""Optuna studies in a database. Its address may hold a password, which goes into no message and no file."""

from __future__ import annotations

import os
import random
import re
import time
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import optuna
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial
from sqlalchemy.engine import URL, make_url
from sqlalchemy.exc import SQLAlchemyError

from loadpath.core.errors import InputError, LoadpathError
from loadpath.core.passwords import without_passwords
from loadpath.search.record import FORMAT

CONNECT_TIMEOUT = 10  # s
OPENING_ATTEMPTS = 8
# What a database says when another run makes the same table at the same moment.
_RACE = re.compile(r"already exists|duplicate|unique|deadlock|is locked", re.IGNORECASE)


class StorageError(LoadpathError):
    """Its text is the database's own reason."""


class Database:
    """Any call but the constructor can wait for ever on a frozen server, so a `Mirror` makes them."""

    _storage: optuna.storages.RDBStorage

    def __init__(self, address: str) -> None:
        self._address = address
        url = _url(address)
        self._url = url
        shown = URL.create(url.get_backend_name(), host=url.host, port=url.port, database=url.database)
        self.name = without_passwords(str(shown))

    def open(self) -> None:
        options = {"connect_timeout": CONNECT_TIMEOUT} if self._url.drivername.endswith("psycopg") else {}
        # Optuna takes the address for a template.
        template = self._url.render_as_string(hide_password=False).replace("{", "{{").replace("}", "}}")
        for attempts_left in reversed(range(OPENING_ATTEMPTS)):
            try:
                with self._storage_errors():
                    engine_options = {"pool_pre_ping": True, "connect_args": options}
                    self._storage = optuna.storages.RDBStorage(template, engine_options)
                return
            except StorageError as error:
                if not attempts_left or not _RACE.search(str(error)):
                    raise
            # At random, so that two runs that have collided do not do so again.
            time.sleep(random.SystemRandom().uniform(0.1, 1.0))

    def study(self, name: str, maximize: bool = False) -> tuple[int, int]:
        """The id of the study of that name, which is made if need be, and how many trials it has."""
        with self._storage_errors():
            with suppress(optuna.exceptions.DuplicatedStudyError):
                self._storage.create_new_study([StudyDirection.MAXIMIZE if maximize else StudyDirection.MINIMIZE], name)
            study = self._storage.get_study_id_from_name(name)
            self._storage.set_study_user_attr(study, "loadpath_format", FORMAT)
            # Optuna would count them by loading them all, so the first number that it lacks is found by bisection.
            return study, bisect_left(range(2**30), True, key=lambda number: self._lacks(study, number))

    def add(self, study: int, trial: FrozenTrial) -> None:
        with self._storage_errors():
            self._storage.create_new_trial(study, trial)

    def delete(self, name: str) -> None:
        with self._storage_errors(), suppress(KeyError):
            self._storage.delete_study(self._storage.get_study_id_from_name(name))

    def close(self) -> None:
        with suppress(StorageError), self._storage_errors():
            self._storage.remove_session()
            self._storage.engine.dispose()

    def _lacks(self, study: int, number: int) -> bool:
        try:
            self._storage.get_trial_id_from_study_id_trial_number(study, number)
        except KeyError:
            return True
        return False

    @contextmanager
    def _storage_errors(self) -> Iterator[None]:
        """Turn any failure into a StorageError that holds no password."""
        try:
            yield
        except ImportError:
            raise StorageError("it needs its driver. For PostgreSQL: pip install 'loadpath[postgres]'") from None
        except Exception as error:  # each driver has its own, and any may quote the address
            cause = error.__cause__ or error
            reason = str(getattr(cause, "orig", cause)) or type(cause).__name__
            secrets = [self._address, f"password={os.environ.get('PGPASSWORD', '')}"]
            first_line, _, _ = without_passwords(reason, secrets).partition("\n")
            raise StorageError(first_line.rstrip(".")) from None


def _url(address: str) -> URL:
    refusal = InputError(
        "the storage must be a URL such as postgresql://USER@HOST/DATABASE or sqlite:///FILE. "
        "In a password, write @ as %40 and & as %26."
    )
    try:
        url = make_url(address)
    except (SQLAlchemyError, ValueError):
        raise refusal from None
    if url.get_backend_name() != "sqlite" and _may_split_a_password(address, url):
        raise refusal
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    return url


def _may_split_a_password(address: str, url: URL) -> bool:
    """Whether part of a password could be taken for the host or the database, and so be shown or looked up."""
    if "@" in f"{url.host}{url.database}{list(url.query)}":
        return True
    if url.password is None:
        return False
    if "password=" in url.password:  # HOST:5432/DATABASE?password=a@b
        return True
    after_password = address.split(":", 2)[2].partition("@")[2]
    # Another @ is believed only in an option's value, after a host and a database.
    return "@" in after_password and not re.fullmatch(r"[^@/?]*/[^@/?]+\?(\w+=[^&/]*&?)+", after_password)
