"""results.csv, the folder that it shares, reading it again, and the report."""

import errno
import json
import os
import tracemalloc

import pytest
from browser import opened
from hypothesis import given
from hypothesis import strategies as st
from sweeping import cells, record, study_with, swept

from loadpath import ExportError, InputError
from loadpath.core.check import CheckId, Figure
from loadpath.study.running import CheckResult, Record
from loadpath.study.sweeps.folder import require_ours
from loadpath.study.sweeps.picking import best_rows, row_parameters
from loadpath.study.sweeps.run import sweep
from loadpath.study.sweeps.table import SweepTable, as_text, from_text
from loadpath.study.variables import Choice

THREE = {"a": [-1, 2, 3]}
HOSTILE = "=cmd</script><img src=x onerror=alert(1)>"


@pytest.fixture
def study(tmp_path):
    return study_with(tmp_path)


def test_a_failed_row_has_its_reason_and_no_numbers(study):
    result = swept(study, lambda a, b, c: None if a == 2 else a, vary=THREE)
    first, failed, _ = cells(result)
    assert [first[key] for key in ("row", "a", "feasible", "status", "y", "stress: bar")] == [
        "1", "-1", "true", "ok", "-1", "0.5"
    ]  # fmt: skip
    assert {key: cell for key, cell in failed.items() if cell} == {
        "row": "2", "a": "2", "b": "0", "c": "0", "status": "unbuildable", "reason": "the bar is 2.0 mm too short."
    }  # fmt: skip
    frame = result.to_frame()
    assert frame.mass_kg.isna().tolist() == frame.feasible.isna().tolist() == [False, True, False]
    assert frame[frame.feasible].index.tolist() == [1, 3]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)).items() >= {"rows": 3, "failed": 1}.items()


def test_a_frame_that_buckles_shows_no_harmless_stress(study):
    checks = (CheckResult("buckling", "buckling", 3, 0.5, ""), CheckResult("stress: bar", "stress", 1, 100, "MPa"))
    result = swept(study, lambda **p: Record(p, "ok", "", 1.0, None, False, checks) if p["a"] == 3 else 1, vary=THREE)
    row = cells(result)[2]
    assert [row[key] for key in ("status", "feasible", "buckling", "stress: bar")] == ["buckles", "false", "6", ""]


def test_a_check_that_does_not_apply_to_a_row_is_not_unknown_as_it_is_in_a_failed_row(study):
    def formula(**p):
        return None if p["a"] == 2 else record(p, 1, check="stress: bar" if p["a"] == 3 else "stress: rod")

    result = swept(study, formula, vary={"a": [-1, 0, 2, 3]})
    assert [(row["status"], row["stress: bar"]) for row in cells(result)] == [
        ("ok", ""), ("ok", ""), ("unbuildable", ""), ("ok", "0.5")
    ]  # fmt: skip
    assert result.failed == 1 and result.to_dict()["not_applicable"] == {"stress: bar": 2, "stress: rod": 1}


def test_a_check_whose_name_differs_between_rows_has_one_column(study):
    def formula(**p):
        edge = CheckId("tipping", "", "over feet 1 and 3")
        check = CheckResult(f"tipping: towards {30 + p['a']:g} degrees", "tipping", p["a"], 4, "", edge)
        return Record(p, "ok", "", 1.0, None, True, (check,))

    result = swept(study, formula, vary={"a": [1, 2, 3]})
    frame = result.to_frame()
    assert frame["tipping: over feet 1 and 3"].tolist() == [0.25, 0.5, 0.75] and not result.not_applicable
    assert frame.governing[1] == "tipping: towards 31 degrees"
    described = json.loads((result.folder / "sweep.json").read_text())
    assert described["check_ids"] == {"tipping: over feet 1 and 3": "tipping//over feet 1 and 3"}


def test_a_check_whose_kind_differs_between_rows_has_one_column(study):
    def formula(**p):
        check = CheckResult("gap", "short" if p["a"] < 2 else "long", p["a"], 4, "mm")
        return Record(p, "ok", "", 1.0, None, True, (check,))

    result = swept(study, formula, vary={"a": [1, 2, 3]})
    assert result.to_frame()["gap"].tolist() == [0.25, 0.5, 0.75] and not result.not_applicable


def test_a_sweep_in_which_every_row_fails_is_still_written(study):
    result = swept(study, lambda **_: None, method="sobol", samples=2)
    assert (result.failed, result.passes, list(result.reasons.values())) == (10, False, [10])
    with pytest.raises(InputError, match="none to start from"):
        best_rows(result.folder, ["a"])


