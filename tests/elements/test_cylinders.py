"""The cylinder element and its formulas.

Reference figures are those of the piston-rod study in the Journal of the Technical University of Gabrovo (2023),
recomputed for the true section and length: bore 40, C45 rod of 28, and an assumed 700 mm between the shut pins.
"""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import loadpath
from loadpath import BuildError, Design, InputError, X, material
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.checks import cylinders as formulas
from loadpath.checks.columns import tetmajer_stress
from loadpath.checks.cylinders import Tube, push_force, required_rod_diameter, rod_column_strength, tube_stress
from loadpath.checks.stepped_columns import MOUNTINGS, SteppedColumn
from loadpath.elements.cylinders import Guide, connect_cylinder, limit_cylinder

C45 = material("C45")
ROD = Tube(C45, 28)
BARREL = Tube(material("E355"), 50, 40)
ROD_EI = 210_000 * 30_171.86
BARREL_EI = 210_000 * 181_132.45
REFERENCE = 5e-3
SLENDER = "euler-bernoulli"  # the closed forms leave out shear strain
ACROSS = ("uy", "uz", "rx")


def named(evaluation):
    return {check.name.removesuffix(": ram"): check for check in evaluation.checks}


@pytest.mark.parametrize(
    ("bar", "newtons", "tonnes"), [(100, 12_566.4, 1.28141), (150, 18_849.6, 1.92212), (200, 25_132.7, 2.56283)]
)
def test_reference_push_forces(bar, newtons, tonnes):
    force = push_force(loadpath.quantity(f"{bar} bar", "stress"), 40)
    assert force == pytest.approx(newtons, rel=REFERENCE)
    assert force == pytest.approx(loadpath.quantity(f"{1000 * tonnes} kgf", "force"), rel=REFERENCE)


def test_reference_section_of_the_rod():
    sliced = loadpath.section("ROUND 28").to_dict()
    for area, second_moment in ((sliced["area"], sliced["i_minor"]), (ROD.area, ROD.second_moment)):
        found = (second_moment, area, math.sqrt(second_moment / area))
        assert found == pytest.approx((30_171.9, 615.752, 7.0), rel=REFERENCE)


@pytest.mark.parametrize(
    ("extension", "load", "stress", "slenderness"),
    [(150, 86_553.2, 140.565, 121.429), (300, 62_534.7, 101.558, 143), (450, 47_285.2, 76.7926, 164)],
)
def test_reference_rod_only_columns(extension, load, stress, slenderness):
    found = rod_column_strength(None, ROD, (630, 70 + extension), method="tetmajer")
    assert found[:3] == pytest.approx((load, stress, slenderness), rel=REFERENCE)
    assert found.rule == "Euler"


def test_reference_tetmajer_line():
    # The paper's line is that of S235. loadpath caps it at yield, so it is seen whole only on a stronger steel.
    line = material("S235").tetmajer
    assert tetmajer_stress(loadpath.Material("paper", 210_000, 0.3, 7850, 305, tetmajer=line), 6.96) == pytest.approx(
        302.066, rel=REFERENCE
    )


@pytest.mark.parametrize(("extension", "load"), [(150, 293e3), (300, 138e3), (450, 82e3), (500, 71e3)])
def test_reference_stepped_columns_by_formula_and_by_frame(extension, load):
    column = formulas.cylinder_column(BARREL, ROD, (630, 70 + extension), "pinned-pinned")
    assert column.critical_load == pytest.approx(load, rel=REFERENCE)
    found = named(evaluate(welded_column(70 + extension, "pinned-pinned", SLENDER)))
    assert 1000 * found["buckling"].capacity == pytest.approx(load, rel=REFERENCE)


def test_shear_strain_leaves_the_82_kn_within_tolerance():
    found = named(evaluate(welded_column(520, "pinned-pinned", "timoshenko")))
    assert 1000 * found["buckling"].capacity == pytest.approx(82e3, rel=REFERENCE)


