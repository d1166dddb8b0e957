"""The figures of the piston-rod study in the Journal of the Technical University of Gabrovo (2023).

They are recomputed for the true section and length: bore 40, C45 rod of 28, and an assumed 700 mm between the
shut pins.
"""

import math

import pytest
from cylinder_rigs import BARREL, C45, ROD, SLENDER, named, welded_column
from paths import ROOT

import loadpath
from loadpath import material
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.checks import cylinders as formulas
from loadpath.checks.columns import tetmajer_stress
from loadpath.checks.cylinders import push_force, required_rod_diameter, rod_column_strength

REFERENCE = 5e-3


@pytest.mark.parametrize(
    ("bar", "newtons", "tonnes"), [(100, 12_566.4, 1.28141), (150, 18_849.6, 1.92212), (200, 25_132.7, 2.56283)]
)
def test_reference_push_forces(bar, newtons, tonnes):
    force = push_force(loadpath.quantity(f"{bar} bar", "stress"), 40)
    assert force == pytest.approx(newtons, rel=REFERENCE)
    assert force == pytest.approx(loadpath.quantity(f"{1000 * tonnes} kgf", "force"), rel=REFERENCE)


def test_reference_section_of_the_rod():
    sliced = loadpath.section("ROUND 28").to_dict()
    for area, second_moment in ((sliced["area"], sliced["i_minor"]), (ROD.area, ROD.second_moment)):
        computed = (second_moment, area, math.sqrt(second_moment / area))
        assert computed == pytest.approx((30_171.9, 615.752, 7.0), rel=REFERENCE)


@pytest.mark.parametrize(
    ("extension", "load", "stress", "slenderness"),
    [(150, 86_553.2, 140.565, 121.429), (300, 62_534.7, 101.558, 143), (450, 47_285.2, 76.7926, 164)],
)
def test_reference_rod_only_columns(extension, load, stress, slenderness):
    strength = rod_column_strength(None, ROD, (630, 70 + extension), method="tetmajer")
    assert strength[:3] == pytest.approx((load, stress, slenderness), rel=REFERENCE)
    assert strength.rule == "Euler"


def test_reference_tetmajer_line():
    # The paper's line is that of S235. loadpath caps it at yield, so it is seen whole only on a stronger steel.
    line = material("S235").tetmajer
    assert tetmajer_stress(loadpath.Material("paper", 210_000, 0.3, 7850, 305, tetmajer=line), 6.96) == pytest.approx(
        302.066, rel=REFERENCE
    )


@pytest.mark.parametrize(("extension", "load"), [(150, 293e3), (300, 138e3), (450, 82e3), (500, 71e3)])
def test_reference_stepped_columns_by_formula_and_by_frame(extension, load):
    column = formulas.cylinder_column(BARREL, ROD, (630, 70 + extension), "pinned-pinned")
    assert column.critical_load == pytest.approx(load, rel=REFERENCE)
    by_name = named(evaluate(welded_column(70 + extension, "pinned-pinned", SLENDER)))
    assert 1000 * by_name["buckling"].capacity == pytest.approx(load, rel=REFERENCE)


def test_shear_strain_leaves_the_82_kn_within_tolerance():
    by_name = named(evaluate(welded_column(520, "pinned-pinned", "timoshenko")))
    assert 1000 * by_name["buckling"].capacity == pytest.approx(82e3, rel=REFERENCE)


@pytest.mark.parametrize(
    ("pressure", "barrel", "diameter"), [(10, None, 28.09), (20, None, 33.4), (10, BARREL, 24.6), (20, BARREL, 29.7)]
)
def test_reference_required_rods(pressure, barrel, diameter):
    required = required_rod_diameter(3.5 * push_force(pressure, 40), barrel, C45, (630, 570), method="tetmajer")
    assert required == pytest.approx(diameter, rel=REFERENCE)


@pytest.mark.slow
def test_the_bundled_study_reports_the_reference_loads():
    # The columns are for the rod out by 450 mm.
    baseline = loadpath.check(ROOT / "optimize" / "hydraulic-cylinder.toml")
    figures = {figure.name: figure.value for figure in baseline.figures}
    assert figures["ram: push force"] == pytest.approx(25_132.7, rel=5e-3)
    assert figures["ram: rod-only column load, 1150 mm long"] == pytest.approx(47_285, rel=5e-3)
    assert figures["ram: stepped column load, 1150 mm long"] == pytest.approx(82e3, rel=5e-3)
