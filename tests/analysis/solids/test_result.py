"""The results of a verification keep the names that release 0.1.0 gave them."""

from loadpath import Check
from loadpath.analysis.solids import SolidCheck, Verification


def test_the_attribute_names_and_json_keys_of_the_first_release_still_work():
    check = Check("deflection: tip", "deflection", "arm", 0.7, 1.0, "mm", "")
    solid = SolidCheck(check, 0.8, 0.2, converged=False, method="", calibrated=0.75)
    assert (solid.settled, solid.forecast, solid.corrected) == (False, 0.75, 0.75)
    assert solid.to_dict()["settled"] is solid.to_dict()["converged"] is False
    assert Verification(None, (solid,), failure_reason="no mesh").trouble == "no mesh"
