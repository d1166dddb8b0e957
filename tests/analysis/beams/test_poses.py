"""A machine that its axes have moved is the machine that was built there."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from loadpath import Design, X, Y, Z, extrusion
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.analysis.beams.fidelity import TRIAL

STEEL = "S235"


def jib(height, degrees):
    """A channel swings about Y on a block that slides up a post."""
    design = Design("jib")
    rotate = Rotation.from_euler("y", degrees, degrees=True).apply
    post = design.member("post", "SHS 100x100x5", STEEL, start=(0, 0, 0), along=Z, length=1500)
    design.fix(post.start)
    block = design.body("block", extrusion("FLAT 60x40", 50), STEEL, at=(0, 80, height), bought=True)
    design.connect(block.at(), post, stiffness={"ux": 5e4, "rz": 1e8})
    arm = design.member("arm", "UPE 100", STEEL, start=block.at(y=40), along=rotate(X), up=rotate(Z), length=600)
    design.connect(arm.start, block, stiffness={"ry": 1e9})
    rail = design.body("rail", extrusion("FLAT 20x10", 300), STEEL, at=arm.at(200, y=55), along=rotate(X), up=rotate(Z))
    design.lay(rail, on=arm)
    head = design.body("head", extrusion("L 50x50x5", 80), STEEL, at=arm.end, along=Y, up=rotate(Z))
    design.attach(head, arm)
    design.payload("lamp", kg=5, at=head.at(z=80))
    design.load(arm.at(450, x=30), force=(20, 50, -100), case="push")
    design.limit_bending(arm.start, arm.end, ratio=500, cantilever=True)
    design.limit_deflection(head.at(), mm=2)
    design.limit_tipping([post.point((x, y, 0)) for x, y in ((-300, -200), (500, 0), (-300, 400))], tilt=5)
    design.set_limits(min_frequency=5)
    return design, block, [arm, rail, head]


@settings(max_examples=8)
@given(st.integers(200, 1400), st.integers(-170, 170))
def test_every_check_in_a_pose_is_that_of_the_design_built_in_it(height, degrees):
    moved, block, swinging = jib(700, 0)
    swing = moved.swivel("angle", swinging, about=Y, through=swinging[0].start, travel=(-180, 180))
    moved.slide("height", [swing, block], along=Z, home=700, travel=(100, 1500))
    moved.pose(height=height, angle=degrees)
    designs = moved, jib(height, degrees)[0]
    posed, built = ({check.name: check.utilisation for check in evaluate(one, TRIAL).checks} for one in designs)
    assert posed == pytest.approx(built, rel=1e-4, abs=1e-8)


def test_tipping_is_judged_on_the_feet_as_they_stand_in_each_pose():
    design = Design("cart")
    beam = design.member("beam", "FLAT 40x20", STEEL, start=(-500, 0, 0), end=(500, 0, 0))
    design.fix(beam.middle)
    foot = design.body("foot", extrusion("ROUND 2", 1), STEEL, at=(400, 0, 0))
    design.attach(foot, beam)
    design.slide("foot", [foot], along=X, home=400, travel=(250, 400))
    design.payload("load", kg=1e3, at=beam.at(700))
    design.limit_tipping([foot.at(y=-100), foot.at(y=100), beam.start.moved(y=-100), beam.start.moved(y=100)])
    check = next(check for check in evaluate(design).checks if check.name == "tipping: towards +X")
    weight_at = 200 * 1e3 / (1e3 + 6.28)
    assert check.pose == {"foot": 250}
    np.testing.assert_allclose([check.demand, check.capacity], [weight_at + 125, 375], rtol=1e-4)
