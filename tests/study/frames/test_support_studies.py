"""Supports, rods, settlement and temperature as a study gives them, against statics."""

import numpy as np
import pytest
from placed_frames import HEAD, E, built, frame_study

import loadpath
from loadpath import LoadpathError
from loadpath.cli.main import main

BEAM = 'members = [{ name = "beam", from = [0, 0, 0], to = [2000, 0, 0], section = "FLAT 40x40" }]\n'
FIXED = BEAM + 'supports = { "beam.from" = "fixed", "beam.to" = "fixed" }\n'
FORKS = (
    BEAM
    + """masses = [{ on = "beam", distance = 1100, mass = 100 }]
[supports]
"beam.from" = "fixed"
left = { on = "beam", distance = 800, holds = ["ux", "uy", "uz", "rx"], case = "on forks" }
right = { on = "beam", distance = 1200, holds = "floor", case = "On Forks" }
"""
)
BAY = """
[[members]]
name = "post"
from = [0, 0, 0]
to = [0, 0, 1500]
mirror = { x = 1000 }
[[members]]
from = [0, 0, 1500]
to = [2000, 0, 1500]
theory = "bar"
[[members]]
name = "rod"
section = "ROUND 10"
from = [0, 0, 0]
to = [2000, 0, 1500]
tension_only = true
mirror = { x = 1000 }
[supports]
"post.from" = ["ux", "uy", "uz", "rx", "rz"]
[[loads]]
at = "post 1.to"
force = [400, 0, 0]
"""


def checked(folder, text, head=HEAD):
    return loadpath.check(frame_study(folder, text, head))


def test_a_case_stands_on_its_own_supports_and_the_json_has_signed_reactions(tmp_path):
    reactions = checked(tmp_path, FORKS).to_dict()["reactions"]
    weight = 980.665
    assert [(row["support"], row["case"], row["pose"]) for row in reactions] == [
        ("support at beam.from", "weight", {}),
        ("left", "on forks", {}),
        ("right", "on forks", {}),
    ]
    assert [row["force"][2] for row in reactions] == pytest.approx([weight, weight / 4, 3 * weight / 4])
    assert reactions[0]["moment"] == pytest.approx([0, -1100 * weight, 0], abs=1)


def test_crossed_rods_are_not_joined_and_one_goes_slack(tmp_path):
    result = checked(tmp_path, BAY)
    rods = [result.design.parts[f"rod {number}"] for number in (1, 2)]
    assert [result.situations[0].forces(rod, [1000])[0, 0] for rod in rods] == pytest.approx([500, 0], abs=3)
    assert result.feasible and not any(omission.blocks for omission in result.not_checked)


def test_a_support_settles(tmp_path):
    result = checked(tmp_path, FIXED + 'loads = [{ at = "beam.to", settles = [0, 0, "-0.2 cm"] }]')
    assert result.reactions[0].force[2] == pytest.approx(12 * E * 40**4 / 12 * 2 / 2000**3, rel=2e-3)


@pytest.mark.parametrize("change", ["10", '"10 K"', '"10 °C"', '"18 F"', '"2 * 5"'])
def test_a_change_of_temperature_takes_a_unit(tmp_path, change):
    result = checked(tmp_path, FIXED + f'loads = [{{ on = "beam", temperature = {change} }}]')
    assert result.reactions[0].force[0] == pytest.approx(E * 1600 * 12e-6 * 10, rel=1e-3)


def test_a_load_on_a_member_with_copies_acts_on_each(tmp_path):
    text = """members = [
      { name = "arm", from = [0, 0, 0], to = [500, 0, 0], repeat = { count = 3, step = [0, 200, 0] } },
    ]
    supports = { "arm.from" = "fixed" }
    loads = [{ at = "arm.to", force = [0, 0, -10] }, { on = "arm 2", force = [0, 0, -5] }]"""
    assert [reaction.force[2] for reaction in checked(tmp_path, text).reactions] == pytest.approx([10, 15, 10])


def test_the_work_shares_a_tool_s_reaction_by_the_lever_rule(tmp_path):
    text = """members = [
      { name = "bed", from = [0, 0, 0], to = [600, 0, 0], ends = "fixed", mirror = { y = 200 } },
      { name = "ram", from = [300, 100, 500], to = [300, 100, 100] },
    ]
    supports = { "ram.from" = "fixed" }
    loads = [{ at = "ram.to", force = [0, 0, 800], reacts_on = "bed", max_deflection = 1 }]"""
    result = checked(tmp_path, text)
    assert [reaction.force[2] for reaction in result.reactions] == pytest.approx([-800, 300, 300, 100, 100])
    situation = result.situations[0]
    near, far, ram = (result.design.parts[name] for name in ("bed 1", "bed 2", "ram"))
    work = 0.75 * situation.displacement(near.middle)[2] + 0.25 * situation.displacement(far.middle)[2]
    gap = next(check.demand for check in result.checks if check.kind == "deflection")
    assert gap == pytest.approx(situation.displacement(ram.end)[2] - work)


