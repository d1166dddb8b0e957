"""The files that go to the shop."""

import csv
import hashlib
import json
import os
import re
import shutil
from dataclasses import replace

import cadquery as cq
import pypdf
import pytest
import trimesh
from studies import JIB, edited, written

import loadpath
from loadpath import ORIGIN, BuildError, Design, ExportError, InputError
from loadpath.analysis.solids.result import SolidCheck, Verification
from loadpath.cli.main import main
from loadpath.core.omissions import Omission
from loadpath.output.shop.folder import file_stem, staged
from loadpath.output.shop.package import write_package
from loadpath.output.shop.step_text import step_text


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def text_of(path):
    return " ".join(page.extract_text() for page in pypdf.PdfReader(path).pages)


def result_in(folder, name="result.json"):
    return json.loads((folder / name).read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jib")
    return loadpath.export(written(folder), {"height": 650}, out=folder / "out", kerf="2 mm")


@pytest.fixture
def out(exported, tmp_path):
    """A copy of the package, beside a copy of its study."""
    shutil.copytree(exported.folder.parent, tmp_path, dirs_exist_ok=True)
    return tmp_path / "out"


@pytest.mark.slow
def test_one_revision_is_in_every_file_and_the_report_links_to_the_drawings(exported):
    folder = exported.folder
    revision = result_in(folder)["revision"]
    assert re.fullmatch("[2-9B-Z]{6}", revision) and exported.to_dict()["revision"] == revision
    for path in folder.rglob("*.pdf"):
        assert all(revision in page.extract_text() for page in pypdf.PdfReader(path).pages)
    for path in folder.rglob("*.step"):
        assert f"FILE_DESCRIPTION(('Revision {revision}')" in path.read_text(encoding="latin-1")
    for path in folder.rglob("*.csv"):
        assert all(line.endswith(f'"{revision}"') for line in path.read_text(encoding="utf-8").splitlines()[1:])
    report = (folder / "report.html").read_text(encoding="utf-8").partition("</main>")[0]
    assert f"<strong>{revision}</strong>" in report.partition("<section")[0]
    linked = set(re.findall(r'href="(drawings/[^"]*)"', report))
    assert linked == {f"drawings/{path.name}" for path in folder.rglob("*.pdf")}


@pytest.mark.slow
def test_the_files_hold_the_design(exported):
    package = exported
    files = contents(exported.folder)
    assert set(files) == {
        *("assembly.step", "assembly.glb", "bars.csv", "bom.csv", "cut_list.csv", "report.html", "result.json"),
        *("inputs/jib.toml", "joints.csv", "parts/001-post-mm.step", "parts/002-boom-mm.step"),
        *("drawings/001-post.pdf", "drawings/002-boom.pdf", "drawings/assembly.pdf", "drawings/weldment-1.pdf"),
    }
    result = json.loads(files.pop("result.json"))
    assert result["format"] == 1 and result["verified"] is False
    assert result["checksums"] == {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}

    whole = cq.importers.importStep(str(package.folder / "assembly.step")).val()
    box = whole.BoundingBox()
    assert 7.85e-6 * whole.Volume() == pytest.approx(result["built_kg"])
    assert (box.xmin, box.xmax, box.zmax) == pytest.approx((-50, 609.6, 1000), abs=1e-3)
    assert files["assembly.step"].count(b"COLOUR_RGB") == 3  # the weld has its own
    assert trimesh.load_scene(package.folder / "assembly.glb").extents == pytest.approx([0.6596, 1, 0.1], abs=1e-4)
    assert package.feasible and package.mass_kg == result["mass_kg"]
    sheet = text_of(package.folder / "drawings/assembly.pdf")
    assert "Not verified with solids" in sheet and "FAILS" not in sheet
    assert "see drawings/weldment-1.pdf" in sheet


def test_the_same_package_comes_again_from_its_result(out, tmp_path):
    assert main(["export", str(out / "result.json"), "--out", str(tmp_path / "again")]) == 0
    again = contents(tmp_path / "again")
    before = contents(out)
    assert [name for name in before if again[name] != before[name]] == []
    assert result_in(tmp_path / "again")["options"]["kerf"] == 2


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"bar_length": 6}, "Give its unit"),
        ({"kerf": "3 kg"}, "kerf: "),
        ({"kerf": -1}, "from 0"),
        ({"step_unit": "cm"}, "mm or in"),
        ({"kref": 1}, '"kerf"'),
    ],
)
def test_bad_options_are_refused(tmp_path, option, words):
    with pytest.raises(InputError, match=words):
        loadpath.export(written(tmp_path), out=tmp_path / "out", **option)


