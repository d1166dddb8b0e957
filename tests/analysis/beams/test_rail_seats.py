"""The give of a thin wall under a rail, against solid elements."""

import pytest
from solid_models import railed, solids

import loadpath


def deflections(design):
    return {check.name: check.demand for check in loadpath.check(design).checks if check.kind == "deflection"}


@pytest.mark.slow
@pytest.mark.parametrize(("section", "across", "most"), [("SHS 100x100x3", 25, 1.22), ("IPE 120", 15, 2.5)])
def test_a_block_moves_about_as_it_does_in_solids(section, across, most):
    """The solids' clamped ends cannot warp, which more than halves the short I beam's twist. The beams' can."""
    figures = solids(railed(section, across))
    for name in ("deflection: down", "deflection: sideways"):
        check, solid = figures[name]
        assert 0.9 < check.demand / solid < most


def test_a_rail_over_a_side_wall_gives_less_and_a_mirror_image_the_same():
    middle, left, right = (deflections(railed("SHS 100x100x3", across)) for across in (0, -35, 35))
    assert left == pytest.approx(right, rel=1e-3)
    assert left["deflection: down"] < 0.7 * middle["deflection: down"]


def test_the_result_names_the_estimate_and_rigid_joints_leave_it_out():
    design = railed("SHS 100x100x3", 0)
    assert any('gives under "rail" is estimated' in omission.text for omission in loadpath.check(design).not_checked)
    design.set_limits(rigid_joints=True)
    assert any('A thin wall that gives under "rail"' in item.text for item in loadpath.check(design).not_checked)
    inertia = loadpath.section("SHS 100x100x3").section.ixx
    bending = 1000 * 800**3 / (192 * 210_000 * inertia)
    shear = 1000 * 800 / (4 * 80_770 * 2 * 97 * 3)
    assert deflections(design)["deflection: down"] == pytest.approx(bending + shear + 1000 / 200e3, rel=0.06)
