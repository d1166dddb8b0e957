"""What differs between two designs, and the revision that tells one part from another."""

import json

import cadquery as cq
import pytest
from browser import opened
from corners import CORNER
from hypothesis import given, settings
from hypothesis import strategies as st
from paths import RELEASE_0_1_0
from studies import edited, written

import loadpath
from loadpath import Design, ExportError, InputError
from loadpath.cli.main import main
from loadpath.output.comparing import compare_records, record_of

pytestmark = pytest.mark.slow


def bracket(hole=(10, 5), turn=0, at=(100, 0, 0), count=1, note=None, thread=None, is_mirrored=False, first=None):
    block = cq.Workplane().box(40, 30, 10, centered=False).cut(cq.Workplane().box(8, 6, 4, centered=False))
    block = block.cut(cq.Workplane().center(*hole).circle(2.5).extrude(10))
    block = (block.mirror("YZ") if is_mirrored else block).rotate((0, 0, 0), (0, 0, 1), turn)
    design = Design("bracket")
    if first:
        design.fix(design.member(first, "FLAT 30x5", "S235", start=(0, 500, 0), end=(50, 500, 0)).start)
    arm = design.member("arm", "FLAT 40x20", "S235", start=(0, 0, 0), end=(100, 0, 0))
    design.fix(arm.start)
    for number in range(count):
        body = design.body(f"block {number}", block.val(), "S235", at=(at[0], at[1] + 100 * number, at[2]))
        design.attach(arm.end, body)
        if note:
            design.specify(body, note)
        if thread:
            design.thread(body.point((at[0] + hole[0], hole[1], 5)), thread, diameter=5)
    return design


@pytest.fixture(scope="module")
def plain():
    return record_of(loadpath.check(bracket()))


@pytest.mark.parametrize(
    "change", [{"hole": (10.02, 5)}, {"is_mirrored": True}, {"note": "paint"}, {"thread": "M6"}], ids=str
)
def test_a_part_that_changed_has_another_revision_and_is_listed(plain, change):
    comparison = compare_records(plain, record_of(loadpath.check(bracket(**change))))
    [line] = [line for line in comparison.shop if line.change != "joint"]
    assert (line.change, line.name) == ("changed", "block 0") and line.part_revision != line.earlier_part_revision
    assert [part.name for part in comparison.parts] == ["block 0"]


def test_a_part_that_was_only_turned_and_moved_is_the_same_part(plain):
    comparison = compare_records(plain, record_of(loadpath.check(bracket(turn=90, at=(140, 0, 3)))))
    assert not comparison.parts and not comparison.same and "not their places" in comparison.summary


def test_the_shop_is_told_of_quantities_numbers_and_what_is_new_or_dropped(plain):
    more = record_of(loadpath.check(bracket(count=2, first="stay")))
    forth, back = (compare_records(*pair).shop for pair in ((plain, more), (more, plain)))
    lines = {(line.change, line.earlier_item, line.item, line.quantity) for line in forth if line.change != "joint"}
    assert lines == {("new", "", "001", 1), ("renumbered", "001", "002", 1), ("quantity", "002", "003", 2)}
    assert [line.name for line in back if line.change == "no longer used"] == ["stay"]


def test_two_studies_are_compared_whether_or_not_they_pass(tmp_path, capsys):
    study = str(written(tmp_path, CORNER))
    assert main(["compare", study, study, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["same"]
    assert main(["compare", study, study, "--set", "boom=RHS 80x40x2", "--set", "force=5 kN", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert {size["name"]: (size["a"], size["b"]) for size in result["sizes"]} == {
        "boom": ("SHS 40x40x2", "RHS 80x40x2"),
        "force": (100, 5000),
    }
    [knee] = result["joints"]
    assert knee["a"].startswith('"post" runs through') and knee["b"].startswith('"boom" runs through')
    post, small, large = (loadpath.profile(name).area for name in ("SHS 50x50x3", "SHS 40x40x2", "RHS 80x40x2"))
    volume = post * (160 - 220) + large * 625 - small * 575
    assert result["mass_kg"]["change"] == pytest.approx(7850e-9 * volume)
    assert result["a"]["feasible"] and not result["b"]["feasible"] and result["cost"]["change"] > 0


def test_an_inch_study_is_compared_in_inches(tmp_path):
    text = edited(CORNER, ("format = 1", 'format = 1\nunits = "in"'), ("0, 200]", "0, 8]"), ("0, 200]", "0, 8]"))
    study = written(tmp_path, edited(text, ('"600 mm"', '"24 in"'), ("SHS 50x50x3", "SHS 2x2x0.125 in")))
    comparison = loadpath.compare(study, study, {"reach": 30})
    assert comparison.parts[0].text == "was 23 in long, is 29 in" and " lb " in comparison.summary


def test_a_package_of_the_first_release_says_what_cannot_be_compared():
    comparison = loadpath.compare(RELEASE_0_1_0 / "package", RELEASE_0_1_0 / "jib.toml")
    assert [change.name for change in comparison.sizes] == ["post"] and "post" in [it.name for it in comparison.parts]
    assert "A records no part revisions" in comparison.warnings[0]


def test_the_page_shows_both_designs_and_names_stay_text(tmp_path):
    name = "<img src=x onerror=alert(1)>"
    study = written(tmp_path, edited(CORNER, ('name = "boom"', f'name = "{name}"')))
    comparison = loadpath.compare(study, study, {"reach": 900}, out=tmp_path / "out")
    assert name in (tmp_path / "out/changes.csv").read_text(encoding="utf-8-sig")
    with opened(tmp_path / "out/compare.html") as seen:
        seen.page.wait_for_selector(".lp-drawn")
        seen.page.click("a[data-part]")
        assert seen.page.evaluate("document.querySelector('.lp-block').viewer.marked.parts") == [name]
        assert comparison.parts[0].text in seen.page.inner_text("main") and not seen.errors and not seen.requests


def test_a_comparison_never_replaces_a_package_or_a_users_file(tmp_path):
    written(tmp_path, "mine", "changes.csv")
    for folder in (tmp_path, RELEASE_0_1_0 / "package"):
        with pytest.raises(ExportError, match="would be lost"):
            loadpath.compare("a.toml", "b.toml", out=folder)


@settings(max_examples=60, derandomize=True)
@given(st.data())
def test_any_damage_is_compared_or_refused_by_name(plain, data):
    damaged = json.loads(json.dumps(plain))
    table = data.draw(st.sampled_from([damaged, damaged["parts"][0], damaged["joints"][0], damaged["checks"][0]]))
    table[data.draw(st.sampled_from(sorted(table)))] = data.draw(
        st.sampled_from([None, [], [0], {}, "", True, 0, 1e300])
    )
    try:
        outcome = compare_records(damaged, plain).summary + compare_records(plain, damaged).summary
    except InputError as error:
        outcome = str(error)
    assert "A" in outcome or "missing" in outcome or "is not" in outcome or "damaged" in outcome
