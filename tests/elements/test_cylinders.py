"""The cylinder element in a solved frame, against statics and closed forms."""

import math

import numpy as np
import pytest
from cylinder_rigs import BARREL_EI, C45, ROD_EI, SLENDER, hold, named, welded_column
from scipy.optimize import brentq

from loadpath import BuildError, Design, InputError
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.checks.stepped_columns import MOUNTINGS, SteppedColumn
from loadpath.elements.cylinders import Guide, connect_cylinder, limit_cylinder

REFERENCE = 5e-3


@pytest.mark.parametrize(("mounting", "multiple"), list(zip(MOUNTINGS, (1, 2.04575, 2.04575, 4, 0.25), strict=True)))
def test_each_mounting_against_euler_and_the_frame(mounting, multiple):
    uniform = SteppedColumn((ROD_EI, ROD_EI), (300, 700), mounting)
    assert uniform.critical_load == pytest.approx(multiple * math.pi**2 * ROD_EI / 1000**2, rel=1e-5)
    frame = 1000 * named(evaluate(welded_column(520, mounting, SLENDER)))["buckling"].capacity
    assert SteppedColumn((BARREL_EI, ROD_EI), (630, 520), mounting).critical_load == pytest.approx(frame, rel=2e-3)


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

    by_name = named(evaluate(bare_cylinder(-1000, piston_at=piston_at)[0]))
    assert 1000 * by_name["buckling"].capacity == pytest.approx(brentq(determinant, 2e4, 1e5), rel=2e-3)


def test_checks_take_the_thrust_from_the_frame_and_leave_it_out_of_the_wall():
    design, cylinder = bare_cylinder(-20_000)
    limit_cylinder(design, cylinder, pressure="200 bar")
    evaluation = evaluate(design)
    by_name = named(evaluation)
    assert (by_name["cylinder push"].demand, by_name["cylinder push"].capacity) == pytest.approx(
        (20_000, 25_132.7), 1e-5
    )
    assert by_name["cylinder pull"].demand == 0
    assert by_name["cylinder barrel"].demand == pytest.approx(math.sqrt(91.111**2 + 91.111 * 20 + 20**2), rel=1e-4)
    assert by_name["cylinder rod"].demand == pytest.approx(20_000 / 615.75, rel=1e-4)
    assert by_name["cylinder column"].inputs["load"] == pytest.approx(82e3, rel=REFERENCE)
    oil = 500 / (1400 * 640.885)
    steel = (515 / 706.86 + 635 / 615.75) / 210_000
    assert evaluation.situations[0].displacement(cylinder.rod_end)[0] == pytest.approx(-20_000 * (oil + steel), 1e-3)


def test_a_pull_beyond_the_supply_fails_and_raises_the_pressure():
    design, cylinder = bare_cylinder(16_000)
    limit_cylinder(design, cylinder, pressure=20)
    by_name = named(evaluate(design))
    assert by_name["cylinder pull"].utilisation == pytest.approx(16_000 / 12_817.7, rel=1e-4)
    assert by_name["cylinder barrel"].inputs["p"] == pytest.approx(16_000 / 640.885, rel=1e-4)
    assert by_name["cylinder column"].demand == 0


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
    by_name = named(evaluate(design))
    assert by_name["cylinder gland guide"].demand == pytest.approx(100 * 635 / 90 / (28 * 50), rel=1e-3)
    assert by_name["cylinder piston guide"].demand == pytest.approx(100 * 545 / 90 / (40 * 30), rel=1e-3)
    assert by_name["cylinder rod"].inputs["M"] == pytest.approx(100 * 545, rel=1e-3)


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
