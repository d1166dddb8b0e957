"""The command: its files, its JSON, names and units, and bad input."""

import json
from pathlib import Path

import cadquery as cq
import pytest
from step_frames import bar, design_of, fill_in, listed, tube

import loadpath
from loadpath.cli.main import main


@pytest.fixture(autouse=True)
def _beam(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tube((0, 0, 0), (800, 0, 0), 100, 50, 4).exportStep("beam.step")


def test_the_json_has_the_members_and_what_was_skipped(capfd):
    assert main(["import", "beam.step", "--out", "new/study.toml", "--json", "--material", "6061-T6"]) == 0
    result = json.loads(capfd.readouterr().out)
    (member,) = result["members"]
    assert (member["name"], member["section"], member["length"]) == ("member 1", "RHS 100x50x4 r0", 800)
    assert result["skipped"] == []
    assert result["mass_kg"] == pytest.approx((100 * 50 - 92 * 42) * 800 * 2700e-9)
    assert [file.name for file in Path("new").iterdir()] == ["study.toml"]


def test_a_study_is_replaced_only_when_asked(capsys):
    Path("beam.toml").write_text("mine")
    assert main(["import", "beam.step"]) == 2
    assert "--force" in capsys.readouterr().err and Path("beam.toml").read_text() == "mine"
    assert main(["import", "beam.step", "--force"]) == 0
    assert "RHS 100x50x4 r0" in capsys.readouterr().out and "FILL IN" in Path("beam.toml").read_text()


def test_instances_are_members_and_their_names_stay_text():
    name = 'Träger "A" \\ #1 = [x]'
    leg = tube((0, 0, 0), (0, 0, 500), 40, 40, 2)
    side = cq.Assembly(name="side").add(leg, name=name)
    whole = cq.Assembly(name="whole")
    for number in range(2):
        whole.add(side, name=f"side {number}", loc=cq.Location((300 * number, 0, 0)))
    whole.add(tube((20, 0, 250), (280, 0, 250), 30, 30, 2), name="rung").export("ladder.step")
    design = design_of(fill_in(loadpath.import_step("ladder.step")))
    assert {part: member.start.position[0] for part, member in design.parts.items()} == {
        name: 0,
        f"{name} (2)": 300,
        "rung": 0,
    }


def test_a_name_in_the_windows_code_page_is_read():
    text = Path("beam.step").read_bytes()
    Path("beam.step").write_bytes(text.replace(b"MANIFOLD_SOLID_BREP(''", b"MANIFOLD_SOLID_BREP('\xd820 hole'"))
    assert loadpath.import_step("beam.step").members[0].name == "Ø20 hole"


def test_a_file_in_inches_gives_inch_stock():
    solid = tube((0, 0, 0), (24 * 25.4, 0, 0), 50.8, 25.4, 3.175, radius=6.35)
    solid.exportStep("inch.step", outputUnit="INCH")
    solid.exportStep("mm.step")  # the kernel remembers the unit
    assert "INCH" in Path("inch.step").read_text()
    assert listed(loadpath.import_step("inch.step")) == [("RHS 2x1x0.125 in", 609.6)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.step"], "missing.step: the file cannot be read"),
        (["beam.stl"], "Export it as one"),
        (["cut.step"], "cut.step: the STEP file is cut short"),
        (["block.step"], 'no member of a frame, and no plate. "solid 1": it is too short'),
        (["beam.step", "--out", "beam.step"], "a study is a .toml file"),
        (["beam.step", "--out", "beam.step/study.toml"], "cannot be written"),
        (["beam.step", "--up", "top"], "the option up takes"),
        (["beam.step", "--up", "auto"], "no three legs"),
        (["beam.step", "--material", "S253"], 'Did you mean "S235"'),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(capsys, arguments, message):
    Path("cut.step").write_bytes(Path("beam.step").read_bytes()[:3000])
    bar((0, 0, 0), (50, 0, 0), 50, 50).exportStep("block.step")
    before = sorted(Path().iterdir())
    assert main(["import", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert sorted(Path().iterdir()) == before
