"""What is refused before a run begins, and what a worker may take."""

import runpy
import sys

import pytest
from running_bench import in_this_process, shelf_in
from studies import written

from loadpath import InputError, optimize
from loadpath.core.omissions import Omission
from loadpath.core.processes import WorkerDiedError, WorkerProcess
from loadpath.study.files.reading import load_study
from loadpath.study.running import Runner
from loadpath.study.running.journal import _line, header_of
from loadpath.study.running.workers import Workers

# As python.exe of a virtual environment does on Windows.
LAUNCHER = """import subprocess, sys
def serve():
    subprocess.run([sys.executable, "-S", "-c", "import time; hoard = b'x' * 200_000_000; time.sleep(600)"])
"""


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"trials": 0}, "trials must be at least 1"),
        ({"trials": 2.5}, "trials"),
        ({"seed": -1}, "from 0 to 4294967295"),
        ({"seed": 2**32}, "from 0 to 4294967295"),
        ({"sampler": "tep"}, 'Did you mean "tpe"'),
        ({"sampler": 3}, "sampler"),
        ({"front": "deflexion"}, 'Did you mean "deflection"'),
        ({"starts_from": "nowhere"}, "there is no package or sweep"),
    ],
)
def test_a_bad_option_is_refused_before_anything_is_built_or_written(tmp_path, option, words):
    with pytest.raises(InputError, match=words):
        optimize(shelf_in(tmp_path).path, out=tmp_path / "out", **option)
    assert not (tmp_path / "calls.txt").exists() and not (tmp_path / "out").exists()


def test_the_memory_of_a_worker_s_own_child_counts(tmp_path):
    serve = runpy.run_path(written(tmp_path, LAUNCHER, "launcher.py"), run_name="launcher")["serve"]
    worker = WorkerProcess(serve, [str(tmp_path), *sys.path], memory=0.1)
    with pytest.raises(WorkerDiedError) as death, worker.watching(timeout=120) as (_, answers):
        answers.read()
    assert death.value.status == "out of memory"


def test_omissions_pass_through_the_journal_and_a_journal_without_them_lends_nothing(tmp_path, monkeypatch):
    def recorded():
        with Runner(study, tmp_path / "out") as runner:
            return next(runner.results([{}])), runner.notes

    script = shelf_in(tmp_path).path.parents[1] / "assemblies/shelf.py"
    omit = "    from loadpath.core.omissions import Omission\n"
    omit += '    shelf.omissions.append(Omission("glue", "Glue.", ("bar",)))\n'
    script.write_text(script.read_text().replace("    return shelf", f"{omit}    return shelf"))
    study = load_study(script.parents[1] / "optimize/shelf.toml")
    monkeypatch.setenv("LOADPATH_REVISION", "tests")
    monkeypatch.setattr(Workers, "run", in_this_process(study))
    for is_reused in (False, True):
        record, _ = recorded()
        assert record.reused == is_reused and Omission("glue", "Glue.", ("bar",)) in record.not_checked

    # The header of the first edition, which the revision does not tell apart here.
    journal = tmp_path / "out/journal/sweep-1.log"
    header = {key: value for key, value in header_of(journal).items() if key != "edition"}
    old = _line("header", header) + journal.read_bytes().partition(b"\n")[2]
    journal.write_bytes(old)
    record, notes = recorded()
    assert not record.reused and "loadpath has changed" in notes[0] and journal.read_bytes() == old
