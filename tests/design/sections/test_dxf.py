"""Sections from DXF drawings, which the tests write themselves."""

import itertools
import math
import random

import ezdxf
import pytest

from loadpath.core.errors import InputError
from loadpath.design.sections.files import FilePart, file_section
from loadpath.design.sections.lookup import section

TUBE = 40 * 20 - 36 * 16


def box(space, width, depth, x=0.0, y=0.0, **attributes):
    """Four loose lines."""
    corners = [(x + a * width / 2, y + b * depth / 2) for a, b in ((1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1))]
    return [space.add_line(start, end, attributes) for start, end in itertools.pairwise(corners)]


def tube(space):
    return box(space, 20, 40) + box(space, 16, 36)


@pytest.fixture
def drawn(tmp_path):
    def draw(*steps, version="R2010", units=4, form="asc"):
        document = ezdxf.new(version, setup=["linetypes"], units=units)
        for step in steps:
            step(document.modelspace())
        document.saveas(tmp_path / "profile.dxf", fmt=form)
        return tmp_path / "profile.dxf"

    return draw


def test_shuffled_lines_and_arcs_with_small_gaps_and_repeats(drawn):
    def slot(space):
        drawing_steps = [
            lambda: space.add_line((-20, 10), (20, 10.004)),
            lambda: space.add_line((-20, -10), (20, -10)),
            lambda: space.add_line((20, -10), (-20, -10)),
            lambda: space.add_line((-20, -10), (3, -10)),
            lambda: space.add_arc((20, 0), 10, -90, 90),
            # Mirrored, as CAD programs write it: seen from behind.
            lambda: space.add_arc((20, 0), 10, -90, 90, dxfattribs={"extrusion": (0, 0, -1)}),
            lambda: space.add_circle((5, 0), 4),
            lambda: space.add_circle((5, 0), 4),
        ]
        random.Random(1).shuffle(drawing_steps)
        for draw in drawing_steps:
            draw()

    result = section(drawn(slot, version="R12"))
    assert result.section.area == pytest.approx(800 + math.pi * (100 - 16), rel=1e-4)
    assert result.section.ixx == pytest.approx(40 * 20**3 / 12 + math.pi * (10**4 - 4**4) / 4, rel=1e-3)
    assert "mm was assumed" in result.notes[0]
    assert "Gaps of up to 0.004 mm" in result.notes[-1]


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_polylines_with_bulges(drawn, form):
    def rings(space):
        space.add_lwpolyline([(-20, -10, 0), (20, -10, 1), (20, 10, 0), (-20, 10, 1)], "xyb", close=True)
        space.add_polyline2d([(-5, 0, 1), (5, 0, 1)], "xyb", close=True)

    assert section(drawn(rings, form=form)).section.area == pytest.approx(800 + math.pi * 75)


def test_splines_and_ellipses(drawn):
    def curves(space):
        space.add_open_spline([(-10, 0), (0, 60), (10, 0)], degree=2)
        space.add_line((-10, 0), (10, 0))
        space.add_ellipse((0, 10), (0, 5), 0.6)

    properties = section(drawn(curves)).section
    assert (properties.area, properties.iyy) == pytest.approx(
        (400 - 15 * math.pi, 8000 - math.pi * 5 * 27 / 4), rel=1e-3
    )


def test_a_closed_spline_through_points(drawn):
    points = [(10 * math.cos(i * math.tau / 24), 10 * math.sin(i * math.tau / 24)) for i in range(25)]
    assert section(drawn(lambda space: space.add_spline(points))).section.j == pytest.approx(math.pi * 5000, rel=5e-3)


def test_nested_scaled_mirrored_and_arrayed_blocks(drawn):
    def blocks(space):
        hole = space.doc.blocks.new("hole")
        plate = space.doc.blocks.new("plate")
        hole.add_arc((0, 0), 1, 0, 180)
        hole.add_arc((0, 0), 1, 180, 360)
        box(plate, 20, 10)
        plate.add_blockref("hole", (-5, 0)).grid(size=(1, 3), spacing=(0, 5))
        space.add_blockref("plate", (500, 70), {"xscale": -2, "yscale": 2, "rotation": 30})

    stock = FilePart(file_section(drawn(blocks))).profile
    assert stock.area == pytest.approx(800 - 3 * math.pi * 4)
    assert stock.outline.centroid == pytest.approx((0, 0), abs=1e-9)


def annotations(space):
    space.doc.layers.add("axis of part", linetype="CENTER")
    space.doc.layers.add("old").off()
    space.add_circle((0, 0), 30, {"layer": "axis of part"})
    space.add_circle((9, 0), 0.5, {"linetype": "DASHED"})
    box(space, 90, 90, layer="old")
    space.add_line((-15, 0), (15, 0))
    space.add_line((0, -25), (0, 25))
    space.add_linear_dim((0, 30), (-10, 20), (10, 20)).render()
    space.add_text("20 x 40").set_placement((0, -40))


