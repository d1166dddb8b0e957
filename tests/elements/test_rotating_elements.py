"""Rotating elements in small solved machines, against statics by hand and closed forms."""

import math

import pytest
from rotating_rigs import disc, gear_pair, on_bearings, solved

from loadpath import BuildError, Design, InputError, X, Y, Z, material
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.checks.drives import motor_drive
from loadpath.core.outline import Outline, circle
from loadpath.elements.belts import BeltDrive, run_belts
from loadpath.elements.couplings import FlangeCoupling
from loadpath.elements.gears import WormSet, mesh_worm
from loadpath.elements.keys import add_key, key_seat, keyed_bore, keyway_for
from loadpath.elements.rolling_bearings import add_bearing
from loadpath.elements.rolls import limit_nip
from loadpath.elements.rotating import Duty
from loadpath.elements.shafts import limit_shaft
from loadpath.elements.stacks import stacked
from loadpath.elements.whirling import limit_critical_speed
from loadpath.stock.bolts import bolt
from loadpath.stock.transmission import bearing_for, v_belt
from parts.couplings import add_coupling
from parts.shafts import add_shaft


@pytest.mark.parametrize(("disc_kg", "stiffness"), [(0, 1e9), (60, 1e9), (60, 100)])
def test_critical_speed_of_a_shaft_and_of_a_disc_on_it(disc_kg, stiffness):
    design = Design("rotor")
    steel = material("C45")
    shaft = add_shaft(design, "shaft", [(20, 1020)], steel, start=(0, 0, 0), along=X)
    bearings = on_bearings(design, shaft, (10, 1010), "ball", rpm=100, stiffness=stiffness)
    design.payload("disc", kg=disc_kg, at=shaft.member.middle)
    # Held by one strut, as a mesh holds it, which must not count.
    design.support(shaft.member.start, ["rx"])
    limit_critical_speed(design, bearings)
    rigidity = steel.modulus * math.pi * 20**4 / 64
    shaft_kg = steel.kg(math.pi * 100 * 1000) / 1000
    if disc_kg:
        radians = math.sqrt(1 / (1e9 / (48 * rigidity) + 1 / (2 * stiffness)) / (disc_kg / 1000 + 17 / 35 * shaft_kg))
    else:
        radians = math.pi**2 * math.sqrt(rigidity / (shaft_kg * 1e9))
    assert solved(design)[0]["critical speed: shaft"].inputs["critical"] == pytest.approx(
        60 * radians / math.tau, rel=0.005
    )


def test_wear_is_checked_while_running_and_strength_always():
    design, _ = gear_pair(duty=Duty(running="half"))
    checks = solved(design)[0]
    assert (checks["tooth bending: driver"].case, checks["tooth contact: driver"].case) == ("full", "half")
    only_full = evaluate(design, TRIAL.limited_to([(0, "full")]))
    assert "tooth_contact" not in {check.kind for check in only_full.checks}
    with pytest.raises(InputError, match='Did you mean "half"'):
        solved(gear_pair(duty=Duty(running="halt"))[0])


def test_gears_that_cannot_work_are_refused():
    with pytest.raises(BuildError, match="mesh 408 mm apart"):
        gear_pair(centres=375)
    with pytest.raises(InputError, match="flanks that do not drive"):
        solved(gear_pair(turning=(-1, 0, 0))[0])


def test_a_worm_set_loses_the_torque_that_friction_takes():
    design = Design("worm", self_weight=False)
    size = WormSet(5, 2, 40, 50)
    drive = motor_drive(2000, 1450)
    worm, on_worm = disc(design, "worm", (0, 0, 0), Y, False)
    wheel, on_wheel = disc(design, "wheel", (0, 0, 125), X, True)
    # A right-hand screw that turns about +Y drives its nut towards -Y, which turns a wheel above it about -X.
    design.load(worm.at(), moment=(0, drive.torque, 0))
    mesh_worm(design, size, worm, wheel, drive=drive, turning=(-1, 0, 0))
    checks, situation = solved(design)
    lead = math.atan(0.2)
    friction = checks["worm wear: wheel"].inputs["friction"]
    thrust = drive.torque / 25 / math.tan(lead + math.atan(friction / math.cos(math.radians(20))))
    assert situation.joint_force(on_worm)[1] == pytest.approx(thrust, rel=1e-3)
    assert situation.joint_force(on_wheel)[3] == pytest.approx(-100 * thrust, rel=1e-3)
    assert size.driven_by(drive).torque == pytest.approx(100 * thrust, rel=1e-3)


