"""What the editor's workers give, called here in the test's own process."""

import json
import os

import cadquery as cq
import pytest

import loadpath
from loadpath.editor.describing import choices_data
from loadpath.editor.drawing import applied
from loadpath.editor.working import running
from loadpath.editor.working.checking import checked

pytestmark = pytest.mark.slow

TEMPLATES = choices_data()["templates"]
BRACKET = TEMPLATES["wall-bracket"].replace("[limits]", "[limits]\nrigid_joints = true")


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a run changes the folder
    return tmp_path / "frame.toml"


@pytest.mark.parametrize("name", ["table", "portal", "wall-bracket"])
def test_a_template_passes_and_the_editor_gives_what_check_does(path, name):
    path.write_text(TEMPLATES[name])
    expected = loadpath.check(path)
    assert expected.feasible and not expected.warnings
    exact = checked(TEMPLATES[name], str(path), None, is_exact=True)
    assert {check["name"]: check["utilisation"] for check in exact["checks"]} == pytest.approx(
        {check.name: check.utilisation for check in expected.checks}
    )
    estimate = checked(TEMPLATES[name], str(path), None, is_exact=False)
    assert "verdict" not in estimate and estimate["mass"] == exact["mass"]
    json.dumps([exact, estimate], allow_nan=False)


def test_a_family_fails_if_any_size_does(path):
    text = BRACKET + '[family]\nsizes = { light = { load = "50 kg" }, heavy = { load = "5 t" } }\n'
    result = checked(text, str(path), None, is_exact=True)
    assert all(check["passed"] for check in result["checks"])
    assert result["verdict"]["headline"] == "FAILS 1 of 2 sizes"
    assert [(row["name"], row["passes"]) for row in result["rows"]] == [("light", True), ("heavy", False)]


def test_a_row_of_a_sweep_in_inches_is_accepted_as_the_same_design(path):
    text = BRACKET.replace("format = 1", 'format = 1\nunits = "in"').replace(
        '"200 mm", max = "500 mm", step = "50 mm", start = "400 mm"', "8, max = 16, step = 8, start = 16"
    )
    text = text.replace("width = [20, 60], wall = [1.5, 4], ", "")
    path.write_text(text)
    progress = []
    result = running.swept(str(path), lambda **said: progress.append(said["done"]), vary=["drop"])
    assert (progress[-1], "results.csv" in result["files"]) == (2, True)
    for row in result["rows"]:
        accepted = applied(text, path, "accept", {"values": row["values"]}).text
        assert checked(accepted, str(path), None, is_exact=False)["mass"] == row["mass"]


def test_a_step_file_gives_a_text_and_leaves_the_study_alone(path, tmp_path):
    upload = tmp_path / "upload"
    upload.mkdir()
    cq.exporters.export(cq.Workplane("YZ").rect(50, 100).rect(42, 92).extrude(800), str(upload / "beam.step"))
    text = running.imported(str(path), lambda **_: None, str(upload / "beam.step"))["text"]
    [part] = checked(text, str(path), None, is_exact=False)["scene"]["parts"]
    assert part["section"] == "RHS 100x50x4 r0"
    assert os.listdir(tmp_path) == ["upload"]


def test_exports_that_lead_out_of_the_workspace_are_refused(path, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    path.write_text(BRACKET)
    path.with_name("exports").symlink_to(elsewhere)
    with pytest.raises(loadpath.InputError, match="outside the study's workspace"):
        running.exported(str(path), lambda **_: None)
    assert os.listdir(elsewhere) == []
