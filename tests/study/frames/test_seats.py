"""Members that are placed by their faces, what holds them, and what they stand on."""

import math

import numpy as np
import pytest
from placed_frames import HEAD, built, checks_of, ends_of

from loadpath import LoadpathError
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.design.trimming import end_cuts

STACK = """
variables = { sill = { choices = ["RHS 80x60x4", "RHS 120x60x4"] } }
members = [
  { name = "sill", section = "sill", from = [0, -200, 0], to = [0, 200, 0], ends = "fixed", mirror = { x = 500 } },
  { name = "joist", section = "SHS 60x60x3", from = [-100, 0], to = [1100, 0], sits_on = "sill" },
]
"""
BOLTED = STACK.replace('sits_on = "sill"', 'sits_on = "sill", bolts = "4 x M6"')
TRESTLE = """
plates = [{ name = "cap", at = "leg.to", size = [160, 220], thickness = 12 }]
[[members]]
name = "leg"
from = [0, 300, 0]
to = [0, 40, 900]
ends = "floor"
mirror = { x = 500, y = 0 }
[[members]]
name = "beam"
section = "IPE 160"
from = [-100, 0]
to = [1100, 0]
sits_on = "cap"
bolts = "4 x M10"
"""


@pytest.mark.parametrize(("sill", "height"), [("RHS 80x60x4", 40 + 30), ("RHS 120x60x4", 60 + 30)])
def test_a_member_lies_on_its_seat_at_every_size(tmp_path, sill, height):
    design = built(tmp_path, STACK, sill=sill)
    assert ends_of(design.parts["joist"]) == ([-100, 0, height], [1100, 0, height])
    assert len(design.seams) == 2 and not design.notes


def test_a_post_stands_on_its_seat_and_is_welded_there(tmp_path):
    design = built(tmp_path, STACK.replace("from = [-100, 0], to = [1100, 0]", "from = [0, 0], to = [0, 0, 500]"))
    assert ends_of(design.parts["joist"]) == ([0, 0, 40], [0, 0, 500])
    assert [member.name for member in design.welds[0].members] == ["sill 1", "joist"]


def test_aligned_members_have_their_faces_on_their_lines(tmp_path):
    text = """[[members]]
    name = "rail"
    section = "RHS 80x40x3"
    from = [0, 0, 700]
    to = [900, 0, 700]
    align = ["top", "-y"]
    mirror = { y = 300 }
    ends = "fixed"
    [[members]]
    from = [450, 20, 700]
    to = [450, 580, 700]
    align = "top"
    """
    design = built(tmp_path, text)
    assert [ends_of(member)[0] for member in design.members] == [[0, 20, 660], [0, 580, 660], [450, 20, 680]]
    assert len(design.welds) == 2


def test_bolts_take_the_place_of_the_weld_and_share_an_uplift(tmp_path):
    design = built(tmp_path, BOLTED + 'loads = [{ on = "joist", force = [0, 0, 8000], between = [90, 110] }]')
    assert not design.seams
    positions = next(joint for joint in design.joints if joint.anchors).anchors.positions
    # The heads of 10 mm are inside the tubes, clear of their corners.
    assert (np.abs(positions[:, :2]) < 30 - 5 - 3).all() and (np.abs(positions[:, :2]) > 12).all()
    # The joint also holds a little of the joist's moment.
    assert 8000 / 4 < checks_of(design)["bolt tension: joist to sill 1"].inputs["P"] < 1.1 * 8000 / 4
    kinds = {omission.kind for omission in evaluate(design).not_checked}
    assert "bolted walls" in kinds


def test_a_weld_has_its_size_and_the_stress_of_a_line(tmp_path):
    text = """members = [
      { name = "post", section = "SHS 80x80x5", from = [0, 0, 0], to = [0, 0, 600], ends = "fixed" },
      { name = "arm", section = "ROUND 30", from = [0, 0, 300], to = [400, 0, 300], weld = 5 },
    ]
    loads = [{ at = "arm.to", force = [5000, 0, 0] }]
    limits.rigid_joints = true"""
    check = checks_of(built(tmp_path, text))["weld: arm to post at arm.from"]
    assert check.demand == pytest.approx(5000 / (math.pi * 30 * 0.707 * 5), rel=2e-3)


