"""Feet, castors, slings and rods that act one way only, against statics."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import loadpath
from loadpath.analysis.beams.one_way import OneWay, cleaned, settle
from loadpath.core.errors import InputError, MechanismError

E = 210e3
CORNERS = ((0, 0), (1000, 0), (1000, 600), (0, 600))


def table(footing, splay=0):
    """Four legs under a welded top."""
    design = loadpath.Design("table", self_weight=False)
    design.set_limits(rigid_joints=True)
    tops = [(x, y, 700) for x, y in CORNERS]
    rails = [design.member(f"rail {i}", "SHS 40x40x3", "S235", start=tops[i], end=tops[(i + 1) % 4]) for i in range(4)]
    for i, (x, y) in enumerate(CORNERS):
        foot = (x + math.copysign(splay, x - 500), y, 0)
        leg = design.member(f"leg {i}", "SHS 40x40x3", "S235", start=foot, end=tops[i], up=loadpath.Y)
        design.weld(leg.end, rails[i], rails[i - 1])
        footing(design, leg.start)
    return design, rails


def floor(friction=0.3):
    return lambda design, point: design.stand(point, friction=friction)


def castor(design, point):
    design.stand(point, rolls=True)


def load_evenly(design, rails, newtons):
    for rail in rails:
        design.load(rail.start, force=(0, 0, -newtons / 4))


def forces(result, case="service"):
    return np.array([reaction.force for reaction in result.reactions if reaction.case == case])


def failed(result):
    return {check.kind for check in result.failures}


def test_a_foot_that_would_pull_lifts_and_the_other_three_follow_from_statics():
    design, rails = table(floor(1.5))
    design.load(rails[0].at(100).moved(y=60), force=(0, 0, -1000))
    design.settle(next(joint for joint in design.joints if joint.footing), (0, 0, -15))
    design.load(rails[2].start, force=(0, 0, -2000))
    result = loadpath.check(design)
    # Moments about the two edges that meet at the far corner.
    second = 1000 * 540 / 600
    fourth = 1000 * 900 / 1000
    assert forces(result)[:, 2] == pytest.approx([0, second, 3000 - second - fourth, fourth], abs=20)
    assert any(omission.kind == "lifting" for omission in result.not_checked)


def test_splayed_legs_slide_until_their_thrust_is_the_friction():
    design, rails = table(floor(0.1), splay=400)
    load_evenly(design, rails, 400)
    reactions = forces(loadpath.check(design))
    assert reactions[:, 2] == pytest.approx(100, rel=0.01)
    assert reactions[:, 0] == pytest.approx([10, -10, -10, 10], rel=0.02)


def test_feet_that_grip_are_pins():
    results = []
    for footing in (floor(1.0), lambda design, point: design.pin(point)):
        design, rails = table(footing, splay=200)
        load_evenly(design, rails, 400)
        results.append(forces(loadpath.check(design)))
    assert results[0] == pytest.approx(results[1], abs=1e-3)


def test_castors_let_the_legs_spread_so_the_rail_takes_their_whole_moment():
    design, rails = table(castor, splay=400)
    load_evenly(design, rails, 400)
    result = loadpath.check(design)
    assert forces(result)[:, :2] == pytest.approx(0, abs=0.05)
    assert abs(result.situations[0].forces(rails[0], [500])[0, 5]) == pytest.approx(100 * 400, rel=0.01)


def test_castors_share_a_side_force_and_the_result_asks_for_brakes():
    design, rails = table(castor)
    load_evenly(design, rails, 2000)
    design.load(rails[1].middle, force=(80, 0, 0))
    result = loadpath.check(design)
    assert forces(result)[:, 0] == pytest.approx(-20, abs=0.3)
    assert result.feasible and any("braked" in omission.text for omission in result.not_checked)


@pytest.mark.parametrize(
    ("friction", "push", "kinds"),
    [(0.3, 290, set()), (0.3, 315, {"equilibrium"}), (1, 700, set()), (1, 730, {"equilibrium", "tipping"})],
)
def test_it_fails_once_it_slides_or_tips(friction, push, kinds):
    """It slides at 0.3 x 1000 N, and tips at 1000 N x 500 / 700."""
    design, rails = table(floor(friction))
    load_evenly(design, rails, 1000)
    design.load(rails[1].middle, force=(push, 0, 0))
    assert failed(loadpath.check(design)) == kinds


def test_slings_to_one_hook_pull_along_themselves():
    design, rails = table(floor())
    design.payload("load", kg=100, at=rails[0].middle.moved(y=300))
    design.case_supports("lifted", [design.sling(rail.start, hook=(500, 300, 1200)) for rail in rails])
    result = loadpath.check(design)
    lifted = forces(result, "lifted")
    assert lifted[:, 2].sum() == pytest.approx(980.665, rel=1e-4)
    assert np.abs(lifted[:, :2]) == pytest.approx(np.outer(lifted[:, 2], (1, 0.6)), abs=2)
    assert len(lifted) == len(forces(result, "weight")) == 4
    assert "equilibrium" not in failed(result)


def test_a_hook_that_is_not_over_the_load_fails():
    design, rails = table(floor())
    design.payload("load", kg=100, at=rails[0].middle.moved(y=300))
    design.case_supports("lifted", [design.sling(rail.start, hook=(750, 300, 1200)) for rail in rails])
    assert [check.case for check in loadpath.check(design).failures] == ["lifted"]


def test_a_case_with_supports_of_its_own_has_no_others():
    design = loadpath.Design("beam", self_weight=False)
    beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(2000, 0, 0))
    design.fix(beam.start)
    design.payload("tank", kg=50, at=beam.end)
    forks = [design.support(beam.at(800), ["ux", "uy", "uz", "rx"]), design.support(beam.at(1200), ["uy", "uz"])]
    design.case_supports("on forks", forks)
    result = loadpath.check(design)
    weight = 50 * 9.80665
    assert forces(result, "weight")[:, 2] == pytest.approx([weight])
    assert forces(result, "on forks")[:, 2] == pytest.approx([-2 * weight, 3 * weight])


def test_supports_of_a_case_that_do_not_hold_it_are_refused_by_name():
    design, rails = table(floor())
    load_evenly(design, rails, 100)
    design.case_supports("hung", [design.sling(rails[0].start)])
    with pytest.raises(MechanismError, match='load case "hung"'):
        loadpath.check(design)
    design.case_supports("carried", [design.fix(rails[1].start)])
    design.combination("both", {"hung": 1, "carried": 1})
    with pytest.raises(InputError, match="each have their own supports"):
        loadpath.check(design)


def braced_bay(rods=2):
    """Pinned posts 1500 high and 2000 apart, so that each rod is 2500 long."""
    design = loadpath.Design("bay", self_weight=False)
    posts = [design.member(f"post {x}", "SHS 80x80x4", "S235", start=(x, 0, 0), end=(x, 0, 1500)) for x in (0, 2000)]
    top = design.member("top", "SHS 60x60x4", "S235", start=posts[0].end, end=posts[1].end, theory="bar")
    design.weld(top.start, posts[0])
    design.weld(top.end, posts[1])
    diagonals = []
    for low, high in ((0, 1), (1, 0))[:rods]:
        rod = design.member(
            f"rod {low}", "ROUND 10", "S235", start=posts[low].start, end=posts[high].end, tension_only=True
        )
        design.weld(rod.start, posts[low])
        design.weld(rod.end, posts[high])
        diagonals.append(rod)
    for post in posts:
        design.support(post.start, ["ux", "uy", "uz", "rx", "rz"])
    design.set_limits(rigid_joints=True)
    return design, posts, diagonals


@pytest.mark.parametrize("push", [4000, -4000])
def test_of_crossed_rods_one_takes_all_and_the_other_nothing(push):
    design, posts, rods = braced_bay()
    design.load(posts[0].end, force=(push, 0, 0))
    result = loadpath.check(design)
    tensions = [result.situations[0].forces(rod, [1250])[0, 0] for rod in rods]
    assert tensions == pytest.approx([5000, 0] if push > 0 else [0, 5000], abs=10)
    assert result.feasible and not result.overlaps


def test_rods_that_the_weight_slackens_carry_nothing_and_one_still_braces_the_bay():
    design, posts, rods = braced_bay()
    for post in posts:
        design.support(post.end, ["uy"])
        design.load(post.end, force=(0, 0, -20_000))
    design.payload("tank", kg=1000, at=posts[0].end)
    design.set_limits(min_frequency=1)
    result = loadpath.check(design)
    for situation in result.situations:
        assert [situation.forces(rod, [1250])[0, 0] for rod in rods] == pytest.approx([0, 0], abs=25)
    sway = E * 78.54 / 2500 * 0.8**2
    hertz = next(check.capacity for check in result.checks if check.name == "frequency")
    assert hertz == pytest.approx(math.sqrt(sway / 1.02) / math.tau, rel=0.05)


def test_a_lone_rod_that_is_pushed_fails():
    design, posts, _ = braced_bay(rods=1)
    design.load(posts[0].end, force=(-100, 0, 0))
    assert "equilibrium" in failed(loadpath.check(design))


def test_a_lone_rod_that_the_weight_slackens_braces_nothing():
    design, posts, _ = braced_bay(rods=1)
    design.load(posts[1].end, force=(0, 0, -2000))
    assert not loadpath.check(design).feasible


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 5))
def test_on_any_held_frame_no_foot_pulls_or_grips_past_its_friction(seed, count):
    chance = np.random.default_rng(seed)
    root = chance.normal(size=(3 * count, 4 * count))
    stiffness = cleaned(1e3 * root @ root.T, 1e3)
    shut = 100 * chance.normal(size=3 * count)
    feet = [OneWay(3 * i + 2, (3 * i, 3 * i + 1), 0.3) for i in range(count)]
    found = settle(stiffness, shut, feet, 1e3)
    assert found.forces == pytest.approx(shut + stiffness @ found.movements, abs=1e-4)
    assert found.shortfall < 1e-3 * np.abs(shut).sum()
    assert (found.movements[2::3] >= -1e-9).all()
    assert found.movements[2::3] * found.forces[2::3] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(("height", "is_upright"), [(450, True), (550, False)])
def test_a_load_above_the_hook_capsizes(height, is_upright):
    design, rails = table(floor())
    design.payload("load", kg=100, at=rails[0].middle.moved(y=300, z=height))
    design.case_supports("lifted", [design.sling(rail.start, hook=(500, 300, 1200)) for rail in rails])
    assert ("equilibrium" not in failed(loadpath.check(design))) == is_upright


def test_a_tall_load_hangs_upright_under_a_spreader():
    design, rails = table(floor())
    design.payload("load", kg=100, at=rails[0].middle.moved(y=300, z=900))
    design.case_supports("lifted", [design.sling(rail.start) for rail in rails])
    assert "equilibrium" not in failed(loadpath.check(design))


def test_feet_slide_on_a_tilt_and_get_no_credit_for_a_factor_on_the_weight():
    design, rails = table(floor(0.1))
    design.payload("load", kg=100, at=rails[0].middle.moved(y=300))
    design.load(rails[1].middle, force=(20, 0, 0))
    design.combination("strength", {"weight": 1.35, "service": 1})
    design.limit_tipping([joint.point for joint in design.joints if joint.footing], tilt=10)
    sliding = next(check for check in loadpath.check(design).checks if check.name == "sliding")
    tilt = math.radians(10)
    assert sliding.utilisation == pytest.approx((20 + 980.665 * math.sin(tilt)) / (98.0665 * math.cos(tilt)))


def test_a_case_tips_over_its_own_feet():
    design, rails = table(floor())
    design.payload("load", kg=100, at=rails[0].middle.moved(y=300, z=300))
    design.case_supports("on forks", [design.stand(rails[i].at(x)) for i in (0, 2) for x in (450, 550)])
    design.limit_tipping([joint.point for joint in design.joints if joint.footing][:4], tilt=10)
    worst = next(check for check in loadpath.check(design).checks if check.kind == "tipping")
    assert (worst.case, worst.utilisation) == ("on forks", pytest.approx(300 * math.tan(math.radians(10)) / 50))


def test_two_feet_in_one_place_are_refused():
    design, _ = table(lambda design, point: (design.stand(point), design.stand(point, rolls=True)))
    with pytest.raises(InputError, match="feet in one place"):
        loadpath.check(design)
