"""Scaling loads, walls and moduli, and changing limits, against a cantilever's closed forms."""

import math

import pytest
from studies import edited, written

from loadpath import InputError, profile
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.stock.walls import with_walls_scaled
from loadpath.study.files.reading import load_study
from loadpath.study.sweeps.plan import plan_of

BAR = """
format = 1
self_weight = false
nodes = { root = [0, 0, 0], tip = [1000, 0, 0] }
supports = { root = "fixed" }
prices = { S235 = 2 }
members = [
  { name = "bar", from = "root", to = "tip", section = "CHS 60x4", material = "S235", theory = "euler-bernoulli" },
]
loads = [{ case = "lift", at = "tip", force = [0, 0, -500] }]
masses = [{ name = "hoist", at = "tip", mass = 10 }]
limits = { safety_factor = 2, deflection = [{ name = "tip", at = "tip", max = 4 }, { member = "bar", max = "L/100" }] }
"""
HOIST = 98.0665


def sag(force=500 + HOIST, modulus=210_000, wall=4):
    return force * 1000**3 / (3 * modulus * math.pi / 64 * (60**4 - (60 - 2 * wall) ** 4))


def checked(folder, given, text=BAR):
    study = load_study(written(folder, text))
    evaluation = study.evaluate(study.values(given), TRIAL)
    return evaluation, {check.name: check for check in evaluation.checks}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"scale.load": 2}, 2 * sag()),
        ({"scale.load.lift": "150 %"}, sag(750 + HOIST)),
        ({"scale.load.hoist": 0}, sag(500)),
        ({"Scale.Modulus": 0.9}, sag(modulus=189_000)),
        ({"scale.wall.bar": 0.8, "scale.modulus.bar": 1.1}, sag(modulus=231_000, wall=3.2)),
    ],
)
def test_a_scale_moves_the_tip_as_it_should(tmp_path, given, expected):
    evaluation, checks = checked(tmp_path, given)
    assert checks["deflection: tip"].demand == pytest.approx(expected, rel=2e-3)
    assert any("hold only with scale." in warning for warning in evaluation.warnings)
    assert checked(tmp_path, evaluation.parameters)[1] == checks


def test_a_thin_wall_weighs_less_but_costs_the_same(tmp_path):
    thin, _ = checked(tmp_path, {"scale.wall": 0.5})
    assert thin.mass_kg == pytest.approx(math.pi * 58 * 2 * 7850e-6)
    assert thin.material_cost == pytest.approx(2 * math.pi * 56 * 4 * 7850e-6)
    assert thin.cost == pytest.approx(6 * thin.material_cost)  # a whole bar


def test_limits_can_be_changed(tmp_path):
    given = {"limits.safety_factor": 5, "limits.deflection.tip": "0.1 in", "limits.deflection.bar": 2}
    _, checks = checked(tmp_path, given | {"limits.min_frequency": "3 Hz"})
    assert [checks[name].capacity for name in ("stress: bar", "deflection: tip", "deflection: bar")] == pytest.approx(
        [47, 2.54, 2]
    )
    assert checks["frequency"].demand == 3


@pytest.mark.parametrize("name", ["RHS 80x40x6", "SHS 2x2x1/8 in", "L 40x40x4", "UPN 100", "IPE 200", "U 80x40x4x6"])
def test_walls_are_scaled_within_the_same_outer_size(name):
    stock = profile(name)
    thick = with_walls_scaled(stock, 1.1)
    assert (thick.width, thick.depth, thick.wall) == pytest.approx((stock.width, stock.depth, 1.1 * stock.wall))
    assert 1.07 < thick.area / stock.area < 1.1


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"scale.load.lfit": [1, 2]}, 'Did you mean "lift"'),
        ({"scale.lod": [1, 2]}, 'Did you mean "scale.load"'),
        ({"safety_factor": [1, 2]}, 'Did you mean "limits.safety_factor"'),
        ({"limits.deflection": [1, 2]}, "say which limit"),
        ({"scale.wall": [0.9, 1]}, "no wall to scale"),
        ({"scale.modulus": [0, 1]}, "above zero"),
        ({"scale.load": [-1, 1]}, "zero or more"),
    ],
)
def test_an_override_that_would_do_nothing_is_refused_before_any_row(tmp_path, vary, message):
    with pytest.raises(InputError, match=message):
        plan_of(load_study(written(tmp_path, edited(BAR, ("CHS 60x4", "ROUND 40")))), vary=vary)


