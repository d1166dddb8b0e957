"""The journal, and when its results still hold. No worker is started here."""

import gc
import itertools
import shutil
import sys
import zlib
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from running_bench import STUDY, shelf_in
from studies import written

from loadpath import ExportError, InputError
from loadpath.study.files.reading import load_study
from loadpath.study.running import Runner, fingerprint
from loadpath.study.running.journal import Journal, begin
from loadpath.study.running.workers import Workers

ENTRIES = st.lists(st.dictionaries(st.text(max_size=4), st.floats(allow_nan=False) | st.text(max_size=6)), min_size=1)
STOCK = '[[stock]]\nfile = "stock.csv"\n'


@pytest.fixture(autouse=True)
def _instant_workers(monkeypatch):
    def run(_, request):
        result = {"mass_kg": request["values"]["depth"], "cost": None, "feasible": True, "figures": [], "warnings": []}
        return {"result": {"status": "ok", "checks": [("stress", "stress", 1, 2, "MPa")], **result}, "read": {}}

    monkeypatch.setattr(Workers, "run", run)
    monkeypatch.setenv("LOADPATH_REVISION", "tests")


def filled(folder, entries):
    """The file, and where its header and each entry end."""
    begin(path := folder / "sweep-1.log", {})
    journal = Journal(path)
    ends = [path.stat().st_size]
    for number, entry in enumerate(entries):
        journal.add(str(number), entry)
        ends.append(path.stat().st_size)
    journal.close()
    return path, ends


def read_back(path, keys):
    journal = Journal(path)
    entries = [journal.find(str(key)) for key in keys]
    journal.close()
    return [entry and entry[0] for entry in entries]


def is_reused(study, out):
    with Runner(study, out) as runner:
        return next(runner.results([{}])).reused, runner.notes


@given(ENTRIES, st.data())
def test_a_journal_cut_off_at_any_byte_keeps_its_whole_lines_and_takes_more(tmp_path_factory, entries, data):
    path, ends = filled(tmp_path_factory.mktemp("cut"), entries)
    cut = data.draw(st.integers(ends[0], ends[-1]))
    path.write_bytes(path.read_bytes()[:cut])
    journal = Journal(path)
    journal.add("later", {"mass": 0.1})
    journal.close()
    whole = [entry if end <= cut else None for entry, end in zip(entries, ends[1:], strict=True)]
    assert read_back(path, [*range(len(entries)), "later"]) == [*whole, {"mass": 0.1}]


@given(ENTRIES, st.data())
def test_a_flipped_bit_loses_entries_but_never_alters_one(tmp_path_factory, entries, data):
    path, ends = filled(tmp_path_factory.mktemp("flipped"), entries)
    content = bytearray(path.read_bytes())
    content[data.draw(st.integers(ends[0], ends[-1] - 1))] ^= 1 << data.draw(st.integers(0, 7))
    path.write_bytes(content)
    recovered = read_back(path, range(len(entries)))
    assert 1 <= recovered.count(None) <= 2 and all(
        entry in (None, e) for entry, e in zip(recovered, entries, strict=True)
    )


@pytest.mark.parametrize(
    "name", ["optimize/shelf.toml", "assemblies/shelf.py", "parts/lengths.py", "stock.csv", "cad/left bracket.step"]
)
def test_results_are_kept_but_not_used_while_a_file_of_the_study_is_changed(tmp_path, name):
    workspace = tmp_path / "workspace"
    out = tmp_path / "out"
    (workspace / "cad").mkdir(parents=True)
    written(workspace, "name\nSHS 40x40x2\n", "stock.csv")
    written(workspace, "ISO-10303-21;", "cad/left bracket.step")
    study = shelf_in(tmp_path, STUDY + STOCK)
    written(workspace, 'LENGTH = 500\ndef bracket(side): return f"cad/{side} bracket.step"\n', "parts/lengths.py")
    assert is_reused(study, out) == (False, [])
    file = workspace / name
    journal = out / "journal/sweep-1.log"
    before = file.read_text()
    results = journal.read_bytes()

    file.write_text(before + "\n")
    note = f"{file.name} has changed, so the earlier results are kept in {journal} but not used."
    assert is_reused(study, out) == (False, [note]) and journal.read_bytes() == results
    file.write_text(before)
    assert is_reused(study, out) == (True, [])


