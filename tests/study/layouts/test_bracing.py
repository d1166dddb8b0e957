"""Braces that the search proposes."""

import json
import math
import random

import numpy as np
import pytest
from braced_frames import BRACED_PORTAL, PORTAL
from studies import written

import loadpath
from loadpath import BuildError, InputError
from loadpath.study.files import load_study
from loadpath.study.frames.brace_room import BraceLine, BraceRoom, ClearBox
from loadpath.study.frames.braces import braces_text
from loadpath.study.layouts import BraceProposer
from loadpath.study.layouts.candidates import BraceCandidates, mirror_axes
from loadpath.study.layouts.placed import placed_braces, unbraced_frame
from loadpath.study.layouts.plain_study import plain_study_text

KNEES = "knee: a..b@1/2 > b..c@1/4; knee: d..c@1/2 > b..c@3/4"


def candidates_of(study, seed=0):
    """All the groups that are unlike each other, in the order of a random shape."""
    frame = unbraced_frame(study, study.values())
    candidates = BraceCandidates(frame, study.build.rules, list(mirror_axes(frame)))
    draw = np.random.default_rng(seed)
    groups = candidates.shortlist(lambda _, distances: draw.normal(size=(len(distances), 3)), [], 100)
    return [placed_braces(study, study.values({"proposed_braces": braces_text(group)})) for group in groups]


def test_check_says_that_no_braces_were_proposed(tmp_path):
    result = loadpath.check(written(tmp_path, PORTAL + "[bracing]"))
    assert len(result.design.members) == 3
    assert any("no braces were proposed" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("sizes", "brace"), [("SHS 40x40x2", "SHS"), ("CHS 48.3x3.2", "CHS"), ("TSLOT 40x40", "TSLOT")]
)
def test_the_default_section_is_like_the_frames_own(tmp_path, sizes, brace):
    text = PORTAL.replace('"post"', f'"{sizes}"').replace('"beam"', f'"{sizes}"') + "[bracing]"
    options = load_study(written(tmp_path, text)).variables["brace"].options
    assert {loadpath.profile(option).family for option in options} == {brace}


@pytest.mark.parametrize("seed", range(4))
def test_candidates_keep_the_symmetry_the_angle_and_the_box(tmp_path, seed):
    draw = random.Random(seed)
    angle = draw.choice([30, 35])
    low = np.array([draw.uniform(300, 500), -50, 0])
    high = np.array([draw.uniform(600, 900), 50, draw.uniform(300, 600)])
    keys = f"min_angle = {angle}\nkeep_clear = [{{ from = {low.tolist()}, to = {high.tolist()} }}]"
    groups = candidates_of(load_study(written(tmp_path, BRACED_PORTAL + keys)), seed)
    assert groups
    for braces in groups:
        lines = [np.array([brace.line.start, brace.line.end]) for brace in braces]
        as_sets = [{frozenset(map(tuple, line.round(3).tolist())) for line in some} for some in (lines, _images(lines))]
        assert as_sets[0] == as_sets[1]
        for start, end in lines:
            points = np.linspace(start, end, 500)
            assert not ((points > low - 7) & (points < high + 7)).all(axis=1).any()
            slope = math.degrees(math.atan2(abs(end[2] - start[2]), abs(end[0] - start[0])))
            assert slope <= 90 - angle
            assert slope >= angle or max(start[2], end[2]) < 900


def _images(lines):
    return [line * (-1, 1, 1) + (1200, 0, 0) for line in lines]


def test_no_candidate_lands_where_a_trolley_runs(tmp_path):
    trolley = '[[loads]]\ncase = "hoist"\non = "top"\nmoves = [400, 800]\nforce = [0, 0, -100]\n'
    landings = []
    for loads in ("", trolley):
        groups = candidates_of(load_study(written(tmp_path, PORTAL + loads + "[bracing]")))
        ends = [end for braces in groups for brace in braces for end in (brace.line.start, brace.line.end)]
        landings.append({round(end[0]) for end in ends if end[2] == 900})
    assert 600 in landings[0]
    assert landings[1] and 600 not in landings[1]


@pytest.mark.parametrize(("travel", "fault"), [(400, None), (600, "enters the aisle")])
def test_a_brace_that_travels_keeps_out_of_a_box_that_stands_still(travel, fault):
    design = loadpath.Design("gantry")
    post = design.member("post", "SHS 40x40x2", "S235", start=(0, 0, 0), end=(0, 0, 900))
    top = design.member("top", "SHS 40x40x2", "S235", start=(0, 0, 900), end=(900, 0, 900))
    design.slide("Y", [post, top], along=loadpath.Y, home=0, travel=(0, travel))
    aisle = ClearBox("the aisle", np.array([100, 500, 0]), np.array([800, 700, 800]))
    knee = BraceLine("knee", np.array([0.0, 0, 500]), np.array([400.0, 0, 900]))
    assert BraceRoom(design, [aisle], 30).fault(knee, loadpath.profile("SHS 20x20x2")) == fault