def test_a_tolerance_study_says_what_it_could_not_scatter(tmp_path):
    plan = plan_of(load_study(written(tmp_path, edited(BAR, ("CHS 60x4", "ROUND 40")))), method="tolerance")
    assert [factor.name for factor in plan.factors] == ["scale.modulus", "scale.load"]
    assert "no wall to scale" in plan.experiment.notes[1]


def test_scaled_members_keep_their_strength_and_plates_their_material(tmp_path):
    """S235 is weaker over 16 mm, but the size that is ordered settles that."""
    arm = '{ from = "tip", to = "top", section = "CHS 40x2", material = "S235", gussets.from = GUSSET },\n]'
    arm = arm.replace("GUSSET", "{ thickness = 20, size = 40 }")
    text = edited(BAR, ("CHS 60x4", "CHS 100x16"), ("\n]", "\n" + arm), ("{ root", "{ top = [1000, 0, 300], root"))
    study = load_study(written(tmp_path, text))
    parts = study.design(study.values({"scale.wall.bar": 1.1, "scale.modulus": 0.9})).parts
    bar = parts["bar"]
    gusset = parts["tip-top gusset at tip"]
    assert (bar.profile.wall, bar.material.modulus, bar.material.yield_strength) == pytest.approx((17.6, 189e3, 235))
    assert (gusset.material.modulus, gusset.material.yield_strength) == (210e3, 225)
    assert study.design(study.values()).parts["bar"].profile.wall == 16


def test_a_limit_on_bending_that_is_given_as_a_length_can_be_changed(tmp_path):
    _, checks = checked(tmp_path, {"limits.deflection.bar": 2}, edited(BAR, ('"L/100"', "10")))
    assert checks["deflection: bar"].capacity == 2


def test_a_script_sizes_its_machine_from_the_stock_that_is_ordered(tmp_path):
    script = """
from loadpath import Design, X
def build(p):
    design = Design("bar")
    bar = design.member("bar", "CHS 60x4", "S235", start=(0, 0, 0), along=X, length=1000)
    design.fix(bar.start)
    design.load(bar.end, force=(0, 0, -100 * bar.profile.wall))
    return design
"""
    written(tmp_path, script, "bar.py")
    study = load_study(written(tmp_path, 'format = 1\nassembly = "bar.py:build"'))
    design = study.design(study.values({"scale.wall": 0.5}))
    assert design.parts["bar"].profile.wall == 2 and design.loads[0].force[2] == -400


DECK = """
format = 1
self_weight = false
nodes = { a = [0, 0, 0], b = [200, 0, 0], c = [200, 200, 0], d = [0, 200, 0] }
supports = { a = "pinned", b = "pinned", c = "pinned", d = "pinned" }
plates = [{ name = "deck", corners = ["a", "b", "c", "d"], thickness = 10, material = "S235" }]
loads = [{ on = "deck", pressure = 0.002 }]
masses = [{ name = "sand", on = "deck", mass = 5 }]
limits = { deflection = [{ name = "deck", plate = "deck", max = 1 }] }
"""


def test_the_scale_on_loads_takes_in_what_is_spread_on_a_plate(tmp_path):
    nominal, doubled = (checked(tmp_path, given, DECK)[1]["deflection: deck"] for given in ({}, {"scale.load": 2}))
    assert doubled.demand == pytest.approx(2 * nominal.demand, rel=1e-3)
