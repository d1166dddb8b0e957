"""The manual's sweep, in this process and in workers, and the manual's commands."""

import json
import re
import shlex
from pathlib import Path

import pytest
from paths import ROOT
from sweeping import analysed, cells

import loadpath
from loadpath.cli.main import main
from loadpath.study.files.reading import load_study
from loadpath.study.sweeps.picking import row_parameters

pytestmark = pytest.mark.slow

MANUAL = ROOT / "docs" / "how-to" / "run-a-sweep.md"


def test_a_script_s_figures_are_left_out_under_scaled_loads():
    evaluation = loadpath.check("hydraulic-cylinder", {"scale.load": 0.5})
    assert evaluation.figures == () and any("does not follow it" in warning for warning in evaluation.warnings)


def test_the_manual_s_sweep_is_the_same_however_it_is_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = MANUAL.read_text(encoding="utf-8")
    Path("arm.toml").write_text("".join(re.findall(r"```toml file=arm.toml\n(.*?)```", text, re.DOTALL)))
    command = ["sweep", "arm.toml", "--method", "lhs", "--samples", "6", "--seed", "4", "--vary", "all"]
    command += ["--vary", "scale.load=0.5..2", "--vary", "limits.safety_factor=1.5,2"]
    assert main([*command, "--jobs", "2"]) == 0
    assert "6 rows (method lhs), 0 of them reused" in capsys.readouterr().out
    table = Path("exports/arm/results.csv").read_bytes()
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out).items() >= {"rows": 6, "failed": 0, "reused": 6}.items()
    vary = {"all": True, "scale.load": {"min": 0.5, "max": 2}, "limits.safety_factor": [1.5, 2]}
    here = analysed(load_study("arm.toml"), Path("here"), method="lhs", samples=6, seed=4, vary=vary)
    assert Path("here/results.csv").read_bytes() == Path("exports/arm/results.csv").read_bytes() == table

    again = loadpath.check("arm.toml", row_parameters("exports/arm", 5))
    assert again.checks[0].utilisation == pytest.approx(float(cells(here)[4]["utilisation"]), rel=1e-10)


def test_the_manual_s_commands_are_accepted(tmp_path, monkeypatch, capsys):
    def stop(*_, **__):
        raise loadpath.SolveError("it was planned, and about to run")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("loadpath.study.sweeps.run.Runner", stop)
    text = MANUAL.read_text(encoding="utf-8")
    for name, content in re.findall(r"```\w+ file=(\S+)\n(.*?)```", text, re.DOTALL):
        with open(name, "a", encoding="utf-8") as growing:
            growing.write(content)
    commands = re.findall(r"^loadpath (sweep .*)", text, re.MULTILINE)
    assert len(commands) > 5
    for command in commands:
        main(shlex.split(command, comments=True))
        assert "it was planned, and about to run" in capsys.readouterr().err, command
