"""Several problems that share variables, against full enumeration."""

import math
from dataclasses import replace

import pytest
from sized_beams import beams, passing_designs

from loadpath.search import minimise
from loadpath.search.families import minimise_family
from loadpath.search.joint_problem import FamilyMember, JointProblem

SIZES = {"small": (0.25, 5), "medium": (0.5, 2), "large": (1.0, 1)}  # the load, and how many are built


def members_of(seed, max_sizes=None):
    return {name: FamilyMember(beams(seed, 3, load, max_sizes), count) for name, (load, count) in SIZES.items()}


def enumerated(members, shared):
    tables = []
    for problem, count in members.values():
        least = {}
        for values, objective in passing_designs(problem):
            choice = tuple(values[name] for name in shared)
            least[choice] = min(least.get(choice, math.inf), count * objective)
        tables.append(least)
    return min(sum(table.get(choice, math.inf) for table in tables) for choice in tables[0])


@pytest.mark.parametrize(
    ("seed", "shared", "max_sizes"),
    [(0, "a", None), (2, "ab", None), (3, "abc", None), (4, "", None), (6, "b", 2)],
)
def test_the_least_total_is_found(seed, shared, max_sizes):
    members = members_of(seed, max_sizes)
    optimum = minimise_family(JointProblem(members, set(shared)), dict.fromkeys(members, 80), minimise)
    assert all(len({design[name] for design in optimum.designs.values()}) == 1 for name in shared)
    assert optimum.outcome.feasible
    assert optimum.outcome.objective == pytest.approx(enumerated(members, shared))


@pytest.mark.parametrize("trials", [1, 2, 7, 20])
def test_no_member_is_measured_more_often_than_it_may_be(trials):
    measured = {name: set() for name in SIZES}

    def counted(name, problem):
        def measure(values, active_set):
            measured[name].add(tuple(values.values()))
            return problem.measure(values, active_set)

        return FamilyMember(replace(problem, measure=measure))

    members = {name: counted(name, problem) for name, (problem, _) in members_of(1).items()}
    minimise_family(JointProblem(members, {"a"}), dict.fromkeys(members, trials), minimise)
    assert all(1 <= len(designs) <= trials for designs in measured.values())


def test_an_estimate_of_the_family_is_made_of_its_members_estimates():
    """The members' estimates are exact here, so the family's must equal its measurements."""

    def exact(problem):
        def estimate(values, changes, active_set):
            return [problem.measure({**values, name: value}, None) for name, value in changes]

        return replace(problem, estimate=estimate)

    members = {name: FamilyMember(exact(problem), count) for name, (problem, count) in members_of(0).items()}
    joint = JointProblem(members, {"a"}).problem
    changes = [("a", "60x2"), ("small: b", "40x2"), ("large: c", "80x4")]
    measured = [joint.measure({**joint.start, name: value}, None) for name, value in changes]
    assert joint.estimate(dict(joint.start), changes, None) == measured
