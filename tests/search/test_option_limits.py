"""A limit on the number of different options, against full enumeration."""

from dataclasses import replace

import pytest
from sized_beams import TUBES, beams, passing_designs

from loadpath.search import Relation, minimise


@pytest.mark.parametrize(
    ("seed", "count", "max_sizes", "fixed"),
    [(0, 3, 1, ()), (1, 3, 2, ()), (2, 3, 2, ("50x2",)), (3, 3, 3, ("30x4", "80x2")), (4, 4, 2, ())],
)
def test_the_search_chooses_which_variables_share(seed, count, max_sizes, fixed):
    problem = beams(seed, count, max_sizes=max_sizes, fixed=fixed)
    values, outcome = minimise(problem, trials=120).ranked[0]
    assert len({*values.values(), *fixed}) <= max_sizes
    assert outcome.objective == pytest.approx(min(objective for _, objective in passing_designs(problem)))


def test_a_limit_that_the_optimum_keeps_costs_nothing():
    _, outcome = minimise(beams(5, 3, max_sizes=3), trials=120).ranked[0]
    assert outcome.objective == pytest.approx(min(objective for _, objective in passing_designs(beams(5, 3))))


def test_fixed_options_that_break_the_limit_give_the_nearest_design():
    values, outcome = minimise(beams(1, 3, max_sizes=1, fixed=("100x2", "80x4")), trials=60).ranked[0]
    assert not outcome.feasible and set(values.values()) <= {"100x2", "80x4"}


def test_relations_are_kept():
    def widths(values):
        return TUBES[values["a"]][0] + 10, TUBES[values["b"]][0]

    problem = beams(1, 3, max_sizes=2)
    allowed = [objective for values, objective in passing_designs(problem) if widths(values)[0] <= widths(values)[1]]
    narrower = replace(problem, relations=[Relation("a is narrower than b", {"a", "b"}, widths)])
    assert minimise(narrower, trials=120).ranked[0][1].objective == pytest.approx(min(allowed))


def test_a_looser_limit_is_followed_within_the_groups():
    def halved(outcome):
        loads = {key: value / (1 if key == "sizes" else 2) for key, value in outcome.utilisations.items()}
        return replace(outcome, utilisations=loads)

    result = minimise(beams(0, 3, max_sizes=1), trials=30)
    _, outcome = result.redone(halved, trials=80)
    least = min(objective for _, objective in passing_designs(beams(0, 3, load=0.5, max_sizes=1)))
    assert outcome.objective == pytest.approx(least)
