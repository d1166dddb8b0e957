import math

import pytest
from hypothesis import strategies as st
from part_contract import assert_contract, sizes

from loadpath import BuildError, extrusion, profile, stock
from loadpath.elements.stacks import fused, placed
from parts.collars import collar
from parts.plates import hole_pattern, plate, strip
from parts.rails import bushing, guide_shaft, rail, rail_block, shaft_carriage
from parts.screws import ball_nut, bearing_housing, nut_bracket

HOLES = st.lists(st.tuples(sizes(-60, 60), sizes(-60, 60), sizes(0, 30)), max_size=3)
WINDOWS = st.lists(st.tuples(sizes(-40, 40), sizes(-40, 40), sizes(0, 60), sizes(0, 60)), max_size=1)
RAILS = st.sampled_from(["MGN9H", "MGN15H", "HGH15CA", "HGH30CA"]).map(stock.profile_rail)
SCREWS = st.sampled_from(["12x4", "20x5", "40x10"]).map(stock.ball_screw)
TUBES = st.sampled_from(["RHS 80x40x2", "SHS 20x20x1", "CHS 60x3"]).map(profile)
HUBS = st.none() | st.tuples(sizes(20, 60), sizes(0, 40), sizes(0, 40))

CONTRACTS = {
    plate: {
        "width": sizes(0, 300),
        "height": sizes(100, 300),
        "thickness": sizes(1, 30),
        "holes": HOLES,
        "windows": WINDOWS,
        "corner_radius": sizes(0, 40),
    },
    strip: {"width": sizes(100, 300), "length": sizes(0, 300), "thickness": sizes(1, 30), "holes": HOLES},
    collar: {"tube": TUBES, "length": sizes(0, 120), "wall": sizes(1, 10), "face": sizes(0, 100), "hub": HUBS},
    guide_shaft: {"diameter": sizes(0, 60), "length": sizes(1, 2000)},
    bushing: {"bore": sizes(4, 40), "diameter": sizes(10, 80), "length": sizes(1, 90)},
    shaft_carriage: {"bore": sizes(8, 40), "spacing": sizes(10, 200), "length": sizes(5, 90), "wall": sizes(1, 10)},
    rail: {"size": RAILS, "length": sizes(0, 2000)},
    rail_block: {"size": RAILS},
    ball_nut: {"size": SCREWS},
    nut_bracket: {"size": SCREWS, "reach": sizes(0, 90)},
    bearing_housing: {"bore": sizes(5, 30), "diameter": sizes(20, 80), "height": sizes(20, 90), "seat": sizes(1, 30)},
}


@pytest.mark.parametrize("generator", CONTRACTS, ids=lambda generator: generator.__name__)
def test_contract(generator):
    assert_contract(generator, examples=25, **CONTRACTS[generator])


def test_a_plate_loses_its_holes_windows_and_corners():
    solid = plate(200, 100, 8, hole_pattern(160, 60, 10), [(0, 0, 50, 20)], corner_radius=10).solid()
    assert solid.Volume() == pytest.approx(8 * (200 * 100 - 100 * math.pi - 1000 - (4 - math.pi) * 100))


def test_a_strip_lies_along_z_with_its_holes_placed_from_its_middle():
    shape = strip(60, 200, 8, [(10, 70, 20)])
    share = 100 * math.pi / (60 * 200 - 100 * math.pi)
    assert shape.measures.bounds.tolist() == [[-30, -4, 0], [30, 4, 200]]
    assert shape.solid().Center().toTuple() == pytest.approx((-10 * share, 0, 100 - 70 * share), abs=1e-6)


def test_shapes_that_overlap_are_not_fused_and_none_is_placed_aslant():
    bar = extrusion("FLAT 20x10", 50)
    assert fused(bar, placed(bar, at=(0, 0, 50))).solid().Volume() == pytest.approx(20_000)
    with pytest.raises(BuildError, match="overlap"):
        fused(bar, placed(bar, at=(0, 0, 49))).solid()
    with pytest.raises(BuildError, match="two different axes"):
        placed(bar, along=(1, 0, 1))


def test_a_nut_bracket_is_bored_on_the_screws_axis():
    size = stock.ball_screw("20x5")
    assert nut_bracket(size, 40).solid().intersect(ball_nut(size).solid()).Volume() == pytest.approx(0, abs=1e-6)
