"""The formulas of screws, guides, steppers and cuts, against independent derivations."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from loadpath import InputError, stock
from loadpath.checks import cutting, guides, power_screws, steppers
from loadpath.elements.lead_screws import drive_torque
from loadpath.stock.lead_screws import lead_screw
from loadpath.stock.linear_motion import StepperMotor, linear_bushing

threads = {"diameter": st.floats(6, 60), "lead": st.floats(1, 12), "flank": st.sampled_from([0, 14.5, 15])}


@given(diameter=threads["diameter"], lead=threads["lead"], friction=st.floats(0, 0.3))
def test_square_thread_is_a_block_on_a_slope(diameter, lead, friction):
    slope = math.atan2(lead, math.pi * diameter)
    for sense, torque in ((1, power_screws.raising_torque), (-1, power_screws.lowering_torque)):
        normal = np.array([-math.sin(slope), math.cos(slope)])
        uphill = np.array([math.cos(slope), math.sin(slope)])
        push, _ = np.linalg.solve(np.column_stack([(1, 0), normal - sense * friction * uphill]), (0, 1000))
        assert torque(1000, diameter, lead, friction) == pytest.approx(sense * push * diameter / 2, abs=1e-6)


@given(**threads)
def test_screw_without_friction_loses_nothing_and_one_that_just_locks_loses_half(diameter, lead, flank):
    locking = power_screws.locking_friction(diameter, lead, flank)
    assert power_screws.screw_efficiency(diameter, lead, 0, flank) == pytest.approx(1)
    assert power_screws.lowering_torque(1000, diameter, lead, locking, flank) == pytest.approx(0, abs=1e-8)
    assert power_screws.screw_efficiency(diameter, lead, locking, flank) < 0.5


def test_ball_screw_torque_follows_the_friction_angle():
    slope = math.atan(5 / (math.pi * 20))
    efficiency = math.tan(slope) / math.tan(slope + math.atan(0.01))
    assert 0.85 < efficiency < 0.95
    assert drive_torque(stock.ball_screw("20x5"), 1000) == pytest.approx(1000 * 5 / math.tau / efficiency)


def test_root_stress_and_flank_pressure():
    assert power_screws.root_stress(0, 1000, 10) == pytest.approx(math.sqrt(3) * 1000 * 5 / (math.pi * 10**4 / 32))
    twelve_rings = 12 * math.pi * (12**2 - 10**2) / 4
    assert power_screws.thread_pressure(1000, 11, 24) == pytest.approx(1000 / twelve_rings)


@pytest.mark.parametrize(
    ("name", "lead", "pitch_diameter", "root"),
    [
        ("Tr 20x4", 4, 18, 15.5),
        ("tr8×8(P2)", 8, 7, 5.5),
        ("Tr 40x7", 7, 36.5, 32),
        ("ACME 1/4-16", 1.5875, 5.55625, 4.5085),
    ],
)
def test_thread_sizes(name, lead, pitch_diameter, root):
    size = lead_screw(name)
    assert (size.lead, size.pitch_diameter, size.root_diameter) == pytest.approx((lead, pitch_diameter, root))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: lead_screw("M12"), "write it as"),
        (lambda: lead_screw("ACME 1/0-10"), "write it as"),
        (lambda: lead_screw("Tr 8x8"), "its root"),
        (lambda: lead_screw("Tr 8x5 P2"), "whole number of pitches"),
        (lambda: lead_screw("SQ 12x0"), "its pitch"),
        (lambda: replace(lead_screw("SQ 12x2"), root_diameter=11), "its root"),
        (lambda: linear_bushing(21), "not in the table"),
        (lambda: power_screws.raising_torque(1, 5, 40, 0.5), "jams"),
        (lambda: power_screws.raising_torque(1, 10, 2, 15), "coefficient of friction"),
        (lambda: StepperMotor("m", 200, [(100, 500), (200, 400)], 10, 1, 57, 56), "start from 0 rpm"),
        (lambda: steppers.least_pull_out([(0, 500), (200, 400)], 300), "not to 300"),
        (lambda: cutting.milling_force(310, -1, 0.1), "depth"),
        (lambda: cutting.drilling_thrust(800, 8, 0.1, 200), "point angle"),
    ],
)
def test_refusals_name_their_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@given(load=st.floats(1, 1e4), km=st.floats(1, 1e5))
def test_guide_life_is_50_km_at_the_rating_and_cubic(load, km):
    assert guides.guide_life(load, load) == pytest.approx(50)
    assert guides.guide_life(2 * load, load) == pytest.approx(400)
    assert guides.guide_life(guides.guide_rating_for(load, km), load) == pytest.approx(km)


@pytest.mark.parametrize("share", [0.1, 1.0])
def test_bushing_stiffness_against_hertzs_load_formulas(share):
    radius = 1.5
    modulus = 210_000 / 1.82
    balls = 10
    rated = 4600**3 * math.pi**3 * radius**2 / (6 * modulus**2)  # per ball, from p0^3 = 6 P E^2 / (pi^3 R^2)
    squeeze = 2 * math.cbrt(9 * (share * rated) ** 2 / (16 * radius * modulus**2))
    load = balls * share * rated
    assert guides.bushing_stiffness(balls * rated, 2 * radius, load) == pytest.approx(load / squeeze)


@given(distance=st.floats(0.5, 500), feed=st.floats(5, 100), acceleration=st.floats(20, 1000))
def test_traverse_time_covers_the_distance(distance, feed, acceleration):
    times = np.linspace(0, steppers.traverse_time(distance, feed, acceleration), 20_001)
    speeds = np.minimum(feed, acceleration * np.minimum(times, times[::-1]))
    assert np.trapezoid(speeds, times) == pytest.approx(distance, rel=1e-4)


def test_spin_up_torque_does_the_work_that_the_rotor_gains():
    inertia = 50e-6  # kg m^2
    turns = 10
    seconds = 0.5
    lead = 5
    top_speed = 2 * math.tau * turns / seconds
    torque = steppers.spin_up_torque(inertia * 1e6, 2 * turns * lead / seconds**2, lead) / 1000
    assert torque * math.tau * turns == pytest.approx(inertia * top_speed**2 / 2)


def test_a_dip_in_the_pull_out_curve_must_be_passed():
    curve = [(0, 1000), (100, 400), (200, 900), (400, 100)]
    assert [steppers.least_pull_out(curve, rpm) for rpm in (50, 200, 375)] == pytest.approx([700, 400, 200])


def test_drilling_torque_spends_kc_on_each_unit_of_volume():
    assert cutting.drilling_torque(800, 8, 0.15) * math.tau == pytest.approx(800 * math.pi * 4**2 * 0.15)


@given(feed=st.floats(0.01, 0.5), size=st.floats(0.2, 20))
def test_feeds_come_back_from_their_forces(feed, size):
    assert cutting.milling_feed_for(cutting.milling_force(310, size, feed, 3), 310, size, 3) == pytest.approx(feed)
    assert cutting.drilling_feed_for(cutting.drilling_thrust(800, size, feed, 130), 800, size, 130) == pytest.approx(
        feed
    )
