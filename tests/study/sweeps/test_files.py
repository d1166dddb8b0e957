"""What a sweep says that it did not check, and its files while another program has one open."""

import argparse
import json
import os
from dataclasses import replace
from pathlib import Path

import pytest
from sweeping import cells, record, study_with, swept

from loadpath import ExportError
from loadpath.cli.sweep import show
from loadpath.core.omissions import Omission
from loadpath.study.sweeps.picking import row_parameters
from loadpath.study.sweeps.unchecked import OmissionTally

THREE = {"a": [-1, 2, 3]}
WELDS = Omission("welds", "Welds are not checked.")


def test_a_sweep_says_what_its_rows_did_not_check_and_in_how_many(tmp_path, capsys):
    def row(a, b, c):
        lifting = [Omission("uplift", f"A foot must pull with {a:g} N.", (f"foot {a:g}",), blocks=True)] * (a > 0)
        return replace(record({"a": a}, a), not_checked=(WELDS, *lifting))

    result = swept(study_with(tmp_path), row, vary=THREE)
    uplift = "In 2 of the 3 rows with results, as in row 2: A foot must pull with 2 [2 to 3 over these rows] N."
    assert result.not_checked == (Omission("uplift", uplift, ("foot 2", "foot 3"), blocks=True), WELDS)
    assert [row["not_checked"] for row in cells(result)] == ["welds", "welds | uplift", "welds | uplift"]
    described = json.loads((result.folder / "sweep.json").read_text())
    assert described["not_checked"] == result.to_dict()["not_checked"] and described["not_checked"][0]["blocks"]
    show(argparse.Namespace(study="model.toml", set=[]), result)
    printed = capsys.readouterr().out
    assert uplift in printed and WELDS.text in printed


def test_a_wording_for_every_row_gives_a_short_list_that_counts_them_all():
    tally = OmissionTally()
    for row in range(1, 101):
        tally.add(row, [Omission("body", f"{'x' * row} is rigid.")])
    counts = [int(omission.text.split()[1]) for omission in tally.summary()]
    assert len(counts) < 10 and sum(counts) == 100


@pytest.mark.parametrize("name", ["results.csv", "sweep.json", "sweep.html"])
def test_a_file_that_windows_holds_open_costs_none_of_the_others(tmp_path, monkeypatch, name):
    study = study_with(tmp_path)
    folder = swept(study, lambda a, b, c: a, vary=THREE).folder
    before = {path: path.read_bytes() for path in folder.iterdir()}

    def as_on_windows(operation):
        def refusing(*paths, **options):
            if folder / name in map(Path, paths):
                raise PermissionError(13, "The process cannot access the file")
            return operation(*paths, **options)

        return refusing

    with monkeypatch.context() as patch:
        for operation in ("replace", "rename", "unlink"):
            patch.setattr(os, operation, as_on_windows(getattr(os, operation)))
        with pytest.raises(ExportError, match=f"{name}: it is open in another program"):
            swept(study, lambda a, b, c: a, vary={"a": [0, 1]})
    assert {path: path.read_bytes() for path in folder.iterdir() if path.is_file()} == before
    assert row_parameters(folder, 3)["a"] == 3
