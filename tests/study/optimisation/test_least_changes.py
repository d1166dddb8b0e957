"""When nothing passes. The least changes are compared with full enumeration of closed forms, and are then made."""

from types import SimpleNamespace

import numpy as np
import pytest
from questions import ALLOWED, DEPTHS, mass, question, sag, stress
from studies import JIB, edited, written

import loadpath
from loadpath.cli.optimum import print_optimisation
from loadpath.core.unit_systems import UnitSystem
from loadpath.search import minimise
from loadpath.study.files import load_study
from loadpath.study.optimisation.changes import least_changes
from loadpath.study.optimisation.changes.setting import rounded_away
from loadpath.study.problem import problem_of

STIFFER = ("max = 5 ", "max = 0.4 ")


def changes_for(path, trials=60):
    """As `optimize` finds them, but in this process."""
    study = load_study(path)
    problem = problem_of(study, study.values(), ())
    search = minimise(problem, trials=trials)
    nearest = {**study.values(), **search.ranked[0][0]}
    result = SimpleNamespace(study=search.study, best=study.evaluate(nearest), evaluations=search.evaluations)
    assert not result.best.feasible
    request = SimpleNamespace(study=study, trials=60, seed=0)
    changes = least_changes(
        result, request, problem_of(study, nearest, ()), lambda values: study.evaluate({**nearest, **values})
    )
    return {change.key: change for change in changes}


def test_rounding_is_away_from_the_old_value_and_keeps_the_size_of_the_change():
    random = np.random.default_rng(0)
    for old, share in zip(10 ** random.uniform(-3, 4, 200), 10 ** random.uniform(-4, -0.1, 200), strict=True):
        for value in (old * (1 + share), old * (1 - share)):
            for units in UnitSystem:
                assert 1 - 1e-6 <= (rounded_away(value, old, "mm", units) - old) / (value - old) <= 1.1
    assert rounded_away(0.5085, 0.25, "mm", UnitSystem.MM) == 0.509
    assert rounded_away(0.5085, 0.25, "mm", UnitSystem.IN) == pytest.approx(0.0201 * 25.4)


@pytest.mark.slow
def test_either_of_two_limits_that_clash_may_give(tmp_path, capsys):
    path = question(tmp_path, ("max = 5 ", "max = 1 "), limits="max_mass = 4")
    result = loadpath.optimize(path, out=tmp_path / "out", verify=False)
    least_mass = min(mass(*depths) for depths in DEPTHS if sag(*depths) <= 1)
    least_sag = min(sag(*depths) for depths in DEPTHS if mass(*depths) <= 4)
    on_mass, on_sag = result.least_changes
    assert (on_mass.key, on_mass.old, on_sag.key, on_sag.old) == ("limits.max_mass", 4, "limits.deflection.sag", 1)
    assert least_mass <= on_mass.new <= least_mass + 0.01 and least_sag <= on_sag.new <= least_sag + 0.01
    assert all(loadpath.check(path, change.parameters).feasible for change in result.least_changes)
    assert result.to_dict()["least_changes"] == [vars(on_mass), vars(on_sag)]
    assert not result.feasible and not result.files and result.evaluations == len(DEPTHS)
    print_optimisation(result, "arms.toml", ())
    printed = capsys.readouterr().out
    assert f"gives a design: raise limits.max_mass from 4 kg to {on_mass.new:g} kg." in printed
    assert f"--set limits.deflection.sag={on_sag.new:g}" in printed


@pytest.mark.slow
def test_a_stepped_range_is_widened_by_whole_steps(tmp_path):
    changes = changes_for(question(tmp_path, STIFFER))
    least = next(root for root in range(68, 200, 8) if sag(root, 44) <= 0.4)
    assert (changes["variables.root"].old, changes["variables.root"].new) == (60, least)
    assert "variables.end" not in changes and sag(60, 1000) > 0.4
    assert list(changes) == ["variables.root", "limits.deflection.sag"]
    assert changes["variables.root"].text == f"raise the upper end of variables.root from 60 mm to {least} mm"


@pytest.mark.slow
def test_a_continuous_range_is_widened_downwards_and_a_safety_factor_stays_above_one(tmp_path):
    load = ('[parameters]\nload = "300 N"', 'load = { min = "3 kN", max = "9 kN" }')
    changes = changes_for(question(tmp_path, load, ("max = 5 ", "max = 50 ")))
    greatest = ALLOWED / stress(60, 44, load=1)
    assert greatest - 10 <= changes["variables.load"].new <= greatest
    assert changes["limits.safety_factor"].new == pytest.approx(1.5 * greatest / 3000, abs=0.01)
    heavier = ('[parameters]\nload = "300 N"', '[parameters]\nload = "5 kN"')
    assert "limits.safety_factor" not in changes_for(question(tmp_path, heavier, ("max = 5 ", "max = 50 ")))


@pytest.mark.slow
def test_a_range_of_stock_is_widened_to_the_nearest_size_that_passes(tmp_path):
    variables = JIB[JIB.index("post = {") : JIB.index("\n[parameters]")]
    ranged = 'post = { stock = "SHS", width = [40, 50], wall = [3, 3] }\nboom = { choices = ["RHS 100x50x3"] }\n'
    path = written(tmp_path, edited(JIB, (variables, ranged), ('"2 mm"', '"1 mm"')))
    wider = [size for size in loadpath.stock.stock_sizes("SHS") if size.wall == 3 and 50 < size.width <= 100]
    least = min(size.width for size in wider if loadpath.check(path, {"post": size.name}).feasible)
    change = changes_for(path)["variables.post.width"]
    assert (change.old, change.new) == (50, least) and least > 60


def test_a_search_that_ran_out_of_trials_is_told_so(tmp_path):
    (change,) = changes_for(question(tmp_path, ("max = 5 ", "max = 1 ")), trials=1).values()
    assert change.text == "allow more trials" and sag(change.parameters["root"], change.parameters["end"]) <= 1
