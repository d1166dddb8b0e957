"""The search against published minimum-mass designs: the 25-bar space truss and the five-step cantilever.

Each case file in cases/ names the source of its optimum.
"""

import json

import pytest
from paths import CASES
from search_peers import plain_study
from sizing_cases import optimum_of

import loadpath


@pytest.mark.slow
@pytest.mark.parametrize("name", ["truss25_continuous", "cantilever5_mixed"])
def test_published_optima(name):
    case = json.loads((CASES / f"{name}.json").read_text())
    optimum = optimum_of({key: value for key, value in case.items() if key != "expected"}, seed=0, trials=150)
    assert optimum["feasible"] and optimum["mass"] == pytest.approx(case["expected"]["mass"], rel=1e-3)


@pytest.mark.slow
def test_the_sampler_reaches_the_published_optimum_in_a_plain_study():
    case = json.loads((CASES / "truss25_continuous.json").read_text())
    assert plain_study(case, 150, loadpath.Sampler())[-1] == pytest.approx(case["expected"]["mass"], rel=1e-3)
