import json
import subprocess
import sys

import pytest
from studies import JIB, edited, written

from loadpath.cli.main import main


@pytest.fixture(autouse=True)
def in_a_folder_with_a_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(tmp_path)


@pytest.fixture
def run(capfd):
    def as_json(*arguments):
        status = main([*arguments, "--json"])
        return status, json.loads(capfd.readouterr().out)

    return as_json


def test_check_passes_and_fails(run):
    status, result = run("check", "jib.toml")
    assert status == 0 and result["feasible"]
    assert {"name", "kind", "part", "case", "demand", "capacity", "unit", "utilisation", "formula"} <= set(
        result["checks"][0]
    )
    status, result = run("check", "jib", "--set", "boom=RHS 40x20x2")
    assert status == 1 and not result["feasible"]


@pytest.mark.slow
def test_optimize_finds_the_lightest_and_its_parameters_can_be_fed_back(run, tmp_path):
    status, result = run("optimize", "jib.toml", "--seed", "3", "--no-verify")
    assert status == 0 and result["baseline"]["feasible"] and result["mass_kg"] < result["baseline"]["mass_kg"]
    assert (result["parameters"]["post"], result["parameters"]["boom"]) == ("SHS 60x60x3", "RHS 80x40x2")
    assert (tmp_path / "exports/jib/assembly.step").is_file()
    settings = [word for name, value in result["parameters"].items() for word in ("--set", f"{name}={value}")]
    assert run("export", "jib.toml", *settings, "--out", "again")[1]["mass_kg"] == result["mass_kg"]


@pytest.mark.slow
def test_the_comparison_is_printed_and_progress_goes_to_stderr(capfd):
    assert main(["optimize", "jib.toml", "--no-verify"]) == 0
    out, err = capfd.readouterr()
    assert "lighter than the baseline" in out and "SHS 100x100x3" in out and "governing checks" in out
    assert "NOT VERIFIED: the design was not checked with solid elements." in out
    assert "searching" in err and "searching" not in out


@pytest.mark.slow
def test_with_nothing_feasible_it_says_what_blocks_and_writes_no_package(tmp_path, capfd):
    written(tmp_path, edited(JIB, ('"2 mm"', '"0.01 mm"')))
    assert main(["optimize", "jib.toml"]) == 1
    assert "The nearest design fails: deflection: tip along z." in capfd.readouterr().out
    assert not (tmp_path / "exports/jib/result.json").exists()


def test_section(run, tmp_path):
    status, result = run("section", "FLAT", "60x20", "--plot")
    assert status == 0 and (result["area"], result["i_major"], result["i_minor"]) == pytest.approx(
        (1200, 360_000, 40_000)
    )
    assert (tmp_path / "section.png").read_bytes().startswith(b"\x89PNG")


def test_a_workspace_is_laid_out_once_and_its_studies_come_before_the_bundled_ones(run, tmp_path, monkeypatch):
    assert "mine/assemblies/xray_stand.py" in run("init", "mine")[1]["files"]
    study = tmp_path / "mine/optimize/gantry.toml"
    study.write_text(JIB)
    status, result = run("init", "mine")
    assert status == 2 and "differs" in result["error"] and study.read_text() == JIB
    monkeypatch.chdir(tmp_path / "mine")
    assert run("check", "gantry")[1]["name"] == "jib"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["check", "xray-stnad"], 'Did you mean "xray-stand"'),
        (["check", "missing/study.toml"], "no study file"),
        (["check", "gone/result.json"], "gone"),
        (["check", "."], "is no package: it has no result.json"),
        (["check", "jib.toml", "--set", "hieght=5"], 'Did you mean "height"'),
        (["check", "jib.toml", "--set", "height=5 kg"], "is a mass"),
        (["check", "jib.toml", "--set", "height"], "NAME=VALUE"),
        (["optimize", "jib.toml", "--trials", "0"], "at least 1"),
        (["optimize", "jib.toml", "--seed", "x"], "invalid int"),
        (["section", "IPE 205"], 'Did you mean "IPE 2'),
    ],
)
def test_bad_input_is_status_2(run, arguments, words):
    status, result = run(*arguments)
    assert status == 2 and words in result["error"]


@pytest.mark.slow
def test_help_and_input_errors_answer_without_the_cad_kernel():
    program = """
import contextlib, sys
from loadpath.cli.main import main
with contextlib.suppress(SystemExit):
    main(["--help"])
assert main(["optimize", "xray-stand", "--set", "lead=5 mm"]) == 2
assert not {"cadquery", "OCP", "optuna"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "optimize" in done.stdout