def test_no_brace_enters_the_travel_of_a_carriage(tmp_path):
    axis = '[[axes]]\nname = "X"\non = "top"\nrail = "HGH15CA"\nfaces = ["+y", "-y"]\ndrive = "16x10"\n'
    axis += "carriage = { blocks = 2, spacing = 80 }\n"
    head = '[[masses]]\nname = "head"\non = "X"\noffset = [0, 0, -250]\nsize = [80, 80, 200]\nmass = 2\n'
    study = load_study(written(tmp_path, BRACED_PORTAL.replace("[bracing]", axis + head + "[bracing]")))
    with pytest.raises(BuildError, match='"knee 1" enters the travel of'):
        study.design(study.values({"proposed_braces": KNEES}))


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        ({"proposed_braces": "knee: a..b@1/10 > b..c@1/4"}, 'meets "left" at 20.3 degrees'),
        ({"proposed_braces": KNEES, "span": 600}, "min_angle is 30"),
        ({"proposed_braces": KNEES, "brace": "SHS 40x40x2", "post": "SHS 30x30x2"}, 'wider than the face of "left"'),
        ({"proposed_braces": "tie: a..b@1/2 > d..c@1/2; tie: a..b@51/100 > d..c@51/100"}, 'runs into "tie 1"'),
        ({"proposed_braces": "knee: a > nowhere"}, 'unknown node "nowhere"'),
        ({"proposed_braces": "some"}, "is not a brace"),
    ],
)
def test_every_design_is_held_to_the_rules(tmp_path, given, fault):
    study = load_study(written(tmp_path, PORTAL + "[bracing]"))
    with pytest.raises(InputError, match=fault):
        study.design(study.values(given))


@pytest.mark.parametrize(
    ("keys", "key_path"),
    [
        ("min_angle = 75", ("min_angle",)),
        ('on = ["left", "shelf"]', ("on", 1)),
        ('kinds = ["strut"]', ("kinds", 0)),
        ('section = "span"', ("section",)),
        ('keep_clear = [{ from = "a", to = "z" }]', ("keep_clear", 0, "to")),
        ("keep_clear = [[[0, 0, 0]]]", ("keep_clear", 0)),
        ("divisions = 0", ("divisions",)),
    ],
)
def test_a_wrong_key_is_named(tmp_path, keys, key_path):
    with pytest.raises(InputError) as raised:
        load_study(written(tmp_path, f"{PORTAL}[bracing]\n{keys}"))
    assert raised.value.key_path == ("bracing", *key_path)


MIRRORED = """
format = 1
units = "in"
defaults = { material = "A36", section = "SHS 2x2x1/8 in", mirror = { x = "span / 2" } }
parameters = { span = "48 in" }
members = [
  { name = "leg", from = [0, 0, 0], to = [0, 0, 36], ends = "floor" },
  { name = "top", from = [0, 0, 36], to = ["span", 0, 36], mirror = {} },
]
bracing = {}
"""


@pytest.mark.parametrize(
    ("text", "braces"),
    [(BRACED_PORTAL, KNEES), (MIRRORED, "knee: leg 2.from..leg 2.to@3/4 > top.from..top.to@3/4")],
)
def test_the_plain_study_has_the_same_members_and_follows_its_parameters(tmp_path, text, braces):
    study = load_study(written(tmp_path, text))
    (tmp_path / "plain.toml").write_text(plain_study_text(study, study.values({"proposed_braces": braces})))
    plain = load_study(tmp_path / "plain.toml")
    assert plain.data.bracing is None
    for given in ({}, {"span": "1300 mm"}):
        ours = study.design(study.values({"proposed_braces": braces, **given})).members
        theirs = plain.design(plain.values(given)).members
        assert [(member.name, member.profile.name) for member in ours] == [(m.name, m.profile.name) for m in theirs]
        assert np.allclose([member.line for member in ours], [member.line for member in theirs], atol=1e-6)


@pytest.mark.slow
def test_braces_make_a_hinged_frame_stand(tmp_path):
    study = load_study(written(tmp_path, BRACED_PORTAL.replace('to = "c"\nsection = "beam"', _HINGED_BEAM) + _ONE_PAIR))
    with pytest.raises(loadpath.MechanismError):
        study.evaluate(study.values())
    best = BraceProposer(study, study.values(), ["post", "beam"]).proposals()[0]
    assert best.items
    assert best.outcome.feasible


_ONE_PAIR = "max_braces = 2\ndivisions = 2\n"
_HINGED_BEAM = 'to = "c"\nsection = "beam"\nhinges = { from = ["rz"], to = ["rz"] }'


@pytest.mark.slow
def test_a_frame_that_is_stiff_enough_gets_no_brace(tmp_path):
    study = load_study(written(tmp_path, BRACED_PORTAL.replace("[600, 0, 0]", "[6, 0, 0]")))
    assert not BraceProposer(study, study.values(), []).proposals()[0].items


@pytest.mark.slow
def test_the_package_holds_the_winner_as_a_study_and_as_a_result(tmp_path):
    out = tmp_path / "out"
    result = loadpath.optimize(written(tmp_path, BRACED_PORTAL + _ONE_PAIR), verify=False, trials=20, out=out)
    winner, *others = result.layouts
    [unbraced] = [layout for layout in others if not layout.braces]
    assert result.evaluations <= 20
    assert winner.braces and winner.mass_kg == result.mass_kg < 0.9 * unbraced.mass_kg
    for again in (loadpath.check(result.plain_study), loadpath.check(out / "result.json")):
        assert again.mass_kg == pytest.approx(result.mass_kg, rel=1e-9)
        utilisations = {check.name: check.utilisation for check in again.checks}
        assert utilisations == pytest.approx({check.name: check.utilisation for check in result.best.checks}, abs=1e-6)
    assert json.loads((out / "result.json").read_text())["layouts"][0]["braces"][0]["name"] == winner.braces[0].name
    assert (out / "report.html").read_text(encoding="utf-8").count(f'aria-label="{unbraced.summary[:9]}') == 1
