"""Slices of users' own CadQuery solids."""

import itertools
import math

import cadquery as cq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from OCP.BRepPrimAPI import BRepPrimAPI_MakeRevol
from OCP.gp import gp

from loadpath.analysis.beams.evaluation import evaluate
from loadpath.core.errors import BuildError
from loadpath.core.outline import Outline, rectangle
from loadpath.design.design import Design
from loadpath.design.sections.bridged import bridged_section
from loadpath.design.sections.lookup import section
from loadpath.design.sections.properties import section_of
from loadpath.design.sections.slicing import SliceableSolid, regions_at
from loadpath.design.sections.stations import stations_of
from loadpath.design.shapes import as_shape, bounds_of, extrusion
from loadpath.stock import profile
from parts.shafts import stepped_shaft

N, VY, VZ, T, MY, MZ, B = np.eye(7)


def bar(width, depth, length):
    return cq.Workplane().rect(width, depth).extrude(length)


def shaft(diameter, length):
    return cq.Workplane().circle(diameter / 2).extrude(length)


def cross_holes(diameter, *heights, x=0):
    return cq.Workplane("XZ").pushPoints([(x, z) for z in heights]).circle(diameter / 2).extrude(100, both=True)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["RHS 80x40x2", "CHS 48.3x3", "UPN 100", "L 100x50x6", "TSLOT 20x20"])
def test_a_slice_of_stock_is_its_outline(name):
    (station,) = stations_of(extrusion(name, 50))
    drawn = section_of(profile(name).outline)
    for key in ("area", "ixx", "iyy", "j"):
        assert getattr(station.section, key) == pytest.approx(getattr(drawn, key), rel=1e-3)


def test_stepped_shaft_is_split_at_its_steps():
    result = section(shaft(20, 100).union(shaft(30, 45).translate((0, 0, 25))))
    assert [(station.start, station.end) for station in result.stations] == [(0, 25), (25, 70), (70, 100)]
    assert [station.section.j for station in result.stations] == pytest.approx(
        [math.pi * d**4 / 32 for d in (20, 30, 20)], rel=1e-3
    )
    assert (result.length, result.section.area) == pytest.approx((100, math.pi * 15**2))
    assert "varies" in result.notes[0]


def test_keyway():
    result = section(shaft(30, 100).cut(bar(8, 10, 40).translate((0, 16, 30))))
    removed = 4 * math.sqrt(15**2 - 4**2) + 15**2 * math.asin(4 / 15) - 8 * 11
    moment = 15**2 * 4 - 4**3 / 3 - 4 * 11**2
    area = math.pi * 15**2 - removed
    assert len(result.stations) == 3
    assert (result.section.area, *result.section.centroid) == pytest.approx((area, 0, -moment / area), abs=1e-6)


@pytest.mark.slow
def test_taper_has_the_flexibility_of_a_cone_and_is_reported_at_its_very_middle():
    result = section(cq.Solid.makeCone(15, 10, 200))
    assert result.section.area == pytest.approx(math.pi * 12.5**2, rel=1e-5)
    flexibility = sum((station.end - station.start) / station.section.ixx for station in result.stations)
    assert flexibility == pytest.approx(4 * 200 / (3 * math.pi * 5) * (10**-3 - 15**-3), rel=1e-3)
    assert result.stations[-1].weakest.area == pytest.approx(math.pi * 10**2, rel=2e-3)


@pytest.mark.slow
def test_loft():
    result = section(cq.Workplane().rect(20, 37).workplane(offset=300).rect(20, 33).loft())
    assert (result.section.area, result.section.ixx) == pytest.approx((20 * 35, 20 * 35**3 / 12), rel=1e-5)
    assert sum((station.end - station.start) * station.section.area for station in result.stations) == pytest.approx(
        700 * 300, rel=1e-4
    )


@pytest.mark.slow
def test_a_waist_between_equal_ends_and_middle_is_found():
    side = [(10, 0), (9.85, 25), (10, 50), (9.85, 75), (10, 100)]
    turned = cq.Workplane("XZ").spline(side).lineTo(0, 100).lineTo(0, 0).close().revolve(360, (0, 0), (0, 1))
    assert min(station.weakest.area for station in section(turned).stations) <= math.pi * 9.851**2


def test_off_centre_ellipse():
    a = 20
    b = 8
    properties = section(cq.Workplane().center(100, -40).ellipse(a, b).extrude(50)).section
    expected = (math.pi * a * b, math.pi * a * b**3 / 4, math.pi * b * a**3 / 4)
    assert (properties.area, properties.ixx, properties.iyy) == pytest.approx(expected, rel=1e-3)
    assert properties.j == pytest.approx(math.pi * a**3 * b**3 / (a**2 + b**2), rel=5e-3)
    assert (*properties.centroid, *properties.shear_centre) == pytest.approx((100, -40) * 2, abs=0.01)


