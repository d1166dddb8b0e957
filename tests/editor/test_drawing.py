"""What the page's operations do to a study. Positions are read back from the design that the study builds."""

import random
import tomllib
from pathlib import Path

import numpy as np
import pytest
from paths import ROOT

from loadpath import InputError
from loadpath.editor.describing import choices_data, text_data
from loadpath.editor.drawing import applied
from loadpath.study.data import StudyData
from loadpath.study.files import build_study

PATH = Path("nowhere/frame.toml").resolve()
TEMPLATES = choices_data()["templates"]
TABLE = TEMPLATES["table"]


def after(text, *operations):
    for operation, arguments in operations:
        text = applied(text, PATH, operation, arguments).text
    return text


def design_of(text, **values):
    study = build_study(StudyData.read(tomllib.loads(text)), PATH)
    return study.design(study.values(values))


def ends_of(text, **values):
    members = design_of(text, **values).members
    return {member.name: [end.position.round(3).tolist() for end in (member.start, member.end)] for member in members}


def member(start, end, **keys):
    return "add_member", {"start": start, "end": end, "keys": keys}


@pytest.mark.parametrize(("template", "typed", "mm"), [("blank", 750, 750), ("blank-inches", 30, 762)])
def test_members_are_drawn_by_clicks_and_typed_lengths(template, typed, mm):
    origin = {"at": [0, 0, 0]}
    text = after(
        TEMPLATES[template],
        member(origin, {"start": origin, "towards": [0, 0, 1], "length": typed}),
        member({"point": "n2"}, {"start": {"point": "n2"}, "by": ["2 ft", 0, 0]}),
        member({"member": "beam 1", "share": 0.5}, {"at": [0, 0, 254]}, section="ROUND 12"),
        ("support_lowest", {"holds": "fixed"}),
    )
    assert ends_of(text) == {
        "post 1": [[0, 0, 0], [0, 0, mm]],
        "beam 1": [[0, 0, mm], [609.6, 0, mm]],
        "brace 1": [[304.8, 0, mm], [0, 0, 254]],
    }
    assert tomllib.loads(text)["supports"] == {"n1": "fixed"}


def test_what_is_drawn_on_a_frame_follows_its_parameters():
    text = after(
        TABLE,
        member({"member": "front rail", "share": 0.5}, {"member": "back rail", "share": 0.5}),
        ("attach", {"kind": "mass", "place": {"member": "left rail", "share": 0.25}, "keys": {"mass": 5}}),
        ("move", {"selection": [["nodes", "foot2"]], "by": [100, 0, 0]}),
        ("move", {"selection": [["nodes", "foot2"]], "by": ["-4 cm", 0, 0]}),
    )
    ends = ends_of(text, length=2000, depth=800, height=900)
    assert ends["beam 1"] == [[1000, 0, 900], [1000, 800, 900]]
    assert ends["leg 2"][0] == [2060, 0, 0]
    assert 'foot2 = ["length + 60", 0, 0]' in text
    assert '[0, "0.25 * depth", "height"]' in text
    assert 'mass = "load / 2"     # spread along it' in text


def test_random_moves_and_mirrors_put_points_where_geometry_does():
    chance = random.Random(1)
    for _ in range(10):
        axis = chance.randrange(3)
        plane = chance.choice([-300, 2500.5, "2 * length", "length + height"])
        by = [chance.choice([0, 12.5, -40, "depth / 4", "-depth + 5"]) for _ in range(3)]
        text = after(
            TABLE,
            ("move", {"selection": [["members", 0]], "by": by}),
            ("mirror", {"selection": [["members", 0]], "axis": axis, "at": plane}),
        )
        sizes = {"length": 1200, "depth": 600, "height": 750}
        expected = np.array([[0, 0, 0], [0, 0, 750]]) + [eval(str(step), sizes) for step in by]
        expected = expected.astype(float)
        expected[:, axis] = 2 * eval(str(plane), sizes) - expected[:, axis]
        assert text_data(text, PATH)["sketch"]["members"][-1]["ends"] == pytest.approx(expected)


@pytest.mark.parametrize("section", ["UPN 80", "L 40x40x4", "RHS 60x40x3"])
def test_a_mirrored_member_is_the_image_that_the_key_mirror_gives(section):
    text = f"""format = 1
defaults = {{ section = "{section}", material = "S235" }}
nodes = {{ a = [0, 0, 0], b = [0, 900, 0] }}
supports = {{ a = "fixed" }}
members = [{{ name = "rail", from = "a", to = "b" }}]"""
    drawn = after(text, ("mirror", {"selection": [["members", 0]], "axis": 0, "at": 300}))
    by_key = text.replace('to = "b"', 'to = "b", mirror.x = 300').replace('{ a = "fixed', '{ "rail.from" = "fixed')
    assert design_of(drawn).members[1].axes == pytest.approx(design_of(by_key).members[1].axes)


def test_deleting_takes_what_is_left_hanging_and_nothing_else():
    outcome = applied(TABLE, PATH, "delete", {"selection": [["members", 1], ["members", 4]]})
    data = tomllib.loads(outcome.text)
    assert set(ends_of(outcome.text)) == {"leg 1", "leg 3", "leg 4", "back rail", "left rail", "right rail"}
    assert (set(data["supports"]), "foot2" in data["nodes"]) == ({"foot1", "foot3", "foot4"}, False)
    assert (len(data["loads"]), len(data["limits"]["deflection"])) == (2, 1)
    assert outcome.note == "Deleted with it: 1 × support, 1 × load, 1 × limit."


