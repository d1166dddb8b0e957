"""Loads that move along a member, or vary along it, against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath import BuildError, Design, InputError, X, Z, profile
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.analysis.beams.fidelity import TRIAL

E = 210e3
G = 9.80665
BAR = profile("FLAT 60x30")
INERTIA = BAR.width * BAR.depth**3 / 12
MODULUS = 2 * INERTIA / BAR.depth
L = 2000


def beam_on(*supports, length=L, section=BAR):
    design = Design("runway", self_weight=False)
    beam = design.member("beam", section, "S235", start=(0, 0, 0), along=X, length=length, theory="euler-bernoulli")
    held = [design.support(beam.at(at), ("uy", "uz", "rx", *["ux"] * (at == supports[0]))) for at in supports]
    return design, beam, held


def by_name(evaluation):
    return {check.name: check for check in evaluation.checks}


def test_a_load_that_runs_over_two_spans():
    design, beam, held = beam_on(0, L, 2 * L, length=2 * L)
    design.load(design.moving_point("hoist", beam, between=(100, 3700)), force=(0, 0, -500))
    design.limit_bending(beam.start, beam.end, ratio=500)
    result = evaluate(design)
    checks = by_name(result)
    # The influence lines' peaks for two equal spans.
    assert checks["stress: beam"].demand == pytest.approx(0.2074 * 500 * L / MODULUS, rel=0.005)
    assert min(checks["stress: beam"].pose["hoist"], 2 * L - checks["stress: beam"].pose["hoist"]) == pytest.approx(
        0.432 * L, abs=0.05 * L
    )
    assert checks["deflection: beam"].demand == pytest.approx(0.0151 * 500 * L**3 / (E * INERTIA), rel=0.006)
    assert checks["deflection: beam"].capacity == L / 500
    middle = [-situation.joint_force(held[1])[2] for situation in result.situations]
    assert max(middle) == pytest.approx(500, rel=0.005)
    ends = [situation.joint_force(end)[2] for situation in result.situations for end in held[::2]]
    assert max(ends) == pytest.approx(500 / (6 * math.sqrt(3)), rel=0.005)
    assert list(result.part_masses) == ["beam"]
    assert "local_loads" in {omission.kind for omission in result.not_checked}


def test_a_moving_mass_lowers_the_frequency_most_at_midspan_and_is_measured_where_it_is():
    design, beam, _ = beam_on(0, L)
    trolley = design.moving_point("trolley", beam, between=(100, 1300))
    design.payload("trolley", kg=100, at=trolley)
    design.limit_deflection(trolley, mm=10, along=Z)
    design.set_limits(min_frequency=2)
    result = evaluate(design)
    checks = by_name(result)
    assert checks["deflection: beam"].demand == pytest.approx(100 * G * L**3 / (48 * E * INERTIA), rel=0.005)
    weakest = min(INERTIA, BAR.depth * BAR.width**3 / 12)
    tonnes = (100 + 17 / 35 * result.mass_kg) / 1000
    assert checks["frequency"].capacity == pytest.approx(math.sqrt(48 * E * weakest / L**3 / tonnes) / math.tau, 0.01)


def test_a_load_that_runs_out_on_an_overhang_tips_the_beam():
    design, beam, _ = beam_on(0, 1500)
    design.payload("ballast", kg=100, at=beam.at(750))
    design.load(design.moving_point("hook", beam, between=(0, 1900)), force=(0, 0, -50 * G))
    design.limit_tipping([beam.at(x).moved(y=y) for x in (0, 1500) for y in (-200, 200)])
    tipping = by_name(evaluate(design))["tipping: towards +X"]
    assert tipping.pose == {"hook": 1900}
    assert tipping.demand == pytest.approx(50 * (1900 - 750) / 150)


def test_a_moving_load_travels_with_its_member_and_an_interlock_sees_only_the_axes():
    design = Design("jib", self_weight=False)
    jib = design.member("jib", BAR, "S235", start=(0, 0, 0), along=X, length=1000)
    design.fix(jib.start)
    design.swivel("luff", [jib], about=(0, -1, 0), through=jib.start, travel=(0, 60))
    design.restrict_travel(lambda pose: list(pose) == ["luff"] and pose["luff"] >= 30)
    design.load(design.moving_point("hook", jib, between=(200, 800)), force=(0, 0, -100))
    stress = by_name(evaluate(design))["stress: jib"]
    assert stress.pose == pytest.approx({"luff": 30, "hook": 800}, abs=0.1)
    assert stress.demand == pytest.approx(100 * 800 * math.cos(math.pi / 6) / MODULUS + 50 / BAR.area, rel=0.003)


def test_a_load_on_the_top_flange_buckles_a_beam_sooner_than_one_on_the_bottom():
    """Mcr = C1 Pz (sqrt(Iw / Iz + G J / Pz + (C2 z)^2) - C2 z), with the handbook's C1 = 1.365 and C2 = 0.553."""
    weak, torsion, warping = 142.4e4, 6.9e4, 1.28e10
    euler = math.pi**2 * E * weak / 4000**2
    for face, height in (("top", 100), ("bottom", -100)):
        design, beam, _ = beam_on(0, 4000, length=4000, section="IPE 200")
        design.load(beam.middle.moved(*beam.to_face(face)), force=(0, 0, -10_000))
        arm = math.sqrt(warping / weak + E / 2.6 * torsion / euler + (0.553 * height) ** 2) - 0.553 * height
        factor = by_name(evaluate(design, TRIAL))["buckling"].capacity
        assert factor == pytest.approx(1.365 * euler * arm / (10_000 * 4000 / 4), rel=0.03)


