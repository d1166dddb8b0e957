"""A package as the input of every command, on a machine that has nothing else; and the package that follows it."""

import csv
import itertools
import json
import logging
import os
import shutil
import time

import pypdf
import pytest
from corners import CORNER
from paths import RELEASE_0_1_0
from studies import edited, written

import loadpath
from loadpath import InputError
from loadpath.cli.main import main
from loadpath.core.folder_swap import result_in
from loadpath.output.shop.build_record import cut_records
from loadpath.study.files.reading import load_study
from loadpath.study.results.inputs import inputs_of

pytestmark = pytest.mark.slow

HEAVY = {"force": "700 N"}
SCRIPT = """
import csv
from pathlib import Path
from loadpath import Design
from loadpath.elements import criteria
from loadpath.stock.bolts import bolt
from parts.sizes import LENGTH

bolt("M8")  # reads a table of loadpath's own

def build(p):
    with open("loads" + ".csv") as file:
        [[force]] = csv.reader(file)
    factor = float(Path("FAR").read_text()) * float((Path(__file__).parent / "data" / "factor.txt").read_text())
    design = Design("bar", self_weight=False)
    bar = design.member("bar", p.bar, "S235", start=(0, 0, 0), end=(LENGTH, 0, 0))
    design.fix(bar.start)
    design.load(bar.end, force=(factor * float(force), 0, 0))
    block = design.body("block", "cad/block.step", "S235", at=(LENGTH, -5, -5), bought=True)
    design.attach(bar.end, block)
    return design
"""
SCRIPT_STUDY = """
format = 1
assembly = "assemblies/bar.py"
variables.bar = { choices = ["FLAT 20x10", "FLAT 20x5"] }
stock = [{ file = "FAR" }]
"""


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    study = written(folder, CORNER, "corner.toml")
    package = loadpath.export(study, out=folder / "package", kerf=2).folder
    study.unlink()
    return package


