"""The figures of Nababan and Silaban, "Perancanaan Mesin Creper dengan Kapasitas 10 Ton/Jam", with its slips corrected.

Row numbers (CREP-nn) count the paper's printed values.
"""

import math

import pytest
from rotating_rigs import TORQUE, gear_pair, on_bearings, solved

from loadpath import Design, Material, X, material
from loadpath.checks import rolls, shafts
from loadpath.checks.belts import BeltDrive
from loadpath.checks.drives import motor_drive
from loadpath.checks.gears import SpurGear
from loadpath.checks.worms import WormSet
from loadpath.elements.shafts import Sularso, limit_shaft
from loadpath.stock.transmission import (
    parallel_key,
    v_belt,
)
from parts.shafts import add_shaft

KGF = 9.80665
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
# The gear forces, CREP-24 to 26, come from a solved frame, below.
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
    computed, correct = PAPER[row]
    assert computed == pytest.approx(correct, rel=0.005)


@pytest.fixture(scope="module")
def roll():
    """The creper's surveyed roll: 174 kN on the barrel, bearings 100 mm from its faces, all the torque at one end."""
    design = Design("roll", self_weight=False)
    papers_steel = Material("SNCM25", 205_000, 0.3, 7850, 930, 120 * KGF)
    shaft = add_shaft(
        design, "roll", [(110, 140), (360, 600), (110, 140)], papers_steel, start=(0, 0, 0), along=X, fillet=8
    )
    on_bearings(design, shaft, (40, 840), rpm=45)
    design.support(shaft.member.start, ["rx"])
    design.line_load(shaft.member, (0, 0.6 * 290, -0.8 * 290), between=(140, 740))
    design.load(shaft.member.middle, moment=(TORQUE, 0, 0))
    limit_shaft(design, shaft, sularso=Sularso(6, 1.5, 2.7, 2.1), max_twist=0.25)
    return solved(design)[0]


def test_the_101_mm_shaft_from_the_solved_torque(roll):
    """CREP-15 of Nababan and Silaban's creper, corrected."""
    assert (roll["shaft size: roll"].demand, roll["shaft size: roll"].capacity) == pytest.approx(
        (101.08, 110), rel=0.005
    )


def test_fatigue_at_a_shoulder(roll):
    driven, idle = (roll[f"shaft fatigue: roll, shoulder {number}"] for number in (1, 2))
    assert (driven.inputs["M"], driven.inputs["T"], driven.inputs["Se"]) == pytest.approx(
        (8.7e6, 4.669e6, 294), rel=0.005
    )
    kf = driven.inputs["Kf"]
    kfs = driven.inputs["Kfs"]
    assert (kf, kfs) == pytest.approx((2.0, 1.55), rel=0.06)  # from Peterson's charts
    # The nominal stresses are 66.6 and 17.9 MPa.
    assert driven.demand == pytest.approx(kf * 66.6 / 294 + math.sqrt(3) * kfs * 17.9 / 1177, rel=0.005)
    assert idle.demand == pytest.approx(kf * 66.6 / 294, rel=0.005)
    assert roll["shaft yield: roll"].demand == pytest.approx(
        math.hypot(kf * 66.6, math.sqrt(3) * kfs * 17.9), rel=0.005
    )


def test_twist_slope_and_life(roll):
    neck, barrel = (205_000 * math.pi * diameter**4 / 64 for diameter in (110, 360))
    assert roll["shaft twist: roll"].demand == pytest.approx(1000 * math.degrees(TORQUE * 1.3 / neck), rel=1e-3)
    slope = 87e3 * 100**2 / 2 / neck + (8.7e6 * 300 + 290 * 600**3 / 24) / barrel
    assert roll["bearing slope: bearing 1"].demand == pytest.approx(
        slope, rel=0.03
    )  # the fillet stiffens the neck a little
    assert roll["bearing life: bearing 0"].demand == pytest.approx(288e3, rel=0.005)
    assert roll["bearing load: bearing 1"].demand == pytest.approx(87e3, rel=1e-3)


def test_the_papers_gear_forces_from_the_solved_mesh():
    """CREP-24, 25 and 26, corrected."""
    design, held = gear_pair()
    checks, half = solved(design)
    inputs = checks["tooth bending: driver"].inputs
    assert (inputs["Ft"] / KGF, inputs["Fr"] / KGF) == pytest.approx((2334.2, 849.58), rel=0.005)
    # The driven gear is dragged along and pushed away.
    assert half.joint_force(held)[:4] == pytest.approx(
        [0, -2334.2 * KGF / 2, 849.58 * KGF / 2, -TORQUE / 2], rel=0.005, abs=1
    )