def test_a_triangular_load():
    design, beam, held = beam_on(0, L)
    design.line_load(beam, (0, 0, 0), end_force_per_mm=(0, 0, -0.5))
    design.limit_bending(beam.start, beam.end, ratio=200)
    result = evaluate(design)
    checks = by_name(result)
    assert checks["stress: beam"].demand == pytest.approx(0.5 * L**2 / (9 * math.sqrt(3)) / MODULUS, rel=2e-4)
    assert checks["deflection: beam"].demand == pytest.approx(0.006522 * 0.5 * L**4 / (E * INERTIA), rel=5e-4)
    reactions = [-result.situations[0].joint_force(support)[2] for support in held]
    assert reactions == pytest.approx([0.5 * L / 6, 0.5 * L / 3])


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_the_support_of_a_varying_load_takes_its_sum_and_its_moment(seed):
    random = np.random.default_rng(seed)
    design = Design("arm", self_weight=False)
    arm = design.member("arm", "SHS 100x100x5", "S235", start=(0, 0, 0), along=X, length=L)
    wall = design.fix(arm.start)
    low, high = sorted(random.uniform(0, L, 2))
    first, last, offset = random.normal(size=(3, 3)) * [[1e-3], [1e-3], [50]]
    design.line_load(arm, first.tolist(), between=(low, high), offset=offset, end_force_per_mm=last.tolist())
    (situation,) = evaluate(design, TRIAL).situations
    # Simpson's rule is exact for both.
    shares = np.array([0, 0.5, 1])
    forces = (first + np.outer(shares, last - first)) * np.array([[1], [4], [1]]) * (high - low) / 6
    arms = np.outer(low + shares * (high - low), X) + offset
    assert situation.joint_force(wall)[:3] == pytest.approx(forces.sum(axis=0), abs=1e-6)
    assert situation.joint_force(wall)[3:] == pytest.approx(np.cross(arms, forces).sum(axis=0), abs=0.05)


@pytest.mark.parametrize(
    ("slip", "error", "words"),
    [
        (lambda design, beam: design.moving_point("a", beam, between=(0, L + 1)), BuildError, "runs off"),
        (lambda design, beam: design.moving_point("a", beam, between=(9, 5)), BuildError, "the lower first"),
        (lambda design, beam: design.moving_point("a", [beam, beam]), InputError, "end to end"),
        (lambda design, beam: [design.moving_point("a", beam) for _ in "12"], InputError, "has this name"),
        (lambda design, beam: design.pin(design.moving_point("a", beam)), InputError, r"slide\(\)"),
        (lambda design, beam: beam.to_face("+x"), BuildError, "no one side"),
        (lambda design, beam: beam.to_face("botom"), InputError, 'Did you mean "bottom"'),
    ],
)
def test_slips_are_refused(slip, error, words):
    design, beam, _ = beam_on(0, L)
    with pytest.raises(error, match=words):
        slip(design, beam)
