"""Sweeps and searches on a Dask cluster."""

import asyncio
import socket
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import distributed
import pandas as pd
import psutil
import pytest
from distributed.core import Server
from running_bench import STUDY, awaited, caught, has_ended, in_this_process, mass_kg, search_of, shelf_in
from running_servers import LOOPBACK, Relay, dask_cluster
from studies import written

from loadpath import Design, InputError, LoadpathError, optimize, sweep
from loadpath.search import minimise
from loadpath.study.running import Runner, cluster
from loadpath.study.running import scheduler as scheduler_module
from loadpath.study.running.workers import Workers


@pytest.fixture(autouse=True)
def _one_revision(monkeypatch):
    monkeypatch.setenv("LOADPATH_REVISION", "tests")


@pytest.mark.slow
def test_a_cluster_needs_none_of_the_users_files_and_outlives_a_worker(tmp_path, monkeypatch):
    stock = written(tmp_path, "name\nSHS 40x40x2\n", "stock.csv")
    study = shelf_in(tmp_path, STUDY + f'[[stock]]\nfile = "{stock}"\n')
    expected = {depth: study.evaluate(study.values({"depth": depth})) for depth in (23, 40)}

    def designs():
        yield {"depth": 23}
        stuck, host = caught(tmp_path)
        workers.pop(host).kill()
        awaited(lambda: has_ended(stuck))
        yield {"depth": 40}

    with dask_cluster(tmp_path / "dask") as (address, scheduler, workers):
        with Runner(study, tmp_path / "out", scheduler=address) as runner:
            [refused] = runner.results([{"trick": "refuse"}])
            assert refused.reason.endswith("50 deep under 100 N")
            # All has been sent by now. From here on, the files are not on this machine either.
            hidden = [path.rename(path.with_name(f"no-{path.name}")) for path in (tmp_path / "workspace", stock)]
            (tmp_path / "trap").touch()
            for record, (depth, local) in zip(runner.results(designs()), expected.items(), strict=True):
                assert record.mass_kg == local.mass_kg == mass_kg(depth)
                assert [check.demand for check in record.checks] == [check.demand for check in local.checks]
            for path in hidden:
                path.rename(path.with_name(path.name.removeprefix("no-")))
            with pytest.raises(LoadpathError, match=r"(?s)no_such_library.*Install it on every worker"):
                list(runner.results([{"trick": "import"}]))
        _a_closure_is_swept_with_the_file_that_it_reads(address, tmp_path, monkeypatch)
        [survivor] = workers
        awaited(lambda: all(map(has_ended, psutil.Process(survivor).children())))

        with Runner(study, tmp_path / "out") as runner:
            assert list(runner.results([{"trick": "refuse"}])) == [replace(refused, reused=True)]

        monkeypatch.setenv("LOADPATH_REVISION", "other")
        refusal = pytest.raises(LoadpathError, match=r"has loadpath \S+tests, but the run began with \S+other")
        with refusal, search_of(study, tmp_path / "out", scheduler=address) as run:
            minimise(run.problem, trials=1)

        # From here on, what the cluster does not do is done in this process, which saves starting workers.
        monkeypatch.setattr(Workers, "run", in_this_process(study))
        with closing(Relay(address)) as relay, Runner(study, tmp_path / "out", scheduler=relay.url) as runner:
            relay.freeze()
            monkeypatch.setattr(scheduler_module, "SILENCE_TIMEOUT", 1.0)
            assert [record.mass_kg for record in runner.results([{"depth": 30}])] == [mass_kg(30)]
        assert "gave no answer within 1 s), so the remaining designs were run on this machine" in runner.notes[-1]
        monkeypatch.setattr(scheduler_module, "SILENCE_TIMEOUT", 30.0)

        def progress(done, *_):
            scheduler.kill()

        # The journal has the start design, so it is the second that meets a dead scheduler.
        with search_of(study, tmp_path / "package") as run:
            run.fault(study.values())
        options = {"out": tmp_path / "package", "trials": 4, "verify": False, "progress": progress}
        optimum = optimize(study.path, scheduler=address, **options)
        assert (tmp_path / "package/assembly.step") in optimum.files
        assert sum("was lost" in warning for warning in optimum.best.warnings) == 1


def _a_closure_is_swept_with_the_file_that_it_reads(address, folder, monkeypatch):
    monkeypatch.chdir(folder)
    written(folder, "500", "reach.txt")
    width = 10

    def bar(depth):
        design = Design("bar")
        end = (float(Path("reach.txt").read_text()), 0, 0)
        design.fix(design.member("bar", f"FLAT {depth}x{width}", "S235", start=(0, 0, 0), end=end).start)
        return design

    rows = sweep(bar, rows=pd.DataFrame({"depth": [40]}), scheduler=address).best
    assert [row.mass_kg for row in rows] == pytest.approx([7.85e-6 * 500 * 40 * width])


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 0.3)
    with socket.socket() as deaf:
        deaf.bind((LOOPBACK, 0))
        address = f"tcp://{LOOPBACK}:{deaf.getsockname()[1]}"
        refused = pytest.raises(InputError, match=f"no Dask scheduler answers at {address}")
        with refused, Runner(shelf_in(tmp_path), tmp_path / "out", scheduler=address):
            pass
    assert not (tmp_path / "out").exists()


def test_a_scheduler_of_another_release_is_refused_with_both_named(tmp_path):
    class Elder(Server):
        def __init__(self):
            super().__init__({"versions": lambda: {"packages": {"distributed": "2019.1.2"}}})

    async def attempt():
        async with Elder() as elder:
            await elder.listen(f"tcp://{LOOPBACK}:0")
            await asyncio.to_thread(Runner(study, tmp_path / "out", scheduler=elder.address).__enter__)

    study = shelf_in(tmp_path)
    with pytest.raises(InputError, match=f"has Dask 2019.1.2, and this machine has {distributed.__version__}"):
        asyncio.run(attempt())