@pytest.mark.slow
def test_an_export_keeps_the_record_of_a_search(out, tmp_path):
    searched = {**result_in(out), "evaluations": 9}
    searched["checksums"]["search.log"] = hashlib.sha256(b"trials").hexdigest()
    (out / "search.log").write_bytes(b"trials")
    (out / "result.json").write_text(json.dumps(searched))
    for study, given in ((tmp_path / "jib.toml", {"height": 500}), (out / "optimum.json", None)):
        package = loadpath.export(study, given, out=out)
        assert "kept in search.log and optimum.json" in package.evaluation.warnings[-1]
        assert (out / "search.log").read_bytes() == b"trials" and result_in(out, "optimum.json") == searched
    assert result_in(out)["parameters"]["height"] == 650
    write_package(package.evaluation, out, {"evaluations": 5})
    assert not (out / "optimum.json").exists()


def test_a_design_that_only_the_solids_fail_is_marked_as_failing(exported, tmp_path):
    check = next(check for check in exported.evaluation.checks if check.kind == "deflection")
    verification = Verification(exported.evaluation, (SolidCheck(check, 3.0, 0.0, True, "a test"),))
    package = write_package(exported.evaluation, tmp_path, verification=verification)
    assert not package.feasible and result_in(tmp_path)["feasible"] is False
    assert "1.500 times its limit, by solid elements" in (tmp_path / "FAILS-ITS-CHECKS.txt").read_text()
    assert "DO NOT BUILD" in text_of(tmp_path / "drawings/002-boom.pdf")


def test_the_shop_is_told_what_was_not_checked(exported, tmp_path):
    omission = Omission("anchors", "The anchors in the floor are left to the builder.")
    write_package(replace(exported.evaluation, not_checked=(omission,)), tmp_path)
    assert result_in(tmp_path)["not_checked"] == [omission.to_dict()]
    assert f"Not checked: {omission.text}" in text_of(tmp_path / "drawings/assembly.pdf")


@pytest.mark.slow
def test_stock_is_ordered_and_judged_in_its_nominal_size_whatever_wall_was_checked(tmp_path):
    # The limit lies between what the two walls give.
    study = written(tmp_path, edited(JIB, ('"2 mm"', '"0.37 mm"')))
    package = loadpath.export(study, {"scale.wall": 1.5}, out=tmp_path / "out")
    out = package.folder
    for paper in (text_of(out / "drawings/001-post.pdf"), *(path.read_text("utf-8") for path in out.glob("[bc]*.csv"))):
        assert "SHS 100x100x3" in paper and "x4.5" not in paper
    assert "scale.wall = 1.5" in text_of(out / "drawings/assembly.pdf")
    assert package.evaluation.feasible and not package.feasible
    assert "in the sizes that are ordered" in (out / "FAILS-ITS-CHECKS.txt").read_text()
    assert not Verification(package.evaluation).passed