@given(st.text(st.sampled_from("=+-@'\t\r\n ＝a1,\""), max_size=5))
def test_no_text_is_a_formula_and_all_reads_back(text):
    assert not as_text(text).lstrip().startswith(("=", "+", "-", "@", "＝")) and from_text(as_text(text)) == text


@pytest.mark.slow
def test_the_user_s_names_stay_text_in_the_table_and_the_report(tmp_path):
    variables = {"status": f'{{ choices = ["{HOSTILE}", "NA", "304"] }}', "@<b>x": "{ min = 1, max = 2 }"}
    study = study_with(tmp_path, variables | {"a": "{ min = 1, max = 2 }"})

    def formula(**p):
        y = p["@<b>x"] * (p["a"] + len(p["status"]))
        return record(p, y, check=HOSTILE)

    result = swept(study, formula, method="sobol")
    rows = cells(result)
    assert not [text for text in (*rows[0], *(c for row in rows for c in row.values())) if text[:1] in ("=", "@")]
    names = result.to_frame()["status (input)"]
    assert set(names) == {HOSTILE, "NA", "304"}
    assert row_parameters(result.folder, int(names.index[names == HOSTILE][0]))["status"] == HOSTILE
    with opened(result.folder / "sweep.html") as report:
        text = report.page.inner_text("main")
        assert report.page.locator(".js-plotly-plot").count() == 7 and report.page.locator("main img").count() == 0
        assert report.errors == report.requests == []
    assert HOSTILE in text and "Cross-validated R²" in text and "Not given" not in text


def test_rows_are_picked_for_export_and_for_a_search(study):
    def formula(**p):
        return Record(p, "ok", "", 9 + p["a"], None, p["a"] > 1, (CheckResult("sag", "deflection", 1.5, p["a"], "mm"),))

    result = swept(study, formula, vary={"a": [0.5, 1, 2, 3], "b": [0, 1 / 3]})
    assert row_parameters(result.folder / "results.csv", 4) == pytest.approx({"a": 1, "b": 1 / 3, "c": 0})
    assert best_rows(result.folder, ["a", "c"], 3) == [{"a": a, "c": 0} for a in (2, 3, 1)]
    assert [pick.row for pick in result.best] == [5, 6, 7, 8, 3]
    with pytest.raises(InputError, match="changes none of those"):
        best_rows(result.folder, ["c"])
    with pytest.raises(InputError, match="rows 1 to 8"):
        row_parameters(result.folder, 0)
    with open(result.folder / "results.csv", "a") as file:
        file.write("9,1\n")
    with pytest.raises(InputError, match="has changed since"):
        row_parameters(result.folder, 1)


def test_a_package_and_an_earlier_table_are_kept(study, tmp_path):
    (folder := tmp_path / "out").mkdir()
    for name in ("report.html", "result.json"):
        (folder / name).write_text("of a package")
    require_ours(folder)
    first = swept(study, lambda a, b, c: a, vary=THREE)
    table = (folder / "results.csv").read_bytes()
    swept(study, lambda a, b, c: 2 * a, vary=THREE)
    assert [path.read_bytes() for path in folder.glob("earlier-sweeps/*/results.csv")] == [table]
    assert (folder / "report.html").read_text() == (folder / "result.json").read_text() == "of a package"
    with pytest.raises(InputError, match="a later sweep"):
        first.to_frame()


def test_somebody_else_s_table_is_not_overwritten(study, tmp_path):
    (tmp_path / "results.csv").write_text("a\n1\n")
    with pytest.raises(ExportError, match="is not from a loadpath sweep"):
        sweep(study.path, out=tmp_path)


@pytest.mark.parametrize("written", [0, 2])
def test_a_full_disk_leaves_the_earlier_files_whole(study, monkeypatch, written):
    folder = swept(study, lambda a, b, c: a, vary=THREE).folder
    before = {path: path.read_bytes() for path in folder.iterdir()}
    room = [None] * written

    def fsync(_):
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        room.pop()

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(ExportError, match="No space left on device"):
        swept(study, lambda a, b, c: 2 * a, vary=THREE)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_the_table_keeps_no_rows_in_memory_even_if_each_names_its_own_figure(tmp_path):
    def peak(count):
        with open(tmp_path / "spool", "w+") as spool:
            table = SweepTable([Choice("a", None, 0.0)], spool)
            tracemalloc.start()
            for a in range(count):
                figures = (Figure("y", a, ""), Figure(f"load at {a} mm", a, "N"))
                table.add({"a": a}, Record({}, "ok", "", 1.0, None, True, (), figures))
            table.write(tmp_path / "results.csv")
            most = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        assert [column.name for column in table.columns() if column.role == "figure"] == ["y"]
        return most

    assert peak(3000) < peak(500) + 20_000
