"""Short samples of a profile, and odd but lawful STEP and STL files."""

import math
import re

import cadquery as cq
import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

import loadpath
from loadpath.core.errors import BuildError, InputError
from loadpath.design.sections.axis import oriented
from loadpath.design.sections.lookup import section
from loadpath.design.sections.step_file import StepSolid
from loadpath.design.shapes import extrusion
from loadpath.output.shop.step_text import typed_measures
from loadpath.stock import profile

PROFILES = ["RHS 40x80x2", "RHS 120x40x4", "SHS 40x40x3", "CHS 60x3", "L 100x50x6", "L 120x30x3 r0", "UPN 100"]
PROFILES += ["IPE 100", "TSLOT 20x20", "TSLOT 80x20"]


def saved(folder, solid):
    cq.exporters.export(solid, str(folder / "sample.step"))
    return folder / "sample.step"


@pytest.mark.slow
@pytest.mark.parametrize("name", PROFILES)
def test_a_short_sample_runs_along_its_extrusion_however_it_lies(name):
    rng = np.random.default_rng(0)
    triangles = StepSolid(extrusion(name, 100.0).solid()).triangles()
    for length in (30, 40, 50, 80, 100, 150):
        rotation = Rotation.from_quat(rng.normal(size=4)).as_matrix()
        axes, doubts = oriented(triangles * [1, 1, length / 100] @ rotation.T + rng.uniform(-500, 500, 3))
        assert (abs(axes[2] @ rotation[:, 2]), doubts) == (pytest.approx(1, abs=1e-10), []), length


@pytest.mark.parametrize("degrees", [0, 1e-4, 0.1, 1.5])
def test_a_slight_tilt_does_not_turn_the_section(tmp_path, degrees):
    tube = cq.Workplane().rect(80, 40).rect(76, 36).extrude(100).rotate((0, 0, 0), (1, 2, 0.5), degrees)
    result = section(saved(tmp_path, tube))
    assert (result.length, result.section.ixx) == pytest.approx((100, (80 * 40**3 - 76 * 36**3) / 12))
    assert "80 mm wide and 40 mm deep" in result.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "length"), [("FLAT 80x10", 100), ("RHS 100x30x10", 30), ("U 200x25x2x2", 20), ("IPE 200", 5)]
)
def test_a_sample_that_could_run_two_ways_is_asked_about(tmp_path, name, length):
    path = saved(tmp_path, extrusion(name, float(length)).solid().rotate((0, 0, 0), (0, 1, 0), 45))
    with pytest.raises(InputError, match=r"not plain which way .*\(0\.707, 0, 0\.707\).* the option axis"):
        section(path)
    result = section(path, axis="0.7, 0, 0.71")
    assert (result.length, result.section.area) == pytest.approx((length, profile(name).area), rel=1e-5)


def test_a_stubby_block_says_that_it_could_be_a_sample(tmp_path):
    path = saved(tmp_path, cq.Workplane().box(250, 10, 100))
    assert any("could be a sample along" in note for note in section(path).notes)
    assert section(path, axis="Z", scale="2:1").section.area == pytest.approx(125 * 5)
    for axis in ("w", [0, 0, 0], [1, 2], 3, "nan,0,1"):
        with pytest.raises(InputError, match="the option axis takes"):
            section(path, axis=axis)


def test_a_foot_that_is_defined_in_inches(tmp_path):
    path = saved(tmp_path, cq.Workplane().box(0.25, 0.5, 3))
    units = """#{} = ( CONVERSION_BASED_UNIT('FOOT',#9001) LENGTH_UNIT() NAMED_UNIT(#9004) );
        #9001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(12.),#9002);
        #9002 = ( CONVERSION_BASED_UNIT('INCH',#9003) LENGTH_UNIT() NAMED_UNIT(#9004) );
        #9003 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.54),#9005);
        #9004 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);
        #9005 = ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.CENTI.,.METRE.) );"""
    text = re.sub(r"#(\d+) = \( LENGTH_UNIT[^;]*;", lambda unit: units.format(unit[1]), path.read_text())
    path.write_text(text)
    result = section(path)
    assert (result.length, result.section.area) == pytest.approx((914.4, 76.2 * 152.4))
    assert "unit is ft" in result.notes[0]
    path.write_text(text.replace("(2.54),#9005", "(2.54),#9002"))
    with pytest.raises(InputError, match="damaged"):
        section(path)


def test_an_exported_inch_names_its_type(tmp_path):
    cq.Workplane().box(25.4, 50.8, 254).val().exportStep(str(tmp_path / "bar.stp"), outputUnit="INCH")
    cq.Workplane().box(1, 1, 1).val().exportStep(str(tmp_path / "back to mm.stp"))  # the kernel keeps the setting
    text = typed_measures((tmp_path / "bar.stp").read_text())
    assert re.findall(r"= LENGTH_MEASURE_WITH_UNIT\(([^,]*),", text) == ["LENGTH_MEASURE(25.4)"]
    (tmp_path / "bar.stp").write_text(text)
    assert section(tmp_path / "bar.stp").length == pytest.approx(254)


def blocks(*groups):
    def facet(corners):
        vertices = "".join("vertex {:.7g} {:.7g} {:.7g}\n".format(*corner) for corner in corners)
        return f"facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n"

    return "".join(f"solid p{i}\n{''.join(map(facet, group))}endsolid p{i}\n" for i, group in enumerate(groups))


@pytest.mark.parametrize("count", [2, 7])
def test_a_mesh_in_several_blocks_is_one_body(tmp_path, count):
    triangles = trimesh.creation.annulus(18, 20, 400, sections=6).triangles
    groups = [group + 1e-5 * (i % 2) for i, group in enumerate(np.array_split(triangles, count))]
    (tmp_path / "tube.stl").write_text(blocks(*groups))
    assert section(tmp_path / "tube.stl").section.area == pytest.approx(1.5 * math.sqrt(3) * (400 - 324), rel=1e-4)


def test_a_mesh_with_decimal_commas_and_old_line_ends(tmp_path):
    text = blocks(trimesh.creation.box((20.5, 41, 500)).triangles)
    (tmp_path / "bar.stl").write_bytes(text.replace(".", ",").replace("\n", "\r").encode())
    assert section(tmp_path / "bar.stl").section.area == pytest.approx(20.5 * 41)


def test_closed_blocks_that_touch_stay_two_bodies(tmp_path):
    box = trimesh.creation.box((20, 40, 500)).triangles
    (tmp_path / "two.stl").write_text(blocks(box, box + np.array([20, 0, 0])))
    assert section(tmp_path / "two.stl", solid=2).section.area == pytest.approx(800)


@pytest.mark.parametrize("name", ["FLAT 5000x0.01", "SHS 100000x100000x1", "L 3000x3000x0.001 r0", "FLAT 1x14000"])
def test_an_absurdly_slender_section_is_refused_before_it_is_meshed(name):
    with pytest.raises(BuildError, match="too slender"):
        loadpath.section(name)


def test_the_most_slender_section_that_is_allowed_is_solved():
    assert loadpath.section("FLAT 9990x1").section.j == pytest.approx(9990 / 3, rel=1e-3)