@pytest.mark.parametrize(
    ("pressure", "barrel", "diameter"), [(10, None, 28.09), (20, None, 33.4), (10, BARREL, 24.6), (20, BARREL, 29.7)]
)
def test_reference_required_rods(pressure, barrel, diameter):
    found = required_rod_diameter(3.5 * push_force(pressure, 40), barrel, C45, (630, 570), method="tetmajer")
    assert found == pytest.approx(diameter, rel=REFERENCE)


def hold(design, first, second, mounting):
    cap, rod = mounting.split("-")
    design.support(first, ("ux", *ACROSS, *(("ry", "rz") if cap == "fixed" else ())))
    design.support(second, {"pinned": ACROSS, "fixed": (*ACROSS, "ry", "rz"), "free": ("rx",)}[rod])


def welded_column(exposed, mounting, theory):
    design = Design("column", self_weight=False)
    barrel = design.member("barrel", "CHS 50x5", "E355", start=(0, 0, 0), along=X, length=630, theory=theory)
    rod = design.member("rod", "ROUND 28", C45, start=barrel.end, along=X, length=exposed, theory=theory)
    design.attach(barrel.end, rod.start)
    hold(design, barrel.start, rod.end, mounting)
    design.load(rod.end, force=(-1000, 0, 0))
    return design


@pytest.mark.parametrize(("mounting", "multiple"), list(zip(MOUNTINGS, (1, 2.04575, 2.04575, 4, 0.25), strict=True)))
def test_each_mounting_against_euler_and_the_frame(mounting, multiple):
    uniform = SteppedColumn((ROD_EI, ROD_EI), (300, 700), mounting)
    assert uniform.critical_load == pytest.approx(multiple * math.pi**2 * ROD_EI / 1000**2, rel=1e-5)
    frame = 1000 * named(evaluate(welded_column(520, mounting, SLENDER)))["buckling"].capacity
    assert SteppedColumn((BARREL_EI, ROD_EI), (630, 520), mounting).critical_load == pytest.approx(frame, rel=2e-3)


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


def bare_cylinder(force, *, piston_at=515.0, clearance=0.0, rod="ROUND 28", mounting="pinned-pinned", side=0.0):
    """Two beams and two guides, 1150 mm between the mounts. The gland's middle is at 605."""
    design = Design("bare", self_weight=False)
    tube = design.member("barrel", "CHS 50x5", "E355", start=(0, 0, 0), end=(630, 0, 0), theory=SLENDER)
    bar = design.member("rod", rod, C45, start=(piston_at, 0, 0), end=(1150, 0, 0), theory=SLENDER)
    cylinder = connect_cylinder(
        design,
        "ram",
        tube,
        bar,
        piston=Guide(bar.start, 30, clearance),
        gland=Guide(tube.at(605), 50, clearance),
        cap_end=tube.start,
        rod_end=bar.end,
        stroke=500,
        mounting=mounting,
    )
    design.payloads.clear()  # the closed forms are for a weightless cylinder
    hold(design, tube.start, bar.end, mounting)
    design.load(bar.end, force=(force, side, 0))
    return design, cylinder


@pytest.mark.parametrize("piston_at", [565.0, 515.0, 215.0])
def test_the_frame_finds_the_load_of_a_telescopic_column(piston_at):
    span = 605 - piston_at

    def determinant(load):
        """Slopes must match at the piston, in the barrel, and at the gland, in the rod."""
        barrel = math.sqrt(load / BARREL_EI)
        rod = math.sqrt(load / ROD_EI)
        at_piston = barrel / math.tan(barrel * piston_at) + 1 / span - barrel**2 * span / 3
        return at_piston * (rod / math.tan(rod * 545) + rod / math.tan(rod * span)) - 1 / span**2

    found = named(evaluate(bare_cylinder(-1000, piston_at=piston_at)[0]))
    assert 1000 * found["buckling"].capacity == pytest.approx(brentq(determinant, 2e4, 1e5), rel=2e-3)


