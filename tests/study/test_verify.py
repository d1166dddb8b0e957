"""Verification as a user meets it: the command, its files, its failures, and its part in a search."""

import json
import shutil
import subprocess

import pytest
from studies import JIB, edited, written
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import loadpath
from loadpath.analysis.continuum import worker
from loadpath.analysis.solids import convergence, refinement
from loadpath.analysis.solids.result import SolidCheck, Verification
from loadpath.cli.main import main

pytestmark = pytest.mark.slow

BAR = """
format = 1
name = "bar"
self_weight = false
[nodes]
root = [0, 0, 0]
tip = [500, 0, 0]
[[members]]
name = "bar"
from = "root"
to = "tip"
section = "FLAT 30x20"
material = "S235"
[supports]
root = "fixed"
[[loads]]
at = "tip"
force = [0, 0, -200]
[[limits.deflection]]
at = "tip"
max = 1
"""
TIP = 200 * 500**3 / (3 * 210_000 * 20 * 30**3 / 12)


def test_verify_writes_fields_and_a_deck_and_remembers(tmp_path, capfd, monkeypatch):
    study = written(tmp_path, BAR)
    folder = tmp_path / "verify"
    assert main(["verify", str(study), "--out", str(tmp_path), "--calculix", "--json"]) == 0
    result = json.loads(capfd.readouterr().out)
    deflection = next(check for check in result["checks"] if check["kind"] == "deflection")
    assert result["passed"] and result["converged"] and deflection["error"] < 0.035
    assert deflection["solid"] == pytest.approx(TIP, rel=0.01)
    for picture in ("displacement.png", "stress.png"):
        assert (folder / picture).read_bytes().startswith(b"\x89PNG")
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(folder / "fields.vtu"))
    reader.Update()
    assert reader.GetOutput().GetPointData().GetArray("displacement").GetRange(2)[0] == pytest.approx(-TIP, rel=0.02)

    monkeypatch.setattr(worker, "MEMORY", 0.001)
    again = loadpath.export(study, out=tmp_path, verify=True).verification
    assert again.passed and again.checks[0].solid == deflection["solid"]
    assert json.loads((tmp_path / "result.json").read_text())["verified"]
    changed = loadpath.verify(study, {"scale.load": 1.01}, out=tmp_path / "other")
    assert not changed.converged and "limit on memory" in changed.reason

    if shutil.which("ccx") is None:
        pytest.skip("CalculiX (ccx) is not installed")
    subprocess.run(["ccx", "calculix"], cwd=folder, check=True, capture_output=True)
    assert float((folder / "calculix.dat").read_text().split()[-1]) == pytest.approx(-TIP, rel=0.02)


def test_a_figure_that_has_not_converged_is_not_verified(tmp_path, monkeypatch):
    monkeypatch.setattr(convergence, "LEVELS", convergence.LEVELS[:2])
    monkeypatch.setattr(convergence, "TOLERANCES", dict.fromkeys(convergence.TOLERANCES, 1e-9))
    monkeypatch.setattr(convergence, "NEGLIGIBLE_CHANGE", 0.0)
    verification = refinement.verification_of(loadpath.check(written(tmp_path, BAR)))
    assert (
        not verification.failures
        and not verification.passed
        and "did not converge: deflection: tip" in verification.reason
    )


def softer_by(factor_of):
    """Stands in for the solids, so that the search's answer is known."""

    def verification_of(evaluation, log, **options):
        check = next(check for check in evaluation.checks if check.kind == "deflection")
        return Verification(
            evaluation, (SolidCheck(check, check.demand * factor_of(evaluation.parameters), 0, True, ""),)
        )

    return verification_of


def test_a_design_that_solids_fail_sends_the_search_on(tmp_path, monkeypatch):
    monkeypatch.setattr(refinement, "verification_of", softer_by(lambda p: 9 if p["post"] == "SHS 60x60x3" else 1))
    optimum = loadpath.optimize(written(tmp_path, JIB), out=tmp_path / "out")
    assert optimum.verified and optimum.best.parameters["post"] == "SHS 100x100x3"
    assert optimum.rejected[0].evaluation.parameters["post"] == "SHS 60x60x3"
    assert json.loads((tmp_path / "out/result.json").read_text())["verified"]


def test_the_corrected_figure_is_what_earlier_designs_foretold(tmp_path, monkeypatch):
    study = written(tmp_path, edited(JIB, ('"2 mm"', '"5 mm"')))
    monkeypatch.setattr(refinement, "verification_of", softer_by(lambda p: 2.5))
    optimum = loadpath.optimize(study, out=tmp_path / "out")
    (check,) = optimum.to_dict()["verification"]["checks"]
    assert optimum.verified and optimum.rejected[0].checks[0].calibrated is None
    assert check["corrected"] == pytest.approx(check["solid"], rel=1e-3) and check["ratio"] == pytest.approx(2.5)


def test_a_search_stops_refining_a_large_model_that_is_already_too_soft(tmp_path, monkeypatch):
    monkeypatch.setattr(refinement, "LARGE_MODEL", 0)
    evaluation = loadpath.check(written(tmp_path, edited(BAR, ("max = 1", f"max = {0.9 * TIP}"))))
    verification = refinement.verification_of(evaluation, may_give_up=True)
    assert (
        verification.effort["meshes"] == 1
        and not verification.converged
        and verification.reason.startswith("the solids fail deflection")
    )


def test_if_solids_fail_every_design_no_package_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(refinement, "verification_of", softer_by(lambda p: 100))
    optimum = loadpath.optimize(written(tmp_path, edited(JIB, ('"2 mm"', '"1 mm"'))), out=tmp_path / "out")
    assert not optimum.feasible and optimum.blocking == ["deflection: tip along z"]
    assert not (tmp_path / "out/assembly.step").exists()


def test_if_the_solver_fails_the_result_is_kept_and_marked(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(worker, "MEMORY", 0.001)
    assert main(["optimize", str(written(tmp_path, JIB)), "--out", str(tmp_path / "out")]) == 0
    assert "NOT VERIFIED: the solid solver stopped" in capfd.readouterr().out
    result = json.loads((tmp_path / "out/result.json").read_text())
    assert result["feasible"] and not result["verified"] and "memory" in result["not_verified_because"]
    assert "limit on memory" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_parts_that_are_joined_across_a_gap_are_not_verified():
    design = loadpath.Design("gap")
    first = design.member("first", "FLAT 30x20", "S235", start=(0, 0, 0), end=(200, 0, 0))
    design.attach(first.end, design.member("second", "FLAT 30x20", "S235", start=(205, 0, 0), end=(400, 0, 0)).start)
    design.fix(first.start)
    assert "no faces of theirs touch" in refinement.verification_of(loadpath.check(design)).reason
