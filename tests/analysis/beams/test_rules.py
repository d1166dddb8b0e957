"""The seams of an evaluation: the results that rules read, the list of rules, and the fidelity."""

import dataclasses
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from loadpath import Check, Design, X
from loadpath.analysis.beams import FULL, RULES, TRIAL, Fidelity, Needs, Rule, evaluate, rules
from loadpath.frame import Response

LENGTH = 800.0
LOADS = {"light": 100.0, "heavy": 400.0, "middling": 250.0}


def cantilever():
    design = Design("arm", self_weight=False)
    arm = design.member("arm", "SHS 40x40x3", "S235", start=(0, 0, 0), end=(LENGTH, 0, 0))
    design.fix(arm.start)
    for case, force in LOADS.items():
        design.load(arm.end, force=(0, 0, -force), case=case)
    design.limit_deflection(arm.end, mm=5)
    return design


def runway():
    """A load that rolls along a simply supported beam, whose listed poses miss the middle."""
    design = Design("runway", self_weight=False)
    beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(2000, 0, 0))
    design.support(beam.start, ("ux", "uy", "uz", "rx"))
    design.support(beam.end, ("uy", "uz"))
    hook = design.member("hook", "SHS 40x40x3", "S235", start=(200, 0, -40), end=(200, 0, -140))
    design.connect(hook.start, beam)
    design.slide("x", [hook], along=X, travel=(200, 1200), home=200)
    design.load(hook.end, force=(0, 0, -1000))
    return design


def root_moments(results):
    arm = results.design.parts["arm"]
    return [abs(situation.forces(arm, [0])[0, 5]) for situation in results.situations]


def greatest_moment(results):
    yield Check("moment: arm", "moment", "arm", max(root_moments(results)), 1e6, "N mm", "M <= limit")


def moment_range(results):
    moments = root_moments(results)
    yield Check("range: arm", "range", "arm", max(moments) - min(moments), 1e6, "N mm", "range <= limit")
    yield "the range is of the root alone."


@pytest.mark.parametrize("batch_size", [1, 2, 100])
def test_a_listed_rule_sees_the_situations_that_it_needs(monkeypatch, batch_size):
    added = (Rule(greatest_moment, Needs.EACH_SITUATION), Rule(moment_range, Needs.ALL_SITUATIONS))
    monkeypatch.setattr(rules, "RULES", (*RULES, *added))
    monkeypatch.setattr(Response, "cases_in_memory", batch_size)
    evaluation = evaluate(cantilever(), TRIAL)
    demands = {check.name: check.demand for check in evaluation.checks}
    assert demands["moment: arm"] == pytest.approx(400 * LENGTH)
    assert demands["range: arm"] == pytest.approx((400 - 100) * LENGTH)
    assert evaluation.warnings.count("the range is of the root alone.") == 1


def test_a_situation_says_where_its_critical_forces_are():
    design = cantilever()
    arm = design.parts["arm"]
    design.load(arm.at(300), force=(0, 0, -1000), case="heavy")
    heavy = next(situation for situation in evaluate(design, TRIAL).situations if situation.case == "heavy")
    assert heavy.node_distances(arm) == [0, 300, LENGTH]
    points = heavy.critical_forces()
    for beam, fraction, forces in zip(points.beam, points.fraction, points.forces, strict=True):
        start, end = heavy.span_of(arm, beam)
        distance = start + fraction * (end - start)
        moment = 400 * (LENGTH - distance) + 1000 * max(300 - distance, 0)
        assert abs(forces[5]) == pytest.approx(moment, abs=1)


SWITCHES = ("measures_solids", "scans_travel", "surveys_clearance", "amplifies_all", "explains")


@given(st.fixed_dictionaries(dict.fromkeys(SWITCHES, st.booleans())))
def test_no_short_cut_changes_the_figures_of_a_plain_cantilever(switches):
    evaluation = evaluate(cantilever(), Fidelity(**switches))
    demands = {check.kind: check.demand for check in evaluation.checks}
    # EN 10219-2 for SHS 40x40x3: W = 4.66 cm^3, I = 9.32 cm^4, 3.30 kg/m. Shear adds a little.
    assert demands["stress"] == pytest.approx(400 * LENGTH / 4660, rel=0.01)
    assert demands["deflection"] == pytest.approx(400 * LENGTH**3 / (3 * 210e3 * 9.32e4), rel=0.015)
    assert evaluation.mass_kg == pytest.approx(3.30 * LENGTH / 1000, rel=0.005)
    assert bool(evaluation.not_checked) == bool(evaluation.shares) == switches["explains"]


def test_the_scan_has_a_switch_of_its_own():
    def stress(fidelity):
        return next(check for check in evaluate(runway(), fidelity).checks if check.name == "stress: beam")

    assert stress(dataclasses.replace(TRIAL, scans_travel=True)).pose["x"] == pytest.approx(1000, abs=60)
    assert stress(dataclasses.replace(FULL, scans_travel=False)).pose["x"] == 1200


def test_an_evaluation_solves_only_the_named_situations_and_says_so():
    evaluation = evaluate(cantilever(), TRIAL.limited_to([(0, "light")]))
    assert [situation.case for situation in evaluation.situations] == ["light"]
    assert evaluation.fidelity.situations == {(0, "light")} and TRIAL.situations is None


def test_a_listed_rule_of_strength_holds_under_the_factored_loads(monkeypatch):
    """A cantilever under an axial force P and a side force F has the moment F tan(kL) / k, with k^2 = P / EI."""

    def root_moment(results):
        (moment,) = root_moments(results)
        yield Check("moment: arm", "moment", "arm", moment, 1e6 / 2, "N mm", "M <= limit / n", inputs={"n": 2})

    design = Design("strut", self_weight=False)
    arm = design.member("arm", "ROUND 30", "S235", start=(0, 0, 0), end=(LENGTH, 0, 0), theory="euler-bernoulli")
    design.fix(arm.start)
    design.load(arm.end, force=(-8000, 0, -100))
    design.set_limits(safety_factor=2)
    monkeypatch.setattr(rules, "RULES", (*RULES, Rule(root_moment, Needs.EACH_SITUATION)))
    (check,) = (check for check in evaluate(design).checks if check.kind == "moment")
    k = math.sqrt(2 * 8000 / (210e3 * math.pi * 30**4 / 64))
    assert check.demand == pytest.approx(100 * math.tan(k * LENGTH) / k, rel=2e-3)
