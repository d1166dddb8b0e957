import itertools
import json
import math
from dataclasses import replace

import numpy as np
import optuna
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from paths import CASES
from sizing_cases import optimum_of

from loadpath import InputError
from loadpath.search import Interval, Options, Outcome, Problem, minimise

SIZES = (1.0, 1.3, 1.7, 2.0, 2.6, 3.1, 4.0, 5.5, 7.0)


def springs(dimensions, loads, seen=None):
    """Least total area of bars in series whose stretch, the sum of load / area, is at most one."""

    def measure(values, _):
        areas = list(values.values())
        if seen is not None:
            seen.append(tuple(areas))
        return Outcome(sum(areas), {"stretch": sum(load / area for load, area in zip(loads, areas, strict=True))})

    return Problem(dimensions, measure)


def test_continuous_sizes_reach_the_closed_form_and_no_design_is_measured_twice():
    loads = (0.1, 0.4, 0.9, 1.6)
    seen = []
    found = minimise(springs([Interval(f"a{i}", 0.1, 20) for i in range(4)], loads, seen), trials=120)
    assert found.ranked[0][1].feasible
    assert found.ranked[0][1].objective == pytest.approx(sum(map(math.sqrt, loads)) ** 2, rel=1e-3)
    assert len(seen) == len(set(seen)) == found.evaluations <= 120


def test_a_size_that_has_dwindled_is_tried_much_larger():
    def measure(values, _):
        in_the_pocket = math.exp(-(math.log(values["b"] / 0.7) ** 2) / 0.02)
        return Outcome(values["a"] + values["b"], {"stretch": (5 - 3 * in_the_pocket) / values["a"]})

    problem = Problem([Interval("a", 1, 100), Interval("b", 0.1, 100)], measure, {"a": 10, "b": 0.1})
    assert minimise(problem, trials=80).ranked[0][1].objective == pytest.approx(2.7, rel=0.01)


@settings(max_examples=5)
@given(st.lists(st.floats(0.1, 1.2), min_size=4, max_size=4))
def test_listed_and_stepped_sizes_reach_what_enumeration_finds(loads):
    dimensions = [*(Options(f"a{i}", SIZES) for i in range(3)), Interval("stepped", 1, 7, 0.5)]
    designs = itertools.product(SIZES, SIZES, SIZES, np.arange(1, 7.1, 0.5))
    lightest = min(sum(areas) for areas in designs if sum(np.divide(loads, areas)) <= 1)
    assert minimise(springs(dimensions, loads), trials=150).ranked[0][1].objective == pytest.approx(lightest)


def test_a_seed_repeats_its_search():
    def history(seed):
        seen = []
        minimise(springs([Options(f"a{i}", SIZES) for i in range(4)], (0.3, 0.5, 0.7, 0.9), seen), trials=80, seed=seed)
        return seen

    assert history(1) == history(1) != history(2)


def test_with_nothing_feasible_the_nearest_comes_first():
    values, outcome = minimise(springs([Interval("a", 1, 5), Interval("b", 1, 5)], (9, 9)), trials=60).ranked[0]
    assert values == {"a": 5, "b": 5} and not outcome.feasible


def test_a_design_that_passes_only_where_it_was_looked_at_cannot_win():
    def measure(values, scope):
        used = {"seen": 2 / values["a"], "hidden": (3 / values["a"]) ** 8}
        used = {name: value for name, value in used.items() if scope is None or name in scope}
        return Outcome(values["a"], used, governing={name: name for name in used})

    found = minimise(Problem([Interval("a", 1, 9)], measure), trials=60)
    assert found.ranked[0][0]["a"] == pytest.approx(3, rel=1e-3)
    assert found.study.best_value == found.ranked[0][1].objective


def test_any_optuna_sampler_can_take_over():
    problem = springs([Interval("a", 0.1, 9), Options("b", SIZES)], (1, 1))
    found = minimise(problem, trials=40, sampler=optuna.samplers.TPESampler(seed=0))
    assert 4 <= found.study.best_value == found.ranked[0][1].objective < 6


@pytest.mark.parametrize("name", ["truss25_continuous", "cantilever5_mixed"])
def test_published_optima(name):
    case = json.loads((CASES / f"{name}.json").read_text())
    found = optimum_of({key: value for key, value in case.items() if key != "expected"}, seed=0, trials=150)
    assert found["feasible"] and found["mass"] == pytest.approx(case["expected"]["mass"], rel=1e-3)


@settings(max_examples=4)
@given(st.integers(5, 60), st.integers(0, 9))
def test_announcing_designs_changes_nothing_and_announces_only_what_is_then_measured(trials, seed):
    dimensions = [*(Options(f"a{i}", SIZES) for i in range(3)), Interval("free", 1, 7)]
    loads = (0.3, 0.5, 0.7, 0.9)
    plain = []
    seen = []
    batches = []
    minimise(springs(dimensions, loads, plain), trials=trials, seed=seed)
    problem = replace(springs(dimensions, loads, seen), prepare=lambda designs, _: batches.append(designs))
    minimise(problem, trials=trials, seed=seed)
    assert seen == plain and max(map(len, batches)) == 4
    assert {tuple(values.values()) for batch in batches for values in batch} <= set(seen)


def test_a_given_start_leads_into_a_narrow_valley_that_the_search_alone_misses():
    def measure(values, _):
        size = values["size"]
        return Outcome(size, {"limit": 2.003 / size if 2 <= size <= 2.01 else 50 / size})

    problem = Problem([Interval("size", 1, 100), Options("metal", ("steel", "brass"))], measure)
    assert minimise(problem, trials=30).ranked[0][1].objective == pytest.approx(50, rel=1e-3)
    starts = [{"size": 500}, {"size": 2.009, "metal": "gold", "scale.load": 2}]
    assert minimise(problem, trials=30, starts=starts).ranked[0][1].objective == pytest.approx(2.003, rel=1e-4)
    with pytest.raises(InputError, match='"size" as nan'):
        minimise(problem, trials=30, starts=[{"size": math.nan}])
