"""Loads as they occur, in a study file: at a distance, on an offset, varying, moving and from any direction."""

import json
import math
import re

import pytest
from studies import edited, written

import loadpath
from loadpath import InputError, profile
from loadpath.output.report.actions import load_marks

E = 210e3
G = 9.80665
BAR = profile("FLAT 60x30")
INERTIA = BAR.width * BAR.depth**3 / 12
SIDEWAYS = BAR.depth * BAR.width**3 / 12
MODULUS = 2 * INERTIA / BAR.depth

ARM = """format = 1
self_weight = false
nodes = { a = [0, 0, 0], b = [1000, 0, 0] }
supports = { a = "fixed" }
[[members]]
name = "arm"
from = "a"
to = "b"
section = "FLAT 60x30"
material = "S235"
theory = "euler-bernoulli"
"""
RUNWAY = edited(ARM, ('{ a = "fixed" }', '{ a = ["ux", "uy", "uz", "rx"], b = ["uy", "uz", "rx"] }'))


def table(name, keys):
    return "\n".join([f"[[{name}]]", *keys.split("; "), ""])


def checked(tmp_path, *tables, frame=ARM):
    result = loadpath.check(written(tmp_path, frame + "".join(tables)))
    return result, {check.name: check for check in result.checks}


def at_wall(result, case):
    (situation,) = (situation for situation in result.situations if situation.case == case)
    return situation.joint_force(result.design.joints[0])


def test_loads_and_a_limit_at_a_distance_and_on_an_offset(tmp_path):
    result, checks = checked(
        tmp_path,
        table("loads", 'case = "hang"; on = "arm"; distance = "0.6 m"; mass = "10 kg"; offset = [0, 50, 0]'),
        table("loads", 'case = "pull"; on = "arm"; distance = 1000; face = "Bottom"; force = [1, 0, 0]'),
        table("loads", 'case = "turn"; at = "b"; offset = [0, 0, 80]; force = [0, 2, 0]; moment = [10, 0, 0]'),
        table("loads", 'case = "sand"; on = "arm"; mass = 4; between = [500, 1000]; offset = [0, 20, 0]'),
        table("limits.deflection", 'on = "arm"; distance = 600; offset = [100, 0, 0]; max = 1; cases = "hang"'),
    )
    assert at_wall(result, "hang")[2:5] == pytest.approx([-10 * G, -500 * G, 6000 * G], rel=1e-3)
    assert at_wall(result, "pull")[4] == pytest.approx(-BAR.depth / 2, rel=1e-3)
    assert at_wall(result, "turn")[3] == pytest.approx(10 - 160, rel=1e-3)
    assert at_wall(result, "sand")[2:5] == pytest.approx([-4 * G, -80 * G, 3000 * G], rel=1e-3)
    drop = 10 * G * 600**2 / (E * INERTIA) * (600 / 3 + 100 / 2)
    assert checks["deflection: arm"].demand == pytest.approx(drop, rel=1e-3)


def test_a_mass_on_an_offset_rocks_with_the_inertia_of_its_size(tmp_path):
    """A heavy box on a round post twists it at sqrt(G J / (L I)) / 2 pi."""
    frame = edited(ARM, ("[1000, 0, 0]", "[0, 0, 300]"), ("FLAT 60x30", "ROUND 20"))
    mass = table("masses", 'at = "b"; offset = [0, 0, 20]; size = [3000, 2000, 10]; mass = 20')
    _, checks = checked(tmp_path, mass, "[limits]\nmin_frequency = 0.1\n", frame=frame)
    inertia = 0.02 * (3000**2 + 2000**2) / 12
    twist = math.sqrt(E / 2.6 * math.pi * 20**4 / 32 / 300 / inertia) / math.tau
    assert checks["frequency"].capacity == pytest.approx(twist, rel=0.005)


