"""Single solids: which are members, and what their sections are called."""

import cadquery as cq
import numpy as np
import pytest
from step_frames import bar, design_of, document_of, fill_in, imported, listed, pipe, prism, rod, steel_kg, tube

import loadpath
from loadpath.stock import stock_sizes
from loadpath.study.importing.naming import TURNS, misfit, named_section, turned

A = (0, 0, 0)
B = (600, 0, 0)
ANGLE = [(0, 0), (40, 0), (40, 5), (5, 5), (5, 60), (0, 60)]
CHANNEL = [(0, 0), (50, 0), (50, 8), (5, 8), (5, 92), (50, 92), (50, 100), (0, 100)]
TEE = [(-30, 0), (30, 0), (30, 6), (3, 6), (3, 50), (-3, 50), (-3, 6), (-30, 6)]
HALF_I = [(50, -100), (50, -90), (3, -90), (3, 90), (50, 90), (50, 100)]
DRAWN = {
    "RHS 100x50x4 r0": lambda: tube(A, B, 50, 100, 4),
    "RHS 80x40x3": lambda: tube(A, B, 80, 40, 3, radius=6),
    "SHS 40x40x3 r4.5": lambda: tube(A, B, 40, 40, 3, radius=4.5),
    "SHS 2x2x0.125 in r0": lambda: tube(A, B, 50.8, 50.8, 3.175),
    "CHS 48.3x3": lambda: pipe(A, B, 48.3, 3),
    "CHS 47x2.2": lambda: pipe(A, B, 47, 2.2),
    "ROUND 20": lambda: rod(A, B, 20),
    "FLAT 50x10": lambda: bar(A, B, 10, 50),
    "L 60x40x5 r0": lambda: prism(A, B, ANGLE),
    "U 100x50x5x8": lambda: prism(A, B, CHANNEL),
    "I 200x100x6x10": lambda: prism(A, B, HALF_I + [(-x, -y) for x, y in HALF_I]),
}


@pytest.mark.parametrize(("seed", "name"), list(enumerate(DRAWN)))
def test_a_standard_shape_gets_a_name_that_the_study_accepts(tmp_path, seed, name):
    solid = DRAWN[name]()
    result = imported(tmp_path, [solid], seed)
    assert listed(result) == [(name, 600)]
    assert result.mass_kg == pytest.approx(steel_kg([solid]), rel=1e-6)


def test_stock_sizes_are_known_however_they_are_turned():
    random = np.random.default_rng(0)
    for family in ("RHS", "CHS", "L", "UPN", "UPE", "IPE", "TSLOT", "RHS-IN"):
        sizes = stock_sizes(family)
        for index in random.choice(len(sizes), 2):
            angle = random.uniform(0, 7)
            turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
            drawn = turned(sizes[index].outline, turn @ TURNS[random.integers(8)])
            found = named_section(drawn.moved(70, -20))
            assert found.profile.name == sizes[index].name
            assert misfit(turned(drawn, found.turn), found.profile.outline) < 0.01


@pytest.mark.parametrize("corners", [ANGLE, [(-x, y) for x, y in ANGLE], TEE], ids=["angle", "mirrored", "tee"])
def test_an_unsymmetric_section_fills_the_room_that_it_was_drawn_in(tmp_path, corners):
    solid = prism(A, (400, 200, 200), corners)
    result = imported(tmp_path, [solid])
    rebuilt = design_of(fill_in(result)).to_assembly().toCompound()
    assert rebuilt.intersect(solid, tol=1e-4).Volume() == pytest.approx(solid.Volume(), rel=1e-4)


def test_members_of_no_stock_shape_share_one_drawing(tmp_path):
    result = imported(tmp_path, [prism(A, B, TEE), prism((0, 200, 0), (0, 700, 300), TEE, up=(1, 0, 0))])
    assert {member.section for member in result.members} == {"section 60x50 (frame 1).dxf"}
    assert loadpath.section(result.files[1]).section.area == pytest.approx(60 * 6 + 44 * 6)
    assert any("2 separate pieces" in warning for warning in result.warnings)


def test_a_mitred_and_drilled_tube_is_its_full_section_and_longest_length(tmp_path):
    solid = tube(A, B, 40, 40, 2, radius=4).cut(prism((0, 0, -50), (0, 0, 50), [(-30, -10), (30, -10), (30, 50)]))
    for x in range(100, 600, 50):
        solid = solid.cut(rod((x, 0, -50), (x, 0, 50), 12))
    result = imported(tmp_path, [solid], seed=3)
    assert listed(result) == [("SHS 40x40x2", 600)]
    assert any('holes and notches in "member 1"' in warning for warning in result.warnings)


def test_what_is_no_member_is_skipped_with_its_reason(tmp_path):
    others = {
        "no straight side": cq.Solid.makeSphere(30, angleDegrees1=-90),
        "too short": bar((0, 200, 0), (60, 200, 0), 50, 50),
        "section changes": rod((0, 300, 0), (300, 300, 0), 20).fuse(rod((100, 300, 0), (200, 300, 0), 40)).clean(),
        "rounded edges": cq.Workplane(origin=(0, 900, 0)).box(500, 400, 18).edges().fillet(3).val(),
        "a copy of": tube(A, B, 40, 40, 2),
        "bound no solid": cq.Face.makePlane(50, 50, (0, -300, 0)),
    }
    result = imported(tmp_path, [tube(A, B, 40, 40, 2), *others.values()])
    assert len(result.members) == 1
    assert [words in solid.reason for words, solid in zip(others, result.skipped, strict=True)] == [True] * 6
    assert result.study.read_text().count("# - Skipped") == 6


@pytest.mark.parametrize(("name", "family"), [("C3x4.1", "C"), ("HSS2x2x1/8", "HSS-SQUARE"), ("W6x9", "W")])
def test_an_american_shape_gets_its_designation_and_its_own_family(tmp_path, name, family):
    result = imported(tmp_path, [loadpath.extrusion(name, 900).solid()], seed=3)
    assert result.members[0].section.endswith(f"({name.upper()})")
    assert [variable["stock"] for variable in document_of(result)["variables"].values()] == [family]
    assert result.mass_kg == pytest.approx(result.solids_mass_kg)
