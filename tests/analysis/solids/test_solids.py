"""The solid solver, in this process and on one mesh, against closed forms."""

import math

import cadquery as cq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from solid_models import STEEL, E, G, cantilever, solids, tee

import loadpath
from loadpath.analysis.continuum.section_mesh import graded
from loadpath.analysis.continuum.surfaces import area_of, contact, quadrature, ray_depths
from loadpath.core.vectors import rotation
from loadpath.stock.profiles import rect_tube

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("section", ["RHS 60x40x3", "CHS 42.4x2", "IPE 80", "L 40x40x4"])
def test_plain_beams_agree_with_the_frame_engine(section):
    design, beam = cantilever(section, 1500, self_weight=True)
    design.load(beam.end, force=(0, 10, -40))
    design.limit_deflection(beam.end, mm=50)
    check, solid = solids(design, (2, 1.0))["deflection: beam"]
    assert solid == pytest.approx(check.demand, rel=0.02)


def test_a_bar_has_the_textbook_s_deflection_stress_frequency_and_buckling_load():
    design, beam = cantilever("FLAT 30x20")
    inertia = 30 * 20**3 / 12
    design.load(beam.end, force=(0, 0, -50), case="bend")
    design.load(beam.end, force=(-2000, 0, 0), case="push")
    design.limit_deflection(beam.end, mm=50, cases="bend")
    design.set_limits(min_frequency=1)
    solid_checks = solids(design)
    assert solid_checks["deflection: beam"].solid == pytest.approx(50 * 1000**3 / (3 * E * 20 * 30**3 / 12), rel=0.01)
    assert solid_checks["stress: beam"].solid == pytest.approx(50_000 / (20 * 30**2 / 6), rel=0.03)
    assert solid_checks["buckling"].solid == pytest.approx(math.pi**2 * E * inertia / 2000**2 / 2000, rel=0.01)
    hertz = 1.8751**2 / math.tau * math.sqrt(E * inertia / (7.85e-9 * 600 * 1000**4))
    assert solid_checks["frequency"].solid == pytest.approx(hertz, rel=0.01)


def test_a_tube_twists_as_bredt_says():
    design, beam = cantilever(rect_tube(width=40, depth=80, wall=2, corner_radius=0))
    design.load(beam.end, moment=(1e5, 0, 0))
    design.limit_deflection(beam.end.moved(y=100), mm=50)
    constant = 4 * (38 * 78) ** 2 * 2 / (2 * (38 + 78))
    # Bredt leaves out the walls' own stiffness and the corners, which add 1.6 % here.
    assert solids(design)["deflection: beam"].solid == pytest.approx(100 * 1e5 * 1000 / (G * constant), rel=0.03)


def test_a_stepped_shaft_on_springy_bearings():
    design = loadpath.Design("shaft", self_weight=False)
    solid = cq.Workplane().circle(14).extrude(600).union(cq.Workplane().workplane(offset=150).circle(15).extrude(300))
    shaft = design.member("shaft", solid, STEEL, start=(0, 0, 0), along=(0, 1, 0))
    design.support(shaft.start, ["ux", "uy", "ry"], stiffness={"uz": 5000})
    design.support(shaft.end, ["ux"], stiffness={"uz": 5000})
    design.load(shaft.middle, force=(0, 0, -1000))
    design.limit_deflection(shaft.middle, mm=5)
    thin, thick = (math.pi * diameter**4 / 64 for diameter in (28, 30))
    bending = 1000 / (6 * E) * (150**3 / thin + (300**3 - 150**3) / thick)
    assert solids(design)["deflection: shaft"].solid == pytest.approx(bending + 500 / 5000, rel=0.02)


def test_a_hinge_stays_a_hinge_and_a_spread_load_stays_a_load():
    design = loadpath.Design("portal", self_weight=False)
    post = design.member("post", "FLAT 80x80", STEEL, start=(0, 0, 0), end=(0, 0, 200))
    beam = design.member("beam", "FLAT 20x20", STEEL, start=(0, 0, 100), end=(2000, 0, 100))
    design.weld(beam.start, post)
    design.hinge(beam.start)
    design.fix(post.start)
    design.support(beam.end, ["uy", "uz"])
    design.payload("sand", kg=5, at=beam)
    design.limit_bending(beam.start, beam.end, ratio=100)
    simply_supported = 5 * 5 * 9.80665 * 2000**3 / (384 * E * 20**4 / 12)
    assert solids(design)["deflection: beam"].solid == pytest.approx(simply_supported, rel=0.01)


