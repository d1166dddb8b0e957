"""The samples of a tolerance study, against the same designs analysed in full."""

import math
from dataclasses import replace

import numpy as np
import pytest
from robust_studies import ARM, BALANCE, written

import loadpath
from loadpath.analysis.shells import joint_blends, response_cache
from loadpath.design.fastenings import MadeFastenings
from loadpath.study import samples
from loadpath.study.files.reading import load_study


def utilisations(evaluation):
    return {check.name: check.utilisation for check in evaluation.checks}


def in_full(study, values, nominal):
    return replace(study, made=MadeFastenings(study.evaluate(nominal).fastenings)).evaluate(values)


@pytest.mark.parametrize("seed", range(5))
def test_the_steps_of_an_interpolation_weigh_up_to_its_position(seed):
    position = np.random.default_rng(seed).uniform(-3, 3, 4).round(1)
    weights, steps = zip(*joint_blends._simplex(position.tolist()), strict=True)
    assert min(weights) > 0
    assert math.fsum(weights) == pytest.approx(1)
    assert np.array(weights) @ np.array(steps) == pytest.approx(position)


@pytest.mark.parametrize("changes", [{"scale.wall": 0.93, "scale.load": 1.1}, {"reach": 1010, "scale.modulus": 0.9}])
def test_a_sample_with_no_joint_is_the_design_in_full(tmp_path, changes):
    study = load_study(written(tmp_path, ARM))
    sample = samples.sample_of(study, study.values(changes), study.values())
    exact = study.evaluate(study.values(changes))
    assert utilisations(sample) == pytest.approx(utilisations(exact))
    assert (sample.mass_kg, sample.cost) == pytest.approx((exact.mass_kg, exact.cost))
    assert sample.not_checked == exact.not_checked


@pytest.mark.slow
def test_samples_share_their_joints_solutions_and_say_so(tmp_path, monkeypatch):
    study = load_study(written(tmp_path, BALANCE, rigid=False))
    nominal = study.values()
    samples.sample_of(study, nominal | {"scale.wall": 0.91}, nominal)
    values = nominal | {"scale.wall": 0.93, "scale.modulus": 0.9}
    with monkeypatch.context() as patch:
        patch.setattr(response_cache, "_loaded_or_solved", None)
        sample = samples.sample_of(study, values, nominal)
    assert samples.INTERPOLATED in sample.not_checked
    exact = in_full(study, values, nominal)
    for check in exact.checks:
        error = samples.JOINT_ERROR if check.kind in samples.AT_JOINTS else samples.ERROR
        assert utilisations(sample)[check.name] == pytest.approx(check.utilisation, rel=error)

    # A factor on all the moduli needs no step.
    stiffer = nominal | {"scale.modulus": 1.07}
    sample = samples.sample_of(study, stiffer, nominal)
    assert utilisations(sample) == pytest.approx(utilisations(in_full(study, stiffer, nominal)), rel=1e-3)


def test_a_sample_keeps_the_weld_that_is_drawn(tmp_path):
    study = load_study(written(tmp_path, BALANCE))
    nominal = study.values()
    overloaded = nominal | {"A": 6000.0}
    [drawn], [resized] = (study.evaluate(values).fastenings for values in (nominal, overloaded))
    sample = samples.sample_of(study, overloaded, nominal)
    assert resized.fillet_leg > drawn.fillet_leg == sample.fastenings[0].fillet_leg
    assert "weld" in [check.kind for check in sample.failures]


@pytest.mark.slow
def test_a_sweep_judges_its_rows_over_the_ranges_that_it_does_not_vary_and_its_samples_over_none(tmp_path):
    plain = loadpath.check(written(tmp_path, ARM, name="plain")).checks[0].utilisation
    path = written(tmp_path, ARM, '"scale.load" = [1, 2], "scale.modulus" = [0.8, 1]')
    rows = loadpath.sweep(path, vary={"scale.load": [1, 1.5]}, out=tmp_path / "rows")
    assert rows.to_frame()["utilisation"].tolist() == pytest.approx([plain / 0.8, 1.5 * plain / 0.8])
    scattered = loadpath.sweep(path, scatter={"scale.load": {"within": "10 %"}}, samples=3, out=tmp_path / "samples")
    table = scattered.to_frame()
    assert table["utilisation"].tolist() == pytest.approx((plain * table["scale.load"]).tolist())


@pytest.mark.slow
def test_a_sample_whose_joint_may_jump_past_its_limit_is_analysed_in_full(tmp_path, monkeypatch):
    study = load_study(written(tmp_path, BALANCE, rigid=False))
    nominal = study.values()
    values = nominal | {"scale.wall": 0.93}
    monkeypatch.setattr(joint_blends, "SMOOTH_RISE", 1.0)  # so that any rise counts as a jump
    far_from_limit = samples.sample_of(study, values, nominal)
    assert samples.INTERPOLATED in far_from_limit.not_checked
    highest = max(check.utilisation for check in far_from_limit.checks if check.name.startswith("joint stress"))
    values |= {"scale.load": 1 / highest}
    on_limit = samples.sample_of(study, values, nominal)
    assert samples.INTERPOLATED not in on_limit.not_checked
    assert utilisations(on_limit) == pytest.approx(utilisations(in_full(study, values, nominal)), rel=1e-4)
