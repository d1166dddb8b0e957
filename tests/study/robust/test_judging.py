"""A robust study's result, against closed forms and against the plain study at every corner."""

import itertools
import json
from dataclasses import replace

import pytest
from braced_frames import PROPPED
from robust_studies import ARM, BALANCE, written

import loadpath
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.analysis.solids.corners import verified_over_ranges
from loadpath.analysis.solids.result import SolidCheck, Verification
from loadpath.cli.main import main
from loadpath.core.errors import InputError
from loadpath.study.files.reading import load_study
from loadpath.study.layouts.plain_study import plain_study_text

FAN = """
format = 1
damping = 0.02
{robust}
parameters.speed = "900 rpm"
nodes = {{ foot = [0, 0, 0], top = [0, 0, 900] }}
members = [{{ name = "post", from = "foot", to = "top", section = "SHS 60x60x3", material = "S235" }}]
supports = {{ foot = "fixed" }}
masses = [{{ at = "top", mass = "20 kg" }}]
loads = [{{ name = "fan", at = "top", unbalance = "300 g*mm", speed = "speed", about = "y" }}]
limits.vibration = [{{ at = "top", max = "0.2 mm" }}]
"""
SHELF = """
format = 1
{robust}
parameters.F = "1 kN"
assembly = "shelf.py"
"""
SHELF_SCRIPT = """
import loadpath
from loadpath.elements import bolt_together

def build(p):
    design = loadpath.Design("shelf", self_weight=False)
    post = design.member("post", "SHS 100x100x8", "S355", start=(0, 0, 0), end=(0, 0, 300))
    arm = design.member("arm", "SHS 80x80x8", "S355", start=(0, 0, 200), end=(400, 0, 200))
    design.weld(arm.start, post)
    foot = design.body("foot", loadpath.extrusion("FLAT 220x220", 20), "S355", at=(0, 0, -20), bought=True)
    design.attach(foot, post.start)
    bolt_together(design, foot.at(), None)
    design.load(arm.end, force=(0, 0, -p.F))
    design.set_limits(rigid_joints=True)
    return design
"""


def by_name(evaluation):
    return {check.name: check for check in evaluation.checks}


def test_a_cantilever_is_judged_by_its_closed_form_and_weighed_as_it_is_ordered(tmp_path):
    plain = loadpath.check(written(tmp_path, ARM, name="plain"))
    result = loadpath.check(written(tmp_path, ARM, 'scale.modulus = [0.9, 1.1], F = ["500 N", "1.3 kN"]'))
    tip = by_name(result)["deflection: tip"]
    assert tip.demand == pytest.approx(by_name(plain)["deflection: tip"].demand * 1.3 / 0.9)
    assert tip.corner == {"scale.modulus": 0.9, "F": 1300}
    assert by_name(result)["stress: arm"].demand == pytest.approx(1.3 * by_name(plain)["stress: arm"].demand)
    assert (result.mass_kg, result.cost, result.parameters) == (plain.mass_kg, plain.cost, plain.parameters)
    assert result.warnings == plain.warnings


@pytest.mark.slow
def test_each_check_has_its_own_corner_as_when_all_are_tried(tmp_path):
    ranges = {
        "A": (700, 1100),
        "B": (800, 1600),
        "scale.wall.post": (0.85, 1),
        "scale.wall.beam": (0.9, 1.1),
        "scale.modulus": (0.95, 1),
    }
    text = ", ".join(f'"{name}" = {list(ends)}' for name, ends in ranges.items())
    result = loadpath.check(written(tmp_path, BALANCE, text))
    plain = load_study(written(tmp_path, BALANCE, name="plain"))
    quick = replace(result.fidelity, measures_solids=False, surveys_clearance=False)
    corners = [dict(zip(ranges, ends, strict=True)) for ends in itertools.product(*ranges.values())]
    at_corners = [by_name(plain.evaluate(plain.values(corner), quick)) for corner in corners]
    for check in result.checks:
        if check.kind != "weld":  # The plain study sizes it anew at each corner.
            assert check.utilisation == pytest.approx(max(each[check.name].utilisation for each in at_corners))
    assert len({tuple(check.corner.values()) for check in result.checks}) > 1
    assert not [omission for omission in result.not_checked if omission.blocks]


@pytest.mark.slow
def test_a_resonance_inside_a_range_fails_a_design_that_passes_at_both_ends(tmp_path):
    plain = written(tmp_path, FAN, name="plain")
    assert all(loadpath.check(plain, {"speed": speed}).feasible for speed in ("600 rpm", "1800 rpm"))
    result = loadpath.check(written(tmp_path, FAN, 'speed = ["600 rpm", "1800 rpm"]'))
    [failure] = result.failures
    # At resonance the amplitude is the eccentricity over twice the damping. A quarter of the post moves too.
    assert failure.demand == pytest.approx(0.3 / (20 + 0.24 * result.mass_kg) / (2 * 0.02), rel=0.02)


