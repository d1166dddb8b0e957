"""The solids' buckling factor and their plates, on one mesh, against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from solid_models import STEEL, E, cantilever, solids

import loadpath
from loadpath.analysis.continuum.lanczos import greatest_eigenpairs
from loadpath.analysis.continuum.reference_elements import prism, tetrahedron

slow = pytest.mark.slow
COARSE = (2, 1.0)
EULER = math.pi**2 * E * (30 * 20**3 / 12) / 2000**2  # of a cantilever of FLAT 30x20, 1000 long


@settings(max_examples=15, derandomize=True)
@given(st.integers(0, 10**6), st.floats(0, 100))
def test_lanczos_finds_the_greatest_eigenvalue_behind_large_negative_ones(seed, tension):
    counts = np.arange(1, 101)
    values = np.concatenate([1 / counts**2, -tension / counts**2])
    start = np.random.default_rng(seed).normal(size=(200, 1))
    (pair,) = greatest_eigenpairs(lambda forces: forces / 4, [lambda shape: 4 * values * shape], start, small=0.1)
    assert pair.value == pytest.approx(1.0, rel=0.004)


@pytest.mark.parametrize(
    ("element", "volume", "of_x_squared"), [(tetrahedron(3), 1 / 6, 1 / 60), (prism(4, 2), 0.5, 1 / 12)]
)
def test_an_element_integrates_and_differentiates_a_parabola(element, volume, of_x_squared):
    nodal = element.nodes[:, 0] ** 2
    assert element.weights.sum() == pytest.approx(volume)
    assert element.weights @ element.point_shapes @ nodal == pytest.approx(of_x_squared)
    assert element.point_slopes[:, 0] @ nodal == pytest.approx(2 * element.points[:, 0])


@slow
def test_a_load_on_a_rigid_arm_lowers_a_column_s_buckling_load():
    """With an arm a beyond the tip, kL tan(kL) = L / a. For a = L its root is 0.86033."""
    design, beam = cantilever("FLAT 30x20")
    design.load(beam.end.moved(x=1000), force=(-1000, 0, 0))
    expected = EULER * (0.86033 / (math.pi / 2)) ** 2 / 1000
    assert solids(design, COARSE)["buckling"].solid == pytest.approx(expected, rel=0.02)


@slow
def test_a_column_that_buckles_as_beams_still_gets_its_factor():
    design, beam = cantilever("FLAT 30x20")
    design.load(beam.end, force=(-2 * EULER, 0, 0))
    assert solids(design, COARSE)["buckling"].solid == pytest.approx(0.5, rel=0.02)


@slow
def test_a_narrow_cantilever_buckles_sideways_as_prandtl_says():
    """P = 4.013 sqrt(EI GJ) / L^2, from Timoshenko and Gere's Theory of Elastic Stability, recalled and not opened."""
    design, beam = cantilever("FLAT 60x4")
    design.load(beam.end, force=(0, 0, -100))
    torsion_constant = 60 * 4**3 / 3 * (1 - 0.63 * 4 / 60)
    expected = 4.013 * math.sqrt(E * 60 * 4**3 / 12 * E / 2.6 * torsion_constant) / 1000**2 / 100
    assert solids(design)["buckling"].solid == pytest.approx(expected, rel=0.05)


def square_plate(thickness, held):
    """A plate 1000 square. `held` has the directions in which each edge is held, from y = 0 anticlockwise."""
    design = loadpath.Design("plate", self_weight=False)
    plate = design.plate("sheet", STEEL, size=(1000, 1000), thickness=thickness)
    corners = [plate.on(x, y) for x, y in ((-500, -500), (500, -500), (500, 500), (-500, 500))]
    for i, directions in enumerate(held):
        design.support_edge(corners[i], corners[(i + 1) % 4], directions)
    return design, plate, E * thickness**3 / (12 * (1 - 0.3**2))


@slow
@pytest.mark.parametrize("thickness", [2, 10])
def test_a_simply_supported_plate_bends_and_vibrates_as_navier_says(thickness):
    design, plate, rigidity = square_plate(thickness, [["ux", "uy", "uz"]] * 4)
    design.area_load(plate, pressure=1e-4)
    design.limit_deflection(plate, mm=100)
    design.set_limits(min_frequency=1)
    figures = {check.kind: solid for check, solid in solids(design).values()}
    assert figures["deflection"] == pytest.approx(0.004062 * 1e-4 * 1000**4 / rigidity, rel=0.02)
    assert figures["stress"] == pytest.approx(6 * 0.0325 * math.sqrt(3) * 1e-4 * 1000**2 / thickness**2, rel=0.1)
    hertz = math.pi / 1000**2 * math.sqrt(rigidity / (7.85e-9 * thickness))
    assert figures["frequency"] == pytest.approx(hertz, rel=0.01)


@slow
def test_a_plate_that_stands_on_one_edge_buckles_under_its_weight_as_a_wide_column():
    """Greenhill's q L^3 = 7.837 D for a strip. A square plate lies between that and the same with E t^3 / 12."""
    design, plate, rigidity = square_plate(4, [["ux", "uy", "uz", "rx", "ry", "rz"]])
    design.area_load(plate, force=(0, -1000, 0))
    wide = 7.837 * rigidity / 1000**3 / 1e-3
    assert 0.95 * wide < solids(design)["buckling"].solid < wide
