"""The stand's figures, from Zayadi, Marsudi and Prasetyo. Where the paper erred, the corrected value stands here.

As in the paper, tubes have sharp corners, beams have no shear flexibility, and self-weight is left out.
"""

import math
from dataclasses import replace

import cadquery as cq
import numpy as np
import pytest

import loadpath
from loadpath import ORIGIN, Design, X, Z, material, stock
from loadpath.checks import drag_torque, euler_load, mean_operating_load, preload_for, screw_buckling_load
from loadpath.checks.stress import von_mises
from loadpath.elements.ball_screws import limit_ball_screw

ARM = "RHS 80x40x2 r0"
COLUMN = "SHS 100x100x3 r0"
DETECTOR_HOLDER = "SHS 30x30x2.46 r0"
TUBE_HOLDER = "ROUND 50"
# The paper's typical strengths. Less is guaranteed.
STEEL = replace(material("SS304"), yield_strength=215, ultimate_strength=505, sizes=())


def near(value):
    return pytest.approx(value, rel=5e-3)


def cantilever(section, length, along=X):
    design = Design("paper", self_weight=False)
    member = design.member("member", section, STEEL, start=ORIGIN, along=along, length=length, theory="euler-bernoulli")
    design.fix(member.start)
    design.set_limits(safety_factor=1 / 0.66)
    design.limit_bending(member.start, member.end, ratio=180, cantilever=True)
    return design, member


def built_up_base():
    tube = cq.Workplane().center(0, 40).rect(40.08, 60).rect(32.06, 52).extrude(475)
    strip, cover = (cq.Workplane().center(0, y).rect(*size).extrude(475) for y, size in ((5, (75, 10)), (71, (280, 2))))
    return tube.union(strip).union(cover)


@pytest.mark.parametrize(
    ("name", "area", "second_moment"),
    [
        (DETECTOR_HOLDER, 270.99, 34529),
        (TUBE_HOLDER, 1963.5, 306796),
        (ARM, 464, 389739),
        (COLUMN, 1164, 1827092),
        ("FLAT 10x75", 750, 6250),
        ("FLAT 2x280", 560, 186.67),
    ],
)
def test_sections(name, area, second_moment):
    section = loadpath.section(loadpath.extrusion(name, 100)).section
    assert (section.area, section.ixx) == pytest.approx((area, second_moment), rel=1e-3)


@pytest.mark.parametrize(
    ("section", "length", "kg", "at", "weight", "mean_shear", "bending", "slope", "tip", "limit"),
    [
        (DETECTOR_HOLDER, 691.92, 6, 345.96, 58.86, 0.2172, 8.8461, 5.2856e-4, 0.30477, 3.844),
        (TUBE_HOLDER, 244, 40, 244, 392.4, 0.19985, 7.8021, 1.9727e-4, 0.03209, 1.3556),
        (ARM, 1287.5, 21, 999.9, 206.01, 0.44399, 21.141, 1.3691e-3, 1.3064, 7.1528),
        (ARM, 487.5, 40, 311, 392.4, 0.84569, 12.525, 2.5228e-4, 0.096835, 2.7083),
    ],
)
def test_cantilevers(section, length, kg, at, weight, mean_shear, bending, slope, tip, limit):
    design, member = cantilever(section, length)
    design.payload("load", kg=kg, at=member.at(at))
    result = loadpath.check(design)
    by_kind = {check.kind: check for check in result.checks}
    situation = result.situations[0]
    shear = -situation.forces(member, [0])[0, 1]
    assert (shear, shear / member.profile.area) == near((weight, mean_shear))
    assert (by_kind["stress"].demand, by_kind["stress"].capacity) == near((bending, 141.9))
    assert (by_kind["deflection"].demand, by_kind["deflection"].capacity) == near((tip, limit))
    assert situation.displacement(member.end)[4] == near(slope)


@pytest.mark.parametrize(
    ("at", "kg", "reach", "lead", "torsional", "combined"),
    [(999.9, 6, 345.96, 15, 1.7175, 21.35), (311, 40, 244, 0, 8.0757, 18.776)],
)
def test_the_arm_in_torsion(at, kg, reach, lead, torsional, combined):
    design, arm = cantilever(ARM, 1287.5)
    design.payload("load", kg=kg, at=arm.at(at, x=reach))
    design.payload("lead", kg=lead, at=arm.at(at))
    result = loadpath.check(design)
    section = loadpath.section(ARM).section
    forces = result.situations[0].forces(arm, [0])[0]
    flange = min(section.walls, key=lambda wall: wall.width)
    shear = abs(forces @ flange.shear)
    normal = np.abs(forces @ section.stress.normal).max()
    assert (shear, von_mises(normal, shear)) == near((torsional, combined))
    # The paper takes the mean through the wall. The check takes the surface, with transverse shear, so it is higher.
    assert combined < next(check.demand for check in result.checks if check.kind == "stress") < 1.15 * combined


