"""Guides, screws, steppers and cuts in a solved frame, against statics and beam formulas."""

import math
from dataclasses import replace

import pytest

import loadpath
from loadpath import Design, InputError, X, Y, Z, stock
from loadpath.elements.ball_screws import limit_ball_screw
from loadpath.elements.cutting import add_cut, heaviest_force, limit_any_direction
from loadpath.elements.lead_screws import limit_lead_screw, run_on_screw
from loadpath.elements.linear_guides import limit_guides, run_on_shaft
from loadpath.elements.steppers import StepperDrive, grbl_settings, limit_stepper
from loadpath.stock.lead_screws import lead_screw
from loadpath.stock.linear_motion import StepperMotor, linear_bushing
from parts.bored_plates import at_least
from parts.machine_tools import weighing
from parts.plates import plate
from parts.rails import rail_unit
from parts.screws import lead_nut

E = 205_000
SPAN = 400
PITCH = 100
GAUGE = 80
BUSHING = linear_bushing(20)
SCREW = lead_screw("Tr 16x4")
MOTOR = StepperMotor("motor", 200, [(0, 2000), (1000, 1000)], rotor_inertia=40, kg=1, flange=57, length=56)


class Axis:
    """A rigid 1 kg carriage on two simply supported shafts along X, with its screw held at x = 0."""

    def __init__(self, size=SCREW, steel="S45C"):
        self.steel = steel
        self.design = design = Design("axis", self_weight=False)
        block = plate(120, 100, 10)
        self.carriage = design.body("carriage", block, weighing(1, block, "block"), at=(SPAN / 2, 0, 0), bought=True)
        self.bushings = []
        for y in (-GAUGE / 2, GAUGE / 2):
            shaft = self.bar(f"shaft {y:g}", 20, y)
            for x in (-PITCH / 2, PITCH / 2):
                self.bushings.append(run_on_shaft(design, self.carriage.at(x, y), shaft, BUSHING, stiffness=20e3))
        self.screw = self.bar("screw", size.diameter, 0, core=stock.round_bar(diameter=size.root_diameter))
        # On a slender stalk, so that the screw takes no part in guiding and the statics stay simple.
        self.nut = design.connect(self.carriage.at(), self.screw, free=("uy", "uz", "rx", "ry", "rz"))
        self.slide = design.slide("X", [self.carriage], along=X, home=200, travel=(60, 340))

    def bar(self, name, diameter, y, **options):
        bar = stock.round_bar(diameter=diameter)
        ends = {"start": (0, y, 0), "end": (SPAN, y, 0)}
        member = self.design.member(name, bar, self.steel, theory="euler-bernoulli", **ends, **options)
        self.design.support(member.start, ("ux", "uy", "uz", "rx"))
        self.design.support(member.end, ("uy", "uz"))
        return member

    def checks(self):
        self.result = loadpath.check(self.design)
        return {check.name: check for check in self.result.checks}


def test_carriage_sinks_by_its_shafts_and_bushings_and_most_at_mid_travel():
    axis = Axis()
    axis.design.load(axis.carriage.at(), force=(0, 0, -400))
    axis.design.limit_deflection(axis.carriage.at(), mm=1)
    check = axis.checks()["deflection: carriage"]
    a = (SPAN - PITCH) / 2
    four_point_bending = 100 * a**2 * (3 * SPAN - 4 * a) / (6 * E * math.pi * 20**4 / 64)
    assert check.demand == pytest.approx(four_point_bending + 100 / 20e3, rel=1e-3)
    assert check.pose == {"X": 200}


def rated(steel, **options):
    axis = Axis(steel=steel)
    axis.design.load(axis.carriage.at(), force=(0, 0, -100))
    limit_guides(axis.design, "X", axis.bushings, BUSHING, life_km=50, static_factor=1, **options)
    checks = axis.checks()
    return axis.design, checks["guide load: X"].capacity / 1370, checks["guide life: X"].capacity / 863


def test_a_shaft_that_can_be_hardened_is_ordered_hard_and_the_result_says_so():
    design, *shares = rated("Cf53")
    assert shares == [1, 1]
    assert "58 HRC" in design.specifications[design.parts["shaft 40"]][0]
    assert {omission.kind: omission.parts for omission in design.omissions}["shaft hardness"] == (
        "shaft -40",
        "shaft 40",
    )


@pytest.mark.parametrize(
    ("steel", "hrc", "low", "high"),
    [
        ("S235", None, 0, 0.1),
        ("SS304", None, 0, 0.1),
        ("42CrMo4", None, 0.05, 0.2),
        ("Cf53", 50, 0.4, 0.6),
        ("SS304", 60, 1, 1),
    ],
)
def test_bushings_lose_their_ratings_on_a_soft_shaft(steel, hrc, low, high):
    """Makers' charts leave a little over half at 50 HRC, and about a tenth at 20."""
    _, *shares = rated(steel, shaft_hrc=hrc)
    assert all(low <= share <= high for share in shares)


