"""Verifying a frame joint by joint, against solid models of whole frames and against statics."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from solid_models import STEEL, solids, tee

import loadpath
from loadpath.analysis.continuum.model import MeshLevel
from loadpath.analysis.solids import convergence, joint_measures, refinement
from loadpath.analysis.solids.joint_cuts import joint_cuts
from loadpath.core.vectors import rotation

pytestmark = pytest.mark.slow


@pytest.fixture
def by_joints(monkeypatch):
    monkeypatch.setattr(refinement, "MAX_PARTS", 1)
    monkeypatch.setattr(convergence, "LEVELS", (MeshLevel(2, 1.0), MeshLevel(3, 1.0)))
    return lambda design: refinement.verification_of(loadpath.check(design))


def test_a_joint_s_springs_give_the_whole_frame_s_deflection_and_are_measured_once(by_joints, monkeypatch):
    design, _, arm = tee(40)
    verification = by_joints(design)
    assert verification.checks[0].solid == pytest.approx(4.2, rel=0.05) and not verification.passed
    assert "solved apart" in verification.notes[0] and verification.surface.displacement.any()

    monkeypatch.setattr(joint_measures.SolidJoint, "measured", None)
    design.load(arm.end, force=(0, 0, 200))
    assert by_joints(design).checks[0].solid == pytest.approx(2.1, rel=0.05)


def test_a_joint_s_plates_are_solved_with_it(by_joints, monkeypatch):
    monkeypatch.setattr(convergence, "LEVELS", (MeshLevel(2, 1.0),) * 2)
    design, post, arm = tee(40)
    design.face_plate(arm.start, on=post, thickness=8)
    design.gusset(arm.start, on=post, thickness=5, size=50)
    whole = solids(design, (2, 1.0))
    apart = {solid_check.check.name: solid_check.solid for solid_check in by_joints(design).checks}
    assert apart["deflection: arm"] == pytest.approx(whole["deflection: arm"].solid, rel=0.05)
    assert apart["stress: arm gusset on post"] == pytest.approx(whole["stress: arm gusset on post"].solid, rel=0.25)


def ladder(rotated):
    design = loadpath.Design("ladder", self_weight=False)

    def member(name, section, start, end):
        return design.member(name, section, STEEL, start=rotated @ start, end=rotated @ end, up=rotated @ (0, 1, 0))

    sides = [member(f"side {x}", "RHS 60x40x3", (x, 0, 0), (x, 0, 2000)) for x in (0, 700)]
    for z in (600, 1000, 1400):
        rung = member(f"rung {z}", "UPE 80" if z == 600 else "SHS 30x30x2", (0, 0, z), (700, 0, z))
        design.weld(rung.start, sides[0])
        design.weld(rung.end, sides[1])
    design.fix(sides[0].start)
    design.load(sides[1].end, force=rotated @ (10, 20, -30), moment=rotated @ (1e3, 2e3, 3e3))
    return design


@settings(max_examples=5)
@given(st.floats(0, 6))
def test_like_joints_are_one_kind_however_they_are_turned_and_their_arms_balance(angle):
    design = ladder(rotation(np.array([0.6, 0.0, 0.8]), angle))
    cuts = joint_cuts(design)
    (situation,) = loadpath.check(design).situations
    kinds = [cut.key for cut in cuts]
    assert len(set(kinds[2:])) == 1 and not set(kinds[:2]) & set(kinds[2:])
    assert set(kinds) == {cut.key for cut in joint_cuts(ladder(np.eye(3)))}
    for cut in cuts:
        forces = cut.forces(situation).reshape(-1, 2, 3)
        assert (np.abs(forces.sum(axis=0)) <= 0.02 * np.abs(forces).max(axis=(0, 2))[:, None]).all()


def test_what_is_too_large_and_no_plain_frame_is_not_verified(by_joints):
    design, post, arm = tee(40)
    near = design.member("near", "SHS 30x30x2", STEEL, start=post.at(800), along=(1, 0, 0), length=300)
    design.weld(near.start, post)
    assert 'two joints on "post" are only 100 mm apart' in by_joints(design).reason

    design, post, arm = tee(40)
    design.attach(arm.end, design.member("pad", "FLAT 80x40", STEEL, start=arm.end, along=(1, 0, 0), length=50).start)
    assert "its joints cannot be solved apart" in by_joints(design).reason
