"""A step of many changes, of which a few break a constraint that the centre does not have."""

import pytest

from loadpath.search import Options, Outcome, Problem, minimise

SIZES = (1.0, 1.5, 2.0, 3.0, 4.0)
TRAPS = ("a3", "a17", "a22")  # these have a weld that is checked only below 3, and fails there


def measure(values, _=None):
    utilisations = {f"stress {name}": 1.4 / size for name, size in values.items()}
    utilisations |= {f"weld {name}": 2.9 / values[name] for name in TRAPS if values[name] < 3}
    return Outcome(sum(values.values()), utilisations)


def test_the_changes_to_blame_are_taken_back_and_the_rest_are_kept():
    names = [f"a{i}" for i in range(50)]

    def estimate(values, changes, _):
        known = measure(values).utilisations
        outcomes = [measure({**values, name: value}) for name, value in changes]
        return [Outcome(each.objective, {key: each.utilisations.get(key, 0.5) for key in known}) for each in outcomes]

    problem = Problem([Options(name, SIZES) for name in names], measure, dict.fromkeys(names, 3.0), estimate=estimate)
    _, best = minimise(problem, trials=12).ranked[0]
    assert best.feasible and best.objective == pytest.approx(47 * 1.5 + 3 * 3)