def test_a_ball_screw_is_held_to_its_nuts_speed_and_has_supported_ends_unless_told():
    size = stock.ball_screw("25x5")
    axis = Axis(size)
    limit_ball_screw(axis.design, axis.screw, size, axis.nut, rpm=12_000)
    checks = axis.checks()
    assert checks["screw dn: screw"].utilisation == pytest.approx(25 * 12_000 / 70_000)
    assert checks["screw buckling: screw"].inputs["K"] == 1


def test_bushing_loads_follow_the_lever_rule_and_life_counts_only_working_cases():
    axis = Axis()
    axis.design.load(axis.carriage.at(x=150), force=(0, 60, -80), case="work")
    axis.design.load(axis.carriage.at(x=150), force=(0, 0, -300), case="crash")
    limit_guides(axis.design, "X", axis.bushings, BUSHING, life_km=400, load_factor=1.2, working_cases=["work"])
    checks = axis.checks()
    share = (1 / 2 + 150 / PITCH) / 2
    load = checks["guide load: X"]
    life = checks["guide life: X"]
    assert (load.demand, load.capacity, load.case) == (pytest.approx(300 * share, rel=2e-3), 1370 / 2, "crash")
    assert (life.demand, life.capacity, life.case) == (pytest.approx(1.2 * 100 * share * 2, rel=2e-3), 863, "work")


def rail_carriage(locked):
    design = Design("rails", self_weight=False)
    size = stock.profile_rail("HGH15CA")
    joints = []
    carriage = design.body("carriage", plate(200, 200, 10), "S235", at=(200, 0, 0), bought=True)
    for y in (-60, 60):
        bed = design.member(f"bed {y}", "FLAT 200x100", "S235", start=(0, y, -128), end=(400, y, -128))
        design.fix(bed.middle)
        places = {"start": bed.at(0, y=100), "blocks_at": [140, 260], "length": 400, "up": Z}
        for block in rail_unit(design, f"rail {y}", size, on=bed, stiffness=1e4, locked=locked, **places):
            design.attach(block.face, carriage)
            joints.append(block.joint)
    design.support(carriage.at(), ("ux",))
    design.load(carriage.point((200, 0, joints[0].point.position[2])), force=(0, 1200, -1600))
    limit_guides(design, "X", joints, size, life_km=50)
    return design


def test_rail_block_takes_the_sum_of_its_radial_and_lateral_loads():
    load = next(check for check in loadpath.check(rail_carriage(False)).checks if check.kind == "guide_load")
    assert load.demand == pytest.approx(300 + 400, rel=1e-3)


def test_guide_that_carries_a_moment_is_refused():
    with pytest.raises(InputError, match="do not cover moments"):
        rail_carriage(True)


def test_screw_stretches_most_at_the_far_end_and_its_checks_take_the_nuts_load():
    axis = Axis()
    axis.design.load(axis.carriage.at(), force=(2000, 0, 0))
    axis.design.limit_deflection(axis.carriage.at(), mm=1)
    limit_lead_screw(axis.design, axis.screw, SCREW, axis.nut, rpm=300, self_locking=True)
    checks = axis.checks()
    area = math.pi * 11.5**2 / 4
    inertia = math.pi * 11.5**4 / 64
    assert checks["deflection: carriage"].demand == pytest.approx(2000 * 340 / (E * area), rel=1e-3)
    buckling = checks["screw buckling: screw"]
    assert (buckling.demand, buckling.capacity) == pytest.approx((2000, math.pi**2 * E * inertia / SPAN**2 / 3))
    first_mode = math.pi / 2 / SPAN**2 * math.sqrt(E * inertia / (7850e-12 * area))
    assert checks["screw speed: screw"].capacity == pytest.approx(0.8 * 60 * first_mode)
    torque = 2000 * 7 * math.tan(math.atan(4 / (14 * math.pi)) + math.atan(0.15 / math.cos(math.radians(15))))
    shear = torque * 5.75 / (2 * inertia)
    assert checks["screw stress: screw"].demand == pytest.approx(math.sqrt((2000 / area) ** 2 + 3 * shear**2))
    nut = checks["nut stress: screw"]
    assert (nut.demand, nut.capacity) == pytest.approx((math.sqrt(3) * 2000 / (math.pi * 24 * 5), 69 / 1.5))
    assert checks["nut pressure: screw"].demand == pytest.approx(2000 / (8 * math.pi * (8**2 - 6**2)))
    assert checks["screw self-locking: screw"].passed


def test_fast_thread_does_not_lock_and_a_screw_must_have_its_root_as_core():
    size = lead_screw("Tr 16x16 P4")
    axis = Axis(size)
    limit_lead_screw(axis.design, axis.screw, size, axis.nut, rpm=300, self_locking=True)
    assert not axis.checks()["screw self-locking: screw"].passed
    with pytest.raises(InputError, match="round core of its root"):
        limit_lead_screw(axis.design, axis.screw, lead_screw("Tr 16x2"), axis.nut, rpm=300)


