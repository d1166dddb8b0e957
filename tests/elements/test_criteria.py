"""What all the elements share: the way that they state their checks, and the package's face."""

import importlib
import pkgutil
import subprocess
import sys

import pytest

from loadpath import elements
from loadpath.core.check import CheckId, CheckKind
from loadpath.elements.criteria import Criterion

SHEAR = Criterion(CheckKind.KEY_SHEAR, "MPa", "F / A <= {allowed}", "Statics", {"F": ("N", "shear force")})


def all_criteria():
    for module in pkgutil.iter_modules(elements.__path__, "loadpath.elements."):
        yield from (
            value for value in vars(importlib.import_module(module.name)).values() if isinstance(value, Criterion)
        )


def test_every_criterion_has_a_built_in_kind_a_reference_and_the_meanings_of_its_symbols():
    criteria = list(all_criteria())
    assert len(criteria) > 40
    for criterion in criteria:
        assert isinstance(criterion.kind, CheckKind) and criterion.reference
        assert all(meaning for _, meaning in criterion.symbols.values())


def test_a_check_carries_its_criterions_reference_and_terms():
    check = SHEAR.worded(allowed="Sy").check("key", 30, 60, {"F": 3000})
    assert (check.name, check.formula, check.reference) == ("key shear: key", "F / A <= Sy", "Statics")
    assert check.terms[0][:4] == ("F", 3000, "N", "shear force")


def test_a_checks_identity_does_not_depend_on_the_part_that_governs():
    checks = [SHEAR.check(part, 30, 60, {}, subject="coupling", place="drive side") for part in ("first", "second")]
    assert {check.identity for check in checks} == {CheckId("key_shear", "coupling", "drive side")}


def test_the_face_gives_every_name_that_it_lists_and_no_other():
    assert all(getattr(elements, name).__name__ == name for name in elements.__all__)
    with pytest.raises(AttributeError, match="limit_nothing"):
        _ = elements.limit_nothing


def test_importing_the_package_loads_none_of_its_elements():
    script = "import sys, loadpath.elements; print([name for name in sys.modules if 'loadpath.elements.' in name])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"