def test_a_load_that_varies_or_moves_runs_on_past_a_crossing(tmp_path):
    frame = edited(ARM, ("b = [1000, 0, 0]", "b = [1000, 0, 0], c = [400, 0, -200], d = [400, 0, 200]"))
    frame += table("members", 'name = "post"; from = "c"; to = "d"; section = "FLAT 80x80"; material = "S235"')
    result, _ = checked(
        tmp_path,
        table("loads", 'case = "ramp"; on = "arm"; per_length = [0, 0, 0]; per_length_end = [0, 0, "-90 N/m"]'),
        table("loads", 'case = "hook"; on = "arm"; moves = [100, 900]; force = [0, 0, -10]'),
        frame=frame,
    )
    assert len(result.design.members) == 3
    wall = next(joint for joint in result.design.joints if joint.other is None)
    for situation in result.situations:
        moment = 45 * 2000 / 3 if situation.case == "ramp" else 10 * situation.pose["hook position"]
        assert situation.joint_force(wall)[4] == pytest.approx(moment, rel=1e-3)


def test_a_swaying_load_that_moves_under_a_limit_on_the_span(tmp_path):
    result, checks = checked(
        tmp_path,
        table("loads", 'case = "lift"; on = "arm"; mass = "50 kg"; moves = [100, 700]; sway = 0.05'),
        "[combinations]\nstrength = { lift = 1.5 }\nservice = { lift = 1 }\n",
        table("limits.deflection", 'member = "arm"; max = "L/500"; cases = ["service"]'),
        frame=RUNWAY,
    )
    sag = 50 * G * 1000**3 / (48 * E) * math.hypot(1 / INERTIA, 0.05 / SIDEWAYS)
    assert (checks["deflection: arm"].demand, checks["deflection: arm"].capacity) == pytest.approx((sag, 2), rel=0.005)
    stress = checks["stress: arm"]
    bending = 1.5 * 50 * G * 250 * (1 / MODULUS + 0.05 * BAR.width / 2 / SIDEWAYS)
    assert stress.demand == pytest.approx(bending, rel=0.005)
    assert stress.pose["lift position"] == pytest.approx(500, abs=20)
    assert stress.pose["lift sway heading"] % 180 == pytest.approx(90, abs=6)
    assert json.loads(json.dumps(result.to_dict()))["checks"][0]["pose"].keys() == stress.pose.keys()
    marks = load_marks(result.design)["service"]
    assert [(mark["moves"], mark.get("aim")) for mark in marks] == [
        ("lift position", ["lift sway heading"]),
        ("lift position", None),
    ]


@pytest.mark.parametrize("others", ["", table("loads", 'at = "b"; force = [0, 0, -70]')], ids=["alone", "shared"])
def test_max_deflection_is_of_that_load_alone_without_the_weight(tmp_path, others):
    tables = (
        table("loads", 'name = "tool"; at = "b"; force = "10 N"; direction = "level"; max_deflection = "1 mm"'),
        others,
        table("masses", 'on = "arm"; distance = 500; mass = 10'),
        "[combinations]\nheavy = { service = 2 }\n",
    )
    _, checks = checked(tmp_path, *tables)
    swing = 10 * 1000**3 / (3 * E * SIDEWAYS)
    assert checks["deflection: tool"].demand == pytest.approx(swing, rel=2e-3)
    scaled = loadpath.check(tmp_path / "jib.toml", {"scale.load.service": 3})
    assert next(c.demand for c in scaled.checks if c.kind == "deflection") == pytest.approx(3 * swing, rel=2e-3)


