"""The formulas of rotating elements, against the creper paper, worked examples and independent closed forms.

The CREP rows are from Nababan and Silaban, "Perancanaan Mesin Creper dengan Kapasitas 10 Ton/Jam", with its slips
corrected. Figures marked "recalled" are from Shigley's Mechanical Engineering Design or from Pilkey's fits to
Peterson's charts, and were not checked against the books.
"""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from loadpath import BuildError, InputError, Material, material
from loadpath.checks import gears, hubs, rolls, shafts
from loadpath.checks import rolling_bearings as bearings
from loadpath.checks.belts import BeltDrive
from loadpath.checks.drives import motor_drive
from loadpath.checks.gears import SpurGear
from loadpath.checks.worms import WormSet, worm_friction
from loadpath.stock.transmission import (
    RollingBearing,
    bearing_for,
    key_for,
    parallel_key,
    rolling_bearing,
    rolling_bearings,
    v_belt,
)

KGF = 9.80665
INCH = 25.4
POUND = 4.448222
KSI = 6.894757
HORSEPOWER = 745.7
MOTOR = motor_drive("22 kW", "1450 rpm")
ROLL = motor_drive("22 kW", 1450, [(1450 / 45, 1.0)])
WORM = WormSet(20.7, 2, 51, 102)
GEAR = SpurGear(3, 136, 30)
PER_TURN = rolls.mass_per_turn(360, 600, 15, 940)


def allowed(name, sf1, sf2):
    """The paper takes SNCM25 at 120 kgf/mm^2, which is more than is guaranteed."""
    ultimate = 120 * KGF if name == "SNCM25" else material(name).ultimate_strength
    return shafts.sularso_allowable_shear(ultimate, sf1, sf2)


PAPER_S45C = shafts.sularso_allowable_shear(58 * KGF, 6, 2)

# The gear forces, CREP-24 to 26, come from a solved frame in test_rotating_elements.py.
PAPER = {
    "CREP-01 rubber per turn": (PER_TURN, 9.568),
    "CREP-02 roll speed": (rolls.speed_for(10_000, PER_TURN), 17.419),
    "CREP-04 allowable shear": (PAPER_S45C / KGF, 4.8333),
    "CREP-05, 06, 08 motor torque": (MOTOR.torque / KGF, 14_778),
    "CREP-07 pulley shaft": (shafts.sularso_diameter(MOTOR.torque, PAPER_S45C, 2.7, 2.1), 44.549),
    "CREP-10 allowable shear": (allowed("SF50", 6, 2.5) / KGF, 3.3333),
    "CREP-11, 12, 14 roll torque": (ROLL.torque / KGF, 476_178),
    "CREP-13 allowable shear": (allowed("SNCM25", 6, 1.5) / KGF, 13.333),
    "CREP-15 roll shaft": (shafts.sularso_diameter(ROLL.torque, allowed("SNCM25", 6, 1.5), 2.7, 2.1), 101.08),
    "CREP-16 belt speed": (BeltDrive(v_belt("B"), 1, 153, 204, 609.5).speed(1450), 11.616),
    "CREP-18 worm clearance": (WORM.clearance, 3.2499),
    "CREP-19 worm dedendum": (WORM.dedendum, 23.95),
    "CREP-20 worm addendum": (WORM.addendum, 20.7),
    "CREP-21 worm outside": (WORM.outside_diameter, 143.4),
    "CREP-22 gear pitch diameter": (GEAR.pitch_diameter, 408),
    "CREP-23 gear outside": (GEAR.outside_diameter, 414),
    "CREP-29 keyway in the shaft": (parallel_key("18x11").shaft_depth, 7),
    "CREP-30 keyway in the hub": (parallel_key("18 × 11").hub_depth, 4.4),
}


@pytest.mark.parametrize("row", PAPER)
def test_the_papers_figures(row):
    found, correct = PAPER[row]
    assert found == pytest.approx(correct, rel=0.005)


def test_a_train_multiplies_torque_and_loses_power():
    out = motor_drive("1 kW", "1000 rpm", [(2, 0.9), (5, 0.8)])
    assert (out.rpm, out.power, out.torque) == pytest.approx((100, 720, 9549.3 * 10 * 0.72), rel=1e-5)
    with pytest.raises(InputError, match="fraction"):
        out.through(2, 85)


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


