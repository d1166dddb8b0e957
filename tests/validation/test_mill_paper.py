"""The figures of Sutrisno, Witjahjo and Sukiyadi's desktop mill (2024), corrected where the paper slips.

Row numbers (MILL-nn) count the paper's printed values. Its model is four pairs of beams in series.
"""

import math
from dataclasses import replace
from functools import cache

import pytest

import loadpath
from loadpath import Design, X, Y, Z, extrusion, material, stock
from loadpath.checks import power_screws
from loadpath.checks.cutting import milling_feed_for, milling_force
from loadpath.checks.screws import screw_buckling_load
from loadpath.elements.cutting import add_cut, heaviest_force
from loadpath.stock.lead_screws import lead_screw
from parts.plates import plate

HEAVY = 150.04
LIGHT = 75.02
SCREW = lead_screw("SQ 12x2")
SCREW_STEEL = replace(material("SS304"), yield_strength=215)  # the paper's typical value; 205 is guaranteed
# Two cantilevers of (width, length), or two simply supported shafts of this span.
SPRINGS = {"upright": (52.5, 120), "Z frame": (43, 120), "X shaft": 245, "Y shaft": 295, "Z shaft": 145}
ALONG_X = ("upright", "Z frame", "Z shaft")


def near(value):
    return pytest.approx(value, rel=0.005)


def add_pair(design, name, base):
    """A pair of beams on `base`. Returns the body that they carry, which can only move along X."""
    rider = design.body(f"on {name}", plate(10, 10, 10), "S45C")
    design.support(rider.at(), ("uy", "uz", "rx", "ry", "rz"))
    for number in (1, 2):
        common = {"start": (0, 20 * number, 0), "up": X, "theory": "euler-bernoulli"}
        if "shaft" in name:
            beam = design.member(f"{name} {number}", "ROUND 20", "S45C", along=Y, length=SPRINGS[name], **common)
            design.connect(beam.start, base, free=("rx", "rz"))
            design.connect(beam.end, base, free=("uy", "rx", "ry", "rz"))
        else:
            width, length = SPRINGS[name]
            bar = stock.flat_bar(width=width, depth=15)
            beam = design.member(f"{name} {number}", bar, "6061-T6", along=Z, length=length, **common)
            design.attach(beam.start, base)
        design.connect(beam.middle if "shaft" in name else beam.end, rider, free=("uy", "uz", "rx", "ry", "rz"))
    return rider


@cache
def solved(force, under_tool, under_work=()):
    design = Design("chain", self_weight=False)
    bench = design.body("bench", plate(10, 10, 10), "S45C")
    design.fix(bench.at())
    tool = work = bench
    for name in under_tool:
        tool = add_pair(design, name, tool)
    for name in under_work:
        work = add_pair(design, name, work)
    cut = add_cut(design, "cut", tool=tool.at(), work=work.at(), force=(force, 0, 0), tolerance=0.1)
    return loadpath.check(design), cut


def demand(result, name):
    return next(check.demand for check in result.checks if check.name == name)


def deflection(*arguments):
    return demand(solved(*arguments)[0], "deflection: tool to work, cut")


def shares(force):
    (shaft_share,) = solved(force, ALONG_X, ("Y shaft",))[0].shares.values()
    return [
        shaft_share[f"{name} 1"] + shaft_share[f"{name} 2"] for name in ("upright", "Z frame", "Y shaft", "Z shaft")
    ]


def test_masses_01_02():
    assert material("6061-T6").kg(plate(100, 100, 20).measures.volume) == near(0.54)
    assert 2 * material("S45C").kg(extrusion("ROUND 20", 310).measures.volume) == near(1.529013)


@pytest.mark.parametrize(
    ("depth", "forces"), [(0.5, (7.502, 18.755, 37.51)), (1, (15.004, 37.51, 75.02)), (2, (30.008, 75.02, 150.04))]
)
def test_cutting_forces_06_to_14(depth, forces):
    assert [milling_force(310, depth, feed) for feed in (0.02, 0.05, 0.1)] == near(list(forces))


