"""Members that slices cannot stand for, against closed forms."""

import math
import sys

import cadquery as cq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lightened import STEEL, E, block, by_name, column, ladder, omissions, post_of, tool_column
from scipy.spatial.transform import Rotation

import loadpath
from loadpath import Design, X, Y, Z, extrusion
from loadpath.analysis.beams import condensed_parts
from loadpath.analysis.continuum import bays
from loadpath.design.sections.irregularity import needs_solid_model
from loadpath.design.sections.stations import stations_of
from loadpath.design.shapes import as_shape
from parts.lightened import perforated_beam

slow = pytest.mark.slow


def shaft():
    return cq.Workplane().circle(15).extrude(400).union(cq.Workplane().workplane(offset=100).circle(40).extrude(60))


def taper():
    return cq.Workplane().rect(40, 80).workplane(offset=600).rect(30, 40).loft()


@pytest.mark.parametrize(
    ("solid", "is_irregular"),
    [
        (lambda: extrusion("RHS 80x40x3", 600), False),
        (shaft, False),
        (taper, False),
        (lambda: block(30, 40).union(block(34, 44, 0, 200)), False),
        (lambda: column("windows"), True),
        (lambda: column("one-wall"), True),
        (lambda: column("pockets"), True),
        (lambda: block(10, 40).cut(block(20, 10, 100, 400)), True),
    ],
    ids=["tube", "stepped shaft", "taper", "small step", "windows", "one wall", "pockets", "long slot"],
)
def test_the_geometry_says_whether_slices_will_do(solid, is_irregular):
    assert needs_solid_model(stations_of(as_shape(solid()))) == is_irregular


@pytest.fixture
def every_solid_is_condensed(monkeypatch):
    monkeypatch.setattr(condensed_parts, "needs_solid_model", lambda stations: True)


@slow
def test_a_plain_bar_condensed_has_the_textbook_s_figures(every_solid_is_condensed):
    design, post = post_of(block(20, 30))
    design.load(post.end, force=(0, 100, 0), case="push")
    design.load(post.end, force=(0, 0, -1000), case="thrust")
    design.set_limits(min_frequency=1)
    result = loadpath.check(design)
    checks = by_name(result)
    strong, weak = 20 * 30**3 / 12, 30 * 20**3 / 12
    push = next(situation for situation in result.situations if situation.case == "push")
    for z in (300, 600):
        assert push.displacement(post.at(z))[1] == pytest.approx(100 * z**2 * (1800 - z) / (6 * E * strong), rel=0.015)
    assert checks["stress: post"].demand == pytest.approx(100 * 600 / 3000, rel=0.03)
    hertz = 1.8751**2 / math.tau * math.sqrt(E * weak / (7.85e-9 * 600 * 600**4))
    euler = math.pi**2 * E * weak / 1200**2
    for name in ("", ": post"):
        assert checks[f"frequency{name}"].capacity == pytest.approx(hertz, rel=0.015)
        assert checks[f"buckling{name}"].capacity == pytest.approx(euler / 1000, rel=0.015)
    assert result.to_dict()["solid_parts"] == ["post"]


@slow
def test_a_load_that_travels_along_a_condensed_member_is_worst_at_mid_span(every_solid_is_condensed):
    design = Design("bridge", self_weight=False)
    beam = design.member("beam", block(20, 30), STEEL, start=(0, 0, 0), along=X)
    design.support(beam.start, ["ux", "uy", "uz", "rx"])
    design.support(beam.end, ["uy", "uz"])
    trolley = design.body("trolley", extrusion("FLAT 10x10", 10), STEEL, at=(100, 0, 15), bought=True)
    design.connect(trolley.at(), beam)
    design.slide("x", [trolley], along=X, home=100, travel=(50, 550))
    design.load(trolley.at(), force=(0, 0, -1000))
    design.limit_deflection(trolley.at(), mm=1, along=Z, name="sag")
    sag = by_name(loadpath.check(design))["deflection: sag"]
    assert sag.demand == pytest.approx(1000 * 600**3 / (48 * E * 45_000), rel=0.025)