def test_results_outlast_other_files_and_a_move_but_not_other_limits(tmp_path):
    study = shelf_in(tmp_path)
    out = tmp_path / "out"
    is_reused(study, out)
    written(tmp_path / "workspace", "WIDTH = 1", "parts/unused.py")
    moved = load_study(shutil.move(tmp_path / "workspace", tmp_path / "moved") / "optimize/shelf.toml")
    assert is_reused(moved, out)[0] and not is_reused(replace(moved, limits={"safety_factor": 3}), out)[0]


def test_results_are_not_used_once_a_table_of_loadpath_has_changed(tmp_path, monkeypatch):
    monkeypatch.delenv("LOADPATH_REVISION")
    monkeypatch.setattr(fingerprint, "LIBRARY", tmp_path / "library")
    (tmp_path / "library").mkdir()
    study = shelf_in(tmp_path)
    answers = []
    for table in (b"S235,235\n", b"S235,235\r\n", b"S235,225\n"):
        (tmp_path / "library/materials.csv").write_bytes(table)
        answers.append(is_reused(study, tmp_path / "out"))
    assert [reused for reused, _ in answers] == [False, True, False] and "loadpath has changed" in answers[2][1][0]


def test_a_journal_of_another_format_is_left_alone(tmp_path):
    study = shelf_in(tmp_path)
    journal = tmp_path / "out/journal/sweep-1.log"
    is_reused(study, tmp_path / "out")
    header, rest = journal.read_bytes().split(b"\n", 1)
    body = header[9:].replace(b'"format":1', b'"format":2')
    journal.write_bytes(newer := b"%08x %s\n%s" % (zlib.crc32(body), body, rest))
    reused, notes = is_reused(study, tmp_path / "out")
    assert not reused and "another format" in notes[0] and journal.read_bytes() == newer


def test_a_folder_takes_one_run_at_a_time_and_must_be_writable(tmp_path):
    study = shelf_in(tmp_path)
    with Runner(study, tmp_path / "out"), pytest.raises(ExportError, match="another run"):
        is_reused(study, tmp_path / "out")
    assert is_reused(study, tmp_path / "out") == (False, [])
    with pytest.raises(ExportError, match=r"cannot write into .*: Not a directory"):
        is_reused(study, study.path / "out")


@pytest.mark.slow
def test_an_endless_sweep_is_read_lazily_and_its_memory_does_not_grow(tmp_path):
    with Runner(shelf_in(tmp_path), tmp_path / "out") as runner:
        records = runner.results({"depth": depth} for depth in itertools.count())
        blocks = []
        for rows in (range(500), range(500, 10_500)):
            assert all(next(records).mass_kg == row for row in rows)
            gc.collect()
            blocks.append(sys.getallocatedblocks())
    # The designs that are read ahead may differ by thousands of blocks. Keeping anything of a row takes two or more.
    assert blocks[1] - blocks[0] < 15_000


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"jobs": 0}, "jobs must be a whole number"),
        ({"jobs": 1.5}, "jobs must be a whole number"),
        ({"timeout": float("nan")}, "seconds above zero"),
        ({"memory": -1}, "GB above zero"),
        ({"scheduler": " "}, "address of a Dask scheduler"),
        ({"storage": "user:hunter2 at home"}, "must be a URL"),
        ({"storage": "postgresql://user:hun@ter2@127.0.0.1/db"}, "%40"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(tmp_path, option, words):
    with pytest.raises(InputError, match=words) as refusal, Runner(shelf_in(tmp_path), tmp_path / "out", **option):
        pass
    assert "ter2" not in str(refusal.value) and not (tmp_path / "out").exists()
