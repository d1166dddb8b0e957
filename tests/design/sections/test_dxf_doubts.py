"""Nothing that a DXF drawing shows is dropped or misread in silence. Expected values are closed forms."""

import math
import re

import ezdxf
import pytest
from ezdxf.xclip import XClip

import loadpath
from loadpath.core.errors import InputError
from loadpath.design.sections.lookup import section

TUBE = 40 * 80 - 36 * 76


def corners(width, depth, x=0.0):
    return [(x + a * width / 2, b * depth / 2) for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]


def bar(space):
    space.add_lwpolyline(corners(40, 80), close=True)


def tube(space):
    bar(space)
    space.add_lwpolyline(corners(36, 76), close=True)


@pytest.fixture
def drawn(tmp_path):
    def draw(*steps, units=4, form="asc", version="R2010"):
        document = ezdxf.new(version, setup=["linetypes"], units=units)
        for step in steps:
            step(document.modelspace())
        document.saveas(tmp_path / "profile.dxf", fmt=form)
        return tmp_path / "profile.dxf"

    return draw


def remarks_of(result):
    return " ".join(result.notes)


def wide(points, width, close=True, **attributes):
    return lambda space: space.add_lwpolyline(
        points, "xyb", close=close, dxfattribs={"const_width": width, **attributes}
    )


def in_block(step, **placing):
    def draw(space):
        step(space.doc.blocks.new("part"))
        return space.add_blockref("part", (7, 9), placing)

    return draw


def old_style(space):
    widths = {"default_start_width": 2, "default_end_width": 2}
    space.add_polyline2d(corners(38, 78), close=True, dxfattribs=widths)


def channel(space):
    space.add_lwpolyline([(30, 37, 6, 6), (0, 37, 4, 4), (0, -37, 6, 6), (30, -37)], "xyse")


BEND = [(40, 0), (5, 0, -math.tan(math.pi / 8)), (0, 5), (0, 40)]


@pytest.mark.parametrize(
    ("step", "area"),
    [
        (wide(corners(38, 78), 2), TUBE),
        (wide(corners(38, 78)[::-1] + corners(38, 78)[-1:], 2, close=False), TUBE),
        (old_style, TUBE),
        (in_block(wide(corners(19, 39), 1), xscale=-2, yscale=2, rotation=20), TUBE),
        (wide([(-20, 0, 1), (20, 0, 1)], 3), math.pi * 40 * 3),
        (wide([(-5, 0, 1), (5, 0, 1)], 10), math.pi * 100),
        (wide([(48, 0), (0, 0), (0, 48)], 4, close=False), 50 * 50 - 46 * 46),
        (wide(BEND, 2, close=False), 2 * (70 + 2.5 * math.pi)),
        (wide(BEND, 2, close=False, extrusion=(0, 0, -1)), 2 * (70 + 2.5 * math.pi)),
        (channel, 2 * 32 * 6 + 68 * 4),
    ],
)
def test_a_wide_polyline_is_a_wall(drawn, step, area):
    result = section(drawn(step))
    assert result.section.area == pytest.approx(area, rel=1e-6)
    assert "read as a wall" in remarks_of(result)


def test_a_narrow_polyline_is_a_line_or_a_question(drawn):
    result = section(drawn(wide(corners(40, 80), 0.5), wide(corners(36, 76), 0.5)))
    assert result.section.area == pytest.approx(TUBE)
    assert "0.5 mm wide was read as a line" in remarks_of(result)
    with pytest.raises(InputError, match="line weight or a thin wall"):
        section(drawn(wide(corners(40, 80), 0.8)))


def hatch(*paths):
    def draw(space):
        shading = space.add_hatch(dxfattribs={"layer": "HATCH"})
        for path in paths:
            shading.paths.add_polyline_path(path)
        return shading

    return draw


def round_island(space):
    shading = hatch(corners(40, 80))(space)
    shading.paths.add_edge_path().add_arc((0, 10), 8)
    shading.paths.add_edge_path().add_ellipse((0, -20), (10, 0), 0.5)


ISLAND = hatch(corners(40, 80), corners(36, 76))
LEFT = [(0, -40), (-20, -40), (-20, 40), (0, 40), (0, 38), (-18, 38), (-18, -38), (0, -38)]
HALVES = [hatch(LEFT), hatch([(-x, y) for x, y in LEFT])]


