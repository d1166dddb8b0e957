"""A force from any direction: each check in its own worst direction, against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from loadpath import Check, Design, InputError, X, Z, profile
from loadpath.analysis.beams import worst_directions
from loadpath.analysis.beams.direction_lattice import coverage, farthest_direction, lattice, vector_of
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.study.overrides import Overrides
from loadpath.study.problem import outcome_of

E = 210e3
G = 9.80665
BAR = profile("FLAT 40x20")
WIDTH = BAR.width
DEPTH = BAR.depth
I_DEPTH = WIDTH * DEPTH**3 / 12
I_WIDTH = DEPTH * WIDTH**3 / 12
I_WEAK = min(I_DEPTH, I_WIDTH)
L = 500


def cantilever(along=X, **member):
    design = Design("arm", self_weight=False)
    arm = design.member("arm", BAR, "S235", start=(0, 0, 0), along=along, length=L, theory="euler-bernoulli", **member)
    return design, arm, design.fix(arm.start)


def by_name(evaluation):
    return {check.name: check for check in evaluation.checks}


def direction_of(check, name="service"):
    heading = math.radians(check.pose[f"{name} heading"])
    elevation = math.radians(check.pose.get(f"{name} elevation", 0))
    return np.array([math.cos(heading), math.sin(heading), math.tan(elevation)]) * math.cos(elevation)


@pytest.mark.slow
def test_a_skew_cantilever_deflects_most_across_its_weak_axis_and_is_stressed_most_on_a_diagonal():
    design, arm, wall = cantilever(along=(3, 1, 2), up=(0, 1, 1))
    design.load_any_direction(arm.end, "50 N")
    design.limit_deflection(arm.end, mm=1)
    result = evaluate(design)
    checks = by_name(result)
    assert checks["deflection: arm"].demand == pytest.approx(50 * L**3 / (3 * E * I_WEAK), rel=1e-5)
    weak_way = arm.axes[:, 0 if I_WIDTH < I_DEPTH else 1]
    assert abs(direction_of(checks["deflection: arm"]) @ weak_way) == pytest.approx(1, abs=1e-5)
    stress = 50 * math.hypot(L * DEPTH / 2 / I_DEPTH, L * WIDTH / 2 / I_WIDTH, 1 / BAR.area)
    assert checks["stress: arm"].demand == pytest.approx(stress, rel=0.005)
    # The reactions are listed where they are greatest too.
    moments = [np.linalg.norm(situation.joint_force(wall)[3:]) for situation in result.situations]
    assert max(moments) == pytest.approx(50 * L, rel=0.005)
    assert any(omission.kind == "direction" for omission in result.not_checked)


def test_a_level_force_adds_to_the_sag_and_takes_its_factor_in_a_combination():
    design, arm, _ = cantilever()
    design.payload("motor", kg=10, at=arm.end)
    design.load_any_direction(arm.end, 20, level=True, case="push")
    design.combination("worst", {"push": 1.5, "weight": 1.2})
    design.limit_deflection(arm.end, mm=1, name="all", cases="worst")
    design.limit_deflection(arm.end, mm=1, name="push", cases="push", without_weight=True)
    result = evaluate(design)
    checks = by_name(result)
    sag = 10 * G * L**3 / (3 * E * I_DEPTH)
    swing = 20 * L**3 / (3 * E * I_WIDTH)
    assert checks["deflection: all"].demand == pytest.approx(math.hypot(1.2 * sag, 1.5 * swing), rel=2e-3)
    assert checks["deflection: push"].demand == pytest.approx(swing, rel=2e-3)
    assert sum(result.shares["deflection: push"].values()) == pytest.approx(swing, rel=2e-3)
    assert "push elevation" not in checks["deflection: push"].pose

    # A search's probe solves only what a check depends on, and must find it again.
    outcome = outcome_of(evaluate(design, TRIAL), "mass")
    identity = checks["deflection: push"].identity
    probe = evaluate(design, TRIAL.limited_to([outcome.governing[identity], *outcome.depends_on[identity]]))
    assert by_name(probe)["deflection: push"].demand == pytest.approx(swing, rel=2e-3)

    Overrides((("scale.load.push", 2.0),)).apply_to(design)
    assert by_name(evaluate(design, TRIAL))["deflection: push"].demand == pytest.approx(2 * swing, rel=2e-3)


@pytest.mark.slow
def test_the_tool_and_the_work_take_opposite_forces():
    design, arm, _ = cantilever()
    table = design.member("table", BAR, "S235", start=(0, 0, -100), along=X, length=L, theory="euler-bernoulli")
    design.fix(table.start)
    design.load_any_direction(arm.end, 10, reacts_at=table.end)
    design.limit_deflection(arm.end, relative_to=table.end, mm=1, without_weight=True)
    assert by_name(evaluate(design))["deflection: arm"].demand == pytest.approx(20 * L**3 / (3 * E * I_WEAK), rel=1e-4)


@pytest.mark.slow
def test_a_sloping_strut_buckles_under_the_force_along_it():
    design = Design("strut", self_weight=False)
    arm = design.member("arm", "ROUND 20", "S235", start=(0, 0, 0), along=(5, 2, 0), length=L, theory="euler-bernoulli")
    design.fix(arm.start)
    euler = math.pi**2 * E * (math.pi * 20**4 / 64) / (2 * L) ** 2
    design.load_any_direction(arm.end, euler / 20, level=True)
    buckling = by_name(evaluate(design))["buckling"]
    # A force across it can buckle it too, by twisting, so the worst is a little off its axis.
    assert 0.9 * 20 < buckling.capacity <= 1.005 * 20
    assert direction_of(buckling) @ arm.along < -0.9


def test_two_forces_turn_each_by_itself():
    """One is on an arm each side of a post, so they twist it most when they are opposed."""
    design = Design("post", self_weight=False)
    post = design.member("post", "ROUND 40", "S235", start=(0, 0, 0), along=Z, length=300, theory="euler-bernoulli")
    base = design.fix(post.start)
    for side in (1, -1):
        design.load_any_direction(post.end.moved(side * 300, side * 100), 100, level=True)

    def torque(situations):
        for situation in situations:
            yield Check("torque", "torque", "post", abs(situation.joint_force(base)[5]), 7e4, "N mm", "T <= limit")

    design.add_rule(torque)
    assert by_name(evaluate(design))["torque"].demand == pytest.approx(200 * math.hypot(300, 100), rel=0.005)


def test_sway_tips_a_stand_over_an_oblique_edge():
    design = Design("stand", self_weight=False)
    post = design.member("post", "SHS 60x60x4", "S235", start=(0, 0, 0), along=Z, length=1000)
    design.fix(post.start)
    design.load(post.end, force=(0, 0, -1000), sway=0.1)
    corners = np.radians([20, 140, 260])
    design.limit_tipping([post.start.moved(400 * math.cos(angle), 400 * math.sin(angle)) for angle in corners])
    tipping = [check for check in evaluate(design).checks if check.kind == "tipping"]
    assert [check.utilisation for check in tipping] == pytest.approx([0.1 * 1000 / 200] * 3, rel=0.005)


def test_a_search_that_is_cut_short_says_by_how_much(monkeypatch):
    monkeypatch.setattr(worst_directions, "SPARE_DIRECTIONS", 0)
    design, arm, _ = cantilever()
    design.load_any_direction(arm.end, 10, level=True)
    design.load(arm.end, force=(0, 0, -10))
    (rough,) = (omission for omission in evaluate(design).not_checked if "roughly" in omission.text)
    assert '"stress: arm"' in rough.text


@pytest.mark.parametrize("is_level", [True, False])
@pytest.mark.parametrize("spacing", [32, 16, 8, 4])
def test_no_direction_is_further_from_the_lattice_than_its_coverage_says(spacing, is_level):
    directions = np.random.default_rng(1).normal(size=(4000, 3)) * (1, 1, not is_level)
    points = np.array([vector_of(point) for point in lattice(spacing, is_level)])
    cosines = (
        (directions / np.linalg.norm(directions, axis=1)[:, None]) @ points.T / np.linalg.norm(points, axis=1)
    ).max(axis=1)
    assert cosines.min() >= coverage(spacing, is_level) - 1e-12


@given(st.integers(0, 10**6), st.sampled_from([0, 1e-9, 0.3, 1, 1e3]), st.sampled_from([2, 3]), st.integers(0, 3))
def test_no_direction_moves_a_point_further_than_the_one_that_is_found(seed, sag, count, rank):
    random = np.random.default_rng(seed)
    centre = sag * random.normal(size=3)
    columns = random.normal(size=(3, rank)) @ random.normal(size=(rank, count))
    others = random.normal(size=(2000, count))
    others /= np.linalg.norm(others, axis=1)[:, None]
    direction = farthest_direction(centre, columns)
    assert np.linalg.norm(direction) == pytest.approx(1)
    farthest = np.linalg.norm(centre + columns @ direction)
    assert farthest >= np.linalg.norm(centre + others @ columns.T, axis=1).max() * (1 - 1e-9)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda design, arm: design.load_any_direction(arm.end, -5), "by its size"),
        (lambda design, arm: design.load_any_direction(arm.end, "5 kg"), "kgf"),
        (lambda design, arm: design.load_any_direction(arm.end, 5, case="weight"), "case of its own"),
        (lambda design, arm: design.load(arm.end, force=(0, 0, 1), sway=5), "For 5 % write 0.05"),
        (lambda design, arm: design.limit_deflection(arm.end, mm=1, cases="weight", without_weight=True), "another"),
    ],
)
def test_slips_are_refused(slip, words):
    design, arm, _ = cantilever()
    with pytest.raises(InputError, match=words):
        slip(design, arm)
