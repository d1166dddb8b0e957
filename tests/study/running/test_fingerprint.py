"""Which of loadpath's own files a journal's results depend on."""

import shutil
import tomllib

import pytest
from paths import ROOT

from loadpath.core.library import LIBRARY
from loadpath.study.running import fingerprint
from loadpath.study.running.fingerprint import NO_PART_IN_RESULTS, revision


@pytest.fixture(scope="module")
def library_copy(tmp_path_factory):
    copy = tmp_path_factory.mktemp("library") / "loadpath"
    return shutil.copytree(LIBRARY, copy, ignore=shutil.ignore_patterns("__pycache__"))


@pytest.mark.parametrize("name", NO_PART_IN_RESULTS)
def test_each_name_that_is_left_out_is_in_the_library_or_in_its_wheel(name):
    build = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["hatch"]["build"]
    added_to_wheel = build["targets"]["wheel"]["force-include"].values()
    assert (LIBRARY / name).exists() or any(path.startswith(f"loadpath/{name}/") for path in added_to_wheel)


@pytest.mark.parametrize(
    ("pattern", "matters"),
    [
        ("frame/*.py", True),
        ("analysis/beams/*.py", True),
        ("elements/*.py", True),
        ("stock/**/*.csv", True),
        ("checks/**/*.csv", True),
        ("study/problem.py", True),
        ("study/running/tasks.py", True),
        ("cli/*.py", False),
        ("output/report/*.py", False),
        ("analysis/solids/*.py", False),
        ("study/sweeps/charts.py", False),
    ],
)
def test_the_revision_changes_only_with_a_file_that_results_depend_on(library_copy, monkeypatch, pattern, matters):
    monkeypatch.delenv("LOADPATH_REVISION", raising=False)
    monkeypatch.setattr(fingerprint, "LIBRARY", library_copy)
    before = revision()
    file = max(library_copy.glob(pattern))
    file.write_bytes(file.read_bytes() + b"\n")
    assert (revision() != before) == matters


def test_the_library_has_no_table_in_a_format_that_the_revision_would_miss():
    unread = [
        path.relative_to(LIBRARY).as_posix()
        for path in LIBRARY.rglob("*")
        if path.suffix in (".json", ".toml", ".tsv", ".txt", ".npy", ".npz", ".xlsx", ".dxf")
    ]
    assert [name for name in unread if not name.startswith(NO_PART_IN_RESULTS)] == []
