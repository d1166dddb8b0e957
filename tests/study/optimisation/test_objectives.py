"""Objectives other than mass and cost. Expected optima are by full enumeration of closed forms."""

import json
from dataclasses import replace

import numpy as np
import optuna
import pytest
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from questions import ALLOWED, DEPTHS, mass, question, sag, stress
from reports import words
from studies import written

import loadpath
from loadpath import InputError
from loadpath.cli.optimum import print_optimisation
from loadpath.core.check import CheckId
from loadpath.search import minimise
from loadpath.study.files import load_study
from loadpath.study.objective import Objective
from loadpath.study.problem import problem_of
from loadpath.study.sweeps.picking import best_rows

LOAD = ('[parameters]\nload = "300 N"', 'load = { min = "100 N", max = "5 kN", start = "300 N" }')
LBF = 4.4482216152605
SCRIPT = """
from loadpath import Design, Figure
from loadpath.stock import flat_bar

def build(p):
    design = Design("spring", self_weight=False)
    bar = design.member("bar", flat_bar(width=20, depth=p.depth), "S235", start=(0, 0, 0), end=(500, 0, 0))
    design.fix(bar.start)
    design.load(bar.end, force=(0, 0, -10))
    design.add_figures(lambda situations: [Figure("offset", abs(p.depth - 17) - 5, "mm")])
    return design
"""


def searched(path, trials=60):
    study = load_study(path)
    return minimise(problem_of(study, study.values(), ()), trials=trials)


def greatest_load(depths):
    return min(5 / sag(*depths, load=1), ALLOWED / stress(*depths, load=1))


def test_a_score_is_positive_and_orders_values_of_either_sign_and_then_masses():
    random = np.random.default_rng(0)
    values = sorted([0.0, *(random.choice([-1, 1], 200) * 10 ** random.uniform(-6, 6, 200))])
    for maximize in (False, True):
        objective = Objective("x", maximize, is_own=True)
        scores = [objective.score(value, 10) for value in values]
        assert min(scores) > 0 and sorted(set(scores), reverse=maximize) == scores
        assert all(objective.score(value, 9.99) < score for value, score in zip(values, scores, strict=True))


@pytest.mark.parametrize("objective", ['"sag"', '{ minimize = "Deflection: sag" }'])
def test_the_stiffest_under_a_mass(tmp_path, objective):
    result = searched(question(tmp_path, limits="max_mass = 4.5", objective=objective))
    stiffest = min(sag(*depths) for depths in DEPTHS if mass(*depths) <= 4.5)
    assert result.study.best_value == pytest.approx(stiffest, rel=1e-4)


def test_the_stiffest_under_a_cost(tmp_path):
    path = question(tmp_path, limits="max_cost = 100\n[prices]\nS235 = 2", objective='"deflection"')
    study = load_study(path)
    affordable = [
        (root, end) for root, end in DEPTHS if study.evaluate(study.values({"root": root, "end": end})).cost <= 100
    ]
    assert 0 < len(affordable) < len(DEPTHS)
    assert searched(path).study.best_value == pytest.approx(min(sag(*depths) for depths in affordable), rel=1e-4)


def test_of_designs_that_tie_the_lighter_wins(tmp_path):
    """The end arm has no bearing on the stress in the root arm."""
    values, _ = searched(question(tmp_path, objective='"stress: root arm"')).ranked[0]
    assert values == {"root": 60, "end": 20}


def test_the_frequency_is_the_capacity_of_its_check(tmp_path):
    path = question(tmp_path, limits="min_frequency = 1", objective='{ maximise = "frequency" }')
    result = searched(path)
    frequencies = {tuple(values.values()): 1 / own.utilisations[CheckId("frequency")] for values, own in result.ranked}
    assert len(frequencies) == len(DEPTHS) and result.study.best_value == pytest.approx(max(frequencies.values()))
    assert result.study.best_params == {"root": 60, "end": 20}  # a stiff root, and little mass at the end


def test_a_script_s_figure_may_be_of_either_sign(tmp_path):
    written(tmp_path, SCRIPT, "spring.py")
    text = 'format = 1\nassembly = "spring.py"\nvariables.depth = { min = 8, max = 26, step = 3 }\n'
    result = searched(written(tmp_path, text + 'search.objective = "offset"'))
    assert (result.study.best_params, result.study.best_value) == ({"depth": 17}, -5)


