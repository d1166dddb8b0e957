"""A robust search, against every design at every corner."""

import itertools
import json
from dataclasses import replace

import pytest
from robust_studies import BALANCE, written

import loadpath
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.study.files.reading import load_study
from loadpath.study.optimisation import verified_search
from loadpath.study.optimisation.robust_corners import TrialCorners, first_corners
from loadpath.study.problem import estimator_of, measure_trial

RANGES = {"scale.wall": (0.9, 1), "A": (700, 1100), "B": (800, 1300)}


@pytest.mark.slow
def test_the_optimum_and_its_price_are_those_of_full_enumeration(tmp_path, monkeypatch):
    plain = load_study(written(tmp_path, BALANCE, name="plain"))
    corners = [dict(zip(RANGES, ends, strict=True)) for ends in itertools.product(*RANGES.values())]
    designs = []
    for post, beam in itertools.product(plain.variables["post"].options, plain.variables["beam"].options):
        values = plain.values({"post": post, "beam": beam})
        nominal = plain.evaluate(values, TRIAL)
        at_corners = (replace(plain, is_costed=False).evaluate(values | corner, TRIAL) for corner in corners)
        designs.append((nominal.mass_kg, nominal.feasible, all(each.feasible for each in at_corners)))
    lightest = min(mass for mass, passes, _ in designs if passes)
    lightest_robust = min(mass for mass, passes, everywhere in designs if passes and everywhere)
    assert lightest_robust > lightest

    # The start design would show the corner that governs. Without it, the search must find that by failing there.
    monkeypatch.setattr(verified_search, "first_corners", lambda study, baseline: TrialCorners())
    said = []
    text = ", ".join(f'"{name}" = {list(ends)}' for name, ends in RANGES.items())
    package = tmp_path / "package"
    result = loadpath.optimize(written(tmp_path, BALANCE, text), out=package, verify=False, status=said.append)
    assert any("another corner" in line for line in said)
    assert result.feasible
    assert result.mass_kg == pytest.approx(lightest_robust)

    stored = json.loads((package / "result.json").read_text())
    assert stored["robust"]["extra_kg"] == pytest.approx(lightest_robust - lightest)
    assert f"Robustness costs {lightest_robust - lightest:.2f} kg" in (package / "report.html").read_text("utf-8")
    assert result.best.parameters["post"] in (package / "cut_list.csv").read_text("utf-8")
    again = loadpath.check(package / "result.json")
    assert again.stored.same
    assert [check.corner for check in again.checks] == [check.corner for check in result.best.checks]


def test_a_trial_at_some_corners_is_estimated_as_it_is_measured(tmp_path):
    text = '"scale.wall" = [0.8, 1], A = [700, 1500], B = [800, 1300]'
    study = replace(load_study(written(tmp_path, BALANCE, text)), corners=((0.0, 1.0, 0.0), (0.0, 0.0, 1.0)))
    values = study.values()
    changes = [("post", "SHS 50x50x3.9"), ("beam", "SHS 60x60x2.9")]
    estimator = estimator_of(study, values, None)
    before = estimator.outcome.utilisations
    for (name, section), estimate in zip(changes, estimator.estimates(changes), strict=True):
        measured = measure_trial(study, values | {name: section}, None)
        assert estimate.objective == pytest.approx(measured.objective)
        for check in (check for check in before if check.kind in ("stress", "deflection")):
            change = measured.utilisations[check] - before[check]
            assert estimate.utilisations[check] - before[check] == pytest.approx(change, rel=0.1, abs=1e-4)


def test_a_cap_that_no_range_moves_does_not_hide_the_corner_that_governs(tmp_path):
    path = tmp_path / "arm.toml"
    path.write_text("""
        format = 1
        robust = { "scale.load" = [1, 1.2] }
        nodes = { wall = [0, 0, 0], tip = [500, 0, 0] }
        members = [{ from = "wall", to = "tip", section = "SHS 60x60x3", material = "S235" }]
        supports = { wall = "fixed" }
        loads = [{ at = "tip", force = [0, 0, -100] }]
        limits = { max_sizes = 1, max_mass = 3 }
    """)
    study = load_study(path)
    assert first_corners(study, study.evaluate(study.values())).points == ((1.0,),)