def test_a_connector_is_a_spring_at_the_end_that_it_holds(tmp_path):
    head = HEAD.replace('"S235", section = "SHS 40x40x3"', '"6063-T6", section = "TSLOT 40x40"')
    text = """members = [
      { name = "post", from = [0, 0, 0], to = [0, 0, 200], ends = "fixed" },
      { name = "arm", from = [0, 0, 100], to = [400, 0, 100], connector = "spring" },
    ]
    loads = [{ at = "arm.to", force = [0, 0, -100] }]
    limits.deflection = [{ name = "tip", at = "arm.to", max = 9 }]"""
    soft, stiff = (
        checks_of(built(tmp_path, text.replace("spring", f"{k} kN*m/rad"), head))["deflection: tip"] for k in (5, 10)
    )
    assert soft.demand - stiff.demand == pytest.approx(100 * 400**2 * (1 / 5e6 - 1 / 10e6), rel=0.01)


def test_feet_stand_under_a_level_member(tmp_path):
    text = """[[members]]
    name = "skid"
    from = [0, 0, 0]
    to = [1200, 0, 0]
    theory = "euler-bernoulli"
    feet = { fixed = [0], castor = [1200] }
    [[loads]]
    on = "skid"
    per_length = [0, 0, -1]
    """
    design = built(tmp_path, text)
    assert [joint.point.position.tolist() for joint in design.joints] == [[0, 0, -20], [1200, 0, -20]]
    loaded = next(situation for situation in evaluate(design, TRIAL).situations if situation.case == "service")
    assert loaded.joint_force(design.joints[1])[2] == pytest.approx(-3 / 8 * 1200, rel=5e-3)


def test_legs_are_sawn_to_the_floor_and_to_the_plate_that_they_share(tmp_path):
    design = built(tmp_path, TRESTLE)
    assert [plate.middle.position.round(6).tolist() for plate in design.plates] == [[0, 0, 906], [1000, 0, 906]]
    assert [len(plate.outline.holes) for plate in design.plates] == [4, 4]
    assert ends_of(design.parts["beam"])[0] == [-100, 0, 912 + 80] and not design.line_welds
    leg = design.parts["leg 3"]
    solid = end_cuts(design.welds, design.end_welds, design.saw_cuts).shape(leg).solid()
    heights = [(leg.origin + leg.axes @ vertex.toTuple())[2] for vertex in solid.Vertices()]
    assert {round(height, 5) for height in heights} == {0, 900}


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (STACK, '_on = "sill"', '_on = "sil"', 'unknown member, plate or axis "sil". Did you mean "sill"'),
        (STACK, '_on = "sill"', '_on = "joist"', "it sits on itself"),
        (STACK, "[-100, 0], to = [1100, 0]", "[100, 0], to = [900, 0]", 'passes 70 mm from "sill 1". Move it over'),
        (STACK, '_on = "sill"', '_on = "sill", align = "top"', "align can name only a side"),
        (STACK, '_on = "sill"', '_on = "sill", align = "+x"', "no side that looks that way"),
        (STACK, "[0, 200, 0]", "[0, 200, 50]", '"sill 1" is not level'),
        (STACK, '_on = "sill"', '_on = "sill", connector = 1e6', "is a T-slot profile. Give weld or bolts"),
        (STACK, 'ends = "fixed"', 'ends = "fixed", weld = 4', "Give this key to the other members"),
        (STACK, 'ends = "fixed"', "feet = [500]", "500 mm is off the member"),
        (STACK, 'ends = "fixed"', 'ends = "fixed", bolts = "4 x M6"', "add sits_on"),
        (TRESTLE, 'ends = "floor"', 'ends = "floor"\nweld = 30', "over half the member's size"),
        (BOLTED, "4 x M6", "4 x 1/4-20 UNC grade 3", '"grade 3" is no SAE grade'),
        (BOLTED, "4 x M6", "M6", 'Write it as "4 x M8"'),
        (BOLTED, "4 x M6", "3 x M6", "another even number"),
        (BOLTED, "4 x M6", "4 x M20", "have no room there.*Use fewer or smaller"),
        (BOLTED, "4 x M6", '4 x M6", weld = "4', 'give either "bolts" or "weld"'),
    ],
)
def test_a_slip_is_told_its_cure(tmp_path, text, old, new, message):
    with pytest.raises(LoadpathError, match=message):
        built(tmp_path, text.replace(old, new))
