"""Sweeps and searches kept in a database, which may be lost or frozen."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import optuna
import psycopg
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage
from optuna.trial import TrialState
from running_bench import awaited, calls, in_this_process, mass_kg, search_of, shelf_in
from running_servers import LOOPBACK, PASSWORD, Relay, postgresql

from loadpath import InputError, LoadpathError, optimize, sweep
from loadpath.search import Options, Outcome, Problem, minimise
from loadpath.search.record import stored_trials, write_record
from loadpath.study.running import Runner, mirror
from loadpath.study.running.workers import Workers


@pytest.fixture(scope="module")
def server():
    with postgresql() as url:
        yield url


@pytest.fixture
def url(server, tmp_path):
    """Of a new, empty database."""
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f'CREATE DATABASE "{tmp_path.name}"')
    return f"{server.rpartition('/')[0]}/{tmp_path.name}"


@pytest.fixture
def study(tmp_path, monkeypatch):
    study = shelf_in(tmp_path)
    monkeypatch.setenv("LOADPATH_REVISION", "tests")
    monkeypatch.setattr(Workers, "run", in_this_process(study))
    return study


@contextmanager
def studies_in(url):
    storage = optuna.storages.RDBStorage(url.replace("postgresql:", "postgresql+psycopg:"))
    yield {name: optuna.load_study(study_name=name, storage=storage) for name in optuna.get_all_study_names(storage)}
    storage.remove_session()
    storage.engine.dispose()


def trials_in(url):
    with psycopg.connect(url) as connection:
        return connection.execute("SELECT count(*) FROM trials").fetchone()[0]


@pytest.mark.slow
def test_postgresql_gets_each_design_once_and_its_password_goes_nowhere(study, url, tmp_path, capfd):
    out = tmp_path / "out"
    designs = [{"depth": 40}, {"depth": 20}, {"trick": "refuse"}, {"depth": 70}]
    # The sweep is begun without the storage, goes on with it, and is then repeated.
    with Runner(study, out) as runner:
        list(runner.results(designs))
    for count in (2, 4):
        with Runner(study, out, storage=url) as runner:
            list(runner.results(designs[:count]))
    assert len(calls(tmp_path)) == 4
    for _ in range(2):
        with search_of(study, out, storage=url) as run:
            result = minimise(run.problem, trials=8)
            name = run.store(result.study)

    with studies_in(url) as stored:
        search = stored.pop(name)
        [swept] = stored.values()
        assert len(search.trials) == result.evaluations > 1 and search.best_params == result.ranked[0][0]
        assert [trial.value for trial in swept.trials] == [mass_kg(40), mass_kg(20), None, mass_kg(70)]
        assert swept.best_params["depth"] == 40 and "50 deep" in swept.trials[2].user_attrs["error"]
        # The dashboard shows the lightest complete trial. By hand, 2 mm needs a depth of 22.8 mm.
        assert [trial.state.name for trial in swept.trials] == ["COMPLETE", "PRUNED", "FAIL", "COMPLETE"]

    refused = pytest.raises(LoadpathError, match="password authentication failed")
    with refused as refusal, Runner(study, out, storage=url.replace(PASSWORD, f"{PASSWORD}-battery")):
        pass
    kept = "".join(path.read_text() for path in out.rglob("*") if path.is_file())
    assert PASSWORD not in f"{refusal.value}{kept}{capfd.readouterr()}"


def test_a_design_that_failed_its_verification_is_not_stored_as_the_best(study, tmp_path):
    with search_of(study, tmp_path / "out") as run:
        result = minimise(run.problem, trials=8)
    lightest = result.ranked[0][0]
    trials = stored_trials(result.study, [{**study.values(), **lightest}])
    complete = [trial.params for trial in trials if trial.state == TrialState.COMPLETE]
    assert complete and lightest not in complete


def test_a_long_list_of_sizes_is_not_stored_with_every_trial(tmp_path):
    sizes = tuple(f"size {number}" for number in range(5000))
    problem = Problem([Options("tube", sizes)], lambda values, _: Outcome(float(values["tube"][5:]), {"stress": 0.5}))
    result = minimise(problem, trials=5, sampler="random")
    write_record(result.study, "long", tmp_path / "search.log")
    assert (tmp_path / "search.log").stat().st_size < len("".join(sizes))
    stored = optuna.load_study(study_name="long", storage=JournalStorage(JournalFileBackend(f"{tmp_path}/search.log")))
    assert (
        stored.best_params == result.ranked[0][0] and len(result.study.trials[0].distributions["tube"].choices) == 5000
    )


@pytest.mark.slow
def test_a_search_is_stored_as_it_goes_and_a_frozen_database_costs_no_package(study, url, tmp_path, monkeypatch):
    def progress(done, *_):
        if done == 1:
            awaited(lambda: trials_in(url))
            relay.freeze()
            monkeypatch.setattr(mirror, "SILENCE_TIMEOUT", 0.5)

    monkeypatch.setattr(mirror, "MIN_WAIT", 0.2)
    with closing(Relay(url)) as relay:
        optimum = optimize(
            study.path, out=tmp_path / "out", trials=4, verify=False, storage=relay.url, progress=progress
        )
    assert tmp_path / "out/assembly.step" in optimum.files
    [warning] = [text for text in optimum.to_dict()["warnings"] if "storage" in text]
    assert "was lost" in warning and "no answer within 0.5 s" in warning and PASSWORD not in warning


@pytest.mark.slow
def test_a_lost_database_costs_a_sweep_nothing_and_is_filled_when_it_is_back(study, url, tmp_path, capfd):
    options = {"vary": {"depth": [30, 40, 50]}, "out": tmp_path / "out"}
    with closing(Relay(url)) as relay:
        result = sweep(study.path, storage=relay.url, progress=lambda *_: relay.cut(), **options)
        assert result.passing == 3 and all(file.is_file() for file in result.files)
        assert "was lost" in result.warnings[-1] and "Traceback" not in capfd.readouterr().err

        relay.mend()
        with Runner(study, tmp_path / "out", storage=relay.url) as runner:
            relay.cut()
            list(runner.results([{"depth": 55}]))
            relay.mend()
    assert not runner.notes
    with studies_in(url) as stored:
        [swept] = stored.values()
        assert [trial.params["depth"] for trial in swept.trials] == [30, 40, 50, 55]


def test_a_database_that_is_frozen_from_the_start_is_refused(study, url, tmp_path, monkeypatch):
    monkeypatch.setattr(mirror, "SILENCE_TIMEOUT", 0.2)
    monkeypatch.setattr(mirror, "MIN_WAIT", 0.2)
    with closing(Relay(url)) as relay:
        relay.freeze()
        with pytest.raises(LoadpathError, match="cannot be used: it gave no answer"):
            Runner(study, tmp_path / "out", storage=relay.url).__enter__()


@pytest.mark.slow
@pytest.mark.parametrize("is_a_file", [False, True])
def test_a_new_database_is_opened_by_several_runs_at_once(url, tmp_path, is_a_file):
    address = f"sqlite:///{tmp_path / 'new.db'}" if is_a_file else url
    with ThreadPoolExecutor(3) as threads:
        mirrors = list(threads.map(mirror.Mirror, [address] * 3))
    for opened in mirrors:
        with closing(opened):
            assert opened.finish(lambda database: iter([database.study("shared")])) == []


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://ann:QQ@ZZ@{}/jobs",
        "postgresql://ann:QQ@ZZ?WW@{}/jobs",
        "postgresql://ann:QQ@ZZ?WW=VV@{}/jobs",
        "postgresql://ann:QQ@ZZ/WW?VV=XX@{}/jobs",
        "postgresql://ann:QQ@ZZ/WW?VV@{}",
        "postgresql://{}:1/jobs?password=QQ@ZZ",
        "postgresql://ann:QQ?ZZ",
        "ann:QQ@{}/jobs",
    ],
)
def test_a_password_that_could_be_taken_for_a_host_is_refused_unseen(address, monkeypatch):
    monkeypatch.setattr(optuna.storages, "RDBStorage", lambda *_: pytest.fail("it tried to connect"))
    with pytest.raises(InputError, match="write @ as %40") as refusal:
        mirror.Mirror(address.format(LOOPBACK))
    assert not any(letter * 2 in str(refusal.value) for letter in "QZWVX")
