"""Sections from STEP and STL files, which the tests write themselves."""

import math
import subprocess
import sys
from xml.etree import ElementTree

import cadquery as cq
import numpy as np
import pytest
import trimesh

from loadpath.core.errors import InputError
from loadpath.design.sections.files import MAX_BYTES, FilePart, file_section
from loadpath.design.sections.lookup import SectionResult, section
from loadpath.design.sections.plot import plot_section

TUBE = (40 * 20 - 36 * 16, (20 * 40**3 - 16 * 36**3) / 12, (40 * 20**3 - 36 * 16**3) / 12)
EITHER = pytest.mark.parametrize("suffix", [".step", ".stl"])


def profile_from_file(path):
    """For a member that is not as long as the file's part."""
    part = FilePart(file_section(path))
    stock, note = part.for_length(5000)
    return stock, (*part.notes, note)


def tube(length=300):
    return cq.Workplane().rect(20, 40).rect(16, 36).extrude(length)


def shaft(diameter, start, end):
    return cq.Workplane().workplane(offset=start).circle(diameter / 2).extrude(end - start)


def rail(holes=4):
    drills = cq.Workplane("XZ").pushPoints([(0, 12.5 + 25 * i) for i in range(holes)]).circle(2).extrude(9, both=True)
    return cq.Workplane().rect(12, 8).extrude(25 * holes).cut(drills)


def skewed(solid):
    return solid.rotate((0, 0, 0), (1, 2, 3), 50).translate((400, -70, 25))


def figures(result):
    return result.section.area, result.section.i_major, result.section.i_minor


@pytest.fixture
def saved(tmp_path):
    def save(suffix, *solids):
        path = tmp_path / f"part{suffix}"
        shape = cq.Compound.makeCompound([solid.val() for solid in solids])
        cq.exporters.export(shape, str(path), tolerance=0.01, angularTolerance=0.1)
        return path

    return save


@EITHER
@pytest.mark.parametrize(
    ("placed", "axis"),
    [
        (lambda solid: solid, "Z"),
        (lambda solid: solid.rotate((0, 0, 0), (0, 1, 0), -90), "X"),
        (lambda solid: solid.rotate((0, 0, 0), (1, 0, 0), 90.5), "(0, 1, 0.009)"),
        (skewed, "("),
    ],
    ids=["standing", "lying", "nearly lying", "skew"],
)
def test_the_long_axis_is_found(saved, suffix, placed, axis):
    result = section(saved(suffix, placed(tube())))
    assert (result.length, *figures(result)) == pytest.approx((300, *TUBE), rel=1e-4)
    assert len(result.stations) == 1
    assert result.stations[0].start == pytest.approx(0, abs=1e-3)
    assert result.section.ixy == pytest.approx(0, abs=1)
    assert any(f"along the file's {axis}" in note for note in result.notes)


@EITHER
def test_mitred_ends_do_not_tilt_the_axis(saved, suffix):
    mitred = tube(200).intersect(
        cq.Workplane("XZ").polyline([(-10, 0), (10, 20), (10, 200), (-10, 200)]).close().extrude(30, both=True)
    )
    result = section(saved(suffix, skewed(mitred)))
    assert (result.length, *figures(result)) == pytest.approx((200, *TUBE), rel=1e-4)


@EITHER
def test_stepped_shaft(saved, suffix):
    path = saved(suffix, skewed(shaft(20, 0, 70).union(shaft(30, 15, 55))))
    result = section(str(path))
    assert [station.end for station in result.stations] == pytest.approx([15, 55, 70], abs=1e-3)
    assert [station.section.area for station in result.stations] == pytest.approx(
        [math.pi * r**2 for r in (10, 15, 10)], rel=1e-3
    )
    assert result.section.j == pytest.approx(math.pi * 30**4 / 32, rel=5e-3)
    stock, notes = profile_from_file(path)
    assert stock.area == pytest.approx(math.pi * 100, rel=1e-3)
    assert "weakest" in notes[-1]


@EITHER
def test_drilled_rail(saved, suffix):
    path = saved(suffix, skewed(rail()))
    result = section(path)
    assert figures(result) == pytest.approx((96, 8 * 12**3 / 12, 12 * 8**3 / 12), rel=1e-4)
    assert min(station.weakest.area for station in result.stations) == pytest.approx(64, rel=2e-3)
    assert any(station.bridged for station in result.stations)
    stock, notes = profile_from_file(path)
    assert (stock.area, *stock.outline.centroid) == pytest.approx((96, 0, 0), abs=0.01)
    assert "up to 1.5 times" in notes[-1]


