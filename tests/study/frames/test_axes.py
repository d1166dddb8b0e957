"""Carriages on rails, from a study and from a script."""

import pytest
from placed_frames import E, built, checks_of

import loadpath
from loadpath import Design, LoadpathError, X, Z, extrusion
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.output.shop.interference import interference_of

TABLE = """
members = [
  { name = "bed", section = "SHS 60x60x4", from = [0, 0, 0], to = [900, 0, 0], ends = "fixed", mirror = { y = 100 } },
]
loads = [{ on = "X", offset = [0, 0, 68], force = [300, 0, -1000] }]
limits.rigid_joints = true
[[axes]]
name = "X"
on = "bed"
rail = "HGH15CA"
drive = "16x5"
carriage = { spacing = 100 }
"""
GANTRY = """
[[members]]
name = "side"
from = [0, 0, 0]
to = [0, 800, 0]
section = "SHS 60x60x4"
ends = "fixed"
mirror = { x = 400 }
[[members]]
name = "gantry"
section = "SHS 60x60x4"
from = [-40, 300]
to = [840, 300]
sits_on = "Y"
bolts = "4 x M6"
[[axes]]
name = "X"
on = "gantry"
faces = ["top", "bottom"]
rail = "HGH15CA"
drive = "16x5"
[[axes]]
name = "Y"
on = "side"
rail = "HGH15CA"
drive = "16x5"
"""


@pytest.mark.parametrize(("places", "inertia"), [((1,), 20 * 40**3 / 12), ((1, -1), 20 * 50**3 / 12)])
def test_strips_that_are_bolted_along_a_bar_make_it_a_deeper_bar(places, inertia):
    design = Design("strips", self_weight=False)
    bar = design.member("bar", "FLAT 30x20", "S235", start=(0, 0, 0), along=X, length=900, theory="euler-bernoulli")
    for sense in places:
        strip = extrusion(loadpath.stock.flat_bar(width=20, depth=10), 900)
        design.lay(
            design.body(f"strip {sense}", strip, "S235", at=bar.at(0, y=20 * sense), along=X), on=bar, stiffens=True
        )
    design.fix(bar.start)
    design.load(bar.end, force=(0, 0, -100))
    design.limit_deflection(bar.end, mm=9, along=Z, name="tip")
    assert checks_of(design)["deflection: tip"].demand == pytest.approx(100 * 900**3 / (3 * E * inertia), rel=1e-3)


def test_a_table_s_blocks_and_its_screw_carry_its_load(tmp_path):
    design = built(tmp_path, TABLE)
    assert design.axes["X"].travel == pytest.approx((80.7, 819.3))  # half of 100 + 61.4 from each end
    for situation in evaluate(design, TRIAL).situations:
        if situation.case == "service":
            blocks = [joint for joint in design.joints if "block" in joint.name and not joint.is_tie]
            nut = next(joint for joint in design.joints if joint.name == "X nut to X screw")
            assert len(blocks) == 4 and abs(situation.joint_force(nut)[0]) == pytest.approx(300, rel=1e-3)
            down = sum(situation.joint_force(joint)[1] for joint in (*blocks, nut))
            assert down == pytest.approx(-1000, rel=1e-3)


@pytest.mark.slow
def test_a_gantry_rides_on_one_axis_and_carries_another_clear_of_all(tmp_path):
    design = built(tmp_path, GANTRY + "[limits]\nrigid_joints = true")
    assert design.parts["gantry"].origin[2] == 30 + 28 + 10 + 30  # the side's half, the block, the plate, its own half
    assert design.axes["Y"].home == 300 and design.axes["X"].parts < design.axes["Y"].parts
    assert design.parts["gantry"] in design.axes["Y"].parts - design.axes["X"].parts
    result = loadpath.check(design)
    assert result.feasible, result.failures
    fit = interference_of(result)
    assert fit.overlaps == () and fit.floating == ()


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (TABLE, 'on = "bed"', 'on = "bed 1"', "one rail would roll about it. Give two members"),
        (TABLE, 'on = "bed"', 'on = "bed 1"\nrails = 2', "too narrow for two rails"),
        (TABLE, "HGH15CA", "HGH15", 'Did you mean "HGH15CA"'),
        (TABLE, "spacing = 100", "spacing = 50", "61.4 mm long, and cannot be 50 mm apart"),
        (TABLE, "spacing = 100", "blocks = 1", "at least 2 blocks"),
        (TABLE, 'on = "bed"', 'on = "bed"\ntravel = [0, 900]', "can travel only from 80.7 to 819.3 mm"),
        (TABLE, 'on = "bed"', 'on = "bed"\nfaces = "+x"', "no side that looks that way"),
        (TABLE, 'name = "X"', 'name = "bed"', "has this name"),
        (GANTRY, 'bolts = "4 x M6"', 'ends = "fixed"', "it cannot move"),
        (GANTRY + '[[masses]]\non = "X"\nmass = 1', 'on = "X"', 'on = "Y"', "has 2 carriages. Put it on what sits"),
    ],
)
def test_a_slip_is_told_its_cure(tmp_path, text, old, new, message):
    with pytest.raises(LoadpathError, match=message):
        built(tmp_path, text.replace(old, new))
