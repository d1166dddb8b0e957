"""What a report says, against a cantilever's closed forms."""

from __future__ import annotations

import base64
import io
import math
import re
from dataclasses import replace
from types import SimpleNamespace

import cadquery as cq
import numpy as np
import pytest
import trimesh
from matplotlib.image import imread
from reports import (
    ARM,
    DEPTH,
    EULER,
    LENGTH,
    LIFT,
    LOAD,
    PUSH,
    SAG,
    STRONG,
    TROLLEY,
    WEAK,
    WIDTH,
    E,
    card,
    checked_jib,
    jib,
    searched,
    traces,
    verified,
    view_titles,
    words,
    written,
)

import loadpath
from loadpath import ORIGIN, Check, Design, ExportError, InputError, X, Z, extrusion
from loadpath.analysis.solids.result import SolidCheck
from loadpath.core.check import Term
from loadpath.output.report.design import write_report
from loadpath.output.report.meshes import coarsened, mesh_of
from loadpath.output.report.notebook import assembly_of, html_of
from loadpath.output.report.numbers import number, utilisation
from loadpath.output.report.page import write_page
from loadpath.output.report.substitution import substituted
from loadpath.output.shop.package import Package


@pytest.fixture(scope="module")
def report(tmp_path_factory) -> str:
    return written(tmp_path_factory.mktemp("report"), verification=verified(), search=searched())


def test_the_first_screen_gives_verdict_mass_governing_check_and_verification(report):
    first = words(report).partition("What governs")[0]
    assert "Passes all 4 checks Verified with solid elements." in first
    assert "6.281 kg 50.0 % lighter than the baseline's 12.56 kg" in first  # 0.8 litres of steel, and the trolley
    assert "Governs deflection: tip Utilisation 0.765 by the solids." in first  # 1.5 x 1.02 / 2


@pytest.mark.parametrize(
    ("sag", "reason", "wording"),
    [
        (2.5, None, "FAILS 1 of 4 checks The beams pass, but the solids do not. Do not build"),
        (1.99, None, "FAILS 1 of 4 checks"),  # only by its error
        (2.5, "the mesh did not converge", "FAILS 1 of 4 checks"),
        (1.5, "the mesh did not converge", "NOT VERIFIED"),
    ],
)
def test_a_design_that_the_solids_do_not_confirm_never_reads_as_passing(tmp_path, sag, reason, wording):
    verification = verified(sag, failure_reason=reason)
    for text in (words(written(tmp_path, verification=verification)), words(html_of(verification))):
        assert wording in text.replace("checks. ", "checks ") and "Passes all" not in text and "Verified" not in text


def test_a_body_that_only_the_solids_check_can_fail_the_design(tmp_path):
    unseen = Check(f"stress: {TROLLEY}", "stress", TROLLEY, 0, 100, "MPa", "stress <= limit")
    page = written(tmp_path, verification=verified(checks=(SolidCheck(unseen, 150, 0.1, True, "at a point"),)))
    assert "FAILS 1 of 5 checks" in words(page) and "MPa 150 10 100 1.650 FAILS" in words(page)
    assert "0 MPa ≤" not in card(page, unseen.name)


def test_without_solids_the_report_says_so(tmp_path):
    assert "Not verified The design was not checked with solid elements." in words(written(tmp_path))


def test_a_frame_that_buckles_is_reported_with_its_mode(tmp_path):
    page = written(tmp_path, loadpath.check(jib(push=2 * EULER)))
    assert "Do not build this design." in words(page) and "Buckling mode: 1, load factor 0.5" in view_titles(page)


def test_calculations_can_be_followed_by_hand(report):
    stress = card(report, "stress: <script>")
    assert f"Case {LIFT} Pose <u>reach</u> 1000, slew 90" in stress
    assert re.search(r"sigma = Mz / Wz = \(-100000\) / (\(-5333.3\) = |5333.3 = -)18.75 MPa", stress)  # either face
    assert "225 / 1.5 = 150 MPa" in stress and "18.75 MPa ≤ 150 MPa" in stress  # S235 over 16 mm thick
    tip = card(report, "deflection: tip")
    assert f"{SAG:.4g} mm ≤ 2 mm" in tip and "Solids 1.5 mm ± 2 %" in tip
    assert "800 × π^2 × 210000 / 346." in card(report, "column: ")  # slenderness 2 L sqrt(12) / 20


