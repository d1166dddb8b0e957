"""Necks and thin chords in stout parts, as members and as bodies, against closed forms."""

import math

import cadquery as cq
import pytest
from lightened import STEEL, E, block, by_name, post_of

import loadpath
from loadpath import Design, Y

pytestmark = pytest.mark.slow
both_ways = pytest.mark.parametrize("is_member", [True, False], ids=["member", "body"])
NECK_INERTIA = math.pi * 12**4 / 64


def neck(bottom, top):
    return cq.Workplane().workplane(offset=bottom).circle(6).extrude(top - bottom)


def cantilever(solid, is_member, **load):
    if is_member:
        design, post = post_of(solid)
    else:
        design = Design("post", self_weight=False)
        post = design.body("post", solid, STEEL)
        design.fix(post.at())
    design.load(post.point((0, 0, 600)), **load)
    design.limit_deflection(post.point((0, 5, 600)), mm=1, name="tip")
    return by_name(loadpath.check(design))


@both_ways
def test_a_neck_at_the_clamp_bends(is_member):
    checks = cantilever(neck(0, 30).union(block(40, 40, 30, 600)), is_member, force=(100, 0, 0))
    sway = 100 / (3 * E) * ((600**3 - 570**3) / NECK_INERTIA + 570**3 / (40**4 / 12))
    assert sway < checks["deflection: tip"].demand < 1.15 * sway  # the shoulder gives too
    assert checks["stress: post"].demand == pytest.approx(100 * 600 * 6 / NECK_INERTIA, rel=0.1)


@both_ways
def test_a_neck_at_the_load_twists(is_member):
    checks = cantilever(block(40, 40, 0, 570).union(neck(570, 600)), is_member, moment=(0, 0, 1e5))
    twist = 1e5 * 2.6 / E * (30 / (2 * NECK_INERTIA) + 570 / (0.1406 * 40**4))
    assert checks["deflection: tip"].demand == pytest.approx(5 * twist, rel=0.1)
    assert checks["stress: post"].demand == pytest.approx(math.sqrt(3) * 1e5 * 3 / NECK_INERTIA, rel=0.12)


@both_ways
@pytest.mark.parametrize(("bottom", "length", "chord"), [(15, 60, 5), (510, 60, 5), (400, 25, 4)])
def test_thin_chords_beside_a_window_bend_under_the_shear(is_member, bottom, length, chord):
    """Each takes half of the shear, and bends about its middle. The lines nearest to its root are a little way out."""
    solid = block(30, 60).cut(block(100, 60 - 2 * chord, bottom, bottom + length))
    stress = cantilever(solid, is_member, force=(0, 1500, 0))["stress: post"].demand
    axial = 1500 * (600 - bottom - length / 2) / (60 - chord) / (30 * chord)
    assert stress == pytest.approx(axial + 750 * length / 2 / (30 * chord**2 / 6), rel=0.2)


def test_a_load_on_one_prong_bends_that_prong_alone():
    design, post = post_of(block(30, 60).cut(block(100, 44, 400, 600)))
    design.load(post.point((0, 26, 600)), force=(0, 100, 0))
    design.limit_deflection(post.point((0, 26, 600)), mm=1, along=Y, name="tip")
    checks = by_name(loadpath.check(design))
    sway = 100 / (3 * E) * (200**3 / (30 * 8**3 / 12) + (600**3 - 200**3) / (30 * 60**3 / 12))
    assert checks["deflection: tip"].demand == pytest.approx(sway, rel=0.08)
    assert checks["stress: post"].demand == pytest.approx(100 * 200 / (30 * 8**2 / 6), rel=0.1)