def test_nut_adds_its_own_give_in_series_with_the_screw():
    design = Design("screw", self_weight=False)
    screw = design.member("screw", "ROUND 10", "S45C", start=(0, 0, 0), along=Y, length=300)
    nut = design.body("nut", lead_nut(SCREW), "brass", at=screw.at(200), along=Y)
    design.fix(screw.start)
    design.support(nut.at(), ("rx", "ry", "rz"))
    run_on_screw(design, nut.at(), screw, stiffness=5e4)
    design.load(nut.at(), force=(0, 1000, 0))
    (loaded,) = loadpath.check(design).situations
    assert loaded.displacement(nut.at())[1] == pytest.approx(1000 * 200 / (E * math.pi * 25) + 1000 / 5e4)


@pytest.mark.parametrize("size", [SCREW, stock.ball_screw("16x5")])
def test_motor_torque_balances_the_power_of_a_frictionless_axis(size):
    axis = Axis(size)
    axis.design.load(axis.carriage.at(), force=(500, 0, 0))
    axis.design.payload("work", kg=9, at=axis.carriage.at())
    drive = StepperDrive(MOTOR, size, 16, feed=10 * size.lead, acceleration=2000, drag=30, friction=0)
    limit_stepper(axis.design, axis.slide, drive, axis.screw, axis.nut)
    checks = axis.checks()
    metres_per_radian = size.lead / 1000 / math.tau
    inertia = 40e-6 + 7850 * math.pi * 0.016**4 / 32 * 0.4
    torque = (500 + 30 + 10 * 2) * metres_per_radian + inertia * 2 / metres_per_radian
    assert checks["motor torque: X"].demand == pytest.approx(1000 * torque, rel=1e-3)
    assert checks["motor torque: X"].capacity == pytest.approx(1400 / 2)
    assert checks["pulse rate: X"].demand == pytest.approx(32_000) and not checks["pulse rate: X"].passed


def test_speed_past_the_motors_curve_fails_and_gives_no_stall_force():
    axis = Axis()
    limit_stepper(axis.design, axis.slide, StepperDrive(MOTOR, SCREW, 1, 100, 100), axis.screw, axis.nut)
    assert axis.checks()["motor speed: X"].utilisation == pytest.approx(1.5)
    assert not any("stall" in figure.name for figure in axis.result.figures)


def test_grbl_settings_never_ask_for_more_pulses_than_grbl_gives():
    slide = Axis().slide
    drive = StepperDrive(MOTOR, SCREW, 8, feed=50, acceleration=250)
    text = grbl_settings((slide, drive), (slide, replace(drive, microsteps=32)), (slide, replace(drive, feed=10)))
    assert text.split() == [
        *("$100=400.000", "$101=1600.000", "$102=400.000"),
        *("$110=3000.000", "$111=1125.000", "$112=600.000"),
        *("$120=250.000", "$121=250.000", "$122=250.000"),
        *("$130=280.000", "$131=280.000", "$132=280.000"),
    ]


def test_heaviest_force_finds_the_softest_direction_and_leaves_out_the_weight():
    design = Design("skew")
    bar = stock.flat_bar(width=40, depth=10)
    post = design.member(
        "post", bar, "S45C", start=(0, 0, 0), along=Z, length=200, up=(1, 1, 0), theory="euler-bernoulli"
    )
    design.fix(post.start)
    design.payload("spindle", kg=5, at=post.end.moved(x=100))
    ends = {"tool": post.end, "work": post.start, "tolerance": 0.1}
    cuts = [add_cut(design, "x", force=(50, 0, 0), **ends), add_cut(design, "y", force=(0, 20, 0), **ends)]
    limit_any_direction(cuts, tolerance=0.1)
    result = loadpath.check(design)
    weak_axis = 3 * E * (40 * 10**3 / 12) / 200**3
    situations = result.situations
    worst = result.checks[0]
    assert (worst.name, worst.demand) == ("deflection: tool to work, any direction", pytest.approx(50 / weak_axis))
    assert heaviest_force(cuts, situations, 0.1) == pytest.approx(0.1 * weak_axis, rel=1e-3)
    assert heaviest_force(cuts, [situation for situation in situations if situation.case != cuts[1].alone], 0.1) is None
    with pytest.raises(InputError, match="square to each other"):
        heaviest_force([cuts[0], cuts[0]], situations, 0.1)


def test_a_size_that_is_too_small_is_enlarged_and_fails():
    axis = Axis()
    assert [at_least(axis.design, f"{size}", "carriage", size, 50, "") for size in (40, 60)] == [50, 60]
    assert [axis.checks()[f"fit: {size}"].passed for size in (40, 60)] == [False, True]
