"""The search's mixed-integer programs, against enumeration and against HiGHS."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath.search import branching
from loadpath.search.branching import ChoiceProgram, solve_by_highs, solve_by_tableau, solve_program
from loadpath.search.rounding import solve_by_rounding


def program(seed, groups, blended=0, ties=False):
    """Dearer columns relieve the limits more, and each limit may be exceeded at a price."""
    random = np.random.default_rng(seed)
    starts = np.cumsum([0, *random.integers(1, 6, groups)])
    limits = random.integers(0, 5)
    cost = random.normal(size=starts[-1])
    rows = random.normal(size=(limits, starts[-1])) - cost
    if ties:
        cost = cost.round()
        rows = rows.round()
    rows = np.hstack([rows, -np.eye(limits)])
    cost = np.append(cost, np.full(limits, 5.0))
    return ChoiceProgram(cost, rows, random.normal(size=limits).round(1), starts, np.arange(groups) >= blended, 1.0)


@pytest.mark.slow
@settings(max_examples=200)
@given(st.integers(0, 10**6), st.integers(1, 5), st.booleans())
def test_no_other_choice_of_columns_is_cheaper(seed, groups, ties):
    cost, rows, most, starts, *_ = given = program(seed, groups, ties=ties)
    choices = map(list, itertools.product(*itertools.starmap(range, itertools.pairwise(starts))))
    least = min(cost[choice].sum() + 5 * np.maximum(rows[:, choice].sum(axis=1) - most, 0).sum() for choice in choices)
    x = solve_by_tableau(given)
    assert cost @ x == pytest.approx(least, abs=2e-6)
    np.testing.assert_allclose(x[: starts[-1]], x[: starts[-1]].round(), atol=1e-6)


@pytest.mark.slow
@given(st.integers(0, 10**6), st.integers(0, 12), st.booleans())
def test_with_blended_groups_it_agrees_with_highs(seed, blended, ties):
    given = program(seed, 12, blended, ties)
    assert given.cost @ solve_by_tableau(given) == pytest.approx(given.cost @ solve_by_highs(given), rel=3e-4, abs=3e-4)


def test_a_program_that_no_whole_choice_meets_has_no_answer():
    rows = np.array([[1.0, 0.0], [0.0, 1.0]])
    most = np.array([0.6, 0.6])
    given = np.array([1.0, 2.0]), rows, most, np.array([0, 2])
    assert solve_program(ChoiceProgram(*given, np.array([True]), 1.0)) is None
    assert solve_program(ChoiceProgram(*given, np.array([False]), 1.0)) == pytest.approx([0.6, 0.4])


def test_highs_takes_what_is_too_large_for_the_tableau(monkeypatch):
    given = program(3, 8)
    least = given.cost @ solve_by_tableau(given)
    monkeypatch.setattr(branching, "MAX_ENTRIES", 0)
    assert solve_by_tableau(given) is None
    assert given.cost @ solve_program(given) == pytest.approx(least, abs=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_rounding_gives_a_whole_choice_that_is_near_the_best(seed):
    cost, rows, most, starts, *_ = given = program(seed, 50)
    most[:] = rows[:, starts[:-1]].sum(axis=1)  # as tight as one choice makes them
    x = solve_by_rounding(cost, rows, most, starts)
    assert set(x[: starts[-1]]) == {0, 1}
    assert np.add.reduceat(x[: starts[-1]], starts[:-1]).tolist() == [1] * 50
    assert (rows @ x <= most + 1e-9).all()
    spread = np.sum(np.maximum.reduceat(cost[: starts[-1]], starts[:-1]) - np.minimum.reduceat(cost, starts[:-1]))
    assert cost @ x <= cost @ solve_by_highs(given) + 0.05 * spread


def test_rounding_gives_up_on_a_row_that_no_whole_choice_meets():
    rows = np.array([[1.0, 0.0], [0.0, 1.0]])
    assert solve_by_rounding(np.array([1.0, 2.0]), rows, np.array([0.6, 0.6]), np.array([0, 2])) is None