@slow
def test_the_ribs_between_windows_are_checked_for_their_own_bending():
    """A rung in the middle of a long Vierendeel girder carries V pitch / depth, and bends about its middle."""
    design, post = post_of(ladder(bays=14, chord=16, rung=6))
    design.load(post.end, force=(0, 200, 0))
    stress = by_name(loadpath.check(design))["stress: post"]
    in_rung = 200 * 100 / 60 * (60 - 16) / 2 / (20 * 6**2 / 6)
    assert stress.demand == pytest.approx(in_rung, rel=0.2)
    assert stress.inputs["z"] % 100 <= 6.01 and abs(stress.inputs["y"]) < 22.01


@slow
def test_the_bars_beside_a_long_slot_buckle_by_themselves():
    """Each sways as a column with clamped ends, far below the Euler load of the whole section."""
    design, post = post_of(block(60, 60).cut(block(100, 52, 150, 450)))
    design.load(post.end, force=(0, 0, -5000))
    checks = by_name(loadpath.check(design))
    sway = 2 * math.pi**2 * E * (60 * 4**3 / 12) / 300**2
    assert checks["buckling: post"].capacity == pytest.approx(sway / 5000, rel=0.06)
    assert checks["buckling"].capacity == pytest.approx(sway / 5000, rel=0.06)
    assert not checks["buckling: post"].passed


@slow
@settings(max_examples=5)
@given(st.tuples(*[st.integers(-180, 180)] * 3))
def test_a_condensed_member_gives_the_same_however_it_lies(degrees):
    def utilisations(rotation):
        design = Design("ladder", self_weight=False)
        bar = design.member("bar", SMALL_LADDER, STEEL, start=(10, 20, 30), along=rotation @ Z, up=rotation @ Y)
        design.fix(bar.start)
        design.load(bar.at(250, x=30), force=rotation @ (50, 80, -300))
        design.limit_deflection(bar.end, mm=1)
        return {check.name: check.utilisation for check in loadpath.check(design).checks}

    turned = utilisations(Rotation.from_euler("xyz", degrees, degrees=True).as_matrix())
    assert turned == pytest.approx(utilisations(np.eye(3)), rel=2e-3)


SMALL_LADDER = as_shape(ladder(bays=3))


@slow
def test_equal_bays_are_one_piece():
    shape = perforated_beam("FLAT 60x8", 1025, hole=35, pitch=50)
    ports = [bays.MemberPort(0.0, "face"), bays.MemberPort(1025.0)]
    request = bays.member_condensation(shape, STEEL, stations_of(shape), ports, in_bays=True)
    assert len(request.pieces) == 3 and len(request.copies) >= 10
    volume = sum(request.pieces[copy.piece].model.parts[0].volume for copy in request.copies)
    assert volume == pytest.approx(8 * (60 * 1025 - 20 * math.pi * 35**2 / 4), rel=2e-3)


def test_without_ngsolve_the_part_is_named_as_unchecked_with_the_cure(monkeypatch):
    monkeypatch.setitem(sys.modules, "ngsolve", None)
    result = loadpath.check(tool_column(column("windows", 96)))
    omission = omissions(result)["irregular_members"]
    assert omission.blocks and omission.parts == ("post",) and "pip install ngsolve" in omission.text
    assert omission.text in result.warnings


def test_a_tube_drawn_from_its_corner_says_where_its_loads_act():
    tube = block(40, 40, x=20, y=20).cut(block(34, 34, x=20, y=20))
    design, post = post_of(tube)
    design.load(post.end, force=(0, 0, -1000))
    (warning,) = loadpath.check(design).warnings
    assert "28.3 mm from its centroid" in warning and "at(distance, x=20, y=20)" in warning
    assert not loadpath.check(post_of(tube.translate((-20, -20, 0)))[0]).warnings
