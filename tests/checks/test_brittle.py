"""Grey iron is judged on its principal stress."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import loadpath
from loadpath import Design, Z, extrusion, material
from loadpath.checks.stress_tensors import equivalent_stress, principal_stresses


@given(st.lists(st.integers(-300, 300), min_size=6, max_size=6))
def test_principal_stresses_are_the_eigenvalues(stresses):
    xx, yy, zz, xy, yz, zx = stresses
    least, _, greatest = np.linalg.eigvalsh([[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]])
    assert principal_stresses(np.array(stresses, dtype=float)) == pytest.approx((greatest, least), abs=1e-4)


@pytest.mark.parametrize(
    ("tensor", "expected"),
    [((90, 0, 0, 0, 0, 0), 90), ((0, 0, 0, 90, 0, 0), 90), ((-90, 0, 0, 0, 0, 0), 30), ((90, 90, 90, 0, 0, 0), 90)],
    ids=["tension", "shear", "compression", "tension from all sides"],
)
def test_the_corners_of_the_modified_mohr_criterion(tensor, expected):
    assert equivalent_stress(np.array(tensor, dtype=float), 3.0) == pytest.approx(expected, abs=1e-4)


def bar_stress(name, as_body=False, **load):
    design = Design("bar", self_weight=False)
    if as_body:
        bar = design.body("bar", extrusion("ROUND 20", 150), name)
    else:
        bar = design.member("bar", "ROUND 20", name, start=(0, 0, 0), along=Z, length=150)
    design.fix(bar.point((0, 0, 0)))
    design.load(bar.point((0, 0, 150)), **load)
    return next(check for check in loadpath.check(design).checks if check.name == "stress: bar")


@pytest.mark.parametrize("as_body", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_bar_of_grey_iron_in_torsion_has_its_shear_stress_as_its_tension(as_body):
    shear = 16 * 50_000 / (math.pi * 20**3)
    most = 1.12 if as_body else 1.04  # the greatest of many readings on a coarse, curved mesh
    for iron, expected in (("EN-GJL-250", shear), ("GGG40", 3**0.5 * shear)):
        assert 0.96 < bar_stress(iron, as_body, moment=(0, 0, 50_000)).demand / expected < most


def test_grey_iron_is_stronger_in_compression():
    pulled, pushed = (bar_stress("EN-GJL-250", force=(0, 0, force)) for force in (5000, -5000))
    assert pulled.demand == pytest.approx(5000 / (100 * math.pi))
    assert pushed.utilisation == pytest.approx(pulled.utilisation * 165 / 325, rel=1e-3)


def test_casting_alloys_are_known_and_thick_iron_is_weaker():
    assert material("A356-T6").ultimate_strength == pytest.approx(34 * 6.895, abs=1)  # ASTM B26 gives 34 ksi
    assert [material("GG25").for_size(wall).ultimate_strength for wall in (8, 30)] == [250, 195]
    assert material("GG25").for_size(30).compression_ratio == pytest.approx(325 / 165)
