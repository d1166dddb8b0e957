"""The optimum with continuous sizes, against the closed form for a cantilever of round bar."""

import json
import math

import pytest

import loadpath
from loadpath.cli.main import main
from loadpath.study.files import load_study
from loadpath.study.optimisation.continuous import continuous_optimum
from loadpath.study.problem import problem_of

STUDY = """
format = 1
name = "peg"
self_weight = false
nodes = { wall = [0, 0, 0], tip = [1000, 0, 0] }
members = [{ name = "peg", from = "wall", to = "tip", section = "bar", material = "metal" }]
supports = { wall = "fixed" }
loads = [{ at = "tip", force = [0, 0, -100] }]
limits.deflection = [{ name = "sag", at = "tip", max = 2 }]

[variables]
bar = { choices = ["ROUND 20", "ROUND 30", "ROUND 40", "ROUND 50"], start = "ROUND 50" }
metal = { choices = ["S235", "S355"], start = "S235" }
"""
STEEL = loadpath.material("S235")
DIAMETER = (64 * 100 * 1000**3 / (3 * math.pi * STEEL.modulus * 2)) ** 0.25


def mass(diameter):
    return STEEL.density * 1e-9 * 1000 * math.pi * diameter**2 / 4


@pytest.mark.slow
def test_the_gap_and_the_cost_of_a_limit_are_in_the_terminal_the_result_and_the_report(tmp_path, capsys):
    (tmp_path / "peg.toml").write_text(STUDY)
    assert main(["optimize", str(tmp_path / "peg.toml"), "--no-verify", "--out", str(tmp_path / "out")]) == 0
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    optimum = result["continuous"]
    assert result["parameters"]["bar"] == "ROUND 40" and optimum["held"] == ["metal"] and optimum["converged"]
    assert optimum["mass_kg"] == pytest.approx(mass(DIAMETER), rel=0.007)
    assert optimum["gap_kg"] == pytest.approx(mass(40) - mass(DIAMETER), rel=0.01)
    # The mass goes as the deflection to the power of -1/2.
    assert optimum["limit_costs"] == pytest.approx({"deflection: sag": mass(DIAMETER) / 200}, rel=0.03)
    for text in (capsys.readouterr().out, (tmp_path / "out" / "report.html").read_text()):
        assert "keeping to the listed sizes costs" in text


def test_no_gap_is_given_where_the_sizes_between_have_no_price_for_the_cap(tmp_path):
    (tmp_path / "bars.csv").write_text("name,price per m\nROUND 20,3\nROUND 30,6\nROUND 40,10\nROUND 50,15\n")
    (tmp_path / "peg.toml").write_text('stock = [{ file = "bars.csv" }]\nlimits.max_cost = 1000' + STUDY)
    study = load_study(tmp_path / "peg.toml")
    winner = study.values({"bar": "ROUND 40"})
    problem = problem_of(study, winner, ())
    assert continuous_optimum(study, problem, winner, problem.measure(winner, None), mass(40), trials=40) is None
