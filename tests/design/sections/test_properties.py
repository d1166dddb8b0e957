"""Section properties against closed forms."""

import math

import numpy as np
import pytest

from loadpath.core.errors import BuildError
from loadpath.core.outline import Outline, circle, rectangle
from loadpath.design.sections.lookup import section
from loadpath.design.sections.properties import section_of
from loadpath.stock import profile

N, VY, VZ, T, MY, MZ, B = np.eye(7)


def peak(properties, forces):
    return properties.stress.von_mises(np.array([forces])).max()


def peak_shear(properties, forces):
    return np.hypot(*(forces @ properties.stress.shear)).max()


def polygon_outline(points):
    return Outline(tuple((x, y, 0.0) for x, y in points))


@pytest.mark.parametrize(("outer", "inner"), [(20, 0), (48.3, 42.3), (200, 198), (0.5, 0.1)])
def test_round_bars_and_tubes(outer, inner):
    properties = section_of(Outline(circle(outer), (circle(inner),) if inner else ()))
    area = math.pi * (outer**2 - inner**2) / 4
    inertia = math.pi * (outer**4 - inner**4) / 64
    ratio = inner / outer
    assert (properties.area, properties.i_major, properties.i_minor) == pytest.approx(
        (area, inertia, inertia), rel=1e-4
    )
    assert properties.j == pytest.approx(2 * inertia, rel=1e-3)
    # Cowper's shear coefficient for Poisson's ratio zero.
    coefficient = 6 * (1 + ratio**2) ** 2 / (7 * (1 + ratio**2) ** 2 + 20 * ratio**2)
    assert properties.shear_areas == pytest.approx((coefficient * area,) * 2, rel=5e-3)
    assert peak(properties, MY) == pytest.approx(outer / 2 / inertia, rel=3e-3)
    assert peak_shear(properties, T) == pytest.approx(outer / 4 / inertia, rel=5e-3)


@pytest.mark.parametrize("depth", [10, 20, 50, 400])
def test_rectangles_against_saint_venants_series(depth):
    width = 10
    odd = np.arange(1, 40, 2)
    properties = section_of(Outline(rectangle(width, depth)))
    angles = np.minimum(odd * math.pi * depth / (2 * width), 100)
    j = depth * width**3 / 3 * (1 - 192 * width / (math.pi**5 * depth) * (np.tanh(angles) / odd**5).sum())
    assert (properties.ixx, properties.iyy) == pytest.approx((width * depth**3 / 12, depth * width**3 / 12), rel=1e-9)
    assert properties.j == pytest.approx(j, rel=1e-3)
    assert properties.shear_areas == pytest.approx((5 / 6 * width * depth,) * 2, rel=1e-3)
    assert peak_shear(properties, VY) == pytest.approx(1.5 / (width * depth), rel=0.01)
    twisting = width / j * (1 - 8 / math.pi**2 * (1 / (odd**2 * np.cosh(angles))).sum())
    assert peak_shear(properties, T) == pytest.approx(twisting, rel=0.02)


def test_equilateral_triangle():
    side = 30
    properties = section_of(polygon_outline([(0, 0), (side, 0), (side / 2, side * math.sqrt(3) / 2)]))
    assert properties.j == pytest.approx(math.sqrt(3) * side**4 / 80, rel=1e-3)
    assert properties.iw == pytest.approx(math.sqrt(3) * side**6 / 40320, rel=5e-3)
    assert peak_shear(properties, T) == pytest.approx(20 / side**3, rel=0.01)


def test_thin_channel_against_thin_wall_theory():
    b = 50
    h = 100
    t = 0.5
    properties = section(f"U {h + t}x{b + t / 2}x{t}x{t}").section
    web = properties.outline.bounds[0] + t / 2
    assert web - properties.shear_centre[0] == pytest.approx(3 * b**2 / (6 * b + h), rel=2e-3)
    assert properties.iw == pytest.approx(t * b**3 * h**2 / 12 * (3 * b + 2 * h) / (6 * b + h), rel=2e-3)
    assert properties.j == pytest.approx((2 * b + h) * t**3 / 3, rel=5e-3)
    assert sorted((wall.outstand, round(wall.width)) for wall in properties.walls) == [(False, h), (True, b), (True, b)]


def test_turning_and_moving_a_section_changes_only_its_axes():
    drawn = profile("L 100x50x6").outline
    rotation = np.exp(0.7j)
    shift = 300 - 800j
    moved = [(complex(x, y) * rotation + shift, sweep) for x, y, sweep in drawn.outer]
    first = section_of(drawn)
    second = section_of(Outline(tuple((p.real, p.imag, sweep) for p, sweep in moved)))
    for key in ("area", "i_major", "i_minor", "j", "iw", "shear_areas"):
        assert getattr(second, key) == pytest.approx(getattr(first, key), rel=2e-3)
    assert second.major_axis - first.major_axis == pytest.approx(math.degrees(0.7))
    assert complex(*second.shear_centre) == pytest.approx(complex(*first.shear_centre) * rotation + shift, abs=0.03)


def test_unsymmetric_bending_stress():
    properties = section("L 100x50x6").section
    x, y = (properties.stress.points - properties.centroid).T
    # Mz is minus the moment of the stress about x; My is minus that about y.
    slopes = np.linalg.solve([[properties.iyy, properties.ixy], [properties.ixy, properties.ixx]], [-3e5, -1e6])
    expected = 500 / properties.area + slopes[0] * x + slopes[1] * y
    assert (500 * N + 3e5 * MY + 1e6 * MZ) @ properties.stress.normal == pytest.approx(expected, abs=1e-3)


def test_an_outline_that_crosses_itself_is_refused():
    with pytest.raises(BuildError, match="crosses"):
        section_of(polygon_outline([(0, 0), (20, 10), (20, 0), (0, 30)]))