@pytest.mark.slow
def test_names_stay_text(tmp_path):
    names = ["Säule", "支柱", "стойка", "it's a \\ '); @0@", "../../up", "=SUM(A1);(", "स्तंभ 🙂"]
    design = Design("Gerüst (1")
    for i, name in enumerate(names):
        design.fix(design.member(name, "FLAT 20x20", "S235", start=(50 * i, 0, 0), end=(50 * i, 0, 100 + i)).start)
    package = loadpath.export(design, out=tmp_path / "out")
    out = package.folder
    assert [path.name for path in tmp_path.iterdir()] == ["out"] and all(file.is_file() for file in package.files)
    assert (out / "assembly.step").read_bytes().isascii()
    assert [child.name for child in cq.Assembly.importStep(str(out / "assembly.step")).children][:-1] == names[:-1]
    with (out / "bom.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == [name.replace("=", "'=") for name in names]
    assert [pypdf.PdfReader(out / row["drawing"]).metadata.title[4:] for row in rows] == names
    assert all(name in text_of(out / "drawings/assembly.pdf") for name in names[:-1])
    assert "no font for some letters" in package.evaluation.warnings[-1]


def test_file_names_keep_letters_and_nothing_else():
    assert [file_stem(name) for name in ("Säule 1", "a/b:c", "..", "CON", "स्तंभ")] == [
        "Säule-1",
        "a-b-c",
        "unnamed",
        "CON_",
        "स्तंभ",
    ]
    assert step_text("ä🙂 x") == "\\X4\\000000E40001F642\\X0\\ x"


@pytest.mark.slow
def test_a_new_package_replaces_the_old_and_leaves_other_files(tmp_path):
    out = loadpath.export(written(tmp_path), {"boom": "RHS 40x20x2"}, out=tmp_path / "out").folder
    assert "deflection: tip along z" in (out / "FAILS-ITS-CHECKS.txt").read_text()
    assert all(b"FAILS ITS CHECKS" in path.read_bytes() for path in out.rglob("*.step"))
    pages = [page for path in out.rglob("*.pdf") for page in pypdf.PdfReader(path).pages]
    assert len(pages) > 5 and all("FAILS ITS CHECKS" in page.extract_text() for page in pages)
    (out / "parts" / "quote.txt").write_text("mine")
    loadpath.export(written(tmp_path, edited(JIB, ('name = "boom"', 'name = "jib"'))), out=out)
    assert sorted(path.name for path in (out / "parts").iterdir()) == [
        "001-post-mm.step",
        "002-jib-mm.step",
        "quote.txt",
    ]
    assert not (out / "FAILS-ITS-CHECKS.txt").exists()


def test_a_file_that_is_not_ours_is_never_overwritten(tmp_path):
    (tmp_path / "assembly.step").write_text("mine")
    with pytest.raises(ExportError, match="not from a loadpath package"):
        loadpath.optimize(written(tmp_path), out=tmp_path)
    with pytest.raises(ExportError, match="is a file"):
        loadpath.export(written(tmp_path), out=tmp_path / "assembly.step" / "out")
    assert (tmp_path / "assembly.step").read_text() == "mine"


@pytest.mark.parametrize("failing_move", [1, 4, 12, 14])
def test_a_failure_leaves_the_previous_package_whole(out, monkeypatch, failing_move):
    before = contents(out)
    moves = []
    move = os.replace

    def failing(source, target):
        moves.append(source)
        if len(moves) == failing_move:
            raise OSError(28, "No space left on device")
        move(source, target)

    def write():
        with staged(out) as new:
            for name in ("assembly.step", "bom.csv", "result.json"):
                (new / name).write_text("new")

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises(ExportError, match="No space left"):
        write()
    assert contents(out) == before


def test_overlapping_parts_are_not_exported(tmp_path):
    design = Design("clash")
    post = design.member("post", "FLAT 40x40", "S235", start=ORIGIN, end=(0, 0, 500))
    design.fix(post.start)
    design.attach(design.member("arm", "FLAT 10x10", "S235", start=post.middle, end=(200, 0, 250)).start, post)
    with pytest.raises(BuildError, match='"post" and "arm" overlap'):
        loadpath.export(design, out=tmp_path / "out")
    assert not list(tmp_path.iterdir())