@pytest.mark.slow
def test_the_fastenings_are_those_of_the_worst_corner_and_stay_so_at_the_others(tmp_path):
    (tmp_path / "shelf.py").write_text(SHELF_SCRIPT)
    plain = written(tmp_path, SHELF, name="plain")
    light, heavy = (loadpath.check(plain, {"F": force}) for force in ("1 kN", "12 kN"))
    result = loadpath.check(written(tmp_path, SHELF, 'F = ["1 kN", "12 kN"]'))

    def listed(evaluation):
        return [
            (each.description, [piece.designation for piece in each.details.hardware]) for each in evaluation.fastenings
        ]

    assert all(small != large for small, large in zip(listed(light), listed(heavy), strict=True))
    assert listed(result) == listed(heavy)
    [weld] = [check for check in result.checks if check.kind == "weld"]
    assert result.robustness.nominal_utilisations[weld.identity] == pytest.approx(weld.utilisation / 12, rel=0.02)


def test_a_range_about_a_variable_follows_it_and_a_value_outside_a_range_widens_that(tmp_path):
    path = written(tmp_path, ARM, 'reach = { within = "10 %" }, F = [900, 1100]')
    result = loadpath.check(path, {"reach": 500, "F": 2000})
    assert by_name(result)["stress: arm"].corner == {"reach": 550, "F": 2000}
    assert any('"F" is 2000 N, outside its range' in warning for warning in result.warnings)
    assert any('"reach" changes "arm"' in warning for warning in result.warnings)


def test_thick_walls_break_no_cap_on_mass_and_keep_no_design_from_being_verified(tmp_path):
    result = loadpath.check(written(tmp_path, ARM, '"scale.wall" = [0.9, 1.2]'), {"limits.max_mass": 7})
    assert by_name(result)["mass"].demand == result.mass_kg
    assert not [omission for omission in result.not_checked if omission.blocks]


def test_a_steel_that_is_stiffer_or_softer_is_still_checked_as_a_steel(tmp_path):
    limits = 'safety_factor = 1.5\ncode = "EN 1993"'
    template = ARM.replace("safety_factor = 1.5", limits)
    plain = loadpath.check(written(tmp_path, template, name="plain"))
    result = loadpath.check(written(tmp_path, template, "scale.modulus = [0.8, 1.2]"))
    assert all(set(found) == {check.identity for check in plain.checks} for found in result.robustness.tried.values())
    further = {omission.kind for omission in result.not_checked if omission not in plain.not_checked}
    assert further - {"supports"} == {"robust_ranges"}


def test_an_inch_study_takes_bare_pounds_and_names_its_corners_so_that_they_can_be_set(tmp_path):
    path = written(tmp_path, ARM.replace("format = 1", 'format = 1\nunits = "in"'), "F = [200, 300]")
    path.write_text(path.read_text().replace("width = [40, 70], wall = [2, 4]", "width = [2, 3]"))
    stress = by_name(loadpath.check(path))["stress: arm"]
    assert stress.corner == {"F": "300 lbf"}
    at_corner = loadpath.check(written(tmp_path, ARM, name="plain"), stress.corner)
    assert stress.demand == pytest.approx(by_name(at_corner)["stress: arm"].demand)


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ("Force = [1, 2]", 'has no variable "Force"'),
        ("F = [2, 1]", "must be below max"),
        ("F = 5", "is no range"),
        ("F = [1, 2, 3]", "is no range"),
        ("F = [true, 2]", "is not a quantity"),
        ("F = [1, nan]", "F"),
        ('F = ["1 mm", "2 mm"]', "mm"),
        ("F = { min = 1 }", '"max" is missing'),
        ('F = { sd = "5 %" }', "sd"),
        ("F = { within = 0 }", "more than zero"),
        ("F = { min = 1, max = 2, step = 5 }", "at most max - min"),
        ("tube = [1, 2]", "only a number"),
        ("quantity = [1, 2]", "stays nominal"),
        ("scale.wall = [0, 1]", "zero"),
        ("scale.wall = { within = 5 }", "as much as the value"),
        ('"scale.wall.boom" = [0.9, 1]', "boom"),
        ('"scale.wall" = [0.9, 1], "Scale.Wall" = [0.8, 1]', "twice"),
        ("scale.wall = [1, 20]", "at scale.wall=20"),
        ("limits.min_frequency = [10, 12]", "of its own"),
    ],
)
def test_a_wrong_range_is_refused_with_its_cause(tmp_path, ranges, message):
    with pytest.raises(InputError, match=message) as caught:
        loadpath.check(written(tmp_path, ARM, ranges))
    assert str(caught.value).startswith("study.toml: robust")


