"""What must hold of the resistances of any welded tube joint, and the limits of their range."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath import profile
from loadpath.checks import chs_joints, rhs_joints, tube_joints
from loadpath.checks.tube_joints import JointTube
from loadpath.core.outline import polygon
from loadpath.output.report.substitution import substituted

QUICK = settings(max_examples=40, derandomize=True, deadline=None)


def tube(width, wall, depth=None, *, is_round=False, strength=355.0):
    depth = depth or width
    area = 2 * wall * (width + depth - 2 * wall) * (math.pi / 4 if is_round else 1)
    return JointTube(width, depth, wall, strength, area, is_round)


def scaled(section, scale):
    sizes = (scale * size for size in section[:3])
    return JointTube(*sizes, section.strength, scale**2 * section.area, section.is_round)


@st.composite
def joints(draw):
    """A chord, a brace and their angle."""
    shape = draw(st.sampled_from(["box on box", "round on box", "round on round"]))
    wall = 100 / draw(st.integers(10, 35))
    if shape == "box on box":
        width = draw(st.sampled_from([25, 40, 60, 85, 86, 90, 95, 100]))
        brace = tube(width, width / draw(st.integers(12, 35)), width * draw(st.sampled_from([0.5, 1, 2])))
    else:
        width = draw(st.integers(40, 80))
        brace = tube(width, width / draw(st.integers(12, 35)), is_round=True)
    is_round = shape == "round on round"
    chord = tube(100, wall, 100 if is_round else draw(st.sampled_from([60, 100, 200])), is_round=is_round)
    return chord, brace, draw(st.integers(30, 90))


def every_action(chord, brace, angle, gap=12.0):
    """The modes of failure of each type of joint, under each action."""
    if chord.is_round:
        return [
            chs_joints.axial(chord, brace, angle),
            chs_joints.axial(chord, brace, angle, is_cross=True),
            chs_joints.k_joint(chord, brace, angle, brace, gap),
            chs_joints.k_joint(chord, brace, angle, brace, -gap),
            chs_joints.in_plane(chord, brace, angle),
            chs_joints.out_of_plane(chord, brace, angle),
        ]
    return [
        *(
            rhs_joints.axial(chord, brace, angle, is_cross=x, in_tension=t)
            for x in (False, True)
            for t in (False, True)
        ),
        rhs_joints.k_gap(chord, brace, angle, brace, gap),
        *(rhs_joints.k_overlapping(chord, brace, brace, overlap) for overlap in (0.3, 0.6, 0.9)),
        rhs_joints.k_overlapped(chord, brace, brace, 0.6),
        *(rhs_joints.in_plane(chord, brace, is_cross=is_cross) for is_cross in (False, True)),
        *(rhs_joints.out_of_plane(chord, brace, is_cross=is_cross) for is_cross in (False, True)),
    ]


def least(modes):
    return min(mode.value for mode in modes)


@QUICK
@given(joints())
def test_a_thicker_chord_is_never_weaker(joint):
    chord, brace, angle = joint
    thicker = chord._replace(wall=1.2 * chord.wall)
    for before, after in zip(every_action(chord, brace, angle), every_action(thicker, brace, angle), strict=True):
        assert 0 < least(before) <= least(after) * (1 + 1e-12)


@QUICK
@given(joints(), st.sampled_from([0.25, 2.0, 8.0]))
def test_forces_grow_with_the_square_of_the_size_and_moments_with_its_cube(joint, scale):
    chord, brace, angle = joint
    large = every_action(scaled(chord, scale), scaled(brace, scale), angle, 12.0 * scale)
    for small_modes, large_modes in zip(every_action(chord, brace, angle), large, strict=True):
        power = 3 if small_modes[0].symbol.startswith("M") else 2
        assert [mode.value for mode in large_modes] == pytest.approx([m.value * scale**power for m in small_modes])


@QUICK
@given(joints())
def test_every_formula_comes_to_its_value(joint):
    for modes in every_action(*joint):
        terms = [*tube_joints.joint_terms(*joint), *(term for mode in modes for term in mode.working)]
        values = {term.symbol: term.value for term in terms}
        for term in terms:
            assert not term.formula or substituted(term.formula, values, term.value), term


@pytest.mark.parametrize("width", [85, 100])
def test_the_interpolation_meets_the_face_and_the_side_wall(width):
    chord = tube(100, 4)
    at_limit, between = (rhs_joints.axial(chord, tube(w, 4, 100), 60)[0] for w in (width, width + (92 - width) * 1e-6))
    assert between.symbol == "NY_between"
    assert between.value == pytest.approx(at_limit.value, rel=1e-5)


@pytest.mark.parametrize("name", ["SHS 100x100x4", "RHS 120x60x6"])
def test_the_braces_plastic_modulus_is_that_of_its_outline(name):
    section = profile(name)
    outer, bore = (polygon(loop, section.outline.size)[0] for loop in section.outline.loops)
    half = shapely.Polygon(outer, [bore]).intersection(shapely.box(-500, 0, 500, 500))
    brace = JointTube(section.width, section.depth, section.wall, 355, section.area)
    terms = {term.symbol: term.value for mode in rhs_joints.in_plane(brace, brace) for term in mode.terms}
    assert terms["Wip"] == pytest.approx(2 * half.area * half.centroid.y, rel=0.005)


def test_the_chord_stress_factors_fall_but_stay_above_zero():
    stresses = np.linspace(0, 3, 61)
    for factors in (rhs_joints.chord_stress_factor(stresses, 0.25), chs_joints.chord_stress_factor(stresses)):
        assert factors[0] == 1 and factors[-1] > 0 and (np.diff(factors) <= 0).all()


@pytest.mark.parametrize(
    ("chord", "brace", "angle", "reason"),
    [
        (tube(100, 4), tube(25, 2.5), 30, ""),
        (tube(50, 2), tube(40, 3), 90, "the chord's wall is 2 mm, under 2.5 mm"),
        (tube(120, 3, strength=235), tube(60, 3), 90, "the chord is 40 walls across, over 35"),
        (tube(105, 3), tube(60, 3), 90, "the chord is 35 walls across, over 33.9"),
        (tube(100, 4), tube(20, 2.5), 90, "the brace is 0.2 times as wide as the chord, outside 0.25 to 1"),
        (tube(100, 4), tube(90, 3, is_round=True), 90, "outside 0.4 to 0.8"),
        (tube(100, 4), tube(60, 3), 25, "at 25 degrees, under 30"),
        (tube(40, 4, 100), tube(30, 3), 90, "one side of the chord is over twice the other"),
        (tube(100, 4, is_round=True), tube(60, 3), 90, "rectangular, on a round chord"),
        (tube(40, 5, is_round=True), tube(30, 3, is_round=True), 90, "8 walls across, under 10"),
    ],
)
def test_the_range_of_validity(chord, brace, angle, reason):
    found = [*tube_joints.walls_outside_range(chord, brace), *tube_joints.shape_outside_range(chord, brace, angle)]
    assert len(found) == bool(reason)
    assert reason in "".join(found)
