"""The bundled X-ray stand as a whole machine."""

import pytest

import loadpath

ARM = "RHS 80x40x2 r0"


def near(value):
    return pytest.approx(value, rel=5e-3)


@pytest.mark.slow
def test_the_published_stand_is_strong_but_tips_sways_and_is_out_of_balance():
    result = loadpath.check("xray-stand", {"arm": ARM})
    by_name = {check.name: check for check in result.checks}
    assert result.part_masses["counterweight"] == pytest.approx(15)
    assert by_name["fit: lead in the bore"].demand == near(483.46)
    assert all(check.passed for check in result.checks if check.kind == "stress")
    assert {"tipping", "frequency", "balance"} <= {check.kind for check in result.failures}

    # By hand: payloads and lead give the paper's 84 N m, and the arm and its fittings add their own.
    kg = result.part_masses
    levers = {"arm": 400, "detector rail": 900, "rail bed": 900}
    levers |= {"tube collar": -311, "tube holder": -311, "tube flange": -311}
    levers |= dict.fromkeys(("detector rail block 1", "detector saddle", "detector holder"), 1200)
    fittings_moment = sum(kg[name] * lever for name, lever in levers.items()) + 6 * (1200 - 999.9)
    assert by_name["imbalance: detector side"].demand == near(83.953 + 9.80665e-3 * fittings_moment)
