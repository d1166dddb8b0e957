"""Section properties against published tables, makers' figures and the program sectionproperties."""

import math

import numpy as np
import pytest
import shapely
from paths import ROOT

from loadpath.core.outline import Outline, circle, edges, rectangle
from loadpath.core.tables import bundled_rows
from loadpath.design.sections.lookup import section
from loadpath.design.sections.properties import section_of
from loadpath.stock import profile

PUBLISHED = bundled_rows(ROOT / "tests/validation/published_sections.csv")
N, VY, VZ, T, MY, MZ, B = np.eye(7)


def peak(properties, forces):
    return properties.stress.von_mises(np.array([forces])).max()


@pytest.mark.parametrize("row", [row for row in PUBLISHED if row["J"]], ids=lambda row: row["name"])
def test_published_tables(row):
    """Source: the EN tables' figures in published_sections.csv, whose head says where each was taken from."""
    properties = section(row["name"]).section
    values = {
        "A": properties.area,
        "Ix": properties.ixx,
        "Iy": properties.iyy,
        "Iu": properties.i_major,
        "Iv": properties.i_minor,
    }
    for key, value in values.items():
        if row[key]:
            # Half a unit of the third digit, and a little for the tables' own approximations.
            rounding = 0.5 * 10 ** (math.floor(math.log10(float(row[key]))) - 2)
            assert value == pytest.approx(float(row[key]), abs=rounding + 0.004 * value), key
    # The tables take J and Iw from thin-wall formulas, which leave out the fillets of open sections.
    assert properties.j == pytest.approx(float(row["J"]), rel=0.005 if "HS" in row["name"] else 0.026)
    if row["Iw"]:
        assert properties.iw == pytest.approx(float(row["Iw"]), rel=0.12 if "UPE" in row["name"] else 0.025)


@pytest.mark.parametrize("row", [row for row in PUBLISHED if "TSLOT" in row["name"]], ids=lambda row: row["name"])
def test_t_slots_are_near_the_makers_figures_and_not_stiffer(row):
    """Source: Misumi's figures for HFS5, HFS6 and HFS8 in published_sections.csv, quoted at second hand."""
    properties = section(row["name"]).section
    assert properties.area == pytest.approx(float(row["A"]), rel=0.02)
    assert 0.98 < properties.ixx / float(row["Ix"]) < 1.002
    assert 0.98 < properties.iyy / float(row["Iy"]) < 1.002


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


@pytest.mark.slow
@pytest.mark.parametrize(
    "outline",
    [
        *(profile(name).outline for name in ("RHS 60x40x5", "IPE 100", "UPN 100", "L 100x50x6")),
        Outline(rectangle(60, 30), (circle(14, -15, 4), circle(10, 12, -3))),
    ],
    ids=["tube", "beam", "channel", "angle", "two bores"],
)
def test_against_sectionproperties(outline):
    """Source: the finite-element program sectionproperties, run on the same outline."""
    properties = section_of(outline)
    oracle = oracle_of(outline, 150)
    assert (properties.area, properties.ixx, properties.iyy) == pytest.approx(
        (oracle.get_area(), *oracle.get_ic()[:2]), rel=1e-3
    )
    assert (properties.i_major, properties.i_minor) == pytest.approx(oracle.get_ip(), rel=1e-3)
    assert math.sin(math.radians(properties.major_axis - oracle.get_phi())) == pytest.approx(0, abs=1e-3)
    assert properties.j == pytest.approx(oracle.get_j(), rel=5e-3)
    assert properties.iw == pytest.approx(oracle.get_gamma(), rel=0.01)
    assert properties.shear_centre == pytest.approx(oracle.get_sc_t(), abs=1e-3 * outline.size)
    assert properties.shear_areas == pytest.approx(oracle.get_as_p()[::-1], rel=5e-3)
    for forces, load, within in (
        (MZ, {"mxx": 1}, 0.003),
        (MY, {"myy": 1}, 0.003),
        (VY, {"vy": 1}, 0.05),
        (VZ, {"vx": 1}, 0.05),
        (T, {"mzz": 1}, 0.03),
    ):
        expected = oracle.calculate_stress(**load).get_stress()[0]["sig_vm"].max()
        assert peak(properties, forces) == pytest.approx(expected, rel=within), load
