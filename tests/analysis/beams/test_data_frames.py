"""Results as data frames, against the statics of a simple beam."""

import pytest

from loadpath import Design, InputError, X, check

SPAN = 1000
LOAD = 600
AT = 250


@pytest.fixture(scope="module")
def beam():
    design = Design("beam", self_weight=False)
    member = design.member("beam", "FLAT 40x20", "S235", start=(0, 0, 0), along=X, length=SPAN)
    design.support(member.start, ["ux", "uy", "uz", "rx"], name="left")
    design.support(member.end, ["uy", "uz"], name="right")
    design.load(member.at(AT), force=(0, 0, -LOAD), case="lift")
    return check(design)


def test_checks_are_found_by_their_identity(beam):
    frame = beam.checks_frame()
    stress = frame.loc["stress/beam"]
    assert stress["demand"] == pytest.approx(LOAD * AT * (SPAN - AT) / SPAN / (20 * 40**2 / 6), rel=1e-3)
    assert (stress["unit"], stress["case"], stress["passed"]) == ("MPa", "lift", True)
    assert frame["utilisation"].tolist() == pytest.approx((frame["demand"] / frame["capacity"]).tolist())


def test_reactions_share_the_load_by_the_lever_rule(beam):
    upwards = beam.reactions_frame().set_index("support")["Fz [N]"]
    assert upwards.to_dict() == pytest.approx({"left": 0.75 * LOAD, "right": 0.25 * LOAD})


def test_member_forces_have_both_sides_of_a_point_load(beam):
    frame = beam.forces_frame(points=3)
    assert frame["distance [mm]"].tolist() == [0, AT, AT, SPAN / 2, SPAN]
    assert frame["Vy [N]"].abs().tolist() == pytest.approx([450, 450, 150, 150, 150])
    assert frame["Mz [N mm]"].abs().tolist() == pytest.approx([0, 450 * AT, 450 * AT, 150 * SPAN / 2, 0], abs=0.01)
    with pytest.raises(InputError, match="at least 2"):
        beam.forces_frame(points=1)