@pytest.mark.parametrize(
    ("name", "force", "stress", "moved"),
    [
        pytest.param("upright", HEAVY, 4.572648, 0.04247452, id="18, 48"),
        pytest.param("upright", LIGHT, 2.286324, 0.02123726, id="19, 49"),
        pytest.param("Z frame", HEAVY, 5.582884, 0.05185843, id="22, 52"),
        pytest.param("Z frame", LIGHT, 2.791442, 0.02592921, id="23, 53"),
        pytest.param("X shaft", 98.1, 3.825209, 0.009333667, id="24, 54"),
        pytest.param("Y shaft", 58.86, 2.763519, 0.009776228, id="25, 55"),
        pytest.param("X shaft", HEAVY, 5.850504, 0.01427547, id="26, 56"),
        pytest.param("X shaft", LIGHT, 2.925252, 0.007137734, id="27, 57"),
        pytest.param("Y shaft", HEAVY, 7.044484, 0.02492058, id="28, 58"),
        pytest.param("Y shaft", LIGHT, 3.522242, 0.01246029, id="29, 59"),
        pytest.param("Z shaft", HEAVY, 3.462543, 0.002959348, id="30, 60"),
        pytest.param("Z shaft", LIGHT, 1.731272, 0.001479674, id="31, 61"),
    ],
)
def test_each_pair_of_beams(name, force, stress, moved):
    assert demand(solved(force, (name,))[0], f"stress: {name} 1") == near(stress)
    assert deflection(force, (name,)) == near(moved)


@pytest.mark.parametrize(
    ("load", "body", "flange", "thread"),
    [
        (HEAVY, 1.061316, 0.5306579, 0.3316612),
        (LIGHT, 0.5306579, 0.265329, 0.1658306),
        (68.67, 0.4857409, 0.2428704, 0.151794),
    ],
)
def test_nut_stresses_32_to_40(load, body, flange, thread):
    assert power_screws.nut_body_stress(load, SCREW.nut_diameter, SCREW.diameter) == near(body)
    assert power_screws.nut_flange_shear(load, SCREW.nut_diameter, SCREW.flange_thickness) == near(flange)
    assert power_screws.thread_shear(load, SCREW.diameter, SCREW.nut_length) == near(thread)


@pytest.mark.parametrize(
    ("length", "load", "stress"), [(184, 6904.485, 87.91064), (234, 4269.089, 54.35573), (114, 12922.92, 164.5397)]
)
def test_screw_buckling_41_to_46(length, load, stress):
    buckling_load = screw_buckling_load(SCREW_STEEL, SCREW.root_diameter, length, "fixed-free")
    assert buckling_load == near(load)
    assert power_screws.root_stress(buckling_load, 0, SCREW.root_diameter) == near(stress)


def test_second_moment_of_the_sliced_plate_47():
    assert loadpath.section(plate(43, 15, 120)).section.i_minor == near(12093.75)


@pytest.mark.parametrize(("force", "total"), [(HEAVY, 0.1222129), (LIGHT, 0.06110644)])
def test_whole_chain_along_x_62_63(force, total):
    assert deflection(force, ALONG_X, ("Y shaft",)) == near(total)


@pytest.mark.parametrize(("force", "printed", "total"), [(HEAVY, 0.026, 0.04323482), (LIGHT, 0.013, 0.02161741)])
def test_chain_along_y_64_65(force, printed, total):
    # The paper does not say which member gives the printed share, so only the shafts can be modelled.
    assert deflection(force, ("X shaft", "Z shaft")) == near(total - printed)


def test_difference_of_the_sags_66():
    assert deflection(58.86, ("Y shaft",)) - deflection(98.1, ("X shaft",)) == near(0.0004425616)


def test_heaviest_cut_67_to_73():
    result, cut = solved(HEAVY, ALONG_X, ("Y shaft",))
    force = heaviest_force([cut], result.situations, 0.1)
    assert force == near(122.7694)
    assert force / HEAVY == near(0.8182444)
    assert shares(force) == near([0.03475454, 0.04243287, 0.02039112, 0.00242147])
    assert math.fsum(shares(force)) == pytest.approx(0.1)
    assert milling_feed_for(force, 310, 2) == near(0.08182443)