def test_the_command_names_each_corner_and_says_what_was_tried(tmp_path, capsys):
    path = str(written(tmp_path, ARM, '"scale.load" = [1, 2]'))
    assert main(["check", path]) == 1
    printed = capsys.readouterr().out
    assert "scale.load=2" in printed
    assert "scale.load from 1 to 2: both corners" in printed
    main(["check", path, "--json"])
    result = json.loads(capsys.readouterr().out)
    assert result["robust"]["ranges"] == {"scale.load": [1, 2]}
    assert result["checks"][0]["corner"] == {"scale.load": 2}
    assert "robust_ranges" in [omission["kind"] for omission in result["not_checked"]]


@pytest.mark.parametrize(("softer", "solved"), [(1.02, 1), (1.1, 2)])
def test_solids_are_solved_at_a_second_corner_only_if_a_figure_comes_near_its_limit_there(tmp_path, softer, solved):
    result = loadpath.check(written(tmp_path, BALANCE, "A = [400, 2500], B = [900, 2400]"), {"limits.deflection": 99})
    judged = [check for check in result.checks if check.kind in ("stress", "deflection")]
    corners = []

    def solids(there):
        """A stand-in for the solid model: each figure is the beams' times a factor."""
        corners.append(there.checks[0].corner)
        own = [check for check in there.checks if check.kind in ("stress", "deflection")]
        return Verification(there, tuple(SolidCheck(check, softer * check.demand, 0, True, "") for check in own))

    verification = verified_over_ranges(result, solids, lambda line: None)
    assert len(corners) == solved
    assert {solid.check.name: solid.solid for solid in verification.checks} == pytest.approx(
        {check.name: softer * check.demand for check in judged}
    )
    assert any("solved only at" in omission.text for omission in verification.not_checked)


@pytest.mark.parametrize(
    "more",
    [
        ", mirror = { x = -100 } }",
        ' }, { from = [500, -300, 0], to = [500, 300, 0], section = "SHS 70x70x3", material = "S235" }',
    ],
    ids=["copies", "pieces"],
)
def test_the_range_of_a_member_reaches_all_its_copies_and_pieces(tmp_path, more):
    text = ARM.format(robust='robust = { "scale.modulus.arm" = [0.5, 1] }').replace(
        " }]\nsupports", f"{more}]\nsupports"
    )
    text = text.replace('wall = "fixed"', '"arm.from" = "fixed"').replace("[limits]", "[limits]\nrigid_joints = true")
    (tmp_path / "arm.toml").write_text(text)
    study = load_study(tmp_path / "arm.toml")
    result = study.evaluate(study.values(), TRIAL)
    [sag] = [check for check in result.checks if check.kind == "deflection"]
    assert "arm" not in result.design.parts
    assert sag.utilisation == pytest.approx(2 * result.robustness.nominal_utilisations[sag.identity])


def test_the_range_of_a_member_that_is_left_out_is_passed_over(tmp_path):
    (tmp_path / "arm.toml").write_text('robust = { "scale.wall.prop" = [0.9, 1] }' + PROPPED)
    study = load_study(tmp_path / "arm.toml")
    results = [study.evaluate(study.values({"prop": size}), TRIAL) for size in ("none", "SHS 25x25x2")]
    assert [result.robustness.ranges[0].low for result in results] == [1, 0.9]
    assert "robust" not in plain_study_text(study, study.values({"prop": "none"}))


def test_a_share_of_zero_is_said_to_be_no_range(tmp_path):
    result = loadpath.check(written(tmp_path, ARM, 'F = { within = "10 %" }'), {"F": 0})
    assert any('"F" is zero' in warning for warning in result.warnings)


@pytest.mark.slow
def test_designs_that_are_judged_over_other_ranges_are_not_the_same(tmp_path):
    studies = [written(tmp_path, ARM, f"F = [{low}, 1000]", name=f"from {low}") for low in (500, 900)]
    [change] = loadpath.compare(*studies).sizes
    assert (change.name, change.text) == ("range of F", "was 500 to 1000, is 900 to 1000")


def test_a_range_on_one_of_two_limits_of_a_name_says_that_the_other_is_as_it_was(tmp_path):
    twice = ARM.replace("deflection = [", 'deflection = [{{ name = "tip", at = "tip", along = "y", max = 6 }}, ')
    result = loadpath.check(written(tmp_path, twice, '"limits.deflection.tip" = [1, 6]'))
    assert any('and so not "tip (2)"' in warning for warning in result.warnings)