def test_the_terminal_and_the_report_show_reactions_and_movements(tmp_path, capsys):
    study = frame_study(tmp_path, FORKS + '[[loads]]\ncase = "warm"\ntemperature = 20\n')
    main(["check", str(study), "--all", "--report", "--out", str(tmp_path / "out")])
    assert "0, 0, 980.7" in capsys.readouterr().out
    page = next((tmp_path / "out").glob("*.html")).read_text(encoding="utf-8")
    assert "a change of temperature of 20 K" in page and "pushes, with a friction of 0.3" in page


@pytest.mark.slow
def test_solids_agree_on_a_frame_with_slack_rods(tmp_path):
    pytest.importorskip("ngsolve")
    text = (
        BAY + '[[masses]]\nat = "post.to"\nmass = 20\n[[limits.deflection]]\nat = "post 2.to"\nalong = "x"\nmax = 1\n'
    )
    head = HEAD.replace("SHS 40x40x3", "FLAT 40x40")
    verification = loadpath.verify(frame_study(tmp_path, text, head), out=tmp_path / "out")
    sway = next(solid for solid in verification.checks if solid.check.kind == "deflection")
    assert sway.solid == pytest.approx(400 / (E * 78.54 / 2500 * 0.8**2), rel=0.1)
    assert np.isclose(sway.ratio, 1, atol=0.03) and verification.passed


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (FORKS, 'holds = "floor", ', "", 'say what it holds, as in: holds = "pinned"'),
        (FORKS, "distance = 1200, ", "", 'give its "distance"'),
        (FORKS, "distance = 1200", "distance = 2200", "has no point at 2200 mm"),
        (FORKS, '"floor"', '"pinned", friction = 0.2', 'goes with holds = "floor" or "castor"'),
        (FORKS, '"floor"', '"floor", friction = 30', "It is a ratio, such as 0.3"),
        (FORKS, '"floor"', '"sling", hook = [0, 0, -5]', "the hook must be above"),
        (FORKS, '"On Forks"', '"weight"', "Name another case"),
        (FIXED + "loads = []", "[]", '[{ on = "beam", settles = [0, 0, 1] }]', "does not go with settles"),
        (FIXED + "loads = []", "[]", '[{ at = "bean", settles = [0, 0, 1] }]', 'unknown support or node "bean"'),
        (FIXED + "loads = []", "[]", "[{ temperature = 20, force = [0, 0, 1] }]", "Give it a load of its own"),
        ('units = "in"\n' + FIXED + "loads = []", "[]", "[{ temperature = 20 }]", 'give its unit, as in "70 F"'),
        (BAY, "tension_only = true", 'tension_only = true\ntheory = "timoshenko"', "which makes it a bar"),
    ],
)
def test_a_slip_is_told_its_cure(tmp_path, text, old, new, message):
    with pytest.raises(LoadpathError, match=message):
        built(tmp_path, text.replace(old, new))


CARRIED = (
    BEAM
    + """masses = [{ on = "beam", mass = 20 }]
[supports]
"beam.from" = ["ux", "uy", "uz", "rx"]
"beam.to" = ["uy", "uz"]
grip = { at = "beam.from", holds = "fixed", case = "carried" }
"""
)


@pytest.mark.parametrize(
    "loads",
    [
        'case = "carried"\nmax_deflection = 9',
        'case = "carried"\nmax_deflection = 9\n[[loads]]\ncase = "carried"\non = "beam"\nforce = [0, 0, -9]',
        'case = "push"\nmax_deflection = 9\n[combinations]\nboth = { push = 2, carried = 1 }',
        'case = "carried"\n[[limits.deflection]]\nat = "beam.to"\nmax = 9\nwithout_weight = true',
    ],
)
def test_what_a_load_adds_to_the_sag_is_measured_on_its_own_supports(tmp_path, loads):
    result = checked(tmp_path, f'{CARRIED}[[loads]]\nat = "beam.to"\nforce = [0, 0, 30]\n{loads}')
    moved = next(check.demand for check in result.checks if check.kind == "deflection")
    assert moved == pytest.approx(30 * 2000**3 / (3 * E * 40**4 / 12), rel=2e-3)


def test_the_ground_settles_under_whichever_support_acts(tmp_path):
    text = CARRIED + 'prop = { at = "beam.to", holds = ["uz"], case = "carried" }\n[[loads]]\nsettles = [0, 0, -2]\n'
    result = checked(tmp_path, text + 'at = "beam.from"\ncase = "carried"')
    assert result.situations[-1].displacement(result.design.parts["beam"].start)[2] == pytest.approx(-2, rel=1e-3)
    idle = checked(tmp_path, text + 'at = "prop"\ncase = "sinks"')
    assert [omission.kind for omission in idle.not_checked if omission.blocks] == ["settlement"]