def test_spline_outline():
    """A quadratic Bezier curve is a parabola."""
    properties = section(cq.Workplane().bezier([(-10, 0), (0, 60), (10, 0)]).close().extrude(50)).section
    expected = (2 / 3 * 20 * 30, 8 / 175 * 20 * 30**3, 30 * 20**3 / 30, 0.4 * 30)
    assert (properties.area, properties.ixx, properties.iyy, properties.centroid[1]) == pytest.approx(
        expected, rel=1e-3
    )


def test_splined_shaft():
    teeth = cq.Workplane().polarArray(13, 0, 360, 6).rect(4, 5).extrude(60)
    properties = section(shaft(24, 60).union(teeth)).section
    tooth = 5 * 15 - (2.5 * math.sqrt(12**2 - 2.5**2) + 12**2 * math.asin(2.5 / 12))
    assert properties.area == pytest.approx(math.pi * 12**2 + 6 * tooth, rel=1e-6)
    assert properties.i_major == pytest.approx(properties.i_minor, rel=1e-4)
    assert math.pi * 24**4 / 32 < properties.j < 2 * properties.i_major


def test_an_empty_slice_is_refused():
    with pytest.raises(BuildError, match="slice at 60 mm is empty"):
        regions_at(bar(10, 10, 50).val(), 60)


def test_two_bars_are_refused():
    with pytest.raises(BuildError, match="must be one solid"):
        section(bar(10, 10, 50).union(bar(10, 10, 50).translate((30, 0, 0))))


@pytest.mark.parametrize(
    "solid",
    [
        lambda: bar(30, 10, 200).cut(bar(10, 20, 100).translate((0, 0, 50))),
        lambda: bar(30, 10, 200).cut(bar(10, 20, 5)),
        lambda: shaft(20, 100).union(shaft(40, 50).cut(shaft(30, 5).translate((0, 0, 45)))),
    ],
    ids=["long slot", "fork", "lip round an undercut"],
)
def test_regions_that_do_not_bend_together_are_left_to_solid_elements(solid):
    assert "Slices cannot give this solid's stiffness" in section(solid()).notes[-1]


def test_cross_hole_gives_the_net_section_and_is_flagged():
    result = section(bar(30, 10, 200).cut(cross_holes(8, 100, x=3)))
    properties = result.section
    widths = np.array([14, 8])
    centres = np.array([-8, 11])
    centroid = widths @ centres / 22
    assert (properties.regions, properties.area, properties.ixx) == pytest.approx((2, 220, 22 * 10**3 / 12), rel=1e-4)
    assert properties.iyy == pytest.approx(10 * (widths**3 / 12 + widths * (centres - centroid) ** 2).sum(), rel=1e-4)
    assert properties.centroid == pytest.approx((centroid, 0), abs=1e-3)
    assert properties.j == pytest.approx(
        0.187 * 14 * 10**3 + 0.1717 * 10 * 8**3, rel=5e-3
    )  # Saint-Venant's coefficients
    assert max(properties.shear_areas) < 5 / 6 * 220
    assert {station.bridged for station in result.stations} == {True, False}
    assert "separate regions" in result.notes[-1]
    assert result.to_dict()["regions"] == 2


def test_the_waist_of_a_hole_is_found_when_a_step_splits_it():
    stepped = bar(30, 10, 102.5).union(bar(30, 10.2, 97.5).translate((0, 0, 102.5)))
    drilled = stepped.cut(cross_holes(20, 100).rotate((0, 0, 100), (0, 1, 100), 90))
    assert min(station.weakest.area for station in section(drilled).stations) == pytest.approx(100, rel=0.02)


def test_two_equal_regions_share_shear_as_short_clamped_beams():
    side = 10
    gap = 20
    properties = bridged_section([Outline(rectangle(side, side)).moved(x, 0) for x in (-10, 10)], gap)
    assert np.abs(VZ @ properties.stress.normal).max() == pytest.approx(0.5 * gap / 2 / (side**3 / 6), rel=1e-6)
    assert np.hypot(*(VY @ properties.stress.shear)).max() == pytest.approx(1.5 * 0.5 / side**2, rel=0.01)
    assert np.hypot(*(T @ properties.stress.shear)).max() == pytest.approx(0.5 / (0.208 * side**3), rel=0.02)
    assert properties.shear_areas == pytest.approx((2 / (1.2 / side**2 + gap**2 / (2 * side**4)),) * 2, rel=1e-3)


