"""The formulas of cylinders and stepped columns, against closed forms and hand figures."""

import math

import pytest
from cylinder_rigs import BARREL, BARREL_EI, ROD, ROD_EI
from hypothesis import given
from hypothesis import strategies as st

from loadpath.checks import cylinders as formulas
from loadpath.checks.cylinders import push_force, tube_stress
from loadpath.checks.stepped_columns import MOUNTINGS, SteppedColumn

REFERENCE = 5e-3


@given(st.floats(1, 300), st.floats(0.02, 0.98), st.sampled_from(MOUNTINGS))
def test_a_stepped_column_lies_between_its_two_uniform_ones(ratio, step, mounting):
    def load(first, second):
        return SteppedColumn(
            (first * ROD_EI, second * ROD_EI), (1000 * step, 1000 * (1 - step)), mounting
        ).critical_load

    assert load(1, 1) * (1 - 1e-9) <= load(ratio, 1) <= load(ratio, ratio) * (1 + 1e-9)


@pytest.mark.parametrize("load", [1e3, 12e3, 20e3])
def test_kink_moment_against_closed_forms(load):
    first = math.sqrt(load / BARREL_EI)
    second = math.sqrt(load / ROD_EI)
    pinned = SteppedColumn((BARREL_EI, ROD_EI), (630, 520)).kink_moment(load, 0.002)
    assert pinned == pytest.approx(
        load * 0.002 / (first / math.tan(first * 630) + second / math.tan(second * 520)), rel=1e-3
    )
    # On a cantilever of one section the tip moves by the kink's sin(k b) / (k cos(k L)).
    free = SteppedColumn((ROD_EI, ROD_EI), (300, 500), "fixed-free").kink_moment(load, 0.002)
    assert free == pytest.approx(load * 0.002 * math.sin(second * 500) / (second * math.cos(second * 800)), rel=1e-3)


def test_play_without_thrust_bends_nothing_even_between_fixed_ends():
    column = SteppedColumn((BARREL_EI, ROD_EI), (630, 520), "fixed-fixed")
    assert column.kink_moment(0, 0.002) == column.kink_moment(-5e3, 0.002) == 0
    assert column.kink_moment(10, 0.002) < 10 * 0.002 * 1150


def test_tube_stress_against_principal_stresses():
    def von_mises(a, b, c):
        return math.sqrt(((a - b) ** 2 + (b - c) ** 2 + (c - a) ** 2) / 2)

    hoop = 20 * (25**2 + 20**2) / (25**2 - 20**2)
    assert hoop == pytest.approx(91, rel=REFERENCE)
    assert tube_stress(BARREL, inside=20) == pytest.approx(von_mises(hoop, -20, 0))
    closed = tube_stress(BARREL, inside=20, tension=push_force(20, 40))
    assert closed == pytest.approx(von_mises(hoop, -20, 20 * 400 / 225))
    bent = von_mises(2 * 20 * 400 / 225, 0, -1e6 * 25 / 181_132.45)
    assert tube_stress(BARREL, inside=20, moment=1e6) == pytest.approx(bent)
    assert tube_stress(ROD, tension=-25_133) == pytest.approx(40.8, rel=REFERENCE)
    assert tube_stress(ROD, outside=20, tension=6157.5) == pytest.approx(von_mises(-20, -20, 10), rel=1e-4)


def test_fitting_formulas_against_hand_figures():
    assert formulas.flat_cap_stress(20, 40, 10, 0.3) == pytest.approx(1.2375 * 20 * 2**2)
    # 100 N on each mm of the hub's rim, on a 15 mm arm, with a section modulus of 100 / 6 per mm.
    assert formulas.flange_stress(100 * math.pi * 40, 40, 70, 10) == pytest.approx(90)
    # A ring under a pressure of 50 MPa in its hole, whose outside is twice that hole.
    assert formulas.eye_stress(20_000, 20, 40, 20) == pytest.approx(50 * 5 / 3)
    # Each half of the load acts 5 mm from the middle, and each cheek's reaction 15 mm: 100 N m.
    assert formulas.pin_stress(20_000, 20, 20) == pytest.approx(math.hypot(127.32, math.sqrt(3) * 31.83), rel=1e-4)
    assert formulas.thread_shear_stress(10_000, 20, 10) == pytest.approx(31.83, rel=1e-4)
