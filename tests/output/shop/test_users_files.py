"""Nothing of the user's is overwritten, and an export leaves one whole package however it ends."""

import hashlib
import io
import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pypdf
import pytest
from PIL import Image
from studies import JIB, edited, written

import loadpath
from loadpath import ExportError
from loadpath.core import folder_swap as swap
from loadpath.core.own_files import is_own, write_own
from loadpath.output.shop.folder import check_destination, earlier_package, staged, write_result

OLD = {"assembly.step": "old", "bom.csv": "old", "parts/gone.step": "old"}
NEW = {"assembly.step": "new", "bom.csv": "new", "parts/added.step": "new"}
MOVES = 8  # four files out, and four in
# A writer that is killed as it comes to a move, or before the first if that is 0.
KILLED = """
import os, signal, sys
from pathlib import Path
from loadpath.core import folder_swap as swap
folder, fatal, moves, replace = Path(sys.argv[1]), int(sys.argv[2]), [], os.replace
def dying(source, target):
    moves.append(source)
    if len(moves) == fatal:
        os.killpg(0, signal.SIGKILL)
    replace(source, target)
os.replace = dying
with swap.exclusive(folder), swap.staging(folder) as work:
    (work / "new").rmdir()
    os.rename(sys.argv[3], work / "new")
    if fatal == 0:
        os.killpg(0, signal.SIGKILL)
    swap.commit(work, False)
"""


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    write_result(folder, {})
    return folder


def export(folder, files):
    with staged(folder) as new:
        fill(new, files)