@pytest.mark.slow
def test_a_search_sizes_for_the_worst_place_and_direction(tmp_path):
    """A round bar's worst lies between the places and the directions that a search starts from."""
    frame = edited(
        RUNWAY, ('"FLAT 60x30"', '{ shape = "round_bar", diameter = "d" }'), ("[1000, 0, 0]", "[800, 600, 0]")
    )
    frame = edited(frame, ('["ux", "uy", "uz", "rx"], b = ["uy", "uz", "rx"]', '"fixed", b = "fixed"'))
    frame += "[variables]\nd = { min = 10, max = 30, step = 1 }\n"
    load = 'on = "arm"; moves = [50, 600]; force = 100; direction = "level"; max_deflection = 0.5'
    result = loadpath.optimize(written(tmp_path, frame + table("loads", load)), verify=False, out=tmp_path / "out")
    needed = (100 * 1000**3 / (192 * E * 0.5) * 64 / math.pi) ** 0.25
    assert result.best.parameters["d"] == math.ceil(needed)


@pytest.mark.parametrize(
    ("name", "keys", "key", "words"),
    [
        ("loads", 'on = "arm"; distance = 1200; mass = 1', "distance", '"arm" is 1000 mm long, so it has no point'),
        ("loads", 'at = "b"; distance = 5; mass = 1', "distance", "goes with on = a member"),
        ("loads", 'on = "arm"; distance = 5; moves = [1, 9]; mass = 1', "moves", 'either "distance" or "moves"'),
        ("loads", 'on = "arm"; moves = [900, 100]; mass = 1', "moves", "is not a stretch"),
        ("loads", 'on = "arm"; moves = [100]; mass = 1', "moves", "give two distances"),
        ("loads", 'on = "arm"; moves = [1, 9]; per_length = [0, 0, 1]', "per_length", "makes a point load"),
        ("loads", 'at = "b"; force = "200 N"', "force", 'add direction = "any" or "level"'),
        ("loads", 'at = "b"; force = [0, 0, 1]; direction = "any"', "force", "give the size alone"),
        ("loads", 'at = "b"; force = -1; direction = "any"', "force", "Leave out the sign"),
        ("loads", 'at = "b"; force = 1; direction = "levle"', "direction", 'Did you mean "level"'),
        ("loads", 'on = "arm"; force = 1; direction = "any"', "direction", 'give its distance along "arm"'),
        ("loads", 'at = "b"; force = [0, 0, 1]; mass = 1', "mass", 'either "force" or "mass"'),
        ("loads", 'at = "b"; mass = 1; sway = 5', "sway", "For 5 % write 0.05"),
        ("loads", 'at = "b"; mass = 1; sway = 0.1; case = "weight"', "sway", "a load case of its own"),
        ("loads", 'on = "arm"; distance = 5; mass = 1; face = "+x"', "face", "Name another, or give an offset"),
        ("loads", 'on = "arm"; per_length_end = [0, 0, 1]', "per_length_end", 'give "per_length" too'),
        ("loads", 'at = "b"; mass = 1; max_deflection = 0', "max_deflection", "above zero"),
        ("masses", 'on = "arm"; mass = 1; size = [1, 1, 1]', "size", 'give its distance along "arm"'),
        ("masses", 'at = "b"; mass = 1; size = [1, -1, 1]', "size", "cannot be negative"),
        ("limits.deflection", 'on = "arm"; max = 1', "distance", "write member in place of on"),
        ("limits.deflection", 'on = "arm"; distance = 5; max = "L/200"', "max", "member = a member in place of on"),
        ("limits.deflection", 'member = "arm"; distance = 5; max = 1', "distance", "on = a member"),
    ],
)
def test_slips_get_the_place_and_the_cure(tmp_path, name, keys, key, words):
    with pytest.raises(InputError, match=f"^jib.toml: {name}, entry 1: .*{re.escape(words)}") as raised:
        checked(tmp_path, table(name, keys))
    assert raised.value.key_path == (*name.split("."), 0, key)


@pytest.mark.parametrize("keys", ["distance = 500; mass = 1", "moves = [0, 900]; mass = 1"])
def test_a_bar_takes_nothing_between_its_ends(tmp_path, keys):
    with pytest.raises(InputError, match='Leave out theory = "bar"'):
        checked(tmp_path, table("loads", f'on = "arm"; {keys}'), frame=edited(RUNWAY, ("euler-bernoulli", "bar")))
