"""What the solids check, what they hold a stress to, and what they say that they left out."""

import math
import sys

import cadquery as cq
import ngsolve
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from solid_models import STEEL, E, cantilever, solids, tee

import loadpath
from loadpath import Check, Design, Z, extrusion
from loadpath.analysis.beams import condensed_parts
from loadpath.analysis.beams.nonstructural import _self_weight_stress, nonstructural_bodies
from loadpath.analysis.solids import governing, parts, serving
from loadpath.analysis.solids.comparison import Comparison
from loadpath.analysis.solids.coverage import omissions_of_joint_models, omissions_of_whole_model
from loadpath.analysis.solids.refinement import verification_of
from loadpath.analysis.solids.result import Verification


def box(x, y, z):
    return cq.Workplane().box(x, y, z, centered=(False, True, False))


def on_a_post(solid, material=STEEL):
    design = loadpath.Design("shelf")
    post = design.member("post", "FLAT 40x40", material, start=(20, 0, -60), along=Z, length=60)
    design.fix(post.start)
    shelf = design.body("shelf", solid, material)
    design.weld(post.end, shelf)
    return design, shelf


def blocking(design):
    evaluation = loadpath.check(design)
    omissions = omissions_of_whole_model(Comparison(evaluation), ())
    return Verification(evaluation, omissions=omissions).reason


@pytest.mark.slow
def test_a_loaded_shelf_bends_as_a_cantilever_and_is_stressed_as_one():
    design, shelf = on_a_post(box(360, 40, 4))
    design.self_weight = False
    design.load(shelf.at(340, 0, 4), force=(0, 0, -20))
    design.limit_deflection(shelf.at(340, 0, 4), mm=1)
    solid_checks = solids(design)
    assert solid_checks["deflection: shelf"].solid == pytest.approx(20 * 300**3 / (3 * E * 40 * 4**3 / 12), rel=0.05)
    assert solid_checks["stress: shelf"].solid == pytest.approx(20 * 300 / (40 * 4**2 / 6) / 1.5, rel=0.1)


@pytest.mark.slow
def test_a_shelf_of_many_holes_is_meshed_or_else_blocks_unless_it_has_its_own_check(monkeypatch):
    holes = [(110 + 25 * i, -87.5 + 25 * j) for i in range(10) for j in range(8)]
    design, shelf = on_a_post(box(380, 220, 4).cut(cq.Workplane().pushPoints(holes).rect(6, 6).extrude(4)))
    design.load(shelf.at(370, 0, 4), force=(0, 0, -1000))
    assert Comparison(loadpath.check(design)).builder.patches.of(shelf).kind != "rigid"
    for module in (parts, condensed_parts):
        monkeypatch.setattr(module, "MAX_FACES", 80)
    assert blocking(design).startswith('Nothing checks "shelf"')
    design.add_rule(lambda situations: [Check("by hand", "stress", "shelf", 1, 2, "MPa", "")])
    assert blocking(design) is None


def test_only_a_slight_body_is_nonstructural():
    def is_nonstructural(solid, change=lambda design, shelf: None):
        design, shelf = on_a_post(solid)
        change(design, shelf)
        return shelf in nonstructural_bodies(design)

    def with_motor(design, shelf):
        design.attach(design.body("motor", box(100, 100, 100), STEEL, at=(100, 0, 4), bought=True), shelf)

    def as_brace(design, shelf):
        design.attach(shelf.at(x=100), design.parts["post"].start)

    cover = box(300, 100, 4)
    assert is_nonstructural(cover)
    assert not is_nonstructural(box(2000, 100, 4))
    assert not is_nonstructural(box(200, 20, 4).union(box(150, 150, 150).translate((200, 0, 0))))
    assert not is_nonstructural(cover, with_motor)
    assert not is_nonstructural(cover, as_brace)
    assert not is_nonstructural(cover, lambda design, shelf: design.set_limits(min_frequency=50))


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.floats(200, 2000), st.floats(20, 200), st.floats(1, 20))
def test_the_estimate_of_a_strip_s_own_weight_is_never_far_under_the_textbook_s(length, width, thickness):
    triangles = parts.triangles_of(on_a_post(box(length, width, thickness))[1].shape)
    assert 0.95 < _self_weight_stress(triangles, np.zeros(3), 0) / (3 * length**2 / thickness) < 2


def test_a_loaded_gusset_blocks_a_frame_that_is_solved_joint_by_joint():
    design, post, arm = tee(40)
    gusset = design.gusset(arm.start, on=post, thickness=5, size=50)
    assert not any(omission.blocks for omission in omissions_of_joint_models(loadpath.check(design), ()))
    design.load(gusset.at(), force=(0, 100, 0))
    assert [
        omission.parts for omission in omissions_of_joint_models(loadpath.check(design), ()) if omission.blocks
    ] == [(gusset.name,)]


@pytest.mark.slow
def test_welded_aluminium_is_held_to_its_welded_strength():
    """6061-T6 yields at 105 to 115 MPa beside a weld, and at 240 elsewhere."""
    design, shelf = on_a_post(box(360, 40, 4), "6061-T6")
    design.self_weight = False
    design.load(shelf.at(340, 0, 4), force=(0, 0, -20))
    check, stress = solids(design)["stress: shelf"]
    assert 105 <= 1.5 * check.capacity * check.inputs.get("amplification", 1) <= 115
    assert stress == pytest.approx(20 * 300 / (40 * 4**2 / 6) / 1.5, rel=0.1)