def test_a_load_stays_on_its_member_when_an_earlier_one_with_no_name_goes():
    members = ", ".join(f"{{ from = [0, 0, {z}], to = [500, 0, {z}], ends = 'fixed' }}" for z in (0, 200, 400))
    text = f"""format = 1
defaults = {{ section = "ROUND 20", material = "S235" }}
members = [{members}]
loads = [{{ on = "member 2", force = [0, 0, -1] }}]"""
    assert ends_of(after(text, ("delete", {"selection": [["members", 0]]})))["member 2"][0] == [0, 0, 200]


@pytest.mark.parametrize(
    ("path", "old"), [(["nodes", "foot1"], "foot1"), (["nodes", "top1"], "top1"), (["members", 4], "front rail")]
)
def test_renaming_follows_every_reference(path, old):
    assert after(TABLE, ("rename", {"path": path, "name": "new"})) == TABLE.replace(old, "new")


def test_a_node_that_has_a_parameters_name_is_renamed_alone():
    text = TABLE.replace("top1", "height").replace(
        "[supports]", "[[members]]\nfrom = [0, 0, 'height']\nto = 'top3'\n[supports]"
    )
    assert ends_of(after(text, ("rename", {"path": ["nodes", "height"], "name": "corner"}))) == ends_of(text)


@pytest.mark.parametrize(("template", "taller", "mm"), [("blank", 900, 900), ("blank-inches", 40, 1016)])
def test_sizes_become_variables_and_a_result_is_accepted(template, taller, mm):
    text = after(
        TEMPLATES[template],
        member({"at": [0, 0, 0]}, {"at": [0, 0, 762]}),
        member({"point": "n2"}, {"at": [508, 0, 762]}),
        ("add_support", {"place": {"point": "n1"}, "holds": "fixed"}),
    )
    varied = after(
        text,
        ("make_variable", {"paths": [["nodes", "n2", 2]], "name": "height", "kind": "length", "with_alike": True}),
        ("vary_sections", {}),
    )
    assert ends_of(varied) == ends_of(text)
    assert ends_of(varied, height=taller)["beam 1"] == [[0, 0, mm], [508, 0, mm]]
    options = text_data(varied, PATH)["sketch"]["variables"]["posts"]["options"]
    accepted = after(varied, ("accept", {"values": {"height": taller, "posts": options[0]}}))
    post = design_of(accepted).parts["post 1"]
    assert (post.length, post.profile) == (
        pytest.approx(mm),
        design_of(varied, posts=options[0]).parts["post 1"].profile,
    )


def test_a_sheet_faces_up_whichever_way_round_it_is_drawn():
    for order in ("1234", "4321"):
        corners = [{"point": f"top{number}"} for number in order]
        text = after(TABLE, ("add_sheet", {"corners": corners, "keys": {"thickness": 3}}))
        assert design_of(text).parts["sheet 1"].normal.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (member({"point": "top1"}, {"point": "top1"}), "two different points"),
        (member({"point": "top1"}, {"member": "front rail", "share": 0.5}), '"front rail" is already there'),
        (member({"point": "top1"}, {"start": {"point": "top1"}, "by": ["5 kg", 0, 0]}), "length"),
        (("mirror", {"selection": [["members", 0]], "axis": 0, "at": 600}), "already there"),
        (("rename", {"path": ["members", 0], "name": "LEG 2"}), "is taken"),
        (("make_variable", {"paths": [["nodes", "top1", 0]], "name": "a b", "kind": "length"}), "letters, digits"),
        (("accept", {"values": {"gone": 1}}), "not a variable"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_reason(operation, message):
    with pytest.raises(InputError, match=message):
        after(TABLE, operation)


def test_a_study_with_faults_is_still_drawn():
    text = TABLE.replace('section = "legs"', 'section = "nonsense"', 1).replace('to = "top4"', 'to = "lost"', 1)
    names = [
        member["name"] for member in text_data(text + "[oops]\nwhen = 2020-01-01\nx = nan", PATH)["sketch"]["members"]
    ]
    assert names == ["leg 1", "leg 2", "leg 3", "front rail", "back rail", "left rail", "right rail"]


@pytest.mark.parametrize(
    "text",
    [TEMPLATES["portal"], TEMPLATES["wall-bracket"], (ROOT / "optimize/workbench.toml").read_text()],
    ids=range(3),
)
def test_the_sketch_is_where_the_design_is(text):
    assert {member["name"]: member["ends"] for member in text_data(text, PATH)["sketch"]["members"]} == ends_of(text)


def test_a_typed_length_moves_a_members_end():
    assert ends_of(after(TABLE, ("set_length", {"name": "leg 1", "to": "height"}))) == ends_of(TABLE)
    bracket = after(TEMPLATES["wall-bracket"], ("set_length", {"name": "arm", "to": "1 m"}))
    assert ends_of(bracket)["arm"] == [[0, 0, 0], [1000, 0, 0]]