@pytest.mark.parametrize("sense", [1, -1])
def test_belts_just_grip_at_the_service_torque_and_pull_on_the_shafts(sense):
    design = Design("belts", self_weight=False)
    drive = motor_drive("10 kW", 1450)
    belts = BeltDrive(v_belt("B"), 3, 150, 450, 600)
    (driver, _) = disc(design, "small", (0, 0, 0), Z, False)
    (driven, held) = disc(design, "large", (600, 0, 0), Z, True)
    design.load(driver.at(), moment=(0, 0, sense * 1.5 * drive.torque))
    run_belts(design, belts, driver, driven, drive=drive, duty=Duty(service_factor=1.5))
    checks, situation = solved(design)
    slip = checks["belt slip: small"]
    tight = slip.inputs["F1"]
    slack = slip.inputs["F2"]
    assert slip.utilisation == pytest.approx(1, rel=2e-3)
    assert tight / slack == pytest.approx(5 ** (2 * math.acos(0.25) / math.pi), rel=5e-3)
    force = situation.joint_force(held)
    assert (force[0], force[5]) == pytest.approx(
        (-(tight + slack) * math.sqrt(15) / 4, sense * 4.5 * drive.torque), rel=2e-3
    )


def keyed_shaft(design, name, along):
    return add_shaft(design, name, [(50, 200)], "S45C", start=(0, 0, 0), along=along, keyways=[keyway_for(50, 3, 64)])


def test_a_coupling_and_its_keys_carry_the_solved_torque_and_moment():
    design = Design("coupled", self_weight=False)
    first = keyed_shaft(design, "first", X)
    second = keyed_shaft(design, "second", (-1, 0, 0))
    size = FlangeCoupling.for_shaft(50, 70, bolt("M12"), 6)
    add_coupling(design, "coupling", size, "SF50", first.member.start, (key_seat(first), key_seat(second)))
    design.fix(second.member.end)
    design.load(first.member.end, force=(0, 600, 800), moment=(5e5, 0, 0))
    limit_shaft(design, second)
    checks = solved(design)[0]
    # The key is 14 x 9 with flanks of 50, the hub 90, the flange 15 and the bolt circle 119.
    expected = {
        "key shear: coupling half 1 key": 20e3 / (14 * 50),
        "key pressure: coupling half 2 key": 20e3 / (3.5 * 50),
        "coupling bolt shear: coupling half 1": (5e5 / 59.5 + 1000) / (3 * 113.1),
        "coupling opening: coupling half 1": 2e5 / (3 * 59.5),
        "coupling flange: coupling half 1": 5e5 / 45 / (math.pi * 90 * 15),
    }
    assert {name: checks[name].demand for name in expected} == pytest.approx(expected, rel=2e-3)
    keyway = checks["shaft fatigue: second, keyway 1"].inputs
    assert (keyway["M"], keyway["T"], keyway["Kt"], keyway["Kts"]) == pytest.approx((267e3, 5e5, 2.14, 3.0), rel=2e-3)


def test_hubs_and_bearings_that_do_not_fit_their_shaft_are_refused():
    design = Design("misfits")
    shaft = keyed_shaft(design, "shaft", X)
    solid = stacked([(Outline(circle(90), (keyed_bore(50),)), 70)])
    with pytest.raises(BuildError, match="same direction up"):
        add_key(design, design.body("turned", solid, "C45", along=X, up=Y), key_seat(shaft))
    with pytest.raises(BuildError, match="flanks inside the hub"):
        add_key(design, design.body("shifted", solid, "C45", at=(30, 0, 0), along=X), key_seat(shaft))
    with pytest.raises(BuildError, match="bore of 60 mm"):
        add_bearing(design, "bearing", bearing_for(60, "ball"), shaft, 150, design.parts["turned"], rpm=10)


def test_a_nip_opens_by_both_rolls_bending_and_denting():
    design = Design("nip", self_weight=False)
    barrels = []
    for name, sense in (("lower", -1), ("upper", 1)):
        place = {"start": (0, 0, 105 * sense), "along": X, "length": 1500, "theory": "euler-bernoulli"}
        barrel = design.member(name, "CHS 200x10", "C45", **place)
        design.support(barrel.start, ["ux", "uy", "uz", "rx"])
        design.support(barrel.end, ["uy", "uz"])
        design.line_load(barrel, (0, 0, 20 * sense))
        barrels.append(barrel)
    limit_nip(design, *barrels, opening=1)
    checks = solved(design)[0]
    bending = 5 * 20 * 1500**4 / (384 * 210e3 * math.pi * (200**4 - 180**4) / 64)
    assert checks["nip opening: lower"].demand == pytest.approx(2 * (bending + 0.043 * 20 * 95**3 / 17.5e6), rel=2e-3)
    assert checks["roll wall: upper"].demand == pytest.approx(6 * 0.2387 * 20 * 95 / 100, rel=2e-3)