def test_the_column_under_gravity_and_under_the_papers_sideways_load():
    design, column = cantilever(COLUMN, 1938, along=Z)
    design.load(column.at(1380.39), moment=(-205_870, 83_953, 0), case="moments")
    design.load(column.at(1380.39), force=(0, 0, -598.41), case="axial")
    design.load(column.at(1380.39), force=(598.41, 0, 0), case="sideways")
    result = loadpath.check(design)
    field = loadpath.section(COLUMN).section.stress
    moments, axial, sideways = result.situations
    stresses = [field.von_mises(situation.forces(column, [0])).max() for situation in result.situations]
    assert stresses == near([7.9313, 0.5141, 22.60])
    assert np.linalg.norm(moments.displacement(column.end)[3:]) == near(8.7033e-4)
    assert sideways.displacement(column.end)[0] == near(2.3894)
    assert axial.forces(column, [0])[0, 0] == near(-598.41)
    assert next(check.capacity for check in result.checks if check.kind == "deflection") == near(10.767)


def test_the_built_up_base():
    section = loadpath.section(built_up_base()).section
    assert (section.ixx, section.centroid[1]) == pytest.approx((1_770_533, 35.6585), rel=1e-3)
    tube = cq.Workplane().rect(40.08, 60).rect(32.06, 52).extrude(10)
    assert loadpath.section(tube).section.ixx == near(345_782)
    assert 2 * loadpath.section(tube).section.area + 2 * stock.profile("FLAT 10x200").area == near(5475.4)

    design = Design("base", self_weight=False)
    base = design.member("base", built_up_base(), "SS304", start=ORIGIN, along=X, theory="euler-bernoulli")
    design.support(base.start, ("ux", "uy", "uz", "rx"))
    design.support(base.end, ("uy", "uz"))
    design.payload("all", kg=90, at=base.middle)
    design.limit_bending(base.start, base.end, ratio=180)
    result = loadpath.check(design)
    deflection = next(check for check in result.checks if check.kind == "deflection")
    situation = result.situations[0]
    assert (deflection.demand, deflection.capacity) == near((0.0057689, 2.6389))
    assert situation.displacement(base.start)[4] == near(3.6435e-5)
    assert np.abs(situation.forces(base, [237.5]) @ section.stress.normal).max() == near(2.152)


def test_the_ball_screw():
    size = stock.BallScrew("paper", 20, 5, 18, 10_000, 20_000, 36, 50, 58, 10)
    design = Design("screw", self_weight=False)
    screw = design.member("screw", "ROUND 20", "Cf53", start=ORIGIN, along=Z, length=1900, core="ROUND 18")
    nut = design.body("nut", loadpath.extrusion("CHS 36x8", 50), "Cf53", at=screw.at(1442.39))
    design.fix(screw.start)
    design.support(screw.end, ("ux", "uy"))
    design.payload("all", kg=61, at=nut.at())
    limit_ball_screw(
        design,
        screw,
        size,
        design.connect(nut.at(), screw),
        rpm="2.5 rev/s",
        duty=0.45,
        preloaded=True,
        fixity="fixed-supported",
    )
    by_name = {check.name: check for check in loadpath.check(design).checks}
    load = by_name["screw load: screw"]
    assert (load.inputs["F"], load.inputs["preload"], load.demand) == near((598.41, 277.83, 1055.8))
    assert by_name["screw buckling: screw"].demand == near(777.93)
    assert by_name["screw speed: screw"].demand == near(150)
    assert by_name["screw life: screw"].demand == near(1055.8 * (20_000 * 60 * 67.5 / 1e6) ** (1 / 3))
    assert mean_operating_load([(load.demand, 1)], load_factor=1.3) == near(1372.5)
    assert drag_torque(preload_for(777.93), size.lead, 0.26) == near(57.484)

    # The makers' constants round the fixed-supported factor of 2.046 to 2, and one of them includes a safety of 3.
    root = loadpath.section("ROUND 18").section.i_minor
    assert euler_load(loadpath.quantity("21000 kgf/mm^2", "stress"), root, 1900 / math.sqrt(2)) == near(5806.1)
    assert euler_load(210_000, root, 1900 / math.sqrt(2)) / 3 == near(1977.4)
    assert by_name["screw buckling: screw"].capacity == near(1977.4 * 2.046 / 2)
    assert screw_buckling_load(material("Cf53"), 18, 1900, "fixed-supported") == near(3 * 1977.4 * 2.046 / 2)