def test_bridged_regions_bend_as_if_a_thin_web_joined_them():
    first = Outline(rectangle(10, 30)).moved(5, 15)
    second = Outline(rectangle(20, 8)).moved(30, 4)
    web = 1e-3
    corners = [(0, 0), (40, 0), (40, 8), (20, 8), (20, web), (10, web), (10, 30), (0, 30)]
    whole = section_of(Outline(tuple((x, y, 0.0) for x, y in corners)))
    properties = bridged_section([first, second], gap=5)
    for key in ("angle", "iy", "iz", "centroid", "wagner"):
        assert getattr(properties.principal, key) == pytest.approx(getattr(whole.principal, key), rel=1e-3)
    forces = 900 * N + 2e5 * MY - 3e5 * MZ
    for corner in corners[:4] + corners[-2:]:
        bridged_stress, whole_stress = (
            forces @ solved.stress.normal[:, solved.stress.nearest(corner)] for solved in (properties, whole)
        )
        assert bridged_stress == pytest.approx(whole_stress, rel=1e-3)
    # With no gap to bend over, shear divides by area, so it acts through the centroid.
    assert bridged_section([first, second], gap=0).shear_centre == pytest.approx(properties.centroid, rel=1e-3)


def test_equal_holes_are_sliced_once(monkeypatch):
    slices = []
    counts = []
    cut = SliceableSolid.regions_at
    monkeypatch.setattr(SliceableSolid, "regions_at", lambda body, z: slices.append(z) or cut(body, z))
    for holes in (2, 30):
        rail = bar(12, 8, 25 * holes).cut(cross_holes(4, *(12.5 + 25 * i for i in range(holes))))
        stations = stations_of(as_shape(rail))
        counts.append(len(slices) - sum(counts))
    assert counts[0] == counts[1]
    assert sum(bridged for bridged, _ in itertools.groupby(station.bridged for station in stations)) == 30


def test_unequal_holes_are_told_apart():
    rail = bar(20, 8, 120).cut(cross_holes(4, 30, 90)).cut(cross_holes(4, 60, x=5))
    centroids = {
        round(station.start / 30): station.weakest.centroid[0] for station in section(rail).stations if station.bridged
    }
    assert centroids == pytest.approx({1: 0, 2: -4 * 5 / 16, 3: 0}, abs=0.01)


def test_a_drilled_cantilever_is_checked_on_its_net_section():
    design = Design("drilled")
    solid = bar(30, 10, 400).cut(cross_holes(12, 20))
    beam = design.member("beam", solid, "S235", start=(0, 0, 0), along=(1, 0, 0), up=(0, 0, 1))
    design.fix(beam.start)
    design.load(beam.end, force=(0, 100, -100))
    stress = max(check.demand for check in evaluate(design).checks if check.kind == "stress")
    arm = 400 - 20
    weight = 7850e-9 * 9.81 * 300
    net = (100 * arm + weight * arm**2 / 2) / (18 * 10**2 / 6) + 100 * arm * 15 / (10 * (30**3 - 12**3) / 12)
    assert net < stress < 1.06 * net


@given(st.floats(0, 360), st.floats(20, 340), st.sampled_from([0, 35, 90]))
def test_the_bounds_of_any_part_of_a_torus_are_those_of_its_points(first, sweep, tilt):
    angles = np.radians(first + sweep * np.linspace(0, 1, 721))
    arc = np.column_stack([20 + 5 * np.cos(angles), 0 * angles, 5 * np.sin(angles)])
    edge = cq.Edge.makeThreePointArc(*(cq.Vector(*point) for point in arc[::360]))
    face = cq.Shape.cast(BRepPrimAPI_MakeRevol(edge.wrapped, gp.OZ_s()).Shape()).rotate((0, 0, 0), (1, 0, 0), tilt)
    lean = np.radians(tilt)
    highest = (arc[:, 0] * np.sin(lean) + arc[:, 2] * np.cos(lean)).max()
    assert bounds_of(face)[1, 2] == pytest.approx(highest, abs=1e-3)


@pytest.mark.slow
def test_a_search_slices_only_the_stretches_that_it_has_not_met_and_gets_the_same_sections(monkeypatch):
    def shaft(middle, depth):
        return stepped_shaft([(30, 60), (40, middle), (30, 40)], 1.5, [(10, 40, 8, depth)])

    slices = []
    cut = SliceableSolid.regions_at
    monkeypatch.setattr(SliceableSolid, "regions_at", lambda body, z: slices.append(z) or cut(body, z))
    stations_of(shaft(100, 4), False)
    slices.clear()
    longer = stations_of(shaft(170, 4), False)
    assert not slices
    for quick, solid in ((longer, shaft(170, 4)), (stations_of(shaft(100, 3), False), shaft(100, 3))):
        afresh = [(station.end, station.weakest.area) for station in stations_of(solid)]
        np.testing.assert_allclose([(station.end, station.weakest.area) for station in quick], afresh, rtol=1e-8)