def exploded_dimension(space):
    for x in (-10, 10):
        space.add_line((x, -20), (x, -32))
        space.add_lwpolyline([(x, -30), (0.8 * x, -29.7), (0.8 * x, -30.3)], close=True)
    space.add_line((-10, -30), (10, -30))


def hatching(space):
    for y in range(-17, 16, 2):
        space.add_line((8, y), (10, y + 2))


def side_view(space):
    box(space, 150, 40, x=120)
    space.add_line((45, 18), (195, 18))


def sheet(space):
    box(space, 297, 210, x=80)
    box(space, 277, 190, x=80)
    box(space, 80, 20, x=170, y=-80)
    space.add_text("title").set_placement((150, -80))


@pytest.mark.parametrize(
    "clutter",
    [[annotations], [exploded_dimension], [hatching], [side_view], [sheet], [annotations, side_view, sheet]],
    ids=lambda steps: " and ".join(step.__name__ for step in steps),
)
def test_what_is_not_the_section_is_passed_over_and_said(drawn, clutter):
    result = section(drawn(tube, *clutter))
    assert result.section.area == pytest.approx(TUBE)
    assert any("Passed over" in note or "was taken" in note for note in result.notes)


def test_two_profiles_ask_for_a_choice(drawn):
    path = drawn(tube, lambda space: space.add_circle((50, 0), 6))
    with pytest.raises(InputError, match=r"option outline\. 1: 20 x 40 mm with 1 hole at \(0, 0\); 2: 12 x 12 mm"):
        section(path)
    assert [section(path, outline=i).section.area for i in (1, 2)] == pytest.approx([TUBE, 36 * math.pi])
    with pytest.raises(InputError, match="no outline 3"):
        section(path, outline=3)


def test_a_bar_within_a_plain_border_is_not_taken_for_a_hole(drawn):
    path = drawn(lambda space: box(space, 297, 210), lambda space: space.add_circle((0, 0), 10))
    with pytest.raises(InputError, match="not plain which"):
        section(path)
    assert section(path, outline=2).section.area == pytest.approx(100 * math.pi)


def test_a_tube_within_a_tube_is_not_one_section(drawn):
    with pytest.raises(InputError, match="not plain which"):
        section(drawn(tube, lambda space: box(space, 15, 35) + box(space, 11, 31)))


@pytest.mark.parametrize("line", [0, 4], ids=["outside", "bore"])
@pytest.mark.parametrize("fault", ["short", "long", "missing"])
def test_an_open_outline_is_refused_with_its_place(drawn, line, fault):
    def damaged(space):
        entity = tube(space)[line]
        if fault == "missing":
            space.delete_entity(entity)
        else:
            entity.dxf.end += (0.5 if fault == "short" else -0.5, 0)

    with pytest.raises(InputError, match=r"profile\.dxf: an outline is not closed: a line ends loose at \(-?\d"):
        section(drawn(damaged, side_view))


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (lambda space: space.add_line((10, 20), (8, 18)), "branch or cross"),
        (lambda space: space.add_circle((10, 0), 1.5), "cross or touch|not plain which"),
        (lambda space: space.add_line((0, 0, 0), (0, 0, 50)), "not flat"),
    ],
)
def test_unclear_material_is_refused(drawn, extra, cause):
    with pytest.raises(InputError, match=cause):
        section(drawn(tube, extra))


def test_units(drawn):
    inches = section(drawn(tube, units=1))
    assert inches.section.area == pytest.approx(TUBE * 25.4**2)
    assert "unit is inches" in inches.notes[0]
    assert section(drawn(tube, units=0), unit="cm").section.area == pytest.approx(TUBE * 100)
    with pytest.raises(InputError, match="its stated unit, m, it is"):
        section(drawn(tube, units=6))
    assert section(drawn(tube, units=6), unit="mm").section.area == pytest.approx(TUBE)
    with pytest.raises(InputError, match='unknown unit of length "kg"'):
        section(drawn(tube), unit="kg")


def test_a_bare_list_of_entities_has_no_unit(tmp_path):
    tags = "0 SECTION 2 ENTITIES 0 CIRCLE 8 0 10 0 20 0 40 10 0 ENDSEC 0 EOF"
    (tmp_path / "bare.dxf").write_text(tags.replace(" ", "\r\n"))
    result = section(tmp_path / "bare.dxf")
    assert result.section.area == pytest.approx(100 * math.pi)
    assert "mm was assumed" in result.notes[0]


def test_damaged_drawings(drawn):
    with pytest.raises(InputError, match="holds no outline"):
        section(drawn())
    path = drawn(tube)
    data = path.read_bytes()
    for damaged, cause in (
        (data[:-900], "cut short"),
        (b"name,price\n", "not a DXF file"),
        (data.replace(b"\n-18.0\n", b"\nnan\n"), "damaged"),
    ):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=rf"profile\.dxf: .*{cause}"):
            section(path)
    with pytest.raises(InputError, match="damaged"):
        section(drawn(lambda space: box(space, 20, 40), lambda space: space.add_blockref("lost bore", (0, 0))))
