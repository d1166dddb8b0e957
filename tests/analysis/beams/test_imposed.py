"""Settlement and temperature, against closed forms."""

import numpy as np
import pytest

import loadpath
from loadpath.core.errors import InputError

E = 210e3
AREA = 20 * 40
INERTIA = 20 * 40**3 / 12


def bar(material="S235", length=1000):
    design = loadpath.Design("bar", self_weight=False)
    section = loadpath.stock.flat_bar(width=20, depth=40)
    return design, design.member(
        "bar", section, material, start=(0, 0, 0), end=(length, 0, 0), theory="euler-bernoulli"
    )


def test_a_fixed_end_that_settles_gives_the_slope_deflection_forces():
    design, beam = bar()
    design.fix(beam.start)
    design.settle(design.fix(beam.end), (0, 0, -1), case="sinks")
    design.combination("twice", {"sinks": 2})
    first, second = loadpath.check(design).reactions
    assert first.force[2] == pytest.approx(2 * 12 * E * INERTIA / 1000**3, rel=1e-3)
    assert second.force[2] == pytest.approx(-first.force[2])
    assert first.moment[1] == pytest.approx(-2 * 6 * E * INERTIA / 1000**2, rel=1e-3)


def test_a_spring_shares_a_settlement_with_the_beam():
    design, beam = bar()
    design.fix(beam.start)
    tip = 3 * E * INERTIA / 1000**3
    design.settle(design.support(beam.end, stiffness={"uz": tip}), (0, 0, -2))
    assert loadpath.check(design).situations[0].displacement(beam.end)[2] == pytest.approx(-1, rel=1e-3)


@pytest.mark.parametrize("whole", [True, False])
def test_a_warm_bar_between_walls_is_compressed_and_may_buckle(whole):
    design, beam = bar()
    design.fix(beam.start)
    design.fix(beam.end)
    design.change_temperature(30, on=None if whole else [beam])
    result = loadpath.check(design)
    thrust = E * AREA * 12e-6 * 30
    assert result.reactions[0].force[0] == pytest.approx(thrust, rel=1e-3)
    assert result.situations[0].displacement(beam.middle) == pytest.approx(np.zeros(6), abs=1e-5)
    euler = 4 * np.pi**2 * E * INERTIA / 4 / 1000**2
    assert result.situations[0].buckling_factor == pytest.approx(euler / thrust, rel=0.01)


def test_steel_and_aluminium_in_line_each_expand_by_their_own_coefficient():
    design, steel = bar()
    alloy = design.member("alloy", "SHS 40x40x3", "6061-T6", start=steel.end, end=(1500, 0, 0))
    design.attach(steel.end, alloy)
    design.fix(steel.start)
    design.change_temperature(-40)
    result = loadpath.check(design)
    assert result.situations[0].displacement(alloy.end)[0] == pytest.approx(
        -40 * (12e-6 * 1000 + 23e-6 * 500), rel=1e-4
    )
    assert result.reactions[0].force == pytest.approx((0, 0, 0), abs=0.01)


def test_a_welded_frame_with_a_plate_that_is_free_to_expand_has_no_stress():
    design = loadpath.Design("post", self_weight=False)
    post = design.member("post", "SHS 60x60x4", "S235", start=(0, 0, 0), end=(0, 0, 500))
    arm = design.member("arm", "SHS 40x40x3", "S235", start=post.at(250), end=(400, 0, 250))
    design.weld(arm.start, post)
    design.end_plate(post.end, thickness=8, size=(120, 120))
    design.fix(post.start)
    design.change_temperature(50)
    result = loadpath.check(design)
    assert max(check.demand for check in result.checks if check.unit == "MPa") < 0.01
    assert result.situations[0].displacement(arm.end)[:3] == pytest.approx(6e-4 * arm.end.position, abs=1e-5)


def test_slips_are_refused_with_their_cure():
    design, beam = bar(loadpath.Material("own", 70e3, 0.3, 2700, 200))
    roller = design.support(beam.end, ["uz"])
    with pytest.raises(InputError, match="no coefficient of expansion"):
        design.change_temperature(20)
    with pytest.raises(InputError, match="room temperature"):
        design.change_temperature(400)
    with pytest.raises(InputError, match="free in that direction"):
        design.settle(roller, (1, 0, 0))
