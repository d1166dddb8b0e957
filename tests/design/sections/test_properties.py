"""Section properties against closed forms, published tables and sectionproperties."""

import math

import numpy as np
import pytest
import shapely
from paths import ROOT

from loadpath.core.errors import BuildError
from loadpath.core.outline import Outline, circle, edges, rectangle
from loadpath.core.tables import bundled_rows
from loadpath.design.sections.lookup import section
from loadpath.design.sections.properties import section_of
from loadpath.stock import profile

PUBLISHED = bundled_rows(ROOT / "tests/validation/published_sections.csv")
N, VY, VZ, T, MY, MZ, B = np.eye(7)


def peak(found, forces):
    return found.stress.von_mises(np.array([forces])).max()


def peak_shear(found, forces):
    return np.hypot(*(forces @ found.stress.shear)).max()


def polygon_outline(points):
    return Outline(tuple((x, y, 0.0) for x, y in points))


@pytest.mark.parametrize(("outer", "inner"), [(20, 0), (48.3, 42.3), (200, 198), (0.5, 0.1)])
def test_round_bars_and_tubes(outer, inner):
    found = section_of(Outline(circle(outer), (circle(inner),) if inner else ()))
    area = math.pi * (outer**2 - inner**2) / 4
    inertia = math.pi * (outer**4 - inner**4) / 64
    ratio = inner / outer
    assert (found.area, found.i_major, found.i_minor) == pytest.approx((area, inertia, inertia), rel=1e-4)
    assert found.j == pytest.approx(2 * inertia, rel=1e-3)
    # Cowper's shear coefficient for Poisson's ratio zero.
    coefficient = 6 * (1 + ratio**2) ** 2 / (7 * (1 + ratio**2) ** 2 + 20 * ratio**2)
    assert found.shear_areas == pytest.approx((coefficient * area,) * 2, rel=5e-3)
    assert peak(found, MY) == pytest.approx(outer / 2 / inertia, rel=3e-3)
    assert peak_shear(found, T) == pytest.approx(outer / 4 / inertia, rel=5e-3)


@pytest.mark.parametrize("depth", [10, 20, 50, 400])
def test_rectangles_against_saint_venants_series(depth):
    width = 10
    odd = np.arange(1, 40, 2)
    found = section_of(Outline(rectangle(width, depth)))
    angles = np.minimum(odd * math.pi * depth / (2 * width), 100)
    j = depth * width**3 / 3 * (1 - 192 * width / (math.pi**5 * depth) * (np.tanh(angles) / odd**5).sum())
    assert (found.ixx, found.iyy) == pytest.approx((width * depth**3 / 12, depth * width**3 / 12), rel=1e-9)
    assert found.j == pytest.approx(j, rel=1e-3)
    assert found.shear_areas == pytest.approx((5 / 6 * width * depth,) * 2, rel=1e-3)
    assert peak_shear(found, VY) == pytest.approx(1.5 / (width * depth), rel=0.01)
    twisting = width / j * (1 - 8 / math.pi**2 * (1 / (odd**2 * np.cosh(angles))).sum())
    assert peak_shear(found, T) == pytest.approx(twisting, rel=0.02)


def test_equilateral_triangle():
    side = 30
    found = section_of(polygon_outline([(0, 0), (side, 0), (side / 2, side * math.sqrt(3) / 2)]))
    assert found.j == pytest.approx(math.sqrt(3) * side**4 / 80, rel=1e-3)
    assert found.iw == pytest.approx(math.sqrt(3) * side**6 / 40320, rel=5e-3)
    assert peak_shear(found, T) == pytest.approx(20 / side**3, rel=0.01)


def test_thin_channel_against_thin_wall_theory():
    b = 50
    h = 100
    t = 0.5
    found = section(f"U {h + t}x{b + t / 2}x{t}x{t}").section
    web = found.outline.bounds[0] + t / 2
    assert web - found.shear_centre[0] == pytest.approx(3 * b**2 / (6 * b + h), rel=2e-3)
    assert found.iw == pytest.approx(t * b**3 * h**2 / 12 * (3 * b + 2 * h) / (6 * b + h), rel=2e-3)
    assert found.j == pytest.approx((2 * b + h) * t**3 / 3, rel=5e-3)
    assert sorted((wall.outstand, round(wall.width)) for wall in found.walls) == [(False, h), (True, b), (True, b)]


def test_turning_and_moving_a_section_changes_only_its_axes():
    drawn = profile("L 100x50x6").outline
    turn = np.exp(0.7j)
    shift = 300 - 800j
    moved = [(complex(x, y) * turn + shift, sweep) for x, y, sweep in drawn.outer]
    first = section_of(drawn)
    second = section_of(Outline(tuple((p.real, p.imag, sweep) for p, sweep in moved)))
    for key in ("area", "i_major", "i_minor", "j", "iw", "shear_areas"):
        assert getattr(second, key) == pytest.approx(getattr(first, key), rel=2e-3)
    assert second.major_axis - first.major_axis == pytest.approx(math.degrees(0.7))
    assert complex(*second.shear_centre) == pytest.approx(complex(*first.shear_centre) * turn + shift, abs=0.03)