@EITHER
def test_a_member_takes_the_whole_section_of_a_chamfered_or_drilled_part(saved, suffix):
    blind_hole = cq.Workplane("XZ").center(0, 30).circle(4).extrude(20)
    stock, notes = profile_from_file(saved(suffix, shaft(20, 0, 100).faces("|Z").chamfer(1).cut(blind_hole)))
    assert stock.area == pytest.approx(math.pi * 100, rel=3e-3)
    assert "Holes, grooves and chamfers are not checked" in notes[-1]


@EITHER
def test_taper(saved, suffix):
    result = section(saved(suffix, skewed(cq.Workplane(obj=cq.Solid.makeCone(10, 9.5, 400)))))
    assert (result.length, result.section.area) == pytest.approx((400, math.pi * 9.75**2), rel=3e-3)
    assert result.stations[0].section.area != pytest.approx(result.stations[-1].section.area, rel=0.05)


@EITHER
def test_an_assembly_gives_its_largest_solid_or_the_one_chosen(saved, suffix):
    path = saved(suffix, shaft(10, 0, 50).translate((60, 0, 0)), tube())
    assert figures(section(path)) == pytest.approx(TUBE)
    assert any("largest of 2 solids" in note for note in section(path).notes)
    assert section(path, solid=2).section.area == pytest.approx(math.pi * 25, rel=1e-3)
    with pytest.raises(InputError, match=r"part\.\w+: there is no solid 3\. The file has 2"):
        section(path, solid=3)


@EITHER
def test_a_sealed_hollow_is_no_material(saved, suffix):
    capped = cq.Workplane().box(20, 40, 300).cut(cq.Workplane().box(16, 36, 290))
    assert figures(section(saved(suffix, capped))) == pytest.approx(TUBE)


def test_a_short_sample_of_a_profile_is_read_along_its_extrusion(saved):
    result = section(saved(".step", skewed(tube(10))))
    assert (result.length, *figures(result)) == pytest.approx((10, *TUBE))
    assert any("sample" in note for note in result.notes)


def bracket(height):
    foot = cq.Workplane().box(50, 60, 8, centered=False).cut(shaft(9, -1, 9).translate((25, 40, 0)))
    return foot.union(cq.Workplane().box(50, 8, height, centered=False))


@pytest.mark.parametrize(
    "solid",
    [
        lambda: bracket(90),
        lambda: skewed(bracket(130)),
        lambda: cq.Workplane().rect(100, 80).circle(10).extrude(5),
        lambda: cq.Workplane().sphere(20),
        lambda: cq.Workplane("XZ").moveTo(300, 0).circle(5).revolve(70, (0, 0), (0, 1)),
    ],
    ids=["bracket", "tall bracket", "plate", "ball", "bent bar"],
)
def test_what_is_no_beam_is_refused(saved, solid):
    with pytest.raises(InputError, match=r"part\.step: the solid is not a beam"):
        section(saved(".step", solid()))


def test_a_step_file_is_read_in_its_own_unit(saved):
    path = saved(".step", tube())
    path.write_text(path.read_text().replace(".MILLI.,.METRE.", ".CENTI.,.METRE."))
    result = section(path)
    assert (result.length, result.section.area) == pytest.approx((3000, 100 * TUBE[0]))
    assert "unit is cm" in result.notes[0]
    overruled = section(path, unit="mm")
    assert figures(overruled) == pytest.approx(TUBE)
    assert "states cm, but was read in mm" in overruled.notes[0]


def test_a_step_file_in_inches(tmp_path):
    cq.Workplane().box(25.4, 50.8, 254).val().exportStep(str(tmp_path / "bar.stp"), outputUnit="INCH")
    cq.Workplane().box(1, 1, 1).val().exportStep(str(tmp_path / "back to mm.stp"))  # the kernel keeps the setting
    result = section(tmp_path / "bar.stp")
    assert (result.length, result.section.area) == pytest.approx((254, 25.4 * 50.8))
    assert "unit is inches" in result.notes[0]


