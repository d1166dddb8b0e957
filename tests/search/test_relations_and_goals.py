"""Relations, and objectives that are no weight, on three tubes in series. Expected optima are by full enumeration."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from loadpath import InputError
from loadpath.search import Goal, Interval, Options, Outcome, Problem, Relation, minimise
from loadpath.search.problem import LotPrice, Piece
from loadpath.search.relations import Relations

SIZES = [(width, wall) for width in (30, 40, 50, 60, 70, 80, 100) for wall in (2, 3, 4)]
NAMES = tuple(f"{width}x{wall}" for width, wall in SIZES)
WIDTH = {name: width for name, (width, _) in zip(NAMES, SIZES, strict=True)}
AREA = {name: w**2 - (w - 2 * t) ** 2 for name, (w, t) in zip(NAMES, SIZES, strict=True)}
INERTIA = {name: (w**4 - (w - 2 * t) ** 4) / 12 for name, (w, t) in zip(NAMES, SIZES, strict=True)}
TUBES = [
    Options(
        variable,
        NAMES,
        np.array([[AREA[name], WIDTH[name], WIDTH[name], INERTIA[name] ** 0.5] for name in NAMES]),
        np.array([[width, width, wall] for width, wall in SIZES], dtype=float),
    )
    for variable in "abc"
]
TRIALS = 150  # of 9,261 designs


def mass(values):
    return 10 + (900 * AREA[values["a"]] + 1500 * AREA[values["b"]] + 2200 * AREA[values["c"]]) * 7.85e-6


def sag(values):
    return 2e4 / INERTIA[values["a"]] + 3e5 / INERTIA[values["b"]] + 6e4 / INERTIA[values["c"]]


@cache
def every_design():
    return [dict(zip("abc", names, strict=True)) for names in itertools.product(NAMES, repeat=3)]


def no_wider(first, second):
    return Relation(
        f"{first} <= {second}", {first, second}, lambda values: (WIDTH[values[first]], WIDTH[values[second]])
    )


def keeps(relations, values):
    return all(lesser <= greater for lesser, greater in (relation.sides(values) for relation in relations))


@pytest.mark.parametrize(
    "relations",
    [
        [no_wider("b", "a"), no_wider("b", "c")],
        [no_wider("b", "a"), no_wider("a", "b"), no_wider("b", "c"), no_wider("c", "b")],
        [Relation("area", {"a", "b"}, lambda values: (WIDTH[values["b"]] ** 2, 60 * WIDTH[values["a"]]))],
    ],
    ids=["no wider", "equal", "product"],
)
def test_the_optimum_lies_on_the_relations_and_no_design_beyond_them_is_measured(relations):
    measured = []

    def measure(values, active_set):
        measured.append(values)
        return Outcome(mass(values), {"sag": sag(values)})

    start = {"a": "30x4", "b": "100x4", "c": "60x4"}  # which breaks them
    result = minimise(Problem(TUBES, measure, start, relations=relations), trials=TRIALS)
    passing = [values for values in every_design() if sag(values) <= 1]
    lightest = min(mass(values) for values in passing if keeps(relations, values))
    assert lightest > min(map(mass, passing))
    assert result.ranked[0][1].objective == pytest.approx(lightest)
    assert all(keeps(relations, values) for values in measured)
    assert result.evaluations == len({tuple(values.values()) for values in measured})


@pytest.mark.parametrize("is_equation", [False, True])
def test_continuous_variables_move_along_a_relation(is_equation):
    """Free, the optimum is (3, 6). With b <= a it is a = b = 5."""

    def measure(values, active_set):
        assert values["b"] <= values["a"]
        return Outcome(values["a"] + values["b"], {"stretch": 1 / values["a"] + 4 / values["b"]})

    relations = [Relation("b <= a", "ab", lambda values: (values["b"], values["a"]))]
    relations += [Relation("a <= b", "ab", lambda values: (values["a"] - 1e-9, values["b"]))] * is_equation
    problem = Problem([Interval("a", 1, 20), Interval("b", 1, 20)], measure, {"a": 18, "b": 18}, relations=relations)
    values, _ = minimise(problem, trials=40).ranked[0]
    assert values == pytest.approx({"a": 5, "b": 5}, rel=1e-3)


def test_another_sampler_spends_no_trial_on_a_design_that_breaks_a_relation():
    relations = [no_wider("b", "a")]

    def measure(values, active_set):
        assert keeps(relations, values)
        return Outcome(mass(values))

    result = minimise(Problem(TUBES, measure, relations=relations), trials=30, sampler="random")
    assert 5 < result.evaluations < len(result.study.trials)


def test_a_repair_keeps_every_relation_and_what_is_held():
    relations = [
        no_wider("a", "b"),
        no_wider("b", "c"),
        Relation("fit", "cd", lambda values: (WIDTH[values["c"]] + 5, values["d"])),
    ]
    dimensions = [*TUBES, Interval("d", 10, 200)]
    repairer = Relations(Problem(dimensions, lambda values, active_set: Outcome(), relations=relations))
    random = np.random.default_rng(0)
    for _ in range(40):
        trial = (*random.choice(NAMES, 3).tolist(), random.uniform(10, 200))
        repaired = repairer.repaired(trial, held=[1])
        assert keeps(relations, dict(zip("abcd", repaired, strict=True))) and repaired[1] == trial[1]
        assert repairer.repaired(repaired) == repaired


def test_relations_that_no_design_keeps_are_named():
    never = Relation("a >= 200", "a", lambda values: (200, WIDTH[values["a"]]))
    with pytest.raises(InputError, match='no design was found that keeps "a >= 200"'):
        minimise(Problem(TUBES, lambda values, active_set: Outcome(1), relations=[never]), trials=10)


def outcome(value, values, utilisations, maximize):
    score = (1 / value if maximize else value) * mass(values) ** 1e-4
    return Outcome(score, utilisations, measures={"value": value, "mass": mass(values)})


def goal(maximize, best_possible=None):
    return Goal(lambda own: own.measures["value"], maximize, lambda own: own.measures["mass"], best_possible, ["mass"])


@pytest.mark.parametrize("cap", [24, 30, 41])
def test_the_stiffest_under_a_cap(cap):
    def measure(values, active_set):
        return outcome(sag(values), values, {"mass": mass(values) / cap}, maximize=False)

    result = minimise(Problem(TUBES, measure, goal=goal(False)), trials=TRIALS)
    assert result.study.best_value == pytest.approx(min(sag(own) for own in every_design() if mass(own) <= cap))


@pytest.mark.parametrize("cap", [24, 30])
def test_the_greatest_load_under_a_cap(cap):
    def measure(values, active_set):
        utilisations = {"mass": mass(values) / cap, "sag": values["load"] * sag(values)}
        return outcome(values["load"], values, utilisations, maximize=True)

    told = []
    problem = Problem([*TUBES, Interval("load", 0.1, 10)], measure, goal=goal(True))
    result = minimise(problem, trials=2 * TRIALS, progress=lambda done, best: told.append(best))
    greatest = max(1 / sag(values) for values in every_design() if mass(values) <= cap)
    assert [result.study.best_value, told[-1]] == pytest.approx([greatest, greatest], rel=1e-4)


def test_of_the_designs_that_carry_the_greatest_load_allowed_the_lightest_wins():
    def measure(values, active_set):
        return outcome(values["load"], values, {"sag": values["load"] * sag(values)}, maximize=True)

    heavy = dict.fromkeys("abc", "100x4")
    problem = Problem([*TUBES, Interval("load", 0.1, 1)], measure, heavy, goal=goal(True, best_possible=1))
    values, _ = minimise(problem, trials=TRIALS).ranked[0]
    assert values["load"] == 1
    assert mass(values) == pytest.approx(min(mass(own) for own in every_design() if sag(own) <= 1))


@pytest.mark.parametrize("cap", [35, 50, 80])
def test_the_stiffest_under_a_cap_on_whole_bars(cap):
    """One bar gives all three tubes, so sharing a size saves a whole bar."""

    def lots(option, pieces):
        return LotPrice(sum(piece.price for piece in pieces), AREA[option] / 20)

    def cost(values):
        return sum(AREA[option] / 20 for option in set(values.values()))

    def measure(values, active_set):
        pieces = {name: Piece(option, AREA[option] / 80) for name, option in values.items()}
        return replace(outcome(sag(values), values, {"cost": cost(values) / cap}, maximize=False), pieces=pieces)

    problem = Problem(TUBES, measure, lots=lots, goal=replace(goal(False), caps=["cost"]), has_capped_lots=True)
    stiffest = min(sag(values) for values in every_design() if cost(values) <= cap)
    assert minimise(problem, trials=2 * TRIALS).study.best_value == pytest.approx(stiffest)
