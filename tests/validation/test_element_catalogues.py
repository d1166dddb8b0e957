"""Bearings, belts, worms, bushings, drills and bolts against makers' tables and examples.

The belts' figures are from the Hi-Power tables in the vbelts package. The others name their sources. A table marked
"recalled" was not checked against a catalogue.
"""

import math

import pytest

from loadpath.checks import cutting, guides
from loadpath.checks import rolling_bearings as bearings
from loadpath.checks.belts import BeltDrive
from loadpath.checks.worms import WormSet, worm_friction
from loadpath.stock.bolts import bolt
from loadpath.stock.linear_motion import linear_bushing
from loadpath.stock.transmission import (
    rolling_bearing,
    v_belt,
)

HORSEPOWER = 745.7
WORM = WormSet(20.7, 2, 51, 102)


@pytest.mark.parametrize(("share", "y"), [(0.014, 2.30), (0.056, 1.71), (0.11, 1.45), (0.28, 1.15), (0.56, 1.00)])
def test_thrust_on_a_ball_bearing_against_the_usual_table_recalled(share, y):
    ball = rolling_bearing("6208")
    thrust = share * ball.static_rating
    assert bearings.equivalent_load(ball, 0, thrust) / thrust == pytest.approx(y, rel=0.02)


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


def test_worm_rating_against_the_metric_form_of_the_standard():
    """The factors are as engineersedge.com gives them in mm and m/s; 75.948 turns the product into newtons."""
    sliding = WORM.sliding_speed(1087.5)
    factors = (1859.104 - 476.5454 * math.log10(1055.7), 0.0107 * math.sqrt(5922.75), 0.652 * sliding**-0.571)
    assert sliding == pytest.approx(6.268, rel=1e-3)
    assert WORM.rated_force(1087.5) == pytest.approx(math.prod(factors) * 1055.7**0.8 * 68 / 75.948, rel=0.01)
    assert worm_friction(sliding) - 0.012 == pytest.approx(0.103 * math.exp(-1.185 * sliding**0.45), rel=0.005)


def test_bushing_of_huachengs_selection_example():
    """Four bushings carry 980 N at 10 m/min for 10 000 hours with a contact factor of 0.81. The maker picks LM30."""
    needed = guides.guide_rating_for(980 / 4 / 0.81, 10 * 60 * 10_000 / 1000)
    assert linear_bushing(25).dynamic_rating < needed <= linear_bushing(30).dynamic_rating


def test_drilling_thrust_goes_with_the_torque_in_a_toolmakers_example():
    """The course "Basic Drilling" (mmc-permanent.learnways.com): 10 mm at 0.3 mm a turn, 15 N m and 2500 N."""
    specific_force = 15_000 / cutting.drilling_torque(1, 10, 0.3)
    assert cutting.drilling_thrust(specific_force, 10, 0.3) == pytest.approx(2500, rel=0.05)


def test_bolt_table_matches_published_figures():
    # Vibromera's worked example: M12 class 8.8 has 84.3 mm^2 and a proof load of 48,894 N.
    assert bolt("M12", "8.8").size.stress_area == pytest.approx(84.3, rel=1e-3)
    assert bolt("m12", 8.8).proof_load == pytest.approx(48_894, rel=1e-3)
