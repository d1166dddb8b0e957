"""Plates in a design's evaluation, against closed forms and statics.

The square plate's coefficients are the classical ones for a Poisson's ratio of 0.3. A strip of a material whose
Poisson's ratio is 0 bends exactly as a beam does.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath import BuildError, Design, Material, X, Y, Z, extrusion, material
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.analysis.beams.fidelity import FULL, TRIAL
from loadpath.elements.bolts import BoltPattern, bolt_rectangle, bolted_joint
from loadpath.stock.bolts import bolt

E = 210_000.0
G = 9.80665
STEEL = Material("steel", modulus=E, poisson=0.3, density=7850, yield_strength=235)
NO_POISSON = replace(STEEL, poisson=0.0)
PINNED = ("ux", "uy", "uz")
CLAMPED = (*PINNED, "rx", "ry", "rz")
SIDE = 1000.0
WALL = 5.0
RIGIDITY = E * WALL**3 / (12 * (1 - 0.3**2))
EXPLAINED = replace(FULL, measures_solids=False, surveys_clearance=False)


def checks_of(design, fidelity=TRIAL):
    return {check.name: check for check in evaluate(design, fidelity).checks}


def omissions_of(design):
    return {omission.kind: omission for omission in evaluate(design, EXPLAINED).not_checked}


def square(held, pressure=0.001):
    design = Design("table", self_weight=False)
    deck = design.plate("deck", STEEL, size=(SIDE, SIDE), thickness=WALL)
    corners = [deck.on(x * SIDE / 2, y * SIDE / 2) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    for number in range(4):
        design.support_edge(corners[number - 1], corners[number], held)
    design.area_load(deck, pressure=pressure)
    design.limit_deflection(deck, mm=10)
    return design, deck


def strip(self_weight=False):
    """400 by 100, along X from 0, with its mid-surface at z = 0."""
    design = Design("shelf", self_weight=self_weight)
    return design, design.plate("strip", NO_POISSON, size=(400, 100), thickness=WALL, at=(200, 0, -WALL / 2))


STRIP_EI = E * 100 * WALL**3 / 12


@pytest.mark.parametrize(("held", "sag", "frequency"), [(PINNED, 0.004062, 19.74), (CLAMPED, 0.001265, 35.99)])
def test_a_square_plate_sags_and_rings_as_the_classical_one(held, sag, frequency):
    design, _ = square(held)
    design.set_limits(min_frequency=10)
    checks = checks_of(design)
    assert checks["deflection: deck"].demand == pytest.approx(sag * 0.001 * SIDE**4 / RIGIDITY, rel=0.015)
    hertz = frequency / (math.tau * SIDE**2) * math.sqrt(RIGIDITY / (7.85e-9 * WALL))
    assert checks["frequency"].capacity == pytest.approx(hertz, rel=0.015)
    assert checks["frequency"].part == "deck"


def test_a_clamped_edge_has_the_classical_stress_and_the_error_falls_with_the_square_of_the_size():
    design, _ = square(CLAMPED)
    exact = 6 * 0.05133 * 0.001 * SIDE**2 / WALL**2 * math.sqrt(1 - 0.3 + 0.3**2)
    coarse, fine = (checks_of(design, replace(TRIAL, plate_refinement=n))["plate: deck"] for n in (1, 2))
    assert (coarse.kind, str(coarse.identity), coarse.inputs["k"]) == ("plate", "plate/deck", 1)
    assert coarse.capacity == pytest.approx(235 / 1.5)
    assert coarse.demand == pytest.approx(exact, rel=0.04)
    assert abs(fine.demand - exact) < abs(coarse.demand - exact) / 2.5


def test_edge_supports_take_the_pressure_and_a_spread_mass():
    design, deck = square(PINNED)
    design.payload("sand", kg=50, at=deck)
    service = evaluate(design, TRIAL).situations[-1]
    total = sum(service.edge_force(edge) for edge in design.edge_supports)
    assert total[2] == pytest.approx(-1000 - 50 * G, rel=1e-3)


def test_one_fixed_support_clamps_its_whole_edge_and_the_result_says_so():
    design, plate = strip()
    root = design.fix(plate.point((0, 0, 0)))
    tip = plate.point((400, 0, 0))
    design.load(tip, force=(0, 0, -10))
    design.limit_deflection(tip, mm=10, name="tip")
    evaluation = evaluate(design, EXPLAINED)
    (situation,) = evaluation.situations
    assert -situation.displacement(tip)[2] == pytest.approx(10 * 400**3 / (3 * STRIP_EI), rel=0.01)
    between_nodes = situation.displacement(plate.point((137, 11, 0)))
    assert -between_nodes[2] == pytest.approx(10 * 137**2 * (1200 - 137) / (6 * STRIP_EI), rel=0.01)
    assert situation.joint_force(root)[[2, 4]] == pytest.approx([-10, 4000], rel=1e-4)
    assert list(evaluation.shares["deflection: tip"]) == ["strip"]
    kinds = {omission.kind for omission in evaluation.not_checked}
    assert "plate_clamps" in kinds and "rigid_parts" not in kinds


def test_a_strip_buckles_under_its_own_thrust_as_greenhills_column_does():
    design, plate = strip()
    design.fix(plate.point((0, 0, 0)))
    design.area_load(plate, force=(-1000, 0, 0))
    buckling = checks_of(design)["buckling"]
    assert buckling.capacity == pytest.approx(7.837 * STRIP_EI / 400**2 / 1000, rel=0.02)
    assert buckling.part == "strip"


def test_a_plates_safety_factor_holds_on_the_load():
    """A quarter of the Euler load: the moment grows by tan(u) / u, with u for the factored load."""
    design, plate = strip()
    design.fix(plate.point((0, 0, 0)))
    thrust = math.pi**2 * STRIP_EI / 800**2 / 4
    design.load(plate.point((400, 0, 0)), force=(-thrust, 0, -20))
    u = math.pi / 2 * math.sqrt(1.5 / 4)
    stress = thrust / (100 * WALL) + 20 * 400 * math.tan(u) / u / (100 * WALL**2 / 6)
    check = checks_of(design, replace(TRIAL, amplifies_all=True))["plate: strip"]
    assert check.utilisation == pytest.approx(1.5 * stress / 235, rel=0.02)


def test_a_swivelled_plate_turns_its_pressure_with_it_but_not_its_weight():
    design, plate = strip(self_weight=True)
    design.fix(plate.point((0, 0, 0)))
    design.area_load(plate, pressure=0.001)
    design.swivel("roll", [plate], about=X, through=(0, 0, 0), travel=(0, 90))
    solved = {
        situation.pose["roll"]: situation.displacement(plate.point((400, 0, 0)))
        for situation in evaluate(design, TRIAL).situations
        if situation.case == "service"
    }
    per_pressure = 100 * 400**4 / (8 * STRIP_EI)
    assert solved[0][2] == pytest.approx(-(0.001 + 7.85e-6 * G * WALL) * per_pressure, rel=0.01)
    assert solved[90][1] == pytest.approx(0.001 * per_pressure, rel=0.01)


def travelling_load(travel):
    design, plate = strip()
    design.support_edge(plate.point((0, -50, 0)), plate.point((0, 50, 0)), PINNED)
    design.support_edge(plate.point((400, -50, 0)), plate.point((400, 50, 0)), ["uz"])
    bar = design.body("bar", extrusion("FLAT 100x4", 4), "S235", at=(70, 0, WALL / 2), up=Y, bought=True)
    design.connect(bar.at(), plate)
    design.load(bar.at(), force=(0, 0, -100))
    design.limit_deflection(bar.at(), mm=10, along=Z)
    design.slide("feed", [bar], along=X, home=70, travel=travel)
    return design


@pytest.mark.slow
def test_a_travelling_load_meets_its_plate_wherever_it_is():
    check = checks_of(travelling_load((70, 290)), replace(TRIAL, scans_travel=True))["deflection: bar"]
    assert check.demand == pytest.approx(100 * 400**3 / (48 * STRIP_EI), rel=0.015)
    assert check.pose["feed"] == pytest.approx(200, abs=20)


def test_a_load_that_travels_off_its_plate_is_refused():
    with pytest.raises(BuildError, match='"bar" runs off the edge of "strip"'):
        evaluate(travelling_load((70, 450)), TRIAL)


def pedestal(thickness=8.0, metal="S235"):
    design = Design("pedestal", self_weight=False)
    post = design.member("post", "SHS 80x80x4", metal, start=(0, 0, 0), end=(0, 0, 600))
    pattern = BoltPattern(bolt("M12"), bolt_rectangle(180, 180), plate=thickness)
    holes = [(x, y, 13) for x, y in pattern.positions]
    base = design.end_plate(post.start, size=(240, 240), thickness=thickness, holes=holes, name="base")
    anchors = bolted_joint(design, base.point((0, 0, -thickness)), None, pattern, along=Z, up=Y, solids=False)
    return design, post, anchors.joint


@pytest.mark.slow
@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.lists(st.floats(-1, 1), min_size=6, max_size=6))
def test_anchors_and_floor_together_balance_any_load(shares):
    design, post, anchors = pedestal()
    force = np.array(shares[:3]) + 0.01
    moment = 300 * np.array(shares[3:])
    design.load(post.end, force=tuple(force), moment=tuple(moment))
    (situation,) = evaluate(design, TRIAL).situations
    on_floor = situation.joint_force(anchors).reshape(2, 3) @ anchors.axes
    assert on_floor[0] == pytest.approx(force, abs=1e-4)
    assert on_floor[1] == pytest.approx(moment + np.cross((0, 0, 608), force), abs=0.1)
    assert situation.forces(post, [0])[0, 0] == pytest.approx(force[2], abs=1e-4)


def test_the_floor_takes_a_posts_thrust_but_not_its_pull():
    design, post, _ = pedestal()
    design.load(post.end, force=(0, 0, -5000), case="push")
    design.load(post.end, force=(0, 0, 5000), case="pull")
    evaluation = evaluate(design, TRIAL)
    push, pull = (situation.displacement(post.start)[2] for situation in evaluation.situations)
    # Four cantilevers, from the post's corners to the bolts, that are as broad as the plate would be stiffer.
    assert pull > 1250 * 50**3 / (12 * E * 240 * 8**3 / 12)
    assert abs(push) < pull / 20
    assert {check.case for check in evaluation.checks if check.name == "plate: base"} == {"pull"}


def test_two_plates_that_are_bolted_together_pass_on_the_whole_load():
    design = Design("splice", self_weight=False)
    pattern = BoltPattern(bolt("M10"), bolt_rectangle(110, 110), plate=10, seat=10)
    holes = [(x, y, 11) for x, y in pattern.positions]
    lower = design.member("lower", "SHS 60x60x4", "S235", start=(0, 0, -400), end=(0, 0, -10))
    upper = design.member("upper", "SHS 60x60x4", "S235", start=(0, 0, 10), end=(0, 0, 400))
    seat, cap = (design.end_plate(end, size=(150, 150), thickness=10, holes=holes) for end in (lower.end, upper.start))
    joint = bolted_joint(design, cap.point((0, 0, 0)), seat, pattern, along=Z, up=Y, solids=False).joint
    design.fix(lower.start)
    design.load(upper.end, force=(1, 0, -10))
    (situation,) = evaluate(design, TRIAL).situations
    force, moment = situation.joint_force(joint).reshape(2, 3) @ joint.axes
    assert (*force, *moment) == pytest.approx((1, 0, -10, 0, 400, 0), abs=0.05)
    assert situation.displacement(upper.end)[2] == pytest.approx(-10 * 780 / (E * upper.profile.area), rel=0.15)


def test_a_cap_that_takes_a_load_leaves_its_post_as_long_as_it_is():
    """Shells stand for the end of the post, so a load on that end must still pass through them."""
    design = Design("post", self_weight=False)
    post = design.member("post", "SHS 80x80x4", "S235", start=(0, 0, 0), end=(0, 0, 400))
    cap = design.end_plate(post.end, size=(160, 160), thickness=10)
    design.fix(post.start)
    design.load(cap.point((70, 0, 410)), force=(0, 0, -1e-3))
    design.load(post.end, force=(0, 0, -1000))
    (situation,) = evaluate(design, TRIAL).situations
    assert situation.displacement(post.end)[2] == pytest.approx(-1000 * 400 / (E * post.profile.area), rel=0.03)
    assert situation.forces(post, [200, 399])[:, 0] == pytest.approx(-1000, rel=1e-3)


def test_a_plate_on_a_bar_makes_a_tee_with_it():
    design = Design("tee", self_weight=False)
    web = design.member("web", "FLAT 40x8", NO_POISSON, start=(0, 0, -22.5), end=(1000, 0, -22.5))
    flange = design.plate("flange", NO_POISSON, size=(1000, 60), thickness=WALL, at=(500, 0, -2.5))
    design.weld_plate(flange, web)
    design.support(web.start, [*PINNED, "rx"])
    design.support(web.end, ["uy", "uz"])
    design.line_load(web, (0, 0, -0.1))
    second_moment = 8 * 40**3 / 12 + 60 * WALL**3 / 12 + 320 * 300 / 620 * 22.5**2
    (situation,) = evaluate(design, TRIAL).situations
    assert -situation.displacement(web.middle)[2] == pytest.approx(5 * 0.1 * 1e12 / (384 * E * second_moment), rel=0.03)


def test_a_post_is_held_by_the_plate_that_it_stands_on():
    design, post, _ = pedestal()
    design.load(post.end, force=(1, 0, 0))
    (situation,) = evaluate(design, TRIAL).situations
    assert [hold.distance for hold in situation.holds(post)] == [0]


def test_aluminium_beside_its_weld_has_the_welded_strength():
    design, post, _ = pedestal(metal="6061-T6")
    design.load(post.end, force=(100, 0, 0))
    check = checks_of(design)["plate: base"]
    assert check.inputs["Sy"] == material("6061-T6").welded.yield_strength < material("6061-T6").yield_strength


def test_a_mass_and_a_pressure_on_a_plate_count_towards_tipping():
    design = Design("sign", self_weight=False)
    board = design.plate("board", STEEL, size=(1000, 1000), thickness=10, at=(5, 0, 500), along=(-1, 0, 0), up=Z)
    design.fix(board.point((0, 0, 0)))
    design.payload("letters", kg=100, at=board)
    design.area_load(board, pressure=1e-4)
    design.limit_tipping([board.point((x, y, 0)) for x in (-200, 200) for y in (-500, 500)])
    assert checks_of(design)["tipping: towards +X"].demand == pytest.approx(100 * 500 / (100 * G), rel=1e-3)


@pytest.mark.parametrize(("pressure", "is_large"), [(0.001, False), (0.002, True)])
def test_a_sag_of_over_half_the_thickness_is_said_to_be_beyond_linear_theory(pressure, is_large):
    assert ("large_deflection" in omissions_of(square(PINNED, pressure)[0])) == is_large


def test_a_pass_that_a_finer_mesh_overturns_is_not_left_silent():
    """The stress in the sharp corner of a window has no limit, so no mesh converges."""
    design = Design("tie", self_weight=False)
    window = [(-60, -60), (60, -60), (60, 60), (-60, 60)]
    plate = design.plate("tie", STEEL, size=(600, 300), thickness=2, windows=[window])
    design.fix(plate.on(-300, 0))
    design.area_load(plate, force=(1000, 0, 0))
    design.set_limits(safety_factor=0.98 * 1.5 / checks_of(design)["plate: tie"].utilisation)
    assert omissions_of(design)["plate_mesh"].blocks
    assert "plate_mesh" not in omissions_of(square(CLAMPED, 0.01)[0])


def test_a_row_of_close_holes_is_named_with_the_metal_that_it_leaves():
    design = Design("sieve", self_weight=False)
    holes = [(x, 0, 16) for x in (-20, 0, 20)]
    sheet = design.plate("sheet", STEEL, size=(600, 600), thickness=WALL, holes=holes)
    design.support_edge(sheet.on(-300, -300), sheet.on(300, -300), CLAMPED)
    design.area_load(sheet, pressure=0.001)
    [omission] = [omission for omission in evaluate(design, EXPLAINED).not_checked if omission.blocks]
    assert "as little as 20 %" in omission.text and "5.0 times" in omission.text