@pytest.mark.parametrize(
    ("steps", "area"),
    [
        ([bar, ISLAND], TUBE),
        ([ISLAND], TUBE),
        ([tube, ISLAND], TUBE),
        ([tube, *HALVES], TUBE),
        ([wide(corners(36, 76), 0), ISLAND], TUBE),
        ([bar, round_island], 3200 - math.pi * (64 + 50)),
    ],
)
def test_a_hatch_shows_where_the_material_is(drawn, steps, area):
    assert section(drawn(*steps)).section.area == pytest.approx(area, rel=1e-4)


def xref(space):
    space.doc.add_xref_def("bore.dxf", "bore")
    space.add_blockref("bore", (0, 0))


def clipped(space):
    XClip(in_block(wide(corners(10, 10), 0))(space)).set_block_clipping_path([(0, 0), (9, 9)])


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([xref], '"bore.dxf" .an XREF'),
        ([in_block(xref)], "XREF"),
        ([clipped], "clipped"),
        ([lambda space: space.add_3dface(corners(36, 76))], "3DFACE"),
        ([wide([(-10, 0), (10, 0)], 4, close=False)], "wide polyline lies within"),
        (HALVES, "hatch does not follow"),
        ([hatch(corners(40, 80)), hatch(corners(36, 76))], "hatch does not follow"),
        ([lambda space: space.add_wipeout(corners(36, 76))], "wipeout does not follow"),
    ],
)
def test_what_may_be_a_bore_is_asked_about(drawn, steps, cause):
    path = drawn(bar, *steps)
    with pytest.raises(InputError, match=cause):
        section(path)
    assert re.search(cause, remarks_of(section(path, outline=1)))


def test_whatever_else_is_passed_over_is_named(drawn):
    def others(space):
        space.add_circle((0, 0), 10, {"linetype": "DASHED"})
        space.add_xline((0, 0), (1, 0))
        space.doc.paperspace().add_circle((0, 0), 5)

    notes = remarks_of(section(drawn(bar, others)))
    assert all(words in notes for words in ("XLINE objects (1)", "paper space (1)", "enclose 313."))


def setting(factor):
    return lambda space: space.doc.header.__setitem__("$DIMLFAC", factor)


def dimension(text="<>", **style):
    return lambda space: space.add_linear_dim((0, 50), (-20, 40), (20, 40), text=text, override=style).render()


@pytest.mark.parametrize(
    "step",
    [setting(0.5), dimension(dimlfac=0.5), dimension("20"), lambda space: space.add_mtext("SECTION A-A\\PSCALE 2 : 1")],
)
def test_a_drawing_that_states_a_scale_is_warned_of_until_it_is_given(drawn, step):
    path = drawn(bar, step)
    assert 'If it is 20 x 40 mm, give the option scale "2:1"' in section(path).notes[0]
    scaled = section(path, scale="2:1")
    assert scaled.section.ixx == pytest.approx(20 * 40**3 / 12)
    assert "may be at a scale" not in remarks_of(scaled)


def test_dimensions_that_agree_with_the_drawing_give_no_warning(drawn):
    assert "scale" not in remarks_of(section(drawn(bar, setting(0.5), dimension(dimlfac=1))))
    assert "scale" not in remarks_of(section(drawn(bar, dimension(dimlfac=1 / 25.4))))
    assert "scale" not in remarks_of(section(drawn(bar, dimension(dimlfac=25.4), units=1)))


@pytest.mark.parametrize("scale", [2, "2", "0:1", "half", "1:1e9", True])
def test_a_scale_that_could_be_read_either_way_is_refused(drawn, scale):
    with pytest.raises(InputError, match='such as "2:1"'):
        section(drawn(bar), scale=scale)


def test_a_study_is_warned_and_takes_the_scale(drawn, tmp_path):
    drawn(bar, setting(0.5))
    study = """format = 1
        self_weight = false
        nodes = { a = [0, 0, 0], b = [1000, 0, 0] }
        supports = { a = "fixed" }
        loads = [{ at = "b", force = [0, 0, -100] }]
        [[members]]
        name = "arm"
        from = "a"
        to = "b"
        material = "S235"
        section = { file = "profile.dxf"%s }"""
    (tmp_path / "arm.toml").write_text(study % "")
    assert any(
        "profile.dxf: The drawing may be at" in warning for warning in loadpath.check(tmp_path / "arm.toml").warnings
    )
    (tmp_path / "arm.toml").write_text(study % ', scale = "2:1"')
    assert loadpath.check(tmp_path / "arm.toml").mass_kg == pytest.approx(20 * 40 * 1000 * 7850e-9)


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_objects_that_share_a_handle_are_all_read(drawn, form):
    def twins(space):
        tube(space)
        space[1].dxf.handle = space[0].dxf.handle

    result = section(drawn(twins, form=form))
    assert result.section.area == pytest.approx(TUBE)
    assert "handle" in remarks_of(result)