@pytest.mark.parametrize("form", ["stl", "stl_ascii"])
def test_a_mesh_has_no_unit(tmp_path, form):
    path = tmp_path / "梁 säule.STL"
    trimesh.creation.box((0.02, 0.5, 0.04)).export(path, file_type=form)
    with pytest.raises(InputError, match=r"0\.04 mm across\. Say which unit"):
        section(path)
    assert section(path, unit="metres").section.area == pytest.approx(800, rel=1e-5)
    inverted = trimesh.creation.box((20, 500, 40))
    inverted.invert()
    inverted.export(path, file_type=form)
    assert section(path).section.area == pytest.approx(800)
    assert "mm was assumed" in section(path).notes[0]


def test_a_mesh_with_a_hole_in_its_surface_is_refused(tmp_path):
    mesh = trimesh.creation.box((20, 40, 500))
    mesh.update_faces(np.arange(1, 12))
    mesh.export(tmp_path / "open.stl")
    with pytest.raises(InputError, match=r"open\.stl: the mesh is not closed"):
        section(tmp_path / "open.stl")


def test_a_step_file_in_a_folder_of_any_script(saved, tmp_path):
    (tmp_path / "стойка").mkdir()
    path = saved(".step", tube()).rename(tmp_path / "стойка" / "柱.STEP")
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert figures(section(path)) == pytest.approx(TUBE)


@EITHER
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"", "empty"),
        (lambda data: data[: len(data) // 2], "cut short"),
        (lambda data: data[: len(data) // 2] + data[-200:], "damaged|cut short"),
        (lambda data: data.replace(b"CARTESIAN_POINT(", b"CARTESIAN_POINT((", 5) + b"!", "damaged|cut short"),
        (lambda data: b"<html>Not found</html>", "not an? (STEP|STL) file"),
    ],
    ids=["empty", "truncated", "middle lost", "garbled", "web page"],
)
def test_spoilt_files_get_a_plain_message_and_print_nothing(saved, capfd, suffix, spoil, cause):
    path = saved(suffix, tube())
    path.write_bytes(spoil(path.read_bytes()))
    capfd.readouterr()
    with pytest.raises(InputError, match=rf"^part\{suffix}: .*({cause})"):
        section(path)
    assert capfd.readouterr().out == ""


def test_a_step_file_of_surfaces_is_refused(saved):
    with pytest.raises(InputError, match="holds no solid"):
        section(saved(".step", tube().faces(">Z")))


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("missing.step", {}, "missing.step: the file cannot be read"),
        ("profile.dwg", {}, "STEP .* DXF and STL"),
        ("profile.dxf", {"solid": 1}, "solid does not apply"),
        ("profile.stl", {"solid": 1.5}, "whole number"),
        ("RHS 80x40x2", {"unit": "in"}, "are for files"),
    ],
)
def test_wrong_sources_and_options(source, options, cause):
    with pytest.raises(InputError, match=cause):
        section(source, **options)


@pytest.mark.slow
def test_a_file_over_the_limit_is_refused_before_any_cad_library_loads(tmp_path):
    with (tmp_path / "huge.step").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    script = (
        "import sys\nfrom loadpath.design.sections import lookup, plot\nimport loadpath.stock.supplier\n"
        "lookup.section('RHS 80x40x2')\ntry: lookup.section(sys.argv[1])\nexcept Exception as error: print(error)\n"
        "print({'cadquery', 'OCP', 'ezdxf', 'trimesh', 'openpyxl', 'matplotlib'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", script, tmp_path / "huge.step"], capture_output=True, text=True)
    assert run.stdout.splitlines() == ["huge.step: the file is over the limit of 50 MB.", "set()"]


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".PDF", b"%PDF")])
def test_plot_formats(tmp_path, suffix, start):
    plot_section(section("UPN 100"), tmp_path / "new folder" / f"plot{suffix}")
    assert (tmp_path / "new folder" / f"plot{suffix}").read_bytes().startswith(start)


def test_a_plot_keeps_the_users_text_as_text(tmp_path):
    name = r"柱 $\frac{a$ <b>&.dxf"
    plot_section(SectionResult(name, section("L 100x50x6").section), tmp_path / "plot.svg")
    texts = set(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert {name, "shear centre", "centroid", "major axis", "minor axis"} <= texts
    with pytest.raises(InputError, match=r"must end in \.png"):
        plot_section(section("ROUND 10"), tmp_path / "plot.bmp")
