"""The data of the 3D view: its meshes against the sections' areas, and its marks against statics."""

from __future__ import annotations

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reports import ARM, LENGTH, checked_jib, unpacked

from loadpath import Design, X, Z, check, profile
from loadpath.design.cuts import Plane
from loadpath.output.report import meshes
from loadpath.output.report.scene import scene_of
from loadpath.output.report.verdict import ranked_checks, worst_by_part

SECTIONS = ("RHS 80x40x3", "CHS 48.3x3.2", "FLAT 40x10", "ROUND 20", "L 50x50x5", "IPE 100", "TSLOT 40x40")
SLOPES = st.tuples(st.floats(-1, 1), st.floats(-1, 1))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sampled_from(SECTIONS), SLOPES, SLOPES, st.integers(1, 5))
def test_sawn_stock_is_a_closed_solid_of_its_area_times_its_length(name, start, end, slices):
    stock = profile(name)
    mesh = meshes.prism_mesh(stock.outline, Plane(0.0, start), Plane(500.0, end), slices)
    assert np.linalg.det(mesh.points[mesh.triangles]).sum() / 6 == pytest.approx(500 * stock.area, rel=0.02)
    sides = {(a, b) for corners in mesh.triangles.tolist() for a, b in zip(corners, np.roll(corners, 1), strict=True)}
    assert sides == {(b, a) for a, b in sides}


def corner() -> Design:
    design = Design("corner", self_weight=False)
    post = design.member("post", "SHS 40x40x3", "S235", start=(0, 0, 0), along=Z, length=300)
    arm = design.member("arm", "SHS 40x40x3", "S235", start=(0, 0, 300), along=X, length=400)
    design.weld(arm.start, post)
    design.payload("motor", kg=30, at=arm.end)
    return design


def test_a_design_with_no_supports_is_drawn_mitred_without_the_cad_kernel(monkeypatch):
    monkeypatch.setattr(meshes, "tessellated", lambda *_, **__: pytest.fail("the CAD kernel was asked"))
    scene = json.loads(json.dumps(scene_of(corner()), allow_nan=False))
    post = scene["parts"][0]
    matrix = np.array(post["matrix"])
    points = unpacked(scene["meshes"][post["mesh"]]["points"]).reshape(-1, 3) @ matrix[:, :3].T + matrix[:, 3]
    top = points[points[:, 2] > 1]
    assert top[:, 2] == pytest.approx(300 - top[:, 0], abs=1e-3)
    assert [(mass["text"], mass["at"]) for mass in scene["masses"]] == [("motor, 30 kg", [400, 0, 300])]
    assert scene_of(Design("empty"))["parts"] == []


def test_a_deflection_is_marked_at_its_point_and_shows_its_shape():
    scene = scene_of(checked_jib())
    tip = next(check for check in scene["checks"] if check["name"] == "deflection: tip")
    assert (tip["parts"], tip["at"]) == ([ARM], [LENGTH, 0, 0])
    assert (scene["views"][tip["view"]]["kind"], scene["views"][tip["view"]]["case"]) == ("deflected", tip["case"])
    assert "mode" not in {view["kind"] for view in scene["views"]}


def test_a_weld_is_marked_at_its_joint_and_colours_no_part_while_it_passes():
    design = corner()
    design.fix(design.parts["post"].start)
    design.set_limits(rigid_joints=True)
    evaluation = check(design)
    scene = scene_of(evaluation)
    weld = next(check for check in scene["checks"] if check["kind"] == "weld")
    assert set(weld["parts"]) == {"post", "arm"} and weld["at"] == pytest.approx([0, 0, 300], abs=20)
    assert {scene["checks"][part["check"]]["kind"] for part in scene["parts"]} == {"stress"}
    assert scene["checks"][scene["governing"]]["kind"] == "stress"
    # The report's list of parts still gives each its highest utilisation of all.
    of_weld = next(check for check in evaluation.checks if check.kind == "weld")
    highest = max(check.utilisation for check in evaluation.checks if check.part == of_weld.part)
    assert worst_by_part(ranked_checks(evaluation, None))[of_weld.part].utilisation == highest
