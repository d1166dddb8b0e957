"""Sections of a solid's surface, and the lines through its wall."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from lightened import STEEL, block

from loadpath.analysis.continuum.slices import cells_of, section_at, triangles_in
from loadpath.analysis.continuum.solid_parts import PositionedShape, rigid_solid, triangles_of
from loadpath.analysis.continuum.surfaces import area_of, subdivided
from loadpath.analysis.continuum.wall_lines import lines_through
from loadpath.design.shapes import as_shape


def test_a_thin_wall_is_not_missed():
    box = as_shape(block(100, 160).cut(block(99, 159, 10, 600)).cut(block(200, 100, 200, 300)))
    for height, area in ((5, 16_000), (100, 259), (250, 159)):
        assert area_of(triangles_in(section_at(triangles_of(box), height), height)) == pytest.approx(area)


@given(st.integers(20, 200), st.integers(20, 200), st.integers(1, 9), st.integers(2, 20))
def test_cells_are_connected_and_cover_the_section(width, depth, wall, count):
    ring = shapely.box(0, 0, width, depth).difference(shapely.box(wall, wall, width - wall, depth - wall))
    cells = cells_of(ring, 10, count)
    assert all(cell.geom_type == "Polygon" for cell in cells)
    assert shapely.union_all(cells).area == pytest.approx(sum(cell.area for cell in cells))
    assert sum(cell.area for cell in cells) == pytest.approx(ring.area, rel=0.02)


def test_a_thin_rib_on_a_stout_block_has_lines_through_it():
    shape = as_shape(block(100, 100, 0, 100).union(block(2, 100, 100, 140)))
    part = rigid_solid("block", PositionedShape(shape, np.zeros(3), np.eye(3)), STEEL, 1.0, is_member=False)
    starts, ends = lines_through(part, subdivided(part.skin, 30, np.zeros(3), np.inf))
    in_rib = (starts[:, 2] > 100.1) & (np.abs(starts[:, 0]) > 0.99)
    assert in_rib.sum() > 10
    np.testing.assert_allclose(np.linalg.norm(ends - starts, axis=1)[in_rib], 2)
