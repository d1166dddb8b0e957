"""The figures of Akinnuli, Balogun and Akintayo's drilling router, corrected where the paper slips.

Row numbers (ROUT-nn) count the paper's printed values.
"""

from dataclasses import replace

import pytest

import loadpath
from loadpath import Design, Z, material, quantity, stock
from loadpath.checks import steppers
from loadpath.checks.columns import euler_load
from loadpath.checks.power_screws import locking_friction, tensile_stress_area
from loadpath.checks.screws import screw_buckling_load, screw_critical_speed
from loadpath.elements.lead_screws import drive_torque
from loadpath.stock.lead_screws import lead_screw

INCH = 25.4
FORCE = 667.5
SCREW = lead_screw("ACME 1/2-10 x2")
PAPER_ROOT = 0.377 * INCH  # from a 60 degree thread's formula; its column loads and speeds keep it
STEEL = replace(material("S45C"), modulus=quantity("29000 ksi", "stress"), yield_strength=350)


def near(value):
    return pytest.approx(value, rel=0.005)


def test_thread_02_04_05_06_08_10_12():
    sizes = [SCREW.pitch, SCREW.lead, SCREW.root_diameter, SCREW.nut_bore, SCREW.pitch_diameter]
    assert [size / INCH for size in sizes] == near([0.1, 0.2, 0.38, 0.4, 0.45])
    assert steppers.steps_per_mm(1, 1, SCREW.lead) * INCH == near(5)
    assert tensile_stress_area(SCREW.pitch_diameter, SCREW.root_diameter) / INCH**2 == near(0.1352652)


def test_conversions_07_09_11_13_20():
    assert [quantity(f"{size} in", "length") for size in (0.377, 0.392, 0.435)] == near([9.5758, 9.9568, 11.049])
    assert quantity("0.1295 in^2", "area") == near(83.54822)
    assert quantity("150 lbf", "force") == near(667.2333)


@pytest.mark.parametrize(("inches", "load"), [(23.6, 2263.526), (15.75, 5082.161)])
def test_column_loads_14_15(inches, load):
    assert screw_buckling_load(STEEL, PAPER_ROOT, inches * INCH, "supported-supported") == near(load)


def test_the_short_screw_yields_before_its_elastic_column_load_16():
    root = loadpath.section(stock.round_bar(diameter=PAPER_ROOT)).section
    assert euler_load(STEEL.modulus, root.i_minor, 6 * INCH) == near(35019.26)
    assert screw_buckling_load(STEEL, PAPER_ROOT, 6 * INCH, "supported-supported") == pytest.approx(20.8e3, rel=0.01)


@pytest.mark.parametrize(("inches", "rpm"), [(23.6, 3221.991), (15.75, 7234.145), (6, 49847.78)])
def test_critical_speeds_17_to_19(inches, rpm):
    # The paper's constant of 4.76e6 is for a steel a little stiffer than that of its column formula.
    assert screw_critical_speed(material("S45C"), PAPER_ROOT, inches * INCH, "supported-supported") == near(rpm)


def test_gantry_forces_and_moments_21_to_23():
    design = Design("gantry", self_weight=False)
    side = design.member("side", "SHS 100x100x5", "S235", start=(100, 0, 0), along=Z, length=750)
    arm = design.member("arm", "SHS 100x100x5", "S235", start=(0, 0, 200), along=Z, length=550)
    rails = design.fix(side.start)
    lower = design.connect(arm.at(250), side, free=("ry",))
    upper = design.connect(arm.end, side, free=("uz", "ry"))
    design.load(arm.start, force=(FORCE, 0, 0))
    (loaded,) = loadpath.check(design).situations
    below = loaded.joint_force(lower)[0]
    above = loaded.joint_force(upper)[0]
    assert (below - above) * 300 / 2 == near(267e3)
    assert (below, above) == near((1223.75, -556.25))
    assert abs(loaded.joint_force(rails)[4]) == near(133.5e3)


def test_moment_over_the_arms_thickness_24():
    design = Design("arm", self_weight=False)
    arm = design.member("arm", "FLAT 100x100", "6061-T6", start=(0, 0, 0), along=Z, length=15)
    root = design.fix(arm.start)
    design.load(arm.end, force=(FORCE, 0, 0))
    assert abs(loadpath.check(design).situations[0].joint_force(root)[4]) == near(10012.5)


def test_steppers_01_03_25_to_30():
    feed = steppers.feed_rate(500, SCREW.lead)
    pulses = steppers.steps_per_mm(1440, 8, SCREW.lead)
    assert steppers.step_angle(1440) == near(0.25)
    assert steppers.steps_per_mm(1440, 1, SCREW.lead) * INCH == near(7200)
    assert feed * 60 / INCH == near(100)
    assert [steppers.traverse_time(inches * INCH, feed) for inches in (23.6, 15.75, 6)] == near([14.16, 9.45, 3.6])
    assert pulses * INCH == near(57600)
    assert steppers.pulse_rate(feed, pulses) == near(96000)


def test_torque_and_self_locking_of_the_papers_screw():
    assert drive_torque(SCREW, FORCE, friction=0.15) == near(1160)
    assert locking_friction(SCREW.pitch_diameter, SCREW.lead, SCREW.flank_angle) == near(0.137)