def test_checks_take_the_thrust_from_the_frame_and_leave_it_out_of_the_wall():
    design, cylinder = bare_cylinder(-20_000)
    limit_cylinder(design, cylinder, pressure="200 bar")
    evaluation = evaluate(design)
    found = named(evaluation)
    assert (found["cylinder push"].demand, found["cylinder push"].capacity) == pytest.approx((20_000, 25_132.7), 1e-5)
    assert found["cylinder pull"].demand == 0
    assert found["cylinder barrel"].demand == pytest.approx(math.sqrt(91.111**2 + 91.111 * 20 + 20**2), rel=1e-4)
    assert found["cylinder rod"].demand == pytest.approx(20_000 / 615.75, rel=1e-4)
    assert found["cylinder column"].inputs["load"] == pytest.approx(82e3, rel=REFERENCE)
    oil = 500 / (1400 * 640.885)
    steel = (515 / 706.86 + 635 / 615.75) / 210_000
    assert evaluation.situations[0].displacement(cylinder.rod_end)[0] == pytest.approx(-20_000 * (oil + steel), 1e-3)


def test_a_pull_beyond_the_supply_fails_and_raises_the_pressure():
    design, cylinder = bare_cylinder(16_000)
    limit_cylinder(design, cylinder, pressure=20)
    found = named(evaluate(design))
    assert found["cylinder pull"].utilisation == pytest.approx(16_000 / 12_817.7, rel=1e-4)
    assert found["cylinder barrel"].inputs["p"] == pytest.approx(16_000 / 640.885, rel=1e-4)
    assert found["cylinder column"].demand == 0


def test_clearance_bends_the_rod_as_the_frame_does_a_kinked_one():
    design, cylinder = bare_cylinder(-50_000, piston_at=565, clearance=0.1)
    limit_cylinder(design, cylinder, pressure=40)
    play = named(evaluate(design))["cylinder rod"].inputs["M_play"]

    # The same two beams, built with the rod tilted by 0.1 mm in 40 and lying on the line between the pins.
    kinked = Design("kinked", self_weight=False)
    rise = 0.1 / 40 * 585 * 565 / 1150
    barrel = kinked.member(
        "barrel", "CHS 50x5", "E355", start=(0, 0, 0), end=(630, 0, rise * 630 / 585), theory=SLENDER
    )
    rod = kinked.member("rod", "ROUND 28", C45, start=(565, 0, rise * 585 / 565), end=(1150, 0, 0), theory=SLENDER)
    kinked.connect(rod.start, barrel, free=("ry", "rz"), along=barrel.along)
    kinked.connect(rod.at(40), barrel, free=("ux", "rx", "ry", "rz"), along=barrel.along)
    hold(kinked, barrel.start, rod.end, "pinned-pinned")
    kinked.load(rod.end, force=(-50_000, 0, 0))
    moments = evaluate(kinked).situations[0].forces(rod, np.linspace(40, 585, 60))[:, 5]
    assert 1 <= play / np.abs(moments).max() < 1.05


def test_a_side_load_levers_on_the_guides():
    design, cylinder = bare_cylinder(0, mounting="fixed-free", side=100)
    limit_cylinder(design, cylinder, pressure=20)
    found = named(evaluate(design))
    assert found["cylinder gland guide"].demand == pytest.approx(100 * 635 / 90 / (28 * 50), rel=1e-3)
    assert found["cylinder piston guide"].demand == pytest.approx(100 * 545 / 90 / (40 * 30), rel=1e-3)
    assert found["cylinder rod"].inputs["M"] == pytest.approx(100 * 545, rel=1e-3)


def test_bad_cylinders_are_refused():
    with pytest.raises(BuildError, match="does not fit a bore"):
        bare_cylinder(-1000, rod="ROUND 40")
    with pytest.raises(InputError, match="round bar or tube"):
        bare_cylinder(-1000, rod="SHS 25x25x3")
    with pytest.raises(InputError, match='Did you mean "pinned-pinned"'):
        bare_cylinder(-1000, mounting="pined-pinned")
    design, cylinder = bare_cylinder(-1000, piston_at=580)
    with pytest.raises(InputError, match="unknown column_rule"):
        limit_cylinder(design, cylinder, pressure=20, column_rule="euler")
    limit_cylinder(design, cylinder, pressure=20)
    with pytest.raises(BuildError, match="runs into its gland"):
        evaluate(design)
