"""The search, on functions whose optima are known."""

import itertools
import math
from dataclasses import replace

import numpy as np
import optuna
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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
    result = minimise(springs([Interval(f"a{i}", 0.1, 20) for i in range(4)], loads, seen), trials=120)
    assert result.ranked[0][1].feasible
    assert result.ranked[0][1].objective == pytest.approx(sum(map(math.sqrt, loads)) ** 2, rel=1e-3)
    assert len(seen) == len(set(seen)) == result.evaluations <= 120


def test_a_size_that_has_shrunk_to_its_lower_bound_is_tried_much_larger():
    def measure(values, _):
        in_the_pocket = math.exp(-(math.log(values["b"] / 0.7) ** 2) / 0.02)
        return Outcome(values["a"] + values["b"], {"stretch": (5 - 3 * in_the_pocket) / values["a"]})

    problem = Problem([Interval("a", 1, 100), Interval("b", 0.1, 100)], measure, {"a": 10, "b": 0.1})
    assert minimise(problem, trials=80).ranked[0][1].objective == pytest.approx(2.7, rel=0.01)


@pytest.mark.slow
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
    def measure(values, active_set):
        used = {"seen": 2 / values["a"], "hidden": (3 / values["a"]) ** 8}
        used = {name: value for name, value in used.items() if active_set is None or name in active_set}
        return Outcome(values["a"], used, governing={name: name for name in used})

    result = minimise(Problem([Interval("a", 1, 9)], measure), trials=60)
    assert result.ranked[0][0]["a"] == pytest.approx(3, rel=1e-3)
    assert result.study.best_value == result.ranked[0][1].objective


def test_any_optuna_sampler_can_take_over():
    problem = springs([Interval("a", 0.1, 9), Options("b", SIZES)], (1, 1))
    result = minimise(problem, trials=40, sampler=optuna.samplers.TPESampler(seed=0))
    assert 4 <= result.study.best_value == result.ranked[0][1].objective < 6


def test_an_active_set_keeps_every_situation_that_a_constraint_depends_on():
    active_sets = set()

    def measure(values, active_set):
        active_sets.add(active_set)
        loads = {"high": 5, "low": 1, "idle": 0}
        solved = [load for case, load in loads.items() if active_set is None or case in active_set]
        utilisations = {"range": (max(solved) - min(load for load in solved if load)) / values["a"], "slack": 0.1}
        governing = {"range": "high", "slack": "idle"}
        return Outcome(values["a"], utilisations, governing=governing, depends_on={"range": ["low"]})

    result = minimise(Problem([Interval("a", 1, 9)], measure), trials=20)
    assert active_sets == {None, frozenset({"high", "low"})}
    assert result.ranked[0][0]["a"] == pytest.approx(4, rel=1e-3)


def test_a_constraint_is_followed_by_its_key_whatever_its_name():
    def history(name_of):
        def measure(values, _):
            names = {("stress", 1): name_of(values["a"])}
            return Outcome(values["a"], {("stress", 1): 4 / values["a"]}, names=names)

        return minimise(Problem([Interval("a", 1, 9)], measure), trials=20).study.trials

    steady = history(lambda a: "stress")
    changing = history(lambda a: f"stress at {a}")
    assert [trial.params for trial in changing] == [trial.params for trial in steady]
    assert list(changing[0].constraints) == ["can be built", "stress at 5.0"]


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


def test_sections_that_must_be_equally_wide_are_widened_together():
    tubes = list(itertools.product((40.0, 50.0, 60.0, 70.0), (1.5, 2.0, 3.0, 4.0, 5.0)))
    sizes = {f"{width}x{wall}": (4 * wall * (width - wall), width, width) for width, wall in tubes}
    proportions = np.array([(width, width, wall) for width, wall in tubes])
    dimensions = [Options(name, tuple(sizes), np.array(list(sizes.values())), proportions) for name in "abc"]

    def measure(values, _):
        chosen = [sizes[value] for value in values.values()]
        widths = [width for _, width, _ in chosen]
        sag = sum(7e5 / (area * width**2) for area, width, _ in chosen)
        return Outcome(sum(area for area, *_ in chosen), {"sag": sag, "flush": (max(widths) / min(widths)) ** 9})

    everything = [measure(dict(enumerate(names)), None) for names in itertools.product(sizes, repeat=3)]
    lightest = min(outcome.objective for outcome in everything if outcome.feasible)
    problem = Problem(dimensions, measure, start=dict.fromkeys("abc", "50.0x5.0"))
    assert minimise(problem, trials=140).ranked[0][1].objective == pytest.approx(lightest)