def test_unsymmetric_bending_stress():
    found = section("L 100x50x6").section
    x, y = (found.stress.points - found.centroid).T
    # Mz is minus the moment of the stress about x; My is minus that about y.
    slopes = np.linalg.solve([[found.iyy, found.ixy], [found.ixy, found.ixx]], [-3e5, -1e6])
    expected = 500 / found.area + slopes[0] * x + slopes[1] * y
    assert (500 * N + 3e5 * MY + 1e6 * MZ) @ found.stress.normal == pytest.approx(expected, abs=1e-3)


def test_an_outline_that_crosses_itself_is_refused():
    with pytest.raises(BuildError, match="crosses"):
        section_of(polygon_outline([(0, 0), (20, 10), (20, 0), (0, 30)]))


@pytest.mark.parametrize("row", [row for row in PUBLISHED if row["J"]], ids=lambda row: row["name"])
def test_published_tables(row):
    found = section(row["name"]).section
    values = {"A": found.area, "Ix": found.ixx, "Iy": found.iyy, "Iu": found.i_major, "Iv": found.i_minor}
    for key, value in values.items():
        if row[key]:
            # Half a unit of the third digit, and a little for the tables' own approximations.
            rounding = 0.5 * 10 ** (math.floor(math.log10(float(row[key]))) - 2)
            assert value == pytest.approx(float(row[key]), abs=rounding + 0.004 * value), key
    # The tables take J and Iw from thin-wall formulas, which leave out the fillets of open sections.
    assert found.j == pytest.approx(float(row["J"]), rel=0.005 if "HS" in row["name"] else 0.026)
    if row["Iw"]:
        assert found.iw == pytest.approx(float(row["Iw"]), rel=0.12 if "UPE" in row["name"] else 0.025)


@pytest.mark.parametrize("row", [row for row in PUBLISHED if "TSLOT" in row["name"]], ids=lambda row: row["name"])
def test_t_slots_are_near_the_makers_figures_and_not_stiffer(row):
    found = section(row["name"]).section
    assert found.area == pytest.approx(float(row["A"]), rel=0.02)
    assert 0.98 < found.ixx / float(row["Ix"]) < 1.002
    assert 0.98 < found.iyy / float(row["Iy"]) < 1.002


def oracle_of(outline, triangles):
    """sectionproperties on the same outline, with Poisson's ratio zero."""
    analysis, geometry = (pytest.importorskip(f"sectionproperties.{name}") for name in ("analysis", "pre"))

    def ring(loop):
        counts = [(edge, math.ceil(abs(edge.sweep) / math.radians(5)) or 1) for edge in edges(loop)]
        return [(point.real, point.imag) for edge, n in counts for point in map(edge.point, np.arange(n) / n)]

    shape = geometry.Geometry(shapely.Polygon(ring(outline.outer), [ring(hole) for hole in outline.holes]))
    oracle = analysis.Section(shape.create_mesh(outline.area / triangles))
    oracle.calculate_geometric_properties()
    oracle.calculate_warping_properties()
    return oracle


@pytest.mark.parametrize(
    "outline",
    [
        *(profile(name).outline for name in ("RHS 60x40x5", "IPE 100", "UPN 100", "L 100x50x6")),
        Outline(rectangle(60, 30), (circle(14, -15, 4), circle(10, 12, -3))),
    ],
    ids=["tube", "beam", "channel", "angle", "two bores"],
)
def test_against_sectionproperties(outline):
    found = section_of(outline)
    oracle = oracle_of(outline, 150)
    assert (found.area, found.ixx, found.iyy) == pytest.approx((oracle.get_area(), *oracle.get_ic()[:2]), rel=1e-3)
    assert (found.i_major, found.i_minor) == pytest.approx(oracle.get_ip(), rel=1e-3)
    assert math.sin(math.radians(found.major_axis - oracle.get_phi())) == pytest.approx(0, abs=1e-3)
    assert found.j == pytest.approx(oracle.get_j(), rel=5e-3)
    assert found.iw == pytest.approx(oracle.get_gamma(), rel=0.01)
    assert found.shear_centre == pytest.approx(oracle.get_sc_t(), abs=1e-3 * outline.size)
    assert found.shear_areas == pytest.approx(oracle.get_as_p()[::-1], rel=5e-3)
    for forces, load, within in (
        (MZ, {"mxx": 1}, 0.003),
        (MY, {"myy": 1}, 0.003),
        (VY, {"vy": 1}, 0.05),
        (VZ, {"vx": 1}, 0.05),
        (T, {"mzz": 1}, 0.03),
    ):
        expected = oracle.calculate_stress(**load).get_stress()[0]["sig_vm"].max()
        assert peak(found, forces) == pytest.approx(expected, rel=within), load
