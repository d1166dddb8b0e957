"""The formulas of rotating elements, against hand figures and independent closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from loadpath import BuildError, InputError, material
from loadpath.checks import gears, hubs, rolls, shafts
from loadpath.checks import rolling_bearings as bearings
from loadpath.checks.belts import BeltDrive
from loadpath.checks.drives import motor_drive
from loadpath.checks.gears import SpurGear
from loadpath.checks.worms import WormSet
from loadpath.stock.transmission import (
    RollingBearing,
    bearing_for,
    key_for,
    rolling_bearing,
    rolling_bearings,
    v_belt,
)

KGF = 9.80665
ROLL = motor_drive("22 kW", 1450, [(1450 / 45, 1.0)])
GEAR = SpurGear(3, 136, 30)


def test_a_train_multiplies_torque_and_loses_power():
    out = motor_drive("1 kW", "1000 rpm", [(2, 0.9), (5, 0.8)])
    assert (out.rpm, out.power, out.torque) == pytest.approx((100, 720, 9549.3 * 10 * 0.72), rel=1e-5)
    with pytest.raises(InputError, match="fraction"):
        out.through(2, 85)


@given(st.floats(1.0001, 6), st.floats(1.0001, 6), st.floats(0.01, 0.4))
def test_a_higher_shoulder_is_never_milder(first, second, sharpness):
    low, high = (
        np.array([*shafts.shoulder_factors(ratio, 1, sharpness), shafts.shoulder_tension_factor(ratio, 1, sharpness)])
        for ratio in sorted((first, second))
    )
    assert (low > 1).all() and (low <= high + 1e-12).all()


@given(st.floats(1.01, 6), st.floats(0.01, 0.29), st.floats(350, 1700))
def test_a_rounder_notch_is_milder_and_fatigue_feels_less_than_all_of_it(ratio, sharpness, ultimate):
    sharp, round_ = (np.array(shafts.shoulder_factors(50 * ratio, 50, 50 * r)) for r in (sharpness, sharpness + 0.01))
    felt = np.array(shafts.fatigue_factors(tuple(sharp), 50 * sharpness, ultimate))
    assert (round_ <= sharp).all() and (felt >= 1).all() and (felt <= sharp + 1e-12).all()


def test_what_the_shaft_rules_do_not_cover_is_refused():
    with pytest.raises(BuildError, match="too sharp"):
        shafts.shoulder_factors(60, 50, 0)
    with pytest.raises(BuildError, match="off the charts"):
        shafts.shoulder_factors(400, 50, 5)
    with pytest.raises(InputError, match="hold for steel"):
        shafts.endurance_limit(material("6061-T6"), 20)


def test_a_key_by_hand():
    """1000 N m on 50 mm is 40 kN, on a 16 x 10 key that stands 4 mm proud."""
    key = key_for(55)
    assert hubs.key_shear(1e6, 50, key, 100) == pytest.approx(25)
    assert hubs.key_pressure(-1e6, 50, key, 100) == pytest.approx(100)
    assert [key_for(diameter).name for diameter in (50, 58, 58.1, 110)] == ["14x9", "16x10", "18x11", "28x16"]
    with pytest.raises(BuildError, match="no key suits"):
        key_for(500)


@pytest.mark.parametrize("count", [4, 6, 8])
def test_the_worst_coupling_bolt_against_a_sum_over_the_bolts(count):
    arms = 100 * np.cos(np.arange(count) * math.tau / count)
    assert hubs.coupling_bolt_pull(3e6, 800, 200, count) == pytest.approx(3e6 * 100 / (arms @ arms) + 800 / count)


def test_bearing_life_by_hand():
    ball = rolling_bearing("6208")
    roller = rolling_bearing("22222")
    assert bearings.rating_life(ball, ball.dynamic_rating / 10, 1000) == pytest.approx(1e9 / 60_000)
    assert bearings.rating_life(roller, roller.dynamic_rating / 8, 1000) == pytest.approx(1024e6 / 60_000)
    # The creper's data: 87 kN at 45 rpm for 20,000 hours.
    assert bearings.required_rating(roller, 87e3, 45, 20_000) == pytest.approx(288e3, rel=0.005)


@given(st.floats(500, 60e3), st.floats(0, 0.3), st.floats(20, 300))
def test_the_chosen_bearing_lasts_and_no_smaller_one_does(radial, share, rpm):
    def lasts(bearing):
        life = bearings.rating_life(bearing, bearings.equivalent_load(bearing, radial, share * radial), rpm)
        return life >= 5000 and 2 * bearings.static_load(bearing, radial, share * radial) <= bearing.static_rating

    chosen = bearings.select_bearing(radial, share * radial, rpm=rpm, hours=5000, family="spherical roller")
    assert lasts(chosen)
    assert not any(lasts(bearing) for bearing in rolling_bearings("spherical roller") if bearing.bore < chosen.bore)


def test_bearings_that_do_not_exist_are_refused():
    with pytest.raises(BuildError, match="no ball bearing in the table"):
        bearings.select_bearing(87e3, rpm=45, hours=20_000, family="ball")
    with pytest.raises(BuildError, match="Bores: 10, 12"):
        bearing_for(52, "ball")
    with pytest.raises(InputError, match="e must be"):
        RollingBearing("mine", "spherical roller", 50, 90, 23, 1e5, 1e5)


@given(st.floats(120, 400), st.floats(120, 400), st.floats(450, 1500))
def test_belt_length_is_the_hull_of_its_pulleys(driver, driven, centres):
    from shapely import Point

    hull = Point(0, 0).buffer(driver / 2, 256).union(Point(centres, 0).buffer(driven / 2, 256)).convex_hull
    assert BeltDrive(v_belt("B"), 1, driver, driven, centres).length == pytest.approx(hull.length, rel=1e-5)


def test_tooth_stresses():
    assert gears.lewis_stress(2334.2 * KGF / 2, 30, 3, GEAR.form_factor) == pytest.approx(
        279, rel=0.005
    )  # the creper's data
    # Hertz: two steel cylinders under q N/mm press at 0.418 sqrt(q E / R).
    steel = material("C45")
    radius = 100 * math.sin(math.radians(20)) / 2
    expected = 0.418 * math.sqrt(5000 / math.cos(math.radians(20)) / 50 * steel.modulus / radius)
    assert gears.contact_stress(5000, 50, (200, 200), (steel, steel)) == pytest.approx(expected, rel=0.002)
    # Two racks have a contact ratio of 4 / (pi sin 40).
    rack = SpurGear(1, 10**6, 10)
    assert gears.contact_ratio(rack, rack) == pytest.approx(4 / (math.pi * math.sin(math.radians(40))), rel=1e-4)
    with pytest.raises(BuildError, match="undercut"):
        SpurGear(2, 12, 20)


@given(st.floats(4, 12), st.integers(1, 4), st.floats(0.01, 0.15))
def test_worm_efficiency_against_the_inclined_plane(module, starts, friction):
    worm = WormSet(module, starts, 40, 10 * module)
    lead = math.atan(starts / 10)
    rubbing = math.atan(friction / math.cos(math.radians(20)))
    assert worm.efficiency(friction) == pytest.approx(math.tan(lead) / math.tan(lead + rubbing))
    assert worm.self_locking(friction) == (rubbing >= lead)


def test_a_hollow_roll_against_the_fourier_series_of_a_ring():
    waves = np.arange(2, 200_000.0)
    steel = material("C45")
    moment = 300 * 160 / math.pi * (1 / (waves**2 - 1)).sum()
    dent = 300 * 160**3 / (math.pi * steel.modulus * 40**3 / 12) * (1 / (waves**2 - 1) ** 2).sum()
    assert rolls.shell_stress(300, 360, 40) == pytest.approx(6 * moment / 40**2, rel=1e-4)
    assert rolls.shell_dent(300, 360, 40, steel) == pytest.approx(dent, rel=1e-6)
    assert rolls.nip_force(ROLL.torque, rolls.contact_length(360, 19, 15)) == pytest.approx(174e3, rel=0.005)