def test_sections_have_their_properties(report):
    assert "A 800 mm² Iz 106667 mm⁴ Iy 26667 mm⁴ Wz 5333 mm³ Wy 2667 mm³" in card(report, "Wy 2667")


def test_diagrams_are_those_of_a_cantilever(report):
    lines = {trace["name"]: trace for trace in traces(report, "diagrams")}
    x = np.array(lines["Mz"]["x"])
    assert lines["Vy"]["y"] == pytest.approx([-LOAD] * len(x), rel=1e-3)
    assert lines["Mz"]["y"] == pytest.approx(-LOAD * (LENGTH - x), abs=10)
    assert lines["along y"]["y"] == pytest.approx(-LOAD * x**2 * (3 * LENGTH - x) / (6 * E * STRONG), abs=1e-3)
    assert traces(report, "deflection-shares")[0]["x"] == pytest.approx([SAG], rel=1e-3)


def test_modes_are_those_of_a_cantilever(report):
    hertz = 1.8751**2 / math.tau * math.sqrt(E * WEAK / (7.85e-9 * WIDTH * DEPTH * LENGTH**4))
    assert f"Vibration mode: 1, {hertz:.3g} Hz" in view_titles(report)
    assert f"Buckling mode: 1, load factor {EULER / PUSH:.3g}" in view_titles(report)


def test_only_designs_that_pass_count_as_best_in_the_history(report):
    lines = {trace["name"]: trace for trace in traces(report, "search")}
    assert (lines["best so far"]["x"], lines["best so far"]["y"]) == ([1, 4, 5], [9, 7, 7])
    assert (lines["fails"]["y"], lines["probe"]["y"], lines["outside them"]["x"]) == ([4], [5], [3.0])
    assert "deflection: tip, mm" in words(report) and "6.281 the solids fail deflection: tip" in words(report)


def test_an_input_that_a_formula_defines_is_worked_out_first(tmp_path):
    design = Design("post")
    design.fix(design.member("post", "SHS 40x40x2", "S235", start=(0, 0, 0), along=Z, length=300).start)
    inputs = {"F": 60, "A": 12, "b": 3, "t": 4}
    design.add_rule(lambda _: [Check("mine", "own", "post", 5, 9, "MPa", "F / A <= limit; A = b t", inputs=inputs)])
    assert "A = 3 × 4 = 12 60 / 12 = 5 MPa" in card(written(tmp_path, loadpath.check(design)), "mine")


def test_a_thin_wall_shows_its_stresses(tmp_path):
    design = Design("struts", self_weight=False)
    for x, (name, section) in enumerate({"box": "SHS 100x100x2", "pipe": "CHS 102x2"}.items()):
        strut = design.member(name, section, "S235", start=(200 * x, 0, 0), along=Z, length=300)
        design.fix(strut.start)
        design.load(strut.end, force=(0, 0, -10_000))
    page = written(tmp_path, loadpath.check(design))
    plate = 4 * math.pi**2 * E / (12 * 0.91) * (2 / 98) ** 2
    box = card(page, "local buckling: box")
    assert "k = 4, k_tau = 5.34" in box and f"(1 - 0.3^2)) = {plate:.5g} MPa (critical compression)" in box
    assert "From Elastic buckling of a long flat plate" in box
    assert f"sigma = {10_000 / (math.pi * 200):.5g} MPa, tau = 0 MPa (compression" in card(page, "local buckling: pipe")