def test_a_swivelled_arm_is_loaded_as_it_is_posed():
    design = loadpath.Design("swivel", self_weight=False)
    post = design.member("post", "FLAT 80x80", STEEL, start=(0, 0, 0), end=(0, 0, 100))
    arm = design.member("arm", "FLAT 20x10", STEEL, start=(40, 0, 50), end=(540, 0, 50))
    design.fix(post.start)
    design.connect(arm.start, post.at(50))
    design.swivel("roll", [arm], about=(1, 0, 0), through=arm.start, travel=(0, 90))
    design.load(arm.end, force=(0, 0, -20))
    design.limit_deflection(arm.end, mm=50)
    check, solid = solids(design)["deflection: arm"]
    assert check.pose == {"roll": 90}
    assert solid == pytest.approx(20 * 500**3 / (3 * E * 20 * 10**3 / 12), rel=0.01)


def test_a_face_plate_takes_most_of_that_give_away():
    design, post, arm = tee(40)
    design.face_plate(arm.start, on=post, thickness=10)
    check, solid = solids(design, (2, 1.0))["deflection: arm"]
    assert solid < 1.2 and check.demand == pytest.approx(solid, rel=0.1)


def box(low, high):
    vertices, triangles = cq.Solid.makeBox(*np.subtract(high, low), tuple(low)).tessellate(1)
    return np.array([vertex.toTuple() for vertex in vertices])[np.array(triangles)]


@given(st.floats(-9, 9), st.floats(-9, 9), st.floats(0, 6))
def test_boxes_touch_over_the_rectangle_that_they_share(x, y, angle):
    rotated = rotation(np.array([0.6, 0.0, 0.8]), angle)
    lower = box((0, 0, 0), (10, 10, 5)) @ rotated
    upper = box((x, y, 5), (x + 10, y + 10, 8)) @ rotated
    touching = contact(lower, upper)
    assert area_of(touching) == pytest.approx((10 - abs(x)) * (10 - abs(y)), abs=1e-4)
    points, areas = quadrature(touching, 1.0)
    assert areas @ points @ rotated.T / areas.sum() == pytest.approx([5 + x / 2, 5 + y / 2, 5], abs=1e-4)
    assert not len(contact(lower, upper + np.array([0, 0, 0.5]) @ rotated))
    through = ray_depths(lower, np.array([[3.0, 4.0, 1.0]]) @ rotated, np.array([[0.0, 0.0, 1.0]]) @ rotated)
    assert np.ravel(through) == pytest.approx([4, 1])


@given(st.lists(st.tuples(st.floats(-10, 110), st.floats(0.5, 50)), max_size=6))
def test_cuts_cover_a_length_in_order(marks):
    cuts = graded(0.0, 100.0, marks, 30.0, 1.4)
    assert (cuts[0], cuts[-1]) == pytest.approx((0, 100))
    assert np.diff(cuts).min() > 0.05 and np.diff(cuts).max() <= 45.001


def test_a_pinned_triangle_of_mitred_bars_stretches_as_a_truss_does():
    design = loadpath.Design("triangle", self_weight=False)
    corners = [(0, 0, 0), (2000, 0, 0), (1000, 0, 1000)]
    bars = [
        design.member(f"bar {i}", "SHS 20x20x2", STEEL, start=corners[i - 1], end=corners[i], theory="bar")
        for i in range(3)
    ]
    for i in range(3):
        design.weld(bars[i].start, bars[i - 1])
    design.pin(bars[0].end)
    design.support(bars[1].end, ["uy", "uz"])
    design.support(bars[2].end, ["uy"])
    design.load(bars[2].end, force=(0, 0, -1000))
    design.limit_deflection(bars[2].end, along="z", mm=1, name="apex")
    by_virtual_work = 1000 * (2 * 0.5 * 1000 * math.sqrt(2) + 0.25 * 2000) / (E * bars[0].profile.area)
    assert solids(design, (2, 1.0))["deflection: apex"].solid == pytest.approx(by_virtual_work, rel=0.03)
