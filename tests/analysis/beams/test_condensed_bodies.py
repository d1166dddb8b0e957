"""Bodies that bend between the faces that hold them, against closed forms."""

import math
import sys

import cadquery as cq
import numpy as np
import pytest
from lightened import STEEL, E, block, by_name, omissions

import loadpath
from loadpath import Design, X, Z, extrusion
from loadpath.analysis.continuum.faces import face_through
from loadpath.analysis.continuum.solid_parts import PositionedShape, rigid_solid
from loadpath.analysis.continuum.surfaces import area_of
from loadpath.design.shapes import as_shape

slow = pytest.mark.slow
LENGTH = 300
INERTIA = 30 * 12**3 / 12
BAR = extrusion("FLAT 30x12", LENGTH)


def bracket(solid=BAR, **options):
    """A bar along Z, clamped at its foot, and pushed at its tip the way that it bends easily."""
    design = Design("bracket", self_weight=False)
    body = design.body("bracket", solid, STEEL, **options)
    design.fix(body.at())
    design.load(body.at(z=LENGTH), force=(100, 0, 0), case="push")
    design.limit_deflection(body.at(z=LENGTH), mm=1, along=X, name="tip")
    return design, body


@slow
def test_a_body_bends_buckles_and_vibrates_as_a_cantilever():
    design, body = bracket()
    design.load(body.at(z=LENGTH), force=(0, 0, -2000), case="thrust")
    design.set_limits(min_frequency=1)
    result = loadpath.check(design)
    checks = by_name(result)
    assert checks["deflection: tip"].demand == pytest.approx(100 * LENGTH**3 / (3 * E * INERTIA), rel=0.03)
    assert checks["stress: bracket"].demand == pytest.approx(100 * LENGTH / (30 * 12**2 / 6), rel=0.08)
    assert checks["buckling: bracket"].capacity == pytest.approx(math.pi**2 * E * INERTIA / 600**2 / 2000, rel=0.03)
    hertz = 1.8751**2 / math.tau * math.sqrt(E * INERTIA / (7.85e-9 * 360 * LENGTH**4))
    assert checks["frequency: bracket"].capacity == pytest.approx(hertz, rel=0.02)
    assert checks["frequency"].capacity == pytest.approx(hertz, rel=0.04)
    assert result.shares["deflection: tip"] == pytest.approx({"bracket": checks["deflection: tip"].demand})


@slow
def test_a_body_sags_under_its_own_weight():
    design = Design("shelf")
    body = design.body("shelf", BAR, STEEL, along=X, up=(0, 1, 0))
    design.fix(body.at())
    design.limit_deflection(body.at(z=LENGTH), mm=1, along=Z, name="tip")
    per_mm = 7.85e-9 * 9806.65 * 360
    sag = by_name(loadpath.check(design))["deflection: tip"].demand
    assert sag == pytest.approx(per_mm * LENGTH**4 / (8 * E * INERTIA), rel=0.03)


@slow
@pytest.mark.parametrize("upper_is_member", [False, True])
def test_two_halves_that_are_attached_bend_as_one(upper_is_member):
    design = Design("halves", self_weight=False)
    half = extrusion("FLAT 30x12", LENGTH / 2)
    lower = design.body("lower", half, STEEL)
    if upper_is_member:
        upper = design.member("upper", "FLAT 30x12", STEEL, start=(0, 0, 150), along=Z, length=150, up=(0, 1, 0))
    else:
        upper = design.body("upper", half, STEEL, at=(0, 0, 150))
    design.fix(lower.at())
    design.attach(upper.point((0, 0, 150)), lower)
    design.load(upper.point((0, 0, LENGTH)), force=(100, 0, 0))
    design.limit_deflection(upper.point((0, 0, LENGTH)), mm=1, name="tip")
    checks = by_name(loadpath.check(design))
    assert checks["deflection: tip"].demand == pytest.approx(100 * LENGTH**3 / (3 * E * INERTIA), rel=0.035)
    assert checks["stress: upper"].demand == pytest.approx(100 * 150 / 720, rel=0.15)


@slow
def test_a_body_from_a_step_file_is_the_same_body(tmp_path):
    cq.exporters.export(block(12, 30, 0, LENGTH), str(tmp_path / "bar.step"))
    checks = by_name(loadpath.check(bracket(tmp_path / "bar.step")[0]))
    assert checks["deflection: tip"].demand == pytest.approx(100 * LENGTH**3 / (3 * E * INERTIA), rel=0.03)
    cq.exporters.export(block(5, 5).union(block(5, 5, x=20)), str(tmp_path / "two.step"))
    with pytest.raises(loadpath.InputError, match=r'body "bracket": two\.step: it holds 2 solids'):
        bracket(tmp_path / "two.step")


def test_a_bought_body_is_rigid_and_is_listed():
    result = loadpath.check(bracket(bought=True)[0])
    assert by_name(result)["deflection: tip"].demand == 0
    assert omissions(result)["bought_parts"].parts == ("bracket",)


def test_a_body_that_does_not_reach_its_support_is_rigid_and_is_named():
    design = Design("token", self_weight=False)
    token = design.body("token", extrusion("FLAT 10x10", 10), STEEL)
    design.fix(token.at(z=-200))
    design.load(token.at(), force=(100, 0, 0))
    omission = omissions(loadpath.check(design))["rigid_parts"]
    assert omission.parts == ("token",) and "Draw the metal that reaches it" in omission.text


def test_without_ngsolve_a_body_is_rigid_and_is_named_with_the_cure(monkeypatch):
    monkeypatch.setitem(sys.modules, "ngsolve", None)
    omission = omissions(loadpath.check(bracket(extrusion("FLAT 31x12", LENGTH))[0]))["rigid_parts"]
    assert omission.parts == ("bracket",) and "pip install ngsolve" in omission.text


def test_two_feet_in_one_plane_are_two_faces():
    arch = block(100, 20, 0, 60).cut(block(60, 40, 0, 40))
    part = rigid_solid("arch", PositionedShape(as_shape(arch), np.zeros(3), np.eye(3)), STEEL, 1.0, is_member=False)
    assert area_of(face_through(part, np.array([40.0, 0, 0]))) == pytest.approx(20 * 20)
