"""The reserve of a search that is to be verified. The solids are stood in for, so that the right answer is known."""

import pytest
from studies import JIB, edited, written

import loadpath
from loadpath.analysis.solids import refinement
from loadpath.analysis.solids.result import SolidCheck, Verification

pytestmark = pytest.mark.slow


def optimum(tmp_path, monkeypatch, design, error, is_rigid=False):
    """That of a jib whose limit leaves `design` half a per cent, by solids that agree but for their mesh error."""

    def verification_of(evaluation, log, **options):
        check = next(check for check in evaluation.checks if check.kind == "deflection")
        return Verification(evaluation, (SolidCheck(check, check.demand, error, True, ""),))

    text = JIB if is_rigid else edited(JIB, ("rigid_joints = true", ""))
    text = edited(text, ('["RHS 40x20x2", "RHS 80x40x2", "RHS 100x50x3"]', '["RHS 100x50x3"]'))
    text = edited(text, ('"SHS 100x100x3"]', '"SHS 60x60x4"]'), ('start = "SHS 100x100x3"', 'start = "SHS 60x60x4"'))
    checks = loadpath.check(written(tmp_path, text), design).checks
    (sag,) = (check.demand for check in checks if check.kind == "deflection")
    monkeypatch.setattr(refinement, "verification_of", verification_of)
    return loadpath.optimize(written(tmp_path, edited(text, ('"2 mm"', str(1.005 * sag)))), out=tmp_path / "out")


def test_a_design_that_is_right_on_its_limit_is_not_the_first_winner(tmp_path, monkeypatch):
    result = optimum(tmp_path, monkeypatch, {"post": "SHS 60x60x3"}, error=0.02)
    assert result.verified and not result.rejected and result.best.parameters["post"] == "SHS 60x60x4"


def test_a_reserve_that_the_solids_did_not_need_is_given_back(tmp_path, monkeypatch):
    result = optimum(tmp_path, monkeypatch, {"post": "SHS 60x60x3"}, error=0.001)
    assert result.verified and not result.rejected and result.best.parameters["post"] == "SHS 60x60x3"


def test_the_only_design_that_passes_wins_without_a_reserve(tmp_path, monkeypatch):
    result = optimum(tmp_path, monkeypatch, {"post": "SHS 60x60x4"}, error=0.001)
    assert result.verified and result.best.parameters["post"] == "SHS 60x60x4"


def test_plain_beams_keep_none(tmp_path, monkeypatch):
    result = optimum(tmp_path, monkeypatch, {"post": "SHS 60x60x3"}, error=0.02, is_rigid=True)
    assert result.rejected[0].evaluation.parameters["post"] == "SHS 60x60x3"