def test_a_probe_solves_the_case_of_the_objective_however_slack_its_limit(tmp_path):
    sideways = "".join(f'[[loads]]\ncase = "side {n}"\nat = "tip"\nforce = [0, {200 + n}, 0]\n' for n in range(4))
    path = question(tmp_path, ("max = 5 ", "max = 500 "), ("[limits]", sideways + "[limits]"), objective='"sag"')
    study = load_study(path)
    problem = problem_of(study, study.values(), ())
    whole = problem.measure(dict(problem.start), None)
    tightest = max(whole.governing, key=whole.utilisations.get)
    assert whole.governing[tightest][1].startswith("side")
    probe = problem.measure(dict(problem.start), frozenset([whole.governing[tightest], *whole.depends_on[tightest]]))
    assert problem.stated(probe) == pytest.approx(problem.stated(whole))


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ('"mas"', 'unknown objective "mas".*Did you mean "mass"'),
        ('"sagg"', 'Did you mean "sag"'),
        ('"stress"', 'could be "stress: end arm" and "stress: root arm"'),
        ('"buckling"', 'write objective = { maximize = "buckling" }'),
        ('{ maximize = "frequency" }', "Add min_frequency"),
        ('{ maximize = "load" }', "is a fixed parameter"),
        ('{ maximize = "mass" }', "can only be minimised"),
        ('{ maximize = "scale.load" }', "is no variable"),
        ('"weld"', "sized after the search"),
        ('{ maximize = "root", minimize = "end" }', "not both"),
        ('" "', "empty"),
    ],
)
def test_a_wrong_objective_is_named(tmp_path, objective, message):
    with pytest.raises(InputError, match=message) as raised:
        loadpath.check(question(tmp_path, objective=objective))
    assert raised.value.key_path[:2] == ("search", "objective")


@pytest.mark.slow
def test_the_most_that_it_can_lift_is_given_in_its_own_unit_and_sense_everywhere(tmp_path, capsys):
    path = question(tmp_path, LOAD, limits="max_mass = 4", objective='{ maximize = "load" }')
    told = []
    options = {"out": tmp_path / "out", "verify": False, "trials": 100, "front": "mass"}
    result = loadpath.optimize(path, **options, progress=lambda done, total, best: told.append(best))
    greatest = max(greatest_load(depths) for depths in DEPTHS if mass(*depths) <= 4)
    assert [result.objective_figure.value, told[-1]] == pytest.approx([greatest, greatest], rel=1e-3)
    assert told[-1].text == "greatest load 714.1 N"
    gains = {limit.name: limit.saving for limit in result.active_limits}
    with_more_mass = max(greatest_load(depths) for depths in DEPTHS if mass(*depths) <= 4.4)
    assert gains == pytest.approx({"deflection: sag": 0.1 * greatest, "mass": with_more_mass - greatest}, rel=0.02)
    assert len(result.front) >= 3 and result.front[0].objective > result.front[-1].objective
    for point in result.front:
        depths = point.parameters["root"], point.parameters["end"]
        assert (point.value, point.objective) == pytest.approx((mass(*depths), greatest_load(depths)), rel=2e-3)

    stored = json.loads((tmp_path / "out" / "result.json").read_text())
    assert stored["objective"] == {"maximize": "load"}
    figure = {"name": "load", "maximize": True, "unit": "N", "baseline": 300, "by_solids": None}
    assert stored["objective_figure"] == {**figure, "value": stored["parameters"]["load"]}
    journal = JournalStorage(JournalFileBackend(str(tmp_path / "out" / "search.log")))
    assert optuna.load_study(study_name="arms", storage=journal).best_value == pytest.approx(greatest, rel=1e-3)
    report = words((tmp_path / "out" / "report.html").read_text(encoding="utf-8"))
    assert "Greatest load found 714.1 N" in report and "Gain found with it 10 % looser, N" in report

    with loadpath.core.shown_units.showing("in"):
        print_optimisation(replace(result, files=()), "arms.toml", ())
    assert f"the greatest load found is {greatest / LBF:.1f} lbf, 138.0 % more than" in capsys.readouterr().out
    assert told[-1].shown_in(loadpath.core.unit_systems.UnitSystem.IN).text == f"greatest load {greatest / LBF:.1f} lbf"


@pytest.mark.slow
def test_a_sweep_ranks_by_the_objective_and_then_by_mass_and_builds_no_row_that_breaks_a_relation(tmp_path):
    path = question(tmp_path, LOAD, limits='require = "end <= root"', objective='{ maximize = "load" }')
    vary = {"root": [60, 36], "end": [44, 28], "load": [500, 1000, 4000]}
    result = loadpath.sweep(path, vary=vary, out=tmp_path / "out")
    designs = [(root, end, load) for root in vary["root"] for end in vary["end"] for load in vary["load"]]
    passing = [design for design in designs if design[1] <= design[0] and design[2] <= greatest_load(design[:2])]
    passing.sort(key=lambda design: (-design[2], mass(*design[:2])))
    assert [tuple(pick.values.values()) for pick in result.best] == passing
    assert [tuple(row.values()) for row in best_rows(tmp_path / "out", list(vary), 3)] == passing[:3]
    assert (result.objective_figure.value, result.best[0].objective) == (1000, 1000)
    ((reason, count),) = result.reasons.items()
    assert count == 3 and 'the relation "end <= root" is broken: 44 mm is over 36 mm' in reason