def test_second_order_checks_are_worked_with_their_amplification(tmp_path):
    design = Design("post", self_weight=False)
    post = design.member("post", "SHS 60x60x2", "S235", start=(0, 0, 0), along=Z, length=2500)
    design.fix(post.start)
    design.load(post.end, force=(200, 0, -6000))
    page = written(tmp_path, loadpath.check(design))
    amplification, allowed = re.search(r"235 / \(1.5 × (\S+)\) = (\S+) MPa", card(page, "stress: post")).groups()
    assert float(amplification) > 1.05 and float(allowed) == pytest.approx(235 / 1.5 / float(amplification), rel=1e-3)
    wall = card(page, "local buckling: post")
    assert "under 1.5 times the loads" in wall
    factor, buckling_factor = re.search(r"(\S+) × \S+ / \S+ \+ .* = 1 Result 3 required ≤ (\S+) found", wall).groups()
    assert float(factor) == pytest.approx(float(buckling_factor), rel=1e-3)


@pytest.mark.parametrize(
    ("side", "value", "shown"),
    [
        ("a b / 2 pi", 6 / math.pi, "3 × 4 / (2 × π)"),
        ("sqrt(a^2 + c^2) / b (Lewis)", math.sqrt(34) / 4, "sqrt(3^2 + (-5)^2) / 4"),
        ("a x min(b, 2), in the ring", 6, "3 × min(4, 2)"),
        ("body: a of the bolt / b, a the greatest force", 0.75, "3 / 4"),
        ("max(a, b + 1) |c| sin(30), fixed-free", 12.5, "max(3, 4 + 1) × |(-5)| × sin(30°)"),
        ("a / b", 0.76, None),
        ("a / unknown", 0.75, None),
        ("(a / b", 0.75, None),
        ("a / (b - 4)", 1, None),
        ("a", 3, None),
        ("", 0, None),
    ],
)
def test_numbers_are_put_into_a_formula_only_if_they_give_the_result(side, value, shown):
    assert substituted(side, {"a": 3, "b": 4, "c": -5}, value) == shown


def test_rounding_never_hides_a_failure():
    assert [utilisation(value) for value in (1.0, 1.00001, 0.9996, -1e-9)] == ["1.000", "1.001", "1.000", "0.000"]
    assert [number(value) for value in (123456.7, 0.99996, 100.0, -0.0, 2.5e-7)] == [
        "123457",
        "1",
        "100",
        "0",
        "2.5e-07",
    ]


def test_a_sliced_mesh_is_still_the_solid():
    mesh = mesh_of(extrusion("FLAT 40x20", 1000), (0.0, 0.0, 1.0), 16)
    solid = trimesh.Trimesh(mesh.points, mesh.triangles, process=False)
    assert solid.is_watertight and solid.volume == pytest.approx(800_000) and len(mesh.creases) == 12
    assert np.ptp(mesh.points[mesh.triangles, 2], axis=1).max() == pytest.approx(1000 / 16)


def test_a_large_stress_field_is_thinned_but_keeps_its_peak_and_its_shape():
    ball = trimesh.creation.icosphere(4, radius=100)
    stress = np.random.default_rng(1).random(len(ball.vertices))
    kept, triangles = coarsened(ball.vertices, ball.faces, stress, 2000)
    assert 1000 < len(triangles) <= 2000 and stress.argmax() in kept[triangles]
    assert trimesh.Trimesh(ball.vertices[kept], triangles).volume == pytest.approx(4 / 3 * math.pi * 1e6, rel=0.03)


def test_a_refusal_names_the_file_and_leaves_the_earlier_report(tmp_path):
    path = tmp_path / "report.html"
    write_page(path, "earlier")
    with pytest.raises(InputError, match=r"report\.html: the verification is of another design"):
        write_report(path, loadpath.check(jib(push=2 * PUSH)), verification=verified())
    damaged = replace(verified().surface, stress=np.array([1, 2, 3, math.nan]))
    with pytest.raises(ExportError, match=r"report\.html: .*not finite"):
        write_report(path, checked_jib(), verification=verified(surface=damaged))
    for wrong, cause in ((tmp_path, "is a folder"), (path / "report.html", "cannot be written")):
        with pytest.raises(ExportError, match=cause):
            write_page(wrong, "later")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"