@pytest.fixture
def package(first, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(first, tmp_path / "elsewhere/package")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_check_and_sweep_take_a_package_with_other_values(package, tmp_path):
    assert loadpath.check(package).stored.same
    expected = loadpath.check(written(tmp_path, CORNER), HEAVY).checks[0].utilisation
    for source in (package, package / "result.json"):
        result = loadpath.check(source, HEAVY)
        assert result.checks[0].utilisation == pytest.approx(expected)
    assert "is set to 700" in result.stored.differences[1].text
    assert main(["check", "elsewhere/package", "--set", "forse=1"]) == 2
    frame = loadpath.sweep(package, HEAVY, vary=["boom"]).to_frame()
    assert frame["utilisation"].iloc[0] == pytest.approx(expected)


def test_a_search_keeps_the_construction_and_the_package_that_it_replaces(package):
    before = result_in(package)
    result = loadpath.optimize(package, HEAVY, out=package, verify=False)
    after = result_in(package)
    assert before["cuts"] == after["cuts"] and after["cuts"][0]["cut"] == '"post" runs through'
    assert result.baseline.mass_kg == before["mass_kg"] and after["options"]["kerf"] == 2
    assert any("construction is kept" in warning for warning in after["warnings"])

    # The lightest of all, in a study that fixes the same construction by other means.
    study = written(package.parent, edited(CORNER, ('section = "post",', 'section = "post", through = true,')))
    options = [load_study(study).variables[name].options for name in ("post", "boom")]
    designs = [loadpath.check(study, HEAVY | {"post": a, "boom": b}) for a, b in itertools.product(*options)]
    assert result.mass_kg == pytest.approx(min(design.mass_kg for design in designs if design.feasible))
    journal = (package / "journal/search-1.log").read_text()
    assert repr(result.mass_kg)[:12] in journal  # the workers cut it in the same way

    assert loadpath.check(package).stored.same
    free = loadpath.check(package, {"construction": "free"})
    assert cut_records(free.design)[0]["cut"] == '"boom" runs through'

    [kept] = package.glob("earlier-packages/*")
    assert result_in(kept) == before and before["revision"] in kept.name and loadpath.check(kept).stored.same
    changed = {row["name"]: row for row in rows_of(package / "changes.csv") if row["change"] == "changed"}
    assert "was SHS 40x40x2, is RHS" in changed["boom"]["what"]
    assert all(row["part_revision"] != row["earlier_part_revision"] for row in changed.values())


def test_a_second_size_keeps_the_first_and_its_drawings_say_which_they_are(package):
    first_bom = {row["name"]: row for row in rows_of(package / "bom.csv")}
    second = loadpath.export(package, {"reach": 750}, out=package)
    bom = {row["name"]: row for row in rows_of(package / "bom.csv")}
    assert bom["post"]["part_revision"] == first_bom["post"]["part_revision"]
    assert bom["boom"]["part_revision"] != first_bom["boom"]["part_revision"]
    assert [(line["name"], line["what"]) for line in second.changes["lines"]] == [
        ("boom", "was 575 mm long, is 725 mm")
    ]
    for drawing in package.glob("drawings/*.pdf"):
        for page in pypdf.PdfReader(drawing).pages:
            assert "reach 750 mm" in page.extract_text() and bom["boom"]["revision"] in page.extract_text()
    assert bom["boom"]["part_revision"] in pypdf.PdfReader(package / bom["boom"]["drawing"]).pages[0].extract_text()

    changes = (package / "changes.csv").read_bytes()
    loadpath.export(package, out=package)
    assert len(list(package.glob("earlier-packages/*"))) == 1 and (package / "changes.csv").read_bytes() == changes


def test_a_named_size_keeps_its_name_and_its_folder_when_its_load_changes(package):
    content = result_in(package)
    content["options"]["size"] = "large; reach 700 mm, force 1 N"
    (package / "result.json").write_text(json.dumps(content))
    revised = loadpath.export(package, {"force": 150})
    assert (revised.size, revised.folder.name) == ("large; reach 700 mm, force 150 N", "corner-large")


def test_from_takes_the_variables_of_a_package_into_the_study_as_it_is_now(tmp_path):
    shutil.copytree(RELEASE_0_1_0, tmp_path, dirs_exist_ok=True)
    study = tmp_path / "jib.toml"
    study.write_text(edited(study.read_text(), ("700 mm", "650 mm"), ("[limits]", "[limits]\nrigid_joints = true")))
    result = loadpath.check(study, {"construction": "keep"}, starts_from=tmp_path / "package")
    assert result.parameters == {"post": "SHS 60x60x3", "boom": "RHS 100x50x3", "height": 650}
    assert any("the package had height = 700" in warning for warning in result.warnings)
    other = written(tmp_path, CORNER.replace("post", "leg").replace("boom", "arm"), "other.toml")
    with pytest.raises(InputError, match="another machine"):
        loadpath.optimize(other, starts_from=tmp_path / "package/result.json")


def test_an_edit_to_the_copy_or_to_the_original_is_told(package):
    written(package.parent, "# for the north bay" + CORNER, "corner.toml")
    written(package / "inputs", edited(CORNER, ('"2 mm"', '"0.1 mm"')), "corner.toml")
    result = loadpath.check(package)
    warnings = " ".join(result.warnings)
    assert not result.feasible and "inputs/corner.toml has been edited" in warnings and "own copy was used" in warnings


@pytest.mark.parametrize("path", ["../corner.toml", "/corner.toml", "C:\\corner.toml"])
def test_a_copy_outside_the_package_is_refused(package, path):
    content = result_in(package)
    content["study"]["inputs"]["study"] = path
    (package / "result.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match="leads out of the package"):
        loadpath.check(package)


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    import cadquery

    home = tmp_path / "home/shop"
    far = tmp_path / "server"
    files = {
        home / "optimize/bar.toml": SCRIPT_STUDY.replace("FAR", (far / "prices.csv").as_posix()),
        home / "assemblies/bar.py": SCRIPT.replace("FAR", (far / "factor.txt").as_posix()),
        home / "assemblies/data/factor.txt": "2",
        home / "parts/sizes.py": "LENGTH = 100",
        home / "parts/unused.py": "",
        home / "loads.csv": "500",
        home / "cad/old-block.step": "",
        far / "factor.txt": "3",
        far / "prices.csv": "name,price per m\nFLAT 20x10,4\nFLAT 20x5,3\n",
    }
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    cadquery.exporters.export(cadquery.Solid.makeBox(10, 10, 10), str(home / "cad/block.step"))
    monkeypatch.chdir(home)
    return home


def test_a_script_and_all_that_it_reads_go_with_the_package(workspace, tmp_path, monkeypatch, caplog):
    loadpath.export("bar", out=tmp_path / "sent")
    copies = {path.name for path in (tmp_path / "sent/inputs").rglob("*") if path.is_file()}
    assert copies == {"bar.toml", "bar.py", "factor.txt", "sizes.py", "loads.csv", "block.step", "prices.csv"}
    monkeypatch.chdir(tmp_path)
    shutil.rmtree(tmp_path / "home")
    shutil.rmtree(tmp_path / "server")
    with caplog.at_level(logging.WARNING):
        result = loadpath.check("sent")
    assert "about to run the Python script" in caplog.text
    [stress] = [check for check in result.checks if check.name == "stress: bar"]
    assert result.stored.same and stress.demand == pytest.approx(2 * 3 * 500 / 200, rel=1e-3)
    optimum = loadpath.optimize("sent", out="again", verify=False)
    assert optimum.best.parameters["bar"] == "FLAT 20x5"
    shutil.rmtree("sent")
    assert loadpath.check("again").stored.same


def test_a_hidden_file_that_a_script_reads_stays_at_home(workspace):
    (workspace / ".token").write_text("1")
    script = workspace / "assemblies/bar.py"
    script.write_text(script.read_text() + '\nPath(".token").read_text()')
    study = load_study("bar")
    study.design(study.values())
    inputs = inputs_of(study, workspace / "out")
    assert workspace / ".token" not in inputs.contents and "no copy of .token" in inputs.warnings[0]


@pytest.mark.parametrize(
    ("path", "warning"),
    [
        ('(Path.home() / "factor.txt")', 'environment variable is used in "bar.py"'),
        ('Path(os.environ["HOME"], "factor.txt")', 'environment variable is used in "bar.py"'),
        ("Path(*PARTS)", 'puts together the path of "factor.txt"'),
    ],
)
def test_a_file_that_the_copy_of_a_script_would_not_find_is_told(workspace, tmp_path, monkeypatch, path, warning):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "server"))
    path = path.replace("PARTS", repr((tmp_path / "server/factor.txt").parts))
    script = edited(SCRIPT, ('Path("FAR")', path), ("Path(__file__).parent", 'Path("assemblies")'))
    (workspace / "assemblies/bar.py").write_text("import os" + script)
    study = load_study("bar")
    study.design(study.values())
    [told] = inputs_of(study, workspace / "out").warnings
    assert warning in told


def test_an_edit_during_a_run_does_not_pass_for_what_was_checked(workspace):
    path = workspace / "optimize/bar.toml"
    study = load_study("bar")
    study.design(study.values())
    assert not inputs_of(study, workspace / "out").warnings
    path.write_text(path.read_text() + "limits.safety_factor = 9")
    os.utime(workspace / "parts/sizes.py", (time.time(),) * 2)
    inputs = inputs_of(study, workspace / "out")
    [told] = inputs.warnings
    assert b"safety_factor" not in inputs.contents[path]
    assert "sizes.py was saved after the study was read" in told
    with pytest.raises(InputError, match="has changed since it was read"):
        loadpath.sweep(study, vary=["bar"])
