"""Sweeps and searches in real worker processes, and what may befall them."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import psutil
import pytest
from running_bench import awaited, calls, caught, deflection_mm, has_ended, mass_kg, search_of, shelf_in
from studies import written

from loadpath import InputError, LoadpathError
from loadpath.search import minimise
from loadpath.study.problem import problem_of
from loadpath.study.running import Runner
from loadpath.study.running.job import Job
from loadpath.study.running.reads import Reads

pytestmark = pytest.mark.slow

# As a user writes it: with no guard for its main part.
PROGRAM = """import signal, sys
from loadpath import LoadpathError
from loadpath.study.running import Runner
from loadpath.study.files.reading import load_study
signal.signal(signal.SIGINT, signal.default_int_handler)
study = load_study("workspace/optimize/shelf.toml")
try:
{}
except (LoadpathError, KeyboardInterrupt) as error:
    sys.exit(str(error) or 130)
"""
SWEEP = """    with Runner(study, "out", jobs={}) as runner:
        list(runner.results(dict(depth=depth, trick="refuse") for depth in range(20, 30)))"""
SEARCH = """    from loadpath.study.optimisation.searching import searching
    from loadpath.search import minimise
    with searching(study, study.values(), ["width"], "out") as run:
        minimise(run.problem, trials=60)"""
REFUSED = [{"depth": depth, "trick": "refuse"} for depth in range(20, 30)]


@pytest.fixture(autouse=True)
def _one_revision(monkeypatch):
    monkeypatch.setenv("LOADPATH_REVISION", "tests")


@pytest.fixture
def started(tmp_path):
    programs = []

    def start(body):
        program = written(tmp_path, PROGRAM.format(body), "program.py")
        with open(tmp_path / "errors.txt", "w") as errors:
            programs.append(subprocess.Popen([sys.executable, program], cwd=tmp_path, stderr=errors, process_group=0))
        return programs[-1]

    yield start
    for program in programs:
        program.kill()
        program.wait()


def swept(study, out, designs, **options):
    with Runner(study, out, **options) as runner:
        return list(runner.results(designs))


def test_a_sweep_gives_results_in_order_and_reasons_in_place_of_numbers_and_is_not_run_twice(tmp_path, capfd):
    study = shelf_in(tmp_path)
    before = set(psutil.Process().children())
    designs = [{"depth": 40}, {"trick": "slip"}, {"depth": "2 cm"}, {"trick": "refuse"}, {"depth": "x"}, {"depth": 40}]
    records = swept(study, tmp_path / "out", iter(designs))
    assert [record.status for record in records] == ["ok", "error", "ok", "unbuildable", "invalid", "ok"]
    for record, depth, feasible in ((records[0], 40, True), (records[2], 20, False)):
        deflection = next(check for check in record.checks if check.kind == "deflection")
        assert (record.mass_kg, record.feasible, record.parameters["depth"]) == (mass_kg(depth), feasible, depth)
        assert (deflection.demand, deflection.capacity, deflection.unit) == (deflection_mm(depth), 2, "mm")
    assert "shelf.py, line 28: ZeroDivisionError" in records[1].reason
    assert all(
        (record.mass_kg, record.feasible, record.checks) == (None, None, ()) for record in records if record.reason
    )
    assert not any(record.reused for record in records)

    again = swept(study, tmp_path / "out", designs, jobs=2)
    assert again == [replace(record, reused=record.status != "invalid") for record in records]
    assert len(calls(tmp_path)) == 4
    assert capfd.readouterr().out == "" and set(psutil.Process().children()) <= before


def test_a_design_that_crashes_or_exhausts_memory_costs_only_itself(tmp_path):
    tricks = ["crash", "hog", "greed", "refuse"]
    study = shelf_in(tmp_path)
    designs = [{"trick": trick} for trick in tricks]
    records = swept(study, tmp_path / "out", designs, memory=0.5)
    assert [record.status for record in records] == ["crashed", "out of memory", "out of memory", "unbuildable"]
    assert "SIGTERM" in records[0].reason and "0.5 GB" in records[1].reason
    assert all(record.reused for record in swept(study, tmp_path / "out", designs, memory=0.5))


def test_a_design_that_hangs_costs_only_itself_and_is_tried_again_with_a_longer_timeout(tmp_path):
    study = shelf_in(tmp_path)
    (tmp_path / "trap").touch()
    stuck, following = swept(study, tmp_path / "out", REFUSED[3:5], timeout=6)
    assert (stuck.status, following.status) == ("timed out", "unbuildable") and "6 s" in stuck.reason
    assert swept(study, tmp_path / "out", REFUSED[3:4], timeout=6)[0].reused
    [record] = swept(study, tmp_path / "out", REFUSED[3:4])
    assert (record.status, record.reused) == ("unbuildable", False)


def test_compiling_the_solver_is_not_charged_to_the_first_design(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "compiled"))
    [record] = swept(shelf_in(tmp_path), tmp_path / "out", [{}], timeout=6)
    assert record.status == "ok" and list(tmp_path.rglob("*.nbc"))
    assert "nbi" not in (tmp_path / "out/journal/sweep-1.log").read_text()


def test_after_kill_9_no_worker_lives_on_and_no_finished_design_is_lost_or_repeated(tmp_path, started):
    study = shelf_in(tmp_path)
    (tmp_path / "trap").touch()
    program = started(SWEEP.format(2))
    caught(tmp_path)
    # The designs behind the stuck one are finished by the other worker, though they cannot be handed over yet.
    awaited(lambda: (tmp_path / "out/journal/sweep-1.log").read_text().count("unbuildable") == 9)
    with pytest.raises(LoadpathError, match=rf"another run \(process {program.pid} on .*\) is using .*out"):
        swept(study, tmp_path / "out", REFUSED)
    family = psutil.Process(program.pid).children(recursive=True)
    program.kill()
    program.wait()
    awaited(lambda: all(map(has_ended, family)))

    records = swept(study, tmp_path / "out", REFUSED)
    assert [record.parameters["depth"] for record in records if not record.reused] == [23]
    assert sorted(calls(tmp_path)) == [(depth, 10) for depth in range(20, 30)]


def test_after_ctrl_c_a_search_goes_on_where_it_stopped(tmp_path, started):
    study = shelf_in(tmp_path)
    (tmp_path / "trap").touch()
    program = started(SEARCH)
    worker, _ = caught(tmp_path)
    os.killpg(program.pid, signal.SIGINT)
    assert program.wait(240) == 130 and has_ended(worker)
    assert "Traceback" not in (tmp_path / "errors.txt").read_text()

    with search_of(study, tmp_path / "out") as run:
        result = minimise(replace(run.problem, dimensions=run.problem.dimensions[:1]), trials=60)
    # By hand, 2 mm needs a depth of 22.8 mm. The start and the depths from 10 to 22 were done before.
    assert result.ranked[0][0] == {"depth": 23} and run.reused == 14
    assert sorted(calls(tmp_path)) == [(depth, 10) for depth in range(10, 61)]


def test_a_full_disk_stops_the_run_plainly_and_leaves_earlier_results_whole(tmp_path, started):
    study = shelf_in(tmp_path)
    limit = "    import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))\n"
    assert started(limit + SWEEP.format(1)).wait(240) == 1
    errors = (tmp_path / "errors.txt").read_text()
    journal = (tmp_path / "out/journal/sweep-1.log").read_text()
    assert "cannot write into out/journal: File too large. Earlier results are whole" in errors
    assert "Traceback" not in errors and journal.endswith("}\n")
    finished = journal.count("unbuildable")
    assert 0 < finished < 10 and all(record.reused for record in swept(study, tmp_path / "out", REFUSED[:finished]))


def test_a_file_that_the_script_reads_counts_as_part_of_the_study(tmp_path):
    study = shelf_in(tmp_path)
    load = tmp_path / "workspace/data/load.txt"
    with Runner(study, tmp_path / "out") as runner:
        first, unimportable = runner.results([REFUSED[0], {"trick": "import"}])
        assert first.reason.endswith("20 deep under 100 N") and "no_such_library" in unimportable.reason
        load.write_text("2500")
        with pytest.raises(InputError, match=r"load\.txt changed during the run"):
            list(runner.results(REFUSED[1:]))
    with Runner(study, tmp_path / "out") as runner:
        assert "load.txt has changed" in runner.notes[0]
        assert next(runner.results(REFUSED[:1])).reason.endswith("20 deep under 2500 N")
    load.write_text("100")
    assert swept(study, tmp_path / "out", REFUSED[:1]) == [replace(first, reused=True)]
    written(load.parent, "5", "more.txt")
    with Runner(study, tmp_path / "out") as runner:
        assert "data has changed" in runner.notes[0]
    old = (tmp_path / "out/journal/sweep-1.log").read_text()
    assert "2500 N" not in old and "No module" not in old


def test_a_search_is_the_same_in_two_workers_as_in_none(tmp_path):
    study = shelf_in(tmp_path)
    alone = minimise(problem_of(study, study.values(), ()), trials=25, seed=3)
    with search_of(study, tmp_path / "out", jobs=2) as run:
        shared = minimise(run.problem, trials=25, seed=3)
        assert shared.ranked == alone.ranked and run.reused == 0 and run.fault(study.values()) is None
        used = run.problem.measure({"depth": 50.0, "width": 10.0}, None).utilisations_by_name
        assert used["stress: bar"] == pytest.approx(100 * 500 / (10 * 50**2 / 6) * 2 / 235, rel=0.01)
    with search_of(study, tmp_path / "out") as run:
        assert minimise(run.problem, trials=25, seed=3).ranked == alone.ranked and run.reused == alone.evaluations


def test_a_listing_of_the_system_s_processes_is_no_input(tmp_path, monkeypatch):
    monkeypatch.setattr("loadpath.study.running.reads._library_is_loading", lambda: False)  # it takes pytest for one
    job = Job(str(tmp_path), str(tmp_path), "study.toml", None, [], {}, [], "", 1.0, 1.0)
    reads = Reads(job)
    reads.listed("/proc")
    reads.listed(tmp_path)
    assert list(reads.unexpected_reads()) == [job.name_of(tmp_path)]
