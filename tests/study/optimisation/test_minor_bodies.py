"""A search sizes the bodies that matter, and allows for the rest."""

import pytest

import loadpath
from loadpath.core.check import CheckId
from loadpath.study.optimisation.minor_bodies import minor_bodies_of

pytestmark = pytest.mark.slow

SCRIPT = """
from loadpath import Design, Material, X, extrusion

STEEL = Material("steel", 200_000, 0.3, 7850, 300)

def build(p):
    design = Design("fingers", self_weight=False)
    for number in range(int(p.count)):
        thickness, length = (p.thickness, 150) if number == 0 else (20, 40)
        solid = extrusion(f"FLAT 30x{thickness:g}", length)
        finger = design.body(f"finger {number}", solid, STEEL, at=(0, 100 * number, 0))
        design.fix(finger.at())
        design.load(finger.at(z=length), force=(100, 0, 0))
        design.limit_deflection(finger.at(z=length), mm=0.3, along=X, name=finger.name)
    return design
"""
STUDY = """format = 1
assembly = "fingers.py:build"
parameters = { count = 1 }
variables = { thickness = { choices = [8, 10, 25], start = 25 } }
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "fingers.py").write_text(SCRIPT)
    (tmp_path / "fingers.toml").write_text(STUDY)
    return tmp_path / "fingers.toml"


def test_a_body_that_seemed_minor_at_the_start_is_still_sized(study, tmp_path):
    """F L^3 / 3 E I is 0.44 mm at 8 mm thick, 0.225 mm at 10, and 0.014 mm at 25."""
    start = minor_bodies_of(loadpath.check(study, {"count": 4}))
    assert start.flexible == frozenset()
    assert start.allowances[CheckId("deflection", "finger 0")] == pytest.approx(0.0144 / 0.3, rel=0.05)
    result = loadpath.optimize(study, {"count": 4}, out=tmp_path / "out", verify=False)
    assert result.feasible and result.best.parameters["thickness"] == 10


def test_a_few_bodies_are_all_solved(study):
    assert minor_bodies_of(loadpath.check(study)).flexible is None


def test_a_check_that_only_the_whole_model_fails_is_allowed_for(study, tmp_path):
    """A rule of the user's own has no shares, and reads 0 while its finger is rigid."""
    rule = """    tip = design.parts["finger 0"].at(z=150)
    design.add_rule(
        lambda found: [Check("gap", "gap", "gap", max(abs(each.displacement(tip)[0]) for each in found), 0.3, "mm", "")]
    )
    return design"""
    script = SCRIPT.replace("mm=0.3", "mm=30").replace("    return design", rule).replace("import ", "import Check, ")
    (tmp_path / "fingers.py").write_text(script)
    result = loadpath.optimize(study, {"count": 4}, out=tmp_path / "out", verify=False)
    assert result.feasible and result.best.parameters["thickness"] in (10, 25)
