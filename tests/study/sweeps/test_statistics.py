"""The statistics of a sweep, on functions whose answers are known."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sweeping import study_with

from loadpath.study.sweeps.chances import chances_of, interval
from loadpath.study.sweeps.factors import levels_of
from loadpath.study.sweeps.methods import METHODS, Experiment
from loadpath.study.sweeps.observations import Unsupported, observe
from loadpath.study.sweeps.plan import Plan, plan_of
from loadpath.study.sweeps.scatter import Scatter, monte_carlo
from loadpath.study.sweeps.statistics import statistics_of
from loadpath.study.sweeps.table import SweepColumn
from loadpath.study.variables import Choice, Range


def cube(names="abc", low=-1.0, high=1.0):
    return [Range(name, None, (low + high) / 2, low, high) for name in names]


def analysed(method, formula, factors=None, samples=None, rows=None):
    factors = factors or cube()
    experiment = METHODS[method](factors, samples, 3) if rows is None else Experiment(len(rows), lambda: rows)
    plan = Plan(method, 3, {}, factors, experiment)
    table = (
        {f"input/{name}": value for name, value in design.items()} | {"y": formula(*design.values())}
        for design in plan.designs()
    )
    return statistics_of(observe(plan, table, [SweepColumn("y", "result", "y")]), "y")


def sizes(effects):
    return {"".join("abcdefgh"[place] for place in effect.factors): effect.size for effect in effects.effects}


def check_columns(*names):
    return [SweepColumn(name, "check", name) for name in names]


def ishigami(a, b, c):
    return math.sin(a) + 7 * math.sin(b) ** 2 + 0.1 * c**4 * math.sin(a)


def bilinear(a, b, c, *_):
    return 10 + 3 * a - 2 * b + 0.5 * c + 4 * a * b


def test_ishigami_s_indices():
    alone = {"a": (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, "b": 7**2 / 8, "c": 0.0}
    together = 0.1**2 * math.pi**8 * (1 / 18 - 1 / 50)
    variance = sum(alone.values()) + together
    result = analysed("sobol", ishigami, cube(low=-math.pi, high=math.pi), 2048)
    assert len(result.sobol) == 3
    for index in result.sobol:
        first = alone[index.factor] / variance
        total = first + together / variance * (index.factor != "b")
        assert abs(index.first - first) < min(index.first_margin, 0.02) and index.first_margin < 0.06
        assert abs(index.total - total) < min(index.total_margin, 0.02) and index.total_margin < 0.08
    # No quadratic follows this function, so nothing may be read from one.
    assert result.surface.score < 0.5 and "under 0.9" in result.interactions.why


def test_a_stock_size_has_an_index_too():
    weights = {"SHS 40x40x2": -1, "SHS 60x60x3": 1}
    factors = [Choice("a", "section", "SHS 40x40x2", tuple(weights)), *cube("b")]
    result = analysed("sobol", lambda a, b: weights[a] + b, factors, 256)
    assert [(index.factor, index.total) for index in result.sobol] == [
        ("a", pytest.approx(0.75, abs=0.02)), ("b", pytest.approx(0.25, abs=0.02))
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("method", "names"), [("factorial", "abc"), ("fractional", "abcde"), ("ccd", "abc"), ("box-behnken", "abc")]
)
def test_effects_are_the_coefficients(method, names):
    result = analysed(method, bilinear, cube(names))
    assert sizes(result.effects) == pytest.approx(dict.fromkeys(names, 0) | {"a": 6, "b": 4, "c": 1}, abs=1e-9)
    pairs = sizes(result.interactions)
    assert pairs.pop("ab") == pytest.approx(4) and max(pairs.values()) < 1e-9


def test_sampled_effects_lie_within_their_intervals():
    result = analysed("lhs", bilinear, samples=400)
    inside = [
        abs(effect.means - (10 + (3, -2, 0.5)[effect.factors[0]] * effect.levels[0])) < effect.margins
        for effect in result.effects.effects
    ]
    assert np.mean(inside) > 0.85 and max(effect.margins.max() for effect in result.effects.effects) < 1.3
    assert sizes(result.interactions)["ab"] == pytest.approx(4, rel=0.03)


def test_the_score_is_that_of_refitting_without_each_row():
    def formula(a, b):
        return a * b + a**2 + 0.2 * math.sin(9 * b) - 3

    surface = analysed("lhs", formula, cube("ab"), 30).surface
    a, b = surface.inputs.T
    matrix = np.column_stack([a**0, a, b, a * b, a**2, b**2])
    y = np.array(list(map(formula, a, b)))
    refitted = [matrix[i] @ np.linalg.lstsq(np.delete(matrix, i, 0), np.delete(y, i))[0] for i in range(30)]
    assert surface.score == pytest.approx(1 - ((y - refitted) ** 2).mean() / y.var())


def test_a_power_law_is_fitted_exactly():
    surface = analysed("lhs", lambda a, b, c: a * b**3 / c, cube(low=1, high=9), 20).surface
    assert surface.in_logs and surface.predict(np.array([[2.0, 3.0, 6.0]])) == pytest.approx(9)


def test_noise_scores_nothing_however_often_its_rows_are_repeated():
    random = np.random.default_rng(1)
    noise = {tuple(row): random.normal() for row in random.uniform(-1, 1, (16, 3)).tolist()}
    assert analysed("rows", lambda *row: noise[row], rows=list(noise) * 10).surface.score < 0.2


def test_failed_rows_do_not_lend_one_factor_s_effect_to_another():
    def formula(a, b, c):
        return math.nan if a + b > 1.2 else 5 * a + c

    assert sizes(analysed("factorial", formula).effects) == pytest.approx({"a": 10, "b": 0, "c": 2})
    result = analysed("sobol", formula, samples=32)
    assert all(
        "have no such result" in statistic.why for statistic in (result.sobol, result.effects, result.interactions)
    )
    assert "only if it is whole" in analysed("fractional", formula, samples=4).effects.why


def test_what_a_design_cannot_tell_is_not_given():
    single = analysed("oat", bilinear)
    assert sizes(single.effects) == pytest.approx({"a": 6, "b": 4, "c": 1})
    assert all(isinstance(statistic, Unsupported) for statistic in (single.interactions, single.surface, single.sobol))
    assert "resolution 4" in analysed("fractional", bilinear, cube("abcd")).interactions.why
    assert "too few" in analysed("lhs", bilinear, samples=6).surface.why
    assert "64 or more" in analysed("sobol", bilinear, samples=32).sobol.why
    assert "It is 2 in every row" in analysed("lhs", lambda a, b, c: 2 + 1e-15 * a).effects.why
    in_step = analysed("rows", bilinear, rows=[(a, a, a * a) for a in levels_of(cube()[0], 30)])
    assert isinstance(in_step.effects, Unsupported) and isinstance(in_step.surface, Unsupported)


@given(st.integers(1, 2000), st.floats(0, 1))
def test_the_interval_is_the_exact_binomial_one(rows, share):
    count = round(share * rows)
    assert interval(count, count, rows) == pytest.approx(tuple(stats.binomtest(count, rows).proportion_ci()), abs=1e-9)


@pytest.mark.parametrize(("is_normal", "expected"), [(True, 0.0668), (False, 0.125)])
def test_the_chance_of_a_scattered_load(is_normal, expected):
    scatter = Scatter(Choice("load", None, 1.0), 1.0, 0.1 if is_normal else 0.2, is_normal, 0.0)
    loads = (load for (load,) in monte_carlo([scatter], 5000, 0).rows())
    rows = ({"status": "ok", "feasible": load <= 1.15, "check/sag": load / 1.15} for load in loads)
    every, one = chances_of(rows, check_columns("sag"))
    assert one.low < expected < one.high < one.low + 0.02 and every.chance == one.chance


def test_rows_without_results_widen_the_interval_and_give_no_chance():
    rows = [{"status": "ok", "feasible": True, "check/sag": 0.5, "check/buckling": 0.5}] * 8
    rows += [{"status": "crashed"}, {"status": "buckles", "feasible": False, "check/buckling": 4.0}]
    chances = chances_of(rows, check_columns("sag", "buckling"))
    counts = [(limit.check, limit.exceeded, limit.unknown, limit.chance) for limit in chances]
    assert counts == [("any limit", 1, 1, None), ("buckling", 1, 1, None), ("sag", 0, 2, None)]
    assert (chances[2].low, chances[2].high) == (0, pytest.approx(stats.binomtest(2, 10).proportion_ci().high))


def test_a_variable_scatters_by_a_share_or_by_an_amount(tmp_path):
    study = study_with(tmp_path, {"a": '{ min = "1 mm", max = "99 mm" }', "b": "{ min = 1, max = 9 }"})
    (tmp_path / "unused.py").write_text("import loadpath\ndef build(p):\n    return loadpath.Design('empty')")
    scatter = {"a": {"sd": "10 %"}, "b": {"within": "0.1 cm"}}
    a, b = np.array(list(plan_of(study, {"a": 20}, scatter=scatter, samples=4000).experiment.rows())).T
    assert (a.mean(), a.std(), b.min(), b.max()) == pytest.approx((20, 2, 4, 6), rel=0.03)
    assert abs(np.corrcoef(a, b)[0, 1]) < 0.05