def package_in(folder):
    """Every file but result.json, once that is seen to describe them."""
    files = {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*") if path.is_file()}
    listed = json.loads(files.pop("result.json"))["checksums"]
    assert all(hashlib.sha256(files[name].encode()).hexdigest() == digest for name, digest in listed.items())
    assert not list(folder.glob(".loadpath*"))
    return files


@pytest.fixture
def out(tmp_path):
    export(tmp_path / "out", OLD)
    return tmp_path / "out"


@pytest.mark.parametrize("name", OLD)
def test_an_edit_to_a_package_is_never_undone(out, name):
    (out / name).write_text("edited")
    for write in (lambda: check_destination(out), lambda: export(out, NEW)):
        with pytest.raises(ExportError, match=f'"{name}" has been edited'):
            write()
    assert (out / name).read_text() == "edited"
    (out / name).rename(out / "mine")
    export(out, NEW)
    assert package_in(out) == NEW | {"mine": "edited"}


def test_an_edited_result_is_kept(out):
    result = json.loads((out / "result.json").read_text()) | {"approved": "by the works"}
    (out / "result.json").write_text(json.dumps(result))
    export(out, NEW)
    (kept,) = (out / "earlier-packages").iterdir()
    assert package_in(kept) == OLD and "by the works" in (kept / "result.json").read_text()


def test_other_line_ends_are_no_edit(tmp_path):
    export(tmp_path, {"assembly.step": "a\nb\n"})
    (tmp_path / "assembly.step").write_bytes(b"a\r\nb\r\n")
    export(tmp_path, NEW)
    assert package_in(tmp_path) == NEW


def test_a_result_cannot_claim_files_outside_its_folder(out, tmp_path):
    mine = written(tmp_path, "mine", "mine.txt")
    result = json.loads((out / "result.json").read_text())
    result["checksums"] |= dict.fromkeys(("../mine.txt", str(mine)), hashlib.sha256(b"mine").hexdigest())
    (out / "result.json").write_text(json.dumps(result))
    export(out, NEW)
    assert mine.read_text() == "mine"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it kills a process group")
@pytest.mark.parametrize("move", range(MOVES + 1))
def test_a_killed_export_leaves_one_whole_package(out, tmp_path, move):
    (out / "quote.txt").write_text("mine")
    command = [sys.executable, "-c", KILLED, out, str(move), fill(tmp_path / "next", NEW)]
    library = Path(loadpath.__file__).parents[1]
    done = subprocess.run(command, capture_output=True, start_new_session=True, cwd=library)
    assert done.returncode == -signal.SIGKILL, done.stderr
    assert package_in(out) == (NEW if move else OLD) | {"quote.txt": "mine"}


@pytest.mark.parametrize("moves", range(MOVES + 1))
def test_after_a_power_cut_the_next_export_finishes_the_last(out, moves):
    work = out / ".loadpath-cut"
    fill(work / "new", NEW)
    (work / "old").mkdir()
    for _, (source, target) in zip(range(moves), swap._remaining_moves(work), strict=False):
        target.parent.mkdir(exist_ok=True)
        os.replace(source, target)
    fill(out / ".loadpath-unfinished/new", {"bom.csv": "half"})
    check_destination(out)
    assert package_in(out) == NEW


def test_exports_at_once_take_turns(tmp_path):
    packages = [dict.fromkeys(("assembly.step", f"parts/{number}.step"), str(number)) for number in range(4)]
    written_by = []

    def run(files):
        check_destination(tmp_path / "out")
        export(tmp_path / "out", files)
        written_by.append(files)

    threads = [threading.Thread(target=run, args=(files,)) for files in packages]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(written_by) == 4 and package_in(tmp_path / "out") in packages


@pytest.mark.skipif(sys.platform == "win32", reason="there the folder's mode stands for an access list")
def test_files_are_staged_with_the_rights_of_their_folder(out):
    with staged(out) as new:
        assert new.parent.stat().st_mode == out.stat().st_mode
        fill(new, NEW)


@pytest.mark.parametrize("error", [ExportError, lambda path: OSError(28, "No space left on device", path)])
def test_a_failed_write_names_the_files_final_place(out, error):
    with pytest.raises(ExportError) as refusal, staged(out) as new:
        raise error(str(new / "bom.csv"))
    assert str(out / "bom.csv") in str(refusal.value) and package_in(out) == OLD


@pytest.mark.slow
def test_a_verification_replaces_neither_a_package_nor_a_users_report(tmp_path):
    export(tmp_path / "a/verify", OLD)
    (tmp_path / "b/verify").mkdir(parents=True)
    written(tmp_path / "b/verify", "mine", "report.html")
    for name, words in (("a", "holds a package"), ("b", "would be lost")):
        with pytest.raises(ExportError, match=words):
            loadpath.verify(written(tmp_path), out=tmp_path / name)


@pytest.mark.slow
def test_an_older_package_is_told_from_a_search_that_found_nothing(out, tmp_path):
    study = written(tmp_path, edited(JIB, ('"2 mm"', '"0.01 mm"')))
    optimum = loadpath.optimize(study, out=out, trials=2)
    assert not optimum.feasible and any("package of an EARLIER run" in warning for warning in optimum.best.warnings)
    assert (out / "bom.csv").read_text() == "old" and earlier_package(tmp_path) == []


@pytest.mark.parametrize("name", ["jib.toml", "report.html", "out/bom.csv", "out/result.json", "out/parts/gone.step"])
def test_a_report_replaces_no_study_no_file_of_the_users_and_none_of_a_package(out, tmp_path, name):
    study = written(tmp_path)
    written(tmp_path, "<p>mine</p>", "report.html")
    before = (tmp_path / name).read_bytes()
    with pytest.raises(ExportError, match=r"would be lost|belongs to the package"):
        loadpath.check(study, report=tmp_path / name)
    assert (tmp_path / name).read_bytes() == before


def test_a_report_replaces_its_own_until_that_is_edited(tmp_path):
    path = tmp_path / "report.html"
    write_own(path, b"<p>first</p>")
    loadpath.check(written(tmp_path), report=path)
    assert is_own(path)
    path.write_bytes(path.read_bytes().replace(b"<h1>jib", b"<h1>signed jib"))
    with pytest.raises(ExportError, match="has been edited"):
        write_own(path, b"<p>third</p>")


def test_a_report_of_the_first_release_is_replaced_and_kept(tmp_path):
    first = '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta name="generator" content="loadpath 0.1.0">'
    path = written(tmp_path, first, "jib.html")
    write_own(path, b"<p>new</p>")
    assert is_own(path) and [kept.read_text() for kept in tmp_path.glob("jib-earlier-*.html")] == [first]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_a_plot_replaces_only_a_plot(tmp_path, kind):
    section = loadpath.section("FLAT 60x20")
    path = tmp_path / f"plot.{kind}"
    loadpath.plot_section(section, path)
    assert is_own(path)
    if kind == "png":
        Image.open(io.BytesIO(path.read_bytes())).verify()
    if kind == "pdf":
        assert "FLAT 60x20" in pypdf.PdfReader(path, strict=True).pages[0].extract_text()
    path.write_bytes(b"a photograph")
    with pytest.raises(ExportError, match="would be lost"):
        loadpath.plot_section(section, path)