@pytest.mark.slow
def test_the_factor_holds_on_the_load_of_a_swaying_post_and_of_its_foot():
    def utilisations(thrust):
        design = loadpath.Design("post", self_weight=False)
        foot = design.body("foot", box(200, 40, 30), STEEL, at=(-180, 0, -30))
        post = design.member("post", "FLAT 20x20", STEEL, start=(0, 0, 0), end=(0, 0, 1000))
        design.weld(post.start, foot)
        design.support(foot.at(z=15), ["ux", "uy", "uz", "rx", "ry"], stiffness={"rz": 1e12})
        design.load(post.end, force=(100, 0, -thrust))
        solid_checks = solids(design, (2, 1.0))
        return [
            solid_checks[name].solid / solid_checks[name].check.capacity for name in ("stress: post", "stress: foot")
        ]

    thrust = math.pi**2 * E * 20**4 / 12 / 2000**2 / 3
    angle = math.pi / 2 * math.sqrt(1.5 / 3)
    moment = 100_000 * math.tan(angle) / angle
    post, foot = utilisations(thrust)
    assert 0.98 < post / (1.5 * (moment / (20**3 / 6) + thrust / 400) / 300) < 1.25
    # The foot is a cantilever too, read from a little way out.
    assert foot > 0.85 * (moment + 170 * thrust) / (40 * 30**2 / 6) / 300


@pytest.mark.slow
def test_of_many_load_cases_those_that_govern_are_solved():
    design, beam = cantilever("FLAT 30x20")
    for i in range(60):
        design.load(beam.end, force=(0, 0, -100 if i == 41 else -10 - i), case=f"case {i}")
    design.limit_deflection(beam.end, mm=50)
    comparison = Comparison(loadpath.check(design))
    assert "case 41" in comparison.cases and len(comparison.cases) <= governing.MAX_CASES
    assert any("of 60 load cases" in omission.text for omission in omissions_of_whole_model(comparison, ()))
    solid_check = solids(design, (2, 1.0))["deflection: beam"]
    assert solid_check.solid == pytest.approx(100 * 1000**3 / (3 * E * 20 * 30**3 / 12), rel=0.01)


def test_poses_that_are_nearly_one_do_not_crowd_out_another(monkeypatch):
    monkeypatch.setattr(governing, "MAX_POSES", 2)
    design, beam = cantilever("FLAT 30x20")
    design.support(beam.end, ["uy", "uz"])
    trolley = design.body("trolley", box(20, 20, 20), STEEL, at=(500, 0, 15))
    design.connect(trolley.at(), beam)
    design.slide("x", [trolley], along=(1, 0, 0), home=500, travel=(0, 1000))
    design.load(trolley.at(), force=(0, 0, -100))
    for x in (300, 560, 580, 600, 620):
        design.pose(x=x)
    for name, x in (("a", 560), ("b", 600), ("c", 640), ("d", 700)):
        design.limit_deflection(beam.at(x), mm=0.2, name=name)
    design.limit_deflection(beam.at(20), mm=0.01, name="root")
    chosen = sorted(pose["x"] for pose in governing.governing(loadpath.check(design)).poses)
    assert chosen[0] < 450 and chosen[1] > 520


def test_the_sparse_matrix_may_have_its_windows_name(monkeypatch):
    matrix = getattr(ngsolve.la, "SparseMatrixd", None) or ngsolve.la.SparseMatrixdouble
    monkeypatch.setattr(ngsolve.la, "SparseMatrixdouble", matrix, raising=False)
    monkeypatch.delattr(ngsolve.la, "SparseMatrixd", raising=False)
    design, beam = cantilever("FLAT 30x20")
    design.load(beam.end, force=(0, 0, -50))
    assert solids(design, (2, 1.0))["stress: beam"].solid == pytest.approx(50_000 / 3000, rel=0.05)


@pytest.mark.slow
def test_without_ngsolve_a_design_is_unverified_and_told_what_to_install(monkeypatch, tmp_path):
    evaluation = loadpath.check(cantilever("FLAT 31x20")[0])
    (tmp_path / "ngsolve.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(loadpath.LoadpathError, match=r"does not load \(DLL load failed\).*pip install ngsolve"):
        serving.require_solver()
    monkeypatch.setitem(sys.modules, "ngsolve", None)
    verification = verification_of(evaluation)
    assert not verification.passed and not verification.failures and "not installed" in verification.reason


def test_the_plate_under_a_slewing_jib_is_solved_from_every_side():
    design = Design("jib", self_weight=False)
    plate = design.body("plate", extrusion("FLAT 300x200", 10), "S235")
    post = design.member("post", "CHS 88.9x4", "S235", start=plate.at(z=10), along=(0, 0, 1), length=1000)
    arm = design.member("arm", "SHS 60x60x4", "S235", start=(0, 0, 1041), along=(1, 0, 0), length=800)
    design.fix(plate.at())
    design.weld(post.start, plate)
    design.connect(arm.start, post.end)
    design.swivel("a", [arm], about=(0, 0, 1), through=arm.start, travel=(0, 180))
    design.load(arm.end, force=(0, 0, -1000))
    design.set_limits(rigid_joints=True)  # so that only the solids check the plate
    chosen = governing.governing(loadpath.check(design))
    assert {0, 45, 90, 135, 180} <= {pose["a"] for pose in chosen.poses} and not chosen.other_bodies