@pytest.mark.parametrize(("share", "y"), [(0.014, 2.30), (0.056, 1.71), (0.11, 1.45), (0.28, 1.15), (0.56, 1.00)])
def test_thrust_on_a_ball_bearing_against_the_usual_table_recalled(share, y):
    ball = rolling_bearing("6208")
    thrust = share * ball.static_rating
    assert bearings.equivalent_load(ball, 0, thrust) / thrust == pytest.approx(y, rel=0.02)


@given(st.floats(500, 60e3), st.floats(0, 0.3), st.floats(20, 300))
def test_the_chosen_bearing_lasts_and_no_smaller_one_does(radial, share, rpm):
    def lasts(each):
        life = bearings.rating_life(each, bearings.equivalent_load(each, radial, share * radial), rpm)
        return life >= 5000 and 2 * bearings.static_load(each, radial, share * radial) <= each.static_rating

    chosen = bearings.select_bearing(radial, share * radial, rpm=rpm, hours=5000, family="spherical roller")
    assert lasts(chosen)
    assert not any(lasts(each) for each in rolling_bearings("spherical roller") if each.bore < chosen.bore)


def test_bearings_that_do_not_exist_are_refused():
    with pytest.raises(BuildError, match="no ball bearing in the table"):
        bearings.select_bearing(87e3, rpm=45, hours=20_000, family="ball")
    with pytest.raises(BuildError, match="Bores: 10, 12"):
        bearing_for(52, "ball")
    with pytest.raises(InputError, match="e must be"):
        RollingBearing("mine", "spherical roller", 50, 90, 23, 1e5, 1e5)


@pytest.mark.parametrize(
    ("section", "pulley", "rpm", "horsepower"),
    [
        ("A", 100, 1400, 2.47),
        ("A", 180, 1750, 7.27),
        ("B", 150, 1400, 5.92),
        ("B", 220, 1160, 9.63),
        ("C", 300, 1400, 22.5),
    ],
)
def test_belt_ratings_against_the_hi_power_tables(section, pulley, rpm, horsepower):
    belt = v_belt(section)
    belts = BeltDrive(belt, 2, pulley, pulley, (belt.rated_length - math.pi * pulley) / 2)
    assert belts.rated_power(rpm) == pytest.approx(2 * horsepower * HORSEPOWER, rel=0.007)


@pytest.mark.parametrize(("spread", "degrees", "factor"), [(0.3, 163, 0.96), (0.6, 145, 0.91), (1.0, 120, 0.82)])
def test_wrap_against_the_same_tables(spread, degrees, factor):
    belts = BeltDrive(v_belt("B"), 1, 150, 150 + 600 * spread, 600)
    straight = BeltDrive(v_belt("B"), 1, 150, 150, (belts.length - math.pi * 150) / 2)
    assert math.degrees(belts.wrap) == pytest.approx(degrees, abs=0.5)
    assert belts.rated_power(1400) / straight.rated_power(1400) == pytest.approx(factor, abs=0.01)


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


def test_worm_rating_against_the_metric_form_of_the_standard():
    """The factors are as engineersedge.com gives them in mm and m/s; 75.948 turns the product into newtons."""
    sliding = WORM.sliding_speed(1087.5)
    factors = (1859.104 - 476.5454 * math.log10(1055.7), 0.0107 * math.sqrt(5922.75), 0.652 * sliding**-0.571)
    assert sliding == pytest.approx(6.268, rel=1e-3)
    assert WORM.rated_force(1087.5) == pytest.approx(math.prod(factors) * 1055.7**0.8 * 68 / 75.948, rel=0.01)
    assert worm_friction(sliding) - 0.012 == pytest.approx(0.103 * math.exp(-1.185 * sliding**0.45), rel=0.005)


def test_a_hollow_roll_against_the_fourier_series_of_a_ring():
    waves = np.arange(2, 200_000.0)
    steel = material("C45")
    moment = 300 * 160 / math.pi * (1 / (waves**2 - 1)).sum()
    dent = 300 * 160**3 / (math.pi * steel.modulus * 40**3 / 12) * (1 / (waves**2 - 1) ** 2).sum()
    assert rolls.shell_stress(300, 360, 40) == pytest.approx(6 * moment / 40**2, rel=1e-4)
    assert rolls.shell_dent(300, 360, 40, steel) == pytest.approx(dent, rel=1e-6)
    assert rolls.nip_force(ROLL.torque, rolls.contact_length(360, 19, 15)) == pytest.approx(174e3, rel=0.005)