def test_odd_numbers_are_read_whole_or_refused_with_their_line(drawn):
    path = drawn(bar, wide(corners(35, 75), 0))
    text = path.read_text()
    path.write_text(re.sub(r"(?m)^(-?\d+)\.(\d+)$", r"\1,\2", text))
    assert section(path).section.area == pytest.approx(3200 - 35 * 75)
    for typed, cause in (("17,500", "decimals or thousands"), ("17.5 mm", "not a number"), ("1 7.5", "not a number")):
        path.write_text(text.replace("\n17.5\n", f"\n{typed}\n"))
        with pytest.raises(InputError, match=rf'"{typed}" at line \d+ .*{cause}'):
            section(path)
    path.write_text(text.replace(" 10\n17.5\n 20\n37.5\n", ""))
    with pytest.raises(InputError, match="has 3 of its 4 vertices"):
        section(path)


@pytest.mark.parametrize(("line_end", "encoding"), [(" \r\n", "utf-8"), ("\r", "utf-8-sig"), ("\r\n", "utf-16")])
def test_a_drawing_that_an_editor_saved_again(drawn, line_end, encoding):
    path = drawn(tube)
    path.write_bytes(path.read_text().replace("\n", line_end).encode(encoding))
    assert section(path).section.area == pytest.approx(TUBE)


def test_an_object_that_the_repair_would_drop_is_refused(drawn):
    path = drawn(bar, lambda space: space.add_circle((0, 0), 9))
    path.write_text(path.read_text().replace("  0\nCIRCLE\n", "  0\nENDSEC\n  0\nCIRCLE\n"))
    with pytest.raises(InputError, match=r"CIRCLE at line \d+ cannot be read"):
        section(path)


@pytest.mark.parametrize(("code", "inches"), [(21, 12), (22, 1), (23, 36), (24, 63360)])
def test_survey_units(drawn, code, inches):
    def disc(space):
        space.doc.header["$INSUNITS"] = code
        space.add_circle((0, 0), 1 / inches)

    assert section(drawn(disc)).section.area == pytest.approx(math.pi * (1000 / 39.37) ** 2, rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("head", ["", "CLOSEDBLANK", "OPEN", "OBLIQUE", "ARCHTICK", "DOT"])
@pytest.mark.parametrize(("explosions", "gap"), [(0, 0), (1, 0), (2, 0), (2, 1)])
def test_dimensions_on_the_outlines_layer_are_passed_over(drawn, head, explosions, gap):
    def dimensions(space):
        style = {"dimblk": head, "dimtsz": 0, "dimasz": 2.5, "dimtxt": 2.5, "dimexo": gap, "dimexe": 1, "dimlfac": 1}
        for dimension in (
            space.add_linear_dim((0, 60), (-20, 40), (20, 40), override=style),
            space.add_linear_dim((0, 50), (-18, 38), (18, 38), override=style),
            space.add_linear_dim((0, -50), (18, -38), (20, -40), override=style),
            space.add_linear_dim((35, 0), (20, -40), (20, 40), angle=90, override=style),
            space.add_linear_dim((45, 0), (20, -40), (20, 40), angle=90, override=style),
            space.add_linear_dim((0, 0), (-18, 0), (18, 0), override=style),
        ):
            dimension.render()
        space.add_leader([(-20, 10), (-35, 25), (-45, 25)], override=style)
        for kinds in ("DIMENSION LEADER", "INSERT")[:explosions]:
            for entity in space.query(kinds):
                entity.explode()
        for entity in space:
            entity.dxf.layer = "0"

    if head == "DOT" and explosions == 2:
        with pytest.raises(InputError, match="delete"):
            section(drawn(tube, dimensions))
    else:
        assert section(drawn(tube, dimensions)).section.area == pytest.approx(TUBE)
