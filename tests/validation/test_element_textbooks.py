"""Shafts, screws, welds and bolts against worked examples by Bhandari, Shigley, Mott and others.

Figures marked "recalled" are from Shigley's Mechanical Engineering Design or from Pilkey's fits to Peterson's charts,
and were not checked against the books.
"""

import math

import numpy as np
import pytest

from loadpath import Material
from loadpath.checks import power_screws, shafts
from loadpath.checks.fastenings import bolt_forces, fillet_stress, weld_line_force
from loadpath.core.outline import circle

INCH = 25.4
POUND = 4.448222
KSI = 6.894757


def test_goodman_against_bhandari_example_5_20():
    """As worked in FOSSEE's Scilab companion to the book: this diameter has a factor of safety of 2."""
    modulus = shafts.section_modulus(33.287656)
    amplitude = (200e3 / modulus, 65e3 / (2 * modulus))
    mean = (400e3 / modulus, 135e3 / (2 * modulus))
    assert 1 / shafts.goodman_usage(amplitude, mean, 200, 540) == pytest.approx(2, rel=1e-4)


def test_a_shoulder_against_shigley_example_7_1_recalled():
    steel = Material("steel", 207e3, 0.3, 7850, 82 * KSI, 105 * KSI)
    diameter = 1.1 * INCH
    kf, kfs = shafts.fatigue_factors((1.68, 1.42), 0.11 * INCH, 105 * KSI)
    assert (kf, kfs) == pytest.approx((1.58, 1.37), rel=0.01)
    endurance = shafts.endurance_limit(steel, diameter, "machined", 0.99)
    assert endurance / KSI == pytest.approx(29.3, rel=0.005)
    per_pound_inch = POUND * INCH / shafts.section_modulus(diameter)
    usage = shafts.goodman_usage((kf * 1260 * per_pound_inch, 0), (0, kfs * 550 * per_pound_inch), endurance, 105 * KSI)
    assert 1 / usage == pytest.approx(1.63, rel=0.01)


@pytest.mark.parametrize(("ratio", "sharpness"), [(1.2, 0.05), (1.2, 0.1), (1.5, 0.1), (1.5, 0.15), (2, 0.15)])
def test_shoulder_factors_against_pilkeys_other_fit_recalled(ratio, sharpness):
    height = (ratio - 1) / 2 / sharpness
    low = [(0.947, 1.206, -0.131), (0.022, -3.405, 0.915), (0.869, 1.777, -0.555), (-0.810, 0.422, -0.260)]
    high = [(1.232, 0.832, -0.008), (-3.813, 0.968, -0.260), (7.423, -4.868, 0.869), (-3.839, 3.070, -0.600)]
    torsion = [(0.905, 0.783, -0.075), (-0.437, -1.969, 0.553), (1.557, 1.073, -0.578), (-1.061, 0.171, 0.086)]
    terms = (1 - 1 / ratio) ** np.arange(4)
    expected = [terms @ fit @ (1, math.sqrt(height), height) for fit in (low if height <= 2 else high, torsion)]
    assert shafts.shoulder_factors(100 * ratio, 100, 100 * sharpness) == pytest.approx(expected, rel=0.08)


@pytest.mark.parametrize(
    ("ratio", "sharpness", "kt"),
    [(1.2, 0.01, 3.68), (1.2, 0.02, 2.84), (1.2, 0.05, 2.08), (1.5, 0.02, 3.19), (2, 0.02, 3.31)],
)
def test_a_shoulder_in_bending_against_another_finite_element_solution(ratio, sharpness, kt):
    assert shafts.shoulder_factors(50 * ratio, 50, 50 * sharpness)[0] == pytest.approx(kt, rel=0.01)


@pytest.mark.parametrize(("ratio", "sharpness"), [(1.2, 0.02), (1.2, 0.05), (1.5, 0.05), (1.5, 0.1), (2, 0.1)])
def test_a_shoulder_in_tension_is_a_little_above_pilkeys_fit_recalled(ratio, sharpness):
    """The fit is to photoelastic measurements, which read low at a sharp fillet."""
    height = (ratio - 1) / 2 / sharpness
    fit = [(1.200, 0.860, -0.022), (-1.805, -0.346, -0.038), (2.198, -0.486, 0.165), (-0.593, -0.028, -0.106)]
    measured = (1 - 1 / ratio) ** np.arange(4) @ fit @ (1, math.sqrt(height), height)
    assert 1 <= shafts.shoulder_tension_factor(100 * ratio, 100, 100 * sharpness) / measured <= 1.25


def test_acme_screw_of_motts_example():
    """Mott, Machine Elements in Mechanical Design, 4th edition, example 17-1, in inches and pounds."""
    assert power_screws.raising_torque(12_500, 1.3429, 0.25, 0.15, 14.5) == pytest.approx(1809, rel=0.005)
    work_per_turn = 12_500 * 0.25
    assert power_screws.screw_efficiency(1.3429, 0.25, 0.15, 14.5) == pytest.approx(
        work_per_turn / (math.tau * 1809), rel=0.005
    )


def test_ring_welds_in_torsion_match_shigley():
    # Solutions manual to Shigley's Mechanical Engineering Design, problem 9-8: two 5 mm fillets of radius 40 mm
    # share a force on a 200 mm arm, and carry 2.82 MPa per kN.
    line_force = weld_line_force(circle(80), [0, 0, 0, 0, 0, 1000 * 200 / 2])[0]
    assert fillet_stress(line_force, 5) == pytest.approx(2.82, rel=5e-3)


def test_eccentric_shear_on_six_bolts():
    # The bracket of steelcalculator.app's AS 4100 example: 120 kN at 200 mm, and a sum of r^2 of 29,200 mm^2.
    positions = [(x, y) for x in (-40, 40) for y in (-70, 0, 70)]
    tension, shear = bolt_forces(positions, [0, -120e3, 0, 0, 0, -120e3 * 200])
    per_mm = 120e3 * 200 / 29_200
    assert shear.max() == pytest.approx(math.hypot(70 * per_mm, 20e3 + 40 * per_mm))
    assert not tension.any()