def test_notebooks_show_designs_and_results(tmp_path):
    package = Package(checked_jib(), tmp_path, (tmp_path / "parts" / "arm.step", tmp_path / "result.json"))
    search = SimpleNamespace(best=checked_jib(), verification=verified(), **vars(searched()))
    shown = [(jib(), "not checked"), (checked_jib(), f"stress: {ARM}"), (package, f"{tmp_path} "), (search, "lighter")]
    for thing, wording in shown:
        assert (
            wording in words(html_of(thing)) and "6.281 kg" in words(html_of(thing)) and "<script" not in html_of(thing)
        )
    assert "Parts: 0" in words(html_of(Design("empty")))
    with pytest.raises(InputError, match="not str"):
        html_of("jib")


def test_the_still_picture_hides_what_lies_behind():
    design = Design("nested")
    design.body("shell", extrusion("ROUND 100", 100), "S235", colour="#0000ff")
    design.body("core", extrusion("ROUND 20", 20), "S235", at=(0, 0, 40), colour="#ff0000")
    design.body("cap", extrusion("ROUND 20", 20), "S235", at=(0, 0, 100), colour="#00ff00")
    image = imread(io.BytesIO(base64.b64decode(re.search('base64,([^"]+)', html_of(design))[1])))
    red, green, blue = (np.nonzero(image[:, :, channel])[0] for channel in range(3))
    assert len(red) == 0 and len(blue) > 0.5 * image[:, :, 0].size and green.mean() < len(image) / 4


def test_a_design_goes_to_cadquery_in_any_pose():
    assembly = assembly_of(jib(), {"slew": 90})
    box = assembly.toCompound().BoundingBox()
    assert [child.name for child in assembly.children] == [ARM, TROLLEY]
    assert (box.xlen, box.ymin, box.ymax, box.zlen) == pytest.approx((WIDTH, 0, LENGTH, DEPTH + 5), abs=1e-6)
    with pytest.raises(InputError, match='Did you mean "slew"'):
        assembly_of(jib(), {"slow": 90})
    with pytest.raises(InputError, match="from 0 to 90"):
        assembly_of(jib(), {"slew": 91})


def test_a_rule_s_reference_and_terms_are_printed_as_text(tmp_path):
    design = Design("post")
    design.fix(design.member("post", "SHS 40x40x2", "S235", start=(0, 0, 0), along=Z, length=300).start)
    check = Check(
        *("pin", "own", "post", 5, 9, "MPa", "F / A <= limit"),
        inputs={"F": 60, "b": 3, "t": 4},
        reference="<b>Our</b> handbook",
        symbols={"F": ("N", 'the "pin" load')},
        working=lambda: [Term("A", 12, "mm^2", "bearing area", "b t"), Term("c", 7, formula="b t")],
    )
    design.add_rule(lambda _: check)
    page = written(tmp_path, loadpath.check(design))
    pin = card(page, "F / A")
    assert "From <b>Our</b> handbook With F = 60 N, b = 3" in pin
    assert "A = b t = 3 × 4 = 12 mm^2 (bearing area)" in pin and "60 / 12 = 5 MPa" in pin
    assert "c = b t = 7 " in pin  # figures that do not give the value are not put in
    assert 'own F: the "pin" load' in words(page)


def test_checks_that_do_not_apply_are_listed_with_their_reason(report):
    assert f"Checks that do not apply (1) Checks Why not local buckling: {ARM} Its section has no" in words(report)


def test_a_stepped_member_is_drawn_on_the_thin_side_of_its_shoulder(tmp_path):
    shaft = cq.Workplane().circle(20).extrude(100).faces(">Z").workplane().circle(10).extrude(200)
    design = Design("stepped", self_weight=False)
    member = design.member("shaft", shaft, "S235", start=ORIGIN, along=X)
    design.fix(member.start)
    design.load(member.end, force=(0, 0, -100))
    assert "shaft at 100 mm" in (section := card(written(tmp_path, loadpath.check(design)), "Sliced from the solid"))
    assert f"A {math.pi * 100:.4g} mm²" in section
